"""The tables of a decomposition. A list of names takes a row for each, so that no cell outgrows a spreadsheet."""

from eros.export.table import Line, Table, findings, plain, summary, table_of
from eros.report.results import Data

_MEMBERS = {
    "streams": "stream",
    "exchangers": "exchanger",
    "splitters": "splitter",
    "mixers": "mixer",
    "utilities": "utility",
    "constraints": "constraint",
}


def tables(data: Data) -> list[Table]:
    parts, links = data["parts"], data["links"]
    lines: list[Line] = [
        ("method", data["method"], ""),
        *((key, len(data[key]), "") for key in ("parts", "links")),
        *((key, data[key], "") for key in ("modularity", "balance")),
    ]
    part_of = {stream: part["number"] for part in parts for stream in part["streams"]}
    members = [
        {"name": name, "kind": kind, "part": part["number"]}
        for part in parts
        for key, kind in _MEMBERS.items()
        for name in part[key]
    ]
    members += [{"name": link["name"], "kind": link["kind"], "part": "link"} for link in links]
    counts = [{**part, "part": part["number"], **{key: len(part[key]) for key in _MEMBERS}} for part in parts]
    ends = [{**link, "stream": stream, "part": part_of[stream]} for link in links for stream in link["streams"]]
    ties = [{**link, "scenario": scenario} for link in data["scenario_links"] for scenario in link["scenarios"]]
    return [
        summary(data, lines),
        table_of("members", plain("name", "kind", "part"), members),
        table_of("parts", plain("part", *_MEMBERS, "variables", "equations"), counts),
        table_of("links", plain("name", "kind", "stream", "part"), ends),
        table_of("scenario_links", plain("name", "kind", "scenario"), ties),
        findings(data["findings"]),
    ]
