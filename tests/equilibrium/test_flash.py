"""`eros flash` from its file to its result."""

import csv
import json
import signal
from dataclasses import replace
from math import log, sqrt
from pathlib import Path

import pytest

import eros
from eros.api import flash as job
from tests.cli.running import run
from tests.flowsheet.samples import MATCH, changed, in_scratch_folder, write  # noqa: F401

# Meyer (1996), section 7.7.1
SPLIT = """\
temperature: 298 K
pressure: 1 atm
feed: {n-butyl acetate: 0.5, water: 0.5}
liquid:
  model: nrtl
  tau:
  - [0, 3.00498]
  - [4.69071, 0]
  alpha: 0.39196613
"""
AIR = """\
pressure: 1 atm
feed: {N2: 1, O2: 1, NO: 0}
gas:
  g_rt: {N2: 0, O2: 0, NO: 0}
formulas: {N2: N2, O2: O2, NO: NO}
"""
RAOULT = """\
pressure: 1 atm
feed: {Y: 1, N: 1}
liquid: {model: ideal}
gas: {g_rt: {Y: -0.69314718056, N: 0.69314718056}}  # vapour pressures of 2 and 1/2 atm
"""


def test_two_liquids_are_proved():
    code, out, err = run("flash", write(SPLIT), "--certify", "--json", "-")
    found = json.loads(out)
    assert (code, err, found["status"], found["verdict"]) == (0, "", "solved", "global")
    assert found["g_rt"] == pytest.approx(-0.0202001744, abs=1e-8)
    assert [(phase["name"], phase["kind"]) for phase in found["phases"]] == [(f"liquid {n}", "liquid") for n in (1, 2)]
    assert sum(phase["moles"]["water"] for phase in found["phases"]) == pytest.approx(0.5)
    assert -found["tolerance"] <= found["distance_bound"] <= 0


def test_an_ideal_liquid_and_names_that_look_like_booleans():
    gas, liquid = eros.flash(write(RAOULT), certify=True).phases
    assert (gas.moles, liquid.fractions) == (
        pytest.approx({"Y": 2 / 3, "N": 1 / 3}),
        pytest.approx({"Y": 1 / 3, "N": 2 / 3}),
    )


@pytest.mark.parametrize("text", [AIR, changed(", NO: 0}\ngas", "}\ngas", AIR), changed("gas:", "GAS:", AIR)])
def test_a_reaction(text):
    """With K = 1 the three species are equally plentiful."""
    found = eros.flash(write(text))
    assert found.phases[0].moles == pytest.approx(dict.fromkeys(("N2", "O2", "NO"), 2 / 3))
    assert (found.g_rt, found.verdict, found.findings) == (pytest.approx(-2 * log(3)), None, [])


@pytest.mark.parametrize(
    ("settings", "atmospheres", "codes"),
    [
        ({"pressure": "202.65 kPa"}, 2, []),
        ({"pressure": "0 barg"}, 1, []),
        ({"pressure": 10.1325}, 10, ["no-unit"]),
        ({"pressure": 10.1325, "units": "SI-K"}, 10, []),
        ({"temperature": "500 K"}, 1, ["unused"]),
    ],
)
def test_conditions(settings, atmospheres, codes):
    found = eros.flash(write(AIR), settings=settings)
    assert found.g_rt == pytest.approx(2 * log(atmospheres / 3))
    assert [finding.code for finding in found.findings] == codes


def test_a_bare_temperature_is_as_in_a_flowsheet():
    found = eros.flash(write(changed("298 K", "25", SPLIT)))
    assert (found.temperature, found.findings[0].message) == (
        298.15,
        "The temperature has no unit, so it is read as 25 °C.",
    )


def test_settings():
    sets = ["--set", "liquid.tau.water.n-butyl acetate=0", "--set", "liquid.tau.n-butyl acetate.water=0"]
    found = json.loads(run("flash", write(SPLIT), *sets, "--json", "-")[1])
    assert found["g_rt"] == pytest.approx(-log(2))
    ratio = sqrt(9) / 2  # of NO to twice the N2 that is left
    found = eros.flash(write(AIR), settings={"gas.g_rt.NO": -log(9) / 2, "feed": "{N2: 1e-30, O2: 1e-30}"})
    assert found.phases[0].fractions["NO"] == pytest.approx(ratio / (1 + ratio))


def test_a_species_that_cannot_form_has_no_potential():
    found = json.loads(run("flash", write(AIR), "--set", "feed.O2=0", "--json", "-")[1])
    assert (found["potentials"], found["phases"][0]["total"]) == ({"N2": 0, "O2": None, "NO": None}, 1)


def test_a_liquid_energy_that_is_left_out_is_zero_with_a_warning():
    found = eros.flash(write(RAOULT), settings={"liquid.g_rt.Y": "none", "feed.N": 2})
    assert (list(found.phases[1].moles), [finding.code for finding in found.findings]) == (["N"], ["no-energy"])


@pytest.mark.parametrize(
    ("text", "start"),
    [
        (MATCH, "This is a flowsheet"),
        ("", "1: The file is empty."),
        ("feed: {a: 1}", "1: The file describes no phase."),
        (changed("0.5}", "-1}", SPLIT), "3: feed.water is -1, but cannot be negative."),
        (changed("0.5}", ".nan}", SPLIT), "3: feed.water is `.nan`, which is not a number."),
        (changed("0.5}", "1e999}", SPLIT), "3: feed.water is inf, which is out of range."),
        (changed("0.5", "0", SPLIT), "3: There is no feed."),
        (changed("0.5}", "0.5, salt: 1}", SPLIT), "6: liquid.tau has 2 rows, and the feed has 3 species."),
        (changed("4.69071", "4,69071", SPLIT), "8: Row 2 of liquid.tau has a length of 3"),
        (changed("4.69071", "2777", SPLIT), "8: liquid.tau, row 2, column 1, is 2777, past the limit of ±100."),
        (changed("[0, 3", "[1, 3", SPLIT), "7: liquid.tau has 1 on its diagonal"),
        (changed("0.39196613", "39", SPLIT), "7: alpha × tau is 117.194"),
        (changed("  alpha: 0.39196613\n", "", SPLIT), "4: liquid has no `alpha`."),
        (changed("nrtl", "uniquac", SPLIT), "5: There is no model `uniquac`."),
        (changed("nrtl", "ideal", SPLIT), "6: An ideal liquid has no `tau`."),
        (changed("298 K", "-5 K", SPLIT), "1: temperature is -5 K, which is not above absolute zero."),
        (changed("1 atm", "1 kW", SPLIT), "2: pressure has the unit `kW`"),
        (changed("pressure: 1 atm\n", "", AIR), "2: A gas needs a `pressure`."),
        (changed("gas:", "gass:", AIR), "3: The file has the unknown key `gass`.\n  Did you mean `gas`?"),
        (
            changed("{N2: 0, ", "{n2: 0, ", AIR),
            "4: gas.g_rt names `n2`, which is not in the feed.\n  Did you mean `N2`?",
        ),
        (changed("{N2: 0, ", "{", AIR), "2: N2 is in the feed, but no phase can hold it."),
        (changed("{N2: 0, ", "{N2: -228600, ", AIR), "4: gas.g_rt.N2 is -228600, past the limit of ±10,000."),
        (changed(", NO: NO", "", AIR), "5: There is no formula for NO."),
        (f"feed: {dict.fromkeys(range(201), 1)}", "1: `feed` is past the limit of 200 species."),
    ],
)
def test_mistakes(text, start):
    code, out, err = run("flash", write(text))
    assert (code, out) == (2, "")
    assert err.startswith("plant.yaml:")
    assert start in err


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--set=feed.watr=1", "Did you mean `water`?"),
        ("--set=presure=1", "Did you mean `pressure`?"),
        ("--set=liquid.tau.0.1=1", "Name two species"),
        ("--set=feed.water=x", "--set feed.water: feed.water is `x`"),
        ("--time-limit=0", "must be above 0"),
        ("--json=plant.yaml", "write over an input"),
    ],
)
def test_wrong_options(option, words):
    code, _, err = run("flash", write(SPLIT), option)
    assert (code, words in err) == (2, True)


def test_another_command_points_to_flash():
    code, _, err = run("check", write(SPLIT))
    assert (code, err.splitlines()[1]) == (2, "  Use `eros flash`.")


def test_a_proof_that_is_cut_short_says_so():
    code, out, err = run("flash", write(SPLIT), "--certify", "--time-limit", 1e-9)
    assert (code, "NOT PROVED" in out, "stopped by its time limit" in err) == (0, True, True)
    found = eros.flash("plant.yaml", certify=True, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert (found.status, found.verdict, len(found.phases)) == ("stopped", "open", 2)


def test_an_answer_that_has_not_converged_is_not_shown(monkeypatch):
    solve = job.equilibrate
    monkeypatch.setattr(job, "equilibrate", lambda *given: replace(solve(*given), converged=False))
    code, out, _ = run("flash", write(SPLIT), "--json", "-", "--csv", "phases.csv")
    found = json.loads(out)
    assert (code, found["status"], found["g_rt"], found["phases"]) == (3, "failed", None, [])


def test_tables():
    assert run("flash", write(AIR), "--csv", "phases.csv", "--xlsx", "all.xlsx")[0] == 0
    rows = list(csv.DictReader(Path("phases.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert [(row["phase"], row["species"], float(row["moles"])) for row in rows] == [
        ("gas", name, pytest.approx(2 / 3)) for name in ("N2", "O2", "NO")
    ]
