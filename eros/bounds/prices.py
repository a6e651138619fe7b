"""The terms that price area."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from math import inf

from eros.bounds.box import Box
from eros.bounds.terms import OPEN, Plane, Split, Term, Values, split_near, under_ratio
from eros.physics.cost import CostLaw


def _sloped(law: CostLaw, area: float) -> tuple[float, float]:
    """The cost of buying an area above zero, and its slope."""
    slope = law.factor * law.coefficient * law.exponent * (area + law.offset or 1e-300) ** (law.exponent - 1)
    return law.charge + law.of_area(area), slope


@dataclass(frozen=True)
class Price(Term):
    """The first column is the cost of what the area in the second exceeds `owned` by: nothing up to `free`.

    A law with an exponent above 1 has no fixed charge here, so that each is either concave or convex.
    """

    law: CostLaw = field(default_factory=CostLaw)
    owned: float = 0.0
    free: float = 0.0
    count = 1

    def of(self, area: float) -> float:
        if area <= self.free:
            return 0.0
        return self.law.charge + (self.law.of_area(area - self.owned) if self.law.coefficient else 0.0)

    def propagate(self, box: Box) -> None:
        (cost, area), law = self.columns, self.law
        box.confine(cost, self.of(box.low[area]), self.of(box.high[area]))
        if (left := box.high[cost] - law.charge) < 0:
            box.lower_to(area, self.free)
        elif law.coefficient and left < inf:
            power = left / (law.factor * law.coefficient) + law.offset**law.exponent
            if power < 1e30**law.exponent:
                box.narrow(area, -inf, max(self.owned + power ** (1 / law.exponent) - law.offset, self.free))

    def planes(self, box: Box) -> Iterable[Plane]:
        area = self.columns[1]
        low, high = max(box.low[area], self.free), box.high[area]
        if self.law.exponent > 1 or not low * (1 + 1e-9) < high < inf:
            return (OPEN,)
        chord = (self.of(high) - self.of(low)) / (high - low)
        return ((1.0, -chord, 0.0, 0.0, self.of(low) - chord * low),)

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        area = values[self.columns[1]]
        if self.law.exponent <= 1 or area <= self.free:
            return ()
        value, slope = _sloped(self.law, area - self.owned)
        return ((1.0, -slope, 0.0, 0.0, value - slope * area - self.law.of_area(self.free - self.owned)),)

    def error(self, box: Box, values: Values) -> float:
        cost, area = self.columns
        bought = min(max(values[area], box.low[area]), box.high[area])
        return (self.of(bought) - values[cost]) / box.scales[cost] if self.law.exponent <= 1 else 0.0

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        area = self.columns[1]
        if box.low[area] <= self.free < box.high[area] and (self.free or self.law.charge):
            return (Split(area, self.free, True),)
        return (split_near(box, area, values[area]),)


@dataclass(frozen=True)
class PricedRatio(Term):
    """The first column is at least the cost, by a concave law, of the area resistance × the second / the third.

    This is tighter than a chord over the area, whose range is widest where the largest duty meets the least mean.
    """

    law: CostLaw = field(default_factory=CostLaw)
    resistance: float = 1.0

    def _price(self, ratio: float) -> tuple[float, float]:
        value, slope = _sloped(self.law, self.resistance * ratio) if ratio > 0 else (0.0, 0.0)
        return value, slope * self.resistance

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        _, duty, mean = self.columns
        found = values[duty] > 0 and under_ratio(self._price, self.law.exponent, box, duty, mean, values)
        return [(1.0, -found[0], found[1], 0.0, found[2])] if found else ()
