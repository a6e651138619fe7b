"""Whether a bound of `eros certify` is ever above a design that eros or the Ipopt peer finds, on random networks.

The bound is raised without being told of either's design, so that a known cost cannot cap one that is too high.
The peer takes neither shells nor scenarios; every design is recomputed by the checker.
"""

import random
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import eros
from benchmarks.common import count, machine, parser, progress, publish, table
from benchmarks.peer import search
from eros.bounds.contest import Contest, gap_between
from eros.bounds.formulation import formulate
from eros.bounds.relaxation import raise_by_relaxation
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from eros.solve.effort import Effort
from tests.reference.checker import check
from tests.reference.scenarios import check_scenarios
from tests.reference.varied import KINDS, varied
from tests.sheets import write

_GAP = 1e-4


def gap_of(seed: int, seconds: float, starts: int) -> float | None:
    """From the bound up to the best design, as a share of that; None where nobody has a design."""
    kind = KINDS[seed % len(KINDS)]
    sheet = varied(kind, seed, 2 + seed // len(KINDS) % 3)
    with TemporaryDirectory() as folder:
        path = write(Path(folder), sheet)
        found = [eros.optimize(path, time_limit=2 * seconds).to_dict()]
        posed = pose(operating_cases(read(path, {})))
    if kind not in ("arrangements", "scenarios"):
        found.append(search(sheet, starts, seconds) or {})
    judged = [(check_scenarios if kind == "scenarios" else check)(sheet, each) for each in found if each.get("cost")]
    best = min((float(cost) for faults, cost in judged if not faults), default=inf)
    contest = Contest(posed, _GAP, Effort(seconds), random.Random(seed))
    raise_by_relaxation(contest, formulate(posed.whole.model))
    if best == inf:
        return None
    gap = gap_between(best, contest.bound) if contest.bound <= best else 1 - contest.bound / best
    progress(f"{kind} {seed}: best {best:,.2f}, bound {contest.bound:,.2f}")
    return gap


def main() -> int:
    options = parser(__doc__)
    options.add_argument("--networks", type=count, default=210)
    options.add_argument("--seed", type=int, default=0, help="that of the first network")
    options.add_argument("--seconds", type=float, default=2.0, help="for each bound, and for the peer")
    options.add_argument("--starts", type=count, default=10, help="of the peer")
    args = options.parse_args()
    seeds = range(args.seed, args.seed + args.networks)
    with ProcessPoolExecutor() as pool:
        gaps = dict(zip(seeds, pool.map(partial(gap_of, seconds=args.seconds, starts=args.starts), seeds)))
    rows = []
    for kind in (*KINDS, "all"):
        own = [gap for seed, gap in gaps.items() if gap is not None and kind in ("all", KINDS[seed % len(KINDS)])]
        rows.append((kind, len(own), sum(gap < -1e-6 for gap in own), sum(gap <= 1e-3 for gap in own)))
    publish(machine("casadi", "highspy"), table(("kind", "networks", "bound too high", "within 0.1 %"), rows))
    return 1 if rows[-1][2] else 0


if __name__ == "__main__":
    raise SystemExit(main())
