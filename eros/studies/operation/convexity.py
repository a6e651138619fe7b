"""Proofs that every point within a multiple of the ranges can be operated.

With fixed flows, straight curves and the same exchangers in service, the balances and approaches are linear in the
duties and temperatures, and each area limit is convex in them. A mix of two operating points is then another.
"""

import numpy as np

from eros.highs import new_highs
from eros.procedure.pivoting import Array
from eros.studies.operation.adjust import of_guards
from eros.studies.operation.edges import CAP, Explorer
from eros.studies.operation.verdicts import OPERABLE

CLOSE = 1e-4  # of the index: a bound that is this near proves it
_CORNERS = 4096
_UNKNOWNS = 60_000  # of the linear program


class Convexity:
    def __init__(self, explorer: Explorer) -> None:
        self.explorer, self.plant = explorer, explorer.plant

    def _is_convex(self) -> bool:
        """Other inputs than temperatures and bounds, such as fouling, only ever make one limit tighter or looser."""
        conditions, network = self.plant.conditions, self.plant.network
        if not conditions or "flow" in conditions.kinds or any(one.curve.knots for one in network.streams.values()):
            return False
        if any(data.min_ft for data in network.exchangers.values()):
            return False
        moved = self.plant.tabulator(self.explorer.values(self.explorer.paired_corners() * 1e-3))[0]
        factors = {one.flow.path for one in network.streams.values()}
        factors |= {f"{name}.{key}" for name in network.streams for key in ("h", "t")}
        limits_flows = network.constraints or any("_flow" in "".join(e.specs) for e in network.exchangers.values())
        changing = [key for key, value in moved.items() if isinstance(value, np.ndarray)]
        return not any(owner in factors or (key == "heat" and limits_flows) for owner, key in changing)

    def corners_prove(self, size: float) -> bool:
        if (corners := self.explorer.corners(_CORNERS)) is None or not self._is_convex():
            return False
        verdicts = self.explorer.judge(corners * size)
        return bool((verdicts.states == OPERABLE).all()) and len(set(verdicts.idle)) == 1

    def linear_bound(self) -> tuple[float, Array]:
        """A multiple that is proved, and the corners that limit it, where there are too many to try them all.

        Both come from the tangents at the stated inputs. Unless the limits are linear, the multiple is given as 0.
        """
        explorer, plant, conditions = self.explorer, self.plant, self.plant.conditions
        nothing = 0.0, np.empty((0, len(explorer.signs)))
        if not conditions or explorer.corners(explorer.budget.corners) is not None:
            return nothing
        axes = np.array(
            [sign * axis for axis, ends in zip(np.eye(len(explorer.signs)), explorer.signs) for sign in ends]
        )
        if len(axes) * (len(conditions.variables) + len(conditions.guards)) > _UNKNOWNS:
            return nothing
        figures = plant.tabulator(explorer.values(np.vstack((0 * axes[0], 1e-3 * axes))))[0]
        point, first = plant.start.points, len(conditions.balances)
        with np.errstate(all="ignore"):
            rows = conditions.rows(figures, np.tile(point, (1 + len(axes), 1)))
        counts = np.append(np.ones(first, dtype=bool), ~(rows.lapses[0] | of_guards(conditions, plant.start.off)[0]))
        slopes, value = rows.slopes[:1].dense()[0][counts], rows.value[:, counts]
        signed = np.flatnonzero(conditions.kinds != "enthalpy")
        slopes = np.vstack((slopes, -np.eye(slopes.shape[1])[signed]))[:, ~plant.start.off[0]]
        value = np.hstack((value, np.tile(-point[0, signed], (len(value), 1))))
        if not (found := _widest(slopes, value[0], 1e3 * (value[1:] - value[0]), first)):
            return nothing
        size, pushes = found
        suspects = np.where(pushes[:, 1::2] > pushes[:, ::2], *explorer.signs.T[::-1])
        corners = explorer.values(explorer.paired_corners() * size * (1 - CLOSE / 2))
        is_linear = self._is_convex() and not any(
            "area" in data.specs or data.arrangement == "shell_and_tube" for data in plant.network.exchangers.values()
        )
        is_plain = not plant.tabulator(corners)[1] and not _bends(corners, plant.uncertainty.clipped(corners), explorer)
        return size * (1 - CLOSE / 2) if is_linear and is_plain else 0.0, suspects


def _bends(values: Array, clipped: Array, explorer: Explorer) -> bool:
    """Whether an input that the limits depend on has been stopped at a bound."""
    keys = [
        one.keys[-1]
        for one, moved in zip(explorer.plant.uncertainty.parameters, (values != clipped).any(axis=0))
        if moved
    ]
    return any(key != "fouling" for key in keys)


def _widest(slopes: Array, value: Array, shifts: Array, balances: int) -> tuple[float, Array] | None:
    """The largest multiple that can be served by answering each input on its own, in proportion.

    Rows are value + slopes × step + Σ coordinates × shifts, zero for the balances and at most zero for the limits.
    `shifts` has two rows for each input, down and up. Also returns how each of those pushes each binding limit.
    """
    import highspy
    from scipy import sparse

    ways, limits, width = len(shifts), len(value) - balances, slopes.shape[1]
    each, worst = sparse.eye(ways), sparse.kron(sparse.eye(ways // 2), np.ones((2, 1)))
    own = sparse.csr_matrix(slopes[:balances]), sparse.csr_matrix(slopes[balances:])
    # The unknowns: the multiple, the step at the stated inputs, the answer to each shift, and what each input adds to
    # each limit at worst.
    matrix = sparse.bmat(
        [
            [None, own[0], None, None],
            [shifts[:, :balances].reshape(-1, 1), None, sparse.kron(each, own[0]), None],
            [None, own[1], None, sparse.kron(np.ones((1, ways // 2)), sparse.eye(limits))],
            [
                shifts[:, balances:].reshape(-1, 1),
                None,
                sparse.kron(each, own[1]),
                -sparse.kron(worst, sparse.eye(limits)),
            ],
        ],
        format="csr",
    )
    equal = balances * (1 + ways)
    ends = np.concatenate((-value[:balances], np.zeros(balances * ways), -value[balances:], np.zeros(limits * ways)))
    low = np.concatenate(([0.0], np.full(width * (1 + ways), -np.inf), np.zeros(limits * ways // 2)))
    solver = new_highs()
    solver.addVars(len(low), low, np.append(CAP, np.full(len(low) - 1, np.inf)))
    solver.changeColCost(0, -1.0)
    floors = np.append(ends[:equal], np.full(len(ends) - equal, -np.inf))
    added = solver.addRows(len(ends), floors, ends, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    if added == highspy.HighsStatus.kError or not np.isfinite(matrix.data).all():  # it would go on without those rows
        return None
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    answer = solver.getSolution()
    pushes = -np.array(answer.row_dual[equal:]).reshape(1 + ways, limits).T
    return float(answer.col_value[0]), pushes[pushes[:, 0] > 1e-9, 1:]
