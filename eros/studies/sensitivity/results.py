"""What `eros sensitivity` returns. The field names are the JSON keys, and all numbers are in the flowsheet's units."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from eros.findings import Finding
from eros.report.results import Report, Result, Status


class Size(NamedTuple):
    duty: float | None
    area: float | None


class Bought(NamedTuple):
    area: float | None


class CaseFigures(NamedTuple):
    """`splits` has each splitter's fractions by branch, and `flows` the feeds that are free."""

    exchangers: dict[str, Size]
    splits: dict[str, dict[str, float | None]]
    flows: dict[str, float | None]


@dataclass(frozen=True)
class Figures:
    """A design's figures, or their derivatives. One that is not determined is None.

    With `scenarios`, those have the exchangers, splits and flows, and `equipment` has the areas that are bought.
    """

    cost: float | None
    exchangers: dict[str, Size]
    splits: dict[str, dict[str, float | None]]
    flows: dict[str, float | None]
    scenarios: dict[str, CaseFigures]
    equipment: dict[str, Bought]


class End(NamedTuple):
    """Where the derivatives stop holding, to first order: at this `value` of the input, a limit enters or leaves the
    set that binds. There is no value where nothing is in sight, and no limit where the input itself can go no further.
    """

    value: float | None
    limit: str | None
    event: Literal["enters", "leaves", "blocked"] | None
    message: str


class Ends(NamedTuple):
    low: End
    high: End


class Effect(NamedTuple):
    """An input's typical fall and rise, and what each does to the yearly cost. `source` says whose changes they are."""

    minus: float
    plus: float
    cost_down: float | None
    cost_up: float | None
    source: Literal["uncertainty", "typical"]

    @property
    def size(self) -> float:
        return max(abs(self.cost_down or 0.0), abs(self.cost_up or 0.0))


@dataclass(frozen=True)
class Trial:
    """The flowsheet optimised again: at another `value` of an input, or under another model.

    A `local` search descends from the design; a `full` one also tries other idle exchangers.
    """

    value: float | None
    search: Literal["local", "full"]
    status: Status
    predicted: Figures | None
    found: Figures | None
    entered: list[str]
    left: list[str]


@dataclass(frozen=True)
class Parameter(Figures):
    """The derivatives by one input, per `unit` of it.

    If it is `one_sided`, `down` and `up` have the derivatives for a fall and for a rise, or None for a side that has
    none; the figures beside them are then those on which the sides agree.
    """

    value: float
    unit: str
    effect: Effect
    range: Ends
    one_sided: bool
    down: Figures | None
    up: Figures | None
    notes: list[str]
    trials: list[Trial] = field(default_factory=list)

    def side(self, sign: float) -> Figures | None:
        """The derivatives for a change of this sign."""
        return (self.up if sign > 0 else self.down) if self.one_sided else self


@dataclass(frozen=True)
class Price:
    """What the yearly cost gains for each `unit` by which a limit's `value` is raised. `active` has its names in a
    result. `down` and `up` are the same but at a degenerate point, where `price` is None."""

    value: float
    unit: str
    price: float | None
    down: float | None
    up: float | None
    range: Ends
    active: list[str]
    message: str


class Conditions(NamedTuple):
    """The state of the optimum.

    `second_order` is `holds`, `flat` where some figures, which are `not_unique`, can move at no cost, `fails` at a
    saddle, or `unknown`. `freedom` counts the `decisions` that the priced limits leave. `degenerate` are the limits
    that bind for nothing or repeat others, `kinks` the states that sit on a knot, and `idle` the exchangers held so.
    """

    second_order: Literal["holds", "flat", "fails", "unknown"]
    decisions: int
    freedom: int
    not_unique: list[str]
    degenerate: list[str]
    kinks: list[str]
    idle: list[str]


@dataclass(frozen=True)
class Prediction:
    """The optimum under another model, after one step from the design. The step is as a rule good where the
    `next_step`, which is what a second one would change in the cost, is small."""

    flowsheet: str
    predicted: Figures | None
    next_step: float | None
    entered: list[str]
    left: list[str]
    trials: list[Trial] = field(default_factory=list)


@dataclass(frozen=True)
class Sensitivity(Report):
    """How the optimal `design` moves with its inputs. `parameters` are ranked by effect, and `limits` are priced.

    `optimum` has the design's figures in the form that their derivatives have.
    """

    status: Status
    units: str
    title: str = ""
    parameters: dict[str, Parameter] = field(default_factory=dict)
    limits: dict[str, Price] = field(default_factory=dict)
    optimum: Figures | None = None
    conditions: Conditions | None = None
    model: Prediction | None = None
    design: Result | None = None
    findings: list[Finding] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)
    inputs_digest: str | None = None

    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command of the same name writes."""
        return Report.to_dict(replace(self, design=None)) | {"design": self.design and self.design.to_dict()}
