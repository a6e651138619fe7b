"""Outcomes as tables, built from a command's JSON and written as a workbook or as CSV.

A new kind of outcome needs a line in `KINDS`, and a module of that name here with `tables(data: Data) -> list[Table]`.
Its command then takes `@export_options(KIND)`, and hands `exports` to `reporting` and `finish`.
"""

from typing import NamedTuple


class Kind(NamedTuple):
    """`key` is in the JSON of no kind that comes later. `tables` are all that it can have, the main one first."""

    key: str
    tables: tuple[str, ...]


_OF_A_RESULT = (
    *("exchangers", "summary", "equipment", "scenarios", "zones", "streams", "segments", "utilities"),
    *("binding", "findings"),
)
KINDS = {
    "sweep": Kind("rows", ("cases", "summary", "binding", "findings")),
    "flexibility": Kind("critical", ("points", "summary", "binding", "findings")),
    "reliability": Kind("causes", ("samples", "causes", "summary", "findings")),
    "sensitivity": Kind(
        "parameters", ("parameters", "model", "summary", "derivatives", "limits", "trials", "findings")
    ),
    "regression": Kind("cases", ("cases", "summary", "changes", "findings")),
    "targets": Kind(
        "hot_utility",
        ("targets", "summary", "utilities", "pinches", "cross_pinch", "composites", "grand_composite", "findings"),
    ),
    "flash": Kind("g_rt", ("phases", "summary", "species", "findings")),
    "decomposition": Kind("modularity", ("members", "summary", "parts", "links", "scenario_links", "findings")),
    "synthesis": Kind("designs", (*_OF_A_RESULT, "targets", "designs", "changes")),
    "result": Kind("cost", _OF_A_RESULT),
}
