"""Flowsheets as the numerical tests use them: written to a file, turned into a model, or rated as designed."""

import copy
from pathlib import Path

import yaml

from eros.equations.build import build_model
from eros.flowsheet.read import read
from eros.flowsheet.resolve import resolve
from eros.procedure.diagnose import diagnose

FLOWSHEETS = Path(__file__).parents[1] / "flowsheets"
METHODS = ("auto", "sqp", "complex")
_UTILITIES = {
    "steam": "{t_in: 250, htc: 4, price: 100}",
    "water": "{t_in: 10, t_out: 20, htc: 2, price: 10}",
}


def write(folder, sheet, name="plant.yaml"):
    path = folder / name
    path.write_text(sheet if isinstance(sheet, str) else yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
    return path


def small(streams, exchangers, rest="", approach=10):
    """A flowsheet's text with `min_approach` on line 1, then one line for each stream, exchanger and further key.

    Streams begin on line 3. Every film coefficient is 1, so U is 0.5 between streams.
    """
    lines = [f"min_approach: {approach}", "streams:"]
    lines += [f"  {name}: {{htc: 1, {keys}}}" for name, keys in streams.items()]
    lines += [
        "exchangers:" if exchangers else "",
        *(f"  {name}: {{{keys}}}" for name, keys in exchangers.items()),
        rest,
    ]
    used = [f"{name}: {keys}" for name, keys in _UTILITIES.items() if name in "".join(exchangers.values())]
    if used and "utilities" not in rest:
        lines.append(f"utilities: {{{', '.join(used)}}}")
    return "\n".join([*lines, "cost: {coefficient: 600, exponent: 0.7}", ""])


def model_of(path):
    return diagnose(build_model(resolve(read(path, {})))[0]).model


def rated(sheet, result):
    """The flowsheet with the result's areas and splits fixed and its targets free."""
    sheet = copy.deepcopy(sheet)
    for stream in sheet["streams"].values():
        stream.pop("t_out")
    for name, row in result.exchangers.items():
        sheet["exchangers"][name]["area"] = row.area
    sheet["splitters"] = {name: {"flows": {}} for name in sheet["splitters"]}
    for segment in result.segments:
        if segment.from_ in sheet["splitters"]:
            sheet["splitters"][segment.from_]["flows"][segment.to] = segment.flow
    return sheet


def said(findings):
    """Each finding as its line, its message and its fix."""
    return [(int(finding.where.rpartition(":")[2]), finding.message, finding.fix) for finding in findings]
