"""The nonlinear relations between columns, and the polyhedra that enclose them within a box."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf, isfinite, nextafter
from typing import ClassVar, NamedTuple

from eros.bounds.box import TINY, Box, Empty
from eros.solve.program import times

Values = list[float]
Plane = tuple[float, float, float, float, float]  # a weight for each column of a term, and their least sum
OPEN: Plane = (0.0, 0.0, 0.0, 0.0, -inf)
_CENTRAL = 0.2  # of a range: a split stays this far from its ends


class Split(NamedTuple):
    """One part has the column at most `at`, and the other above it. A switch is worth it in the narrowest range."""

    column: int
    at: float
    is_switch: bool = False

    def parts(self, box: Box) -> list[Box]:
        below, above = box.copy(), box.copy()
        below.high[self.column] = self.at
        above.low[self.column] = nextafter(self.at, inf) if self.at else TINY
        for part in (below, above):
            part.moved.append(self.column)
        return [below, above]


def split_near(box: Box, column: int, value: float) -> Split:
    low, high, scale = box.low[column], box.high[column], box.scales[column]
    if isfinite(high - low):
        inset = _CENTRAL * (high - low)
        return Split(column, min(max(value, low + inset), high - inset))
    step = max(abs(value), scale)
    return Split(column, min(max(value, low + step), high - step) if low + step < high - step else value)


@dataclass(frozen=True)
class Term:
    """A relation between up to four different columns. No method may lose a point that satisfies it.

    Its `planes` are always as many as `count`, so that a basis can pass from one box to the next.
    """

    columns: tuple[int, ...]
    count: ClassVar[int] = 0

    def propagate(self, box: Box) -> None:
        """Narrow each column's range from the others'."""

    def planes(self, box: Box) -> Iterable[Plane]:
        return ()

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        """Further planes, as near to these values as can be."""
        return ()

    def error(self, box: Box, values: Values) -> float:
        """How far the values are from the relation, in scaled terms, where only a smaller box would help."""
        return 0.0

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        """The ways to make its polyhedron tighter."""
        return ()


@dataclass(frozen=True)
class Product(Term):
    """weight × the first column = the second × the third, in McCormick's envelope."""

    weight: float = 1.0
    count = 4

    def propagate(self, box: Box) -> None:
        (z, x, y), low, high, weight = self.columns, box.low, box.high, self.weight
        least, most = times((low[x], high[x]), (low[y], high[y]))
        box.confine(z, least / weight, most / weight)
        least, most = low[z] * weight, high[z] * weight
        for factor, other in ((x, y), (y, x)):
            if low[other] > 0 or high[other] < 0:
                box.confine(factor, *times((least, most), (1 / high[other], 1 / low[other])))
            elif least > 0 and low[other] == 0 < high[other]:
                box.confine(factor, least / high[other], inf)

    def planes(self, box: Box) -> Iterable[Plane]:
        (_, x, y), weight = self.columns, self.weight
        a, b, c, d = box.low[x], box.high[x], box.low[y], box.high[y]
        return (
            (weight, -c, -a, 0.0, -a * c),
            (weight, -d, -b, 0.0, -b * d),
            (-weight, d, a, 0.0, a * d),
            (-weight, c, b, 0.0, b * c),
        )

    def error(self, box: Box, values: Values) -> float:
        z, x, y = self.columns
        return abs(values[z] - values[x] * values[y] / self.weight) / box.scales[z]

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        return [split_near(box, column, values[column]) for column in self.columns[1:]]


@dataclass(frozen=True)
class Quotient(Product):
    """The second column = weight × the first / the third, with none of them negative.

    Unless it `is_exact`, nothing is gained by a quotient that is too large, so that is no error.
    """

    is_exact: bool = False

    def cuts(self, box: Box, values: Values) -> Iterable[Plane]:
        (z, x, y), weight = self.columns, self.weight
        if values[x] * values[y] >= weight * values[z]:
            return ()
        found = under_ratio(lambda ratio: (weight * ratio, weight), 1.0, box, z, y, values)
        return [(-found[0], 1.0, found[1], 0.0, found[2])] if found else ()

    def error(self, box: Box, values: Values) -> float:
        z, x, y = self.columns
        short = self.weight * values[z] / max(values[y], 1e-6 * box.scales[y]) - values[x]
        return min((abs(short) if self.is_exact else short) / box.scales[x], 10.0)

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        return [split_near(box, column, values[column]) for column in self.columns]


def under_ratio(
    price: Callable[[float], tuple[float, float]], exponent: float, box: Box, top: int, bottom: int, values: Values
) -> tuple[float, float, float] | None:
    """(a, b, c) with price(top / bottom) >= a × top − b × bottom + c in the box: the convex envelope at these values.

    `price` gives a value and a slope, is concave in the top and convex in the bottom, and grows about like this power.
    For any b, the least over the bottom of price + b × bottom is concave in the top, so it lies over its chord.
    """
    first, last, least, most = box.low[top], box.high[top], box.low[bottom], box.high[bottom]
    if not (first >= 0 and 0 < last < inf and 0 < most < inf):
        return None
    least, at = max(least, 0.0), values[bottom]
    share = min(max((values[top] - first) / (last - first), 1e-6), 1.0) if last > first else 1.0
    # The point is a mixture of one at each end of the top, at which the slopes by the bottom are equal.
    ratio = (first / last) ** (exponent / (1 + exponent))
    far = at / (share + (1 - share) * ratio)
    if far * ratio < least:
        far = (at - (1 - share) * least) / share
    leading, lead_at = last, max(far, least, 1e-4 * most)
    if far > most:
        near = (at - share * most) / (1 - share) if share < 1 else most
        leading, lead_at = (first, near) if near > least and first > TINY else (last, most)
    slope = price(leading / lead_at)[1] * leading / lead_at**2

    def lowest(end: float) -> float:
        if end <= TINY:
            return price(end / most)[0] + slope * least
        bottom_at = min(max(lead_at * (end / leading) ** (exponent / (1 + exponent)), least), most)
        value, rise = price(end / bottom_at)
        tilt = slope - rise * end / bottom_at**2
        return float(value + slope * bottom_at + tilt * ((least if tilt > 0 else most) - bottom_at))

    start, end = lowest(first), lowest(last)
    if last - first < 1e-9 * last:
        return 0.0, slope, min(start, end)
    chord = (end - start) / (last - first)
    return chord, slope, start - chord * first


@dataclass(frozen=True)
class Clip(Term):
    """The first column is sign × (the second − origin), held between two ends. An `Exclusive` has its planes."""

    origin: float = 0.0
    sign: float = 1.0
    least: float = -inf
    most: float = inf

    def propagate(self, box: Box) -> None:
        (y, x), low, high, least, most = self.columns, box.low, box.high, self.least, self.most
        first, last = sorted((self.sign * (low[x] - self.origin), self.sign * (high[x] - self.origin)))
        box.narrow(y, min(first, most), max(last, least))
        if first >= most:
            box.raise_to(y, most)
        if last <= least:
            box.lower_to(y, least)
        ends = low[y] if low[y] > least else -inf, high[y] if high[y] < most else inf
        box.narrow(x, *sorted(self.origin + self.sign * end for end in ends))


@dataclass(frozen=True)
class Exclusive(Term):
    """Of two columns that cannot be negative, one is zero."""

    count = 1

    def propagate(self, box: Box) -> None:
        x, y = self.columns
        if box.low[x] > 0 and box.low[y] > 0:
            raise Empty
        for one, other in ((x, y), (y, x)):
            if box.low[one] > 0:
                box.lower_to(other, 0.0)

    def planes(self, box: Box) -> Iterable[Plane]:
        x, y = self.columns
        return ((-box.high[y], -box.high[x], 0.0, 0.0, -box.high[x] * box.high[y]),)

    def error(self, box: Box, values: Values) -> float:
        x, y = self.columns
        return min(values[x] / box.scales[x], values[y] / box.scales[y])

    def splits(self, box: Box, values: Values) -> Iterable[Split]:
        return [Split(column, 0.0, True) for column in self.columns[:1] if box.low[column] <= 0 < box.high[column]]
