"""Phase and chemical equilibrium of one feed."""

from collections.abc import Callable
from dataclasses import replace
from itertools import count
from math import inf, isfinite

import numpy as np

from eros.api import FilePath, Settings
from eros.api.outcomes import stopping_on_interrupt
from eros.equilibrium.read import Problem, read
from eros.equilibrium.results import Flash, named_phases
from eros.findings import Finding, Place, error, invalid
from eros.solve.effort import Effort
from eros.thermo.gibbs import Equilibrium, equilibrate
from eros.thermo.gibbs.proof import FEW_SPECIES, Stability, certified
from eros.thermo.gibbs.verify import faults

# The start of a proof guards every answer. Its limit is one of work, to keep the answer the same on any machine.
_UNASKED_BATCHES = 60


def flash(
    problem: FilePath,
    *,
    settings: Settings = None,
    certify: bool = False,
    time_limit: float | None = 60.0,
    progress: Callable[[float], None] | None = None,
) -> Flash:
    """Find the phases of least Gibbs energy. The arguments are the options of `eros flash`.

    `progress` is called often with the share of the proof that is done. Ctrl-C ends the proof and keeps the phases.
    """
    if time_limit is not None and not time_limit > 0:
        raise invalid("bad-option", Place("--time-limit"), "It must be above 0.", "Give it in seconds.")
    effort, batches = Effort(inf if time_limit is None else time_limit), count()
    posed = read(problem, settings or {})
    system, feed = posed.system, posed.feed

    def should_stop(share: float) -> bool:
        if progress:
            progress(share)
        return effort.should_stop()

    found, stability = equilibrate(system, feed), None
    in_liquid = np.isfinite(found.potentials - system.standard("liquid", len(feed))).sum()
    if found.converged and certify:
        with stopping_on_interrupt(effort):
            found, stability = certified(system, feed, found, should_stop)
    elif found.converged:
        allowed = _UNASKED_BATCHES if in_liquid <= FEW_SPECIES else 0
        found, stability = certified(system, feed, found, lambda _: next(batches) >= allowed)
    result = _result(posed, found, stability)
    result = replace(result, stats={"cells": stability.cells if stability else 0, "seconds": round(effort.seconds, 3)})
    if not (certify and stability and result.status == "solved"):
        return result
    bound = stability.bound if isfinite(stability.bound) else None
    result = replace(result, verdict="global", distance_bound=bound, tolerance=stability.tolerance)
    if stability.verdict == "stable":
        return result
    message = f"The proof was stopped by {effort.stopped_by or 'rounding'}, so stability is not proved."
    fix = "Allow it more time. The work grows about tenfold with each species in the liquid."
    findings = [Finding("stopped", "note", posed.file, message, fix), *result.findings]
    return replace(result, status="stopped", verdict="open", findings=findings)


def _result(problem: Problem, found: Equilibrium, stability: Stability | None) -> Flash:
    feed = dict(zip(problem.species, problem.feed.tolist()))
    result = Flash("failed", "SI-K", problem.title, problem.temperature, problem.pressure, feed)
    if not found.converged or (stability and stability.verdict == "unstable"):
        causes = faults(problem.system, problem.feed, found) or ["a further liquid may form"]
        message = f"No equilibrium was found: in the last trial, {causes[0]}."
        fix = "Check `tau` and `g_rt` for extreme values. If they are right, report this with the file."
        return replace(result, findings=[error("not-found", Place(problem.file), message, fix), *problem.findings])
    return replace(
        result,
        status="solved",
        g_rt=found.g_rt,
        phases=named_phases(problem, found),
        potentials={name: mu if isfinite(mu) else None for name, mu in zip(feed, found.potentials.tolist())},
        findings=problem.findings,
    )
