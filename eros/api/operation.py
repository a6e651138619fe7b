"""How a design stands up to inputs that vary and to outages."""

import os
from collections.abc import Callable

from eros.api import FilePath, Settings
from eros.export.reliability import Samples
from eros.files import obstacle
from eros.findings import Finding, Place, invalid, log_note
from eros.flowsheet.read import read
from eros.studies.batch import Batch
from eros.studies.operation.flexibility import run_flexibility
from eros.studies.operation.operated import assumptions
from eros.studies.operation.plant import Plant
from eros.studies.operation.reliability import ReliabilityJob, run_reliability
from eros.studies.operation.results import Flexibility, Reliability
from eros.studies.operation.uncertainty import read_uncertainty

_MOST_SAMPLES = 10**9


def _plant(flowsheet: FilePath, settings: Settings, needs_ranges: bool) -> tuple[Plant, list[Finding]]:
    source = read(flowsheet, settings or {})
    uncertainty, place = read_uncertainty(source), source.place("uncertainty")
    stream = next(iter(source.sheet.streams), "H1")
    fix = f"Under `uncertainty:`, write lines such as `{stream}.t_in: {{minus: 10, plus: 10}}`."
    if not source.sheet.uncertainty:
        raise invalid("no-uncertainty", place, "The flowsheet does not say what is uncertain.", fix)
    if needs_ranges and not any(one.minus or one.plus for one in uncertainty.parameters):
        message = (
            "The index is a multiple of ranges, and no input has one: `sd` and `availability` serve `reliability`."
        )
        raise invalid("no-uncertainty", place, message, fix)
    plant = Plant(source, uncertainty)
    if plant.obstacle:
        message = f"{plant.obstacle[1]}, so each case is solved on its own, which is far slower."
        log_note("slow", str(plant.obstacle[0]), message, "Change that, if you can.")
    return plant, [*plant.network.findings, *assumptions(source)]


def flexibility(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    seed: int = 0,
    jobs: int = 1,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Flexibility:
    """Find the largest multiple of the stated ranges that can be operated throughout.

    The arguments are the options of `eros flexibility`.
    """
    batch = Batch(jobs, scheduler, progress=progress)
    plant, findings = _plant(flowsheet, settings, needs_ranges=True)
    return run_flexibility(plant, seed, batch, findings)


def reliability(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    samples: int = 10_000,
    seed: int = 0,
    csv: FilePath | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
    checkpoint: FilePath | None = None,
    resume: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> Reliability:
    """Find the share of sampled cases that can be operated. The arguments are the options of `eros reliability`.

    Ctrl-C returns what the samples so far give, as `stopped`.
    """
    batch = Batch(jobs, scheduler, checkpoint, resume, progress)
    return reliability_into(Samples(None if csv is None else os.fspath(csv)), flowsheet, settings, samples, seed, batch)


def reliability_into(
    rows: Samples, flowsheet: FilePath, settings: Settings, samples: int, seed: int, batch: Batch
) -> Reliability:
    if not (isinstance(samples, int) and 1 <= samples <= _MOST_SAMPLES):
        message = f"It must be a whole number from 1 to {_MOST_SAMPLES:,}."
        raise invalid("bad-option", Place("--samples"), message, "10,000 give the share to within one point in 100.")
    if rows.csv is not None and (cause := obstacle(rows.csv)):
        raise invalid("unwritable", Place(f"--csv {rows.csv}"), cause, "Choose another path.")
    plant, findings = _plant(flowsheet, settings, needs_ranges=False)
    job = ReliabilityJob(plant, samples, seed, rows.csv is not None or rows.for_workbook)
    with rows.receiving(job) as receive:
        return run_reliability(job, batch, findings, receive)
