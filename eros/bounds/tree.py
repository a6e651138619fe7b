"""Branch and bound: the box with the lowest bound is tightened, and split where its relaxed point is most wrong."""

from collections.abc import Iterator
from contextlib import suppress
from heapq import heappop, heappush
from itertools import count
from math import inf, isfinite
from typing import NamedTuple

from eros.bounds.box import Box, Empty
from eros.bounds.nodes import Node, Relaxer
from eros.bounds.terms import Split, split_near

_NARROW = 1e-6  # of its scale: a range that is not split
_WIDE = 1e-2  # likewise: a narrower range is less worth splitting
_ROUNDS, _FIRST_ROUNDS = 3, 20  # of cuts
_TRIED = 8  # splits whose parts are solved before one is chosen
_TRUSTED = 2  # trials of a split, after which its record speaks for it
_EVERY = 12  # levels between two tightenings, each of which costs as much as dozens of splits
_BLIND = 200  # splits of boxes for which the solver gave no point


class _Choice(NamedTuple):
    promise: float
    term: int
    error: float
    split: Split


class Tree:
    """A scaled error below `exact` is no reason to split. Unless it `tightens`, it only splits."""

    def __init__(self, relaxer: Relaxer, box: Box, exact: float = 1e-6, tightens: bool = True) -> None:
        self.relaxer, self.exact, self.tightens = relaxer, exact, tightens
        self.nodes, self._blind, self._order = 0, 0, count(1)
        self.root = Node(box.copy())
        self._open = [(-inf, 0, self.root)]
        self._working: Node | None = None
        self._settled = inf  # the lowest bound of a box that cannot be refined
        self._records: dict[tuple[int, int], tuple[float, int]] = {}  # gains for each unit of error, and their count

    @property
    def bound(self) -> float:
        """Nothing in the first box is lower, but what the cutoff has ruled out."""
        lowest = self._open[0][0] if self._open else inf
        return min(lowest, self._working.bound if self._working else inf, self._settled, self.relaxer.cutoff)

    @property
    def can_rise(self) -> bool:
        return bool(self._open) and self._open[0][0] < min(self._settled, self.relaxer.cutoff)

    def step(self) -> tuple[list[float] | None, bool]:
        """Work on the lowest box. Returns its relaxed point, if it has one, and whether that satisfies every term."""
        node = self._working = heappop(self._open)[2]
        self.nodes += 1
        parts: list[Node] | None = []
        try:
            self._prepare(node)
            if (parts := self._split(node)) is None and node.values:  # what is left to do, cuts can do
                self.relaxer.relax(node, 5 * _FIRST_ROUNDS, slow=0.0)
                parts = self._split(node)
        except Empty:
            parts, node.values = [], None
        if parts is None:
            self._settled = min(self._settled, node.bound)
        for part in parts or ():
            heappush(self._open, (part.bound, next(self._order), part))
        self._working = None
        return node.values, parts is None and node.values is not None

    def _prepare(self, node: Node) -> None:
        relaxer = self.relaxer
        if not node.depth:
            relaxer.relax(node, _FIRST_ROUNDS)
            while self.tightens and not relaxer.should_stop():
                before = node.bound
                relaxer.tighten(node)
                relaxer.relax(node, _FIRST_ROUNDS)
                if not node.bound - before > 0.05 * (relaxer.cutoff - node.bound):
                    break
        elif self.tightens and node.depth % _EVERY == 0:
            relaxer.tighten(node)
            relaxer.relax(node, _ROUNDS)

    def _choices(self, node: Node) -> Iterator[_Choice]:
        box, values = node.box, node.values
        if values is None:
            self._blind += 1
            widest = max(self.relaxer.nonlinear, key=box.width, default=None)
            if widest is not None and box.width(widest) > _NARROW and self._blind <= _BLIND:
                middle = (box.low[widest] + box.high[widest]) / 2
                yield _Choice(0.0, -1, 1.0, split_near(box, widest, middle if isfinite(middle) else 0.0))
            return
        rates = [total / trials for total, trials in self._records.values()]
        untried = 3 * sum(rates) / len(rates) if rates else 1.0
        for number, term in enumerate(self.relaxer.terms):
            if (error := term.error(box, values)) > self.exact:
                for split in term.splits(box, values):
                    if split.is_switch or box.width(split.column) > _NARROW:
                        total, trials = self._records.get((number, split.column), (untried, 1))
                        yield _Choice(
                            error * total / trials * min(box.width(split.column) / _WIDE, 1.0), number, error, split
                        )

    def _parts(self, node: Node, split: Split) -> list[Node]:
        parts = []
        for box in split.parts(node.box):
            with suppress(Empty):
                self.relaxer.relax(part := Node(box, node.bound, node.start, node.depth + 1), _ROUNDS)
                parts.append(part)
        return parts

    def _split(self, node: Node) -> list[Node] | None:
        """The parts of the best split that was tried, or None if there is none to try."""
        if self.relaxer.should_stop():
            return [node]
        best, best_score, tried = None, -inf, set[Split]()
        room = self.relaxer.cutoff - node.bound
        room = room if room < inf else node.box.scales[self.relaxer.total]
        for choice in sorted(self._choices(node), key=lambda each: (each.promise, each.error), reverse=True):
            if choice.split in tried:
                continue
            tried.add(choice.split)
            parts = self._parts(node, choice.split)
            rises = [min(part.bound - node.bound, room) if part.bound > -inf else 0.0 for part in parts]
            first, second = (rise + 0.01 * room for rise in [*rises, room, room][:2])
            # Where nothing gains at once, the wide ranges must get their turn.
            score = (first * second) ** 0.5 - 0.01 * room + 1e-3 * room * min(node.box.width(choice.split.column), 1.0)
            total, trials = self._records.get(key := (choice.term, choice.split.column), (0.0, 0))
            self._records[key] = total + score / choice.error, trials + 1
            if score > best_score:
                best, best_score = parts, score
            if len(tried) >= _TRIED or trials >= _TRUSTED or len(parts) < 2 or self.relaxer.should_stop():
                break
        return best
