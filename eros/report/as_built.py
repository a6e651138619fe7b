"""A design as a flowsheet of its own, ready to be operated."""

import yaml

from eros.flowsheet.plain import plain_sheet, rounded, set_guess
from eros.flowsheet.read import Source
from eros.report.results import Result


def as_built(source: Source, result: Result) -> str:
    """Everything is owned already, so areas become `existing_area`. Free values get the design's as their guesses.

    With scenarios, the guesses are those of the one that has most of the year.
    """
    sheet = plain_sheet(source)
    usual = max(result.scenarios.values(), key=lambda case: case.weight) if result.scenarios else result
    for name, row in usual.exchangers.items():
        set_guess(sheet["exchangers"][name], "duty", row.duty)
        area = result.equipment.get(name, row).area
        sheet["exchangers"][name]["existing_area"] = rounded(max(area, row.existing_area))
        counts = [case.exchangers[name].shells or 0 for case in result.scenarios.values() or [result]]
        if (built := sheet["exchangers"][name]).get("shells") == "auto" and any(counts):
            built["shells"] = max(counts)
    for name, stream in usual.streams.items():
        for key, value in (("flow", stream.flow), ("fcp", stream.flow), ("t_in", stream.t_in)):
            if key in sheet["streams"][name]:
                set_guess(sheet["streams"][name], key, value)
    for section in ("splitters", "mixers"):
        for junction in sheet.get(section, {}).values():
            junction.pop("cost", None)
    for segment in usual.segments:
        if segment.from_ in source.sheet.splitters:
            set_guess(sheet["splitters"][segment.from_].setdefault("flows", {}), segment.to, max(segment.flow, 0.0))
    return yaml.safe_dump(sheet, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
