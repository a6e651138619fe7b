"""NRTL parameters for each pair of components: the user's, or else ChemSep's, which thermo ships."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from eros.findings import listing
from eros.thermo.gibbs import Array
from eros.thermo.isobar import Caveat
from eros.thermo.mixtures.components import GAS_CONSTANT, Component
from eros.thermo.mixtures.names import WATER, elements
from eros.thermo.mixtures.recipe import Pair, Recipe
from eros.thermo.mixtures.second_opinion import mixing

_TABLE = "ChemSep NRTL"
_NOT_IDEAL, _AT_ODDS, _HARDLY_MIXES = 0.07, 0.15, -0.05  # of a `Mixing`
_MOST_TAU = 300.0  # so that its exponential stays finite in the cold
_HALOGENS = {"F", "Cl", "Br", "I"}


@dataclass(frozen=True)
class Interactions:
    """τ[i, j] = a[i, j] + b[i, j] / T. `listed` numbers the library's pairs, and `missing` those that have none."""

    a: Array
    b: Array
    alpha: Array
    listed: tuple[tuple[int, int], ...]
    missing: tuple[tuple[int, int], ...]

    def tau(self, temperature: float) -> Array:
        return np.clip(self.a + self.b / temperature, -_MOST_TAU, _MOST_TAU)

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
    (a, b, alpha), listed, missing = np.zeros((3, size, size)), [], []
    own = {(first, second): pair for first, second, pair in recipe.pairs}
    for i, j in combinations(range(size), 2):
        if (components[j].typed, components[i].typed) in own:
            i, j = j, i
        first, second = components[i], components[j]
        pair = own.get((first.typed, second.typed)) or _listed(first.chemical.cas, second.chemical.cas)
        if pair is None:
            missing.append((i, j))
        else:
            listed += [(i, j)] * ((first.typed, second.typed) not in own)
            a[i, j], a[j, i], b[i, j], b[j, i] = pair.a12, pair.a21, pair.b12, pair.b21
            alpha[i, j] = alpha[j, i] = pair.alpha
    return Interactions(a, b, alpha, tuple(listed), tuple(missing))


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
        "unlike": ("They are not: boiling points may be many degrees out, and an azeotrope missed", ""),
        "alike": ("That is close only for molecules that are alike", "`{}: ideal` to accept this"),
    }
    kinds = [_kind(*pair) for pair in pairs]
    for kind, (harm, other) in texts.items():
        if chosen := [pair for pair, its_kind in zip(pairs, kinds) if its_kind == kind]:
            message = f"has no NRTL parameters for {_named(chosen)}, and treats them as ideal. {harm}"
            example = other.format("/".join(one.typed for one in chosen[0]))
            fix = f"{give}, or write {example}." if other else f"{give}."
            yield Caveat("ideal-pair" if kind == "alike" else "nonideal-pair", message, fix)


def doubtful_pairs(pairs: Sequence[tuple[Component, Component]]) -> Iterator[Caveat]:
    """Of the library's pairs: a few were fitted to a narrow range, or are filed under the wrong chemical."""
    opinions = (mixing(one, other, _listed(one.chemical.cas, other.chemical.cas) or Pair()) for one, other in pairs)
    if chosen := [pair for pair, one in zip(pairs, opinions) if one and abs(one.nrtl - one.unifac) > _AT_ODDS]:
        message = f"has {_named(chosen)}, whose NRTL parameters in the library are at odds with UNIFAC, by 4 K or more"
        yield Caveat(
            "doubtful-pair", message, "Check the boiling range against measurements, or give your own `pairs`."
        )


def _named(pairs: Sequence[tuple[Component, Component]]) -> str:
    return listing(f"{one.chemical.name}/{other.chemical.name}" for one, other in pairs)


def _kind(first: Component, second: Component) -> str:
    families = {_family(first), _family(second)}
    if families == {"water", "oily"}:
        return "immiscible"
    if not (opinion := mixing(first, second, Pair())):
        return "unlike" if "water" in families or families == {"oily", "polar"} else "alike"
    if opinion.unifac > _HARDLY_MIXES:
        return "immiscible"
    return "unlike" if abs(opinion.nrtl - opinion.unifac) > _NOT_IDEAL else "alike"


def _family(component: Component) -> str:
    atoms = elements(component.chemical.formula)
    if component.chemical.cas == WATER:
        return "water"
    if "C" in atoms and atoms <= {"C", "H", *_HALOGENS}:
        return "oily"
    return "polar" if "H" in atoms and atoms & {"O", "N"} else "other"
