"""The linear program over one box, solved by HiGHS and checked here.

The solver's own objective is never used. A bound is computed from its multipliers and the box, which is valid for
any multipliers at all (Neumaier and Shcherbina), so the solver's tolerances can weaken it but not raise it.
"""

from collections.abc import Callable, Sequence
from math import inf
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from eros.bounds.box import Box, Empty
from eros.bounds.sketch import Row
from eros.bounds.terms import Term
from eros.highs import new_highs

Array = NDArray[np.float64]
Indices = NDArray[np.int32]

_SLACK = 1e-9  # of a scaled row: every row is taken to be this much looser than it is written
_CLEAR = 1e-7  # likewise, to call a box empty
_NO_COST = 1e-9  # a scaled reduced cost that is taken for zero, on a column that has no end on that side
_DEEP = 3e-6  # of a scaled row: a cut that removes less is not worth its row
_PIVOTS = 2000  # between two looks at the clock
_STATUS = highspy.HighsModelStatus


class Planes(NamedTuple):
    """Scaled rows of up to four columns each: the weighted sum is at least `least`."""

    columns: Indices
    weights: Array
    least: Array

    def joined(self, other: "Planes") -> "Planes":
        columns, weights = np.concatenate((self.columns, other.columns)), np.concatenate((self.weights, other.weights))
        return Planes(columns, weights, np.concatenate((self.least, other.least)))

    def picked(self, which: Any) -> "Planes":
        return Planes(self.columns[which], self.weights[which], self.least[which])


class Start(NamedTuple):
    """What a box hands to its parts: the cuts that bind, and the basis that goes with them."""

    cuts: Planes
    basis: Any


class Answer(NamedTuple):
    """`prices` are reduced costs: each unit that a column moves from its cheaper end adds that much to the bound.

    `multipliers` are those of the linear rows.
    """

    bound: float
    values: list[float]
    prices: Array
    multipliers: Array


class Polyhedron:
    def __init__(
        self, scales: Sequence[float], rows: Sequence[Row], terms: Sequence[Term], should_stop: Callable[[], bool]
    ) -> None:
        self.scales, self.count, self.should_stop = np.array(scales), len(scales), should_stop
        self.solver = new_highs(presolve="off", simplex_scale_strategy=0, simplex_iteration_limit=_PIVOTS)
        self.work = 0
        sizes = self._sizes = np.array([row.size for row in rows])
        self._lengths = np.array([len(row.terms) for row in rows], dtype=np.int32)
        self._columns = np.array([column for row in rows for column, _ in row.terms], dtype=np.int32)
        weights = np.array([weight for row in rows for _, weight in row.terms])
        self._weights = weights * self.scales[self._columns] / np.repeat(sizes, self._lengths)
        self._row_low, self._row_high = (np.array([row[end] for row in rows]) / sizes for end in (1, 2))
        self._padded = np.array([(*term.columns, 0, 0, 0)[:4] for term in terms], dtype=np.int32).reshape(-1, 4)
        self._enclosing = [term for term in terms if term.count]
        self._enclosed = np.repeat(self._padded, [term.count for term in terms], axis=0)
        self._cutting = [(number, term) for number, term in enumerate(terms) if type(term).cuts is not Term.cuts]

    def _scaled(self, columns: Indices, planes: list[Any]) -> Planes:
        """A plane that is not finite, or has no weight, says nothing."""
        table = np.array(planes, dtype=float).reshape(-1, 5)
        with np.errstate(all="ignore"):
            table[:, :4] *= self.scales[columns]
            table /= np.abs(table[:, :4]).max(axis=1, keepdims=True)
        table[~(np.abs(table) < 1e9).all(axis=1)] = 0.0, 0.0, 0.0, 0.0, -inf
        return Planes(columns, table[:, :4], table[:, 4])

    def load(self, box: Box, start: Start | None, free: int | None = None) -> None:
        """The solver is not told the range of the column `free`, so that a box that is too dear still has a bound."""
        self.box, self._free = box, free
        self._low, self._high = np.array(box.low) / self.scales, np.array(box.high) / self.scales
        own = self._scaled(self._enclosed, [plane for term in self._enclosing for plane in term.planes(box)])
        self._fixed = len(self._lengths) + len(own.least)
        self._planes = own.joined(start.cuts) if start else own
        low, high = self._low.copy(), self._high.copy()
        if free is not None:
            low[free], high[free] = -inf, inf
        starts, columns, weights = _sparse(self._planes)
        starts = np.concatenate((np.cumsum(self._lengths) - self._lengths, starts + len(self._columns)))
        columns, weights = np.concatenate((self._columns, columns)), np.concatenate((self._weights, weights))
        self._costs, rows = np.zeros(self.count), len(starts)
        sides = np.concatenate((self._row_low, self._planes.least)), np.full(rows, inf)
        sides[1][: len(self._row_high)] = self._row_high
        shape = self.count, rows, len(columns), int(highspy.MatrixFormat.kRowwise), 1, 0.0
        kinds = np.zeros(self.count, dtype=np.int32)
        self.solver.passModel(*shape, self._costs, low, high, *sides, starts.astype(np.int32), columns, weights, kinds)
        if start and start.basis.valid:
            self.solver.setBasis(start.basis)

    def hold(self, column: int) -> None:
        """Give the solver the column's present range in the box."""
        low, high = (ends[column] / self.scales[column] for ends in (self.box.low, self.box.high))
        self._low[column], self._high[column] = low, high
        self.solver.changeColBounds(column, low, high)

    def aim(self, costs: Sequence[tuple[int, float]]) -> None:
        scaled = np.zeros(self.count)
        for column, cost in costs:
            scaled[column] += cost * self.scales[column]
        self._size = float(np.abs(scaled).max(initial=0.0)) or 1.0
        scaled /= self._size
        changed = np.flatnonzero(scaled != self._costs).astype(np.int32)
        self._costs = scaled
        self.solver.changeColsCost(len(changed), changed, scaled[changed])

    def _dual_bound(self, costs: Array, multipliers: Array, slack: float) -> tuple[float, Array]:
        fixed, planes = len(self._lengths), self._planes
        first = multipliers[:fixed]
        sides = np.where(first > 0, self._row_low, self._row_high)
        first, sides = np.where(np.isfinite(sides), first, 0.0), np.where(np.isfinite(sides), sides, 0.0)
        rest = np.where(planes.least > -inf, np.maximum(multipliers[fixed:], 0.0), 0.0)
        prices = costs - np.bincount(self._columns, self._weights * np.repeat(first, self._lengths), self.count)
        prices -= np.bincount(planes.columns.ravel(), (planes.weights * rest[:, None]).ravel(), self.count)
        ends = np.where(prices > 0, self._low, self._high)
        ends[~np.isfinite(ends) & (np.abs(prices) <= _NO_COST)] = 0.0
        live = rest > 0
        bound = first @ sides + rest[live] @ planes.least[live] + prices @ ends
        return float(bound - slack * (np.abs(first).sum() + rest.sum())), prices

    def _run(self, is_primal: bool, tolerance: float) -> Any:
        solver = self.solver
        solver.setOptionValue("simplex_strategy", 4 if is_primal else 1)
        solver.setOptionValue("primal_feasibility_tolerance", tolerance)
        for _ in range(2 + 20 * (self.count + len(self._lengths)) // _PIVOTS):
            solver.run()
            self.work += 1
            if (status := solver.getModelStatus()) != _STATUS.kIterationLimit or self.should_stop():
                break
        return status

    def solve(self, is_primal: bool = False) -> Answer | None:
        """None where the solver fails, or the cost has no floor. Raises `Empty`.

        A box that is empty by too little to be sure of it is solved to a wider tolerance, which still gives a bound.
        """
        for attempt, tolerance in enumerate((1e-7, 1e-7, 1e-5)):
            status = self._run(is_primal and not attempt, tolerance)
            if status == _STATUS.kOptimal:
                solution = self.solver.getSolution()
                multipliers, self._point = np.array(solution.row_dual), np.array(solution.col_value)
                bound, prices = self._dual_bound(self._costs, multipliers, _SLACK)
                values, size = (self._point * self.scales).tolist(), self._size
                rows = multipliers[: len(self._sizes)] * size / self._sizes
                return Answer(bound * size if bound < inf else -inf, values, prices * size / self.scales, rows)
            if status == _STATUS.kUnbounded or self.should_stop():
                break
            _, is_there, ray = self.solver.getDualRay() if status == _STATUS.kInfeasible else (None, False, 0)
            if is_there and (size := np.abs(ray).max(initial=0.0)):
                if self._dual_bound(np.zeros(self.count), ray / size, _CLEAR)[0] > 0:
                    raise Empty
            else:
                self.solver.clearSolver()
        return None

    def cut(self, values: list[float]) -> bool:
        """Add the planes that cut off the last answer, which has these values. False if there are none."""
        owners, found = [], []
        for number, term in self._cutting:
            for plane in term.cuts(self.box, values):
                owners.append(number)
                found.append(plane)
        cuts = self._scaled(self._padded[owners], found)
        cuts = cuts.picked((cuts.weights * self._point[cuts.columns]).sum(axis=1) < cuts.least - _DEEP)
        if count := len(cuts.least):
            starts, columns, weights = _sparse(cuts)
            self.solver.addRows(count, cuts.least, np.full(count, inf), len(columns), starts, columns, weights)
            self._planes = self._planes.joined(cuts)
        return count > 0

    def start(self) -> Start:
        """After an answer: drop the cuts that do not bind, and give what is needed to begin from here."""
        own = self._fixed - len(self._lengths)
        basic = self.solver.getBasicVariables()[1]
        loose = np.sort(-1 - basic[basic < -self._fixed]).astype(np.int32)
        if len(loose):
            self.solver.deleteRows(len(loose), loose)
            self._planes = self._planes.picked(
                np.delete(np.arange(len(self._planes.least)), loose - len(self._lengths))
            )
        return Start(self._planes.picked(slice(own, None)), self.solver.getBasis())


def _sparse(planes: Planes) -> tuple[Indices, Indices, Array]:
    is_there = np.abs(planes.weights) > 1e-9
    lengths = is_there.sum(axis=1)
    return (np.cumsum(lengths) - lengths).astype(np.int32), planes.columns[is_there], planes.weights[is_there]
