"""`--model`, `--verify`, the terminal, the tables and the report."""

import json

import openpyxl
import pytest

import eros
from eros.studies.sensitivity import tables
from tests.cli.running import run
from tests.export.reading import rows_of
from tests.studies.sensitivity.samples import MATCH, best, edited, saved, study

CURVE = {"flow": 5, "curve": [[20, 0], [90, 135], [160, 280]], "htc": 1, "t_in": 150, "t_out": 50}
OTHERS = {
    "a curve": {"streams.H1": CURVE | {"route": "E1 -> cooler"}},
    "a curve for an fcp": {
        "streams.C1": CURVE | {"t_in": 30, "t_out": 130, "route": "E1 -> heater"},
    },
    "shells": {"exchangers.E1": {"hot": "H1", "cold": "C1", "arrangement": "shell_and_tube", "shells": 3}},
}


@pytest.mark.parametrize("name", OTHERS)
def test_one_step_finds_most_of_the_change(tmp_path, name):
    other = saved(tmp_path, edited(OTHERS[name]), "other.yaml")
    result, true = study(tmp_path, model=other), eros.optimize(other)
    assert (result.parameters, result.findings) == ({}, [])
    predicted, (cost, duty, _) = result.model.predicted, best()
    assert predicted.cost - cost == pytest.approx(true.cost.total - cost, rel=0.02)
    assert predicted.exchangers["E1"].duty - duty == pytest.approx(true.exchangers["E1"].duty - duty, rel=0.15)


def test_the_step_changes_the_limits_that_bind(tmp_path):
    free, capped = saved(tmp_path), saved(tmp_path, edited({"exchangers.E1.duty": {"max": 700}}), "capped.yaml")
    there = eros.sensitivity(free, model=capped, verify=True).model
    assert (there.entered, there.left, there.predicted.exchangers["E1"].duty) == (
        ["E1.duty.max"],
        [],
        pytest.approx(700),
    )
    assert [(one.search, one.entered) for one in there.trials] == [
        ("local", ["E1.duty.max"]),
        ("full", ["E1.duty.max"]),
    ]
    assert there.trials[0].found.cost == pytest.approx(there.predicted.cost)
    back = eros.sensitivity(capped, model=free).model
    assert (back.left, back.predicted.exchangers["E1"].duty) == (["E1.duty.max"], pytest.approx(best()[1], abs=0.5))


def test_the_step_keeps_an_existing_area_and_starts_a_heater_that_is_needed(tmp_path):
    sheet = edited({"exchangers.E1.existing_area": 20, "exchangers.E1.cost": {"fixed": 50_000}})
    fouled = saved(tmp_path, edited({"exchangers.E1.fouling": 0.1}, sheet), "other.yaml")
    step = study(tmp_path, sheet=sheet, model=fouled).model
    assert step.predicted.cost == pytest.approx(eros.optimize(fouled).cost.total, rel=1e-3)

    sheet = edited({"streams.C1.t_out": 80, "heater_cost": {"fixed": 100}, "exchangers.E1.duty": {"max": 500}})
    larger = saved(tmp_path, edited({"streams.C1.fcp": 11}, sheet), "other.yaml")
    result = study(tmp_path, sheet=sheet, model=larger)
    assert (result.conditions.idle, result.model.predicted.exchangers["heater"].duty) == (["heater"], pytest.approx(50))
    assert result.model.predicted.cost == pytest.approx(eros.optimize(larger).cost.total)


def test_a_model_that_is_far_off_is_said_to_be(tmp_path):
    for changes, code in (
        ({"exchangers.E1.arrangement": "parallel"}, "rough-step"),
        ({"utilities.steam.t_in": 100}, "no-step"),
    ):
        result = study(tmp_path, model=saved(tmp_path, edited(changes), "other.yaml"))
        assert [finding.code for finding in result.findings] == [code]


def test_another_network_is_refused(tmp_path):
    for changes, words in (
        ({"streams.H1.route": "cooler -> E1"}, "not the same network"),
        ({"units": "US"}, "US units"),
    ):
        with pytest.raises(eros.InvalidInput, match=words):
            study(tmp_path, model=saved(tmp_path, edited(changes), "other.yaml"))


def test_verify_sets_the_truth_beside_the_prediction(tmp_path):
    one = study(tmp_path, "steam.price", verify=True).parameters["steam.price"]
    assert [(trial.search, trial.value) for trial in one.trials] == [
        *(("local", pytest.approx(value)) for value in (79.92, 80.08)),
        *(("full", pytest.approx(value)) for value in (72, 88)),
    ]
    for trial in one.trials:
        assert (trial.found.cost, *trial.found.exchangers["E1"]) == pytest.approx(best(steam=trial.value))
        assert trial.predicted.cost == pytest.approx(best()[0] + one.cost * (trial.value - 80))


def test_the_terminal_the_json_and_the_tables(tmp_path):
    files = [tmp_path / name for name in ("out.json", "out.xlsx", "out.csv")]
    options = ["--parameter", "steam.price", "--set", "E1.duty.max=700", "--verify", "--jobs", 1]
    outputs = [part for option, path in zip(("--json", "--xlsx", "--csv"), files) for part in (option, path)]
    code, printed, errors = run("sensitivity", saved(tmp_path), *options, *outputs)
    assert (code, errors) == (0, "")
    lines = [" ".join(line.split()) for line in printed.splitlines()]
    assert "steam.price 80 per kW and year +300.0 ±8 per kW and year * -2,400 +2,400" in lines
    assert "steam.price down to 76 the maximum of E1.duty, 700 kW, stops binding" in lines
    assert "E1.duty.max 700 kW -4.000 0 710.4" in lines
    assert "steam.price +8.00 full +2,400 +2,400 - - - the same" in lines
    assert json.loads(files[0].read_text())["parameters"]["steam.price"]["cost"] == pytest.approx(300)
    assert {"parameters", "limits", "trials"} <= set(openpyxl.load_workbook(files[1]).sheetnames)
    (row,) = rows_of(files[2])
    assert (float(row["holds_from"]), row["limit_below"]) == (pytest.approx(76), "E1.duty.max")


def test_exit_codes(tmp_path):
    path = saved(tmp_path)
    assert run(
        "sensitivity",
        path,
        "--set",
        "steam.t_in=100",
        "--set",
        "E1.duty=10",
        "--jobs",
        1,
        "--csv",
        tmp_path / "out.csv",
    )[:2] == (1, "")
    assert run("sensitivity", path, "--parameter", "steam.prize")[0] == 2
    assert run("sensitivity", path, "--model", path, "--json", path)[0] == 2


def test_the_report(tmp_path):
    sheet = edited({"utilities.<b>": MATCH["utilities"]["steam"], "exchangers.heater.hot": "<b>"})
    path, stored = saved(tmp_path, sheet), tmp_path / "sensitivity.json"
    stored.write_text(json.dumps(eros.sensitivity(path, model=path, parameters=["<b>.price", "H1.t_in"]).to_dict()))
    eros.write_report(path, tmp_path / "page.html", result=stored)
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "<b>.price" not in page
    for words in (
        "Sensitivity of the yearly cost",
        "Inputs, by their effect",
        "&lt;b&gt;.price",
        "Grid diagram",
        "+2,320",
    ):
        assert words in page
    with pytest.raises(eros.InvalidInput, match="does not belong"):
        eros.write_report(path, tmp_path / "page.html", result=stored, settings={"<b>.price": 81})

    assert eros.write_report(path, tmp_path / "tornado.svg", figure="tornado").findings == []
    chart = (tmp_path / "tornado.svg").read_text(encoding="utf-8")
    assert chart.index(">C1.fcp<") < chart.index(">C1.t_out<") < chart.index(">water.price<")


def test_a_price_per_energy_also_has_its_slope_as_typed(tmp_path):
    sheet = edited({"utilities.steam.price": "10 /MWh"})  # 80 per kW and year
    (note,) = study(tmp_path, "steam.price", sheet=sheet).parameters["steam.price"].notes
    megawatt_hours = 8 * (1000 - best()[1])
    assert note == f"It was typed as 10 /MWh. The yearly cost changes by +{megawatt_hours:,.0f} for each 1 /MWh."


def test_the_column_for_a_fall_shows_what_a_fall_does(tmp_path):
    # E1 heats C1 all the way, and can do no more. A lower target is 10 kW less for each kelvin.
    sheet = edited({"streams.C1.t_out": 80, "heater_cost": {"fixed": 100}, "exchangers.E1.duty": {"max": 500}})
    table = tables.derivatives(study(tmp_path, "C1.t_out", sheet=sheet).to_dict(), "C1.t_out")
    assert table.headers[3:] == ["If it falls\nper K"]
    assert [row[3] for row in table.rows if row[0] == "E1.duty"] == ["-10.00"]


def test_a_prediction_says_that_it_tried_no_other_counts_of_shells(tmp_path):
    counted = {"exchangers.E1": OTHERS["shells"]["exchangers.E1"] | {"shells": "auto", "min_ft": 0.8}}
    findings = study(tmp_path, model=saved(tmp_path, edited(counted), "other.yaml")).findings
    assert any("other counts of shells for E1" in finding.message for finding in findings)
