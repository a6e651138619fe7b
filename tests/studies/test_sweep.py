import json
import math
import os
import random
import threading
from pathlib import Path

import numpy
import openpyxl
import pytest

import eros
from eros.api.design import optimize_source
from eros.flowsheet.read import read
from eros.studies.sweep.grid import grid_of, reported
from tests.cli.running import run
from tests.export.reading import rows_of
from tests.flowsheet.samples import MATCH, changed, in_scratch_folder, write  # noqa: F401
from tests.sheets import FLOWSHEETS


def least_cost(steam, water=20):
    """Of MATCH, whose cost is 1000 A + p (1000 - 1200 A / (20 + A)) at the sum p of the two prices."""
    area = math.sqrt(24 * (steam + water)) - 20
    return 1000 * area + (steam + water) * (1000 - 1200 * area / (20 + area))


def costs(result):
    return [row.cost and row.cost.total for row in result.rows]


def inputs(vary=None, cases=None):
    grid = grid_of(read(write(), {}), vary or {}, cases)
    return [{path: reported(value) for path, value in grid.point(n).settings.items()} for n in range(len(grid))]


def refusal(*arguments, content=MATCH):
    code, output, errors = run("sweep", write(content), *arguments)
    assert (code, output) == (2, "")
    return errors


@pytest.mark.parametrize("quick", [False, True])
def test_a_grid_meets_the_closed_form_whatever_the_workers(quick):
    options = {"vary": {"steam.price": "40:120:3", "water.price": [10, 30]}, "quick": quick}
    result = eros.sweep(write(), **options)
    pairs = [(steam, water) for steam in (40, 80, 120) for water in (10, 30)]
    assert [tuple(row.inputs.values()) for row in result.rows] == pairs
    assert costs(result) == pytest.approx([least_cost(*pair) for pair in pairs])
    assert eros.sweep("plant.yaml", jobs=3, **options) == result


def test_a_warm_start_does_not_trap_a_row():
    """All the heat comes from the hotter stream. Where that changes, the last design is still a local optimum."""

    def cost(t_in):
        return 35 * (2e6 / 200 / (max(t_in, 900) - 300)) ** 0.6

    path, values = FLOWSHEETS / "shah-fig-11.yaml", [800, 1100, 1100, 800, 700]
    assert costs(eros.sweep(path, vary={"H1.t_in": values})) == pytest.approx(list(map(cost, values)))
    assert costs(eros.sweep(path, vary={"H1.t_in": values}, quick=True))[1] == pytest.approx(cost(800))


def test_a_warm_start_saves_a_row_that_the_fresh_search_loses(monkeypatch):
    def faulty(source, **options):
        if source.sheet.utilities["steam"].price > 40 and "start" not in options:
            raise ZeroDivisionError("on purpose")
        return optimize_source(source, **options)

    monkeypatch.setattr("eros.api.sweep.optimize_source", faulty)
    rows = eros.sweep(write(), vary={"steam.price": [40, 80, 90, 40, 40]}).rows
    assert rows[1].cost.total == pytest.approx(least_cost(80))
    assert (rows[2].status, rows[2].findings[0].message) == ("failed", "ZeroDivisionError: on purpose")


def test_a_case_that_fails_is_a_row_with_its_reason():
    code, output, _ = run("sweep", write(), "--vary", "C1.t_out=250,hot,130", "--csv", "out.csv", "--json", "out.json")
    rows, statuses = json.loads(Path("out.json").read_text())["rows"], ["infeasible", "invalid", "solved"]
    assert (code, [row["status"] for row in rows], [row["status"] for row in rows_of()]) == (0, statuses, statuses)
    assert [row["inputs"] for row in rows] == [{"C1.t_out": value} for value in (250, "hot", 130)]
    assert [row["cost"] for row in rows[:2]] == [None, None]
    assert float(rows_of()[2]["cost.total"]) == rows[2]["cost"]["total"] == pytest.approx(least_cost(80))
    assert rows_of()[0]["reason"].startswith("No design exists.")
    assert output.startswith("3 cases: 1 infeasible, 1 invalid and 1 solved.")
    assert "Case 2: --vary C1.t_out: C1.t_out is `hot`, which is not a number." in output
    assert sorted(os.listdir()) == ["out.csv", "out.json", "plant.yaml"]


def test_a_time_limit_holds_for_each_case():
    result = eros.sweep(FLOWSHEETS / "shah-fig-2.yaml", vary={"min_approach": "10:20:5"}, time_limit=1e-9)
    assert (result.status, len(result.rows)) == ("solved", 5)
    assert {row.status for row in result.rows} <= {"stopped", "failed"}


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0.2:0.4:3", [0.2, 0.3, 0.4]),
        ("10 : -10 : 3", [10, 0, -10]),
        ("5:5:1", [5]),
        ("1e2, 2.5,", [100, 2.5]),
        ("400K:450 K:3", ["400 K", "425 K", "450 K"]),
        ("{min: 1, max: 2},free", ["{min: 1, max: 2}", "free"]),
        (numpy.linspace(1, 2, 3), [1, 1.5, 2]),
        (7, [7]),
    ],
)
def test_values(typed, values):
    assert inputs({"H1.t_out": typed}) == [{"H1.t_out": value} for value in values]


def test_ranges_are_even_and_keep_their_ends():
    draw = random.Random(1)
    for _ in range(10):
        first, last, count = draw.uniform(0, 100), draw.uniform(0, 100), draw.randint(2, 30)
        values = [case["steam.price"] for case in inputs({"steam.price": f"{first}:{last}:{count}"})]
        assert (values[0], values[-1]) == (first, last)
        assert values == pytest.approx(numpy.linspace(first, last, count))


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ("steam.prise=1,2", "Did you mean `price`?"),
        ("stem.price=1,2", "Did you mean `steam`?"),
        ("H1.t_in.mx=1,2", "Did you mean `max`?"),
        ("steam.price.max=1,2", "steam.price must be a single number"),
        ("exchangers.E9.area=1,2", "E9 has no `hot`"),
        ("steam.price", "It has no `=`"),
        ("steam.price=", "is not a list of values"),
        ("steam.price=1;2", "is not a list of values"),
        ("steam.price=1,000,2,000", "group thousands"),
        ("steam.price=1:2", "is not a range"),
        ("steam.price=1,5:2,5:3", "is not a range"),
        ("steam.price=1:2:0.5", "is the number of values, not a step"),
        ("steam.price=1:2:1e15", "over 100,000 cases"),
        ("H1.t_in=400:450K:3", "not in the same unit"),
    ],
)
def test_a_mistake_in_the_call_is_refused_before_any_work(vary, cause):
    errors = refusal("--vary", vary, "--csv", "out.csv")
    assert errors.startswith(f"--vary {vary.partition('=')[0]}: ") and cause in errors
    assert os.listdir() == ["plant.yaml"]


def test_other_wrong_calls():
    assert "There is nothing to vary" in refusal()
    assert "varied twice" in refusal("--vary", "steam.price=1", "--vary", "steam.price=2")
    assert "over 100,000 cases" in refusal("--vary", "steam.price=1:2:400", "--vary", "water.price=1:2:400")
    assert "--time-limit: It must be above 0" in refusal("--vary", "steam.price=1", "--time-limit", 0)
    assert "Did you mean `sqp`?" in refusal("--vary", "steam.price=1", "--method", "spq")
    assert "over an input" in refusal("--cases", write("H1.t_in\n150", "cases.csv"), "--csv", "cases.csv")


@pytest.mark.parametrize(("old", "new"), [("hot: H1, cold: C1", "hot: H9, cold: C1"), ("u: 0.5", "u: 1, hot_in: 9")])
def test_a_fault_of_the_flowsheet_is_not_a_row_for_each_case(old, new):
    assert refusal("--vary", "steam.price=1,2", content=changed(old, new)).startswith("plant.yaml:")


def test_a_fault_that_the_cases_mend_is_none():
    result = eros.sweep(write(changed("hot: H1, cold: C1", "hot: H9, cold: C1")), vary={"E1.hot": ["H1"]})
    assert costs(result) == pytest.approx([least_cost(80)])


@pytest.mark.parametrize(
    "table",
    [
        b"case,steam.price,water.price\nlow,40.5,10\nhigh,120,\n",
        "\ufeffCase;steam.price;water.price\r\nlow;40,5;10\r\n;;\r\nhigh;120;\r\n".encode(),
        "Scenarios\n\nsteam.price\twater.price\tname\n40.5\t10\tlow\n120\t\thigh\n".encode("utf-16"),
        "case,steam.price [/MWh],water.price,note\nlow,5.0625,10,mild\nhigh,15,,\nTotal,20,10\n",
        "case,steam.price,water.price\n,$/MWh,-\nlow,5.0625,10\nhigh,15,\n",
        [["case", "steam.price", "water.price"], ["low", 40.5, 10], ["high", 120, None]],
    ],
    ids=["plain", "semicolons", "title", "unit in the head", "row of units", "workbook"],
)
def test_a_table_however_it_was_saved(table):
    if isinstance(table, list):
        book = openpyxl.Workbook()
        book.active.append(["Notes on the cases"])
        sheet = book.create_sheet("Cases")
        for row in table:
            sheet.append(row)
        book.save("cases")
    else:
        write(table, "cases")
    result = eros.sweep(write(), cases="cases")
    assert [row.name for row in result.rows] == ["low", "high"]
    assert costs(result) == pytest.approx([least_cost(40.5, 10), least_cost(120)])


def test_a_table_times_a_list():
    expected = [{"H1.t_in": t_in, "steam.price": price} for t_in in (150, 160) for price in (1, 2)]
    assert inputs({"steam.price": "1,2"}, write("H1.t_in\n150\n160\n", "cases.csv")) == expected
    assert inputs({"steam.price": "1,2"}, [{"H1.t_in": 150}, {"H1.t_in": 160}]) == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("", "cases.csv: The table is empty."),
        ("steam.price\n", "cases.csv:1: The table has no cases."),
        ("case,steam.prise\na,1\n", "cases.csv:1: steam has the unknown key `prise`."),
        ("steam.price,steam.price\n1,2\n", "cases.csv:1: `steam.price` is varied twice."),
        ("steam.price,water.price\n1,2\n1,5,2\n", "cases.csv:3: `2` is in a column with no head."),
        ("steam.price\twater.price\n1,500\t2\n", "cases.csv:2: steam.price is `1,500`, which could have a decimal"),
    ],
)
def test_a_wrong_table(table, message):
    assert refusal("--cases", write(table, "cases.csv")).startswith(message)


def test_a_wrong_cell_is_traced_to_its_line():
    rows = eros.sweep(write(), cases=write("H1.fcp\n10\n-1\n", "cases.csv")).rows
    assert [[finding.where for finding in row.findings] for row in rows] == [[], ["cases.csv:3"]]


def test_values_with_units():
    result = eros.sweep(write(), vary={"steam.price": "5/MWh:15/MWh:2"}, csv="out.csv")
    assert costs(result) == pytest.approx([least_cost(40), least_cost(120)])  # at 8000 hours a year
    assert [row["steam.price [/MWh]"] for row in rows_of()] == ["5", "15"]


def test_names_stay_text():
    write('case,H1.t_out\n=1+1,50\n"@\x1b[2J",-5\n', "cases.csv")
    _, output, _ = run("sweep", write(), "--cases", "cases.csv", "--csv", "out.csv")
    assert [(row["case"], row["H1.t_out"]) for row in rows_of()] == [("'=1+1", "50"), ("'@\\x1b[2J", "-5")]
    assert Path("out.csv").read_bytes().startswith(b"case,")  # no mark before the first header
    assert "\x1b" not in output


def test_scenarios():
    """Half a year at each of two prices costs what a year at their mean would, as both want the same duties."""
    write(MATCH + "scenarios:\n  cheap: {set: {water.price: 10}}\n  dear: {set: {water.price: 30}}\n")
    result = eros.sweep("plant.yaml", vary={"steam.price": "40:120:5"}, csv="out.csv", quick=True)
    assert costs(result) == pytest.approx([least_cost(price) for price in range(40, 121, 20)])
    area = result.rows[1].equipment["E1"]["area"]
    assert area == pytest.approx(math.sqrt(24 * 80) - 20, rel=1e-4)
    assert float(rows_of()[1]["scenarios.dear.exchangers.E1.area"]) == pytest.approx(area)


def test_a_long_case_shows_progress(monkeypatch):
    def slow(source, **options):
        assert is_shown.wait(60)
        return optimize_source(source, **options)

    def progress(*state):
        seen.append(state)
        if len(seen) == 2:
            is_shown.set()

    seen, is_shown = [], threading.Event()
    monkeypatch.setattr("eros.api.sweep.optimize_source", slow)
    assert eros.sweep(write(), vary={"steam.price": [80]}, progress=progress).rows[0].status == "solved"
    assert (seen[:2], seen[-1]) == ([(0, 1), (0, 1)], (1, 1))
