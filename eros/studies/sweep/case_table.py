"""A table of cases: a path at the head of each column, and a case in each row."""

import os
import re
from collections.abc import Callable

from eros.findings import Place, invalid, listing
from eros.flowsheet.numbers import UNSIGNED, Mistake
from eros.flowsheet.quantities import kinds_of
from eros.tables.cells import Row, Sheet, read_sheets

_NAMES = ("case", "name")
_REMARKS = ("comment", "comments", "description", "note", "notes", "remark", "remarks")
_TITLE_ROWS = 20  # that may stand above the header
_LAYOUT = "Put a path such as H1.t_in at the head of each column, and a case in each row below."

Case = tuple[str | None, dict[str, object], Place]


def read_cases(
    path: str | os.PathLike[str], is_path: Callable[[str], bool]
) -> tuple[list[tuple[str, Place]], list[Case]]:
    """The paths, and each case's name, settings and place. An empty cell leaves its input as the flowsheet has it."""
    sheet, header = _header(os.fspath(path), is_path)
    heads = {column: _head(cell) for column, cell in enumerate(header.cells) if cell}
    naming = next((column for column, (head, _) in heads.items() if head.lower() in _NAMES), None)
    inputs = {column: head for column, head in heads.items() if head[0].lower() not in _NAMES + _REMARKS}
    rows = [row for row in sheet.rows[sheet.rows.index(header) + 1 :] if not _is_comment(row)]
    if rows and naming is not None and rows[-1].cell(naming).lower().rstrip(":") in ("total", "totals", "sum"):
        rows.pop()
    if rows and all(map(_is_unit, rows[0].cells)) and (naming is None or rows[0].cell(naming) in ("", "-")):
        units, *rows = rows
        inputs = {column: (head, unit or units.cell(column).strip("[()]")) for column, (head, unit) in inputs.items()}
    cases: list[Case] = []
    for row in rows:
        if stray := next((cell for column, cell in enumerate(row.cells) if cell and column not in heads), None):
            fix = "Give its column a path, or delete it. Between commas, write numbers with a decimal point."
            raise invalid("bad-table", sheet.place(row), f"`{stray[:40]}` is in a column with no head.", fix)
        settings = {head[0]: _value(sheet, row, column, *head) for column, head in inputs.items() if row.cell(column)}
        cases.append((None if naming is None else str(row.cell(naming)) or None, settings, sheet.place(row)))
    if not cases or not inputs:
        raise invalid("bad-table", sheet.place(header), "The table has no cases.", _LAYOUT)
    return [(head, sheet.place(header)) for head, _ in inputs.values()], cases


def _is_comment(row: Row) -> bool:
    return len(row.cells) == 1 and row.cells[0].startswith(("# ", "```"))


def _is_unit(cell: str) -> bool:
    """Not a number with a unit, nor a name such as H1, which also spells an hour."""
    unit = cell.strip("[()]")
    return unit in ("", "-") or (not re.match(r"[-+]?[\d.]|[A-Z]\d+$", unit) and bool(kinds_of(unit)))


def _head(cell: str) -> tuple[str, str]:
    """The path and the unit of `H1.t_in [K]`."""
    parts = re.fullmatch(r"(.+?) ?(?:\[([^.]*)\]|\(([^.]*)\))", cell)
    return (parts[1], (parts[2] or parts[3] or "").strip()) if parts else (str(cell), "")


def _header(file: str, is_path: Callable[[str], bool]) -> tuple[Sheet, Row]:
    """The row that names the most inputs. Failing that the likeliest one, so that its mistakes are reported."""

    def inputs(row: Row) -> int:
        """A title such as `Scenarios` is a path too, but counts for less than one with a dot or an underscore."""
        heads = (_head(cell)[0] for cell in row.cells[:20] if re.search(r"[^\W\d]", cell))
        return sum(1 + bool(re.search("[._]", head)) for head in heads if is_path(head))

    sheets = [sheet for sheet in read_sheets(file) if sheet.rows and not sheet.is_hidden]
    if not sheets:
        raise invalid("empty", Place(file), "The table is empty.", _LAYOUT)
    found = [(sheet, row) for sheet in sheets if inputs(row := max(sheet.rows[:_TITLE_ROWS], key=inputs))]
    if len(found) > 1:
        message = f"There are cases on several sheets: {listing(sheet.name for sheet, _ in found)}."
        raise invalid("bad-table", Place(file), message, "Hide or delete all but one, or save that one as CSV.")
    return found[0] if found else (sheets[0], max(sheets[0].rows[:_TITLE_ROWS], key=lambda row: len(row.cells)))


def _value(sheet: Sheet, row: Row, column: int, path: str, unit: str) -> object:
    cell = row.cell(column)
    try:
        text = str(sheet.number(cell) if cell.startswith("=") else sheet.plain(cell))
    except Mistake as mistake:
        raise invalid("bad-value", sheet.place(row), f"{path} {mistake.cause}.", mistake.fix) from None
    return f"{text} {unit}" if unit not in ("", "-") and re.fullmatch(f"[-+]?{UNSIGNED}", text) else text
