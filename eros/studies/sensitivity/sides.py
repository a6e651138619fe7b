"""The derivative on one side of an input: that of the smooth piece on which the cost rises least."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np

from eros.findings import listing
from eros.procedure.pivoting import Array
from eros.studies.operation.uncertainty import Flags
from eros.studies.sensitivity.changes import Column, as_changes
from eros.studies.sensitivity.directions import NOISE, Blocked, Response
from eros.studies.sensitivity.optimum import Optimum, Piece, has_moved
from eros.studies.sensitivity.posing import HELD
from eros.studies.sensitivity.program import STEP
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.rows import Meaning

Direction = Callable[[Piece], Column | str]  # how it changes a piece's rows, or why it cannot

_BATCH = 200  # directions, which bounds the memory
_MOST_PIECES = 120
_ROUNDS = 8
_SAME_COST = 2e-5
_LOOSE = 1e-5  # of a figure's scale, along a flat direction of unit length


class Side(NamedTuple):
    """The rates of the cost and the figures along a direction. At `reach`, the `limit` starts to bind, or else stops.

    A figure that is not determined is NaN. Unless it `is_complete`, some piece that meets here has not been examined.
    """

    cost: float
    rates: Array
    reach: float
    limit: Meaning | None
    enters: bool
    is_unique: bool
    is_complete: bool


def loose_figures(piece: Piece, quantities: Quantities) -> Flags:
    """Which of the figures a flat or falling direction moves."""
    loose = piece.optimum.second_order.loose
    rates = np.abs(quantities.rates(np.hstack([loose, -loose]))).max(axis=1, initial=0.0)
    return np.asarray(rates > _LOOSE * quantities.scales)


def sides_of(optimum: Optimum, quantities: Quantities, directions: Sequence[Direction]) -> list[Side | str]:
    """For each direction its side, or the reason that there is none."""
    found: list[Side | str] = []
    for first in range(0, len(directions), _BATCH):
        walks = [_Walk(optimum, direction) for direction in directions[first : first + _BATCH]]
        for _ in range(_ROUNDS):
            asking = defaultdict(list)
            for walk in walks:
                for piece in walk.next_pieces():
                    asking[piece].append(walk)
            for piece, waiting in asking.items():
                _answer(piece, waiting)
        loose = {piece: loose_figures(piece, quantities) for piece in {walk.best for walk in walks} if piece}
        found += [walk.side(quantities, loose) for walk in walks]
    return found


def _is_slight(piece: Piece, row: int, response: Response) -> bool:
    """Whether a state only passes a point of a curve from property data, or a pinch slides along to the next one."""
    if (bend := piece.meaning(row).bend) is None or piece.derivatives.binds[row]:
        return False
    return not bend or any(piece.meaning(other).bend == bend for other in response.binding)


def _answer(piece: Piece, walks: list["_Walk"]) -> None:
    columns = {walk: walk.direction(piece) for walk in walks}
    sound = {walk: column for walk, column in columns.items() if not isinstance(column, str)}
    answers = dict(zip(sound, piece.derivatives.along(as_changes(piece, list(sound.values()))))) if sound else {}
    for walk in walks:
        walk.take(piece, answers[walk] if walk in answers else str(columns[walk]))


class _Walk:
    """One direction's way through the pieces: across each knot that holds it back, while that lowers the cost."""

    def __init__(self, optimum: Optimum, direction: Direction) -> None:
        self.optimum, self.direction = optimum, direction
        self.seen: dict[Piece, Response | Blocked | str] = {}
        self.left: set[Piece] = set()
        self.best: Piece | None = None
        self.is_complete = True

    def response(self, piece: Piece) -> Response:
        found = self.seen[piece]
        assert isinstance(found, Response)
        return found

    def _held_back_by(self, piece: Piece) -> list[int]:
        found = self.seen[piece]
        if isinstance(found, Response):
            return [knot for knot in piece.knots if knot in found.binding and not piece.is_pinned(knot)]
        return [knot for knot in piece.knots if isinstance(found, Blocked) and knot in (*found.broken, *found.against)]

    def next_pieces(self) -> list[Piece]:
        if not self.seen:
            return [self.optimum.first]
        found = []
        for piece in [piece for piece in ([self.best] if self.best else self.seen) if piece not in self.left]:
            self.left.add(piece)
            for regime in piece.neighbours(self._held_back_by(piece)):
                is_new = all(regime != known.regime for known in self.optimum.pieces)
                if is_new and len(self.optimum.pieces) >= _MOST_PIECES:
                    self.is_complete = False
                elif (other := self.optimum.piece(regime)).optimum.is_settled and not has_moved(other):
                    found.append(other)
                else:
                    self.is_complete = False
        return [piece for piece in dict.fromkeys(found) if piece not in self.seen]

    def take(self, piece: Piece, found: Response | Blocked | str) -> None:
        """Where the cost is the same to first order, the piece that the move goes into is the one that it is on."""
        self.seen[piece] = found
        if not isinstance(found, Response):
            return
        best = self.best = self.best or piece
        if (self._above_best(piece), len(self._held_back_by(piece))) < (0.0, len(self._held_back_by(best))):
            self.best = piece

    def _above_best(self, piece: Piece) -> float:
        assert self.best is not None
        ours, best = (self.response(each).cost * each.cost_scale for each in (piece, self.best))
        return ours - best if abs(ours - best) > _SAME_COST * abs(best) + NOISE * piece.cost_scale else 0.0

    def side(self, quantities: Quantities, loose: dict[Piece, Flags]) -> Side | str:
        if (piece := self.best) is None:
            return self._reason()
        response = self.response(piece)
        rates = quantities.rates(response.move[:, None])[:, 0]
        rates[np.abs(rates) <= quantities.scales * (NOISE + STEP * float(np.abs(response.move).max()))] = 0.0
        rates[loose[piece] | (not response.is_unique)] = nan
        # At a kink, the move may end by leaving to either side.
        alike = [piece, *(other for other in self.seen if other is not piece and self._agrees(other, response))]
        reach, limit, enters = min((self._end(other) for other in alike), key=lambda end: end[0])
        cost = response.cost * piece.cost_scale if abs(response.cost) > NOISE / 10 else 0.0
        is_complete = self.is_complete and piece in self.left
        return Side(cost, rates, reach, limit, enters, response.is_unique, is_complete)

    def _agrees(self, piece: Piece, best: Response) -> bool:
        if not isinstance(found := self.seen[piece], Response) or self._above_best(piece):
            return False
        states = [meaning.state for meaning in piece.knots.values() if meaning.state is not None]
        return bool(np.allclose(found.move[states], best.move[states], rtol=1e-3, atol=1e-6))

    def _end(self, piece: Piece) -> tuple[float, Meaning | None, bool]:
        """An exchanger that stays without duty has no approach to keep, and a smooth curve's knots are no events."""
        response = self.response(piece)
        resting = {duty for duty in piece.regime.ready if abs(response.move[duty]) <= 10 * NOISE}
        for row in map(int, np.argsort(response.reaches, kind="stable")):
            meaning = piece.meaning(row)
            if (
                response.reaches[row] < inf
                and not _is_slight(piece, row, response)
                and not (meaning.limit and meaning.limit.guard in resting)
            ):
                return float(response.reaches[row]), meaning, not piece.derivatives.binds[row]
        return inf, None, False

    def _reason(self) -> str:
        piece = self.optimum.first
        if not isinstance(found := self.seen[piece], Blocked):
            return str(found)
        rows = [row for row in (*found.broken, *found.against) if row not in piece.knots]
        names = [piece.meaning(row).phrase for row in rows if piece.meaning(row).enters]
        program = piece.posing.program
        helpful = (row for row, gain in zip(program.rows, found.relief) if gain > _LOOSE and row.kind == "equation")
        held = [row.name for row in helpful if row.name.endswith(HELD)]
        kept = f"no design nearby keeps {listing(names, most=4) or 'the specs'}"
        return f"{kept}, with {listing(held, most=4)}" if held else kept
