import random
from contextlib import nullcontext
from math import inf, log

import numpy as np
import pytest

import eros
from eros.flowsheet.read import from_data
from eros.flowsheet.resolve import resolve
from eros.solve.effort import Effort
from eros.synthesis.candidates import optimised
from eros.synthesis.grassroots import compiling, population, rounds, search
from eros.synthesis.grassroots.annealing import anneal
from eros.synthesis.grassroots.problem import problem_for
from eros.synthesis.grassroots.sheets import sheet_of
from eros.synthesis.rules import rules_of
from tests.reference.checker import check
from tests.reference.generator import make_stream

UTILITIES = {
    "steam": {"kind": "hot", "t_in": 680, "htc": 5, "price": 80},
    "water": {"t_in": 300, "t_out": 320, "htc": 1, "price": 15},
}
# Yee and Grossmann's example, whose best known design costs 154,910.56.
FOUR_STREAMS = {
    "units": "SI-K",
    "min_approach": 10,
    "cost": {"fixed": 5500, "coefficient": 150, "exponent": 1},
    "streams": {
        "H1": {"fcp": 10, "t_in": 650, "t_out": 370, "htc": 1},
        "H2": {"fcp": 20, "t_in": 590, "t_out": 370, "htc": 1},
        "C1": {"fcp": 15, "t_in": 410, "t_out": 650, "htc": 1},
        "C2": {"fcp": 13, "t_in": 350, "t_out": 500, "htc": 1},
    },
    "utilities": UTILITIES,
}


@pytest.fixture(autouse=True)
def short_search(monkeypatch):
    monkeypatch.setattr(rounds, "_PATIENCE", (20, 0))


def designs(sheet, top=1, seed=0, jobs=1, effort=None):
    network = resolve(from_data(sheet, "plant.yaml"))
    found, _ = search(network, rules_of(network), top=top, seed=seed, jobs=jobs, effort=effort or Effort())
    for design in found:
        faults, cost = check(design.sheet, design.result.to_dict())
        assert (list(faults), cost) == ([], pytest.approx(design.cost, rel=1e-5))
    return found


def two(hot, cold, **more):
    return FOUR_STREAMS | {"streams": {"H": {"htc": 1} | hot, "C": {"htc": 1} | cold}} | more


def random_problem(seed):
    draw, streams = random.Random(seed), {}
    for number in range(draw.randint(3, 7)):
        spec = make_stream(draw, is_hot := number % 2 == 0, phases=seed % 2)
        change = draw.randrange(40, 100) + 0.5
        streams[f"s{number}"] = spec | {"t_out": spec["t_in"] + (-change if is_hot else change)}
        if draw.random() < 0.3:
            streams[f"s{number}"]["dt_contribution"] = draw.choice((1, 12))
    law = {"fixed": 3000, "coefficient": 500, "exponent": draw.choice((0.6, 1)), "offset": draw.choice((0, 2))}
    utilities = {
        "oil": {"t_in": 420, "t_out": 380, "htc": 1.0, "price": 110},
        "steam": {"kind": "hot", "t_in": 160, "htc": 4.0, "price": 50},
        "water": {"t_in": 20, "t_out": 30, "htc": 2.0, "price": 15},
    }
    costs = {"cost": law | {"per_zone": seed % 3 == 0, "factor": 0.5}, "heater_cost": {"coefficient": 900}}
    return {"min_approach": 10, "streams": streams, "utilities": utilities} | costs


@pytest.mark.parametrize("seed", range(24))
def test_a_walk_keeps_the_balances_and_knows_the_true_cost(seed):
    """Hot to its end, so that the network is a wild one, with splits and many units."""
    sheet = random_problem(seed)
    network = resolve(from_data(sheet, "plant.yaml"))
    problem = problem_for(network, rules_of(network))
    walk = population.Population(problem, 1, random.Random(seed)).plan()
    walk = walk._replace(temperatures=np.full(2, 3 * problem.typical), moves=5000, splits=0.5)
    _, cost, state, _ = anneal(walk, np.zeros(1, dtype=np.int64))
    written, _ = sheet_of(problem, state, sheet)
    for splitter in written["splitters"].values():  # a guess below 0.1 % would be raised to that
        splitter["fractions"] = {branch: spec["guess"] for branch, spec in splitter["fractions"].items()}
    faults, true_cost = check(written, optimised(written, "plant.yaml", None).design.result.to_dict())
    assert (list(faults), cost) == ([], pytest.approx(true_cost, rel=1e-6))


def test_the_published_optimum():
    [best] = designs(FOUR_STREAMS)
    assert best.cost == pytest.approx(154_910.56, rel=1e-5)


def test_the_designs_do_not_depend_on_the_threads_and_differ_in_their_matches():
    alone, shared = (designs(FOUR_STREAMS, top=3, seed=4, jobs=jobs) for jobs in (1, 3))
    assert [design.sheet for design in alone] == [design.sheet for design in shared]
    assert [design.cost for design in alone] == sorted(design.cost for design in alone)
    assert len({tuple(sorted(design.in_service.values())) for design in alone}) == 3


def test_the_rules_hold():
    rules = {"forbid": [["H1", "C1"], ["H1", "water"]], "require": [["H2", "C2"]], "max_units": 5, "splits": False}
    [best] = designs(FOUR_STREAMS | {"synthesis": rules | {"forbid": rules["forbid"][:1]}})
    pairs = list(best.in_service.values())
    assert (("H1", "C1") in pairs, ("H2", "C2") in pairs, len(pairs) <= 5) == (False, True, True)
    assert not best.sheet.get("splitters")
    assert designs(FOUR_STREAMS | {"synthesis": rules}) == []  # H1 has more heat than C2 can take


def test_streams_that_balance_need_no_utility():
    sheet = two({"fcp": 10, "t_in": 500, "t_out": 400}, {"fcp": 10, "t_in": 350, "t_out": 450}, utilities={})
    [best] = designs(sheet)
    assert best.cost == pytest.approx(5500 + 150 * 1000 / (0.5 * 50))


def test_a_stream_is_split_where_nothing_else_will_do():
    cold = {"fcp": 10, "t_in": 380, "t_out": 480, "htc": 1}
    sheet = two({"fcp": 20, "t_in": 500, "t_out": 400}, cold, utilities={})
    sheet["streams"]["D"] = cold
    [best] = designs(sheet)
    assert (len(best.sheet["splitters"]), best.cost) == (1, pytest.approx(2 * (5500 + 150 * 1000 / (0.5 * 20))))


def test_isothermal_streams():
    hot, cold = {"duty": 900, "t_in": 450, "t_out": 450, "kind": "hot"}, {"duty": 900, "t_in": 420, "t_out": 420}
    [best] = designs(two(hot, cold | {"kind": "cold"}))
    assert best.cost == pytest.approx(5500 + 150 * 900 / (0.5 * 30))


def test_an_open_outlet_needs_no_cooler():
    [best] = designs(two({"fcp": 20, "t_in": 600, "t_out": {"min": 400}}, {"fcp": 10, "t_in": 350, "t_out": 450}))
    assert best.cost == pytest.approx(5500 + 150 * 1000 / (0.5 * 50 / log(200 / 150)))


def test_a_stream_that_is_best_left_alone_keeps_a_route():
    [best] = designs(two({"fcp": 20, "t_in": 340, "t_out": {"min": 330}}, {"fcp": 10, "t_in": 350, "t_out": 450}))
    assert list(best.in_service.values()) == [("steam", "C")]
    assert best.result.streams["H"].t_out == 340


def test_utilities_are_used_by_level_and_within_their_caps():
    low = {"kind": "hot", "t_in": 460, "htc": 5, "price": 10, "max_duty": 700}
    cold = {"fcp": 10, "t_in": 350, "t_out": 550, "htc": 1}
    [best] = designs(FOUR_STREAMS | {"streams": {"C": cold}, "utilities": UTILITIES | {"low": low}})
    assert {name: row.duty for name, row in best.result.utilities.items()} == pytest.approx(
        {"steam": 1300, "water": 0, "low": 700}
    )


def test_a_free_flow_is_optimised_from_its_guess():
    gas = {"fcp": {"min": 1, "guess": 30}, "t_in": 600, "t_out": {"min": 400}, "flow_price": 500}
    [best] = designs(two(gas, {"fcp": 10, "t_in": 350, "t_out": 450}))
    assert best.result.streams["H"].flow < 10


@pytest.mark.parametrize("splits", [True, False])
def test_a_utility_written_as_a_stream_needs_no_guess(splits):
    """It is so dear that it leaves at its limit."""
    water = {"fcp": "free", "t_in": 300, "t_out": {"max": 330}, "htc": 1, "flow_price": 9000}
    sheet = two({"fcp": 9, "t_in": 500, "t_out": 400}, water, utilities={}, synthesis={"splits": splits})
    sheet["streams"]["G"] = {"fcp": 12, "t_in": 400, "t_out": 350, "htc": 1}
    [best] = designs(sheet)
    assert best.result.streams["C"].flow == pytest.approx((900 + 600) / 30)
    assert splits or not best.sheet.get("splitters")


def test_a_bounded_flow_needs_no_guess():
    [best] = designs(
        FOUR_STREAMS | {"streams": {"H": {"fcp": {"min": 8, "max": 12}, "t_in": 500, "t_out": 400, "htc": 1}}}
    )
    assert best.result.streams["H"].flow == pytest.approx(8)


def test_a_cap_at_the_pinch_target_is_met_though_the_area_is_dear():
    """The last kW of steam that is saved takes 180 m² more, which costs far more than the fine does at first."""
    hot, cold = {"fcp": 10, "t_in": 500, "t_out": 400}, {"fcp": 10, "t_in": 400, "t_out": 500}
    [best] = designs(
        two(hot, cold, min_approach=1, utilities=UTILITIES | {"steam": UTILITIES["steam"] | {"max_duty": 10}})
    )
    assert best.result.exchangers["E1"].area == pytest.approx(990 / (0.5 * 1), rel=1e-4)


def test_a_heater_that_costs_more_than_the_fine_is_bought():
    cold = {"fcp": 10, "t_in": 350, "t_out": 450, "htc": 1}
    [best] = designs(FOUR_STREAMS | {"streams": {"C": cold}, "heater_cost": {"fixed": 5e6, "coefficient": 0}})
    assert best.cost == pytest.approx(5e6 + 80 * 1000)


def test_a_stream_may_have_more_units_than_most():
    cold = {f"C{n}": {"fcp": 1, "t_in": 380, "t_out": 480, "htc": 1} for n in range(30)}
    sheet = FOUR_STREAMS | {"streams": cold | {"H": {"fcp": 300, "t_in": 600, "t_out": 590, "htc": 1}}}
    network = resolve(from_data(sheet, "plant.yaml"))
    problem = problem_for(network, rules_of(network))
    end = anneal(population.Population(problem, 1, random.Random(0)).plan()._replace(moves=800), np.zeros(1, np.int64))
    assert end.state.slots[-1, 0] >= 30


@pytest.mark.parametrize("is_interrupted", [False, True])
def test_compiling_is_reported_and_ends_at_ctrl_c(monkeypatch, is_interrupted):
    effort = Effort(time_limit=1, interrupted=is_interrupted)

    def two_passes(step):
        step()
        effort.began -= 8
        step()
        return nullcontext()

    monkeypatch.setattr(compiling, "while_compiling", two_passes)
    network = resolve(from_data(FOUR_STREAMS, "plant.yaml"))
    found, notes = search(network, rules_of(network), top=1, seed=0, jobs=1, effort=effort)
    expected = (0, []) if is_interrupted else (1, ["Compiling the search took 8 s of the time."])
    assert (len(found), [note.message for note in notes]) == expected


def test_names_do_not_clash():
    streams = dict(zip(("E1", "S1", "M1", "heater1"), FOUR_STREAMS["streams"].values()))
    [renamed] = designs(FOUR_STREAMS | {"streams": streams}, seed=1)
    assert renamed.cost == pytest.approx(154_910.56, rel=1e-5)
    assert streams.keys().isdisjoint(renamed.sheet["exchangers"])


def test_a_search_with_no_time_left_still_gives_a_design():
    effort = Effort(time_limit=0)
    [best] = designs(FOUR_STREAMS, effort=effort)
    assert (effort.stopped_by, effort.best_cost) == ("its time limit", best.cost)
    assert best.cost < inf


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"scenarios": {"a": {}, "b": {}}}, "unsupported"),
        ({"streams": {"H": {"fcp": 1, "t_in": "free", "t_out": 400, "htc": 1}}}, "open-value"),
        ({"streams": {"H": FOUR_STREAMS["streams"]["H1"]}, "utilities": {}}, "bad-value"),
        ({"streams": {"H": {"fcp": 1, "t_in": 500, "htc": 1}}}, "ambiguous"),
        ({"streams": {f"H{n}": FOUR_STREAMS["streams"]["H1"] for n in range(201)}}, "too-large"),
    ],
)
def test_refusals(more, code):
    with pytest.raises(eros.InvalidInput) as problem:
        designs(FOUR_STREAMS | more)
    assert [finding.code for finding in problem.value.findings] == [code]
