"""What `flexibility` and `reliability` return. The field names are the JSON keys."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eros.findings import Finding
from eros.report.results import Report, Status


@dataclass(frozen=True)
class Flexibility(Report):
    """The true index lies between the two bounds, which are proved. `upper_bound` is None where none is.

    `critical` has each input that has a range, at the point where operation first fails, and `nominal` as it is stated.
    `limiting` names the limits that bind there, and `binding` says each of them in words.
    """

    status: Status
    units: str
    title: str
    index: float
    lower_bound: float
    upper_bound: float | None
    capped: bool
    critical: dict[str, float]
    nominal: dict[str, float]
    limiting: list[str]
    binding: list[str]
    findings: list[Finding]
    stats: dict[str, Any]
    input_units: dict[str, str] = field(default_factory=dict)
    inputs_digest: str | None = None


class CauseResult(NamedTuple):
    """`share` is of all the samples. `limits` are those that take part in over half of these conflicts."""

    cause: str
    kind: str
    samples: int
    share: float
    message: str
    limits: list[str]


class Counts(NamedTuple):
    operable: int
    inoperable: int
    undecided: int


class Distribution(NamedTuple):
    mean: float
    sd: float
    min: float
    p5: float
    p25: float
    p50: float
    p75: float
    p95: float
    max: float


@dataclass(frozen=True)
class Reliability(Report):
    """`operable`, `inoperable` and `undecided` are shares of the samples. `operating_cost` is where operable."""

    status: Status
    units: str
    title: str
    samples: int
    operable: float
    inoperable: float
    undecided: float
    counts: Counts
    interval: tuple[float, float]
    confidence: float
    causes: list[CauseResult]
    operating_cost: Distribution | None
    findings: list[Finding]
    stats: dict[str, Any]
    input_units: dict[str, str] = field(default_factory=dict)
    inputs_digest: str | None = None
