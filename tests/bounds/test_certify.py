import json
import random
import signal
from math import log

import pytest
import yaml

import eros
from eros.api import certify as api
from eros.bounds import refutation
from eros.bounds.contest import Contest, cost_of
from eros.bounds.dual import raise_by_dual
from eros.bounds.formulation import formulate
from eros.bounds.given import take_start
from eros.bounds.relaxation import admits, raise_by_relaxation
from eros.bounds.results import Certificate, verdict_text
from eros.bounds.subsystems import Subsystem
from eros.cli.progress import bound_progress
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from eros.report.results import Cost
from eros.solve.branching import Brancher
from eros.solve.effort import Effort
from eros.solve.feasible import Finder, NotFound
from tests.cli.running import run
from tests.reference.checker import check
from tests.reference.generator import generate
from tests.reference.scenarios import check_scenarios
from tests.sheets import FLOWSHEETS, model_of, small, write

FIG_2, FIG_11, FIG_17 = (FLOWSHEETS / f"shah-fig-{number}.yaml" for number in (2, 11, 17))
OPTIMA = {FIG_2: 3538.0251, FIG_11: 189.31163, FIG_17: 7049.2493, FLOWSHEETS / "shah-chapter-4.yaml": 6862.8608}
# Shah's two local optima, each as the limits that hold it, and its cost.
LOCAL = {FIG_11: ({"E2.duty": 0}, 286.93), FIG_2: ({"E6.duty": 0, "E2.cold_out": 300, "E2.hot_flow": 2500}, 4154)}


def local_design(path):
    settings, cost = LOCAL[path]
    design = eros.optimize(path, settings=settings)
    assert design.cost.total == pytest.approx(cost, rel=1e-4)
    return design


def contest_of(path, start=None):
    contest = Contest(pose(operating_cases(read(path, {}))), 1e-3, Effort(), random.Random(0))
    if start:
        take_start(contest, start.to_dict())
    return contest, formulate(contest.posed.whole.model)


def codes(result):
    return [finding.code for finding in result.findings]


@pytest.mark.parametrize("path", OPTIMA, ids=lambda path: path.stem)
def test_the_published_optima_are_proved(path):
    found = eros.certify(path)
    assert (found.status, found.verdict, found.proved, found.findings) == ("solved", "global", True, [])
    assert found.cost.total == pytest.approx(OPTIMA[path], rel=1e-6)
    assert 0.999 * OPTIMA[path] - 1e-3 <= found.lower_bound <= OPTIMA[path] + 1e-3
    assert found.gap == pytest.approx(1 - found.lower_bound / found.cost.total)


@pytest.mark.parametrize("path", OPTIMA, ids=lambda path: path.stem)
def test_the_relaxation_alone_finds_the_optimum_and_closes_in_on_it(path):
    contest, formulation = contest_of(path)
    contest.gap = 1e-5
    raise_by_relaxation(contest, formulation)
    assert cost_of(contest.best) == pytest.approx(OPTIMA[path], rel=1e-5)
    assert OPTIMA[path] * (1 - 2e-5) <= contest.bound <= OPTIMA[path] * (1 + 1e-7)


@pytest.mark.parametrize("method", ["relaxation", "dual"])
@pytest.mark.parametrize("path", LOCAL, ids=lambda path: path.stem)
def test_a_local_start_is_beaten(path, method):
    found = eros.certify(path, method=method, start=local_design(path))
    assert (found.verdict, found.proved) == ("local", True)
    assert (found.cost.total, found.start_cost) == pytest.approx((OPTIMA[path], LOCAL[path][1]), rel=1e-4)
    assert "indication" not in codes(found)


@pytest.mark.parametrize("path", LOCAL, ids=lambda path: path.stem)
def test_the_dual_calls_a_start_local_with_no_cheaper_design_in_hand(monkeypatch, path):
    monkeypatch.setattr(api, "searched", lambda posed, starts, run: starts[0])
    monkeypatch.setattr(Contest, "try_near", lambda *_: None)
    found = eros.certify(path, method="dual", start=local_design(path))
    assert (found.verdict, found.proved, codes(found)) == ("local", False, ["indication"])
    assert found.cost.total == found.start_cost
    assert 0.98 * OPTIMA[path] < found.lower_bound <= OPTIMA[path] < 1.02 * found.dual_ceiling < found.start_cost


@pytest.mark.parametrize(("path", "dual"), [(FIG_11, 189.31), (FIG_17, 6890), (FIG_2, 3538)])
def test_the_dual_bound(path, dual):
    contest, formulation = contest_of(path, eros.optimize(path))
    raise_by_dual(contest, formulation)
    assert contest.bound == pytest.approx(dual, rel=2e-3)
    assert contest.bound <= min(contest.ceiling, OPTIMA[path]) * (1 + 1e-6)


def test_a_duality_gap_of_a_few_percent_is_open():
    found = eros.certify(FIG_17, method="dual")
    assert (found.status, found.verdict, codes(found)) == ("solved", "open", ["weak-bound"])


@pytest.mark.parametrize("features", [{"retrofit": True}, {"phases": True}, {"tight": True}])
def test_generated_networks_close(tmp_path, features):
    sheet = generate(2, 5, **features)
    found = eros.certify(write(tmp_path, sheet))
    faults, cost = check(sheet, found.to_dict())
    assert (found.verdict, list(faults)) == ("global", [])
    assert 0.998 * cost < found.lower_bound <= cost


@pytest.mark.parametrize("sizing", ["largest", "stepped"])
def test_scenarios_close(sizing):
    path = FLOWSHEETS / "shah-outages.yaml"
    found = eros.certify(path, settings={"sizing": sizing}, gap=0.01)
    faults, cost = check_scenarios(yaml.safe_load(path.read_text()) | {"sizing": sizing}, found.to_dict())
    assert (found.verdict, list(faults)) == ("global", [])
    assert 0.989 * cost < found.lower_bound <= cost


def one_match(exchanger="", hot="fcp: 10"):
    streams = {
        "H": f"{hot}, t_in: 200, t_out: 60, route: E1 -> cooler",
        "C": "fcp: 12, t_in: 40, t_out: 190, route: E1 -> heater",
    }
    ends = {"cooler": "hot: H, cold: water", "heater": "hot: steam, cold: C"}
    return small(streams, {"E1": f"hot: H, cold: C, {exchanger}", **ends})


@pytest.mark.parametrize(
    "exchanger",
    [
        "arrangement: parallel",
        "arrangement: shell_and_tube, shells: 2",
        "arrangement: shell_and_tube, min_ft: 0.85",
        "arrangement: shell_and_tube, shells: auto, min_ft: 0.8",
        "area: {min: 60}",
        "area: 30",
        "cost: {exponent: 1.3, fixed: 500}",
    ],
)
def test_each_kind_of_exchanger_closes_on_the_best_of_a_scan(tmp_path, exchanger):
    path = write(tmp_path, one_match(exchanger))
    contest, formulation = contest_of(path)
    raise_by_relaxation(contest, formulation)
    duties = [{}] if exchanger == "area: 30" else [{"E1.duty": duty} for duty in range(0, 1401, 100)]
    scan = (eros.simulate(path, settings=settings) for settings in duties)
    least = min(result.cost.total for result in scan if result.status == "solved")
    assert 0.9989 * cost_of(contest.best) <= contest.bound <= least


def test_a_curve_of_many_points_is_refined_until_the_gap_closes(tmp_path):
    curve = [[t, round(400 * log(t), 3)] for t in range(50, 211, 10)]
    path = write(tmp_path, one_match(hot=f"flow: 3, curve: {curve}"))
    assert contest_of(path)[1].is_coarse
    assert eros.certify(path, gap=1e-4).verdict == "global"


def test_a_feature_that_stays_inexact_is_named(tmp_path):
    phases = "flow: 2, phases: {bubble: 120, dew: 150, latent: 400, cp_liquid: 3, cp_vapor: 2}"
    found = eros.certify(write(tmp_path, one_match("arrangement: shell_and_tube", phases)), gap=1e-6, time_limit=1)
    assert (found.verdict, found.proved) == ("open", False)
    assert 0 < found.lower_bound < found.cost.total
    assert "For E1 the relaxation is valid but not exact" in found.findings[0].message


@pytest.mark.parametrize("area", ["70", "{min: 70}"])
def test_a_large_area_is_held_where_a_stretch_inside_the_shell_has_the_lowest_ft(tmp_path, area):
    phases = "phases: {bubble: 120, latent: 400, cp_liquid: 3, cp_vapor: 2}"
    streams = {"H": f"flow: 2, {phases}, t_in: 200, route: E1", "C": "fcp: 12, t_in: 40, route: E1"}
    path = write(tmp_path, small(streams, {"E1": f"hot: H, cold: C, arrangement: shell_and_tube, area: {area}"}))
    found = eros.certify(path)
    assert (found.verdict, found.lower_bound) == ("global", pytest.approx(600 * 70**0.7, rel=2e-3))
    assert admits(contest_of(path)[1], contest_of(path, found)[0].given)
    refuter = refutation.Refuter(model_of(path), Effort())
    assert not refuter.refutes(refuter.limits, 30)


def test_ctrl_c_keeps_the_bound_so_far(tmp_path):
    seen = []

    def progress(*standing):
        seen.append(standing)
        if sum(bound is not None for _, bound, _ in seen) == 20 and standing[1] is not None:
            signal.raise_signal(signal.SIGINT)

    found = eros.certify(write(tmp_path, generate(4, 3)), progress=progress)
    assert (found.status, found.verdict, codes(found)) == ("stopped", "open", ["stopped"])
    bounds = [bound for _, bound, _ in seen if bound is not None]
    assert bounds == sorted(bounds)
    assert 0 < bounds[-1] <= found.lower_bound < found.cost.total


def test_the_same_seed_gives_the_same_certificate(tmp_path):
    first, second = (eros.certify(write(tmp_path, generate(3, 8))).to_dict() for _ in range(2))
    assert first["stats"].pop("seconds") >= 0 <= second["stats"].pop("seconds")
    assert first == second


def test_a_relaxation_that_loses_the_design_gives_no_bound(monkeypatch):
    def too_tight(model):
        return formulate(model, given={model.paths["E2.duty"]: (0.0, 1e6)})

    monkeypatch.setattr(api, "formulate", too_tight)
    found = eros.certify(FIG_11)
    assert (found.verdict, found.lower_bound, found.gap, codes(found)) == ("open", None, None, ["internal"])


# One exchanger must pass 1000 kW at 60 K with U = 0.5, which takes 33.3 m², however two share the work.
SHARED_AREA = small(
    {"H": "fcp: 10, t_in: 200, route: E1 -> E2", "C": "fcp: 10, t_in: 40, t_out: 140, route: E2 -> E1"},
    {"E1": "hot: H, cold: C", "E2": "hot: H, cold: C"},
    "constraints: [E1.area + E2.area <= AREA]",
)


@pytest.mark.parametrize("command", [eros.optimize, eros.certify])
def test_the_relaxation_proves_what_the_search_cannot(tmp_path, monkeypatch, command):
    monkeypatch.setattr(Brancher, "refutes", lambda *_: False)
    found = command(write(tmp_path, SHARED_AREA.replace("AREA", "33")))
    assert (found.status, found.cost) == ("infeasible", None)
    assert "C.t_out = 140 °C (line 4) and the constraint `E1.area + E2.area <= 33`" in found.findings[0].message


def test_without_the_relaxation_that_flowsheet_has_no_proof(tmp_path, monkeypatch):
    monkeypatch.setattr(Brancher, "refutes", lambda *_: False)
    monkeypatch.setattr(refutation, "design_or_proof", lambda _: None)
    path = write(tmp_path, SHARED_AREA.replace("AREA", "33"))
    assert (eros.optimize(path).status, eros.certify(path).status) == ("failed", "infeasible")


def test_the_relaxation_finds_a_design_that_the_search_misses(tmp_path, monkeypatch):
    def only_the_start(self, start, by_holding):
        return self.accepted(start) or NotFound(None, [])

    monkeypatch.setattr(Finder, "find", only_the_start)
    found = eros.optimize(write(tmp_path, SHARED_AREA.replace("AREA", "34")))
    assert found.cost.total == pytest.approx(600 * (100 / 3) ** 0.7)


def test_the_command(tmp_path):
    start = tmp_path / "start.json"
    start.write_text(json.dumps(local_design(FIG_11).to_dict()))
    code, text, errors = run("certify", FIG_11, "--start", start, "--json", tmp_path / "out.json")
    assert (code, errors) == (0, "")
    assert text.splitlines()[-2:] == [
        "Verdict: local. The design above is 34 % cheaper than the start, at 286.943 a year.",
        "No design of this network costs less than 189.122 a year. That is 0.1 % below the design above.",
    ]
    assert json.loads((tmp_path / "out.json").read_text())["verdict"] == "local"


def test_a_rounded_start_is_judged_and_an_invalid_one_refused(tmp_path):
    start, stored = tmp_path / "start.json", eros.optimize(FIG_17).to_dict()
    stored["exchangers"]["E1"]["duty"] += 50
    start.write_text(json.dumps(stored))
    assert eros.certify(FIG_17, start=start).verdict == "global"
    code, _, errors = run("certify", FIG_17, "--start", start, "--set", "C1.t_out=520")
    assert code == 2
    assert "which is not a valid design of the flowsheet: it breaks C1.t_out = 520 °F." in errors


def free_inlet(stream="fcp: 10"):
    """A hotter inlet needs less area for the same 1200 kW."""
    streams = {"H": f"{stream}, t_in: {{min: 180, max: 400}}, route: E1", "C": "fcp: 12, t_in: 40, route: E1"}
    return small(streams, {"E1": "hot: H, cold: C, duty: 1200"})


@pytest.mark.parametrize(("t_in", "verdict"), [(400, "global"), (250, "local")])
def test_a_start_is_judged_at_its_own_free_inlet(tmp_path, t_in, verdict):
    path = write(tmp_path, free_inlet())
    start = eros.simulate(path, settings={"H.t_in": t_in}).to_dict()
    in_kelvin = start | {"units": "SI-K", "segments": [row | {"t": row["t"] + 273.15} for row in start["segments"]]}
    area = 1200 / 0.5 * log((t_in - 140) / (t_in - 160)) / 20
    for stored in (start, in_kelvin):
        (tmp_path / "start.json").write_text(json.dumps(stored))
        found = eros.certify(path, start=tmp_path / "start.json")
        assert (found.verdict, found.start_cost) == (verdict, pytest.approx(600 * area**0.7))


def test_a_free_inlet_on_a_flat_step_is_read_from_its_vapour_fraction_or_said_to_be_guessed(tmp_path):
    path = write(tmp_path, free_inlet("flow: 4, phases: {bubble: 200, latent: 400, cp_liquid: 3, cp_vapor: 2}"))
    start = eros.simulate(path, settings={"H.t_in": 200, "H.vapor_in": 0.5})
    assert cost_of(contest_of(path, start)[0].given) == pytest.approx(start.cost.total)
    stored = start.to_dict()
    del stored["segments"][0]["t"]
    assert "free inlet of H, so it was guessed" in take_start(contest_of(path)[0], stored)[1][0].message


def test_a_start_that_misses_a_fixed_duty_is_refused(tmp_path):
    path = write(tmp_path, free_inlet())
    with pytest.raises(eros.InvalidInput, match=r"it breaks E1\.duty = 100 kW"):
        eros.certify(path, settings={"E1.duty": 100}, start=eros.optimize(path))


def test_a_start_that_runs_a_fixed_area_dry_is_refused_unless_a_spec_does_so(tmp_path):
    sheet = one_match("area: 30").replace("E1 -> cooler", "[S -> E1 -> M -> cooler, S -> M]")
    path, shut = write(tmp_path, sheet + "splitters: [S]\nmixers: [M]"), {"S.fractions.E1": 0}
    start = eros.simulate(path, settings=shut)
    assert eros.certify(path, settings=shut, start=start).verdict == "global"
    with pytest.raises(eros.InvalidInput, match="nothing flows through E1"):
        eros.certify(path, start=start)


def test_a_start_that_costs_nothing_can_be_proved_local():
    found = Certificate("solved", "SI", cost=Cost(-5, 5, -10), verdict="local", proved=True, start_cost=0.0)
    assert verdict_text(found).startswith("Verdict: local. The design above is cheaper than the start")


def test_the_dual_solves_no_subsystem_once_it_is_told_to_stop(monkeypatch):
    contest, formulation = contest_of(FIG_17, eros.optimize(FIG_17))
    contest.effort.interrupted = True
    monkeypatch.delattr(Subsystem, "least")
    raise_by_dual(contest, formulation)
    assert 0 <= contest.bound < OPTIMA[FIG_17]


@pytest.mark.parametrize("option", ["--gap=0", "--gap=5", "--gap=nan", "--time-limit=0", "--method=lp"])
def test_bad_options(option):
    code, text, errors = run("certify", FIG_11, option)
    assert (code, text) == (2, "")
    assert option.partition("=")[0] in errors


def test_a_bound_is_rounded_down():
    found = Certificate("solved", "SI", cost=Cost(2e6, 2e6, 0), lower_bound=1_999_999.9)
    assert "less than 1,999,999 a year" in verdict_text(found)


def test_progress_shows_the_bound_the_cost_and_the_gap(monkeypatch, capsys):
    clock = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: clock[0])
    with bound_progress() as progress:
        for clock[0], standing in ((3, (None, None, None)), (20, (2000.0, 1500.0, 0.25))):
            progress(*standing)
    assert capsys.readouterr().err == "3 s: no bound yet, no design yet\n20 s: bound 1,500, best cost 2,000, gap 25 %\n"
