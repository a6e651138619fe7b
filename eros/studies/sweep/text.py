"""A sweep as text for a terminal, and its table of cases for the page too."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

from eros.findings import counted, listing, plural, printable
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.results import Cost
from eros.report.tabular import Cell, Table, page, table
from eros.studies.sweep.grid import input_columns
from eros.studies.sweep.results import Row, Sweep

_MOST_ROWS = 200  # on a terminal, where a file has them all
_MOST_AREAS = 8
_MOST_REASONS = 10

Column = list[Cell]


def cases_table(sweep: Sweep, most: int, units: Mapping[str, str]) -> Table:
    """The first `most` cases. `units` go into the heads of the inputs that are bare numbers."""
    rows = sweep.rows[:most]
    columns: dict[str, Column] = {"\nCase": [str(number) for number in range(1, len(rows) + 1)]}
    inputs = input_columns(sweep.paths, [row.name for row in sweep.rows], [row.inputs for row in sweep.rows])
    for head, cells in inputs.items():
        shown: Column = [
            quantity(cell, digits=8) if isinstance(cell, float) else cell or "-" for cell in cells[: len(rows)]
        ]
        unit = units.get(head) if not any(isinstance(cell, str) for cell in cells) else None
        header = f"{printable(head)}\n{unit}" if unit else f"\n{printable(head)}"
        columns["Name" if head == "case" else header] = shown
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
    return Table(list(columns), list(zip(*columns.values())))


def tally(rows: Sequence[Row]) -> str:
    """`3 solved and 1 infeasible`."""
    return listing(f"{count:,} {status}" for status, count in Counter(row.status for row in rows).items())


def with_cases(messages: Iterable[tuple[int, str]]) -> list[str]:
    """Each message once, after the numbers of the cases that have it."""
    cases: dict[str, list[str]] = {}
    for number, message in messages:
        cases.setdefault(message, []).append(str(number))
    return [f"{plural('Case', len(own))} {listing(own, most=6)}: {message}" for message, own in cases.items()]


def sweep_text(sweep: Sweep, is_in_file: bool) -> str:
    rows = sweep.rows[:_MOST_ROWS] if is_in_file else sweep.rows
    headline = f"{counted(sweep.count, 'case')}: {tally(sweep.rows)}."
    rest = f"{len(sweep.rows) - len(rows):,} more rows are in the file." * (len(rows) < len(sweep.rows))
    return page(
        sweep.title, headline, table(*cases_table(sweep, len(rows), sweep.input_units)), rest, _reasons(sweep.rows)
    )


def _reasons(rows: Sequence[Row]) -> str:
    """Those of cases without a design come first."""
    lines = with_cases(
        (number, str(finding))
        for severity in ("error", "warning")
        for number, row in enumerate(rows, 1)
        for finding in row.findings
        if finding.severity == severity
    )
    if len(lines) > _MOST_REASONS:
        lines[_MOST_REASONS:] = [f"{len(lines) - _MOST_REASONS:,} more messages are in the JSON."]
    return "\n".join(lines)
