"""The order of everything from left to right.

Two things always hold: each row meets its stops in route order, and nothing that works stands on the wrong side of a
pinch. For that a pinch has two edges, with a band between them for what belongs to neither side. The rest are wishes,
granted in turn while they fit: a match's circles one above the other, and each circle outside the band.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from math import inf
from typing import NamedTuple

from eros.figures.grid.branches import Branch
from eros.figures.grid.content import Circle, Content, Pinch, Stop, Unit
from eros.figures.grid.precedence import Precedence

AT_PINCH = 0.05  # degrees: what the labels round away
_ABOVE, _ACROSS, _BELOW = -1, 0, 1


class Divide(NamedTuple):
    """A pinch, or several that no line can part, between its `left` and `right` edges."""

    pinches: tuple[Pinch, ...]
    left: Stop
    right: Stop

    def side(self, circles: Iterable[Circle], on_a_tie: int = _ABOVE) -> int:
        hottest, coldest, is_above, is_below = self.pinches[0], self.pinches[-1], True, True
        for circle in circles:
            is_above &= circle.low >= (hottest.hot if circle.is_hot else hottest.cold) - AT_PINCH
            is_below &= circle.high <= (coldest.hot if circle.is_hot else coldest.cold) + AT_PINCH
        return on_a_tie if is_above and is_below else _ABOVE if is_above else _BELOW if is_below else _ACROSS


class Order(NamedTuple):
    """Each of `places` has the stops that share one x. Those in `late` look best as far right as they can go."""

    places: list[tuple[Stop, ...]]
    divides: list[Divide]
    late: set[Stop]


def left_to_right(content: Content, branches: Mapping[str, list[Branch]]) -> Order:
    openers = _openers(content, branches)
    groups: list[tuple[Pinch, ...]] = [(pinch,) for pinch in content.pinches]
    while True:
        divides = [Divide(group, Stop("", f"{n}.left"), Stop("", f"{n}.right")) for n, group in enumerate(groups)]
        order = _routes(content, branches, divides)
        sides = [_sides(content, divide, openers) for divide in divides]
        for divide, own in zip(divides, sides):
            _keep_true(content, order, divide, own)
        clash = next((n for n, (a, b) in enumerate(pairwise(divides)) if not order.try_add(a.right, b.left)), None)
        if clash is None:
            break
        groups[clash : clash + 2] = [groups[clash] + groups[clash + 1]]
    _grant_wishes(content, order, divides, sides)
    return _sequence(content, order, divides, openers)


def _ends(content: Content, is_left: bool) -> list[Stop]:
    return [Stop(name, "in" if row.is_hot == is_left else "out") for name, row in content.rows.items()]


def _openers(content: Content, branches: Mapping[str, list[Branch]]) -> set[Stop]:
    """The junctions at which branches begin, as read from the left."""
    return {
        stop
        for name, row in content.rows.items()
        for branch in branches[name]
        if (stop := branch.source if row.is_hot != branch.is_recycle else branch.target)
    }


def _routes(content: Content, branches: Mapping[str, list[Branch]], divides: Sequence[Divide]) -> Precedence[Stop]:
    pairs = [(divide.left, divide.right) for divide in divides]
    for name, row in content.rows.items():
        for branch in branches[name]:
            stops = branch.downstream + [Stop(name, "out")] * bool(branch.turn)
            pairs += pairwise(stops if row.is_hot else stops[::-1])
    order = Precedence(stop for pair in pairs for stop in pair)
    for pair in pairs:
        order.add(*pair)
    return order


def _sides(content: Content, divide: Divide, openers: set[Stop]) -> dict[Stop, int]:
    """Where each stop belongs by its own temperatures. At the pinch itself, it goes with what it is tied to."""
    sides, working = {}, defaultdict(set)
    flowing = {name for name, row in content.rows.items() if row.inlet}
    for unit in content.units.values():
        circles = [circle for circle in unit.circles if circle.stop.row in flowing]
        whole = divide.side(circles, _BELOW if unit.letter == "C" else _ABOVE)
        for circle in circles:
            sides[circle.stop] = whole or divide.side([circle])
            if not unit.is_idle:
                working[circle.stop.row].add(sides[circle.stop])
    for name, row in content.rows.items():
        left, right = (Stop(name, end) for end in (("in", "out") if row.is_hot else ("out", "in")))
        ties = {
            left: _ABOVE if _ABOVE in working[name] else _BELOW,
            right: _BELOW if _BELOW in working[name] else _ABOVE,
        }
        for link, step in row.steps.items():
            for stop in [Stop(name, link.source), *[Stop(name, "out")] * (link.target == "out")]:
                if step.t is not None and stop not in sides:
                    tie = ties.get(stop, _BELOW if stop in openers else _ABOVE)
                    sides[stop] = divide.side([Circle(stop, row.is_hot, step.t, step.t)], tie)
        if name not in flowing:
            sides |= {left: _ABOVE, right: _BELOW}
    return sides


def _stops(units: Iterable[Unit]) -> list[Stop]:
    return [circle.stop for unit in units for circle in unit.circles]


def _keep_true(content: Content, order: Precedence[Stop], divide: Divide, sides: Mapping[Stop, int]) -> None:
    """This cannot close a cycle: so far nothing comes before a left edge, or after a right one."""
    working = _stops(unit for unit in content.units.values() if not unit.is_idle)
    for stop in (*working, *_ends(content, True), *_ends(content, False)):
        if sides.get(stop) != _ABOVE:
            order.add(divide.left, stop)
        if sides.get(stop) != _BELOW:
            order.add(stop, divide.right)


def _grant_wishes(
    content: Content, order: Precedence[Stop], divides: Sequence[Divide], sides: Sequence[Mapping[Stop, int]]
) -> None:
    def join(units: Iterable[Unit]) -> None:
        for unit in units:
            if len(unit.circles) == 2:
                order.try_join(*_stops([unit]))

    def to_own_side(stops: Sequence[Stop]) -> None:
        for divide, own in zip(divides, sides):
            for side, near, far in ((_ABOVE, divide.left, divide.right), (_BELOW, divide.right, divide.left)):
                refused = order.try_beside((stop for stop in stops if own.get(stop) == side), near, side == _ABOVE)
                order.try_beside(refused, far, side == _ABOVE)

    working = [unit for unit in content.units.values() if not unit.is_idle]
    crossing = {unit.name for unit in working if any(len({own.get(s) for s in _stops([unit])}) > 1 for own in sides)}
    one_sided = [unit for unit in working if unit.name not in crossing]
    join(one_sided)
    to_own_side(_stops(one_sided))
    join(unit for unit in working if unit.name in crossing)
    join(unit for unit in content.units.values() if unit.is_idle)
    to_own_side(_stops(working))
    to_own_side(_ends(content, True) + _ends(content, False))
    to_own_side(list(order.leader))


def _sequence(content: Content, order: Precedence[Stop], divides: Sequence[Divide], openers: set[Stop]) -> Order:
    """Matches go stage by stage, and from top to bottom in each: such stairs leave the most room for labels."""
    edges = [edge for divide in divides for edge in (divide.left, divide.right)]
    zones = dict.fromkeys(order.after, 0)
    for zone, edge in enumerate(edges, 1):
        zones |= dict.fromkeys(order.reach(edge) - {edge}, zone)
    heights = {name: number for number, name in enumerate(content.rows)}
    matches = {
        order.leader[circle.stop]: sorted(heights[each.stop.row] for each in unit.circles)
        for unit in content.units.values()
        for circle in unit.circles
        if not unit.letter
    }
    right_ends = set(_ends(content, False))
    keys: dict[Stop, tuple[float, ...]] = {}
    sequence = order.sequence(lambda _: 0)
    for stop in sequence:
        key = max([(zones[stop], 0), *(keys[other] for other in order.before[stop])])
        if stop in matches:
            key = (key[0], key[1] + 1, *matches[stop])
        keys[stop] = (zones[stop], inf, stop in edges) if stop in right_ends or stop in edges else key
    late = right_ends | openers
    for unit in content.units.values():
        stop = unit.circles[0].stop
        if unit.letter == "C" and order.after[stop] - set(edges) <= right_ends:
            late.add(stop)
    for stop in reversed(sequence):
        if stop in late and stop not in right_ends:
            keys[stop] = min([(zones[stop], inf, 0), *(keys[other] for other in order.after[stop])])
    members: dict[Stop, list[Stop]] = {stop: [] for stop in order.after}
    for stop, leader in order.leader.items():
        members[leader].append(stop)
    return Order([tuple(members[stop]) for stop in order.sequence(keys.__getitem__)], list(divides), late)
