import json
import random
from itertools import pairwise
from math import log

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, linprog

import eros
from tests.cli.running import run
from tests.reference.generator import generate
from tests.sheets import write
from tests.tables.samples import FOUR

STREAMS = {name: {"t_in": t_in, "t_out": t_out, "fcp": fcp} for name, t_in, t_out, fcp in FOUR}


def stream(t_in, t_out, fcp, **more):
    return {"t_in": t_in, "t_out": t_out, "fcp": fcp, **more}


def step(kind, t, duty, **more):
    return {"kind": kind, "t_in": t, "t_out": t, "duty": duty, **more}


@pytest.fixture
def written(tmp_path):
    return lambda streams, **more: write(tmp_path, {"streams": streams, "min_approach": 10, **more})


@pytest.fixture
def targets(written):
    return lambda *arguments, **more: eros.targets(written(*arguments, **more))


def finding(report, code):
    return next(str(one) for one in report.findings if one.code == code)


def test_the_four_stream_problem_by_hand(targets):
    found = targets(STREAMS)
    assert (found.hot_utility, found.cold_utility, found.heat_recovery, found.utility_cost) == (20, 60, 450, None)
    assert (found.pinches, found.min_units) == ([(90, 80, 85)], (5, 7))
    assert found.grand_composite == [(165, 20), (145, 80), (140, 82.5), (85, 0), (55, 75), (25, 60)]
    assert found.hot_composite == [(30, 0), (60, 45), (150, 450), (170, 510)]
    assert found.cold_composite == [(20, 60), (80, 180), (135, 510), (140, 530)]


@pytest.mark.parametrize(
    ("streams", "heats", "pinches", "units"),
    [
        ({"H": stream(200, 50, 2), "C": stream(20, 100, 1)}, (0, 220), [], 2),
        ({"H": stream(200, 150, 1), "C": stream(20, 100, 1)}, (30, 0), [], 2),
        ({"H": stream(100, 50, 1), "C": stream(40, 90, 1)}, (0, 0), [], 1),
        ({"H": stream(100, 50, 1)}, (0, 50), [], 1),
        ({"V": step("hot", 100, 5)}, (0, 5), [], 1),
        ({"V": step("hot", 100, 5), "B": step("cold", 90, 7)}, (2, 0), [], 2),
        ({"V": step("hot", 100, 5), "B": step("cold", 90.1, 7)}, (7, 5), [100.1, 100], 2),
        ({"V": step("hot", 100, 500), "C": stream(20, 140, 5)}, (250, 150), [100], 3),
        ({"H": stream(200, 50, 1), "B": step("cold", 100, 500)}, (410, 60), [110], 3),
        ({"H": stream(150, 50, 1), "C": stream(90, 190, 1)}, (50, 50), [150, 100], 3),
        ({"H": stream(150, 50, 1, dt_contribution=25), "C": stream(90, 190, 2)}, (170, 70), [120], 3),
    ],
)
def test_thresholds_steps_and_several_pinches(targets, streams, heats, pinches, units):
    found = targets(streams)
    assert (found.hot_utility, found.cold_utility) == pytest.approx(heats)
    assert ([pinch.hot for pinch in found.pinches], found.min_units.at_target) == (pinches, units)


def test_a_pinch_at_a_dew_point_that_a_straight_line_would_hide(targets):
    phases = {"bubble": 100, "latent": 1000, "cp_liquid": 4, "cp_vapor": 2}
    found = targets({"V": {"flow": 1, "phases": phases, "t_in": 200, "t_out": 50}, "C": stream(30, 170, 10)})
    assert (found.hot_utility, found.pinches) == (pytest.approx(80 * 10 - 200), [(100, 90, 95)])


def test_a_nearly_isothermal_stream_costs_no_digits(targets):
    big = {"t_in": 160.0000001, "t_out": 160, "duty": 1e4}
    found = targets(STREAMS | {"V": big, "W": {"t_in": 149, "t_out": 149.0000003, "duty": 1e4}})
    assert (found.hot_utility, found.cold_utility) == pytest.approx((20, 60), abs=1e-9)


def test_the_cheaper_level_does_all_that_it_can(targets):
    utilities = {
        "high": {"t_in": 200, "price": 100},
        "low": {"t_in": 100, "kind": "hot", "price": 40},
        "water": {"t_in": 10, "t_out": 20, "price": 5},
    }
    found = targets(STREAMS, utilities=utilities)  # 1.5 kW/K are short between 85 and 95 °C, shifted
    assert [one.duty for one in found.utilities.values()] == pytest.approx([5, 15, 60])
    utilities["low"]["max_duty"] = 4
    assert targets(STREAMS, utilities=utilities).utility_cost == pytest.approx(1600 + 160 + 300)


def test_utilities_that_cannot_do_the_job_are_explained(targets):
    found = targets(STREAMS, utilities={"low": {"t_in": 100, "kind": "hot"}, "air": {"t_in": 5, "max_duty": 50}})
    assert (found.status, found.hot_utility, found.utility_cost) == ("solved", 20, None)
    heating, cooling = (str(one) for one in found.findings if one.code == "utility-short")
    assert (
        "5 kW of the heating" in heating and "low is not hot enough" in heating and "at 103.333 °C or above" in heating
    )
    assert "10 kW of the cooling" in cooling and "air is at its limit" in cooling and "at 76 °C or below" in cooling


def test_prices_that_pay_without_end_give_no_cost(targets):
    found = targets(STREAMS, utilities={"fire": {"t_in": 500, "price": 1}, "sink": {"t_in": 5, "price": -2}})
    assert (found.utility_cost, found.utilities["fire"].duty) == (None, pytest.approx(20))
    assert finding(found, "unbounded-cost")


def test_a_utility_that_could_heat_or_cool_must_say_which(targets):
    with pytest.raises(eros.InvalidInput, match="could heat or cool"):
        targets(STREAMS, utilities={"low": {"t_in": 100}})


def transport_cost(streams, utilities):
    """Each hot band sends its heat to any cold band that is no hotter: no cascade, and another solver's model."""
    entries = [*streams.values(), *utilities.values()]
    ends = [
        sorted(one[end] + one["dt_contribution"] * (-1 if one["kind"] == "hot" else 1) for end in ("t_in", "t_out"))
        for one in entries
    ]
    levels = sorted({t for pair in ends for t in pair})
    bands = sorted([*pairwise(levels), *((t, t) for t in levels)])
    pairs = [(source, sink) for source in range(len(bands)) for sink in range(source + 1)]
    rows, sides = [], []
    for side, kind in enumerate(("hot", "cold")):
        for at, (low, high) in enumerate(bands):
            shares = [
                (one["kind"] == kind) * (a <= low and high <= b) * ((high - low) / (b - a) if b > a else 1)
                for one, (a, b) in zip(entries, ends)
            ]
            rows.append([-share for share in shares[len(streams) :]] + [float(pair[side] == at) for pair in pairs])
            sides.append(sum(share * one["duty"] for share, one in zip(shares, streams.values())))
    costs = [one["price"] for one in utilities.values()] + [0] * len(pairs)
    bounds = [(0, one.get("max_duty")) for one in utilities.values()] + [(0, None)] * len(pairs)
    return linprog(costs, A_eq=rows, b_eq=sides, bounds=bounds).fun


def random_entry(rng, low, high, **more):
    kind, t = rng.choice(["hot", "cold"]), rng.randrange(low, high, 10)
    ends = sorted([t, t + rng.choice([0, 10, 50, 120])], reverse=kind == "hot")
    return {"kind": kind, "t_in": ends[0], "t_out": ends[1], "dt_contribution": rng.choice([0, 5, 5, 10]), **more}


@pytest.mark.parametrize("seed", range(40))
def test_against_a_transport_model(targets, seed):
    rng = random.Random(seed)
    streams = {f"S{n}": random_entry(rng, 50, 250, duty=rng.uniform(1, 900)) for n in range(rng.randint(1, 7))}
    extremes = {
        name: {"kind": name, "t_in": t, "t_out": t, "dt_contribution": 0, "price": price}
        for name, t, price in (("hot", 900, 200), ("cold", -50, 150))
    }
    utilities = {
        f"U{n}": random_entry(rng, 0, 350, price=rng.uniform(1, 99), max_duty=rng.choice([90, 1e6])) for n in range(5)
    }
    utilities |= extremes if seed % 3 else {}
    found, expected = targets(streams, utilities=utilities), transport_cost(streams, utilities)
    assert found.utility_cost == (expected and pytest.approx(expected, abs=1e-6))
    assert found.hot_utility * 200 + found.cold_utility * 150 == pytest.approx(
        transport_cost(streams, extremes), abs=1e-6
    )


def test_the_area_of_one_match_and_a_heater(targets):
    streams = {"H": stream(150, 50, 1, htc=0.5), "C": stream(20, 120, 2, htc=1)}
    found = targets(streams, utilities={"steam": {"t_in": 200, "htc": 4}})
    assert found.area == pytest.approx(100 * 3 * log(80 / 30) / 50 + 100 * 1.25 * log(130 / 80) / 50)
    assert "no `htc` for steam" in finding(targets(streams, utilities={"steam": {"t_in": 200}}), "no-area")


def test_the_area_against_an_integral(targets):
    hot, cold = [(60, 170, 3), (30, 150, 1.5), (180, 200, 1)], [(20, 135, 2), (80, 140, 4), (10, 20, 6)]

    def temperature(side, heat):
        return brentq(lambda t: sum(fcp * (min(max(t, low), high) - low) for low, high, fcp in side) - heat, 10, 200)

    area = quad(
        lambda heat: 4 / (temperature(hot, heat) - temperature(cold, heat)), 0, 530, points=[45, 60, 180, 450, 510]
    )
    utilities = {"oil": {"t_in": 200, "t_out": 180, "htc": 0.5}, "water": {"t_in": 10, "t_out": 20, "htc": 0.5}}
    streams = {name: entry | {"htc": 0.5} for name, entry in STREAMS.items()}
    assert targets(streams, utilities=utilities).area == pytest.approx(area[0])


def test_open_values_are_taken_by_rule_or_refused(targets):
    found = targets({"H": stream(200, {"min": 50, "max": 80}, {"guess": 2})})
    assert found.cold_utility == 240
    assert "H.t_out = 80 °C (its limit) and H.fcp = 2 kW/K (its guess)" in finding(found, "open-value")
    with pytest.raises(eros.InvalidInput, match=r"H\.fcp is not fixed"):
        targets({"H": stream(200, 50, {"min": 1, "max": 2})})


def test_a_bought_stream_is_a_utility(targets):
    found = targets({"gas": stream(400, {"min": 100}, "free", flow_price=600), "C": stream(190, 290, 2)})
    # Only the gas above 200 °C can heat C, so a third of its heat is left over, with nothing to take it.
    assert (found.hot_utility, found.utilities["gas"].duty) == pytest.approx((200, 300))
    assert "100 kW of the cooling" in finding(found, "utility-short")


def test_each_scenario_has_its_own_targets(targets):
    utilities = {"fire": {"t_in": 500, "price": 9}, "steam": {"t_in": 200, "price": 1}, "water": {"t_in": 5}}
    scenarios = {"usual": {"weight": 0.75}, "upset": {"without": ["B", "steam"], "set": {"C.fcp": 1}}}
    found = targets(STREAMS, utilities=utilities, scenarios=scenarios)
    assert [one.utility_cost for one in found.scenarios.values()] == pytest.approx([20, 9 * 110])
    assert (found.hot_utility, found.pinches) == (pytest.approx(0.75 * 20 + 0.25 * 110), None)


NETWORK = {
    "streams": {"H": stream(150, 50, 1, route="E -> cooler"), "C": stream(90, 190, 2, route="E -> heater")},
    "utilities": {"steam": {"t_in": 250}, "water": {"t_in": 10}},
    "exchangers": {
        "E": {"hot": "H", "cold": "C", "u": 1, "duty": 30},
        "heater": {"hot": "steam", "cold": "C", "u": 1},
        "cooler": {"hot": "H", "cold": "water", "u": 1},
    },
}


def test_a_cooler_above_the_pinch(written, tmp_path):
    path = written(**NETWORK)
    assert run("optimize", path, "--jobs", 1, "--json", tmp_path / "design.json")[0] == 0
    for options in ([], ["--result", tmp_path / "design.json"]):
        use = json.loads(run("targets", path, "--jobs", 1, "--json", "-", *options)[1])["network"]
        assert (use["excess"], use["cross_pinch"]) == (
            pytest.approx(20),
            [pytest.approx({"E": 0, "heater": 0, "cooler": 20})],
        )
    assert "20.00 kW over each target" in run("targets", path, "--jobs", 1)[1]
    assert eros.targets(path, streams_only=True).network is None
    code, _, message = run("targets", path, "--result", tmp_path / "design.json", "--set", "H.fcp=1.1")
    assert (code, "not a design for this flowsheet" in message) == (2, True)


def test_a_network_without_a_design_still_has_targets(written):
    found = eros.targets(written(**NETWORK), settings={"E.duty": 90})
    assert (found.status, found.hot_utility, found.network) == ("solved", 150, None)
    assert finding(found, "no-design")


def test_mixing_across_the_pinch_counts_too(targets):
    streams = NETWORK["streams"] | {"H": stream(150, 50, 1, route=["S -> E -> M -> last", "S -> cooler -> M"])}
    exchangers = NETWORK["exchangers"] | {"last": NETWORK["exchangers"]["cooler"]}
    exchangers |= {"E": exchangers["E"] | {"duty": 10, "hot_flow": 0.5}, "cooler": exchangers["last"] | {"duty": 40}}
    found = targets(**NETWORK | {"streams": streams, "exchangers": exchangers}, splitters=["S"], mixers=["M"])
    assert found.network.cross_pinch == [pytest.approx({"E": 0, "heater": 0, "cooler": 25, "last": 0, "M": 15})]


@pytest.mark.parametrize("seed", range(6))
def test_the_heat_across_each_pinch_is_the_excess_utility(written, seed):
    path = written(**generate(4, seed, phases=seed % 2 == 1))
    design = eros.optimize(path, method="sqp")
    found = eros.targets(path, result=design)
    heating = sum(design.utilities[name].duty for name, one in found.utilities.items() if one.kind == "hot")
    for crossing in found.network.cross_pinch:
        assert sum(crossing.values()) == pytest.approx(heating - found.hot_utility, abs=1e-2)
