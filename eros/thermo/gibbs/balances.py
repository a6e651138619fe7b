"""The conservation laws, solved for the most abundant species, and a mixture that lies well inside them.

With the abundant species as the basis, no trace is ever found as the difference of two large numbers (the optimised
stoichiometry of Villars, Cruise and Smith). The elimination is exact, so a zero is a zero and rank is no judgement.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from eros.highs import new_highs
from eros.thermo.gibbs.model import Array, Indices, Mask

_Rows = tuple[tuple[Fraction, ...], ...]
_LEVEL = 100.0  # feeds within this factor count as equally plentiful


@dataclass(frozen=True)
class Balances:
    """`matrix @ moles = totals`, where the columns of the `basis` species form the identity."""

    basis: Indices
    matrix: Array
    totals: Array
    exact: _Rows | None = None  # the matrix with the totals as a last column; None if nothing reacts

    def led_by(self, logs: Array) -> "Balances":
        """The same laws, with no species much more abundant than a basis species that it is made from."""
        balances = self
        while balances.exact is not None:
            excess = np.where(balances.matrix != 0, logs - logs[balances.basis, None], 0.0)
            row, column = divmod(int(excess.argmax()), len(logs))
            if not excess[row, column] > 0.5:
                break
            basis = balances.basis.copy()
            basis[row] = column
            balances = _rounded(basis, _pivoted(balances.exact, row, column))
        return balances


def balances_of(elements: Array | None, feed: Array, scale: float) -> Balances:
    """The independent laws for `feed / scale`."""
    count = len(feed)
    if elements is not None:
        # The shortest decimals are what was typed: 0.1 and 0.2 of a species use up exactly 0.3 of another.
        moles = [Fraction(repr(float(amount))) / Fraction(scale) for amount in feed]
        atoms = [[Fraction(float(entry)).limit_denominator(10**9) for entry in row] for row in elements]
        rows: _Rows = tuple((*row, sum((a * n for a, n in zip(row, moles)), Fraction(0))) for row in atoms)
        basis: dict[int, int] = {}
        for row in range(len(rows)):
            if (column := next((j for j in range(count) if rows[row][j]), None)) is not None:
                rows, basis[row] = _pivoted(rows, row, column), column
        if len(basis) < count:
            return _rounded(np.array(list(basis.values())), tuple(rows[row] for row in basis))
    return Balances(np.arange(count), np.eye(count), feed / scale)


def _pivoted(rows: _Rows, row: int, column: int) -> _Rows:
    lead = tuple(entry / rows[row][column] for entry in rows[row])
    return tuple(
        lead if i == row else tuple(a - other[column] * b for a, b in zip(other, lead)) if other[column] else other
        for i, other in enumerate(rows)
    )


def _rounded(basis: Indices, rows: _Rows) -> Balances:
    table = np.array(rows, dtype=float)
    return Balances(basis, table[:, :-1], table[:, -1], rows)


def interior(elements: Array, feed: Array) -> Array:
    """A mixture with the feed's elements and a fair share of every species that can form; the others are exactly zero.

    What can be made from the plentiful feeds alone is made in plenty, and what needs a trace is made as a trace.
    """
    mixtures, level = [], np.inf
    while (rest := feed[(feed > 0) & (feed < level)]).size:
        level = rest.max() / _LEVEL
        change = _forming(elements, (feed >= level) & (feed > 0))
        used = change < 0
        mixtures.append(feed + 0.5 * (feed[used] / -change[used]).min() * change if used.any() else feed)
    result: Array = np.mean(mixtures, axis=0)
    return result


def _forming(elements: Array, available: Mask) -> Array:
    """A reaction that uses only the available species and forms every other one that any such reaction can."""
    import highspy

    solver = new_highs()
    # A species' change is the sum of two variables. The first, up to 1, is rewarded, and the reaction can be scaled.
    count, wanted = len(available), (~available).astype(float)
    solver.addVars(count, np.zeros(count), wanted)
    solver.addVars(count, np.where(available, -np.inf, 0.0), np.full(count, np.inf))
    solver.changeColsCost(count, np.arange(count, dtype=np.int32), -wanted)
    for row in np.hstack([elements, elements]):
        columns = np.flatnonzero(row).astype(np.int32)
        solver.addRow(0.0, 0.0, len(columns), columns, row[columns])
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:  # or species would be left out unnoticed
        raise ArithmeticError("The species that the feed can form could not be found.")
    change: Array = np.reshape(solver.getSolution().col_value, (2, count)).sum(axis=0)
    change[~available & (change < 0.5)] = 0.0
    return change
