"""A design as a flowsheet that is tidy enough to edit by hand."""

from collections.abc import Collection
from typing import Any, NamedTuple

import yaml

from eros.flowsheet.cases import operating_cases
from eros.flowsheet.plain import Sheet
from eros.flowsheet.read import Source, from_data, from_text
from eros.report.tabular import numbers
from eros.synthesis.candidates import Candidate, Solved, as_written, optimised
from eros.synthesis.names import UNITS, with_tidy_names

HEADER = "# Written by `eros synthesize`"
_LISTS = ("streams", "utilities", *UNITS, "constraints", "scenarios", "uncertainty")
_LAST = (*_LISTS[:-1], "sizing", "shared", "uncertainty", "synthesis")
_ONE_LINE = 1 << 30  # columns


class Document(NamedTuple):
    """`design` has been worked out from this very `text`."""

    text: str
    source: Source
    design: Candidate


def document(design: Candidate, kept: Collection[str], file: str) -> Document | None:
    """The units that are not `kept` get their final names."""
    exact = Solved(design, operating_cases(from_data(design.sheet, file))).guessed(17)
    renamed = optimised(with_tidy_names(exact, design.flows, kept), file, None)
    final = (renamed and as_written(renamed, file)) or design
    header = f"{HEADER}, at a yearly cost of {numbers([final.cost], 6)[0]}.\n"
    header += "# Duties and fractions are guesses, so after an edit `eros optimize` finds them anew.\n"
    source = from_text(text := header + flowsheet_text(final.sheet), file)
    solved = optimised(final.sheet, file, None, source=source)
    return Document(text, source, solved.design) if solved else None


def flowsheet_text(sheet: Sheet) -> str:
    """One line for each unit and utility, and for each stream that is not split."""
    lines = []
    for key in (*(key for key in sheet if key not in _LAST), *(key for key in _LAST if sheet.get(key))):
        value = sheet[key]
        lines += [""] * (key in _LAST and key not in ("mixers", "sizing", "shared"))
        if key in ("splitters", "mixers") and not any(value.values()):
            lines.append(_line(key, list(value)))
        elif key not in _LISTS or isinstance(value, str):
            lines.append(_line(key, value))
        elif isinstance(value, list):
            lines += [f"{key}:", *(f"  - {_flow([item])[1:-1]}" for item in value)]
        else:
            lines += [f"{key}:", *(f"  {line}" for name, entry in value.items() for line in _entry(key, name, entry))]
    return "\n".join(lines) + "\n"


def _entry(section: str, name: str, entry: dict[str, Any]) -> list[str]:
    entry = {key: value for key, value in entry.items() if value != {} or section != "scenarios"}
    route = entry.get("route")
    if section != "streams" or not isinstance(route, list) or not route:
        return [_line(name, entry)]
    if len(route) == 1:
        return [_line(name, entry | {"route": route[0]})]
    own = (f"  {_line(key, value)}" for key, value in entry.items() if key != "route")
    return [f"{_flow([name])[1:-1]}:", *own, "  route:", *(f"    - {_flow([chain])[1:-1]}" for chain in route)]


def _line(key: str, value: Any) -> str:
    return f"{_flow([key])[1:-1]}: {_flow([value])[1:-1]}"


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _text(dumper: _Dumper, text: str) -> yaml.ScalarNode:
    """Only double quotes keep a line break on one line."""
    return dumper.represent_scalar("tag:yaml.org,2002:str", text, None if text.isprintable() else '"')


_Dumper.add_representer(str, _text)


def _flow(items: list[Any]) -> str:
    options: dict[str, Any] = {"default_flow_style": True, "sort_keys": False, "allow_unicode": True}
    return str(yaml.dump(items, None, _Dumper, width=_ONE_LINE, **options)).rstrip()
