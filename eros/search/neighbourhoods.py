"""The method `auto`: window after window, until no part of the network has improved for a while.

Several visits are under way at once. They are planned and taken in in a fixed order, so the design does not
depend on how many processes pay them.
"""

from collections import Counter, deque
from collections.abc import Callable, Collection
from contextlib import closing
from math import ceil, inf

from eros.equations.problem import FEASIBLE, Problem
from eros.procedure.derive import sequence
from eros.procedure.procedure import Procedure
from eros.search.switching import Plan
from eros.search.visits import Finds, Visit
from eros.search.workers import Workers
from eros.solve.effort import Design, total_cost
from eros.solve.feasible import Finder
from eros.solve.windows import Streams

_FIRST_WINDOW = 70  # exchangers, in the first pass, which only builds a design
_WINDOW = 26  # exchangers; smaller windows miss changes that span several streams, and larger ones are no better
_CASES = 8  # with more operating cases than this, windows shrink, down to a third
_TRIALS_EACH = 4
_PATIENCE = 8  # visits to every stream without a saving
_WORK = 130_000  # per exchanger; past it, one visit without a saving is enough, and past twice that the search ends
_NOTABLE = 1e-5  # of the cost of one exchanger; a smaller saving is kept, but is no reason to search on


def search_neighbourhoods(
    finder: Finder, first: Design, jobs: int, share: float = 1.0, focus: Collection[str] | None = None
) -> list[Design]:
    """The last few improvements, best first. `share` scales the patience and the budget of work.

    With a `focus`, the design counts as searched but for those streams, and for any that a saving then touches.
    """
    search = _Search(finder, first, share)
    if focus is not None:
        search.narrow_to(focus)
    depth = max(3, min(len(finder.model.equipment) // 50, 16))
    under_way: deque[tuple[Visit, Callable[[], Finds]]] = deque()
    with closing(Workers(finder.windows, min(jobs, depth), finder.effort)) as workers:
        while not finder.effort.should_stop():
            while len(under_way) < (1 if search.is_building else depth) and (visit := search.plan()):
                under_way.append((visit, workers.submit(visit)))
            if not under_way:
                break
            visit, finds = under_way.popleft()
            search.take_in(visit, finds())
    return list(search.designs)


def _holds(problem: Problem, procedure: Procedure, design: Design) -> bool:
    """Whether the design keeps the window's equations, limits and switches."""
    point, scales = design.point, problem.model.scales
    ranges = problem.bounds(design.off, set(problem.switches) - design.off).items()
    is_within = all(low - FEASIBLE * scales[v] <= point[v] <= high + FEASIBLE * scales[v] for v, (low, high) in ranges)
    return is_within and bool((abs(procedure.errors(point)) <= FEASIBLE).all())


class _Search:
    """`calm` counts each stream's visits since it last improved, and `busy` those under way."""

    def __init__(self, finder: Finder, first: Design, share: float) -> None:
        self.windows, self.effort, self.draw = finder.windows, finder.effort, finder.draw
        self.designs = deque([first], maxlen=8)
        self.cost = total_cost(finder.problem, first)
        self.calm = dict.fromkeys(self.windows.everything, 0)
        self.busy = Counter[str]()
        self.untouched = dict.fromkeys(self.windows.everything)
        self.spoilt: list[tuple[Streams, Design]] = []
        self.is_building = True
        self.patience, self.budget = share * _PATIENCE, share * _WORK * max(len(finder.model.units), 1)
        self.work_before = self.effort.work

    def narrow_to(self, focus: Collection[str]) -> None:
        self.calm = dict.fromkeys(self.calm, ceil(self.patience)) | dict.fromkeys(focus, 0)
        self.untouched, self.is_building = {}, False

    def plan(self) -> Visit | None:
        """A visit to the place that has had the least attention, or None if all have had enough."""
        plan = Plan(_TRIALS_EACH, False, None, self.cost - self.effort.target if self.effort.counts_finds else inf)
        needs = {stream: count + self.busy[stream] for stream, count in self.calm.items()}
        least = min(needs.values())
        if self.untouched:
            streams, plan = self._choose(list(self.untouched), _FIRST_WINDOW), plan._replace(trials_each=0)
            self.untouched = {stream: None for stream in self.untouched if stream not in streams}
        elif least >= self.patience or self.effort.work - self.work_before > (1 if least else 2) * self.budget:
            return None
        elif self.spoilt:
            streams, hint = self.spoilt.pop()
            plan = plan._replace(hint=hint)
        else:
            streams = self._choose([stream for stream, need in needs.items() if need == least], _WINDOW)
            plan = plan._replace(makes_excursions=least > 0)
        self.busy.update(streams)
        deadline = self.effort.began + self.effort.time_limit
        return Visit(streams, self.designs[0], plan, self.draw.getrandbits(64), deadline)

    def _choose(self, centres: list[str], size: int) -> Streams:
        """The window, of a few drawn, that has most of the centres and least of what is being visited."""
        off, wanted = self.designs[0].off, set(centres)
        size = max(size // 3, min(size, size * _CASES // (len(self.windows.model.parts) or 1)))
        choices = [self.windows.around(self.draw.choice(centres), off, size, self.draw) for _ in range(4)]
        return max(choices, key=lambda streams: sum((s in wanted) - self.busy[s] / 2 for s in streams))

    def take_in(self, visit: Visit, finds: Finds) -> None:
        self.effort.trials += finds.trials
        self.effort.evaluations += finds.evaluations
        self.effort.work += finds.work
        self.busy.subtract(visit.streams)
        self.is_building = bool(self.untouched)
        for stream in visit.streams:
            self.calm[stream] += 1
        if finds.design and self._adopt(visit, finds.design):
            self.calm.update(dict.fromkeys(visit.streams, 0))

    def _adopt(self, visit: Visit, found: Design) -> bool:
        """Put the window's decisions into the present design, which may have moved since the visit was planned.

        True if the saving is notable. If the move has spoilt one, the window is visited again, with it as a hint.
        """
        present = self.designs[0]
        problem = self.windows.problem(visit.streams, present.off)
        own = frozenset(problem.switches)
        point, off = list(present.point), present.off - own | found.off & own
        procedure = sequence(problem, off=off)
        for variable in procedure.decisions:
            point[variable] = found.point[variable]
        procedure.run(point)
        holds = _holds(problem, procedure, Design(point, off))
        notable = _NOTABLE * abs(self.cost) / max(len(problem.model.equipment), 1)
        saving = problem.cost(*present) - problem.cost(point, off) if holds else 0.0
        has_moved = any(present.point[variable] != visit.design.point[variable] for variable in problem.frozen)
        if has_moved and problem.cost(*visit.design) - problem.cost(*found) > notable and not holds:
            self.spoilt.append((visit.streams, found))
        if saving > 0:
            self.designs.appendleft(Design(point, off))
            self.cost -= saving
            self.effort.found(self.cost)
        return saving > notable
