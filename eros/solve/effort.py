"""Counting the work of a run, and knowing when to stop it."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from eros.equations.model import Off
from eros.equations.problem import Problem
from eros.equations.relations import Point

_HISTORY = 60  # savings that a result keeps


class Design(NamedTuple):
    """A point that keeps every limit, with the switches that are off in it."""

    point: Point
    off: Off


def total_cost(problem: Problem, design: Design) -> float:
    """The whole yearly cost, as the search counts it. `problem` is the whole model."""
    model = problem.model
    fixed = sum(price * design.point[variable] for variable, price in model.prices.items() if variable in model.inputs)
    return model.constant_cost + fixed + problem.cost(*design)


@dataclass
class Effort:
    """`progress` is called now and then with the best cost so far, if there is one.

    `work` counts steps of a procedure, or what takes as long: a measure of time that is the same on any machine.
    Unless it `counts_finds`, the search is minimising something other than the true cost. `savings` has each best cost
    with the evaluations that it took, which do not depend on the clock or on the number of processes.
    """

    time_limit: float = inf
    target: float = -inf
    progress: Callable[[float | None], None] | None = None
    interrupted: bool = False
    stopped_by: str = ""
    hurried_by: str = ""  # what has cut one stage short; the rest goes on, but the run counts as stopped
    counts_finds: bool = True
    evaluations: int = 0
    rederivations: int = 0
    trials: int = 0
    work: int = 0
    best_cost: float | None = None
    savings: list[tuple[int, float]] = field(default_factory=list)
    began: float = field(default_factory=time.monotonic)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    @property
    def is_on_target(self) -> bool:
        return self.best_cost is not None and self.best_cost <= self.target

    def should_stop(self) -> bool:
        if self.progress:
            self.progress(self.best_cost)
        if self.interrupted:
            self.stopped_by = "Ctrl-C"
        elif self.is_on_target:
            self.stopped_by = "its target"
        elif self.seconds > self.time_limit:
            self.stopped_by = "its time limit"
        return bool(self.stopped_by)

    def is_interrupted(self) -> bool:
        """For work that only Ctrl-C may cut short. Progress is still shown."""
        return self.should_stop() and self.interrupted

    def found(self, cost: float) -> None:
        if self.counts_finds and (self.best_cost is None or cost < self.best_cost):
            self.best_cost = cost
            self.savings.append((self.evaluations, cost))

    def history(self, cost: float) -> list[list[float]]:
        """The largest savings in their order, from the first design to the reported one, which has this true cost."""
        same = cost + 1e-6 * abs(cost)
        steps = [step for step in self.savings if step[1] > same]
        steps.append((next((count for count, found in self.savings if found <= same), self.evaluations), cost))
        by_size = sorted(range(1, len(steps) - 1), key=lambda at: steps[at][1] - steps[at - 1][1])
        return [list(steps[at]) for at in sorted({0, *by_size[: _HISTORY - 2], len(steps) - 1})]


def within(deadline: float, should_stop: Callable[[], bool] = bool) -> Effort:
    """For one search inside a longer run, whose costs are not that run's. `deadline` is on the monotonic clock."""

    def ask(_: float | None) -> None:
        effort.interrupted = should_stop()

    effort = Effort(deadline - time.monotonic(), progress=ask)
    return effort
