"""The cost of `eros synthesize` on published problems: the best, the median and the worst of five seeds.

Every run has the same settings and all cores, and its written flowsheet and result pass the checker. The code is
compiled beforehand. A reference cost is given only where its source has been checked.
"""

from math import inf
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.common import Run, count, judged, machine, parser, progress, publish, shown, table, timed
from tests.reference.network import load

PROBLEMS = Path(__file__).with_name("problems")
REFERENCES = {
    "yee-grossmann-4": (154_910.56, "Ipopt on three stages"),
    "linnhoff-4": (80_498.26, "EPTHenOpt"),
    "10sp1": (64_141.64, "MINLPLib"),
    "aromatics-9": (2_905_807, "OpenHENS"),
}


def run(problem: Path, seed: int, seconds: float) -> Run:
    with TemporaryDirectory() as folder:
        design = Path(folder, "design.yaml")
        options = ["-o", design, f"--seed={seed}", f"--time-limit={seconds}", "--json", "-"]
        taken, output = timed("eros", ["synthesize", problem, *options], inf)
        found = judged(load(design), taken, output) if design.exists() else Run(taken, inf, "no design")
    progress(f"{problem.stem}, seed {seed}: {found.cost:,.0f} in {taken:.1f} s {found.fault}")
    return found


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--seconds", type=float, default=60, help="the time limit of each run")
    options.add_argument("--seeds", type=count, default=5)
    args, rows = options.parse_args(), []
    problems = sorted(PROBLEMS.glob("*.yaml"), key=lambda path: (len(load(path)["streams"]), path.stem))
    run(problems[0], 0, 0.1)
    for problem in problems:
        runs = [run(problem, seed, args.seconds) for seed in range(args.seeds)]
        costs, (reference, source) = [each.cost for each in runs], REFERENCES.get(problem.stem, (inf, ""))
        figures = map(shown, (min(costs), median(costs), max(costs)))
        seconds = f"{median(each.seconds for each in runs):.0f}"
        rows.append((problem.stem, *figures, seconds, shown(reference) + f" ({source})" * bool(source)))
    publish(machine("numba"), table(("problem", "best", "median", "worst", "median time (s)", "reference"), rows))


if __name__ == "__main__":
    main()
