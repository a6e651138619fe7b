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


class _Sides(NamedTuple):
    """An exchanger, with all that its zones are written from."""

    states: States
    unit: Unit
    demands: Demands
    hot: _Side
    cold: _Side

    @property
    def is_true(self) -> bool:
        """Whether the bands are the curves' own pieces."""
        return all(len(band.pieces) == 1 for band in (*self.hot.bands, *self.cold.bands))

    @property
    def degrees(self) -> float:
        """The scale of a temperature difference."""
        return self.states.model.scales[self.unit.gaps[0]]


class _Profile(NamedTuple):
    """A zone's temperatures: the difference `between` its inlets, each side's change, and the gaps at its two ends."""

    between: Affine
    drop: Affine
    rise: Affine
    gaps: list[Affine]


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
    sketch, zones = states.sketch, []
    sides = _Sides(states, unit, demands, _side(states, unit, unit.hot, 1.0), _side(states, unit, unit.cold, -1.0))
    duties = _duties(sides)
    drops, rises = (_changes(sketch, side, duties, end) for end, side in enumerate((sides.hot, sides.cold)))
    has_several = len(duties) > 1
    along = 1 if isinstance(unit.physics, Parallel) else -1
    for (i, j), duty in duties.items():
        # The hot side runs down its bands, and meets the cold ones downwards too, unless the two run the same way.
        sketch.exclude(duty, added(other for (k, m), other in duties.items() if k > i and (m - j) * along > 0))
        # What each side has gained or lost within its own band, before it gets to this zone.
        given = added(drop for (k, m), drop in drops.items() if k == i and (j - m) * along > 0)
        taken = added(rise for (k, m), rise in rises.items() if m == j and (k - i) * along > 0)
        between = sides.hot.entries[i] - given - sides.cold.entries[j] - taken
        profile = _profile(sides, duty, between, drops[i, j], rises[i, j], demands.may_idle or has_several)
        if zone := _zone(sides, (i, j), duty, profile, is_alone=sides.is_true and not has_several):
            zones.append(zone)
    ft, is_true = None, sides.is_true
    if isinstance(unit.physics, ShellAndTube) and has_several and is_true:
        ft, is_true = _overall_ft(sides, unit.physics), False
    if demands.is_sized:
        size, needed = states.model.scales[unit.area], added(zone.area for zone in zones)
        if ft is not None:  # this is not the area itself, which a stretch inside with a lower Ft makes larger
            counter_current, needed = needed, sketch.new((0.0, inf), size)
            sketch.relate(Quotient, counter_current, needed, ft)
        sketch.require(states[unit.area] - needed, 0.0, 0.0 if is_true else inf, size)
    return zones, is_true


def _duties(sides: _Sides) -> dict[Pair, Affine]:
    """The duty of each pair of bands that can meet."""
    states, unit, demands, hot, cold = sides
    sketch, duty, size = states.sketch, states[unit.duty], states.model.scales[unit.duty]
    pairs = [
        (i, j)
        for i, (warm, drop) in enumerate(zip(hot.entries, hot.changes))
        for j, (cool, rise) in enumerate(zip(cold.entries, cold.changes))
        if min(sketch.range_of(value)[1] for value in (duty, drop, rise)) > 0
        and sketch.range_of(warm - cool)[1] >= demands.approach
    ]
    duties = {pair: duty if len(pairs) == 1 else sketch.new((0.0, sketch.range_of(duty)[1]), size) for pair in pairs}
    sketch.require(added(duties.values()) - duty, 0.0, 0.0, size)
    return duties


def _changes(sketch: Sketch, side: _Side, duties: dict[Pair, Affine], end: int) -> dict[Pair, Affine]:
    """The side's change of temperature in each zone. `end` picks its own band from a pair."""
    found: dict[Pair, Affine] = {}
    for number, (band, change, heat) in enumerate(zip(side.bands, side.changes, side.heats)):
        own = {pair: duty for pair, duty in duties.items() if pair[end] == number}
        sketch.equate(added(own.values()), heat, side.heat_size)
        if not side.flow.terms and side.flow.constant > 0 and not (side.is_utility and len(own) == 1):
            # A known flow makes the change linear in the duty.
            found |= {pair: duty * (band.slope / side.flow.constant) for pair, duty in own.items()}
        elif own or not side.is_utility:
            # The zones share the band's change of enthalpy, and each one's duty is the flow times its share.
            change = sketch.limited(change, 0.0, inf, side.enthalpy_size)
            most, size = sketch.range_of(change)[1], side.enthalpy_size
            shares = {pair: change if len(own) == 1 else sketch.new((0.0, most), size) for pair in own}
            sketch.equate(added(shares.values()), change, size)
            for pair, share in shares.items():
                sketch.equate(sketch.product(side.flow, share), own[pair], side.heat_size)
                found[pair] = share * band.slope
    return found


def _profile(sides: _Sides, duty: Affine, between: Affine, drop: Affine, rise: Affine, may_idle: bool) -> _Profile:
    """Every difference keeps the approach, or is lifted to it if the zone is idle."""
    sketch, unit, approach = sides.states.sketch, sides.unit, sides.demands.approach
    if may_idle:  # a utility keeps its glide even then
        glide = added(change for change, side in ((drop, sides.hot), (rise, sides.cold)) if side.is_utility)
        lift, spare = sketch.shortfall(between - glide, approach)
        sketch.exclude(duty, lift)
        between = spare + glide + approach
    ends = (between, between - drop - rise) if isinstance(unit.physics, Parallel) else (between - rise, between - drop)
    between, *gaps = (sketch.limited(gap, approach, inf, sides.degrees) for gap in (between, *ends))
    return _Profile(between, drop, rise, gaps)


def _zone(sides: _Sides, pair: Pair, duty: Affine, profile: _Profile, is_alone: bool) -> Zone | None:
    """None if its area does not matter. One that `is_alone` is the whole exchanger, on its true curves."""
    states, unit, demands, hot, cold = sides
    sketch, physics, is_exact = states.sketch, unit.physics, demands.is_exact and sides.is_true
    mean = None
    if isinstance(physics, ShellAndTube) and is_alone:  # the shells limit the duty, sized or not
        mean = _shell_mean(sides, physics, profile)[0]
    if not demands.is_sized:
        return None
    mean = mean or _log_mean(sides, profile, is_exact)
    resistance = min(physics.resistance(k, m) for k in hot.bands[pair[0]].pieces for m in cold.bands[pair[1]].pieces)
    area = states[unit.area] if is_alone else sketch.new((0.0, inf), states.model.scales[unit.area])
    zone = Zone(area, duty, mean, resistance)
    sketch.relate(partial(Quotient, weight=resistance, is_exact=is_exact), duty, area, mean)
    _add_conductance(sides, pair, zone, profile.between)
    return zone


def _log_mean(sides: _Sides, profile: _Profile, is_exact: bool) -> Affine:
    mean = sides.states.sketch.new((0.0, inf), sides.degrees)
    sides.states.sketch.relate(partial(LogMean, is_exact=is_exact), mean, *profile.gaps)
    return mean


def _shell_mean(
    sides: _Sides, physics: ShellAndTube, profile: _Profile, is_overall: bool = False
) -> tuple[Affine, Affine]:
    """The mean with Ft in it, and the plain log mean. The count for a stretch inside may exceed an overall one."""
    sketch, demands = sides.states.sketch, sides.demands
    mean = sketch.new((0.0, inf), sides.degrees)
    is_at_most = physics.is_auto and is_overall and bool(physics.pinch_knots())
    term = partial(
        ShellMean,
        shells=physics.shells,
        min_ft=physics.min_ft if physics.is_auto and not is_at_most else None,
        is_exact=demands.is_exact and not is_overall,
        is_at_most=is_at_most,
    )
    sketch.relate(term, mean, profile.between, sketch.limited(profile.drop, 0.0), sketch.limited(profile.rise, 0.0))
    plain = _log_mean(sides, profile, is_overall or demands.min_ft > 0)
    sketch.require(plain - mean, low=0.0)
    sketch.require(mean - plain * demands.min_ft, low=0.0)
    return mean, plain


def _overall_ft(sides: _Sides, physics: ShellAndTube) -> Affine:
    """The Ft of the four end temperatures, which that of an exchanger with several zones does not exceed."""
    states, unit, demands, *_ = sides
    hot_in, hot_out, cold_in, cold_out = (states.temperature(port)[0] for port in unit.ports)
    drop, rise = hot_in - hot_out, cold_out - cold_in
    profile = _profile(sides, states[unit.duty], hot_in - cold_in, drop, rise, demands.may_idle)
    ft = states.sketch.limited(states.sketch.new((0.0, 1.0), 1.0), demands.min_ft)
    mean, plain = _shell_mean(sides, physics, profile, is_overall=True)
    states.sketch.equate(states.sketch.product(ft, plain), mean)
    return ft


def _add_conductance(sides: _Sides, pair: Pair, zone: Zone, between: Affine) -> None:
    """No arrangement needs less area than counter-current, so this holds for all."""
    sketch, both = sides.states.sketch, (sides.hot, sides.cold)
    slopes = sides.hot.bands[pair[0]].slope, sides.cold.bands[pair[1]].slope
    if any(side.is_utility and slope for side, slope in zip(both, slopes)) or not any(slopes):
        return
    if between.terms:
        per_degree = sketch.new((0.0, inf), sketch.size_of(zone.duty) / sides.degrees)
        sketch.relate(Quotient, zone.duty, per_degree, between)
    elif between.constant > 0:
        per_degree = zone.duty * (1 / between.constant)
    else:
        return
    flows = [side.flow if slope else constant(1.0) for side, slope in zip(both, slopes)]
    sketch.relate(partial(Conductance, resistance=zone.resistance, slopes=slopes), zone.area, per_degree, *flows)
