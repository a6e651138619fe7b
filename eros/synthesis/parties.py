"""The streams and utilities that a new exchanger could join, and the sides that each could take."""

from contextlib import suppress
from math import inf
from typing import NamedTuple

from eros.equations.scales import estimate_scales
from eros.findings import InvalidInput
from eros.flowsheet.network import SIDES, Network, Stream, Utility
from eros.pinch.problem import contribution, problem_of


class Party(NamedTuple):
    """As a hot side it starts no higher than `hottest`, and as a cold side no lower than `coldest`.

    `heat` is infinite for a utility, and only a typical size for a stream whose flow or ends are open.
    """

    sides: frozenset[str]
    hottest: float
    coldest: float
    contribution: float
    heat: float


def has_film(network: Network, name: str) -> bool:
    return None not in (network.streams.get(name) or network.utilities[name]).curve.films


def roles_in(network: Network) -> dict[str, set[str]]:
    """The sides that each stream and utility takes in the flowsheet's exchangers."""
    roles = {name: set[str]() for name in (*network.streams, *network.utilities)}
    for data in network.exchangers.values():
        for side in SIDES:
            roles[getattr(data, side).owner.name].add(side)
    return roles


def parties_of(network: Network) -> dict[str, Party]:
    roles, scales, parties, judged = roles_in(network), estimate_scales(network), {}, {}
    with suppress(InvalidInput):  # where the pinch analysis cannot tell, either side may be meant
        problem = problem_of(network)
        profiles = (*problem.streams, *(offer.profile for offer in problem.utilities))
        judged = {profile.name: "hot" if profile.is_hot else "cold" for profile in profiles}
    for name, owner in (network.streams | network.utilities).items():
        sides = roles[name] | evident_sides(network, owner) or ({judged[name]} if name in judged else set(SIDES))
        if isinstance(owner, Utility):
            hottest, coldest, heat = owner.t_in.low, owner.t_in.low, inf
        else:
            hottest, coldest, heat = inf, -inf, scales.heat(name)
            if len(sides) == 1:
                ends = owner.inlet.high, owner.inlet.low
                hottest, coldest = (end if abs(end) == inf else owner.curve.temperature(end) for end in ends)
        parties[name] = Party(frozenset(sides), hottest, coldest, contribution(network, name), heat)
    return parties


def evident_sides(network: Network, owner: Stream | Utility) -> set[str]:
    sheet = network.source.sheet
    inlet, outlet = (owner.inlet, owner.outlet) if isinstance(owner, Stream) else (owner.t_in, owner.t_out)
    if outlet.high < inlet.low or outlet.low > inlet.high:
        return {"hot" if outlet.high < inlet.low else "cold"}
    kind = (sheet.streams.get(owner.name) or sheet.utilities[owner.name]).kind
    return {kind} if kind else set()
