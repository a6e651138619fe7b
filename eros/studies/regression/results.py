"""What `regress` returns. The field names are the JSON keys."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from eros.findings import Finding
from eros.report.results import Report, Status

Verdict = Literal["same", "tie", "cheaper", "dearer", "moved", "missing", "recorded", "skipped", "error", "not-run"]
PASSING: tuple[Verdict, ...] = ("same", "tie", "recorded", "skipped")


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
