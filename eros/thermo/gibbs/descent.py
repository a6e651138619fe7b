"""Newton's method on the Gibbs energy of a given set of phases. It drops a phase that vanishes, and joins twins."""

from dataclasses import dataclass, replace

import numpy as np

from eros.thermo.gibbs.model import Array, Indices, log_sum
from eros.thermo.gibbs.state import State

_MAX_STEPS = 300
_MAX_HALVINGS = 40
_TWINS = 1e-4  # liquids whose ln x all agree this well are one: parting them would gain about its fourth power


@dataclass(frozen=True)
class _Reactions:
    """One reaction or transfer for each amount that is not basic, which forms it from the basic ones.

    Amounts are numbered through the phases, row by row. `uses` has a row for each basic and a column for each `free`.
    """

    basics: tuple[Indices, Indices]
    basic: Indices
    free: Indices
    uses: Array

    def affinities(self, state: State) -> Array:
        gradient = state.gradient.ravel()
        return gradient[self.free] - gradient[self.basic] @ self.uses


def _reactions(state: State) -> _Reactions:
    basics, count = state.basics, state.logs.shape[1]
    others = state.held.copy()
    others[basics] = False
    free = others.ravel().nonzero()[0]
    return _Reactions(basics, basics[0] * count + basics[1], free, state.balances.matrix[:, free % count])


def settle(state: State, lifts: Array | None = None, slack: float = 0.0) -> tuple[State, bool]:
    """A local minimum, and whether it was reached, to rounding or to `slack` in the potentials.

    `lifts` are those from before the barriers were lowered: with them, the first step follows the path of minima.
    """
    for _ in range(_MAX_STEPS):
        if lifts is None:
            state = _without_twins(state)
        state = state.rebased()
        reactions = _reactions(state)
        affinities, sizes = reactions.affinities(state), np.abs(state.chemical).ravel()
        rounding = 3e-14 * (100 + sizes[reactions.free] + (30 + sizes[reactions.basic]) @ np.abs(reactions.uses))
        if (np.abs(affinities) <= rounding + (slack if lifts is None else 0.0)).all():
            return state, True
        if not np.isfinite(affinities).all():
            break
        affinities[np.abs(affinities) < 0.1 * rounding] = 0.0  # or the rounding of the bulk would swamp the traces
        step, room = _newton_step(state, reactions, affinities, state.lifts if lifts is None else lifts)
        following = _line_search(state, reactions, affinities, step, room)
        if following is None and lifts is None:
            break
        state, lifts = following or state, None
    return state, False


def _without_twins(state: State) -> State:
    for place, second in enumerate(state.liquids):
        for first in state.liquids[:place]:
            if np.abs(state.log_x[first] - state.log_x[second])[state.held[first]].max() < _TWINS:
                logs = state.logs.copy()
                logs[first] = np.logaddexp(logs[first], logs[second])
                return _without_twins(replace(state, logs=logs).only(np.arange(len(logs)) != second))
    return state


def _newton_step(state: State, reactions: _Reactions, affinities: Array, lifts: Array) -> tuple[Array, Array]:
    """The relative change of every amount; and the logarithm of how far each can grow without troubling a basic one."""
    (phases, count), logs = state.logs.shape, state.logs.ravel()
    basic, free, uses = reactions.basic, reactions.free, reactions.uses
    blocks = np.eye(count) + ((lifts - 1) * state.x)[:, None, :]
    if state.liquid is not None and state.liquids.size:
        x = state.x[state.liquids]
        blocks[state.liquids] += state.liquid.curvature(x) * x[:, None, :]
    gaps = np.where(uses != 0, logs[free] - logs[basic, None], -np.inf)
    follows = np.zeros((logs.size, free.size))  # ∂ ln(amount) / ∂ ln(free amount)
    follows[free, np.arange(free.size)] = 1.0
    follows[basic] = -uses * np.exp(gaps)
    slopes = (blocks @ follows.reshape(phases, count, -1)).reshape(logs.size, -1)
    jacobian = slopes[free] - uses.T @ slopes[basic]
    # The Jacobian is the Hessian times the amounts, so it has the eigenvalues of this symmetric matrix. The step is
    # solved from the Jacobian itself, which keeps the relative accuracy of traces.
    lowest = np.linalg.eigvalsh(np.sign(jacobian) * np.sqrt(np.abs(jacobian * jacobian.T)))[0]
    jacobian.flat[:: free.size + 1] += max(-1.5 * lowest, 0.0) + (1e-13 if lowest < 1e-13 else 0.0)
    room = np.zeros(logs.size)
    room[free] = -gaps.max(axis=0) - 2
    return (follows @ np.linalg.solve(jacobian, -affinities)).reshape(phases, count), room.reshape(phases, count)


def _line_search(state: State, reactions: _Reactions, affinities: Array, step: Array, room: Array) -> State | None:
    """A phase's amount moves in a straight line, so that it can reach zero; its composition moves in logarithms."""
    growth = (state.x * step).sum(axis=1, keepdims=True)
    turn = step - growth
    shrinking = int(growth.argmin())
    empty = -1 / growth[shrinking, 0] if growth[shrinking, 0] < 0 else np.inf
    length = min(1.0, 0.99 / max(-step.ravel()[reactions.basic].min(), 1e-9))

    def moved(length: float) -> Array:
        # Where a whole phase grows manyfold, the straight line changes its composition that much less.
        change = length * turn / np.maximum(1 + length * growth, 1.0)
        log_x = state.log_x + np.minimum(change, np.maximum(np.log1p(np.maximum(change, 0.0)), room))
        result: Array = state.log_amounts + np.log1p(length * growth) + log_x - log_sum(log_x)
        return result

    if empty <= length and state.barriers is None and shrinking not in reactions.basics[0]:
        logs = moved(empty)
        logs[shrinking] = -np.inf
        if (trial := state.balanced(logs, reactions.basics)) is not None:
            trial = trial.only(np.arange(len(logs)) != shrinking)
            if trial.energy < state.energy - state.noise:
                return trial
            if trial.energy <= state.energy + state.noise and _stays_out(state, shrinking, trial):
                return trial
    length = min(length, (0.9 if state.barriers is None else 0.9999) * empty)
    for _ in range(_MAX_HALVINGS):
        trial = state.balanced(moved(length), reactions.basics)
        if trial is not None and _is_lower(state, trial, reactions, affinities):
            return trial
        length /= 2
    return None


def _stays_out(state: State, phase: int, without: State) -> bool:
    """Whether a phase too small to show in the energy lies above the tangent plane of the others."""
    return bool(state.x[phase] @ (state.chemical[phase] - without.potentials) > -1e-12)


def _is_lower(state: State, trial: State, reactions: _Reactions, affinities: Array) -> bool:
    change = trial.energy - state.energy
    if not abs(change) <= state.noise:
        return change < 0
    # Too small a change to see in the sum: integrate the affinities over the amounts that are still unsettled.
    unsettled = affinities != 0
    before, after = state.logs.ravel()[reactions.free][unsettled], trial.logs.ravel()[reactions.free][unsettled]
    scale = max(before.max(), after.max())
    means = (affinities + reactions.affinities(trial))[unsettled]
    return bool(means @ (np.exp(after - scale) - np.exp(before - scale)) <= 0)


def with_phase(state: State, kind: int, log_x: Array, distance: float) -> State | None:
    """The state with some of a phase that lies `distance` below its tangent plane: as much as still lies below."""
    state = state.rebased()
    basics, x = state.basics, np.exp(log_x)
    log_uses = log_sum(np.log(np.abs(state.balances.matrix)) + log_x)[:, 0]
    log_amount = float((state.logs[basics] - log_uses).min()) - 0.7
    kinds, logs = np.append(state.kinds, kind), np.vstack([state.logs, log_x])
    for attempt in range(_MAX_HALVINGS):
        logs[-1] = log_amount + log_x
        barriers = state.barriers
        if barriers is not None:
            barriers = np.append(barriers, 0.1 * min(-distance, 1.0) * np.exp(log_amount))
        trial = replace(state, kinds=kinds, logs=logs, barriers=barriers).balanced(logs, basics)
        if trial is not None:
            slope = x @ (trial.gradient[-1] - trial.gradient[basics] @ state.balances.matrix)
            if slope < 0 and (barriers is not None or trial.energy <= state.energy + state.noise):
                return trial
        log_amount -= 0.7 + 0.2 * attempt
    return None
