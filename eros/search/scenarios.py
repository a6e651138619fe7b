"""The best design for several operating cases (Shah 1978, section II.7).

Each case finds its first design alone, so that one which has none is named. They are then searched together.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from eros.equations.equipment import equip
from eros.equations.model import Model
from eros.equations.relations import Point
from eros.procedure.diagnose import diagnose
from eros.procedure.posed import Posed
from eros.search.optimise import NoDesign, Run, optimise
from eros.solve.effort import Design
from eros.solve.feasible import NotFound
from eros.solve.purchases import verify_cases

_FRUITLESS, _STALLED = 24, 3  # orders without a saving that end stepped sizing, and that make it begin again
_WORK = 120_000  # for each exchanger in each case; no new order is tried after it is spent
# Of the patience and work of a search on one case: a trial here takes many times as long, and fewer are needed.
_SHARE, _ROUND_SHARE = 0.6, 0.25


def optimise_cases(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    model, cases = posed.whole.model, posed.cases
    if len(cases) == 1:
        alone = optimise(cases[0], starts[0], run)
        return replace(alone, scenario=model.parts[0].name) if isinstance(alone, NoDesign) and model.parts else alone
    if isinstance(point := first_point(posed, starts, run), NoDesign):
        return point
    if model.network.source.sheet.sizing == "largest":
        return _searched(*equip(model, point), run, _SHARE)
    return _stepped(model, point, run)


def _stepped(model: Model, first: Point, run: Run) -> Point:
    """Order after order. Where that has stopped paying, `auto` begins again, since an order rules out much."""
    effort, cost = run.effort, partial(_cost, model)
    effort.found(cost(first))
    # Stepped sizing costs no less than this, as a rule, and this needs no order: a good place to begin.
    effort.counts_finds = False
    best = current = min(first, _searched(*equip(model, first), run, _ROUND_SHARE), key=cost)
    effort.counts_finds, fruitless, stalled = True, 0, 0
    effort.found(cost(best))
    budget, is_auto = effort.work + run.share * _WORK * len(model.units), run.method == "auto"
    while fruitless < (_FRUITLESS if is_auto else 2 * _STALLED) and effort.work < budget and not effort.should_stop():
        if is_auto and stalled == _STALLED:
            current, stalled = first, 0
        found = _searched(*equip(model, current, run.draw), run, _ROUND_SHARE, is_local=True)
        stalled, fruitless = (
            0 if cost(found) < cost(before) - 1e-5 * abs(cost(before)) else count + 1
            for before, count in ((current, stalled), (best, fruitless))
        )
        current, best = min(current, found, key=cost), min(best, found, key=cost)
        effort.found(cost(best))
    return best


def first_point(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    joint, cases = posed
    point, undecided = list(joint.model.start), None
    for part, case, start in zip(joint.model.parts, cases, starts):
        first = run.first_design(run.finder(case), start)
        if isinstance(first, Design):
            point[part.span] = first.point
        elif isinstance(first, NotFound):  # a proof in a later case says more
            undecided = undecided or NoDesign(first, case, part.name)
        else:
            return NoDesign(first, case, part.name)
    if undecided or not joint.model.network.source.sheet.shared:
        return undecided or point
    first = run.first_design(run.finder(joint), point)
    return first.point if isinstance(first, Design) else NoDesign(first, joint)


def _searched(model: Model, point: Point, run: Run, share: float, is_local: bool = False) -> Point:
    finder, first = run.finder(diagnose(model)), Design(point, model.switched_off(point))
    return run.improved(finder, first, share, is_local).point


def _cost(model: Model, point: Point) -> float:
    return verify_cases(model, point).cost
