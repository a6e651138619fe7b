"""Phase equilibrium without reactions, against closed forms, a convex hull and Meyer's thesis of 1996."""

from dataclasses import replace
from math import inf, log

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial import ConvexHull

from eros.thermo.gibbs import Phase, equilibrate
from eros.thermo.gibbs.verify import faults
from tests.thermo.gibbs.systems import (
    BUTYL_ACETATE_WATER,
    PROPANOL_BUTANOL_WATER,
    kinds,
    liquid,
    mixing_energy,
    random_liquid,
    without_liquid,
)


def solved(system, feed, start=None):
    found = equilibrate(system, np.array(feed, dtype=float), start)
    assert found.converged
    return found


def test_activity_coefficients_are_the_derivatives_of_the_energy():
    draw = np.random.default_rng(0)
    model, x, steps = random_liquid(draw, 4).liquid, draw.dirichlet(np.ones(4)), 1e-6 * np.eye(4)
    up, down = (x + steps) / (1 + 1e-6), (x - steps) / (1 - 1e-6)
    slopes = ((1 + 1e-6) * mixing_energy(model, up) - (1 - 1e-6) * mixing_energy(model, down)) / 2e-6
    assert model.ln_gamma(x) + np.log(x) == pytest.approx(slopes, abs=1e-7)
    assert model.curvature(x) == pytest.approx((model.ln_gamma(up) - model.ln_gamma(down)) / 2e-6, abs=1e-6)


@pytest.mark.parametrize(
    ("system", "feed", "g_rt"),
    [
        (BUTYL_ACETATE_WATER, [0.5, 0.5], -0.0202001744),  # table 7.2
        (PROPANOL_BUTANOL_WATER, [0.04, 0.16, 0.8], -0.226149289),  # table 7.6
        (PROPANOL_BUTANOL_WATER, [0.148, 0.052, 0.8], -0.270813132),  # table 7.8, near the plait point
    ],
)
@pytest.mark.parametrize("scale", [1, 1e-30, 1e30])
def test_the_thesis(system, feed, g_rt, scale):
    found = solved(system, scale * np.array(feed))
    assert kinds(found) == ["liquid", "liquid"]
    assert found.g_rt / scale == pytest.approx(g_rt, abs=1e-9)


@pytest.mark.parametrize("seed", range(6))
def test_the_energy_is_the_convex_hull(seed):
    draw, marks = np.random.default_rng(seed), np.linspace(0, 1, 90) ** 2
    system = random_liquid(draw, 3)
    x = np.array([(a, b, max(1 - a - b, 0)) for a in marks for b in marks if a + b <= 1])
    x = np.vstack([np.roll(x, turn, axis=1) for turn in range(3)])
    facets = ConvexHull(np.column_stack([x[:, :2], mixing_energy(system.liquid, x)])).equations
    floor = facets[facets[:, 2] < -1e-6]
    for feed in draw.dirichlet(np.ones(3), 12):
        hull = (-(floor[:, :2] @ feed[:2] + floor[:, 3]) / floor[:, 2]).max()
        assert hull - 1e-3 < solved(system, feed).g_rt <= hull + 1e-10


@pytest.mark.parametrize("a", [2.001, 2.1, 3, 40])
def test_a_symmetric_margules_binary(a):
    """With α = 0, gᴱ/RT = A x₁x₂, which splits above A = 2, where ln(x / (1 - x)) = A (2x - 1)."""
    log_x = brentq(lambda u: u - np.log1p(-np.exp(u)) - a * (2 * np.exp(u) - 1), -100, log(0.4999), xtol=1e-14)
    found = solved(liquid([[0, a / 2], [a / 2, 0]], 0), [0.499, 0.501])
    assert [phase.moles.min() / phase.moles.sum() for phase in found.phases] == pytest.approx(
        [np.exp(log_x)] * 2, rel=1e-6, abs=0
    )


def test_the_critical_point_is_one_liquid():
    assert kinds(solved(liquid([[0, 1], [1, 0]], 0), [0.5, 0.5])) == ["liquid"]


@pytest.mark.parametrize("count", [3, 4, 7])
def test_as_many_liquids_as_species(count):
    found = solved(liquid(4 * (1 - np.eye(count)), 0.2), np.ones(count))
    assert sorted(phase.moles.argmax() for phase in found.phases) == list(range(count))
    assert [phase.moles.sum() for phase in found.phases] == pytest.approx([1] * count)


def test_raoult_flash_of_twenty_species_keeps_its_traces():
    k, feed = np.geomspace(1e-3, 1e3, 20), np.array([1, 1e-12, 2, 1e-60, 0] * 4)
    vapor = brentq(lambda v: (feed * (k - 1) / (1 + v * (k - 1))).sum(), 0, 1, xtol=1e-15)
    gas, rest = solved(liquid(np.zeros((20, 20)), gas_g=-np.log(k)), feed).phases
    assert gas.moles == pytest.approx(feed * vapor * k / (1 + vapor * (k - 1)), rel=1e-9, abs=0)
    assert gas.moles + rest.moles == pytest.approx(feed, rel=1e-12, abs=0)


@pytest.mark.parametrize(("gas", "solid", "kind"), [(1, 1, "liquid"), (-1e-6, 1, "gas"), (-300, -301, "solid")])
def test_one_species_takes_its_lowest_phase(gas, solid, kind):
    found = solved(liquid([[0]], gas_g=[gas], solid_g=[solid]), [2])
    assert (kinds(found), found.g_rt) == ([kind], pytest.approx(2 * min(0, gas, solid)))


def test_a_solid_dissolves_up_to_its_solubility():
    system = liquid(np.zeros((2, 2)), solid_g=[log(0.2), inf])
    assert kinds(solved(system, [0.2499, 1])) == ["liquid"]
    solution, solid = solved(system, [1, 1]).phases
    assert (solution.moles[0], solid.moles[0]) == pytest.approx((0.25, 0.75))


def test_a_trace_of_insoluble_gas_is_a_phase():
    system = liquid(np.zeros((2, 2)), liquid_g=[0, inf], gas_g=[log(4), 0])
    assert solved(system, [1, 3e-12]).phases[0].moles == pytest.approx([1e-12, 3e-12], rel=1e-9, abs=0)


def test_two_liquids_boil_as_one_where_their_pressures_add_up():
    def at(pressure):
        return kinds(solved(liquid([[0, 15], [15, 0]], 0, gas_g=np.log(pressure / np.array([0.3, 0.7]))), [1, 1]))

    assert [at(1.0001), at(0.9999), at(0.5)] == [["liquid", "liquid"], ["gas", "liquid"], ["gas"]]


def test_a_start_changes_nothing():
    draw, last = np.random.default_rng(3), None
    for _ in range(25):
        system = replace(random_liquid(draw, 4), gas_g=draw.normal(1, 1, 4), solid_g=draw.normal(0, 1, 4))
        feed = draw.dirichlet(np.ones(4)) * (np.arange(4) != draw.integers(8))
        last = solved(system, feed, last)
        assert last.g_rt == pytest.approx(solved(system, feed).g_rt, abs=1e-10)


def test_the_final_check_sees_each_fault():
    feed = np.array([0.5, 0.5])
    found = solved(BUTYL_ACETATE_WATER, feed)
    assert faults(BUTYL_ACETATE_WATER, feed, found) == []
    assert faults(BUTYL_ACETATE_WATER, feed * (1 + 1e-8), found) == ["the balances do not close"]
    mixed = replace(found, phases=(Phase("liquid", feed),))
    assert faults(BUTYL_ACETATE_WATER, feed, mixed) == ["the potentials differ between phases"]
    volatile = replace(BUTYL_ACETATE_WATER, gas_g=np.zeros(2), solid_g=np.array([-1, inf]))
    assert faults(volatile, feed, found) == ["a gas would form", "a solid would form"]
    assert faults(replace(BUTYL_ACETATE_WATER, elements=np.ones((1, 2))), feed, found) == [
        "a reaction has not come to rest"
    ]


@pytest.mark.parametrize("feed", [[0, 0], [-1, 2], [1, 1]])
def test_a_feed_with_no_meaning_is_refused(feed):
    with pytest.raises(ValueError, match="must be positive"):
        equilibrate(without_liquid(gas_g=[0, inf]), np.array(feed, dtype=float))
