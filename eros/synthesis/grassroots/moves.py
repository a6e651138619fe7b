"""Random changes to a network in arrays, each of which keeps every stream's heat balance exactly. Compiled.

The streams are the nodes of a graph, with all utilities as one more, and the units are its edges. Duty is only ever
moved around a cycle, as in the loops and paths of pinch design, and often so far that a unit vanishes.

`marks` records what a move touches: row 0 has a count and then the streams, row 1 the same for units.
"""

from math import exp, inf

from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.compiling import compiled
from eros.synthesis.grassroots.layout import Integers, Table, Whole


@compiled
def chance(draw: Whole) -> float:
    """Uniform from 0 up to 1, by a linear congruential generator of 64 bits whose state is `draw[0]`."""
    draw[0] = draw[0] * 6364136223846793005 + 1442695040888963407
    return float((draw[0] >> 11) & 0x1FFFFFFFFFFFFF) / 9007199254740992.0


@compiled
def mark(marks: Integers, row: int, item: int) -> None:
    for place in range(1, marks[row, 0] + 1):
        if marks[row, place] == item:
            return
    marks[row, 0] += 1
    marks[row, marks[row, 0]] = item


@compiled
def _place_of(slots: Integers, stream: int, unit: int) -> int:
    place = 1
    while slots[stream, place] >> 2 != unit:
        place += 1
    return place


@compiled
def _unlink(slots: Integers, stream: int, unit: int) -> None:
    if stream < len(slots):
        place, count = _place_of(slots, stream, unit), slots[stream, 0]
        link = slots[stream, place] & 3 if place > 1 else at.AFTER
        for later in range(place, count):
            slots[stream, later] = slots[stream, later + 1]
        if place < count and slots[stream, place] & 3 > link:
            slots[stream, place] += link - (slots[stream, place] & 3)
        slots[stream, 0] -= 1


@compiled
def _link(units: Table, slots: Integers, draw: Whole, splits: float, unit: int, role: int, near: int) -> bool:
    """Put a unit on its stream: anywhere, or next to the unit `near`. `splits` is the chance of a branch."""
    stream = int(units[unit, at.OWNER + role])
    if stream >= len(slots):
        return True
    count = slots[stream, 0]
    if count == slots.shape[1] - 1:
        return False
    place = 1 + int(chance(draw) * (count + 1)) if near < 0 else _place_of(slots, stream, near) + (chance(draw) < 0.5)
    pick = chance(draw)
    link = at.AFTER if place == 1 or pick >= splits else at.BESIDE if pick < 0.75 * splits else at.BEHIND
    if link == at.AFTER and place <= count and place > 1:  # inside a split, it joins it
        link = slots[stream, place] & 3
    for later in range(count, place - 1, -1):
        slots[stream, later + 1] = slots[stream, later]
    slots[stream, place], slots[stream, 0] = 4 * unit + link, count + 1
    units[unit, at.WEIGHT + role] = exp(chance(draw) - chance(draw)) if link == at.BESIDE else 1.0
    return True


@compiled
def _shift(units: Table, slots: Integers, marks: Integers, unit: int, by: float) -> None:
    """Change a unit's duty, and take it out if none is left."""
    mark(marks, 1, unit)
    is_gone = units[unit, at.DUTY] + by <= 1e-11 * abs(by)
    units[unit, at.DUTY] = 0.0 if is_gone else units[unit, at.DUTY] + by
    for role in range(2):
        stream = int(units[unit, at.OWNER + role])
        if stream < len(slots):
            mark(marks, 0, stream)
            if is_gone:
                _unlink(slots, stream, unit)


@compiled
def _spare(units: Table, slots: Integers, marks: Integers, pairs: Table, hot: int, cold: int) -> int:
    """A row for a new unit, which has no duty and is on no stream yet, or -1."""
    if pairs[hot, cold] != at.FORBIDDEN:
        for unit in range(len(units)):
            if units[unit, at.DUTY] == 0:
                units[unit, at.OWNER], units[unit, at.OWNER + 1] = hot, cold
                mark(marks, 1, unit)
                for side in (hot, cold):
                    if side < len(slots):
                        mark(marks, 0, side)
                return unit
    return -1


@compiled
def _any_side(sides: Table, draw: Whole, first: int, role: int) -> int:
    """A random side with this role, from `first` on."""
    while True:
        side = first + int(chance(draw) * (len(sides) - first))
        if sides[side, at.ROLE] == role and (sides[side, at.KIND] != at.STAND_IN or chance(draw) < 0.2):
            return side


@compiled
def _around(units: Table, slots: Integers, marks: Integers, draw: Whole, unit: int, is_up: bool) -> bool:
    """Raise or lower a unit's duty, and make up for it along a random path between its two sides.

    Rows 2 and 3 of `marks` are room for the search: the unit by which each node was reached, and the queue.
    """
    ground = len(slots)
    start, goal = min(int(units[unit, at.OWNER]), ground), min(int(units[unit, at.OWNER + 1]), ground)
    if start == ground:
        start, goal = goal, start
    marks[2, : ground + 1] = -1
    marks[2, start], marks[3, 0], head, tail = unit, start, 0, 1
    while head < tail and marks[2, goal] < 0:
        pick = head + int(chance(draw) * (tail - head))
        node, marks[3, pick] = marks[3, pick], marks[3, head]
        head += 1
        for place in range(slots[node, 0] if node < ground else len(units)):
            other = slots[node, place + 1] >> 2 if node < ground else place
            if other != unit and units[other, at.DUTY] > 0:
                hot, cold = min(int(units[other, at.OWNER]), ground), min(int(units[other, at.OWNER + 1]), ground)
                beyond = cold if hot == node else hot
                if (hot == node or cold == node) and marks[2, beyond] < 0 and chance(draw) < 0.85:
                    marks[2, beyond], marks[3, tail] = other, beyond
                    tail += 1
    if marks[2, goal] < 0:
        return False
    # Walking back from the goal, a unit moves with the first one if it is passed the same way round.
    along = 1.0 if (min(int(units[unit, at.OWNER]), ground) == start) == is_up else -1.0
    most = inf if is_up else units[unit, at.DUTY]
    for is_moving in range(2):
        node = goal
        while node != start:
            other = marks[2, node]
            hot, cold = min(int(units[other, at.OWNER]), ground), min(int(units[other, at.OWNER + 1]), ground)
            sign, node = (along, cold) if hot == node else (-along, hot)
            if is_moving:
                _shift(units, slots, marks, other, sign * most)
            elif sign < 0:
                most = min(most, units[other, at.DUTY])
        if not is_moving:
            if most == inf:
                return False
            if units[unit, at.DUTY] == 0:
                most *= min(2 * chance(draw) + 1e-3, 1.0)
            elif chance(draw) > 0.15:
                most *= exp(-7 * chance(draw))
    _shift(units, slots, marks, unit, most if is_up else -most)
    return True


@compiled
def _swap(
    sides: Table,
    pairs: Table,
    units: Table,
    slots: Integers,
    marks: Integers,
    draw: Whole,
    splits: float,
    one: int,
    two: int,
) -> bool:
    """Two units trade partners, for all of the smaller duty or a part. With `two` below 0, one goes to utilities."""
    ground = len(slots)
    duty = units[one, at.DUTY] if two < 0 else min(units[one, at.DUTY], units[two, at.DUTY])
    duty *= min(4 * chance(draw) + 1e-3, 1.0)
    for turn in range(2):
        giver, taker = (two, one) if turn else (one, two)
        hot = _any_side(sides, draw, ground, at.HOT) if giver < 0 else int(units[giver, at.OWNER])
        cold = _any_side(sides, draw, ground, at.COLD) if taker < 0 else int(units[taker, at.OWNER + 1])
        if min(hot, cold) >= ground:
            continue
        unit, stream = -1, min(hot, cold)
        for place in range(1, slots[stream, 0] + 1):
            other = slots[stream, place] >> 2
            if units[other, at.OWNER] == hot and units[other, at.OWNER + 1] == cold and chance(draw) < 0.8:
                unit = other
        if unit < 0:
            unit, is_near = _spare(units, slots, marks, pairs, hot, cold), chance(draw) < 0.75
            if unit < 0:
                return False
            for role in range(2):
                if not _link(units, slots, draw, splits, unit, role, (taker if role else giver) if is_near else -1):
                    return False
        _shift(units, slots, marks, unit, duty)
    _shift(units, slots, marks, one, -duty)
    if two >= 0:
        _shift(units, slots, marks, two, -duty)
    return True


@compiled
def change(
    sides: Table, pairs: Table, units: Table, slots: Integers, marks: Integers, draw: Whole, splits: float, focus: Whole
) -> bool:
    """One move that begins on a stream in `focus`. After False, what is marked must be put back."""
    stream, partner = focus[int(chance(draw) * len(focus))], focus[int(chance(draw) * len(focus))]
    place, role = 1 + int(chance(draw) * slots[stream, 0]), int(sides[stream, at.ROLE])
    unit, pick = slots[stream, place] >> 2, chance(draw)
    if pick < 0.3:
        return _around(units, slots, marks, draw, unit, chance(draw) < 0.5)
    if pick < 0.55:
        if sides[partner, at.ROLE] == role:
            if chance(draw) < 0.7:
                return False
            partner = _any_side(sides, draw, len(slots), 1 - role)
        unit = _spare(units, slots, marks, pairs, partner if role else stream, stream if role else partner)
        for side in range(2):
            if unit < 0 or not _link(units, slots, draw, splits, unit, side, -1):
                return False
        return _around(units, slots, marks, draw, unit, True)
    if pick < 0.72:
        other = slots[partner, 1 + int(chance(draw) * slots[partner, 0])] >> 2 if pick < 0.7 else -1
        if other >= 0 and (units[other, at.OWNER] == units[unit, at.OWNER]):
            return False
        if other >= 0 and units[other, at.OWNER + 1] == units[unit, at.OWNER + 1]:
            return False
        return _swap(sides, pairs, units, slots, marks, draw, splits, unit, other)
    mark(marks, 0, stream)
    mark(marks, 1, unit)
    far = int(units[unit, at.OWNER + 1 - role])
    if pick < 0.85:
        for side in range(2):
            if side == role or (far < len(slots) and pick < 0.75):
                mark(marks, 0, int(units[unit, at.OWNER + side]))
                _unlink(slots, int(units[unit, at.OWNER + side]), unit)
                _link(units, slots, draw, splits, unit, side, -1)
        return True
    if pick < 0.87:
        other = _any_side(sides, draw, len(slots), 1 - role)
        units[unit, at.OWNER + 1 - role] = other
        return far >= len(slots) and other != far and (pairs[other, stream] if role else pairs[stream, other]) >= 0
    link, count = slots[stream, place] & 3, slots[stream, 0]
    if pick < 0.9:
        slots[stream, place] += (link + 1 + (chance(draw) < 0.3)) % 3 - link
        return splits > 0 and place > 1
    units[unit, at.WEIGHT + role] *= exp((chance(draw) - 0.5) * 2 * exp(-5 * chance(draw)))
    is_split = (place > 1 and link == at.BESIDE) or (place < count and slots[stream, place + 1] & 3 != at.AFTER)
    return bool(is_split and link != at.BEHIND and 1e-3 < units[unit, at.WEIGHT + role] < 1e3)
