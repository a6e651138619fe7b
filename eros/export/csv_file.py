"""One table as CSV: UTF-8, with commas and decimal points."""

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from eros.export.table import Cell, Column, Table
from eros.files import is_device, write_text
from eros.findings import Place, invalid, printable

_MARK = "\ufeff"  # without which Excel reads anything but ASCII in the computer's own code page
_FORMULA = re.compile(r"\s*[-=+@＝＋－＠]")
# Some spreadsheets also part cells at a semicolon, and some keep `007` as text if it is in quotes.
_NEEDS_QUOTES = re.compile(r'[,;"]|^\s*[\d#]')


def _field(cell: Cell) -> str:
    """The `csv` module cannot quote one text and not another, so the quoting is done here."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell).removesuffix(".0")
    text = printable(cell)
    if _FORMULA.match(text):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _lines(rows: Iterable[Sequence[Cell]]) -> str:
    return "".join(",".join(map(_field, row)) + "\n" for row in rows)


def _header(columns: Sequence[Column], with_units: bool) -> str:
    return _lines([[column.header if with_units else column.name for column in columns]])


def _mark(text: str, with_units: bool) -> str:
    """A script finds bare headers by name. A degree sign in some message must not put a mark before the first one."""
    return "" if (text if with_units else re.sub("[°²×]", "", text)).isascii() else _MARK


def write_csv(path: str | os.PathLike[str], table: Table, with_units: bool = True) -> None:
    text = _header(table.columns, with_units) + _lines(table.rows)
    write_text(path, _mark(text, with_units) + text)


@contextmanager
def growing_csv(
    path: str, columns: Sequence[Column], with_units: bool, names: str
) -> Iterator[Callable[[Iterable[Sequence[Cell]]], None]]:
    """Rows go to PATH.part as they come, so memory stays flat, and that replaces the file at the end.

    `names` holds all the text that the rows may have, since the encoding must be marked before they come.
    """
    is_direct, target = is_device(path), os.path.realpath(path)
    part = path if is_direct else f"{target}.part"

    @contextmanager
    def explained() -> Iterator[None]:
        try:
            yield
        except OSError as problem:
            message = f"The file cannot be written: {problem.strerror}."
            raise invalid("unwritable", Place(f"--csv {path}"), message, "Choose another path.") from None

    def write(text: str) -> None:
        with explained():
            file.write(text)
            file.flush()

    with explained():
        file = open(part, "w", encoding="utf-8", newline="")  # noqa: SIM115
    try:
        header = _header(columns, with_units)
        write(_mark(header + names, with_units) + header)
        yield lambda rows: write(_lines(rows))
        with explained():
            file.close()
            if not is_direct:
                os.replace(part, target)
    finally:
        with suppress(OSError):
            file.close()
        if not is_direct:
            with suppress(OSError):
                os.remove(part)
