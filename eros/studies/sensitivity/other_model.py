"""The optimum under another model of the same network, by one Newton step from the design (the paper's second part)."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import isfinite

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Finding, Place, invalid, listing, warning
from eros.flowsheet.units import quantity
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.purchases import checked
from eros.studies.sensitivity.optimum import Models, Optimum
from eros.studies.sensitivity.posing import Posing, pose_regime
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.reduction import Reduction, Step
from eros.studies.sensitivity.regime import regime_at
from eros.studies.sensitivity.results import Prediction

_ROUGH = 5e-3  # of the cost: what a second step may change before the first is called rough
_FIX = "Optimise it: add --verify, or run `eros optimize` on it."


def check_same_network(first: Model, other: Model, place: Place) -> None:
    fix = "Give --model a copy of the flowsheet with other properties, arrangements, costs or limits."
    ours, theirs = first.network.units, other.network.units
    if ours.duty != theirs.duty:
        raise invalid("other-network", place, f"It is in {theirs.name} units, and the flowsheet in {ours.name}.", fix)
    own, others = (set(_structure(model)) for model in (first, other))
    if differences := sorted(own ^ others):
        message = f"It is not the same network: only one of the two has {listing(differences, most=4)}."
        raise invalid("other-network", place, message, fix)


def _structure(model: Model) -> Iterator[str]:
    yield from (f"the scenario {part.name}" for part in model.parts)
    yield from (f"the exchanger {name}" for name in model.units)
    for name, unit in model.units.items():
        yield f"{name} between {unit.data.hot.owner.name} and {unit.data.cold.owner.name}"
    for stream, segments in model.segments.items():
        yield from (f"{link.source} -> {link.target} on {stream}" for link in segments)


def _carried_over(first: Model, point: Point, other: Model) -> Point:
    """The same duties and splits in the other model, whose states follow from them."""
    start = list(other.start)
    values = {unit.duty: point[first.units[name].duty] for name, unit in other.units.items()}
    for stream, segments in other.segments.items():
        ours = first.segments[stream]
        before, after = (next(one for link, one in each.items() if link.source == "in") for each in (ours, segments))
        old, new = first.variables[before.enthalpy].curve, other.variables[after.enthalpy].curve
        assert old is not None and new is not None
        inlet = point[before.enthalpy] if old == new else new.enthalpy_range(old.temperature(point[before.enthalpy]))[0]
        values |= {after.enthalpy: inlet} if isfinite(inlet) else {}
        ratio = 1.0
        if after.flow in other.specs and point[before.flow]:
            ratio = start[after.flow] / point[before.flow]
        elif first.variables[before.flow].unit != other.variables[after.flow].unit:  # one is a flow × cp
            ratio = first.scales[before.enthalpy] / other.scales[after.enthalpy]
        values |= {segment.flow: ratio * point[ours[link].flow] for link, segment in segments.items()}
    values |= {
        variable: point[first.paths[path]]
        for path, variable in other.paths.items()
        if other.variables[variable].kind == "fraction" and path in first.paths
    }
    return _completed(other, [values[v] if v in values and v not in other.specs else x for v, x in enumerate(start)])


def _completed(model: Model, point: Point) -> Point:
    """States from duties and flows, and areas from the search's functions, which stay finite through a cross."""
    point = list(checked(model, point).point)
    for equation in model.equations:
        if equation.defines is not None:
            point[equation.defines] = equation.solver(equation.defines)(point)
    return point


def _step(models: Models, point: Point, binding: set[str]) -> tuple[Posing, Reduction, Step | None]:
    """Knots and counts of shells are no limits here: the step may cross them."""
    posing = pose_regime(models.built, regime_at(models.diagnosed, point), point)
    kept = [
        (row, meaning)
        for row, meaning in zip(posing.program.rows, posing.meanings)
        if not (meaning and meaning.is_passable and meaning.name not in binding)
    ]
    posing = Posing(replace(posing.program, rows=[row for row, _ in kept]), [one for _, one in kept], posing.sizes)
    reduction = Reduction(posing.program, posing.extended(point))
    names = [meaning and meaning.name for meaning in map(posing.meanings.__getitem__, reduction.parts.limits)]
    return posing, reduction, reduction.newton(reduction.estimate([n for n, x in enumerate(names) if x in binding]))


def _held(posing: Posing, reduction: Reduction, rows: list[int]) -> set[str]:
    meanings = (posing.meanings[reduction.parts.limits[row]] for row in rows if row >= reduction.parts.equalities)
    return {meaning.name for meaning in meanings if meaning}


def predict(optimum: Optimum, models: Models, place: Place) -> tuple[Prediction, list[Finding]]:
    first, file = optimum.first, models.built.network.source.file
    before = _held(first.posing, first.optimum.reduction, first.optimum.held)
    with suppress(*NUMERICAL_FAILURES, RuntimeError):
        start = _carried_over(first.model, optimum.design.point, models.diagnosed)
        posing, reduction, step = _step(models, start, before)
        if step is not None:
            after = _held(posing, reduction, step.solution.held)
            point = _completed(models.diagnosed, reduction.moved(step.move)[: len(start)])
            design = checked(models.diagnosed, point)
            cost = design.capital + design.operating
            predicted = Quantities(models.built, design.point)
            posing, _, second = _step(models, point, after)
            scale = next(row.scale for row in posing.program.rows if row.kind == "cost")
            remaining = second.gain * scale if second and isfinite(cost) else None
            changes = sorted(after - before), sorted(before - after)
            prediction = Prediction(file, predicted.figures(cost, predicted.values), remaining, *changes)
            return prediction, list(_doubts(cost, remaining, place))
    message = "No step from this design keeps the other model's limits, with the same exchangers idle."
    return Prediction(file, None, None, [], []), [warning("no-step", place, message, _FIX)]


def _doubts(cost: float, remaining: float | None, place: Place) -> Iterator[Finding]:
    if remaining is None:
        yield warning("rough-step", place, "One step does not reach a valid design under the other model.", _FIX)
    elif abs(remaining) > _ROUGH * abs(cost):
        message = (
            f"The models are too far apart for one step: a second would move the cost by {quantity(remaining, '', 3)}."
        )
        yield warning("rough-step", place, message, _FIX)
