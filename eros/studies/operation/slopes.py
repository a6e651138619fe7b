"""A sparse matrix for each case, all with one pattern, and the linear programs on them."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import daqp
import numpy as np

from eros.highs import new_highs
from eros.procedure.pivoting import Array
from eros.solve.reduced import UNBOUNDED, Indices
from eros.studies.operation.uncertainty import Flags

WIDEST_DENSE = 200  # variables; past that, full matrices are too slow

_PULL = 1e-8  # towards a step of zero; it picks one of several solutions, and the solver needs it
_PATIENCE = 200  # iterations; beside so large a gradient, the solver takes slow progress for a cycle
_COSTS = 1e3  # lifts the pull above the tolerance of the simplex method


@dataclass(frozen=True)
class Slopes:
    """`values` has a row for each entry and a column for each case. Entries are sorted by row, and each has some."""

    rows: Indices
    columns: Indices
    values: Array
    width: int

    @property
    def starts(self) -> Indices:
        return np.flatnonzero(np.diff(self.rows, prepend=-1))

    def __getitem__(self, cases: Any) -> "Slopes":
        return replace(self, values=self.values[:, cases])

    def __abs__(self) -> "Slopes":
        return replace(self, values=np.abs(self.values))

    def times(self, vectors: Array) -> Array:
        return np.add.reduceat(self.values * vectors.T[self.columns], self.starts).T

    def weighted(self, weights: Array) -> Array:
        """The sum of the rows, each times its weight."""
        total = np.zeros((self.width, len(weights)))
        for column, values in zip(self.columns.tolist(), self.values * weights.T[self.rows]):
            total[column] += values
        return total.T

    def with_rows(self, rows: Indices, columns: Indices, values: Array) -> "Slopes":
        """With more rows below, which are numbered from 0."""
        rows, columns = np.append(self.rows, rows + len(self.starts)), np.append(self.columns, columns)
        return Slopes(rows, columns, np.vstack((self.values, values)), self.width)

    def dense(self) -> Array:
        matrices = np.zeros((self.values.shape[1], len(self.starts), self.width))
        matrices[:, self.rows, self.columns] = self.values.T
        return matrices


class Solution(NamedTuple):
    """By case. `multipliers` go with the bounds on the step, and then with the rows."""

    step: Array
    miss: Array
    multipliers: Array
    is_solved: Flags


def least_miss(slopes: Slopes, give: Array, low: Array, high: Array, gradient: Array, floor: float) -> Solution:
    """For each case, minimise miss + gradient × step, with low <= (step, slopes × step − give × miss) <= high."""
    count, width = gradient.shape
    if width > WIDEST_DENSE:
        return _by_simplex(slopes, give, low, high, gradient, floor)
    matrix, entries = np.zeros((len(give), 1 + width)), slopes.rows * (1 + width) + slopes.columns + 1
    matrix[:, 0], flat = -give, matrix.reshape(-1)
    low, high = (np.hstack((np.full((count, 1), end), side)).copy() for end, side in ((floor, low), (UNBOUNDED, high)))
    # In these units the pull is 1 on every variable, which suits the solver's tolerances.
    gradients = np.hstack((np.ones((count, 1)), gradient)).copy() / _PULL
    hessian, sense = np.diag([1e-2 / _PULL, *[1.0] * width]), np.zeros(low.shape[1], dtype=np.intc)
    steps, multipliers, is_solved = np.zeros(gradients.shape), np.zeros(low.shape), np.zeros(count, dtype=bool)
    for case, values in enumerate(slopes.values.T):
        flat[entries] = values
        step, _, flag, details = daqp.solve(
            hessian, gradients[case], matrix, high[case], low[case], sense, primal_tol=1e-11, cycle_tol=_PATIENCE
        )
        if flag > 0:
            steps[case], multipliers[case], is_solved[case] = step, details["lam"], True
    return Solution(steps[:, 1:], steps[:, 0], multipliers[:, 1:] * _PULL, is_solved)


def _by_simplex(slopes: Slopes, give: Array, low: Array, high: Array, gradient: Array, floor: float) -> Solution:
    """The same for a large network. The step is a rise less a fall, and the pull is on the size of each."""
    import highspy
    from scipy import sparse

    count, width = gradient.shape
    found = Solution(np.zeros((count, width)), np.zeros(count), np.zeros(low.shape), np.zeros(count, dtype=bool))
    for case, values in enumerate(slopes.values.T):
        own = sparse.csr_matrix((values, (slopes.rows, slopes.columns)), (len(give), width))
        matrix = sparse.hstack((-give[:, None], own, -own), format="csr")
        solver = new_highs(primal_feasibility_tolerance=1e-10)
        least, most = low[case, :width], high[case, :width]
        ends = (
            np.append(end, np.maximum([*up, *-down], 0.0))
            for end, up, down in ((floor, least, most), (UNBOUNDED, most, least))
        )
        solver.addVars(1 + 2 * width, *ends)
        costs = np.concatenate(([1.0], gradient[case] + _PULL, _PULL - gradient[case])) * _COSTS
        solver.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        solver.addRows(
            len(give),
            low[case, width:],
            high[case, width:],
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        solver.run()
        if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
            point, weights = np.array(solver.getSolution().col_value), -np.array(solver.getSolution().row_dual) / _COSTS
            found.step[case], found.miss[case] = point[1 : 1 + width] - point[1 + width :], point[0]
            found.multipliers[case], found.is_solved[case] = np.append(-gradient[case] - weights @ own, weights), True
    return found
