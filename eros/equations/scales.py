"""Typical sizes, from which every tolerance and first guess is taken."""

from dataclasses import dataclass
from math import isfinite

from eros.flowsheet.network import SIDES, Exchanger, Network, Stream
from eros.physics.exchanger import CounterCurrent

_OUTWEIGHS = 100  # times the estimate from a stream's own neighbours


@dataclass(frozen=True)
class Scales:
    """The coldest and hottest stated temperatures, and each stream's flow, enthalpy change and first state."""

    coldest: float
    hottest: float
    flow: dict[str, float]
    enthalpy: dict[str, float]
    inlet: dict[str, float]

    def heat(self, stream: str) -> float:
        return self.flow[stream] * self.enthalpy[stream]


def estimate_scales(network: Network) -> Scales:
    stated = [end.low for utility in network.utilities.values() for end in (utility.t_in, utility.t_out)]
    for stream in network.streams.values():
        ends = (stream.inlet.low, stream.inlet.high, stream.outlet.low, stream.outlet.high)
        # A very wide range says nothing about size, so only the nearer of its ends counts.
        pairs = ([h for h in pair if isfinite(h)] for pair in (ends[:2], ends[2:]))
        stated += [stream.curve.temperature(min(pair, key=abs)) for pair in pairs if pair]
    coldest, hottest = min(stated, default=20.0), max(stated, default=120.0)
    if hottest - coldest < 1:
        coldest, hottest = coldest - 25, hottest + 25

    partners: dict[str, list[str]] = {name: [] for name in network.streams}
    roles: dict[str, set[int]] = {name: set() for name in network.streams}
    duties: dict[str, float] = dict.fromkeys(network.streams, 0.0)
    for exchanger in network.exchangers.values():
        names = exchanger.pair
        duty = exchanger.specs.get("duty")
        for one, other, sign in ((*names, -1), (*names[::-1], 1)):
            if one in partners:
                partners[one].append(other)
                roles[one].add(sign)
                duties[one] += max(duty.low, 0.0) if duty else 0.0

    enthalpy, inlet = {}, {}
    for name, stream in network.streams.items():
        cold, hot = (_enthalpy(stream, temperature) for temperature in (coldest, hottest))
        whole = hot - cold or stream.curve.enthalpies[-1] - stream.curve.enthalpies[0]
        own = abs(stream.outlet.low - stream.inlet.low) if stream.inlet.fixed and stream.outlet.fixed else 0.0
        # A stream that leaves almost as it came would make every tolerance finer than rounding.
        enthalpy[name] = own if own > 1e-4 * whole and len(roles[name]) < 2 else max(own, whole / 2)
        helpful = hot + whole / 2 if roles[name] == {-1} else cold - whole / 10 if roles[name] == {1} else cold
        inlet[name] = min(
            max(helpful if stream.inlet.guess is None else stream.inlet.guess, stream.inlet.low), stream.inlet.high
        )

    flow = {name: stream.flow.low for name, stream in network.streams.items() if stream.flow.fixed}
    known = {name: size * enthalpy[name] for name, size in flow.items()}
    demanded = _demanded_heat(network, enthalpy, hottest - coldest) if len(flow) < len(enthalpy) else 0.0
    for name, stream in network.streams.items():
        if name not in flow:
            heat = duties[name] or sum(known.get(other, 0.0) for other in dict.fromkeys(partners[name]))
            heat = heat or _installed_heat(network, name, hottest - coldest) or max(known.values(), default=0.0)
            heat = demanded if demanded > _OUTWEIGHS * (heat or enthalpy[name]) else heat
            size = stream.flow.guess or _stated_flow(network, stream) or heat / enthalpy[name]
            size = size or (stream.flow.high / 2 if isfinite(stream.flow.high) else 1.0)
            flow[name] = min(max(size, stream.flow.low), stream.flow.high)
    return Scales(coldest, hottest, flow, enthalpy, inlet)


def _stated_flow(network: Network, stream: Stream) -> float:
    """The largest flow that a spec demands anywhere on the stream's route."""
    specs = [
        exchanger.specs.get(f"{key}_flow")
        for exchanger in network.exchangers.values()
        for key, side in zip(SIDES, (exchanger.hot, exchanger.cold))
        if side.owner is stream
    ]
    splitters = (network.splitters[link.target] for link in stream.links if link.target in network.splitters)
    specs += [spec for splitter in splitters for spec in splitter.flows.values()]
    return max((spec.low for spec in specs if spec and spec.fixed), default=0.0)


def _demanded_heat(network: Network, enthalpy: dict[str, float], span: float) -> float:
    """The most heat that any minimum, guess or constraint on a flow, a duty or an area speaks of."""
    worth = {f"{name}.duty": 1.0 for name in (*network.exchangers, *network.utilities)}
    specs = [stream.flow for stream in network.streams.values()]
    for name, stream in network.streams.items():
        branches = (f"{link.source}.flows.{link.target}" for link in stream.links)
        worth |= dict.fromkeys((f"{name}.flow", f"{name}.fcp", *branches), enthalpy[name])
    for name, exchanger in network.exchangers.items():
        worth[f"{name}.area"] = span / 5 / _resistance(exchanger)
        worth |= {f"{name}.{side}_flow": enthalpy.get(getattr(exchanger, side).owner.name, 0.0) for side in SIDES}
        specs += exchanger.specs.values()
    specs += [spec for splitter in network.splitters.values() for spec in splitter.flows.values()]
    heats = [max(spec.low, spec.guess or 0.0) * worth.get(spec.path, 0.0) for spec in specs]
    for constraint in network.constraints:
        for path, weight in constraint.terms.items():
            least = constraint.spec.low if weight > 0 else constraint.spec.high
            heats += [least / weight * worth.get(path, 0.0)] if weight and isfinite(least) else []
    return max(heats)


def _resistance(exchanger: Exchanger) -> float:
    curves = exchanger.hot.owner.curve, exchanger.cold.owner.curve
    return CounterCurrent(*curves, exchanger.u, exchanger.fouling, 0.0).resistance(0, 0)


def _installed_heat(network: Network, stream: str, span: float) -> float:
    """What the stated areas on a stream would pass at a typical temperature difference."""
    heat = 0.0
    for exchanger in network.exchangers.values():
        if stream in exchanger.pair:
            spec = exchanger.specs.get("area")
            heat += max(exchanger.existing_area, spec.low if spec else 0.0) * span / 5 / _resistance(exchanger)
    return heat


def _enthalpy(stream: Stream, temperature: float) -> float:
    enthalpy = stream.curve.enthalpy_range(temperature)[0]
    return enthalpy if isfinite(enthalpy) else stream.curve.enthalpies[-1 if enthalpy > 0 else 0]
