"""The bound never exceeds the cost of a valid design, on random networks of every kind."""

import random
from math import inf

import pytest

import eros
from eros.bounds.contest import Contest, cost_of
from eros.bounds.formulation import formulate
from eros.bounds.refutation import Refuter
from eros.bounds.relaxation import admits
from eros.bounds.tree import Tree
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from eros.solve.effort import Effort
from eros.solve.start import read_starts
from tests.reference.checker import check
from tests.reference.odd import odd_case
from tests.reference.scenarios import check_scenarios
from tests.reference.varied import KINDS, varied
from tests.sheets import write


def bound_of(formulation, cost, boxes, tightens):
    """The cutoff is above the cost, so it cannot hide a bound that is too high."""
    relaxer = formulation.relaxer(lambda: False)
    relaxer.cutoff = cost + 0.02 * abs(cost) + 1e-6
    tree = Tree(relaxer, formulation.box, tightens=tightens)
    while tree.can_rise and tree.nodes < boxes:
        tree.step()
    return tree.bound


@pytest.mark.parametrize("seed", range(80))
def test_a_design_that_eros_never_saw_is_not_cut_off(tmp_path, seed):
    case = odd_case(seed, fully_specified=seed % 4 == 3)
    model = pose(operating_cases(read(write(tmp_path, case.sheet), {}))).whole.model
    formulation = formulate(model)
    assert not formulation.is_empty
    is_small = len(formulation.box.low) < 120
    assert bound_of(formulation, case.cost, 3 if is_small else 1, is_small) <= case.cost * (1 + 1e-6) + 1e-9
    if is_small:
        refuter = Refuter(model, Effort())
        assert not refuter.refutes(refuter.limits, 2)


@pytest.mark.parametrize("seed", range(120))
def test_a_checked_design_is_not_cut_off(tmp_path, seed):
    sheet = varied(KINDS[seed % len(KINDS)], seed, 2)
    path = write(tmp_path, sheet)
    first = eros.optimize(path, target=inf)
    if first.cost is None:
        assert first.status == "infeasible"
        return
    posed = pose(operating_cases(read(path, {})))
    contest = Contest(posed, 1e-3, Effort(), random.Random(seed))
    starts, _ = read_starts(dict(zip(posed.names, (case.model for case in posed.cases))), first.to_dict())
    point = [value for start in starts for value in start]
    contest.offer(point)
    faults, cost = (check_scenarios if "scenarios" in sheet else check)(sheet, first.to_dict())
    assert (list(faults), cost_of(contest.best)) == ([], pytest.approx(cost, rel=1e-5))
    formulation = formulate(posed.whole.model)
    assert admits(formulation, contest.best)
    if "sizing" not in sheet:
        contest.try_near(point)
        assert admits(formulation, contest.best)
    least, is_small = cost_of(contest.best), len(formulation.box.low) < 120
    assert bound_of(formulation, least, 3 if is_small else 1, is_small) <= least * (1 + 1e-6)
