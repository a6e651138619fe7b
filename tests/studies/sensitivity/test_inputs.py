"""Every kind of path, against the closed form; and the paths that are refused."""

from math import log

import pytest

import eros
from tests.studies.sensitivity.samples import MATCH, best, edited, slopes, study

BY_U = slopes(lambda u: best(u=u), 0.5)
CASES = {
    "H1.t_in": (150, slopes(lambda t: best(t_in=t), 150)),
    "steam.price": (80, slopes(lambda price: best(steam=price), 80)),
    "E1.u": (0.5, BY_U),
    "H1.htc": (1, [slope / 4 for slope in BY_U]),
    "E1.fouling": (0, [-slope / 4 for slope in BY_U]),
    "cost.coefficient": (1000, slopes(lambda c: best(coefficient=c), 1000)),
    "E1.cost.coefficient": (1000, slopes(lambda c: best(coefficient=c), 1000)),
    "cost.factor": (1, slopes(lambda factor: best(coefficient=1000 * factor), 1)),
    "E1.cost.fixed": (0, [1, 0, 0]),
    "cost.fixed": (0, [3, 0, 0]),
    "E1.existing_area": (0, [-1000, 0, 0]),
    "H1.flow_price": (0, [5, 0, 0]),
    "H1.t_out": (50, [-200, 0, 0]),
    "H1.dt_contribution": (0.5, [0, 0, 0]),
    "hours_per_year": (8000, [0, 0, 0]),
}


def test_stated_inputs_and_defaults(tmp_path):
    result = study(tmp_path, *CASES)
    assert (result.status, result.optimum.cost) == ("solved", pytest.approx(best()[0]))
    for path, (value, expected) in CASES.items():
        one = result.parameters[path]
        assert (one.value, [one.cost, *one.exchangers["E1"]]) == (value, pytest.approx(expected, 1e-4, 1e-6)), path
    assert result.parameters["E1.fouling"].down is None
    assert result.parameters["E1.fouling"].notes == []


def test_a_flow_and_its_cp_act_alike(tmp_path):
    found = study(tmp_path, "H1.FLOW", "streams.H1.cp").parameters
    assert 5 * found["H1.flow"].cost == pytest.approx(2 * found["H1.cp"].cost, rel=1e-4)


def test_the_exponent_acts_on_the_true_law(tmp_path):
    area = best()[2]
    assert study(tmp_path, "cost.exponent").parameters["cost.exponent"].cost == pytest.approx(
        1000 * area * log(area), rel=1e-5
    )


def test_derivatives_are_in_the_units_of_the_file(tmp_path):
    sheet = edited({"utilities.steam.price": "10 /MWh", "streams.H1.t_in": "423.15 K"})
    found = study(tmp_path, "steam.price", "hours_per_year", "H1.t_in", sheet=sheet).parameters
    assert (found["steam.price"].value, found["steam.price"].unit) == (pytest.approx(80), "per kW and year")
    assert found["steam.price"].cost == pytest.approx(CASES["steam.price"][1][0], rel=1e-5)
    assert found["hours_per_year"].cost == pytest.approx(found["steam.price"].cost / 100, rel=1e-5)
    assert found["H1.t_in"].cost == pytest.approx(CASES["H1.t_in"][1][0], rel=1e-5)


def test_all_inputs_are_ranked_by_a_typical_change_or_their_uncertainty(tmp_path):
    found = study(
        tmp_path, sheet=MATCH | {"uncertainty": {"E1.fouling": {"plus": 1}, "H1.htc": {"sd": 0.02}}}
    ).parameters
    assert {"min_approach", "C1.fcp", "water.t_out", "heater_cost.coefficient"} <= set(found)
    sizes = [one.effect.size for one in found.values()]
    assert sizes == pytest.approx(sorted(sizes, reverse=True))
    assert next(iter(found)) == "E1.fouling"
    assert found["E1.fouling"].effect == (0, 1, 0, pytest.approx(-BY_U[0] / 4, rel=1e-5), "uncertainty")
    assert [found[path].effect.plus for path in ("H1.htc", "H1.t_in", "steam.price")] == [0.02, 5, 8]


@pytest.mark.parametrize("dear", ["dear", "x 2.0"])
def test_scenarios(tmp_path, dear):
    """The area is bought for the dear steam, and is then worth using in full with the cheap."""
    scenarios = {"cheap": {"weight": 0.75}, dear: {"weight": 0.25, "set": {"steam.price": 160}}}
    found = study(tmp_path, sheet=MATCH | {"scenarios": scenarios}).parameters
    cost, _, area = slopes(lambda price: best(steam=price), 100)
    for path, share in (
        ("steam.price", 0.75),
        (f"scenarios.{dear}.set.steam.price", 0.25),
        (f"scenarios.{dear}.weight", 80),
    ):
        assert (found[path].cost, found[path].equipment["E1"].area) == pytest.approx((share * cost, share * area), 1e-4)
        assert found[path].scenarios["cheap"].exchangers["E1"].area == pytest.approx(share * area, rel=1e-4)


def test_one_film_coefficient_of_a_list(tmp_path):
    stream = {"flow": 5, "curve": [[0, 0], [60, 120], [200, 400]], "htc": [3, 1], "t_in": 150, "t_out": 50}
    sheet = edited({"streams.H1": stream | {"route": "E1 -> cooler"}})
    found = study(tmp_path, "H1.htc.1", "H1.htc.2", "E1.u", sheet=sheet).parameters
    assert [found[path].cost for path in ("H1.htc.1", "H1.htc.2", "E1.u")] == pytest.approx(
        [0, BY_U[0] / 4, BY_U[0]], rel=1e-4
    )
    with pytest.raises(eros.InvalidInput, match=r"cooler.u is not stated, and has no one value: it is 0.6667 and 1.2"):
        study(tmp_path, "cooler.u", sheet=sheet)
    with pytest.raises(eros.InvalidInput, match=r"Name one number in it: H1.htc.1 or H1.htc.2"):
        study(tmp_path, "H1.htc", sheet=sheet)


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("H2.t_in", "has no input `H2.t_in`"),
        ("H1.tin", "Did you mean `t_in`"),
        ("H1", "Name one of its keys"),
        ("H1.route", "not one number"),
        ("H1.t_in.max", "Leave `.max` out"),
        ("C1.cp", "gives C1.cp no value"),
        ("E1.duty", "chosen by the optimisation"),
        ("E1.hot_flow.max", "gives E1.hot_flow.max no value"),
        ("E1.shells", "Compare the two with --model"),
        ("cost", "Name one number in it: cost.coefficient"),
        ("scenarios.summer.weight", "has no input"),
        ("uncertainty.H1.t_in.sd", "has no input"),
        ("", "is not a path"),
    ],
)
def test_refusals(tmp_path, path, words):
    with pytest.raises(eros.InvalidInput) as caught:
        study(tmp_path, path)
    assert words in str(caught.value)
    assert caught.value.findings[0].where == f"--parameter {path}"


def test_a_large_study_leaves_out_what_does_not_move(tmp_path, monkeypatch):
    monkeypatch.setattr("eros.studies.sensitivity.analysis._MOST_FIGURES", 1)
    one = study(tmp_path, "steam.t_in").parameters["steam.t_in"]
    assert list(one.exchangers) == ["heater"]
    assert (one.exchangers["heater"].duty, one.exchangers["heater"].area < 0) == (0, True)
