"""What is given and what is found: the phases that may form, and those that do."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Kind = Literal["liquid", "gas", "solid"]


@dataclass(frozen=True)
class Nrtl:
    """Renon and Prausnitz's liquid: gᴱ/RT = Σ_j x_j (Σ_i x_i τ_ij G_ij) / (Σ_i x_i G_ij), G_ij = exp(-α_ij τ_ij).

    `tau[i][j]` is τ_ij. The methods take one composition, or an array with one in each row.
    """

    tau: Array
    alpha: Array

    @cached_property
    def weights(self) -> Array:
        return np.exp(-self.alpha * self.tau)

    @cached_property
    def weighted_tau(self) -> Array:
        return self.weights * self.tau

    @property
    def is_ideal(self) -> bool:
        return not self.tau.any()

    def among(self, species: Indices) -> "Nrtl":
        block = np.ix_(species, species)
        return Nrtl(self.tau[block], np.broadcast_to(self.alpha, self.tau.shape)[block])

    def ln_gamma(self, x: Array) -> Array:
        sums = x @ self.weights
        means, shares = x @ self.weighted_tau / sums, x / sums
        result: Array = means + shares @ self.weighted_tau.T - (shares * means) @ self.weights.T
        return result

    def curvature(self, x: Array) -> Array:
        """The symmetric matrix N ∂ln γ_i / ∂n_j."""
        sums = (x @ self.weights)[..., None, :]
        slopes = (self.weighted_tau - self.weights * (x @ self.weighted_tau)[..., None, :] / sums) / sums
        half = slopes - (slopes * (x[..., None, :] / sums)) @ self.weights.T
        result: Array = half + half.swapaxes(-1, -2)
        return result


@dataclass(frozen=True)
class System:
    """Each `g` holds every species' standard Gibbs energy in that phase, and +inf where it cannot be there.

    Without `liquid` no liquid forms; with it, a missing `liquid_g` is zeros. `gas_g` includes ln(P / 1 atm).
    `elements` has a row for each element and a column for each species; without it nothing reacts.
    """

    liquid: Nrtl | None = None
    liquid_g: Array | None = None
    gas_g: Array | None = None
    solid_g: Array | None = None
    elements: Array | None = None

    def standard(self, kind: Kind, count: int) -> Array:
        """The `g` of a kind of phase for `count` species, with what is left out filled in."""
        given = {"liquid": self.liquid_g, "gas": self.gas_g, "solid": self.solid_g}[kind]
        if kind == "liquid" and self.liquid is not None and given is None:
            return np.zeros(count)
        if given is None or (kind == "liquid" and self.liquid is None):
            return np.full(count, np.inf)
        return np.asarray(given, dtype=float)


@dataclass(frozen=True)
class Phase:
    kind: Kind
    moles: Array


@dataclass(frozen=True)
class Equilibrium:
    """`potentials` is the tangent plane: each species' chemical potential, -inf for one that cannot be present.

    The gas comes first, then the liquids, the largest first, then the solids. `converged` says that the balances,
    the equality of potentials and the search for a further phase were all passed.
    """

    g_rt: float
    phases: tuple[Phase, ...]
    potentials: Array
    converged: bool


def log_sum(logs: Array) -> Array:
    """ln Σ exp along the last axis, which is kept."""
    result: Array = np.logaddexp.reduce(logs, axis=-1, keepdims=True)
    return result
