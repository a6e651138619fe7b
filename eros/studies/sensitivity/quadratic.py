"""Quadratic programs whose Hessian need only be positive along the limits that bind.

A cost that is concave in the area makes the Hessian indefinite, which a convex solver cannot take.
The program is: minimise gradient·d + d·hessian·d / 2, where each entry of slacks + limits·d is at least zero.
"""

from collections.abc import Sequence
from typing import NamedTuple

import daqp
import numpy as np

from eros.procedure.pivoting import Array, pivots
from eros.solve.reduced import UNBOUNDED

FLAT = 2e-7  # a scaled curvature that differences cannot tell from none
DEPENDENT = 1e-7  # of a limit's largest slope: what is left of it beside others that say the same
CONSTANT = 1e-9  # a scaled slope: no decision moves this limit
_LEVEL = 1e-6  # a scaled slope along a flat direction that is not worth following
_EQUALITY = 5  # to DAQP


def independent(limits: Array, wanted: Sequence[int]) -> list[int]:
    """Those of the wanted rows that do not follow from the ones before them."""
    moving = [row for row in wanted if np.abs(limits[row]).max(initial=0.0) > CONSTANT]
    return [moving[row] for row in pivots(limits[moving], tolerance=DEPENDENT)[0]]


class Face:
    """The program with some independent limits held. `modes` are the directions that remain, by rising `curvatures`.

    This is the paper's equation 13, factorised once for any number of right-hand sides.
    """

    def __init__(self, hessian: Array, held: Array) -> None:
        count = len(held)
        basis, triangle = np.linalg.qr(held.T, mode="complete")
        self.hessian, free = hessian, basis[:, count:]
        self.inverse: Array = np.linalg.solve(triangle[:count], basis[:, :count].T)
        self.curvatures, modes = np.linalg.eigh(free.T @ hessian @ free)
        self.modes: Array = free @ modes
        self.noise = FLAT + 1e-11 * float(np.abs(self.curvatures).max(initial=0.0))
        self.is_flat = np.abs(self.curvatures) <= self.noise

    @property
    def is_convex(self) -> bool:
        return bool((self.curvatures >= -self.noise).all())

    def solve(self, gradients: Array, slacks: Array) -> tuple[Array, Array, Array]:
        """For each column: the step, the multipliers, and the slope that is left along the flat directions.

        Where the curvature is negative the step still goes downhill, and so leads to no saddle.
        """
        steps = -self.inverse.T @ slacks
        pulls = self.modes.T @ (gradients + self.hessian @ steps)
        curved = ~self.is_flat
        steps -= self.modes[:, curved] @ (pulls[curved] / np.abs(self.curvatures[curved, None]))
        left = self.modes[:, self.is_flat] @ pulls[self.is_flat]
        return steps, self.inverse @ (gradients + self.hessian @ steps), left


class Solution(NamedTuple):
    """`held` are independent rows, and the `multipliers` of all others are zero."""

    step: Array
    multipliers: Array
    held: list[int]


def minimise(
    hessian: Array, gradient: Array, limits: Array, slacks: Array, equalities: int, allowed: Array
) -> Solution | None:
    """A local minimum by the primal active-set method; None if the limits contradict each other.

    The first rows are `equalities`. A row that is not held may be broken by what is `allowed` for it.
    """
    if (start := _first_point(hessian, gradient, limits, slacks, equalities, allowed)) is None:
        return None
    step, held = start
    noise = 1e-8 + 1e-13 * float(np.abs(gradient).max(initial=0.0))
    sizes, multipliers = np.abs(limits).max(axis=1, initial=0.0), np.zeros(len(limits))
    for _ in range(20 + 2 * len(gradient)):
        face, room = Face(hessian, limits[held]), slacks + limits @ step
        move, prices, left = (part[:, 0] for part in face.solve((gradient + hessian @ step)[:, None], room[held, None]))
        multipliers = np.zeros(len(limits))
        multipliers[held] = prices
        moves = [move, -left / face.noise] if np.abs(left).max(initial=0.0) > noise + _LEVEL else [move]
        # Only a limit that the face leaves free to move can be added to it.
        can_block = np.abs(limits @ face.modes).max(axis=1, initial=0.0) > DEPENDENT * sizes + CONSTANT
        for move in moves:
            room, rates = slacks + limits @ step, limits @ move
            blocking = np.flatnonzero(can_block & (rates < 0) & (room + rates < -allowed))
            if len(blocking):
                shares = np.maximum(room[blocking], 0.0) / -rates[blocking]
                step, held = step + shares.min() * move, [*held, int(blocking[shares.argmin()])]
                break
            step = step + move
        else:
            pushes = multipliers * sizes * (np.arange(len(limits)) >= equalities)
            if pushes.min(initial=0.0) >= -noise:
                break
            held = [row for row in held if row != pushes.argmin()]
    return Solution(step, multipliers, held)


def _first_point(
    hessian: Array, gradient: Array, limits: Array, slacks: Array, equalities: int, allowed: Array
) -> tuple[Array, list[int]] | None:
    """The solution with a stiff, convex Hessian in place of the true one: it holds much the same limits."""
    sizes, fixed = np.abs(limits).max(axis=1, initial=0.0), independent(limits, range(equalities))
    rows = [*fixed, *(row for row in range(equalities, len(limits)) if sizes[row] > CONSTANT)]
    step, held = np.zeros(len(gradient)), fixed
    if rows:
        is_fixed = np.arange(len(rows)) < len(fixed)
        low = -(slacks[rows] + allowed[rows] * ~is_fixed / 2) / sizes[rows]
        stiffness = max(1.0, float(np.abs(hessian).max()), float(np.abs(gradient).max()) / 1e4)
        step, _, flag, details = daqp.solve(
            np.eye(len(gradient)),
            gradient / stiffness,
            limits[rows] / sizes[rows, None],
            np.where(is_fixed, low, UNBOUNDED),
            low,
            (is_fixed * _EQUALITY).astype(np.intc),
            primal_tol=1e-11,
            iter_limit=200 + 20 * len(gradient),
        )
        if flag < 1:
            return None
        pressed = [
            rows[row] for row in np.argsort(-np.abs(details["lam"])) if details["lam"][row] and not is_fixed[row]
        ]
        held = independent(limits, [*fixed, *pressed])
    room = slacks + limits @ step
    room[:equalities] = -np.abs(room[:equalities])
    return None if (room < -allowed - 1e-9 * sizes).any() else (step, held)
