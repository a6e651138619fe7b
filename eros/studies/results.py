"""What `sweep` and `regress` return. The field names are the JSON keys."""

from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from eros.findings import Finding
from eros.report.results import Cost, Report, Status

Verdict = Literal["same", "tie", "cheaper", "dearer", "moved", "missing", "recorded", "skipped", "error", "not-run"]
PASSING: tuple[Verdict, ...] = ("same", "tie", "recorded", "skipped")


class Row(NamedTuple):
    """One case of a sweep. The parts of its design have the keys that they have in a result's JSON."""

    name: str | None
    inputs: dict[str, float | str]
    status: Status
    cost: Cost | None
    exchangers: dict[str, Any]
    utilities: dict[str, Any]
    equipment: dict[str, Any]
    scenarios: dict[str, Any]
    active: list[str]
    findings: list[Finding]


@dataclass(frozen=True)
class Sweep(Report):
    """The best design of each case. `status` is `stopped` if there are fewer `rows` than the `count` of cases."""

    status: Status
    units: str
    title: str
    paths: list[str]
    count: int
    rows: list[Row]
    findings: list[Finding]
    input_units: dict[str, str] = field(default_factory=dict)
    inputs_digest: str | None = None


class Change(NamedTuple):
    """A value that has moved. `relative` is the move over the recorded value, and `exchangers` are those it touches."""

    path: str
    recorded: float | str | None
    now: float | str | None
    relative: float | None
    exchangers: list[str]


class Comparison(NamedTuple):
    """One flowsheet against its record. `status` and `cost` are those of its design now."""

    file: str
    record: str
    verdict: Verdict
    status: Status | None
    units: str | None
    cost: float | None
    recorded_cost: float | None
    changes: list[Change]
    findings: list[Finding]


@dataclass(frozen=True)
class Regression(Report):
    """Flowsheets compared with their recorded results. `status` is `solved` only if every one of them passes."""

    status: Status
    cases: list[Comparison]
    findings: list[Finding]
