"""A sweep as text for a terminal."""

from collections import Counter
from collections.abc import Mapping, Sequence

from eros.findings import listing, printable
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.results import Cost
from eros.studies.grid import with_unit
from eros.studies.results import Row, Sweep

_MOST_ROWS = 200  # on a terminal, where a file has them all
_MOST_AREAS = 8
_MOST_REASONS = 10

Column = list[str | float | None]


def input_columns(
    paths: Sequence[str], names: Sequence[str | None], inputs: Sequence[Mapping[str, float | str]]
) -> dict[str, Column]:
    """A unit that a whole column shares moves into its head, so that the cells are numbers."""
    columns: dict[str, Column] = {}
    if any(names):
        columns["case"] = [*names]
    for path in paths:
        cells: Column = [given.get(path) for given in inputs]
        parts = [with_unit(cell) for cell in cells]
        units = {part and part[1] for part, cell in zip(parts, cells) if cell is not None}
        if len(units) == 1 and (unit := units.pop()):
            path, cells = f"{path} [{unit}]", [part[0] if part else None for part in parts]
        columns[path] = cells
    return columns


def sweep_text(sweep: Sweep, is_in_file: bool) -> str:
    from eros.report.tabular import page, table

    rows = sweep.rows[:_MOST_ROWS] if is_in_file else sweep.rows
    columns: dict[str, Column] = {"\nCase": [str(number) for number in range(1, len(rows) + 1)]}
    inputs = input_columns(sweep.paths, [row.name for row in sweep.rows], [row.inputs for row in sweep.rows])
    for head, cells in inputs.items():
        shown: Column = [
            quantity(cell, digits=8) if isinstance(cell, float) else cell or "-" for cell in cells[: len(rows)]
        ]
        columns["Name" if head == "case" else f"\n{printable(head)}"] = shown
    columns["Status"] = [row.status for row in rows]
    for part in Cost._fields:
        columns[f"{part.capitalize()}\nper year"] = [getattr(row.cost, part, None) for row in rows]
    areas = [{name: unit["area"] for name, unit in (row.equipment or row.exchangers).items()} for row in rows]
    if len(names := dict.fromkeys(name for each in areas for name in each)) <= _MOST_AREAS:
        for name in names:
            head = f"{printable(name)}\n{UNIT_SYSTEMS[sweep.units].area}"
            columns[head] = [each.get(name) for each in areas]
    else:
        idle = [listing((name for name, area in each.items() if not area), most=6) for each in areas]
        columns["Idle"] = [names if any(idle) else None for names in idle]
    counts = Counter(row.status for row in sweep.rows)
    headline = f"{sweep.count:,} case{'s' * (sweep.count != 1)}: "
    headline += listing(f"{count:,} {status}" for status, count in counts.items()) + "."
    rest = f"{len(sweep.rows) - len(rows):,} more rows are in the file." * (len(rows) < len(sweep.rows))
    return page(sweep.title, headline, table(list(columns), zip(*columns.values())), rest, _reasons(sweep.rows))


def _reasons(rows: Sequence[Row]) -> str:
    """Each message once, with the cases that have it. Those of cases without a design come first."""
    cases: dict[str, list[str]] = {}
    for severity in ("error", "warning"):
        for number, row in enumerate(rows, 1):
            for finding in row.findings:
                if finding.severity == severity:
                    cases.setdefault(str(finding), []).append(str(number))
    lines = [f"Case{'s' * (len(numbers) > 1)} {listing(numbers, most=6)}: {text}" for text, numbers in cases.items()]
    if len(lines) > _MOST_REASONS:
        lines[_MOST_REASONS:] = [f"{len(lines) - _MOST_REASONS:,} more messages are in the JSON."]
    return "\n".join(lines)
