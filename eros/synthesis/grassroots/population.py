"""Which walk to take next: from nothing, from one of the best networks so far, or in one part of such a network."""

import random
from dataclasses import dataclass, field
from math import inf

import numpy as np

from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.annealing import MOST_SEVERE, End, Walk
from eros.synthesis.grassroots.layout import State
from eros.synthesis.grassroots.problem import Problem

Matches = tuple[tuple[int, int], ...]

_MOVES = 6000  # in the longest walk, times the square of the streams in its focus
_FEWEST, _MOST = 10_000, 20_000_000
_RAMP = 6  # the first walks are this many halvings shorter, so that a short run has a design too
_FRESH = 12  # walks from nothing, before any network is taken up again
_PART = 8, 16  # streams
_KEPT = 12  # networks, beyond those asked for
_COOLING = np.geomspace(1, 1 / 20, 42)  # from the first temperature down to where the structure is frozen


def matches_of(state: State) -> Matches:
    owners = state.units[state.units[:, at.DUTY] > 0, at.OWNER : at.OWNER + 2].astype(int).tolist()
    return tuple(sorted((hot, cold) for hot, cold in owners))


@dataclass
class Population:
    """`best` has the cheapest network for each set of matches. `nearest` has the least fines of the rest.

    Keeping a limit may cost more than its fine, as saving the last of a capped utility does. So the `severity` of the
    fines rises until a walk ends in a valid network.
    """

    problem: Problem
    top: int
    draw: random.Random
    best: dict[Matches, tuple[float, State]] = field(default_factory=dict)
    nearest: End | None = None
    planned: int = 0
    severity: float = 1.0

    def take_in(self, end: End) -> None:
        is_faulty, cost, state, severity = end
        if not self.best:
            self.severity = min(3 * self.severity, MOST_SEVERE) if is_faulty else severity
        if is_faulty:
            self.nearest = self.nearest if self.nearest and self.nearest.cost <= cost else end
        elif cost < self.best.get(matches := matches_of(state), (inf,))[0]:
            ranked = sorted((self.best | {matches: (cost, state)}).items(), key=lambda entry: entry[1][0])
            self.best = dict(ranked[: self.top + _KEPT])

    def plan(self) -> Walk:
        problem, draw, tables = self.problem, self.draw, self.problem.tables
        start, focus, heat = problem.bare(), list(range(problem.streams)), self._between(0.05, 1.0)
        ranked, is_large = [state for _, state in self.best.values()], problem.streams > _PART[1]
        if self.planned >= _FRESH and ranked and draw.random() < (0.85 if is_large else 0.5):
            start, heat = ranked[int(len(ranked) * draw.random() ** 3)], self._between(0.03, 0.6)
            if is_large and draw.random() < 0.85:
                focus = self._part(start)
        elif ranked and draw.random() < 0.5:  # without one of their matches, it cannot end in the best ones again
            tables = tables._replace(pairs=tables.pairs.copy())
            if tables.pairs[pair := draw.choice(matches_of(ranked[int(len(ranked) * draw.random() ** 2)]))] == 0:
                tables.pairs[pair] = at.FORBIDDEN
        elif not ranked and self.nearest:  # fines are far above costs, and it takes more heat to get past them
            start, heat = draw.choice((start, self.nearest.state)), self._between(0.1, 10)
        # A short walk ends in narrow valleys that a long one, which follows the wide ones, passes by.
        moves = min(_MOVES * len(focus) ** 2, _MOST) * self._between(0.1, 1) / 2 ** max(_RAMP - self.planned // 2, 0)
        splits = draw.choice((0.1, 0.25, 0.5)) * float(tables.settings[at.MAY_SPLIT])
        self.planned += 1
        each = int(max(moves, _FEWEST)) // len(_COOLING)
        severity = self.severity if ranked or self.severity == 1 else self._between(self.severity / 3, self.severity)
        temperatures = problem.typical * heat * _COOLING * (self._between(1, severity) ** 0.6 if severity > 1 else 1)
        seed, streams = draw.getrandbits(63), np.array(focus, dtype=np.int64)
        return Walk(tables, start, seed, streams, temperatures, each, splits, severity)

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
