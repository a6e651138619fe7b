"""The tables of a sweep."""

from collections import Counter

from eros.export.table import Cell, Column, Table, findings, summary, unit_of_key, units_of
from eros.report.results import Cost, Data
from eros.studies.solving import leaves
from eros.studies.sweep.grid import input_columns

_PARTS = ("cost", "equipment", "exchangers", "utilities", "scenarios")


def tables(data: Data) -> list[Table]:
    rows = data["rows"]
    counts = Counter(row["status"] for row in rows)
    lines = [("cases", data["count"], ""), *((f"{status} cases", count, "") for status, count in counts.items())]
    main = cases(data)
    labels, given = main.columns[: main.labels], [cells[: main.labels] for cells in main.rows]
    binding = [[*inputs, limit] for inputs, row in zip(given, rows) for limit in row["active"]]
    general = findings(data["findings"])
    said: list[list[Cell]] = [[*[None] * main.labels, *cells] for cells in general.rows]
    said += [[*inputs, *cells] for inputs, row in zip(given, rows) for cells in findings(row["findings"]).rows]
    return [
        summary(data, lines),
        main,
        Table("binding", [*labels, Column("limit")], binding, main.labels),
        Table("findings", [*labels, *general.columns], said, main.labels),
    ]


def cases(data: Data) -> Table:
    rows, units = data["rows"], units_of(data)
    inputs = input_columns(data["paths"], [row["name"] for row in rows], [row["inputs"] for row in rows])
    values = [dict(leaves({part: row[part] for part in _PARTS})) if row["cost"] else {} for row in rows]
    keys: dict[tuple[str, ...], None] = {("cost", part): None for part in Cost._fields}
    keys |= {key: None for numbers in values for key in numbers}
    columns = [
        *(Column(head, data.get("input_units", {}).get(head, "")) for head in inputs),
        Column("status"),
        *(Column(".".join(key), unit_of_key(key[-1], units)) for key in keys),
        Column("reason"),
    ]
    reasons = (" ".join(one["message"] for one in row["findings"] if one["severity"] == "error") for row in rows)
    cells = [
        [*given, row["status"], *map(numbers.get, keys), reason or None]
        for row, given, numbers, reason in zip(rows, zip(*inputs.values()), values, reasons)
    ]
    return Table("cases", columns, cells, len(inputs))
