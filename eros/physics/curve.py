"""Temperature as a piecewise linear function of specific enthalpy."""

import math
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise


@dataclass(frozen=True)
class Curve:
    """Straight between its points, with the end pieces extended.

    Enthalpies rise and temperatures never fall. `films` has one film coefficient per piece.
    `two_phase` is the enthalpy at the bubble point and at the dew point, where those are known.
    `vapors` has pairs of an enthalpy and a vapour fraction between them; without it, the two are in proportion.
    A curve from property data has a `unit`, since its points are known by their temperatures. No valid design
    takes its stream outside the enthalpies of `reach`.
    """

    enthalpies: tuple[float, ...]
    temperatures: tuple[float, ...]
    films: tuple[float | None, ...]
    two_phase: tuple[float, float] | None = None
    vapors: tuple[tuple[float, float], ...] = ()
    unit: str = ""
    reach: tuple[float, float] = (-math.inf, math.inf)

    @classmethod
    def straight(cls, cp: float, film: float | None) -> "Curve":
        return cls((0.0, cp), (0.0, 1.0), (film,))

    @cached_property
    def knots(self) -> tuple[float, ...]:
        """The enthalpies at which one piece meets the next."""
        return self.enthalpies[1:-1]

    @cached_property
    def slopes(self) -> tuple[float, ...]:
        points = zip(self.enthalpies, self.temperatures)
        return tuple((t1 - t0) / (h1 - h0) for (h0, t0), (h1, t1) in pairwise(points))

    @cached_property
    def intercepts(self) -> tuple[float, ...]:
        return tuple(t - slope * h for h, t, slope in zip(self.enthalpies, self.temperatures, self.slopes))

    def temperature_and_slope(self, enthalpy: float) -> tuple[float, float]:
        piece = bisect_right(self.knots, enthalpy)
        slope = self.slopes[piece]
        return self.temperatures[piece] + slope * (enthalpy - self.enthalpies[piece]), slope

    def temperature(self, enthalpy: float) -> float:
        return self.temperature_and_slope(enthalpy)[0]

    def enthalpy_range(self, temperature: float) -> tuple[float, float]:
        """The least enthalpy that is at least this hot, and the greatest that is at most this hot.

        They differ on a flat step, and are infinite past a flat end piece.
        """
        if math.isinf(temperature):
            return temperature, temperature
        inner = self.temperatures[1:-1]
        ends = []
        for piece, on_flat in ((bisect_left(inner, temperature), -1), (bisect_right(inner, temperature), 1)):
            rise = temperature - self.temperatures[piece]
            if not self.slopes[piece]:
                ends.append(math.copysign(math.inf, rise or on_flat))
            elif temperature == self.temperatures[piece + 1]:
                ends.append(self.enthalpies[piece + 1])
            else:
                ends.append(self.enthalpies[piece] + rise / self.slopes[piece])
        return ends[0], ends[1]

    def enthalpy_and_slope(self, temperature: float) -> tuple[float, float]:
        """The inverse of `temperature_and_slope`, away from flat steps."""
        piece = bisect_right(self.temperatures[1:-1], temperature)
        cp = 1 / self.slopes[piece]
        return self.enthalpies[piece] + cp * (temperature - self.temperatures[piece]), cp

    def vapor_fraction(self, enthalpy: float) -> float | None:
        if self.two_phase is None:
            return None
        points = self._vapors
        after = min(max(bisect_left(points, (enthalpy,)), 1), len(points) - 1)
        (h0, first), (h1, last) = points[after - 1 : after + 1]
        return first + (last - first) * min(max((enthalpy - h0) / (h1 - h0), 0.0), 1.0)

    def enthalpy_at_vapor(self, vapor: float) -> float | None:
        """The inverse of `vapor_fraction`, within the boiling range; None if no state has that fraction."""
        for (h0, first), (h1, last) in pairwise(self._vapors):
            if first <= vapor <= last and first < last:
                return h1 if vapor == last else h0 + (h1 - h0) * (vapor - first) / (last - first)
        return None

    @cached_property
    def _vapors(self) -> tuple[tuple[float, float], ...]:
        return self.vapors or tuple(zip(self.two_phase or (), (0.0, 1.0)))

    def phase(self, piece: int) -> str | None:
        """For a curve from property data. A `fluid` cannot boil: it is supercritical, or has data for one phase."""
        if not self.unit or self.two_phase is None:
            return "fluid" if self.unit else None
        return ("liquid", "two_phase", "vapor")[bisect_right(self.two_phase, self.enthalpies[piece])]

    def is_smooth_at(self, knot: float) -> bool:
        """Whether the knot only stands in for a bend of the real curve."""
        return bool(self.unit) and knot not in (self.two_phase or ())

    def knot_words(self, enthalpy: float) -> str:
        """What stands between `at` and `of STREAM`."""
        if not (name := self.knot_name(enthalpy)).startswith("curve"):
            return f"the {name}"
        return f"the {round(self.temperature(enthalpy), 1) + 0.0:.1f} {self.unit} point" if self.unit else name

    def knot_name(self, enthalpy: float) -> str:
        if self.two_phase and enthalpy in self.two_phase:
            return "bubble point" if enthalpy == self.two_phase[0] else "dew point"
        return f"curve point {self.enthalpies.index(enthalpy) + 1}"
