"""Importing stream tables, and the pinch targets of a table or a flowsheet."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from eros.api import FilePath, Settings
from eros.api.outputs import check_name
from eros.files import TABLE_SUFFIXES, read_text, write_text
from eros.findings import Finding, InvalidInput, Place, invalid, suggestion, warning
from eros.flowsheet.cases import Case, in_scenario, naming, operating_cases
from eros.flowsheet.document import Table
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.read import Source, changed, read
from eros.flowsheet.schema import Flowsheet
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.tables.cells import Sheet
from eros.tables.flowsheet import as_yaml, is_json, tables_as_flowsheet
from eros.tables.openpinch import load, sections
from eros.tables.values import Reading, amount
from eros.tables.workbook import is_workbook

if TYPE_CHECKING:
    from eros.pinch.design import Design
    from eros.pinch.results import Targets
    from eros.report.results import Result

Files = FilePath | Sequence[FilePath]


@dataclass(frozen=True)
class Imported:
    """A flowsheet as plain data, and the account of how its tables were read."""

    flowsheet: dict[str, Any]
    findings: list[Finding]

    def to_dict(self) -> dict[str, Any]:
        """The JSON that `eros import` writes, which is the flowsheet."""
        return self.flowsheet


def import_tables(
    tables: Files,
    *,
    min_approach: float | str | None = None,
    units: str | None = None,
    output: FilePath | None = None,
    force: bool = False,
) -> Imported:
    """Turn one or more stream tables into a flowsheet, and write it to `output`, which only `force` lets exist."""
    if not force:
        check_name("-o", output, "a flowsheet")
    if output is not None and os.path.isfile(output) and not force:
        place = Place(os.fspath(output))
        raise invalid("overwrite", place, "The file exists already.", "Choose another name, or add --force.")
    files = paths_of(tables)
    imported = _imported(files, min_approach, units)
    if "streams" in imported.flowsheet:
        operating_cases(_as_source(files[0], imported))  # so that a fault is found before it is written
    if output is not None:
        write_text(output, as_yaml(imported.flowsheet))
    return imported


def paths_of(files: Files) -> list[str]:
    paths = [os.fspath(file) for file in ([files] if isinstance(files, str | os.PathLike) else files)]
    if not paths:
        raise invalid("bad-option", Place("eros"), "No file is given.", "Name a stream table.")
    seen = set()
    for path in paths:
        if (real := os.path.realpath(path.replace("\0", ""))) in seen:
            raise invalid("repeated", Place(path), "The file is given twice.", "Name it once.")
        seen.add(real)
    return paths


def _imported(files: list[str], min_approach: float | str | None, units: str | None) -> Imported:
    system = next((name for name in UNIT_SYSTEMS if name == (units or "SI").upper()), None)
    if system is None:
        raise invalid(
            "bad-option", Place("--units"), f"There are no units `{units}`.", suggestion(str(units), UNIT_SYSTEMS)
        )
    reading, approach = Reading(system, is_stated=units is not None), None
    if min_approach is not None:
        try:
            if (approach := amount(Sheet("", "", (), ""), str(min_approach).strip(), "", "min_approach", reading)) < 0:
                raise Mistake("cannot be negative", "Correct the number or its sign.")
        except Mistake as mistake:
            raise invalid("bad-option", Place("--min-approach"), f"It {mistake.cause}.", mistake.fix) from None
    if flowsheet := next((file for file in files if not _is_table(file)), None):
        try:
            read(flowsheet, {})
        except InvalidInput as problem:
            if problem.findings[0].code in ("unreadable", "not-a-flowsheet"):
                raise
        message = "This is a flowsheet, and not a stream table."
        raise invalid("bad-table", Place(flowsheet), message, "Give it alone to `eros targets` or `eros synthesize`.")
    return Imported(tables_as_flowsheet(files, approach, reading), reading.findings())


def _as_source(file: str, imported: Imported) -> Source:
    if "streams" not in imported.flowsheet:
        raise InvalidInput(*(replace(one, severity="error") for one in imported.findings if one.code == "empty"))
    empty = Source(file, Table(), Flowsheet.model_construct(), tuple(imported.findings))
    return changed(empty, imported.flowsheet, dict.fromkeys(imported.flowsheet, Place(file)))


def _is_table(file: str) -> bool:
    suffix = os.path.splitext(file)[1].lower()
    if suffix in (".yaml", ".yml", *TABLE_SUFFIXES) or not os.path.isfile(file):
        return suffix not in (".yaml", ".yml")
    if is_json(file):
        data = sections(load(file)[0])  # the reader of flowsheets has the message for a result
        return not isinstance(data.get("streams"), dict) and not data.keys() >= {"eros", "status"}
    return is_workbook(file) or not re.search(r"""(?im)^[ \t]*+["']?streams["']?[ \t]*+:""", read_text(file))


def targets(
    files: Files,
    *,
    settings: Settings = None,
    min_approach: float | str | None = None,
    units: str | None = None,
    result: "FilePath | Result | None" = None,
    streams_only: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    progress: Callable[[float | None], None] | None = None,
) -> "Targets":
    """The pinch analysis of one flowsheet, or of one or more stream tables.

    A flowsheet's network is compared with the targets, as `result` has it or else as `optimize` designs it.
    """
    source = source_of(files, settings, min_approach, units)
    return targets_of(source, result, streams_only, seed=seed, time_limit=time_limit, jobs=jobs, progress=progress)


def targets_of(
    source: Source, result: "FilePath | Result | None" = None, streams_only: bool = False, **search: Any
) -> "Targets":
    """`targets`, for a flowsheet that has been read. `search` goes to `optimize`."""
    from eros.pinch.analysis import analyse
    from eros.pinch.results import CaseTargets, Targets

    cases, by_name = operating_cases(source), {}
    findings = list(cases[0].network.findings)
    designs: Sequence[Design | None] = [None] * len(cases)
    if result is not None and (streams_only or not source.sheet.exchangers):
        message = "There is no network to compare with the targets."
        raise invalid("bad-option", Place("--result"), message, "Leave out --result, or --streams-only.")
    if result is not None:
        designs = _designs(cases, *_stored(result, source.sheet.units))
    elif source.sheet.exchangers and not streams_only:
        found = _optimised(source, search, findings)
        designs = _designs(cases, found, Place(source.file)) if found else designs
    remarks: dict[Finding, list[str | None]] = {}
    for case, design in zip(cases, designs):
        with naming(case.name):
            by_name[case.name], own = analyse(case.network, design, case.without)
        for finding in own:
            remarks.setdefault(finding, []).append(case.name)
    for finding, names in remarks.items():
        findings += [finding] if len(names) == len(cases) else [in_scenario(name, finding) for name in names]

    def mean(key: str) -> Any:
        values = [getattr(by_name[case.name], key) for case in cases]
        return None if None in values else sum(case.weight * value for case, value in zip(cases, values))

    whole = by_name.get(None) or CaseTargets(
        *map(mean, ("hot_utility", "cold_utility", "heat_recovery", "utility_cost"))
    )
    scenarios = {name: one for name, one in by_name.items() if name is not None}
    sheet = source.sheet
    return Targets(
        **vars(whole), status="solved", units=sheet.units, title=sheet.title, scenarios=scenarios, findings=findings
    )


def source_of(given: Files, settings: Settings, min_approach: float | str | None, units: str | None) -> Source:
    """One flowsheet, or one or more stream tables."""
    files, settings = paths_of(given), dict(settings or {})
    if len(files) > 1 or _is_table(files[0]):
        source = _as_source(files[0], _imported(files, min_approach, units))
        return changed(source, settings) if settings else source
    source = read(files[0], settings)
    if units is not None and units.upper() != source.sheet.units:
        message = f"The flowsheet is in {source.sheet.units} units, and its results are too."
        raise invalid("bad-option", Place("--units"), message, "Leave the option out: it is for stream tables.")
    if min_approach is None:
        return source
    return changed(source, {"min_approach": min_approach}, {"min_approach": Place("--min-approach")})


def _optimised(source: Source, search: Mapping[str, Any], findings: list[Finding]) -> Mapping[str, Any] | None:
    """The JSON of the cheapest design. The targets do not need one, so its absence is only a warning."""
    from eros.api.design import optimize_source

    try:
        found = optimize_source(source, **search)
    except InvalidInput as problem:
        if problem.findings[0].code == "bad-option":
            raise
        cause = problem.findings[0]
    else:
        if found.status in ("solved", "stopped"):
            findings += [replace(one, fix="Give it longer.") for one in found.findings if one.code == "stopped"]
            return found.to_dict()
        cause = found.findings[0]
    message = f"The network has no design to compare with the targets. {cause.message}"
    findings.append(warning("no-design", Place(cause.where), message, "`eros optimize` says more."))
    return None


def _stored(result: "FilePath | Result", units: str) -> tuple[Mapping[str, Any], Place]:
    from eros.pinch.design import mismatch
    from eros.solve.start import check_header, load_result

    if isinstance(result, str | os.PathLike):
        stored = load_result(place := Place(os.fspath(result)))
    else:
        stored, place = result.to_dict(), Place("result")
    if stored.get("status") in ("infeasible", "invalid", "failed"):
        raise mismatch(place, f"its status is `{stored['status']}`")
    check_header(stored, units, place)
    return stored, place


def _designs(cases: list[Case], stored: Mapping[str, Any], place: Place) -> "list[Design]":
    from eros.pinch.design import mismatch, read_design

    designs = []
    for case in cases:
        scenarios = stored.get("scenarios")
        own = stored if case.name is None else scenarios.get(case.name) if isinstance(scenarios, dict) else None
        if own is None:
            raise mismatch(place, f"it has no scenario {case.name}")
        with naming(case.name):
            designs.append(read_design(case.network, own, place))
    return designs
