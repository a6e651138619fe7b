"""The optimum under another model of the same network, by one Newton step from the design (the paper's second part)."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf, isfinite
from typing import NamedTuple

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Finding, Place, invalid, listing, warning
from eros.flowsheet.units import quantity
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.purchases import checked
from eros.studies.sensitivity.optimum import Models, Optimum
from eros.studies.sensitivity.posing import pose_regime
from eros.studies.sensitivity.program import Row
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.reduction import Reduction
from eros.studies.sensitivity.regime import regime_at, starts_gently
from eros.studies.sensitivity.results import Prediction
from eros.studies.sensitivity.rows import Meaning

_ROUGH = 5e-3  # of the cost: what a second step may change before the first is called rough
_FIX = "Optimise it: add --verify, or run `eros optimize` on it."


def check_same_network(first: Model, other: Model, place: Place) -> None:
    fix = "Give --model a copy of the flowsheet with other properties, arrangements, costs or limits."
    ours, theirs = first.network.units, other.network.units
    if ours.duty != theirs.duty:
        raise invalid("other-network", place, f"It is in {theirs.name} units, and the flowsheet in {ours.name}.", fix)
    own, others = (set(_structure(model)) for model in (first, other))
    if differences := sorted(own ^ others):
        units = [one for one in differences if one.startswith("the ")]  # the routes then differ as a matter of course
        message = f"It is not the same network: only one of the two has {listing(units or differences, most=4)}."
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
        before, after = first.feeds[stream], other.feeds[stream]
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


class _Stepped(NamedTuple):
    """`cost` is that at the point before the step, and `gain` what the step foresees. `held` are names of limits."""

    point: Point
    cost: float
    gain: float
    held: set[str]


def _step(models: Models, point: Point, binding: set[str], owned: set[str], starts: bool = False) -> _Stepped | None:
    """The exchangers in `owned` keep within their existing areas. Other ends of a smooth piece may be crossed."""
    regime = regime_at(models.diagnosed, point, starts)
    regime = replace(regime, steps=regime.steps | {name: [] for name in owned})
    posing = pose_regime(models.built, regime, point)

    def is_kept(row: Row, meaning: Meaning | None) -> bool:
        if meaning is None or not meaning.is_passable:
            return True
        name, _, key = row.name.partition(".")
        return name in owned if key == "existing_area" else meaning.name in binding

    rows, meanings = zip(*(pair for pair in zip(posing.program.rows, posing.meanings) if is_kept(*pair)))
    reduction = Reduction(replace(posing.program, rows=rows), posing.extended(point))
    names = [meanings[row] and meanings[row].name for row in reduction.parts.limits]
    if (step := reduction.newton(reduction.estimate([n for n, x in enumerate(names) if x in binding]))) is None:
        return None
    scale = next(row.scale for row in rows if row.kind == "cost")
    held = {names[row] for row in step.solution.held if row >= reduction.parts.equalities}
    moved = _completed(models.diagnosed, reduction.moved(step.move)[: len(point)])
    return _Stepped(moved, scale * float(reduction.sample.values @ reduction.is_cost), scale * step.gain, held)


def _predicted(models: Models, start: Point, before: set[str], owned: set[str], starts: bool) -> Prediction | None:
    """An area that the step holds at the existing one passes it only by the step's own error, so none is bought."""
    if (step := _step(models, start, before, owned, starts)) is None:
        return None
    design, second = checked(models.diagnosed, step.point), _step(models, step.point, step.held, owned)
    cost, quantities = design.cost, Quantities(models.built, design.point)
    figures = quantities.figures(second.cost if second and isfinite(cost) else cost, quantities.values)
    changes = sorted(step.held - before), sorted(before - step.held)
    return Prediction(
        models.built.network.source.file, figures, second.gain if second and isfinite(cost) else None, *changes
    )


def predict(optimum: Optimum, models: Models, place: Place) -> tuple[Prediction, list[Finding]]:
    """Where more area would have to be bought at a step in cost, the cheaper of buying and not buying is taken."""
    first, found = optimum.first, list[Prediction]()
    before = {first.meaning(row).name for row in first.optimum.held if row >= first.optimum.reduction.parts.equalities}
    owned = {
        name
        for name, data in models.built.network.exchangers.items()
        if data.existing_area and not first.regime.steps[name] and not starts_gently(data.law)
    }
    for kept, starts in [(owned, False), *[(set[str](), False)] * bool(owned), (owned, True), (set(), True)]:
        with suppress(*NUMERICAL_FAILURES, RuntimeError):  # the last is how a singular basis is reported
            if not (starts and found):
                start = _carried_over(first.model, optimum.design.point, models.diagnosed)
                found += filter(None, [_predicted(models, start, before, kept, starts)])
    if not found:
        message = "No step from this design keeps the other model's limits."
        return Prediction(models.built.network.source.file, None, None, [], []), [
            warning("no-step", place, message, _FIX)
        ]
    best = min(found, key=lambda one: (one.next_step is None, _cost(one)))
    return best, [*_doubts(_cost(best), best.next_step, place), *_counted(models.built, first.regime.idle, place)]


def _counted(model: Model, idle: Collection[int], place: Place) -> Iterator[Finding]:
    working = [unit.data for unit in model.units.values() if unit.duty not in idle]
    if names := [data.name for data in working if data.arrangement == "shell_and_tube" and not data.shells]:
        message = f"One step does not try other counts of shells for {listing(dict.fromkeys(names), most=6)}."
        yield Finding("rough-step", "note", str(place), f"{message} They may cost less than is predicted.", _FIX)


def _cost(prediction: Prediction) -> float:
    return inf if prediction.predicted is None or prediction.predicted.cost is None else prediction.predicted.cost


def _doubts(cost: float, remaining: float | None, place: Place) -> Iterator[Finding]:
    if remaining is None:
        yield warning("rough-step", place, "One step does not reach a valid design under the other model.", _FIX)
    elif abs(remaining) > _ROUGH * abs(cost):
        message = (
            f"The models are too far apart for one step: a second would move the cost by {quantity(remaining, '', 3)}."
        )
        yield warning("rough-step", place, message, _FIX)
