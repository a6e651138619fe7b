"""Optimising one flowsheet for many values of its inputs."""

import os
from collections.abc import Callable, Iterable, Mapping

from eros.api import FilePath, Settings
from eros.api.design import check_search, optimize_source
from eros.export.csv_file import write_csv
from eros.export.sweep import cases as cases_table
from eros.files import obstacle
from eros.findings import Place, invalid
from eros.flowsheet.read import read
from eros.studies.batch import Batch
from eros.studies.sweep.grid import grid_of
from eros.studies.sweep.results import Sweep
from eros.studies.sweep.run import SweepJob, run_sweep


def sweep(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    vary: Mapping[str, str | Iterable[object]] | None = None,
    cases: FilePath | Iterable[Mapping[str, object]] | None = None,
    csv: FilePath | None = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    quick: bool = False,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Find the cheapest design of each case. The arguments are the options of `eros sweep`.

    A case without a design is a row with its reason. Ctrl-C returns the rows so far as `stopped`.
    """
    batch = Batch(jobs, scheduler, checkpoint, resume, progress)
    check_search(method, time_limit, jobs)
    if csv is not None and (cause := obstacle(os.fspath(csv))):
        raise invalid("unwritable", Place(f"--csv {csv}"), cause, "Choose another path.")
    source = read(flowsheet, settings or {})
    job = SweepJob(optimize_source, source, grid_of(source, vary or {}, cases), method, seed, time_limit, quick)
    if csv is None:
        return run_sweep(job, batch, lambda so_far: None)

    def write(so_far: Sweep) -> None:
        write_csv(csv, cases_table(so_far.to_dict()), with_units=False)  # scripts know the columns by their bare names

    # A pipe or a link such as /dev/stdout cannot be rewritten, and the table of cases must stay as it is for a resume.
    is_table = isinstance(cases, str | os.PathLike) and os.path.exists(csv) and os.path.samefile(cases, csv)
    is_rewritable = not is_table and not os.path.islink(csv) and (os.path.isfile(csv) or not os.path.exists(csv))
    result = run_sweep(job, batch, write if is_rewritable else lambda so_far: None)
    if not is_table or result.status == "solved":
        write(result)
    return result
