"""Modified UNIFAC (Dortmund) as a check on a pair's NRTL parameters. It chooses warnings, and changes no curve."""

from typing import NamedTuple

import numpy as np

from eros.thermo.gibbs import Array, Nrtl
from eros.thermo.mixtures.components import GAS_CONSTANT, Component
from eros.thermo.mixtures.correlations import ATMOSPHERE
from eros.thermo.mixtures.recipe import Pair

_X = np.linspace(0.01, 0.99, 21)  # the middle one is 0.5
_COLDEST = 280.0  # K, of UNIFAC's data


class Mixing(NamedTuple):
    """The Gibbs energy of mixing equal moles, over RT: −0.69 if ideal, and near 0 if the two hardly mix.

    An error of 0.1 in it is one of 10 % in the vapour pressure, or about 3 K in the boiling point.
    """

    nrtl: float
    unifac: float


def mixing(first: Component, second: Component, pair: Pair) -> Mixing | None:
    """At the lower of the two normal boiling points. None where UNIFAC lacks a group, or a pair of groups."""
    from thermo import unifac

    numbers = first.chemical.cas, second.chemical.cas
    groups = [unifac.UNIFAC_group_assignment_DDBST(cas, "MODIFIED_UNIFAC") if cas else () for cas in numbers]
    if not all(groups) or not all(group in unifac.DOUFSG for one in groups for group in one):
        return None
    mains, table = {unifac.DOUFSG[group].main_group_id for one in groups for group in one}, unifac.DOUFIP2016
    if any(other not in table.get(one, ()) for one in mains for other in mains - {one}):
        return None
    temperature = max(min(first.boils_at(ATMOSPHERE), second.boils_at(ATMOSPHERE)), _COLDEST)
    liquid = unifac.UNIFAC.from_subgroups(temperature, [0.5, 0.5], groups, unifac.DOUFSG, table, version=1)
    predicted = np.array([liquid.to_T_xs(temperature, [x, 1 - x]).GE() for x in _X.tolist()])
    tau12, tau21 = pair.a12 + pair.b12 / temperature, pair.a21 + pair.b21 / temperature
    both = np.column_stack([_X, 1 - _X])
    fitted = (both * Nrtl(np.array([[0, tau12], [tau21, 0]]), np.full((2, 2), pair.alpha)).ln_gamma(both)).sum(axis=1)
    return Mixing(_least(fitted), _least(predicted / (GAS_CONSTANT * temperature)))


def _least(excess: Array) -> float:
    """As one liquid, or as two."""
    energy, middle = excess + _X * np.log(_X) + (1 - _X) * np.log(1 - _X), len(_X) // 2
    lean, rich = _X[:middle, None], _X[middle + 1 :]
    split = (energy[:middle, None] * (rich - 0.5) + energy[middle + 1 :] * (0.5 - lean)) / (rich - lean)
    return float(min(energy[middle], split.min(), 0.0))
