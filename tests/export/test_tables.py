"""Each command's workbook and CSV against its JSON."""

import json
from pathlib import Path

import pytest

import eros
from eros.export import KINDS, reliability
from eros.flowsheet.measures import input_units
from eros.flowsheet.read import read
from tests.cli.running import run
from tests.export.reading import assert_same, rows_of, sheets_of, written
from tests.flowsheet.samples import MATCH, MATCH_COST, ROOT, SPLIT, changed, write

UNCERTAIN = changed("u: 0.5", "u: 0.5, area: 30", changed("price: 80", "price: 80, max_duty: 300"))
UNCERTAIN += "uncertainty: {H1.t_in: {minus: 10, plus: 10}, C1.fcp: {minus: 1, plus: 1}}\n"
SCENARIOS = MATCH + "sizing: stepped\nscenarios: {usual: {weight: 0.75}, cold: {weight: 0.25, set: {H1.t_in: 120}}}\n"


def column(rows, header):
    return [row[header] for row in rows]


def test_a_design():
    out = written("optimize", write(SPLIT))
    data, sheets = out.data, out.sheets
    assert list(sheets) == ["summary", "exchangers", "zones", "streams", "segments", "utilities", "binding"]
    assert_same(out.csv, sheets["exchangers"])
    assert [out.summary[f"{part} cost"] for part in data["cost"]] == list(data["cost"].values())
    assert (out.summary["title"], out.summary["status"]) == (data["title"], "solved")
    units = {"duty": "kW", "area": "m²", "cost": "per year", "approach": "K", "hot_flow": "kg/s"}
    units |= dict.fromkeys(("hot_in", "hot_out", "cold_in", "cold_out"), "°C")
    assert column(sheets["exchangers"], "exchanger") == list(data["exchangers"])
    for row, exchanger in zip(sheets["exchangers"], data["exchangers"].values()):
        assert {key: row[f"{key} [{unit}]"] for key, unit in units.items()} == {key: exchanger[key] for key in units}
        assert (row["cold_flow [kg/s]"], row["cold_fcp [kW/K]"]) == (None, exchanger["cold_flow"])
    zones = [zone for exchanger in data["exchangers"].values() for zone in exchanger["zones"]]
    for key, unit in {"duty": "kW", "area": "m²", "u": "kW/(m² K)", "log_mean": "K"}.items():
        assert column(sheets["zones"], f"{key} [{unit}]") == column(zones, key)
    assert [tuple(row.values())[:3] for row in sheets["streams"]] == [
        ("vapor", 1, None),
        ("oil", 5, None),
        ("feed", None, 40),
    ]
    assert sheets["streams"][2]["heat_gained [kW]"] == pytest.approx(40 * 80)
    for row, segment in zip(sheets["segments"], data["segments"], strict=True):
        stream, start, end, flow, fcp, *state = row.values()
        assert [stream, start, end, fcp if stream == "feed" else flow, *state] == list(segment.values())
    assert list(sheets["utilities"][0].values()) == ["steam", *data["utilities"]["steam"].values()]
    assert [tuple(row.values()) for row in sheets["binding"]] == list(zip(data["active"], data["binding"]))


def test_us_units_and_a_stream_that_is_only_a_duty():
    text = changed("fcp: 10, t_in: 150, t_out: 50", "duty: 1000, t_in: 150, t_out: 150, kind: hot") + "units: US\n"
    (hot, cold) = written("optimize", write(text)).sheets["streams"]
    assert (hot["flow_as_duty [Btu/h]"], hot["t_in [°F]"], cold["fcp [Btu/(h °F)]"]) == (1000, 150, 10)


def test_scenarios_pay_for_each_exchanger_once():
    out = written("optimize", write(SCENARIOS))
    cases, equipment = out.data["scenarios"], out.sheets["equipment"]
    assert_same(out.csv, out.sheets["exchangers"])
    assert [(row["scenario"], row["exchanger"], row["area [m²]"]) for row in out.sheets["exchangers"]] == [
        (case, name, row["area"]) for case in cases for name, row in cases[case]["exchangers"].items()
    ]
    assert "cost [per year]" not in out.csv[0]
    assert sum(column(equipment, "cost [per year]")) == pytest.approx(out.summary["capital cost"])
    for row, bought in zip(equipment, out.data["equipment"].values(), strict=True):
        assert [cell for header, cell in row.items() if header.startswith("piece") and cell] == bought["pieces"]
    yearly = sum(row["weight [fraction]"] * row["operating_cost [per year]"] for row in out.sheets["scenarios"])
    assert yearly == pytest.approx(out.summary["operating cost"])


def test_the_summary_of_a_certified_design():
    data = eros.optimize(write()).to_dict()
    eros.write_tables(data | {"lower_bound": 50_000.5, "gap": 0.0, "verdict": "global"}, xlsx="out.xlsx")
    lines = [tuple(row.values()) for row in sheets_of()["summary"]]
    assert ("total cost", pytest.approx(MATCH_COST), "per year") in lines
    assert {("gap", 0, "fraction"), ("verdict", "global", None)} < set(lines)
    assert ("lower bound on the total cost", 50_000.5, "per year") in lines


def test_a_stored_result_of_format_1():
    data = json.loads((ROOT / "tests/cli/format-1/result.json").read_text(encoding="utf-8"))
    eros.write_tables(data, xlsx="out.xlsx", csv=Path("out.csv"), csv_table="segments")
    assert_same(rows_of(), sheets_of()["segments"])
    assert column(sheets_of()["segments"], "t [°F]") == column(data["segments"], "t")


def test_a_sweep():
    varied = ("--vary", "C1.t_out=130,250", "--vary", "steam.price=5/MWh,10/MWh")
    out = written("sweep", write(), *varied, "--csv-table", "cases")
    cases, rows = out.sheets["cases"], out.data["rows"]
    assert_same(out.csv, cases)
    assert [tuple(case.values())[:3] for case in cases[1:3]] == [(130, 10, "solved"), (250, 5, "infeasible")]
    assert list(cases[0])[:4] == ["C1.t_out [°C]", "steam.price [/MWh]", "status", "cost.total [per year]"]
    assert column(cases, "exchangers.E1.area [m²]") == [row["exchangers"].get("E1", {}).get("area") for row in rows]
    assert [(row["C1.t_out [°C]"], row["code"]) for row in out.sheets["findings"]] == [(250, "infeasible")] * 2
    assert (out.summary["cases"], out.summary["infeasible cases"]) == (4, 2)


def test_the_plain_csv_of_a_sweep_keeps_its_bare_headers_beside_a_degree_sign():
    out = written("sweep", write(), "--vary", "C1.t_out=250")
    assert "°C" in out.csv[0]["reason"]
    assert Path("out.csv").read_bytes().startswith(b"C1.t_out,status,cost.total,cost.capital,cost.operating,reason\n")


def test_flexibility():
    out = written("flexibility", write(UNCERTAIN))
    assert_same(out.csv, out.sheets["points"])
    assert out.sheets["points"] == [
        {"point": point, "index": index, "H1.t_in [°C]": t, "C1.fcp [kW/K]": fcp, "result_status": "solved"}
        for point, index, (t, fcp) in (
            ("nominal", None, (150, 10)),
            ("critical", out.data["index"], out.data["critical"].values()),
        )
    ]
    assert out.summary["flexibility index"] == out.data["index"] > 0
    assert column(out.sheets["binding"], "limit") == out.data["limiting"]


def test_reliability():
    out = written("reliability", write(UNCERTAIN), "--samples", 50, "--csv-table", "samples")
    samples = out.sheets["samples"]
    assert_same(out.csv, samples)
    assert list(samples[0])[1:5] == ["H1.t_in [°C]", "C1.fcp [kW/K]", "status", "operating_cost [per year]"]
    assert 0 < column(samples, "status").count("operable") / 50 == out.summary["operable share"] == out.data["operable"]
    assert column(out.sheets["causes"], "share [fraction]") == column(out.data["causes"], "share") != []
    assert "note" not in out.summary


def test_a_workbook_says_that_it_has_only_the_first_samples(monkeypatch):
    monkeypatch.setattr(reliability, "SAMPLES_IN_A_WORKBOOK", 7)
    out = written("reliability", write(UNCERTAIN), "--samples", 2600)
    assert (len(out.csv), column(out.sheets["samples"], "sample")) == (2600, [1, 2, 3, 4, 5, 6, 7])
    assert out.summary["note"] == "The sheet `samples` has the first 7; --csv writes them all."


def test_targets():
    out = written("targets", write(changed("min_approach: 1", "min_approach: 40")))
    (row,) = out.sheets["targets"]
    assert_same(out.csv, [row])
    # Equal flows 20 K apart, which must be 40 K apart: each lacks 20 K × 10 kW/K.
    assert (row["hot_utility [kW]"], row["cold_utility [kW]"], row["heat_recovery [kW]"]) == (200, 200, 800)
    assert (out.summary["hot utility"], row["pinch_hot [°C]"] - row["pinch_cold [°C]"]) == (200, 40)
    assert [list(point.values()) for point in out.sheets["grand_composite"]] == out.data["grand_composite"]
    points = [[point["t [°C]"], point["heat [kW]"]] for point in out.sheets["composites"]]
    assert points == out.data["hot_composite"] + out.data["cold_composite"]


def test_targets_of_scenarios():
    out = written("targets", write(SCENARIOS), "--streams-only")
    assert {row["scenario"]: row["hot_utility [kW]"] for row in out.sheets["targets"]} == {
        "usual": 0,
        "cold": 1000 - 700,
    }
    assert out.summary["hot utility, yearly mean"] == 300 / 4


def test_a_regression():
    assert run("regress", write(), "--update", "--jobs", 1)[0] == 0
    out = written("regress", "plant.yaml", "--set", "steam.price=100")
    (case,) = out.data["cases"]
    assert_same(out.csv, out.sheets["cases"])
    assert (out.code, out.csv[0]["verdict"], out.summary["caution"]) == (1, "dearer", "NOT PASSED: see the cases.")
    assert column(out.sheets["changes"], "now") == column(case["changes"], "now")
    assert {row["path"]: row["unit"] for row in out.sheets["changes"]}["exchangers.E1.area"] == "m²"


@pytest.mark.parametrize(
    ("kind", "job", "options"),
    [
        ("result", "optimize", {}),
        ("sweep", "sweep", {"vary": {"H1.t_in": [150]}}),
        ("flexibility", "flexibility", {}),
        ("reliability", "reliability", {"samples": 5}),
        ("regression", "regress", {}),
        ("targets", "targets", {}),
    ],
)
def test_every_table_that_is_offered_can_be_written(kind, job, options):
    outcome = getattr(eros, job)(write(UNCERTAIN), **options)
    eros.write_tables(outcome, xlsx="out.xlsx")
    sheets = sheets_of()
    assert set(sheets) <= set(KINDS[kind].tables)
    for name in set(KINDS[kind].tables) - {"samples"}:
        eros.write_tables(outcome, csv="out.csv", csv_table=name)
        assert_same(rows_of(), sheets.get(name, []))


@pytest.mark.parametrize(
    ("path", "system", "unit"),
    [
        ("H1.t_out.max", "SI-K", "K"),
        ("min_approach", "US", "°F"),
        ("E1.hot_flow", "SI", "kW/K"),
        ("steam.price", "US", "per Btu/h and year"),
        ("cost.fixed", "SI", "per year"),
        ("cost.exponent", "SI", ""),
        ("scenarios.cold.set.H1.t_in", "SI", "°C"),
        ("uncertainty.H1.t_in.sd", "SI", "K"),
    ],
)
def test_the_unit_of_an_input(path, system, unit):
    source = read(write(SCENARIOS), {"units": system})
    assert input_units(source.tree, [path]) == {path: unit}
