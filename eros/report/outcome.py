"""The result of a verified design, with or without scenarios."""

from typing import Any

from eros.equations.model import Model
from eros.findings import Finding
from eros.flowsheet.cases import by_scenario
from eros.procedure.posed import Posed
from eros.report.design import design_result, optimum_warnings
from eros.report.results import Result, Status
from eros.solve.purchases import Equipped
from eros.solve.verify import Verified


def each_case(design: Verified | Equipped) -> list[Verified]:
    return design.cases if isinstance(design, Equipped) else [design]


def result_of(
    model: Model, design: Verified | Equipped, status: Status, findings: list[Finding], stats: dict[str, Any]
) -> Result:
    if isinstance(design, Verified):
        return design_result(model, design, status, findings, stats)
    from eros.report.scenarios import scenarios_result

    return scenarios_result(model, design, status, findings, stats)


def warnings_of(posed: Posed, design: Verified | Equipped) -> list[Finding]:
    """The signs that an optimum means little."""
    warnings = [
        list(optimum_warnings(diagnosis.model, case, bool(posed.whole.decisions)))
        for diagnosis, case in zip(posed.cases, each_case(design))
    ]
    return by_scenario(posed.names, warnings)
