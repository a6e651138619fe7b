"""Michelsen's tangent-plane test for a liquid: local searches for the least distance, from many starts at once.

The distance of a composition x is Σ x_i (ln x_i + ln γ_i(x) - plane_i), where `plane` is the potentials less the
standard energies. A liquid below the plane would lower the Gibbs energy.
"""

from functools import cache
from itertools import combinations
from math import comb

import numpy as np

from eros.thermo.gibbs.model import Array, Indices, Nrtl, log_sum

_SAMPLES = 400  # about how many compositions are looked at to choose the starts
_SCATTERED = 100  # random starts, for each of three degrees of mixing
_MAX_STEPS = 80
_CLEAR = -1e-3  # a distance at which the search need not be finished
_NUDGES = np.array([-1.0, -0.3, -0.08, 0.08, 0.3, 1.0])


def lowest_liquid(liquid: Nrtl, plane: Array, known: Array, hints: Array | None = None) -> tuple[float, Array]:
    """The least distance found and its ln x. `known` has the ln x of the liquids present, and `hints` more starts."""
    if liquid.is_ideal or len(plane) == 1:
        total = log_sum(plane)
        return -float(total[0]), plane - total
    starts = _starts(liquid, plane, known)
    return descend(liquid, plane, starts if hints is None else np.vstack([starts, hints]), known)


def lowest_from_scattered(liquid: Nrtl, plane: Array) -> tuple[float, Array]:
    """The same from seeded random starts: slower, but it finds valleys that a sample of many species hides."""
    draw, count = np.random.default_rng(1), len(plane)
    x = np.vstack([draw.dirichlet(np.full(count, spread / count), _SCATTERED) for spread in (1, 3, 10)])
    return descend(liquid, plane, np.log(x + 1e-12), np.empty((0, count)))


def _starts(liquid: Nrtl, plane: Array, known: Array) -> Array:
    count = len(plane)
    x, log_x, neighbours = _samples(count)
    ideal = plane - liquid.ln_gamma(x)
    # Substitution gives traces their size, which no lattice can; it also shows valleys that run between the samples.
    improved = ideal - log_sum(ideal)
    chosen = []
    for points in (log_x, improved):
        distances = _distances(liquid, plane, points)[0]
        if neighbours is None:
            chosen.append(points[np.argsort(distances)[: 2 * count]])
        else:
            hollows = (distances <= distances[neighbours].min(axis=1)).nonzero()[0]
            chosen.append(points[hollows[np.argsort(distances[hollows])[: 2 * count]]])
    chosen += [improved[:count], log_x[:count]]
    for present in known:  # near a plait point the other liquid is close by, along the direction of least curvature
        root = np.exp(present / 2)
        softest = np.linalg.eigh(liquid.curvature(root * root) * root * root[:, None])[1][:, 0]
        chosen.append(2 * np.log(np.abs(root + 0.5 * _NUDGES[:, None] * softest) + 1e-150))
    return np.vstack(chosen)


@cache
def _samples(count: int) -> tuple[Array, Array, Indices | None]:
    """Compositions, the nearly pure ones first; their logarithms; and, on a lattice, the neighbours of each."""
    neighbours = None
    if count <= 5:
        steps = max(steps for steps in range(1, 61) if comb(steps + count - 1, count - 1) <= _SAMPLES)
        cuts = np.array(list(combinations(range(steps + count - 1), count - 1)))
        points = np.diff(cuts, prepend=-1, append=steps + count - 1) - 1
        points = points[np.argsort(-points.max(axis=1), kind="stable")]
        digits = (steps + 2) ** np.arange(count)
        codes = points @ digits
        moved = codes[:, None] + (digits[:, None] - digits).ravel()  # one step from one species to another
        order = np.argsort(codes)
        nearest = order[np.searchsorted(codes[order], moved).clip(max=len(codes) - 1)]
        neighbours = np.where(codes[nearest] == moved, nearest, np.arange(len(codes))[:, None])
        amounts = (points / steps) ** 1.5  # closer together near the edges, where γ changes fastest
    else:
        pure = np.eye(count)
        pairs = [a + ratio * b for a, b in combinations(pure, 2) for ratio in (0.25, 1.0, 4.0)]
        amounts = np.vstack([pure, pairs, np.random.default_rng(0).dirichlet(np.full(count, 2 / count), _SAMPLES)])
    amounts = amounts + 1e-7
    x = amounts / amounts.sum(axis=1, keepdims=True)
    return x, np.log(x), neighbours


def _distances(liquid: Nrtl, plane: Array, log_x: Array) -> tuple[Array, Array, Array]:
    x = np.exp(log_x)
    gaps = log_x + liquid.ln_gamma(x) - plane
    return (x * gaps).sum(axis=1), x, gaps


def descend(liquid: Nrtl, plane: Array, starts: Array, known: Array) -> tuple[float, Array]:
    """The least distance, and its ln x, that Newton's method reaches from these values of ln x."""
    log_x = starts - log_sum(starts)
    distances, x, gaps = _distances(liquid, plane, log_x)
    lengths, identity = np.ones(len(x)), np.eye(len(plane))
    best = np.inf, log_x[0]
    for iteration in range(_MAX_STEPS):
        residuals = gaps - distances[:, None]
        sizes = np.abs(residuals).max(axis=1)
        lowest = int(distances.argmin())
        if distances[lowest] < best[0] + 1e-14:
            best = float(distances[lowest]), log_x[lowest]
            if best[0] < _CLEAR and sizes[lowest] < -best[0]:
                break
        going = (sizes > 1e-7) & (lengths > 1e-6)
        if iteration and len(known):  # a search that has all but reached a liquid that is present will find only that
            going &= (np.abs(log_x[:, None] - known).max(axis=2).min(axis=1) > 2e-3) | (distances < -1e-11)
        if not going.all():
            if not going.any():
                break
            log_x, x, gaps, distances, residuals, lengths = (
                each[going] for each in (log_x, x, gaps, distances, residuals, lengths)
            )
        curvature, root = liquid.curvature(x), np.sqrt(x)
        least = 1 + np.linalg.eigvalsh(curvature * root[:, None, :] * root[:, :, None])[:, 0]
        diagonal = 1 + 1e-12 + np.maximum(-2 * least, 0.0)
        jacobians = curvature * x[:, None, :] + diagonal[:, None, None] * identity
        steps = -np.linalg.solve(jacobians, residuals[:, :, None])[:, :, 0]
        # Short steps keep each search in its own valley. A trace may go as far as it likes, if it stays a trace.
        reach = np.abs(steps * root).max(axis=1)
        steps *= (lengths / np.maximum(2 * reach, 1.0))[:, None]
        trial = log_x + np.minimum(steps, np.maximum(-3 - log_x, 1.0))
        trial -= log_sum(trial)
        new_distances, new_x, new_gaps = _distances(liquid, plane, trial)
        lower = new_distances <= distances + 1e-14 * (1 + np.abs(distances))
        lengths = np.where(lower, np.minimum(2 * lengths, 1.0), lengths / 3)
        distances, rows = np.where(lower, new_distances, distances), lower[:, None]
        log_x, x, gaps = np.where(rows, trial, log_x), np.where(rows, new_x, x), np.where(rows, new_gaps, gaps)
    return best
