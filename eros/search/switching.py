"""The search over the switches of one window: idle exchangers, dry branches and existing areas.

A trial turns a few switches and solves again. An exchanger that comes into service is first priced by a straight
line, because its true cost is too steep at zero area to let it grow. A slightly dearer trial may be taken, as in
annealing, so that two switches that only pay together can be found. An excursion rebuilds a whole region at any
price and walks on from there, which reaches designs that differ in many switches.
"""

import random
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from eros.equations.model import Off
from eros.equations.relations import Point
from eros.procedure.pivoting import Array
from eros.search.moves import Move, Mover
from eros.solve.effort import Design
from eros.solve.feasible import scattered
from eros.solve.reduced import Reduced
from eros.solve.sqp import Goal, Outcome, minimise

_TEMPERATURE = 0.02  # of the cost of a typical exchanger: how much dearer a trial may be, on average, and be taken
_FRESH_STARTS = 0.04  # share of the trials
_SECOND_LOOKS = 0.1  # share of the known settings that are solved again, since one may have several optima
_FEWEST_TRIALS = 40
_SCATTERS = 24  # in a visit, divided by its exchangers
_SCATTERED = Goal(1e-5, iterations=60, elastic=10, sheds=True, restoring=5)
_DESCENT = Goal(1e-8, iterations=40, elastic=1, sheds=True, restoring=5)
_REGION = 6, 16  # exchangers that an excursion rebuilds


class _Pricing(NamedTuple):
    """A straight line has the slope of the cost law's chord, times two to a power drawn from this range.

    It holds for so many `steps` of the search.
    """

    lowest: float
    highest: float
    steps: int


_SWITCHING, _REBUILDING, _STARTING = _Pricing(-3, 1.5, 4), _Pricing(-3, 1, 8), _Pricing(-3, 1, 16)
_BUILDING = _Pricing(-1.5, -0.5, 16), _STARTING


class Plan(NamedTuple):
    """What a visit is to do: `trials_each` per exchanger, or with none, only fresh starts.

    `hint` is a design to try first, and `enough` is a saving at which the visit ends early. One that
    `is_descent` makes no trials and no starts.
    """

    trials_each: int
    makes_excursions: bool
    hint: Design | None
    enough: float
    is_descent: bool = False


def _is_far_out(outcome: Outcome) -> bool:
    values, layout = outcome.sample.limited, outcome.layout
    return bool((values < layout.low - 0.2).any() or (values > layout.high + 0.2).any())


class Switcher:
    best: Outcome
    is_over: Callable[[], bool]

    def __init__(self, reduced: Reduced, point: Point, draw: random.Random) -> None:
        self.reduced, self.model, self.draw = reduced, reduced.problem.model, draw
        self.start, self.mover = reduced.load(point), Mover(reduced, draw)
        self.weight_of = {variable: number for number, variable in enumerate(reduced.weighted)}
        self.even_splits: dict[str, list[tuple[int, float]]] = {}
        for column, number in enumerate(reduced.free):
            if (variable := self.model.variables[number]).kind in ("flow", "fraction"):
                even = self.model.start[number] / variable.scale
                self.even_splits.setdefault(variable.streams[0], []).append((column, even))
        self.known: set[Off] = set()
        self.trials = 0

    def search(self, off: Off, plan: Plan, should_stop: Callable[[], bool]) -> Outcome | None:
        """A cheaper outcome than the one at hand, if one is found."""
        reduced, mover = self.reduced, self.mover
        before = minimise(reduced, self.start, reduced.layout(off), reduced.prices, Goal(iterations=0))
        if before is None:
            return None
        self.best = before
        self.is_over = lambda: (before.cost - self.best.cost) * reduced.cost_scale >= plan.enough or should_stop()
        if plan.hint:
            hinted = off - mover.own | plan.hint.off & mover.own
            self._settle(reduced.decisions_in(plan.hint.point), hinted, before.cost)
        if plan.is_descent:
            self._descend()
        elif plan.trials_each:
            self._settle(self.start, off, inf)
            if mover.equipment:
                self._explore(plan)
            self._scatter()
            self._polish()
        elif mover.equipment:
            self._build()
        return self.best if self.best.cost < before.cost - 1e-12 else None

    def _descend(self) -> None:
        """With each exchanger on hand that costs nothing to have."""
        reduced, idle = self.reduced, self.best.off
        self.mover.look_at(self.best)
        for off in dict.fromkeys((self.mover.off, idle)):
            if self._keep(minimise(reduced, self.start, reduced.layout(off), reduced.prices, _DESCENT)):
                break

    def _build(self) -> None:
        for pricing in _BUILDING:
            if not self.is_over():
                self.mover.look_at(self.best)
                self._try(self.best, self.mover.fresh_start(), self.best.cost, pricing)

    def _explore(self, plan: Plan) -> None:
        mover = self.mover
        trials = max(plan.trials_each * len(mover.equipment), min(_FEWEST_TRIALS, 2 ** len(mover.own)))
        self._walk(self.best, list(range(len(mover.equipment))), trials // 3 if plan.makes_excursions else trials)
        while self.trials < trials and not self.is_over():
            region = mover.region(self.draw.randint(*_REGION))
            mover.look_at(self.best)
            if away := self._try(self.best, mover.rebuild(region), inf, _REBUILDING):
                self._walk(away, region, 3 * len(region) // 2)

    def _scatter(self) -> None:
        """Descend from random decisions: one setting can have several optima, above all in how streams are split."""
        reduced, draw = self.reduced, self.draw
        for _ in range(_SCATTERS // len(reduced.equipment) if reduced.equipment and len(reduced.free) else 0):
            if self.is_over():
                break
            decisions, share = self.best.decisions.copy(), draw.choice((0.4, 1.0))
            for column, variable in enumerate(reduced.free):
                if draw.random() < share:
                    decisions[column] = scattered(self.model, variable, draw) / self.model.scales[variable]
            off = self.best.off
            if self.mover.equipment and draw.random() < 0.5:
                self.mover.look_at(self.best)
                off = self.mover.fresh_start().off
            self._keep(minimise(reduced, decisions, reduced.layout(off), reduced.prices, _SCATTERED))

    def _polish(self) -> None:
        reduced, best = self.reduced, self.best
        goal = Goal(sheds=True, iterations=60, restoring=5)
        fine = minimise(reduced, best.decisions, reduced.layout(best.off), reduced.prices, goal)
        if fine and fine.is_feasible and fine.cost <= best.cost + 1e-8:
            self.best = fine

    def _walk(self, current: Outcome, region: list[int], trials: int) -> None:
        draw, mover = self.draw, self.mover
        mover.look_at(current)
        for _ in range(trials):
            if self.is_over():
                break
            cutoff = current.cost + _TEMPERATURE * draw.expovariate(1.0)
            if draw.random() < _FRESH_STARTS:
                found = self._try(current, mover.fresh_start(), cutoff, _STARTING)
            elif (move := mover.switch_a_few(region)).off not in self.known or draw.random() < _SECOND_LOOKS:
                found = self._try(current, move, cutoff, _SWITCHING)
            else:
                self.trials += 1
                continue
            if found and found.cost < cutoff:
                mover.look_at(current := found)

    def _try(self, current: Outcome, move: Move, cutoff: float, pricing: _Pricing) -> Outcome | None:
        reduced, model, off = self.reduced, self.model, move.off
        self.trials += 1
        if not move.relaxed:
            return self._settle(current.decisions, off, cutoff)
        weights = list(reduced.prices)
        for equipment in move.relaxed:
            if pieces := [p for p in equipment.pieces if p.area in self.weight_of and p.area not in off]:
                area, law = model.scales[pieces[0].area], equipment.data.law
                slope = (law.of_area(area) + law.charge) / area * 2 ** self.draw.uniform(*pricing[:2])
                for piece in pieces:
                    weights[self.weight_of[piece.cost]], weights[self.weight_of[piece.area]] = 0.0, slope
        undecided = reduced.problem.thresholds.intersection(p.area for e in move.relaxed for p in e.pieces) - off
        goal = Goal(tolerance=3e-3, iterations=pricing.steps, elastic=1)
        rough = minimise(reduced, self._with_flow(current, move), reduced.layout(off, undecided), weights, goal)
        if rough is None or _is_far_out(rough):
            return None
        off |= reduced.reached(rough.sample)
        if off in self.known and self.draw.random() > _SECOND_LOOKS:
            return None
        return self._settle(rough.decisions, off, cutoff)

    def _with_flow(self, current: Outcome, move: Move) -> Array:
        """The decisions, with the splits moved towards even on each stream where a branch is to be reopened."""
        decisions, blend, position = current.decisions.copy(), self.draw.uniform(0.2, 1), self.reduced.position
        flows = (
            flow
            for equipment in move.relaxed
            for unit in equipment.units
            if unit.duty not in move.off
            for flow in (unit.hot.flow, unit.cold.flow)
            if flow is not None and flow in position
        )
        starved = (flow for flow in flows if current.sample.values[position[flow]] < 0.05)
        for stream in dict.fromkeys(self.model.variables[flow].streams[0] for flow in starved):
            for column, even in self.even_splits.get(stream, ()):
                decisions[column] += blend * (even - decisions[column])
        return decisions

    def _settle(self, decisions: Array, off: Off, cutoff: float) -> Outcome | None:
        """The local optimum under the true cost."""
        goal = Goal(1e-5, cutoff, iterations=40, elastic=1, sheds=True, restoring=5, known=self.known)
        outcome = self._keep(minimise(self.reduced, decisions, self.reduced.layout(off), self.reduced.prices, goal))
        if outcome and self.draw.random() > 2 * _SECOND_LOOKS:
            self.known.add(outcome.off)
        return outcome

    def _keep(self, outcome: Outcome | None) -> Outcome | None:
        """The outcome, if it is feasible. It becomes the best if it is cheaper."""
        if not (outcome and outcome.is_feasible):
            return None
        if outcome.cost < self.best.cost - 1e-9:
            self.best = outcome
        return outcome
