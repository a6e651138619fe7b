"""A formulation while it is being written: columns with ranges, linear rows, and terms."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from eros.bounds.box import Box
from eros.bounds.terms import Clip, Exclusive, Product, Term
from eros.equations.relations import Form, form
from eros.solve.program import Interval, times


@dataclass(frozen=True)
class Affine:
    """A weighted sum of columns, and a constant."""

    terms: Form = ()
    constant: float = 0.0

    def __add__(self, other: "Affine | float") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.terms, self.constant + other)
        return Affine(tuple(sorted(form(*self.terms, *other.terms))), self.constant + other.constant)

    def __sub__(self, other: "Affine | float") -> "Affine":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Affine":
        return Affine(form(*((column, weight * factor) for column, weight in self.terms)), self.constant * factor)

    def at(self, values: list[float]) -> float:
        return self.constant + sum(weight * values[column] for column, weight in self.terms)


def constant(value: float) -> Affine:
    return Affine((), value)


def added(parts: Iterable[Affine]) -> Affine:
    parts = list(parts)
    return Affine(tuple(sorted(form(*(t for part in parts for t in part.terms)))), sum(p.constant for p in parts))


class Row(NamedTuple):
    """Its tolerance is a share of its `size`, which is that of a typical term before any have cancelled."""

    terms: Form
    low: float
    high: float
    size: float


@dataclass
class Sketch:
    """`touched` collects the columns that rows and terms have been written on, since it was last cleared."""

    box: Box = field(default_factory=lambda: Box([], [], []))
    rows: dict[Row, None] = field(default_factory=dict)
    terms: list[Term] = field(default_factory=list)
    touched: set[int] = field(default_factory=set)
    is_empty: bool = False
    defined: dict[Affine, int] = field(default_factory=dict)
    _products: dict[tuple[int, int], Affine] = field(default_factory=dict)

    def new(self, bounds: Interval, scale: float) -> Affine:
        """A new column, or a constant if that is all that the range allows."""
        return constant(bounds[0]) if bounds[0] == bounds[1] else Affine(((self._add(bounds, scale), 1.0),))

    def _add(self, bounds: Interval, scale: float) -> int:
        box = self.box
        box.low.append(bounds[0])
        box.high.append(bounds[1])
        assert isinstance(box.scales, list)
        box.scales.append(scale)
        return len(box.low) - 1

    def range_of(self, value: Affine) -> Interval:
        parts = [times((self.box.low[c], self.box.high[c]), (weight, weight)) for c, weight in value.terms]
        return value.constant + sum(low for low, _ in parts), value.constant + sum(high for _, high in parts)

    def size_of(self, value: Affine) -> float:
        sizes = (abs(weight) * self.box.scales[column] for column, weight in value.terms)
        return max(sizes, default=abs(value.constant)) or 1.0

    def column(self, value: Affine, is_own: bool = False) -> int:
        """The column that equals the value. One that `is_own` is shared with no other caller."""
        if not is_own and len(value.terms) == 1 and value.terms[0][1] == 1 and not value.constant:
            return value.terms[0][0]
        if not is_own and value in self.defined:
            self.touched.update(column for column, _ in value.terms)
            return self.defined[value]
        column = self._add(self.range_of(value), self.size_of(value))
        if value.terms:
            self.equate(Affine(((column, 1.0),)), value)
            self.defined.setdefault(value, column)
        return column

    def require(self, value: Affine, low: float = -inf, high: float = inf, size: float = 0.0) -> None:
        """Give the `size` of a typical term wherever terms or constants may cancel."""
        if value.terms:
            size = max(size, self.size_of(value))
            self.rows[Row(value.terms, low - value.constant, high - value.constant, size)] = None
            self.touched.update(column for column, _ in value.terms)
        elif size and max(low - value.constant, value.constant - high) > 1e-5 * size:
            self.is_empty = True

    def equate(self, first: Affine, second: Affine, size: float = 0.0) -> None:
        self.require(first - second, 0.0, 0.0, size)

    def limited(self, value: Affine, low: float = -inf, high: float = inf, size: float = 0.0) -> Affine:
        """The value as a column of its own, which keeps within these limits."""
        if not value.terms:
            self.require(value, low, high, size)
            return constant(min(max(value.constant, low), high))
        column, box = self.column(value), self.box
        least, most = max(box.low[column], low), min(box.high[column], high)
        self.is_empty |= least - most > 1e-5 * box.scales[column]
        box.low[column], box.high[column] = min(least, most), max(least, most)
        return Affine(((column, 1.0),))

    def relate(self, term: Callable[[tuple[int, ...]], Term], *values: Affine) -> None:
        columns: list[int] = []
        for value in values:
            column = self.column(value)
            columns.append(self.column(value, is_own=True) if column in columns else column)
        self.terms.append(term(tuple(columns)))
        self.touched.update(columns)

    def product(self, first: Affine, second: Affine) -> Affine:
        if not first.terms or not second.terms:
            return first * second.constant if first.terms else second * first.constant
        x, y = self.column(first), self.column(second)
        if (x, y) not in self._products:
            factors = Affine(((x, 1.0),)), Affine(((y, 1.0),))
            bounds, scale = times(*map(self.range_of, factors)), self.box.scales[x] * self.box.scales[y]
            self._products[x, y] = Affine(((self._add(bounds, scale), 1.0),))
            self.relate(Product, self._products[x, y], *factors)
        self.touched.update((x, y))
        return self._products[x, y]

    def exclude(self, first: Affine, second: Affine) -> None:
        """Neither can be negative, and one of them is zero."""
        if min(self.range_of(first)[1], self.range_of(second)[1]) > 0:
            self.relate(Exclusive, self.limited(first, 0.0), self.limited(second, 0.0))

    def clipped(self, value: Affine, origin: float, sign: float, least: float, most: float) -> Affine:
        """sign × (value − origin), held between two ends. The caller says by `exclude` how it follows the value."""
        low, high = (min(max(end, least), most) for end in self.range_of((value - origin) * sign))
        clipped = self.new((low, high), self.size_of(value))
        if clipped.terms:
            self.relate(lambda columns: Clip(columns, origin, sign, least, most), clipped, value)
        return clipped

    def shortfall(self, value: Affine, level: float) -> tuple[Affine, Affine]:
        """By how much the value is below the level, and by how much it is above it. One of them is 0."""
        low, high = self.range_of(value)
        if low >= level or high <= level:
            return (constant(0.0), value - level) if low >= level else (constant(level) - value, constant(0.0))
        below, above = (self.clipped(value, level, sign, 0.0, inf) for sign in (-1.0, 1.0))
        self.equate(above - below, value - level)
        self.exclude(below, above)
        return below, above
