"""A table of numbers and text, and the tables that every outcome has."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.report.results import Data

Cell = str | float | None
Line = tuple[str, Cell, str]  # of a summary: the quantity, its value and its unit

PER_YEAR, FRACTION = "per year", "fraction"
_FINDING = ("severity", "code", "where", "message", "fix")
_CAUTIONS = {
    "stopped": "The run was stopped early.",
    "violated": "NOT VALID: see the findings.",
    "infeasible": "NO VALID DESIGN EXISTS: see the findings.",
    "invalid": "THE INPUT IS WRONG: see the findings.",
    "failed": "NOTHING WAS FOUND: see the findings.",
}


class Column(NamedTuple):
    name: str
    unit: str = ""

    @property
    def header(self) -> str:
        return f"{self.name} [{self.unit}]" if self.unit else self.name


class Table(NamedTuple):
    """The first `labels` columns say what a row is about. Where rows differ in their unit, a column `unit` has it."""

    name: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    labels: int = 1


def table_of(name: str, columns: Mapping[str, str], records: Iterable[Data], labels: int = 1) -> Table:
    """`columns` maps the records' keys to their units. A key that a record lacks gives an empty cell."""
    rows = [[_cell(record.get(key)) for key in columns] for record in records]
    return Table(name, [Column(*column) for column in columns.items()], rows, labels)


def _cell(value: Any) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    cell: Cell = ", ".join(value) if isinstance(value, list) else value
    return None if cell == "" else cell


def plain(*keys: str) -> dict[str, str]:
    """Columns without a unit."""
    return dict.fromkeys(keys, "")


def named(label: str, entries: Data) -> list[Data]:
    """Records from a mapping by name, with the name under `label`."""
    return [{label: name, **entry} for name, entry in entries.items()]


def units_of(data: Data) -> Units:
    return UNIT_SYSTEMS[data["units"]]


def unit_of_key(key: str, units: Units) -> str:
    """The unit of a number in a result. That of a flow depends on its stream."""
    return {
        **dict.fromkeys(("cost", "total", "capital", "operating"), PER_YEAR),
        **dict.fromkeys(("area", "existing_area"), units.area),
        **dict.fromkeys(("hot_in", "hot_out", "cold_in", "cold_out", "t_in", "t_out", "t"), units.temperature),
        **dict.fromkeys(("approach", "log_mean"), units.difference),
        **{"duty": units.duty, "u": units.u, "vapor_fraction": FRACTION},
    }.get(key, "")


def summary(data: Data, lines: Iterable[Line] = (), caution: str | None = None) -> Table:
    """The title, the status and what is amiss, and then those of the lines that have a value."""
    errors, warnings = ([one for one in data["findings"] if one["severity"] == kind] for kind in ("error", "warning"))
    texts = [
        ("title", data.get("title")),
        ("status", data["status"]),
        ("caution", caution or _CAUTIONS.get(data["status"])),
        ("first error", errors[0]["message"] if errors else None),
        ("warnings", f"{len(warnings)}: see the findings." if warnings else None),
        ("units", data.get("units")),
    ]
    every = [*((name, text, "") for name, text in texts), *lines]
    rows = [[name, _cell(value), unit or None] for name, value, unit in every if _cell(value) is not None]
    return Table("summary", [Column("quantity"), Column("value"), Column("unit")], rows)


def findings(records: Iterable[Data], *labels: str) -> Table:
    """`labels` are further keys, which say what each finding belongs to."""
    return table_of("findings", plain(*labels, *_FINDING), records)
