"""Mixtures against thermo's own flash on the same model, and their pure limits against CoolProp."""

import warnings
from functools import cache

import numpy as np
import pytest
import thermo
from CoolProp.CoolProp import HAPropsSI, PropsSI

from eros.thermo.mixtures.pairs import Interactions
from tests.thermo.mixtures.samples import ATM, mixture

CHEMICALS = {
    "benzene": ("71-43-2", 78.11184, 562.02, 49.07e5, 0.211),
    "toluene": ("108-88-3", 92.13842, 591.75, 41.26e5, 0.266),
    "ethanol": ("64-17-5", 46.06844, 514.71, 62.68e5, 0.646),
    "water": ("7732-18-5", 18.01528, 647.1, 220.64e5, 0.344),
}


@cache
def flasher(*names):
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        from thermo.interaction_parameters import IPDB

        numbers, masses, temperatures, pressures, omegas = map(list, zip(*(CHEMICALS[name] for name in names)))
        kinds = {"VaporPressures": thermo.VaporPressure, "HeatCapacityGases": thermo.HeatCapacityGas}
        kinds["EnthalpyVaporizations"] = thermo.EnthalpyVaporization
        data = {key: [kind(CASRN=cas) for cas in numbers] for key, kind in kinds.items()}
    b, alpha = (IPDB.get_ip_asymmetric_matrix("ChemSep NRTL", numbers, key) for key in ("bij", "alphaij"))
    state = {"T": 300.0, "P": ATM, "zs": [0.5, 0.5]}
    nrtl = thermo.NRTL(T=300.0, xs=[0.5, 0.5], tau_bs=b, alpha_cs=alpha)
    liquid = thermo.GibbsExcessLiquid(GibbsExcessModel=nrtl, caloric_basis="Hvap", **data, **state)
    gas = thermo.IdealGas(HeatCapacityGases=data["HeatCapacityGases"], **state)
    constants = thermo.ChemicalConstantsPackage(
        CASs=numbers, MWs=masses, Tcs=temperatures, Pcs=pressures, omegas=omegas
    )
    return thermo.FlashVL(
        constants, thermo.PropertyCorrelationsPackage(constants, **data, skip_missing=True), gas, liquid
    )


@pytest.mark.parametrize(
    ("first", "second", "share", "pressure"),
    [
        ("benzene", "toluene", 0.5, ATM),
        ("toluene", "benzene", 0.85, 3e5),
        ("ethanol", "water", 0.1, ATM),
        ("water", "ethanol", 0.5, 0.3e5),
    ],
)
def test_boiling_agrees_with_thermo(first, second, share, pressure):
    ours, peer = mixture({first: share, second: 1 - share}, pressure), flasher(first, second)
    feed = {"P": pressure, "zs": [share, 1 - share]}
    bubble, dew = ours.boundaries()
    its_bubble, its_dew = peer.flash(VF=0, **feed), peer.flash(VF=1, **feed)
    assert (bubble.temperature, dew.temperature) == pytest.approx((its_bubble.T, its_dew.T), abs=0.001)
    assert (bubble.vapor, dew.vapor) == (0, 1)
    middle = peer.flash(T=(its_bubble.T + its_dew.T) / 2, **feed)
    assert ours.state(middle.T).vapor == pytest.approx(middle.betas_mass[0], abs=2e-4)
    # thermo gets a liquid's enthalpy from the gas's, where eros has the liquid's own cp.
    for state, its in ((dew, its_dew), (ours.state(middle.T), middle)):
        assert state.enthalpy - bubble.enthalpy == pytest.approx((its.H_mass() - its_bubble.H_mass()) / 1000, rel=0.01)


def test_excess_enthalpy_agrees_with_thermo():
    random = np.random.default_rng(3)
    for size in (2, 3, 5):
        off = 1 - np.eye(size)
        a, b, alpha = (random.uniform(*ends, (size, size)) * off for ends in ((-1, 1), (-300, 900), (0.1, 0.25)))
        x, alpha = random.dirichlet(np.ones(size)), alpha + alpha.T
        peer = thermo.NRTL(T=340.0, xs=x.tolist(), tau_as=a.tolist(), tau_bs=b.tolist(), alpha_cs=alpha.tolist())
        assert Interactions(a, b, alpha, (), ()).excess_enthalpy(340.0, 2 * x) == pytest.approx(2 * peer.HE())


@pytest.mark.parametrize(("name", "pressure"), [("water", ATM), ("water", 10e5), ("ethanol", ATM), ("toluene", 2e5)])
def test_a_pure_component_agrees_with_coolprop(name, pressure):
    ours = mixture({name: 1.0}, pressure)
    liquid, vapor = ours.boundaries()

    def enthalpy(key, value):
        return PropsSI("H", "P", pressure, key, value, name) / 1000

    assert liquid.temperature == vapor.temperature == pytest.approx(PropsSI("T", "P", pressure, "Q", 0, name), abs=0.01)
    assert vapor.enthalpy - liquid.enthalpy == pytest.approx(enthalpy("Q", 1) - enthalpy("Q", 0), rel=0.001)
    assert liquid.enthalpy - ours.state(290.0).enthalpy == pytest.approx(
        enthalpy("Q", 0) - enthalpy("T", 290), rel=0.003
    )
    hot = vapor.temperature + 100
    assert ours.state(hot).enthalpy - liquid.enthalpy == pytest.approx(enthalpy("T", hot) - enthalpy("Q", 0), rel=0.02)


def test_humid_air_agrees_with_coolprop():
    ours = mixture({"air": 0.9, "water": 0.1})
    (dew,) = ours.boundaries()
    assert dew.temperature == pytest.approx(HAPropsSI("Tdp", "T", 350, "P", ATM, "psi_w", 0.1), abs=0.15)
    ratio, left = HAPropsSI("W", "T", 350, "P", ATM, "psi_w", 0.1), HAPropsSI("W", "T", 295, "P", ATM, "R", 1)
    cold = HAPropsSI("H", "T", 295, "P", ATM, "R", 1) + (ratio - left) * PropsSI("H", "T", 295, "P", ATM, "Water")
    heat = (HAPropsSI("H", "T", 350, "P", ATM, "W", ratio) - cold) / (1 + ratio) / 1000
    assert ours.state(350.0).enthalpy - ours.state(295.0).enthalpy == pytest.approx(heat, rel=0.003)
    assert ours.state(295.0).vapor == pytest.approx((1 + left) / (1 + ratio), abs=2e-4)
    assert ours.span()[0] == pytest.approx(273.15, abs=0.02)
    assert [(one.code, one.severity) for one in ours.caveats()] == [("light-gas", "note")]
