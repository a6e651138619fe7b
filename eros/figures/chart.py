"""A chart with two axes, whose lines differ by their dashes and marks, and whose labels keep clear of each other."""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from eros.figures.axes import Axis, Scale, scale
from eros.figures.measure import SIZE, text_width
from eros.figures.svg import (
    COLD,
    HOT,
    INK,
    LINE,
    MUTED,
    RULE,
    Box,
    Pixel,
    document,
    element,
    heading,
    name_text,
    text,
    through,
)

Point = tuple[float, float]  # in the units of the axes

_MARKS = {
    "circle": "m-3.5,0a3.5,3.5 0 1 0 7,0a3.5,3.5 0 1 0-7,0",
    "square": "m-3,-3h6v6h-6z",
    "triangle": "m0,-4l4,7h-8z",
    "diamond": "m0,-4.5l4.5,4.5-4.5,4.5-4.5,-4.5z",
    "cross": "m-4,-4l8,8m0,-8l-8,8",
}
_MOST_MARKS = 60  # on one line
_SAMPLE = 30  # the length of a line in the legend


class Style(NamedTuple):
    """Without a `width` there is no line, but only marks."""

    colour: str = INK
    dashes: str | None = None
    mark: str | None = None
    is_hollow: bool = False
    width: float = 2


HOT_LINE, COLD_LINE = Style(HOT), Style(COLD, "7 3")
SERIES = (
    Style(INK, None, "circle"),
    Style(COLD, "7 3", "square"),
    Style(HOT, "2 3", "triangle"),
    Style("#1e7a4c", "9 3 2 3", "diamond"),
    Style("#7a4bab", None, "square", True),
    Style("#a65f00", "7 3", "circle", True),
    Style("#0c7c88", "2 3", "diamond", True),
    Style(MUTED, "9 3 2 3", "triangle", True),
)


def _stroke(style: Style, runs: Sequence[Sequence[Pixel]]) -> str:
    line = marks = ""
    if style.width:
        look = {"stroke": style.colour, "stroke_width": style.width, "stroke_dasharray": style.dashes}
        line = element("path", "", d=through(*runs), fill="none", **look)
    is_crowded = style.width and sum(map(len, runs)) > _MOST_MARKS
    if style.mark and (points := dict.fromkeys(p for run in runs if len(run) == 1 or not is_crowded for p in run)):
        marks = _marks(style, list(points))
    return line + marks


def _marks(style: Style, points: Sequence[Pixel]) -> str:
    shapes = "".join(dict.fromkeys(through([point]) + _MARKS[str(style.mark)] for point in points))
    fill = "#fff" if style.is_hollow else style.colour
    return element("path", d=shapes, fill=fill, stroke=style.colour, stroke_width=1.5)


def _legend(entries: Sequence[tuple[str, Style]], top: float, width: float) -> tuple[str, float]:
    parts, x, y = [], 8.0, top + 8
    for name, style in entries:
        room = min(text_width(name), width - _SAMPLE - 24)
        if x > 8 and x + _SAMPLE + 6 + room > width - 8:
            x, y = 8.0, y + LINE + 2
        parts.append(_stroke(style._replace(mark=None), [[(x, y), (x + _SAMPLE, y)]]))
        parts.append(_marks(style, [(x + _SAMPLE / 2, y)]) if style.mark else "")
        parts.append(name_text(x + _SAMPLE + 6, y + 4, name, room))
        x += _SAMPLE + room + 18
    return "".join(parts), y + 10 if entries else top


def level_axis(across: Scale, plot: Box, width: float) -> str:
    """The rules, labels and title of the axis along the foot of a plot."""
    places = {plot.left + across.share(v) * (plot.right - plot.left): label for v, label in across.ticks.items()}
    labels = [text(x, plot.bottom + 20, label) for x, label in places.items()]
    middle = (plot.left + plot.right) / 2
    labels.append(name_text(middle, plot.bottom + 38, across.title, 2 * min(middle, width - middle) - 8))
    rules = through(*([(x, plot.top), (x, plot.bottom)] for x in places))
    return element("path", d=rules, stroke=RULE) + element("g", "".join(labels), text_anchor="middle")


def _crosses(box: Box, start: Pixel, end: Pixel) -> bool:
    """Whether a straight line passes through a box, by clipping it to one pair of sides after the other."""
    first, last = 0.0, 1.0
    for at, to, low, high in ((start[0], end[0], box.left, box.right), (start[1], end[1], box.top, box.bottom)):
        if at != to:
            enters, leaves = sorted(((low - at) / (to - at), (high - at) / (to - at)))
            first, last = max(first, enters), min(last, leaves)
        elif not low <= at <= high:
            return False
    return first <= last


class Chart:
    """Draw the lines first and the labels last, since a label avoids only what is there already."""

    def __init__(
        self,
        title: str,
        x: Axis,
        y: Axis,
        notes: Sequence[str] = (),
        legend: Sequence[tuple[str, Style]] = (),
        size: tuple[float, float] = (560, 420),
        inset: float = 0.0,
    ) -> None:
        """`inset` is room inside the plot, in pixels, before and after the range of `x`."""
        self.title, (self.width, height) = title, size
        head, top = heading(title, notes, self.width)
        key, top = _legend(legend, top, self.width)
        top += 10
        self.height = max(height, top + 0.45 * height + 44)
        self.up = scale(y, self.height - 44 - top, is_level=False)
        left = 36 + max(map(text_width, self.up.ticks.values()), default=0)
        across = scale(x, self.width - left - max(2 * inset + 8, 50), is_level=True)
        overhang = max(map(text_width, across.ticks.values()), default=0) / 2 + 4 - inset
        self.plot = Box(max(left, overhang), top, self.width - max(overhang, 8), self.height - 44)
        spare = (across.high - across.low) * inset / (self.plot.right - self.plot.left - 2 * inset)
        self.across = across._replace(low=across.low - spare, high=across.high + spare)
        self.below, self.parts = [head, key], list[str]()
        self.strokes, self.labels = list[tuple[Pixel, Pixel]](), list[Box]()

    def at(self, point: Point) -> Pixel:
        left, top, right, bottom = self.plot
        return left + self.across.share(point[0]) * (right - left), bottom - self.up.share(point[1]) * (bottom - top)

    def line(self, style: Style, *runs: Sequence[Point]) -> None:
        pixels = [list(map(self.at, run)) for run in runs if run]
        self.parts.append(_stroke(style, pixels) if pixels else "")
        self.strokes += [pair for run in pixels for pair in (pairwise(run) if style.width else zip(run, run))]

    def arrow(self, colour: str, start: Point, end: Point) -> None:
        """A head halfway between two points, which shows the direction of flow."""
        (x0, y0), (x1, y1) = self.at(start), self.at(end)
        if (length := abs(way := complex(x1 - x0, y1 - y0))) > 14:
            corners = (complex(x0 + x1, y0 + y1) / 2 + way / length * corner for corner in (6, -5 + 4.5j, -5 - 4.5j))
            self.parts.append(element("path", d=through([(z.real, z.imag) for z in corners]) + "z", fill=colour))

    def shade(self, colour: str, corners: Sequence[Point]) -> None:
        self.below.append(element("path", d=through(list(map(self.at, corners))) + "z", fill=colour))

    def label(self, point: Point, words: str, colour: str = INK, is_below: bool = False) -> None:
        """In the nearest free place, with a leader if that is far. With no room near, it is left out."""
        (x, y), way = self.at(point), 1 if is_below else -1
        sides = (0, way), (-1, way), (1, way), (1, 0), (-1, 0), (0, -way), (1, -way), (-1, -way)
        for distance, (right, down) in product(range(6, 120, 14), sides):
            near = x + right * distance, y + down * distance
            if any(_crosses(other, (x, y), near) for other in self.labels):
                continue
            if self._write(near, right, down, words, colour):
                if distance > 6:
                    self.parts.append(element("path", d=through([(x, y), near]), stroke=MUTED, stroke_width=0.7))
                    self.strokes.append(((x, y), near))
                return

    def beside(self, right: int, upper: tuple[Point, str, str], lower: tuple[Point, str, str]) -> None:
        """Two labels with their colours, in the inset to the right (1) or the left (-1), parted if they are close."""
        (x, high), (_, low) = self.at(upper[0]), self.at(lower[0])
        parting = max(LINE - 1 - (low - high), 0) / 2
        for y, (_, words, colour) in ((high - parting, upper), (low + parting, lower)):
            self.parts.append(text(x + 8 * right, y + 4, words, text_anchor=None if right > 0 else "end", fill=colour))

    def caption(self, point: Point, words: str) -> None:
        """Right on the point, if there is room."""
        self._write(self.at(point), 0, 0, words, MUTED)

    def _write(self, near: Pixel, right: int, down: int, words: str, colour: str) -> bool:
        width, plot = text_width(words), self.plot
        left, top = near[0] + (right - 1) * width / 2, near[1] + (down - 1) * LINE / 2
        box = Box(left, top, left + width, top + LINE)
        if not (
            plot.left < box.left and box.right < plot.right and plot.top - 6 < box.top and box.bottom < plot.bottom
        ):
            return False
        if any(map(box.meets, self.labels)) or any(_crosses(box, *stroke) for stroke in self.strokes):
            return False
        self.parts.append(text(near[0], top + SIZE, words, text_anchor=("end", "middle", None)[right + 1], fill=colour))
        self.labels.append(box)
        return True

    def svg(self) -> str:
        left, top, right, bottom = self.plot
        places = {self.at((0.0, value))[1]: label for value, label in self.up.ticks.items()}
        rules = element("path", d=through(*([(left, y), (right, y)] for y in places)), stroke=RULE)
        labels = element("g", "".join(text(left - 8, y + 4, label) for y, label in places.items()), text_anchor="end")
        middle = (top + bottom) / 2
        room = 2 * min(middle - top + 10, self.height - middle)
        title = name_text(-middle, 18, self.up.title, room, transform="rotate(-90)", text_anchor="middle")
        frame = element("path", d=through([(left, top), (left, bottom), (right, bottom)]), fill="none", stroke=MUTED)
        axes = [rules, level_axis(self.across, self.plot, self.width), labels, title, frame]
        return document(self.title, self.width, self.height, [*self.below, *axes, *self.parts])
