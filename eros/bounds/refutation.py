"""Settling a flowsheet for which the search has found neither a design nor a proof."""

from collections.abc import Callable
from math import inf

from eros.bounds.formulation import formulate
from eros.bounds.tree import Tree
from eros.equations.model import Limit
from eros.equations.relations import Point
from eros.solve.branching import Brancher
from eros.solve.effort import Design
from eros.solve.feasible import Finder
from eros.solve.proof import Proof

_WORK = 30_000  # boxes × columns: some seconds, whatever the size of the network
_MOST_COLUMNS = 3000  # past this, the first box alone takes minutes


class Refuter(Brancher):
    """Slower than its parent for each box, but it needs far fewer where areas, shells or zones are to blame."""

    def refutes(self, limits: list[Limit], nodes: int, visit: Callable[[Point], bool] | None = None) -> bool:
        formulation, self.nodes = formulate(self.model, limits, has_cost=False), 0
        if formulation.is_empty:
            return True
        columns = len(formulation.box.low)
        nodes = min(nodes, _WORK // columns) if columns <= _MOST_COLUMNS else 0
        tree = Tree(formulation.relaxer(self.effort.should_stop), formulation.box)
        while tree.can_rise and tree.nodes < nodes and not self.effort.should_stop():
            values, is_exact = tree.step()
            is_due = is_exact or tree.nodes.bit_count() == 1
            if values and visit and is_due and visit(formulation.point(values)):
                break
        self.nodes = tree.nodes
        return tree.bound == inf


def design_or_proof(finder: Finder) -> Design | Proof | None:
    refuter, found = Refuter(finder.model, finder.effort), list[Design | None]([None])

    def visit(point: Point) -> bool:
        found.append(finder.from_relaxed(point))
        return found[-1] is not None

    return refuter.conflict() if refuter.refutes(refuter.limits, _WORK, visit) else found[-1]
