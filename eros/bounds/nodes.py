"""The bound of one box, and narrowing the box to what could still be cheaper than the cutoff."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from math import inf

import numpy as np

from eros.bounds.box import Box, Empty
from eros.bounds.polyhedron import Answer, Polyhedron, Start
from eros.bounds.propagation import Propagator
from eros.bounds.sketch import Row
from eros.bounds.terms import Term

_SLOW = 0.02  # of the way to the cutoff: a round of cuts that gains less is the last
_ROOM = 0.1  # of a range: an end is not probed if a point has been seen this near to it
_NARROW = 1e-4  # of its scale: nor is a range as narrow as this


@dataclass
class Node:
    """`values` is the relaxed point, unless the solver gave none."""

    box: Box
    bound: float = -inf
    start: Start | None = None
    depth: int = 0
    values: list[float] | None = None


class Relaxer:
    """It seeks the least of the column `total`. Its methods raise `Empty` for a box with nothing below the `cutoff`."""

    def __init__(
        self, box: Box, rows: Sequence[Row], terms: Sequence[Term], total: int, should_stop: Callable[[], bool]
    ) -> None:
        self.terms, self.total, self.should_stop, self.cutoff = terms, total, should_stop, inf
        self._free = total if box.low[total] < box.high[total] else None  # a constant has no row to hold it
        self.propagator = Propagator(len(box.low), rows, terms)
        self.polyhedron = Polyhedron(box.scales, rows, terms, should_stop)
        self.nonlinear = sorted({split.column for term in terms for split in term.splits(box, box.low)})

    def relax(self, node: Node, rounds: int, slow: float = _SLOW) -> None:
        """Solve the linear program, with up to this many rounds of cuts."""
        box, polyhedron = node.box, self.polyhedron
        box.lower_to(self.total, self.cutoff)
        self.propagator.narrow(box)
        self._raise(node, box.low[self.total])
        polyhedron.load(box, node.start, self._free)
        polyhedron.aim([(self.total, 1.0)])
        before, node.values = -inf, None
        for left in range(rounds, -1, -1):
            if not (answer := polyhedron.solve()):
                return
            node.values = answer.values
            self._raise(node, answer.bound)
            is_slow = answer.bound - before < slow * (self.cutoff - answer.bound) < inf
            if not left or is_slow or self.should_stop() or not polyhedron.cut(answer.values):
                node.start = polyhedron.start()
                self._narrow_by_prices(box, answer)
                return
            before = answer.bound

    def _raise(self, node: Node, bound: float) -> None:
        node.bound = max(node.bound, bound)
        if node.bound >= self.cutoff:
            raise Empty

    def _narrow_by_prices(self, box: Box, answer: Answer) -> None:
        if (room := self.cutoff - answer.bound) < inf:
            for column in np.flatnonzero(np.abs(answer.prices) * self.polyhedron.scales > 1e-7 * room).tolist():
                reach = room / float(answer.prices[column])
                if reach > 0:
                    box.narrow(column, -inf, box.low[column] + reach)
                else:
                    box.narrow(column, box.high[column] + reach, inf)

    def tighten(self, node: Node) -> None:
        """Push each end of each nonlinear column inwards, by a linear program of its own."""
        box, polyhedron = node.box, self.polyhedron
        box.lower_to(self.total, self.cutoff)
        self.propagator.narrow(box)
        polyhedron.load(box, node.start)
        lows, highs = (np.array(node.values or [end] * len(box.low)) for end in (inf, -inf))
        for column, sign in product(self.nonlinear, (-1, 1)):
            room = float(lows[column]) - box.low[column] if sign > 0 else box.high[column] - float(highs[column])
            if room < _ROOM * (box.high[column] - box.low[column]) or box.width(column) < _NARROW:
                continue
            if self.should_stop():
                return
            polyhedron.aim([(column, sign)])
            if answer := polyhedron.solve(is_primal=True):
                box.narrow(column, *((answer.bound, inf) if sign > 0 else (-inf, -answer.bound)))
                lows, highs = np.minimum(lows, answer.values), np.maximum(highs, answer.values)
                self.propagator.narrow(box)
                polyhedron.hold(column)
