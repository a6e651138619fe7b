"""Shapes and text as SVG. A drawing has no ids and no style sheet, so any number of them can share a page."""

from collections.abc import Sequence
from html import escape
from typing import NamedTuple

from eros.figures.measure import SIZE, shortened, text_width, wrapped
from eros.findings import printable
from eros.report.tabular import numbers

INK, MUTED, RULE, SHADE = "#1c2430", "#566070", "#dde1e6", "#eef1f4"
HOT, COLD = "#c0392b", "#1f66b0"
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


def amount(value: float, unit: str = "", digits: int = 4) -> str:
    """A number with its unit, which a line break does not part from it."""
    return f"{numbers([value], digits)[0]}\u00a0{unit}".rstrip()


def _value(value: object) -> str:
    return f"{value:z.1f}".removesuffix(".0") if isinstance(value, float) else escape(printable(str(value)))


def pair(point: Pixel) -> str:
    return f"{_value(point[0])},{_value(point[1])}"


def element(tag: str, inner: str = "", **attributes: object) -> str:
    """`inner` is markup. An underscore in the name of an attribute is a hyphen, and one that is None is left out."""
    opening = "".join(f' {key.replace("_", "-")}="{_value(v)}"' for key, v in attributes.items() if v is not None)
    return f"<{tag}{opening}>{inner}</{tag}>" if inner else f"<{tag}{opening}/>"


def text(x: float, y: float, words: str, **attributes: object) -> str:
    """`y` is the baseline."""
    return element("text", escape(printable(words), quote=False), x=x, y=y, **attributes) if words else ""


def tooltip(words: str) -> str:
    """What pointing at the element around it shows. It may have several lines."""
    return element("title", escape("\n".join(map(printable, words.split("\n"))), quote=False)) if words else ""


def name_text(x: float, y: float, name: str, width: float, size: float = SIZE, **attributes: object) -> str:
    """A name within a width. Where it is shortened, pointing at it shows all of it."""
    shown = shortened(name, width, size)
    drawn = text(x, y, shown, **attributes)
    return drawn if shown == printable(name) else element("g", tooltip(printable(name)) + drawn)


def through(*runs: Sequence[Pixel]) -> str:
    """The `d` of a path with a line through each run of points."""
    return "".join("M" + " ".join(map(pair, run)) for run in runs if run)


def heading(title: str, notes: Sequence[str], width: float) -> tuple[str, float]:
    """The title of a figure with the lines below it, and the height that they take."""
    titles = wrapped(title, width - 16, 1.15 * 14)
    lines = [line for note in notes if note for line in wrapped(note, width - 16)]
    below = 4 + 18 * len(titles)
    parts = [text(8, 20 + 18 * at, line, font_size=14, font_weight="bold") for at, line in enumerate(titles)]
    parts += [text(8, below + LINE * (at + 1), line, fill=MUTED) for at, line in enumerate(lines)]
    return "".join(parts), below + LINE * len(lines) + 8


def document(title: str, width: float, height: float, parts: Sequence[str], **attributes: object) -> str:
    """`attributes` add to the usual ones, or replace them."""
    width, height = round(width), round(height)
    usual = {"role": "img", "aria_label": title, "font_family": _FONT, "font_size": SIZE, "fill": INK}
    return element(
        "svg",
        element("rect", width="100%", height="100%", fill="#fff") + "".join(parts),
        xmlns="http://www.w3.org/2000/svg",
        width=width,
        height=height,
        viewBox=f"0 0 {width} {height}",
        **usual | attributes,
    )


def size_of(drawing: str) -> tuple[float, float]:
    *_, width, height = drawing.partition('viewBox="')[2].partition('"')[0].split()
    return float(width), float(height)


def with_banner(drawing: str, words: str) -> str:
    """A drawing under a line that must not get lost when it is passed on."""
    width, height = size_of(drawing)
    parts = [text(8, 20, words, fill=HOT, font_weight="bold"), element("g", drawing, transform="translate(0 28)")]
    return document(words, max(width, text_width(words, is_bold=True) + 16), height + 28, parts)


def titled(title: str, scenario: str | None) -> str:
    return title if scenario is None else f"{title}, scenario {scenario}"
