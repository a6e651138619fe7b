"""The tangent-plane method: minimise over the phases at hand, add one that lies below their plane, and repeat.

Where species react, the phases present need not fix the plane (limestone alone does not fix the potential of CO2),
and two phases may only be able to appear together. So there every phase is kept in being by a barrier, which is
lowered until each is either negligible or on the plane.
"""

from dataclasses import replace

import numpy as np

from eros.thermo.gibbs.balances import balances_of, interior
from eros.thermo.gibbs.descent import settle, with_phase
from eros.thermo.gibbs.model import Array, Equilibrium, Indices, Kind, Mask, Phase, System, log_sum
from eros.thermo.gibbs.stability import lowest_liquid
from eros.thermo.gibbs.state import GAS, LIQUID, State
from eros.thermo.gibbs.verify import faults, gibbs_energy

_KINDS: tuple[Kind, ...] = ("liquid", "gas", "solid")
_BELOW = 1e-10  # how far under the plane a phase must lie to be added
_NEGLIGIBLE = 1e-15  # of every element: the share of a phase that only the barrier keeps
_MAX_STAGES = 150


def equilibrate(
    system: System, feed: Array, start: Equilibrium | None = None, hints: Array | None = None
) -> Equilibrium:
    """The phases of least Gibbs energy. `start`, the answer to a like problem, only speeds the search up.

    `hints` has, in rows, liquid compositions that the tangent-plane test is to start from besides its own.
    """
    feed = np.asarray(feed, dtype=float)
    standard = np.array([system.standard(kind, len(feed)) for kind in _KINDS])
    possible = np.isfinite(standard).any(axis=0)
    if not (np.isfinite(feed).all() and feed.min() >= 0 and feed.max() > 0 and possible[feed > 0].all()):
        raise ValueError("The feed must be positive, and each species in it must have a phase to be in.")
    scale, mixture = float(feed.sum()), feed.copy()
    if system.elements is not None:
        mixture[possible] = interior(system.elements[:, possible], feed[possible])
    species = mixture.nonzero()[0]
    elements = None if system.elements is None else system.elements[:, species]
    with np.errstate(all="ignore"):  # ln 0 marks an absent species, and a step that overflows is refused
        empty = _no_phases(system, standard, species, elements, feed[species], scale)
        log_mixture = np.log(mixture[species]) - np.log(scale)
        log_hints = None if hints is None else np.log(hints[:, species] + 1e-300)
        warm = None if start is None else _resumed(empty, log_mixture, start, species)
        if elements is not None and empty.balances.exact is not None:
            state, settled = _along_barriers(_spread(empty, log_mixture), np.abs(elements), log_hints)
            shown = ~_negligible(state, np.abs(elements))
        else:
            state, settled = (empty, False) if warm is None else _stabilised(warm, log_hints)
            if not settled:
                state, settled = _stabilised(_fewest_phases(empty, log_mixture), log_hints)
            shown = np.full(len(state.kinds), True)
        potentials = np.full(len(feed), -np.inf)
        potentials[species] = state.potentials
        phases = _phases(state.only(shown), species, len(feed), scale)
    found = Equilibrium(gibbs_energy(system, phases), phases, potentials, settled)
    return replace(found, converged=False) if settled and faults(system, feed, found) else found


def _no_phases(
    system: System, standard: Array, species: Indices, elements: Array | None, feed: Array, scale: float
) -> State:
    standard = standard[:, species]
    solids = np.where(np.eye(len(species), dtype=bool), standard[2], np.inf)[np.isfinite(standard[2])]
    liquid = None if system.liquid is None else system.liquid.among(species)
    balances = balances_of(elements, feed, scale)
    return State(liquid, np.vstack([standard[:2], solids]), balances, np.arange(0), np.empty((0, len(species))))


def _fewest_phases(empty: State, log_feed: Array) -> State:
    """All that can be in one fluid, whichever is lower, and the rest in the first phase that takes it."""
    holds, states = np.isfinite(empty.standard), []
    for first in [fluid for fluid in (LIQUID, GAS) if holds[fluid].any()] or [LIQUID]:
        kinds = np.flatnonzero(np.bincount(np.where(holds[first], first, holds.argmax(axis=0))))
        states.append(_shared(empty, log_feed, kinds, np.where(kinds == first, 0.0, -5.0)[:, None]))
    return min(states, key=lambda state: state.energy)


def _shared(empty: State, log_feed: Array, kinds: Indices, log_weights: Array) -> State:
    logs = np.where(np.isfinite(empty.standard[kinds]), log_weights, -np.inf)
    return replace(empty, kinds=kinds, logs=logs - np.logaddexp.reduce(logs, axis=0) + log_feed)


def _resumed(empty: State, log_feed: Array, start: Equilibrium, species: Indices) -> State | None:
    """The feed shared among the phases as it was in another answer, if they can hold it."""
    holds, kinds, weights = np.isfinite(empty.standard), [], []
    for phase in start.phases:
        moles = phase.moles[species]
        rows = {"liquid": [LIQUID], "gas": [GAS], "solid": list(range(GAS + 1, len(holds)))}[phase.kind]
        for kind in rows:
            if moles[holds[kind]].any():
                kinds.append(kind)
                weights.append(np.log(moles + 1e-300))
    if not kinds or not holds[kinds].any(axis=0).all():
        return None
    return _shared(empty, log_feed, np.array(kinds), np.array(weights))


def _spread(empty: State, log_mixture: Array) -> State:
    """Some of every phase, each with a barrier to suit its size."""
    state = _shared(empty, log_mixture, np.flatnonzero(np.isfinite(empty.standard).any(axis=1)), np.zeros(1)).rebased()
    state = state.balanced(state.logs, state.basics) or state
    return replace(state, barriers=np.exp(state.log_amounts[:, 0]))


def _along_barriers(state: State, atoms: Array, hints: Array | None) -> tuple[State, bool]:
    lifts = None
    for stage in range(_MAX_STAGES):
        state, _ = _stabilised(state, hints, lifts, slack=1e-7)
        if ((state.lifts[:, 0] < 1e-12) | _negligible(state, atoms)).all():
            state, settled = _stabilised(state, hints)
            if ((state.lifts[:, 0] < 1e-11) | _negligible(state, atoms)).all():
                return state, settled
        assert state.barriers is not None
        state, lifts = replace(state, barriers=state.barriers * (0.1 if stage < 4 else 0.01)), state.lifts
    return state, False


def _negligible(state: State, atoms: Array) -> Mask:
    amounts = np.exp(state.logs) @ atoms.T
    result: Mask = np.all(amounts <= _NEGLIGIBLE * amounts.sum(axis=0), axis=1)
    return result


def _stabilised(
    state: State, hints: Array | None, lifts: Array | None = None, slack: float = 0.0
) -> tuple[State, bool]:
    for _ in range(10 + 4 * state.logs.shape[1]):
        state, settled = settle(state, lifts, slack)
        if not settled:
            break
        potentials, lifts = state.potentials, None
        tolerance = 100 * slack + _BELOW * (1 + float(np.abs(potentials).max()) / 100)
        distance, kind, log_x = _lowest_phase(state, potentials, hints)
        if distance >= -tolerance:
            return state, True
        if (larger := with_phase(state, kind, log_x, distance)) is None:
            break
        state = larger
    return state, False


def _lowest_phase(state: State, potentials: Array, hints: Array | None) -> tuple[float, int, Array]:
    """The distance, kind and ln x of the phase that lies lowest. For the gas and the solids it has a closed form."""
    planes = potentials - state.standard
    distances = -log_sum(planes)[:, 0]
    log_x = planes + distances[:, None]
    distances[state.kinds] = distances[LIQUID] = np.inf
    species = np.isfinite(state.standard[LIQUID]).nonzero()[0]
    if state.liquid is not None and species.size:
        liquid = state.liquid if species.size == len(potentials) else state.liquid.among(species)
        known, starts = state.log_x[state.liquids][:, species], None if hints is None else hints[:, species]
        distances[LIQUID], log_x[LIQUID, species] = lowest_liquid(liquid, planes[LIQUID, species], known, starts)
    kind = int(distances.argmin())
    return float(distances[kind]), kind, log_x[kind]


def _phases(state: State, species: Indices, count: int, scale: float) -> tuple[Phase, ...]:
    moles = np.zeros((len(state.kinds), count))
    moles[:, species] = np.exp(state.logs) * scale
    order = sorted(range(len(moles)), key=lambda p: (state.kinds[p] != GAS, state.kinds[p], -moles[p].sum()))
    return tuple(Phase(_KINDS[min(int(state.kinds[p]), 2)], moles[p]) for p in order if moles[p].any())
