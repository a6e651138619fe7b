"""An exchanger's approaches, area and cost."""

from dataclasses import replace
from functools import partial

from eros.equations.arrangements import add_shells, ends, physics_of
from eros.equations.draft import Draft
from eros.equations.model import Limit, Port, Switch, Unit, Variable
from eros.equations.relations import Balance, Function, form
from eros.flowsheet.network import SIDES, Exchanger, Utility
from eros.flowsheet.units import quantity
from eros.physics.cost import CostLaw
from eros.physics.exchanger import straight_area
from eros.physics.rating import Rating
from eros.physics.shells import ShellAndTube

SMALLEST_GAP = 1e-4  # degrees that a design keeps where the user allows no approach, or its area would be infinite
SMALLEST_FLOW = 1e-6  # of the feed, through an exchanger in service
SMALL_AREA = 1e-6  # of a typical area; below it the search rounds the cost law off


def add_exchanger(draft: Draft, data: Exchanger, duty: int, hot: Port, cold: Port) -> Unit:
    name, units = data.name, draft.network.units
    floor = max(data.min_approach, SMALLEST_GAP) / 2
    physics = physics_of(draft, data, floor)
    area_spec, duty_spec = data.specs.get("area"), data.specs.get("duty")
    is_rated = bool(area_spec and area_spec.fixed and area_spec.low > 0)

    typical = draft.variables[duty].scale * physics.resistance(0, 0) / (draft.temperature_span / 5)
    stated = [
        area for area in (data.existing_area, *(area_spec.typed if area_spec else ())) if 0 < area < 100 * typical
    ]
    area = draft.add(Variable(f"{name}.area", "area", min(stated, default=typical), units.area))
    cost = draft.add(Variable(f"{name}.cost", "cost", data.law.of_area(typical) or 1.0, ""))
    draft.specify(duty, duty_spec)
    if area_spec and area_spec.high == 0:
        draft.specify(duty, area_spec)
    else:
        draft.specify(area, area_spec)
    phrase = f"{name}.duty, which cannot be negative"
    if not duty_spec or duty_spec.low <= 0:
        draft.limits.append(Limit(duty, 0.0, 1, "physical", f"{name}.duty.min", phrase, data.place))
    for side, port in zip(SIDES, (hot, cold)):
        _add_side(draft, data, side, port, duty)

    is_shut = is_rated and not draft.shut.isdisjoint((hot.flow, cold.flow))
    unit = Unit(data, physics, hot, cold, duty, area, cost, (), is_rated, is_shut)
    unit = replace(unit, gaps=_add_gaps(draft, unit))
    _add_area(draft, unit)
    _add_cost(draft, unit, SMALL_AREA * typical)
    _add_switches(draft, unit, all(spec is None or spec.low <= 0 for spec in (duty_spec, area_spec)))
    if is_shut:
        draft.limits = [limit for limit in draft.limits if limit.guard != duty]
    return unit


def _add_side(draft: Draft, data: Exchanger, side: str, port: Port, duty: int) -> None:
    owner, path = getattr(data, side).owner, f"{data.name}.{side}"
    flow_spec = data.specs.get(f"{side}_flow")
    for enthalpy, key in ((port.inlet, "in"), (port.outlet, "out")):
        draft.paths[f"{path}_{key}"] = enthalpy
        if port.flow is None:
            draft.specify(enthalpy, data.specs.get(f"{side}_{key}"), duty)
        else:
            draft.specify_state(enthalpy, data.specs.get(f"{side}_{key}"), port.flow)
    if port.flow is not None:
        draft.paths[f"{path}_flow"] = port.flow
        draft.specify(port.flow, flow_spec)
        if port.flow not in draft.always_flowing:
            least = SMALLEST_FLOW * draft.variables[port.flow].scale
            phrase = f"the need for some flow on the {side} side of {data.name}"
            draft.limits.append(Limit(port.flow, least, 1, "search", f"{path}_flow", phrase, data.place, duty))
    elif isinstance(owner, Utility):
        draft.prices[duty] = owner.price
        if owner.heat:
            scale = draft.variables[duty].scale
            flow = draft.add(Variable(f"{path}_flow", "sum", scale / owner.heat, draft.network.units.flow))
            terms = ((flow, owner.heat), (duty, -1.0))
            draft.equations.append(Balance(f"flow of {owner.name} through {data.name}", scale, terms, defines=flow))
            draft.specify(flow, flow_spec)


def _add_gaps(draft: Draft, unit: Unit) -> tuple[int, ...]:
    """The approach is held at both ends, and at each knot where it could be smaller than at both."""
    data, hot, cold, span = unit.data, unit.hot, unit.cold, draft.temperature_span
    degrees = draft.network.units.difference

    def add(key: str, where: str, per_flow: int | None) -> int:
        name = f"{data.name}.approach.{key}"
        gap = draft.add(Variable(name, "gap", span, degrees, per_flow=None if unit.is_shut else per_flow))
        phrase = f"the {quantity(data.min_approach, degrees)} approach of {data.name} at {where}"
        draft.limits.append(Limit(gap, data.min_approach, 1, "approach", name, phrase, data.approach_place, unit.duty))
        if data.min_approach < SMALLEST_GAP and not unit.is_rated:
            draft.limits.append(Limit(gap, SMALLEST_GAP, 1, "search", name, phrase, data.approach_place, unit.duty))
        return gap

    gaps = []
    for end, warm, cool, flow in ends(draft, unit.physics, hot, cold):
        gaps.append(add(f"{end}_end", f"its {end} end", flow))
        terms = form((gaps[-1], 1.0), *((v, -w) for v, w in draft.temperature(warm)), *draft.temperature(cool))
        draft.equations.append(Balance(f"gap at the {end} end of {data.name}", span, terms, defines=gaps[-1]))
    for on_hot_side, knot in unit.physics.pinch_knots():
        owner = (data.hot if on_hot_side else data.cold).owner
        point = owner.curve.knot_name(knot)
        key = f"{'hot' if on_hot_side else 'cold'}_{point.replace(' ', '_')}"
        gaps.append(add(key, f"{owner.curve.knot_words(knot)} of {owner.name}", None))
        function = partial(unit.physics.knot_gap, on_hot_side, knot)
        label = f"gap in {data.name} at the {point} of {owner.name}"
        draft.equations.append(Function(label, span, gaps[-1], unit.ports, function, gaps[-1], unit.duty))
    if isinstance(unit.physics, ShellAndTube):
        gaps.append(add_shells(draft, unit, unit.physics, SMALLEST_GAP))
    return tuple(gaps)


def _add_area(draft: Draft, unit: Unit) -> None:
    """A fixed area gives the duty, which stays well behaved as a gap closes; otherwise the duty gives the area."""
    physics, name, scale = unit.physics, unit.data.name, draft.variables[unit.area].scale
    if unit.is_rated:
        rating = Rating(physics, unit.hot.flow is None, unit.cold.flow is None)
        sides = [
            v for port in (unit.hot, unit.cold) for v in (port.inlet, port.outlet if port.flow is None else port.flow)
        ]
        scale = draft.variables[unit.duty].scale
        draft.equations.append(Function(f"rating of {name}", scale, unit.duty, (unit.area, *sides), rating.duty))
    elif physics.hot.knots or physics.cold.knots or isinstance(physics, ShellAndTube):
        arguments = (unit.duty, *unit.ports)
        draft.equations.append(
            Function(f"area of {name}", scale, unit.area, arguments, physics.area, unit.area, unit.duty)
        )
    else:
        sizing = partial(straight_area, physics.resistance(0, 0), physics.floor)
        draft.equations.append(
            Function(f"area of {name}", scale, unit.area, (unit.duty, *unit.gaps), sizing, unit.area, unit.duty)
        )


def _cost_of_extra(law: CostLaw, small: float, existing: float, area: float) -> tuple[float, float]:
    return law.rounded(area - existing, small)


def _add_cost(draft: Draft, unit: Unit, small: float) -> None:
    law, existing = unit.data.law, unit.data.existing_area
    arguments, guard = (unit.area,), unit.area if existing else unit.duty
    name, scale = f"cost of {unit.data.name}", draft.variables[unit.cost].scale
    if law.per_zone and not existing and (unit.physics.hot.knots or unit.physics.cold.knots):
        by_zone = partial(unit.physics.area, price=partial(_cost_of_extra, law, small, 0.0))
        draft.equations.append(Function(name, scale, unit.cost, (unit.duty, *unit.ports), by_zone, unit.cost, guard))
    else:
        whole = partial(_cost_of_extra, law, small, existing)
        draft.equations.append(Function(name, scale, unit.cost, arguments, whole, unit.cost, guard))
    draft.prices[unit.cost] = 1.0


def _add_switches(draft: Draft, unit: Unit, may_idle: bool) -> None:
    charge, existing = unit.data.law.charge, unit.data.existing_area
    has_threshold = existing > 0 and not unit.is_rated
    if has_threshold:
        draft.switches[unit.area] = Switch(existing, charge, is_size=True)
    if may_idle:
        draft.switches[unit.duty] = Switch(0.0, 0.0, (unit.area,)) if has_threshold else Switch(0.0, charge)
    elif not has_threshold and (not existing or draft.start[unit.area] > unit.data.free_area):
        draft.constant_cost += charge
