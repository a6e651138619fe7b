"""Proofs that a case has no operating point: branch and bound on planes that enclose every balance and limit.

No solver's word is taken. A box is dropped only where a weighted sum of the planes, worked out here, is out of reach.
"""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eros.procedure.pivoting import Array
from eros.solve.reduced import UNBOUNDED
from eros.solve.verify import TOLERANCE
from eros.studies.operation.adjust import Found, adjust, of_guards
from eros.studies.operation.conditions import Conditions
from eros.studies.operation.figures import Figures, some
from eros.studies.operation.slopes import WIDEST_DENSE, Slopes, least_miss
from eros.studies.operation.uncertainty import Flags

# A proof lets every limit be missed by this much. A point may miss by more, so no case falls between the two.
_MARGIN = TOLERANCE / 2
_ROUNDING = 1e-10
_RUNNING = 1e-30  # the lower bound that marks a duty or a flow as not zero
_BOXES = 200  # for each case
_ROUNDS = 12
_DENSE = 500_000  # entries of full matrices in memory at once


@dataclass(frozen=True)
class _Boxes:
    """Each has its case, its bounds, the point at which tangents are taken, and the rows' multipliers there."""

    cases: NDArray[np.intp]
    low: Array
    high: Array
    points: Array
    weights: Array

    def __getitem__(self, which: Any) -> "_Boxes":
        return _Boxes(*(getattr(self, field.name)[which] for field in fields(self)))


@dataclass(frozen=True)
class _Planes:
    """low <= slopes × variables <= high at every operating point in the box. A smaller box has less `error`."""

    slopes: Slopes
    low: Array
    high: Array
    error: Array

    def __getitem__(self, which: Any) -> "_Planes":
        return _Planes(self.slopes[which], self.low[which], self.high[which], self.error[which])


def refute(conditions: Conditions, figures: Figures, found: Found) -> tuple[Flags, Flags, Array]:
    """Which cases have no operating point, which have one after all, and those points."""
    count, width = found.points.shape
    boxes = _Boxes(np.arange(count), *conditions.second_law(figures, count), found.points, found.multipliers[:, width:])
    spent, is_operable, points = np.zeros(count, dtype=int), np.zeros(count, dtype=bool), found.points.copy()
    is_open, waiting = np.zeros(count, dtype=bool), [boxes]
    while waiting:
        if len((boxes := waiting.pop()).cases) > max(count, 256):  # no more at once than the caller has memory for
            waiting += [boxes[len(boxes.cases) // 2 :], boxes[: len(boxes.cases) // 2]]
            continue
        spent += np.bincount(boxes.cases, minlength=count)
        is_open[boxes.cases[spent[boxes.cases] > _BOXES]] = True
        boxes = _contract(conditions, figures, boxes[~(is_open | is_operable)[boxes.cases]])
        if not len(boxes.cases):
            continue
        boxes, is_new = _branch(conditions, figures, boxes)
        if is_new.any():
            new = boxes[is_new]
            plain = conditions.bounds(own := some(figures, new.cases), len(new.cases))
            is_decision = conditions.kinds != "enthalpy"
            bounds = (
                np.where(is_decision & (new.low > 0), _RUNNING, plain[0]),
                np.where(is_decision & (new.high <= 0), 0.0, plain[1]),
            )
            again = adjust(conditions, own, new.points, bounds, None)
            boxes.points[is_new], boxes.weights[is_new] = again.points, again.multipliers[:, width:]
            is_operable[new.cases[again.is_operable]] = True
            points[new.cases[again.is_operable]] = again.points[again.is_operable]
        waiting.append(boxes)
    return ~is_open & ~is_operable, is_operable, points


def _planes(conditions: Conditions, figures: Figures, boxes: _Boxes) -> _Planes:
    """The planes of each box. A duty or a flow under which some limit cannot hold is bounded to zero, in place."""
    points = boxes.points
    if any(stream.substance for stream in conditions.network.streams.values()):
        # Such a curve has so many zones that a point outside the box says little of the area within it.
        points = np.clip(points, boxes.low, np.maximum(boxes.low, boxes.high))
    rows = conditions.rows(some(figures, boxes.cases), points, (boxes.low, boxes.high))
    first, guards, slopes = len(conditions.balances), conditions.guards, rows.slopes
    centre = slopes.times((boxes.low + boxes.high) / 2) - rows.value
    reach = abs(slopes).times((boxes.high - boxes.low) / 2)
    error = rows.error + _ROUNDING + 1e-14 * (reach + np.abs(rows.value) + rows.error)
    low, high = centre - error, centre + error
    low[:, first:], high[:, first:] = -UNBOUNDED, high[:, first:] + _MARGIN
    is_broken = (np.maximum(rows.low, rows.value - reach - error)[:, first:] > _MARGIN) & ~rows.lapses
    for row in np.flatnonzero(is_broken.any(axis=0) & (guards >= 0)):
        boxes.high[is_broken[:, row], guards[row]] = 0.0
    # While its guard may be zero, a limit gives way by its slack there, and by nothing at the guard's largest value.
    slack = np.maximum(rows.slack, 0.0) * of_guards(conditions, boxes.low <= 0)
    is_void = rows.lapses | (of_guards(conditions, boxes.high <= 0) & (slack > 0))
    slopes.values[slopes.starts[first:]] += (slack / np.maximum(boxes.high[:, guards], 1e-3)).T
    high[:, first:] = np.where(is_void, UNBOUNDED, high[:, first:] + slack)
    error[:, first:] = np.where(is_void, 0.0, error[:, first:])
    return _Planes(slopes, low, high, error)


def _times(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _spare(planes: _Planes, boxes: _Boxes, weights: Array) -> Array:
    """How far the weighted sum of the planes can stay within its bound. Below zero, the box holds no point."""
    ends = np.where(weights > 0, planes.high, planes.low)
    weights = np.where(np.abs(ends) < UNBOUNDED, weights, 0.0)
    total = planes.slopes.weighted(weights)
    least = np.minimum(total * boxes.low, total * boxes.high)
    spare = (weights * ends).sum(axis=1) - least.sum(axis=1)
    return spare + 1e-13 * (np.abs(weights * ends).sum(axis=1) + np.abs(least).sum(axis=1))  # type: ignore[no-any-return]


def _contract(conditions: Conditions, figures: Figures, boxes: _Boxes) -> _Boxes:
    """Narrow each box for as long as it shrinks, and drop those that turn out empty."""
    is_left, live = np.ones(len(boxes.cases), dtype=bool), np.arange(len(boxes.cases))
    for _ in range(_ROUNDS):
        if len(live) <= is_left.sum() // 2:  # a round takes nearly as long for a few boxes as for all
            break
        own, before = boxes[live], boxes.high[live] - boxes.low[live]
        planes = _planes(conditions, figures, own)
        is_empty = _propagate(planes, own)
        is_empty |= _spare(planes, own, own.weights) < 0
        if len(rest := np.flatnonzero(~is_empty)) and len(conditions.variables) <= 2 * WIDEST_DENSE:
            own.low[rest], own.high[rest] = _combined(planes[rest], own[rest])
        is_empty |= (own.low > own.high).any(axis=1)
        boxes.low[live], boxes.high[live], is_left[live] = own.low, own.high, ~is_empty
        live = live[~is_empty & ((own.high - own.low < 0.75 * before) & (before > 1e-6)).any(axis=1)]
    return boxes[is_left]


def _propagate(planes: _Planes, boxes: _Boxes) -> Flags:
    """Bound each variable by each plane and the others' bounds, in place. Returns which boxes are empty."""
    low, high, is_empty = boxes.low.T.copy(), boxes.high.T.copy(), np.zeros(len(boxes.cases), dtype=bool)
    cuts = planes.slopes.starts[1:]
    parts = zip(
        np.split(planes.slopes.columns, cuts), np.split(planes.slopes.values, cuts), planes.low.T, planes.high.T
    )
    rows = [row for row in parts if row[3].min() < UNBOUNDED]
    for columns, slopes, least, most in (*rows[::-1], *rows, *rows[::-1]):
        ends = slopes * low[columns], slopes * high[columns]
        smallest, largest = np.minimum(*ends), np.maximum(*ends)
        rounding = 1e-14 * (np.abs(smallest) + np.abs(largest)).sum(axis=0)
        up, down = most - smallest.sum(axis=0) + rounding, largest.sum(axis=0) - least + rounding
        is_empty |= (up < 0) | (down < 0)
        up, down, size = np.maximum(up, 0.0), np.maximum(down, 0.0), np.abs(slopes)
        rise, fall = (
            np.where(size > 1e-12, np.where(slopes > 0, a, b), UNBOUNDED) / np.maximum(size, 1e-12)
            for a, b in ((up, down), (down, up))
        )
        low[columns], high[columns] = (
            np.maximum(low[columns], high[columns] - fall),
            np.minimum(high[columns], low[columns] + rise),
        )
    boxes.low[:], boxes.high[:] = low.T, high.T
    return is_empty | (low > high).any(axis=0)


def _combined(planes: _Planes, boxes: _Boxes) -> tuple[Array, Array]:
    """Bounds from all the planes at once: variables = C × planes + (1 − C × slopes) × variables, for any matrix C.

    The limits that are in conflict cannot be far from binding, which gives their planes a second side. C is the
    least-squares estimate that trusts each plane, and each bound, as far as its range is narrow.
    """
    middle, radius = (boxes.low + boxes.high) / 2, (boxes.high - boxes.low) / 2
    centre, reach = planes.slopes.times(middle), abs(planes.slopes).times(radius)
    low, high = np.maximum(planes.low - centre, -reach), np.minimum(planes.high - centre, reach)
    binds = (boxes.weights > 1e-9) & (planes.high < UNBOUNDED)
    nearest = planes.high - centre - _spare(planes, boxes, boxes.weights)[:, None] / np.where(binds, boxes.weights, 1.0)
    low = np.minimum(np.where(binds, np.maximum(low, nearest), low), high)
    spread = (high - low) / 2
    trust = (spread < 0.9 * reach) / np.maximum(spread, 1e-4 * reach + 1e-30)
    shift, extent, identity = np.zeros(middle.shape), np.zeros(middle.shape), np.eye(middle.shape[1])
    for cases in np.array_split(np.arange(len(middle)), 1 + low.size * middle.shape[1] // _DENSE):
        used = trust[cases].any(axis=0)
        scaled = planes.slopes[cases].dense()[:, used] * radius[cases, None, :] * trust[cases][:, used, None]
        across = scaled.transpose(0, 2, 1)
        estimate = np.linalg.inv(across @ scaled + identity) @ across
        shift[cases] = _times(estimate, (trust[cases] * (low[cases] + high[cases]) / 2)[:, used])
        extent[cases] = _times(np.abs(estimate), (trust[cases] * spread[cases])[:, used])
        extent[cases] += np.abs(identity - estimate @ scaled).sum(axis=2) + 1e-9
    return (
        np.maximum(boxes.low, middle + radius * (shift - extent) - _ROUNDING),
        np.minimum(boxes.high, middle + radius * (shift + extent) + _ROUNDING),
    )


def _branch(conditions: Conditions, figures: Figures, boxes: _Boxes) -> tuple[_Boxes, Flags]:
    """Drop the boxes that a linear program refutes, and halve the rest. Also says which halves need a new search."""
    planes, (count, width), first = _planes(conditions, figures, boxes), boxes.low.shape, len(conditions.balances)
    start = np.clip(boxes.points, boxes.low, np.maximum(boxes.low, boxes.high))
    at, total, own = planes.slopes.times(start), planes.high.shape[1], planes.slopes.rows < first
    slopes = planes.slopes.with_rows(planes.slopes.rows[own], planes.slopes.columns[own], -planes.slopes.values[own])
    high = np.hstack((np.maximum(boxes.high - start, 0.0), planes.high - at, (at - planes.low)[:, :first]))
    low = np.hstack((boxes.low - start, np.full((count, total + first), -UNBOUNDED)))
    step, _, weights, _ = least_miss(slopes, np.ones(total + first), low, high, np.zeros(start.shape), 0.0)
    weights[:, width : width + first] -= weights[:, width + total :]
    # Written so that a number that has overflowed proves nothing.
    is_empty = _spare(planes, boxes, weights[:, width : width + total]) < 0
    is_left = ~(is_empty | (boxes.low > boxes.high).any(axis=1))
    boxes, planes, relaxed = boxes[is_left], planes[is_left], (start + step)[is_left]
    if not (count := len(boxes.cases)):
        return boxes, is_left[:0]

    rows, each = conditions.rows(some(figures, boxes.cases), relaxed), np.arange(count)
    missed = np.hstack(
        (np.abs(rows.value[:, :first]), np.where(rows.lapses, 0.0, np.maximum(rows.value[:, first:], 0)))
    )
    blame = np.abs(boxes.weights) / (np.abs(boxes.weights).max(axis=1, keepdims=True) + 1e-30) + 0.01
    is_open = of_guards(conditions, (boxes.low <= 0) & (boxes.high > 0))
    sizes, widths = abs(planes.slopes), boxes.high - boxes.low
    errors = blame * np.minimum(planes.error, missed + 0.1 * planes.error)
    scores = sizes.weighted(errors / (sizes.times(widths) + 1e-30)) * widths
    scores *= np.where(conditions.kinds == "flow", 4.0, 1.0) * (boxes.high - boxes.low > 1e-9)
    # A limit that only holds by giving way is settled first: its guard is zero, or it is not.
    giving = blame[:, first:] * is_open * (missed[:, first:] - 2 * planes.error[:, first:] - TOLERANCE)
    is_switched = giving.max(axis=1, initial=0.0) > 0
    column = np.where(is_switched, conditions.guards[giving.argmax(axis=1)], scores.argmax(axis=1))
    least, most, here = boxes.low[each, column], boxes.high[each, column], relaxed[each, column]
    cut = np.where(is_switched, 0.0, np.minimum((least + most + here) / 3, here + 1 + 2 * np.abs(here)))
    halves = boxes[np.tile(each, 2)]
    halves.high[each, column], halves.low[count + each, column] = cut, np.where(is_switched, _RUNNING, cut)
    # The old point is of no use once it runs what is now shut, or other limits than its own are missed most.
    is_stale = ((conditions.kinds != "enthalpy") & (boxes.high <= 0) & (boxes.points > 0)).any(axis=1)
    is_own = np.abs(boxes.weights) > 0
    is_astray = (missed * ~is_own).max(axis=1) >= (missed * is_own).max(axis=1) - TOLERANCE
    is_new = np.append(is_switched, is_switched | is_stale | is_astray)
    halves.points[is_new] = np.vstack((relaxed, relaxed))[is_new]
    return halves, is_new
