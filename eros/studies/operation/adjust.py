"""The search for an operating point: successive linear programs, for many cases in step.

Each program first makes the worst miss of any limit as small as it can be, and then the cost. Where a miss remains,
its multipliers say which limits are in conflict.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from eros.procedure.pivoting import Array
from eros.solve.reduced import UNBOUNDED, Indices
from eros.solve.verify import TOLERANCE
from eros.studies.operation.conditions import Conditions, Rows
from eros.studies.operation.figures import Figures, Values, some
from eros.studies.operation.slopes import Solution, least_miss
from eros.studies.operation.uncertainty import Flags

_ZERO = 1e-8  # a scaled duty or flow below this is none
_TRICKLE = 1e-5  # the scaled flow that is kept in a branch that must not run dry
_LEAST_MISS = 1e-10  # or the two halves of a fixed spec would make the program degenerate
_COST_WEIGHT = 1e-3  # beside the miss
_SAVING = 1e-7  # of the cost of a typical duty: a step that promises less is not taken
_COST_STEPS, _STEPS = 24, 40


@dataclass(frozen=True)
class Found:
    """By case: the cheapest point that keeps every limit, or else the last one, and the program that was solved last.

    `multipliers` go with the variables' bounds and then with the rows. `off` has the variables that are held at 0.
    """

    points: Array
    is_operable: Flags
    miss: Array
    multipliers: Array
    off: Flags

    def __getitem__(self, cases: Any) -> "Found":
        return Found(*(getattr(self, field.name)[cases] for field in fields(self)))


def _by_guard(conditions: Conditions, flags: Flags) -> Flags:
    """For each variable, whether a flag is set on one of the limits that it guards."""
    found = np.zeros((len(conditions.variables), len(flags)), dtype=bool)
    for guard, row in zip(conditions.guards.tolist(), flags.T):
        if guard >= 0:
            found[guard] |= row
    return found.T


def of_guards(conditions: Conditions, flags: Flags) -> Flags:
    """For each limit, the flag of its guard, if it has one."""
    return flags[:, conditions.guards] & (conditions.guards >= 0)


def _room(rows: Rows, lapses: Flags, low: Array, high: Array) -> tuple[Array, Array]:
    balances, limits = np.split(-rows.value, [rows.value.shape[1] - lapses.shape[1]], axis=1)
    return (
        np.hstack((low, balances - _LEAST_MISS / 10, np.full(limits.shape, -UNBOUNDED))),
        np.hstack((high, balances + _LEAST_MISS / 10, np.where(lapses, UNBOUNDED, limits))),
    )


def _step(
    rows: Rows, lapses: Flags, down: Array, up: Array, stride: Values, gradient: Array, cases: Indices
) -> Solution:
    low, high = _room(rows, lapses, np.maximum(down, -stride), np.minimum(up, stride))
    give = np.append(np.zeros(rows.value.shape[1] - lapses.shape[1]), np.ones(lapses.shape[1]))
    return least_miss(rows.slopes[cases], give, low[cases], high[cases], gradient[cases], _LEAST_MISS)


def adjust(
    conditions: Conditions, figures: Figures, start: Array, bounds: tuple[Array, Array], prices: Array | None
) -> Found:
    """Search within the bounds from each start. Without prices, the first operable point will do."""
    (count, width), first = start.shape, len(conditions.balances)
    points, best = np.clip(start, *bounds), np.full(count, np.inf)
    multipliers = np.zeros((count, width + first + len(conditions.guards)))
    found = Found(points.copy(), np.zeros(count, bool), np.ones(count), multipliers, np.zeros(start.shape, bool))
    prices = np.zeros(start.shape) if prices is None else prices
    prices = prices / np.maximum(np.abs(prices).max(axis=1, keepdims=True), 1e-300)
    is_saving, is_decision = prices.any(axis=1), conditions.kinds != "enthalpy"
    reach, last = np.full(start.shape, UNBOUNDED), np.zeros(start.shape)
    is_blocked, was_blocked = np.zeros((2, count, width), dtype=bool)
    live = np.arange(count)
    for number in range(_STEPS):
        low, high = bounds[0][live], bounds[1][live]
        point = np.where(is_decision & (points[live] < _ZERO) & (low <= 0), 0.0, points[live])
        rows = conditions.rows(some(figures, live), point)
        is_zero, limits = is_decision & (point == 0), np.where(rows.lapses, -1.0, rows.value[:, first:])
        unbalanced = np.abs(rows.value[:, :first]).max(axis=1, initial=0.0)
        miss = np.maximum(np.where(of_guards(conditions, is_zero), 0.0, limits).max(axis=1, initial=0.0), unbalanced)
        miss[((point < _TRICKLE / 2) & conditions.needs_flow).any(axis=1)] += _TRICKLE
        cost, is_valid = (prices[live] * point).sum(axis=1), miss <= TOLERANCE
        is_better = is_valid & (cost < best[live] + _SAVING)
        off = is_zero & ((high <= 0) | is_blocked[live] | _by_guard(conditions, limits > TOLERANCE))
        kept = is_better | ~found.is_operable[live]
        found.points[live[kept]], found.off[live[kept]] = point[kept], off[kept]
        found.is_operable[live[is_valid]], best[live[is_better]] = True, cost[is_better]

        # A case that has had to mend a miss goes on to save once it is operable, unless time is running out.
        is_mending = ~found.is_operable[live] & (number > 0) & (found.miss[live] > TOLERANCE)
        saves = is_saving[live] & ~is_mending & (number < _COST_STEPS)
        goes_on = np.flatnonzero(np.isfinite(miss) & (saves | ~is_valid))
        stride = np.where(saves[:, None], reach[live], UNBOUNDED)
        stride = np.where(conditions.kinds == "flow", np.minimum(stride, 0.05 + 0.5 * point), stride)
        lapses = rows.lapses | of_guards(conditions, off)
        low = np.where(conditions.needs_flow, np.minimum(np.maximum(low, _TRICKLE), high), low)
        down, up, gradient = low - point, np.where(off, 0.0, high - point), prices[live] * _COST_WEIGHT * saves[:, None]
        step, left, weights, is_solved = solution = _step(rows, lapses, down, up, stride, gradient, goes_on)
        if len(again := np.flatnonzero(~is_solved)):  # a feed may have moved further than its branches can stride
            for whole, part in zip(solution, _step(rows, lapses, down, up, UNBOUNDED, gradient, goes_on[again])):
                whole[again] = part
        live, point, miss, saves, unbalanced = (each[goes_on] for each in (live, point, miss, saves, unbalanced))
        points[live] = np.clip(point + step, bounds[0][live], bounds[1][live])
        found.miss[live[is_solved]], multipliers[live[is_solved]] = left[is_solved], weights[is_solved]

        # An exchanger without duty, whose approach holds the others back, is tried idle.
        holds_back = _by_guard(conditions, weights[:, width + first :] > 1e-9) & (points[live] < _ZERO)
        is_blocked[live] = holds_back & ~was_blocked[live] & (bounds[0][live] <= 0)
        was_blocked[live] |= holds_back
        # A decision that swings to and fro has its optimum between two corners, and its stride is cut.
        turns = is_decision & (step * last[live] < 0) & (np.abs(step) > np.maximum(0.3 * np.abs(last[live]), 1e-6))
        reach[live] = np.where(turns, 0.4 * np.abs(step), np.minimum(1.3 * reach[live], UNBOUNDED))
        last[live] = step
        is_cheapest = (miss <= TOLERANCE) & ((prices[live] * step).sum(axis=1) > -_SAVING)
        is_stuck = ~saves & (left > TOLERANCE) & (np.abs(miss - left) < 0.02 * left) & (unbalanced < 0.02 * left)
        live = live[is_solved & (is_blocked[live].any(axis=1) | ~(is_cheapest | is_stuck))]
        if not len(live):
            break
    return found


def spare_room(conditions: Conditions, figures: Figures, found: Found, high: Array) -> tuple[Array, Array]:
    """To first order, the least miss near each operable point, which may be negative, and its multipliers."""
    points, first = found.points, len(conditions.balances)
    rows = conditions.rows(figures, points)
    is_decision = conditions.kinds != "enthalpy"
    lapses = rows.lapses | of_guards(conditions, found.off)
    stride = np.where(conditions.kinds == "flow", 0.1 * points, 1.0)
    down = np.where(is_decision, np.maximum(-points, -stride), -UNBOUNDED)
    up = np.where(is_decision, np.minimum(high - points, stride), UNBOUNDED)
    low, up = _room(rows, lapses, down, up * ~found.off)
    # A fixed spec has no room to spare, and a duty that is running out does not show among the rows.
    up[:, points.shape[1] + first :] += conditions.is_fixed * 2 * TOLERANCE
    duties = np.flatnonzero(conditions.kinds == "duty")
    slopes = rows.slopes.with_rows(np.arange(len(duties)), duties, -np.ones((len(duties), len(points))))
    give = np.concatenate((np.zeros(first), ~conditions.is_fixed, np.ones(len(duties))))
    left = np.where(points > 0, points, UNBOUNDED)[:, duties]
    room = np.hstack((low, np.full(left.shape, -UNBOUNDED))), np.hstack((up, left))
    _, miss, multipliers, _ = least_miss(slopes, give, *room, np.zeros(points.shape), -1.0)
    multipliers[:, duties] -= multipliers[:, low.shape[1] :]
    return miss, multipliers[:, : low.shape[1]]
