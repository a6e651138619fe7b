"""Time for each feed of the equilibrium solver on ternary liquids, its errors, and the time of a proof.

With a file of grids, the energies are compared with those that it lists. Without one, seeded systems are used, and
every answer is judged by the proof alone.
"""

import json
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import count, machine, parser, progress, publish, table
from eros.thermo.gibbs import Nrtl, System, equilibrate
from eros.thermo.gibbs.proof import prove

TOLERANCE = 1e-8
Grid = tuple[str, System, list[tuple[np.ndarray, float | None]]]


def listed(path: Path) -> Iterator[Grid]:
    """The file maps names to `tau`, `alpha` and `feeds`, whose rows are the moles, the number of phases and G/RT."""
    for name, grid in json.loads(path.read_text(encoding="utf-8")).items():
        system = System(Nrtl(np.array(grid["tau"]), np.array(grid["alpha"])))
        yield name, system, [(np.array(row[:-2]), row[-1]) for row in grid["feeds"]]


def seeded(seed: int, species: int, feeds: int) -> Iterator[Grid]:
    draw = np.random.default_rng(seed)
    for most in (2, 4, 6):
        tau = draw.uniform(-0.5, most, (species, species)) * (1 - np.eye(species))
        system = System(Nrtl(tau, np.full(tau.shape, 0.3)))
        yield f"τ up to {most}", system, [(feed, None) for feed in draw.dirichlet(np.ones(species), feeds)]


def measure(name: str, system: System, feeds: list[tuple[np.ndarray, float | None]], limit: float) -> list[object]:
    flashes, proofs, errors, proved = [], [], [], 0
    for feed, listed_energy in feeds:
        began = time.process_time()
        found = equilibrate(system, feed)
        flashes.append((solved := time.process_time()) - began)
        stability = prove(system, found.potentials, lambda _, end=solved + limit: time.process_time() > end)
        proofs.append(time.process_time() - solved)
        proved += found.converged and stability.verdict == "stable"
        if listed_energy is not None:
            errors.append(abs(found.g_rt - listed_energy) if found.converged else np.inf)
    accuracy = [sum(error <= TOLERANCE for error in errors), f"{max(errors):.1e}"] if errors else ["–", "–"]
    times = [f"{1000 * pick(seconds):.1f}" for seconds in (flashes, proofs) for pick in (np.mean, max)]
    return [name, len(feeds), *accuracy, proved, *times]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("grids", type=Path, nargs="?", help="a JSON file of feeds with their Gibbs energies")
    options.add_argument("--seed", type=int, default=1, help="the seed of the systems, without a file")
    options.add_argument("--species", type=count, default=3, help="in each seeded system")
    options.add_argument("--feeds", type=count, default=200, help="for each seeded system")
    options.add_argument("--time-limit", type=float, default=10, help="seconds for each proof")
    args, rows = options.parse_args(), []
    for grid in listed(args.grids) if args.grids else seeded(args.seed, args.species, args.feeds):
        progress(f"{grid[0]}: running")
        rows.append(measure(*grid, args.time_limit))
    header = ["system", "feeds", f"within {TOLERANCE:g}", "largest error", "proved"]
    header += [f"{job}, {figure} (CPU ms)" for job in ("flash", "proof") for figure in ("mean", "worst")]
    publish(machine(), table(header, rows))


if __name__ == "__main__":
    main()
