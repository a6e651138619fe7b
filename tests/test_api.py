import inspect
import json
import os
import pickle
from pathlib import Path

import pytest

import eros
from tests.flowsheet.samples import MATCH_COST, in_scratch_folder, match_cost, refusal, write  # noqa: F401

BATCH = {"jobs": 1, "scheduler": None, "checkpoint": None, "resume": False, "progress": None}


def test_public_names():
    kinds = "Certificate Check Explanation Finding Flexibility InvalidInput Regression Reliability Result Sensitivity"
    kinds += " Sweep Synthesis Targets Flash StreamCurve Decomposition"
    jobs = "certify check explain flexibility import_tables optimize regress reliability sensitivity simulate sweep"
    jobs += " synthesize targets write_report write_tables flash curve decompose"
    assert sorted(eros.__all__) == sorted(f"{kinds} {jobs}".split())
    for name in eros.__all__:
        assert getattr(eros, name).__name__ == name
        assert getattr(eros, name).__doc__
    assert not hasattr(eros, "optimise")


@pytest.mark.parametrize(
    ("job", "defaults"),
    [
        ("check", {}),
        ("simulate", {}),
        ("decompose", {"parts": None, "seed": 0}),
        ("explain", {"hold": ()}),
        (
            "optimize",
            {"method": "auto", "seed": 0, "jobs": 1, "force": False}
            | dict.fromkeys(["time_limit", "target", "start", "save", "progress", "parts", "scheduler"]),
        ),
        (
            "certify",
            {"method": "relaxation", "gap": 0.001, "time_limit": 60, "seed": 0, "jobs": 1}
            | dict.fromkeys(["start", "progress"]),
        ),
        ("flexibility", {"seed": 0, "jobs": 1, "scheduler": None, "progress": None}),
        ("reliability", {"samples": 10_000, "seed": 0, "csv": None} | BATCH),
        (
            "sweep",
            {"method": "auto", "seed": 0, "quick": False}
            | dict.fromkeys(["vary", "cases", "csv", "time_limit"])
            | BATCH,
        ),
    ],
)
def test_arguments(job, defaults):
    first, *rest = inspect.signature(getattr(eros, job)).parameters.values()
    assert first.name == "flowsheet"
    assert {each.name: each.default for each in rest} == {"settings": None} | defaults
    assert all(each.kind is each.KEYWORD_ONLY for each in rest)


def test_each_job_returns_its_type_and_neither_prints_nor_writes(capsys):
    path = Path(write())
    reports = [eros.check(path), eros.explain(path), eros.simulate(path, settings={"E1.area": 10}), eros.optimize(path)]
    assert list(map(type, reports)) == [eros.Check, eros.Explanation, eros.Result, eros.Result]
    assert (reports[0].degrees_of_freedom, len(reports[1].decisions)) == (1, 1)
    assert [report.cost.total for report in reports[2:]] == pytest.approx([match_cost(10), MATCH_COST])
    for report in reports:
        assert json.loads(json.dumps(report.to_dict(), allow_nan=False)) == report.to_dict()
        assert pickle.loads(pickle.dumps(report)) == report
    assert (*capsys.readouterr(), os.listdir()) == ("", "", ["plant.yaml"])


def test_a_result_can_be_the_start():
    start = eros.simulate(write(), settings={"E1.area": 10})
    assert eros.optimize("plant.yaml", method="sqp", start=start).cost.total == pytest.approx(MATCH_COST)


def test_an_impossible_design_is_a_status_and_not_an_exception():
    result = eros.optimize(write(), settings={"C1.t_out": 250}, save="built.yaml")
    assert (result.status, result.cost, os.listdir()) == ("infeasible", None, ["plant.yaml"])


def test_invalid_input_carries_its_findings_between_processes():
    with pytest.raises(eros.InvalidInput) as caught:
        eros.check(write(""))
    fix = "`eros init FILE` writes a starter flowsheet."
    finding = eros.Finding("empty", "error", "plant.yaml:1", "The file is empty.", fix)
    assert pickle.loads(pickle.dumps(caught.value)).findings == (finding,)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "complx"}, "--method: There is no method `complx`.\n  Did you mean `complex`?"),
        ({"time_limit": 0}, "--time-limit: It must be above 0.\n  Give a positive number, or leave it out."),
    ],
)
def test_wrong_arguments(options, message):
    assert refusal(**options) == message
