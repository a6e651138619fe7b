"""Time and size of `eros report` from a stored result, as a whole process.

Every exchanger is held in service, so that each has a profile. The stored result is the first valid design.
"""

import json
import resource
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

from benchmarks.common import Sheet, count, machine, parser, progress, publish, table, timed
from tests.reference.generator import generate_with_duties


def network(matches: int, scenarios: int) -> Sheet:
    """The scenarios differ in the cooling water, which every design can follow."""
    sheet, duties = generate_with_duties(matches, seed=1)
    for name, exchanger in sheet["exchangers"].items():
        exchanger["duty"] = {"min": 1e-3, "guess": duties.get(name) or 1e-3}
    if scenarios > 1:
        sheet["scenarios"] = {f"day{day}": {"set": {"water.t_in": 20 - day / scenarios}} for day in range(scenarios)}
    return sheet


def processor_seconds() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(sheet: Sheet, folder: Path) -> tuple[object, ...]:
    path, result, page = (folder / name for name in ("plant.yaml", "result.json", "page.html"))
    path.write_text(yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
    timed("eros", ["optimize", path, "--target=1e30", "--jobs=1", "--json", result], inf)
    before = processor_seconds()
    seconds, output = timed("eros", ["report", path, "--result", result, "-o", page, "--json", "-"], inf)
    if (status := json.loads(output)["status"]) not in ("solved", "stopped"):
        raise SystemExit(f"There is no design to report: the status is {status}.")
    profiles = page.read_text(encoding="utf-8").count("data-profile=")
    return profiles, f"{seconds:.1f}", f"{processor_seconds() - before:.1f}", f"{page.stat().st_size / 1e6:.2f}"


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--matches", type=count, default=132, help="heaters and coolers come on top")
    options.add_argument("--scenarios", type=count, nargs="+", default=[1, 2, 6], help="a page for each count")
    args, rows = options.parse_args(), []
    for scenarios in args.scenarios:
        progress(f"scenarios: {scenarios}")
        sheet = network(args.matches, scenarios)
        with TemporaryDirectory() as folder:
            rows.append((len(sheet["exchangers"]), scenarios, *measure(sheet, Path(folder))))
    publish(table(("exchangers", "scenarios", "profiles", "time (s)", "processor (s)", "size (MB)"), rows), machine())


if __name__ == "__main__":
    main()
