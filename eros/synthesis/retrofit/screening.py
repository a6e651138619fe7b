"""Which insertions look promising, from the temperatures of a design and what heat is worth on each link.

The estimates only decide the order in which the optimiser tries them.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Hashable, Iterator
from itertools import product
from math import inf
from typing import NamedTuple

from eros.flowsheet.network import SIDES, Link, Network, Stream
from eros.flowsheet.resolve import cost_law
from eros.physics.log_mean import log_mean
from eros.synthesis.candidates import Candidate
from eros.synthesis.guesses import Operation
from eros.synthesis.parties import Party, has_film
from eros.synthesis.retrofit.insertions import BRANCH_SHARE, Insertion, Site, sites_on
from eros.synthesis.rules import Pair, Rules

_SWEEPS = 40  # through the network, for the worth of heat to settle
_LOADS = (0.1, 0.25, 0.5, 0.75, 0.95)  # of the most that the temperatures allow
_HEAD_START, _FAVOUR = 6, 4
_FLAT = 1e-9  # degrees per unit of duty

_Estimates = dict[tuple[Site, Site], tuple[float, float]]  # the gain and the duty
Worth = dict[tuple[str, Link], float]


class _Side(NamedTuple):
    """A site at the present design. Its temperature moves by `slope` for each unit of duty, up to `heat`.

    A utility moves by `glide` whatever the duty. `worth` is the yearly cost of one more unit of heat there.
    """

    site: Site
    temperature: float
    slope: float
    glide: float
    heat: float
    worth: float
    film: float


def ranked(
    design: Candidate, network: Network, parties: dict[str, Party], rules: Rules, favoured: Collection[Pair] = ()
) -> list[Insertion]:
    """All that the rules and the inlet temperatures allow, the most promising first.

    `network` is the design's. The `favoured` matches have paid elsewhere.
    """
    result, estimates = design.result, _Estimates()
    cases: list[Operation] = [*result.scenarios.values()] or [result]
    for operation in cases:
        sides = _sides(design, operation, network, parties, rules.splits)
        for hot, cold in product(*(sides[side] for side in SIDES)):
            pair = hot.site.owner, cold.site.owner
            if pair[0] == pair[1] or pair in rules.forbid or not (hot.site.first or cold.site.first):
                continue
            warm, cool = (parties[name] for name in pair)
            if result.scenarios or warm.hottest - cool.coldest > warm.contribution + cool.contribution:
                estimate = _estimate(network, hot, cold, warm.contribution + cool.contribution)
                estimates[hot.site, cold.site] = max(estimate, estimates.get((hot.site, cold.site), estimate))
    missing = rules.require.keys() - design.in_service.values()
    turns = _turns(estimates, favoured)
    return sorted(turns, key=lambda one: (bool(missing) and one.pair not in missing, turns[one]))


def _turns(estimates: _Estimates, favoured: Collection[Pair]) -> dict[Insertion, tuple[bool, float]]:
    """The estimates are rough, so each kind of insertion gets an early turn, and its further places wait.

    Places that look just alike, as on the two sides of an idle exchanger, wait longest.
    """
    places, seen, looks, turns = dict[Hashable, int](), Counter[Hashable](), Counter[Hashable](), {}
    for (hot, cold), (gain, duty) in sorted(estimates.items(), key=lambda each: each[1], reverse=True):
        insertion, branches = Insertion(hot, cold, duty), (hot.first != hot.last, cold.first != cold.last)
        place = places.setdefault(kind := (insertion.pair, branches), len(places))
        looks[look := (kind, f"{gain:.6g}")] += 1
        seen[kind] += looks[look] == 1 or not duty
        turn = (place + _HEAD_START) * seen[kind] * (1 + sum(branches) / 2) * (looks[look] if duty else 1) ** 2
        turns[insertion] = not duty, turn / (_FAVOUR if insertion.pair in favoured else 1)
    return turns


def _estimate(network: Network, hot: _Side, cold: _Side, approach: float) -> tuple[float, float]:
    """The yearly gain, and the duty that gives it; no duty where the present temperatures allow none."""
    law, drive = cost_law(network.source.sheet, hot.site.owner, cold.site.owner), hot.temperature - cold.temperature
    # Each end closes as the stream that leaves there moves.
    most = min(*((drive - approach - side.glide) / side.slope for side in (hot, cold)), hot.heat, cold.heat)
    if not most > 0:
        return -inf, 0.0
    gains = []
    for duty in (load * most for load in _LOADS):
        ends = [drive - side.glide - side.slope * duty for side in (hot, cold)]
        area = duty * (1 / hot.film + 1 / cold.film) / log_mean(*ends)
        gains.append(((hot.worth - cold.worth) * duty - law.charge - law.of_area(area), duty))
    return max(gains)


def _sides(
    design: Candidate, operation: Operation, network: Network, parties: dict[str, Party], splits: bool
) -> dict[str, list[_Side]]:
    worth = heat_worth(network, operation)
    segments = {(row.stream, Link(row.from_, row.to)): row for row in operation.segments}
    sides = defaultdict(list)
    for name, party in parties.items():
        if not has_film(network, name):
            continue
        film = min(filter(None, (network.streams.get(name) or network.utilities[name]).curve.films))
        for side in sorted(party.sides):
            if utility := network.utilities.get(name):
                glide, price = abs(utility.t_out.low - utility.t_in.low), utility.price * (-1 if side == "hot" else 1)
                sides[side].append(_Side(Site(name), utility.t_in.low, _FLAT, glide, inf, price, film))
                continue
            whole = operation.streams[name]
            for site in sites_on(name, design.flows[name], network.exchangers, splits):
                assert site.first and site.last
                if (name, site.first) not in segments or (name, site.last) not in segments:
                    continue
                row = segments[name, site.first]
                share = (row.flow / whole.flow if whole.flow > 0 else 0.0) or BRANCH_SHARE
                share *= 1.0 if site.first == site.last else BRANCH_SHARE
                heat = abs(whole.duty) or party.heat
                slope = max(abs(whole.t_out - whole.t_in) / heat, _FLAT) / share
                sides[side].append(_Side(site, row.t, slope, 0.0, max(heat, party.heat), worth[name, site.last], film))
    return sides


def heat_worth(network: Network, operation: Operation) -> Worth:
    """What one more unit of heat on each link would cost a year, if every exchanger kept its effectiveness."""
    flows = {(row.stream, Link(row.from_, row.to)): max(row.flow, 1e-30) for row in operation.segments}
    leaving = defaultdict(list)
    for stream, link in flows:
        leaving[stream, link.source].append((stream, link))
    worth, passages = dict.fromkeys(flows, 0.0), dict(_passages(network, operation))

    def after(stream: str, stop: str) -> float:
        links = leaving[stream, stop]
        return sum(worth[link] * flows[link] for link in links) / sum(flows[link] for link in links) if links else 0.0

    for _ in range(_SWEEPS):
        for stream, link in reversed(flows):
            share, other, price = passages.get((stream, link.target), (0.0, ("", ""), 0.0))
            worth[stream, link] = (1 - share) * after(stream, link.target) + share * (after(*other) + price)
    return worth


def _passages(
    network: Network, operation: Operation
) -> Iterator[tuple[tuple[str, str], tuple[float, tuple[str, str], float]]]:
    """For each side in service: the share of extra heat that crosses, the stop that it crosses to, and its price."""
    for name, data in network.exchangers.items():
        row = operation.exchangers[name]
        if not row.duty or not (span := row.hot_in - row.cold_in):
            continue
        changes = row.hot_in - row.hot_out, row.cold_out - row.cold_in
        for own, other, change, sign in zip((data.hot, data.cold), (data.cold, data.hot), changes, (1, -1)):
            if not isinstance(stream := own.owner, Stream):
                continue
            if isinstance(other.owner, Stream):
                holds_target = stream.outlet.fixed and _is_last(stream, own.stop, operation)
                share, price = 1.0 if holds_target else min(change / span, 1.0), 0.0
            else:
                share, price = 1.0, sign * other.owner.price
            yield (stream.name, own.stop), (share, (other.owner.name, other.stop), price)


def _is_last(stream: Stream, stop: str, operation: Operation) -> bool:
    """Whether no exchanger in service follows on the way to the outlet."""
    onward = {link.source: link.target for link in stream.links}
    for _ in stream.links:
        if (stop := onward[stop]) == "out":
            return True
        if (row := operation.exchangers.get(stop.partition(".")[0])) and row.duty:
            break
    return False
