"""What the commands that solve one flowsheet share: the search, and the result that it ends in."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from typing import Any

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.flowsheet.cases import in_scenario
from eros.procedure.posed import Posed
from eros.report.failures import infeasibility, nothing_found
from eros.report.results import Result, Status
from eros.search.optimise import NoDesign, Run, optimise
from eros.solve.effort import Design, Effort
from eros.solve.feasible import NotFound
from eros.solve.proof import Proof

_MOST_JOINED = 30  # scenarios
_MOST_WHOLE = 4000  # exchangers


def searched(posed: Posed, starts: Sequence[Point | None], run: Run) -> Point | NoDesign:
    """The best design. Where the search has neither a design nor a proof, the tighter relaxation seeks either."""
    model, starts = posed.whole.model, list(starts)
    in_parts = run.method == "sala" or (run.method == "auto" and run.parts is None and _pays_to_decompose(model, run))
    for _ in range(len(starts) + 2):
        if in_parts:
            from eros.sala import optimise_in_parts

            found = optimise_in_parts(posed, starts, run)
        elif model.parts:
            from eros.search.scenarios import optimise_cases

            found = optimise_cases(posed, starts, run)
        else:
            found = optimise(posed.whole, starts[0], run)
        if not isinstance(found, NoDesign) or not isinstance(found.reason, NotFound) or run.effort.should_stop():
            break
        from eros.bounds.refutation import design_or_proof

        if not isinstance(settled := design_or_proof(run.finder(found.diagnosis)), Design):
            return replace(found, reason=settled or found.reason)
        if found.scenario is not None:
            starts[posed.names.index(found.scenario)] = settled.point
        else:
            starts = [settled.point[part.span] for part in model.parts] or [settled.point]
    return found


def _pays_to_decompose(model: Model, run: Run) -> bool:
    """Only where `benchmarks/decomposition.py` shows it. The rounds would forget a start, and run past a target."""
    sheet = model.network.source.sheet
    if model.parts:
        return len(model.parts) > _MOST_JOINED and not sheet.shared and sheet.sizing == "largest"
    if len(model.units) <= _MOST_WHOLE or run.has_start or run.effort.target > -inf:
        return False
    from eros.sala.plants import is_loosely_joined

    return is_loosely_joined(model)


def stats_of(effort: Effort) -> dict[str, Any]:
    return {
        "evaluations": effort.evaluations,
        "rederivations": effort.rederivations,
        "trials": effort.trials,
        "seconds": round(effort.seconds, 3),
    }


def no_design(failure: NoDesign, effort: Effort, stats: dict[str, Any]) -> Result:
    reason, model = failure.reason, failure.diagnosis.model
    status: Status = "infeasible" if isinstance(reason, Proof) else "failed"
    if isinstance(reason, Proof):
        causes = infeasibility(failure.diagnosis.procedure, reason)
    else:
        causes = [nothing_found(model, reason, bool(effort.stopped_by))]
    findings = [*(in_scenario(failure.scenario, cause) for cause in causes), *model.network.findings]
    return Result(status, model.network.units.name, model.network.title, findings=findings, stats=stats)


@contextmanager
def stopping_on_interrupt(effort: Effort) -> Iterator[None]:
    """The first Ctrl-C asks the search to stop; a second one interrupts as usual."""
    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGINT) is None:
        yield
        return

    def ask_to_stop(*_: object) -> None:
        if effort.interrupted:
            raise KeyboardInterrupt
        effort.interrupted = True

    before = signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
