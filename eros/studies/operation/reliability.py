"""The share of sampled cases in which a design can be operated, and why it cannot in the others."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eros.findings import Finding, warning
from eros.flowsheet.measures import input_units
from eros.studies.batch import Batch, run_batch
from eros.studies.digests import flowsheet_identity, inputs_digest
from eros.studies.operation.plant import Plant
from eros.studies.operation.results import CauseResult, Counts, Reliability
from eros.studies.operation.statistics import CONFIDENCE, Histogram, wilson
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, Cause, Reason, sentence

_STATES = Counts._fields


@dataclass(frozen=True)
class ReliabilityJob:
    plant: Plant
    samples: int
    seed: int
    keeps_rows: bool

    @property
    def identity(self) -> dict[str, str]:
        # Stored checkpoints have this key, which stands for --xlsx too.
        options = {"--samples": self.samples, "--seed": self.seed, "the use of --csv": self.keeps_rows}
        return flowsheet_identity(self.plant.network.source) | {key: str(value) for key, value in options.items()}

    @property
    def input_units(self) -> dict[str, str]:
        return input_units(self.plant.network.source.tree, (one.path for one in self.plant.uncertainty.parameters))

    @property
    def header(self) -> list[str]:
        uncertainty = self.plant.uncertainty
        inputs = [one.path for one in uncertainty.parameters] + [
            f"{one.name} in service" for one in uncertainty.outages
        ]
        return ["sample", *inputs, "status", "operating_cost", "cause"]

    def __call__(self, chunk: int, /) -> dict[str, Any]:
        uncertainty, first = self.plant.uncertainty, chunk * self.plant.at_once
        drawn, out = uncertainty.sample(self.seed, first, min(self.plant.at_once, self.samples - first))
        values = uncertainty.clipped(drawn)
        verdicts = self.plant.judge(values, out, proves=True, saves=True)
        causes = [cause if state == INOPERABLE else None for state, cause in zip(verdicts.states, verdicts.causes)]
        outcome = {
            "counts": np.bincount(verdicts.states, minlength=3).tolist(),
            "causes": [(cause, count) for cause, count in Counter(causes).items() if cause is not None],
            "costs": verdicts.costs[verdicts.states == OPERABLE].tolist(),
            "clipped": (values != drawn).sum(axis=0).tolist(),
        }
        if self.keeps_rows:
            inputs = zip(values.tolist(), (~out).astype(int).tolist())
            ends = zip(verdicts.states.tolist(), verdicts.costs.tolist(), causes)
            outcome["rows"] = [
                [
                    number,
                    *row,
                    *flags,
                    _STATES[state],
                    cost if state == OPERABLE else "",
                    cause[0].name if cause else "",
                ]
                for number, ((row, flags), (state, cost, cause)) in enumerate(zip(inputs, ends), first + 1)
            ]
        return outcome


class _Tally:
    """`beside` counts, under each main cause, the reasons that took part with it."""

    def __init__(self, parameters: int) -> None:
        self.counts, self.clipped, self.costs = np.zeros(3, dtype=int), np.zeros(parameters, dtype=int), Histogram()
        self.beside: dict[Reason, Counter[Reason]] = defaultdict(Counter)

    def add(self, outcome: dict[str, Any]) -> None:
        self.counts += outcome["counts"]
        self.clipped += np.array(outcome["clipped"], dtype=int)
        self.costs.add(np.array(outcome["costs"]))
        for listed, count in outcome["causes"]:
            cause = [Reason(*reason) for reason in listed] or [Reason("limit", "balances", "the balances")]
            self.beside[cause[0]].update(dict.fromkeys(cause, count))

    def causes(self) -> list[CauseResult]:
        found = []
        for main, beside in self.beside.items():
            count = beside[main]
            usual: Cause = tuple(reason for reason, times in beside.most_common() if 2 * times > count)
            limits = [reason.name for reason in usual if reason.kind == "limit"]
            found.append(
                CauseResult(main.name, main.kind, count, count / int(self.counts.sum()), sentence(usual), limits)
            )
        return sorted(found, key=lambda cause: (-cause.samples, cause.cause))


def run_reliability(
    job: ReliabilityJob, batch: Batch, findings: list[Finding], write: Callable[[list[list[Any]]], object]
) -> Reliability:
    began, plant = time.monotonic(), job.plant
    tally = _Tally(len(plant.uncertainty.parameters))
    try:
        for outcome in run_batch(job, -(-job.samples // plant.at_once), batch):
            tally.add(outcome)
            write(outcome.get("rows", []))
    except KeyboardInterrupt:
        if not tally.counts.any():
            raise
    counts, causes = Counts(*tally.counts.tolist()), tally.causes()
    total, network = sum(counts), plant.network
    operable, inoperable, undecided = (count / total for count in counts)
    return Reliability(
        "solved" if total == job.samples else "stopped",
        network.units.name,
        network.title,
        total,
        operable,
        inoperable,
        undecided,
        counts,
        (wilson(counts.operable, total)[0], wilson(total - counts.inoperable, total)[1]),
        CONFIDENCE,
        causes,
        tally.costs.distribution(),
        [*findings, *_remarks(job, counts, causes, tally.clipped.tolist())],
        {"seed": job.seed, "seconds": round(time.monotonic() - began, 3)},
        job.input_units,
        inputs_digest(network.source, is_operated=True),
    )


def _remarks(job: ReliabilityJob, counts: Counts, causes: list[CauseResult], clipped: list[int]) -> list[Finding]:
    source, total, found = job.plant.network.source, sum(counts), []
    if total < job.samples:
        message = f"The study was stopped by Ctrl-C after {total:,} of {job.samples:,} samples."
        found.append(Finding("stopped", "note", source.file, message, "Go on with --resume, if it has a checkpoint."))
    if counts.undecided:
        message = f"In {counts.undecided:,} of the samples, no operating point was found and none was shown impossible."
        fix = "The interval allows for either. Bounds on free flows and inlets help to decide them."
        found.append(warning("undecided", source.place("uncertainty"), message, fix))
    impossible = {cause.cause: cause.samples for cause in causes if cause.kind == "impossible"}
    for parameter, count in zip(job.plant.uncertainty.parameters, clipped):
        if count:
            bounds = "below 0" if parameter.most > 1 else "outside 0 to 1"
            message = f"{parameter.path} was drawn {bounds} in {count:,} of the samples, and taken at the bound."
            found.append(Finding("clipped", "note", str(parameter.place), message, "Narrow its range, if you mind."))
        if count := impossible.get(parameter.path, 0):
            message = f"{parameter.path} was drawn at an impossible value in {count:,} of the samples."
            fix = "They count as inoperable. Narrow its range, or give `minus` and `plus` in place of `sd`."
            found.append(warning("impossible", parameter.place, message, fix))
    return found
