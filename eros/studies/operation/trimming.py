"""Curves from property data, cut down to what a case can reach, and to one size for all cases."""

from bisect import bisect_left, bisect_right
from dataclasses import replace

from eros.equations.reach import reaches
from eros.flowsheet.network import Network
from eros.physics.curve import Curve


def trimmed(network: Network) -> dict[str, Curve]:
    """The pieces that each stream with a substance can reach. An end piece is never flat, since it is extended."""
    curves = {}
    for name, (low, high) in reaches(network).items():
        curve = network.streams[name].curve
        first = bisect_right(curve.knots, low)
        last = max(bisect_left(curve.knots, high), first)
        first -= first > 0 and not curve.slopes[first]
        last += last < len(curve.knots) and not curve.slopes[last]
        points = slice(first, last + 2)
        curves[name] = replace(
            curve,
            enthalpies=curve.enthalpies[points],
            temperatures=curve.temperatures[points],
            films=curve.films[first : last + 1],
        )
    return curves


def padded(curve: Curve, count: int) -> Curve:
    """The same line through this many points. The new ones extend its last piece."""
    steps = range(1, count - len(curve.enthalpies) + 1)
    enthalpies, temperatures = (
        (*column, *(column[-1] + step * (column[-1] - column[-2]) for step in steps))
        for column in (curve.enthalpies, curve.temperatures)
    )
    films = (*curve.films, *curve.films[-1:] * len(steps))
    return replace(curve, enthalpies=enthalpies, temperatures=temperatures, films=films)


def with_curves(network: Network, curves: dict[str, Curve]) -> Network:
    if not curves:
        return network
    streams = network.streams | {name: replace(network.streams[name], curve=curve) for name, curve in curves.items()}
    exchangers = {}
    for name, data in network.exchangers.items():
        hot, cold = (replace(side, owner=streams.get(side.owner.name, side.owner)) for side in (data.hot, data.cold))
        exchangers[name] = replace(data, hot=hot, cold=cold)
    return replace(network, streams=streams, exchangers=exchangers)
