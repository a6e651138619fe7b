"""The top of the page: the cost, the utilities against their targets, what binds, and the warnings."""

from collections.abc import Iterator
from math import floor, isfinite

from eros.findings import Finding, listing, plural
from eros.flowsheet.network import SIDES
from eros.page.blocks import Block, Bullets, Fact, Facts, Listing, Messages, Paragraph
from eros.page.subject import Certificate, Solution, Subject
from eros.report.design_tables import binding_limits
from eros.report.results import Result
from eros.report.tabular import Cell, Table, decimals, numbers

_STATUSES = {
    "solved": "Solved: the design keeps every limit.",
    "stopped": "Stopped early: the design keeps every limit, but a cheaper one may exist.",
    "violated": "NOT VALID: this solution breaks a limit.",
    "infeasible": "Infeasible: it is proved that no design keeps every limit.",
    "failed": "Failed: no design was found, and it is not proved that there is none.",
}
_VERDICTS = {
    "global": "no design is cheaper than {} by more than the gap asked for",
    "local": "{} is taken for a local optimum only",
    "open": "it is not settled whether {} is the cheapest",
}
_DRY = " is zero."  # how a result says that a branch has no flow


def status_line(subject: Subject) -> Paragraph:
    if subject.solution:
        status = subject.solution.result.status
        return Paragraph(_STATUSES[status], status not in ("solved", "stopped"))
    if subject.stated.has_network:
        return Paragraph("These are stored studies. To see the network too, add its design as a further --result.")
    return Paragraph("The flowsheet states streams but no network, so these are their targets.")


def headline_facts(subject: Subject) -> Iterator[Fact]:
    if design := subject.design:
        yield from _cost(design.result)
    if subject.solution and subject.solution.certificate:
        yield from _certificate(subject.solution.certificate)
    yield from filter(None, (_utility(subject, side) for side in SIDES))
    if design:
        yield from _area(design.result, subject.stated.units.area)


def _cost(result: Result) -> Iterator[Fact]:
    if result.cost and isfinite(result.cost.total):
        total, capital, operating = numbers(result.cost, 5)
        yield Fact("cost", "Yearly cost", total, "", f"capital {capital} + operating {operating}")


def _certificate(certificate: Certificate) -> Iterator[Fact]:
    bound, gap, verdict, start_cost, _ = certificate
    if bound is None:
        yield Fact("lower_bound", "Lower bound", "none")
    else:
        scale = 10 ** decimals(bound, 5)  # rounding must not raise a bound
        yield Fact(
            "lower_bound", "Lower bound", numbers([floor(bound * scale) / scale], 5)[0], "", "no design costs less"
        )
    if gap is not None:
        yield Fact("gap", "Gap", f"{100 * gap:.3g}", "%", "from the cost down to the bound")
    subject = "this design" if start_cost is None else f"the start (cost {numbers([start_cost], 5)[0]})"
    yield Fact("verdict", "Verdict", verdict, "", _VERDICTS[verdict].format(subject))


def _use(subject: Subject, scenario: str | None, side: str) -> tuple[float | None, float | None]:
    """What the network draws of one kind of utility, and the target."""
    targets = subject.analyses[scenario].targets
    used = getattr(targets and targets.network, f"{side}_utility", None)
    return used, getattr(targets, f"{side}_utility", None)


def _utility(subject: Subject, side: str) -> Fact | None:
    cases, unit = subject.stated.cases, subject.stated.units.duty
    used, target = (
        None if None in values else sum(case.weight * value for case, value in zip(cases.values(), values))
        for values in zip(*(_use(subject, name, side) for name in cases))
    )
    if target is None:
        return None
    label, mean = f"{side.capitalize()} utility", ", mean of the year" * (len(cases) > 1)
    if used is None:
        return Fact(f"{side}_target", f"{label} target{mean}", numbers([target], 4)[0], unit, "by pinch analysis")
    drawn, least, excess = numbers([used, target, abs(used - target)], 4)
    is_open = any(one.code == "open-value" for analysis in subject.analyses.values() for one in analysis.findings)
    basis = ", given the open values noted below" * is_open
    if abs(used - target) <= 1e-5 * max(used, target) + 1e-9:
        return Fact(f"{side}_utility", label + mean, drawn, unit, "on its pinch target" + basis)
    share = f" ({100 * abs(used - target) / target:.1f}\u00a0%)" if used < 2 * target else ""
    way = "over" if used > target else "under"
    remark = f"{excess}\u00a0{unit}{share} {way} its pinch target of {least}\u00a0{unit}{basis}"
    return Fact(f"{side}_utility", label + mean, drawn, unit, remark)


def _area(result: Result, unit: str) -> Iterator[Fact]:
    rows = (result.equipment or result.exchangers).values()
    if rows and isfinite(area := sum(row.area for row in rows)):
        count = sum(row.area > 0 for row in rows)
        remark = f"in {count:,}{f' of {len(rows):,}' * (count < len(rows))} {plural('exchanger', len(rows))}"
        if any(row.existing_area for row in rows):
            new = sum(max(row.area - row.existing_area, 0.0) for row in rows)
            remark += f"; {numbers([new * (new > 1e-5 * area)], 4)[0]} of it is new"
        yield Fact("area", "Area", numbers([area], 4)[0], unit, remark)


def answer(subject: Subject, facts: list[Fact], findings: list[Finding]) -> Iterator[Block]:
    """`facts` and `findings` are those of the whole report, its studies included."""
    errors, others = ([one for one in findings if (one.severity == "error") == side] for side in (True, False))
    yield status_line(subject)
    yield Messages("Why", errors)
    yield Facts(facts)
    if design := subject.design:
        yield Listing("Scenarios", _scenarios(subject, design.result))
        if design.result.status != "violated":
            yield Bullets("What binds", list(_binding(design)) or ["No limit binds."])
    yield Messages("Warnings", [one for one in others if one.severity == "warning"])
    if design and all(one.severity == "note" for one in findings):
        yield Paragraph("There are no warnings.")
    yield Messages("Notes", [one for one in others if one.severity == "note"])


def _binding(design: Solution) -> Iterator[str]:
    """What holds in every scenario is said once. Idle exchangers and dry branches come last, in a line each."""
    result = design.result
    cases = {name: binding_limits(case) for name, case in result.scenarios.items()} or {"": binding_limits(result)}
    scenarios: dict[str, list[str]] = {}
    for name, limits in cases.items():
        for limit in limits:
            scenarios.setdefault(limit, []).append(name)
    dry = [limit for limit, names in scenarios.items() if limit.endswith(_DRY) and len(names) == len(cases)]
    for limit, names in sorted(scenarios.items(), key=lambda item: item[0].endswith(_DRY)):
        if limit in dry:
            continue
        where = "every scenario" if len(names) == len(cases) else f"{plural('scenario', len(names))} {listing(names)}"
        yield f"In {where}: {limit}" if result.scenarios else limit
    rows = [case.exchangers for case in result.scenarios.values()] or [result.exchangers]
    idle = [name for name in rows[0] if not any(own[name].duty for own in rows)]
    for state, names in (("Idle", idle), ("No flow", list(map(_branch, dry)))):
        if names:
            yield f"{state}{' in every scenario' * bool(result.scenarios)}: {listing(names, most=40)}."


def _branch(limit: str) -> str:
    splitter, found, target = (path := limit.removesuffix(_DRY)).partition(".flows.")
    return f"from {splitter} to {target}" if found else path


def _scenarios(subject: Subject, result: Result) -> Table:
    duty = subject.stated.units.duty
    headers = ["Scenario", "Share of the year\n%", "Operating cost\nper year"]
    headers += [f"{side.capitalize()} {what}\n{duty}" for side in SIDES for what in ("utility", "target")]
    rows: list[list[Cell]] = [
        [name, 100 * case.weight, case.operating_cost, *(duty for side in SIDES for duty in _use(subject, name, side))]
        for name, case in result.scenarios.items()
    ]
    return Table(headers, rows)
