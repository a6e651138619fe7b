"""Which walk to take next: from nothing, from one of the best networks so far, or in one part of such a network."""

import random
from dataclasses import dataclass, field
from math import inf

import numpy as np

from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.annealing import Walk
from eros.synthesis.grassroots.layout import State
from eros.synthesis.grassroots.problem import Problem

Matches = tuple[tuple[int, int], ...]

_MOVES = 60_000  # in one walk, for each stream in its focus
_RAMP = 6  # the first walks are this many halvings shorter, so that a short run has a design too
_FRESH = 12  # walks from nothing, before any network is taken up again
_PART = 8, 16  # streams
_KEPT = 12  # networks, beyond those asked for
# From the first temperature down to where the structure is frozen, and then quickly on to where the duties are.
_COOLING = np.concatenate((np.geomspace(1, 1 / 20, 42), np.geomspace(1 / 40, 1e-5, 8)))


def matches_of(state: State) -> Matches:
    owners = state.units[state.units[:, at.DUTY] > 0, at.OWNER : at.OWNER + 2].astype(int).tolist()
    return tuple(sorted((hot, cold) for hot, cold in owners))


@dataclass
class Population:
    """`best` has the cheapest network for each set of matches. `nearest` is the last one that was not valid."""

    problem: Problem
    top: int
    draw: random.Random
    best: dict[Matches, tuple[float, State]] = field(default_factory=dict)
    nearest: State | None = None
    planned: int = 0

    def take_in(self, cost: float, state: State) -> None:
        if cost == inf:
            self.nearest = state
        elif cost < self.best.get(matches := matches_of(state), (inf,))[0]:
            ranked = sorted((self.best | {matches: (cost, state)}).items(), key=lambda entry: entry[1][0])
            self.best = dict(ranked[: self.top + _KEPT])

    def plan(self) -> Walk:
        problem, draw, tables = self.problem, self.draw, self.problem.tables
        start, focus, heat = problem.bare(), list(range(problem.streams)), self._between(0.05, 0.6)
        ranked = [state for _, state in self.best.values()]
        if self.planned >= _FRESH and ranked and draw.random() < 0.8:
            start, heat = ranked[int(len(ranked) * draw.random() ** 3)], self._between(0.03, 0.4)
            if problem.streams > _PART[1] and draw.random() < 0.85:
                focus = self._part(start)
        elif ranked and self.top > 1 and self.planned % 2:  # the best networks would otherwise differ in little
            tables = tables._replace(pairs=tables.pairs.copy())
            if tables.pairs[pair := draw.choice(matches_of(draw.choice(ranked)))] == 0:
                tables.pairs[pair] = at.FORBIDDEN
        elif not ranked and self.nearest:  # fines are far above costs, and it takes more heat to get past them
            start, heat = draw.choice((start, self.nearest)), self._between(0.1, 10)
        moves = max(_MOVES * len(focus) >> max(_RAMP - self.planned // 2, 0), 20_000) // len(_COOLING)
        splits = draw.choice((0.1, 0.25, 0.4)) * float(tables.settings[at.MAY_SPLIT])
        self.planned += 1
        temperatures = problem.typical * heat * _COOLING
        return Walk(tables, start, draw.getrandbits(63), np.array(focus, dtype=np.int64), temperatures, moves, splits)

    def _between(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.draw.random())

    def _part(self, state: State) -> list[int]:
        """A few groups of streams that trade heat among themselves."""
        draw, count, part = self.draw, self.problem.streams, dict[int, None]()
        size, matches = draw.randint(*_PART), [pair for pair in matches_of(state) if max(pair) < count]
        while len(part) < size:
            near = [
                stream for pair in matches if not part.keys().isdisjoint(pair) for stream in pair if stream not in part
            ]
            part[draw.choice(near) if near and draw.random() < 0.85 else draw.randrange(count)] = None
        return list(part)
