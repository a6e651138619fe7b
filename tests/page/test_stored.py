"""Stored results are shown if they are of this flowsheet, and never otherwise."""

import copy
import os
import random
from pathlib import Path

import pytest

import eros
from tests import sheets
from tests.cli.running import run
from tests.flowsheet.samples import MATCH, ROOT, SPLIT, changed, write
from tests.page.pages import OUTAGES, design_of, store, words
from tests.reference.odd import odd_case

FOUR_INLETS = sheets.FLOWSHEETS / "four-inlets.yaml"
UNCERTAIN = (
    changed("u: 0.5}", "u: 0.5, duty: 600}") + "uncertainty: {H1.t_in: {minus: 50}, heater: {availability: 0.9}}\n"
)


def refusal(result, flowsheet="plant.yaml", **options):
    with pytest.raises(eros.InvalidInput) as caught:
        eros.write_report(flowsheet, "page.html", result=result, **options)
    assert (caught.value.findings[0].code, os.path.exists("page.html")) == ("bad-result", False)
    return caught.value.findings[0].message


@pytest.mark.parametrize("seed", range(16))
def test_any_networks_own_result_is_accepted_as_it_is(tmp_path, seed):
    path = sheets.write(tmp_path, odd_case(seed, fully_specified=True).sheet)
    result = eros.simulate(path)
    written = eros.write_report(path, "one.svg", result=store(result), figure="incidence")
    assert written.result["cost"] == pytest.approx(result.cost._asdict())
    assert "result-differs" not in [finding.code for finding in written.findings]


def test_a_free_inlet_part_of_the_way_along_a_flat_step_is_found_again():
    """The cold stream takes 500 kW, so the hot one enters 420 kJ/kg into its step at 100 °C."""
    curve = "[[50, 0], [100, 100], [100, 1100], [150, 1200], [150, 1500], [160, 1520]]"
    streams = {
        "H1": f"flow: 1, curve: {curve}, t_in: free, t_out: 60, route: E1",
        "C1": "fcp: 10, t_in: 20, t_out: 70, route: E1",
    }
    result = eros.simulate(write(sheets.small(streams, {"E1": "hot: H1, cold: C1"})))
    shown = eros.write_report("plant.yaml", "one.svg", result=store(result)).result
    assert [zone["duty"] for zone in shown["exchangers"]["E1"]["zones"]] == pytest.approx([420, 80])


def test_a_result_of_the_first_release_still_reports():
    folder = ROOT / "tests/cli/format-1"
    arguments = ["report", folder / "flowsheet.yaml", "--result", folder / "result.json"]
    assert run(*arguments, "-o", "page.html")[0] == 0
    assert "Idle: E2." in words()  # the stored local optimum, and not the best design
    assert "no history of a search" in run(*arguments, "-o", "one.svg", "--figure", "history")[2]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("E1", "E9", "the flowsheet's exchangers do not include E1"),
        ("min_approach: 1\n", "units: SI-K\n", "it is in SI units, and the flowsheet in SI-K units"),
        ("t_in: 150", "t_in: 151", "segments.H1 from in to E1.t is 150 in it, but 151 by the flowsheet"),
        ("H1: {fcp: 10", "H1: {fcp: 11", "flow is 10 in it, but 11 by the flowsheet"),
        ("E1 -> cooler", "cooler -> E1", "H1 takes another route in it"),
        ("t_out: 130", "t_out: 131", "it breaks C1.t_out = 131 °C"),
        ("u: 0.5", "u: 0.51", "exchangers.E1.area is"),
        ("u: 0.5", "u: 0.5, area: {max: 5}", "it breaks the maximum of E1.area"),
        ("price: 80", "price: 81", "utilities.steam.cost is"),
        ("coefficient: 1000", "coefficient: 1001", "exchangers.E1.cost is"),
        ("min_approach: 1\n", "min_approach: 60\n", "it breaks the 60 K approach of E1"),
        ("min_approach: 1\n", "scenarios: {summer: {}}\n", "its scenarios do not include summer"),
    ],
)
def test_a_design_for_other_inputs_is_refused(old, new, cause):
    result = store(eros.optimize(write()))
    assert cause in refusal(result, write(changed(old, new)))


def test_a_design_for_other_scenarios_is_refused():
    weights = {"scenarios.normal.weight": 0.67, "scenarios.no_H2.weight": 0.215}
    assert "but" in refusal(design_of(OUTAGES), OUTAGES, settings=weights)


def test_a_design_for_tighter_limits_is_flagged_and_loses_its_certificate():
    result = eros.optimize(write(), settings={"E1.area.max": 20}).to_dict() | {"verdict": "global", "lower_bound": 6e4}
    written = eros.write_report("plant.yaml", "page.html", result=store(result))
    assert [finding.code for finding in written.findings] == ["result-differs"]
    assert "made with other limits: it and the flowsheet differ on E1.area.max" in words()
    assert "Verdict" not in words()


def test_a_proof_is_shown_for_its_own_inputs_alone():
    """A limit that does not bind leaves the design as it is, so only the digest can tell."""
    limit = {"E1.area.max": 500}
    proof = eros.certify(write(), settings=limit).to_dict()
    written = eros.write_report("plant.yaml", "page.html", result=store(proof), settings=limit)
    assert (written.findings, "Verdict global" in words()) == ([], True)
    assert eros.write_report("plant.yaml", "page.html", result=written, settings=limit).findings == []
    os.remove("page.html")
    assert "its proof was made with other inputs" in refusal(store(proof))
    for edit, cause in (
        ({"lower_bound": 1e6}, "is above the cost"),
        ({"lower_bound": 1.0}, "its `gap` is not"),
        ({"lower_bound": None}, "has no `lower_bound`"),
    ):
        assert cause in refusal(store(proof | edit), settings=limit)
    older = eros.write_report("plant.yaml", "page.html", result=store(proof | {"inputs_digest": None}))
    assert [finding.code for finding in older.findings] == ["unchecked"]


def test_a_proof_that_there_is_no_design_is_checked_too():
    impossible = {"C1.t_out": 250}
    proof = store(eros.certify(write(), settings=impossible))
    assert "its proof was made with other inputs" in refusal(proof)
    written = eros.write_report("plant.yaml", "page.html", result=proof, settings=impossible)
    assert (written.status, "unchecked" in [finding.code for finding in written.findings]) == ("infeasible", False)


def test_a_sensitivity_knows_its_inputs_again():
    def codes(data, **settings):
        written = eros.write_report("plant.yaml", "page.html", result=store(data), settings=settings)
        return {finding.code for finding in written.findings}

    data = eros.sensitivity(write(UNCERTAIN), parameters=["H1.t_in"]).to_dict()
    assert not codes(data) & {"result-differs", "unchecked"}
    assert "unchecked" in codes(data | {"inputs_digest": None})
    assert "result-differs" in codes(data, **{"E1.area.max": 500})
    write(UNCERTAIN.replace("minus: 50", "minus: 20"))
    assert "result-differs" in codes(data)


def test_an_edited_number_is_refused():
    data = eros.optimize(write()).to_dict()
    data["cost"]["total"] = 1000
    assert "cost.total is 1000 in it" in refusal(store(data))


def test_one_design_at_a_time():
    result = eros.optimize(write())
    with pytest.raises(eros.InvalidInput, match="A report shows one design"):
        eros.write_report("plant.yaml", "page.html", result=[result, result])


def test_a_stored_failure_gives_its_reason_and_is_marked_as_unchecked():
    result = store(eros.optimize(write(), settings={"C1.t_out": 250}))
    assert run("report", "plant.yaml", "--result", result, "-o", "page.html")[0] == 1
    assert "cannot be checked against the flowsheet" in words()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "The file is empty."),
        ('{"status": "solved",\n"cost"', "result.json:2: This is not valid JSON"),
        ("[1]", "This is not a result"),
        ('{"status": "solved", "degrees_of_freedom": 1}', "This is no result of optimize, simulate"),
        ('{"status": "invalid", "findings": []}', "The run that wrote this ended in an error."),
        ('{"eros": 2, "status": "solved", "cost": {}}', "this eros reads up to format 1"),
        ('{"status": "solved", "cost": {"total": NaN}}', "it holds NaN"),
        ('{"status": "solved", "cost": {}, "gap": "nan"}', "`gap` has the wrong kind of value"),
        ('{"status": "solved", "cost": {}}', "`exchangers` is missing"),
    ],
)
def test_what_is_no_result_gets_a_message(text, message):
    Path("result.json").write_text(text)
    code, _, errors = run("report", write(), "--result", "result.json", "-o", "page.html")
    assert code == 2
    assert message in errors


def damage(data, draw):
    """The JSON with one value, at any depth, left out or replaced by one of another kind."""
    holder = data = copy.deepcopy(data)
    while True:
        key = draw.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and draw.random() < 0.8):
            break
        holder = holder[key]
    if draw.random() < 0.2:
        del holder[key]
    else:
        holder[key] = draw.choice([None, "text", "nan", -1, 0, 1e99, True, [], {}, [[]], {"a": None}])
    return data


@pytest.mark.parametrize("kind", ["optimize", "targets", "sweep", "flexibility", "reliability"])
def test_damage_anywhere_never_crashes(kind, rounds=20):
    options = {"sweep": {"vary": {"C1.t_out": [120, 130, 250]}}, "reliability": {"samples": 50}}.get(kind, {})
    data = getattr(eros, kind)(write(SPLIT if kind == "optimize" else UNCERTAIN), **options).to_dict()
    draw, refused = random.Random(1), 0
    for _ in range(rounds):
        try:
            eros.write_report("plant.yaml", "page.html", result=store(damage(data, draw)))
        except eros.InvalidInput:
            refused += 1
    assert refused > rounds / 4


def test_a_sweep_with_a_case_that_has_no_design():
    sweep = store(eros.sweep(write(), vary={"C1.t_out": [120, 130, 250]}))
    assert run("report", "plant.yaml", "--result", sweep, "-o", "page.html")[0] == 0
    assert all(part in words() for part in ("2 solved and 1 infeasible", "C1.t_out (°C)", "Case 3: No design"))
    assert run("report", "plant.yaml", "--result", sweep, "-o", "one.svg", "--figure", "sweep")[0] == 0
    os.remove("page.html")
    assert "the cost of steam is" in refusal(sweep, settings={"steam.price": 90})
    assert "the heat gained by H1 is -1000 in it, but -1100" in refusal(sweep, settings={"H1.fcp": 11})
    assert "the cost of E1 is" in refusal(sweep, settings={"cost.exponent": 0.9})
    assert "do not include E1" in refusal(sweep, write(changed("E1", "E9")))


def test_a_design_with_its_studies():
    """Grossmann and Floudas give this network a flexibility index of 0.5."""
    reliability = eros.reliability(FOUR_INLETS, samples=400)
    results = [design_of(FOUR_INLETS), eros.flexibility(FOUR_INLETS), reliability, eros.targets(FOUR_INLETS)]
    eros.write_report(FOUR_INLETS, "page.html", result=results)
    answer = words().partition("What binds")[0]
    assert "Flexibility index 0.5 " in answer
    assert f"Operable {reliability.counts.operable / 4:.1f} %" in answer
    eros.write_report(FOUR_INLETS, "one.svg", result=results, figure="causes")
    assert all(
        f"{cause.cause} {cause.samples / 4:.1f} % ({cause.samples})" in words("one.svg") for cause in reliability.causes
    )


def test_studies_of_another_flowsheet_are_refused():
    flexibility, reliability = eros.flexibility(write(UNCERTAIN)), eros.reliability("plant.yaml", samples=100)
    targets = eros.targets("plant.yaml", streams_only=True)
    assert "H1.t_in is 150 in it, but 160" in refusal(flexibility, settings={"H1.t_in": 160})
    assert "cold_utility is 0 in it, but 100" in refusal(targets, settings={"H1.t_in": 160})
    assert "heater" in refusal(reliability, write(UNCERTAIN.replace("heater:", "H:").replace("> heater", "> H")))
    assert "no `uncertainty`" in refusal(reliability, write(MATCH))


@pytest.mark.parametrize(
    ("kind", "options"),
    [("sweep", {"vary": {"steam.price": [1, 2]}}), ("flexibility", {}), ("reliability", {"samples": 50})],
)
def test_a_study_knows_its_inputs_again(kind, options):
    def codes(data, text):
        return {one.code for one in eros.write_report(write(text), "page.html", result=store(data)).findings}

    data = getattr(eros, kind)(write(UNCERTAIN), **options).to_dict()
    retyped = "# A comment\n" + UNCERTAIN.replace("u: 0.5, duty: 600", "duty: 600.0, u: 0.50")
    assert not codes(data, retyped) & {"result-differs", "unchecked"}
    assert "unchecked" in codes({key: data[key] for key in data.keys() - {"inputs_digest"}}, UNCERTAIN)
    assert "result-differs" in codes(data, UNCERTAIN.replace("u: 0.5", "u: 0.4"))
    assert words().count("was made with other inputs") == 2  # at the top, and beside its numbers


def test_the_figure_of_a_study_with_other_inputs_says_so():
    study = eros.reliability(write(UNCERTAIN), samples=50)
    eros.write_report("plant.yaml", "one.svg", result=study, figure="causes", settings={"E1.u": 0.4})
    assert "was made with other inputs" in words("one.svg")
