"""Shapes and text as SVG. A drawing has no ids and no style sheet, so any number of them can share a page."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from eros.figures.grid.text import FONT_SIZE, Text
from eros.findings import printable
from eros.report.tabular import numbers

INK, MUTED, RULE, SHADE = "#1c2430", "#566070", "#dde1e6", "#eef1f4"
HOT, COLD = "#c0392b", "#1f66b0"
SIZE = 12.0  # of text, in pixels
LINE = 16.0  # from one line of text to the next
_FONT = "Arial,Helvetica,Liberation Sans,sans-serif"

Pixel = tuple[float, float]


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def meets(self, other: "Box") -> bool:
        return (
            self.left < other.right and other.left < self.right and self.top < other.bottom and other.top < self.bottom
        )


def text_width(words: str, size: float = SIZE) -> float:
    """Room enough in any common sans-serif font, since the reader's own is not known."""
    return Text(rest=printable(words)).width * size / FONT_SIZE


def shortened(words: str, width: float, size: float = SIZE) -> str:
    """With the middle left out where it is too wide, as names often differ only at their ends."""
    words, keep = printable(words), min(len(words), int(width / size * 3))
    shown = words
    while text_width(shown, size) > width and keep > 1:
        keep -= 1
        shown = f"{words[: keep - keep // 2]}…{words[len(words) - keep // 2 :]}"
    return shown


def wrapped(words: str, width: float, size: float = SIZE) -> list[str]:
    lines: list[str] = []
    for word in printable(words).split(" "):
        if lines and text_width(f"{lines[-1]} {word}", size) <= width:
            lines[-1] += f" {word}"
        else:
            lines.append(shortened(word, width, size))
    return lines


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """A number with its unit, which a line break does not part from it."""
    return f"{numbers([value], digits)[0]}\u00a0{unit}".rstrip()


def _value(value: object) -> str:
    return f"{round(value, 1) + 0.0:g}" if isinstance(value, float) else escape(str(value))


def element(tag: str, inner: str = "", **attributes: object) -> str:
    """`inner` is markup. An underscore in the name of an attribute is a hyphen, and one that is None is left out."""
    opening = "".join(f' {key.replace("_", "-")}="{_value(v)}"' for key, v in attributes.items() if v is not None)
    return f"<{tag}{opening}>{inner}</{tag}>" if inner else f"<{tag}{opening}/>"


def text(x: float, y: float, words: str, **attributes: object) -> str:
    """`y` is the baseline."""
    return element("text", escape(printable(words), quote=False), x=x, y=y, **attributes) if words else ""


def name_text(x: float, y: float, name: str, width: float, size: float = SIZE, **attributes: object) -> str:
    """A name within a width. Where it is shortened, pointing at it shows all of it."""
    shown = shortened(name, width, size)
    drawn = text(x, y, shown, **attributes)
    return drawn if shown == printable(name) else element("g", element("title", escape(printable(name))) + drawn)


def through(*runs: Sequence[Pixel]) -> str:
    """The `d` of a path with a line through each run of points."""
    return "".join("M" + " ".join(f"{_value(x)},{_value(y)}" for x, y in run) for run in runs if run)


def heading(title: str, notes: Sequence[str], width: float) -> tuple[str, float]:
    """The title of a figure with the lines below it, and the height that they take."""
    titles = wrapped(title, width - 16, 1.15 * 14)
    lines = [line for note in notes if note for line in wrapped(note, width - 16)]
    below = 4 + 18 * len(titles)
    parts = [text(8, 20 + 18 * at, line, font_size=14, font_weight="bold") for at, line in enumerate(titles)]
    parts += [text(8, below + LINE * (at + 1), line, fill=MUTED) for at, line in enumerate(lines)]
    return "".join(parts), below + LINE * len(lines) + 8


def document(title: str, width: float, height: float, parts: Sequence[str]) -> str:
    width, height = round(width), round(height)
    return element(
        "svg",
        element("rect", width="100%", height="100%", fill="#fff") + "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        role="img",
        aria_label=printable(title),
        font_family=_FONT,
        font_size=SIZE,
        fill=INK,
    )


def size_of(drawing: str) -> tuple[float, float]:
    *_, width, height = drawing.partition('viewBox="')[2].partition('"')[0].split()
    return float(width), float(height)


def with_banner(drawing: str, words: str) -> str:
    """A drawing under a line that must not get lost when it is passed on."""
    width, height = size_of(drawing)
    parts = [text(8, 20, words, fill=HOT, font_weight="bold"), element("g", drawing, transform="translate(0 28)")]
    return document(words, max(width, 1.2 * text_width(words) + 16), height + 28, parts)


def titled(title: str, scenario: str | None) -> str:
    return title if scenario is None else f"{title}, scenario {scenario}"
