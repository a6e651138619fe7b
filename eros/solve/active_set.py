"""The active-set loop of Westerberg and deBrosse, as in Shah (1978), section II.6.

A held limit is an equation: its slack is a decision that stays at zero. A released limit's slack is a decision
that the search moves. A limit that the search runs into becomes held, the procedure is derived anew, and the
search restarts from the best point. No limit is ever priced into the cost.
"""

import random
from collections.abc import Callable
from math import inf

import numpy as np

from eros.equations.model import Off
from eros.equations.problem import FEASIBLE, Problem
from eros.equations.relations import Point
from eros.procedure.newton import Newton
from eros.procedure.pivoting import Array
from eros.procedure.procedure import Procedure
from eros.solve.complex import complex_search
from eros.solve.effort import Design, Effort
from eros.solve.holding import Holder
from eros.solve.reduced import Reduced
from eros.solve.sqp import Goal, minimise

_ON_LIMIT = 1e-8
_NEAR_LIMIT = 1e-3
_PERTURBATION = 1e-6
_FIRST_PRECISION = 1e-4  # of the cost; digits are only worth finding once the held limits have settled
_LEAPS = (0.02, 0.1, 0.3, 0.7)
_SHARES_OF_THE_WAY = (0.01, 0.1, 0.3, 1.0)


class Descent:
    """One descent from a feasible design. `best` is feasible throughout, and its cost never rises."""

    def __init__(self, problem: Problem, design: Design, effort: Effort, draw: random.Random, precision: float) -> None:
        self.problem, self.effort, self.draw = problem, effort, draw
        self.precision, self.final_precision = max(precision, _FIRST_PRECISION), precision
        self.scales, self.holder = problem.model.scales, Holder(problem, effort)
        self.best, self.off = list(design.point), design.off
        self.held: list[int] = []
        self.released: list[int] = []
        self._newtons: dict[object, Newton] = {}
        self.leaps: tuple[float, ...] = ()
        self.radius, self.is_blocked = 0.25, False
        self._switch(design.off)

    def _switch(self, off: Off) -> None:
        self.off, self.bounds = off, self.problem.bounds(off)
        self.checks = [
            (v, low - FEASIBLE / 10 * self.scales[v], high + FEASIBLE / 10 * self.scales[v])
            for v, (low, high) in self.bounds.items()
        ]
        # A start may overshoot a limit within tolerance; it may then stay there, but go no further.
        self.checks = [(v, min(low, self.best[v]), max(high, self.best[v])) for v, low, high in self.checks]
        self.cost = self.problem.cost(self.best, off)

    @property
    def tolerance(self) -> float:
        return self.precision * (abs(self.cost) + 1e-12)

    def run(self, inner: Callable[["Descent", Procedure], None], is_local: bool = True) -> Design:
        """Unless it `is_local`, it may leap over the rise in cost that a small exchanger brings."""
        self.leaps = () if is_local else _LEAPS
        self.held = self._at_limits(_ON_LIMIT)
        if procedure := self._rederive():
            self._release(procedure)
        fruitless = 0
        for _ in range(50 + 30 * len(self.holder.open.decisions)):
            if self.effort.should_stop() or not (procedure := self._rederive()):
                break
            before, held, off, self.is_blocked = self.cost, set(self.held), self.off, False
            inner(self, procedure)
            if self.off != off:
                continue
            self._step_onto_near_limits(procedure)
            if self.cost < before - self.tolerance:
                fruitless = 0
                self.held += [variable for variable in self._at_limits(_ON_LIMIT) if variable not in held]
                if self.is_blocked or set(self.held) != held:
                    continue
            if self._release(procedure) or self._shed():
                continue
            # Where more limits meet than there are decisions, another choice of them may show a way down.
            spare = [v for v in self._at_limits(_ON_LIMIT) if v not in self.held and not self._is_pinned(v)]
            if (fruitless := fruitless + 1) <= 2 * len(spare) and fruitless < 8:
                self.draw.shuffle(self.held)
                self.held.insert(0, self.draw.choice(spare))
            elif self.precision > self.final_precision and self.searched(procedure):
                self.precision, fruitless = max(self.precision / 1e4, self.final_precision), 0
                self.radius = 0.02
            else:
                break
        self._shed()
        return Design(self.best, self.off)

    def _slack(self, variable: int) -> float:
        low, high = self.bounds.get(variable, (-inf, inf))
        return min(self.best[variable] - low, high - self.best[variable]) / self.scales[variable]

    def _is_pinned(self, variable: int) -> bool:
        low, high = self.bounds.get(variable, (-inf, inf))
        return low >= high

    def _at_limits(self, reach: float) -> list[int]:
        return [variable for variable in self.bounds if self._slack(variable) <= reach]

    def searched(self, procedure: Procedure) -> list[int]:
        return [variable for variable in procedure.decisions if variable not in self.held]

    def _rederive(self) -> Procedure | None:
        """A new limit takes the place of a plain decision, or else of the released limit with the most slack."""
        held = [*filter(self._is_pinned, self.bounds), *(v for v in self.held if self._slack(v) <= _ON_LIMIT)]
        self.effort.work += 30 * len(self.problem.equations)
        released = sorted((v for v in self.released if v in self.bounds and v not in held), key=self._slack)
        if procedure := self.holder.hold(self.best, self.off, [*held, *released]):
            self.held = [variable for variable in dict.fromkeys(held) if variable in procedure.decisions]
            self.released = [variable for variable in released if variable in procedure.decisions]
        return procedure

    def _solved(self, procedure: Procedure, changes: dict[int, float]) -> Point | None:
        self.effort.evaluations += 1
        self.effort.work += 30 + len(procedure.steps) * (6 if procedure.tears else 1)
        point = list(self.best)
        for variable, value in changes.items():
            point[variable] = value
        newton = self._newtons.setdefault((procedure.tears, procedure.residuals, procedure.decisions), Newton())
        return point if procedure.solve(point, newton=newton) else None

    def _broken(self, point: Point) -> list[int]:
        return [variable for variable, low, high in self.checks if not low <= point[variable] <= high]

    def offer(self, point: Point) -> float:
        """The cost of a feasible point, which becomes the best if it is cheaper."""
        cost = self.problem.cost(point, self.off)
        if cost < self.cost:
            self.best, self.cost = point, cost
        return cost

    def offer_design(self, design: Design) -> None:
        """As `offer`, where more switches may be off. The procedure at hand then no longer holds."""
        if design.off == self.off:
            self.offer(design.point)
        elif self.problem.cost(*design) < self.cost:
            self.best = design.point
            self._switch(design.off)
            self.held, self.radius = self._at_limits(_ON_LIMIT), 0.25

    def cost_at(self, procedure: Procedure, changes: dict[int, float]) -> float:
        """The cost with these decisions, or infinity past a limit. A limit that bars a cheaper point is run into."""
        point = self._solved(procedure, changes)
        if point is None:
            return inf
        if not self._broken(point):
            return self.offer(point)
        if self.problem.cost(point, self.off) < self.cost + self.tolerance:
            self._run_into_limit(procedure, list(changes), point)
        return inf

    def _run_into_limit(self, procedure: Procedure, moving: list[int], outside: Point) -> None:
        """Find the first limit on the way from the best point, by false position; keep that point if it is cheaper."""
        inside, bias = self.best, 1.0
        for _ in range(12):
            crossings = []
            for variable in self._broken(outside):
                low, high = self.bounds[variable]
                room = (low if outside[variable] < low else high) - inside[variable]
                crossings.append((room / (outside[variable] - inside[variable]), variable, abs(room)))
            share, limit, room = min(crossings)
            if share <= 0 or room <= _ON_LIMIT / 10 * self.scales[limit]:
                break
            share = min(max(share * bias, 0.0), 1.0)
            point = self._solved(procedure, {v: inside[v] + share * (outside[v] - inside[v]) for v in moving})
            if point is None:
                return
            if self._broken(point):
                outside, bias = point, 1.0
            elif self.problem.cost(point, self.off) > self.cost:
                return
            else:
                inside = point
        if self.problem.cost(inside, self.off) < self.cost - self.tolerance:
            self.offer(inside)
            self.is_blocked = self._slack(limit) <= _NEAR_LIMIT

    def _step_onto_near_limits(self, procedure: Procedure) -> None:
        """A search only creeps up to a curved limit; with that limit held, one step lands on it."""
        near = sorted((v for v in self._at_limits(_NEAR_LIMIT) if self._slack(v) > _ON_LIMIT), key=self._slack)
        for variable in near[:4]:
            wanted = [*self.held, *self._at_limits(_ON_LIMIT), variable]
            landing = procedure if variable in procedure.decisions else self.holder.hold(self.best, self.off, wanted)
            if landing and variable in landing.decisions:
                bound = min(self.bounds[variable], key=lambda bound: abs(bound - self.best[variable]))
                if (point := self._solved(landing, {variable: bound})) and not self._broken(point):
                    self.offer(point)

    def _release(self, procedure: Procedure) -> bool:
        """The Kuhn-Tucker test: release each held limit for which some slack lowers the cost.

        A cost that is concave in the area rises with any small duty, so a zero duty is also tried in leaps.
        """
        released = False
        for variable in [v for v in self.held if v in procedure.decisions and not self._is_pinned(v)]:
            low, high = self.bounds[variable]
            inwards = 1 if self.best[variable] - low < high - self.best[variable] else -1
            part, before = procedure.downstream([variable]), self.cost
            for step in (_PERTURBATION, *self.leaps * (variable in self.problem.model.switches)):
                point = self._solved(part, {variable: self.best[variable] + inwards * step * self.scales[variable]})
                if point and not self._broken(point) and self.offer(point) < before - 1e-3 * self.tolerance:
                    self.held.remove(variable)
                    self.released.append(variable)
                    self.radius, released = 0.25, True
                    break
        return released

    def _shed(self) -> bool:
        """Switch off what has fallen idle, which drops its approach limits and its fixed charge."""
        off = self.off | self.problem.model.switched_off(self.best, self.problem.switches)
        if off == self.off:
            return False
        self._switch(off)
        self.held, self.radius = self._at_limits(_ON_LIMIT), 0.25
        return True


def complex_inner(descent: Descent, procedure: Procedure) -> None:
    """Search the decisions that are not held by the Complex method, until it converges or runs into a limit."""
    if not (moving := descent.searched(procedure)):
        return
    scales = np.array([descent.scales[variable] for variable in moving])
    low, high = np.array([descent.bounds.get(variable, (-inf, inf)) for variable in moving]).T / scales
    part = procedure.downstream(moving)

    def cost_at(decisions: Array) -> float:
        return descent.cost_at(part, dict(zip(moving, (decisions * scales).tolist())))

    def is_over() -> bool:
        return descent.is_blocked or descent.effort.should_stop()

    start = np.array([descent.best[variable] for variable in moving]) / scales
    complex_search(cost_at, start, descent.cost, low, high, descent.radius, descent.tolerance, descent.draw, is_over)


def sqp_inner(reduced: Reduced) -> Callable[[Descent, Procedure], None]:
    """The gradient search. Its quadratic programs foresee the limits, so it runs into several at once.

    It can stall off its limits, as a rule at an exchanger that is down to a trickle, and then goes on with that one
    idle. If it ends off them all the same, the descent goes that way for as far as the limits allow.
    """

    def inner(descent: Descent, procedure: Procedure) -> None:
        effort, counted = descent.effort, reduced.evaluations
        goal, layout = Goal(should_stop=effort.should_stop), reduced.layout(descent.off)
        outcome = first = minimise(reduced, reduced.load(descent.best), layout, reduced.prices, goal)
        while outcome and not outcome.is_feasible and (idle := reduced.reached(outcome.sample) - outcome.off):
            outcome = minimise(reduced, outcome.decisions, reduced.layout(outcome.off | idle), reduced.prices, goal)
        effort.evaluations += reduced.evaluations - counted
        effort.work += (reduced.evaluations - counted) * reduced.work
        point, start, cost = list(descent.best), descent.best, descent.cost
        if outcome and outcome.is_feasible:
            reduced.store(outcome.decisions, outcome.off, point)
            descent.offer_design(Design(point, outcome.off))
        if first and not first.is_feasible and descent.cost == cost:
            reduced.store(first.decisions, first.off, point)
            moving = descent.searched(procedure)
            for share in _SHARES_OF_THE_WAY:
                descent.cost_at(procedure, {v: start[v] + share * (point[v] - start[v]) for v in moving})

    return inner
