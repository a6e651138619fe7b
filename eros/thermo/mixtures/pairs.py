"""NRTL parameters for each pair of components: the user's, or else ChemSep's, which thermo ships."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from eros.findings import listing
from eros.thermo.isobar import Caveat
from eros.thermo.mixtures.components import GAS_CONSTANT, Component
from eros.thermo.mixtures.correlations import Array
from eros.thermo.mixtures.names import WATER, elements
from eros.thermo.mixtures.recipe import Pair, Recipe

_TABLE = "ChemSep NRTL"
_HALOGENS = {"F", "Cl", "Br", "I"}


@dataclass(frozen=True)
class Interactions:
    """τ[i, j] = a[i, j] + b[i, j] / T. `missing` numbers the pairs that are ideal for want of parameters."""

    a: Array
    b: Array
    alpha: Array
    missing: tuple[tuple[int, int], ...]

    def tau(self, temperature: float) -> Array:
        return self.a + self.b / temperature

    def excess_enthalpy(self, temperature: float, moles: Array) -> float:
        """−R T² d(Gᴱ/RT)/dT, in J, of a liquid of these moles."""
        tau, slope = self.tau(temperature), -self.b / temperature**2
        weights = moles[:, None] * np.exp(-self.alpha * tau)
        weights /= weights.sum(axis=0)
        mean = (weights * tau).sum(axis=0)
        change = (weights * slope * (1 - self.alpha * (tau - mean))).sum(axis=0)
        return float(-GAS_CONSTANT * temperature**2 * (moles @ change))


def interactions_of(recipe: Recipe, components: Sequence[Component]) -> Interactions:
    size = len(components)
    a, b, alpha, missing = np.zeros((size, size)), np.zeros((size, size)), np.zeros((size, size)), []
    own = {(first, second): pair for first, second, pair in recipe.pairs}
    for i, j in combinations(range(size), 2):
        if (components[j].typed, components[i].typed) in own:
            i, j = j, i
        first, second = components[i], components[j]
        pair = own.get((first.typed, second.typed)) or _listed(first.chemical.cas, second.chemical.cas)
        if pair is None:
            missing.append((i, j))
        else:
            a[i, j], a[j, i], b[i, j], b[j, i] = pair.a12, pair.a21, pair.b12, pair.b21
            alpha[i, j] = alpha[j, i] = pair.alpha
    return Interactions(a, b, alpha, tuple(missing))


def _listed(first: str, second: str) -> Pair | None:
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):  # thermo leaves its files open
        from thermo.interaction_parameters import IPDB

    orders = [first, second], [second, first]
    if not all(IPDB.has_ip_specific(_TABLE, order, "bij") for order in orders):
        return None
    b12, b21 = (IPDB.get_ip_specific(_TABLE, order, "bij") for order in orders)  # in K
    return Pair(b12=b12, b21=b21, alpha=IPDB.get_ip_specific(_TABLE, orders[0], "alphaij"))


def ideal_pairs(pairs: Sequence[tuple[Component, Component]]) -> Iterator[Caveat]:
    """One warning for each degree of harm, the worst first."""
    give = "Give their NRTL parameters under `pairs`"
    texts = {
        "immiscible": ("They hardly mix, so this curve is wrong wherever there is liquid", "`{}: immiscible`"),
        "unlike": ("They are unlike, so boiling points may be 10 K or more out, and an azeotrope missed", ""),
        "alike": ("That is close only for molecules that are alike", "`{}: ideal` to accept this"),
    }
    for kind, (harm, other) in texts.items():
        if names := [f"{one.typed}/{two.typed}" for one, two in pairs if _kind(one, two) == kind]:
            shown = [f"{one.chemical.name}/{two.chemical.name}" for one, two in pairs if _kind(one, two) == kind]
            message = f"has no NRTL parameters for {listing(shown)}, and treats them as an ideal solution. {harm}"
            fix = f"{give}, or write {other.format(names[0])}." if other else f"{give}."
            yield Caveat("ideal-pair" if kind == "alike" else "nonideal-pair", message, fix)


def _kind(first: Component, second: Component) -> str:
    kinds = {_family(first), _family(second)}
    if kinds == {"water", "oily"}:
        return "immiscible"
    return "unlike" if "water" in kinds or kinds == {"oily", "polar"} else "alike"


def _family(component: Component) -> str:
    atoms = elements(component.chemical.formula)
    if component.chemical.cas == WATER:
        return "water"
    if "C" in atoms and atoms <= {"C", "H", *_HALOGENS}:
        return "oily"
    return "polar" if "H" in atoms and atoms & {"O", "N"} else "other"
