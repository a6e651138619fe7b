"""Proving by branching that a flowsheet has no design, and finding the few limits that the proof needs."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

from eros.equations.model import ZERO, Limit, Model
from eros.equations.problem import whole
from eros.equations.relations import Balance, Point, total
from eros.physics.shells import MOST_SHELLS, ShellAndTube
from eros.procedure.derive import sequence
from eros.solve.effort import Effort
from eros.solve.program import Interval
from eros.solve.proof import MARGIN, Proof, determined
from eros.solve.relaxation import limited_areas, relax
from eros.solve.verify import ports_of

_AREA_WEIGHT = 0.5  # of an error in an area, beside one in a balance
_SECONDS = 30.0  # for any one linear program, and for trimming a conflict


class Brancher:
    """Branches on the flows, and on the ports of limited areas, until every box has an infeasible relaxation."""

    def __init__(self, model: Model, effort: Effort) -> None:
        self.model, self.effort = model, effort
        self.limits = [limit for limit in model.limits if limit.kind != "search"]
        point, fixed = determined(model)
        # A rated duty is beyond the relaxation, but where the inputs fix it, it is simply known.
        duties = [unit.duty for unit in model.units.values() if unit.is_rated and unit.duty in fixed]
        slacks = [MARGIN * model.scales[duty] for duty in duties]
        self.rated = {duty: (point[duty] - slack, point[duty] + slack) for duty, slack in zip(duties, slacks)}
        sources = sequence(whole(model)).needed_for(duties).steps
        self.rated_by = {model.specs[v] for step in sources for v in step.equation.variables if v in model.inputs}
        self.nodes = 0

    def refutes(self, limits: list[Limit], nodes: int, visit: Callable[[Point], bool] | None = None) -> bool:
        """Whether no design keeps these limits. `visit` sees each relaxed point, and returns True to stop."""
        boxes: list[dict[int, Interval]] = [self.rated if self.rated_by.issubset(limits) else {}]
        self.nodes, sized = 0, limited_areas(self.model, limits) | {limit.variable for limit in limits}
        while self.nodes < nodes:
            self.nodes += 1
            box = boxes.pop(0)
            program = relax(self.model, limits, box)
            seconds = min(_SECONDS, self.effort.time_limit - self.effort.seconds)
            answer = program.solve(seconds)
            if answer == "infeasible":  # presolve's reductions round, so its word alone is not taken
                answer = program.solve(seconds, presolve=False)
            if answer == "unknown" or self.effort.should_stop():
                return False
            if answer != "infeasible":
                point = answer[: len(self.model.variables)]
                if visit and visit(point):
                    return False
                choices = [*self._flows(point, program.ranges), *self._ports(point, program.ranges, sized)]
                if not choices:
                    return False
                variable = max(choices)[1]
                low, high = program.ranges[variable]
                cut = (low + high + point[variable]) / 3
                if high == inf:
                    cut = 2 * point[variable] + self.model.scales[variable]
                boxes += [box | {variable: (low, cut)}, box | {variable: (cut, high)}]
            if not boxes:
                return True
        return False

    def _flows(self, point: Point, ranges: list[Interval]) -> Iterator[tuple[float, int]]:
        """For each balance that the relaxed point breaks, by how much, and its widest flow."""
        for equation in self.model.equations:
            if isinstance(equation, Balance) and equation.products:
                error = abs(equation.residual(point)) / equation.scale
                flows = [v for product in equation.products if total(product.states, point) for v, _ in product.flows]
                widths = [((ranges[v][1] - ranges[v][0]) / self.model.scales[v], v) for v in flows]
                if error > MARGIN and widths and max(widths)[0] > MARGIN:
                    yield error, max(widths)[1]

    def _ports(self, point: Point, ranges: list[Interval], sized: set[int]) -> Iterator[tuple[float, int]]:
        """For each limited area or margin that the relaxed point gets wrong, by how much, and its widest port."""
        for unit in self.model.units.values():
            error = 0.0
            if unit.area in sized and not unit.is_shut:
                needed = sum(zone.area for zone in unit.physics.zones(point[unit.duty], ports_of(unit, point)))
                error = 1 - (min(needed, point[unit.area]) + ZERO) / (max(needed, point[unit.area]) + ZERO)
            if isinstance(unit.physics, ShellAndTube) and unit.margin in sized and point[unit.duty] > 0:
                error = max(error, -unit.physics.margin(*ports_of(unit, point))[0] / self.model.scales[unit.gaps[0]])
            if error > MARGIN:
                widths = [((ranges[v][1] - ranges[v][0]) / self.model.scales[v], v) for v in unit.ports]
                if widths := [(width, v) for width, v in widths if MARGIN < width < inf]:
                    yield _AREA_WEIGHT * error * min(max(widths)[0], 1.0), max(widths)[1]

    def _least_shells(self, name: str, physics: ShellAndTube, nodes: int, deadline: float) -> int | None:
        """The fewest shells for one exchanger with which the proof no longer holds, if there are any."""

        def is_refuted(shells: int) -> bool:
            unit = replace(self.model.units[name], physics=physics.with_shells(shells))
            other = type(self)(replace(self.model, units=self.model.units | {name: unit}), self.effort)
            other.rated = {}  # those duties were rated with the stated shells
            return self.effort.seconds < deadline and other.refutes(other.limits, nodes)

        if physics.shells >= MOST_SHELLS or is_refuted(MOST_SHELLS):
            return None
        return next(shells for shells in range(physics.shells + 1, MOST_SHELLS + 1) if not is_refuted(shells))

    def conflict(self) -> Proof:
        """After `refutes` has held for all the limits: leave out every one that the proof can do without."""
        model, nodes, deadline = self.model, 2 * self.nodes + 2, self.effort.seconds + _SECONDS
        feeds = {v for feed in model.feeds.values() for v in (feed.flow, feed.enthalpy)}
        feeds |= {
            port
            for unit in model.units.values()
            for side in (unit.hot, unit.cold)
            if side.flow is None
            for port in (side.inlet, side.outlet)
        }
        is_data = [
            limit.kind == "physical" or (limit.variable in feeds and limit is model.specs.get(limit.variable))
            for limit in self.limits
        ]
        data = [limit for limit, flag in zip(self.limits, is_data) if flag]
        rest = [limit for limit, flag in zip(self.limits, is_data) if not flag]

        def trimmed(needed: list[Limit], kept: list[Limit]) -> list[Limit]:
            size = 2 * len(needed)
            while size > 1:
                size, start = (size + 1) // 2, 0
                while start < len(needed) and self.effort.seconds < deadline:
                    fewer = needed[:start] + needed[start + size :]
                    needed, start = (fewer, start) if self.refutes(kept + fewer, nodes) else (needed, start + size)
            return needed

        # Specs go first: without its approaches, an exchanger is only held back by targets that are not to blame.
        approaches = [limit for limit in rest if limit.kind == "approach"]
        specs = trimmed([limit for limit in rest if limit.kind != "approach"], data + approaches)
        needed = specs + trimmed(approaches, data + specs)
        blamed = {limit.variable for limit in needed}
        counts = {
            name: self._least_shells(name, unit.physics, nodes, deadline)
            for name, unit in model.units.items()
            if isinstance(unit.physics, ShellAndTube) and unit.margin in blamed
        }
        return Proof(needed, shells={name: count for name, count in counts.items() if count})
