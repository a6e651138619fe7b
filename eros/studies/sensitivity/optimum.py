"""A design polished to a Kuhn-Tucker point, and the smooth pieces of the problem that meet there.

Where a state sits on a knot of its curve, the slopes differ on its two sides. Each side is a smooth program of its
own, and the derivative in a direction is that of the piece on which the cost rises least.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.solve.purchases import checked
from eros.studies.sensitivity.directions import Derivatives
from eros.studies.sensitivity.posing import Posing, pose_regime
from eros.studies.sensitivity.quadratic import CONSTANT
from eros.studies.sensitivity.reduction import Stationary, polish
from eros.studies.sensitivity.regime import AT_KNOT, Regime, regime_at
from eros.studies.sensitivity.rows import Meaning

_ROUNDS = 8
_SAME_POINT = 1e-5  # scaled


@dataclass(frozen=True, eq=False)
class Piece:
    """`model` is as built. `point` is where the program was posed; the optimum has the polished one."""

    model: Model
    regime: Regime
    point: Point
    posing: Posing
    optimum: Stationary

    @cached_property
    def derivatives(self) -> Derivatives:
        return Derivatives(self.optimum)

    @property
    def cost_scale(self) -> float:
        return next(row.scale for row in self.posing.program.rows if row.kind == "cost")

    @property
    def polished(self) -> Point:
        return self.optimum.reduction.point[: len(self.point)]

    def row(self, limit: int) -> int:
        return self.optimum.reduction.parts.limits[limit]

    def meaning(self, limit: int) -> Meaning:
        """An equation that was left over has no meaning of its own."""
        name = self.posing.program.rows[self.row(limit)].name
        return self.posing.meanings[self.row(limit)] or Meaning(name, name, "", "")

    @cached_property
    def knots(self) -> dict[int, Meaning]:
        """The limits that keep a state, which is on a knot, to this side of it."""
        slacks = self.optimum.reduction.slacks
        meanings = ((limit, self.meaning(limit)) for limit in self.optimum.binding)
        return {limit: one for limit, one in meanings if one.state is not None and slacks[limit] <= AT_KNOT}

    def is_pinned(self, limit: int) -> bool:
        return bool(self.optimum.reduction.sizes[limit] <= CONSTANT)

    def holds_rest(self, limit: int) -> bool:
        """Whether it only says that nothing passes through an idle exchanger, or a dry branch that is held so."""
        bound = self.meaning(limit).limit
        if bound is None or bound.bound or self.model.variables[bound.variable].kind not in ("duty", "flow", "area"):
            return False
        return self.is_pinned(limit) or bound.variable in self.at_rest

    @cached_property
    def at_rest(self) -> set[int | None]:
        """The duties and flows of the exchangers that are held idle."""
        idle = [unit for unit in self.model.units.values() if unit.duty in self.regime.idle]
        return {variable for unit in idle for variable in (unit.duty, unit.hot.flow, unit.cold.flow)}

    def neighbours(self, limits: list[int]) -> Iterator[Regime]:
        """Across each of these knots, across all that are one knot of one stream, with a marginal unit turned,
        and with equal steps in another order."""
        regime, together = self.regime, defaultdict(list)
        for meaning in map(self.knots.__getitem__, limits):
            assert meaning.state is not None
            yield replace(regime, pieces=regime.pieces | {meaning.state: meaning.beyond})
            variable = self.model.variables[meaning.state]
            together[id(variable.curve), meaning.beyond, regime.pieces[meaning.state]].append(meaning.state)
        for (_, beyond, _), states in together.items():
            if len(states) > 1:
                yield replace(regime, pieces=regime.pieces | dict.fromkeys(states, beyond))
        yield from map(regime.starting, sorted(regime.marginal))
        yield from regime.reordered()


class Models(NamedTuple):
    """A flowsheet's model with every spec, and as diagnosed, which is what a design is checked against."""

    built: Model
    diagnosed: Model


def piece_at(model: Model, regime: Regime, point: Point) -> Piece:
    posing = pose_regime(model, regime, point)
    return Piece(model, regime, point, posing, polish(posing.program, posing.extended(point)))


def has_moved(piece: Piece) -> bool:
    scales = piece.model.scales
    return any(abs(new - old) > _SAME_POINT * scale for new, old, scale in zip(piece.polished, piece.point, scales))


class Optimum:
    """`first` is the piece that the design is on. The others are made as they are asked for.

    It `is_settled` if it is a Kuhn-Tucker point of that piece, and `is_lowest` if it is one of its neighbours too.
    """

    def __init__(self, models: Models, point: Point) -> None:
        self.models = models
        self.design = checked(models.diagnosed, point)
        self.first = piece_at(models.built, regime_at(models.diagnosed, self.design.point), self.design.point)
        self.pieces, self.is_lowest = [self.first], False
        self.is_settled = self._settle()

    def _settle(self) -> bool:
        """Polish until the regime stays the same, and go on in any neighbouring piece that leads further down."""
        piece, is_settled = self.first, False
        for _ in range(_ROUNDS):
            design, cost = checked(self.models.diagnosed, piece.polished), self.design.cost
            is_dearer = design.cost > cost + 1e-5 * abs(cost)
            if not piece.optimum.is_settled or not design.is_valid or is_dearer:
                break
            regime = regime_at(self.models.diagnosed, design.point)
            if regime != piece.regime or has_moved(piece):
                piece = piece_at(self.models.built, regime, design.point)
                continue
            self.design, self.first, self.pieces, is_settled = design, piece, [piece], True
            others = list(map(self.piece, piece.neighbours([k for k in piece.knots if not piece.is_pinned(k)])))
            self.is_lowest = all(other.optimum.is_settled and not has_moved(other) for other in others)
            if not (lower := [other for other in others if other.optimum.is_settled and has_moved(other)]):
                break
            piece = lower[0]
        return is_settled

    def piece(self, regime: Regime) -> Piece:
        if (found := next((piece for piece in self.pieces if piece.regime == regime), None)) is None:
            self.pieces.append(found := piece_at(self.models.built, regime, self.design.point))
        return found
