"""A laid-out grid diagram as one SVG element."""

from collections import defaultdict
from collections.abc import Iterator

from eros.figures.grid import marks
from eros.figures.grid.content import Content, Row, Stop, Unit
from eros.figures.grid.layout import EDGE, MARGIN, Layout
from eros.figures.grid.legend import legend
from eros.figures.grid.text import FONT_SIZE, Label
from eros.figures.svg import COLD, HOT, MUTED, document, element, tooltip
from eros.findings import printable

_STRIPE = "#f5f6f7"


def draw(content: Content, layout: Layout, scenario: str | None) -> str:
    labels = defaultdict(list)
    for label in layout.labels:
        labels[label.owner].append(label)
    key, bottom = legend(content, layout, scenario, layout.bottom + (26 if layout.bands else 10))
    parts = [
        *_background(layout),
        *(marks.pinch(band.left, band.right, layout.top, layout.bottom) for band in layout.bands),
        *(_row(content, row, layout, labels[row.name]) for row in content.rows.values()),
        *(_unit(unit, layout, labels[unit.name], content.is_link(unit)) for unit in content.units.values()),
        *map(marks.text, labels[None]),
        key,
    ]
    title = f"Grid diagram: {content.network.title}".removesuffix(": ")
    look = {"role": "group", "font_size": FONT_SIZE, "text_rendering": "geometricPrecision"}
    return document(title, layout.width, bottom + MARGIN / 2, [f"\n{part}" for part in parts], **look)


def _background(layout: Layout) -> Iterator[str]:
    """Every other row is shaded. Parts are framed and numbered too, so they need no colour to be told apart."""
    right = layout.width - EDGE
    for top, end in list(layout.stripes.values())[::2]:
        yield marks.box(EDGE, top, right, end, _STRIPE)
    for part, top, end in layout.blocks:
        yield element("g", marks.block(EDGE, top, right, end, layout.tab, part.colour), data_part=part.number)


def _row(content: Content, row: Row, layout: Layout, labels: list[Label]) -> str:
    colour, paths = HOT if row.is_hot else COLD, dict(layout.paths[row.name])
    parts = []
    for link, path in paths.items():
        if link.target == "out":  # the line stops short, so that the arrow keeps its point
            parts.append(marks.arrow(path[-1], path[-1][0] - path[-2][0], colour))
            paths[link] = [*path[:-1], marks.towards(path[-1], path[-2], 6)]
    for link in layout.arrows[row.name]:
        *_, far, corner, _ = paths[link]
        parts.append(marks.arrow(marks.towards(corner, far, 9), corner[0] - far[0], colour))
    for is_dry in (True, False):
        own = [path for link, path in paths.items() if row.steps[link].is_dry == is_dry]
        parts.append(marks.pipes(own, colour, is_dry))
    for name in dict.fromkeys(link.source for link in paths):
        if name in content.network.splitters or name in content.network.mixers:
            parts.append(marks.dot(layout.points[Stop(row.name, name)], colour, printable(name)))
    parts += [marks.text(label, colour) for label in labels]
    return element("g", tooltip(row.details) + "".join(parts), data_stream=row.name)


def _unit(unit: Unit, layout: Layout, labels: list[Label], is_link: bool) -> str:
    parts = [tooltip(unit.details)]
    if unit.name in layout.links:
        parts.append(marks.link(layout.links[unit.name], unit.is_idle, is_link))
    parts += [marks.alarm(layout.points[each.stop]) for each in unit.circles if unit.is_broken]
    parts += [marks.circle(layout.points[each.stop], unit.state, unit.is_idle, each.sign) for each in unit.circles]
    parts += [marks.text(label, HOT if unit.is_broken else MUTED if unit.is_idle else None) for label in labels]
    return element("g", "".join(parts), data_exchanger=unit.name, tabindex=0)
