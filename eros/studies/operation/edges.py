"""The search for the nearest point, in multiples of the ranges, at which a design cannot be operated.

A point has a coordinate for each input: 1 at its `plus`, and -1 at its `minus`. Its size is the largest of them.

The corners come first: all, or a random few and those that a linear program suspects. The way to each one that fails
is searched for its first failure. Unless convexity then proves the index, points inside the ranges, on their faces and
on their edges are drawn. A climb from the tightest point of each limit finds pockets that no drawn point lies in.
"""

from collections.abc import Callable
from itertools import combinations, product
from math import prod
from typing import NamedTuple

import numpy as np

from eros.procedure.pivoting import Array
from eros.solve.verify import TOLERANCE
from eros.studies.operation.plant import Plant
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, Cause, Verdicts

CAP = 1000.0
NEGLIGIBLE = 1e-4  # an index below this is not worth narrowing
_INSIDE = 1 - 2e-5  # of the index so far: a point that fails must be this near to count as a better one
_PASSES = 12


class Edge(NamedTuple):
    """Operation ends at `size` × `corner`, a point of size 1. It is proved impossible at `refuted` × `corner`."""

    size: float
    corner: list[float]
    refuted: float | None
    cause: Cause


class _Budget(NamedTuple):
    corners: int
    samples: int
    rays: int
    sections: int
    climbers: int
    strides: int


_TOGETHER, _ONE_BY_ONE = _Budget(256, 600, 4, 24, 5, 7), _Budget(32, 48, 1, 1, 1, 1)


def _size(points: Array) -> Array:
    return np.abs(points).max(axis=-1)  # type: ignore[no-any-return]


class Explorer:
    """`signs` has the lowest and the highest coordinate of each input, and `points` counts those that were judged."""

    def __init__(self, plant: Plant, tick: Callable[[], object] = tuple) -> None:
        self.plant, self.tick, self.points, parameters = plant, tick, 0, plant.uncertainty.parameters
        self.minus, self.plus = np.array([one.minus for one in parameters]), np.array([one.plus for one in parameters])
        self.signs = np.column_stack((-np.sign(self.minus), np.sign(self.plus))) + 0.0
        self.varying = np.flatnonzero(self.signs.any(axis=1))
        self.budget = _TOGETHER if plant.conditions else _ONE_BY_ONE

    def values(self, points: Array) -> Array:
        ranges = np.where(points > 0, self.plus, self.minus)
        return self.plant.uncertainty.nominal + points * ranges

    def judge(self, points: Array, proves: bool = False, measures: bool = False) -> Verdicts:
        self.points += len(points)
        self.tick()
        verdicts = self.plant.judge(self.values(points), proves=proves, measures=measures)
        verdicts.excess[(verdicts.states != OPERABLE) & (verdicts.excess <= 0)] = 1.0  # a miss of unknown size
        return verdicts

    def corners(self, most: int) -> Array | None:
        """All of them, unless they are too many."""
        ends = [sorted(set(pair)) for pair in self.signs.tolist()]
        return np.array(list(product(*ends))) if prod(map(len, ends)) <= most else None

    def paired_corners(self) -> Array:
        """Each input alone, and each two of one owner, at their ends: enough to reach any impossible value."""
        owners, axes = [one.keys[:2] for one in self.plant.uncertainty.parameters], np.eye(len(self.signs))
        ends = [(column, sign * axes[column]) for column in self.varying for sign in self.signs[column] if sign]
        pairs = [a + b for (i, a), (j, b) in combinations(ends, 2) if i != j and owners[i] == owners[j]]
        return np.array([*(end for _, end in ends), *pairs])

    def _random_corners(self, count: int, draw: np.random.Generator) -> Array:
        return np.column_stack([draw.choice(ends, count) for ends in self.signs])

    def search_corners(self, suspects: Array) -> Edge:
        """From all the corners, or from some and those that are suspect, and then uphill."""
        corners = self.corners(self.budget.corners)
        if corners is None:
            corners = np.vstack(
                (suspects, self.signs.T, self._random_corners(self.budget.corners, np.random.default_rng(0)))
            )
        corners = np.vstack((corners[_size(corners) > 0], self.paired_corners()))
        edge = Edge(CAP, corners[0].tolist(), None, ())
        for size in (1.0, 4.0, 30.0, CAP):
            if (edge := self._improved(edge, corners * size)).size < CAP:
                break
        for _ in range(_PASSES):
            if edge.size < NEGLIGIBLE or (better := self._improved(edge, corners * edge.size * _INSIDE)) is edge:
                break
            edge = better
        return self._climbed(edge, np.empty((0, len(self.signs))), strides=1)

    def search_inside(self, edge: Edge, draw: np.random.Generator) -> Edge:
        """From points inside the ranges, on their faces and along their edges."""
        count, width = self.budget.samples, len(self.signs)
        for _ in range(_PASSES):
            inner = draw.uniform(self.signs[:, 0], self.signs[:, 1], (count, width))
            is_inner = draw.random((count, width)) < draw.choice([1 / len(self.varying), 0.5, 1.0], (count, 1))
            points = np.where(is_inner, inner, self._random_corners(count, draw)) * edge.size * _INSIDE
            points[::4] *= 10 ** draw.uniform(-3 if edge.size == CAP else -1, 0, (len(points[::4]), 1))
            verdicts = self.judge(points, measures=True)
            better = self._improved(edge, points, verdicts)
            better = self._climbed(better, self._leaders(points, verdicts, self.budget.climbers), self.budget.strides)
            edge, is_settled = better, better.size > 0.9 * edge.size
            if is_settled:
                break
        return edge

    def _leaders(self, points: Array, verdicts: Verdicts, count: int) -> Array:
        """For each of the tightest limits, the point at which it is tightest. One limit must not hide the others."""
        leaders: dict[Cause, int] = {}
        for case in np.argsort(-verdicts.excess, kind="stable").tolist():
            leaders.setdefault(tuple(sorted(verdicts.causes[case])), case)
        return points[list(leaders.values())[:count]]

    def _climbed(self, edge: Edge, starts: Array, strides: int) -> Edge:
        for _ in range(_PASSES):
            if (size := edge.size * _INSIDE) < NEGLIGIBLE:
                break
            points = np.clip(np.vstack((np.array(edge.corner) * size, starts)), -size, size)
            starts, verdicts = self._climb(points, size, strides)
            if (better := self._improved(edge, starts, verdicts)) is edge:
                break
            edge, starts = better, starts[verdicts.states != OPERABLE]
        return edge

    def _climb(self, points: Array, size: float, strides: int) -> tuple[Array, Verdicts]:
        """Move each point to where the limits are missed most: every input alone, and then all that gain together."""
        count, columns = len(points), self.varying
        low, high = self.signs[columns].T * size
        height, live = self.judge(points, measures=True).excess, np.arange(count)
        for stride in size * 0.25 * 0.35 ** np.arange(strides):
            here = points[live][:, columns]
            moves = [low, high] if stride == size * 0.25 else []
            moves += [np.clip(here + sign * stride, low, high) for sign in (-1, 1) if strides > 1]
            options = np.array(np.broadcast_arrays(here, *moves))  # by move, point and input
            heights = np.broadcast_to(height[live, None], options.shape).copy()
            move, point, column = np.nonzero(options != here)
            trials = points[live][point]
            trials[np.arange(len(trials)), columns[column]] = options[move, point, column]
            heights[move, point, column] = self.judge(trials, measures=True).excess - TOLERANCE / 100
            best, each = np.take_along_axis(options, heights.argmax(axis=0)[None], 0)[0], np.arange(len(live))
            steepest = heights.max(axis=0).argmax(axis=1)
            alone, together = points[live], points[live]
            together[:, columns], alone[each, columns[steepest]] = best, best[each, steepest]
            joint, single = self.judge(together, measures=True).excess, heights.max(axis=(0, 2))
            points[live], height[live] = (
                np.where((joint >= single)[:, None], together, alone),
                np.maximum(joint, single),
            )
            # A point that has stayed in a corner, where each input pushes it outwards, is at its top.
            live = live[((best != here) | ((low < here) & (here < high))).any(axis=1)]
            if not len(live):
                break
        return points, self.judge(points)

    def _improved(self, edge: Edge, points: Array, verdicts: Verdicts | None = None) -> Edge:
        """A nearer edge on the way to one of the points, or else the same edge."""
        verdicts = verdicts or self.judge(points)
        fails = np.flatnonzero((verdicts.states != OPERABLE) & (_size(points) > 0))
        fails = fails[np.lexsort((-verdicts.excess[fails], _size(points[fails])))]
        # The search alone may miss an operating point. If it has, the slower way is taken, which tries much harder.
        for proves in (False, True):
            if proves:
                fails = fails[:32][self.judge(points[fails[:32]], proves=True).states != OPERABLE]
            if not len(fails):
                break
            first = {verdicts.causes[case]: case for case in fails[::-1].tolist()}
            chosen = [case for case in fails.tolist() if first[verdicts.causes[case]] == case][: self.budget.rays]
            if found := self._edge_at(*self._first_failure(points[chosen], proves)):
                return found if found.size < edge.size else edge
        return edge

    def _first_failure(self, targets: Array, proves: bool) -> tuple[Array, float, float]:
        """Of the rays to these points, the one that fails soonest, with sizes at which it works and fails."""
        targets, count = (targets[:1], min(self.budget.sections, 7)) if proves else (targets, self.budget.sections)
        high = _size(targets)
        rays, low = targets / high[:, None], np.zeros(len(targets))
        while (high - low).max() > 2e-6 * high.min() + 1e-7:
            sizes = np.linspace(low, high, count + 2).T
            states = self.judge((sizes[:, 1:-1, None] * rays[:, None, :]).reshape(-1, rays.shape[1]), proves).states
            first = np.column_stack((states.reshape(-1, count) != OPERABLE, high > 0)).argmax(axis=1)
            low, high = (sizes[np.arange(len(rays)), first + shift] for shift in (0, 1))
            keeps = low < high.min()
            rays, low, high = rays[keeps], low[keeps], high[keeps]
        return rays[low.argmin()], float(low.min()), float(high[low.argmin()])

    def _edge_at(self, ray: Array, works: float, fails: float) -> Edge | None:
        """None if the ray can be operated there after all. Inputs that play no part go back to their stated values."""
        sizes = fails + np.array([0.0, 1e-4, 1e-2]) * max(fails, 0.1)
        verdicts = self.judge(sizes[:2, None] * ray)
        near, far = verdicts.excess
        if verdicts.states[1] != OPERABLE and len(self.varying) > 1:
            trials = ray * (1 - np.eye(len(ray))[self.varying])
            is_idle = self.judge(trials * sizes[1]).excess >= far * 0.999
            plain = ray.copy()
            plain[self.varying[is_idle]] = 0.0
            if _size(plain) == 1 and self.judge(plain[None] * fails).states[0] != OPERABLE:
                ray = plain
        # A proof is hardest just past the edge, so that is tried last, for a pocket that ends at once.
        refuted = None
        for size in sizes[[1, 2, 0]].tolist():
            if (state := self.judge(size * ray[None], proves=True).states[0]) == INOPERABLE:
                refuted = size
                break
            if (
                state == OPERABLE
                and size != sizes[2]
                and self.judge(fails * ray[None], proves=True).states[0] == OPERABLE
            ):
                return None
        # The limits have been missed by their tolerance at this size; the index is where the miss begins.
        if far > near and (back := near * (sizes[1] - fails) / (far - near)) < 1e-3 * max(fails, 1.0):
            works = max(fails - float(back), 0.0)
        return Edge(works, ray.tolist(), refuted, verdicts.causes[int(verdicts.states[1] != OPERABLE)])
