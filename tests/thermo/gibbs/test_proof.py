"""The proof of stability must never pass a plane that a liquid lies below."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from eros.thermo.gibbs import Equilibrium, Phase, equilibrate, stability
from eros.thermo.gibbs.enclosure import enclose
from eros.thermo.gibbs.proof import certified, prove
from tests.thermo.gibbs.systems import BUTYL_ACETATE_WATER, PROPANOL_BUTANOL_WATER, liquid, mixing_energy, random_liquid


def never(_):
    return False


@pytest.mark.parametrize("seed", range(16))
def test_no_point_of_a_cell_is_below_its_bound(seed):
    draw, species = np.random.default_rng(seed), 2 + seed % 4
    model = random_liquid(draw, species, most=(3, 8, 30)[seed % 3]).liquid
    centre = draw.dirichlet(np.full(species, 0.7))
    plane = np.log(centre) + model.ln_gamma(centre)
    sizes = 10 ** draw.uniform(-4, 0, (60, 1, 1))
    middles = np.vstack([[centre] * 20, draw.dirichlet(np.full(species, 0.1), 40)])[:, None]
    cells = (1 - sizes) * middles + sizes * draw.dirichlet(np.full(species, 0.2), (60, species))
    x = (draw.dirichlet(np.full(species, 0.5), 500) @ cells).reshape(-1, species)
    least = (mixing_energy(model, x) - x @ plane).reshape(60, -1).min(axis=1)
    for enough in (-0.1, -1e-4, -1e-8):
        assert (enclose(model, plane, cells, enough).bounds <= least).all()


@pytest.mark.parametrize("species", [2, 3, 4, 5])
def test_an_equilibrium_is_proved_and_a_plane_just_above_it_refuted(species):
    draw = np.random.default_rng(species)
    system = random_liquid(draw, species)
    potentials = equilibrate(system, draw.dirichlet(np.ones(species))).potentials
    proved, refuted = prove(system, potentials, never), prove(system, potentials + 2e-8, never)
    assert (proved.verdict, refuted.verdict) == ("stable", "unstable")
    assert -1e-8 <= proved.bound <= 0
    distance = mixing_energy(system.liquid, refuted.below[None])[0] - refuted.below @ (potentials + 2e-8)
    assert refuted.bound <= distance < 0


def as_one_liquid(system, feed):
    potentials = np.log(feed) + system.liquid.ln_gamma(feed)
    return Equilibrium(feed @ potentials, (Phase("liquid", feed),), potentials, True)


@pytest.mark.parametrize(
    ("system", "feed", "g_rt"),
    [(BUTYL_ACETATE_WATER, [0.5, 0.5], -0.0202001744), (PROPANOL_BUTANOL_WATER, [0.148, 0.052, 0.8], -0.270813132)],
)
def test_the_flash_goes_on_from_a_liquid_that_its_search_missed(monkeypatch, system, feed, g_rt):
    monkeypatch.setattr(stability, "_starts", lambda liquid, plane, known: known)
    missed = equilibrate(system, np.array(feed))
    assert len(missed.phases) == 1
    found, proof = certified(system, np.array(feed), missed, never)
    assert (proof.verdict, found.g_rt) == ("stable", pytest.approx(g_rt, abs=1e-9))


def test_a_missed_liquid_of_many_species_is_met_at_once():
    system = liquid(4 * (1 - np.eye(12)))
    assert prove(system, as_one_liquid(system, np.full(12, 1 / 12)).potentials, lambda _: True).verdict == "unstable"


def test_a_proof_that_is_stopped_is_open():
    potentials, calls = equilibrate(PROPANOL_BUTANOL_WATER, np.array([0.04, 0.16, 0.8])).potentials, count()
    proof = prove(PROPANOL_BUTANOL_WATER, potentials, lambda _: next(calls) > 3)
    assert proof.verdict == "open"
    assert -np.inf < proof.bound < -proof.tolerance


@pytest.mark.parametrize(("key", "distance"), [("gas_g", -0.1 - np.log(2)), ("solid_g", -0.1)])
def test_the_gas_and_the_solids_have_closed_forms(key, distance):
    system = replace(liquid(np.zeros((2, 2))), **{key: np.log([0.5, 0.5]) - 0.1})
    proof = prove(system, np.log([0.5, 0.5]), never)
    assert proof.verdict != "stable"
    assert proof.bound == pytest.approx(distance)
