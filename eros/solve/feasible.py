"""A first design, with no guess from the user: cheap methods, then stronger ones, and a proof if there is none."""

import random
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import inf

from eros.equations.model import ZERO, Limit, Model, Off
from eros.equations.problem import whole
from eros.equations.relations import Point
from eros.procedure.procedure import NUMERICAL_FAILURES, Procedure
from eros.solve.effort import Design, Effort
from eros.solve.proof import Proof, prove_directly
from eros.solve.purchases import checked
from eros.solve.reduced import Layout, Reduced
from eros.solve.sqp import Goal, minimise
from eros.solve.windows import Windows

_HOLDING_UP_TO = 40  # exchangers; past that, one derivation for each broken limit is slower than the fallbacks
_WINDOW = 100
_OPEN_GAP = 0.01  # of the range of temperatures
_NEAR_AREA = 0.05  # of an existing area: a start that needs no more than this beyond it is taken to keep within it
_NEAREST = Goal(tolerance=1e-12, iterations=20, elastic=0)


@dataclass(frozen=True)
class NotFound:
    """Neither a design nor a proof. `limits` are those broken at `point`, the nearest miss."""

    point: Point | None
    limits: list[Limit]


def scattered(model: Model, number: int, draw: random.Random) -> float:
    """A random value for a variable, around its first guess. Now and then a branch is all but shut."""
    variable, guess = model.variables[number], model.start[number]
    if variable.kind in ("flow", "fraction"):
        return (guess or variable.scale) * 3 ** draw.uniform(*((-5, -1) if draw.random() < 0.2 else (-1, 0.6)))
    return guess + variable.scale * draw.uniform(-0.6 * (variable.kind not in ("duty", "area")), 0.6)


class Finder:
    """`procedure` has every spec held. `method` names the way in which the last design was found.

    Unless it `explains`, a proof is not trimmed to the few limits that it needs, which takes longer than finding it.
    """

    def __init__(
        self, windows: Windows, procedure: Procedure, effort: Effort, draw: random.Random, explains: bool = True
    ) -> None:
        self.windows, self.procedure, self.effort, self.draw = windows, procedure, effort, draw
        self.model, self.problem = windows.model, whole(windows.model)
        self.method, self.explains = "", explains
        self.nearest, self._least_miss = NotFound(None, []), inf

    def find(self, start: Point, by_holding: bool) -> Design | Proof | NotFound:
        try:
            if proof := prove_directly(self.model):
                return proof
        except NUMERICAL_FAILURES:
            return NotFound(None, [])
        for self.method, found in self._attempts(start, by_holding):  # noqa: B020
            if found:
                return self._opened(found) if isinstance(found, Design) else found
            if self.effort.should_stop():
                break
        return self.nearest

    def beside(self, start: Point) -> Design | None:
        """The design nearest to a start, in which the same exchangers are idle and the same keep to their areas.

        A start that was made for slightly other inputs misses its limits by a little. To start an exchanger or to buy
        area for that little would put the search in another valley, at the price of a whole unit. None if
        there is no such design, or if the start needs no mending.
        """
        model, point, sizes = self.model, list(start), self.problem.thresholds
        if len(model.units) > _WINDOW:
            return None
        with suppress(*NUMERICAL_FAILURES):
            off = model.switched_off(start, [switch for switch in model.switches if switch not in sizes])
            self.procedure.solve(point)
            off |= {size for size in sizes if point[size] <= model.switches[size].threshold * (1 + _NEAR_AREA)}
            if (design := self.accepted(point)) and off <= design.off:
                return None
            reduced = self.windows.reduced(self.windows.everything)
            layout, counted = reduced.layout(off, sizes - off), reduced.evaluations
            outcome = minimise(reduced, reduced.load(point), layout, [0.0] * len(reduced.prices), _NEAREST)
            self.effort.evaluations += reduced.evaluations - counted
            if outcome and outcome.is_feasible:
                reduced.store(outcome.decisions, off, point)
                self.method, design = "sqp", self.accepted(point)
                return design and self._opened(design)
        return None

    def _opened(self, design: Design) -> Design:
        """The design with wider gaps, if one is all but closed: the cost is too steep there for a search to leave."""
        live = (unit for unit in self.model.units.values() if unit.duty not in design.off)
        if all(design.point[gap] > _OPEN_GAP / 20 * self.model.scales[gap] for unit in live for gap in unit.gaps):
            return design
        wider = (self.repair(*design, least_gap=gap) for gap in (_OPEN_GAP, _OPEN_GAP / 10))
        return next(filter(None, wider), design)

    def _attempts(self, start: Point, by_holding: bool) -> Iterator[tuple[str, Design | Proof | None]]:
        model, count = self.model, max(len(self.model.units), 1)
        is_small = count <= _HOLDING_UP_TO
        first = list(start)
        self.procedure.solve(first)
        yield "start", self.accepted(first)
        if by_holding and is_small:
            yield "deBrosse-Westerberg", self.by_holding(first, self.blocked(first))
        if count <= _WINDOW:
            yield "sqp", self.repair(first, self.blocked(first))
        # Most runs have a design by now, and start-up time matters.
        from eros.solve.branching import Brancher
        from eros.solve.relaxation import relax

        flows = {
            v: (first[v], first[v])
            for segments in model.segments.values()
            for s in segments.values()
            if first[v := s.flow] >= 0
        }
        brancher = Brancher(model, self.effort)
        answer = relax(model, brancher.limits, flows).solve(min(60.0, self.effort.time_limit - self.effort.seconds))
        if not isinstance(answer, str):
            yield "linear program", self.from_relaxed(answer)
        found: list[Design | None] = []

        def visit(point: Point) -> bool:
            found.append(self.from_relaxed(point) if len(found) < 10 or len(found) % 5 == 0 else None)
            return found[-1] is not None

        if brancher.refutes(brancher.limits, max(3, min(300, 3000 // count)), visit):
            yield "", brancher.conflict() if self.explains else Proof(brancher.limits)
        yield "relaxation", found[-1] if found else None
        for number in range(max(3, min(60, 1000 // count))):
            off = model.with_implied([switch for switch in model.switches if self.draw.random() < 0.2])
            yield "random start", self.repair(self.scattered(first), off, (0.0, 0.3, 0.03)[number % 3])

    def scattered(self, point: Point) -> Point:
        """The point with its decisions and tears drawn at random."""
        point, bounds = list(point), self.problem.bounds(frozenset(), self.problem.thresholds)
        for number in (*self.procedure.decisions, *self.procedure.tears):
            low, high = bounds.get(number, (-inf, inf))
            point[number] = min(max(scattered(self.model, number, self.draw), low), high)
        return point

    def blocked(self, point: Point) -> Off:
        """The switches that are off at the point and could not be on without breaking a limit."""
        off = self.model.switched_off(point)
        broken = self.problem.violations(point, frozenset())
        needed = self.model.with_implied(
            {limit.guard for limit in broken if limit.guard is not None and limit.guard in off}
        )
        return needed | {size for size in off & self.problem.thresholds if self.model.switches[size].threshold}

    def accepted(self, point: Point) -> Design | None:
        """The design at the point, if every equation and limit holds there."""
        off, scales = self.model.switched_off(point), self.model.scales
        try:
            live = (e for e in self.model.equations if e.guard not in off)
            if not all(abs(equation.residual(point)) <= 10 * ZERO * equation.scale for equation in live):
                return None
        except NUMERICAL_FAILURES:
            return None
        if not (broken := self.problem.violations(point, off)):
            # The search's smoothed equations also hold at points that are no design, such as area on a trickle of duty.
            return Design(point, off) if checked(self.model, point).is_valid else None
        if (miss := -sum(limit.slack(point) / scales[limit.variable] for limit in broken)) < self._least_miss:
            self.nearest, self._least_miss = NotFound(list(point), broken), miss
        return None

    def by_holding(self, point: Point, off: Off) -> Design | None:
        from eros.solve.debrosse import find_by_holding

        off -= self.problem.thresholds
        found = find_by_holding(self.problem, point, off, self.effort, attempts=20 + 4 * len(self.procedure.decisions))
        return self.accepted(found) if found else None

    def from_relaxed(self, values: list[float]) -> Design | None:
        """A design near a point that keeps only some of the equations."""
        point = [self.model.start[v] if v in self.model.inputs else values[v] for v in range(len(self.model.variables))]
        idle = [
            v
            for v, switch in self.model.switches.items()
            if not switch.is_size and point[v] <= 1e-6 * self.model.scales[v]
        ]
        for variable in idle:
            point[variable] = 0.0
        self.procedure.solve(point)
        return self.accepted(point) or self.repair(point, self.model.with_implied(idle))

    def repair(self, point: Point, off: Off, least_flow: float = 0.0, least_gap: float = 0.0) -> Design | None:
        """Move the point onto its limits by SQP. An exchanger whose approach stays broken is made idle.

        Every error in a balance shrinks with its flow, which lures a search into draining an exchanger. Against
        that, each one in service keeps the share `least_flow` of its first guess of flow. `least_gap` is scaled.
        """
        model, point = self.model, list(point)
        off -= self.problem.thresholds
        has_windows, centre = len(model.units) > _WINDOW, self.windows.everything[0]
        if has_windows and (broken := self.problem.violations(point, off)):
            centre = (self.windows.streams_of(broken[0].variable) or (centre,))[0]
        for _ in range(8 + len(model.units) // 8):
            reduced = self.windows.reduced(self.windows.around(centre, off, _WINDOW, self.draw))
            layout, counted = reduced.layout(off, reduced.problem.thresholds), reduced.evaluations
            if least_flow or least_gap:
                layout = self._with_room(reduced, layout, least_flow, least_gap)
            goal = Goal(tolerance=1e-6, iterations=60, elastic=60, should_stop=self.effort.should_stop)
            outcome = minimise(reduced, reduced.load(point), layout, [0.0] * len(reduced.prices), goal)
            self.effort.evaluations += reduced.evaluations - counted
            if outcome:
                reduced.store(outcome.decisions, off, point)
            if design := self.accepted(point) or (self._as_it_runs(point) if has_windows else None):
                return design
            broken = sorted(
                self.problem.violations(point, off), key=lambda limit: limit.slack(point) / model.scales[limit.variable]
            )
            local = [
                limit.guard for limit in broken if limit.guard in model.switches and limit.variable in reduced.position
            ]
            if local and local[0] is not None:
                off = (off | model.with_implied([local[0]])) - self.problem.thresholds
            elif not has_windows:
                break
            near = self.windows.streams_of(self.draw.choice(broken).variable) if broken else ()
            centre = self.draw.choice(near or self.windows.everything)
        return None

    def _as_it_runs(self, point: Point) -> Design | None:
        """A window may fail to keep an exchanger idle. With its area worked out, the point can still be a design."""
        point = list(point)
        self.procedure.solve(point)
        return self.accepted(point)

    def _with_room(self, reduced: Reduced, layout: Layout, share: float, least_gap: float) -> Layout:
        low, model = layout.all_low.copy(), self.model
        for unit in reduced.units:
            for gap in unit.gaps if least_gap and unit.duty not in layout.off else ():
                if gap in reduced.position:
                    low[reduced.position[gap]] = max(low[reduced.position[gap]], least_gap)
            for flow in (unit.hot.flow, unit.cold.flow):
                if flow is not None and flow in reduced.position and layout.off.isdisjoint((unit.duty, flow)):
                    at = reduced.position[flow]
                    low[at] = max(low[at], min(share * model.start[flow] / model.scales[flow], layout.all_high[at]))
        return reduced.arrange(layout.off, low, layout.all_high)
