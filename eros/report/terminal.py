"""Results as text."""

from math import isfinite

from eros.findings import plural, printable
from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.report import design_tables as tables
from eros.report.results import CaseResult, Check, Explanation, Result
from eros.report.tabular import numbers, page, table

_MATRIX_UP_TO = 60  # columns
_HEADLINES = {
    "solved": "Solved",
    "stopped": "Stopped early, with a valid design",
    "violated": "NOT VALID: this solution breaks a limit",
}


def result_text(result: Result) -> str:
    if result.cost is None:
        return ""
    headline = f"{_HEADLINES[result.status]}."
    if isfinite(result.cost.total) and any(result.cost):
        headline += f" {tables.cost_line(result.cost)}"
    units = UNIT_SYSTEMS[result.units]
    if not result.scenarios:
        return page(result.title, headline, *_case(result, result, units))
    parts = [table(*tables.equipment(result, units)), table(*tables.areas_in_use(result, units))]
    for name, case in result.scenarios.items():
        heading = f"Scenario {printable(name)}: {100 * case.weight:.4g} % of the year"
        heading += f", at an operating cost of {numbers([case.operating_cost], 5)[0]} a year"
        parts += [f"{heading}\n{'=' * len(heading)}", *_case(result, case, units)]
    return page(result.title, headline, *parts)


def _case(result: Result, case: CaseResult, units: Units) -> list[str]:
    parts = tables.exchangers, tables.zones, tables.streams, tables.splits, tables.utilities
    texts = [table(*part(case, units)) for part in parts]
    return texts if result.status == "violated" else [*texts, _limits(case)]


def _limits(result: CaseResult) -> str:
    binding = [f"  {printable(text)}" for text in tables.binding_limits(result)]
    return "\n".join(["Limits that bind:", *binding]) if binding else ""


def check_text(check: Check) -> str:
    count = check.degrees_of_freedom
    if check.status != "solved":
        return ""
    if not count:
        ready = (
            "`eros simulate` solves it." if not any(finding.code == "no-network" for finding in check.findings) else ""
        )
        return page(check.title, f"The flowsheet is valid, with 0 degrees of freedom. {ready}".rstrip())
    lines = [f"The flowsheet is valid, with {count} {plural('degree', count)} of freedom, for example:"]
    lines += [f"  {printable(name)}" for name in check.decisions]
    return page(
        check.title,
        "\n".join(lines),
        "`eros optimize` chooses what is free; `eros simulate` needs it fixed.",
    )


def explanation_text(explanation: Explanation) -> str:
    summary = "\n".join(
        printable(f"{label}: {', '.join(names) or 'none'}")
        for label, names in (("Decisions", explanation.decisions), ("Tears", explanation.tears))
    )
    marks = {"direct": "", "loop": "in the loop", "residual": "closes the loop"}
    numbered = list(enumerate(explanation.steps, 1))
    steps = table(
        ["Step", "Find", "From the", "Knowing", ""],
        [(str(n), s.variable, s.equation, ", ".join(s.uses), marks[s.role]) for n, s in numbered],
    )
    matrix = "The incidence matrix is too wide to print; --json has it."
    if len(explanation.variables) <= _MATRIX_UP_TO:
        own = [explanation.variables.index(step.variable) if step.variable else None for step in explanation.steps]
        rows = [
            (
                name,
                " ".join(
                    "o" if own[n] == column else "x" if column in row else "."
                    for n, row in enumerate(explanation.incidence)
                ),
            )
            for column, name in enumerate(explanation.variables)
        ]
        matrix = "Incidence, one column to a step: o is found there, x is used.\n"
        matrix += table(["Variable", " ".join(str(n % 10) for n, _ in numbered)], rows)
    return page(
        explanation.title,
        summary,
        *([steps, matrix] if numbered else []),
        "Approaches, areas and costs follow directly from these.",
    )
