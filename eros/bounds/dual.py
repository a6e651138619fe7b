"""The method `dual`, after chapter III of Shah (1978).

Each exchanger is a subsystem, with its own copy of the duties, flows and states that link it to the rest. For any
prices on those links, the subsystems' least costs add up to a lower bound. A mixture of their cheapest points that
closes every link costs no less than any such bound, so it is a ceiling on them, and its linear program gives the next
prices. Those are held near the best prices so far, as they would otherwise swing without end.
"""

from contextlib import suppress
from dataclasses import replace
from math import inf

from eros.bounds.box import Box, Empty
from eros.bounds.contest import Contest, cost_of
from eros.bounds.formulation import Formulation
from eros.bounds.nodes import Relaxer
from eros.bounds.polyhedron import Answer, Polyhedron
from eros.bounds.sketch import Row
from eros.bounds.terms import Term
from eros.bounds.tree import Tree

_EXACT = 1e-4  # a scaled error with which a point still counts as one of a subsystem
_FIRST_BOXES = 4  # for one subsystem at one set of prices; it doubles when that finds nothing new
_MOST_BOXES = 1024
_RADIUS = 0.3  # of the cost of one subsystem, over the range of a link: how far its price may move at first

Prices = dict[int, float]


def _columns(relation: Row | Term) -> list[int]:
    return list(relation.columns) if isinstance(relation, Term) else [column for column, _ in relation.terms]


class _Subsystem:
    """`points` are the ones found so far, by column of the whole, and `costs` are on the columns that it has alone."""

    def __init__(self, columns: set[int], rows: list[Row], terms: list[Term], box: Box, decisions: set[int]) -> None:
        self.columns = sorted(columns)
        at = self._at = {column: number for number, column in enumerate(self.columns)}
        self._rows = [row._replace(terms=tuple((at[c], weight) for c, weight in row.terms)) for row in rows]
        self._terms = [replace(term, columns=tuple(at[column] for column in term.columns)) for term in terms]
        self._ends = [[ends[column] for column in self.columns] for ends in (box.low, box.high, box.scales)]
        self._decisions = [at[column] for column in self.columns if column in decisions]
        self.links: list[int] = []
        self.costs: Prices = {}
        self.points: list[dict[int, float]] = []

    def least(self, prices: Prices, slack: float, boxes: int, contest: Contest) -> tuple[float, bool]:
        """A bound on its cost at these prices, and whether a point was found that is notably cheaper than the rest."""
        weights = [(column, weight) for column, weight in (self.costs | prices).items() if weight]
        total, (low, high, scales) = len(self.columns), self._ends
        size = max((abs(weight) * scales[self._at[column]] for column, weight in weights), default=1.0)
        row = Row((*((self._at[column], weight) for column, weight in weights), (total, -1.0)), 0.0, 0.0, size)
        box = Box([*low, -inf], [*high, inf], [*scales, size], list(range(total + 1)))
        relaxer = Relaxer(box, [*self._rows, row], self._terms, total, contest.should_stop)
        known = (sum(weight * point[column] for column, weight in weights) for point in self.points)
        relaxer.cutoff, tree, count = (
            min(known, default=inf) - slack,
            Tree(relaxer, box, _EXACT, False),
            len(self.points),
        )
        while not tree.nodes or (tree.can_rise and tree.nodes < boxes and not contest.should_stop()):
            values, is_exact = tree.step()
            if values and (values := values if is_exact else self._true_point(relaxer, box, values)):
                self.points.append(dict(zip(self.columns, values)))
                relaxer.cutoff = min(relaxer.cutoff, values[total] - slack)
        del self.points[count:-1]
        return tree.bound, len(self.points) > count

    def _true_point(self, relaxer: Relaxer, whole: Box, values: list[float]) -> list[float] | None:
        """The point with the duties, flows and inlets of a relaxed one, if there is one below the cutoff."""
        box = whole.copy()
        with suppress(Empty):
            for column in self._decisions:
                box.confine(column, values[column], values[column])
            tree = Tree(relaxer, box, _EXACT, False)
            while tree.can_rise and tree.nodes < 3 * len(self._terms) // 10 + 2:
                found, is_exact = tree.step()
                if is_exact:
                    return found
        return None


class _Network:
    """The subsystems, and the rows and terms that none of them has."""

    def __init__(self, formulation: Formulation, box: Box, contest: Contest) -> None:
        self.box, self.contest, self.constant = box, contest, formulation.cost.constant
        units = formulation.model.units.values()
        chosen = (v for u in units for v in (u.duty, u.hot.flow, u.cold.flow, u.hot.inlet, u.cold.inlet))
        decisions = {
            c for v in chosen if v in formulation.values and v is not None for c, _ in formulation.values[v].terms
        }
        rows = [row for row in formulation.rows if formulation.total not in _columns(row)]
        self.subsystems, taken = [], set[Row | Term]()
        for columns in filter(None, map(set, formulation.subsystems)):
            columns.update(
                column
                for term in formulation.terms
                if not columns.isdisjoint(term.columns[:1])
                for column in term.columns
            )
            columns.update(
                c
                for value, c in formulation.defined.items()
                if columns.issuperset(dict(value.terms)) and c != formulation.total
            )
            own_rows = [row for row in rows if columns.issuperset(_columns(row))]
            own_terms = [term for term in formulation.terms if columns.issuperset(term.columns)]
            self.subsystems.append(_Subsystem(columns, own_rows, own_terms, box, decisions))
            taken.update(own_rows, own_terms)
        self.rows = [row for row in rows if row not in taken]
        self.terms = [term for term in formulation.terms if term not in taken]
        seen = {column for row in self.rows for column in _columns(row)}.union(*map(_columns, self.terms))
        linked = set(seen)
        for subsystem in self.subsystems:
            linked.update(seen.intersection(subsystem.columns))
            seen.update(subsystem.columns)
        self.costs = dict(formulation.cost.terms)
        for subsystem in self.subsystems:
            subsystem.links = [c for c in subsystem.columns if c in linked and box.low[c] < box.high[c]]
            subsystem.costs = {c: self.costs.pop(c) for c in subsystem.columns if c in self.costs and c not in linked}

    def _solved(self, box: Box, rows: list[Row], costs: list[tuple[int, float]]) -> Answer | None:
        polyhedron = Polyhedron(box.scales, [*rows, *self.rows], self.terms, self.contest.should_stop)
        polyhedron.load(box, None)
        polyhedron.aim(costs)
        return polyhedron.solve()

    def bound(self, prices: list[Prices], slack: float, boxes: int) -> tuple[float, bool]:
        """The dual function, or less, and whether a subsystem found a new point."""
        paid = [(column, -price) for own in prices for column, price in own.items()]
        rest = self._solved(self.box, [], [*self.costs.items(), *paid])
        parts = [each.least(own, slack, boxes, self.contest) for each, own in zip(self.subsystems, prices)]
        bound = self.constant + (rest.bound if rest else -inf) + sum(least for least, _ in parts)
        return bound, any(is_new for _, is_new in parts)

    def mixture(self, centre: list[Prices], radius: float) -> tuple[list[Prices], list[float], float | None] | None:
        """The next prices, the columns' values, and the ceiling if the links close without help."""
        box, links, sums, costs = self.box, [], [], list(self.costs.items())
        scales, gaps = list(box.scales), []

        def add(scale: float, cost: float) -> int:
            scales.append(scale)
            costs.append((len(scales) - 1, cost))
            return len(scales) - 1

        for subsystem, middle in zip(self.subsystems, centre):
            points = subsystem.points
            shares = [add(1.0, sum(cost * point[c] for c, cost in subsystem.costs.items())) for point in points]
            sums += [Row(tuple((share, 1.0) for share in shares), 1.0, 1.0, 1.0)] if shares else []
            for column in subsystem.links:
                reach = radius / (box.scales[column] * min(max(box.width(column), 1e-3), 10.0))
                ways = [(add(box.scales[column], reach + sign * middle[column]), sign) for sign in (1.0, -1.0)]
                mixed = ((share, -point[column]) for share, point in zip(shares, points) if point[column])
                links.append(Row(((column, 1.0), *ways, *mixed), 0.0, 0.0, box.scales[column]))
                gaps += [way for way, _ in ways]
        more = len(scales) - len(box.low)
        if not (
            answer := self._solved(Box(box.low + [0.0] * more, box.high + [inf] * more, scales), links + sums, costs)
        ):
            return None
        multipliers, values = iter(answer.multipliers.tolist()), answer.values
        prices = [{column: next(multipliers) for column in subsystem.links} for subsystem in self.subsystems]
        is_closed = all(values[way] < 1e-5 * scales[way] for way in gaps) and len(sums) == len(self.subsystems)
        return prices, values, self.constant + sum(cost * values[c] for c, cost in costs) if is_closed else None


def raise_by_dual(contest: Contest, formulation: Formulation) -> None:
    """The best design caps the ranges, and is itself a mixture that closes every link."""
    box, cost = formulation.box.copy(), cost_of(contest.best)
    relaxer = formulation.relaxer(contest.should_stop)
    box.lower_to(formulation.total, cost + 1e-4 * abs(cost))
    relaxer.propagator.narrow(box)
    contest.bound = box.low[formulation.total]
    network = _Network(formulation, box, contest)
    count, size = max(len(network.subsystems), 1), abs(cost) or 1.0
    prices = centre = [dict.fromkeys(subsystem.links, 0.0) for subsystem in network.subsystems]
    best, radius, boxes, values = -inf, _RADIUS * size / count, _FIRST_BOXES, None
    contest.stats |= {"subsystems": count, "links": sum(map(len, prices)), "price_updates": 0}
    while True:
        bound, is_new = network.bound(prices, contest.gap * size / (4 * count), boxes)
        if bound > best:
            best, centre, contest.bound = bound, prices, max(contest.bound, min(bound, cost))
        is_near = contest.ceiling is not None and contest.ceiling - contest.bound <= contest.gap * size / 2
        if contest.bound >= contest.cutoff or is_near or contest.should_stop():
            break
        if not is_new:
            if boxes >= _MOST_BOXES:
                break
            radius, boxes = 2 * radius, 2 * boxes
        if not (mixed := network.mixture(centre, radius)):
            break
        prices, values, closed = mixed
        if closed is not None:
            contest.ceiling = max(min(closed, cost if contest.ceiling is None else contest.ceiling), contest.bound)
        contest.stats["price_updates"] += 1
    if values and not contest.should_stop():
        contest.try_near(formulation.point(values))
