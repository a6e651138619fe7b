"""Walk after walk, on several threads, with each good network finished by the optimiser.

Walks are planned and taken in in a fixed order, so the designs do not depend on the number of threads.
"""

import random
from collections import deque
from collections.abc import Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from math import inf

import numpy as np

from eros.flowsheet.plain import plain_sheet
from eros.flowsheet.read import Source
from eros.solve.effort import Effort, within
from eros.synthesis.candidates import DESCENT, Candidate, finished
from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.annealing import End, anneal
from eros.synthesis.grassroots.layout import State
from eros.synthesis.grassroots.population import Matches, Population, matches_of
from eros.synthesis.grassroots.problem import Problem
from eros.synthesis.grassroots.sheets import sheet_of
from eros.synthesis.rules import Rules

_UNDER_WAY = 8  # walks, and so the most threads that are of use
_ALWAYS = 4  # the first walks take an instant, and are made however short the time
_PROMISING = 2e-3  # of the cost: what finishing may gain on a walk
_NOTABLE = 1e-5  # of the cost; a smaller saving is no reason to search on
_PATIENCE = 150, 4  # walks without a saving that end a search: so many, and so many more for each stream
_WITH_A_LIMIT = 3  # times the patience, where the user has said how long they will wait
_MOST_MOVES = 600_000_000  # where there is no time limit: some minutes
_LAST_SECONDS = 2.0  # in all, for finishing networks once the time is up


class Rounds:
    def __init__(self, problem: Problem, source: Source, rules: Rules, top: int, seed: int, effort: Effort) -> None:
        self.problem, self.rules, self.top, self.seed, self.effort = problem, rules, top, seed, effort
        self.stated, self.file = plain_sheet(source), source.file
        self.population = Population(problem, top, random.Random(seed))
        self.designs: dict[Hashable, Candidate] = {}
        self._walked: dict[Hashable, float] = {}  # what each design's network cost before it was finished
        self._tried: dict[Matches, float] = {}
        self._time_limit, self._writing = effort.time_limit, inf
        self._deadline = max(effort.time_limit, effort.seconds) + _LAST_SECONDS  # compiling may have used up the time

    def run(self, jobs: int) -> list[Candidate]:
        effort, stop = self.effort, np.zeros(1, dtype=np.int64)
        patience = (_PATIENCE[0] + _PATIENCE[1] * self.problem.streams) * (
            _WITH_A_LIMIT if effort.time_limit < inf else 1
        )
        budget = inf if effort.time_limit < inf else effort.evaluations + _MOST_MOVES
        under_way, taken, last_saving = deque[Future[End]](), 0, 0
        with ThreadPoolExecutor(min(jobs, _UNDER_WAY)) as threads:
            try:
                while taken - last_saving < patience and effort.evaluations < budget and not stop[0]:
                    while len(under_way) < _UNDER_WAY:
                        walk = self.population.plan()
                        effort.evaluations += walk.moves * len(walk.temperatures)
                        under_way.append(threads.submit(anneal, walk, stop))
                    is_done = False
                    while not is_done:
                        is_done = bool(wait([under_way[0]], 0.05).done)
                        stop[0] = effort.should_stop() and taken >= _ALWAYS
                    taken += 1
                    if self._take_in(under_way.popleft().result()):
                        last_saving = taken
            finally:
                stop[0] = 1
        if effort.stopped_by:
            for end in sorted((future.result() for future in under_way), key=lambda end: end[:2])[:1]:
                self._take_in(end)
        effort.trials += taken
        return list(self.designs.values())

    def _take_in(self, end: End) -> bool:
        """Whether one of the designs asked for has become notably cheaper."""
        self.population.take_in(end)
        is_faulty, cost, state, _ = end
        # The optimiser can meet a cap that a walk just misses, as one at the pinch target, but no broken approach.
        if is_faulty and (self.designs or state.units[:, at.FAULT].any()):
            return False
        dearest = max(self._walked.values()) if len(self.designs) == self.top else inf
        tried = self._tried.get(matches := matches_of(state), inf)
        if cost > dearest + _PROMISING * abs(cost) or cost > tried - _NOTABLE * abs(cost):
            return False
        self._tried[matches] = cost
        if not (design := self._finished(state)):
            return False
        self.effort.found(design.cost)
        key, before = tuple(sorted(design.in_service.values())), [each.cost for each in self.designs.values()]
        if key in self.designs and self.designs[key].cost <= design.cost:
            return False
        self.designs = dict(sorted((self.designs | {key: design}).items(), key=lambda each: each[1].cost)[: self.top])
        self._walked = {kept: cost if kept == key else self._walked[kept] for kept in self.designs}
        after = [each.cost for each in self.designs.values()]
        return len(after) > len(before) or sum(before) - sum(after) > _NOTABLE * abs(design.cost)

    def _finished(self, state: State) -> Candidate | None:
        effort, began = self.effort, self.effort.seconds
        sheet, idle = sheet_of(self.problem, state, self.stated)
        own = within(effort.began + self._deadline, effort.is_interrupted)
        is_rough = bool(self.problem.supplies) and not self.rules.splits  # the walk had their units side by side
        design = finished(sheet, self.rules, self.file, DESCENT._replace(is_persistent=is_rough), own, idle)
        if design:  # writing one takes about as long as this, and must fit in the time limit too
            self._writing = min(self._writing, effort.seconds - began)
            effort.time_limit = self._time_limit - self._writing * min(len(self.designs), self.top - 1)
        return design
