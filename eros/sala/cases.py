"""SALA over scenarios. Each subproblem operates one case, and what they share is the size of each exchanger.

Whatever the cases do, the largest of their areas serve them all. So but for `shared` values, every round ends in a
design, and the best one is kept.

A case pays its share of the operating cost, and a penalty for using more area than is bought. The sizes are chosen
between the rounds, at the slope of the cost law. The rounds only bring `shared` values close, so a short joint search
follows for those, for `stepped` sizing and for few scenarios. With many, that search is the slow part.
"""

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eros.equations.build import build_model
from eros.equations.joint import join
from eros.equations.model import Equipment, Model, Part
from eros.equations.relations import Point
from eros.flowsheet.cases import SHARED, Case
from eros.procedure.diagnose import diagnose
from eros.procedure.pivoting import Array
from eros.procedure.posed import Posed
from eros.sala.coordination import Coordinator, coordinating
from eros.sala.couplings import Coupling, Member, Size
from eros.sala.subproblems import Tie, augmented
from eros.search.optimise import NoDesign, Run
from eros.search.scenarios import first_point, optimise_cases
from eros.solve.effort import Design
from eros.solve.purchases import verify_cases

_PASSES, _LOOSE_ROUNDS, _SWITCHING = 2, 24, (1, 12)
_DROPS, _TRIAL_ROUNDS, _PROHIBITIVE = 16, 8, 30.0  # purchases that are tried, and the factor on their price
_STIFF_ROUNDS, _GROWTH = 24, 1.1  # at the end, each round is stiffer than the last by this factor
_TYPICAL = 0.3  # of an area's scale
_SPARE = 0.5  # where the leading case needs less than this share of a size, the others are what it is bought for
_JOINT_UP_TO, _JOINT_SHARE = 8, 0.4  # so many scenarios are few enough for a short joint search at the end


def search_cases(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    joint, sheet = posed.whole.model, posed.whole.model.network.source.sheet
    if isinstance(first := first_point(posed, starts, run), NoDesign):
        return first
    search = _Search(joint, first, run)
    last = search.coordinated()
    if len(joint.parts) <= _JOINT_UP_TO or sheet.shared or sheet.sizing == "stepped":
        point = last if sheet.shared and not run.effort.should_stop() else search.best
        found = optimise_cases(posed, joint.by_case(point), replace(run, share=_JOINT_SHARE))
        if not isinstance(found, NoDesign):
            search.offer(found)
    return search.best


class _Round(NamedTuple):
    """The cost and the point of a round, and all that is needed to go on from there."""

    cost: float
    point: Point
    designs: list[Design]
    couplings: Sequence[Coupling]


class _Search:
    """The `leader` is the case of most weight and, among equals, with least out of service."""

    coordinator: Coordinator

    def __init__(self, joint: Model, first: Point, run: Run) -> None:
        self.joint, self.run, self.best, self.cost = joint, run, first, np.inf
        self.leader = max(joint.parts, key=lambda part: (part.weight, -len(part.model.inputs)))
        self.offer(first)

    def offer(self, point: Point) -> float:
        """Its cost, even if its shared values differ."""
        design = verify_cases(self.joint, point)
        if (cost := design.cost) < self.cost and design.is_valid:
            self.best, self.cost = point, cost
            self.run.effort.found(cost)
        return cost

    def coordinated(self) -> Point:
        """The point of the last round."""
        parts, models = self.joint.parts, [_operated(part) for part in self.joint.parts]
        ties = [_ties(part.model, len(parts)) for part in parts]
        points = self.joint.by_case(self.best)
        designs = [Design(point, model.switched_off(point)) for model, point in zip(models, points)]
        with coordinating(list(map(augmented, models, ties)), designs, self.run) as self.coordinator:
            self._resume(self._thinned(self._passes()))
            return self._rounds(_STIFF_ROUNDS, _GROWTH, (_STIFF_ROUNDS // 4,))[-1].point

    def _passes(self) -> _Round:
        """The rounds refine a choice of matches, but seldom change it. So each pass begins with one of the leader's."""
        ends, owned, tried = list[_Round](), dict[str, float](), list[set[str]]()
        while len(tried) < _PASSES and not (ends and self.coordinator.is_over):
            sizes = _led(self.leader.model, self.best[self.leader.span], owned, self.coordinator)
            if (chosen := {name for name, size in sizes.items() if size}) in tried:
                break
            tried.append(chosen)
            self.coordinator.couple([*_sizes(self.joint, sizes), *_shared(self.joint, self.cost)])
            ends.append(min(self._rounds(_LOOSE_ROUNDS, 1.0, _SWITCHING), key=_cost))
            design = verify_cases(self.joint, min(ends, key=_cost).point)
            own = design.cases[self.joint.parts.index(self.leader)].sizings
            owned = {name: one.area for name, one in design.purchases.items() if own[name].area < _SPARE * one.area}
        return min(ends, key=_cost)

    def _thinned(self, best: _Round) -> _Round:
        """Price out one purchase after another, the cheapest first, and see whether the rest can make up for it."""
        sizes = ((n, one) for n, one in enumerate(best.couplings) if isinstance(one, Size) and one.bought)
        for number, _ in sorted(sizes, key=lambda pair: pair[1].law.of_area(pair[1].bought))[:_DROPS]:
            self._resume(best)
            size = self.coordinator.couplings[number]
            assert isinstance(size, Size)
            before, size.markup = size.bought, _PROHIBITIVE
            trial = self._rounds(_TRIAL_ROUNDS // 2, 1.0) if before else []
            if size.bought < before / 10:
                best = min(best, *trial, *self._rounds(_TRIAL_ROUNDS, 1.0), key=_cost)
        return best

    def _resume(self, state: _Round) -> None:
        self.coordinator.designs = [Design(list(point), off) for point, off in state.designs]
        self.coordinator.couplings = list(map(copy, state.couplings))

    def _rounds(self, count: int, growth: float, switching: Collection[int] = ()) -> list[_Round]:
        coordinator, parts, found = self.coordinator, self.joint.parts, list[_Round]()
        for number in range(count):
            if not found or (not coordinator.is_over and (number in switching or coordinator.unsettled)):
                coordinator.round("switch" if number in switching else "descend", growth)
                designs = list(coordinator.designs)
                point = [x for part, design in zip(parts, designs) for x in design.point[: len(part.model.variables)]]
                point += self.joint.start[len(point) :]
                found.append(_Round(self.offer(point), point, designs, list(map(copy, coordinator.couplings))))
        return found


def _cost(state: _Round) -> float:
    return state.cost


def _operated(part: Part) -> Model:
    """The case's share of the operating cost, with nothing to buy."""
    model = join([Case(part.name, part.weight, part.model.network)], [part.model])
    return replace(model, bought=tuple(Equipment((unit,), ()) for unit in model.units.values()))


def _led(model: Model, point: Point, owned: dict[str, float], coordinator: Coordinator) -> dict[str, float]:
    """The areas that suit this case if it ran all year, where those in `owned` are there already."""
    exchangers = {
        name: replace(data, existing_area=max(data.existing_area, owned.get(name, 0.0)))
        for name, data in model.network.exchangers.items()
    }
    diagnosis = diagnose(build_model(replace(model.network, exchangers=exchangers))[0])
    with coordinator.aside() as run:
        finder = run.finder(diagnosis)
        if isinstance(first := run.first_design(finder, point), Design):
            point = run.improved(finder, first).point
    return {name: max(point[unit.area], owned.get(name, 0.0)) for name, unit in model.units.items()}


def _ties(model: Model, count: int) -> dict[int, Tie]:
    laws = ((unit.area, unit.data.law) for unit in model.units.values())
    ties = {v: Tie((law.charge + law.of_area(_TYPICAL * model.scales[v])) / count or 1.0, True) for v, law in laws}
    return ties | {variable: Tie(1.0) for path, variable in model.paths.items() if path.startswith(SHARED)}


def _shares(parts: Collection[Part]) -> Array:
    """A case that has more of the year is pulled harder, and one with none of it still is."""
    return np.array([part.weight + 1 / len(parts) for part in parts])


def _sizes(joint: Model, sizes: dict[str, float]) -> Iterator[Size]:
    for name, unit in joint.parts[0].model.units.items():
        law, existing = unit.data.law, unit.data.existing_area
        scale = _TYPICAL * max(part.model.scales[part.model.units[name].area] for part in joint.parts)
        if typical := law.charge + law.of_area(scale):
            members = [Member(number, part.model.units[name].area) for number, part in enumerate(joint.parts)]
            shares = _shares(joint.parts)
            yield Size(members, scale, typical / scale**2 * shares, law, existing, max(sizes[name], existing), shares)


def _shared(joint: Model, cost: float) -> Iterator[Coupling]:
    worth = abs(cost) / max(len(joint.parts[0].model.units), 1) or 1.0
    for path in dict.fromkeys(joint.network.source.sheet.shared):
        having = {number: part for number, part in enumerate(joint.parts) if SHARED + path in part.model.paths}
        if len(members := [Member(number, part.model.paths[SHARED + path]) for number, part in having.items()]) > 1:
            scale = min(having[number].model.scales[variable] for number, variable in members)
            yield Coupling(members, scale, worth / scale**2 * _shares(having.values()))
