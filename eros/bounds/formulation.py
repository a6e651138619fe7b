"""A model as columns, linear rows and nonlinear terms that every valid design satisfies, with a cost no higher."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from eros.bounds.box import Box
from eros.bounds.nodes import Relaxer
from eros.bounds.purchases import is_priced, purchase
from eros.bounds.recovery import most_recovery
from eros.bounds.sketch import Affine, Row, added, constant
from eros.bounds.streams import States, add_stream
from eros.bounds.terms import Term
from eros.bounds.zones import Demands, add_zones
from eros.equations.model import Limit, Model, Unit
from eros.equations.relations import Balance, Point
from eros.physics.shells import ShellAndTube
from eros.solve.program import Interval
from eros.solve.ranges import valid_ranges
from eros.solve.verify import TOLERANCE

FIRST_BANDS = 6  # for each curve; the zones of an exchanger grow with the square of it


@dataclass(frozen=True)
class Formulation:
    """`total` is the column of the yearly cost, and `values` has the model's variables that have a part in it.

    `subsystems` are the columns of each exchanger, over all cases. `inexact` names those whose cost or area stays too
    low in any box, however small; where it `is_coarse`, more bands would help. Where it `is_empty`,
    the ranges alone show that there is no design.
    """

    model: Model
    box: Box
    rows: list[Row]
    terms: list[Term]
    total: int
    cost: Affine
    values: dict[int, Affine]
    subsystems: list[set[int]]
    defined: dict[Affine, int]
    inexact: list[str]
    is_coarse: bool
    is_empty: bool

    def relaxer(self, should_stop: Callable[[], bool]) -> Relaxer:
        return Relaxer(self.box, self.rows, self.terms, self.total, should_stop)

    def around(self, point: Point, reach: float) -> Box:
        """The box in which the duties, flows and inlets are within this scaled distance of a design's."""
        box, model = self.box.copy(), self.model
        inlets = {s.enthalpy for links in model.segments.values() for link, s in links.items() if link.source == "in"}
        for variable, value in self.values.items():
            if value.terms and (model.variables[variable].kind in ("duty", "flow") or variable in inlets):
                column, middle = value.terms[0][0], point[variable] - value.constant
                box.narrow(column, middle - reach * box.scales[column], middle + reach * box.scales[column])
        return box

    def ranges(self, box: Box) -> dict[int, Interval]:
        """Those of the model's variables in a box."""
        single = ((v, value.terms[0][0], value.constant) for v, value in self.values.items() if value.terms)
        return {v: (box.low[column] + origin, box.high[column] + origin) for v, column, origin in single}

    def point(self, values: list[float]) -> Point:
        """The model's variables at a point of the relaxation."""
        own = self.values
        return [own[v].at(values) if v in own else guess for v, guess in enumerate(self.model.start)]


def formulate(
    model: Model,
    limits: Collection[Limit] | None = None,
    has_cost: bool = True,
    most_bands: int = FIRST_BANDS,
    given: dict[int, Interval] | None = None,
) -> Formulation:
    """By default with all the limits but the fences of a search. `given` narrows some of the variables."""
    kept = [_loosened(model, x) for x in (model.limits if limits is None else limits) if x.kind != "search"]
    limits_on = defaultdict(list)
    for limit in kept:
        limits_on[limit.variable].append(limit)
    ranges = valid_ranges(model, kept, given or {})
    states = States(model, [_sure(model, variable, ends, limits_on[variable]) for variable, ends in enumerate(ranges)])
    sketch, bought = states.sketch, list[_Bought]()
    sketch.is_empty = any(low > high for low, high in ranges)
    if not sketch.is_empty:
        for segments in model.segments.values():
            add_stream(states, segments, most_bands)
        tied = _add_limits(states, kept)
        bought = [_add_exchanger(states, units, limits_on, tied, has_cost) for units in _by_exchanger(model)]
        sketch.touched = set()
        for duties, most in most_recovery(states, limits_on):
            sketch.require(added(states[duty] for duty in duties), high=most)
    running = [states[v] * price for v, price in model.prices.items() if model.variables[v].kind != "cost"]
    cost = added([*(each.cost for each in bought), *running]) + model.network.junction_cost
    total = sketch.column(cost if has_cost else constant(0.0), is_own=True)
    sketch.box.moved = list(range(len(sketch.box.low)))
    return Formulation(
        model,
        sketch.box,
        list(sketch.rows),
        sketch.terms,
        total,
        cost,
        states.values,
        [each.columns for each in bought],
        sketch.defined,
        [each.name for each in bought if not each.is_true],
        any(len(band.pieces) > 1 for bands in states.bands.values() for band in bands),
        sketch.is_empty,
    )


def _sure(model: Model, variable: int, ends: Interval, limits: list[Limit]) -> Interval:
    """A duty that the balances alone hold barely above zero is one that the final check takes for none."""
    low, high = sorted(ends)
    if model.variables[variable].kind == "duty" and 0 < low < 1e-6 * model.scales[variable]:
        low = max((limit.bound for limit in limits if limit.sign >= 0), default=0.0)
    return low, high


class _Bought(NamedTuple):
    name: str
    cost: Affine
    columns: set[int]
    is_true: bool


def _add_exchanger(
    states: States, units: list[Unit], limits_on: dict[int, list[Limit]], tied: set[int], has_cost: bool
) -> _Bought:
    """`units` has the exchanger in each operating case."""
    model, sketch, data = states.model, states.sketch, units[0].data
    sketch.touched = columns = set[int]()
    is_paid = has_cost and is_priced(data.law)
    is_stepped = is_paid and len(units) > 1 and model.network.source.sheet.sizing == "stepped"
    sized = [add_zones(states, unit, _demands(states, unit, limits_on, tied, is_paid, is_stepped)) for unit in units]
    cost, is_true, is_whole = constant(0.0), all(is_true for _, is_true in sized), True
    if is_paid:
        areas = [states[unit.area] for unit in units]
        cost, is_whole = purchase(sketch, data, areas, [zones for zones, _ in sized], is_true, is_stepped)
    return _Bought(data.name, cost, columns, is_true and is_whole)


def _loosened(model: Model, limit: Limit) -> Limit:
    """A design is valid if it keeps a limit to within a tolerance, so the relaxation must allow that much too."""
    if limit.kind == "physical" or not limit.sign or (limit.sign > 0 and limit.bound == 0):
        return limit
    bound = limit.bound - limit.sign * TOLERANCE * model.scales[limit.variable]
    return replace(limit, bound=max(bound, limit.bound / 2) if limit.bound > 0 else bound)


def _by_exchanger(model: Model) -> list[list[Unit]]:
    units = defaultdict(list)
    for unit in model.units.values():
        units[unit.data.name].append(unit)
    return list(units.values())


def _demands(
    states: States, unit: Unit, limits_on: dict[int, list[Limit]], tied: set[int], is_paid: bool, is_stepped: bool
) -> Demands:
    approach = min(max((x.bound for x in limits_on[gap]), default=0.0) for gap in unit.gaps if gap != unit.margin)
    has_least = isinstance(unit.physics, ShellAndTube) and bool(limits_on[unit.gaps[-1]])
    min_ft = unit.physics.min_ft * (1 - 1e-6) if isinstance(unit.physics, ShellAndTube) and has_least else 0.0
    is_exact = not unit.is_shut and (unit.area in tied or any(x.sign >= 0 for x in limits_on[unit.area]))
    is_sized = not unit.is_shut and (is_paid or is_exact or bool(limits_on[unit.area]))
    is_needed = not unit.is_shut and states.ranges[unit.area][0] > 0
    may_idle = not is_needed and states.ranges[unit.duty][0] <= 1e-5 * states.model.scales[unit.duty]
    return Demands(approach, min_ft, may_idle, is_sized, is_exact or (is_sized and is_stepped))


def _add_limits(states: States, limits: list[Limit]) -> set[int]:
    """The limits that lapse, the fractions and the constraints. Returns the variables that those last tie."""
    model, sketch = states.model, states.sketch
    for limit in limits:
        if limit.guard in model.switches and limit.guard is not None and model.variables[limit.variable].kind != "gap":
            guard, state = states[limit.guard], states[limit.variable]
            if limit.variable in states.fills:
                weighted = (
                    added(states.carried(limit.guard, limit.variable)) + guard * states.origins[limit.variable][0]
                )
            else:
                weighted = guard * state.constant
            excess = weighted - guard * limit.bound
            size = model.scales[limit.guard] * model.scales[limit.variable]
            sketch.require(excess, 0.0 if limit.sign >= 0 else -inf, 0.0 if limit.sign <= 0 else inf, size)
    tied: set[int] = set()
    for equation in _ties(model, {limit.variable for limit in limits}):
        tied.update(equation.variables)
        parts = [states[variable] * weight for variable, weight in equation.linear]
        for product in equation.products:
            flows, shares = (added(states[v] * w for v, w in terms) for terms in (product.flows, product.states))
            parts.append(sketch.product(flows, shares))
        sketch.require(added(parts), 0.0, 0.0, equation.scale)
    for variable in sorted(tied):
        if model.variables[variable].kind == "temperature":
            [enthalpy] = next(
                e for n in model.uses[variable] if (e := model.equations[n]).defines == variable
            ).variables[1:]
            line, above, below = states.temperature(enthalpy)
            sketch.require(states[variable] - line, -below, above, model.scales[variable])
    return tied


def _ties(model: Model, limited: set[int]) -> Iterator[Balance]:
    """The equations of the fractions, and of the sums on which a limit rests."""
    needed = set(limited)
    for equation in reversed(model.equations):
        if not isinstance(equation, Balance):
            continue
        kinds = {model.variables[variable].kind for variable in equation.variables}
        if equation.defines is None:
            if "fraction" in kinds:
                yield equation
        elif model.variables[equation.defines].kind == "sum" and equation.defines in needed:
            needed.update(equation.variables)
            yield equation
