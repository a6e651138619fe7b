"""The labels of a grid diagram, and their wording."""

from typing import Literal, NamedTuple

from eros.figures.measure import text_width
from eros.findings import printable
from eros.report.tabular import numbers

FONT_SIZE = 11
BINDS, BROKEN, VAPOUR = "▲", "✕", "x="


class Text(NamedTuple):
    """One line: a name, which is set in bold, and what follows it."""

    name: str = ""
    rest: str = ""

    @property
    def width(self) -> float:
        rest = f" {self.rest}" if self.name and self.rest else self.rest
        return text_width(self.name, FONT_SIZE, is_bold=True) + text_width(rest, FONT_SIZE)


class Label(NamedTuple):
    """`y` is the baseline. `owner` is the exchanger or the stream that the label belongs to, if any."""

    x: float
    y: float
    anchor: Literal["start", "middle", "end"]
    text: Text
    owner: str | None = None


def shortened(name: str, most: int) -> str:
    """A long name loses its middle, since names that begin alike mostly differ at the end."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - 1 - most // 3]}…{name[-(most // 3) :]}"


def amount(value: float | None) -> str:
    """A duty, a flow or an area, to at least three figures."""
    return _trimmed(numbers([value], 3)[0])


def degrees(value: float) -> str:
    return _trimmed(f"{round(value, 1) + 0.0:.1f}").replace("-", "−")


def _trimmed(number: str) -> str:
    return number.rstrip("0").rstrip(".") if "." in number and "e" not in number else number
