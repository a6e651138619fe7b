"""Simulated annealing of a network in arrays. Compiled, and free of Python's lock, so threads can share the work.

The published records mostly come from such searches, whose strength is the number of networks that they try. A broken
limit is fined, more heavily until a walk keeps them all.
"""

from math import inf, log
from typing import Any, NamedTuple

import numpy as np

from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.compiling import compiled, compiled_for_python
from eros.synthesis.grassroots.costing import fines, price_unit, run_stream
from eros.synthesis.grassroots.layout import Integers, State, Table, Tables, Tensor, Vector, Whole
from eros.synthesis.grassroots.moves import chance, change, mark

_QUENCH = np.geomspace(0.3, 1e-4, 7)  # of a walk's last temperature
MOST_SEVERE = 300.0


@compiled
def _copy(units: Table, slots: Integers, to_units: Table, to_slots: Integers, marks: Integers) -> None:
    for place in range(1, marks[0, 0] + 1):
        for column in range(slots[marks[0, place], 0] + 1):
            to_slots[marks[0, place], column] = slots[marks[0, place], column]
    for place in range(1, marks[1, 0] + 1):
        for column in range(at.UNIT_COLUMNS):
            to_units[marks[1, place], column] = units[marks[1, place], column]


@compiled
def _mark_moved(sides: Table, units: Table, slots: Integers, old_units: Table, marks: Integers) -> None:
    """Run the marked streams again, and mark each unit on them whose ends have moved."""
    for place in range(1, marks[0, 0] + 1):
        stream = marks[0, place]
        run_stream(sides, units, slots, stream)
        low, high = at.LOW + int(sides[stream, at.ROLE]), at.HIGH + int(sides[stream, at.ROLE])
        for slot in range(1, slots[stream, 0] + 1):
            unit = slots[stream, slot] >> 2
            if units[unit, low] != old_units[unit, low] or units[unit, high] != old_units[unit, high]:
                mark(marks, 1, unit)


@compiled_for_python
def _walk(
    sides: Table, curves: Tensor, laws: Table, pairs: Table, settings: Vector,
    units: Table, slots: Integers, old_units: Table, old_slots: Integers, best_units: Table, best_slots: Integers,
    marks: Integers, everything: Integers, wanted: Integers, drawn: Vector, draw: Whole, stop: Whole,
    focus: Whole, temperatures: Vector, moves: int, splits: float,
) -> tuple[float, bool]:  # fmt: skip
    """The old network is the one before the present move. The best is kept after the first quarter, or at a stop."""
    total, faults, fine, least, count = 0.0, 0.0, 0.0, inf, len(temperatures) * moves
    _mark_moved(sides, units, slots, old_units, everything)
    for unit in range(len(units)):
        price_unit(sides, curves, laws, settings, units, unit)
        total, faults = total + units[unit, at.COST], faults + units[unit, at.FAULT]
    fine = fines(sides, pairs, settings, units, wanted, drawn)
    _copy(units, slots, old_units, old_slots, everything)
    for number in range(count):
        is_last = number & 1023 == 0 and stop[0] > 0
        if total < least and not faults and not fine and (4 * number > count or is_last):
            least = total
            _copy(units, slots, best_units, best_slots, everything)
        if is_last:
            break
        marks[0, 0] = marks[1, 0] = 0
        rise, more, new_fine = inf, 0.0, 0.0
        if change(sides, pairs, units, slots, marks, draw, splits, focus):
            _mark_moved(sides, units, slots, old_units, marks)
            new_fine = fines(sides, pairs, settings, units, wanted, drawn) if settings[at.HAS_RULES] else 0.0
            rise = 0.0
            for place in range(1, marks[1, 0] + 1):
                unit = marks[1, place]
                price_unit(sides, curves, laws, settings, units, unit)
                rise += units[unit, at.COST] - old_units[unit, at.COST]
                more += units[unit, at.FAULT] - old_units[unit, at.FAULT]
                if more and not faults and not fine:  # a valid network is not given up for a fault
                    rise = inf
                    break
        if rise + new_fine - fine <= -temperatures[number // moves] * log(1 - chance(draw)):
            _copy(units, slots, old_units, old_slots, marks)
            total, faults, fine = total + rise, faults + more, new_fine
        else:
            _copy(old_units, old_slots, units, slots, marks)
    return (least, True) if least < inf else (total + fine, False)


class Walk(NamedTuple):
    """So many `moves` at each of the `temperatures`, from the streams in `focus`.

    `splits` is the chance that a unit is put on a branch. All fines are multiplied by the `severity`.
    """

    tables: Tables
    start: State
    seed: int
    focus: Whole
    temperatures: Vector
    moves: int
    splits: float
    severity: float = 1.0


class End(NamedTuple):
    """Where a walk ends. The cost of a network that is not valid has its fines in it, at the most severe."""

    is_faulty: bool
    cost: float
    state: State
    severity: float


def anneal(walk: Walk, stop: Whole) -> End:
    """The cheapest valid network of the walk's later part, with its duties settled, or else the last one.

    It ends early once `stop[0]` is set.
    """
    first = _walked(walk, stop)
    settled = _walked(walk._replace(start=first.state, temperatures=walk.temperatures[-1] * _QUENCH), stop)
    end = settled if settled[:2] < first[:2] else first
    if end.is_faulty:
        return end._replace(cost=_walked(walk._replace(start=end.state, moves=0, severity=MOST_SEVERE), stop).cost)
    return end


def _walked(walk: Walk, stop: Whole) -> End:
    tables = walk.tables._replace(settings=walk.tables.settings.copy())
    tables.settings[[at.FINE, at.FINE_RATE]] *= walk.severity
    state, old, best = (walk.start.copy() for _ in range(3))
    marks, everything = (np.zeros((4, len(state.units) + 2), dtype=np.int64) for _ in range(2))
    for row, count in enumerate((len(state.slots), len(state.units))):
        everything[row, : count + 1] = count, *range(count)
    wanted, drawn = np.ascontiguousarray(np.argwhere(tables.pairs > 0), dtype=np.int64), np.zeros(len(tables.sides))
    draw = np.array([walk.seed], dtype=np.int64)
    arrays: list[Any] = [*tables, *state, *old, *best, marks, everything, wanted, drawn, draw, stop, *walk[3:7]]
    cost, is_valid = _walk(*arrays)
    return End(not is_valid, cost, best if is_valid else old, walk.severity)
