"""Curves against CoolProp's own flash from enthalpy and pressure, which eros does not use."""

import os
import sys

import numpy as np
import pytest
from CoolProp import CoolProp

from eros.thermo import cache, isobar, names
from eros.thermo.fluid import Fluid
from eros.thermo.isobar import PressureOutOfRange, PropertyError, tabulate
from eros.thermo.knots import knots


def worst_miss(states, name, pressure, between):
    backend, _, fluid = name.rpartition("::")
    peer = CoolProp.AbstractState(backend or "HEOS", fluid.removesuffix("-30%"))
    if name.endswith("-30%"):
        peer.set_mass_fractions([0.3])
    temperatures, enthalpies = [state.temperature for state in states], [state.enthalpy for state in states]
    misses = []
    for enthalpy in np.linspace(enthalpies[:-1], enthalpies[1:], between + 2)[1:-1].ravel():
        peer.update(CoolProp.HmassP_INPUTS, 1000 * enthalpy, pressure)
        misses.append(abs(peer.T() - np.interp(enthalpy, enthalpies, temperatures)))
    return max(misses)


@pytest.mark.parametrize(
    ("name", "bar", "most"),
    [
        ("Water", 0.05, 36),
        ("Water", 10, 38),
        ("Water", 221, 70),
        ("CO2", 73.8, 55),
        ("CO2", 75, 55),
        ("CO2", 73.7, 55),
        ("CO2", 1, 38),
        ("Air", 1, 32),
        ("R134a", 10, 18),
        ("R407C", 15, 18),
        ("INCOMP::T66", 1, 22),
        ("INCOMP::MEG-30%", 2, 7),
    ],
)
def test_few_knots_keep_within_a_tenth_of_a_kelvin(name, bar, most):
    states = knots(tabulate(Fluid(name, bar * 1e5)))
    assert len(states) <= most
    assert 0.08 < worst_miss(states, name, bar * 1e5, 15) <= 0.1


def test_stated_temperatures_are_exact_and_move_no_other_knot():
    table, rng = tabulate(Fluid("CO2", 76e5)), np.random.default_rng(1)
    for _ in range(6):
        stated = rng.uniform(300, 312, 2).tolist()
        states = knots(table, stated)
        assert set(knots(table)) < set(states)
        assert worst_miss([one for one in states if 290 < one.temperature < 325], "CO2", 76e5, 7) <= 0.1
        for state in (one for one in states if one.temperature in stated):
            real = CoolProp.PropsSI("T", "H", 1000 * state.enthalpy, "P", 76e5, "CO2")
            assert real == pytest.approx(state.temperature, abs=0.003)


def test_water_boils_as_in_the_steam_tables():
    table = tabulate(Fluid("steam", 10e5))
    bubble, dew = (table.states[number] for number in table.boiling)
    assert bubble.temperature == dew.temperature == pytest.approx(273.15 + 179.88, abs=0.005)
    assert dew.enthalpy - bubble.enthalpy == pytest.approx(2014.6, abs=0.05)
    assert {bubble, dew} < set(knots(table))


def test_a_blend_glides_and_its_vapour_fraction_is_by_mass():
    table, peer = tabulate(Fluid("R455A", 15e5)), CoolProp.AbstractState("HEOS", "R455A.mix")
    states = knots(table)
    for quality in (0, 0.1, 0.3, 0.6, 0.9, 1):
        peer.update(CoolProp.PQ_INPUTS, 15e5, quality)
        own = np.interp(peer.hmass() / 1000, *zip(*((one.enthalpy, one.temperature) for one in states)))
        assert own == pytest.approx(peer.T(), abs=0.1 if 0 < quality < 1 else 1e-6)
        liquid, gas = (
            peer.saturated_liquid_keyed_output(CoolProp.iHmass),
            peer.saturated_vapor_keyed_output(CoolProp.iHmass),
        )
        vapor = np.interp(peer.hmass() / 1000, *zip(*((one.enthalpy, one.vapor) for one in table.states)))
        assert vapor == pytest.approx((peer.hmass() - liquid) / (gas - liquid), abs=0.001)


def test_a_false_root_beside_the_critical_point_is_passed_over():
    fluid = Fluid("R152A", 4521266.69)
    enthalpies = [fluid.state(temperature).enthalpy for temperature in np.linspace(386.4, 386.5, 41)]
    assert enthalpies == sorted(enthalpies)


def test_a_liquid_ends_where_it_freezes_or_boils():
    assert Fluid("INCOMP::MEG-30%", 1e5).span()[0] == CoolProp.PropsSI("T_freeze", "INCOMP::MEG-30%")
    hottest = Fluid("Dowtherm Q", 1e5).span()[1]
    assert CoolProp.PropsSI("P", "T", hottest, "Q", 0, "INCOMP::DowQ") == pytest.approx(1e5)


@pytest.mark.parametrize(
    ("label", "spellings"),
    [
        ("Water", "water; STEAM; H₂O; R718; HEOS::Water"),
        ("CarbonDioxide", "CO2; carbon dioxide; R-744"),
        ("R1234ze(E)", "r1234ze(e); R-1234ze"),
        ("PropyleneGlycol", "propylene glycol"),
        ("INCOMP::MPG-40%", "propylene glycol 40 %; incomp::mpg[0.4]; MPG-40%"),
        ("INCOMP::T66", "Therminol 66; t66"),
        ("INCOMP::MEA-30%", "INCOMP::MEA-30%"),
        ("INCOMP::Water", "INCOMP::water"),
    ],
)
def test_spellings(label, spellings):
    assert {names.identify(one).label for one in spellings.split("; ")} == {label}


@pytest.mark.parametrize(
    ("typed", "fix"),
    [
        ("amonia", "Did you mean `Ammonia`?"),
        ("INCOMP::MEG", "Write its share in water too, as in `INCOMP::MEG-30%`."),
        ("MEA 30%", "If CoolProp's solution of ethanol is meant, write `INCOMP::MEA-30%`. If not, try a `mixture`."),
        ("INCOMP::MEG-90%", "Correct the share."),
        ("Water&Ethanol", "Write the stream as a `mixture` of its components."),
        ("REFPROP::Water", "Give the name alone: `INCOMP::` is the only prefix that eros takes."),
        (
            "../fluids/own.fld",
            "Use one of CoolProp's names, such as Water, CO2, R134a or INCOMP::T66, or try a `mixture`.",
        ),
    ],
)
def test_names_that_are_refused(typed, fix):
    with pytest.raises(PropertyError) as caught:
        tabulate(Fluid(typed, 1e5))
    assert caught.value.fix == fix


def test_a_pressure_out_of_range():
    with pytest.raises(PressureOutOfRange) as caught:
        tabulate(Fluid("Water", 2e9))
    assert caught.value.high == 1e9


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("EROS_CACHE", str(tmp_path))
    monkeypatch.setattr(cache, "_added", iter(range(1000)))
    return tmp_path / "curves"


def afresh():
    isobar._tables.clear()
    return tabulate(Fluid("R134a", 5e5)).states


def test_the_cache_spares_the_library_and_changes_no_number(folder, monkeypatch):
    first = afresh()
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    assert afresh() == first
    monkeypatch.setattr(cache, "version", lambda library: "another")
    names._spellings.cache_clear()
    with pytest.raises(PropertyError) as caught:
        afresh()
    assert (caught.value.code, 'pip install ".[fluids]"' in caught.value.fix) == ("missing-extra", True)


def test_the_cache_does_not_outlive_the_code(folder, monkeypatch):
    cache.store("key", 1)
    assert cache.load("key") == 1
    monkeypatch.setattr(cache, "_source", lambda: b"edited")
    assert cache.load("key") is None


def test_a_damaged_or_unwritable_cache_is_harmless(folder, monkeypatch):
    first = afresh()
    (file,) = folder.iterdir()
    sound = file.read_bytes()
    for damaged in (b"", b"\xff\x00", sound[:-9], sound.replace(b"169.85", b"169.95")):
        file.write_bytes(damaged)
        assert (afresh(), file.read_bytes()) == (first, sound)
    monkeypatch.setenv("EROS_CACHE", str(file))
    assert afresh() == first


def test_the_cache_drops_its_older_files(folder, monkeypatch):
    monkeypatch.setattr(cache, "MOST_FILES", 4)
    for number in range(5):
        for file in folder.glob("*"):
            os.utime(file, (0, file.stat().st_mtime - 10))
        cache.store(str(number), number)
    assert [cache.load(str(number)) for number in range(5)] == [None, None, 2, 3, 4]
