"""Reading a flowsheet file as far as its schema, with each mistake traced to its line."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from eros.files import TABLE_SUFFIXES, read_decoded
from eros.findings import Finding, InvalidInput, Place, error, invalid, warning
from eros.flowsheet import schema
from eros.flowsheet.document import Path, Table, parse, place_of
from eros.flowsheet.limits import MAX_NAME, MAX_SCENARIOS, too_large
from eros.flowsheet.measures import in_own_units
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.paths import SECTIONS, label, locate
from eros.flowsheet.settings import normalise, placed, with_settings
from eros.flowsheet.values import key_fix

MAX_FINDINGS = 25
_STATUSES = ("solved", "stopped", "infeasible", "violated", "invalid", "failed")

_ENTRIES: dict[str, type[schema.Entry]] = {
    "streams": schema.StreamEntry,
    "utilities": schema.UtilityEntry,
    "exchangers": schema.ExchangerEntry,
    "splitters": schema.SplitterEntry,
    "mixers": schema.MixerEntry,
    "scenarios": schema.ScenarioEntry,
    "uncertainty": schema.UncertaintyEntry,
}
_PARTS: dict[str, type[schema.Entry]] = {
    "phases": schema.PhasesEntry,
    "fluid": schema.FluidEntry,
    "mixture": schema.MixtureEntry,
    "antoine": schema.AntoineEntry,
}


@dataclass(frozen=True)
class Source:
    """A flowsheet as typed, settings included."""

    file: str
    tree: Table
    sheet: schema.Flowsheet
    findings: tuple[Finding, ...] = ()

    def place(self, *path: str | int) -> Place:
        return place_of(self.tree, path, self.file)


def read(path: str | os.PathLike[str], settings: Mapping[str, object]) -> Source:
    if (file := os.fspath(path)).lower().endswith(TABLE_SUFFIXES) and os.path.isfile(file):
        fix = "For a table of streams, `eros synthesize` finds a network, and `eros import` makes a flowsheet to edit."
        raise invalid("not-a-flowsheet", Place(file), "This is a table, and not a flowsheet.", fix)
    text, is_guessed = read_decoded(path)
    try:
        source = _validated(file, with_settings(_tree(text, file), settings, {}), None)
    except InvalidInput as problem:
        if not is_guessed or all(finding.message.isascii() for finding in problem.findings):
            raise
        message = "The file is not UTF-8, so it was read as Windows-1252, which may have garbled this."
        raise InvalidInput(
            *problem.findings, warning("encoding", Place(file, 1), message, "Save it as UTF-8.")
        ) from None
    _check_paths(source)
    return replace(source, findings=_misspelt_by_code_page(source)) if is_guessed else source


def from_data(sheet: Mapping[str, Any], file: str) -> Source:
    """A flowsheet that eros has made, so that its places have no lines."""
    return _validated(file, normalise(placed(sheet, Place(file))), None)


def from_text(text: str, file: str) -> Source:
    """A flowsheet that eros is about to write to this file."""
    return _validated(file, _tree(text, file), None)


def _tree(text: str, file: str) -> Table:
    tree = parse(text, file)
    if tree is None:
        raise invalid("empty", Place(file, 1), "The file is empty.", "`eros init FILE` writes a starter flowsheet.")
    if not isinstance(tree, Table):
        message = "This is not a flowsheet: it has no keys such as `streams:`."
        raise invalid("not-a-flowsheet", Place(file, 1), message, "`eros init FILE` writes a starter flowsheet.")
    if tree.get("status") in _STATUSES and not tree.keys().isdisjoint(("eros", "findings")):
        message = "This is a result that eros wrote, and not a flowsheet."
        fix = "Give the flowsheet that it was made from. A result goes after --start, or --result of `eros report`."
        raise invalid("not-a-flowsheet", Place(file, 1), message, fix)
    tree = normalise(tree)
    if "feed" in tree and "streams" not in tree and not tree.keys().isdisjoint(("liquid", "gas", "solids")):
        message = "This is an equilibrium problem, not a flowsheet: it has a `feed` and no `streams`."
        raise invalid("not-a-flowsheet", tree.places["feed"], message, "Use `eros flash`.")
    return tree


def changed(source: Source, settings: Mapping[str, object], places: Mapping[str, Place] | None = None) -> Source:
    """The flowsheet with more settings. `places` says where each was typed, if not as a `--set` option."""
    tree = with_settings(source.tree, settings, places or {})
    return replace(_validated(source.file, tree, source), findings=source.findings)


def _validated(file: str, tree: Table, before: Source | None) -> Source:
    version = tree.get("eros")
    if isinstance(version, str) and re.fullmatch(r"\d+(\.\d+)?", version) and float(version) > schema.FORMAT_VERSION:
        message = f"The file is in format {version[:20]}, and this eros reads up to format {schema.FORMAT_VERSION}."
        raise invalid("newer-format", tree.places["eros"], message, "Upgrade eros.")
    _check_sizes(tree)
    converted = in_own_units(tree, file)
    try:
        sheet = schema.Flowsheet.model_validate(_reusing(converted, before) if before else converted)
    except ValidationError as problem:
        faults = sorted(problem.errors(), key=lambda fault: fault["type"] == "missing")[:MAX_FINDINGS]
        raise InvalidInput(*(_finding(fault, place_of(tree, fault["loc"], file)) for fault in faults)) from None
    return Source(file, tree, sheet)


def _reusing(tree: Table, before: Source) -> dict[str, Any]:
    """The tree, with each entry that is the very one that was validated before in its validated form."""
    reused = dict(tree)
    for section in _ENTRIES:
        if isinstance(typed := before.tree.get(section), Table) and isinstance(tree[section], Table):
            entries = getattr(before.sheet, section)
            reused[section] = {
                name: entries[name] if entry is typed.get(name) else entry for name, entry in tree[section].items()
            }
    return reused


def _check_sizes(tree: Table) -> None:
    if isinstance(scenarios := tree.get("scenarios"), Table) and len(scenarios) > MAX_SCENARIOS:
        raise too_large(tree.places["scenarios"], "The file", MAX_SCENARIOS, "scenarios", "Merge those that are alike.")
    for named in (tree[section] for section in SECTIONS if isinstance(tree.get(section), Table)):
        if len(name := max(named, key=len, default="")) > MAX_NAME:
            raise too_large(named.places[name], f"The name `{name[:20]}...`", MAX_NAME, "characters", "Shorten it.")


def _check_paths(source: Source) -> None:
    """Two spellings of one path would pass for two inputs."""
    sets = ((("scenarios", name, "set"), entry.set) for name, entry in source.sheet.scenarios.items())
    for above, paths in [(("uncertainty",), source.sheet.uncertainty), *sets]:
        seen: dict[Path, str] = {}
        for path in paths:
            if (first := seen.setdefault(locate(source.tree, path) or (path,), path)) != path:
                message = f"`{path}` is the same input as `{first}` ({source.place(*above, first).brief})."
                raise invalid("repeated", source.place(*above, path), message, "Delete one of them.")


def _misspelt_by_code_page(source: Source) -> tuple[Finding, ...]:
    """The code page changes no number, so it matters only where the title or a name has more than ASCII."""
    names = [(name, (section, name)) for section in SECTIONS for name in getattr(source.sheet, section)]
    for text, path in [(source.sheet.title, ("title",)), *names]:
        if not text.isascii():
            message = f"The file is not UTF-8, so it was read as Windows-1252, which gives `{text[:60]}`."
            return (warning("encoding", source.place(*path), message, "If that is misspelt, save the file as UTF-8."),)
    return ()


def _finding(fault: Any, place: Place) -> Finding:
    path, kind = fault["loc"], fault["type"]
    subject, owner, key = label(path), label(path[:-1]), str(path[-1])
    if isinstance(mistake := fault.get("ctx", {}).get("error"), Mistake):
        subject += f".{mistake.within}" * bool(mistake.within)
        return error("bad-value", place, f"{subject} {mistake.cause}.", mistake.fix)
    if kind == "missing":
        return error("missing-key", place, f"{owner} has no `{key}`.", f"Add `{key}:` with its value.")
    if kind == "extra_forbidden":
        return _unknown_key(path, fault["input"], place)
    if kind == "too_short":
        return error("bad-value", place, f"`{subject}` is empty.", "Add at least one entry.")
    fix = "Write `key: value` pairs, indented on the lines below it or inside { }."
    return error("bad-value", place, f"{subject} must be a mapping of keys to values.", fix)


def _unknown_key(path: Path, value: object, place: Place) -> Finding:
    owner, key = label(path[:-1]), str(path[-1])
    entry: type[schema.Entry] = schema.Flowsheet
    if len(path) == 3 and path[0] in _ENTRIES:
        entry = _ENTRIES[str(path[0])]
    elif len(path) == 6 and path[2] == "mixture":
        entry = schema.PairEntry if path[3] == "pairs" else schema.ComponentEntry
    elif len(path) > 1:
        entry = _PARTS.get(str(path[-2]), schema.CostEntry)
    fix = key_fix(key, entry.model_fields)
    if isinstance(value, Table) and not value.keys().isdisjoint(("t_in", "route", "hot", "cold")):
        fix = "If it is a stream, a utility or an exchanger, indent it like the others of its section."
    return error("unknown-key", place, f"{owner} has the unknown key `{key[:60]}`.", fix)
