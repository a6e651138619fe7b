"""Proving that no phase lies below an equilibrium's tangent plane: by branch and bound for a liquid."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eros.thermo.gibbs.enclosure import enclose
from eros.thermo.gibbs.equilibrium import equilibrate
from eros.thermo.gibbs.model import Array, Equilibrium, Indices, Nrtl, System
from eros.thermo.gibbs.stability import lowest_from_scattered

FEW_SPECIES = 5  # in a liquid: with no more, a proof costs next to nothing
_TOLERANCE = 1e-8
_BATCH = 100_000  # numbers in the largest array of one batch of cells
_MAX_RESTARTS = 20

Watch = Callable[[float], bool]  # is told the share of all compositions that is proved, and says whether to stop


@dataclass(frozen=True)
class Stability:
    """No phase lies further below the plane than `bound`, in G/RT per mole. It is `stable` if that is within tolerance.

    `below` is the composition of a liquid that makes it `unstable`; `open` is neither proved nor refuted.
    """

    verdict: Literal["stable", "unstable", "open"]
    bound: float
    tolerance: float
    cells: int = 0
    below: Array | None = None


def certified(system: System, feed: Array, found: Equilibrium, watch: Watch) -> tuple[Equilibrium, Stability]:
    """Prove a converged answer. Where the proof meets a liquid that was missed, the flash goes on from that."""
    missed: list[Array] = []
    stability = prove(system, found.potentials, watch)
    while stability.below is not None and len(missed) < _MAX_RESTARTS:
        missed.append(stability.below)
        if not (better := equilibrate(system, feed, found, np.array(missed))).converged:
            break
        found, stability = better, prove(system, better.potentials, watch)
    return found, stability


def prove(system: System, potentials: Array, watch: Watch) -> Stability:
    live = np.flatnonzero(np.isfinite(potentials))
    liquid, gas, solid = (
        potentials[live] - system.standard(kind, len(potentials))[live] for kind in ("liquid", "gas", "solid")
    )
    size = float(np.abs(potentials[live]).max())
    tolerance, rounding = _TOLERANCE * max(1.0, size / 1000), 1e-14 * (len(live) + size)
    bound = -float(max(np.logaddexp.reduce(gas), solid.max()))
    cells, below, held = 0, None, np.isfinite(liquid)
    if system.liquid is not None and held.any():
        least, cells, lower = _bound(system.liquid.among(live[held]), liquid[held], rounding - tolerance, watch)
        bound = min(bound, least)
        if lower is not None:
            below = np.zeros(len(potentials))
            below[live[held]] = lower
    if (bound := bound - rounding) >= -tolerance:
        return Stability("stable", bound, tolerance, cells)
    return Stability("open" if below is None else "unstable", bound, tolerance, cells, below)


def _bound(liquid: Nrtl, plane: Array, enough: float, watch: Watch) -> tuple[float, int, Array | None]:
    """A bound on the distance over all compositions, the cells that it took, and a composition below the plane."""
    if liquid.is_ideal:
        least = -float(np.logaddexp.reduce(plane))
        return least, 0, np.exp(plane + least) if least < enough else None
    if len(plane) > FEW_SPECIES:  # halving would be slow to meet a liquid that was missed
        with np.errstate(all="ignore"):
            distance, log_x = lowest_from_scattered(liquid, plane)
        if distance < enough / 2:
            return -np.inf, 0, np.exp(log_x)
    return _bisect(liquid, plane, enough, watch)


def _bisect(liquid: Nrtl, plane: Array, enough: float, watch: Watch) -> tuple[float, int, Array | None]:
    count = len(plane)
    batch = max(2 * _BATCH // (count * count * (count - 1)), 1)
    # Each entry has cells, the bounds that they inherit, and their volumes. Depth first keeps the stack small.
    stack = [(np.eye(count)[None], np.array([-np.inf]), np.ones(1))]
    least, proved, examined, below = np.inf, 0.0, 0, None
    while stack and below is None and not (examined and watch(proved)):
        taken = [stack.pop()]
        while stack and sum(len(entry[0]) for entry in taken) < batch:
            taken.append(stack.pop())
        cells, inherited, volumes = (np.concatenate(parts) for parts in zip(*taken))
        if len(cells) > batch:
            stack.append((cells[batch:], inherited[batch:], volumes[batch:]))
            cells, inherited, volumes = cells[:batch], inherited[:batch], volumes[:batch]
        found = enclose(liquid, plane, cells, enough)
        bounds, examined = np.fmax(found.bounds, inherited), examined + len(cells)
        if found.corners.min() < enough / 2:  # half, so that no distance is too close to the limit to be decided
            below = cells.reshape(-1, count)[found.corners.argmin()]
        done = bounds >= enough
        least, proved = min(least, bounds[done].min(initial=np.inf)), proved + float(volumes[done].sum())
        if not done.all():
            halves = _halves(cells[~done], *(ends[~done] for ends in found.edges))
            stack.append((halves, np.repeat(bounds[~done], 2), np.repeat(volumes[~done] / 2, 2)))
    return float(min([least, *(entry[1].min() for entry in stack)])), examined, below


def _halves(cells: Array, first: Indices, second: Indices) -> Array:
    rows, halves = np.arange(len(cells)), np.repeat(cells, 2, axis=0)
    halves[2 * rows, first] = halves[2 * rows + 1, second] = (cells[rows, first] + cells[rows, second]) / 2
    return halves
