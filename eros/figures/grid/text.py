"""Labels: their wording, and the room that they need in a font that is not known beforehand."""

from typing import Literal, NamedTuple
from unicodedata import category, east_asian_width, normalize

from eros.findings import printable
from eros.report.tabular import numbers

FONT_SIZE = 11
BINDS, VAPOUR = "▲", "x="
# In ems, and no less than in DejaVu Sans, which is the widest of the usual fallbacks for Arial.
_WIDTHS = {
    character: ems
    for characters, ems in (
        (" ,.:;'|ijlIJ·", 0.34),
        ("!()-/[\\]frt", 0.42),
        ('"*?_`csz', 0.55),
        ("$0123456789abdeghknopquvxy{}FLT°", 0.64),
        ("ABEKPSVXYZ", 0.69),
        ("&CDGHNOQRU", 0.79),
        ("#+<=>^~wM", 0.87),
    )
    for character in characters
}
_BOLD = 1.16


class Text(NamedTuple):
    """One line: a name, which is set in bold, and what follows it."""

    name: str = ""
    rest: str = ""

    @property
    def width(self) -> float:
        gap = _ems(" ") if self.name and self.rest else 0.0
        return FONT_SIZE * (_BOLD * sum(map(_ems, self.name)) + gap + sum(map(_ems, self.rest)))


class Label(NamedTuple):
    """`y` is the baseline. `owner` is the exchanger or the stream that the label belongs to, if any."""

    x: float
    y: float
    anchor: Literal["start", "middle", "end"]
    text: Text
    owner: str | None = None


def _ems(character: str) -> float:
    if known := _WIDTHS.get(normalize("NFD", character)[0]):
        return known
    if category(character) in ("Mn", "Me", "Cf"):
        return 0.0
    return 1.3 if category(character) == "So" and east_asian_width(character) == "W" else 1.0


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
