import pytest

import eros
from eros.equations.problem import variables_by_stream, whole, window
from eros.equations.relations import Balance, Product
from tests.equations.known import known_design
from tests.reference.generator import generate
from tests.sheets import model_of, said, small, write


@pytest.mark.parametrize("fully_specified", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_a_known_design_meets_every_equation_and_limit(tmp_path, seed, fully_specified):
    _, model, point = known_design(tmp_path, seed, fully_specified)
    assert [e.name for e in model.equations if not abs(e.residual(point)) < 1e-8 * e.scale] == []
    assert whole(model).violations(point, model.switched_off(point)) == []


@pytest.mark.parametrize("seed", range(5))
def test_each_match_and_each_extra_branch_is_one_degree_of_freedom(tmp_path, seed):
    sheet = generate(12, seed, phases=True)
    branches = sum(len(s["route"]) - 1 for s in sheet["streams"].values() if isinstance(s["route"], list))
    assert eros.check(write(tmp_path, sheet)).degrees_of_freedom == 12 + branches


def test_a_window_has_every_equation_of_its_unknowns(tmp_path):
    model = model_of(write(tmp_path, generate(12, 0)))
    part = window(model, ["H1", "C1", "C2"], variables_by_stream(model))
    assert 0 < len(part.unknowns) < len(whole(model).unknowns)
    assert list(part.equations) == [e for e in model.equations if set(e.variables) & set(part.unknowns)]


@pytest.mark.parametrize("target", range(5))
def test_a_balance_is_solved_for_any_of_its_variables(target):
    balance = Balance("", 1.0, ((0, 2.0),), (Product(((1, 1.0), (2, -3.0)), ((3, 1.0), (4, -1.0)), 1e-9),))
    point = [6.0, 7.0, 1.0, 2.0, 5.0]  # 2 × 6 + (7 − 3) × (2 − 5) = 0
    assert balance.solver(target)([99.0 if v == target else x for v, x in enumerate(point)]) == point[target]
    assert balance.gradient(point)[target] == [2, -3, 9, 4, -4][target]


def test_a_stream_that_leaves_as_it_came_but_for_rounding(tmp_path):
    text = small({"A": "fcp: 5, t_in: 50, t_out: 49.99999999999999, route: F"}, {"F": "hot: steam, cold: A"})
    result = eros.optimize(write(tmp_path, text))
    assert (result.status, result.exchangers["F"].duty) == ("solved", 0)


def test_a_stream_with_no_way_out(tmp_path):
    text = small(
        {"A": "fcp: 5, t_in: 50, route: [M -> F -> S, S -> M]"},
        {"F": "hot: steam, cold: A, duty: 100"},
        "splitters: {S: {fractions: {M: 1}}}\nmixers: [M]",
    )
    with pytest.raises(eros.InvalidInput) as raised:
        eros.check(write(tmp_path, text))
    message = "A cannot get from its inlet to its outlet: the specs shut every way."
    assert said(raised.value.findings) == [(3, message, "Change a fraction or a flow on its route.")]


def test_a_unit_may_have_a_name_that_the_model_also_uses(tmp_path):
    text = small({"A": "fcp: 5, t_in: 50, route: [flow -> S, S -> flow]"}, {}, "splitters: [S]\nmixers: [flow]")
    assert eros.check(write(tmp_path, text)).degrees_of_freedom == 1
