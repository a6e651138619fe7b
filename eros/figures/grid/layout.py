"""Coordinates for every line, circle and label.

The height is cut into strips: one along each level, and one for captions between every two. Each place claims some
width in the strips that its circles, upright lines and labels touch, and stands clear of the claims before it. So no
label can meet another, or a line.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from eros.figures.grid.branches import Branch, branches_of
from eros.figures.grid.content import Content, Part, Row, Stop, Unit
from eros.figures.grid.levels import BETWEEN_PARTS, CAPTION, OVER, UNDER, Levels, levels_of
from eros.figures.grid.order import Divide, Order, left_to_right
from eros.figures.grid.text import Label, Text, degrees
from eros.figures.svg import Pixel
from eros.flowsheet.network import Link

RADIUS, MARGIN, EDGE = 9, 12, 4
_CLEAR = 3  # on each side of a label
_LINK, _JUNCTION, _END, _PINCH = 10, 7, 22, 8  # beside these
_ARROW = 18
_LEAST_SPAN = 320  # a small network is stretched to this
_HEAD = -1  # the strip of the pinches' labels


class Band(NamedTuple):
    """A pinch. It is one line if nothing stands between its edges."""

    divide: Divide
    left: float
    right: float


@dataclass(frozen=True)
class Layout:
    """`paths` has each row's links in the direction of flow, and `links` the line between each match's circles.

    The links in `arrows` show their direction just before they turn to their mixer. `blocks` has the top and the
    bottom of each part, and `tab` the width of the margin that numbers them.
    """

    width: float
    top: float
    bottom: float
    points: dict[Stop, Pixel]
    paths: dict[str, dict[Link, list[Pixel]]]
    arrows: dict[str, list[Link]]
    links: dict[str, list[Pixel]]
    labels: list[Label]
    bands: list[Band]
    stripes: dict[str, tuple[float, float]]
    blocks: list[tuple[Part, float, float]]
    tab: float


@dataclass
class _Shape:
    """What hangs on one stop: the room that it needs to its left and right by strip, and labels with x from it."""

    claims: dict[int, tuple[float, float]] = field(default_factory=dict)
    labels: list[Label] = field(default_factory=list)

    def claim(self, strips: Iterable[int], left: float, right: float) -> None:
        for strip in strips:
            had = self.claims.get(strip)
            self.claims[strip] = (max(had[0], left), max(had[1], right)) if had else (left, right)

    def upright(self, one: int, other: int, room: float) -> None:
        self.claim(range(2 * min(one, other) + 1, 2 * max(one, other) + 2), room, room)

    def beside(
        self, level: int, y: float, offset: float, text: str = "", owner: str | None = None, least: float = 0.0
    ) -> None:
        """A label along a level, which begins `offset` to the right, or ends so far to the left."""
        room = abs(offset) + max(Text(rest=text).width, least) + _CLEAR
        self.claim([2 * level + 1], room * (offset < 0), room * (offset > 0))
        if text:
            self.labels.append(Label(offset, y, "start" if offset > 0 else "end", Text(rest=text), owner))

    def caption(self, level: int, y: float, is_over: bool, text: Text, owner: str, least: float = 0.0) -> None:
        room = max(text.width, least) / 2 + _CLEAR
        self.claim([2 * level + 2 * (not is_over)], room, room)
        self.labels.append(Label(0, y - OVER - 3 if is_over else y + UNDER + CAPTION - 3, "middle", text, owner))


def lay_out(content: Content) -> Layout:
    branches = {name: branches_of(row) for name, row in content.rows.items()}
    order = left_to_right(content, branches)
    levels = levels_of(content, branches, order)
    top, bottom = levels.y[0] - OVER - CAPTION, levels.y[-1] + UNDER + CAPTION
    shapes = _shapes(content, branches, order, levels)
    tab = max((Text(str(part.number)).width + 12 for part in content.parts.values()), default=0.0)
    start = tab + 2 * MARGIN + max(Text(row.title).width for row in content.rows.values())
    xs, end = _positions(order, shapes, start)
    flows = [Text(content.flow_heading), *(Text(rest=row.flow) for row in content.rows.values())]
    width = end + 2 * MARGIN + max(text.width for text in flows)

    labels = [label._replace(x=xs[stop] + label.x) for stop, shape in shapes.items() for label in shape.labels]
    labels.append(Label(width - MARGIN, top - 6, "end", flows[0]))
    stripes = {}
    for (name, row), flow in zip(content.rows.items(), flows[1:]):
        first, last = (levels.y[levels.of_row[name][index]] for index in (0, -1))
        labels.append(Label(tab + MARGIN, first + 4, "start", Text(row.title)))
        labels.append(Label(width - MARGIN, first + 4, "end", flow))
        if content.parts:
            labels.append(Label(EDGE + tab / 2, first + 4, "middle", Text(str(content.parts[name].number))))
        stripes[name] = first - OVER - CAPTION * row.is_hot, last + UNDER + CAPTION * (not row.is_hot)
    if content.parts:
        labels.append(Label(EDGE, top - 6, "start", Text("Part")))
    bands = [Band(divide, xs[divide.left], xs[divide.right]) for divide in order.divides]
    for band in bands:
        for y, text in zip((top - 6, bottom + 14), _pinch_labels(content, band.divide)):
            labels.append(Label((band.left + band.right) / 2, y, "middle", text))

    points = {stop: (xs[stop], levels.y[level]) for stop, level in levels.of_stop.items()}
    paths = {
        name: {link: path for branch in own for link, path in _paths(branch, points, levels).items()}
        for name, own in branches.items()
    }
    arrows = {name: [_links(branch)[-1] for branch in own if _has_arrow(branch)] for name, own in branches.items()}
    links = {name: _link(unit, points, levels) for name, unit in content.units.items() if not unit.letter}
    blocks = _blocks(content, levels, bottom)
    return Layout(width, top, bottom, points, paths, arrows, links, labels, bands, stripes, blocks, tab)


def _blocks(content: Content, levels: Levels, bottom: float) -> list[tuple[Part, float, float]]:
    starts: dict[int, tuple[Part, float]] = {}
    for name in content.rows if content.parts else ():
        part = content.parts[name]
        starts.setdefault(part.number, (part, levels.y[levels.of_row[name][0]] - OVER - CAPTION))
    ends = [*(top - BETWEEN_PARTS for _, top in list(starts.values())[1:]), bottom]
    return [(part, top, end) for (part, top), end in zip(starts.values(), ends)]


def _shapes(content: Content, branches: Mapping[str, list[Branch]], order: Order, levels: Levels) -> dict[Stop, _Shape]:
    shapes: dict[Stop, _Shape] = defaultdict(_Shape)
    # Equal room for the labels at the ends of the rows puts the ends, and the heaters and coolers there, in line.
    end_label = max(Text(rest=text).width for row in content.rows.values() for text in (row.inlet, row.outlet))
    outermost = {name: unit for name, unit in content.units.items() if _is_outermost(content, unit)}
    widest: dict[str, float] = defaultdict(float)
    for unit in outermost.values():
        widest[unit.letter] = max(widest[unit.letter], _one_line(unit).width)
    for name, row in content.rows.items():
        _shape_row(row, branches[name], levels, shapes, end_label)
    for name, unit in content.units.items():
        _shape_unit(content, unit, levels, shapes, widest[unit.letter] if name in outermost else 0.0)
    ranks = {place[0]: rank for rank, place in enumerate(order.places)}
    for divide in order.divides:
        room = max(text.width for text in _pinch_labels(content, divide)) / 2 + _CLEAR
        inner = _PINCH * (ranks[divide.right] > ranks[divide.left] + 1)
        for edge, step in ((divide.left, 1), (divide.right, -1)):
            shapes[edge].claim(range(2 * len(levels.y) + 1), *(_PINCH, inner)[::step])
            shapes[edge].claim([_HEAD], *(room, 0)[::step])
    return shapes


def _is_outermost(content: Content, unit: Unit) -> bool:
    stop = unit.circles[0].stop
    return bool(unit.letter) and Link(stop.name, "out") in content.rows[stop.row].steps


def _one_line(unit: Unit) -> Text:
    return Text(unit.title.name, f"{unit.title.rest} {unit.duty}".lstrip())


def _pinch_labels(content: Content, divide: Divide) -> tuple[Text, Text]:
    hot, cold = (
        ", ".join(map(degrees, side)) + f" {content.network.units.temperature}" for side in zip(*divide.pinches)
    )
    return Text("Pinch" if len(divide.pinches) == 1 else "Pinches", hot), Text(rest=cold)


def _links(branch: Branch) -> list[Link]:
    return [Link(a.name, b.name) for a, b in pairwise(filter(None, (branch.source, *branch.stops, branch.target)))]


def _has_arrow(branch: Branch) -> bool:
    return branch.is_recycle or not branch.stops


def _shape_row(row: Row, branches: list[Branch], levels: Levels, shapes: dict[Stop, _Shape], end_label: float) -> None:
    onward = 1 if row.is_hot else -1
    for name, text, outward in (("in", row.inlet, -onward), ("out", row.outlet, onward)):
        stop, level = Stop(row.name, name), levels.of_row[row.name][0]
        shapes[stop].beside(level, levels.y[level] + 4, 5 * outward, text, row.name, end_label)
        shapes[stop].claim([2 * level + 1], *(0, _END)[::-outward])
    junctions = {stop for branch in branches for stop in (branch.source, branch.target)}
    for branch in branches:
        lane, last = levels.of_branch[branch]
        for junction, level in ((branch.source, lane), (branch.turn, last), (branch.target, last)):
            if junction:
                shapes[junction].upright(levels.of_stop[junction], level, _JUNCTION)
        direction = -onward if branch.is_recycle and not branch.stops else onward
        for link in _links(branch):
            stop, step = Stop(row.name, link.source), row.steps[link]
            if text := step.temperature or step.flow:
                offset = _JUNCTION if stop in junctions else RADIUS + 4
                shapes[stop].beside(lane, levels.y[lane] - 4.5, offset * direction, text, row.name)
        if branch.target and _has_arrow(branch):
            shapes[branch.target].beside(last, 0, _ARROW * (onward if branch.is_recycle else -onward))


def _shape_unit(content: Content, unit: Unit, levels: Levels, shapes: dict[Stop, _Shape], least: float) -> None:
    stops = sorted((circle.stop for circle in unit.circles), key=levels.of_stop.__getitem__)
    upper, lower = (levels.of_stop[stops[index]] for index in (0, -1))
    track = levels.of_link.get(unit.name)
    for stop in stops:
        level = levels.of_stop[stop]
        shapes[stop].claim([2 * level + 1], RADIUS + 4, RADIUS + 4)
        shapes[stop].upright(level, upper if track is None else track, _LINK)
    if unit.letter or (track is not None and track > lower):
        is_over = not unit.letter or content.rows[stops[0].row].is_hot
        shapes[stops[0]].caption(upper, levels.y[upper], is_over, _one_line(unit), unit.name, least)
    else:
        shapes[stops[0]].caption(upper, levels.y[upper], True, unit.title, unit.name)
        duty = Text(rest=unit.duty) if track is None else _one_line(unit)  # a bent link is named at both ends
        shapes[stops[-1]].caption(lower, levels.y[lower], False, duty, unit.name)


def _positions(order: Order, shapes: Mapping[Stop, _Shape], start: float) -> tuple[dict[Stop, float], float]:
    """Each stop's x, and the right edge of them all."""
    xs: list[float] = []
    reach: list[float] = []
    gaps: list[dict[int, float]] = [{} for _ in order.places]  # the least distance from each place to later ones
    latest: dict[int, tuple[int, float]] = {}
    for rank, place in enumerate(order.places):
        whole = _Shape(dict(shapes[place[0]].claims))
        for stop in place[1:]:
            for strip, room in shapes[stop].claims.items():
                whole.claim([strip], *room)
        x = start + max(left for left, _ in whole.claims.values())
        for strip, (left, right) in whole.claims.items():
            if strip in latest:
                other, room_taken = latest[strip]
                gaps[other][rank] = max(gaps[other].get(rank, 0.0), room_taken + left)
                x = max(x, xs[other] + room_taken + left)
            latest[strip] = rank, right
        xs.append(x)
        reach.append(max(right for _, right in whole.claims.values()))
    end = max(x + right for x, right in zip(xs, reach))
    for rank, place in reversed(list(enumerate(order.places))):
        if place[0] in order.late:
            xs[rank] = min([end - reach[rank], *(xs[other] - gap for other, gap in gaps[rank].items())])
    first, span = min(xs), max(xs) - min(xs)
    added = max(_LEAST_SPAN - span, 0.0)
    return {stop: x + added * (x - first) / span for x, place in zip(xs, order.places) for stop in place}, end + added


def _paths(branch: Branch, points: Mapping[Stop, Pixel], levels: Levels) -> dict[Link, list[Pixel]]:
    lane, last = (levels.y[level] for level in levels.of_branch[branch])
    paths = {}
    for source, target in pairwise(filter(None, (branch.source, *branch.stops, branch.target))):
        start, end = points[source], points[target]
        corners = [start, (start[0], lane)]
        is_last = source == (branch.stops[-1] if branch.stops else branch.source)
        if is_last and branch.turn:
            corners += [points[branch.turn], (points[branch.turn][0], last)]
        corners += [(end[0], last if is_last else lane), end]
        paths[Link(source.name, target.name)] = list(dict.fromkeys(corners))
    return paths


def _link(unit: Unit, points: Mapping[Stop, Pixel], levels: Levels) -> list[Pixel]:
    hot, cold = (points[circle.stop] for circle in unit.circles)
    if unit.name not in levels.of_link:
        return [hot, cold]
    y = levels.y[levels.of_link[unit.name]]
    return [hot, (hot[0], y), (cold[0], y), cold]
