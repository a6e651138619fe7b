"""A solution procedure: from the decisions, each variable in turn, with Newton's method around the loops."""

import random
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import isfinite
from typing import NamedTuple

import numpy as np

from eros.equations.model import Model, Off
from eros.equations.relations import Equation, Function, Point
from eros.procedure.newton import Newton
from eros.procedure.pivoting import Array

NUMERICAL_FAILURES = (ArithmeticError, ValueError, np.linalg.LinAlgError)


class Step(NamedTuple):
    equation: Equation
    variable: int


@dataclass(frozen=True, eq=False)
class Procedure:
    """Given the decisions and the tears, the steps give every other variable. The tears must zero the residuals.

    The equations that the switches in `off` guard give 0.
    """

    model: Model
    steps: tuple[Step, ...]
    residuals: tuple[Equation, ...]
    decisions: tuple[int, ...]
    tears: tuple[int, ...]
    off: Off = frozenset()

    def is_off(self, equation: Equation) -> bool:
        return equation.guard in self.off

    @cached_property
    def _solvers(self) -> list[tuple[int, Callable[[Point], float]]]:
        return [(v, _zero if self.is_off(equation) else equation.solver(v)) for equation, v in self.steps]

    @cached_property
    def loop(self) -> "Procedure":
        """The steps that lie between the tears and the residuals."""
        return self.downstream(self.tears).needed_for(())

    def downstream(self, moving: Iterable[int]) -> "Procedure":
        """Only the steps that change when these decisions, or the tears, do."""
        changed, steps = {*moving, *self.tears}, []
        for step in self.steps:
            if not self.is_off(step.equation) and not changed.isdisjoint(step.equation.variables):
                changed.add(step.variable)
                steps.append(step)
        return replace(self, steps=tuple(steps))

    def moved_by(self, moving: Collection[int] = ()) -> set[int]:
        """These decisions and the tears, with all that changes when they do."""
        return {*moving, *self.tears, *(step.variable for step in self.downstream(moving).steps)}

    def needed_for(self, wanted: Iterable[int]) -> "Procedure":
        """Only the steps that lead to these variables, or to the residuals."""
        needed, steps = {*wanted, *(v for equation in self.residuals for v in equation.variables)}, []
        for step in reversed(self.steps):
            if step.variable in needed:
                needed.update(step.equation.variables)
                steps.append(step)
        return replace(self, steps=tuple(steps[::-1]))

    def run(self, point: Point) -> None:
        """Take every step once, in place."""
        for variable, solve in self._solvers:
            point[variable] = solve(point)

    def errors(self, point: Point) -> Array:
        return np.array([equation.residual(point) / equation.scale for equation in self.residuals])

    def solve(self, point: Point, moving: Sequence[int] | None = None, newton: Newton | None = None) -> bool:
        """Complete the point in place, and say whether every equation holds.

        Newton's method moves the tears, or takes least-squares steps in the variables `moving`. A caller that
        solves many nearby points passes the same `newton` each time.
        """
        try:
            if self.residuals:
                self._before_loop.run(point)
                loop = self.loop if moving is None else self.downstream(moving).needed_for(())
                converged = loop._close(point, self.tears if moving is None else moving, newton or Newton())
            self.run(point)
        except NUMERICAL_FAILURES:
            return False
        return (not self.residuals or converged) and isfinite(sum(point))

    @cached_property
    def _before_loop(self) -> "Procedure":
        return self.needed_for(())

    def _close(self, point: Point, moving: Sequence[int], newton: Newton) -> bool:
        scales = np.array([self.model.scales[variable] for variable in moving])

        def errors_at(values: Array) -> Array:
            for variable, value in zip(moving, (values * scales).tolist()):
                point[variable] = value
            self.run(point)
            return self.errors(point)

        start = np.array([point[variable] for variable in moving]) / scales
        return newton.solve(errors_at, lambda: self.derivatives(point, moving)[1], start)

    def derivatives(self, point: Point, seeds: Sequence[int], generic: bool = False) -> tuple[dict[int, Array], Array]:
        """By each scaled seed, the derivatives of the variables that depend on one, and of the scaled residuals.

        `generic` puts arbitrary slopes on the nonlinear functions, so that a flat place on a curve cannot
        pass for a fault of structure.
        """
        scales = self.model.scales
        rows = {seed: row * scales[seed] for seed, row in zip(seeds, np.eye(len(seeds)))}

        def through(equation: Equation, target: int | None) -> Array | None:
            if self.is_off(equation) or not (moved := [v for v in equation.variables if v in rows and v != target]):
                return None
            slopes = (
                _arbitrary_gradient(equation, scales)
                if generic and isinstance(equation, Function)
                else equation.gradient(point)
            )
            divisor = equation.scale if target is None else -slopes[target]
            return np.dot([slopes[v] / divisor for v in moved], [rows[v] for v in moved])  # type: ignore[no-any-return]

        for equation, variable in self.steps:
            if (row := through(equation, variable)) is not None:
                rows[variable] = row
        jacobian = np.zeros((len(self.residuals), len(seeds)))
        for number, equation in enumerate(self.residuals):
            if (row := through(equation, None)) is not None:
                jacobian[number] = row
        return rows, jacobian

    def tangents(self, point: Point, wanted: Collection[int], seeds: Sequence[int], generic: bool = False) -> Array:
        """The scaled derivatives of the wanted variables by the seeds, with the loops kept closed."""
        rows, jacobian = self.needed_for(wanted).derivatives(point, [*seeds, *self.tears], generic)
        count, nothing = len(seeds), np.zeros(len(seeds) + len(self.tears))
        matrix = np.array([rows.get(v, nothing) / self.model.scales[v] for v in wanted]).reshape(
            len(wanted), len(nothing)
        )
        if self.tears:
            matrix[:, :count] -= (
                matrix[:, count:] @ np.linalg.lstsq(jacobian[:, count:], jacobian[:, :count], rcond=1e-12)[0]
            )
        return matrix[:, :count]


def _zero(_: Point) -> float:
    return 0.0


def _arbitrary_gradient(equation: Function, scales: list[float]) -> dict[int, float]:
    draw, size = random.Random(equation.output), scales[equation.output] / len(equation.arguments)
    return {v: -draw.uniform(0.3, 0.9) * size / scales[v] for v in equation.arguments} | {equation.output: 1.0}
