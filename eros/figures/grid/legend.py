"""The key under the diagram, with only the symbols that it uses."""

from collections.abc import Callable, Iterator
from functools import partial

from eros.figures.grid import marks
from eros.figures.grid.content import Content
from eros.figures.grid.layout import MARGIN, Layout
from eros.figures.grid.text import BINDS, BROKEN, VAPOUR, Label, Text, shortened
from eros.figures.svg import COLD, HOT, MUTED, Pixel, element, pair

_SYMBOL, _BETWEEN, _LINE = 26, 12, 24
_LONGEST_SCENARIO = 24  # characters
Symbol = Callable[[Pixel], str]


def legend(content: Content, layout: Layout, scenario: str | None, top: float) -> tuple[str, float]:
    """The SVG, and the y at which it ends."""
    parts, x, y = [], float(MARGIN), top + _LINE / 2
    for symbol, words in _entries(content, layout, scenario):
        text, indent = Text(rest=words), _SYMBOL + 4 if symbol else 0
        if x > MARGIN and x + indent + text.width > layout.width - MARGIN:
            x, y = MARGIN, y + _LINE
        parts += [symbol((x + _SYMBOL / 2, y)) if symbol else "", marks.text(Label(x + indent, y + 4, "start", text))]
        x += indent + text.width + _BETWEEN
    return "".join(parts), y + _LINE / 2


def _stream(point: Pixel, direction: int) -> str:
    (x, y), colour, half = point, HOT if direction > 0 else COLD, direction * _SYMBOL / 2
    return marks.pipes([[(x - half, y), (x + half / 2, y)]], colour) + marks.arrow((x + half, y), direction, colour)


def _dry(point: Pixel) -> str:
    x, y = point
    return marks.pipes([[(x - _SYMBOL / 2, y), (x + _SYMBOL / 2, y)]], MUTED, is_dry=True)


def _between_parts(point: Pixel) -> str:
    x, y = point
    return marks.link([(x, y - 9), (x, y + 9)], False, joins_parts=True)


def _match(point: Pixel) -> str:
    ends = [(0.0, -13.0), (0.0, 13.0)]
    drawn = marks.link(ends, False) + "".join(map(marks.circle, ends))
    return element("g", drawn, transform=f"translate({pair(point)}) scale(0.5)")


def _band(point: Pixel) -> str:
    x, y = point
    return marks.pinch(x - 8, x + 8, y - 11, y + 11)


def _entries(content: Content, layout: Layout, scenario: str | None) -> Iterator[tuple[Symbol | None, str]]:
    rows, units, system = content.rows.values(), content.units.values(), content.network.units
    steps = [step for row in rows for step in row.steps.values()]
    states, letters = {unit.state for unit in units}, {unit.letter for unit in units}
    signs = {circle.sign for unit in units for circle in unit.circles}
    states_shown = [*(step.temperature for step in steps), *(text for row in rows for text in (row.inlet, row.outlet))]
    entries: list[tuple[bool, Symbol | None, str]] = [
        (any(row.is_hot for row in rows), partial(_stream, direction=1), "hot stream"),
        (not all(row.is_hot for row in rows), partial(_stream, direction=-1), "cold stream"),
        ("" in letters, _match, "match"),
        (any(map(content.is_link, units)), _between_parts, "link between parts"),
        ("H" in letters, partial(marks.circle, sign="H"), "heater"),
        ("C" in letters, partial(marks.circle, sign="C"), "cooler"),
        ("+" in signs, partial(marks.circle, sign="+"), "is heated"),
        ("−" in signs, partial(marks.circle, sign="−"), "is cooled"),
        ("new" in states and len(states) > 1, marks.circle, "new"),
        ("existing" in states, partial(marks.circle, state="existing"), "existing"),
        ("extended" in states, partial(marks.circle, state="extended"), "existing, with area added"),
        (any(unit.is_idle for unit in units), partial(marks.circle, is_idle=True), "idle"),
        (any(step.is_dry for step in steps), _dry, "no flow"),
        (any(band.right > band.left for band in layout.bands), _band, "units that span the pinch"),
        (any(BINDS in "".join(label.text) for label in layout.labels), None, f"{BINDS} at a limit"),
        (any(BROKEN in "".join(label.text) for label in layout.labels), None, f"{BROKEN} breaks a limit"),
        (any(step.flow for step in steps), None, f"[ ] {content.flow_heading.replace('Flow', 'flow')} of a branch"),
        (any(VAPOUR in text for text in states_shown), None, "x: vapour fraction"),
        (True, None, f"Temperatures in {system.temperature}, duties in {system.duty}"),
        (scenario is not None, None, f"Scenario {shortened(scenario or '', _LONGEST_SCENARIO)}"),
    ]
    return ((symbol, words) for is_used, symbol, words in entries if is_used)
