"""An exchanger as zones: one straight exchanger for each pair of bands that can meet in it.

A zone without duty has no approach to keep. Its gaps are then lifted to the approach, which costs it nothing.
"""

from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple

from eros.bounds.bands import Band
from eros.bounds.means import Conductance, LogMean, ShellMean
from eros.bounds.sketch import Affine, Sketch, added, constant
from eros.bounds.streams import States
from eros.bounds.terms import Quotient
from eros.equations.model import Port, Unit
from eros.physics.parallel import Parallel
from eros.physics.shells import ShellAndTube

Pair = tuple[int, int]  # a hot band and a cold one


class Zone(NamedTuple):
    """Its area is resistance × duty / mean."""

    area: Affine
    duty: Affine
    mean: Affine
    resistance: float


@dataclass(frozen=True)
class Demands:
    """What the limits ask of an exchanger. One that `is_sized` has an area that is paid for or limited.

    Where that `is_exact`, something pushes it up, so it must be bounded from above too.
    """

    approach: float
    min_ft: float
    may_idle: bool
    is_sized: bool
    is_exact: bool


class _Side(NamedTuple):
    """For each band: the temperature at which the side enters it, at best, its change of enthalpy and its heat.

    A utility's flow is its duty, and its enthalpy changes by 1.
    """

    flow: Affine
    bands: list[Band]
    entries: list[Affine]
    changes: list[Affine]
    heats: list[Affine]
    is_utility: bool
    enthalpy_size: float
    heat_size: float


def _side(states: States, unit: Unit, port: Port, sign: float) -> _Side:
    """`sign` is 1 for the hot side."""
    duty = states[unit.duty]
    if port.flow is None:
        entry = states[port.inlet]
        glide = Band(0.0, 1.0, abs(entry.constant - states[port.outlet].constant), 0.0, 0.0, 0.0, range(1))
        return _Side(duty, [glide], [entry], [constant(1.0)], [duty], True, 1.0, states.model.scales[unit.duty])
    bands, fills = states.bands[port.inlet], states.fills[port.inlet]
    entries = [
        (fill + origin) * band.slope + band.intercept + (band.above if sign > 0 else -band.below)
        for band, origin, fill in zip(bands, states.origins[port.inlet], fills)
    ]
    changes = [(before - after) * sign for before, after in zip(fills, states.fills[port.outlet])]
    carried = zip(states.carried(port.flow, port.inlet), states.carried(port.flow, port.outlet))
    heats, size = [(before - after) * sign for before, after in carried], states.model.scales[port.inlet]
    return _Side(states[port.flow], bands, entries, changes, heats, False, size, size * states.model.scales[port.flow])


def add_zones(states: States, unit: Unit, demands: Demands) -> tuple[list[Zone], bool]:
    """The zones of an exchanger that is sized, and whether their areas are its true ones, and not merely no larger."""
    sketch, duty, physics = states.sketch, states[unit.duty], unit.physics
    hot, cold = _side(states, unit, unit.hot, 1.0), _side(states, unit, unit.cold, -1.0)
    pairs = [
        (i, j)
        for i, (warm, drop) in enumerate(zip(hot.entries, hot.changes))
        for j, (cool, rise) in enumerate(zip(cold.entries, cold.changes))
        if min(sketch.range_of(value)[1] for value in (duty, drop, rise)) > 0
        and sketch.range_of(warm - cool)[1] >= demands.approach
    ]
    size = states.model.scales[unit.duty]
    duties = {pair: duty if len(pairs) == 1 else sketch.new((0.0, sketch.range_of(duty)[1]), size) for pair in pairs}
    sketch.require(added(duties.values()) - duty, 0.0, 0.0, size)
    drops, rises = (_changes(sketch, side, duties, end) for end, side in enumerate((hot, cold)))
    along = 1 if isinstance(physics, Parallel) else -1
    is_true = all(len(band.pieces) == 1 for band in (*hot.bands, *cold.bands))
    has_shells = isinstance(physics, ShellAndTube)
    zones = []
    for i, j in pairs:
        # The hot side runs down its bands, and meets the cold ones downwards too, unless the two run the same way.
        sketch.exclude(duties[i, j], added(q for (k, m), q in duties.items() if k > i and (m - j) * along > 0))
        given = added(drop for (k, m), drop in drops.items() if k == i and (j - m) * along > 0)
        taken = added(rise for (k, m), rise in rises.items() if m == j and (k - i) * along > 0)
        between = hot.entries[i] - given - cold.entries[j] - taken
        may_idle = demands.may_idle or len(pairs) > 1
        changes = drops[i, j], rises[i, j]
        between, gaps = _gaps(states, unit, demands, duties[i, j], between, changes, may_idle)
        is_alone = len(pairs) == 1 and is_true
        if demands.is_sized or (has_shells and is_alone):
            is_exact = demands.is_exact and is_true
            if isinstance(physics, ShellAndTube) and is_alone:
                mean = _shell_mean(states, unit, physics, demands, between, changes, gaps)[0]
            else:
                mean = _log_mean(states, unit, gaps, is_exact)
        if demands.is_sized:
            resistance = min(physics.resistance(k, m) for k in hot.bands[i].pieces for m in cold.bands[j].pieces)
            is_whole = is_alone and not unit.is_shut
            area = states[unit.area] if is_whole else sketch.new((0.0, inf), states.model.scales[unit.area])
            zones.append(Zone(area, duties[i, j], mean, resistance))
            sketch.relate(partial(Quotient, weight=resistance, is_exact=is_exact), duties[i, j], area, mean)
            _add_conductance(states, unit, zones[-1], between, (hot, cold), (i, j))
    ft = None
    if isinstance(physics, ShellAndTube) and len(pairs) > 1 and is_true:
        ft = _overall_ft(states, unit, physics, demands)
    is_true = is_true and (len(pairs) <= 1 or not has_shells)
    if demands.is_sized and not unit.is_shut:
        area, needed = states[unit.area], added(zone.area for zone in zones)
        if ft is not None:
            sketch.relate(Quotient, needed, area, ft)
        sketch.require(area - needed, 0.0, 0.0 if is_true else inf, states.model.scales[unit.area])
    return zones, is_true


def _changes(sketch: Sketch, side: _Side, duties: dict[Pair, Affine], end: int) -> dict[Pair, Affine]:
    """The side's change of temperature in each zone. `end` picks its own band from a pair."""
    found: dict[Pair, Affine] = {}
    for number, (band, change, heat) in enumerate(zip(side.bands, side.changes, side.heats)):
        own = {pair: duty for pair, duty in duties.items() if pair[end] == number}
        sketch.equate(added(own.values()), heat, side.heat_size)
        if not side.flow.terms and side.flow.constant > 0 and not (side.is_utility and len(own) == 1):
            found |= {pair: duty * (band.slope / side.flow.constant) for pair, duty in own.items()}
        elif own or not side.is_utility:
            change = sketch.limited(change, 0.0, inf, side.enthalpy_size)
            most, size = sketch.range_of(change)[1], side.enthalpy_size
            shares = {pair: change if len(own) == 1 else sketch.new((0.0, most), size) for pair in own}
            sketch.equate(added(shares.values()), change, size)
            for pair, share in shares.items():
                sketch.equate(sketch.product(side.flow, share), own[pair], side.heat_size)
                found[pair] = share * band.slope
    return found


def _gaps(
    states: States,
    unit: Unit,
    demands: Demands,
    duty: Affine,
    between: Affine,
    changes: tuple[Affine, Affine],
    may_idle: bool,
) -> tuple[Affine, list[Affine]]:
    """The difference between the inlets and the gaps at the two ends, all lifted if the zone is idle."""
    sketch, span = states.sketch, states.model.scales[unit.gaps[0]]
    if may_idle:
        glide = added(change for change, port in zip(changes, (unit.hot, unit.cold)) if port.flow is None)
        lift, spare = sketch.shortfall(between - glide, demands.approach)
        sketch.exclude(duty, lift)
        between = spare + glide + demands.approach
    drop, rise = changes
    ends = (between, between - drop - rise) if isinstance(unit.physics, Parallel) else (between - rise, between - drop)
    between, *gaps = (sketch.limited(gap, demands.approach, inf, span) for gap in (between, *ends))
    return between, gaps


def _log_mean(states: States, unit: Unit, gaps: list[Affine], is_exact: bool) -> Affine:
    mean = states.sketch.new((0.0, inf), states.model.scales[unit.gaps[0]])
    states.sketch.relate(partial(LogMean, is_exact=is_exact), mean, *gaps)
    return mean


def _shell_mean(
    states: States,
    unit: Unit,
    physics: ShellAndTube,
    demands: Demands,
    between: Affine,
    changes: tuple[Affine, Affine],
    gaps: list[Affine],
    is_overall: bool = False,
) -> tuple[Affine, Affine]:
    """The mean with Ft in it, and the plain log mean. The count for a stretch inside may exceed an overall one."""
    sketch = states.sketch
    mean = sketch.new((0.0, inf), states.model.scales[unit.gaps[0]])
    counted = physics.min_ft if physics.is_auto and not (is_overall and physics.pinch_knots()) else None
    term = partial(ShellMean, shells=physics.shells, min_ft=counted, is_exact=demands.is_exact and not is_overall)
    if physics.is_auto and counted is None:
        term = partial(term, is_at_most=True)
    sketch.relate(term, mean, between, *(sketch.limited(change, 0.0) for change in changes))
    plain = _log_mean(states, unit, gaps, is_overall or demands.min_ft > 0)
    sketch.require(plain - mean, low=0.0)
    sketch.require(mean - plain * demands.min_ft, low=0.0)
    return mean, plain


def _overall_ft(states: States, unit: Unit, physics: ShellAndTube, demands: Demands) -> Affine:
    """The Ft of the four end temperatures, which that of an exchanger with several zones does not exceed."""
    sketch = states.sketch
    hot_in, hot_out, cold_in, cold_out = (states.temperature(port)[0] for port in unit.ports)
    changes = hot_in - hot_out, cold_out - cold_in
    between, gaps = _gaps(states, unit, demands, states[unit.duty], hot_in - cold_in, changes, demands.may_idle)
    ft = sketch.limited(sketch.new((0.0, 1.0), 1.0), demands.min_ft)
    mean, plain = _shell_mean(states, unit, physics, demands, between, changes, gaps, is_overall=True)
    sketch.equate(sketch.product(ft, plain), mean)
    return ft


def _add_conductance(
    states: States, unit: Unit, zone: Zone, between: Affine, sides: tuple[_Side, _Side], pair: Pair
) -> None:
    """No arrangement needs less area than counter-current, so this holds for all."""
    sketch, slopes = states.sketch, (sides[0].bands[pair[0]].slope, sides[1].bands[pair[1]].slope)
    if any(side.is_utility and slope for side, slope in zip(sides, slopes)) or not any(slopes):
        return
    if between.terms:
        per_degree = sketch.new((0.0, inf), sketch.size_of(zone.duty) / states.model.scales[unit.gaps[0]])
        sketch.relate(Quotient, zone.duty, per_degree, between)
    elif between.constant > 0:
        per_degree = zone.duty * (1 / between.constant)
    else:
        return
    flows = [side.flow if slope else constant(1.0) for side, slope in zip(sides, slopes)]
    sketch.relate(partial(Conductance, resistance=zone.resistance, slopes=slopes), zone.area, per_degree, *flows)
