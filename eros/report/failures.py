"""Why there is no valid design, in the user's own names."""

import numpy as np

from eros.equations.arrangements import SOUND_FT, shells_in_words
from eros.equations.model import ZERO, Limit, Model, Unit
from eros.equations.relations import Point
from eros.findings import Finding, error, listing
from eros.flowsheet.network import RANGE_ENDS, SIDES
from eros.flowsheet.units import quantity
from eros.physics.shells import ShellAndTube
from eros.procedure.procedure import NUMERICAL_FAILURES, Procedure
from eros.report.design import unreached_knots
from eros.solve.feasible import NotFound
from eros.solve.proof import Proof
from eros.solve.verify import ft_at, ports_of

_MOST = 20


def violations(procedure: Procedure, point: Point, broken: list[Limit], code: str) -> list[Finding]:
    """One finding for each broken limit, but for an exchanger only its worst approach."""
    model = procedure.model
    repeated = unreached_knots(model, point)
    exchanger_of = {gap: name for name, unit in model.units.items() for gap in unit.gaps if gap != unit.margin}
    # No shells mend a temperature cross, or heat that runs the wrong way.
    beside_the_point = {
        unit.margin
        for unit in model.units.values()
        if any(limit.variable in (unit.duty, *unit.gaps[:-1]) and point[limit.variable] <= 1e-9 for limit in broken)
    }
    broken = [limit for limit in broken if limit.variable not in beside_the_point]
    shown: dict[object, Limit] = {}
    for limit in sorted(
        broken, key=lambda limit: (limit.variable in repeated, limit.slack(point) / model.scales[limit.variable])
    ):
        owner = limit.name if limit.name.endswith(RANGE_ENDS) else exchanger_of.get(limit.variable, limit.variable)
        shown.setdefault(owner, limit)
    causes_first = sorted(shown.values(), key=lambda limit: (limit.kind != "physical", limit.variable))
    return [_violation(procedure, point, limit, code) for limit in causes_first[:_MOST]]


def _violation(procedure: Procedure, point: Point, limit: Limit, code: str) -> Finding:
    model, place = procedure.model, limit.place
    variable, value = model.variables[limit.variable], point[limit.variable]
    sources, remedy = [limit.variable], ", or relax the limit" if limit.kind == "spec" else ""
    owner = next((unit for unit in model.units.values() if limit.variable in unit.gaps), None)
    if starved := _starved(model, point, limit):
        unit, side = starved
        sources = [unit.duty, getattr(unit, side).flow]
        duty = model.variables[unit.duty].shown(point[unit.duty])
        message, place = f"{unit.data.name} has a duty of {duty}, but no flow on its {side} side.", unit.data.place
    elif owner and isinstance(owner.physics, ShellAndTube) and limit.variable == owner.margin:
        message, remedy = _too_few_shells(owner, owner.physics, point)
    elif owner:
        data = owner.data
        where, place = limit.phrase.rpartition(f" approach of {data.name} ")[2], data.place
        verdict = f"cannot keep its {quantity(data.min_approach, variable.unit)} approach"
        if not data.min_approach:
            verdict = "has a temperature cross" if value < -1e-6 else "would need an infinite area"
        message = f"{data.name} {verdict}: {where} the gap is {variable.shown(value, 4)}."
        remedy = ", or lower min_approach" if value > 0 else ""
    elif limit.kind == "physical" and variable.kind == "duty":
        name = variable.name.partition(".")[0]
        message = (
            f"{name} would have to pass heat from its cold side to its hot side: its duty is {variable.shown(value)}."
        )
    elif limit.kind == "physical" and variable.kind == "flow":
        message = f"{variable.name} would be negative: {variable.shown(value)}."
    elif limit.kind == "physical" and variable.curve and not any(variable.curve.slopes):
        excess = f"{-limit.slack(point):.1%}"
        message = f"At {variable.name}, {variable.streams[0]} would have passed {excess} more than its whole duty."
    elif limit.name.endswith(RANGE_ENDS) and variable.curve:
        message = f"{variable.name} would be past {limit.phrase}."
        remedy = ""
    elif variable.kind == "sum":
        message = f"The design misses {limit.phrase} by {quantity(-limit.slack(point), variable.unit)}."
    elif not np.isfinite(value):
        message = f"The design cannot keep {limit.phrase}."
    else:
        message = f"The design cannot keep {limit.phrase}: the value is {variable.shown(value)}."
    causes = [f"{spec.name} ({spec.place.brief})" for spec in _causes(procedure, point, sources)]
    fix = f"Fixed by: {listing(causes)}. Change or free {'it' if len(causes) == 1 else 'one of them'}{remedy}."
    return error(code, place, message, fix if causes else f"Change the specs around it{remedy}.")


def _too_few_shells(unit: Unit, physics: ShellAndTube, point: Point) -> tuple[str, str]:
    """The message, and the end of its fix."""
    name, ports, ft = unit.data.name, ports_of(unit, point), ft_at(unit, physics, point)
    stated = shells_in_words(physics.shells) + ", the most that `auto` takes" * physics.is_auto
    if ft and physics.min_ft:
        digits = next((digits for digits in range(3, 9) if round(ft, digits) < physics.min_ft), 9)
        message = f"{name} has an Ft of {ft:.{digits}f} with {stated}, below its min_ft of {physics.min_ft:g}."
    else:
        message = f"{name} cannot reach its duty with {stated}, whatever its area: Ft falls to 0."
    if not (enough := physics.fewest_shells(ports, physics.min_ft)):
        return f"{message} No number of shells would do.", ", or lower min_ft" * bool(physics.min_ft)
    enough = max(enough, physics.shells + 1)
    message += f" {shells_in_words(enough)} would do, with an Ft of {physics.ft(ports, enough):.3f}"
    if (sound := physics.fewest_shells(ports, SOUND_FT) or 0) > enough and not physics.min_ft:
        message += f"; {sound} would give {physics.ft(ports, sound):.3f}"
    return f"{message}.", f", or give {name} `shells: {enough}`"


def _starved(model: Model, point: Point, limit: Limit) -> tuple[Unit, str] | None:
    """The exchanger and its side, if the limit is an approach that is broken for want of any flow."""
    for unit in model.units.values():
        for side, port in zip(SIDES, (unit.hot, unit.cold)) if limit.variable in unit.gaps else ():
            if port.flow is not None and abs(point[port.flow]) <= ZERO * model.scales[port.flow] and point[unit.duty]:
                return unit, side
    return None


def _causes(procedure: Procedure, point: Point, sources: list[int]) -> list[Limit]:
    """The specs on which these variables depend."""
    model = procedure.model
    steps = procedure.needed_for(sources).steps
    equations = [*(step.equation for step in steps), *procedure.residuals]
    specs = sorted(
        {v for equation in equations for v in equation.variables if v in model.specs}
        | (set(sources) & set(model.specs))
    )
    try:
        with np.errstate(all="ignore"):
            effects = np.abs(procedure.tangents(point, sources, specs, generic=True)).max(axis=0)
    except NUMERICAL_FAILURES:
        return []
    causes = (model.specs[variable] for variable, effect in zip(specs, effects) if effect > 1e-9)
    return [spec for spec in causes if spec.kind == "spec"]


def _located(limit: Limit) -> str:
    return f"{limit.phrase} ({limit.place.brief})"


def infeasibility(procedure: Procedure, proof: Proof) -> list[Finding]:
    if proof.point:
        return violations(procedure, proof.point, proof.limits, "infeasible")
    named = list(dict.fromkeys(map(_located, proof.limits)))
    if not named:
        message = "No design exists: with these inlets and flows, the balances need a negative duty or flow."
        return [
            error("infeasible", procedure.model.network.place, message, "Check the inlets, the flows and the routes.")
        ]
    together = {1: "cannot be met", 2: "cannot both be met"}.get(len(named), "cannot all be met")
    message = f"No design exists. Whichever exchangers run, {listing(named, most=_MOST)} {together}."
    for name, count in proof.shells.items():
        message += f" With nothing else changed, {name} needs at least {shells_in_words(count)}."
    which = "it" if len(named) == 1 else "one of them"
    fix = f"Relax {which}, change an inlet or a flow, or add a heater or cooler that can do the job."
    return [error("infeasible", proof.limits[0].place, message, fix)]


def nothing_found(model: Model, outcome: NotFound, was_cut_short: bool) -> Finding:
    message = "No valid design was found, and none was shown to be impossible."
    fix = "Check the specs, give a `guess` for a free flow or duty, or try another --seed."
    if was_cut_short:
        message, fix = "The run was stopped before it had found a valid design.", "Allow it more time."
    if outcome.limits:
        repeated = unreached_knots(model, outcome.point) if outcome.point else set()
        limits = [limit for limit in outcome.limits if limit.variable not in repeated] or outcome.limits
        message += f" The nearest attempt broke {listing(map(_located, limits))}."
    return error("not-found", outcome.limits[0].place if outcome.limits else model.network.place, message, fix)
