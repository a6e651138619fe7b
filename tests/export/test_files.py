"""What becomes of the files when a run goes wrong, and how a sheet is laid out."""

import errno
import json
import os
from pathlib import Path

import openpyxl
import pytest

import eros
from eros.export import workbook
from eros.export.table import Column, Table
from tests.cli.running import run
from tests.export.reading import sheets_of, written
from tests.flowsheet.samples import MATCH, write

BOTH = ("--xlsx", "out.xlsx", "--csv", "out.csv")
STALE = "warning: This run did not write the file, so what it holds is from before."


def test_an_infeasible_run_replaces_the_old_design():
    assert written("optimize", write()).csv
    out = written("optimize", "plant.yaml", "--set", "C1.t_out=250")
    assert (out.code, list(out.sheets), out.csv) == (1, ["summary", "findings"], [])
    assert (out.summary["status"], out.summary["first error"]) == ("infeasible", out.data["findings"][0]["message"])
    assert out.sheets["findings"] == out.data["findings"]


def test_a_simulation_that_breaks_a_limit_says_so_in_both_files():
    out = written("simulate", write(), "--set", "E1.duty=900", "--set", "min_approach=40")
    assert (out.code, out.summary["caution"]) == (1, "NOT VALID: see the findings.")
    assert [row["result_status"] for row in out.csv] == ["violated"] * 3


@pytest.mark.parametrize("wrong", [("--set", "H1.fcp=-1"), ("--seed", "x"), ("--csv-table", "cases")])
def test_a_wrong_run_names_the_files_from_before(wrong):
    assert STALE not in run("optimize", write(), *BOTH, *wrong)[2]
    assert os.listdir() == ["plant.yaml"]
    write("old", "out.xlsx"), write("old", "out.csv")
    code, out, err = run("optimize", "plant.yaml", *BOTH, *wrong, "--json", "-")
    assert (code, [finding["code"] for finding in json.loads(out)["findings"]][1:]) == (2, ["stale", "stale"])
    assert f"--xlsx out.xlsx: {STALE}" in err and f"--csv out.csv: {STALE}" in err
    assert Path("out.xlsx").read_text() == Path("out.csv").read_text() == "old"


@pytest.mark.parametrize("wrong", [("--csv", "out.xlsx"), ("--xlsx", "out.CSV"), ("--xlsx", "out.xls")])
def test_a_name_of_another_format_is_refused(wrong):
    code, _, err = run("optimize", write(), *wrong)
    assert (code, "but the name ends in" in err, os.listdir()) == (2, True, ["plant.yaml"])


def test_ctrl_c_names_them_too(monkeypatch):
    def interrupted(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr("eros.api.design.simulate", interrupted)
    code, _, err = run("simulate", write(), "--xlsx", write("old", "out.xlsx"))
    assert (code, STALE in err) == (130, True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--xlsx", "missing/out.xlsx"), "--xlsx missing/out.xlsx: This is not a file in a folder that exists."),
        (("--xlsx", ""), "--xlsx : This is not a file in a folder that exists."),
        (("--csv", "-"), "--csv -: Only --json can go to standard output."),
        (("--xlsx", "./plant.yaml"), "--xlsx ./plant.yaml: This would write over an input."),
        (("--xlsx", "out", "--csv", "out"), "--csv out: Two outputs would go to this one file."),
        (("--csv", "out", "--json", "out"), "--json out: Two outputs would go to this one file."),
        (("--csv-table", "findings"), "--csv-table: It names a table, but no file."),
    ],
)
@pytest.mark.parametrize(
    "command", ["simulate", "optimize", "sweep", "flexibility", "reliability", "regress", "targets"]
)
def test_paths_are_checked_before_the_flowsheet_is_read(command, options, message):
    code, _, err = run(command, write("not a flowsheet"), *options)
    assert (code, err.splitlines()[0], STALE in err) == (2, message, False)
    assert (os.listdir(), Path("plant.yaml").read_text()) == (["plant.yaml"], "not a flowsheet")


def test_force_lets_a_table_replace_its_input():
    table = write("Name,Supply,Target,CP\nC,20,120,1\n", "streams.csv")
    assert run("targets", table, "--min-approach", 10, "--csv", table, "--force")[0] == 0
    assert Path(table).read_text(encoding="utf-8-sig").startswith("hot_utility [kW],")


def test_a_workbook_that_cannot_be_written_costs_neither_the_json_nor_the_checkpoint(monkeypatch):
    def replace(scratch, target):
        if target.suffix == ".xlsx":
            raise PermissionError(errno.EACCES, "Permission denied")
        os.replace(scratch, target)

    arguments = ("sweep", write(), "--vary", "steam.price=80", "--xlsx", write("old", "out.xlsx"), "--json", "out.json")
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        code, out, err = run(*arguments, "--jobs", 1)
    assert (code, "1 solved" in out, "Close it if it is open" in err, STALE in err) == (2, True, True, True)
    assert (json.loads(Path("out.json").read_text())["status"], Path("out.xlsx").read_text()) == ("solved", "old")
    assert sorted(os.listdir()) == ["out.json", "out.json.checkpoint", "out.xlsx", "plant.yaml"]
    assert (run(*arguments, "--jobs", 1, "--resume")[0], len(sheets_of()["cases"])) == (0, 1)


def test_the_same_result_gives_the_same_tables():
    first, second = (written("optimize", write()) for _ in range(2))
    assert (first.sheets, first.csv) == (second.sheets, second.csv)


@pytest.mark.parametrize(
    ("job", "options", "message"),
    [
        ("check", {}, "This is not a result or a study."),
        ("optimize", {"csv_table": "zone"}, "Did you mean `zones`?"),
        ("optimize", {"xlsx": "./out"}, "Two outputs would go to this one file."),
    ],
)
def test_wrong_calls_from_python(job, options, message):
    with pytest.raises(eros.InvalidInput) as caught:
        eros.write_tables(getattr(eros, job)(write(MATCH)), csv="out", **options)
    assert (message in str(caught.value), os.listdir()) == (True, ["plant.yaml"])


def test_a_sheet_can_be_read_at_once():
    rows = [["a long name for a heater", 1234567.891, 0.5], ["E2", 0.01234, 1e-9], ["E3", 0.0, 12.25]]
    columns = [Column("exchanger"), Column("duty", "kW"), Column("area", "m²")]
    workbook.write_workbook("out.xlsx", [Table("one", columns, rows), Table("none", columns, [])])
    (sheet,) = openpyxl.load_workbook("out.xlsx")
    assert (sheet.freeze_panes, sheet.auto_filter.ref, sheet["B1"].font.bold) == ("B2", "A1:C4", True)
    assert [cell.number_format for cell in sheet["B"][1:]] == ["#,##0", "#,##0.0000", "#,##0"]
    assert [cell.number_format for cell in sheet["C"][1:]] == ["#,##0.000", "0.00E+00", "#,##0.000"]
    assert sheet.column_dimensions["A"].width > len(rows[0][0]) > sheet.column_dimensions["B"].width > len("1,234,568")


def test_a_table_past_the_limits_of_a_sheet_loses_no_cell(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 2)
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 3)
    rows = [[f"row {row}", *(10 * row + column for column in range(3))] for row in range(3)]
    workbook.write_workbook("out.xlsx", [Table("cases", list(map(Column, ("name", "a", "b", "c"))), rows)])
    assert sheets_of() == {
        "cases": [{"name": "row 0", "a": 0, "b": 1}, {"name": "row 1", "a": 10, "b": 11}],
        "cases 2": [{"name": "row 0", "c": 2}, {"name": "row 1", "c": 12}],
        "cases 3": [{"name": "row 2", "a": 20, "b": 21}],
        "cases 4": [{"name": "row 2", "c": 22}],
    }
