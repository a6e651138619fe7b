"""Checking where the outputs go, before any work is done."""

import os
from collections.abc import Iterable, Mapping

from eros.api import FilePath
from eros.files import TABLE_SUFFIXES, obstacle
from eros.findings import Finding, Place, invalid, warning

_YAML = (".yaml", ".yml")
_SUFFIXES = {"a flowsheet": _YAML, "JSON": (".json",), "XLSX": (".xlsx", ".xlsm"), "CSV": (".csv", ".tsv", ".tab")}
_KNOWN = {*TABLE_SUFFIXES, *_YAML, ".json", ".html", ".htm", ".svg", ".pdf"}
_WRITERS = {".json": "--json", ".xlsx": "--xlsx", ".csv": "--csv", ".html": "`eros report`", ".svg": "`eros report`"}


def check_outputs(outputs: Mapping[str, FilePath | None], inputs: Iterable[object], force: bool) -> None:
    """`outputs` are by the option that names each. Of the `inputs`, only those that are paths count."""
    read, taken = [one for one in inputs if isinstance(one, str | os.PathLike)], list[str]()
    for option, given in outputs.items():
        if given is None:
            continue
        place = Place(f"{option} {(path := os.fspath(given))}")
        if cause := "Only --json can go to standard output." if path == "-" else obstacle(path):
            raise invalid("unwritable", place, cause, "Choose another path.")
        if any(is_same(path, other) for other in taken):
            raise invalid("overwrite", place, "Two outputs would go to this one file.", "Choose another path.")
        if not force and any(is_same(path, other) for other in read):
            raise invalid("overwrite", place, "This would write over an input.", "Choose another path, or add --force.")
        taken.append(path)


def is_misnamed(path: FilePath | None, kind: str) -> bool:
    return path is not None and _suffix(path) in _KNOWN and _suffix(path) not in _SUFFIXES[kind]


def check_name(option: str, path: FilePath | None, kind: str) -> None:
    """Programs go by a file's name, and a name of another format is often that of a file which is to be kept."""
    if path is not None and is_misnamed(path, kind):
        message, fix = f"It writes {kind}, but the name ends in {_suffix(path)}.", f"End it in {_SUFFIXES[kind][0]}."
        if writer := _WRITERS.get(_suffix(path)):
            fix += f" A {_suffix(path)} file comes from {writer}."
        raise invalid("bad-option", Place(f"{option} {os.fspath(path)}"), message, fix)


def _suffix(path: FilePath) -> str:
    return os.path.splitext(path)[1].lower()


def is_same(first: FilePath, second: FilePath) -> bool:
    both_exist = os.path.exists(first) and os.path.exists(second)
    return os.path.samefile(first, second) if both_exist else os.path.realpath(first) == os.path.realpath(second)


def stale(option: str, path: FilePath) -> Finding:
    message = "This run did not write the file, so what it holds is from before."
    return warning("stale", Place(f"{option} {os.fspath(path)}"), message, "Do not take it for this run's outcome.")


def left_from_before(option: str, paths: Iterable[FilePath | None]) -> list[Finding]:
    """A warning for each of these unwritten outputs that exists."""
    return [stale(option, path) for path in paths if path is not None and os.path.isfile(path)]
