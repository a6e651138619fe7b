"""Boundaries, ranges, names and warnings, against closed forms and handbook values."""

from math import exp, log

import pytest
from scipy.optimize import brentq

from eros.thermo.isobar import PropertyError
from eros.thermo.mixtures.components import components_of
from eros.thermo.mixtures.correlations import GRID, pure
from eros.thermo.mixtures.names import identify
from eros.thermo.mixtures.recipe import IMMISCIBLE, OwnData, Pair
from tests.thermo.mixtures.samples import ATM, codes, mixture

LIGHT = OwnData(80.0, None, (4.0, 1200.0, -50.0), 400.0, 2.0, 2.0)
HEAVY = OwnData(120.0, None, (4.1, 1450.0, -55.0), 300.0, 2.0, 2.0)
OWN = {"lights": LIGHT, "heavies": HEAVY}


def atmospheres(data, temperature):
    a, b, c = data.antoine
    return 10 ** (a - b / (temperature + c)) / 1.01325


def test_own_data_and_an_own_pair_give_the_closed_form():
    """With α = 0, ln γ1 = (τ12 + τ21) x2², and Hᴱ = R (b12 + b21) x1 x2."""
    ours = mixture({"lights": 0.3, "heavies": 0.7}, pairs=[("heavies", "lights", Pair(0.1, 0.2, 50, 150, 0))], data=OWN)

    def excess(t):
        tau = 0.3 + 200 / t
        return 0.3 * exp(tau * 0.49) * atmospheres(LIGHT, t) + 0.7 * exp(tau * 0.09) * atmospheres(HEAVY, t) - 1

    bubble, dew = ours.boundaries()
    assert bubble.temperature == pytest.approx(brentq(excess, 300, 450), abs=0.001)
    latent = (0.3 * 80 * 400 + 0.7 * 120 * 300 - 8.314462618 * 200 * 0.21) / (0.3 * 80 + 0.7 * 120)
    assert dew.enthalpy - bubble.enthalpy == pytest.approx(latent + 2 * (dew.temperature - bubble.temperature))
    assert (ours.name, codes(ours)) == ("lights (own data) + heavies (own data)", [])


def test_a_pair_has_a_direction():
    """ChemSep's ethanol–water pair, typed by hand with water first."""
    typed = Pair(b12=1241.7396 / 1.98720, b21=-57.9601 / 1.98720, alpha=0.2937)
    own = mixture({"ethanol": 0.1, "water": 0.9}, pairs=[("water", "ethanol", typed)])
    library = mixture({"ethanol": 0.1, "water": 0.9})
    assert own.boundaries()[0].temperature == pytest.approx(library.boundaries()[0].temperature, abs=0.001)


def test_immiscible_liquids_boil_where_their_vapour_pressures_add_up():
    ours = mixture({"lights": 0.3, "heavies": 0.7}, pairs=[("lights", "heavies", IMMISCIBLE)], data=OWN)
    start, end, dew = ours.boundaries()
    boils = brentq(lambda t: atmospheres(LIGHT, t) + atmospheres(HEAVY, t) - 1, 300, 450)
    assert start.temperature == end.temperature == pytest.approx(boils, abs=0.01)
    carried = 0.3 * atmospheres(HEAVY, boils) / atmospheres(LIGHT, boils)
    assert (start.vapor, end.vapor) == pytest.approx((0, (0.3 * 80 + carried * 120) / 108), abs=0.001)
    assert dew.temperature == pytest.approx(brentq(lambda t: atmospheres(HEAVY, t) - 0.7, 300, 450), abs=0.01)


def test_water_and_butanol_have_a_second_liquid():
    """Their heteroazeotrope is measured near 92.7 °C."""
    start, end, dew = mixture({"1-butanol": 0.1, "water": 0.9}).boundaries()
    assert start.temperature == end.temperature == pytest.approx(365.85, abs=0.4)
    assert start.vapor == 0 < end.vapor < dew.vapor == 1
    lean = mixture({"1-butanol": 0.01, "water": 0.99})
    dissolves, bubble, _ = lean.boundaries()
    assert (dissolves.vapor, bubble.vapor, codes(lean)) == (0, 0, ["two-liquids"])
    assert dissolves.temperature < start.temperature < bubble.temperature


@pytest.mark.parametrize(
    ("fractions", "boils", "widest"),
    [({"ethanol": 0.88, "water": 0.12}, 351.3, 0), ({"m-xylene": 0.5, "p-xylene": 0.5}, 411.9, 0.02)],
)
def test_an_azeotrope_and_a_narrow_pair(fractions, boils, widest):
    bubble, dew = mixture(fractions).boundaries()
    assert (bubble.vapor, dew.vapor, bubble.temperature) == (0, 1, pytest.approx(boils, abs=0.2))
    assert widest / 20 <= dew.temperature - bubble.temperature <= widest


def test_the_range_ends_where_a_solid_forms():
    """Schröder's equation for benzene, which melts at 278.7 K with 9.87 kJ/mol, in a nearly ideal solution."""
    freezes = 1 / (1 / 278.7 - 8.314 * log(0.5) / 9870)
    assert mixture({"benzene": 0.5, "toluene": 0.5}).span()[0] == pytest.approx(freezes, abs=1)


def test_the_range_ends_where_an_insoluble_gas_would_condense():
    ours = mixture({"CO2": 0.5, "water": 0.5}, 50e5)
    assert ours.span()[0] == pytest.approx(287.43, abs=0.05)
    assert codes(ours) == ["light-gas", "ideal-gas"]


def test_above_its_critical_pressure_a_mixture_does_not_boil():
    liquid, gas = mixture({"toluene": 1.0}, 60e5), mixture({"air": 1.0}, 200e5)
    assert liquid.boundaries() == gas.boundaries() == []
    assert liquid.span()[1] == pytest.approx(591.75, abs=0.1)
    assert (liquid.state(300.0).vapor, gas.state(300.0).vapor) == (0, 1)


@pytest.mark.parametrize(
    ("fractions", "pressure", "code", "words"),
    [
        (
            {"water": 0.5, "hexane": 0.5},
            ATM,
            "nonideal-pair",
            "water/n-hexane, and treats them as ideal. They hardly mix",
        ),
        ({"acetonitrile": 0.5, "1-hexene": 0.5}, ATM, "nonideal-pair", "an azeotrope missed"),
        ({"nonane": 0.5, "decane": 0.5}, 0.5e5, "ideal-pair", "n-nonane/n-decane"),
        ({"diisopropyl ether": 0.3, "water": 0.7}, ATM, "doubtful-pair", "at odds with UNIFAC"),
        ({"toluene": 1.0}, 6e5, "ideal-gas", "compressibility factor at the dew point is about 0.8"),
        ({"acetic acid": 1.0}, ATM, "ideal-gas", "pair up in the vapour"),
        ({"xylene": 1.0}, ATM, "chemical-name", "`xylene`, which is taken as o-xylene (95-47-6)"),
    ],
)
def test_warnings(fractions, pressure, code, words):
    (caveat,) = mixture(fractions, pressure).caveats()
    assert (caveat.code, caveat.severity) == (code, "warning")
    assert words in caveat.message


@pytest.mark.parametrize(
    ("typed", "cas"),
    [
        *[(name, "7732-18-5") for name in ("Water", "H2O", "h2o", "H₂O", "steam", "7732-18-5")],
        *[("CO", "630-08-0"), ("NO", "10102-43-9"), ("nh3", "7664-41-7"), ("HCl", "7647-01-0"), ("DEA", "111-42-2")],
        *[("hexane", "110-54-3"), ("n–Hexane", "110-54-3"), ("1,4-dioxane", "123-91-1"), ("C2H5OH", "64-17-5")],
    ],
)
def test_plain_names(typed, cas):
    match = identify(typed)
    assert ([chemical.cas for chemical in match.parts], match.is_plain) == ([cas], True)


@pytest.mark.parametrize(
    ("fractions", "words"),
    [
        ({"tolune": 1.0}, "Did you mean `toluene`?"),
        ({"C2H6O": 1.0}, "could be ethanol or dimethyl ether"),
        ({"flue gas": 1.0}, "no single chemical"),
        ({"water": 0.5, "H2O": 0.5}, "both `water` and `H2O`, which are water (7732-18-5)"),
        ({"water": 1.0, "tolune": 0.0}, "unknown component `tolune`"),
        ({"dibutyl carbonate": 1.0}, "the library has no `cp_liquid`"),
    ],
)
def test_names_that_are_refused(fractions, words):
    with pytest.raises(PropertyError) as raised:
        mixture(fractions).span()
    assert words in f"{raised.value.message}. {raised.value.fix}"


def test_air_adds_to_its_parts_and_mass_becomes_moles():
    found, _ = components_of(mixture({"air": 0.28958, "N2": 0.28013, "water": 0.0}, by_mass=True).recipe)
    assert {one.chemical.name: one.fraction for one in found} == pytest.approx(
        {"nitrogen": 0.8906, "oxygen": 0.1048, "argon": 0.0046}, abs=1e-4
    )


def test_own_data_replace_only_what_they_give():
    ours = mixture({"water": 1.0}, data={"water": OwnData(boiling_point=378.0, latent=2000.0)})
    liquid, vapor = ours.boundaries()
    assert (liquid.temperature, vapor.enthalpy - liquid.enthalpy) == pytest.approx((378, 2000), abs=0.01)
    assert ours.state(310.0).enthalpy - ours.state(300.0).enthalpy == pytest.approx(41.8, abs=0.05)


def test_the_databank_fills_what_thermo_lacks():
    """Dimethylformamide's vapour has about 90 J/(mol K) at room temperature."""
    assert pure("68-12-2").cp_vapor[GRID.searchsorted(298.15)] == pytest.approx(90, rel=0.05)
