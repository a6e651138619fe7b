"""What a report is about: a flowsheet, its design if there is one, and stored studies of it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from eros.equations.model import Limit
from eros.findings import Finding, InvalidInput
from eros.flowsheet.cases import Case, operating_cases
from eros.flowsheet.read import Source
from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.physics.exchanger import Ports
from eros.pinch.analysis import analyse
from eros.pinch.design import Design
from eros.pinch.results import CaseTargets
from eros.procedure.posed import Posed, pose
from eros.report.results import Result
from eros.studies.decomposition.results import Decomposition


class Certificate(NamedTuple):
    """What `certify` adds to a result. With a `start_cost`, the verdict is on the start, and not on the design."""

    lower_bound: float | None
    gap: float | None
    verdict: str
    start_cost: float | None
    inputs_digest: str | None


@dataclass(frozen=True)
class Solution:
    """A result, which may be the reason that there is no design. `file` is where it was stored, if it was.

    `ports` and `designs` have the enthalpies in each operating case. A design that breaks a limit has no `designs`,
    and those limits in `broken`.
    """

    result: Result
    file: str | None
    ports: dict[str | None, dict[str, Ports]] = field(default_factory=dict)
    designs: dict[str | None, Design] = field(default_factory=dict)
    certificate: Certificate | None = None
    broken: dict[str | None, list[Limit]] = field(default_factory=dict)

    @cached_property
    def data(self) -> dict[str, Any]:
        """The result's JSON."""
        return self.result.to_dict()


class Study(NamedTuple):
    """`kind` is its name in the registry, and `cautions` say where it may not fit the flowsheet.

    One that was made for this report has no `file`.
    """

    kind: str
    file: str | None
    data: Any
    cautions: list[Finding]

    @property
    def doubts(self) -> list[str]:
        """What must stand beside its numbers wherever they are shown."""
        return [caution.message for caution in self.cautions if caution.severity == "warning"]


class Analysis(NamedTuple):
    """The pinch targets of one operating case. Where there are none, the findings say why."""

    targets: CaseTargets | None
    findings: list[Finding]


class Stated:
    """A flowsheet, with its equations only once they are asked for."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.cases: dict[str | None, Case] = {case.name: case for case in operating_cases(source)}
        self.units: Units = UNIT_SYSTEMS[source.sheet.units]
        self.has_network = bool(source.sheet.exchangers or source.sheet.splitters)

    @cached_property
    def posed(self) -> Posed:
        return pose(list(self.cases.values()))

    def analysis(self, scenario: str | None, design: Design | None = None) -> Analysis:
        case = self.cases[scenario]
        try:
            return Analysis(*analyse(case.network, design, case.without))
        except InvalidInput as problem:
            return Analysis(None, list(problem.findings))


@dataclass(frozen=True)
class Subject:
    stated: Stated
    solution: Solution | None = None
    studies: tuple[Study, ...] = ()

    @property
    def design(self) -> Solution | None:
        """The solution, if it has numbers."""
        return self.solution if self.solution and self.solution.result.cost else None

    @property
    def parts(self) -> Decomposition | None:
        """Those that the grid diagram shows."""
        return next((study.data for study in self.studies if study.kind == "decompose"), None)

    @cached_property
    def analyses(self) -> dict[str | None, Analysis]:
        designs = self.solution.designs if self.solution else {}
        return {name: self.stated.analysis(name, designs.get(name)) for name in self.stated.cases}
