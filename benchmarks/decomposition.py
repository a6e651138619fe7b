"""Cost, wall time and peak memory of the search of the whole against `--method sala`, by size and by scenarios.

The whole is `--parts 1`, so that `auto` cannot decompose. Memory is measured as in `scaling`.
"""

from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.common import Sheet, count, machine, parser, progress, publish, run_eros, shown, table
from benchmarks.memory import PeakMemory
from tests.reference.generator import generate
from tests.reference.scenarios import with_upsets

_OPTIONS = {"whole": ("--parts", "1"), "sala": ("--method", "sala")}
_MATCHES_WITH_SCENARIOS = 12


def compared(sheet: Sheet, path: Path) -> list[object]:
    path.write_text(yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
    row: list[object] = [f"{len(sheet['exchangers']):,}", len(sheet.get("scenarios", ())) or 1]
    costs = []
    for name, options in _OPTIONS.items():
        memory = PeakMemory()
        run = run_eros(sheet, path, *options, watch=memory.watch)
        costs.append(run.cost)
        row += [run.fault or shown(run.cost), f"{run.seconds:.0f}", shown(memory.bytes / 1e6)]
        progress(f"{name}: {row}")
    return [*row, shown(100 * (costs[1] / costs[0] - 1), "+.2f")]


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--matches", type=count, nargs="*", default=[130, 520, 1300, 2620], help="the sizes")
    options.add_argument("--scenarios", type=count, nargs="*", default=[6, 12, 20, 30, 50], help="on a small network")
    options.add_argument("--seed", type=int, default=1, help="the seed of the networks")
    args = options.parse_args()
    sheets = [generate(matches, args.seed) for matches in args.matches]
    sheets += [with_upsets(generate(_MATCHES_WITH_SCENARIOS, args.seed), n, args.seed) for n in args.scenarios]
    with TemporaryDirectory() as folder:
        rows = [compared(sheet, Path(folder, "site.yaml")) for sheet in sheets]
    figures = (f"{name}: {figure}" for name in _OPTIONS for figure in ("cost", "s", "MB"))
    publish(machine(), table(("exchangers", "scenarios", *figures, "cost, %"), rows))


if __name__ == "__main__":
    main()
