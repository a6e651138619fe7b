"""The SVG of each symbol. Colour only repeats what a shape says."""

from collections.abc import Sequence
from html import escape
from math import dist

from eros.figures import svg
from eros.figures.grid.layout import RADIUS
from eros.figures.grid.text import Label
from eros.figures.svg import HOT, INK, MUTED, Pixel, element, pair, through, tooltip

_OWNED, _BAND = "#c0c0c0", "#f0c040"
_CORNER = 5
_IDLE = "3 2.5"


def towards(start: Pixel, end: Pixel, length: float) -> Pixel:
    share = length / dist(start, end)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _course(points: Sequence[Pixel]) -> str:
    """Round corners tell a line that turns from two that cross."""
    course = f"M{pair(points[0])}"
    for before, corner, after in zip(points, points[1:], points[2:]):
        entry, leaving = (towards(corner, end, min(_CORNER, dist(corner, end) / 2)) for end in (before, after))
        course += f"L{pair(entry)}Q{pair(corner)} {pair(leaving)}"
    return f"{course}L{pair(points[-1])}"


def _line(course: str, colour: str, width: float, dashes: str | None = None) -> str:
    return element("path", d=course, fill="none", stroke=colour, stroke_width=width, stroke_dasharray=dashes)


def pipes(paths: Sequence[Sequence[Pixel]], colour: str, is_dry: bool = False) -> str:
    width, dashes = (1.5, "1.5 3") if is_dry else (1.8, None)
    return _line("".join(map(_course, paths)), colour, width, dashes) if paths else ""


def arrow(tip: Pixel, direction: float, colour: str) -> str:
    return element("path", d=f"M{pair(tip)}l{-9 if direction > 0 else 9} -4v8z", fill=colour)


def dot(point: Pixel, colour: str, name: str) -> str:
    return element("circle", tooltip(name), cx=point[0], cy=point[1], r=3, fill=colour)


def link(points: Sequence[Pixel], is_idle: bool, joins_parts: bool = False) -> str:
    colour, width, dashes = (MUTED, 1, _IDLE) if is_idle else (INK, 1.3, None)
    return _line(_course(points), colour, 3.5 if joins_parts else width, dashes)


def circle(point: Pixel, state: str = "new", is_idle: bool = False, sign: str = "") -> str:
    """What is owned is grey. An extension is a white ring around it."""
    x, y = point
    colour, width = (MUTED, 1) if is_idle and state != "existing" else (INK, 1.3)  # faint dashes are lost on grey
    outline = {"stroke": colour, "stroke_width": width, "stroke_dasharray": _IDLE if is_idle else None}
    fill = _OWNED if state == "existing" else "#fff"
    drawn = element("circle", "", cx=x, cy=y, r=RADIUS + (state == "extended"), fill=fill, **outline)
    if state == "extended":
        drawn += element("circle", cx=x, cy=y, r=RADIUS - 2, fill=_OWNED, stroke=INK, stroke_width=0.7)
    return drawn + svg.text(x, y + 4, sign, text_anchor="middle", font_weight="bold", fill=colour)


def alarm(point: Pixel) -> str:
    """A heavy ring for a circle to stand in."""
    return element("circle", cx=point[0], cy=point[1], r=RADIUS + 3.5, fill=HOT)


def box(left: float, top: float, right: float, bottom: float, fill: str, opacity: str | None = None) -> str:
    return element("rect", x=left, y=top, width=right - left, height=bottom - top, fill=fill, fill_opacity=opacity)


def block(left: float, top: float, right: float, bottom: float, tab: float, colour: str) -> str:
    """The ground of a part: a tint in a frame, with the full colour in the margin."""
    frame = through([(left, top), (right, top), (right, bottom), (left, bottom)]) + "z"
    ground = box(left, top, right, bottom, colour, "0.13") + box(left, top, left + tab, bottom, colour)
    return ground + _line(frame, MUTED, 0.7)


def pinch(left: float, right: float, top: float, bottom: float) -> str:
    band = box(left, top, right, bottom, _BAND, "0.16") if right > left else ""
    return band + _line(through(*([(x, top), (x, bottom)] for x in dict.fromkeys((left, right)))), INK, 1.3, "9 5")


def text(label: Label, colour: str | None = None) -> str:
    name, rest = (escape(part, quote=False) for part in label.text)
    if name and rest:
        # Isolated, so that a name in a right-to-left script does not change places with the number after it.
        rest = f"{element('tspan', name, font_weight='bold', unicode_bidi='isolate')} {rest}"
    anchor, weight = None if label.anchor == "start" else label.anchor, None if rest else "bold"
    return element("text", rest or name, x=label.x, y=label.y, text_anchor=anchor, fill=colour, font_weight=weight)
