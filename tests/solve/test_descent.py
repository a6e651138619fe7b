"""The Complex method, SQP and the active-set loop around them."""

import random
from itertools import pairwise
from math import inf

import numpy as np
import pytest
import yaml

import eros
from eros.procedure.newton import Newton
from eros.solve.active_set import Descent
from eros.solve.complex import complex_search
from tests.reference.checker import check
from tests.reference.generator import generate
from tests.reference.odd import odd_case
from tests.sheets import FLOWSHEETS, small, write


@pytest.mark.parametrize("seed", range(5))
def test_the_complex_method_on_a_bowl_cut_by_a_bound(seed):
    seen = []

    def cost_at(x):
        seen.append((float((x[0] - 2) ** 2 + 3 * (x[1] + x[0] - 1.5) ** 2), *x))
        return seen[-1][0]

    start = np.array([0.2, -0.5])
    box = np.array([0.0, -1.0]), np.array([1.0, 1.0])
    for radius in (0.5, 0.1):  # a complex can go flat against a bound, so the active-set loop restarts it too
        complex_search(cost_at, start, cost_at(start), *box, radius, 1e-13, random.Random(seed), bool)
        start = np.array(min(seen)[1:])
    assert min(seen) == pytest.approx((1, 1, 0.5), abs=1e-4)


def test_newton_solves_a_loop_again_without_new_derivatives():
    newton, at, taken = Newton(), [], []

    def solve(radius, start):
        def errors(x):
            at[:] = x
            return np.array([x @ x - radius**2, x[0] - x[1]])

        def jacobian():
            taken.append(radius)
            return np.array([[2 * at[0], 2 * at[1]], [1, -1]])

        assert newton.solve(errors, jacobian, np.array(start))
        return list(at)

    assert solve(2.0, [3.0, 0.5]) == pytest.approx([2**0.5] * 2)
    assert solve(2.02, at) == pytest.approx([2.02 / 2**0.5] * 2)
    assert 2.02 not in taken


@pytest.mark.parametrize("method", ["complex", "sqp"])
@pytest.mark.parametrize(("approach", "gap", "active"), [(5, 24, []), (40, 40, ["hot_end", "cold_end"])])
def test_a_limit_is_held_only_where_it_binds(tmp_path, method, approach, gap, active):
    # With equal flows the gap is g = 120 − Q/10, and 240 × Q/(0.5 g) − 100 Q is least at g = √(240 × 120 / 50) = 24.
    streams = {"H": "fcp: 10, t_in: 150, route: E", "C": "fcp: 10, t_in: 30, t_out: 200, route: E -> heater"}
    exchangers = {
        "E": "hot: H, cold: C, cost: {coefficient: 240, exponent: 1}",
        "heater": "hot: steam, cold: C, cost: {coefficient: 0}",
    }
    result = eros.optimize(write(tmp_path, small(streams, exchangers, approach=approach)), method=method)
    assert result.exchangers["E"].approach == pytest.approx(gap, rel=1e-4)
    assert result.active == [f"E.approach.{end}" for end in active]


def test_every_point_that_a_descent_keeps_is_feasible_and_cheaper(monkeypatch):
    kept, offer = {}, Descent.offer

    def watched(descent, point):
        cost = offer(descent, point)
        assert descent.problem.violations(descent.best, descent.off) == []
        kept.setdefault(descent, []).append(descent.cost)
        return cost

    monkeypatch.setattr(Descent, "offer", watched)
    stats = eros.optimize(FLOWSHEETS / "shah-fig-2.yaml", method="complex").stats
    assert all(later <= earlier for costs in kept.values() for earlier, later in pairwise(costs))
    assert stats["evaluations"] >= sum(map(len, kept.values())) > 0
    assert stats["rederivations"] > len(kept)


def test_a_branch_that_runs_dry_in_a_search_frees_its_temperature(tmp_path):
    """The fixed outlet of E2 lapses midway, so the search has more variables than it began with."""
    case = odd_case(1065)
    case.sheet["cost"]["per_zone"] = False
    result = eros.optimize(write(tmp_path, case.sheet))
    assert check(case.sheet, result.to_dict())[0] == []
    assert result.cost.total <= case.cost * (1 + 1e-6)


def test_a_start_keeps_its_own_solution_of_a_loop(tmp_path):
    """From a plain guess, the loop through the rated E3 closes with a negative duty in E4."""
    path = write(tmp_path, odd_case(2088).sheet)
    best = eros.optimize(path)
    again = eros.optimize(path, start=best, target=1e9)
    assert again.stats["feasible_point"] == "start"
    assert again.cost.total == pytest.approx(best.cost.total)


@pytest.mark.parametrize(
    ("matches", "seed", "retrofit"), [(4, 4, False), (5, 9, False), (5, 17, True), (7, 19, True), (7, 35, True)]
)
def test_sqp_goes_all_the_way_down_from_a_poor_start(tmp_path, matches, seed, retrofit):
    path = write(tmp_path, yaml.safe_dump(generate(matches, seed, retrofit=retrofit) | {"cost": {"coefficient": 250}}))
    first = eros.optimize(path, target=inf)
    found = eros.optimize(path, method="sqp", start=first)
    assert found.cost.total < 0.6 * first.cost.total
    assert eros.optimize(path, method="complex", start=found).cost.total == pytest.approx(found.cost.total, rel=1e-4)


def test_a_free_inlet_is_found_again_from_the_duties_and_flows_of_a_start(tmp_path):
    path = write(tmp_path, odd_case(33).sheet)
    best = eros.optimize(path)
    assert eros.optimize(path, method="sqp", start=best).cost.total == pytest.approx(best.cost.total, rel=1e-6)


def test_sqp_buys_no_area_for_a_start_that_needs_a_little_more(tmp_path):
    # More than the 20 m² would save at most 60,000 a year of steam, and the fixed charge alone is more than that.
    sheet = {
        "streams": {
            "H": {"fcp": 10, "t_in": 150, "route": "E"},
            "C": {"fcp": 10, "t_in": 30, "t_out": 200, "route": "E -> heater"},
        },
        "utilities": {"steam": {"t_in": 250, "price": 100}},
        "exchangers": {
            "E": {"hot": "H", "cold": "C", "u": 0.5, "existing_area": 20, "cost": {"fixed": 1e5, "coefficient": 10}},
            "heater": {"hot": "steam", "cold": "C", "u": 1},
        },
    }
    path = write(tmp_path, sheet)
    found = eros.optimize(path, method="sqp", start=eros.optimize(path), settings={"E.u": 0.499})
    assert (found.exchangers["E"].area, found.cost.capital) == pytest.approx((20, 0))
