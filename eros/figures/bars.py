"""Level bars, each with its name before it and its value after it."""

from collections.abc import Sequence
from typing import NamedTuple

from eros.figures.axes import Axis, scale
from eros.figures.chart import level_axis
from eros.figures.measure import text_width
from eros.figures.svg import INK, MUTED, Box, document, element, heading, name_text, text, through

_WIDTH, _ROW, _BAR, _NAMES = 720, 21, 13, 270
DARK, LIGHT = "#35506e", "#c9d6e4"
_FILLS = (DARK, LIGHT, "#fff")  # these differ in grey too


class Bar(NamedTuple):
    """`parts` has a length for each of the chart's kinds. They are stacked, the negative ones to the left.

    A `fill` takes the place of the kinds' own.
    """

    name: str
    parts: Sequence[float]
    label: str
    fill: str | None = None


def bar_chart(title: str, notes: Sequence[str], measure: Axis, kinds: Sequence[str], bars: Sequence[Bar]) -> str:
    head, top = heading(title, notes, _WIDTH)
    parts, x = [head], 8.0
    if len(shown := [at for at in range(len(kinds)) if any(bar.parts[at] for bar in bars)]) > 1:
        for at in shown:
            parts += [block(x, x + 18, top + 8 - _BAR / 2, _BAR, _FILLS[at]), text(x + 24, top + 12, kinds[at])]
            x += text_width(kinds[at]) + 40
        top += 22
    left = min(max((text_width(bar.name) for bar in bars), default=0), _NAMES) + 18
    right = _WIDTH - max((text_width(bar.label) for bar in bars), default=0) - 24
    ends = [sum(part for part in bar.parts if (part > 0) == side) for bar in bars for side in (True, False)]
    across = scale(measure._replace(values=[0.0, *ends]), right - left, is_level=True)
    overhang = max(map(text_width, across.ticks.values()), default=0) / 2 + 4
    plot = Box(max(left, overhang), top + 4, min(right, _WIDTH - overhang), top + 10 + _ROW * len(bars))

    def place(value: float) -> float:
        return plot.left + across.share(value) * (plot.right - plot.left)

    parts.append(level_axis(across, plot, _WIDTH))
    for row, bar in enumerate(bars):
        y, reached = plot.top + 3 + _ROW * (row + 0.5), {True: 0.0, False: 0.0}
        for kind, part in enumerate(bar.parts):
            if part:
                start, reached[part > 0] = reached[part > 0], reached[part > 0] + part
                fill = bar.fill or _FILLS[kind]
                low, high = place(start + min(part, 0)), place(start + max(part, 0))
                parts.append(block(low, high, y - _BAR / 2, _BAR, fill))
        parts.append(name_text(plot.left - 8, y + 4, bar.name, _NAMES, text_anchor="end"))
        parts.append(text(_WIDTH - 8, y + 4, bar.label, text_anchor="end"))
    parts.append(element("path", d=through([(place(0), plot.top), (place(0), plot.bottom)]), stroke=MUTED))
    return document(title, _WIDTH, plot.bottom + 44, parts)


def block(left: float, right: float, top: float, height: float, fill: str) -> str:
    size = {"width": max(right - left, 0.5), "height": height}
    return element("rect", "", x=left, y=top, **size, fill=fill, stroke=INK, stroke_width=0.7)
