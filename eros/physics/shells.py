"""A shell-and-tube exchanger: the counter-current zones, all with one Ft.

Ft is known only for straight temperature-enthalpy lines. With curves, it is the lowest that the formula gives over
any stretch between the ends and the knots at which a curve bends towards the other side.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from math import ceil, inf
from typing import Any, NamedTuple

from eros.physics.correction import Sloped, ft_of, inverse_ft, margin, shells_for
from eros.physics.exchanger import CounterCurrent, Ports, Zone
from eros.physics.log_mean import inverse_log_mean, log_mean

MOST_SHELLS = 30  # that `auto` takes
RAMP = 3e-4  # of a shell; see `ShellAndTube.area`
_RESERVE_FLOOR = 5e-5  # degrees; a reserve is no approach, and a valid one may be far smaller
_ROUNDING = 1e-9

_Measure = Callable[..., Sloped]
_ByPorts = tuple[float, float, float, float, float]  # a value, and its derivative by each port


class _Station(NamedTuple):
    """A place along the exchanger, with the temperature of each side there and its derivatives by the ports."""

    position: float
    hot: float
    cold: float
    hot_slopes: Ports
    cold_slopes: Ports


def _by_temperatures(measure: _Measure, ends: Ports, floor: float, options: tuple[float, ...]) -> _ByPorts:
    """One of the functions of `correction` between these four temperatures, with its derivative by each."""
    hot_in, hot_out, cold_in, cold_out = ends
    inverse, warm, cool = inverse_log_mean(hot_in - cold_out, hot_out - cold_in, floor)
    value, by_drop, by_rise, by_mean = measure(hot_in - hot_out, cold_out - cold_in, 1 / inverse, *options)
    by_inverse = -by_mean / (inverse * inverse)
    warm, cool = warm * by_inverse, cool * by_inverse
    return value, warm + by_drop, cool - by_drop, -cool - by_rise, by_rise - warm


@dataclass(frozen=True)
class ShellAndTube(CounterCurrent):
    """`shells` are in series. If it `is_auto`, it has the fewest that reach `min_ft`, and at most `shells`."""

    shells: int = 1
    min_ft: float = 0.0
    is_auto: bool = False
    ramp: float = RAMP

    @cached_property
    def _pinch_knots(self) -> list[tuple[bool, float]]:
        return self.pinch_knots()

    @cached_property
    def _last_needed(self) -> dict[Ports, _ByPorts]:
        """A search asks twice at each point: for the count, and for the area."""
        return {}

    def _stations(self, ports: Ports) -> list[_Station]:
        hot_in, hot_out, cold_in, cold_out = ports
        drop, rise = hot_in - hot_out, cold_out - cold_in

        def station(at: float, moves: Ports = (0.0, 0.0, 0.0, 0.0)) -> _Station:
            """`moves` are the derivatives of the position."""
            hot, up = self.hot.temperature_and_slope(hot_in if at == 1 else hot_out + at * drop)
            cold, on = self.cold.temperature_and_slope(cold_out if at == 1 else cold_in + at * rise)
            a, b, c, d = moves
            by_hot = up * (at + a * drop), up * (1 - at + b * drop), up * c * drop, up * d * drop
            by_cold = on * a * rise, on * b * rise, on * (1 - at + c * rise), on * (at + d * rise)
            return _Station(at, hot, cold, by_hot, by_cold)

        inner = []
        for on_hot_side, knot in self._pinch_knots:
            if on_hot_side and hot_out < knot < hot_in:
                at = (knot - hot_out) / drop
                inner.append(station(at, (-at / drop, (at - 1) / drop, 0.0, 0.0)))
            elif not on_hot_side and cold_in < knot < cold_out:
                at = (knot - cold_in) / rise
                inner.append(station(at, (0.0, 0.0, (at - 1) / rise, -at / rise)))
        return [station(0.0), *sorted(inner), station(1.0)]

    def _worst(self, pick: Callable[..., Any], measure: _Measure, ports: Ports, *options: float) -> _ByPorts:
        """The `min` or the `max` of a measure over the stretches, with derivatives. A cross is bent open."""
        hot_in, hot_out, cold_in, cold_out = ports
        for on_hot_side, knot in self._pinch_knots:
            if hot_out < knot < hot_in if on_hot_side else cold_in < knot < cold_out:
                break
        else:  # the usual case, in which a search spends its time
            hot, cold = self.hot.temperature_and_slope, self.cold.temperature_and_slope
            (first, a), (second, b), (third, c), (fourth, d) = hot(hot_in), hot(hot_out), cold(cold_in), cold(cold_out)
            value, w, x, y, z = _by_temperatures(measure, (first, second, third, fourth), self.floor, options)
            return value, a * w, b * x, c * y, d * z
        (value, w, x, y, z), warm, cool = pick(
            (_by_temperatures(measure, (warm.hot, cool.hot, cool.cold, warm.cold), self.floor, options), warm, cool)
            for cool, warm in combinations(self._stations(ports), 2)
        )
        slopes = zip(warm.hot_slopes, cool.hot_slopes, cool.cold_slopes, warm.cold_slopes)
        first, second, third, fourth = [a * w + b * x + c * y + d * z for a, b, c, d in slopes]
        return value, first, second, third, fourth

    def _exact_terms(self, ports: Ports) -> list[tuple[float, float, float]]:
        """The drop, the rise and the log mean of each stretch. There are none where the temperatures cross."""
        stations = self._stations(ports)
        if not all(station.hot > station.cold for station in stations):
            return []
        return [
            (warm.hot - cool.hot, warm.cold - cool.cold, log_mean(warm.hot - warm.cold, cool.hot - cool.cold))
            for cool, warm in combinations(stations, 2)
        ]

    def fewest_shells(self, ports: Ports, ft: float) -> int | None:
        """The fewest that reach the duty with at least this Ft, or None if no number does."""
        terms = self._exact_terms(ports)
        if not terms or (ft == 1 and any(drop * rise > 0 for drop, rise, _ in terms)):
            return None
        needed = max(shells_for(*each, ft * (1 - _ROUNDING))[0] for each in terms)
        return ceil(needed if ft else needed + _ROUNDING)

    def count(self, ports: Ports) -> int:
        """The shells that it has at these ports. `auto` adds none against a temperature cross."""
        if not self.is_auto:
            return self.shells
        fewest = self.fewest_shells(ports, self.min_ft) or (self.shells if self.approach(ports) > 0 else 1)
        return min(fewest, self.shells)

    def ft(self, ports: Ports, shells: int | None = None) -> float:
        """0 where no area reaches the duty."""
        shells = shells or self.count(ports)
        return min((ft_of(*terms, shells) for terms in self._exact_terms(ports)), default=0.0)

    def rated_ft(self, duty: float, area: float, ports: Ports) -> float:
        """Ft at a rated duty. Much area closes the reserve to rounding error, but then the area itself gives Ft."""
        if self.clearance(ports) > max(1e-3 * self.approach(ports), 0.0):
            return self.ft(ports)
        return min(sum(zone.area for zone in self.zones(duty, ports, 1.0)) / area, 1.0)

    def zones(self, duty: float, ports: Ports, ft: float | None = None) -> list[Zone]:
        """Each zone's `log_mean` has Ft in it, so its duty is still U × area × log mean."""
        ft = self.ft(ports) if ft is None else ft
        zones = super().zones(duty, ports)
        return [replace(zone, area=zone.area / ft if ft else inf, log_mean=zone.log_mean * ft) for zone in zones]

    def clearance(self, ports: Ports) -> float:
        shells = self.count(ports)
        return min([self.approach(ports), *(margin(*terms, shells)[0] for terms in self._exact_terms(ports))])

    def margin(self, hot_in: float, hot_out: float, cold_in: float, cold_out: float) -> _ByPorts:
        """Degrees, with derivatives, that are negative where the shells miss `min_ft` or cannot reach the duty."""
        return self._worst(min, margin, (hot_in, hot_out, cold_in, cold_out), self.shells, self.min_ft)

    def needed(self, hot_in: float, hot_out: float, cold_in: float, cold_out: float) -> _ByPorts:
        """The number of shells, not a whole one, that gives exactly `min_ft`, with derivatives."""
        ports = hot_in, hot_out, cold_in, cold_out
        if (found := self._last_needed.get(ports)) is None:
            self._last_needed.clear()
            found = self._last_needed[ports] = self._worst(max, shells_for, ports, self.min_ft * (1 - _ROUNDING))
        return found

    def _inverse_ft(self, ports: Ports, shells: int) -> _ByPorts:
        found = self._worst(max, inverse_ft, ports, shells, min(self.floor, _RESERVE_FLOOR))
        return found if found[0] >= 1 - _ROUNDING else (1.0, 0.0, 0.0, 0.0, 0.0)

    def _automatic_inverse_ft(self, ports: Ports) -> tuple[float, ...]:
        needed, *by_needed = self.needed(*ports)
        shells = ceil(min(needed, self.shells))
        after = self._inverse_ft(ports, shells)
        if shells == 1 or needed >= shells - 1 + self.ramp:
            return after
        left, fall = 1 - (needed - shells + 1) / self.ramp, 1 / self.min_ft - after[0]
        slopes = (slope * (1 - left) - fall * by / self.ramp for slope, by in zip(after[1:], by_needed))
        return after[0] + left * fall, *slopes

    def area(
        self,
        duty: float,
        hot_in: float,
        hot_out: float,
        cold_in: float,
        cold_out: float,
        price: Callable[[float], tuple[float, float]] | None = None,
    ) -> tuple[float, float, float, float, float, float]:
        """For a search. Where `auto` adds a shell the true area falls in a step; this one falls over a short ramp.

        It is never below the true area, and an optimum at the ramp's foot keeps its count when it is rounded.
        """
        ports = hot_in, hot_out, cold_in, cold_out
        factor, a, b, c, d = self._automatic_inverse_ft(ports) if self.is_auto else self._inverse_ft(ports, self.shells)
        total, by_load, w, x, y, z = super().area(duty * factor, hot_in, hot_out, cold_in, cold_out, price)
        by_factor = by_load * duty
        return total, by_load * factor, w + by_factor * a, x + by_factor * b, y + by_factor * c, z + by_factor * d

    def with_shells(self, shells: int) -> "ShellAndTube":
        return replace(self, shells=shells, is_auto=False)
