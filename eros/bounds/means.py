"""The terms of heat transfer. Each rests on a function that is concave or convex, so its tangents are exact cuts."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from math import ceil, inf, isfinite

from eros.bounds.box import Box
from eros.bounds.terms import Plane, Split, Term, Values, split_near
from eros.physics.correction import inverse_ft, margin, shells_for
from eros.physics.log_mean import inverse_log_mean, log_mean

_NARROWEST = 1e-4  # of the wider gap; a tangent at a narrower one is too steep for the solver


def _log_mean(first: float, second: float) -> float:
    return 0.0 if min(first, second) <= 0 else inf if max(first, second) == inf else log_mean(first, second)


def _under(box: Box, arguments: Sequence[int], heights: Sequence[float]) -> list[Plane]:
    """A plane under a concave function that has these heights at the corners of the box."""
    corners = list(product(*((box.low[column], box.high[column]) for column in arguments)))
    if not all(map(isfinite, heights)):
        return []
    slopes = []
    for number, column in enumerate(arguments):
        width = box.high[column] - box.low[column]
        rise = sum(h if corner[number] == box.high[column] else -h for corner, h in zip(corners, heights))
        slopes.append(2 * rise / len(corners) / width if width > 1e-9 * box.scales[column] else 0.0)
    level = min(h - sum(s * c for s, c in zip(slopes, corner)) for corner, h in zip(corners, heights))
    a, b, c = (*slopes, 0.0)[:3]
    return [(1.0, -a, -b, -c, level)]


@dataclass(frozen=True)
class LogMean(Term):
    """The first column is the log mean of the other two. Unless it `is_exact`, a mean that is too small is no error."""

    is_exact: bool = False
    count = 1

    def propagate(self, box: Box) -> None:
        mean, a, b = self.columns
        box.confine(mean, _log_mean(box.low[a], box.low[b]), _log_mean(box.high[a], box.high[b]))

    @staticmethod
    def _tangent(a: float, b: float) -> Plane:
        wider = max(a, b) if 0 < max(a, b) < inf else 1.0
        a, b = (min(max(gap / wider, _NARROWEST), 1.0) for gap in (a, b))
        inverse, by_a, by_b = inverse_log_mean(a, b, 0.0)
        return -1.0, -by_a / inverse**2, -by_b / inverse**2, 0.0, 0.0

    def planes(self, box: Box) -> Iterable[Plane]:
        _, a, b = self.columns
        return (self._tangent(box.low[a] + box.high[a], box.low[b] + box.high[b]),)

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        _, a, b = self.columns
        tangent = [self._tangent(values[a], values[b])]
        if not self.is_exact:
            return tangent
        corners = product((box.low[a], box.high[a]), (box.low[b], box.high[b]))
        return tangent + _under(box, (a, b), [_log_mean(*corner) for corner in corners])

    def error(self, box: Box, values: Values) -> float:
        mean, a, b = self.columns
        return (_log_mean(values[a], values[b]) - values[mean]) / box.scales[mean] if self.is_exact else 0.0

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        return [split_near(box, column, values[column]) for column in self.columns[1:]]


def _corrected(between: float, drop: float, rise: float, shells: int) -> float:
    """Ft × the log mean, or 0 where the shells cannot reach the duty."""
    mean = _log_mean(between - rise, between - drop)
    if not 0 < mean < inf or not drop * rise > 0:
        return mean
    return mean / inverse_ft(drop, rise, mean, shells, 0.0)[0] if margin(drop, rise, mean, shells)[0] > 0 else 0.0


@dataclass(frozen=True)
class ShellMean(Term):
    """The first column is Ft × the log mean, from the difference between the inlets, the drop and the rise.

    For N shells it is the log mean of m ± D / 2N, where D, the root of the sum of the squares of the drop and the
    rise, is convex, and m is a sum of weighted geometric means of the two gaps, which is concave. So it is concave.
    With `min_ft`, the count is the fewest from 1 to `shells` that reach that Ft; more shells give a larger mean.
    Where it `is_at_most`, the count is any up to `shells`.
    """

    shells: int = 1
    min_ft: float | None = None
    is_exact: bool = False
    is_at_most: bool = False

    def _count(self, between: float, drop: float, rise: float, doubt: float) -> int:
        """`doubt` is 1 for a count that is not too low, and -1 for one that is not too high."""
        if self.min_ft is None:
            return 1 if self.is_at_most and doubt < 0 else self.shells
        mean, ft = _log_mean(between - rise, between - drop), self.min_ft * (1 + 1e-6 * doubt)
        if not 0 < mean < inf:
            return self.shells if doubt > 0 else 1
        needed = shells_for(max(drop, 0.0), max(rise, 0.0), mean, min(ft, 1 - 1e-9))[0] + 1e-6 * doubt
        return min(ceil(needed), self.shells)

    def _ends(self, box: Box) -> tuple[tuple[float, float, float], tuple[float, float, float]]:
        """The hardest corner of the box and the easiest."""
        (_, between, drop, rise), low, high = self.columns, box.low, box.high
        return (low[between], high[drop], high[rise]), (high[between], low[drop], low[rise])

    def propagate(self, box: Box) -> None:
        hardest, easiest = self._ends(box)
        least = _corrected(*hardest, self._count(*easiest, -1))
        box.narrow(self.columns[0], least, _corrected(*easiest, self._count(*hardest, 1)))

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        hardest, easiest = self._ends(box)
        found, shells = [], self._count(*hardest, 1)
        between, drop, rise = (max(values[column], 0.0) for column in self.columns[1:])
        drop, rise = (change / (between or 1.0) for change in (drop, rise))
        step = 1e-4
        while _corrected(1.0, drop * (1 + _NARROWEST), rise * (1 + _NARROWEST), shells) <= 0:
            drop, rise, step = drop * (1 - step), rise * (1 - step), min(2 * step, 0.05)
        inverse, by_warm, by_cool = inverse_log_mean(1 - rise, 1 - drop, 0.0)
        factor, by_drop, by_rise, by_mean = inverse_ft(drop, rise, 1 / inverse, shells, 0.0)
        by_inverse = -(1 - by_mean / (inverse * factor)) / (inverse**2 * factor)
        by_factor = -1 / (inverse * factor**2)
        slopes = by_factor * by_drop - by_inverse * by_cool, by_factor * by_rise - by_inverse * by_warm
        found.append((-1.0, by_inverse * (by_warm + by_cool), *slopes, 0.0))
        if self.is_exact and _corrected(*hardest, fewest := self._count(*easiest, -1)) > 0:
            corners = product(*((box.low[column], box.high[column]) for column in self.columns[1:]))
            found += _under(box, self.columns[1:], [_corrected(a, b, c, fewest) for a, b, c in corners])
        return found

    def error(self, box: Box, values: Values) -> float:
        mean, between, drop, rise = (values[column] for column in self.columns)
        excess = mean - _corrected(between, drop, rise, self._count(between, drop, rise, 1))
        return (abs(excess) if self.is_exact else excess * (self.min_ft is not None)) / box.scales[self.columns[0]]

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        return [split_near(box, column, values[column]) for column in self.columns[1:]]


@dataclass(frozen=True)
class Conductance(Term):
    """The area of a counter-current zone, from its duty per degree between the inlets, K, and its two flows.

    U × area is the mean over t in (0, 1) of 1 / (1/K − t × hot_slope / hot flow − (1 − t) × cold_slope / cold flow).
    Each of those is convex, being the inverse of a harmonic sum. So a split needs no branching: only K does.
    A side that keeps its temperature has a slope of 0, and any column for its flow.
    """

    resistance: float = 1.0
    slopes: tuple[float, float] = (0.0, 0.0)

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        _, per_degree, *flows = (values[column] for column in self.columns)
        if per_degree <= 0:
            return ()
        (hot_slope, cold_slope), resistance, most = self.slopes, self.resistance, 1 - 10 * _NARROWEST
        hot, cold = (min(per_degree * slope / max(flow, 1e-30), most) for slope, flow in zip(self.slopes, flows))
        inverse, by_hot, by_cold = inverse_log_mean(1 - hot, 1 - cold, 0.0)
        return (
            (
                1 / resistance,
                by_hot * hot + by_cold * cold - inverse,
                -by_hot * hot * hot / hot_slope if hot_slope else 0.0,
                -by_cold * cold * cold / cold_slope if cold_slope else 0.0,
                0.0,
            ),
        )
