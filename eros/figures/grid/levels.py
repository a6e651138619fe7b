"""The horizontal lines of the diagram from top to bottom: lanes for branches, and tracks for links that bend."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from eros.figures.grid.branches import Branch
from eros.figures.grid.content import Content, Stop
from eros.figures.grid.order import Order

# A lane needs room over its line for temperatures and under it for circles. Between two levels goes a line of text.
OVER, UNDER, CAPTION = 15, 11, 14
BETWEEN_PARTS = 6
_TRACK, _GUTTER, _TOP = 7, 12, 30


class Levels(NamedTuple):
    """Levels are numbered from the top, and `y` has their heights.

    `of_branch` has a branch's lane and the one in which it ends, which differ for a recycle that turns. `of_link` has
    the track of each match whose circles are not one above the other.
    """

    y: list[float]
    of_stop: dict[Stop, int]
    of_branch: dict[Branch, tuple[int, int]]
    of_link: dict[str, int]
    of_row: dict[str, range]


def levels_of(content: Content, branches: Mapping[str, list[Branch]], order: Order) -> Levels:
    ranks = {stop: rank for rank, place in enumerate(order.places) for stop in place}
    bent = _bent_links(content, ranks)
    levels = Levels([], {}, {}, {}, {})
    y, was_hot, part = float(_TOP), None, content.parts.get(next(iter(content.rows)))
    for name, row in content.rows.items():
        if content.parts.get(name) is part:
            y += _GUTTER * (was_hot is True and not row.is_hot)
        else:
            y += CAPTION + BETWEEN_PARTS
        first, was_hot, part = len(levels.y), row.is_hot, content.parts.get(name)
        taken: list[tuple[int, int, int]] = []
        for branch in branches[name]:
            lane = last = first + _stack(taken, (ranks[stop] for stop in _extent(branch)))
            if branch.turn and branch.target:
                last = first + _stack(taken, (ranks[branch.turn], ranks[branch.target]))
            levels.of_branch[branch] = lane, last
            levels.of_stop.update(dict.fromkeys(filter(None, (*branch.stops, branch.turn)), lane))
        for _ in range(1 + max(lane for _, _, lane in taken)):
            levels.y.append(y + CAPTION + OVER)
            y = levels.y[-1] + UNDER
        levels.of_row[name] = range(first, len(levels.y))
        tracks = _tracks(bent[name])
        levels.of_link.update({unit: len(levels.y) + track for unit, track in tracks.items()})
        for track in range(1 + max(tracks.values(), default=-1)):
            y += _TRACK if track else CAPTION + _TRACK / 2
            levels.y.append(y)
        y += _TRACK / 2 * bool(tracks)
    return levels


def _extent(branch: Branch) -> list[Stop]:
    return [*branch.downstream, branch.target] if branch.target and not branch.stops else branch.downstream


def _stack(taken: list[tuple[int, int, int]], ranks: Iterable[int]) -> int:
    """Take the first lane under all those that are in use somewhere along these ranks."""
    low, *_, high = sorted(ranks)
    lane = 1 + max((lane for start, end, lane in taken if start <= high and low <= end), default=-1)
    taken.append((low, high, lane))
    return lane


def _bent_links(content: Content, ranks: Mapping[Stop, int]) -> dict[str, dict[str, list[int]]]:
    """The ranks between which each link runs sideways, by the row under which it does so."""
    names, found = list(content.rows), defaultdict[str, dict[str, list[int]]](dict)
    group = {name: content.parts[name].number if content.parts else 0 for name in names}
    last_hot = {group[name]: name for name, row in content.rows.items() if row.is_hot}
    for name, unit in content.units.items():
        span = sorted({ranks[circle.stop] for circle in unit.circles})
        if len(span) > 1:
            upper, lower = sorted((circle.stop.row for circle in unit.circles), key=names.index)
            is_usual = content.rows[upper].is_hot and not content.rows[lower].is_hot and group[upper] == group[lower]
            found[last_hot[group[upper]] if is_usual else upper][name] = span
    return found


def _tracks(spans: Mapping[str, list[int]]) -> dict[str, int]:
    ends: list[int] = []
    tracks = {}
    for name, (start, end) in sorted(spans.items(), key=lambda item: item[1]):
        track = tracks[name] = next((track for track, last in enumerate(ends) if last < start), len(ends))
        ends[track : track + 1] = [end]
    return tracks
