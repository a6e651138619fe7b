"""The method `dual`, after chapter III of Shah (1978).

Each exchanger is a subsystem, with its own copy of the duties, flows and states that link it to the rest. For any
prices on those links, the subsystems' least costs add up to a lower bound. A mixture of their cheapest points that
closes every link costs no less than any such bound, so it is a ceiling on them, and its linear program gives the next
prices. Those are held near the best prices so far, as they would otherwise swing without end.
"""

from collections.abc import Callable
from math import inf
from typing import NamedTuple

from eros.bounds.box import Box
from eros.bounds.contest import Contest, cost_of
from eros.bounds.formulation import Formulation
from eros.bounds.polyhedron import Answer, Polyhedron
from eros.bounds.sketch import Row
from eros.bounds.subsystems import Prices, Torn, torn

_FIRST_BOXES = 4  # for one subsystem at one set of prices; it doubles when that finds nothing new
_MOST_BOXES = 1024
_RADIUS = 0.3  # of the cost of one subsystem, over the range of a link: how far its price may move at first


class _Mixture(NamedTuple):
    """The next prices, the columns' values, and the ceiling if the links close without help."""

    prices: list[Prices]
    values: list[float]
    ceiling: float | None


def raise_by_dual(contest: Contest, formulation: Formulation) -> None:
    """The best design caps the ranges, and is itself a mixture that closes every link."""
    box, cost, should_stop = formulation.box.copy(), cost_of(contest.best), contest.should_stop
    box.lower_to(formulation.total, cost + 1e-4 * abs(cost))
    formulation.relaxer(should_stop).propagator.narrow(box)
    contest.bound = box.low[formulation.total]
    network = torn(formulation, box)
    count, size = max(len(network.subsystems), 1), abs(cost) or 1.0
    prices = centre = [dict.fromkeys(subsystem.links, 0.0) for subsystem in network.subsystems]
    best, radius, boxes, values = -inf, _RADIUS * size / count, _FIRST_BOXES, None
    contest.stats |= {"subsystems": count, "links": sum(map(len, prices)), "price_updates": 0}
    while True:
        bound, is_new = _dual_bound(network, prices, contest.gap * size / (4 * count), boxes, should_stop)
        if bound > best:
            best, centre, contest.bound = bound, prices, max(contest.bound, min(bound, cost))
        is_near = contest.ceiling is not None and contest.ceiling - contest.bound <= contest.gap * size / 2
        if contest.bound >= contest.cutoff or is_near or should_stop():
            break
        if not is_new:
            if boxes >= _MOST_BOXES:
                break
            radius, boxes = 2 * radius, 2 * boxes
        if not (mixture := _mixture(network, centre, radius, should_stop)):
            break
        prices, values, ceiling = mixture
        if ceiling is not None:
            contest.ceiling = max(min(ceiling, cost if contest.ceiling is None else contest.ceiling), contest.bound)
        contest.stats["price_updates"] += 1
    if values and not should_stop():
        contest.try_near(formulation.point(values))


def _solved(
    network: Torn, box: Box, rows: list[Row], costs: list[tuple[int, float]], should_stop: Callable[[], bool]
) -> Answer | None:
    """The linear program of all that no subsystem has, with these further rows."""
    polyhedron = Polyhedron(box.scales, [*rows, *network.rows], network.terms, should_stop)
    polyhedron.load(box, None)
    polyhedron.aim(costs)
    return polyhedron.solve()


def _dual_bound(
    network: Torn, prices: list[Prices], slack: float, boxes: int, should_stop: Callable[[], bool]
) -> tuple[float, bool]:
    """The dual function, or less, and whether a subsystem found a new point. What each pays, the rest is paid."""
    paid = [(column, -price) for own in prices for column, price in own.items()]
    rest, parts = _solved(network, network.box, [], [*network.costs.items(), *paid], should_stop), []
    for subsystem, own in zip(network.subsystems, prices):
        if should_stop():
            return -inf, False
        parts.append(subsystem.least(own, slack, boxes, should_stop))
    bound = network.constant_cost + (rest.bound if rest else -inf) + sum(least for least, _ in parts)
    return bound, any(is_new for _, is_new in parts)


def _mixture(network: Torn, centre: list[Prices], radius: float, should_stop: Callable[[], bool]) -> _Mixture | None:
    """The cheapest shares of the subsystems' points. A link may miss either way, at a cost that fences its price."""
    box, links, sums, misses = network.box, [], [], []
    scales, costs = list(box.scales), list(network.costs.items())

    def new_column(scale: float, cost: float) -> int:
        scales.append(scale)
        costs.append((len(scales) - 1, cost))
        return len(scales) - 1

    for subsystem, middle in zip(network.subsystems, centre):
        points = subsystem.points
        shares = [new_column(1.0, sum(cost * point[c] for c, cost in subsystem.costs.items())) for point in points]
        if shares:
            sums.append(Row(tuple((share, 1.0) for share in shares), 1.0, 1.0, 1.0))
        for column in subsystem.links:
            scale = box.scales[column]
            reach = radius / (scale * min(max(box.width(column), 1e-3), 10.0))
            ways = [(new_column(scale, reach + sign * middle[column]), sign) for sign in (1.0, -1.0)]
            mixed = ((share, -point[column]) for share, point in zip(shares, points) if point[column])
            links.append(Row(((column, 1.0), *ways, *mixed), 0.0, 0.0, scale))
            misses += [way for way, _ in ways]
    more = len(scales) - len(box.low)
    wider = Box(box.low + [0.0] * more, box.high + [inf] * more, scales)
    if not (answer := _solved(network, wider, links + sums, costs, should_stop)):
        return None
    multipliers, values = iter(answer.multipliers.tolist()), answer.values
    prices = [{column: next(multipliers) for column in subsystem.links} for subsystem in network.subsystems]
    is_closed = len(sums) == len(network.subsystems) and all(values[way] < 1e-5 * scales[way] for way in misses)
    total = network.constant_cost + sum(cost * values[column] for column, cost in costs)
    return _Mixture(prices, values, total if is_closed else None)
