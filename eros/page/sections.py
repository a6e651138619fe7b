"""The sections of the page, in their order."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from eros.findings import Finding
from eros.flowsheet.cases import by_scenario
from eros.page import drawings
from eros.page.answer import answer, headline_facts
from eros.page.blocks import Block, Bullets, Figures, Listing, Messages, Paragraph, Section
from eros.page.drawings import Choice, NothingToDraw, case_of
from eros.page.registry import STUDIES
from eros.page.subject import Subject
from eros.pinch.results import CaseTargets
from eros.pinch.text import cross_pinch_heat, target_lines
from eros.report import design_tables as tables
from eros.report.results import Result
from eros.report.tabular import Cell, Table

_MOST_CROSSINGS = 10
_MOST_PROFILES = 600  # with more, each exchanger has one profile, from the scenario that sets its area


def all_findings(subject: Subject) -> list[Finding]:
    """Those of the design or else the flowsheet, of the studies, and of the targets."""
    network = next(iter(subject.stated.cases.values())).network
    found = [*(subject.solution.result.findings if subject.solution else network.findings)]
    for study in subject.studies:
        found += [_as_remark(one) if one.code == "open-value" else one for one in study.data.findings]
    remarks = by_scenario(list(subject.analyses), [analysis.findings for analysis in subject.analyses.values()])
    found += [one for one in remarks if not subject.stated.has_network or _as_remark(one).severity != "note"]
    cautions = [caution for study in subject.studies for caution in study.cautions]
    return [*cautions, *{(one.code, one.message): one for one in found}.values()]


def _as_remark(finding: Finding) -> Finding:
    """A network is meant to have open values, so what they do to its targets is no fault."""
    return replace(finding, severity="note") if finding.code == "open-value" or finding.severity == "error" else finding


def sections(subject: Subject) -> Iterator[Section]:
    scenarios, result = list(subject.stated.cases), subject.design and subject.design.result
    facts = [
        fact._replace(remark=f"{fact.remark}. See the warning on {study.file}") if study.doubts else fact
        for study in subject.studies
        for fact in STUDIES[study.kind].facts(study.data)
    ]
    facts = [*headline_facts(subject), *facts] if result else [*facts, *headline_facts(subject)]
    yield Section("Answer", list(answer(subject, facts, all_findings(subject))))
    if not result:
        yield from _studies(subject)
    for name in scenarios if result else ():
        yield Section("Grid diagram", [Figures(_drawn(subject, Choice(name), drawings.grid), "grid")], name)
    for name in scenarios:
        yield Section("Targets and curves", list(_targets(subject, name)), name)
    if not result:
        return
    for name in scenarios:
        yield Section("Tables", list(_tables(subject, result, name)), name)
    if blocks := list(_cost(subject, result)):
        yield Section("Equipment and cost" if result.scenarios else "Cost", blocks)
    yield from _studies(subject)
    yield from _profiles(subject, result)
    shown = [drawings.history] * (len(result.stats.get("history", ())) > 1) + [drawings.incidence]
    if figures := _drawn(subject, Choice(scenarios[0]), *shown):
        yield Section("How it was solved", [Figures(figures)])


def _drawn(subject: Subject, choice: Choice, *figures: Callable[[Subject, Choice], str]) -> list[str]:
    found = []
    for figure in figures:
        with suppress(NothingToDraw):
            found.append(figure(subject, choice))
    return found


def _studies(subject: Subject) -> Iterator[Section]:
    for study in subject.studies:
        kind = STUDIES[study.kind]
        if blocks := list(kind.blocks(study.data, subject.stated)):
            alike = [other for other in subject.studies if other.kind == study.kind]
            title = f"{kind.title} {alike.index(study) + 1}" if len(alike) > 1 else kind.title
            doubts = [Paragraph(doubt, is_caution=True) for doubt in study.doubts]
            yield Section(title, [*[Paragraph(f"From {study.file}.")] * bool(study.file), *doubts, *blocks])


def _targets(subject: Subject, scenario: str | None) -> Iterator[Block]:
    (targets, findings), units = subject.analyses[scenario], subject.stated.units
    if targets:
        yield Figures(_drawn(subject, Choice(scenario), drawings.composite, drawings.grand_composite))
        yield Bullets("Targets", target_lines(targets, units))
        yield Listing("Each utility", _utilities(subject, scenario, targets))
        yield Listing("Where the design misses the targets", _largest(cross_pinch_heat(targets, units)))
    if subject.stated.has_network:
        notes = [one for one in map(_as_remark, findings) if one.severity == "note"]  # warnings are at the top
        yield Messages("About these targets" if targets else "Why there are no targets", notes)


def _utilities(subject: Subject, scenario: str | None, targets: CaseTargets) -> Table:
    """A design can be on both targets and still draw from a dearer utility than it needs to."""
    duty, used = subject.stated.units.duty, dict[str, tuple[float, float]]()
    if targets.network and subject.design:
        case = case_of(subject.design.result, scenario)
        used = {name: (abs(row.duty), row.cost) for name, row in case.streams.items()}  # one may be bought
        used |= {name: (row.duty, row.cost) for name, row in case.utilities.items()}
    rows: list[list[Cell]] = []
    for name, target in targets.utilities.items():
        drawn, cost = used.get(name, (None, None))
        rows.append([name, target.kind, target.duty, drawn, target.cost or None, cost or None])
    headers = [
        f"Target\n{duty}",
        f"This design\n{duty}",
        "Cost at the target\nper year",
        "Cost in this design\nper year",
    ]
    return Table(["Utility", "Kind", *headers], rows)


def _largest(table: Table) -> Table:
    """The rows with the most heat first, and the sum of the rest."""
    rows = sorted(table.rows, key=lambda row: -max(abs(float(heat or 0)) for heat in row[1:]))
    if len(rows) > _MOST_CROSSINGS + 1:
        _, *heats = zip(*rows[_MOST_CROSSINGS:])
        rows[_MOST_CROSSINGS:] = [[f"{len(rows) - _MOST_CROSSINGS} others", *map(sum, heats)]]
    return Table(table.headers, rows)


def _tables(subject: Subject, result: Result, scenario: str | None) -> Iterator[Block]:
    case, units = case_of(result, scenario), subject.stated.units
    yield Listing("Exchangers", tables.exchangers(case, units), has_exchangers=True)
    yield Listing("Zones", tables.zones(case, units))
    yield Listing("Streams", tables.streams(case, units))
    yield Listing("Splits", tables.splits(case, units))
    yield Listing("Utilities", tables.utilities(case, units))


def _cost(subject: Subject, result: Result) -> Iterator[Block]:
    if result.scenarios:
        yield Listing(
            "Equipment for all scenarios", tables.equipment(result, subject.stated.units), has_exchangers=True
        )
        yield Listing("Area in use in each scenario", tables.areas_in_use(result, subject.stated.units))
    if figures := _drawn(subject, Choice(), drawings.cost):
        yield Figures(figures)


def _profiles(subject: Subject, result: Result) -> Iterator[Section]:
    running = {
        scenario: [Choice(scenario, name) for name, row in case_of(result, scenario).exchangers.items() if row.zones]
        for scenario in subject.stated.cases
    }
    notes: list[Block] = []
    if result.scenarios and sum(map(len, running.values())) > _MOST_PROFILES:
        choices = sorted(
            (choice for own in running.values() for choice in own),
            key=lambda choice: case_of(result, choice.scenario).exchangers[choice.exchanger].area,
        )
        largest = {choice.exchanger: choice for choice in choices}
        running = {None: [largest[name] for name in result.equipment if name in largest]}
        notes.append(Paragraph("Each is shown in the scenario that sets its area. --figure profile draws any other."))
    for scenario, own in running.items():
        if own:
            figures = Figures([drawings.profile(subject, one) for one in own], "profiles", [name for _, name in own])
            yield Section("Temperature profiles", [*notes, figures], scenario)
