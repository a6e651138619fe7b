"""What `decompose` returns. The field names are the JSON keys."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from eros.findings import Finding
from eros.report.results import Report, Status


class Subsystem(NamedTuple):
    """`utilities` and `constraints` are the caps and relations that concern this part alone.

    `variables` and `equations` count those of every operating case.
    """

    number: int
    streams: list[str]
    exchangers: list[str]
    splitters: list[str]
    mixers: list[str]
    utilities: list[str]
    constraints: list[str]
    variables: int
    equations: int

    @property
    def size(self) -> int:
        return self.variables + self.equations


class PartLink(NamedTuple):
    """An exchanger, a constraint or a capped utility that concerns `streams` of several `parts`."""

    kind: Literal["exchanger", "constraint", "utility"]
    name: str
    parts: list[int]
    streams: list[str]


class ScenarioLink(NamedTuple):
    """An exchanger whose area is bought once for these `scenarios`, or a value that is `shared` between them."""

    kind: Literal["area", "shared"]
    name: str
    scenarios: list[str]


@dataclass(frozen=True)
class Decomposition(Report):
    """Every stream and unit is in exactly one of the `parts`, or is one of the `links` between them.

    `balance` is the size of the largest part over the mean. Each part spans all the `scenarios`.
    """

    status: Status
    units: str
    title: str
    method: Literal["louvain", "metis"]
    parts: list[Subsystem]
    links: list[PartLink]
    modularity: float
    balance: float
    scenarios: list[str]
    scenario_links: list[ScenarioLink]
    findings: list[Finding]
    stats: dict[str, Any]
