"""Comparing flowsheets with their recorded results."""

import os
from collections.abc import Callable, Iterable

from eros.api import FilePath, Settings
from eros.api.design import optimize_source
from eros.files import write_text
from eros.findings import Place, invalid
from eros.studies.batch import Batch
from eros.studies.regression.changes import Tolerances
from eros.studies.regression.results import Regression
from eros.studies.regression.run import run_regression


def regress(
    paths: FilePath | Iterable[FilePath],
    *,
    settings: Settings = None,
    update: bool = False,
    tolerance: float = 0.001,
    cost_tolerance: float | None = None,
    junit: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Regression:
    """Optimise flowsheets, or folders of them, and compare each with the result recorded beside it.

    The arguments are the options of `eros regress`. A flowsheet that is wrong is a case with the verdict `error`.
    """
    batch = Batch(jobs, scheduler, checkpoint, resume, progress)
    tolerances = Tolerances(tolerance, tolerance if cost_tolerance is None else cost_tolerance)
    for option, share in zip(("--tolerance", "--cost-tolerance"), tolerances):
        if not share >= 0:
            raise invalid("bad-option", Place(option), "It must be 0 or more.", "Give a share, such as 0.001 or 0.1%.")
    names = [os.fspath(path) for path in ([paths] if isinstance(paths, str | os.PathLike) else paths)]
    regression = run_regression(optimize_source, names, settings or {}, tolerances, update, batch)
    if junit is not None:
        from eros.studies.regression.text import junit_xml

        write_text(junit, junit_xml(regression))
    return regression
