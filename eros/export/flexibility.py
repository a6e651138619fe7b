"""The tables of a flexibility study."""

from eros.export.table import Cell, Column, Line, Table, findings, summary
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    lines: list[Line] = []
    paths, units = list(data["nominal"]), data.get("input_units", {})
    points: list[list[Cell]] = [["nominal", None, *data["nominal"].values(), data["status"]]]
    if data["status"] != "failed":  # its index of 0 says nothing
        lines = [
            ("flexibility index" + ", at least" * data["capped"], data["index"], ""),
            ("proved lower bound", data["lower_bound"], ""),
            ("proved upper bound", data["upper_bound"], ""),
        ]
        point = "capped" if data["capped"] else "critical"
        points.append([point, data["index"], *map(data["critical"].get, paths), data["status"]])
    inputs = [Column(path, units.get(path, "")) for path in paths]
    return [
        summary(data, lines),
        Table("points", [Column("point"), Column("index"), *inputs, Column("result_status")], points),
        Table("binding", [Column("limit"), Column("meaning")], list(zip(data["limiting"], data["binding"]))),
        findings(data["findings"]),
    ]
