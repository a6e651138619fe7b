"""Recomputing a design from its duties, flows and inlets alone, before anything is reported."""

from dataclasses import dataclass, replace
from math import inf, isfinite

import numpy as np

from eros.equations.draft import AGREEMENT
from eros.equations.model import ZERO, Limit, Model, Unit
from eros.equations.problem import FEASIBLE
from eros.equations.relations import Point
from eros.physics.exchanger import Ports, Zone
from eros.physics.shells import ShellAndTube

TOLERANCE = 1e-7  # of a variable's scale
_ROUNDING = 1e-12  # of a flow's scale
_FT_TOLERANCE = 1e-4  # a second guard, for where a gap is so small that the margin's tolerance hides a low Ft


@dataclass(frozen=True)
class Sizing:
    """An idle exchanger has no zones and no approach. Where temperatures cross, the area is infinite.

    Only a shell-and-tube exchanger has `shells` and an `ft`, which is 0 where they cannot reach the duty.
    """

    zones: list[Zone]
    area: float
    approach: float | None
    cost: float
    shells: int | None = None
    ft: float | None = None


@dataclass(frozen=True)
class Verified:
    """`is_consistent` says that every balance closes; `broken` are the limits that the design does not keep."""

    point: Point
    sizings: dict[str, Sizing]
    capital: float
    operating: float
    is_consistent: bool
    broken: list[Limit]

    @property
    def cost(self) -> float:
        return self.capital + self.operating

    @property
    def is_valid(self) -> bool:
        return self.is_consistent and not self.broken and isfinite(self.cost)


def verify(model: Model, solved: Point) -> Verified:
    """Duties and flows that are all but zero become zero, unless a stream is such a trickle that those flows count."""
    point, trickles = list(solved), {}
    for number, variable in enumerate(model.variables):
        may_vanish = number in model.switches if variable.kind == "duty" else variable.kind == "flow"
        if may_vanish and number not in model.inputs and abs(point[number]) <= FEASIBLE * variable.scale:
            if variable.kind == "flow" and point[number] > _ROUNDING * variable.scale:
                trickles[number] = point[number]
            point[number] = 0.0
    design = _recomputed(model, list(point))
    if trickles and not design.is_valid:
        kept = _recomputed(model, [trickles.get(number, value) for number, value in enumerate(point)])
        return kept if kept.is_valid else design
    return design


def _recomputed(model: Model, point: Point) -> Verified:
    scales = model.scales
    has_outlets = all([_replay(model, stream, point) for stream in model.segments])  # noqa: C419

    sizings = {name: _size(unit, point) for name, unit in model.units.items()}
    exact = {
        v: value
        for name, unit in model.units.items()
        for v, value in ((unit.area, sizings[name].area), (unit.cost, sizings[name].cost))
    }
    is_consistent = has_outlets
    for equation in model.equations:
        if equation.defines is None:
            is_consistent = is_consistent and abs(equation.residual(point)) <= TOLERANCE * equation.scale
        else:
            point[equation.defines] = (
                exact[equation.defines] if equation.defines in exact else equation.solver(equation.defines)(point)
            )

    def is_broken(limit: Limit, tolerance: float) -> bool:
        if limit.guard is not None and point[limit.guard] == 0:
            return False
        return limit.kind != "search" and not limit.slack(point) >= -tolerance * scales[limit.variable]

    broken = [limit for limit in model.limits if is_broken(limit, TOLERANCE)]
    broken += [spec for spec in model.repeats if is_broken(spec, AGREEMENT)]
    for name, unit in model.units.items():
        if sizings[name].area == inf and not any(limit.variable in unit.gaps for limit in broken):
            broken.append(model.limits_on[min(unit.gaps, key=point.__getitem__)][0])
        if unit.margin is not None and _misses_min_ft(unit, sizings[name]):
            broken += [limit for limit in model.limits_on[unit.margin] if limit not in broken]
    junctions = model.network.junction_cost
    operating = sum(price * point[v] for v, price in model.prices.items() if model.variables[v].kind != "cost")
    return Verified(
        point, sizings, junctions + sum(sizing.cost for sizing in sizings.values()), operating, is_consistent, broken
    )


def _misses_min_ft(unit: Unit, sizing: Sizing) -> bool:
    least = unit.physics.min_ft if isinstance(unit.physics, ShellAndTube) else 0.0
    return sizing.ft is not None and sizing.ft < least - _FT_TOLERANCE


def _replay(model: Model, stream: str, point: Point) -> bool:
    """Find a stream's enthalpies anew, unit by unit. False if heat is put where nothing flows."""
    segments = model.segments[stream]
    gains = {}
    for stop in {link.target for link in segments}:
        if unit := model.units.get(stop.partition(".")[0]):
            is_hot = unit.data.hot.owner.name == stream and unit.data.hot.stop == stop
            gains[stop] = -point[unit.duty] if is_hot else point[unit.duty]
    leaving = {
        link.source: segment.enthalpy
        for link, segment in segments.items()
        if link.source not in model.network.splitters
    }
    row = {enthalpy: number for number, enthalpy in enumerate(leaving.values())}
    feeds: dict[str, list[tuple[float, int]]] = {stop: [] for stop in leaving}
    for link, segment in segments.items():
        feeds.get(link.target, []).append((point[segment.flow], row[segment.enthalpy]))
    matrix, known, is_sound = np.eye(len(row)), np.zeros(len(row)), True
    for stop, enthalpy in leaving.items():
        flow = sum(flow for flow, _ in feeds[stop])
        if flow:
            known[row[enthalpy]] = gains.get(stop, 0.0) / flow
            for part, source in feeds[stop]:
                matrix[row[enthalpy], source] -= part / flow
        elif stop in gains:
            matrix[row[enthalpy], feeds[stop][0][1]] -= 1
            is_sound = (
                is_sound
                and abs(gains[stop]) <= ZERO * model.scales[enthalpy] * model.scales[next(iter(segments.values())).flow]
            )
        else:
            known[row[enthalpy]] = point[leaving["in"]]
    try:
        states = np.linalg.solve(matrix, known)
    except np.linalg.LinAlgError:  # a loop that circulates with no feed has no state of its own
        return False
    for enthalpy, number in list(row.items())[1:]:
        point[enthalpy] = float(states[number])
    return is_sound


def ports_of(unit: Unit, point: Point) -> Ports:
    return point[unit.hot.inlet], point[unit.hot.outlet], point[unit.cold.inlet], point[unit.cold.outlet]


def ft_at(unit: Unit, physics: ShellAndTube, point: Point) -> float:
    ports = ports_of(unit, point)
    return physics.rated_ft(point[unit.duty], point[unit.area], ports) if unit.is_rated else physics.ft(ports)


def _size(unit: Unit, point: Point) -> Sizing:
    duty, law, existing = point[unit.duty], unit.data.law, unit.data.existing_area
    physics, ports, zones, shells, ft = unit.physics, ports_of(unit, point), [], None, None
    if not isinstance(physics, ShellAndTube):
        zones = physics.zones(duty, ports) if duty > 0 else []
    elif duty > 0:
        shells, ft = physics.count(ports), ft_at(unit, physics, point)
        zones = physics.zones(duty, ports, ft)
    else:
        shells = unit.data.shells
    approach = physics.approach(ports) if duty else None
    area = sum(zone.area for zone in zones)
    if unit.is_rated:
        area = point[unit.area]
        if zones and approach is not None and approach > -1e-6:
            zones, approach = _filled(zones, area), max(approach, 0.0)
    if area == inf:
        return Sizing(zones, area, approach, inf, shells, ft)
    pieces = [zone.area for zone in zones] if law.per_zone and not existing and zones else [area - existing]
    cost = law.charge + sum(map(law.of_area, pieces)) if area > unit.data.free_area else 0.0
    return Sizing(zones, area, approach, cost, shells, ft)


def _filled(zones: list[Zone], area: float) -> list[Zone]:
    """A gap that has closed to rounding error says nothing of area, so the tightest zone takes what is left."""
    tightest = min(zones, key=lambda zone: zone.log_mean)
    left = area - sum(zone.area for zone in zones if zone is not tightest)
    if left > 0:
        return [
            replace(zone, area=left, log_mean=zone.duty / (zone.u * left)) if zone is tightest else zone
            for zone in zones
        ]
    load = sum(zone.duty / zone.u for zone in zones)
    return [replace(zone, area=area * zone.duty / zone.u / load, log_mean=load / area) for zone in zones]
