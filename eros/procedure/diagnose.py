"""Whether the specs are too many or too few, and which ones."""

from contextlib import suppress
from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from eros.equations.draft import AGREEMENT
from eros.equations.model import Limit, Model
from eros.equations.problem import FEASIBLE, Problem, whole
from eros.equations.relations import Point
from eros.findings import Finding, error, listing
from eros.flowsheet.cases import OUTAGE
from eros.flowsheet.units import quantity
from eros.procedure.derive import derive, generic_point, sequence
from eros.procedure.pivoting import Array, pivots
from eros.procedure.procedure import NUMERICAL_FAILURES, Procedure
from eros.structure.dulmage_mendelsohn import Block, partition

_ATTEMPTS = 12


@dataclass(frozen=True)
class Diagnosis:
    """The model without the specs that repeat others, its procedure with every spec held, and the conflicts."""

    model: Model
    procedure: Procedure
    conflicts: list[Finding]

    @property
    def decisions(self) -> list[int]:
        return [variable for variable in self.procedure.decisions if variable not in self.model.specs]


def diagnose(model: Model) -> Diagnosis:
    """Set aside one spec for each equation too many, and see whether the rest give its value back."""
    procedure = _with_specs_held(model)
    if len(procedure.tears) == len(procedure.residuals):
        return Diagnosis(model, procedure, [])
    groups, stated = _redundant_specs(model), model
    released = {group[0].variable for group in groups}
    limits = tuple(limit for limit in model.limits if limit.sign or limit.variable not in released)
    model = replace(model, limits=limits, repeats=tuple(group[0] for group in groups))
    procedure = _with_specs_held(model)
    looped = procedure.moved_by()
    explicit, elsewhere = generic_point(model), generic_point(model, 1)
    for each in (explicit, elsewhere):
        procedure.needed_for(released).run(each)
    # A spec may repeat the others only where they have their stated values, as the outlet of a mixer does whose inlets
    # are equally warm. Once set aside, it moves with the decisions, and no one point can show a conflict.
    looped |= {v for v in released if abs(explicit[v] - elsewhere[v]) > AGREEMENT * model.scales[v]}
    closed = _closest_solution(stated, procedure) if released & looped else None

    conflicts, bands = [], []
    for group in groups:
        spec, scale = group[0], model.scales[group[0].variable]
        point = closed if spec.variable in looped else explicit
        if point is None or -spec.slack(point) > AGREEMENT * scale:
            if any(other.name.startswith(OUTAGE) for other in group):  # no fault in the file: the plant cannot cope
                bands += [replace(spec, sign=sign) for sign in (1, -1)]
            else:
                conflicts.append(_conflict(model, group, point))
        elif spec.variable in looped or any(other.guard in model.switches for other in group):
            # A loop may have other solutions, and a spec may lapse, so the rest do not always imply this one.
            width = 10 * FEASIBLE * scale - spec.slack(point)
            bands += [replace(spec, bound=spec.bound - sign * width, sign=sign) for sign in (1, -1)]
    model = replace(model, limits=(*limits, *bands))
    return Diagnosis(model, replace(procedure, model=model), conflicts)


def _closest_solution(stated: Model, procedure: Procedure) -> Point | None:
    """Of the solutions found with some specs set aside, the one that comes nearest to those specs."""
    model, overdetermined = procedure.model, _with_specs_held(stated)

    def closes(of: Procedure, point: Point) -> bool:
        """A step that divides by the trickle in a dry branch magnifies rounding, and Newton's method stops short."""
        if of.solve(point, [variable for variable in (*of.decisions, *of.tears) if variable not in of.model.specs]):
            return True
        with suppress(*NUMERICAL_FAILURES):
            of.run(point)
            return isfinite(sum(point)) and bool(np.abs(of.errors(point)).max(initial=0.0) <= AGREEMENT / 10)
        return False

    best, least = None, inf
    for attempt in range(_ATTEMPTS):
        point = generic_point(stated, attempt, spread=1.0 + attempt // 2)
        # A least-squares fit to every spec leads to the solution that the user had in mind, or is that solution.
        if attempt % 2 and closes(overdetermined, point):
            return point
        if closes(procedure, point):
            miss = max(-spec.slack(point) / model.scales[spec.variable] for spec in model.repeats)
            if miss <= AGREEMENT:
                return point
            if miss < least - AGREEMENT:
                best, least = point, miss
    return best


def _lapsing(model: Model) -> list[int]:
    return [variable for variable in model.specs if variable not in model.inputs]


def _with_specs_held(model: Model) -> Procedure:
    return derive(whole(model), generic_point(model), _lapsing(model), generic=True)


def _blocks(model: Model) -> tuple[list[Block], list[Block]]:
    unknowns = [variable for variable in range(len(model.variables)) if variable not in model.specs]
    parts = partition(
        [[v for v in equation.variables if v not in model.specs] for equation in model.equations], unknowns
    )
    return parts.overdetermined, parts.underdetermined


def _redundant_specs(model: Model) -> list[list[Limit]]:
    """For each equation too many, the specs that take part, beginning with the one to set aside.

    Dulmage-Mendelsohn finds the blocks that have too many equations by count. The rank of the equations
    outside those blocks finds the rest, such as two streams that trade heat twice and have all four ends fixed.
    """
    counted = _blocks(model)[0]
    inside = {number for block in counted for number in block.equations}
    solved = {variable for block in counted for variable in block.variables}
    rest = Block(
        frozenset(range(len(model.equations))) - inside,
        frozenset(range(len(model.variables))) - solved - set(model.specs),
    )
    groups = [group for block in counted for group in _dependent(model, block)]
    return groups + _dependent(model, rest, {group[0].variable for group in groups})


def _dependent(model: Model, block: Block, taken: set[int] | None = None) -> list[list[Limit]]:
    equations = tuple(model.equations[number] for number in sorted(block.equations))
    specs = [
        model.specs[v] for v in sorted({v for equation in equations for v in equation.variables}) if v in model.specs
    ]
    specs = [spec for spec in specs if spec.variable not in (taken or ())]
    procedure = sequence(Problem(model, tuple(sorted(block.variables)), equations)).needed_for(())
    point = generic_point(model)
    procedure.run(point)
    count = len(procedure.decisions)
    jacobian = procedure.derivatives(point, [*procedure.decisions, *(spec.variable for spec in specs)], generic=True)[1]
    combinations = list(pivots(jacobian[:, :count])[1].values())
    if not combinations:
        return []
    effects: Array = np.array(combinations) @ jacobian[:, count:]
    columns = pivots(effects, np.array([_readiness(model, spec) for spec in specs]))[0]
    return [
        [specs[column], *(s for s, effect in zip(specs, effects[row]) if abs(effect) > 1e-9 and s is not specs[column])]
        for row, column in columns.items()
    ]


def _readiness(model: Model, spec: Limit) -> float:
    """How natural it is to compute this spec from the others: an outlet is, a feed or a rated area is not."""
    variable = model.variables[spec.variable]
    if variable.kind == "enthalpy":
        return 0.0 if not variable.streams else 2.0 if variable.name.endswith(".t_in") else 6.0
    if spec.kind == "physical":
        return 0.0
    return {"sum": 10.0, "fraction": 3.0, "duty": 4.0, "area": 0.0}.get(
        variable.kind, 4.0 * (".flows." in variable.name) + 1
    )


def _conflict(model: Model, group: list[Limit], point: Point | None) -> Finding:
    spec, variable = group[0], model.variables[group[0].variable]
    others = [other for other in group[1:] if other.kind == "spec"]
    others.sort(key=lambda other: -_readiness(model, other) - 20 * other.name.endswith(".area"))
    named = listing((f"{other.name} ({other.place.brief})" for other in others), most=20) or "the balances"
    if point is None:
        return error("conflict", spec.place, f"{spec.phrase} is one spec too many beside {named}.", "Free one of them.")
    closing, excess = variable.shown(point[spec.variable], 9), abs(point[spec.variable] - spec.bound)
    imbalance = quantity(excess, variable.unit)
    if variable.curve:
        segments = (segment for links in model.segments.values() for segment in links.values())
        flow = next((point[segment.flow] for segment in segments if segment.enthalpy == spec.variable), None)
        imbalance = imbalance if flow is None else quantity(abs(flow) * excess, model.network.units.duty)
    if spec.phrase.startswith(("the constraint", "the sharing")):
        message = f"T{spec.phrase[1:]} conflicts with {named}: it is off by {imbalance}."
        return error("conflict", spec.place, message, f"Free one of them, or correct the {spec.phrase.split()[1]}.")
    message = f"{spec.phrase} conflicts with {named}: they give {closing}, an imbalance of {imbalance}."
    return error("conflict", spec.place, message, f"Free one of them, or set {spec.name} to {closing}.")


def missing_values(diagnosis: Diagnosis) -> list[Finding]:
    """For each part of the network that is still free, how many values it lacks and which could be given."""
    model, findings = diagnosis.model, []
    names = {variable: path for path, variable in model.paths.items() if path.endswith((".t_out", "_flow"))}
    given = {spec.variable for spec in model.repeats}
    for block in sorted(_blocks(model)[1], key=lambda block: min(block.variables)):
        paths = [
            names.get(number, variable.name)
            for number in sorted(block.variables, key=lambda v: (model.variables[v].kind not in ("duty", "area"), v))
            if (variable := model.variables[number]).kind in ("duty", "area", "flow", "enthalpy", "fraction")
            and number not in given
        ]
        decisions = [variable for variable in diagnosis.decisions if variable in block.variables]
        shown = listing(model.variables[variable].name for variable in decisions) or paths[0]
        count = -block.surplus
        message = f"{count} more value{'s are' if count > 1 else ' is'} needed to simulate this, for example {shown}."
        fix = f"Fix {count} of {listing(paths, most=16)}; or let `eros optimize` choose."
        owner = model.variables[(decisions or sorted(block.variables))[0]].name.partition(".")[0]
        network = model.network
        entry = network.exchangers.get(owner) or network.streams.get(owner) or network.splitters.get(owner)
        findings.append(error("missing", entry.place if entry else network.place, message, fix))
    return findings
