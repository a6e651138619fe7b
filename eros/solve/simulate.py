"""Solving a flowsheet that has no freedom left."""

import random

from eros.equations.exchangers import SMALLEST_FLOW
from eros.equations.relations import Point
from eros.procedure.derive import derive, generic_point
from eros.procedure.diagnose import Diagnosis
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.effort import Design, Effort
from eros.solve.feasible import Finder, NotFound
from eros.solve.proof import Proof
from eros.solve.purchases import checked
from eros.solve.windows import Windows

_STARTS = 6


def solve_equations(diagnosis: Diagnosis, effort: Effort) -> Point | Proof | NotFound:
    """The solution, even if it breaks a limit. Where a loop has several, one that keeps the limits is preferred."""
    model, procedure = diagnosis.model, diagnosis.procedure
    looped = procedure.moved_by()
    rated = [unit for unit in model.units.values() if unit.is_rated and not unit.is_shut]
    sought = [flow for unit in rated for flow in (unit.hot.flow, unit.cold.flow) if flow is not None and flow in looped]

    def is_solution(point: Point) -> bool:
        """No flow and no duty satisfy any rating, which is not the flow that the user is asking for."""
        is_drained = any(point[flow] <= 2 * SMALLEST_FLOW * model.scales[flow] for flow in sought)
        return not is_drained and checked(model, point).is_consistent

    solution = None
    for attempt in range(_STARTS if procedure.tears else 1):
        point = generic_point(model, attempt, attempt) if attempt else list(model.start)
        effort.evaluations += 1
        if procedure.solve(point) and is_solution(point):
            if not procedure.tears or checked(model, point).is_valid:
                return point
            solution = solution or point
        if solution and attempt:
            break
    finder = Finder(Windows(model), procedure, effort, random.Random(0), explains=solution is None)
    found = finder.find(list(model.start), by_holding=False)
    if isinstance(found, Design):
        return _converged(diagnosis, finder, found.point)
    if solution is None and (nearest := finder.nearest.point) and is_solution(nearest):
        return found if checked(model, nearest).is_valid else nearest
    return solution or found


def _converged(diagnosis: Diagnosis, finder: Finder, point: Point) -> Point:
    """The point with its loops closed to full precision, where Newton's method can do that."""
    closer = list(point)
    try:
        held = [variable for variable in diagnosis.procedure.decisions if variable in diagnosis.model.specs]
        return closer if derive(finder.problem, point, held).solve(closer) and finder.accepted(closer) else point
    except NUMERICAL_FAILURES:
        return point
