"""The report page of a flowsheet, or one of its figures."""

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from eros import __version__
from eros.api import FilePath, Settings
from eros.api.design import check_search, optimize_source, simulate
from eros.figures.svg import with_banner
from eros.files import obstacle, write_bytes
from eros.findings import Finding, InvalidInput, Place, invalid, listing, suggestion
from eros.flowsheet.read import read
from eros.page.answer import status_line
from eros.page.decomposition import with_parts
from eros.page.drawings import Choice, NothingToDraw
from eros.page.gather import gathered
from eros.page.registry import FIGURES, STUDIES
from eros.page.sections import all_findings
from eros.page.solution import read_solution
from eros.page.stored import load
from eros.page.subject import Solution, Stated, Subject
from eros.report.results import Data, Report, Status

Stored = FilePath | Report

_STUDY_OF = {figure: name for name, kind in STUDIES.items() for figure in kind.figures}


@dataclass(frozen=True)
class Written(Report):
    """`file` is None where a figure needs a design and there is none. `result` is the JSON of the design shown."""

    status: Status
    file: str | None
    findings: list[Finding]
    result: dict[str, Any]

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `eros report` writes, which can be the `--result` of another report."""
        own = super().to_dict()
        return dict(own.pop("result") | own)


def write_report(
    flowsheet: FilePath,
    output: FilePath,
    *,
    settings: Settings = None,
    result: Stored | Sequence[Stored] = (),
    figure: str | None = None,
    exchanger: str | None = None,
    scenario: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    progress: Callable[[float | None], None] | None = None,
) -> Written:
    """Write the HTML page, or one figure if `output` ends in `.svg`. The arguments are the options of `eros report`.

    `result` is one or more paths of stored results, or what the other functions return. Without any, or with a
    decomposition alone, the flowsheet is optimised, and Ctrl-C reports the best design so far.
    """
    check_search("auto", time_limit, jobs)
    figure = _figure(os.fspath(output), figure, exchanger)
    stated = Stated(read(flowsheet, settings or {}))
    choice = _choice(stated, figure, scenario, exchanger)
    results = [result] if isinstance(result, str | os.PathLike | Report) else result or ()
    subject = gathered(stated, map(_loaded, results))
    search: dict[str, Any] = {"seed": seed, "time_limit": time_limit, "jobs": jobs, "progress": progress}
    if figure == "tornado" and all(study.kind != "sensitivity" for study in subject.studies):
        subject = _with_sensitivity(subject, settings, search)
    elif _lacks_design(subject) and _needs_design(stated, figure):
        subject = replace(subject, solution=_solved(stated, settings, search))
    if figure in (None, "parts"):
        subject = with_parts(subject, is_asked_for=figure == "parts")
    status, findings = _status(subject), all_findings(subject)
    data = subject.solution.data if subject.solution else {}
    if subject.solution and subject.solution.certificate:
        data = data | subject.solution.certificate._asdict()
    if figure is None:
        from eros.page.render import page_html

        text = page_html(subject, [f"{path}={value}" for path, value in (settings or {}).items()], __version__)
    else:
        try:
            text = _drawing(subject, figure, choice)
        except NothingToDraw:
            if status in ("infeasible", "failed"):
                return Written(status, None, findings, data)
            raise
    write_bytes(output, f"{text.rstrip()}\n".encode())
    return Written(status, os.fspath(output), findings, data)


def _lacks_design(subject: Subject) -> bool:
    """Studies are shown without one, but parts are there to be seen in the grid diagram."""
    return not subject.solution and all(study.kind == "decompose" for study in subject.studies)


def _solved(stated: Stated, settings: Settings, search: dict[str, Any]) -> Solution:
    found, file = optimize_source(stated.source, **search), stated.source.file
    if found.status == "infeasible" and not stated.posed.whole.decisions:
        with suppress(InvalidInput):  # the one solution shows best where it breaks a limit
            found = rated if (rated := simulate(file, settings=settings)).status == "violated" else found
    found = replace(found, findings=_for_report(found.findings))
    return read_solution(found.to_dict(), stated, Place(file), is_stored=False)


def _with_sensitivity(subject: Subject, settings: Settings, search: dict[str, Any]) -> Subject:
    from eros.api.sensitivity import sensitivity

    stated, start = subject.stated, subject.design.result if subject.design else None
    found = sensitivity(stated.source.file, settings=settings, start=start, **search)
    design = found.design and replace(found.design, findings=_for_report(found.design.findings))
    return gathered(stated, [_loaded(replace(found, design=design, findings=_for_report(found.findings)))])


def _for_report(findings: list[Finding]) -> list[Finding]:
    """`optimize` advises its own --start after a search that was stopped."""
    fix = "Let it run for longer, or give --result the JSON of a finished `eros optimize`."
    return [replace(one, fix=fix) if one.code == "stopped" else one for one in findings]


def _wrong(option: str, message: str, fix: str) -> InvalidInput:
    return invalid("bad-option", Place(option), message, fix)


def _figure(output: str, figure: str | None, exchanger: str | None) -> str | None:
    """The name of the figure to write, or None for the page."""
    suffix, names = os.path.splitext(output)[1].lower(), [*FIGURES, *_STUDY_OF]
    if cause := obstacle(output):
        raise invalid("unwritable", Place(f"-o {output}"), cause, "Choose another path.")
    if figure is None and suffix == ".svg":
        figure = "grid" if exchanger is None else "profile"
    if figure is not None and (figure := figure.lower().replace("_", "-")) not in names:
        raise _wrong("--figure", f"There is no figure `{figure[:60]}`.", f"Use {listing(names, 'or', most=24)}.")
    if re.fullmatch(r"\.[a-z]+", suffix) and suffix not in ((".svg",) if figure else (".html", ".htm")):
        message = f"A {'figure is written as SVG' if figure else 'report is written as HTML'}, and not as {suffix}."
        fix = "End the name in .html for the page, which a browser prints to PDF, or in .svg for one figure."
        raise _wrong(f"-o {output}", message, fix)
    return figure


def _choice(stated: Stated, figure: str | None, scenario: str | None, exchanger: str | None) -> Choice:
    sheet = stated.source.sheet
    if exchanger is not None and figure != "profile":
        raise _wrong("--exchanger", "It serves only --figure profile.", "Leave it out, or ask for that figure.")
    if scenario is not None and not (figure in FIGURES and FIGURES[figure].is_by_scenario):
        message = f"The {'figure' if figure else 'page'} is of all scenarios."
        raise _wrong("--scenario", message, "Leave the option out.")
    if scenario is not None and scenario not in sheet.scenarios:
        fix = suggestion(scenario, sheet.scenarios) if sheet.scenarios else "It has none, so leave the option out."
        raise _wrong("--scenario", f"The flowsheet has no scenario `{scenario[:60]}`.", fix)
    if figure == "profile" and stated.has_network:
        if exchanger is None and len(sheet.exchangers) != 1:
            fix = f"Add --exchanger with {listing(sheet.exchangers, 'or')}."
            raise _wrong("--figure", "A profile is of one exchanger.", fix)
        if (exchanger := next(iter(sheet.exchangers)) if exchanger is None else exchanger) not in sheet.exchangers:
            message = f"The flowsheet has no exchanger `{exchanger[:60]}`."
            raise _wrong("--exchanger", message, suggestion(exchanger, sheet.exchangers))
    return Choice(next(iter(stated.cases)) if scenario is None else scenario, exchanger or "")


def _loaded(stored: Stored) -> tuple[Data, Place]:
    if isinstance(stored, Report):
        return stored.to_dict(), Place(f"the given {type(stored).__name__}")
    return load(place := Place(os.fspath(stored))), place


def _needs_design(stated: Stated, figure: str | None) -> bool:
    """The targets need one only for what the flowsheet leaves open."""
    needs = "design" if figure is None else FIGURES[figure].needs if figure in FIGURES else "study"
    if needs == "targets" and stated.has_network:
        return any(one.code == "open-value" for name in stated.cases for one in stated.analysis(name).findings)
    return needs == "design" and stated.has_network


def _status(subject: Subject) -> Status:
    """That of the design, or without one the worst among the studies."""
    if subject.solution:
        return subject.solution.result.status
    if not subject.stated.has_network and not subject.studies:
        for analysis in subject.analyses.values():
            if analysis.targets is None:
                raise InvalidInput(*analysis.findings)
    order: list[Status] = ["solved", "stopped", "violated", "infeasible", "failed", "invalid"]
    return order[max((order.index(study.data.status) for study in subject.studies), default=0)]


def _drawing(subject: Subject, figure: str, choice: Choice) -> str:
    if figure in FIGURES:
        drawing = FIGURES[figure].draw(subject, choice)
        is_broken = FIGURES[figure].needs == "design" and _status(subject) == "violated"
        return with_banner(drawing, status_line(subject).text) if is_broken else drawing
    name = _STUDY_OF[figure]
    if len(found := [study for study in subject.studies if study.kind == name]) != 1:
        fix = f"Run `eros {name}` with --json PATH, and give that one file as --result."
        raise _wrong("--figure", f"The figure `{figure}` is drawn from one stored result of `{name}`.", fix)
    return reduce(with_banner, found[0].doubts, STUDIES[name].figures[figure](found[0].data, subject.stated))
