"""How the optimum of a flowsheet moves with its inputs, and with its model."""

import os
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from eros.api import FilePath, Settings
from eros.api.design import check_search, optimize_source
from eros.findings import Finding, InvalidInput, Place
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import Source, read
from eros.flowsheet.units import quantity
from eros.report.results import Result
from eros.solve.start import load_result
from eros.studies.digests import inputs_digest
from eros.studies.sensitivity.inputs import Input, Inputs
from eros.studies.sensitivity.other_model import check_same_network, predict
from eros.studies.sensitivity.results import Sensitivity
from eros.studies.sensitivity.study import models_of, study_from, study_of
from eros.studies.sensitivity.trials import Optimiser, Search, trial, trials

MOST_VERIFIED = 10  # of the inputs, where none is named


def sensitivity(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    parameters: Sequence[str] | str = (),
    model: FilePath | None = None,
    verify: bool = False,
    start: FilePath | Result | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    progress: Callable[[float | None], None] | None = None,
) -> Sensitivity:
    """Find the derivatives of the optimum by its inputs. The arguments are the options of `eros sensitivity`.

    With no `parameters` and no `model`, every input that the flowsheet states is taken.
    """
    check_search("auto", time_limit, jobs)
    source, paths = read(flowsheet, settings or {}), [parameters] if isinstance(parameters, str) else list(parameters)
    inputs = Inputs(source, operating_cases(source))
    _wanted(inputs, paths, model is None)  # a mistake is reported before the search
    other = None if model is None else read(model, settings or {})
    models, place = models_of(source), Place(f"--model {model}")
    if other_models := other and models_of(other):
        check_same_network(models.built, other_models.built, place)

    digest = inputs_digest(source, is_operated=False, reads_ranges=True)
    optimise = partial(optimize_source, seed=seed, time_limit=time_limit, jobs=jobs, progress=progress)
    began, stored = (
        time.monotonic(),
        start.to_dict() if isinstance(start, Result) else None if start is None else os.fspath(start),
    )
    if stored is None or not (study := study_from(source, models, stored)):
        found = optimise(source, "auto") if start is None else optimise(source, "sqp", start=start)
        if found.cost is None:
            return Sensitivity(
                found.status, found.units, found.title, findings=found.findings, stats=found.stats, inputs_digest=digest
            )
        began, study = time.monotonic(), study_of(source, models, found)
        if not study.optimum.is_lowest:  # a descent can stall short of an optimum, and a search can be stopped
            further = optimise(source, "auto" if found.status == "solved" else "sqp", start=found)
            if further.cost and found.status == "stopped":
                notes = [finding for finding in found.findings if finding.code == "stopped"]
                further = replace(further, status="stopped", findings=list(dict.fromkeys(notes + further.findings)))
            found = further if further.cost else found
            began, study = time.monotonic(), study_of(source, models, found)
    inputs.design, cost = study.design, study.design.cost and study.design.cost.total
    wanted = _wanted(inputs, paths, model is None)

    def tick(_: float | None = None) -> None:
        """The costs that a trial meets are those of another flowsheet."""
        if progress:
            progress(cost)

    result = replace(study.sensitivity(inputs, wanted, tick), inputs_digest=digest)
    if other_models and result.status != "failed":
        prediction, findings = predict(study.optimum, other_models, place)
        result = replace(result, model=prediction, findings=[*result.findings, *findings])
    times = {"seconds": round(time.monotonic() - began, 3), "search_seconds": study.design.stats.get("seconds", 0.0)}
    result = replace(
        result, stats=result.stats | times, findings=[*result.findings, *_moved(stored, study.design, source)]
    )
    if not verify or result.status == "failed":
        return result

    def searched(changed: Source, search: Search, first: Result) -> Result:
        outcome = optimise(changed, "sqp" if search == "local" else "auto", start=first, progress=tick)
        if any(finding.code == "stopped" and "Ctrl-C" in finding.message for finding in outcome.findings):
            raise KeyboardInterrupt
        return outcome

    def again(changed: Source, search: Search) -> Result:
        return study.again(changed, partial(searched, changed, search))

    leading = list(result.parameters)[: None if paths else MOST_VERIFIED]
    return _verified(result, source, other, [one for path in leading for one in wanted if one.path == path], again)


def _wanted(inputs: Inputs, paths: Iterable[str], takes_all: bool) -> list[Input]:
    found, faults = {}, list[Finding]()
    for path in paths:
        try:
            one = inputs.named(path, Place(f"--parameter {path}"))
            found[one.path] = one
        except InvalidInput as problem:
            faults += problem.findings
    if faults:
        raise InvalidInput(*faults)
    return list(found.values()) or (inputs.all_stated() if takes_all else [])


def _moved(start: str | dict[str, Any] | None, design: Result, source: Source) -> list[Finding]:
    if start is None or design.cost is None:
        return []
    stored = (start if isinstance(start, dict) else load_result(Place(start))).get("cost")
    cost = stored.get("total") if isinstance(stored, dict) else None
    if isinstance(cost, int | float) and abs(cost - design.cost.total) <= 1e-5 * abs(design.cost.total):
        return []
    message = f"The derivatives are those of the local optimum nearest to the start, at {quantity(design.cost.total)}."
    return [Finding("local-optimum", "note", source.file, message, "Leave --start out to search for the best design.")]


def _verified(
    result: Sensitivity, source: Source, other: Source | None, chosen: list[Input], again: Optimiser
) -> Sensitivity:
    """Ctrl-C keeps the trials so far."""
    assert result.design is not None
    try:
        if other and (prediction := result.model):
            like = prediction.predicted
            searches: tuple[Search, ...] = ("local", "full")
            for search in searches:
                made = trial(result.design, partial(again, other, search), None, search, prediction.predicted, like)
                prediction.trials.append(made)
        for one in chosen:
            for made in trials(source, result.design, one, result.parameters[one.path], again):
                result.parameters[one.path].trials.append(made)
    except KeyboardInterrupt:
        note = Finding(
            "stopped", "note", source.file, "Ctrl-C stopped --verify.", "Name fewer inputs with --parameter."
        )
        return replace(result, status="stopped", findings=[*result.findings, note])
    return result
