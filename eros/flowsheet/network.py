"""A flowsheet whose names, routes and properties have been checked and resolved."""

from dataclasses import dataclass, field
from typing import NamedTuple

from eros.findings import Finding, Place
from eros.flowsheet.read import Source
from eros.flowsheet.units import Units, quantity
from eros.physics.cost import CostLaw
from eros.physics.curve import Curve

SIDES = ("hot", "cold")
EXISTING_MARGIN = 1e-6  # of an existing area: needing less than this much more buys nothing
# After a stream: the names of the limits that keep it within the data of its substance.
RANGE_ENDS = (".range.min", ".range.max")


@dataclass(frozen=True)
class Spec:
    """A range on one quantity. On a stream's state it is in enthalpy, and `typed` has the user's own numbers."""

    path: str
    place: Place
    low: float
    high: float
    guess: float | None
    typed: tuple[float, float]
    unit: str

    @property
    def fixed(self) -> bool:
        return self.low == self.high


class Link(NamedTuple):
    """One step of a route, between two stops as they were typed."""

    source: str
    target: str


class Substance(NamedTuple):
    """What a `fluid` or a `mixture` is, as in `Water at 10 bar`. Its data, and its curve, end with `span`."""

    label: str
    span: Spec
    findings: tuple[Finding, ...]

    @property
    def extent(self) -> str:
        return f"{quantity(self.span.typed[0])} to {quantity(self.span.typed[1], self.span.unit)}"


@dataclass(frozen=True)
class Stream:
    name: str
    place: Place
    curve: Curve
    is_tabulated: bool
    flow: Spec
    inlet: Spec
    outlet: Spec
    flow_price: float
    links: tuple[Link, ...]
    substance: Substance | None = None


@dataclass(frozen=True)
class Utility:
    """`curve` makes a utility's temperature serve as its enthalpy. `heat` is the duty per unit of flow."""

    name: str
    place: Place
    curve: Curve
    t_in: Spec
    t_out: Spec
    price: float
    heat: float | None
    max_duty: Spec | None


@dataclass(frozen=True)
class Side:
    """One side of an exchanger: whose it is, and its stop on that stream's route."""

    owner: Stream | Utility
    stop: str


@dataclass(frozen=True)
class Exchanger:
    """`shells` is None for `auto`."""

    name: str
    place: Place
    hot: Side
    cold: Side
    specs: dict[str, Spec]
    u: float | None
    fouling: float
    min_approach: float
    approach_place: Place
    existing_area: float
    law: CostLaw
    arrangement: str = "counter"
    shells: int | None = 1
    min_ft: float | None = None

    @property
    def pair(self) -> tuple[str, str]:
        """The names of its hot and its cold stream or utility."""
        return self.hot.owner.name, self.cold.owner.name

    @property
    def streams(self) -> tuple[str, ...]:
        """The same without a utility."""
        return tuple(side.owner.name for side in (self.hot, self.cold) if isinstance(side.owner, Stream))

    @property
    def free_area(self) -> float:
        """The most that it can need and buy nothing."""
        return self.existing_area * (1 + EXISTING_MARGIN)


@dataclass(frozen=True)
class Junction:
    """A splitter, whose specs are keyed by the stop that each branch leads to, or a mixer."""

    name: str
    place: Place
    cost: float
    fractions: dict[str, Spec]
    flows: dict[str, Spec]
    t_out: Spec | None


@dataclass(frozen=True)
class Constraint:
    """A range on a weighted sum of quantities, each named by its path."""

    terms: dict[str, float]
    spec: Spec


@dataclass(frozen=True)
class Network:
    """One operating case. `absent` has the streams that are out of service, which `streams` has stand-ins for."""

    source: Source
    title: str
    units: Units
    streams: dict[str, Stream]
    utilities: dict[str, Utility]
    exchangers: dict[str, Exchanger]
    splitters: dict[str, Junction]
    mixers: dict[str, Junction]
    constraints: tuple[Constraint, ...]
    findings: tuple[Finding, ...]
    absent: dict[str, Stream] = field(default_factory=dict)

    @property
    def junction_cost(self) -> float:
        return sum(junction.cost for junction in (*self.splitters.values(), *self.mixers.values()))

    @property
    def place(self) -> Place:
        """For a message about the flowsheet as a whole."""
        return self.source.place("exchangers")
