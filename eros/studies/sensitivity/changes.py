"""How the rows of a program change with each input, by differences of models that are built anew.

An input of a stream or a unit touches only the rows around it. So inputs that touch no row in common are changed at
once, as Curtis, Powell and Reid do for sparse Jacobians, and the number of builds does not grow with the network.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_matrix

from eros.equations.build import build_model
from eros.equations.joint import join
from eros.equations.model import Model
from eros.equations.relations import Balance
from eros.findings import InvalidInput
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.paths import SECTIONS
from eros.flowsheet.read import Source
from eros.procedure.pivoting import Array
from eros.solve.reduced import Indices
from eros.studies.operation.uncertainty import Flags
from eros.studies.sensitivity.directions import Changes
from eros.studies.sensitivity.inputs import Input, shifted
from eros.studies.sensitivity.optimum import Piece
from eros.studies.sensitivity.posing import functions_of
from eros.studies.sensitivity.program import STEP

_JUMP = 1e4  # times the larger of 1 and a scaled slope or value: no derivative is as steep
_ROUNDING = 1e-14
_SMOOTH = 1e-4  # of a rate: how far its two sides differ by the error of the differences alone
_JUMPS = "the model changes at a stroke"


class Column(NamedTuple):
    """The rows and the entries that change, and by how much for each `size` of the input."""

    rows: Indices
    values: Array
    entries: Indices
    slopes: Array

    def turned(self) -> "Column":
        return self._replace(values=-self.values, slopes=-self.slopes)


def built(source: Source) -> Model:
    """The model with all its specs, also those that repeat each other."""
    cases = operating_cases(source)
    models = [build_model(case.network)[0] for case in cases]
    return models[0] if cases[0].name is None else join(cases, models)


def as_changes(piece: Piece, columns: Sequence[Column]) -> Changes:
    def matrix(places: list[Indices], values: list[Array], size: int) -> object:
        starts = np.cumsum([0, *map(len, places)])
        return csc_matrix((np.concatenate(values), np.concatenate(places), starts), shape=(size, len(places)))

    sample = piece.optimum.reduction.sample
    return Changes(
        matrix([column.rows for column in columns], [column.values for column in columns], len(sample.values)),
        matrix([column.entries for column in columns], [column.slopes for column in columns], len(sample.slopes)),
    )


class Differences:
    """Each input's column on each side, or the reason that it has none. Models are built once for all pieces."""

    def __init__(self, source: Source, first: Piece, inputs: Sequence[Input], tick: Callable[[], None]) -> None:
        self.source, self.model, self.tick = source, first.model, tick
        self.owners = _owners(first.model)
        self.is_smooth = not first.regime.pieces and all(unit.margin is None for unit in first.model.units.values())
        self.builds = 0
        self._models: dict[tuple[tuple[Input, ...], int], Model | str] = {}
        self._columns: dict[tuple[Piece, str, int], Column | str] = {}
        self._rows: dict[Piece, dict[str, list[int]]] = {}
        self.groups = {one.path: group for group in self._grouped(first, inputs) for one in group}

    def column(self, piece: Piece, one: Input, sign: int) -> Column | str:
        """A nonlinear row is smooth within a piece, so it gets the central difference. A bound may have a kink."""
        own, other = self._one_sided(piece, one, sign), self._one_sided(piece, one, -sign)
        if isinstance(own, str) or isinstance(other, str) or self._is_plain(one):
            return own
        program = piece.posing.program
        is_curved = np.array([bool(row.step) for row in program.rows])
        values = _central(own[:2], other[:2], is_curved)
        return Column(*values, *_central(own[2:], other[2:], is_curved[program.entries[0]]))

    def _one_sided(self, piece: Piece, one: Input, sign: int) -> Column | str:
        if not one.least <= one.value + sign * STEP * one.size <= one.most:
            return "it cannot be " + ("lower" if sign < 0 else "higher")
        if sign < 0 and self._is_plain(one) and not isinstance(rising := self._one_sided(piece, one, 1), str):
            return rising.turned()
        if (piece, one.path, sign) not in self._columns:
            group = (other for other in self.groups[one.path] if self._is_needed(other, sign))
            self._difference(piece, tuple(group) if self._is_needed(one, sign) else (one,), sign)
        return self._columns[piece, one.path, sign]

    def _is_plain(self, one: Input) -> bool:
        """Whether one side tells the other: there are no knots or shells, and no two ends of a utility part."""
        utility = self.source.sheet.utilities.get(one.keys[1]) if one.keys[0] == "utilities" else None
        is_level = utility is not None and one.keys[2] in ("t_in", "t_out") and utility.t_out in (None, utility.t_in)
        return self.is_smooth and not is_level and one.scenario is None

    def _is_needed(self, one: Input, sign: int) -> bool:
        return one.least <= one.value + sign * STEP * one.size <= one.most and (sign > 0 or not self._is_plain(one))

    def _difference(self, piece: Piece, group: tuple[Input, ...], sign: int) -> None:
        """Where a group fails, or changes a row that none of its inputs should touch, its halves are taken alone."""
        outcome = self._rates(piece, group, sign)
        rows = piece.posing.program.entries[0]
        if not isinstance(outcome, str):
            values, slopes = outcome
            masks = [self._touched(piece, one) if len(group) > 1 else np.ones(len(values), bool) for one in group]
            others = ~np.any(masks, axis=0)
            if not values[others].any() and not slopes[others[rows]].any():
                for one, mask in zip(group, masks):
                    own, entries = np.flatnonzero(mask & (values != 0)), np.flatnonzero(mask[rows] & (slopes != 0))
                    self._columns[piece, one.path, sign] = Column(own, values[own], entries, slopes[entries])
                return
        if len(group) > 1:
            self._difference(piece, group[::2], sign)
            self._difference(piece, group[1::2], sign)
        else:
            self._columns[piece, group[0].path, sign] = str(outcome)

    def _rates(self, piece: Piece, group: tuple[Input, ...], sign: int) -> tuple[Array, Array] | str:
        self.tick()
        if (model := self._models.get((group, sign))) is None:
            model = self._build(group, sign)
            if piece.regime.on_knots or piece.regime.marginal or piece.regime.ties:  # or no other piece will ask
                self._models[group, sign] = model
        if isinstance(model, str):
            return model
        reduction = piece.optimum.reduction
        if (functions := functions_of(model, piece.regime, piece.point, reduction.program)) is None:
            return _JUMPS
        rates = []
        for after, before in zip(reduction.program.sample(reduction.point, functions), reduction.sample):
            change, size = after - before, np.maximum(np.abs(before), 1.0)
            if not (np.abs(change) <= _JUMP * STEP * size).all():
                return _JUMPS
            rates.append(np.where(np.abs(change) > _ROUNDING * np.abs(before), change / STEP, 0.0))
        return rates[0], rates[1]

    def _build(self, group: tuple[Input, ...], sign: int) -> Model | str:
        self.builds += 1
        try:
            model = built(shifted(self.source, [(one, sign * STEP * one.size) for one in group]))
        except InvalidInput as problem:
            return f"the flowsheet is refused. {problem.findings[0].message.removesuffix('.')}"
        return model if shape(model) == shape(self.model) else _JUMPS

    def _rows_of(self, piece: Piece) -> dict[str, list[int]]:
        """The rows that each stream, utility and unit may have a say in."""
        if piece not in self._rows:
            rows = self._rows[piece] = defaultdict(list)
            plain = {e.name for e in self.model.equations if isinstance(e, Balance) and e.defines is None}
            for number, row in enumerate(piece.posing.program.rows):
                if row.kind != "equation" or row.name not in plain:
                    words = row.name.partition(".")[0].split("/")  # either part of `scenario/name` may hold a `/`
                    names = {"/".join(words[first:]) for first in range(len(words))}
                    for name in names.union(*(self.owners.get(variable, ()) for variable in row.variables)):
                        rows[name].append(number)
        return self._rows[piece]

    def _touched(self, piece: Piece, one: Input) -> Array:
        mask = np.zeros(len(piece.posing.program.rows), bool)
        mask[self._rows_of(piece)[one.keys[1]]] = True
        return mask

    def _grouped(self, piece: Piece, inputs: Sequence[Input]) -> list[tuple[Input, ...]]:
        """A greedy colouring. Another piece has the rows of exchangers that are idle in this one, so those count."""
        near: dict[str, set[str]] = defaultdict(set)
        by_row: dict[int, set[str]] = defaultdict(set)
        for name, rows in self._rows_of(piece).items():
            for row in rows:
                by_row[row].add(name)
        for names in (*by_row.values(), *self.owners.values()):
            for name in names:
                near[name] |= names
        groups: list[tuple[list[Input], set[str]]] = []
        alone = []
        for one in inputs:
            if one.keys[0] not in SECTIONS:
                alone.append((one,))
                continue
            name = one.keys[1]
            if (group := next((group for group in groups if name not in group[1]), None)) is None:
                groups.append(group := ([], set()))
            group[0].append(one)
            group[1].update(near[name], [name])
        return [*(tuple(members) for members, _ in groups), *alone]


def _central(own: tuple[Indices, Array], other: tuple[Indices, Array], is_curved: Flags) -> tuple[Indices, Array]:
    ahead, behind = (np.bincount(places, rates, len(is_curved)) for places, rates in (own, other))
    rates = np.where(is_curved | (np.abs(ahead + behind) <= _SMOOTH * np.abs(ahead)), (ahead - behind) / 2, ahead)
    return np.flatnonzero(rates), rates[rates != 0]


def shape(model: Model) -> object:
    """What two models must have in common for a point and a regime to serve both."""
    return [variable.name for variable in model.variables], [
        (unit.is_shut, unit.is_rated) for unit in model.units.values()
    ]


def _owners(model: Model) -> dict[int, set[str]]:
    """For each variable, the streams, utilities and units whose inputs may enter a row beside it."""
    owners = {number: set(variable.streams) for number, variable in enumerate(model.variables)}
    for unit in model.units.values():
        names = {unit.data.name, *unit.data.pair}
        owners |= dict.fromkeys((unit.duty, *unit.sizing), names)
        for side, port in ((unit.data.hot, unit.hot), (unit.data.cold, unit.cold)):
            owners |= {end: {side.owner.name} for end in (port.inlet, port.outlet)}
    for equation in model.equations:
        if equation.defines is not None and not owners[equation.defines]:
            owners[equation.defines] = set().union(*(owners[variable] for variable in equation.variables))
    return owners
