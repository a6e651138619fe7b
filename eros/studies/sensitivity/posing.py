"""A flowsheet's model, within one regime, as a smooth program."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np

from eros.equations.exchangers import SMALLEST_GAP
from eros.equations.model import Limit, Model, Unit
from eros.equations.problem import upstream
from eros.equations.relations import Balance, Equation, Function, Point
from eros.findings import listing
from eros.flowsheet.cases import SHARED
from eros.physics.shells import ShellAndTube
from eros.studies.sensitivity.buying import Sizes, purchases
from eros.studies.sensitivity.program import STEP, Program, Row, Sloped
from eros.studies.sensitivity.regime import Regime, parts_of
from eros.studies.sensitivity.rows import Meaning, Meant, balance_row, bound_row, function_row

HELD = _IDLE, _DRY = "staying idle", "staying dry"  # how the names of the rows end that hold a regime
_ASIDE = 3e-5  # of a state's scale: how far inside its piece of a curve the rows are taken


class Posing(NamedTuple):
    """`meanings` go with the rows. The program has the model's variables, and then the `sizes` that are bought."""

    program: Program
    meanings: list[Meaning | None]
    sizes: Sizes

    def extended(self, point: Point) -> Point:
        return [*point, *(max(least, *(point[area] for area in areas)) for least, areas in self.sizes)]


def pose_regime(model: Model, regime: Regime, point: Point) -> Posing:
    """`model` is as built, with every spec in it."""
    sizes: Sizes = []
    rows, meanings = map(list, zip(*_rows(model, regime, point, sizes)))
    worth = [abs(row.function(*(point[v] if v < len(point) else 0.0 for v in row.variables))[0]) for row in rows]
    worth = [value for value, row in zip(worth, rows) if row.kind == "cost" and value]
    typical = sum(worth) / len(worth) if worth else 1.0
    rows = [row._replace(scale=typical) if row.kind == "cost" else row for row in rows]
    scales = np.array([*model.scales, *(model.scales[areas[0]] for _, areas in sizes)])
    ranks = [variable.rank for variable in model.variables] + [9] * len(sizes)
    fenced = {meaning.state for meaning in meanings if meaning and meaning.state is not None}
    smooth = {state: _inside(model, state, regime.pieces[state]) for state in fenced}
    return Posing(Program(rows, scales, ranks, smooth), meanings, sizes)


def functions_of(model: Model, regime: Regime, point: Point, like: Program) -> list[Sloped] | None:
    """The rows of a slightly changed model, in the order of the program; None if they are other rows.

    The fences of a search move with the scales, and not with what the user states, so they stay as they were.
    """
    rows = {
        (row.kind, row.name, row.variables): row.function
        for row, meaning in _rows(model, regime, point, [])
        if not (meaning and meaning.is_fence)
    }
    functions = [rows.pop((row.kind, row.name, row.variables), row.function) for row in like.rows]
    return None if any(kind != "limit" for kind, _, _ in rows) else functions


def _rows(model: Model, regime: Regime, point: Point, sizes: Sizes) -> Iterator[Meant]:
    bought = list(purchases(model, regime, point, sizes))
    limits = list(_limits(model, regime))
    equations = list(_equations(model, regime))
    wanted = [v for row, _ in (*bought, *limits) for v in row.variables] + [unit.area for unit in model.units.values()]
    needed = upstream(equations, wanted)
    equations = [equation for equation in equations if equation.defines is None or equation.defines in needed]
    steps = _steps(model, regime, point)
    for equation in equations:
        if isinstance(equation, Balance):
            # The name of a sum has the value of its limit in it, and a row must keep its name when that changes.
            name = equation.name if equation.defines is None else model.variables[equation.defines].name
            yield balance_row(equation)._replace(name=name), None
        else:
            yield function_row(equation, steps.get(equation.output, STEP)), None
    yield from bought
    yield from limits
    read = {v for equation in equations if isinstance(equation, Function) for v in equation.arguments}
    for state in sorted(read.intersection(regime.pieces)):
        yield from _fences(model, state, regime.pieces[state])


def _steps(model: Model, regime: Regime, point: Point) -> dict[int, float]:
    """An area bends sharply as a gap closes, so its differences must stay well within the gap."""
    working = (unit for unit in model.units.values() if unit.duty not in regime.idle and not unit.is_rated)
    return {
        unit.area: min(STEP, max(1e-3 * min(point[gap] / model.scales[gap] for gap in unit.gaps[:2]), 1e-10))
        for unit in working
    }


def _zero(model: Model, variable: int, name: str) -> Balance:
    return Balance(name, model.scales[variable], ((variable, 1.0),))


def _equations(model: Model, regime: Regime) -> Iterator[Equation]:
    units = {variable: unit for unit in model.units.values() for variable in (unit.duty, unit.area, unit.cost)}
    for duty in sorted(regime.idle):
        yield _zero(model, duty, f"{model.variables[duty].name.removesuffix('.duty')} {_IDLE}")
    for equation in model.equations:
        if isinstance(equation, Balance):
            yield from _regular(model, regime, equation)
        elif (unit := units.get(equation.output)) is None:
            yield equation
        elif equation.output == unit.duty:
            yield from [] if unit.duty in regime.idle else [_rating(model, regime, unit, equation)]
        elif equation.output == unit.area and unit.duty in regime.idle:
            yield replace(_zero(model, unit.area, equation.name), defines=unit.area)
        elif equation.output == unit.area and isinstance(unit.physics, ShellAndTube) and unit.duty in regime.shells:
            yield replace(equation, function=unit.physics.with_shells(regime.shells[unit.duty]).area)
        elif equation.output == unit.area:
            yield equation


def _rating(model: Model, regime: Regime, unit: Unit, rating: Function) -> Function:
    """A rating finds its own outlets. Where one is on a knot, the side must be chosen, so the area is found instead."""
    if regime.on_knots.isdisjoint((unit.hot.outlet, unit.cold.outlet)):
        return rating
    return Function(rating.name, model.scales[unit.area], unit.area, (unit.duty, *unit.ports), unit.physics.area)


def _unreached(model: Model, regime: Regime) -> Iterator[int]:
    """The gaps at knots that their exchangers do not pass, which only repeat the gap at an end."""
    for unit in model.units.values():
        for gap, (on_hot_side, knot) in zip(unit.gaps[2:], unit.physics.pinch_knots()):
            port, curve = (unit.hot, unit.physics.hot) if on_hot_side else (unit.cold, unit.physics.cold)
            low, high = sorted((regime.pieces[port.inlet], regime.pieces[port.outlet]))
            if not low <= curve.knots.index(knot) < high:
                yield gap


def _regular(model: Model, regime: Regime, balance: Balance) -> Iterator[Balance]:
    """An energy balance says nothing of a state that has no flow, so it is replaced by one that does."""
    states = [state for product in balance.products for state, _ in product.states]
    if not states or model.variables[states[0]].kind != "enthalpy":
        yield balance
        return
    flows, scale = [flow for product in balance.products for flow, _ in product.flows], model.scales[states[0]]
    if len(balance.products) == 1 and len(states) == 2 and all(duty in regime.idle for duty, _ in balance.linear):
        resting = listing(model.variables[duty].name.removesuffix(".duty") for duty, _ in balance.linear)
        yield Balance(f"{resting} {_IDLE}" if resting else balance.name, scale, balance.products[0].states)
    elif regime.empty.issuperset(flows) and len(states) > 1:
        yield Balance(balance.name, scale, ((states[0], 1.0), (states[-1], -1.0)))
        yield from (_zero(model, flow, f"{model.variables[flow].name} {_DRY}") for flow in dict.fromkeys(flows))
    else:
        yield balance


def _limits(model: Model, regime: Regime) -> Iterator[Meant]:
    """Limits of one name count as one, which is the tightest of them."""
    units = {gap: unit for unit in model.units.values() for gap in unit.gaps}
    bends = {
        gap: name
        for name, unit in model.units.items()
        for gap, (on_hot_side, knot) in zip(unit.gaps[2:], unit.physics.pinch_knots())
        if (unit.physics.hot if on_hot_side else unit.physics.cold).is_smooth_at(knot)
    }
    tightest: dict[tuple[str, int, int], Limit] = {}
    shut, given, unreached = set(), set(), set(_unreached(model, regime))
    for limit in (*model.limits, *_twins(model)):
        if limit.guard in regime.empty and limit.guard is not None:
            shut.add(limit.guard)
        if limit.guard in regime.idle or limit.guard in regime.empty or limit.variable in unreached:
            continue
        if model.variables[limit.variable].kind == "cost":
            continue
        if limit.kind == "search" and (unit := units.get(limit.variable)):
            extra = 0.0 if limit.variable == unit.margin else unit.data.min_approach
            limit = replace(limit, bound=SMALLEST_GAP + extra, kind="approach")
        key = limit.name, limit.variable, limit.sign
        if key not in tightest or limit.sign * (limit.bound - tightest[key].bound) > 0:
            tightest[key] = limit
    for limit in tightest.values():
        row = bound_row(limit.name, limit.variable, limit.bound, limit.sign, model.scales[limit.variable])
        if not limit.sign and limit.variable in regime.inputs and limit.variable not in given:
            given.add(limit.variable)
            row = row._replace(kind="equation")
        yield row, _meaning(model, limit)._replace(bend=bends.get(limit.variable))
    for flow in sorted(shut):  # with any flow, the specs on its temperatures would come back
        yield balance_row(_zero(model, flow, f"{model.variables[flow].name} {_DRY}")), None
    for unit in model.units.values():
        if unit.duty in regime.shells and unit.duty not in regime.idle:
            yield from _shell_counts(model, unit, regime.shells[unit.duty])


def _twins(model: Model) -> Iterator[Limit]:
    """The specs that the model leaves out, since another one fixes the same variable."""
    for scenario, _, own, offset in parts_of(model):
        network, prefix = own.network, f"{scenario}/" * bool(model.parts)
        specs = [spec for data in network.exchangers.values() for key, spec in data.specs.items() if key != "area"]
        specs += [spec for splitter in network.splitters.values() for spec in splitter.flows.values()]
        specs += [mixer.t_out for mixer in network.mixers.values() if mixer.t_out]
        for spec in specs:
            first = own.specs.get(own.paths.get(spec.path, -1))
            if spec.fixed and first and first.name != spec.path:
                guard = None if first.guard is None else first.guard + offset
                name, phrase = prefix + spec.path, f"the spec on {prefix}{spec.path}"
                yield Limit(first.variable + offset, spec.low, 0, "spec", name, phrase, spec.place, guard)


def _meaning(model: Model, limit: Limit) -> Meaning:
    variable = model.variables[limit.variable]
    subject = limit.phrase + "," * (", " in limit.phrase)
    events = f"{subject} starts to bind", f"{subject} stops binding"
    if limit.sign > 0 and not limit.bound and variable.kind == "duty":
        name = variable.name.removesuffix(".duty")
        events = f"{name} falls idle", f"{name} starts to work"
    elif limit.sign > 0 and not limit.bound and variable.kind in ("flow", "fraction"):
        events = f"{variable.name} falls to zero", f"{variable.name} opens"
    elif limit.sign > 0 and limit.kind == "search" and variable.kind == "flow":
        events = f"{limit.name} falls to a trickle", f"{limit.name} grows beyond a trickle"
    is_fence = limit.kind == "search" or limit.name.startswith(SHARED)
    return Meaning(limit.name, limit.phrase, *events, limit, is_fence=is_fence)


def _shell_counts(model: Model, unit: Unit, shells: int) -> Iterator[Meant]:
    assert isinstance(unit.physics, ShellAndTube)
    name = model.variables[unit.duty].name.removesuffix(".duty")
    for bound, sign, word in ((shells - 1 + max(unit.physics.ramp, 1e-6), 1, "fewer"), (shells, -1, "more")):
        if shells > 1 if sign > 0 else shells < unit.physics.shells:
            row = Row("limit", f"{name}.shells {word}", unit.ports, partial(_beyond, unit.physics.needed, bound, sign))
            events = f"{name} comes to the edge of one shell {word}", f"{name} leaves the edge of one shell {word}"
            path, phrase = f"{name}.{'min_ft' if unit.physics.min_ft else 'shells'}", f"the count of shells in {name}"
            yield row, Meaning(path, phrase, *events, is_passable=True)


def _beyond(function: Sloped, bound: float, sign: int, *arguments: float) -> list[float]:
    value, *slopes = function(*arguments)
    return [sign * (value - bound), *(sign * slope for slope in slopes)]


def _ends(model: Model, state: int, piece: int) -> tuple[float, float]:
    curve = model.variables[state].curve
    assert curve is not None
    low, high = (-inf, *curve.knots, inf)[piece : piece + 2]
    return low, high


def _inside(model: Model, state: int, piece: int) -> tuple[float, float]:
    low, high = _ends(model, state, piece)
    size = max(abs(end) for end in (low, high) if abs(end) < inf)
    margin = min(max(_ASIDE * model.scales[state], 5 * STEP * size), (high - low) / 4)
    return low + margin, high - margin


def _fences(model: Model, state: int, piece: int) -> Iterator[Meant]:
    variable = model.variables[state]
    assert variable.curve is not None
    for knot, sign in zip(_ends(model, state, piece), (1, -1)):
        if abs(knot) < inf:
            point = variable.curve.knot_name(knot)
            place = f"{variable.curve.knot_words(knot)} of {variable.streams[0]}"
            events = f"{variable.name} reaches {place}", f"{variable.name} leaves {place}"
            name = f"{variable.name}.{point.replace(' ', '_')}"
            meaning = Meaning(
                name, f"{variable.name} at {place}", *events, state=state, beyond=piece - sign, is_passable=True
            )._replace(bend="" if variable.curve.is_smooth_at(knot) else None)
            yield bound_row(f"{variable.name} knot", state, knot, sign, variable.scale), meaning
