"""The pinch target as a cut: the most heat that the process streams of one case can pass among themselves."""

from collections.abc import Iterator
from math import inf, isfinite

from eros.bounds.streams import States
from eros.equations.model import Limit
from eros.physics.curve import Curve
from eros.solve.program import times

_Stream = tuple[Curve, float, float, float]  # its curve, its largest flow, and the least and the most of its enthalpy


def most_recovery(states: States, limits_on: dict[int, list[Limit]]) -> Iterator[tuple[list[int], float]]:
    """For each case, the duties of its matches and the most that they add up to.

    Whatever the temperature, all heat is either given above it or taken an approach below it. Mixing only lessens
    both, so this holds on any route, but not for a stream that is heated as well as cooled.
    """
    model, ranges = states.model, states.ranges
    for own, offset in [(part.model, part.offset) for part in model.parts] or [(model, 0)]:
        units = [unit.moved(offset) for unit in own.units.values()]
        matches = [unit for unit in units if unit.hot.flow is not None and unit.cold.flow is not None]
        roles = [{getattr(unit.data, side).owner.name for unit in units} for side in ("hot", "cold")]
        if not matches or not roles[0].isdisjoint(roles[1] & set(own.segments)):
            continue
        approach = min(
            max((x.bound for x in limits_on[g]), default=0.0) for u in matches for g in u.gaps if g != u.margin
        )
        sides: list[list[_Stream]] = [[], []]
        for name, segments in own.segments.items():
            ends = [segment for link, segment in segments.items() if link.source == "in" or link.target == "out"]
            lows, highs = zip(*(ranges[segment.enthalpy + offset] for segment in ends))
            stream = own.network.streams[name].curve, ranges[ends[0].flow + offset][1], min(lows), max(highs)
            sides[name in roles[1]].append(stream)
        levels = {
            curve.temperature(h) + shift
            for streams, shift in zip(sides, (0.0, approach))
            for curve, _, low, high in streams
            for h in (low, high, *curve.knots)
            if isfinite(h)
        }
        most = min((_passed(sides[0], sides[1], level, approach) for level in levels), default=inf)
        if most < inf:
            yield [unit.duty for unit in matches], most * (1 + 1e-6)


def _passed(hot: list[_Stream], cold: list[_Stream], level: float, approach: float) -> float:
    given = ((flow, high - max(curve.enthalpy_range(level)[0], low)) for curve, flow, low, high in hot)
    taken = ((flow, min(curve.enthalpy_range(level - approach)[1], high) - low) for curve, flow, low, high in cold)
    return sum(times((flow, flow), (heat, heat))[1] for flow, heat in (*given, *taken) if not heat <= 0)
