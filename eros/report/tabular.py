"""Text tables that could go into a report as they are: units in the headers, and sensible digits."""

import io
from collections.abc import Iterable, Sequence
from math import floor, isfinite, log10
from typing import NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from eros.findings import printable

_PAD = "\u2800"  # a blank that rich does not strip from the end of a cell

Cell = str | float | None


class Table(NamedTuple):
    """A header is a name, with its unit after a line break."""

    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]


class Column(NamedTuple):
    header: str
    is_text: bool
    cells: list[str]


def decimals(value: float, digits: int) -> int:
    """How many decimals show this many significant figures."""
    return max(digits - 1 - floor(log10(abs(float(f"{value:.{digits}g}")))), 0) if value else 0


def numbers(values: Sequence[float | None], digits: int) -> list[str]:
    """With `digits` significant figures in the largest, and never fewer than three in any."""
    shared = decimals(max((abs(value) for value in values if value and isfinite(value)), default=0.0), digits)

    def text(value: float | None) -> str:
        if value is None or not isfinite(value):
            return "-"
        if not value:
            return "0"
        return f"{value:,.{max(shared, decimals(value, 3))}f}" if 1e-4 <= abs(value) < 1e15 else f"{value:.2e}"

    return list(map(text, values))


def _column(unit: str, cells: Sequence[Cell]) -> list[str]:
    """Degrees and percentages get one decimal, or two figures in a gap."""
    values = [cell for cell in cells if not isinstance(cell, str)]
    if unit in ("K", "°C", "°F", "%"):
        texts = [
            "-" if v is None else f"{v:.2g}" if 1e-4 <= abs(v) < 0.095 else f"{round(v, 1) + 0.0:.1f}" for v in values
        ]
    else:
        texts = numbers(values, 4)
    remaining = iter(texts)
    return [printable(cell) if isinstance(cell, str) else next(remaining) for cell in cells]


def _aligned(shown: list[str]) -> list[str]:
    """Numbers line up at their decimal points."""
    tails = [len(text) - len(text.partition(".")[0]) for text in shown]
    longest = max(tails)
    return [text + _PAD * (longest - tail) * text[-1].isdigit() for text, tail in zip(shown, tails)]


def _filled(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> list[tuple[str, Sequence[Cell]]]:
    return [(header, cells) for header, cells in zip(headers, zip(*rows)) if any(cell is not None for cell in cells)]


def _shown(header: str, cells: Sequence[Cell]) -> Column:
    is_text = "\n" not in header and all(isinstance(cell, str) for cell in cells)
    return Column(header, is_text, _column(header.partition("\n")[2], cells))


def columns(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> list[Column]:
    """The cells as they are shown. A column with nothing in it is left out."""
    return [_shown(header, cells) for header, cells in _filled(headers, rows)]


def table(headers: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """A header is a name, with its unit after a line break. A column with nothing in it is left out."""
    grid, texts = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True), []
    for header, cells in _filled(headers, rows):
        _, is_text, shown = _shown(header, cells)
        grid.add_column(Text(header), justify="left" if is_text else "right", no_wrap=True)
        texts.append(map(Text, shown if all(isinstance(cell, str) for cell in cells) else _aligned(shown)))
    for row in zip(*texts):
        grid.add_row(*row)
    sheet = io.StringIO()
    Console(
        file=sheet, width=1_000_000, color_system=None, force_terminal=False, force_jupyter=False, legacy_windows=False
    ).print(grid)
    return "\n".join(line.replace(_PAD, " ").rstrip() for line in sheet.getvalue().splitlines())


def page(title: str, *parts: str) -> str:
    return "\n\n".join(part for part in (printable(" ".join(title.split())), *parts) if part)
