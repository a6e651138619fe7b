"""A mixed-integer linear program with no objective, written row by row and solved by HiGHS."""

from collections.abc import Iterable
from math import inf, isfinite
from typing import Literal

import numpy as np

from eros.highs import new_highs

Terms = list[tuple[int, float]]
Interval = tuple[float, float]

_LARGEST_SLACK = 1e6  # a conditional row that needs more than this is left out: the solver could not trust it
_NODES = 20_000


def times(first: Interval, second: Interval) -> Interval:
    corners = [a * b if a and b else 0.0 for a in first for b in second]
    return min(corners), max(corners)


class Program:
    """Values are in the flowsheet's units; each column and row is scaled on its way to the solver."""

    def __init__(self) -> None:
        self.ranges: list[Interval] = []
        self.scales: list[float] = []
        self.binaries: list[int] = []
        self.rows: list[tuple[dict[int, float], float, float]] = []

    def column(self, bounds: Interval, scale: float) -> int:
        self.ranges.append(bounds)
        self.scales.append(scale)
        return len(self.ranges) - 1

    def binary(self) -> int:
        self.binaries.append(self.column((0.0, 1.0), 1.0))
        return self.binaries[-1]

    def range_of(self, terms: Iterable[tuple[int, float]]) -> Interval:
        parts = [times(self.ranges[column], (weight, weight)) for column, weight in terms]
        return sum(low for low, _ in parts), sum(high for _, high in parts)

    def size_of(self, terms: Terms) -> float:
        return max((abs(weight) * self.scales[column] for column, weight in terms), default=0.0) or 1.0

    def require(self, terms: Terms, low: float = -inf, high: float = inf) -> None:
        size, row = self.size_of(terms), dict[int, float]()
        for column, weight in terms:
            row[column] = row.get(column, 0.0) + weight * self.scales[column] / size
        self.rows.append((row, low / size, high / size))

    def at_most(self, terms: Terms, high: float, when: Iterable[tuple[int | None, bool]] = ()) -> None:
        """terms <= high, when each of these binaries has the given value. None stands for a binary that is always 1."""
        conditions = [(binary, value) for binary, value in when if binary is not None]
        slack = self.range_of(terms)[1] - high
        if not conditions:
            self.require(terms, high=high)
        elif 0 < slack < _LARGEST_SLACK * self.size_of(terms):
            freed = [(binary, slack if value else -slack) for binary, value in conditions]
            self.require(terms + freed, high=high + slack * sum(value for _, value in conditions))

    def product(self, first: Terms, second: Terms, second_constant: float = 0.0) -> tuple[Terms, float]:
        """first × (second + constant), as terms and a constant: McCormick's envelope, exact if a factor is fixed."""
        a, b = self.range_of(first), self.range_of(second)
        shift = [(column, weight * second_constant) for column, weight in first if second_constant]
        if a[0] == a[1]:
            return [(column, weight * a[0]) for column, weight in second], a[0] * second_constant
        if b[0] == b[1]:
            return [(column, weight * (b[0] + second_constant)) for column, weight in first], 0.0
        value = self.column(times(a, b), self.size_of(first) * self.size_of(second))
        for i, j in ((0, 0), (1, 1), (0, 1), (1, 0)):
            if isfinite(a[i]) and isfinite(b[j]):
                plane = [(value, 1.0), *((c, -w * b[j]) for c, w in first), *((c, -w * a[i]) for c, w in second)]
                self.require(plane, *((-a[i] * b[j], inf) if i == j else (-inf, -a[i] * b[j])))
        return [(value, 1.0), *shift], 0.0

    def solve(self, seconds: float, presolve: bool = True) -> list[float] | Literal["infeasible", "unknown"]:
        import highspy

        solver = new_highs(time_limit=max(seconds, 0.01), mip_max_nodes=_NODES, presolve="on" if presolve else "off")
        scales = np.array(self.scales)
        low, high = np.array(self.ranges).T / scales
        if (low > high + 1e-6).any():
            return "infeasible"
        solver.addVars(len(scales), np.minimum(low, high), np.maximum(low, high))
        starts = np.cumsum([0, *(len(row) for row, _, _ in self.rows)])
        added = solver.addRows(
            len(self.rows),
            np.array([low for _, low, _ in self.rows]),
            np.array([high for _, _, high in self.rows]),
            int(starts[-1]),
            starts[:-1].astype(np.int32),
            np.array([column for row, _, _ in self.rows for column in row], dtype=np.int32),
            np.array([weight for row, _, _ in self.rows for weight in row.values()]),
        )
        if added == highspy.HighsStatus.kError:
            return "unknown"
        count = len(self.binaries)
        solver.changeColsIntegrality(count, np.array(self.binaries, dtype=np.int32), np.ones(count, dtype=np.uint8))
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            return list(map(float, np.array(solver.getSolution().col_value) * scales))
        return "infeasible" if solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible else "unknown"
