"""A flowsheet's streams, utilities and rules as the tables of the compiled search."""

from dataclasses import dataclass
from math import inf, isfinite
from statistics import fmean
from typing import NamedTuple

import numpy as np

from eros.findings import invalid
from eros.flowsheet.network import Network, Spec, Stream
from eros.flowsheet.resolve import law_of
from eros.physics.curve import Curve
from eros.pinch.cascade import Profile
from eros.pinch.problem import contribution, is_hot_utility, pieces_between
from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.layout import State, Tables
from eros.synthesis.rules import Rules

_SLOTS = 24  # units on one stream
_TYPICAL_GAP = 0.1  # of the range of temperatures
_LEAST_CHARGE = 1e-3  # of a typical exchanger: where the law has no fixed charge, units would multiply for nothing

_Piece = tuple[float, float, float, float]


@dataclass(frozen=True)
class Problem:
    """`names` are those of the sides, but for the stand-ins. `typical` is the yearly cost of one typical exchanger."""

    names: list[str]
    tables: Tables
    streams: int
    typical: float

    def bare(self) -> State:
        """The network in which the stand-ins take all the heat."""
        sides = self.tables.sides
        units, slots = np.zeros((4 * self.streams + 8, at.UNIT_COLUMNS)), np.zeros((self.streams, _SLOTS + 1), np.int64)
        for stream, side in enumerate(sides[: self.streams]):
            owners = (len(sides) - 2, stream) if side[at.ROLE] else (stream, len(sides) - 1)
            units[stream, : at.LOW], units[stream, at.DUTY] = (*owners, 1, 1), abs(side[at.OUTLET] - side[at.INLET])
            slots[stream, :2] = 1, 4 * stream
        return State(units, slots)


def _stated(spec: Spec) -> float:
    """A free flow or inlet is held while the structure is sought, and freed when a candidate is finished."""
    if spec.fixed:
        return spec.low
    if spec.guess is None:
        message = f"{spec.path} is not fixed, and the search for a structure needs a value for it."
        raise invalid("open-value", spec.place, message, "Fix it, or give it a `guess`; it is optimised afterwards.")
    return min(max(spec.guess, spec.low), spec.high)


def _ends(network: Network, stream: Stream, reach: tuple[float, float]) -> tuple[float, float, float]:
    """The enthalpy at the inlet, and the nearest and the furthest outlet. `reach` is the range of all temperatures."""
    inlet, outlet, kind = _stated(stream.inlet), stream.outlet, network.source.sheet.streams[stream.name].kind
    if outlet.low < inlet < outlet.high and not kind and isfinite(outlet.low) == isfinite(outlet.high):
        message = f"The outlet of {stream.name} is open, so it is not clear whether it is to be cooled or heated."
        raise invalid("ambiguous", stream.place, message, "Give it `kind: hot` or `kind: cold`, or a `t_out`.")
    is_hot = kind == "hot" if kind else outlet.high <= inlet or (outlet.low < inlet and isfinite(outlet.low))
    coldest, hottest = stream.curve.enthalpy_range(reach[0])[0], stream.curve.enthalpy_range(reach[1])[1]
    if is_hot:
        nearest = min(outlet.high, inlet)
        return inlet, nearest, min(max(outlet.low, coldest), nearest)
    nearest = max(outlet.low, inlet)
    return inlet, nearest, max(min(outlet.high, hottest), nearest)


def _pieces(curve: Curve, flow: float) -> list[_Piece]:
    lines = zip((*curve.knots, inf), curve.slopes, curve.intercepts, curve.films)
    return [(end * flow, slope / flow, intercept, 1 / (film or inf)) for end, slope, intercept, film in lines]


class _Side(NamedTuple):
    """A row of `sides`."""

    role: int
    kind: int
    inlet: float = 0.0
    outlet: float = 0.0
    share: float = 0.0
    price: float = 0.0
    most: float = 0.0
    floor: float = -inf
    ceiling: float = inf


def _sides(network: Network, reach: tuple[float, float]) -> dict[str, tuple[_Side, list[_Piece]]]:
    """The streams that have heat to pass, and then the utilities."""
    sides, profiles = {}, []
    for name, stream in network.streams.items():
        flow, (inlet, nearest, furthest) = _stated(stream.flow), _ends(network, stream, reach)
        if flow and furthest != inlet:
            role, share = at.COLD if furthest > inlet else at.HOT, contribution(network, name)
            side = _Side(role, at.STREAM, inlet * flow, furthest * flow, share, most=flow * abs(furthest - nearest))
            if not any(stream.curve.slopes):  # it has its duty and no more, on any branch
                low, high = sorted((side.inlet, side.outlet))
                side = side._replace(floor=low - 1e-9 * (high - low), ceiling=high + 1e-9 * (high - low))
            sides[name] = side, _pieces(stream.curve, flow)
            profiles.append(Profile(name, role == at.HOT, share, pieces_between(stream.curve, inlet, furthest, flow)))
    if not sides:
        message = "No stream is to be heated or cooled, so there is no network to find."
        raise invalid("bad-value", network.source.place("streams"), message, "Give each stream its `t_out`.")
    for name, utility in network.utilities.items():
        cool, warm = sorted((utility.t_in.low, utility.t_out.low))
        role = at.HOT if is_hot_utility(network, utility, set(), profiles) else at.COLD
        most = utility.max_duty.high if utility.max_duty else inf
        side = _Side(role, at.UTILITY, share=contribution(network, name), price=utility.price, most=most)
        sides[name] = side, [(inf, warm - cool, cool, 1 / (utility.curve.films[0] or inf))]
    return sides


def problem_for(network: Network, rules: Rules) -> Problem:
    inlets = [stream.curve.temperature(_stated(stream.inlet)) for stream in network.streams.values()]
    inlets += [utility.t_in.low for utility in network.utilities.values()]
    named, sheet = _sides(network, (min(inlets), max(inlets))), network.source.sheet
    rows = [*(side for side, _ in named.values()), _Side(at.HOT, at.STAND_IN), _Side(at.COLD, at.STAND_IN)]
    curves = np.full((len(rows), max(len(pieces) for _, pieces in named.values()), 4), inf)
    for number, (_, pieces) in enumerate(named.values()):
        curves[number, : len(pieces)] = pieces
    pairs, index = np.zeros((len(rows), len(rows))), {name: number for number, name in enumerate(named)}
    for (hot, cold), least in (dict.fromkeys(rules.forbid, at.FORBIDDEN) | rules.require).items():
        if hot in index and cold in index:
            pairs[index[hot], index[cold]] = least
    laws = [law_of(sheet.cost, own) for own in (None, sheet.heater_cost, sheet.cooler_cost)]
    prices = [(law.charge, law.factor * law.coefficient, law.exponent, law.offset, law.per_zone) for law in laws]

    streams = [(side, pieces) for side, pieces in named.values() if side.kind == at.STREAM]
    heat, span = fmean(abs(side.outlet - side.inlet) for side, _ in streams), max(inlets) - min(inlets) or 1.0
    area = 2 * fmean(piece[at.RESISTANCE] for _, pieces in streams for piece in pieces) * heat / (_TYPICAL_GAP * span)
    dearest = max(abs(side.price) for side in rows)
    typical = max(laws[0].charge + laws[0].of_area(area), 0.02 * dearest * heat) or 1.0
    rate = 3 * (dearest + typical / heat)
    has_rules = bool(rules.max_units or rules.require) or any(x.kind == at.UTILITY and x.most < inf for x in rows)
    settings = rate * heat, rate, span, rules.max_units or inf, rules.splits, has_rules, _LEAST_CHARGE * typical
    tables = Tables(np.array(rows, float), curves, np.array(prices, float), pairs, np.array(settings, float))
    return Problem(list(named), tables, len(streams), typical)
