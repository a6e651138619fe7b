"""A program in the space of its decisions: the reduced Hessian, Newton's step, and the second-order conditions.

The equations eliminate the dependent variables. Second derivatives are differences of each row's exact slopes,
projected on the decisions. The eigenvalues of that Hessian, along the limits that bind, are the second-order test.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import splu

from eros.equations.relations import Point
from eros.procedure.pivoting import Array
from eros.structure.tearing import order
from eros.studies.sensitivity.program import Program, Sample
from eros.studies.sensitivity.quadratic import CONSTANT, Face, Solution, independent, minimise

BINDS = 1e-7  # a scaled slack
WEAK = 1e-7  # a multiplier times its limit's largest slope: the limit binds, but costs nothing
_SETTLED = 2e-8  # a scaled step
_AGREES = 2e-5  # a scaled slack: how far specs that repeat each other may differ
_SOUND_PIVOT = 1e-3
_LONGEST_STEP = 0.15  # of a decision's scale
_STEPS = 25


class Partition(NamedTuple):
    """Each of the `solved` equations gives one of the `dependents`. Those left over are the first `limits`, and
    with the program's own they make the `equalities`."""

    solved: list[int]
    dependents: list[int]
    decisions: list[int]
    limits: list[int]
    equalities: int


def partition(program: Program, jacobian: Any) -> Partition:
    equations, prices = program.of_kind("equation"), []
    starts, columns, sizes = jacobian.indptr.tolist(), jacobian.indices.tolist(), np.abs(jacobian.data).tolist()
    for number in equations:
        span, gives = slice(starts[number], starts[number + 1]), program.rows[number].gives
        slopes = dict(zip(columns[span], sizes[span]))
        least = 0.0 if gives and len(gives) == 1 else _SOUND_PIVOT * max(slopes.values())
        prices.append({v: program.ranks[v] for v in (slopes if gives is None else gives) if slopes[v] > least})
    used = sorted(set(columns))
    ordering = order([program.rows[number].variables for number in equations], prices, used)
    equalities = [*(equations[number] for number in ordering.residuals), *program.of_kind("equality")]
    solved, dependents = [equations[n] for n, _ in ordering.steps], [variable for _, variable in ordering.steps]
    return Partition(solved, dependents, ordering.free, [*equalities, *program.of_kind("limit")], len(equalities))


class Reduction:
    """The program to first order at a point. `tangents` say how each variable moves with each decision, and `limits`
    how each limit does. Multipliers are those of the limits; the equations' own follow from them."""

    def __init__(self, program: Program, point: Point, parts: Partition | None = None) -> None:
        self.program, self.point, self.size = program, point, len(program.scales)
        self.sample: Sample = program.sample(point)
        self.jacobian = csr_matrix((self.sample.slopes, program.entries), shape=(len(program.rows), self.size))
        self.parts = parts = parts or partition(program, self.jacobian)
        solved = self.jacobian[parts.solved]
        self._factors = splu(solved[:, parts.dependents].tocsc())
        self.tangents = self.following(solved[:, parts.decisions].toarray())
        self.tangents[parts.decisions, range(len(parts.decisions))] = 1.0
        self.by_variable = self.jacobian[parts.limits]
        self.limits: Array = self.by_variable @ self.tangents
        self.sizes: Array = np.abs(self.limits).max(axis=1, initial=0.0)
        self.is_cost = np.array([row.kind == "cost" for row in program.rows], dtype=float)
        self.cost_slopes: Array = self.jacobian.T @ self.is_cost
        self.gradient: Array = self.cost_slopes @ self.tangents
        self.curvature = program.curvature(point)

    @property
    def slacks(self) -> Array:
        return self.sample.values[self.parts.limits]

    def following(self, residuals: Array) -> Array:
        """For each column, the move of the dependents alone that cancels these residuals of the solved equations."""
        moves = np.zeros((self.size, residuals.shape[1]))
        if residuals.size:
            moves[self.parts.dependents] = -self._factors.solve(residuals)
        return moves

    def weights(self, multipliers: Array) -> Array:
        """Each row's weight in the Lagrangian."""
        weights = self.is_cost.copy()
        weights[self.parts.limits] = -multipliers
        weights[self.parts.solved] = -self._factors.solve((self.jacobian.T @ weights)[self.parts.dependents], "T")
        return weights

    def hessians(self, multipliers: Array) -> tuple[Any, Array]:
        """The Lagrangian's Hessian: sparse in all the variables, and reduced to the decisions."""
        rows, first, second, values, _ = self.curvature
        half = csr_matrix((values * self.weights(multipliers)[rows] / 2, (first, second)), shape=(self.size,) * 2)
        whole = half + half.T
        return whole, self.tangents.T @ (whole @ self.tangents)

    def estimate(self, binding: list[int]) -> Array:
        """The multipliers that best balance the cost, if the equalities and these limits bind."""
        count, multipliers = self.parts.equalities, np.zeros(len(self.limits))
        held = independent(self.limits, [*range(count), *binding])
        multipliers[held] = np.linalg.lstsq(self.limits[held].T, self.gradient, rcond=None)[0]
        multipliers[count:] = np.maximum(multipliers[count:], 0.0)
        return multipliers

    def newton(self, multipliers: Array) -> "Step | None":
        """The paper's quadratic program, equation 25, which chooses the limits that bind. None if it is infeasible."""
        whole, reduced = self.hessians(multipliers)
        mending = self.following(self.sample.values[self.parts.solved, None])[:, 0]
        gradient = self.gradient + (whole @ mending) @ self.tangents
        slacks = self.slacks + self.by_variable @ mending
        is_given = (self.sizes <= CONSTANT) | (np.arange(len(slacks)) < self.parts.equalities)
        for allowed in (1e-9, _AGREES):
            tolerances = np.where(is_given, _AGREES, allowed)
            if found := minimise(reduced, gradient, self.limits, slacks, self.parts.equalities, tolerances):
                move = mending + self.tangents @ found.step
                return Step(move, float(self.cost_slopes @ move + move @ (whole @ move) / 2), found)
        return None

    def moved(self, move: Array) -> Point:
        return [float(value) for value in self.point + move * self.program.scales]


class Step(NamedTuple):
    """The scaled `move` of every variable, and the change in the scaled cost that it foresees."""

    move: Array
    gain: float
    solution: Solution


class SecondOrder(NamedTuple):
    """`loose` has a column for each move of the variables that keeps the limits and the cost to second order, or
    that lowers the cost where the conditions fail. `freedom` counts the directions that the priced limits leave."""

    verdict: Literal["holds", "flat", "fails"]
    freedom: int
    loose: Array


@dataclass(frozen=True, eq=False)
class Stationary:
    """A point that meets the Kuhn-Tucker conditions, if it `is_settled`. The `held` limits are independent."""

    reduction: Reduction
    multipliers: Array
    held: list[int]
    is_settled: bool

    @cached_property
    def binding(self) -> list[int]:
        """The equalities, and each limit that has no slack."""
        slacks, count = self.reduction.slacks, self.reduction.parts.equalities
        return sorted({*range(count), *self.held, *np.flatnonzero(slacks <= BINDS).tolist()})

    def priced(self, multipliers: Array) -> Array:
        """The multipliers, with zero for each that is only rounding."""
        return np.where(np.abs(multipliers) * self.reduction.sizes > WEAK, multipliers, 0.0)

    @cached_property
    def second_order(self) -> SecondOrder:
        """The Hessian is tested along the priced limits. A limit that binds for nothing may still bar a direction."""
        reduction, prices = self.reduction, self.priced(self.multipliers)
        count = reduction.parts.equalities
        strong = [row for row in self.held if row < count or prices[row]]
        face = Face(reduction.hessians(prices)[1], reduction.limits[strong])
        weak = reduction.limits[[row for row in self.binding if row >= count and row not in strong]] @ face.modes
        identity, none = np.eye(len(face.curvatures)), np.zeros(len(weak))
        found: dict[bool, list[Array]] = {False: [], True: []}
        for mode in np.flatnonzero(face.curvatures <= face.noise):
            for sign in (1, -1):
                nearest = minimise(identity, -sign * identity[mode], weak, none, 0, none + 1e-9)
                if nearest and (length := float(np.linalg.norm(nearest.step))) > 1e-4:
                    way = nearest.step / length
                    if (curvature := way @ (face.curvatures * way)) <= face.noise:
                        found[bool(curvature < -face.noise)].append(face.modes @ way)
        ways = found[True] or found[False]
        loose = reduction.tangents @ np.array(ways).reshape(len(ways), len(reduction.gradient)).T
        return SecondOrder("fails" if found[True] else "flat" if ways else "holds", len(face.curvatures), loose)


def polish(program: Program, point: Point) -> Stationary:
    """Newton's method from a point near a minimum. If it does not settle, the point is given back as it came."""
    first = reduction = Reduction(program, point)
    near = [row for row in np.argsort(first.slacks).tolist() if first.slacks[row] < 10 * BINDS]
    multipliers = estimate = first.estimate(near)
    for _ in range(_STEPS):
        if (step := reduction.newton(multipliers)) is None or not np.isfinite(step.move).all():
            break
        length, multipliers = float(np.abs(step.move).max()), step.solution.multipliers
        if length <= _SETTLED:
            return Stationary(reduction, multipliers, step.solution.held, True)
        share = _LONGEST_STEP / float(np.abs(step.solution.step).max(initial=_LONGEST_STEP))
        try:
            reduction = Reduction(program, reduction.moved(share * step.move), first.parts)
        except (ArithmeticError, ValueError, RuntimeError):  # the last is how a singular basis is reported
            break
    return Stationary(first, estimate, independent(first.limits, [*range(first.parts.equalities), *near]), False)
