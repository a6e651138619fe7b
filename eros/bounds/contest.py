"""The best design and the best bound so far, which either method works to bring together."""

import random
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isfinite

from eros.bounds.results import Verdict
from eros.equations.model import Model
from eros.equations.relations import Point
from eros.procedure.posed import Posed
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.search.optimise import NoDesign, Run
from eros.search.scenarios import optimise_cases
from eros.solve.effort import Effort
from eros.solve.feasible import Finder
from eros.solve.purchases import Equipped, checked
from eros.solve.verify import Verified

_DUALITY_GAP = 0.05  # what the dual's `local` allows for; Shah's 2 % is less than the gap of his own fig. 17


def cost_of(design: Verified | Equipped | None) -> float:
    return design.cost if design else inf


def gap_between(cost: float, bound: float) -> float:
    """As a share of the cost."""
    return 0.0 if bound >= cost else (cost - bound) / abs(cost) if cost and cost < inf else inf


def dry_rated(model: Model, point: Point) -> list[str]:
    """A fixed area is in service unless the specs shut its branch, but the final check does not ask who shut it."""
    rated = ((name, unit) for name, unit in model.units.items() if unit.is_rated and not unit.is_shut)
    return [name for name, u in rated if any(v is not None and not point[v] for v in (u.hot.flow, u.cold.flow))]


@dataclass
class Contest:
    """`given` is the design that the verdict speaks of, where the user has named one.

    The dual method cannot raise the `bound` above its `ceiling`.
    """

    posed: Posed
    gap: float
    effort: Effort
    draw: random.Random
    best: Verified | Equipped | None = None
    given: Verified | Equipped | None = None
    bound: float = -inf
    ceiling: float | None = None
    stats: dict[str, int] = field(default_factory=dict)

    @property
    def is_beaten(self) -> bool:
        """Whether the best design is cheaper than the given one by more than the gap."""
        return self.given is not None and gap_between(cost_of(self.given), cost_of(self.best)) > self.gap

    @property
    def cutoff(self) -> float:
        """A bound that is as good as any higher one."""
        cost = cost_of(self.best if self.is_beaten else self.given or self.best)
        return min(cost - self.gap * (1 - 1e-6) * abs(cost), cost_of(self.best)) if cost < inf else inf

    def verdict(self) -> tuple[Verdict, bool]:
        """The verdict, and whether it is proved."""
        cost = cost_of(self.given or self.best)
        if self.is_beaten or gap_between(cost, self.bound) <= self.gap:
            return "local" if self.is_beaten else "global", True
        return "local" if self.ceiling is not None and gap_between(cost, self.ceiling) > _DUALITY_GAP else "open", False

    def should_stop(self) -> bool:
        return self.effort.should_stop()

    def standing(self, searched: float | None = None) -> tuple[float | None, float | None, float | None]:
        """The best cost, the bound and the gap, where there are any. `searched` is a cost that is not yet checked."""
        cost = cost_of(self.best) if self.best or searched is None else searched
        bound = min(self.bound, cost)
        first, second, third = (x if isfinite(x) else None for x in (cost, bound, gap_between(cost, bound)))
        return first, second, third if first is not None else None

    @cached_property
    def _finder(self) -> Finder:
        return self._run.finder(self.posed.whole)

    @property
    def _run(self) -> Run:
        return Run("sqp", True, 1, self.effort, self.draw)

    def try_near(self, point: Point) -> None:
        """Look for a design near a relaxed point, descend from it, and keep it if it is the cheapest so far."""
        if first := self.repaired(point):
            self.offer(first)
            starts = self.posed.whole.model.by_case(first)
            with suppress(*NUMERICAL_FAILURES):
                if not isinstance(found := optimise_cases(self.posed, starts, self._run), NoDesign):
                    self.offer(found)

    def repaired(self, point: Point) -> Point | None:
        with suppress(*NUMERICAL_FAILURES):
            if design := self._finder.from_relaxed(point):
                return design.point
        return None

    def offer(self, point: Point) -> None:
        with suppress(*NUMERICAL_FAILURES):
            design = checked(model := self.posed.whole.model, point)
            is_cheaper = cost_of(design) < cost_of(self.best) - 1e-9 * abs(cost_of(design))
            if design.is_valid and is_cheaper and not dry_rated(model, design.point):
                self.best = design
