from math import log

import pytest
import yaml

import eros
from eros.report.results import Cost, Result
from eros.synthesis.candidates import Candidate, Search, optimised
from eros.synthesis.retrofit.trials import Brief
from eros.synthesis.rules import Rules
from tests.reference.checker import check
from tests.synthesis.samples import each_insertion, random_plant, saved

# All the heat of H can go to C, 50 K apart, in 1,000 / (0.5 × 50) = 40 m².
UNMATCHED = yaml.safe_load("""
min_approach: 10
cost: {fixed: 10000, coefficient: 500, factor: 0.2}
streams:
  H: {fcp: 10, t_in: 200, t_out: 100, htc: 1, route: cooler}
  C: {fcp: 10, t_in: 50, t_out: 150, htc: 1, route: heater}
utilities:
  steam: {t_in: 220, htc: 1, price: 100}
  water: {t_in: 20, t_out: 30, htc: 1, price: 10}
exchangers:
  cooler: {hot: H, cold: water, existing_area: 30}
  heater: {hot: steam, cold: C, existing_area: 30}
""")
IN_SERIES = UNMATCHED | {"synthesis": {"splits": False}}


def retrofit(folder, sheet, **options):
    """The outcome, whose file has been checked by the reference and optimised again."""
    found = eros.synthesize(saved(folder, sheet), output=folder / "new.yaml", **options)
    written = yaml.safe_load((folder / "new.yaml").read_text(encoding="utf-8"))
    assert "scenarios" in sheet or check(written, found.to_dict())[0] == []
    assert eros.optimize(folder / "new.yaml").cost.total <= found.cost.total * (1 + 1e-6)
    return found, written


def test_the_payback_of_one_match(tmp_path):
    found, _ = retrofit(tmp_path, UNMATCHED, max_new=1)
    investment, saving, whole = 10000 + 500 * 40, 1000 * (100 + 10), found.retrofit
    assert (whole.baseline, whole.baseline_cost.total) == ("as_it_stands", pytest.approx(saving))
    assert whole[2:6] == pytest.approx((investment, saving, saving - 0.2 * investment, investment / saving))
    (change,) = whole.changes
    assert change[:4] == ("new1", "new", "H", "C")
    assert change[4:8] == pytest.approx((40, investment, saving, investment / saving))


def test_an_enlargement_does_not_count_as_new(tmp_path):
    settings = {"H.route": "E -> cooler", "C.route": "E -> heater"}
    settings["exchangers.E"] = {"hot": "H", "cold": "C", "existing_area": 10}
    sheet = UNMATCHED | {"exchangers": UNMATCHED["exchangers"] | {"E": settings.pop("exchangers.E")}}
    (change,) = retrofit(tmp_path, sheet, max_new=0, settings=settings)[0].retrofit.changes
    # With 10 m², NTU = 0.5, so the effectiveness is 1/3 and 500 kW pass.
    assert change[:2] == ("E", "enlarged")
    assert change[4:7] == pytest.approx((30, 10000 + 500 * 30, 500 * 110))


def test_a_plant_that_must_buy_area_is_compared_with_its_optimum(tmp_path):
    whole = retrofit(tmp_path, IN_SERIES, max_new=1, settings={"heater.existing_area": 5})[0].retrofit
    enlargement = 10000 + 500 * (1000 * 2 * log(170 / 70) / 100 - 5)
    assert (whole.baseline, whole.baseline_cost.capital) == ("optimum", pytest.approx(0.2 * enlargement))
    assert whole.investment == pytest.approx(30000 - enlargement)


def test_a_stream_that_is_new_gets_its_exchanger(tmp_path):
    streams = UNMATCHED["streams"] | {"wash": {"fcp": 2, "t_in": 30, "t_out": 60, "htc": 1}}
    found, _ = retrofit(tmp_path, IN_SERIES | {"streams": streams}, max_new=1)
    (change,) = found.retrofit.changes
    assert (found.retrofit.baseline, change.hot, change.cold, change.needed) == ("none", "H", "wash", True)


def test_two_matches_that_only_pay_together(tmp_path):
    """Neither H nor C has a utility, so X can only take heat from H if C gets it from Y."""
    sheet = UNMATCHED | {"synthesis": {"forbid": [["Y", "X"]], "splits": False}}
    sheet["streams"] = {
        "H": {"fcp": 10, "t_in": 210, "t_out": 170, "htc": 1, "route": "E"},
        "C": {"fcp": 10, "t_in": 40, "t_out": 80, "htc": 1, "route": "E"},
        "Y": {"fcp": 10, "t_in": 130, "t_out": 90, "htc": 1, "route": "cooler"},
        "X": {"fcp": 10, "t_in": 120, "t_out": 160, "htc": 1, "route": "heater"},
    }
    pairs = {"E": ("H", "C"), "cooler": ("Y", "water"), "heater": ("steam", "X")}
    sheet["exchangers"] = {name: {"hot": hot, "cold": cold, "existing_area": 30} for name, (hot, cold) in pairs.items()}
    assert retrofit(tmp_path, sheet, max_new=1)[0].retrofit.changes == []
    found, _ = retrofit(tmp_path, sheet, max_new=2)
    assert {change[2:4] for change in found.retrofit.changes} == {("H", "X"), ("Y", "C")}
    assert found.cost.total == pytest.approx(2 * 0.2 * (10000 + 500 * 400 / (0.5 * 50)))


@pytest.mark.parametrize(
    ("rules", "settings", "pairs"),
    [
        ({"forbid": [["H", "C"]]}, {}, 0),
        ({"require": [["H", "C"]]}, {"cost.fixed": 1e7}, 1),
        ({"max_units": 1}, {"cost.fixed": 1e7}, 1),
    ],
)
def test_the_rules_hold(tmp_path, rules, settings, pairs):
    found, _ = retrofit(tmp_path, UNMATCHED | {"synthesis": rules | {"splits": False}}, max_new=1, settings=settings)
    in_service = [(row.hot, row.cold) for row in found.exchangers.values() if row.duty]
    assert in_service.count(("H", "C")) == pairs and len(in_service) <= rules.get("max_units", 9)


def test_scenarios_share_the_new_exchanger(tmp_path):
    scenarios = {"normal": {"weight": 0.75}, "outage": {"without": ["H"]}}
    found, written = retrofit(tmp_path, IN_SERIES | {"scenarios": scenarios}, max_new=1)
    assert (found.retrofit.investment, found.retrofit.saving) == pytest.approx((30000, 0.75 * 110000))
    assert written["scenarios"]["outage"]["without"] == ["H"]


def test_it_finds_what_exhaustive_insertion_finds_on_any_number_of_processes(tmp_path):
    sheet = random_plant(1, matches=1) | {"synthesis": {"splits": False}}
    best = min(optimised(each, "plant", Search("auto", 0.13, True)).design.cost for each in each_insertion(sheet, "X"))
    found, _ = retrofit(tmp_path, sheet, max_new=1)
    assert found.cost.total <= best * (1 + 1e-5) < found.retrofit.baseline_cost.total
    assert (
        eros.synthesize(tmp_path / "plant.yaml", max_new=1, jobs=2).designs[0].flowsheet == found.designs[0].flowsheet
    )


def test_no_split_is_bought_that_saves_nothing():
    """Around a cooler that ends up idle, a branch does as well as a place in series."""
    plain, split = (
        Candidate(
            {"exchangers": {"new1": {}}, "splitters": splitters}, Result("solved", "SI", cost=Cost(cost, 0, cost))
        )
        for splitters, cost in (({}, 1000.0), ({"S1": {}}, 999.9999))
    )
    brief = Brief("plant.yaml", Rules(), frozenset(), 1, 0.0)
    assert brief.rank(plain) < brief.rank(split)
