"""The few states of a table through which straight pieces stay within 0.1 K of it."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from math import inf

from eros.thermo.isobar import State, Table

TOLERANCE = 0.1  # K
_OF_TABLE = TOLERANCE - 0.004  # the rest is for the table's own error
_SAME = 1e-6  # K


def knots(table: Table, exact_at: Iterable[float] = ()) -> list[State]:
    """The ends of the span, the phase boundaries, and what is needed between them.

    Each temperature of `exact_at` adds a knot, so that the duty between two of them is exact. It moves no other.
    """
    chosen = list(_own_knots(table))
    for temperature in exact_at:
        after = bisect_left(chosen, (temperature,))
        if not 0 < after < len(chosen):
            continue
        start, end = chosen[after - 1 : after + 1]
        if start.temperature + _SAME < temperature < end.temperature - _SAME:
            added = State(temperature, table.enthalpy(temperature))
            # Within an S-bend, the two new pieces may be further off than the one that they replace.
            chosen[after : after + 1] = [*_between(table, start, added), *_between(table, added, end)]
    return chosen


@lru_cache(maxsize=256)
def _own_knots(table: Table) -> tuple[State, ...]:
    posts = sorted({0, *table.corners, *(table.boiling or ()), len(table.states) - 1})
    parts = (_fewest(table.states[first : last + 1]) for first, last in pairwise(posts))
    return (table.states[0], *(state for part in parts for state in part))


def _between(table: Table, start: State, end: State) -> Iterator[State]:
    first, last = bisect_right(table.temperatures, start.temperature), bisect_left(table.temperatures, end.temperature)
    return _fewest([start, *table.states[first:last], end])


def _fewest(states: Sequence[State]) -> Iterator[State]:
    """The knots after the first state. Each is the furthest whose slope lies within the tolerance of all before it."""
    at = 0
    while at < len(states) - 1:
        start, least, most = states[at], -inf, inf
        for number in range(at + 1, len(states)):
            rise, heat = states[number].temperature - start.temperature, states[number].enthalpy - start.enthalpy
            if heat <= 0:
                continue
            if least <= rise / heat <= most:
                at = number
            least, most = max(least, (rise - _OF_TABLE) / heat), min(most, (rise + _OF_TABLE) / heat)
            if least > most:
                break
        at = len(states) - 1 if states[at] is start else at
        yield states[at]
