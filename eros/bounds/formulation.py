"""A model as columns, linear rows and nonlinear terms that every valid design satisfies, with a cost no higher."""

from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import NamedTuple

from eros.bounds.box import Box
from eros.bounds.limits import add_limits, loosened, sure_range
from eros.bounds.nodes import Relaxer
from eros.bounds.purchases import purchase
from eros.bounds.recovery import most_recovery
from eros.bounds.sketch import Affine, Row, added, constant
from eros.bounds.streams import States, add_stream
from eros.bounds.terms import Term
from eros.bounds.zones import Demands, add_zones
from eros.equations.model import Limit, Model, Unit
from eros.equations.relations import Point
from eros.physics.shells import ShellAndTube
from eros.solve.program import Interval
from eros.solve.ranges import valid_ranges

FIRST_BANDS = 6  # for each curve; the zones of an exchanger grow with the square of it


@dataclass(frozen=True)
class Formulation:
    """`total` is the column of the yearly cost, and `values` has the model's variables that have a part in it.

    `subsystems` are the columns of each exchanger, over all cases, and `defined` has those that stand for a sum.
    `inexact` names the exchangers whose cost or area stays too low in any box, however small; where it `is_coarse`,
    more bands would help. Where it `is_empty`, the ranges alone show that there is no design.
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
        inlets = {feed.enthalpy for feed in model.feeds.values()}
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
    kept = [loosened(model, x) for x in (model.limits if limits is None else limits) if x.kind != "search"]
    limits_on = defaultdict(list)
    for limit in kept:
        limits_on[limit.variable].append(limit)
    ranges = valid_ranges(model, kept, given or {})
    states = States(model, [sure_range(model, v, ends, limits_on[v]) for v, ends in enumerate(ranges)])
    sketch, bought = states.sketch, list[_Bought]()
    sketch.is_empty = any(low > high for low, high in ranges)
    if not sketch.is_empty:
        for stream in model.segments:
            add_stream(states, stream, most_bands)
        tied = add_limits(states, kept)
        bought = [_add_exchanger(states, units, limits_on, tied, has_cost) for units in _by_exchanger(model)]
        sketch.touched = set()  # what follows belongs to no exchanger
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
    is_paid = has_cost and data.law.is_priced
    is_stepped = is_paid and len(units) > 1 and model.network.source.sheet.sizing == "stepped"
    sized = [add_zones(states, unit, _demands(states, unit, limits_on, tied, is_paid, is_stepped)) for unit in units]
    cost, is_true, is_whole = constant(0.0), all(is_true for _, is_true in sized), True
    if is_paid:
        areas = [states[unit.area] for unit in units]
        cost, is_whole = purchase(sketch, data, areas, [zones for zones, _ in sized], is_true, is_stepped)
    return _Bought(data.name, cost, columns, is_true and is_whole)


def _by_exchanger(model: Model) -> list[list[Unit]]:
    units = defaultdict(list)
    for unit in model.units.values():
        units[unit.data.name].append(unit)
    return list(units.values())


def _demands(
    states: States, unit: Unit, limits_on: dict[int, list[Limit]], tied: set[int], is_paid: bool, is_stepped: bool
) -> Demands:
    """`tied` are the variables that a constraint speaks of."""
    approach = min(max((x.bound for x in limits_on[gap]), default=0.0) for gap in unit.gaps if gap != unit.margin)
    min_ft = 0.0
    if isinstance(unit.physics, ShellAndTube) and limits_on[unit.gaps[-1]]:
        min_ft = unit.physics.min_ft * (1 - 1e-6)
    if unit.is_shut:  # its fixed area says nothing of its duty
        return Demands(approach, min_ft, may_idle=True, is_sized=False, is_exact=False)
    is_pushed_up = unit.area in tied or any(limit.sign >= 0 for limit in limits_on[unit.area])
    is_sized = is_paid or is_pushed_up or bool(limits_on[unit.area])
    must_work = states.ranges[unit.area][0] > 0 or states.ranges[unit.duty][0] > 1e-5 * states.model.scales[unit.duty]
    return Demands(approach, min_ft, not must_work, is_sized, is_exact=is_pushed_up or (is_sized and is_stepped))
