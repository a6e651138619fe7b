"""A trial set of phases that always meets the balances. Amounts are kept as logarithms, so no trace underflows."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eros.thermo.gibbs.balances import Balances
from eros.thermo.gibbs.model import Array, Indices, Mask, Nrtl, log_sum

LIQUID, GAS = 0, 1  # rows of `State.standard`; each later row is a solid, a mixture of one species


@dataclass(frozen=True)
class State:
    """`logs` has a row for each phase, -inf where it cannot hold a species; `kinds` gives its row of `standard`.

    With `barriers`, the energy has the term -barrier × ln(amount) for each phase, which keeps it from vanishing.
    """

    liquid: Nrtl | None
    standard: Array
    balances: Balances
    kinds: Indices
    logs: Array
    barriers: Array | None = None

    @cached_property
    def held(self) -> Mask:
        return np.isfinite(self.standard[self.kinds])

    @cached_property
    def log_amounts(self) -> Array:
        return log_sum(self.logs)

    @cached_property
    def log_x(self) -> Array:
        return self.logs - self.log_amounts

    @cached_property
    def x(self) -> Array:
        return np.exp(self.log_x)

    @cached_property
    def liquids(self) -> Indices:
        return np.flatnonzero(self.kinds == LIQUID)

    @cached_property
    def lifts(self) -> Array:
        """How far the barrier holds each phase above the tangent plane."""
        if self.barriers is None:
            return np.zeros((len(self.kinds), 1))
        return self.barriers[:, None] * np.exp(-self.log_amounts)

    @cached_property
    def chemical(self) -> Array:
        """Each species' chemical potential in each phase, and zero where it cannot be."""
        potentials = self.standard[self.kinds] + self.log_x
        if self.liquid is not None and self.liquids.size:
            potentials[self.liquids] += self.liquid.ln_gamma(self.x[self.liquids])
        return np.where(self.held, potentials, 0.0)

    @cached_property
    def gradient(self) -> Array:
        return self.chemical if self.barriers is None else self.chemical - self.lifts

    @cached_property
    def energy(self) -> float:
        gibbs = float(np.vdot(np.exp(self.logs), self.chemical))
        return gibbs if self.barriers is None else gibbs - float(self.barriers @ self.log_amounts[:, 0])

    @property
    def noise(self) -> float:
        """A change of the energy that rounding could explain."""
        return 1e-14 * (1 + float(np.vdot(np.exp(self.logs), np.abs(self.chemical))) + abs(self.energy))

    @property
    def basics(self) -> tuple[Indices, Indices]:
        """The phases and species whose amounts follow from the balances: each basis species where it is most."""
        return self.logs.argmax(axis=0)[self.balances.basis], self.balances.basis

    @property
    def potentials(self) -> Array:
        return self.gradient[self.basics] @ self.balances.matrix

    def rebased(self) -> "State":
        balances = self.balances.led_by(self.logs.max(axis=0))
        return self if balances is self.balances else replace(self, balances=balances)

    def only(self, kept: Mask | Indices) -> "State":
        barriers = None if self.barriers is None else self.barriers[kept]
        return replace(self, kinds=self.kinds[kept], logs=self.logs[kept], barriers=barriers)

    def balanced(self, logs: Array, basics: tuple[Indices, Indices]) -> "State | None":
        """The state with these amounts, the basic ones put right; None if one of those would not be positive."""
        matrix, totals, scales = self.balances.matrix, self.balances.totals, self.logs[basics]
        logs = logs.copy()
        logs[basics] = -np.inf
        others = np.logaddexp.reduce(logs, axis=0)
        if self.balances.exact is None:
            ratios = (totals - np.exp(others)) * np.exp(-scales)
        else:
            taken = np.where(matrix != 0, matrix * np.exp(others - scales[:, None]), 0.0).sum(axis=1)
            ratios = np.where(totals != 0, totals * np.exp(-scales), 0.0) - taken
        if not 1e-6 < ratios.min() <= ratios.max() < np.inf:
            return None
        logs[basics] = scales + np.log(ratios)
        return State(self.liquid, self.standard, self.balances, self.kinds, logs, self.barriers)
