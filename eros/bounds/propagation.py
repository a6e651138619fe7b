"""Narrowing a box by its rows and terms, one at a time, until little moves."""

from collections import deque
from collections.abc import Callable, Sequence
from functools import partial
from math import inf

from eros.bounds.box import SAFETY, Box
from eros.bounds.sketch import Row
from eros.bounds.terms import Term

_ROUNDS = 12  # visits to each row and term, on average


def _by_row(row: Row, box: Box) -> None:
    low, high = box.low, box.high
    least = most = 0.0
    open_below = open_above = 0
    for column, weight in row.terms:
        small, large = (low[column], high[column]) if weight > 0 else (high[column], low[column])
        if -inf < small < inf:
            least += weight * small
        else:
            open_below += 1
        if -inf < large < inf:
            most += weight * large
        else:
            open_above += 1
    # The room for one term to rise from its least, or to fall from its most.
    up, down = row.high + SAFETY * row.size - least, row.low - SAFETY * row.size - most
    for column, weight in row.terms:
        small, large = (low[column], high[column]) if weight > 0 else (high[column], low[column])
        top = weight * small + up if not open_below else up if open_below == 1 and abs(small) == inf else inf
        end = weight * large + down if not open_above else down if open_above == 1 and abs(large) == inf else -inf
        if weight > 0:
            box.narrow(column, end / weight, top / weight)
        else:
            box.narrow(column, top / weight, end / weight)


class Propagator:
    def __init__(self, count: int, rows: Sequence[Row], terms: Sequence[Term]) -> None:
        terms = [term for term in terms if type(term).propagate is not Term.propagate]
        self.steps: list[Callable[[Box], None]] = [
            *(partial(_by_row, row) for row in rows),
            *(term.propagate for term in terms),
        ]
        self.users: list[list[int]] = [[] for _ in range(count)]
        touched = [*([column for column, _ in row.terms] for row in rows), *(term.columns for term in terms)]
        for step, columns in enumerate(touched):
            for column in columns:
                self.users[column].append(step)

    def narrow(self, box: Box) -> None:
        """Follow the columns that have moved. Raises `Empty`."""
        queue, waiting, last = deque[int](), set[int](), -1
        for _ in range(_ROUNDS * len(self.steps)):
            for column in box.moved:
                for step in self.users[column]:
                    if step not in waiting and step != last:
                        waiting.add(step)
                        queue.append(step)
            box.moved.clear()
            if not queue:
                return
            waiting.remove(last := queue.popleft())
            self.steps[last](box)
        box.moved.clear()
