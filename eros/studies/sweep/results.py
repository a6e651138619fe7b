"""What `sweep` returns. The field names are the JSON keys."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from eros.findings import Finding
from eros.report.results import Cost, Report, Status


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
