"""The method `relaxation`.

A curve becomes a few straight `bands`, each shifted to the side that favours the design, and an exchanger becomes
`zones`. Within a box, `terms`, `means` and `prices` enclose each nonlinear relation by planes. A limit that can lapse
is a pair of columns of which one must be zero. Ranges narrow from the balances, the second law and the pinch target,
from the best cost, and by linear programs that push each end inwards. The `tree` splits a box where trials have raised
the bound most. Now and then a relaxed point is repaired and descended from, which finds cheaper designs.
"""

from math import inf

from eros.bounds.box import Empty
from eros.bounds.contest import Contest, cost_of
from eros.bounds.formulation import FIRST_BANDS, Formulation, formulate
from eros.bounds.nodes import Node
from eros.bounds.tree import Tree
from eros.solve.purchases import Equipped
from eros.solve.verify import Verified

_ROUGH = 1e-3  # a scaled error that is small beside that of a simplified curve
_TRY_EVERY = 32  # boxes, between two looks for a cheaper design; at first they come more often


def raise_by_relaxation(contest: Contest, formulation: Formulation) -> Formulation:
    """Where simplified curves are all that keeps the gap open, it begins again with finer ones. Returns the last."""
    bands = FIRST_BANDS
    contest.stats |= {"boxes": 0, "linear_programs": 0}
    while not formulation.is_empty:
        tree = _search(contest, formulation)
        if not formulation.is_coarse or contest.bound >= contest.cutoff or contest.should_stop():
            return formulation
        bands *= 2
        finer = formulate(formulation.model, most_bands=bands, given=formulation.ranges(tree.root.box))
        if finer.is_empty:
            return formulation
        formulation = finer
    contest.bound = inf
    return formulation


def _search(contest: Contest, formulation: Formulation) -> Tree:
    def should_stop() -> bool:
        contest.bound = max(before, tree.bound)
        return contest.should_stop()

    relaxer, before, due = formulation.relaxer(should_stop), contest.bound, 1
    relaxer.cutoff = contest.cutoff
    tree = Tree(relaxer, formulation.box, _ROUGH if formulation.is_coarse else min(contest.gap / 100, 1e-6))
    while True:
        values, is_exact = tree.step()
        if values and (is_exact or tree.nodes >= due) and not should_stop():
            contest.try_near(formulation.point(values))
            relaxer.cutoff, due = min(contest.cutoff, relaxer.cutoff), tree.nodes + min(tree.nodes, _TRY_EVERY)
        if not tree.can_rise or should_stop():
            break
    contest.bound = max(before, tree.bound)
    contest.stats["boxes"] += tree.nodes
    contest.stats["linear_programs"] += relaxer.polyhedron.work
    return tree


def admits(formulation: Formulation, design: Verified | Equipped) -> bool:
    """Whether the relaxation holds a valid design at no more than its cost, as it must."""
    relaxer, cost = formulation.relaxer(lambda: False), cost_of(design)
    relaxer.cutoff = cost + 1e-5 * max(abs(cost), design.capital) + 1e-9 * formulation.box.scales[formulation.total]
    try:
        relaxer.relax(Node(formulation.around(design.point, 1e-6)), 3, slow=0.0)
    except Empty:
        return False
    return not formulation.is_empty
