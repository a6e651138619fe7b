"""Chemical equilibrium, against closed forms and Meyer's thesis of 1996."""

from dataclasses import replace
from math import exp, inf, log, sqrt

import numpy as np
import pytest
from scipy.optimize import linprog, minimize_scalar

from tests.thermo.gibbs.systems import PROPANOL_BUTANOL_WATER, kinds, liquid, random_liquid, without_liquid
from tests.thermo.gibbs.test_phases import solved


def moles(found):
    return sum(phase.moles for phase in found.phases)


def test_iron_oxide_reduction():
    """Tables 6.1 and 6.2: Fe, FeO, C, CO, CO2, H2, O2 and H2O."""
    system = without_liquid(
        gas_g=[inf, inf, inf, -11.3, -19.4, 0, 0, -8.39],
        solid_g=[0, -8.53, 0, *[inf] * 5],
        elements=[[1, 1, 0, 0, 0, 0, 0, 0], [0, 1, 0, 1, 2, 0, 2, 1], [0, 0, 1, 1, 1, 0, 0, 0], [*[0] * 5, 2, 0, 2]],
    )
    found = solved(system, [0, 1, 2, 0.75, 0, 0.75, 0.5, 0])
    assert kinds(found) == ["gas", "solid", "solid"]
    assert moles(found) == pytest.approx([1, 0, 0.1086, 2.5625, 0.0789, 0.7203, 0, 0.0297], abs=5e-5)
    assert moles(found)[6] == pytest.approx(0.2962e-9, rel=1e-3, abs=0)


@pytest.mark.parametrize("constant", [1e-20, 0.15, 1e6])
def test_dissociation_with_dependent_elements(constant):
    """N2O4 = 2 NO2, whose two elements give one balance."""
    system = without_liquid(gas_g=[0, -log(constant) / 2], elements=[[2, 1], [4, 2]])
    assert moles(solved(system, [1, 0]))[1] == pytest.approx(2 * sqrt(constant / (4 + constant)), rel=1e-9, abs=0)


@pytest.mark.parametrize("g_rt", [-92, -900])
@pytest.mark.parametrize("feed", [[0.3, 0, 0], [0, 0.3, 0.15], [0.1, 0.2, 0.1]])
def test_an_exact_mixture_burns_to_traces_in_proportion(g_rt, feed):
    found = solved(without_liquid(gas_g=[g_rt, 0, 0], elements=[[2, 2, 0], [1, 0, 2]]), feed)
    oxygen = exp((2 * g_rt - log(4)) / 3)
    assert moles(found) / 0.3 == pytest.approx([1, 2 * oxygen, oxygen], rel=1e-8, abs=0)


def test_species_that_the_balances_rule_out():
    """CO alone cannot give CO2 or O2 with nowhere for the carbon to go, and there is no hydrogen for H2O."""
    system = without_liquid(gas_g=[-1, -500, -500, -500], elements=[[1, 1, 0, 0], [1, 2, 2, 1], [0, 0, 0, 2]])
    found = solved(system, [2, 0, 0, 0])
    assert (moles(found).tolist(), found.potentials.tolist()) == ([2, 0, 0, 0], [-1, -inf, -inf, -inf])


@pytest.mark.parametrize(
    ("pressure", "nitrogen", "calcined"), [(0.999, 0, 0), (1.001, 0, 1), (0.2, 1, 0.25), (0.2, 1e-12, 0.25e-12)]
)
def test_limestone_gives_two_phases_at_once(pressure, nitrogen, calcined):
    """CaCO3, CaO, CO2 and N2, with that pressure of CO2 at equilibrium."""
    system = without_liquid(
        gas_g=[inf, inf, -40, 0],
        solid_g=[-110 + log(pressure), -70, inf, inf],
        elements=[[1, 1, 0, 0], [1, 0, 1, 0], [3, 1, 2, 0], [0, 0, 0, 2]],
    )
    assert moles(solved(system, [1, 0, 0, nitrogen])) == pytest.approx(
        [1 - calcined, calcined, calcined, nitrogen], rel=1e-8, abs=0
    )


@pytest.mark.parametrize("seed", range(8))
def test_solids_alone_are_a_linear_program(seed):
    draw = np.random.default_rng(seed)
    elements, energies = draw.integers(0, 3, (3, 8)) + np.eye(3)[:, np.arange(8) % 3], draw.normal(0, 100, 8)
    feed = draw.permutation([1, 2, 0, 0, 0, 0, 0, 0])
    least = linprog(energies, A_eq=elements, b_eq=elements @ feed).fun
    assert solved(without_liquid(solid_g=energies, elements=elements), feed).g_rt == pytest.approx(least, abs=1e-8)


def test_esterification_in_an_ideal_liquid():
    elements = [[2, 2, 4, 0], [4, 6, 8, 2], [2, 1, 2, 1]]
    system = liquid(np.zeros((4, 4)), liquid_g=[0, 0, -log(4), 0], elements=elements)
    assert moles(solved(system, [3, 3, 0, 0])) == pytest.approx([1, 1, 2, 2])


def test_two_liquids_that_react_are_at_the_best_extent():
    system = replace(PROPANOL_BUTANOL_WATER, liquid_g=np.array([1.5, 0, 0]))
    best = minimize_scalar(lambda made: solved(system, [0.2 - made, made, 0.8]).g_rt, bounds=(0, 0.2))
    found = solved(replace(system, elements=np.array([[1.0, 1, 0], [0, 0, 1]])), [0.2, 0, 0.8])
    assert kinds(found) == ["liquid", "liquid"]
    assert (found.g_rt, moles(found)[1]) == (pytest.approx(best.fun, abs=1e-8), pytest.approx(best.x, abs=1e-4))


@pytest.mark.parametrize("seed", range(10))
def test_what_has_reacted_stays_as_it_is_without_reactions(seed):
    draw = np.random.default_rng(seed)
    energies = {key: draw.normal(mean, 1, 5) for key, mean in (("liquid_g", 0), ("gas_g", 1), ("solid_g", 0.5))}
    system = replace(random_liquid(draw, 5), **energies)
    elements = draw.integers(0, 2, (3, 5)) + np.eye(3)[:, np.arange(5) % 3]
    reacted = solved(replace(system, elements=elements), draw.permutation([1, 2, 1e-12, 0, 0.5]))
    assert solved(system, moles(reacted)).g_rt == pytest.approx(reacted.g_rt, abs=1e-8)
