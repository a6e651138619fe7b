"""A first design, with no guess from the user."""

import random

import pytest
import yaml

import eros
from eros.equations.problem import whole
from eros.procedure.diagnose import diagnose
from eros.report.design import design_result
from eros.solve.debrosse import find_by_holding
from eros.solve.effort import Effort
from eros.solve.feasible import Finder
from eros.solve.verify import verify
from eros.solve.windows import Windows
from tests.equations.known import known_design
from tests.reference.checker import check
from tests.reference.generator import generate
from tests.reference.network import load
from tests.reference.odd import odd_case
from tests.sheets import FLOWSHEETS, METHODS, model_of, small, write

# Constraints on areas, recycles whose feed may vanish, and rated exchangers that a search is tempted to drain.
HARD = [321, 562, 729, 799, 928, 1062, 1211, 1270, 1586, 1836]


def faults(sheet, model, point):
    return check(sheet, design_result(model, verify(model, point), "solved", [], {}).to_dict())[0]


def first_design(folder, sheet, by_holding=False):
    model = model_of(write(folder, sheet))
    finder = Finder(Windows(model), diagnose(model).procedure, Effort(), random.Random(0))
    return model, finder.find(list(model.start), by_holding).point


@pytest.mark.parametrize("seed", [*range(100, 160), *HARD])
def test_an_odd_network(tmp_path, seed):
    sheet = odd_case(seed).sheet
    assert faults(sheet, *first_design(tmp_path, sheet, by_holding=seed % 2)) == []


@pytest.mark.parametrize(("matches", "seed"), [(8, 0), (8, 1), (16, 2), (16, 3), (45, 4)])
def test_a_tight_network(tmp_path, matches, seed):
    sheet = generate(matches, seed, phases=True, tight=True)
    assert faults(sheet, *first_design(tmp_path, sheet)) == []


@pytest.mark.parametrize("name", ["shah-fig-2", "shah-fig-11"])
def test_debrosse_and_westerberg_alone(name):
    model = model_of(path := FLOWSHEETS / f"{name}.yaml")
    assert faults(load(path), model, find_by_holding(whole(model), list(model.start), frozenset(), Effort(), 50)) == []


@pytest.mark.parametrize("method", METHODS)
def test_a_branch_runs_dry_to_escape_its_spec(tmp_path, method):
    text = small(
        {"A": "fcp: 5, t_in: 50, t_out: 100, route: [S -> E -> M, S -> F -> M]"},
        {"E": "hot: steam, cold: A, cold_out: 300", "F": "hot: steam, cold: A"},
        "splitters: [S]\nmixers: [M]",
    )
    result = eros.optimize(write(tmp_path, text), method=method)
    assert check(yaml.safe_load(text), result.to_dict())[0] == []
    assert (result.exchangers["E"].cold_flow, result.exchangers["F"].duty) == (0, pytest.approx(250))


@pytest.mark.parametrize("seed", range(20))
def test_verification_prices_a_known_design_and_rejects_a_spoilt_one(tmp_path, seed):
    case, model, point = known_design(tmp_path, seed, fully_specified=True)
    design = verify(model, point)
    assert (design.is_valid, design.capital + design.operating) == (True, pytest.approx(case.cost))
    busiest = max((unit.duty for unit in model.units.values()), key=point.__getitem__)
    point[busiest] *= 1.001
    assert not verify(model, point).is_valid


def test_a_large_network_is_repaired_where_it_is_broken(tmp_path):
    model, point = first_design(tmp_path, sheet := generate(150, 1))
    finder = Finder(Windows(model), diagnose(model).procedure, Effort(), random.Random(0))
    duties = [unit.duty for unit in model.units.values() if unit.duty in finder.procedure.decisions]
    point[duties[-1]] = 5 * model.scales[duties[-1]]
    finder.procedure.solve(point)
    assert finder.accepted(point) is None
    windows, around = [], finder.windows.around
    finder.windows.around = lambda *arguments: windows.append(around(*arguments)) or windows[-1]
    assert faults(sheet, model, finder.repair(point, frozenset()).point) == []
    assert set(model.variables[duties[-1]].streams) <= set(windows[0])
