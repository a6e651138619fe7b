"""The flexibility index of Swaney and Grossmann (AIChE J. 31, 1985), with what has been proved about it."""

import time
from dataclasses import dataclass
from typing import Any

import numpy as np

from eros.findings import Finding, error, listing, warning
from eros.flowsheet.measures import input_units
from eros.report.results import Status
from eros.studies.batch import Batch, run_batch
from eros.studies.digests import flowsheet_identity, inputs_digest
from eros.studies.operation.convexity import CLOSE, Convexity
from eros.studies.operation.edges import CAP, NEGLIGIBLE, Edge, Explorer
from eros.studies.operation.plant import Plant
from eros.studies.operation.results import Flexibility
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, Reason, sentence

_SEARCHES = 2


@dataclass(frozen=True)
class InteriorJob:
    """Each chunk searches the ranges, up to the edge that the corners have given, from points of its own."""

    plant: Plant
    edge: Edge
    seed: int

    @property
    def identity(self) -> dict[str, str]:
        return flowsheet_identity(self.plant.network.source) | {"--seed": str(self.seed)}

    def __call__(self, chunk: int, /) -> tuple[Edge, int]:
        explorer = Explorer(self.plant)
        edge = explorer.search_inside(self.edge, np.random.default_rng([self.seed % 2**64, chunk]))
        return edge, explorer.points


def _edge(stored: list[Any]) -> Edge:
    return Edge(*stored)._replace(cause=tuple(Reason(*reason) for reason in stored[-1]))


def run_flexibility(plant: Plant, seed: int, batch: Batch, findings: list[Finding]) -> Flexibility:
    began, network = time.monotonic(), plant.network
    explorer = Explorer(plant, lambda: batch.progress and batch.progress(0, _SEARCHES))
    status: Status = "solved"
    stated = plant.judge(plant.uncertainty.nominal[None], proves=True)
    edge, proved = Edge(0.0, [0.0] * len(explorer.signs), None, stated.causes[0]), 0.0
    if stated.states[0] == OPERABLE:
        convexity = Convexity(explorer)
        proved, suspects = convexity.linear_bound()
        edge = explorer.search_corners(suspects)
        try:
            if proved < edge.size * (1 - CLOSE) and convexity.corners_prove(edge.size * (1 - CLOSE)):
                proved = edge.size * (1 - CLOSE)
            if proved < edge.size * (1 - CLOSE) and edge.size > NEGLIGIBLE:
                for stored, points in run_batch(InteriorJob(plant, edge, seed), _SEARCHES, batch):
                    edge = min(edge, _edge(stored), key=lambda one: one.size)
                    explorer.points += points
        except KeyboardInterrupt:
            status = "stopped"
        findings = [*findings, *_remarks(plant, edge, proved, explorer.points, status)]
    elif stated.states[0] == INOPERABLE:
        message = f"The network cannot be operated even at its stated inputs: {sentence(edge.cause)}."
        fix = "Relax one of these limits. If it is an area, `eros optimize` shows how much more it takes."
        status, edge = "infeasible", edge._replace(refuted=0.0)
        findings = [error("infeasible", network.place, message, fix), *findings]
    else:
        message = "No operating point was found at the stated inputs, and none was shown to be impossible."
        fix = "Give a `guess` for each free flow and duty, as `eros optimize --save` does."
        status, findings = "failed", [error("not-found", network.place, message, fix), *findings]

    ranged = [(one, column) for column, one in enumerate(plant.uncertainty.parameters) if one.minus or one.plus]
    critical = plant.uncertainty.clipped(explorer.values(np.array(edge.corner) * edge.size))
    is_capped = edge.size == CAP
    index = float(f"{edge.size:.6g}") if edge.size > 1e-3 else round(edge.size, 8)
    return Flexibility(
        status,
        network.units.name,
        network.title,
        index,
        min(float(f"{proved:.6g}"), index),
        None if edge.refuted is None else max(float(f"{edge.refuted:.6g}"), index),
        is_capped,
        {} if is_capped else {one.path: float(f"{critical[column]:.8g}") for one, column in ranged},
        {one.path: one.nominal for one, _ in ranged},
        [reason.name for reason in edge.cause],
        [reason.phrase for reason in edge.cause],
        findings,
        {"seed": seed, "points": explorer.points, "seconds": round(time.monotonic() - began, 3)},
        input_units(network.source.tree, (one.path for one, _ in ranged)),
        inputs_digest(network.source, is_operated=True),
    )


def _remarks(plant: Plant, edge: Edge, proved: float, points: int, status: Status) -> list[Finding]:
    uncertainty, place, found = plant.uncertainty, plant.network.source.place("uncertainty"), []

    def note(code: str, message: str, fix: str) -> None:
        found.append(Finding(code, "note", str(place), message, fix))

    if status == "stopped":
        note("stopped", "The search inside the ranges was stopped by Ctrl-C; the index may be lower.", "Let it finish.")
    elif proved < edge.size * (1 - CLOSE) and edge.size > NEGLIGIBLE:
        message = f"The index comes from a search of {points:,} points, and is not proved: it may miss a small pocket."
        note("not-proved", message, "Another --seed searches other points, and `eros reliability` samples the ranges.")
    if edge.size == CAP:
        message = f"No limit was met within {CAP:g} times the ranges, so that is given as the index."
        note("capped", message, "If you expected one, check that the exchangers state their areas.")
    elif edge.refuted is None:
        message = "No operating point was found past the critical point, but none was shown to be impossible."
        found.append(warning("undecided", place, message, "The index may be higher. Bounds on free values help."))
    elif edge.size <= NEGLIGIBLE:
        fix = "A design that was optimised for one case has no margin. Add area, or design it with `scenarios`."
        note("no-margin", "The network can be operated at its stated inputs, but has no room to spare.", fix)
    if held := [one.path for one in uncertainty.parameters if not (one.minus or one.plus)]:
        note("unused", f"The index holds {listing(held)} as stated, for want of a range.", "Add `minus` and `plus`.")
    if uncertainty.outages:
        message = f"The index is for {listing(one.name for one in uncertainty.outages)} in service."
        note("unused", message, "`eros reliability` takes outages into account.")
    return found
