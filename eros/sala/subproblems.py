"""A subproblem of the augmented Lagrangian, and the job that solves any of them in any process.

A **tie** is a variable that must agree with other subproblems. Its term λ·(x + w) + c/2·(x + w)² of the Lagrangian is
written c/2·(x − aim)², which differs by a constant. The aim and the weight c are inputs of the model, so one compiled
procedure serves every round.
"""

import random
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf
from typing import Any, Literal, NamedTuple

from eros.equations.model import Limit, Model, Variable
from eros.equations.problem import upstream
from eros.equations.relations import Function, Point
from eros.procedure.derive import sequence
from eros.search.neighbourhoods import search_neighbourhoods
from eros.search.switching import Plan
from eros.search.visits import Visit, pay_visit
from eros.solve.effort import Design, Effort
from eros.solve.feasible import Finder
from eros.solve.recounting import recounted
from eros.solve.windows import Streams, Windows
from eros.studies.pools import meanwhile

_WINDOW = 26  # exchangers

# `descend` and `switch` stay near the ties, and `build` and `search` are the first pass and the whole of `auto`.
Depth = Literal["descend", "switch", "build", "search"]


class Tie(NamedTuple):
    """`worth` is the size of its penalty, for scaling. One that `is_ceiling` is free to stay below its aim."""

    worth: float
    is_ceiling: bool = False


@dataclass(frozen=True)
class Subproblem:
    """`pulls` has each tie's aim, which its weight and its penalty follow among the variables."""

    model: Model
    pulls: dict[int, int]

    def extended(self, design: Design) -> Design:
        """A design of the model without its penalties, as one of this."""
        return Design([*design.point, *self.model.start[len(design.point) :]], design.off)


def _penalty(is_ceiling: bool, value: float, aim: float, weight: float) -> tuple[float, float, float, float]:
    miss = 0.0 if is_ceiling and value < aim else value - aim
    return weight * miss * miss / 2, weight * miss, -weight * miss, miss * miss / 2


def augmented(model: Model, ties: Mapping[int, Tie]) -> Subproblem:
    variables, equations, limits = list(model.variables), list(model.equations), list(model.limits)
    prices, pulls, place = dict(model.prices), {}, model.network.place
    for tied, tie in ties.items():
        aim = pulls[tied] = len(variables)
        name, penalty = model.variables[tied].name, aim + 2
        variables += [Variable(f"{what} {name}", "sum", 1.0, "") for what in ("aim of", "weight on")]
        variables.append(Variable(f"penalty on {name}", "sum", tie.worth, ""))
        limits += [Limit(given, 0.0, 0, "search", variables[given].name, "", place) for given in (aim, aim + 1)]
        function = partial(_penalty, tie.is_ceiling)
        equations.append(Function(variables[-1].name, tie.worth, penalty, (tied, aim, aim + 1), function, penalty))
        prices[penalty] = 1.0
    start = model.start + (0.0,) * 3 * len(ties)
    changes: dict[str, Any] = {"variables": tuple(variables), "equations": tuple(equations), "limits": tuple(limits)}
    return Subproblem(replace(model, **changes, prices=prices, start=start), pulls)


class Task(NamedTuple):
    """The design has this round's aims and weights in it. `deadline` is on the wall clock, which machines share."""

    number: int
    design: Design
    depth: Depth
    share: float
    seed: int
    deadline: float


class Solver:
    """The outcome of a task is its design and its counts of work, whichever tasks this process has had before."""

    def __init__(self, subproblems: Sequence[Subproblem]) -> None:
        self.subproblems = subproblems
        self._set_up: dict[int, tuple[Windows, list[Streams]]] = {}

    def __call__(self, task: Task) -> dict[str, Any]:
        if task.number not in self._set_up:
            windows = Windows(self.subproblems[task.number].model)
            self._set_up[task.number] = windows, _near_ties(windows, self.subproblems[task.number])
        windows, near = self._set_up[task.number]
        show: Callable[[], None] = meanwhile.get()
        effort = Effort(task.deadline - time.time(), progress=lambda _: show(), counts_finds=False)
        design, draw = _priced(windows.model, self.subproblems[task.number], task.design), random.Random(task.seed)
        if task.depth in ("build", "search"):
            finder = Finder(windows, sequence(windows.problem(windows.everything)), effort, draw)
            design = search_neighbourhoods(finder, design, 1, task.share * (task.depth == "search"))[0]
            windows.forget()
        for streams in near:
            plan = Plan(1, False, None, inf) if task.depth == "switch" else Plan(0, False, None, inf, is_descent=True)
            finds = pay_visit(windows, Visit(streams, design, plan, draw.getrandbits(64), inf), effort.should_stop)
            design = finds.design or design
            effort.trials, effort.evaluations = effort.trials + finds.trials, effort.evaluations + finds.evaluations
        if task.depth in ("switch", "search"):
            design = recounted(windows, design, effort, draw)
        counts = {"trials": effort.trials, "evaluations": effort.evaluations}
        return {"point": design.point, "off": sorted(design.off), **counts}


def _priced(model: Model, subproblem: Subproblem, design: Design) -> Design:
    point: Point = list(design.point)
    for equation in model.equations[len(model.equations) - len(subproblem.pulls) :]:
        assert isinstance(equation, Function)
        point[equation.output] = equation.value(point)
    return Design(point, design.off)


def _near_ties(windows: Windows, subproblem: Subproblem) -> list[Streams]:
    """Windows that leave free, one or another, each variable on which a tie depends. They serve every round."""
    draw, chosen = random.Random(0), list[Streams]()
    sources = sorted(upstream(windows.model.equations, subproblem.pulls))
    waiting = [streams for source in sources if (streams := windows.model.variables[source].streams)]
    while waiting:
        window = windows.around(waiting[0][0], frozenset(), _WINDOW, draw)
        chosen.append(window if set(window) >= set(waiting[0]) else tuple(sorted({*window, *waiting[0]})))
        waiting = [streams for streams in waiting if not set(chosen[-1]).issuperset(streams)]
    return chosen
