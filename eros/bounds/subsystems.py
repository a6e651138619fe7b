"""Tearing a formulation into one subsystem for each exchanger, and bounding the cost of one at given prices."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

from eros.bounds.box import Box, Empty
from eros.bounds.formulation import Formulation
from eros.bounds.nodes import Relaxer
from eros.bounds.sketch import Row
from eros.bounds.terms import Term
from eros.bounds.tree import Tree

_EXACT = 1e-4  # a scaled error with which a point still counts as one of a subsystem

Prices = dict[int, float]


@dataclass
class Subsystem:
    """All is by column of the whole. `decisions` are its duties, flows and inlets, which fix its other columns.

    It shares its `links` with the rest, and its `costs` are on columns that it has alone. `points` are those found.
    """

    whole: Box
    columns: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    terms: list[Term] = field(default_factory=list)
    decisions: list[int] = field(default_factory=list)
    links: list[int] = field(default_factory=list)
    costs: Prices = field(default_factory=dict)
    points: list[dict[int, float]] = field(default_factory=list)

    @cached_property
    def _at(self) -> dict[int, int]:
        """Where each column stands in the subsystem's own problem."""
        return {column: number for number, column in enumerate(self.columns)}

    @cached_property
    def _renumbered(self) -> tuple[list[Row], list[Term]]:
        rows = [row._replace(terms=tuple((self._at[c], weight) for c, weight in row.terms)) for row in self.rows]
        return rows, [replace(term, columns=tuple(self._at[c] for c in term.columns)) for term in self.terms]

    def _problem(self, weights: Prices, should_stop: Callable[[], bool]) -> tuple[Relaxer, Box]:
        """Its own problem, with one more column for the sum by these weights."""
        whole, total, (rows, terms) = self.whole, len(self.columns), self._renumbered
        low, high, scales = ([ends[c] for c in self.columns] for ends in (whole.low, whole.high, whole.scales))
        size = max((abs(weight) * whole.scales[c] for c, weight in weights.items()), default=1.0)
        row = Row((*((self._at[c], weight) for c, weight in weights.items()), (total, -1.0)), 0.0, 0.0, size)
        box = Box([*low, -inf], [*high, inf], [*scales, size], list(range(total + 1)))
        return Relaxer(box, [*rows, row], terms, total, should_stop), box

    def least(self, prices: Prices, slack: float, boxes: int, should_stop: Callable[[], bool]) -> tuple[float, bool]:
        """A bound on its cost at these prices, and whether a point was found that is `slack` cheaper than the rest."""
        weights = {column: weight for column, weight in (self.costs | prices).items() if weight}
        relaxer, box = self._problem(weights, should_stop)
        known = (sum(weight * point[c] for c, weight in weights.items()) for point in self.points)
        relaxer.cutoff = min(known, default=inf) - slack
        tree, cheapest = Tree(relaxer, box, _EXACT, tightens=False), None
        while not tree.nodes or (tree.can_rise and tree.nodes < boxes and not should_stop()):
            values, is_exact = tree.step()
            if values and not is_exact:
                values = self._true_point(relaxer, box, values)
            if values:
                cheapest, relaxer.cutoff = values, min(relaxer.cutoff, values[relaxer.total] - slack)
        if cheapest:
            self.points.append(dict(zip(self.columns, cheapest)))
        return tree.bound, cheapest is not None

    def _true_point(self, relaxer: Relaxer, box: Box, values: list[float]) -> list[float] | None:
        """The point with the decisions of a relaxed one, if there is one below the cutoff."""
        box = box.copy()
        with suppress(Empty):
            for column in map(self._at.__getitem__, self.decisions):
                box.confine(column, values[column], values[column])
            tree = Tree(relaxer, box, _EXACT, tightens=False)
            while tree.can_rise and tree.nodes < 3 * len(self.terms) // 10 + 2:
                found, is_exact = tree.step()
                if is_exact:
                    return found
        return None


class Torn(NamedTuple):
    """The subsystems, and the rows, terms and costs that none of them has."""

    box: Box
    subsystems: list[Subsystem]
    rows: list[Row]
    terms: list[Term]
    costs: Prices
    constant_cost: float


def torn(formulation: Formulation, box: Box) -> Torn:
    """A row or a term goes to every subsystem that has all its columns."""
    owned = [columns for columns in formulation.subsystems if columns]
    subsystems, owners = [Subsystem(box) for _ in owned], _owners(formulation, owned)
    rest = Torn(box, subsystems, [], [], dict(formulation.cost.terms), formulation.cost.constant)

    def homes(columns: Iterable[int]) -> list[Subsystem | Torn]:
        return [subsystems[number] for number in set.intersection(*(owners[c] for c in columns))] or [rest]

    for row in formulation.rows:
        for home in () if formulation.total in dict(row.terms) else homes(dict(row.terms)):
            home.rows.append(row)
    for term in formulation.terms:
        for home in homes(term.columns):
            home.terms.append(term)
    outside = {c for row in rest.rows for c, _ in row.terms} | {c for term in rest.terms for c in term.columns}
    decisions = _decisions(formulation)
    for column in sorted(owners):
        is_linked = column in outside or len(owners[column]) > 1
        for subsystem in map(subsystems.__getitem__, owners[column]):
            subsystem.columns.append(column)
            if column in decisions:
                subsystem.decisions.append(column)
            if is_linked and box.low[column] < box.high[column]:
                subsystem.links.append(column)
            if not is_linked and column in rest.costs:
                subsystem.costs[column] = rest.costs.pop(column)
    return rest


def _owners(formulation: Formulation, owned: list[set[int]]) -> dict[int, set[int]]:
    """The subsystems of each column. A term's first column brings its others, and a sum's columns bring the sum."""
    owners: dict[int, set[int]] = defaultdict(set)
    for number, columns in enumerate(owned):
        for column in columns:
            owners[column].add(number)
    for term in formulation.terms:
        for column in term.columns[1:]:
            owners[column] |= owners[term.columns[0]]
    for value, column in formulation.defined.items():
        if column != formulation.total:
            owners[column] |= set.intersection(*(owners[c] for c, _ in value.terms))
    return owners


def _decisions(formulation: Formulation) -> set[int]:
    units, values = formulation.model.units.values(), formulation.values
    chosen = {v for u in units for v in (u.duty, u.hot.flow, u.cold.flow, u.hot.inlet, u.cold.inlet)}
    return {column for variable, value in values.items() if variable in chosen for column, _ in value.terms}
