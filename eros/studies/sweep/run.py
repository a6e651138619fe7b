"""Optimising the cases of a grid, in chains whose cases each lend their design to the next."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import Any

from eros.findings import Finding, InvalidInput
from eros.flowsheet.measures import input_units
from eros.flowsheet.read import Source, changed
from eros.report.results import Cost, Status
from eros.studies.batch import Batch, run_batch
from eros.studies.digests import digest, flowsheet_identity, inputs_digest
from eros.studies.solving import Data, Optimizer, is_cheaper, optimised, pruned, without_design
from eros.studies.sweep.grid import Grid, Point, reported
from eros.studies.sweep.results import Row, Sweep

_CHAIN, _QUICK_CHAIN = 4, 16  # cases; a kill loses a chain on each worker, and a chain's first case has no warm start
_CHAINS = 4  # at the least, so that a short sweep still spreads over several processes
_WARM_SHARE = 0.2  # of a case's time limit

_KEPT = {
    **dict.fromkeys(("status", "cost", "active", "findings")),
    "exchangers": {"*": ("duty", "area", "cost")},
    "utilities": {"*": ("duty", "cost")},
    "equipment": {"*": ("area", "cost")},
    "scenarios": {"*": {"exchangers": {"*": ("duty", "area")}, "utilities": {"*": ("duty",)}}},
}


@dataclass(frozen=True)
class SweepJob:
    optimizer: Optimizer
    source: Source
    grid: Grid
    method: str
    seed: int
    time_limit: float | None
    quick: bool

    @property
    def chain(self) -> int:
        """It follows from the cases alone, and never from the number of workers."""
        return min(_QUICK_CHAIN if self.quick else _CHAIN, ceil(len(self.grid) / _CHAINS))

    @property
    def identity(self) -> dict[str, str]:
        return flowsheet_identity(self.source) | {
            "--vary or --cases": digest([[point[:2] for point in axis] for axis in self.grid.axes]),
            "--method": self.method,
            "--seed": str(self.seed),
            **({"--time-limit": f"{self.time_limit:g}"} if self.time_limit else {}),
            **({"--quick": "given"} if self.quick else {}),
        }

    def __call__(self, chunk: int) -> list[Data]:
        rows, start = [], None
        for index in range(len(self.grid))[chunk * self.chain : (chunk + 1) * self.chain]:
            result = self._best(self.grid.point(index), start)
            start = result if result["cost"] else start
            rows.append(pruned(result, _KEPT))
        return rows

    def _best(self, point: Point, start: Data | None) -> Data:
        """A descent from a neighbour's design is quick, but keeps that design's structure. So a fresh search is made
        as well, and the descent only wins where it is cheaper."""
        try:
            source = changed(self.source, point.settings, point.places)
        except InvalidInput as problem:
            return without_design("invalid", *problem.findings)

        def search(share: float, **options: Any) -> Data:
            limit = self.time_limit and share * self.time_limit
            return optimised(self.optimizer, source, seed=self.seed, time_limit=limit, **options)

        if start is None:
            return search(1, method=self.method)
        if self.quick:
            warm = search(_WARM_SHARE, method="sqp", start=start)
            is_settled = warm["cost"] or warm["status"] == "infeasible"
            return warm if is_settled else search(1 - _WARM_SHARE, method=self.method)
        fresh = search(1 - _WARM_SHARE, method=self.method)
        if fresh["status"] in ("infeasible", "invalid"):
            return fresh
        warm = search(_WARM_SHARE, method="sqp", start=start)
        if not is_cheaper(warm, fresh):
            return fresh
        if fresh["status"] == "stopped" and warm["status"] == "solved":
            cut_short = [finding for finding in fresh["findings"] if finding["code"] == "stopped"]
            return warm | {"status": "stopped", "findings": warm["findings"] + cut_short}
        return warm


def run_sweep(job: SweepJob, batch: Batch, write: Callable[[Sweep], None]) -> Sweep:
    """`write` is given the sweep so far as its rows come, but for no more than a twentieth of the time."""
    source, count, rows, due = job.source, len(job.grid), list[Row](), 0.0
    inputs = inputs_digest(source, is_operated=False)

    def so_far() -> Sweep:
        findings = []
        if len(rows) < count:
            message = f"The sweep was stopped after {len(rows):,} of its {count:,} cases."
            fix = "Go on with --resume." if batch.checkpoint else "With --checkpoint, a sweep can be resumed."
            findings.append(Finding("stopped", "note", source.file, message, fix))
        sheet, paths = source.sheet, [*job.grid.paths]
        units = input_units(source.tree, paths)
        status: Status = "stopped" if findings else "solved"
        return Sweep(status, sheet.units, sheet.title, paths, count, rows, findings, units, inputs)

    try:
        for results in run_batch(job, ceil(count / job.chain), batch):
            rows += [_row(job.grid.point(index), result) for index, result in enumerate(results, len(rows))]
            if len(rows) < count and (began := time.monotonic()) >= due:
                write(so_far())
                due = began + 20 * (time.monotonic() - began)
    except KeyboardInterrupt:
        if not rows:
            raise
    return so_far()


def _row(point: Point, result: Data) -> Row:
    return Row(
        name=point.name,
        inputs={path: reported(value) for path, value in point.settings.items()},
        status=result["status"],
        cost=result["cost"] and Cost(**result["cost"]),
        active=result.get("active", []),
        findings=[Finding(**finding) for finding in result["findings"]],
        **{part: result.get(part) or {} for part in ("exchangers", "utilities", "equipment", "scenarios")},
    )
