"""What `eros report` writes, says and returns."""

import json
import os
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest

import eros
from eros.page import sections
from tests.cli.running import process, run
from tests.flowsheet.samples import MATCH, MATCH_AREA, MATCH_COST, changed, write
from tests.page.pages import OUTAGES, design_of, store, words
from tests.sheets import FLOWSHEETS, small

STREAMS = """\
min_approach: 10
streams:
  H1: {fcp: 3, t_in: 170, t_out: 60}
  H2: {fcp: 1.5, t_in: 150, t_out: 30}
  C1: {fcp: 2, t_in: 20, t_out: 135}
  C2: {fcp: 4, t_in: 80, t_out: 140}
"""


def test_the_page_opens_on_the_answer():
    code, output, _ = run("report", write(), "-o", "page.html", "--set", "E1.area.max=20", "--json", "out.json")
    assert (code, output) == (0, "Wrote page.html.\n")
    # At 20 m² the NTU is 1, so half of the 1,200 kW that could pass does, and the utilities do 400 kW each.
    answer = words().partition("Answer Solved")[2].partition("Grid diagram")[0]
    assert "Yearly cost 60,000 capital 20,000 + operating 40,000" in answer
    assert "Hot utility 400.0 kW 400.0 kW over its pinch target of 0 kW" in answer
    assert "steam hot 0 400.0 32,000 water cold 0 400.0 8,000" in words()
    assert answer.endswith("What binds The maximum of E1.area, 20 m². There are no warnings. ")
    assert "--set E1.area.max=20" in words()
    data = json.loads(Path("out.json").read_text())
    assert (data["file"], data["cost"]["total"]) == ("page.html", pytest.approx(60_000))
    assert run("report", "plant.yaml", "-o", "again.html", "--set", "E1.area.max=20", "--result", "out.json")[0] == 0


def test_warnings_come_before_the_diagram():
    eros.write_report(
        write(changed("cp: 10, t_in: 150", "low: 10, curve: [[60, 0], [160, 100]], t_in: 150")), "page.html"
    )
    assert "past the end of its curve" in words().partition("Warnings")[2].partition("Grid diagram")[0]


def test_streams_alone_give_their_targets():
    """The four-stream problem of the pinch textbooks: 20 and 60 kW, with the pinch at 90 and 80 °C."""
    assert run("report", write(STREAMS), "-o", "page.html")[0] == 0
    for part in ("Hot utility target 20.00 kW", "Cold utility target 60.00 kW", "Pinch 90 / 80 °C", "Pinch 85 °C"):
        assert part in words()
    code, _, errors = run("report", "plant.yaml", "-o", "grid.svg")
    assert (code, "states streams, but no network" in errors, os.path.exists("grid.svg")) == (2, True, False)


def test_an_infeasible_flowsheet_gives_a_page_that_says_why():
    reason = eros.optimize(write(), settings={"C1.t_out": 250}).findings[0].message
    assert run("report", "plant.yaml", "--set", "C1.t_out=250", "-o", "page.html")[0] == 1
    assert f"Infeasible: it is proved that no design keeps every limit. Why Error. {reason}" in words()
    code, output, _ = run("report", "plant.yaml", "--set", "C1.t_out=250", "-o", "grid.svg", "--json", "-")
    assert (code, json.loads(output)["file"], os.path.exists("grid.svg")) == (1, None, False)


@pytest.mark.parametrize("output", ["page.html", "grid.svg"])
def test_a_solution_that_breaks_a_limit_is_drawn_and_marked(output):
    assert run("report", write(), "--set", "E1.duty=900", "--set", "min_approach=40", "-o", output)[0] == 1
    assert "NOT VALID" in words(output)
    assert "900" in words(output)
    assert all(
        part in words(output) for part in ("E1✕", "✕ the 40 K approach of E1 at its hot end.", "✕ breaks a limit")
    )
    assert "heater✕" not in words(output)


def test_a_broken_limit_is_marked_on_its_stream_and_in_its_scenario_alone():
    scenarios = "scenarios: {mild: {}, hard: {set: {E1.duty: 900}}}\n"
    write(changed("u: 0.5}", "u: 0.5, duty: 300, area: {max: 30}}") + scenarios)
    for scenario, count in (("mild", 0), ("hard", 1)):
        assert run("report", "plant.yaml", "-o", "grid.svg", "--scenario", scenario)[0] == 1
        assert words("grid.svg").count("E1✕") == count
    write(small({"H": "fcp: 1, t_in: 90, t_out: {min: 60}, route: E"}, {"E": "hot: H, cold: water, duty: 40"}))
    assert run("report", "plant.yaml", "-o", "grid.svg")[0] == 1
    assert ("50°✕" in words("grid.svg"), "E✕" in words("grid.svg")) == (True, False)


@pytest.mark.parametrize("command", ["report -o page.html", "optimize", "targets", "decompose"])
def test_a_result_in_place_of_the_flowsheet_gets_one_message(command):
    for result in (
        store(design_of(OUTAGES)),
        store(eros.check(OUTAGES), "check.json"),
        OUTAGES.with_suffix(".recorded.json"),
    ):
        code, _, errors = run(*command.split(), result)
        assert (code, errors.count("\n")) == (2, 2)
        assert errors.startswith(f"{result}:1: This is a result that eros wrote, and not a flowsheet.")


def test_ctrl_c_reports_the_best_design_so_far():
    def interrupt_once(cost, calls=[]):  # noqa: B006
        if cost is not None and not calls:
            calls.append(signal.raise_signal(signal.SIGINT))

    assert eros.write_report(write(), "page.html", progress=interrupt_once).status == "stopped"
    assert "Stopped early" in words()
    assert "--start" not in words()


@pytest.mark.parametrize(
    ("figure", "shown"),
    [
        (["grid"], "heater"),
        (["composite"], "Temperature (°C)"),
        (["Grand_Composite"], "Shifted temperature (°C)"),
        (["profile", "--exchanger", "E1"], f"{MATCH_AREA:.2f} m²"),
        (["cost"], f"Yearly cost {MATCH_COST:,.0f}"),
        (["incidence"], "energy balance of E1, hot side"),
        (["history"], f"The best, {MATCH_COST:,.0f}"),
    ],
)
def test_each_figure_is_a_file_of_its_own(figure, shown):
    assert run("report", write(), "-o", "one.svg", "--jobs", 1, "--figure", *figure)[0] == 0
    assert ElementTree.parse("one.svg").getroot().tag == "{http://www.w3.org/2000/svg}svg"
    assert shown in words("one.svg")


def test_the_same_input_gives_the_same_bytes_in_another_process():
    assert run("report", write(), "-o", "here.html", "--jobs", 1)[0] == 0
    assert process("report", "plant.yaml", "-o", "there.html", "--jobs", "2", PYTHONHASHSEED="7").returncode == 0
    assert Path("here.html").read_bytes() == Path("there.html").read_bytes()


@pytest.mark.parametrize("figure", ["composite", "incidence"])
def test_a_figure_that_needs_no_design_waits_for_none(figure):
    calls = []
    assert eros.write_report(write(), "one.svg", figure=figure, progress=calls.append).result == {}
    assert calls == []


def test_a_figure_of_one_scenario():
    design = design_of(OUTAGES)
    eros.write_report(OUTAGES, "one.svg", result=design, exchanger="E2", scenario="no_H2")
    assert f"{30_000 * (480 - 160):,} Btu/h" in words("one.svg")  # without H2, it heats C1 alone
    with pytest.raises(eros.InvalidInput, match="E1 is idle"):
        eros.write_report(OUTAGES, "one.svg", result=design, exchanger="E1", scenario="no_H2")


def test_with_very_many_profiles_each_exchanger_keeps_the_one_that_sizes_it(monkeypatch):
    monkeypatch.setattr(sections, "_MOST_PROFILES", 5)
    eros.write_report(OUTAGES, "page.html", result=(design := design_of(OUTAGES)))
    for name, row in design.equipment.items():
        assert words().count(f"{name}, scenario") == 1
        assert any(f"{name}, scenario {scenario}" in words() for scenario in row.sized_by)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-o a.svg --figure pie", "no figure `pie`.\n  Use grid, composite, grand-composite, profile, cost, incidence"),
        ("-o a.svg --figure profile", "Add --exchanger with E1, heater or cooler."),
        ("-o a.svg --exchanger heatre", "Did you mean `heater`?"),
        ("-o a.svg --figure cost --exchanger E1", "It serves only --figure profile."),
        ("-o a.svg --scenario summer", "The flowsheet has no scenario `summer`."),
        ("-o a.html --scenario summer", "The page is of all scenarios."),
        ("-o a.svg --figure sweep", "Run `eros sweep` with --json PATH"),
        ("-o a.html --figure grid", "A figure is written as SVG, and not as .html."),
        ("-o a.pdf", "which a browser prints to PDF"),
        ("-o a.tiff --figure cost", "A figure is written as SVG, and not as .tiff."),
        ("-o plant.yaml", "This would write over an input."),
        ("-o none/a.html", "This is not a file in a folder that exists."),
        ("-o a.html --time-limit 0", "It must be above 0."),
        ("", "Missing option '-o'"),
    ],
)
def test_a_wrong_call_writes_nothing(arguments, message):
    code, _, errors = run("report", write(), *arguments.split())
    assert (code, os.listdir(), Path("plant.yaml").read_text()) == (2, ["plant.yaml"], MATCH)
    assert message in errors


def test_a_stream_table_or_a_regression_record_gets_its_own_message():
    assert "`eros import`" in run("report", FLOWSHEETS / "distillation-streams.csv", "-o", "a.html")[2]
    record = OUTAGES.with_suffix(".recorded.json")
    assert "a record of `eros regress`" in run("report", OUTAGES, "--result", record, "-o", "a.html")[2]


def test_a_certificate_stands_at_the_top_and_its_bound_is_not_rounded_up():
    extra = {"lower_bound": 57_000.9, "gap": 0.0169, "verdict": "open"}
    eros.write_report(write(), "page.html", result=store(eros.optimize("plant.yaml").to_dict() | extra))
    answer = words().partition("What binds")[0]
    assert all(part in answer for part in ("Lower bound 57,000 ", "Gap 1.69 %", "Verdict open"))
