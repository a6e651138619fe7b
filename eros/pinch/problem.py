"""The heat-recovery problem that a flowsheet states: what its streams need, and what its utilities offer."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise
from math import inf, isfinite
from typing import NamedTuple

from eros.findings import Finding, Place, invalid, listing, warning
from eros.flowsheet.network import SIDES, Network, Spec, Stream, Utility
from eros.flowsheet.units import quantity
from eros.physics.curve import Curve
from eros.pinch.cascade import Piece, Profile
from eros.pinch.design import Design

MAX_UTILITIES = 200


class Offer(NamedTuple):
    """A utility: the profile of one unit of its duty, the yearly price of that, and the most that there is."""

    profile: Profile
    price: float
    most: float
    place: Place


@dataclass(frozen=True)
class Problem:
    streams: list[Profile]
    utilities: list[Offer]
    findings: list[Finding]


def pieces_between(curve: Curve, first: float, second: float, flow: float) -> tuple[Piece, ...]:
    """The curve between two enthalpies."""
    low, high = sorted((first, second))
    bounds = (-inf, *curve.knots, inf)
    spans = ((max(start, low), min(end, high), film) for (start, end), film in zip(pairwise(bounds), curve.films))
    return tuple(
        Piece(curve.temperature(start), curve.temperature(end), flow * (end - start), film)
        for start, end, film in spans
        if end > start and flow > 0
    )


def contribution(network: Network, name: str) -> float:
    return network.source.sheet.contribution(name)


def is_bought(stream: Stream) -> bool:
    """A stream that is paid for and whose flow is open is a utility, written as a stream."""
    return stream.flow_price != 0 and not stream.flow.fixed


def problem_of(network: Network, design: Design | None = None, without: Collection[str] = ()) -> Problem:
    """What the flowsheet leaves open is taken from the design, or else from its guess, or else from its limit.

    `without` names the utilities that are out of service.
    """
    streams, utilities, assumed = [], [], list[tuple[Spec, str]]()
    for name, stream in network.streams.items():
        if name in network.absent:
            continue
        flow, inlet, outlet = _ends(stream, design, assumed)
        profile = Profile(
            name, outlet < inlet, contribution(network, name), pieces_between(stream.curve, inlet, outlet, flow)
        )
        if profile.pieces and is_bought(stream):
            heat = profile.heat
            utilities.append(
                Offer(profile.scaled(1 / heat), stream.flow_price / heat, stream.flow.high * heat, stream.place)
            )
        elif profile.pieces:
            streams.append(profile)
    findings = []
    if assumed:
        values = listing(text for _, text in assumed)
        message = f"The targets hold for these values, which the flowsheet leaves open: {values}."
        findings.append(warning("open-value", assumed[0][0].place, message, "To choose others, fix them with --set."))
    sides = defaultdict(set)
    for exchanger in network.exchangers.values():
        for side in SIDES:
            sides[getattr(exchanger, side).owner.name].add(side)
    if len(utilities) + len(network.utilities) > MAX_UTILITIES:
        message = f"There are over {MAX_UTILITIES} utilities."
        raise invalid("too-large", network.source.place("utilities"), message, "List each level once.")
    for name, utility in network.utilities.items():
        if name not in without:
            ends = utility.t_in.low, utility.t_out.low
            is_hot, most = is_hot_utility(network, utility, sides[name], streams), utility.max_duty
            piece = Piece(min(ends), max(ends), 1.0, utility.curve.films[0])
            profile = Profile(name, is_hot, contribution(network, name), (piece,))
            utilities.append(Offer(profile, utility.price, most.high if most else inf, utility.place))
    return Problem(streams, utilities, findings)


def _ends(stream: Stream, design: Design | None, assumed: list[tuple[Spec, str]]) -> tuple[float, float, float]:
    """The flow, which is 1 for a bought stream, and the enthalpies at the inlet and the outlet."""
    first, last = design.ends(stream.name) if design and stream.name in design.states else (None, None)

    def value(spec: Spec, designed: float | None, limit: float | None = None, prefers_limit: bool = False) -> float:
        if spec.fixed:
            return spec.low
        choices = [(designed, "in the design"), (spec.guess, "its guess"), (limit, "its limit")]
        for choice, origin in choices[-1:] * prefers_limit + choices:
            if choice is not None:
                if stream.substance and spec is not stream.flow:
                    choice = min(max(choice, stream.substance.span.low), stream.substance.span.high)
                shown = choice if spec is stream.flow else stream.curve.temperature(choice)
                assumed.append((spec, f"{spec.path} = {quantity(shown, spec.unit)} ({origin})"))
                return choice
        message = f"{spec.path} is not fixed, and there is no design to take it from, so its heat is unknown."
        raise invalid("open-value", spec.place, message, f"Fix it, as in --set {spec.path}=VALUE, or give it a guess.")

    inlet = value(stream.inlet, first and first.enthalpy)
    limits = sorted(filter(isfinite, (stream.outlet.low, stream.outlet.high)), key=lambda end: abs(end - inlet))
    if is_bought(stream):
        return 1.0, inlet, value(stream.outlet, last and last.enthalpy, limits[-1] if limits else None, True)
    outlet = value(stream.outlet, last and last.enthalpy, limits[0] if limits else None)
    return value(stream.flow, first and first.flow), inlet, outlet


def is_hot_utility(network: Network, utility: Utility, sides: set[str], streams: list[Profile]) -> bool:
    t_in, t_out = utility.t_in.low, utility.t_out.low
    if kind := network.source.sheet.utilities[utility.name].kind or min(sides, default=None):
        return kind == "hot"
    if t_in != t_out:
        return t_in > t_out
    heats_all = all(t_in > stream.pieces[-1].high for stream in streams if not stream.is_hot)
    cools_all = all(t_in < stream.pieces[0].low for stream in streams if stream.is_hot)
    heats_some = any(t_in > stream.pieces[0].low for stream in streams if not stream.is_hot)
    cools_some = any(t_in < stream.pieces[-1].high for stream in streams if stream.is_hot)
    if heats_some != cools_some:
        return heats_some
    if heats_all == cools_all:
        message = f"{utility.name} keeps one temperature, at which it could heat or cool."
        raise invalid(
            "ambiguous", utility.place, message, "Say which: `kind: hot` or `kind: cold`, or a column `Type`."
        )
    return heats_all
