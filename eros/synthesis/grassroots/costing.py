"""The cost of a network in arrays, stream by stream and unit by unit, at exact log means. Compiled."""

from math import inf, log

from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.compiling import compiled
from eros.synthesis.grassroots.layout import Integers, Table, Tensor, Vector


@compiled
def run_stream(sides: Table, units: Table, slots: Integers, stream: int) -> None:
    """Find the states at the ends of each unit on a stream."""
    role, state, count = int(sides[stream, at.ROLE]), sides[stream, at.INLET], slots[stream, 0]
    sign, first = 2.0 * role - 1.0, 1
    while first <= count:
        last, heat, flow, weight = first, 0.0, 0.0, 1.0
        while last <= count and (last == first or slots[stream, last] & 3 != at.AFTER):
            unit = slots[stream, last] >> 2
            if last == first or slots[stream, last] & 3 == at.BESIDE:
                weight = units[unit, at.WEIGHT + role]
            heat += units[unit, at.DUTY]
            flow += units[unit, at.DUTY] * weight
            last += 1
        here, stretch = state, 1.0
        for place in range(first, last):
            unit = slots[stream, place] >> 2
            if place == first or slots[stream, place] & 3 == at.BESIDE:
                own, behind = units[unit, at.DUTY], place + 1
                while behind < last and slots[stream, behind] & 3 == at.BEHIND:
                    own += units[slots[stream, behind] >> 2, at.DUTY]
                    behind += 1
                here, stretch = state, flow / (own * units[unit, at.WEIGHT + role])
            then = here + sign * stretch * units[unit, at.DUTY]
            units[unit, at.LOW + role], units[unit, at.HIGH + role] = min(here, then), max(here, then)
            here = then
        state, first = state + sign * heat, last


@compiled
def price_unit(sides: Table, curves: Tensor, laws: Table, settings: Vector, units: Table, unit: int) -> None:
    """Its yearly cost, with a fine in it if it has a fault."""
    duty, hot, cold = units[unit, at.DUTY], int(units[unit, at.OWNER]), int(units[unit, at.OWNER + 1])
    units[unit, at.COST] = units[unit, at.FAULT] = 0.0
    if duty <= 0:
        return
    if sides[hot, at.KIND] == at.STAND_IN or sides[cold, at.KIND] == at.STAND_IN:
        role, stream = (1, cold) if sides[hot, at.KIND] == at.STAND_IN else (0, hot)
        start = sides[stream, at.OUTLET] - role * duty
        miss = abs(units[unit, at.LOW + role] - start) + abs(units[unit, at.HIGH + role] - start - duty)
        if duty > sides[stream, at.MOST] or miss > 1e-7 * duty:
            units[unit, at.COST] = 0.1 * settings[at.FINE] + settings[at.FINE_RATE] * duty
            units[unit, at.FAULT] = 1.0
        return
    law = int(sides[hot, at.LAW] + sides[cold, at.LAW])
    exponent, offset = laws[law, at.EXPONENT], laws[law, at.OFFSET]
    warm, drop = units[unit, at.LOW], units[unit, at.HIGH] - units[unit, at.LOW]
    cool, rise = units[unit, at.LOW + 1], units[unit, at.HIGH + 1] - units[unit, at.LOW + 1]
    if sides[hot, at.KIND] == at.UTILITY:
        warm, drop = 0.0, 1.0
    if sides[cold, at.KIND] == at.UTILITY:
        cool, rise = 0.0, 1.0
    i = j = 0
    while curves[hot, i, at.END] <= warm:
        i += 1
    while curves[cold, j, at.END] <= cool:
        j += 1
    before = curves[hot, i, at.SLOPE] * warm + curves[hot, i, at.INTERCEPT]
    before -= curves[cold, j, at.SLOPE] * cool + curves[cold, j, at.INTERCEPT]
    start, area, grown, narrowest = 0.0, 0.0, 0.0, before
    while start < 1:
        hot_end, cold_end = (curves[hot, i, at.END] - warm) / drop, (curves[cold, j, at.END] - cool) / rise
        end = min(hot_end, cold_end, 1.0)
        gap = curves[hot, i, at.SLOPE] * (warm + end * drop) + curves[hot, i, at.INTERCEPT]
        gap -= curves[cold, j, at.SLOPE] * (cool + end * rise) + curves[cold, j, at.INTERCEPT]
        narrowest = min(narrowest, gap)
        if narrowest > 0:
            inverse = 2 / (gap + before) if abs(gap - before) < 1e-5 * gap else log(gap / before) / (gap - before)
            area += duty * (end - start) * (curves[hot, i, at.RESISTANCE] + curves[cold, j, at.RESISTANCE]) * inverse
            if end == 1 or laws[law, at.PER_ZONE]:
                grown += area if exponent == 1 else (area + offset) ** exponent - (offset**exponent if offset else 0.0)
                area = 0.0
        i, j, start, before = i + (hot_end <= end < 1), j + (cold_end <= end < 1), end, gap
    cost = max(laws[law, at.CHARGE], settings[at.LEAST_CHARGE]) + duty * (sides[hot, at.PRICE] + sides[cold, at.PRICE])
    short = max(sides[hot, at.SHARE] + sides[cold, at.SHARE], 1e-3) - narrowest
    if warm < sides[hot, at.FLOOR] or cool + rise > sides[cold, at.CEILING]:
        short = max(short, 0.1 * settings[at.SPAN])
    if short > 1e-9 or not grown < inf:
        cost += settings[at.FINE] + settings[at.FINE_RATE] * duty * (1 + min(short / settings[at.SPAN], 1.0))
        units[unit, at.FAULT] = 1.0
    units[unit, at.COST] = cost + (laws[law, at.COEFFICIENT] * grown if short <= 1e-9 else 0.0)


@compiled
def fines(sides: Table, pairs: Table, settings: Vector, units: Table, wanted: Integers, drawn: Vector) -> float:
    """Those on the whole network: for too many units, a utility past its max_duty, or a required pair left out.

    `wanted` lists those pairs, and `drawn` is room for a duty by side.
    """
    drawn[:] = 0.0
    count, total = 0, 0.0
    for unit in range(len(units)):
        if units[unit, at.DUTY] > 0:
            hot, cold = int(units[unit, at.OWNER]), int(units[unit, at.OWNER + 1])
            count += sides[hot, at.KIND] != at.STAND_IN and sides[cold, at.KIND] != at.STAND_IN
            drawn[hot] += units[unit, at.DUTY]
            drawn[cold] += units[unit, at.DUTY]
    for side in range(len(sides)):
        if sides[side, at.KIND] == at.UTILITY and drawn[side] > sides[side, at.MOST]:
            total += 0.1 * settings[at.FINE] + settings[at.FINE_RATE] * (drawn[side] - sides[side, at.MOST])
    for number in range(len(wanted)):
        hot, cold, duty = wanted[number, 0], wanted[number, 1], 0.0
        for unit in range(len(units)):
            if units[unit, at.OWNER] == hot and units[unit, at.OWNER + 1] == cold:
                duty += units[unit, at.DUTY]
        total += settings[at.FINE] * (duty < pairs[hot, cold])
    return float(total + settings[at.FINE] * max(count - settings[at.MOST_UNITS], 0.0))
