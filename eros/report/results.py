"""What the commands return. The field names are the JSON keys, and all numbers are in the flowsheet's units."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from math import isfinite
from typing import Any, Literal, NamedTuple

from eros.findings import Finding
from eros.physics.exchanger import Zone

RESULT_VERSION = 1
Data = Mapping[str, Any]  # a command's JSON, or a part of it
Status = Literal["solved", "stopped", "infeasible", "violated", "invalid", "failed"]


def _plain(value: Any) -> Any:
    """Strict JSON data: a number that is not finite becomes null."""
    if isinstance(value, float):
        return value + 0.0 if isfinite(value) else None
    if isinstance(value, Zone):
        return {key: _plain(item) for key, item in vars(value).items() if item is not None}
    if is_dataclass(value):
        return {each.name.rstrip("_"): _plain(getattr(value, each.name)) for each in fields(value)}
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


class Report:
    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command of the same name writes."""
        return {"eros": RESULT_VERSION, **_plain(self)}


class Cost(NamedTuple):
    """Per year."""

    total: float
    capital: float
    operating: float


class ExchangerResult(NamedTuple):
    """An idle exchanger has no `approach`. A utility that has only a `price` has no flow.

    Only a shell-and-tube exchanger has `shells` and, in service, an `ft`, which its zones' `log_mean` includes.
    """

    hot: str
    cold: str
    duty: float
    area: float
    cost: float
    approach: float | None
    hot_in: float
    hot_out: float
    cold_in: float
    cold_out: float
    hot_flow: float | None
    cold_flow: float | None
    existing_area: float
    zones: list[Zone]
    shells: int | None = None
    ft: float | None = None


@dataclass(frozen=True)
class SegmentResult:
    stream: str
    from_: str
    to: str
    flow: float
    t: float
    vapor_fraction: float | None


class StreamResult(NamedTuple):
    """`duty` is the heat gained; `cost` is what its flow costs."""

    flow: float
    flow_unit: str
    t_in: float
    t_out: float
    duty: float
    cost: float


class UtilityResult(NamedTuple):
    duty: float
    flow: float | None
    cost: float


@dataclass(frozen=True)
class ScenarioResult:
    """One operating case. `operating_cost` is what a whole year of it would cost."""

    weight: float
    operating_cost: float
    exchangers: dict[str, ExchangerResult]
    segments: list[SegmentResult]
    streams: dict[str, StreamResult]
    utilities: dict[str, UtilityResult]
    active: list[str]
    binding: list[str]


class EquipmentResult(NamedTuple):
    """`area` is what the scenarios in `sized_by` need, and no other needs more. `pieces` are the areas to buy.

    In the scenarios in `bypass`, it works with less than the area that is there. `shells` is the most that any needs.
    """

    area: float
    cost: float
    existing_area: float
    pieces: list[float]
    sized_by: list[str]
    bypass: list[str]
    shells: int | None


@dataclass(frozen=True)
class Result(Report):
    """A design, or the reason that there is none. Only `solved` and `stopped` ones keep every limit.

    `active` names the limits that bind, and `binding` says each of them in words. With `scenarios`, those have the
    exchangers, segments and streams, and `utilities` are averages over the year.
    """

    status: Status
    units: str
    title: str = ""
    cost: Cost | None = None
    exchangers: dict[str, ExchangerResult] = field(default_factory=dict)
    segments: list[SegmentResult] = field(default_factory=list)
    streams: dict[str, StreamResult] = field(default_factory=dict)
    utilities: dict[str, UtilityResult] = field(default_factory=dict)
    active: list[str] = field(default_factory=list)
    binding: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)
    scenarios: dict[str, ScenarioResult] = field(default_factory=dict)
    equipment: dict[str, EquipmentResult] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        """The JSON that the command of the same name writes."""
        unused = ("exchangers", "segments", "streams") if self.scenarios else ("scenarios", "equipment")
        return {key: value for key, value in super().to_dict().items() if key not in unused}


CaseResult = Result | ScenarioResult  # what has the exchangers, segments and streams of one operating case


@dataclass(frozen=True)
class Check(Report):
    """`decisions` are values that would take up the degrees of freedom."""

    status: Status
    title: str
    degrees_of_freedom: int
    decisions: list[str]
    findings: list[Finding]


class StepResult(NamedTuple):
    """`role` is `direct`, `loop` for a step that Newton's method repeats, or `residual` for the test of a tear."""

    variable: str
    equation: str
    uses: list[str]
    role: str


@dataclass(frozen=True)
class Explanation(Report):
    """`variables` are in the order in which they become known. `incidence` lists, for each step, the ones it holds."""

    status: Status
    title: str
    decisions: list[str]
    tears: list[str]
    steps: list[StepResult]
    variables: list[str]
    incidence: list[list[int]]
    findings: list[Finding]
