"""The discrete choices of a design, within which its cost is smooth: what is idle or dry, what is bought, how many
shells there are, and on which piece of its curve each state lies."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, permutations
from math import inf

from eros.equations.exchangers import SMALLEST_GAP
from eros.equations.model import Model, Part, Unit, Variable
from eros.equations.problem import FEASIBLE
from eros.equations.relations import Point
from eros.flowsheet.network import EXISTING_MARGIN, Exchanger
from eros.physics.cost import CostLaw
from eros.physics.shells import ShellAndTube
from eros.solve.purchases import SAME_AREA
from eros.solve.verify import ports_of

AT_KNOT = 1e-6  # of a state's scale
OWNED = -1
_TIED = 1e-7  # of an area's scale
_AT_APPROACH = 1e-7  # of a gap's scale


@dataclass(frozen=True)
class Regime:
    """Exchangers are known by their duties.

    Those that are `idle` stay so: to start would take a fixed charge, an infinite slope of the cost law, flow in a
    dry branch, or an approach that they lack. Those that are `ready` have no duty either, but nothing in their way.
    A `marginal` one would be ready, but that its approach is just met; it is in one of the other two.
    `steps` has, for each exchanger, the areas that pay for each piece that is bought, the largest first.
    Where steps start gently, each area has a step of its own: `orders` has them from the smallest up, with `OWNED`
    for the existing area, and `ties` has those that are equal.
    `stated` has the exchangers with the cost laws on which these choices rest.
    """

    inputs: frozenset[int]
    idle: frozenset[int]
    ready: frozenset[int]
    marginal: frozenset[int]
    empty: frozenset[int]
    on_knots: frozenset[int]
    pieces: dict[int, int]
    shells: dict[int, int]
    steps: dict[str, list[list[int]]]
    orders: dict[str, list[int]]
    ties: dict[str, list[set[int]]] = field(compare=False)
    stated: dict[str, Exchanger] = field(compare=False)

    def starting(self, duty: int) -> "Regime":
        """With a marginal exchanger on its other side."""
        return replace(self, idle=self.idle ^ {duty}, ready=self.ready ^ {duty})

    def reordered(self) -> Iterator["Regime"]:
        """With any one area in another place among those that equal it."""
        for name, order in self.orders.items():
            for tied in self.ties[name]:
                for area, other in permutations(sorted(tied), 2):
                    moved = [each for each in order if each != area]
                    moved.insert(order.index(other), area)
                    yield replace(self, orders=self.orders | {name: moved})


def parts_of(model: Model) -> tuple[Part, ...]:
    """A model of one case is its own only part."""
    return model.parts or (Part("", 1.0, model, 0),)


def equipment(model: Model) -> dict[str, list[Unit]]:
    """Each exchanger's units, one for each operating case."""
    found: dict[str, list[Unit]] = {}
    for unit in model.units.values():
        found.setdefault(unit.data.name, []).append(unit)
    return found


def starts_gently(law: CostLaw) -> bool:
    """Whether a very small area costs very little, even beside its size."""
    return not law.charge and (law.exponent >= 1 or law.offset > 0 or not law.of_area(1.0))


def is_stepped(model: Model, law: CostLaw) -> bool:
    """Under a straight law, the steps cost what the largest area does."""
    is_straight = not law.charge and (law.exponent == 1 or not law.of_area(1.0))
    return len(model.parts) > 1 and model.network.source.sheet.sizing == "stepped" and not is_straight


def regime_at(model: Model, point: Point, starts_utilities: bool = False) -> Regime:
    """`model` is as diagnosed: a spec that repeats others is no input.

    If it `starts_utilities`, an idle heater or cooler is ready whatever it costs to start.
    """
    scales = model.scales
    flows = (number for number, variable in enumerate(model.variables) if variable.kind == "flow")
    empty = frozenset(flow for flow in flows if point[flow] <= FEASIBLE * scales[flow])
    idle, ready, marginal, shells, steps = set[int](), set[int](), set[int](), {}, {}
    orders, ties = {}, {}
    for name, units in equipment(model).items():
        data, resting = units[0].data, [unit for unit in units if _is_resting(model, unit, point)]
        paying = [unit.area for unit in units if unit.is_rated or unit not in resting]
        steps[name] = list(_steps(point, paying, data.existing_area, is_stepped(model, data.law)))
        is_free = data.existing_area or starts_gently(data.law) or (steps[name] and not is_stepped(model, data.law))
        is_free = is_free or (starts_utilities and None in (units[0].hot.flow, units[0].cold.flow))
        for unit in resting:
            is_open = unit.duty not in model.specs and not unit.is_shut
            if not (is_free and is_open and empty.isdisjoint((unit.hot.flow, unit.cold.flow))):
                idle.add(unit.duty)
                continue
            room = _room(model, unit, point)
            (ready if room > _AT_APPROACH else idle).add(unit.duty)
            if abs(room) <= _AT_APPROACH:
                marginal.add(unit.duty)
        if is_stepped(model, data.law) and starts_gently(data.law):
            areas = {unit.area: point[unit.area] for unit in units if unit.is_rated or unit.duty not in idle - marginal}
            levels = _levels(areas | ({OWNED: data.existing_area} if data.existing_area else {}), scales[units[0].area])
            orders[name] = [area for level in levels for area in sorted(level)]
            ties[name] = [level for level in levels if len(level) > 1]
        for unit in units:
            if isinstance(unit.physics, ShellAndTube) and unit.physics.is_auto and not unit.is_rated:
                shells[unit.duty] = unit.physics.count(ports_of(unit, point))
    pieces = {
        number: bisect_right(variable.curve.knots, point[number] + AT_KNOT / 10 * variable.scale)
        for number, variable in enumerate(model.variables)
        if variable.kind == "enthalpy" and variable.curve and variable.curve.knots
    }
    on_knots = frozenset(state for state in pieces if _is_on_knot(model.variables[state], point[state]))
    units_by_state = frozenset(idle), frozenset(ready), frozenset(marginal)
    stated = model.network.exchangers
    return Regime(model.inputs, *units_by_state, empty, on_knots, pieces, shells, steps, orders, ties, stated)


def _is_on_knot(state: Variable, value: float) -> bool:
    return state.curve is not None and any(abs(value - knot) <= AT_KNOT * state.scale for knot in state.curve.knots)


def _is_resting(model: Model, unit: Unit, point: Point) -> bool:
    return unit.is_shut or (not unit.is_rated and point[unit.duty] <= FEASIBLE * model.scales[unit.duty])


def _room(model: Model, unit: Unit, point: Point) -> float:
    """The least scaled slack of the limits that an idle exchanger would have to keep."""
    limits = (limit for limit in model.limits_under.get(unit.duty, ()) if limit.kind != "search")
    gap = unit.physics.approach(ports_of(unit, point))
    slacks = (limit.slack(point) / model.scales[limit.variable] for limit in limits)
    return min(slacks, default=1.0) if gap > SMALLEST_GAP else -1.0


def _levels(areas: dict[int, float], scale: float) -> list[set[int]]:
    levels, last = list[set[int]](), -inf
    for area in sorted(areas, key=areas.__getitem__):
        if areas[area] > last + _TIED * scale:
            levels.append(set())
        levels[-1].add(area)
        last = areas[area]
    return levels


def _steps(point: Point, areas: list[int], existing: float, is_stepped: bool) -> Iterator[list[int]]:
    beyond = sorted((area for area in areas if point[area] > existing * (1 + EXISTING_MARGIN)), key=point.__getitem__)
    count, levels = 0, {}
    for area, below in zip(beyond, [*beyond[:1], *beyond]):
        levels[area] = count = count + (is_stepped and point[area] > point[below] * (1 + SAME_AREA))
    for _, level in groupby(beyond, levels.__getitem__):
        yield sorted(level, key=lambda area: (-float(f"{point[area]:.6g}"), area))
