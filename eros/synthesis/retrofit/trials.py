"""One trial of the retrofit search: a flowsheet optimised, and cut back to the exchangers that it may have."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from eros.flowsheet.plain import Sheet
from eros.processes import end_pool, finished, run_task, start_pool
from eros.solve.effort import Effort, within
from eros.synthesis.candidates import (
    QUICK,
    Candidate,
    Search,
    breaches,
    optimised,
    with_required,
    without_idle,
    without_units,
)
from eros.synthesis.rules import Rules

NOTABLE = 1e-5  # of the cost
_REMOVALS = 4  # that are compared, each time an exchanger has to go


@dataclass(frozen=True)
class Brief:
    """`kept` are the given units. `deadline` is on the monotonic clock."""

    file: str
    rules: Rules
    kept: frozenset[str]
    max_new: int
    deadline: float

    def new_in(self, design: Candidate) -> list[str]:
        return [name for name in design.sheet["exchangers"] if name not in self.kept]

    def excess(self, design: Candidate) -> int:
        """0 for a design that keeps every rule."""
        return max(len(self.new_in(design)) - self.max_new, 0) + breaches(design, self.rules)

    def rank(self, design: Candidate) -> tuple[int, float]:
        """A new exchanger or splitter must save more than the optimiser's noise."""
        added = len(self.new_in(design)) + len(design.sheet.get("splitters", {}).keys() - self.kept)
        return self.excess(design), design.cost + NOTABLE * abs(design.cost) * added


class Trial(NamedTuple):
    sheet: Sheet
    search: Search


def tried(brief: Brief, trial: Trial, effort: Effort) -> Candidate | None:
    """The design, which its sheet holds as guesses. It has too many exchangers only if none of them can go."""
    design = _solved(brief, trial, effort)
    while design and not effort.should_stop():
        is_crowded = len(design.in_service) > (brief.rules.max_units or len(design.in_service))
        if len(brief.new_in(design)) <= brief.max_new and not is_crowded:
            break
        smaller = []
        for sheet in removals(brief, design, is_crowded and len(brief.new_in(design)) <= brief.max_new):
            found = _solved(brief, Trial(sheet, QUICK._replace(is_persistent=trial.search.is_persistent)), effort)
            smaller += [found] if found and brief.excess(found) < brief.excess(design) else []
            if len(smaller) == _REMOVALS or effort.should_stop():
                break
        if not smaller:
            break
        design = min(smaller, key=brief.rank)
    return design


def removals(brief: Brief, design: Candidate, of_given: bool = False) -> Iterator[Sheet]:
    """The design without each new exchanger in turn, the least loaded first. A given one is only kept idle."""
    cases = design.result.scenarios.values() or [design.result]
    for name in sorted(design.in_service, key=lambda name: max(case.exchangers[name].duty for case in cases)):
        entry = design.sheet["exchangers"][name]
        if name not in brief.kept:
            yield without_units(design.sheet, design, [name], brief.kept)
        elif of_given and isinstance(duty := entry.get("duty"), dict) and not duty.get("min"):
            sheet = without_units(design.sheet, design, [], brief.kept)
            sheet["exchangers"][name]["duty"] = 0
            for scenario in sheet.get("scenarios", {}).values():
                scenario.get("set", {}).pop(f"{name}.duty.guess", None)
            yield sheet


def _solved(brief: Brief, trial: Trial, effort: Effort) -> Candidate | None:
    if (solved := optimised(with_required(trial.sheet, brief.rules), brief.file, trial.search, effort)) is None:
        return None
    solved = without_idle(solved, brief.file, brief.kept, None, effort)
    return Candidate(solved.guessed(), solved.design.result)


class Trials:
    """Runs trials here or in other processes, which changes nothing in what they find."""

    def __init__(self, brief: Brief, jobs: int, should_stop: Callable[[], bool]) -> None:
        self.brief, self.jobs, self.should_stop = brief, jobs, should_stop
        self.pool: ProcessPoolExecutor | None = None

    def run(self, trials: Sequence[Trial]) -> Iterator[Candidate | None]:
        """In the order given, until the run is stopped."""
        done = 0
        if self.jobs > 1 and len(trials) > 1:
            try:
                self.pool = self.pool or start_pool(self.jobs, partial(_there, self.brief))
                for future in [self.pool.submit(run_task, trial) for trial in trials]:
                    while not finished(self.pool, [future], 0.1):
                        if self.should_stop():
                            return
                    yield future.result()
                    done += 1
            except (BrokenExecutor, NotImplementedError, OSError):  # no processes to be had here
                self.jobs = 1
        for trial in trials[done:]:
            if self.should_stop():
                return
            yield tried(self.brief, trial, within(self.brief.deadline, self.should_stop))

    def close(self) -> None:
        if self.pool:
            end_pool(self.pool)


def _there(brief: Brief, trial: Trial) -> Candidate | None:
    effort = within(brief.deadline)
    return None if effort.should_stop() else tried(brief, trial, effort)
