"""`optimize --method sala`, against the independent checker and against the search of the whole."""

import os
import signal

import pytest

import eros
from eros.api import outcomes
from eros.sala import cases
from tests.cli.running import run
from tests.reference.checker import check
from tests.reference.generator import generate
from tests.reference.odd import odd_case
from tests.reference.scenarios import check_scenarios, with_upsets
from tests.sheets import FLOWSHEETS, small, write

TWO_PLANTS = small(
    {
        "H1": "fcp: 10, t_in: 200, t_out: 100, route: cooler1",
        "C1": "fcp: 10, t_in: 50, t_out: 150, route: low1 -> heater1",
        "C2": "fcp: 10, t_in: 50, t_out: 150, route: low2 -> heater2",
    },
    {
        "cooler1": "hot: H1, cold: water",
        "low1": "hot: waste, cold: C1",
        "low2": "hot: waste, cold: C2",
        "heater1": "hot: steam, cold: C1",
        "heater2": "hot: steam, cold: C2",
    },
    "utilities:\n  steam: {t_in: 250, htc: 4, price: 100}\n  water: {t_in: 10, t_out: 20, htc: 2, price: 10}\n"
    "  waste: {t_in: 180, htc: 4, price: 1, max_duty: 1300}",
)


def test_the_rounds_alone_reach_a_published_optimum():
    """Every exchanger between two streams is torn. The cost is that of Shah's fig. 2."""
    result = eros.optimize(FLOWSHEETS / "shah-fig-2.yaml", method="sala", parts=3)
    assert result.stats["subproblems"] == 3
    assert result.stats["coordinated_cost"] == pytest.approx(3538.0251, rel=5e-3)
    assert result.cost.total == pytest.approx(3538.0251, rel=1e-6)


def test_a_cap_on_a_utility_is_shared_out_between_parts(tmp_path):
    result = eros.optimize(write(tmp_path, TWO_PLANTS), method="sala", parts=3)
    assert result.exchangers["low1"].duty + result.exchangers["low2"].duty == pytest.approx(1300)
    assert result.stats["coordinated_cost"] == pytest.approx(result.cost.total, rel=0.02)


@pytest.mark.parametrize("flags", [{"phases": True}, {"tight": True, "retrofit": True}], ids=str)
def test_parts_give_the_cost_of_the_whole_on_any_number_of_processes(tmp_path, flags):
    path = write(tmp_path, sheet := generate(5, 3, **flags))
    one, two = (eros.optimize(path, method="sala", parts=2, jobs=jobs) for jobs in (1, 2))
    faults, cost = check(sheet, one.to_dict())
    assert (one.status, faults, one.exchangers) == ("solved", [], two.exchangers)
    assert cost == pytest.approx(eros.optimize(path).cost.total, rel=1e-3)


@pytest.mark.parametrize("seed", range(2, 10))
def test_an_odd_network_is_torn_at_every_exchanger(tmp_path, seed):
    case = odd_case(seed)
    result = eros.optimize(write(tmp_path, case.sheet), method="sala", parts=len(case.sheet["streams"]))
    faults, cost = check(case.sheet, result.to_dict())
    assert faults == []
    assert cost <= case.cost * (1 + 2e-4)


def test_auto_takes_many_scenarios_apart_and_the_rounds_match_the_joint_search(tmp_path, monkeypatch):
    path = write(tmp_path, sheet := with_upsets(generate(3, 1), 4, 1))
    monkeypatch.setattr(outcomes, "_MOST_JOINED", 3)
    monkeypatch.setattr(cases, "_JOINT_UP_TO", 0)
    joint, result = eros.optimize(path, parts=1), eros.optimize(path)
    faults, cost = check_scenarios(sheet, result.to_dict())
    assert ("subproblems" in joint.stats, result.stats["subproblems"], faults) == (False, 4, [])
    assert cost == pytest.approx(joint.cost.total, rel=5e-3)


def test_auto_takes_a_large_network_apart_only_if_little_joins_it(tmp_path, monkeypatch):
    monkeypatch.setattr(outcomes, "_MOST_WHOLE", 4)
    capped = write(tmp_path, TWO_PLANTS, "capped.yaml")
    apart = write(tmp_path, TWO_PLANTS.replace(", max_duty: 1300", ""))
    result = eros.optimize(apart)
    assert result.stats["subproblems"] == 3
    whole = [eros.optimize(apart, **options) for options in ({"parts": 1}, {"start": result}, {"target": 1.0})]
    assert not any("subproblems" in each.stats for each in (*whole, eros.optimize(capped)))
    assert result.cost.total == pytest.approx(whole[0].cost.total)


@pytest.mark.parametrize("more", [{"sizing": "stepped"}, {"shared": ["E1.duty"]}], ids=str)
def test_stepped_sizes_and_shared_values(tmp_path, more):
    scenarios = {"usual": {}, "warm": {"set": {"water.t_in": 25, "H1.flow": 9}}}
    path = write(tmp_path, sheet := generate(2, 1) | {"scenarios": scenarios} | more)
    result = eros.optimize(path, method="sala")
    faults, cost = check_scenarios(sheet, result.to_dict())
    assert faults == []
    assert cost == pytest.approx(eros.optimize(path).cost.total, rel=0.01)
    if "shared" in more:
        usual, warm = (case.exchangers["E1"].duty for case in result.scenarios.values())
        assert usual == pytest.approx(warm, rel=1e-5)


@pytest.mark.parametrize("scenarios", [0, 3])
def test_ctrl_c_in_the_rounds_gives_a_valid_design(tmp_path, scenarios):
    sheet, calls = generate(6, 1), iter(range(10**9))
    sheet = with_upsets(sheet, scenarios, 1) if scenarios else sheet

    def press(_):
        if next(calls) == 60:
            os.kill(os.getpid(), signal.SIGINT)

    result = eros.optimize(write(tmp_path, sheet), method="sala", progress=press)
    assert (result.status, (check_scenarios if scenarios else check)(sheet, result.to_dict())[0]) == ("stopped", [])


def test_an_impossible_flowsheet_gets_its_proof():
    settings = {"C1.t_out": 900}
    assert eros.optimize(FLOWSHEETS / "shah-fig-2.yaml", method="sala", settings=settings).status == "infeasible"


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("shah-fig-2", ["--parts", 2], "--parts: It is for the method `sala`."),
        ("shah-fig-2", ["--scheduler", "127.0.0.1:1"], "--scheduler: It is for the method `sala`."),
        ("shah-fig-2", ["--method", "sala", "--parts", 4], "the most is 3"),
        ("shah-outages", ["--method", "sala", "--parts", 2], "`sala` takes each of those as a part"),
    ],
)
def test_options_that_do_not_fit(name, options, message):
    code, _, errors = run("optimize", FLOWSHEETS / f"{name}.yaml", *options)
    assert (code, message in errors) == (2, True)
