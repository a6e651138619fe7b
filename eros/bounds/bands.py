"""A curve as a few straight bands. They are its own pieces, unless it has too many for the zones to be few."""

from bisect import bisect_left, bisect_right
from itertools import pairwise
from math import inf
from typing import NamedTuple

from eros.physics.curve import Curve


class Band(NamedTuple):
    """From enthalpy `start` to `end`, the curve is at most `above` over this line, and at most `below` under it."""

    start: float
    end: float
    slope: float
    intercept: float
    above: float
    below: float
    pieces: range


def bands_of(curve: Curve, low: float, high: float, most: int) -> list[Band]:
    """The bands between these enthalpies. The first and the last go on without end."""
    first = bisect_right(curve.knots, low)
    last = max(bisect_left(curve.knots, high), first)
    points = range(first, last + 2)
    enthalpies, temperatures = curve.enthalpies, curve.temperatures

    def band(start: int, end: int) -> Band:
        slope = (temperatures[end] - temperatures[start]) / (enthalpies[end] - enthalpies[start])
        intercept = temperatures[start] - slope * enthalpies[start]
        misses = [0.0, *(temperatures[i] - intercept - slope * enthalpies[i] for i in range(start + 1, end))]
        ends = -inf if start == points[0] else enthalpies[start], inf if end == points[-1] else enthalpies[end]
        return Band(*ends, slope, intercept, max(misses), -min(misses), range(start, end))

    def need(start: int, point: int, end: int) -> tuple[bool, float]:
        own = band(start, end)
        miss = abs(temperatures[point] - own.intercept - own.slope * enthalpies[point])
        return curve.films[point - 1] != curve.films[point] and len(set(curve.films)) <= 3, miss

    # An end piece that is extended stays a band of its own, or the curve would leave its band there.
    kept = {points[0], points[-1]}
    kept |= {points[1]} if low < enthalpies[0] else set()
    kept |= {points[-2]} if high > enthalpies[-1] else set()
    while len(kept) < min(len(points), most + 1):
        spans = pairwise(sorted(kept))
        kept.add(max((need(start, p, end), p) for start, end in spans for p in range(start + 1, end))[1])
    return [band(start, end) for start, end in pairwise(sorted(kept))]
