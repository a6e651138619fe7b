"""The states that a stream can have in a valid design. A curve from property data has many knots beyond them."""

from math import inf, isfinite

from eros.flowsheet.network import Network, Stream

_MARGIN = 1 / 3  # degrees; so that a knot at a stated temperature is not on the edge, where it would come and go


def reaches(network: Network, streams: list[Stream] | None = None) -> dict[str, tuple[float, float]]:
    """The lowest and the highest enthalpy of these streams, by default of those that name their substance.

    They follow from the specs on its ends and from the approaches at the exchangers' ends, but not from its data.
    """
    named = streams or [stream for stream in network.streams.values() if stream.substance]
    if not named:
        return {}
    lowest, highest = (_extremes(network, named, sign) for sign in (-1, 1))
    return {stream.name: (lowest[stream.name], highest[stream.name]) for stream in named}


def _extremes(network: Network, named: list[Stream], sign: int) -> dict[str, float]:
    """No stream is heated (sign 1) past what heats it, nor past its outlet if it only runs through heaters."""
    further, nearer, key = (max, min, "high") if sign > 0 else (min, max, "low")
    pairs = [data.pair[::sign] for data in network.exchangers.values()]
    degrees = {name: further(one.t_in.low, one.t_out.low) for name, one in network.utilities.items()}
    for name, stream in network.streams.items():
        inlet = getattr(stream.inlet, key)
        degrees[name] = stream.curve.temperature(inlet) if isfinite(inlet) else sign * inf
    before: dict[str, float] = {}
    while before != degrees:
        before = dict(degrees)
        for driver, driven in pairs:
            if driven in network.streams:
                degrees[driven] = further(degrees[driven], degrees[driver])
    found = {}
    for stream in named:
        roles = {pair.index(stream.name) for pair in pairs if stream.name in pair and pair[0] != pair[1]}
        roles |= {0, 1} if (stream.name, stream.name) in pairs else set()
        extreme = stream.curve.enthalpy_range(degrees[stream.name] + sign * _MARGIN)[sign > 0]
        if 1 not in roles:
            extreme = getattr(stream.inlet, key)
        elif (
            roles == {1} and stream.flow.low > 0 and not any(link.source in network.splitters for link in stream.links)
        ):
            extreme = nearer(extreme, getattr(stream.outlet, key))
        found[stream.name] = extreme
    return found
