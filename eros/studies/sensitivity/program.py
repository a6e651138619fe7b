"""A nonlinear program as rows, each a function of a few variables, with its first and second derivatives.

All that is computed here is scaled: a row by its `scale`, and a variable by the program's `scales`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from eros.equations.relations import Point
from eros.procedure.pivoting import Array
from eros.solve.reduced import Indices

STEP = 1e-6  # of a variable's scale, for differences of exact slopes

Sloped = Callable[..., Sequence[float]]  # returns a value, and then its derivative by each argument


class Row(NamedTuple):
    """The costs add up. An equation is zero, and is solved for one variable if it can be; an equality is zero too,
    but may repeat the others; a limit is at least zero.

    `step` is for its second derivatives, and is 0 if it is linear. `gives` are the variables that an equation may be
    solved for, by default all.
    """

    kind: Literal["cost", "equation", "equality", "limit"]
    name: str
    variables: tuple[int, ...]
    function: Sloped
    scale: float = 1.0
    step: float = STEP
    gives: tuple[int, ...] | None = None


class Sample(NamedTuple):
    """A value for each row, and a slope for each of the program's `entries`."""

    values: Array
    slopes: Array


class Curvature(NamedTuple):
    """The second derivatives of the rows, as a sparse list. `kinked` are the rows whose slopes jump at the point."""

    rows: Indices
    first: Indices
    second: Indices
    values: Array
    kinked: list[int]


@dataclass(frozen=True, eq=False)
class Program:
    """Of two variables, the one with the higher rank makes the better decision.

    Where the rows are smooth only piece by piece, `smooth` has a range for a variable, a little inside its piece.
    At a point beyond that range, the rows are extrapolated from within it.
    """

    rows: Sequence[Row]
    scales: Array
    ranks: Sequence[float]
    smooth: Mapping[int, tuple[float, float]] = field(default_factory=dict)

    @cached_property
    def entries(self) -> tuple[Indices, Indices]:
        """The row and the variable of each slope."""
        rows = [number for number, row in enumerate(self.rows) for _ in row.variables]
        return np.array(rows, np.intp), np.array([v for row in self.rows for v in row.variables], np.intp)

    @cached_property
    def _factors(self) -> Sample:
        by_row = 1 / np.array([row.scale for row in self.rows])
        return Sample(by_row, by_row[self.entries[0]] * self.scales[self.entries[1]])

    def of_kind(self, *kinds: str) -> list[int]:
        return [number for kind in kinds for number, row in enumerate(self.rows) if row.kind == kind]

    def _inside(self, point: Point, times: float) -> Point:
        moved = list(point)
        for variable, (low, high) in self.smooth.items():
            moved[variable] += times * (min(max(point[variable], low), high) - point[variable])
        return moved

    def sample(self, point: Point, functions: Sequence[Sloped] | None = None) -> Sample:
        """`functions` take the place of the rows' own, as when an input has been changed."""
        functions = functions or [row.function for row in self.rows]
        if (near := self._inside(point, 1)) == point:
            return self._sample(point, functions)
        first, second = self._sample(near, functions), self._sample(self._inside(point, 2), functions)
        return Sample(2 * first.values - second.values, 2 * first.slopes - second.slopes)

    def _sample(self, point: Point, functions: Sequence[Sloped]) -> Sample:
        values, slopes = [], list[float]()
        for row, function in zip(self.rows, functions):
            found = function(*[point[variable] for variable in row.variables])
            values.append(found[0])
            slopes += found[1:]
        return Sample(np.array(values) * self._factors.values, np.array(slopes) * self._factors.slopes)

    def curvature(self, point: Point) -> Curvature:
        """Central differences of each row's exact slopes, in that row's own few variables."""
        if (near := self._inside(point, 1)) == point:
            return self._curvature(point)
        first, second = self._curvature(near), self._curvature(self._inside(point, 2))
        return first._replace(values=2 * first.values - second.values)

    def _curvature(self, point: Point) -> Curvature:
        scales = self.scales.tolist()
        rows, first, second = list[int](), list[int](), list[int]()
        ahead, here, behind = list[float](), list[float](), list[float]()
        for number, row in enumerate(self.rows):
            if not row.step:
                continue
            at, count = [point[variable] for variable in row.variables], len(row.variables)
            here += list(row.function(*at)[1:]) * count
            for place, variable in enumerate(row.variables):
                for slopes, sign in ((ahead, 1), (behind, -1)):
                    moved = list(at)
                    moved[place] += sign * row.step * scales[variable]
                    slopes += row.function(*moved)[1:]
                first += [variable] * count
            rows += [number] * count**2
            second += row.variables * count
        owners, columns = np.array(rows, np.intp), np.array(second, np.intp)
        factors = self._factors.values[owners] * self.scales[columns]
        after, middle, before = (np.array(slopes) * factors for slopes in (ahead, here, behind))
        sizes = np.zeros(len(self.rows))
        np.maximum.at(sizes, owners, np.abs(middle))
        jumps = np.abs(after - 2 * middle + before) > 0.5 * np.abs(after - before) + 1e-4 * sizes[owners] + 1e-8
        steps = np.array([row.step for row in self.rows])[owners]
        values = (after - before) / (2 * steps)
        return Curvature(owners, np.array(first, np.intp), columns, values, sorted(set(owners[jumps].tolist())))
