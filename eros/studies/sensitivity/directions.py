"""The derivatives of a minimum in given directions of its parameters, and how far each holds.

As a rule one factorisation serves all directions. At a degenerate point, a direction that would break a limit which
binds, or give one a negative price, gets the limits that a quadratic program chooses for it.
"""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from eros.procedure.pivoting import Array
from eros.studies.sensitivity.quadratic import CONSTANT, Face, minimise
from eros.studies.sensitivity.reduction import Stationary

NOISE = 3e-8  # of a scaled derivative, from the differences that it rests on
_SHARE = 1e-5  # of the terms of a sum: a total below this is taken as none
_ROUNDS = 3


class Changes(NamedTuple):
    """A sparse column for each direction: how the values and the slopes of the program's rows change along it."""

    values: Any
    slopes: Any


class Response(NamedTuple):
    """The scaled rates at which the cost and the variables change, and the limits that go on `binding`.

    `reaches` has how far each limit is, to first order, from being met or, if it binds, from being released.
    The move `is_unique` unless the direction tilts a flat valley, or the curvature along it is negative.
    """

    cost: float
    move: Array
    binding: frozenset[int]
    reaches: Array
    is_unique: bool


class Blocked(NamedTuple):
    """No move keeps the limits. The one that was tried leaves these `broken`, since it keeps those `against` them.

    `relief` has, for each row of the program, how much it has to do with the first of them.
    """

    broken: list[int]
    against: list[int]
    relief: Array


class _Basis:
    """Some held limits, with the multipliers that they have alone, and the factorised Hessian that goes with those."""

    def __init__(self, optimum: Stationary, held: list[int]) -> None:
        reduction, multipliers = optimum.reduction, np.zeros(len(optimum.multipliers))
        multipliers[held] = np.linalg.lstsq(reduction.limits[held].T, reduction.gradient, rcond=None)[0]
        self.held, self.multipliers = held, optimum.priced(multipliers)
        self.whole, reduced = reduction.hessians(self.multipliers)
        self.face = Face(reduced, reduction.limits[held])
        self.weights = reduction.weights(self.multipliers)
        rows, variables = reduction.program.entries
        self.gather = csr_matrix((self.weights[rows], (variables, range(len(rows)))), (reduction.size, len(rows)))


class Derivatives:
    """It keeps each factorisation that it has needed."""

    def __init__(self, optimum: Stationary) -> None:
        self.optimum, self.reduction = optimum, optimum.reduction
        self.first = _Basis(optimum, optimum.held)
        self.bases = {frozenset(optimum.held): self.first}
        self.binds = np.isin(np.arange(len(optimum.multipliers)), optimum.binding)
        self.is_equality = np.arange(len(self.binds)) < self.reduction.parts.equalities

    def along(self, changes: Changes) -> list[Response | Blocked]:
        count = changes.values.shape[1]
        found = dict(enumerate(self._on(self.first, changes)))
        waiting = [column for column in range(count) if not found[column][1]]
        while waiting:
            column, basis = waiting.pop(0), self.first
            for _ in range(_ROUNDS):  # the Hessian depends on the multipliers, and so on the limits that are chosen
                if (chosen := self._choose(basis, _columns(changes, [column]))) is None or chosen is basis:
                    break
                basis, tried = chosen, [column, *waiting]
                for other, outcome in zip(tried, self._on(basis, _columns(changes, tried))):
                    if outcome[1]:
                        found[other] = outcome
                waiting = [other for other in waiting if not found[other][1]]
                if found[column][1]:
                    break
        return [found[column][0] if found[column][1] else self._blocked(found[column][2]) for column in range(count)]

    def _blocked(self, broken: list[int]) -> Blocked:
        reduction, held, none = self.reduction, self.first.held, np.zeros(len(self.binds))
        shares, conflict = self.first.face.inverse @ reduction.limits[broken].T, none.copy()
        if broken:
            conflict[held], conflict[broken[0]] = -shares[:, 0], 1.0
        relief = reduction.weights(conflict) - reduction.weights(none)
        against = [row for row, own in zip(held, shares) if np.abs(own).max(initial=0.0) > _SHARE]
        return Blocked(broken, against, np.abs(relief))

    def _terms(self, basis: _Basis, changes: Changes) -> tuple[Array, Array, Array]:
        """With the decisions still: the move of the variables, of the slacks, and of the reduced gradient."""
        reduction, parts = self.reduction, self.reduction.parts
        moves = reduction.following(changes.values[parts.solved].toarray())
        slacks = changes.values[parts.limits].toarray() + reduction.by_variable @ moves
        return moves, slacks, reduction.tangents.T @ (basis.whole @ moves + (basis.gather @ changes.slopes).toarray())

    def _allowed(self, changes: Changes, moves: Array) -> Array:
        reduction = self.reduction
        terms = abs(changes.values[reduction.parts.limits]).toarray() + abs(reduction.by_variable) @ np.abs(moves)
        return np.asarray(NOISE + _SHARE * terms + NOISE * np.abs(moves).max(axis=0))

    def _on(self, basis: _Basis, changes: Changes) -> list[tuple[Response, bool, list[int]]]:
        """Each direction's response with these limits held, whether that is valid, and the limits that it breaks."""
        reduction, held = self.reduction, basis.held
        still, rates, gradients = self._terms(basis, changes)
        steps, held_prices, left = basis.face.solve(gradients, rates[held])
        moves = still + reduction.tangents @ steps
        rates, allowed = rates + reduction.limits @ steps, self._allowed(changes, np.abs(still) + np.abs(moves))
        rates[np.abs(rates) <= allowed] = 0.0
        rates[held] = 0.0
        prices = np.zeros_like(rates)
        prices[held] = held_prices
        pull = NOISE + _SHARE * np.abs(gradients).max(axis=0, initial=0.0)
        prices[(np.abs(prices) * reduction.sizes[:, None] <= pull) | self.is_equality[:, None]] = 0.0

        broken = self.binds[:, None] & np.where(self.is_equality[:, None], rates != 0, rates < 0)
        is_valid = np.asarray(~(broken | ((prices < 0) & (basis.multipliers <= 0)[:, None])).any(axis=0))
        is_valid &= (basis.multipliers[~self.is_equality] >= 0).all() or not self.optimum.is_settled
        falls = np.where(self.binds[:, None], -prices, -rates)
        room = np.where(self.binds, basis.multipliers, reduction.slacks)[:, None]
        reaches = np.divide(room, falls, out=np.full_like(falls, inf), where=falls > 0)
        is_unique = (np.abs(left).max(axis=0, initial=0.0) <= 10 * pull) & basis.face.is_convex
        costs, stays = changes.values.T @ basis.weights, self.binds[:, None] & (rates == 0)
        return [
            (
                Response(float(costs[c]), moves[:, c], frozenset(_where(stays[:, c])), reaches[:, c], is_unique[c]),
                is_valid[c],
                _where(broken[:, c]),
            )
            for c in range(len(costs))
        ]

    def _choose(self, basis: _Basis, change: Changes) -> _Basis | None:
        """The limits to hold along one direction. The first-order cost decides, so it far outweighs the rest."""
        reduction, rows = self.reduction, self.optimum.binding
        moves, slacks, gradients = self._terms(basis, change)
        prices = np.where(self.is_equality, basis.multipliers, np.maximum(basis.multipliers, 0.0))
        pushes = (prices * reduction.sizes)[~self.is_equality]
        size = max(float(np.abs(slacks[rows]).max(initial=0.0)), float(np.abs(gradients).max(initial=0.0)), CONSTANT)
        weight = min(1e4 * max(1.0, float(np.abs(basis.face.hessian).max(initial=0.0))), 1e6)
        weight = min(weight / pushes[pushes > 0].min(initial=1.0), 1e8)
        gradient = weight * prices @ reduction.limits + gradients[:, 0] / size
        allowed = self._allowed(change, moves)[rows, 0] / size
        count = reduction.parts.equalities
        found = minimise(basis.face.hessian, gradient, reduction.limits[rows], slacks[rows, 0] / size, count, allowed)
        if found is None:
            return None
        held = [rows[row] for row in found.held]
        if (key := frozenset(held)) not in self.bases:
            self.bases[key] = _Basis(self.optimum, held)
        return self.bases[key]


def _columns(changes: Changes, columns: list[int]) -> Changes:
    return Changes(changes.values[:, columns], changes.slopes[:, columns])


def _where(flags: Any) -> list[int]:
    return list(map(int, np.flatnonzero(flags)))
