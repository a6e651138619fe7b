"""From a model to its best design, by any of the methods."""

import random
from collections.abc import Collection
from dataclasses import dataclass, field

from eros.equations.relations import Point
from eros.procedure.diagnose import Diagnosis
from eros.search.neighbourhoods import search_neighbourhoods
from eros.solve.effort import Design, Effort, total_cost
from eros.solve.feasible import Finder, NotFound
from eros.solve.proof import Proof
from eros.solve.purchases import checked
from eros.solve.recounting import recounted
from eros.solve.windows import Windows


@dataclass(frozen=True)
class NoDesign:
    """The reason, and the model that it speaks of: the whole, or the one `scenario` that is to blame."""

    reason: Proof | NotFound
    diagnosis: Diagnosis
    scenario: str | None = None


@dataclass
class Run:
    """The options of one optimisation, and what it notes on the way.

    With a start, `complex` and `sqp` descend from it alone, so they end in its own local optimum. A small change
    of an input can cost that a shell, so `sqp` still tries the neighbouring counts.
    `share` shortens every search of `auto`; at 0, only its first pass is left. `parts` and `scheduler` are for `sala`.
    """

    method: str
    has_start: bool
    jobs: int
    effort: Effort
    draw: random.Random
    stats: dict[str, float | str] = field(default_factory=dict)
    share: float = 1.0
    parts: int | None = None
    scheduler: str | None = None

    def finder(self, diagnosis: Diagnosis) -> Finder:
        return Finder(Windows(diagnosis.model), diagnosis.procedure, self.effort, self.draw)

    def first_design(self, finder: Finder, start: Point | None) -> Design | Proof | NotFound:
        near = finder.beside(start) if start and self.has_start and self.method == "sqp" else None
        first = near or finder.find(start or list(finder.model.start), by_holding=self.method != "auto")
        if isinstance(first, Design):
            self.stats["feasible_point"] = finder.method
        return first

    def improved(
        self,
        finder: Finder,
        first: Design,
        share: float = 1.0,
        is_local: bool = False,
        focus: Collection[str] | None = None,
    ) -> Design:
        """The best design found that passes the final check.

        `share` shortens the search of `auto`, and a `focus` keeps it to those streams and their surroundings. Where it
        `is_local`, the other methods make no restarts.
        """
        designs = []
        self.effort.found(total_cost(finder.problem, first))
        if self.method == "auto":
            designs = search_neighbourhoods(finder, first, self.jobs, share * self.share, focus)
        else:
            from eros.search.restarts import descend, search_with_restarts

            if self.has_start or is_local:
                designs = [descend(finder, first, self.method)]
            else:
                best, self.stats["first_descent_evaluations"] = search_with_restarts(finder, first, self.method)
                designs = [best]
        if self.method != "complex" or not self.has_start:
            designs.insert(0, recounted(finder.windows, designs[0], self.effort, self.draw))
        for design in designs:
            if checked(finder.model, design.point).is_valid:
                return design
            self.effort.stopped_by = "a fault in eros: the design that it had reached failed the final check"
        return first


def optimise(diagnosis: Diagnosis, start: Point | None, run: Run) -> Point | NoDesign:
    """The best design for one operating case."""
    finder = run.finder(diagnosis)
    if not isinstance(first := run.first_design(finder, start), Design):
        return NoDesign(first, diagnosis)
    return (run.improved(finder, first) if diagnosis.decisions or diagnosis.model.switches else first).point
