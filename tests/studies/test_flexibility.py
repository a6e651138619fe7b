import json
from math import exp, log, sqrt

import pytest

import eros
from tests.reference.network import load
from tests.sheets import write
from tests.studies.operation.samples import FOUR_INLETS, UNCERTAIN_FLOW, one_match, side_by_side, with_heater

TEN = {"minus": 10, "plus": 10}


def codes(result):
    return [finding.code for finding in result.findings]


def test_four_inlets_has_the_published_index_and_it_is_proved():
    result = eros.flexibility(FOUR_INLETS)
    assert (result.status, result.index, result.findings) == ("solved", 0.5, [])
    assert 0.4999 < result.lower_bound <= 0.5 <= result.upper_bound < 0.5002
    assert result.critical == pytest.approx({"H1.t_in": 620, "H2.t_in": 578, "C1.t_in": 388, "C2.t_in": 318})
    assert result.limiting[:2] == ["E2.approach.cold_end", "H2.t_out.max"]


def test_a_range_that_fails_only_inside():
    """It fails where (260 F - 240)(1 / F - 1 / 2) > 20."""
    result, flow = eros.flexibility(UNCERTAIN_FLOW), (36 - sqrt(48)) / 26
    assert (result.index, result.critical["H1.fcp"]) == pytest.approx(((flow - 1) / 0.8, flow), rel=2e-5)
    assert (result.lower_bound, codes(result)) == (0, ["not-proved"])


@pytest.mark.parametrize("others", [0, 3])
def test_a_pocket_that_opens_in_the_middle_of_a_face(tmp_path, others):
    """With K = 583 - t_out.max, it fails where (K F - 240)(1 / F - 1 / 2) > 20: first at √K = √120 + √20.

    Other plants beside it come near to their own limits, which must not hide the pocket.
    """
    sheet = load(UNCERTAIN_FLOW)
    sheet["streams"]["H1"]["t_out"]["max"] = 355
    sheet["uncertainty"]["H1.t_out.max"] = {"minus": 10}
    beside = one_match({"H1.t_in": TEN, "C1.t_in": TEN, "H1.fcp": {"plus": 1}}, min_approach=39.8)
    result = eros.flexibility(write(tmp_path, side_by_side([sheet, *[beside] * others])))
    drop = (sqrt(120) + sqrt(20)) ** 2
    assert result.index == pytest.approx((355 - 583 + drop) / 10, rel=2e-4)
    assert result.critical["n0H1.fcp"] == pytest.approx(sqrt(480 / drop), abs=0.03)


def test_twenty_inputs_are_proved_without_their_million_corners(tmp_path):
    sheets = [load(FOUR_INLETS) for _ in range(5)]
    sheets[3]["uncertainty"]["C2.t_in"]["plus"] = 12
    result = eros.flexibility(write(tmp_path, side_by_side(sheets)))
    assert (result.index, result.lower_bound) == pytest.approx((20 / 46, 20 / 46), rel=2e-4)
    assert result.stats["points"] < 10_000
    assert [path for path, value in result.critical.items() if value != result.nominal[path]] == [
        "n3H2.t_in",
        "n3C2.t_in",
    ]


def test_a_limit_that_needs_all_of_many_inputs_at_their_worst(tmp_path):
    """Each heater takes 100 kW, and 10 more for each degree by which its target rises above its inlet."""
    names = [f"C{number}" for number in range(10)]
    sheet = {
        "streams": {name: {"fcp": 10, "t_in": 30, "t_out": 40, "route": f"h{name}"} for name in names},
        "utilities": {"steam": {"t_in": 200, "max_duty": 1150}},
        "exchangers": {f"h{name}": {"hot": "steam", "cold": name, "u": 1, "area": 5} for name in names},
        "uncertainty": {f"{name}.{key}": {"minus": 1, "plus": 1} for name in names for key in ("t_in", "t_out")},
    }
    result = eros.flexibility(write(tmp_path, sheet))
    assert (result.index, result.limiting[0]) == (pytest.approx(0.75, rel=1e-4), "steam.max_duty")


@pytest.mark.parametrize(
    ("exchanger", "index"),
    [
        ({"area": 20}, 1.5),
        ({"existing_area": 20}, 1.5),
        ({"existing_area": 20, "area": {"min": 19, "max": 99}}, 1.5),
        ({"area": {"max": 20}}, 1.5),
        ({"area": 20, "existing_area": 15}, 1.5),
        ({}, 5),
        ({"min_approach": 8}, 4.2),
    ],
)
def test_an_exchanger_may_use_up_to_the_area_that_it_has(tmp_path, exchanger, index):
    result = eros.flexibility(write(tmp_path, one_match({"H1.t_in": TEN}, **exchanger)))
    assert (result.index, result.lower_bound) == pytest.approx((index, index), rel=2e-4)


def test_fouling_that_cannot_fall_below_zero_does_not_end_the_index(tmp_path):
    sheet = one_match({"E1.fouling": {"minus": 1, "plus": 0.1}}, fouling=0.1, existing_area=21)
    result = eros.flexibility(write(tmp_path, sheet))
    assert (result.index, result.limiting[0]) == (pytest.approx(4, rel=1e-4), "E1.area")


def test_a_flow_that_reaches_zero_does(tmp_path):
    result = eros.flexibility(write(tmp_path, with_heater({"H1.fcp": {"minus": 4}})))
    assert (result.index, result.limiting) == (pytest.approx(2.5, rel=1e-4), ["H1.fcp"])


@pytest.mark.parametrize(
    ("exchanger", "effectiveness"),
    [
        ({"arrangement": "parallel"}, (1 - exp(-4)) / 2),
        ({"arrangement": "shell_and_tube"}, 2 / (2 + sqrt(2) * (1 + exp(-2 * sqrt(2))) / (1 - exp(-2 * sqrt(2))))),
        ({"arrangement": "shell_and_tube", "shells": 2}, 4 / (4 + sqrt(2) * (1 + exp(-sqrt(2))) / (1 - exp(-sqrt(2))))),
    ],
)
def test_other_arrangements_fail_at_their_effectiveness(tmp_path, exchanger, effectiveness):
    sheet = one_match({"H1.t_in": TEN}, existing_area=20, **exchanger)
    sheet["streams"]["H1"]["t_in"] = 190
    result = eros.flexibility(write(tmp_path, sheet))
    assert result.index == pytest.approx((160 - 70 / effectiveness) / 10, rel=1e-3)


def test_a_constraint_on_areas_that_are_not_stated_is_kept(tmp_path):
    sheet = one_match({"C1.fcp": {"plus": 1}}) | {"constraints": ["2 * E1.area <= 40"]}
    fcp = eros.flexibility(write(tmp_path, sheet)).critical["C1.fcp"]
    assert 70 * fcp * log(50 / (120 - 7 * fcp)) / (7 * fcp - 70) == pytest.approx(20, rel=1e-3)


def test_an_index_without_end_is_capped(tmp_path):
    result = eros.flexibility(write(tmp_path, with_heater({"H1.t_in": {"plus": 5}, "steam.price": TEN})))
    assert (result.index, result.capped, result.upper_bound, result.critical) == (1000, True, None, {})
    assert "capped" in codes(result)
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["limiting"] == []


def test_stated_inputs_that_fail_give_an_index_of_zero(tmp_path):
    result = eros.flexibility(write(tmp_path, one_match({"H1.t_in": TEN}, existing_area=13)))
    assert (result.status, result.index, result.critical) == ("infeasible", 0, {"H1.t_in": 150})
    assert result.limiting == ["E1.area", "C1.t_out"]


def test_a_design_without_margin_says_so(tmp_path):
    result = eros.flexibility(write(tmp_path, one_match({"H1.t_in": TEN}, existing_area=14)))
    assert (result.status, result.index, codes(result)) == ("solved", pytest.approx(0, abs=1e-5), ["no-margin"])


def test_what_the_index_leaves_aside_is_noted(tmp_path):
    sheet = one_match({"H1.t_in": TEN, "C1.fcp": {"sd": 1}, "H1": {"availability": 0.5}}, area=20)
    result = eros.flexibility(write(tmp_path, sheet | {"scenarios": {"cold": {"set": {"H1.t_in": 140}}}}))
    assert (result.index, list(result.critical)) == (pytest.approx(1.5, rel=1e-4), ["H1.t_in"])
    assert codes(result) == ["unused"] * 3


@pytest.mark.parametrize("uncertainty", [{}, {"H1": {"availability": 0.9}}, {"H1.t_in": {"sd": 1}}])
def test_an_index_needs_a_range(tmp_path, uncertainty):
    with pytest.raises(eros.InvalidInput) as raised:
        eros.flexibility(write(tmp_path, one_match(uncertainty)))
    assert codes(raised.value) == ["no-uncertainty"]


def test_the_index_does_not_depend_on_the_workers():
    alone, shared = (eros.flexibility(UNCERTAIN_FLOW, jobs=jobs).to_dict() | {"stats": 0} for jobs in (1, 2))
    assert alone == shared
