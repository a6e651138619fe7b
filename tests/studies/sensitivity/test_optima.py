"""Limits, degenerate points, kinks, flat valleys and saddles, each where the answer is known."""

import json

import pytest

import eros
from tests.studies.sensitivity.samples import MATCH, best, edited, saved, slopes, study


def test_the_price_of_an_approach_that_binds_at_both_ends(tmp_path):
    result = study(tmp_path, "min_approach", settings={"E1.min_approach": 60, "E1.hot_flow.max": 9})
    assert list(result.limits) == ["E1.min_approach"]
    price = result.limits["E1.min_approach"]
    assert price.price == pytest.approx(slopes(lambda gap: best(approach=gap), 60)[0], rel=1e-5)
    assert (price.unit, price.active) == ("K", ["E1.approach.hot_end", "E1.approach.cold_end"])
    assert price.range.low.event == "leaves"
    assert price.range.low.value == pytest.approx(45)  # a tangent to 1000 − 2.4e6 / gap², which is zero at 49


def test_prices_of_a_temperature_a_cap_and_a_constraint(tmp_path):
    by_gap = slopes(lambda gap: best(approach=gap), 60)[0]
    for settings, name, expected in (
        ({"E1.hot_out.min": 90}, "E1.hot_out.min", by_gap),
        ({"E1.duty.max": 600}, "E1.duty.max", -by_gap / 10),
        ({"constraints": ["2 E1.duty <= 1200"]}, "2 E1.duty <= 1200", -by_gap / 20),
        ({"constraints": ["E1.duty == 600"]}, "E1.duty == 600", -by_gap / 10),
        ({"steam.max_duty": 200}, "steam.max_duty", (1000 - 2.4e6 / 40**2) / 10),
    ):
        limits = study(tmp_path, "steam.price", settings=settings).limits
        assert {key: one.price for key, one in limits.items()} == {name: pytest.approx(expected, rel=1e-5)}


def test_the_range_ends_where_a_limit_enters(tmp_path):
    one = study(tmp_path, "steam.price", settings={"E1.duty.max": 720}).parameters["steam.price"]
    rate = slopes(lambda price: best(steam=price), 80)[1]
    assert one.range.high[:3] == (pytest.approx(80 + (720 - best()[1]) / rate), "E1.duty.max", "enters")


def test_a_limit_that_binds_for_nothing(tmp_path):
    result = study(tmp_path, "steam.price", settings={"E1.duty.max": best()[1]})
    one, (cost, duty, _) = result.parameters["steam.price"], slopes(lambda price: best(steam=price), 80)
    assert (result.conditions.degenerate, one.one_sided, one.exchangers["E1"].duty) == (["E1.duty.max"], True, None)
    assert (one.cost, one.down.exchangers["E1"].duty, one.up.exchangers["E1"].duty) == pytest.approx(
        (cost, duty, 0), 1e-4
    )
    assert "different rates" in one.notes[0]


def test_limits_that_meet_give_one_sided_costs(tmp_path):
    result = study(tmp_path, "E1.duty.max", settings={"E1.duty.max": 600, "E1.min_approach": 60})
    one, price = result.parameters["E1.duty.max"], result.limits["E1.duty.max"]
    assert (one.cost, price.price) == (None, None)
    assert (one.down.cost, one.up.cost) == (price.down, price.up) == pytest.approx((-100 / 3, 0), rel=1e-5)


@pytest.mark.parametrize(
    ("law", "area"), [({"fixed": 50_000}, 20), ({"exponent": 0.9, "coefficient": 9000}, 20), ({}, 40)]
)
def test_an_existing_area_that_is_just_used(tmp_path, law, area):
    """Q = U A 120 / (1 + U A / 10), and each kW saves 100."""
    sheet = edited({"exchangers.E1": {"hot": "H1", "cold": "C1", "existing_area": area, "cost": law}})
    result = study(tmp_path, "E1.existing_area", sheet=sheet)
    expected = -100 * 60 / (1 + area / 20) ** 2
    assert result.parameters["E1.existing_area"].cost == pytest.approx(expected, rel=1e-5)
    assert result.limits["E1.existing_area"].price == pytest.approx(expected, rel=1e-5)


def test_a_flowsheet_with_no_freedom(tmp_path):
    result = study(tmp_path, "E1.area", settings={"E1.area": 20})
    assert (result.conditions.decisions, result.conditions.second_order) == (0, "holds")
    one = result.parameters["E1.area"]
    assert (one.cost, one.exchangers["E1"].duty) == pytest.approx((1000 - 100 * 15, 15), rel=1e-5)


def test_specs_that_repeat_each_other_cannot_change_alone(tmp_path):
    for repeated in ({"E1.duty": 600, "E1.hot_out": 90}, {"E1.hot_in": 150}):
        one = study(tmp_path, "H1.t_in", settings=repeated).parameters["H1.t_in"]
        assert (one.cost, one.down, one.up, one.range.high.event, len(one.notes)) == (None, None, None, "blocked", 2)


def test_an_idle_exchanger_stays_idle_unless_it_can_start_gently(tmp_path):
    held = study(
        tmp_path, "steam.price", settings={"cost.fixed": 10**6, "heater_cost.fixed": 0, "cooler_cost.fixed": 0}
    )
    assert (held.conditions.idle, held.parameters["steam.price"].cost) == (["E1"], pytest.approx(1000))
    # The first kW needs 1 / 60 m², and saves 100.
    ready = study(tmp_path, "steam.price", settings={"cost.coefficient": 9000})
    assert (ready.conditions.idle, ready.limits["E1.duty.min"].price) == ([], pytest.approx(50))
    assert ready.parameters["steam.price"].range.high == (
        pytest.approx(130),
        "E1.duty.min",
        "leaves",
        "E1 starts to work",
    )


def test_an_optimum_on_a_phase_boundary(tmp_path):
    """The vapour condenses with a fine film, and its liquid would cool with a very poor one."""
    phases = {"bubble": 150, "latent": 100, "cp_liquid": 2, "cp_vapor": 2}
    stream = {"flow": 5, "phases": phases, "vapor_in": 1, "t_out": 50, "route": "E1 -> cooler"}
    stream["htc"] = {"liquid": 0.05, "two_phase": 1, "vapor": 1}
    result = study(tmp_path, "H1.phases.latent", "steam.price", "H1.vapor_in", sheet=edited({"streams.H1": stream}))
    assert result.conditions.kinks == ["E1.hot_out at the bubble point of H1"]
    latent, price = result.parameters["H1.phases.latent"], result.parameters["steam.price"]
    by_duty = 1000 / (0.5 * 70)  # the last kW passes at the hot end
    assert (latent.cost, latent.exchangers["E1"].duty) == pytest.approx((5 * (by_duty - 80), 5), rel=1e-4)
    assert result.parameters["H1.vapor_in"].down.cost == pytest.approx(100 * latent.cost, rel=1e-4)
    assert (price.cost, price.exchangers["E1"].duty) == pytest.approx((500, 0))
    assert price.range.low[:3] == (pytest.approx(by_duty - 20, rel=1e-4), "E1.hot_out.bubble_point", "leaves")
    assert 80 < price.range.high.value < 1000


def test_an_outlet_on_a_phase_boundary_has_two_slopes(tmp_path):
    phases = {"bubble": 50, "dew": 60, "latent": 100, "cp_liquid": 2, "cp_vapor": 2}
    stream = {"flow": 5, "phases": phases, "t_in": 150, "t_out": 50, "htc": 1, "route": "E1 -> cooler"}
    one = study(tmp_path, "H1.t_out", sheet=edited({"streams.H1": stream})).parameters["H1.t_out"]
    assert (one.cost, one.down.cost, one.up.cost) == (None, pytest.approx(-20 * 5 * 2), pytest.approx(-20 * 5 * 10))


def _two_heaters(law):
    second = {"streams.C1.route": "E1 -> heater -> other", "exchangers.other": {"hot": "spare", "cold": "C1"}}
    return edited(second | {"utilities.spare": dict(MATCH["utilities"]["steam"]), "heater_cost": law})


def test_a_flat_valley(tmp_path):
    result = study(tmp_path, "E1.u", "spare.price", sheet=_two_heaters({"coefficient": 0}))
    assert (result.status, result.conditions.second_order) == ("solved", "flat")
    assert [finding.code for finding in result.findings] == ["flat-optimum"]
    one, expected = result.parameters["E1.u"], slopes(lambda u: best(u=u), 0.5)
    assert [one.cost, *one.exchangers["E1"]] == pytest.approx(expected, rel=1e-4)
    assert one.exchangers["heater"].duty is one.exchangers["other"].duty is None
    assert any("may end up lower" in note for note in result.parameters["spare.price"].notes)


def test_a_saddle_is_not_reported_as_solved(tmp_path):
    """Two like heaters share a boiling stream evenly, which a concave cost makes the worst choice."""
    sheet = {
        "cost": {"coefficient": 1000, "exponent": 0.6},
        "streams": {"C1": {"duty": 100, "t_in": 90, "t_out": 90, "htc": 1, "route": "A -> B"}},
        "utilities": {"steam": MATCH["utilities"]["steam"]},
        "exchangers": {name: {"hot": "steam", "cold": "C1"} for name in "AB"},
    }
    (tmp_path / "start.json").write_text(json.dumps({"exchangers": {name: {"duty": 50} for name in "AB"}}))
    result = study(tmp_path, sheet=sheet, start=tmp_path / "start.json")
    assert (result.status, result.conditions.second_order, result.findings[0].code) == (
        "failed",
        "fails",
        "second-order",
    )
    assert result.parameters["steam.price"].exchangers["A"].duty is None
    best_one = study(tmp_path, "C1.t_in", sheet=sheet)
    assert best_one.conditions.second_order == "holds"
    assert best_one.parameters["C1.t_in"].cost == pytest.approx(0.6 * best_one.design.cost.capital / 110, rel=1e-4)


def test_an_infeasible_flowsheet(tmp_path):
    result = study(tmp_path, settings={"steam.t_in": 100, "E1.duty.max": 10})
    assert (result.status, result.parameters, result.optimum) == ("infeasible", {}, None)


def test_a_start_spares_the_search(tmp_path):
    design = eros.optimize(saved(tmp_path))
    result = study(tmp_path, "steam.price", start=design)
    assert (result.design.stats, result.findings) == ({}, [])
    moved = study(tmp_path, "steam.price", start=design, settings={"steam.price": 90})
    assert (moved.optimum.cost, moved.findings[0].code) == (pytest.approx(best(steam=90)[0]), "local-optimum")
    broken = study(tmp_path, "steam.price", start=design, settings={"min_approach": 25, "E1.min_approach": 60})
    assert broken.optimum.cost == pytest.approx(best(approach=60)[0])


def test_a_start_keeps_its_free_inlet(tmp_path):
    sheet = edited({"streams.H1.t_in": {"min": 100, "max": 160}})
    result = study(tmp_path, "H1.t_in.max", sheet=sheet, start=eros.optimize(saved(tmp_path, sheet)))
    assert (result.design.stats, result.findings) == ({}, [])
    assert result.limits["H1.t_in.max"].price == pytest.approx(slopes(lambda t: best(t_in=t), 160)[0], rel=1e-5)


def test_a_feed_that_has_stopped_has_a_price(tmp_path):
    """The first of it would pass through idle exchangers, so only its price counts."""
    sheet = edited({"streams.H1.flow": {"min": 0}, "streams.H1.flow_price": 10**5, "streams.H1.t_out": "free"})
    one = study(tmp_path, "H1.flow.min", sheet=sheet | {"cost": {"fixed": 10**6}}).parameters["H1.flow.min"]
    assert one.cost == pytest.approx(10**5)
