"""The rounds of the separable augmented Lagrangian algorithm: solve every subproblem, then update the couplings."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from eros.procedure.pivoting import Array
from eros.processes import WorkersLost
from eros.sala.couplings import Coupling
from eros.sala.subproblems import Depth, Solver, Subproblem, Task
from eros.search.optimise import Run
from eros.solve.effort import Design, within
from eros.studies.batch import Batch, rounds_of

_AGREED = 1e-4  # of a coupling's scale
_FOR_ROUNDS, _FOR_ASIDE = 0.85, 0.3  # of the time that is left; what remains after the rounds is for the final design


class _Stopped(Exception):
    pass


class Coordinator:
    """`designs` has the latest of each subproblem."""

    def __init__(
        self,
        subproblems: Sequence[Subproblem],
        designs: Sequence[Design],
        run: Run,
        solve: Callable[[Sequence[Task]], Iterator[Any]],
    ) -> None:
        self.subproblems, self.run, self.solve = subproblems, run, solve
        self.designs = [subproblem.extended(design) for subproblem, design in zip(subproblems, designs)]
        self.deadline = time.time() + _FOR_ROUNDS * (run.effort.time_limit - run.effort.seconds)
        self.couplings: Sequence[Coupling] = ()
        self.rounds, self.has_workers = 0, True

    def couple(self, couplings: Sequence[Coupling]) -> None:
        """Begin from the designs at hand, with no multipliers."""
        self.couplings = couplings
        for coupling in couplings:
            coupling.begin(self._values(coupling))

    def _values(self, coupling: Coupling) -> Array:
        return np.array([self.designs[number].point[variable] for number, variable in coupling.members])

    @property
    def is_over(self) -> bool:
        return self.run.effort.should_stop() or time.time() > self.deadline or not self.has_workers

    @property
    def unsettled(self) -> list[int]:
        """The subproblems that have a coupling which is still on the move."""
        moving = (coupling for coupling in self.couplings if max(coupling.miss, coupling.drift) > _AGREED)
        return sorted({member.number for coupling in moving for member in coupling.members})

    def round(self, depth: Depth, growth: float, numbers: Sequence[int] | None = None) -> None:
        """Solve these subproblems, or all. If the run is stopped on the way, what has been solved is kept."""
        if self.is_over:
            return
        effort, solved = self.run.effort, set(range(len(self.designs)) if numbers is None else numbers)
        for coupling in self.couplings:
            for (number, variable), aim, weight in zip(coupling.members, *coupling.pulls()):
                at = self.subproblems[number].pulls[variable]
                self.designs[number].point[at : at + 2] = float(aim), float(weight)
        tasks = [
            Task(number, self.designs[number], depth, self.run.share, self.run.draw.getrandbits(64), self.deadline)
            for number in sorted(solved)
        ]
        try:
            for task, outcome in zip(tasks, self.solve(tasks)):
                self.designs[task.number] = Design(outcome["point"], frozenset(outcome["off"]))
                effort.trials += outcome["trials"]
                effort.evaluations += outcome["evaluations"]
        except _Stopped:
            return
        except WorkersLost:
            self.has_workers, effort.hurried_by = False, "the loss of its workers"
            return
        for coupling in self.couplings:
            if not solved.isdisjoint(member.number for member in coupling.members):
                coupling.update(self._values(coupling), growth)
        self.rounds += 1

    @contextmanager
    def aside(self) -> Iterator[Run]:
        """For a search in this process whose cost is not the design's, and which must leave time for the rounds."""
        whole = self.run.effort
        effort = within(time.monotonic() + _FOR_ASIDE * (whole.time_limit - whole.seconds), whole.should_stop)
        yield replace(self.run, effort=effort, stats={}, jobs=1)
        whole.trials, whole.evaluations = whole.trials + effort.trials, whole.evaluations + effort.evaluations
        whole.hurried_by = whole.hurried_by or ("its time limit" if effort.seconds > effort.time_limit else "")


@contextmanager
def coordinating(subproblems: Sequence[Subproblem], designs: Sequence[Design], run: Run) -> Iterator[Coordinator]:
    def watch(done: int, count: int) -> None:
        if run.effort.should_stop():
            raise _Stopped

    with rounds_of(Solver(subproblems), len(subproblems), Batch(run.jobs, run.scheduler, progress=watch)) as solve:
        coordinator = Coordinator(subproblems, designs, run, solve)
        yield coordinator
    if time.time() > coordinator.deadline:
        run.effort.hurried_by = "its time limit"
    run.stats |= {"subproblems": len(subproblems), "rounds": coordinator.rounds}
