"""Checking, simulating and optimising one flowsheet.

Each takes the path of a flowsheet, and `settings` such as `{"H1.t_in": 150}`, which act as `--set` does.
A wrong file or call raises `InvalidInput`; every other outcome is in the `status` of what is returned.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf, isnan
from typing import Any

from eros.api import FilePath, Settings
from eros.api.outcomes import no_design, searched, stats_of, stopping_on_interrupt
from eros.api.outputs import check_name, check_outputs, left_from_before
from eros.equations.model import Limit, Model
from eros.equations.problem import whole
from eros.equations.relations import Point
from eros.files import write_text
from eros.findings import Finding, Place, invalid, listing, suggestion, warning
from eros.flowsheet.cases import by_scenario, operating_cases
from eros.flowsheet.read import Source, read
from eros.procedure.derive import derive, generic_point
from eros.procedure.posed import pose
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.report.failures import violations
from eros.report.outcome import each_case, result_of, warnings_of
from eros.report.results import Check, Explanation, Result, Status
from eros.search.guesses import has_guesses, near_guesses
from eros.search.optimise import NoDesign, Run
from eros.solve.effort import Effort
from eros.solve.feasible import NotFound
from eros.solve.proof import Proof
from eros.solve.purchases import Equipped, checked
from eros.solve.verify import Verified

METHODS = ("auto", "complex", "sqp", "sala")


def check(flowsheet: FilePath, *, settings: Settings = None) -> Check:
    """Validate a flowsheet, and count and name its degrees of freedom."""
    cases = operating_cases(read(flowsheet, settings or {}))
    network, scenarios = cases[0].network, [case.name for case in cases]
    findings = by_scenario(scenarios, [case.network.findings for case in cases])
    if network.source.sheet.synthesis:
        from eros.synthesis.rules import rule_warnings

        findings += rule_warnings(network)
    if not network.exchangers and not any(stream.route for stream in network.source.sheet.streams.values()):
        message, fix = "The file states streams, but no network.", "Add one, or let `eros synthesize` find it."
        findings.append(Finding("no-network", "note", network.source.file, message, fix))
        return Check("solved", network.title, 0, [], findings)
    posed = pose(cases, missing_is="note")
    names = [posed.whole.model.variables[variable].name for variable in posed.whole.decisions]
    findings += by_scenario(scenarios, [list(map(_repeated, case.model.repeats)) for case in posed.cases])
    return Check("solved", network.title, len(names), names, findings)


def _repeated(spec: Limit) -> Finding:
    message = f"{spec.phrase} repeats what the other specs give, and agrees with it."
    return Finding("repeated-spec", "note", str(spec.place), message, "It can stay, or be left out.")


def explain(flowsheet: FilePath, *, settings: Settings = None, hold: Sequence[str] = ()) -> Explanation:
    """Derive the solution procedure. Each path in `hold` becomes a decision, as it does when a limit on it is held."""
    from eros.report.explanation import explanation

    diagnosis = pose(operating_cases(read(flowsheet, settings or {}))).whole
    model, procedure = diagnosis.model, diagnosis.procedure
    names = {}
    for typed in hold:
        path, place = (
            typed if typed in model.paths else typed.removesuffix(".min").removesuffix(".max"),
            Place(f"--hold {typed}"),
        )
        if path not in model.paths:
            raise invalid(
                "unknown-path", place, f"The network has no quantity `{path}`.", suggestion(path, model.paths)
            )
        if model.paths[path] in model.specs:
            raise invalid("conflict", place, f"{path} is already fixed.", "Hold a quantity that is free or bounded.")
        names[model.paths[path]] = path
    if names:
        known = [variable for variable in procedure.decisions if variable in model.specs]
        procedure = derive(whole(model), generic_point(model), [*known, *names], generic=True)
        if len(procedure.tears) < len(procedure.residuals):
            message = f"{listing(names.values())} cannot be held: the specs leave no such freedom."
            raise invalid("conflict", Place("--hold"), message, "Hold fewer quantities, or others.")
    return explanation(procedure, names, list(model.network.findings))


def simulate(flowsheet: FilePath, *, settings: Settings = None) -> Result:
    """Solve a flowsheet that has no freedom left."""
    from eros.solve.simulate import solve_equations

    effort, cases = Effort(), operating_cases(read(flowsheet, settings or {}))
    posed, point = pose(cases, missing_is="error"), []
    is_coupled = any(case.decisions for case in posed.cases)  # by shared values, which then settle them
    for name, diagnosis in [(None, posed.whole)] if is_coupled else zip((case.name for case in cases), posed.cases):
        found = solve_equations(diagnosis, effort)
        if isinstance(found, Proof | NotFound):
            return no_design(NoDesign(found, diagnosis, name), effort, stats_of(effort))
        point += found
    model = posed.whole.model
    design = checked(model, [*point, *model.start[len(point) :]])
    faults = [
        violations(diagnosis.procedure, case.point, case.broken, "violated")
        for diagnosis, case in zip(posed.cases, each_case(design))
    ]
    findings = by_scenario([case.name for case in cases], faults)
    if isinstance(design, Equipped):
        findings += violations(posed.whole.procedure, design.point, design.broken, "violated")
    if not design.is_valid and not findings:
        return no_design(NoDesign(NotFound(None, []), posed.whole), effort, stats_of(effort))
    return result_of(model, design, "violated" if findings else "solved", findings, stats_of(effort))


def optimize(
    flowsheet: FilePath,
    *,
    settings: Settings = None,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    target: float | None = None,
    start: FilePath | Result | None = None,
    save: FilePath | None = None,
    jobs: int = 1,
    progress: Callable[[float | None], None] | None = None,
    parts: int | None = None,
    scheduler: str | None = None,
    force: bool = False,
) -> Result:
    """Find the cheapest design. The arguments are the options of `eros optimize`.

    `progress` is called often, with the best cost so far. Ctrl-C returns the best design so far as `stopped`.
    """
    check_outputs({"--save": save}, [flowsheet, start], force)
    if not force:
        check_name("--save", save, "a flowsheet")
    source = read(flowsheet, settings or {})
    result = optimize_source(source, method, seed, time_limit, target, start, jobs, progress, parts, scheduler)
    if result.cost is None:
        return replace(result, findings=[*result.findings, *left_from_before("--save", [save])])
    if save is not None:
        from eros.report.as_built import as_built

        write_text(save, as_built(source, result))
    return result


def check_search(method: str, time_limit: float | None, jobs: int) -> None:
    if method not in METHODS:
        raise invalid("bad-option", Place("--method"), f"There is no method `{method}`.", suggestion(method, METHODS))
    for option, is_sound in (("--time-limit", time_limit is None or time_limit > 0), ("--jobs", jobs >= 1)):
        if not is_sound:
            raise invalid(
                "bad-option", Place(option), "It must be above 0.", "Give a positive number, or leave it out."
            )


def _check_decomposing(method: str, parts: int | None, scheduler: str | None, cases: int) -> None:
    is_cut = parts not in (None, 1)
    for option, is_given in (("--parts", is_cut), ("--scheduler", scheduler is not None)):
        if is_given and method != "sala":
            raise invalid("bad-option", Place(option), "It is for the method `sala`.", "Add --method sala.")
    if is_cut and cases > 1:
        message = "The flowsheet has scenarios, and `sala` takes each of those as a part."
        raise invalid("bad-option", Place("--parts"), message, "Leave it out.")


def optimize_source(
    source: Source,
    method: str = "auto",
    seed: int = 0,
    time_limit: float | None = None,
    target: float | None = None,
    start: FilePath | Result | Mapping[str, Any] | None = None,
    jobs: int = 1,
    progress: Callable[[float | None], None] | None = None,
    parts: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """`optimize`, for a flowsheet that has been read."""
    check_search(method, time_limit, jobs)
    if target is not None and isnan(target):
        raise invalid("bad-option", Place("--target"), "It is not a number.", "Give a yearly cost, or leave it out.")
    effort = Effort(inf if time_limit is None else time_limit, -inf if target is None else target, progress)
    cases = operating_cases(source)
    _check_decomposing(method, parts, scheduler, len(cases))
    posed, names = pose(cases), [case.name for case in cases]
    model, findings = posed.whole.model, list[Finding]()
    starts: Sequence[Point | None] = [None] * len(cases)
    if start is not None:
        from eros.solve.start import read_starts

        models = {name: case.model for name, case in zip(names, posed.cases)}
        starts, findings = read_starts(models, start.to_dict() if isinstance(start, Result) else start)
    run = Run(method, start is not None, jobs, effort, random.Random(seed), parts=parts, scheduler=scheduler)
    with stopping_on_interrupt(effort):
        found = searched(posed, starts, run)
    stats: dict[str, Any] = {"method": method, "seed": seed, **run.stats, **stats_of(effort)}
    if isinstance(found, NoDesign):
        return no_design(found, effort, stats)
    if not (design := checked(model, found)).is_valid:
        return no_design(NoDesign(NotFound(design.point, design.broken), posed.whole), effort, stats)
    if start is not None:
        design = _or_the_start(model, starts, design)
    elif has_guesses(model.network) and (guessed := near_guesses(posed)):
        design = _or_the_start(model, [guessed], design)
    stats["history"] = effort.history(design.cost)
    status: Status = "stopped" if effort.stopped_by else "solved"
    if effort.stopped_by:
        message = f"The search was stopped by {effort.stopped_by}; a cheaper design may exist."
        fix = "Go on from this result with `eros optimize --start`."
        findings.append(Finding("stopped", "note", model.network.source.file, message, fix))
    elif target is not None and not effort.is_on_target:
        findings.append(
            warning(
                "target-missed",
                Place("--target"),
                f"No design as cheap as {target:g} was found.",
                "Try another --seed.",
            )
        )
    return result_of(model, design, status, findings + warnings_of(posed, design), stats)


def _or_the_start(model: Model, starts: Sequence[Point | None], found: Verified | Equipped) -> Verified | Equipped:
    """The start, if it is valid and cheaper. A search first opens gaps that are all but closed, and may not return."""
    point = [value for start in starts for value in start or ()]
    with suppress(*NUMERICAL_FAILURES):
        given = checked(model, [*point, *model.start[len(point) :]])
        if given.is_valid and given.cost < found.cost - 1e-6 * abs(found.cost):
            return given
    return found
