"""The SVG of each symbol. Styles are attributes, which cannot leak into a page, and colour only repeats a shape."""

from collections.abc import Sequence
from html import escape
from math import dist

from eros.figures.grid.layout import RADIUS, Point
from eros.figures.grid.text import Label

HOT, COLD, INK, FAINT = "#c0392b", "#1f63b0", "#1a1a1a", "#666"
_OWNED, _BAND = "#c0c0c0", "#f0c040"
_CORNER = 5
_IDLE = ' stroke-dasharray="3 2.5"'


def number(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def _pair(point: Point) -> str:
    return f"{number(point[0])} {number(point[1])}"


def towards(start: Point, end: Point, length: float) -> Point:
    share = length / dist(start, end)
    return start[0] + (end[0] - start[0]) * share, start[1] + (end[1] - start[1]) * share


def _course(points: Sequence[Point]) -> str:
    """Round corners tell a line that turns from two that cross."""
    course = f"M{_pair(points[0])}"
    for before, corner, after in zip(points, points[1:], points[2:]):
        entry, leaving = (towards(corner, end, min(_CORNER, dist(corner, end) / 2)) for end in (before, after))
        course += f"L{_pair(entry)}Q{_pair(corner)} {_pair(leaving)}"
    return f"{course}L{_pair(points[-1])}"


def pipes(paths: Sequence[Sequence[Point]], colour: str, is_dry: bool = False) -> str:
    style = 'stroke-width="1.5" stroke-dasharray="1.5 3"' if is_dry else 'stroke-width="1.8"'
    return f'<path d="{"".join(map(_course, paths))}" fill="none" stroke="{colour}" {style}/>' if paths else ""


def arrow(tip: Point, direction: float, colour: str) -> str:
    back = -9 if direction > 0 else 9
    return f'<path d="M{_pair(tip)}l{back} -4v8z" fill="{colour}"/>'


def dot(point: Point, colour: str, title: str = "") -> str:
    inside = f"<title>{escape(title)}</title>" if title else ""
    return f'<circle cx="{number(point[0])}" cy="{number(point[1])}" r="3" fill="{colour}">{inside}</circle>'


def link(points: Sequence[Point], is_idle: bool) -> str:
    style = f'stroke="{FAINT}"{_IDLE}' if is_idle else f'stroke="{INK}" stroke-width="1.3"'
    return f'<path d="{_course(points)}" fill="none" {style}/>'


def circle(point: Point, state: str = "new", is_idle: bool = False, sign: str = "") -> str:
    """What is owned is grey. An extension is a white ring around it."""
    centre = f'cx="{number(point[0])}" cy="{number(point[1])}"'
    is_faint = is_idle and state != "existing"  # faint dashes would be lost on grey
    outline = (f'stroke="{FAINT}"' if is_faint else f'stroke="{INK}" stroke-width="1.3"') + _IDLE * is_idle
    radius = RADIUS + (state == "extended")
    svg = f'<circle {centre} r="{radius}" fill="{_OWNED if state == "existing" else "#fff"}" {outline}/>'
    if state == "extended":
        svg += f'<circle {centre} r="{RADIUS - 2}" fill="{_OWNED}" stroke="{INK}" stroke-width="0.7"/>'
    if sign:
        place = f'x="{number(point[0])}" y="{number(point[1] + 4)}" text-anchor="middle"'
        svg += f'<text {place} font-weight="bold" fill="{FAINT if is_faint else INK}">{sign}</text>'
    return svg


def box(left: float, top: float, right: float, bottom: float, fill: str, more: str = "") -> str:
    size = f'width="{number(right - left)}" height="{number(bottom - top)}"'
    return f'<rect x="{number(left)}" y="{number(top)}" {size} fill="{fill}"{more}/>'


def pinch(left: float, right: float, top: float, bottom: float) -> str:
    lines = "".join(_course([(x, top), (x, bottom)]) for x in dict.fromkeys((left, right)))
    band = box(left, top, right, bottom, _BAND, ' fill-opacity="0.16"') if right > left else ""
    return f'{band}<path d="{lines}" fill="none" stroke="{INK}" stroke-width="1.3" stroke-dasharray="9 5"/>'


def text(label: Label, colour: str = "") -> str:
    name, rest = (escape(part, quote=False) for part in label.text)
    style = (f' text-anchor="{label.anchor}"' if label.anchor != "start" else "") + f' fill="{colour}"' * bool(colour)
    if name and rest:
        # Isolated, so that a name in a right-to-left script does not change places with the number after it.
        rest = f'<tspan font-weight="bold" unicode-bidi="isolate">{name}</tspan> {rest}'
    elif name:
        style += ' font-weight="bold"'
    return f'<text x="{number(label.x)}" y="{number(label.y)}"{style}>{rest or name}</text>'
