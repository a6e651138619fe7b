"""A range for each column of a formulation, which only ever narrows."""

from collections.abc import Sequence
from dataclasses import dataclass, field

TINY = 1e-100  # as a lower end, it says "above zero": a unit that is in service pays its charge, however small it is
SAFETY = 1e-7  # of a column's scale: an end that was computed is moved out by this much, against rounding
_FAR = 1e9  # of its scale; an end beyond this says nothing that a solver could use
_NOTABLE = 0.03  # of a range's width


class Empty(Exception):
    """The box holds no point."""


@dataclass
class Box:
    """`moved` collects the columns whose ranges have narrowed enough for others to follow."""

    low: list[float]
    high: list[float]
    scales: Sequence[float]
    moved: list[int] = field(default_factory=list)

    def copy(self) -> "Box":
        return Box(list(self.low), list(self.high), self.scales, list(self.moved))

    def width(self, column: int) -> float:
        return (self.high[column] - self.low[column]) / self.scales[column]

    def raise_to(self, column: int, end: float) -> None:
        """An end that is exact."""
        low, high = self.low[column], self.high[column]
        if end > low and abs(end) < _FAR * self.scales[column]:
            if end > high:
                raise Empty
            self.low[column] = end
            if not end - low < _NOTABLE * (high - low) or low <= 0 < end:
                self.moved.append(column)

    def lower_to(self, column: int, end: float) -> None:
        """An end that is exact."""
        low, high = self.low[column], self.high[column]
        if end < high and abs(end) < _FAR * self.scales[column]:
            if end < low:
                raise Empty
            self.high[column] = end
            if not high - end < _NOTABLE * (high - low):
                self.moved.append(column)

    def narrow(self, column: int, low: float, high: float) -> None:
        """Ends that were computed by adding, which may round a zero either way."""
        safety = SAFETY * self.scales[column]
        if low - 2 * safety > self.low[column]:
            self.raise_to(column, low - safety)
        if high + 2 * safety < self.high[column]:
            self.lower_to(column, high + safety)

    def confine(self, column: int, low: float, high: float) -> None:
        """Ends that were computed without cancellation, so that their signs are certain."""
        self.narrow(column, low, high)
        if low > 0 >= self.low[column]:
            self.raise_to(column, TINY)
        if high <= 0 < self.high[column]:
            self.lower_to(column, 0.0)
