"""The yearly cost as rows of a program: the true cost laws, with the fixed charges of what a regime buys."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from eros.equations.model import Model, Unit
from eros.equations.relations import Point
from eros.flowsheet.units import quantity
from eros.physics.cost import CostLaw
from eros.physics.shells import ShellAndTube
from eros.studies.sensitivity.program import STEP, Row, Sloped
from eros.studies.sensitivity.regime import OWNED, Regime, equipment, is_stepped, parts_of, starts_gently
from eros.studies.sensitivity.rows import Meaning, Meant, linear_row

Sizes = list[
    tuple[float, list[int]]
]  # for each area to buy that is a decision: its least, and those that it must cover


def purchases(model: Model, regime: Regime, point: Point, sizes: Sizes) -> Iterator[Meant]:
    """It adds to `sizes`. Which rows there are depends on the regime alone, so a changed model has the same."""
    for variable, price in _prices(model):
        yield linear_row("cost", f"{model.variables[variable].name} price", ((variable, price),), 0.0), None
    network = model.network
    for name, junction in (network.splitters | network.mixers).items():
        yield linear_row("cost", f"{name}.cost", (), junction.cost), None
    for name, units in equipment(model).items():
        working = [unit for unit in units if unit.is_rated or unit.duty not in regime.idle]
        if working:
            yield from _exchanger(model, regime, point, working, regime.steps[name], sizes)


def _prices(model: Model) -> Iterator[tuple[int, float]]:
    """Also those that are zero, since an input may raise them."""
    for _, weight, own, offset in parts_of(model):
        feeds = (next(iter(segments.values())).flow for segments in own.segments.values())
        duties = (unit.duty for unit in own.units.values() if None in (unit.hot.flow, unit.cold.flow))
        yield from ((variable + offset, weight * own.prices.get(variable, 0.0)) for variable in (*feeds, *duties))


def _priced(law: CostLaw, area: float) -> tuple[float, float]:
    """The law and its slope. Below zero, where a difference may take it, it is flat or straight."""
    if area + law.offset > 0:
        slope = law.factor * law.coefficient * law.exponent * (area + law.offset) ** (law.exponent - 1)
        return law.of_area(area), slope
    slope = law.factor * law.coefficient * (law.exponent == 1)
    return slope * area, slope


def _piece(law: CostLaw, existing: float, area: float, *below: float) -> tuple[float, ...]:
    cost, slope = _priced(law, area - (below[0] if below else existing))
    return law.charge + cost, slope, *(-slope for _ in below)


def _by_zone(law: CostLaw, area: Sloped, *arguments: float) -> tuple[float, ...]:
    cost, *slopes = area(*arguments, price=partial(_priced, law))
    return law.charge + cost, *slopes


def _exchanger(
    model: Model, regime: Regime, point: Point, units: list[Unit], steps: list[list[int]], sizes: Sizes
) -> Iterator[Meant]:
    unit, areas = units[0], [unit.area for unit in units]
    name, law, existing, scale = unit.data.name, unit.data.law, unit.data.existing_area, model.scales[unit.area]
    stated = regime.stated[name]
    has_slope, is_gentle = bool(stated.law.of_area(1.0)), starts_gently(stated.law)

    def within(area: int, sign: int = -1) -> Meant:
        own = model.variables[area].name.removesuffix(".area") if area < len(model.variables) else name
        phrase = f"the existing {quantity(existing, model.network.units.area)} of {own}"
        events = f"{own} needs just its existing area", f"{own} needs {'more' if sign > 0 else 'less'} than it has"
        row = linear_row("limit", f"{name}.existing_area", ((area, sign),), -sign * existing, scale)
        is_passable = sign < 0  # more can be bought
        return row, Meaning(f"{own}.existing_area", phrase, *events, is_passable=is_passable)

    def covers(larger: int, smaller: int, is_tied: bool = False) -> Meant:
        own = model.variables[smaller].name
        events = f"{own} reaches another scenario's", f"{own} falls below another scenario's"
        row = linear_row("equality" if is_tied else "limit", f"{name}.size", ((larger, 1.0), (smaller, -1.0)), 0, scale)
        return row, Meaning(own, f"the size that is bought for {own}", *events)

    def size() -> int:
        sizes.append((existing, areas))
        return len(model.variables) + len(sizes) - 1

    def cost(top: int, at: float, *below: int) -> Meant:
        step = min(STEP, 1e-3 * max(at + law.offset, 0.0) / scale) if has_slope else 0.0
        return Row("cost", f"{name}.cost", (top, *below), partial(_piece, law, existing), step=step), None

    if (order := regime.orders.get(name)) is not None:
        first = order.index(OWNED) + 1 if OWNED in order else 0
        yield from map(within, order[: max(first - 1, 0)])
        for top, lower in zip(order[first:], [None, *order[first:]]):
            yield cost(top, point[top] - existing) if lower is None else cost(top, point[top] - point[lower], lower)
            yield from [covers(top, lower)] if lower is not None else [within(top, 1)] * bool(first)
    elif not steps and not is_gentle:
        yield from map(within, areas)
    elif not steps:
        # Nothing is bought, and only the slope at no area counts. The exponent must not move that to infinity.
        slope = _priced(replace(law, exponent=stated.law.exponent), 0.0)[1]
        top = size() if has_slope and (stated.existing_area or len(areas) > 1) else areas[0]
        yield linear_row("cost", f"{name}.cost", ((top, slope * has_slope),), -slope * has_slope * existing), None
        yield from (covers(top, area) for area in areas if top not in areas)
        yield from [within(top, 1)] if top not in areas and stated.existing_area else []
    elif is_stepped(model, stated.law):
        yield from (within(area) for area in areas if not any(area in step for step in steps))
        for (top, *tied), below in zip(steps, [None, *(step[0] for step in steps)]):
            yield cost(top, point[top] - existing) if below is None else cost(top, point[top] - point[below], below)
            yield from [covers(top, below)] if below is not None else [within(top, 1)] * bool(stated.existing_area)
            yield from (covers(top, area, is_tied=True) for area in tied)
    elif law.per_zone and not stated.existing_area and len(model.parts) < 2 and _has_zones(unit):
        physics, shells = unit.physics, regime.shells.get(unit.duty)
        physics = physics.with_shells(shells) if shells and isinstance(physics, ShellAndTube) else physics
        yield Row("cost", f"{name}.cost", (unit.duty, *unit.ports), partial(_by_zone, law, physics.area)), None
    else:
        largest = steps[0][0]
        top = size() if has_slope and len(areas) > 1 else largest
        yield cost(top, point[largest] - existing)
        yield from (covers(top, area) for area in areas if top not in areas)
        yield from [within(top, 1)] if stated.existing_area and (has_slope or stated.law.charge) else []


def _has_zones(unit: Unit) -> bool:
    return bool(unit.physics.hot.knots or unit.physics.cold.knots)
