import json
import os
import random
from pathlib import Path
from xml.etree import ElementTree

import pytest

import eros
from eros.report.results import Result
from tests.cli.running import run
from tests.flowsheet.samples import MATCH, MATCH_AREA, MATCH_COST, SPLIT, changed, in_scratch_folder, write  # noqa: F401

RECORD = Path("plant.recorded.json")
TWINS = """\
min_approach: 10
cost: {coefficient: 100, exponent: 0.6}
streams:
  C1: {fcp: 10, t_in: 20, t_out: 100, route: E1 -> E2}
  H1: {fcp: 10, t_in: 300, t_out: free, route: E1}
  H2: {fcp: 10, t_in: 300, t_out: free, route: E2}
exchangers:
  E1: {hot: H1, cold: C1, u: 0.5}
  E2: {hot: H2, cold: C1, u: 0.5}
"""


def regress(*arguments):
    return run("regress", *(arguments or ["plant.yaml"]), "--jobs", 1)


def recorded(content=MATCH, name="plant.yaml"):
    assert regress(write(content, name), "--update")[0] == 0


def case(**options):
    return eros.regress("plant.yaml", **options).cases[0]


def test_a_missing_record_fails_until_it_is_made():
    code, output, _ = regress(write())
    assert (code, output.splitlines()[0]) == (1, "plant.yaml: MISSING: there is no record plant.recorded.json")
    assert os.listdir() == ["plant.yaml"]
    recorded()
    assert regress() == (0, "plant.yaml: same: yearly cost 57,979.59\n\nPassed: 1 same.\n", "")
    record = json.loads(RECORD.read_text())
    assert (record["cost"]["total"], record["exchangers"]["E1"]["area"]) == pytest.approx(
        (MATCH_COST, MATCH_AREA), 1e-4
    )
    assert list(record) == ["eros", "status", "units", "cost", "exchangers", "segments", "streams", "utilities"]


@pytest.mark.parametrize(
    ("old", "new", "verdict"),
    [
        ("price: 80", "price: 90", "DEARER"),
        ("coefficient: 1000", "coefficient: 900", "CHEAPER"),
        ("0.5", "0.6", "CHEAPER"),
    ],
)
def test_a_changed_price_or_coefficient_names_the_exchanger(old, new, verdict):
    recorded()
    before = RECORD.read_text()
    code, output, _ = regress(write(changed(old, new)))
    assert (code, output.split(": ")[1], RECORD.read_text()) == (1, verdict, before)
    assert "exchangers.E1.area" in output
    assert (regress("plant.yaml", "--update")[0], regress()[0]) == (0, 0)


@pytest.mark.parametrize(
    ("setting", "path", "share", "name"),
    [
        ({"steam.price": 88}, "utilities.steam.cost", 0.1, "heater"),
        ({"cost.coefficient": 950}, "exchangers.E1.cost", -0.05, "E1"),
    ],
)
def test_the_exchanger_is_named_when_only_its_cost_has_moved(setting, path, share, name):
    recorded(changed("u: 0.5", "u: 0.5, area: 20"))
    moved = [(c.path, c.relative, c.exchangers) for c in case(settings=setting).changes if c.exchangers]
    assert moved == [(path, pytest.approx(share), [name])]
    assert name in regress("plant.yaml", "--set", "{}={}".format(*next(iter(setting.items()))))[1]


def test_tolerances():
    recorded()
    dearer = ("plant.yaml", "--set", "steam.price=81")  # the total by 0.5 %, and the areas by up to 0.9 %
    assert [regress(*dearer, "--tolerance", share)[0] for share in ("0.6%", "0.02", "2 %")] == [1, 0, 0]
    code, output, _ = regress(*dearer, "--tolerance", "2%", "--cost-tolerance", "0.1%")
    assert (code, "E1.cost" in output, "E1.area" in output) == (1, True, False)
    assert regress("plant.yaml", "--tolerance", 0)[0] == 0
    assert [regress("plant.yaml", "--tolerance", share)[0] for share in ("-1", "nan", "some")] == [2, 2, 2]


def test_an_update_leaves_a_record_that_passes_alone():
    recorded()
    before = RECORD.read_text()
    recorded(changed("price: 80", "price: 80.001"))
    assert RECORD.read_text() == before


def test_an_equally_cheap_design_is_a_tie_only_while_the_recorded_one_holds():
    idle = next(name for name, row in eros.optimize(write(TWINS)).exchangers.items() if not row.duty)
    other = {"E1": "E2", "E2": "E1"}[idle]
    forced = eros.regress("plant.yaml", update=True, settings={f"{other}.duty": 0})
    assert [finding.code for finding in forced.findings] == ["recorded-settings"]
    assert (case().verdict, regress()[0]) == ("tie", 0)
    assert case(settings={f"{idle}.duty": 0}).verdict == "moved"


def test_a_search_that_misses_the_recorded_design_fails(monkeypatch):
    from eros.api.design import optimize_source
    from eros.flowsheet.read import changed

    def weaker(source, **options):
        return optimize_source(source if "start" in options else changed(source, {"E1.area": 10}), **options)

    recorded()
    monkeypatch.setattr("eros.api.regress.optimize_source", weaker)
    assert (case().verdict, [finding.code for finding in case().findings]) == ("dearer", ["missed"])


def test_a_search_that_finds_nothing_is_never_recorded(monkeypatch):
    recorded()
    before, nothing = RECORD.read_text(), eros.Finding("not-found", "error", "plant.yaml", "Nothing was found.", "")
    monkeypatch.setattr("eros.api.regress.optimize_source", lambda *_, **__: Result("failed", "SI", findings=[nothing]))
    assert (regress()[0], regress("plant.yaml", "--update")[0], RECORD.read_text()) == (1, 3, before)


def test_infeasible_can_be_the_expected_result():
    recorded(changed("t_out: 130", "t_out: 250"))
    assert regress()[:2] == (0, "plant.yaml: same: infeasible\n\nPassed: 1 same.\n")
    assert case(settings={"C1.t_out": 130}).changes[0][:3] == ("status", "infeasible", "solved")


def test_other_moves():
    recorded()
    assert case(settings={"units": "US"}).changes[0][:3] == ("units", "SI", "US")
    warmer = case(settings={"H1.t_in": 155, "H1.t_out": 55, "C1.t_in": 35, "C1.t_out": 135})
    assert (warmer.verdict, "exchangers.E1.hot_in" in [change.path for change in warmer.changes]) == ("moved", True)
    write(MATCH.replace("E1", "E7"))
    presence = [("exchangers.E1", "present", "absent"), ("exchangers.E7", "absent", "present")]
    assert [change[:3] for change in case().changes] == presence


def test_a_result_of_optimize_is_a_record_and_a_record_is_a_start():
    assert run("optimize", write(SPLIT), "--json", RECORD, "--jobs", 1)[0] == regress()[0] == 0
    RECORD.unlink()
    recorded(SPLIT)
    assert eros.optimize("plant.yaml", method="sqp", start=RECORD).cost.total == pytest.approx(case().cost)


@pytest.mark.parametrize(
    "content", ["", "<<<<<<< HEAD\n", "[]", '{"eros": 1}', '{"eros": 1, "status": "solved", "units": "SI", "cost": 3}']
)
def test_a_damaged_record_is_reported_and_can_be_made_again(content):
    RECORD.write_text(content)
    code, _, errors = regress(write())
    assert (code, errors.startswith("plant.recorded.json"), "--update" in errors) == (2, True, True)
    recorded()
    assert regress()[0] == 0


def test_no_damage_to_a_record_is_a_fault_in_eros():
    recorded()
    draw, text = random.Random(2), RECORD.read_text()
    for _ in range(40):
        node = record = json.loads(text)
        while True:
            key = draw.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not isinstance(node[key], dict | list) or draw.random() < 0.3:
                break
            node = node[key]
        node[key] = draw.choice([None, "x", [], {}, [1], {"a": 1}, 0, True, float("nan"), 1e308])
        RECORD.write_text(json.dumps(record))
        assert regress()[0] in (0, 1, 2)


def test_a_newer_record_is_never_written_over():
    RECORD.write_text('{"eros": 2}')
    code, _, errors = regress(write(), "--update")
    assert (code, "The record is in format 2" in errors, RECORD.read_text()) == (2, True, '{"eros": 2}')


def test_folders():
    for folder in ("cases/deep", "cases/.hidden", "cases/venv"):
        os.makedirs(folder)
    for name in ("cases/a.yaml", "cases/deep/a.yml", "cases/.hidden/a.yaml", "cases/venv/a.yaml"):
        write(name=name)
    write("", "cases/venv/pyvenv.cfg")
    write("jobs:\n  test: {route: /x}\n---\n[", "cases/other.yaml")
    write("streams:\n  H1: {fcp: 1, t_in: 90, t_out: 20}\n", "cases/problem.yaml")
    write("{}", "cases/gone.recorded.json")
    result = eros.regress(["cases", "cases/../cases/deep"], update=True, jobs=2)
    assert [(Path(each.file).name, each.verdict) for each in result.cases] == [
        ("a.yaml", "recorded"),
        ("other.yaml", "skipped"),
        ("problem.yaml", "skipped"),
        ("a.yml", "recorded"),
    ]
    assert (result.status, [finding.where for finding in result.findings]) == ("solved", ["cases/gone.recorded.json"])
    write(changed("streams:", "streams: ["), "cases/broken.yaml")
    write("", "cases/a.yaml")
    result = eros.regress("cases")
    assert (result.status, [each.verdict for each in result.cases[:2]]) == ("invalid", ["error", "error"])
    assert result.cases[-1].verdict == "same"


def test_nothing_to_compare_is_no_pass():
    assert [regress(path)[0] for path in (".", "nowhere")] == [2, 2]


def test_an_output_never_replaces_a_flowsheet_or_a_record():
    recorded()
    before = RECORD.read_text()
    assert [regress(".", "--json", RECORD)[0], regress(".", "--junit", "plant.yaml")[0]] == [2, 2]
    assert (Path("plant.yaml").read_text(), RECORD.read_text()) == (MATCH, before)


def test_junit():
    odd = MATCH.replace("E1", "<E&1>")
    recorded(name="a.yaml")
    recorded(odd, "b\x1b.yaml")
    write(changed("price: 80", "price: 90", odd), "b\x1b.yaml")
    write(changed("fcp: 10", "fcp: -1"), "c.yaml")
    write(name="d.yaml")
    write("a: 1", "e.yaml")
    assert regress(".", "--junit", "out.xml")[0] == 2
    suite = ElementTree.parse("out.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["5", "2", "1", "1"]
    assert [test[0].tag for test in suite] == ["system-out", "failure", "error", "failure", "skipped"]
    assert suite[1].get("name") == "b\\x1b.yaml"
    assert "<E&1>" in suite[1][0].get("message") and "exchangers.<E&1>.area" in suite[1][0].text


def test_scenarios():
    recorded(MATCH + "scenarios:\n  usual: {}\n  mild: {set: {C1.t_out: 120}}\n")
    assert case().verdict == "same"
    dearer = case(settings={"steam.price": 90})
    touched = {change.path: change.exchangers for change in dearer.changes}
    assert dearer.verdict == "dearer"
    assert (touched["equipment.E1.area"], touched["utilities.steam.cost"]) == (["E1"], ["heater"])
    assert touched["scenarios.usual.exchangers.E1.duty"] == ["E1"]
    assert case(settings={"scenarios.mild.set": {"C1.t_out": 110}}).verdict == "cheaper"
