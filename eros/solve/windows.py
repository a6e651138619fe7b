"""Choosing neighbourhoods: a few streams that trade heat, to be solved while the rest stays frozen."""

import random
from heapq import heappop, heappush

from eros.equations.model import Equipment, Model, Off
from eros.equations.problem import Problem, upstream, variables_by_stream, whole, window
from eros.solve.reduced import Reduced

Streams = tuple[str, ...]


class Windows:
    def __init__(self, model: Model) -> None:
        self.model, self.everything = model, tuple(model.network.streams)
        self.variables_of = variables_by_stream(model)
        self.equipment_on: dict[str, list[Equipment]] = {name: [] for name in self.everything}
        for equipment in model.equipment:
            for stream in dict.fromkeys(self.ends(equipment)):
                self.equipment_on[stream].append(equipment)
        self.ties: dict[str, list[Streams]] = {name: [] for name in self.everything}
        for number, variable in enumerate(model.variables):
            if variable.kind == "sum" and number in model.limits_on and len(tied := self.streams_of(number)) > 1:
                for stream in tied:
                    self.ties[stream].append(tied)
        self._whole = whole(model)
        self._cache: dict[tuple[Streams, frozenset[Equipment]], Reduced] = {}

    def ends(self, equipment: Equipment) -> Streams:
        return self.model.variables[equipment.units[0].duty].streams

    def streams_of(self, variable: int) -> Streams:
        """The streams on which a variable depends directly."""
        sources = sorted(upstream(self.model.equations, [variable]))
        return tuple(dict.fromkeys(stream for source in sources for stream in self.model.variables[source].streams))

    def around(self, centre: str, off: Off, size: int, draw: random.Random) -> Streams:
        """Streams near the centre with about `size` exchangers among them. An idle exchanger is a longer step."""
        if len(self.model.equipment) <= size:
            return self.everything
        chosen: dict[str, None] = {}
        queue, count = [(0.0, centre)], 0
        while queue and count < size:
            distance, stream = heappop(queue)
            if stream in chosen:
                continue
            chosen[stream] = None
            for equipment in self.equipment_on[stream]:
                others = [other for other in self.ends(equipment) if other not in chosen]
                count += not others
                for other in others:
                    heappush(queue, (distance + draw.uniform(0.5, 1.5) * (1.0 + equipment.is_idle(off)), other))
            for tied in self.ties[stream]:
                heappush(queue, (distance + draw.uniform(0.5, 1.5) * min(len(tied) - 1, 3), draw.choice(tied)))
        return tuple(sorted(chosen))

    def problem(self, streams: Streams, off: Off = frozenset()) -> Problem:
        """An exchanger that leads out of the window and is idle under `off` is left out: it limits nothing."""
        if streams == self.everything:
            return self._whole
        problem = window(self.model, streams, self.variables_of)
        idle = {variable for equipment in self._idle_exits(streams, off) for variable in equipment.sizing}
        if not idle.isdisjoint(v for e in problem.equations if e.defines not in idle for v in e.variables):
            return problem  # a constraint speaks of one of their areas
        unknowns = tuple(variable for variable in problem.unknowns if variable not in idle)
        return Problem(self.model, unknowns, tuple(e for e in problem.equations if e.defines not in idle))

    def _idle_exits(self, streams: Streams, off: Off) -> frozenset[Equipment]:
        idle = (equipment for stream in streams for equipment in self.equipment_on[stream] if equipment.is_idle(off))
        return frozenset(equipment for equipment in idle if any(end not in streams for end in self.ends(equipment)))

    def forget(self) -> None:
        """Free the memory of the compiled windows."""
        self._cache.clear()

    def reduced(self, streams: Streams, off: Off = frozenset()) -> Reduced:
        key = streams, self._idle_exits(streams, off)
        if key not in self._cache:
            if len(self._cache) >= 16:
                del self._cache[next(iter(self._cache))]
            self._cache[key] = Reduced(self.problem(streams, off))
        return self._cache[key]
