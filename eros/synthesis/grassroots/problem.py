"""A flowsheet's streams, utilities and rules as the tables of the compiled search."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import inf, isfinite
from statistics import fmean
from typing import NamedTuple

import numpy as np

from eros.findings import InvalidInput, invalid
from eros.flowsheet.network import Network, Spec, Stream
from eros.flowsheet.resolve import law_of
from eros.physics.curve import Curve
from eros.pinch.cascade import Profile
from eros.pinch.problem import contribution, is_bought, is_hot_utility, pieces_between, problem_of
from eros.pinch.utilities import place_utilities
from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.layout import State, Tables
from eros.synthesis.rules import Rules

_TYPICAL_GAP = 0.1  # of the range of temperatures
_LEAST_CHARGE = 1e-3  # of a typical exchanger: where the law has no fixed charge, units would multiply for nothing
_LEVELS = (1.0, 0.7, 0.45, 0.25, 0.1, 0.0)  # at which a supply may leave, from its nearest outlet to its furthest
_SLACK = 3e-3  # of a utility's cap

_Piece = tuple[float, float, float, float]


@dataclass(frozen=True)
class Supply:
    """A stream whose flow follows the need. It is searched as utilities, one for each outlet that it may have.

    `heats` has the duty per unit of flow of each of these sides, and `key` is how the stream states its flow.
    """

    key: str
    heats: dict[int, float]


@dataclass(frozen=True)
class Problem:
    """`names` are those of the sides, but for the stand-ins. `typical` is the yearly cost of one typical exchanger."""

    names: list[str]
    tables: Tables
    streams: int
    typical: float
    supplies: dict[str, Supply]

    def bare(self) -> State:
        """The network in which the stand-ins take all the heat."""
        sides, most = self.tables.sides, 4 * self.streams + 8
        units, slots = np.zeros((most, at.UNIT_COLUMNS)), np.zeros((self.streams, most + 1), np.int64)
        for stream, side in enumerate(sides[: self.streams]):
            owners = (len(sides) - 2, stream) if side[at.ROLE] else (stream, len(sides) - 1)
            units[stream, : at.LOW], units[stream, at.DUTY] = (*owners, 1, 1), abs(side[at.OUTLET] - side[at.INLET])
            slots[stream, :2] = 1, 4 * stream
        return State(units, slots)


def _stated(spec: Spec) -> float:
    """A free flow or inlet is held while the structure is sought, and freed when a candidate is finished."""
    if spec.fixed:
        return spec.low
    if spec.guess is not None:
        return min(max(spec.guess, spec.low), spec.high)
    if limits := [limit for limit, typed in zip((spec.low, spec.high), spec.typed) if isfinite(limit + typed)]:
        return fmean(limits)
    message = f"{spec.path} is not fixed, and the search for a structure needs a value for it."
    raise invalid("open-value", spec.place, message, "Fix it, or give it a `guess`; it is optimised afterwards.")


def _is_supply(stream: Stream, rules: Rules) -> bool:
    """Each of its units is on a branch of its own, so without splits a guess of the flow is held if there is one."""
    flow = stream.flow
    if flow.fixed or (flow.guess is not None and not rules.splits):
        return False
    return flow.low <= 0 or (is_bought(stream) and flow.guess is None)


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
    law: int = 0


class _Entry(NamedTuple):
    """`heat` is a supply's duty per unit of flow."""

    name: str
    side: _Side
    pieces: list[_Piece]
    heat: float = 0.0


def _levels(network: Network, stream: Stream, reach: tuple[float, float]) -> Iterator[_Entry]:
    """A supply as utilities. The one that keeps closest to the inlet, and so fits most places, is the last."""
    inlet, nearest, furthest = _ends(network, stream, reach)
    for outlet in dict.fromkeys(nearest + level * (furthest - nearest) for level in _LEVELS):
        if heat := abs(outlet - inlet):
            role, low = at.COLD if outlet > inlet else at.HOT, min(inlet, outlet)
            share, price, most = contribution(network, stream.name), stream.flow_price / heat, stream.flow.high * heat
            pieces = [
                ((end - low) / heat, slope * heat, intercept + slope * low, resistance)
                for end, slope, intercept, resistance in _pieces(stream.curve, 1.0)
            ]
            yield _Entry(stream.name, _Side(role, at.UTILITY, share=share, price=price, most=most), pieces, heat)


def _leaves_no_room(network: Network) -> bool:
    """Whether the utilities' caps are at the pinch targets, or all but."""
    if any(utility.max_duty for utility in network.utilities.values()):
        with suppress(InvalidInput):
            problem = problem_of(network)
            offers = [offer._replace(most=offer.most * (1 - _SLACK)) for offer in problem.utilities]
            return max(place_utilities(problem.streams, offers).unmet) > 0
    return False


def _sides(network: Network, rules: Rules, reach: tuple[float, float], slack: float) -> list[_Entry]:
    """The streams that have heat to pass, and then the supplies and the utilities."""
    sides, supplies, profiles = [], list[_Entry](), []
    for name, stream in network.streams.items():
        if _is_supply(stream, rules):
            supplies += _levels(network, stream, reach)
            continue
        flow, (inlet, nearest, furthest) = _stated(stream.flow), _ends(network, stream, reach)
        if flow and furthest != inlet:
            role, share = at.COLD if furthest > inlet else at.HOT, contribution(network, name)
            side = _Side(role, at.STREAM, inlet * flow, furthest * flow, share, most=flow * abs(furthest - nearest))
            if not any(stream.curve.slopes):  # it has its duty and no more, on any branch
                low, high = sorted((side.inlet, side.outlet))
                side = side._replace(floor=low - 1e-9 * (high - low), ceiling=high + 1e-9 * (high - low))
            sides.append(_Entry(name, side, _pieces(stream.curve, flow)))
            profiles.append(Profile(name, role == at.HOT, share, pieces_between(stream.curve, inlet, furthest, flow)))
    if not sides:
        message = "No stream has to be heated or cooled, so there is no network to find."
        fix = "Give each stream its flow and its `t_out`."
        raise invalid("bad-value", network.source.place("streams"), message, fix)
    sides += supplies
    for name, utility in network.utilities.items():
        cool, warm = sorted((utility.t_in.low, utility.t_out.low))
        role = at.HOT if is_hot_utility(network, utility, set(), profiles) else at.COLD
        most = utility.max_duty.high * (1 + slack) if utility.max_duty else inf
        side = _Side(role, at.UTILITY, share=contribution(network, name), price=utility.price, most=most, law=1 + role)
        sides.append(_Entry(name, side, [(inf, warm - cool, cool, 1 / (utility.curve.films[0] or inf))]))
    if len({entry.side.role for entry in sides}) == 1:
        job, kind = ("give", "hot") if sides[0].side.role == at.COLD else ("take", "cold")
        message = f"There is nothing to {job} heat, so there is no network to find."
        raise invalid("bad-value", network.source.place("streams"), message, f"Add a {kind} stream or utility.")
    return sides


def _pairs(names: list[str], rules: Rules) -> at.Table:
    pairs, index = np.zeros((len(names) + 2, len(names) + 2)), {name: number for number, name in enumerate(names)}
    for hot, cold in rules.forbid:
        pairs[np.ix_(*([row for row, name in enumerate(names) if name == side] for side in (hot, cold)))] = at.FORBIDDEN
    for (hot, cold), least in rules.require.items():
        if hot in index and cold in index:
            pairs[index[hot], index[cold]] = least
    return pairs


def problem_for(network: Network, rules: Rules) -> Problem:
    inlets = [stream.curve.temperature(_stated(stream.inlet)) for stream in network.streams.values()]
    inlets += [utility.t_in.low for utility in network.utilities.values()]
    # A random walk never lands on a cap that is only just enough. The optimiser takes it the rest of the way.
    slack, sheet = _SLACK * _leaves_no_room(network), network.source.sheet
    entries = _sides(network, rules, (min(inlets), max(inlets)), slack)
    rows = [*(entry.side for entry in entries), _Side(at.HOT, at.STAND_IN), _Side(at.COLD, at.STAND_IN)]
    curves, supplies = np.full((len(rows), max(len(entry.pieces) for entry in entries), 4), inf), dict[str, Supply]()
    for number, (name, _, pieces, heat) in enumerate(entries):
        curves[number, : len(pieces)] = pieces
        if heat:
            key = network.streams[name].flow.path.rpartition(".")[2]
            supplies.setdefault(name, Supply(key, {})).heats[number] = heat
    pairs = _pairs(names := [entry.name for entry in entries], rules)
    laws = [law_of(sheet.cost, own) for own in (None, sheet.heater_cost, sheet.cooler_cost)]
    prices = [(law.charge, law.factor * law.coefficient, law.exponent, law.offset, law.per_zone) for law in laws]

    streams = [(side, pieces) for _, side, pieces, _ in entries if side.kind == at.STREAM]
    heat, span = fmean(abs(side.outlet - side.inlet) for side, _ in streams), max(inlets) - min(inlets) or 1.0
    area = 2 * fmean(piece[at.RESISTANCE] for _, pieces in streams for piece in pieces) * heat / (_TYPICAL_GAP * span)
    dearest = max(abs(side.price) for side in rows)
    typical = max(laws[0].charge + laws[0].of_area(area), 0.02 * dearest * heat) or 1.0
    rate = 3 * (dearest + typical / heat)
    has_rules = bool(rules.max_units or rules.require) or any(x.kind == at.UTILITY and x.most < inf for x in rows)
    settings = rate * heat, rate, span, rules.max_units or inf, rules.splits, has_rules, _LEAST_CHARGE * typical
    tables = Tables(np.array(rows, float), curves, np.array(prices, float), pairs, np.array(settings, float))
    return Problem(names, tables, len(streams), typical, supplies)
