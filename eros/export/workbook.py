"""Tables as an XLSX workbook, one to a sheet."""

import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from copy import copy
from functools import cache
from itertools import product
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from rich.cells import cell_len

from eros.export.table import Cell, Column, Table
from eros.files import unwritable, write_bytes
from eros.report.tabular import decimals

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_384  # that a sheet has room for, below its header
_WIDEST, _SHORT_HEADER, _WIDEST_HEADER, _WIDEST_FROZEN = 70, 16, 40, 60  # characters
_MARGIN = 3  # characters, for the indent and for bold type
_LINE, _MOST_LINES = 15, 27  # points, and how many lines the tallest row holds
_ROWS_MEASURED = 2000
_DIGITS = 5
# What XML cannot hold is spelt _xHHHH_ (ECMA-376, ST_Xstring), and so is the start of text that looks like that.
_UNSPELT = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(path: str | os.PathLike[str], tables: Iterable[Table]) -> None:
    """A table without rows gets no sheet."""
    book = Workbook(write_only=True)
    book.properties.creator = "eros"
    try:
        for page in (page for table in tables for page in _pages(table)):
            with closing(book.create_sheet(page.name)) as sheet:
                _fill(sheet, page)
        book.save(content := io.BytesIO())
    except OSError as problem:  # openpyxl keeps each sheet in a temporary file
        raise unwritable(path, problem) from None
    write_bytes(path, content.getvalue())


def _pages(table: Table) -> Iterator[Table]:
    """A table that is too long or too wide for a sheet goes on in further ones, each with the header and the labels."""
    labels = min(table.labels, MOST_COLUMNS // 2)
    room = MOST_COLUMNS - labels
    corners = product(range(0, len(table.rows), MOST_ROWS), range(labels, max(len(table.columns), labels + 1), room))
    for number, (top, left) in enumerate(corners, 1):
        columns = [*table.columns[:labels], *table.columns[left : left + room]]
        rows = table.rows[top : top + MOST_ROWS]
        if len(columns) < len(table.columns):
            rows = [[*row[:labels], *row[left : left + room]] for row in rows]
        yield Table(table.name + f" {number}" * (number > 1), columns, rows, labels)


def _number_format(value: float, least: int | None) -> tuple[str, int]:
    """The format, and the width that it takes. `least` are the decimals of the value's column, if it has one unit."""
    if value and not 1e-4 <= abs(value) < 1e15:
        return "0.00E+00", 9
    if least is None:
        least = 0 if isinstance(value, int) else decimals(value, _DIGITS)
    places = least if round(value, least) == value else max(least, decimals(value, 3))
    return "#,##0" + f".{'0' * places}" * bool(places), len(f"{value:,.{places}f}")


def _shared_decimals(cells: Sequence[Cell]) -> int:
    numbers = [abs(cell) for cell in cells if isinstance(cell, float)]
    return min(decimals(max(numbers), _DIGITS), 6) if numbers else 0


def _width(column: Column, cells: Sequence[Cell], least: int | None) -> int:
    widths = (cell_len(c) if isinstance(c, str) else _number_format(c, least)[1] for c in cells if c is not None)
    if (header := cell_len(column.header)) > _SHORT_HEADER:  # the unit goes on a line of its own
        header = max(cell_len(column.name), cell_len(column.unit) + 2)
    return max(min(max(widths, default=0), _WIDEST), min(header, _WIDEST_HEADER), 1) + _MARGIN


def _header_lines(column: Column, width: int) -> int:
    room = width - _MARGIN
    return 1 if cell_len(column.header) <= room else -(-cell_len(column.name) // room) + bool(column.unit)


def _fill(sheet: Any, table: Table) -> None:
    measured = list(zip(*table.rows[:_ROWS_MEASURED]))
    has_unit_column = any(column.name == "unit" for column in table.columns)
    least = [None if has_unit_column else _shared_decimals(cells) for cells in measured]
    widths = [_width(*column) for column in zip(table.columns, measured, least)]
    for number, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(number)].width = width
    frozen = sum(sum(widths[:count]) <= _WIDEST_FROZEN for count in range(1, table.labels + 1))
    sheet.freeze_panes = f"{get_column_letter(frozen + 1)}2"
    if has_filters := table.name != "summary":
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(widths))}{len(table.rows) + 1}"
    sheet.sheet_properties.pageSetUpPr.fitToPage, sheet.page_setup.fitToHeight = len(widths) <= 24, 0
    sheet.page_setup.orientation, sheet.print_title_rows = "landscape", "1:1"

    @cache
    def style(number_format: str, side: str, is_header: bool, is_quoted: bool) -> Any:
        """Made once, since openpyxl takes longer to look a style up than to write the cell."""
        model: Any = WriteOnlyCell(sheet)
        model.number_format, model.quotePrefix = number_format, is_quoted
        model.alignment = Alignment(side, "top", wrap_text=number_format == "General", indent=int(side == "left"))
        if is_header:
            model.font = Font(name="Calibri", size=11, bold=True)
            model.fill = PatternFill("solid", fgColor="DDE5EE")
        return model._style

    def cell(value: Cell, places: int | None, side: str, is_header: bool = False) -> Any:
        if value is None or value == "":
            return None
        made: Any = WriteOnlyCell(sheet)
        # Left to itself, openpyxl takes `=1+1` for a formula and `#N/A` for an error, and drops a number's 17th digit.
        if isinstance(value, str):
            made.value, made.data_type = _UNSPELT.sub(lambda found: f"_x{ord(found[0]):04X}_", value), "s"
            is_quoted = not value[0].isalpha()  # so that it is still text after someone has edited the cell
            made._style = copy(style("General", side, is_header, is_quoted))
        else:
            made.value, made.data_type = str(value), "n"
            made._style = copy(style(_number_format(value, places)[0], side, False, False))
        return made

    sides = ["left" if any(value and isinstance(value, str) for value in cells) else "right" for cells in measured]
    # The filters' buttons get a line of their own, so that they cover no unit.
    sheet.row_dimensions[1].height = _LINE * (max(map(_header_lines, table.columns, widths)) + has_filters)
    sheet.append([cell(column.header, None, side, is_header=True) for column, side in zip(table.columns, sides)])
    for number, row in enumerate(table.rows, 2):
        if (longest := max((len(value) for value in row if isinstance(value, str)), default=0)) > _WIDEST:
            sheet.row_dimensions[number].height = _LINE * min(-(-longest // _WIDEST), _MOST_LINES)
        sheet.append(list(map(cell, row, least, sides)))
