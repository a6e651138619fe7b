"""The default method, against costs that come from elsewhere."""

import itertools
import json
import os
import signal
import subprocess
import sys
import threading

import pytest
import yaml

import eros
from eros.search import optimise, workers
from eros.solve.effort import Design
from tests.reference.checker import check
from tests.reference.generator import generate
from tests.sheets import FLOWSHEETS, small, write

# The best of 100 starts of benchmarks/peer.py.
PEER_COSTS = [
    (9, 1030, "", 297333.12),
    (9, 1031, "phases", 373632.86),
    (9, 1032, "tight", 79401.17),
    (9, 1033, "retrofit", 322027.91),
    (9, 1034, "phases tight", 169826.64),
    (9, 1035, "phases tight retrofit", 163935.76),
]


def checked_cost(sheet, result):
    faults, cost = check(sheet, result.to_dict())
    assert faults == []
    return cost


@pytest.mark.parametrize(("matches", "seed", "flags", "peer"), PEER_COSTS)
def test_no_dearer_than_ipopt_with_restarts(tmp_path, matches, seed, flags, peer):
    sheet = generate(matches, seed, **dict.fromkeys(flags.split(), True))
    result = eros.optimize(write(tmp_path, sheet))
    assert result.status == "solved"
    assert checked_cost(sheet, result) <= peer * 1.0001


def test_no_dearer_than_any_choice_of_idle_matches(tmp_path):
    sheet = generate(4, 3, phases=True)
    path, matches = write(tmp_path, sheet), [name for name in sheet["exchangers"] if name.startswith("E")]
    forced = []
    for running in itertools.product((False, True), repeat=len(matches)):
        settings = {f"{name}.duty": {"min": 1} if on else 0 for name, on in zip(matches, running)}
        if cost := eros.optimize(path, settings=settings, method="sqp", time_limit=20).cost:
            forced.append(cost.total)
    assert eros.optimize(path).cost.total <= min(forced) * (1 + 1e-6)


@pytest.mark.parametrize("method", ["auto", "sqp", "complex"])
def test_an_optimum_on_a_phase_boundary(tmp_path, method):
    # Condensing takes 600 / (U ΔT) = 600 / (0.99 × 70) m². Cooling the liquid has U = 0.01, and costs more than steam.
    text = """
    streams:
      V: {flow: 1, phases: {bubble: 100, latent: 600, cp_liquid: 4, cp_vapor: 2}, vapor_in: 1, route: E,
          htc: {liquid: 0.01, two_phase: 100, vapor: 1}}
      C: {kind: cold, duty: 1000, t_in: 30, t_out: 30, htc: 1, route: E -> heater}
    utilities: {steam: {t_in: 200, htc: 1, price: 50}}
    exchangers: {E: {hot: V, cold: C}, heater: {hot: steam, cold: C, cost: {coefficient: 0}}}
    cost: {coefficient: 100}
    """
    result = eros.optimize(write(tmp_path, text), method=method)
    assert result.exchangers["E"].duty == pytest.approx(600, rel=1e-5)
    assert result.cost.total == pytest.approx(100 * 600 * 1.01 / 70 + 50 * 400, rel=1e-5)


@pytest.mark.parametrize(("charge", "duty"), [(0, 1100), (1e6, 600)])
def test_existing_area_is_enlarged_only_when_that_pays(tmp_path, charge, duty):
    # With equal flows the gap is 120 − Q/10 throughout, so 20 m² pass 600 kW, and the approach allows 1100.
    streams = {"H": "fcp: 10, t_in: 150, route: E", "C": "fcp: 10, t_in: 30, t_out: 200, route: E -> heater"}
    cost = f"cost: {{fixed: {charge}, coefficient: 1, exponent: 1}}"
    exchangers = {"E": f"hot: H, cold: C, existing_area: 20, {cost}", "heater": "hot: steam, cold: C"}
    result = eros.optimize(write(tmp_path, small(streams, exchangers)))
    assert result.exchangers["E"].duty == pytest.approx(duty)


def test_a_match_between_two_fixed_temperatures_stays_idle_in_a_large_network(tmp_path):
    sheet = generate(16, 2)
    sheet["streams"] |= {
        "warm": {"fcp": 50, "t_in": 105, "htc": 1, "route": "late"},
        "feed": {"fcp": 5, "t_in": 20, "t_out": 100, "htc": 1, "route": "first -> late"},
    }
    sheet["exchangers"] |= {"first": {"hot": "oil", "cold": "feed"}, "late": {"hot": "warm", "cold": "feed"}}
    result = eros.optimize(write(tmp_path, sheet))
    assert (result.status, result.exchangers["late"].duty) == ("solved", 0)
    checked_cost(sheet, result)


def without_timing(result):
    return result.to_dict() | {"stats": result.stats | {"seconds": None}}


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("has_thread", [False, True], ids=["forked", "spawned"])
def test_the_design_does_not_depend_on_the_jobs(tmp_path, monkeypatch, has_thread):
    monkeypatch.setattr(workers, "_WORTH_STARTING", 0.0)
    path, found = write(tmp_path, generate(16, 4, tight=True)), []
    if has_thread:
        thread = threading.Thread(target=lambda: found.append(eros.optimize(path, seed=3, jobs=2)))
        thread.start()
        thread.join()
    else:
        found.append(eros.optimize(path, seed=3, jobs=2))
    assert without_timing(found[0]) == without_timing(eros.optimize(path, seed=3, jobs=1))


@pytest.mark.parametrize("method", ["auto", "sqp", "complex"])
def test_a_target_stops_the_search(method):
    result = eros.optimize(FLOWSHEETS / "shah-fig-17.yaml", method=method, target=7500)
    assert result.status == "stopped"
    assert 7049 < result.cost.total <= 7500
    assert [finding.message for finding in result.findings] == [
        "The search was stopped by its target; a cheaper design may exist."
    ]


def test_a_target_that_is_out_of_reach():
    result = eros.optimize(FLOWSHEETS / "shah-fig-17.yaml", target=7000)
    assert (result.status, result.cost.total) == ("solved", pytest.approx(7049.25))
    assert [finding.message for finding in result.findings] == ["No design as cheap as 7000 was found."]


@pytest.mark.parametrize("method", ["auto", "sqp", "complex"])
def test_a_time_limit_leaves_a_valid_design(tmp_path, method):
    sheet = generate(26, 1)
    result = eros.optimize(write(tmp_path, sheet), method=method, time_limit=1e-3)
    assert (result.status, result.cost.total) == ("stopped", pytest.approx(checked_cost(sheet, result)))


def test_progress_never_rises():
    costs = []
    result = eros.optimize(FLOWSHEETS / "crude-preheat.yaml", progress=costs.append)
    costs = [cost for cost in costs if cost is not None]
    assert costs == sorted(costs, reverse=True)
    assert costs[0] > costs[-1] == pytest.approx(result.cost.total)


@pytest.mark.skipif(os.name != "posix", reason="sends a signal to a process group")
def test_ctrl_c_reports_the_best_design_so_far(tmp_path):
    sheet = generate(260, 1)
    command = [sys.executable, "-m", "eros", "optimize", write(tmp_path, sheet), "--jobs", "2", "--json", "-"]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, start_new_session=True
    ) as run:
        while "best cost so far" not in run.stderr.readline():
            assert run.poll() is None
        os.killpg(run.pid, signal.SIGINT)
        output, messages = run.communicate()
    result = json.loads(output)
    assert (run.returncode, result["status"], check(sheet, result)[0]) == (0, "stopped", [])
    assert "The search was stopped by Ctrl-C; a cheaper design may exist." in messages
    assert "Traceback" not in messages


def test_a_design_that_fails_the_final_check_is_not_reported(monkeypatch):
    def spoilt(finder, first, *_):
        point = list(first.point)
        point[finder.model.units["E1"].duty] += 1e5
        return [Design(point, first.off)]

    monkeypatch.setattr(optimise, "search_neighbourhoods", spoilt)
    path = FLOWSHEETS / "shah-fig-17.yaml"
    result = eros.optimize(path)
    assert result.status == "stopped"
    checked_cost(yaml.safe_load(path.read_text()), result)


@pytest.mark.parametrize("scenarios", ["", "scenarios: {day: {weight: 0.5}, night: {weight: 0.5}}"])
@pytest.mark.parametrize("method", ["auto", "sqp", "complex", "sala"])
def test_a_network_with_no_exchanger_buys_its_least_flow(tmp_path, method, scenarios):
    stream = "fcp: {min: 2, max: 10, guess: 5}, flow_price: 3, t_in: 50, route: [M -> S, S -> M]"
    text = small({"A": stream}, {}, f"splitters: [S]\nmixers: [M]\n{scenarios}")
    assert eros.optimize(write(tmp_path, text), method=method).cost.total == pytest.approx(2 * 3)
