"""The loads of several utilities at least cost: a linear program on the heat cascade."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf

import numpy as np

from eros.highs import new_highs
from eros.pinch.cascade import Array, Profile, heat_above, scale_of
from eros.pinch.problem import Offer

_NEGLIGIBLE = 1e-9  # of all the heat of the streams
_SIZE = 1e3  # of that heat in the program, which puts the solver's tolerance below what is negligible


@dataclass(frozen=True)
class Placement:
    """`flow` is the heat that passes down through each point of `scale`, with the utilities in place.

    What they cannot supply is `unmet`: heating, added above all temperatures, and cooling, taken below them.
    `is_unbounded` says that the prices would pay for passing heat from one utility to another without end.
    """

    duties: list[float]
    unmet: tuple[float, float]
    scale: Array
    flow: Array
    is_unbounded: bool


def place_utilities(streams: Sequence[Profile], offers: Sequence[Offer]) -> Placement:
    """In order of importance: the least unmet, the least cost, the least heat, and the mildest temperatures."""
    pieces = [piece for stream in streams for piece in stream.shifted]
    scale = scale_of([*pieces, *(piece for offer in offers for piece in offer.profile.shifted)])
    surplus, unit = heat_above(scale, pieces), sum(stream.heat for stream in streams) / _SIZE
    # One more point lies below the cooling that is unmet; no heat is left there.
    surplus, ones = np.append(surplus, surplus[-1]), np.ones(2 * len(scale))
    shares = [np.append(share := heat_above(scale, offer.profile.shifted), share[-1]) for offer in offers]
    matrix = np.column_stack([*shares, np.append(ones, 1.0), np.append(0 * ones, -1.0)])
    harshness = [
        offer.profile.shifted[-1].high if offer.profile.is_hot else -offer.profile.shifted[0].low for offer in offers
    ]
    goals = [
        [*[0.0] * len(offers), 1.0, 1.0],
        [*(offer.price for offer in offers), 0.0, 0.0],
        [1.0] * (len(offers) + 2),
        [*harshness, 0.0, 0.0],
    ]
    limits = np.array([*(offer.most for offer in offers), inf, inf])
    if offers:
        loads, is_unbounded = _solve(matrix, surplus / unit, limits / unit, goals)
        loads = np.minimum(loads * unit, limits)
    else:
        loads, is_unbounded = np.array([0.0, surplus[-1]]) - surplus.min(), False
    negligible = _NEGLIGIBLE * _SIZE * unit
    flow = (surplus + matrix @ loads)[:-1]
    *duties, heating, cooling = np.where(loads > negligible, loads, 0.0).tolist()
    return Placement(duties, (heating, cooling), scale, np.where(flow > negligible, flow, 0.0), is_unbounded)


def _solve(matrix: Array, surplus: Array, limits: Array, goals: list[list[float]]) -> tuple[Array, bool]:
    """surplus + matrix × loads >= 0, and = 0 in the last row. Each goal is met as well as the earlier ones allow."""
    import highspy

    # Of points that the utilities reach alike, only the one with the least surplus can bind.
    starts = np.flatnonzero(np.append(True, (np.diff(matrix, axis=0) != 0).any(axis=1)))
    rows, least = matrix[starts], np.minimum.reduceat(surplus, starts)
    solver, columns = new_highs(presolve="off", solver="simplex"), np.arange(len(limits), dtype=np.int32)
    solver.addVars(len(limits), np.zeros(len(limits)), limits)
    highs, at = np.append(np.full(len(rows) - 1, inf), -least[-1]), np.arange(len(rows), dtype=np.int32) * len(limits)
    solver.addRows(len(rows), -least, highs, rows.size, at, np.tile(columns, len(rows)), rows.ravel())
    loads, is_unbounded, status = np.zeros(len(limits)), False, highspy.HighsModelStatus
    for rank, goal in enumerate(goals):
        costs = np.array(goal) / (max(map(abs, goal)) or 1.0)
        solver.changeColsCost(len(limits), columns, costs)
        solver.run()
        if solver.getModelStatus() == status.kOptimal:
            loads = np.array(solver.getSolution().col_value)
            solver.addRow(-inf, float(costs @ loads), len(limits), columns, costs)
        elif solver.getModelStatus() == status.kUnbounded:
            is_unbounded = True
        elif rank < 2:  # the later goals only break ties
            raise ArithmeticError(f"the utilities could not be placed: {solver.getModelStatus().name}")
    return loads, is_unbounded
