"""The one model that every command uses: variables, equations, limits and a cost that is linear in the variables.

Approaches, areas and costs are variables with defining equations. So every limit is a bound on one
variable, its slack is that variable, and holding the limit means making the variable a decision.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from eros.equations.relations import Equation, Point
from eros.findings import Place
from eros.flowsheet.network import Exchanger, Link, Network
from eros.flowsheet.units import quantity
from eros.physics.curve import Curve
from eros.physics.exchanger import CounterCurrent

ZERO = 1e-9  # of a variable's scale: what the solvers take for no difference at all

Kind = Literal["duty", "flow", "fraction", "enthalpy", "temperature", "gap", "area", "cost", "sum", "shells"]
Off = frozenset[int]  # the switches that are off, each known by its variable


@dataclass(frozen=True)
class Variable:
    """`streams` are those whose balances it is in; a variable with none is an input or follows from others.

    Of two variables, the one with the higher `rank` makes the better decision. An enthalpy has a `curve`,
    and is shown as a temperature. `per_flow` is the flow by which a duty is divided to give this value.
    """

    name: str
    kind: Kind
    scale: float
    unit: str
    streams: tuple[str, ...] = ()
    rank: int = 0
    curve: Curve | None = None
    per_flow: int | None = None

    def shown(self, value: float, digits: int = 6) -> str:
        if self.curve is None:
            return quantity(value, self.unit, digits)
        text, vapor = quantity(self.curve.temperature(value), self.unit, digits), self.curve.vapor_fraction(value)
        return f"{text} (vapour fraction {vapor:.{digits}g})" if vapor and vapor < 1 else text


@dataclass(frozen=True)
class Limit:
    """variable >= bound where `sign` is 1, <= where it is -1, and == where it is 0.

    It lapses while the variable `guard`, a duty or a flow, is zero. The kinds are the user's specs, approaches,
    what physics demands, and fences that only keep a search in range and that no proof may use.
    `name` is the path that results list, and `phrase` is the limit in words.
    """

    variable: int
    bound: float
    sign: int
    kind: Literal["spec", "approach", "physical", "search"]
    name: str
    phrase: str
    place: Place
    guard: int | None = None

    def slack(self, point: Point) -> float:
        difference = point[self.variable] - self.bound
        return self.sign * difference if self.sign else -abs(difference)


@dataclass(frozen=True)
class Switch:
    """A discrete choice about one variable: off, it is at most `threshold`; on, `charge` is paid.

    Off means that an exchanger is idle (on its duty), that a branch has no flow (on that flow), or that an
    exchanger stays within its existing area (on its area). `implies` are the switches that go off with it.
    One that `is_size` changes the cost, but not what is feasible.
    """

    threshold: float
    charge: float
    implies: tuple[int, ...] = ()
    is_size: bool = False


@dataclass(frozen=True)
class Port:
    """The variables of one side of an exchanger. A utility's flow has no balance, so it is no `flow` here."""

    inlet: int
    outlet: int
    flow: int | None

    def moved(self, offset: int) -> "Port":
        return Port(self.inlet + offset, self.outlet + offset, None if self.flow is None else self.flow + offset)


@dataclass(frozen=True)
class Unit:
    """An exchanger and its variables. `gaps` begins with the hot end and the cold end.

    A shell-and-tube exchanger's gaps end with the margin of its shells, which is no approach but lapses like one.
    A rated exchanger is always in service, unless the specs shut its branch: it is then idle, but still paid for.
    """

    data: Exchanger
    physics: CounterCurrent
    hot: Port
    cold: Port
    duty: int
    area: int
    cost: int
    gaps: tuple[int, ...]
    is_rated: bool
    is_shut: bool

    @property
    def margin(self) -> int | None:
        return self.gaps[-1] if self.data.arrangement == "shell_and_tube" else None

    @property
    def ports(self) -> tuple[int, int, int, int]:
        return self.hot.inlet, self.hot.outlet, self.cold.inlet, self.cold.outlet

    @property
    def sizing(self) -> tuple[int, ...]:
        """The variables that only serve to size it."""
        return *self.gaps, self.area, self.cost

    def moved(self, offset: int) -> "Unit":
        """The same, in a model where every variable is further on by the offset."""
        return replace(
            self,
            hot=self.hot.moved(offset),
            cold=self.cold.moved(offset),
            duty=self.duty + offset,
            area=self.area + offset,
            cost=self.cost + offset,
            gaps=tuple(gap + offset for gap in self.gaps),
        )


class Piece(NamedTuple):
    """An area that is paid for, and its cost."""

    area: int
    cost: int


@dataclass(frozen=True, eq=False)
class Equipment:
    """An exchanger as it is bought: a unit for each case that can run it, and the pieces that serve them all.

    `variables` are those that it adds to its units' own.
    """

    units: tuple[Unit, ...]
    pieces: tuple[Piece, ...]
    variables: tuple[int, ...] = ()

    @property
    def data(self) -> Exchanger:
        return self.units[0].data

    @property
    def sizing(self) -> tuple[int, ...]:
        return *(variable for unit in self.units for variable in unit.sizing), *self.variables

    def is_idle(self, off: Off) -> bool:
        return all(unit.duty in off for unit in self.units)


class Part(NamedTuple):
    """One operating case of a joint model, in which its variables begin at `offset`."""

    name: str
    weight: float
    model: "Model"
    offset: int

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + len(self.model.variables))


@dataclass(frozen=True)
class Segment:
    flow: int
    enthalpy: int


@dataclass(frozen=True)
class Model:
    """`start` has the fixed inputs and a guess for the rest. `repeats` are specs that others already imply.

    A model of several operating cases has them as `parts`, and what serves them all as `bought`.
    """

    network: Network
    variables: tuple[Variable, ...]
    equations: tuple[Equation, ...]
    limits: tuple[Limit, ...]
    switches: dict[int, Switch]
    prices: dict[int, float]
    constant_cost: float
    units: dict[str, Unit]
    segments: dict[str, dict[Link, Segment]]
    paths: dict[str, int]
    start: tuple[float, ...]
    repeats: tuple[Limit, ...] = ()
    parts: tuple[Part, ...] = ()
    bought: tuple[Equipment, ...] = ()

    @cached_property
    def equipment(self) -> tuple[Equipment, ...]:
        """With one case, each unit is bought as it is."""
        return self.bought or tuple(Equipment((unit,), (Piece(unit.area, unit.cost),)) for unit in self.units.values())

    @cached_property
    def feeds(self) -> dict[str, Segment]:
        """The first segment of each stream."""
        return {name: s for name, links in self.segments.items() for link, s in links.items() if link.source == "in"}

    @cached_property
    def spares(self) -> frozenset[int]:
        """The areas to buy that are decisions: they follow from no equation."""
        pieces = {piece.area for equipment in self.bought for piece in equipment.pieces}
        return frozenset(pieces.difference(equation.defines for equation in self.equations))

    @cached_property
    def specs(self) -> dict[int, Limit]:
        """The limits that fix a variable."""
        return {limit.variable: limit for limit in self.limits if not limit.sign}

    @cached_property
    def inputs(self) -> frozenset[int]:
        """The variables that are fixed whatever the switches."""
        return frozenset(variable for variable, spec in self.specs.items() if spec.guard not in self.switches)

    @cached_property
    def scales(self) -> list[float]:
        return [variable.scale for variable in self.variables]

    @cached_property
    def uses(self) -> dict[int, list[int]]:
        """The equations of each variable."""
        uses = defaultdict(list)
        for number, equation in enumerate(self.equations):
            for variable in equation.variables:
                uses[variable].append(number)
        return dict(uses)

    @cached_property
    def limits_on(self) -> dict[int, list[Limit]]:
        limits = defaultdict(list)
        for limit in self.limits:
            limits[limit.variable].append(limit)
        return dict(limits)

    @cached_property
    def limits_under(self) -> dict[int | None, list[Limit]]:
        """The limits of each guard."""
        limits = defaultdict(list)
        for limit in self.limits:
            limits[limit.guard].append(limit)
        return dict(limits)

    def by_case(self, point: Point) -> list[Point]:
        return [point[part.span] for part in self.parts] or [point]

    def with_implied(self, off: Collection[int]) -> Off:
        found = list(off)
        for switch in found:
            found += self.switches[switch].implies
        return frozenset(found)

    def switched_off(self, point: Point, among: Collection[int] | None = None) -> Off:
        """The switches whose variables are at or below their thresholds."""
        switches, scales = self.switches, self.scales
        return self.with_implied(
            [v for v in (switches if among is None else among) if point[v] <= switches[v].threshold + ZERO * scales[v]]
        )
