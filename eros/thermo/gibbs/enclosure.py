"""A lower bound on a liquid's tangent-plane distance over a cell: a small simplex of compositions.

Write x = Σ w_k v_k over the cell's corners. The distance is bounded by a quadratic, Σ w_k h_k - Σ_{k<l} w_k w_l q_kl,
with `heights` h at the corners and `sags` q along the edges:

- NRTL's term j is x_j e_j, with e_j = C_j / S_j and with C_j and S_j linear. It is exactly its chord less
  Σ_{k<l} w_k w_l S_j(v_k) S_j(v_l) Δ(x_j / S_j) Δe_j / S_j(x), and S_j(x) lies between its values at the corners.
  Where that range is wide, x_j times the least e_j at a corner is the better bound.
- x ln x ≥ x ln y + (x - y) + (x - y)² / 2m, for any y > 0 and with m the most that x and y can be.

The error falls with the cube of the cell's size, so few cells are needed around a phase that touches the plane.
"""

from dataclasses import dataclass

import numpy as np

from eros.thermo.gibbs.model import Array, Indices, Nrtl, log_sum

_ROUNDING = 2.0**-52 * 32  # for each species, of the sizes of all that was summed: well above what the steps can lose
_PAIR_STEPS = 3  # for each corner


@dataclass(frozen=True)
class Enclosure:
    """For each cell: a bound that allows for rounding, the distances at its corners, and the edge to halve."""

    bounds: Array
    corners: Array
    edges: tuple[Indices, Indices]


def enclose(liquid: Nrtl, plane: Array, cells: Array, enough: float) -> Enclosure:
    """`cells[c, k]` is the composition at corner k of cell c. A bound that reaches `enough` is not improved."""
    count = len(plane)
    first, second = np.triu_indices(count, 1)
    x = np.ascontiguousarray(cells.transpose(1, 2, 0))  # corner, species, cell: NumPy is quick along a long last axis
    sums = liquid.weights.T @ x
    means = liquid.weighted_tau.T @ x / sums
    shares, least, most = x / sums, sums.min(axis=0), sums.max(axis=0)
    chords = (x * (means - plane[:, None])).sum(axis=1)
    bends = sums[first] * sums[second] * (shares[first] - shares[second]) * (means[first] - means[second])
    bend_sizes, drops = np.abs(bends), x * (means - means.min(axis=0))
    is_curved = bend_sizes.max(axis=0) * (1 / least - 1 / most) <= 4 * drops.max(axis=0)
    sags = (np.maximum(bends / least, bends / most) * is_curved).sum(axis=1)

    low, high = x.min(axis=0), x.max(axis=0)
    ideal = plane - liquid.ln_gamma(cells.mean(axis=1))
    y = np.clip(np.exp(ideal - log_sum(ideal)).T, np.maximum(low, 1e-300), high)
    mixing = x * np.log(y) + (x - y) * (1 + (x - y) / (2 * high))
    heights = chords + (mixing - drops * ~is_curved).sum(axis=1)
    sags += ((x[first] - x[second]) ** 2 / (2 * high)).sum(axis=1)

    taus = np.abs(liquid.tau).max(axis=0)[:, None]
    spans = is_curved * most * (most / least) * shares.max(axis=0)
    sizes = 1 + (high * (np.abs(plane)[:, None] - np.log(y)) + taus * (high + spans)).sum(axis=0)
    margins = _ROUNDING * count * (sizes + np.abs(sags).max(axis=0))
    # A quadratic over a simplex is a weighted mean of these, its Bernstein coefficients.
    bounds = np.minimum(heights.min(axis=0), (heights[first] + heights[second] - sags).min(axis=0) / 2) - margins
    if (hopeful := np.flatnonzero((bounds < enough) & (heights.min(axis=0) >= enough))).size:
        matrices = np.zeros((hopeful.size, count, count))
        matrices[:, first, second] = matrices[:, second, first] = sags[:, hopeful].T
        bounds[hopeful] = np.maximum(bounds[hopeful], _least(heights[:, hopeful].T, matrices) - margins[hopeful])

    roots = np.sqrt(x)
    lengths = 2 * (roots[first] - roots[second]) ** 2 + bend_sizes / (sums[first] + sums[second])
    longest = lengths.sum(axis=1).argmax(axis=0)
    corners = chords + (x * np.log(np.maximum(x, 1e-300))).sum(axis=1)
    return Enclosure(bounds, corners.T, (first[longest], second[longest]))


def _least(heights: Array, sags: Array) -> Array:
    """A bound on h·w - ½ wᵀqw over the simplex: it is made convex, and then lies above its tangent at any point."""
    count, rows = heights.shape[1], np.arange(len(heights))
    centring = np.eye(count) - 1 / count
    extra = np.linalg.eigvalsh(centring @ sags @ centring)[:, -1].clip(0) + 1e-12 * np.abs(sags).max(axis=(1, 2))
    sags = sags + extra[:, None, None] * (1 - np.eye(count))
    w = np.eye(count)[heights.argmin(axis=1)]
    for _ in range(_PAIR_STEPS * count):  # move weight from the dearest corner to the cheapest
        slopes = heights - np.einsum("ckl,cl->ck", sags, w)
        to, away = slopes.argmin(axis=1), np.where(w > 0, slopes, -np.inf).argmax(axis=1)
        gain = slopes[rows, away] - slopes[rows, to]
        moved = np.minimum(gain / np.maximum(2 * sags[rows, to, away], 1e-200), w[rows, away])
        w[rows, to] += moved
        w[rows, away] -= moved
    pulls = np.einsum("ckl,cl->ck", sags, w)
    result: Array = (heights - pulls).min(axis=1) + (w * pulls).sum(axis=1) / 2
    return result
