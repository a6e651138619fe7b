"""Flowsheets with a `fluid`, through every kind of command. Expected values come from CoolProp itself."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

import eros
from eros.flowsheet.quantities import convert
from eros.flowsheet.read import read
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.report.design_tables import zones
from eros.studies.operation.plant import Plant
from eros.studies.operation.uncertainty import read_uncertainty
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE
from tests.cli.running import run
from tests.flowsheet.samples import ROOT, in_scratch_folder, refusal, write  # noqa: F401

COOLER = ROOT / "flowsheets" / "co2-gas-cooler.yaml"
BOILER = """\
streams:
  gas: {fcp: 10, t_in: 700, htc: 0.05, route: E1}
  water: {flow: 1, fluid: {name: Water, pressure: 10 bar}, t_in: 50, t_out: 250, htc: 1, route: E1}
exchangers:
  E1: {hot: gas, cold: water}
"""
CHILLER = """\
cost: {coefficient: 1}
streams:
  water: {flow: 1, fluid: {name: water, pressure: 2}, t_in: 20, route: E1}
  brine: {fcp: 20, t_in: -20, t_out: -12, route: E1 -> heater}
utilities:
  steam: {t_in: 100, price: 100}
exchangers:
  E1: {hot: water, cold: brine, u: 1}
  heater: {hot: steam, cold: brine, u: 1}
"""


def enthalpy(name, bar, celsius):
    return PropsSI("H", "P", bar * 1e5, "T", np.add(celsius, 273.15), name) / 1000


def gain(name, bar, first, last):
    return enthalpy(name, bar, last) - enthalpy(name, bar, first)


def real_approach(duty, bar=90, water_in=15):
    """That of the gas cooler."""
    inside = np.linspace(31, 110, 160)
    passed = duty - gain("CO2", bar, inside, 110)
    water = 1000 * (enthalpy("Water", 3, water_in) + passed[passed >= 0] / 0.9)
    return (inside[passed >= 0] - (PropsSI("T", "H", water, "P", 3e5, "Water") - 273.15)).min()


@pytest.mark.parametrize(
    ("settings", "per_kilowatt"),
    [
        ({}, 1),
        ({"water.fluid.pressure": 10}, 1),
        ({"units": "SI-K", "gas.t_in": 973, "water.t_in": 323.15, "water.t_out": 523.15}, 1),
        ({"units": "US", "gas.t_in": 1300, "water.t_in": 122, "water.t_out": 482}, 1 / 2.326),
        ({"units": "US", "water.t_in": 122, "water.t_out": 482, "water.fluid.pressure": 145.0377}, 1 / 2.326),
    ],
)
def test_the_duty_between_stated_ends(settings, per_kilowatt):
    result = eros.simulate(write(BOILER), settings=settings)
    assert result.exchangers["E1"].duty == pytest.approx(gain("Water", 10, 50, 250) * per_kilowatt, rel=3e-6)


@pytest.mark.parametrize(
    ("value", "unit", "bar"),
    [(1, "atm", 1.01325), (2, "barg", 3.01325), (0.5, "MPa", 5), (0, "psig", 1.01325), (50, "kPa(g)", 1.51325)],
)
def test_units_of_pressure(value, unit, bar):
    assert convert(value, unit, "pressure") == pytest.approx(bar)
    assert convert(value, unit, "pressure", "US") == pytest.approx(bar * 14.503774)


def test_a_spread_of_pressure_has_no_offset():
    source = read(write(BOILER + "uncertainty:\n  water.fluid.pressure: {minus: 1 barg, plus: 50 kPa}\n"), {})
    assert [(one.minus, one.plus) for one in read_uncertainty(source).parameters] == [(1, 0.5)]


@pytest.mark.parametrize("arrangement", ["counter", "parallel"])
def test_vapour_fractions_and_a_film_for_each_phase(arrangement):
    settings = {"water.t_out": "free", "water.vapor_out": 0.5, "water.htc": "{liquid: 1, two_phase: 5, vapor: 0.1}"}
    result = eros.simulate(write(BOILER), settings=settings | {"E1.arrangement": arrangement})
    row = result.exchangers["E1"]
    assert row.duty == pytest.approx(
        PropsSI("H", "P", 10e5, "Q", 0.5, "Water") / 1000 - enthalpy("Water", 10, 50), 1e-5
    )
    assert {zone.cold_phase: round(1 / zone.u, 6) for zone in row.zones} == {"liquid": 21, "two_phase": 20.2}
    rows = zones(result, UNIT_SYSTEMS["SI"]).rows
    assert len(row.zones) > len(rows) == 2
    assert sum(cells[-1] for cells in rows) == pytest.approx(row.area)


def test_a_rated_boiler_gives_its_design_back():
    area = eros.simulate(write(BOILER)).exchangers["E1"].area
    row = eros.simulate("plant.yaml", settings={"water.t_out": "free", "E1.area": area}).exchangers["E1"]
    assert row.cold_out == pytest.approx(250, abs=0.11)
    assert {zone.cold_phase for zone in row.zones} == {"liquid", "two_phase", "vapor"}


def test_the_gas_cooler_is_pinched_inside():
    result = eros.optimize(COOLER, save="built.yaml")
    row = result.exchangers["gas_cooler"]
    assert min(row.hot_in - row.cold_out, row.hot_out - row.cold_in) > 15
    assert row.approach == pytest.approx(5)
    assert real_approach(row.duty) == pytest.approx(5, abs=0.1)
    assert result.binding == ["The 5 K approach of gas_cooler at the 49.6 °C point of co2."]
    assert eros.optimize("built.yaml").cost.total == pytest.approx(result.cost.operating, rel=1e-5)
    assert eros.targets(COOLER, streams_only=True).to_dict()["hot_utility"] == pytest.approx(
        result.utilities["flue_gas"].duty
    )


def test_a_constant_cp_passes_a_design_that_the_real_curve_rejects():
    mean = gain("CO2", 90, 30, 110) / 80
    text = COOLER.read_text(encoding="utf-8").replace("fluid: {name: CO2, pressure: 90 bar}", f"cp: {mean}")
    assumed = eros.optimize(write(text))
    duty = assumed.exchangers["gas_cooler"].duty
    assert (assumed.status, assumed.exchangers["boiler"].duty) == ("solved", 0)
    assert assumed.exchangers["gas_cooler"].approach > 15
    real = eros.simulate(COOLER, settings={"boiler.duty": 0})
    assert (real.status, real.exchangers["gas_cooler"].duty) == ("violated", pytest.approx(duty))
    assert real.exchangers["gas_cooler"].approach == pytest.approx(real_approach(duty), abs=0.15)
    assert real_approach(duty) < 0
    assert real.findings[0].message.startswith("gas_cooler cannot keep its 5 K approach: at the ")


def test_a_design_does_not_freeze_its_water():
    result = eros.optimize(write(CHILLER))
    assert (result.streams["water"].t_out, result.active) == (pytest.approx(0.01), ["water.range.min"])
    frozen = eros.simulate("plant.yaml", settings={"heater.duty": 0})
    assert (frozen.status, frozen.findings[0].message) == (
        "violated",
        "E1.hot_out would be past the lower end of the data of water (Water at 2 bar: 0.01 to 1726.85 °C).",
    )
    assert eros.optimize("plant.yaml", settings={"heater.duty.max": 10}).status == "infeasible"
    aims = eros.targets("plant.yaml", settings={"water.t_out.min": -15}, streams_only=True).to_dict()
    assert aims["hot_utility"] == pytest.approx(160 - gain("Water", 2, 0.01, 20), abs=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"water.t_in": -5}, "water.t_in is -5 °C, and Water at 10 bar has data from 0.01 to 1726.85 °C."),
        ({"E1.cold_out.min": 1800}, "E1.cold_out is at least 1800 °C, and Water at 10 bar has data from 0.01 to"),
        ({"water.fluid.pressure": 101325}, "water is at 101325 bar, and Water has data from 1e-05 to 10000 bar."),
        ({"water.fluid.pressure": "3 kg"}, "water.fluid.pressure has the unit `kg`, but it must be a pressure."),
        ({"water.fluid.name": "watr"}, "water names the fluid `watr`, which is unknown.\n  Did you mean `Water`?"),
        ({"water.htc": "[1, 2]"}, "water has a list of `htc`, but the pieces of a `fluid` are not fixed."),
        ({"water.fluid.pressure": 250, "water.vapor_out": 1}, "water has `vapor_out`, but no boiling range."),
        ({"water.cp": 4}, "water has `flow`, `cp` and `fluid`, which exclude each other."),
    ],
)
def test_refusals(settings, cause):
    assert cause in refusal(BOILER, settings=settings)


@pytest.mark.parametrize(
    ("settings", "codes"),
    [
        ({"water.fluid.pressure": "1 atm", "water.t_out": 100}, ["near-boiling"]),
        ({"water.fluid.pressure": "1 atm", "water.t_out": 100, "water.vapor_out": 1}, []),
        ({"cost.per_zone": "true"}, ["many-zones"]),
    ],
)
def test_warnings(settings, codes):
    assert [finding.code for finding in eros.check(write(BOILER), settings=settings).findings] == codes


def test_the_pressure_in_scenarios_and_sweeps():
    write(BOILER + "scenarios:\n  usual: {}\n  high: {set: {water.fluid.pressure: 5 MPa}}\n")
    duties = [case.exchangers["E1"].duty for case in eros.simulate("plant.yaml").scenarios.values()]
    assert duties == pytest.approx([gain("Water", bar, 50, 250) for bar in (10, 50)], rel=1e-5)
    assert eros.curve("plant.yaml", "water", scenario="high").substance == "Water at 50 bar"
    rows = eros.sweep(COOLER, vary={"co2.fluid.pressure": "75,8.5 MPa"}).to_dict()["rows"]
    for row, bar in zip(rows, (75, 85), strict=True):
        assert real_approach(row["exchangers"]["gas_cooler"]["duty"], bar) == pytest.approx(5, abs=0.15)


def test_sensitivities_agree_with_differences():
    found = eros.sensitivity(COOLER).to_dict()["parameters"]
    # Over a bar, the pinch and the outlet move to other pieces of the curve.
    for path, step, near in (("co2.fluid.pressure", 1, 0.05), ("co2.t_in", 0.01, 1e-3), ("water.t_out", 0.01, 1e-3)):
        low, high = (eros.optimize(COOLER, settings={path: found[path]["value"] + s}).cost.total for s in (-step, step))
        assert found[path]["cost"] == pytest.approx((high - low) / (2 * step), rel=near)
    assert found["water.flow"]["range"]["high"]["message"] == "dry_cooler falls idle"


@pytest.mark.parametrize("has_room", [True, False])
def test_cases_in_operation_have_their_own_curves(has_room):
    """Without room for their knots, they are solved one by one."""
    ranges = "uncertainty:\n  co2.fluid.pressure: {minus: 12, plus: 12}\n  water.t_in: {minus: 5, plus: 5}\n"
    source = read(write(COOLER.read_text(encoding="utf-8") + ranges), {"gas_cooler.duty": 220})
    plant = Plant(source, read_uncertainty(source))
    if not has_room:
        plant.tabulator.points["co2"] = 3
    cases = np.array([[78, 10], [84, 20], [88, 12], [89, 19], [96, 20], [100, 11]], dtype=float)
    expected = [OPERABLE if real_approach(220, *case) > 5 else INOPERABLE for case in cases]
    assert set(expected) == {OPERABLE, INOPERABLE}
    assert plant.judge(cases, proves=True).states.tolist() == expected


def test_operation_keeps_within_the_data():
    source = read(write(CHILLER + "uncertainty:\n  water.t_in: {minus: 5, plus: 5}\n"), {"E1.duty": 80})
    verdicts = Plant(source, read_uncertainty(source)).judge(np.array([[19.3], [18.9], [-1.0]]), proves=True)
    assert verdicts.states.tolist() == [OPERABLE, INOPERABLE, INOPERABLE]
    assert "water.range.min" in [reason.name for reason in verdicts.causes[1]]


def test_the_curve_command():
    write(BOILER)
    _, printed, _ = run("curve", "plant.yaml", "water", "-o", "curve.svg", "--json", "-")
    marked = {point["marks"][0]: point for point in json.loads(printed)["points"] if point["marks"]}
    assert list(marked) == ["inlet", "bubble point", "dew point", "outlet"]
    assert marked["outlet"]["enthalpy"] == pytest.approx(enthalpy("Water", 10, 250), abs=0.005)
    assert "Dew point 179.88 °C" in "".join(ElementTree.parse("curve.svg").getroot().itertext())
    whole = eros.curve("plant.yaml", "water", whole=True)
    assert [whole.points[0].t, whole.points[-1].t] == whole.range == [0.01, 1726.85]
    assert eros.curve("plant.yaml", "gas").points[-1].t == 700
    for arguments, cause in ((["watr"], "Did you mean `water`?"), (["water", "-o", "curve.png"], "drawn as SVG")):
        code, _, errors = run("curve", "plant.yaml", *arguments)
        assert (code, cause in errors) == (2, True)


def test_an_area_limit_over_many_zones_is_proved():
    """The pinch keeps the gas cooler from taking more, and the dry cooler is too small for the rest."""
    text = COOLER.read_text(encoding="utf-8") + "uncertainty:\n  water.t_in: {minus: 5, plus: 5}\n"
    settings = {"co2.fluid.pressure": 87.8, "water.flow": 0.86, "dry_cooler.area.max": 8, "boiler.area.max": 2.2}
    source = read(write(text), settings | {"gas_cooler.area.max": 14.5})
    verdicts = Plant(source, read_uncertainty(source)).judge(np.array([[12.0], [17.8]]), proves=True)
    assert verdicts.states.tolist() == [OPERABLE, INOPERABLE]
