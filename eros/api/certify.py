"""Bounding the cost of every design of a flowsheet, and judging one design by that."""

import os
import random
from collections.abc import Callable, Sequence
from dataclasses import fields
from math import inf
from typing import Any

from eros.api import FilePath, Settings
from eros.api.design import check_search
from eros.api.outcomes import no_design, searched, stats_of, stopping_on_interrupt
from eros.bounds.contest import Contest, cost_of
from eros.bounds.dual import raise_by_dual
from eros.bounds.formulation import Formulation, formulate
from eros.bounds.given import take_start
from eros.bounds.refutation import Refuter
from eros.bounds.relaxation import admits, raise_by_relaxation
from eros.bounds.results import Certificate
from eros.equations.relations import Point
from eros.findings import Finding, Place, invalid, listing, suggestion, warning
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from eros.report.outcome import result_of, warnings_of
from eros.report.results import Result, Status
from eros.search.optimise import NoDesign, Run
from eros.solve.effort import Effort
from eros.solve.feasible import NotFound
from eros.solve.proof import Proof
from eros.studies.digests import inputs_digest

METHODS = ("relaxation", "dual")
_LEAST_GAP = 1e-6
_SEARCH_SHARE = 0.5  # of the time limit


def certify(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    method: str = "relaxation",
    gap: float = 0.001,
    time_limit: float | None = 60.0,
    start: FilePath | Result | None = None,
    seed: int = 0,
    jobs: int = 1,
    progress: Callable[[float | None, float | None, float | None], None] | None = None,
) -> Certificate:
    """Find the cheapest design, and a cost that no design is below. The arguments are the options of `eros certify`.

    `progress` is called often, with the best cost, the bound and the gap. Ctrl-C returns those so far as `stopped`.
    """
    check_search("auto", time_limit, jobs)
    if method not in METHODS:
        raise invalid("bad-option", Place("--method"), f"There is no method `{method}`.", suggestion(method, METHODS))
    if not _LEAST_GAP <= gap < 1:
        message = f"It is a share of the cost, from {_LEAST_GAP:g} up to 1."
        raise invalid("bad-option", Place("--gap"), message, "For 0.1 %, write 0.001.")
    effort = Effort(inf if time_limit is None else time_limit)
    source = read(flowsheet, settings or {})
    digest = inputs_digest(source, is_operated=False)
    contest = Contest(pose(operating_cases(source)), gap, effort, random.Random(seed))
    effort.progress = progress and (lambda cost: progress(*contest.standing(cost)))
    with stopping_on_interrupt(effort):
        starts: Sequence[Point | None] = [None] * len(contest.posed.cases)
        findings: list[Finding] = []
        if start is not None:
            starts, findings = take_start(contest, start.to_dict() if isinstance(start, Result) else os.fspath(start))
        failure = _search(contest, starts, jobs)
        formulation = None if isinstance(failure.reason, Proof) else _prove(contest, method)
        if contest.bound == inf and not contest.best:
            failure = NoDesign(_explained(contest), contest.posed.whole)
    stats: dict[str, Any] = {"method": method, "seed": seed, **contest.stats, **stats_of(effort)}
    _, bound, left = contest.standing()
    if not contest.best:
        return _certificate(no_design(failure, effort, stats), lower_bound=bound, inputs_digest=digest)
    verdict, is_proved = contest.verdict()
    is_settled = is_proved and left is not None and left <= gap
    if not is_settled:
        findings.append(_fault() if formulation is None else _why_unsettled(contest, formulation, method))
    stats["history"] = effort.history(cost_of(contest.best))
    status: Status = "stopped" if effort.stopped_by and not is_settled else "solved"
    findings += warnings_of(contest.posed, contest.best)
    return _certificate(
        result_of(contest.posed.whole.model, contest.best, status, findings, stats),
        lower_bound=bound,
        gap=left,
        verdict=verdict,
        proved=is_proved,
        start_cost=contest.given and cost_of(contest.given),
        dual_ceiling=contest.ceiling,
        inputs_digest=digest,
    )


def _search(contest: Contest, starts: Sequence[Point | None], jobs: int) -> NoDesign:
    """Enter the design that `optimize` finds. Returns the reason to give if, in the end, there is none."""
    effort, limit = contest.effort, contest.effort.time_limit
    effort.time_limit = _SEARCH_SHARE * limit
    found = searched(contest.posed, starts, Run("auto", contest.given is not None, jobs, effort, contest.draw))
    effort.time_limit, effort.stopped_by = limit, ""
    if not isinstance(found, NoDesign):
        contest.offer(found)
    return (
        found if isinstance(found, NoDesign) and not contest.best else NoDesign(NotFound(None, []), contest.posed.whole)
    )


def _prove(contest: Contest, method: str) -> Formulation | None:
    """Raise the bound. None, with no bound, if the formulation does not hold the best design."""
    last = formulation = formulate(contest.posed.whole.model)
    if not (first := contest.best) or admits(formulation, first):
        if method == "relaxation" or not first:
            last = raise_by_relaxation(contest, formulation)
        else:
            raise_by_dual(contest, formulation)
        if contest.best is first or (contest.best and admits(formulation, contest.best)):
            return last
    contest.bound, contest.ceiling = -inf, None
    return None


def _certificate(result: Result, **more: Any) -> Certificate:
    return Certificate(**{each.name: getattr(result, each.name) for each in fields(result)}, **more)


def _explained(contest: Contest) -> Proof:
    """The limits that a proof by the relaxation rests on."""
    refuter = Refuter(contest.posed.whole.model, contest.effort)
    refuter.nodes = contest.stats["boxes"]
    return refuter.conflict()


def _fault() -> Finding:
    message = "The relaxation does not hold a design that is known to be valid, so no bound is given."
    return warning("internal", Place("eros"), message, "This is a fault in eros. Report it with the flowsheet.")


def _why_unsettled(contest: Contest, formulation: Formulation, method: str) -> Finding:
    code, file = "stopped", formulation.model.network.source.file
    if contest.verdict() == ("local", False):
        message = (
            "The verdict `local` is only an indication. The cost is well above all that the dual bound can reach, "
            "which may mean a cheaper design, or only a wide duality gap."
        )
        return Finding("indication", "note", file, message, "Use --method relaxation.")
    message, fix = f"The proof was stopped by {contest.effort.stopped_by}.", "Allow it more time, or a wider --gap."
    if not contest.effort.stopped_by:
        code, message, fix = "weak-bound", "The bound can be raised no further.", "Ask for a wider --gap."
        if method == "dual":
            message, fix = "What is left is the duality gap, which no prices close.", "Use --method relaxation."
        elif contest.bound == -inf:
            message, fix = "No floor to the cost was found.", "Give a `max` to each free flow and inlet temperature."
    if formulation.inexact and method != "dual":
        message += (
            f" For {listing(formulation.inexact, most=6)} the relaxation is valid but not exact, so a gap may stay:"
            " it simplifies curves of many points, shells with several zones, and steps over many scenarios."
        )
    return Finding(code, "note", file, message, fix)
