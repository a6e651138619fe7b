"""Sizing and rating of a counter-current exchanger, zone by zone.

The four ports are given as specific enthalpies. A position runs from 0 at the cold end to 1 at the
hot end, in proportion to the heat passed. Functions for the search return a value and then its
derivative by each argument.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from eros.physics.curve import Curve
from eros.physics.log_mean import inverse_log_mean, log_mean

Ports = tuple[float, float, float, float]  # hot_in, hot_out, cold_in, cold_out
_Cut = tuple[float, int, int, int]  # position, whose knot (1 hot, -1 cold, 0 an end), the pieces that begin there


@dataclass(frozen=True)
class Zone:
    """Only a side that names its substance has a phase."""

    duty: float
    area: float
    u: float
    log_mean: float
    hot_phase: str | None = None
    cold_phase: str | None = None


@dataclass(frozen=True)
class CounterCurrent:
    """`u` replaces the film coefficients if given. `floor` is the gap below which a search's log mean is bent."""

    hot: Curve
    cold: Curve
    u: float | None
    fouling: float
    floor: float

    def resistance(self, hot_piece: int, cold_piece: int) -> float:
        """One over the overall coefficient."""
        if self.u:
            return 1 / self.u + self.fouling
        return 1 / (self.hot.films[hot_piece] or 0) + 1 / (self.cold.films[cold_piece] or 0) + self.fouling

    def _cuts(self, hot_in: float, hot_out: float, cold_in: float, cold_out: float) -> list[_Cut]:
        hot, cold = self.hot.knots, self.cold.knots
        hot_piece, cold_piece = bisect_right(hot, min(hot_in, hot_out)), bisect_right(cold, cold_in)
        inner = [((h - hot_out) / (hot_in - hot_out), 1) for h in hot[hot_piece : bisect_left(hot, hot_in)]]
        inner += [((h - cold_in) / (cold_out - cold_in), -1) for h in cold[cold_piece : bisect_left(cold, cold_out)]]
        cuts = [(0.0, 0, hot_piece, cold_piece)]
        for position, side in sorted(inner):
            hot_piece, cold_piece = hot_piece + (side > 0), cold_piece + (side < 0)
            cuts.append((position, side, hot_piece, cold_piece))
        return [*cuts, (1.0, 0, hot_piece, cold_piece)]

    def gap(self, position: float, ports: Ports) -> float:
        hot_in, hot_out, cold_in, cold_out = ports
        hot = self.hot.temperature(hot_out + position * (hot_in - hot_out))
        return hot - self.cold.temperature(cold_in + position * (cold_out - cold_in))

    def approach(self, ports: Ports) -> float:
        """The smallest temperature difference, at the ends or at any knot."""
        return min(self.gap(cut[0], ports) for cut in self._cuts(*ports))

    def clearance(self, ports: Ports) -> float:
        """The degrees that are left before the area is infinite."""
        return self.approach(ports)

    def zones(self, duty: float, ports: Ports) -> list[Zone]:
        """The zones from the hot end to the cold end, at exact log means. A closed gap needs infinite area."""
        zones = []
        for (start, _, hot_piece, cold_piece), (end, *_) in pairwise(self._cuts(*ports)):
            if end - start > 1e-10:  # anything less is a port that sits on a knot, but for rounding
                gaps = self.gap(start, ports), self.gap(end, ports)
                heat, u = duty * (end - start), 1 / self.resistance(hot_piece, cold_piece)
                mean = log_mean(*gaps) if min(gaps) > 0 else 0.0
                area = heat / (u * mean) if mean else math.inf
                zones.append(Zone(heat, area, u, mean, *self._phases(hot_piece, cold_piece)))
        return zones[::-1]

    def _phases(self, hot_piece: int, cold_piece: int) -> tuple[str | None, str | None]:
        return self.hot.phase(hot_piece), self.cold.phase(cold_piece)

    @cached_property
    def _pieces(self) -> list[list[tuple[float, float, float, float]]]:
        """For each pair of pieces: the two slopes, the gap at zero enthalpies, and the resistance."""
        hot, cold = (list(zip(curve.slopes, curve.intercepts)) for curve in (self.hot, self.cold))
        return [
            [(hot_slope, cold_slope, warm - cool, self.resistance(i, j)) for j, (cold_slope, cool) in enumerate(cold)]
            for i, (hot_slope, warm) in enumerate(hot)
        ]

    def area(
        self,
        duty: float,
        hot_in: float,
        hot_out: float,
        cold_in: float,
        cold_out: float,
        price: Callable[[float], tuple[float, float]] | None = None,
    ) -> tuple[float, float, float, float, float, float]:
        """The sum over the zones of duty / (U × log mean), or of `price` of that, with derivatives.

        A search spends most of its time here, so it walks the knots itself and does not build a list of cuts.
        """
        hot_knots, cold_knots, pieces = self.hot.knots, self.cold.knots, self._pieces
        drop, rise = hot_in - hot_out, cold_out - cold_in
        i, j = bisect_right(hot_knots, hot_out if drop > 0 else hot_in), bisect_right(cold_knots, cold_in)
        last_i, last_j = bisect_left(hot_knots, hot_in), bisect_left(cold_knots, cold_out)
        total = by_duty = by_hot_in = by_hot_out = by_cold_in = by_cold_out = start = 0.0
        # A cut at a knot moves with the ports of the knot's own side: these are -1 / that side's enthalpy change.
        start_by_hot = start_by_cold = 0.0
        while True:
            hot_slope, cold_slope, base, weight = pieces[i][j]
            hot_cut = (hot_knots[i] - hot_out) / drop if i < last_i else 2.0
            cold_cut = (cold_knots[j] - cold_in) / rise if j < last_j else 2.0
            if hot_cut < cold_cut:
                end, end_by_hot, end_by_cold, i = hot_cut, -1 / drop, 0.0, i + 1
            elif j < last_j:
                end, end_by_hot, end_by_cold, j = cold_cut, 0.0, -1 / rise, j + 1
            else:
                end, end_by_hot, end_by_cold = 1.0, 0.0, 0.0
            base += hot_slope * hot_out - cold_slope * cold_in
            tilt, width = hot_slope * drop - cold_slope * rise, end - start
            inverse, by_start, by_end = inverse_log_mean(base + tilt * start, base + tilt * end, self.floor)
            area = duty * width * weight * inverse
            if price:
                area, slope = price(area)
                weight *= slope
            total += area
            by_duty += weight * width * inverse
            weight *= duty
            by_start, by_end, by_width = weight * width * by_start, weight * width * by_end, weight * inverse
            shift_start, shift_end = by_start * tilt - by_width, by_end * tilt + by_width
            first, second = (
                by_start * hot_slope + shift_start * start_by_hot,
                by_end * hot_slope + shift_end * end_by_hot,
            )
            at_hot_end = first * start + second * end
            by_hot_in += at_hot_end
            by_hot_out += first + second - at_hot_end
            first, second = (
                shift_start * start_by_cold - by_start * cold_slope,
                shift_end * end_by_cold - by_end * cold_slope,
            )
            at_hot_end = first * start + second * end
            by_cold_out += at_hot_end
            by_cold_in += first + second - at_hot_end
            if not (end_by_hot or end_by_cold):
                return total, by_duty, by_hot_in, by_hot_out, by_cold_in, by_cold_out
            start, start_by_hot, start_by_cold = end, end_by_hot, end_by_cold

    def knot_gap(
        self, on_hot_side: bool, knot: float, hot_in: float, hot_out: float, cold_in: float, cold_out: float
    ) -> tuple[float, float, float, float, float]:
        """The gap where one side passes a knot, or at the nearer end if it does not, with derivatives."""
        drop, rise = hot_in - hot_out, cold_out - cold_in
        past, span = (knot - hot_out, drop) if on_hot_side else (knot - cold_in, rise)
        position = 0.0 if past <= 0 else 1.0 if past >= span else past / span
        hot, cold = hot_out + position * drop, cold_in + position * rise
        by_hot, by_cold, gap, _ = self._pieces[bisect_right(self.hot.knots, hot)][bisect_right(self.cold.knots, cold)]
        gap += by_hot * hot - by_cold * cold
        if 0 < position < 1:
            by_hot, by_cold = (by_cold * rise / drop, by_cold) if on_hot_side else (by_hot, by_hot * drop / rise)
        rest = 1 - position
        return gap, by_hot * position, by_hot * rest, -by_cold * rest, -by_cold * position

    def pinch_knots(self) -> list[tuple[bool, float]]:
        """The knots at which the gap can be smallest: where a curve bends towards the other side."""
        return [
            (sign > 0, knot)
            for curve, sign in ((self.hot, 1), (self.cold, -1))
            for knot, (before, after) in zip(curve.knots, pairwise(curve.slopes))
            if sign * (after - before) > 0 and curve.reach[0] < knot < curve.reach[1]
        ]


def straight_area(
    resistance: float, floor: float, duty: float, hot_end: float, cold_end: float
) -> tuple[float, float, float, float]:
    """The area of an exchanger with one zone, from the gaps at its two ends, with derivatives."""
    inverse, by_hot_end, by_cold_end = inverse_log_mean(hot_end, cold_end, floor)
    load = duty * resistance
    return load * inverse, resistance * inverse, load * by_hot_end, load * by_cold_end
