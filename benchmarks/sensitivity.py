"""The derivatives by every input of a generated network, against optimising once for each input from a warm start.

Both begin from the same optimum, in one process. The times are CPU seconds. Each optimisation is one descent of
`--method sqp`, which is the quickest that there is; a central difference would need two.
"""

import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import yaml

import eros
from benchmarks.common import count, machine, parser, progress, publish, table
from eros.api.design import optimize_source
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.studies.sensitivity.inputs import Inputs, shifted
from tests.reference.generator import generate

STEP = 1e-4  # of an input's size


def seconds(job: Callable[[], object]) -> float:
    began = time.process_time()
    job()
    return time.process_time() - began


def measured(path: Path, repeats: int) -> tuple[object, ...]:
    source, design = read(path, {}), eros.optimize(path)
    result = eros.sensitivity(path, start=design)
    ours = min(seconds(lambda: eros.sensitivity(path, start=design)) for _ in range(repeats))
    inputs = Inputs(source, operating_cases(source))
    inputs.design = result.design

    def optimise_each() -> None:
        for one in inputs.all_stated():
            optimize_source(shifted(source, [(one, STEP * one.size)]), "sqp", start=result.design)

    progress(f"optimising {len(result.parameters)} times")
    theirs = seconds(optimise_each)
    sizes = len(design.exchangers or design.equipment), len(result.parameters), result.stats["models_built"]
    return *sizes, f"{ours:.2f}", f"{theirs:.1f}", f"{theirs / ours:.0f}"


def main() -> None:
    options = parser(__doc__)
    options.add_argument("--matches", type=count, default=26, help="of the generated network")
    options.add_argument("--seed", type=int, default=14, help="of the generated network")
    options.add_argument("--flowsheet", type=Path, help="a file to take in its place")
    options.add_argument("--repeats", type=count, default=3, help="of the derivatives")
    chosen = options.parse_args()
    with TemporaryDirectory() as folder:
        path = chosen.flowsheet or Path(folder, "plant.yaml")
        if not chosen.flowsheet:
            path.write_text(yaml.safe_dump(generate(chosen.matches, chosen.seed), sort_keys=False), encoding="utf-8")
        row = measured(path, chosen.repeats)
    header = "exchangers", "inputs", "models built", "derivatives, s", "optimising each, s", "ratio"
    publish(table(header, [row]), machine())


if __name__ == "__main__":
    main()
