"""Finding flowsheets, and the results that are recorded beside them."""

import json
import os
import re
from collections.abc import Iterable, Iterator
from typing import Any

from eros.files import read_text, write_text
from eros.findings import InvalidInput, Place, invalid
from eros.report.results import RESULT_VERSION
from eros.studies.solving import Data, pruned

ENDING = ".recorded.json"
_DIGITS = 10  # fewer would let a rounded design break its limits; more would be noise in a diff
_RECORD_AGAIN = "Restore it from version control, or record it again with --update."

_EXCHANGER = ("hot", "cold", "duty", "area", "shells", "hot_in", "hot_out", "cold_in", "cold_out")
_DESIGN = {
    "exchangers": {"*": (*_EXCHANGER, "cost")},
    "segments": ("stream", "from", "to", "flow"),
    "streams": {"*": ("t_in", "t_out", "cost")},
    "utilities": {"*": ("duty", "cost")},
}
_RECORDED = {
    **dict.fromkeys(("eros", "status", "units", "cost")),
    **_DESIGN,
    "equipment": {"*": ("area", "cost")},
    "scenarios": {"*": _DESIGN | {"exchangers": {"*": _EXCHANGER}}},
}


def record_path(flowsheet: str) -> str:
    """Only `.yaml` is dropped, so that `a.yaml` and `a.yml` do not share a record."""
    return flowsheet.removesuffix(".yaml") + ENDING


def files_in(paths: Iterable[str]) -> dict[str, bool]:
    """The YAML files and the records in the folders, and the files that are named, with True for those."""
    found: dict[str, tuple[str, bool]] = {}
    for path in paths:
        is_named = not os.path.isdir(path)
        for file in [path] if is_named else _walk(path):
            # A link to a flowsheet has a record of its own.
            key = os.path.join(os.path.realpath(os.path.dirname(file)), os.path.basename(file))
            found[key] = file, is_named or found.get(key, ("", False))[1]
    return dict(found.values())


def _walk(folder: str) -> Iterator[str]:
    unreadable: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=unreadable.append):
        folders[:] = sorted(name for name in folders if name[0] != "." and not _is_environment(parent, name))
        wanted = (name for name in names if name.lower().endswith((".yaml", ".yml", ENDING)) and name[0] != ".")
        yield from (os.path.join(parent, name).removeprefix(f".{os.sep}") for name in sorted(wanted))
    yield from (problem.filename for problem in unreadable)  # to be reported, and not passed over


def _is_environment(*folder: str) -> bool:
    """A venv or a conda environment, which has the starter flowsheet of eros in it."""
    return any(os.path.exists(os.path.join(*folder, mark)) for mark in ("pyvenv.cfg", "conda-meta"))


def is_network(file: str) -> bool:
    """By its words alone, so that a flowsheet with a mistake in it is reported, and not taken for other YAML."""
    try:
        text = re.sub(r"(?m)^\s*#.*", "", read_text(file))
    except InvalidInput as problem:
        return problem.findings[0].code == "unreadable"
    keys = set(re.findall(r"""\b(exchangers|route|t_in)["']?[ \t]*:""", text.lower()))
    return "exchangers" in keys or keys == {"route", "t_in"}


def as_record(result: Data) -> Data:
    """Without timings, paths or wording, so that it changes only with the design."""

    def rounded(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: rounded(item) for key, item in data.items() if item is not None}
        if isinstance(data, list):
            return list(map(rounded, data))
        return float(f"{data:.{_DIGITS}g}") if isinstance(data, float) else data

    return {key: rounded(part) for key, part in pruned(result, _RECORDED).items() if part}


def write_record(path: str, record: Data) -> None:
    write_text(path, _laid_out(record, "") + "\n")


def _laid_out(data: Any, indent: str) -> str:
    """JSON with one exchanger or segment to a line, so that a diff shows whose numbers moved."""
    items = data.values() if isinstance(data, dict) else data if isinstance(data, list) else ()
    if indent and not any(isinstance(item, dict | list) for item in items):
        return json.dumps(data, ensure_ascii=False)
    is_list, inner = isinstance(data, list), f"{indent} "
    keys = [""] * len(data) if is_list else [f"{json.dumps(key, ensure_ascii=False)}: " for key in data]
    lines = ",\n".join(f"{inner}{key}{_laid_out(item, inner)}" for key, item in zip(keys, items))
    return f"[\n{lines}\n{indent}]" if is_list else f"{{\n{lines}\n{indent}}}"


def read_record(path: str) -> Data | None:
    """None if there is none. A whole result, as `optimize` writes it, will do too."""
    if not os.path.lexists(path):
        return None
    try:
        stored = json.loads(read_text(path))
    except json.JSONDecodeError as problem:
        message = f"The record is not valid JSON: {problem.msg}." if problem.doc.strip() else "The record is empty."
        raise invalid("bad-record", Place(path, problem.lineno), message, _RECORD_AGAIN) from None
    except (RecursionError, ValueError):
        stored = None
    version = stored.get("eros") if isinstance(stored, dict) else None
    if isinstance(version, int | float) and version > RESULT_VERSION:
        message = f"The record is in format {version}, and this eros reads up to format {RESULT_VERSION}."
        raise invalid("newer-format", Place(path), message, "Upgrade eros.")
    if version != RESULT_VERSION or not _is_result(stored):
        raise invalid("bad-record", Place(path), "This is not a recorded result, or it is damaged.", _RECORD_AGAIN)
    return as_record(stored)


def _is_result(stored: Data) -> bool:
    if not isinstance(stored.get("units"), str):
        return False
    if stored.get("status") == "infeasible":
        return not stored.get("cost")
    cost = stored.get("cost")
    return (
        stored.get("status") in ("solved", "stopped")
        and isinstance(cost, dict)
        and _fits(cost, ("total", "capital", "operating"))
        and cost.get("total") is not None
        and _fits(stored, {key: shape for key, shape in _RECORDED.items() if shape})
    )


def _fits(data: Any, shape: Any) -> bool:
    if not isinstance(data, dict):
        return False
    if isinstance(shape, tuple):
        return all(_is_plain(key, data.get(key)) for key in shape)
    if "*" in shape:
        return all(_fits(item, shape["*"]) for item in data.values())
    return all(
        isinstance(part, list) and all(_fits(item, inner) for item in part) if key == "segments" else _fits(part, inner)
        for key, inner in shape.items()
        if (part := data.get(key))
    )


def _is_plain(key: str, value: object) -> bool:
    if key in ("hot", "cold", "stream", "from", "to"):
        return isinstance(value, str)
    return value is None or (isinstance(value, int | float) and abs(value) < 1e300)
