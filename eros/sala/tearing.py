"""Cutting a network into parts that are networks of their own.

An exchanger between two parts is in both, at half its price. In each, a **stub** stands in for the stream of the other
part: it passes that exchanger alone, with a free flow and inlet. A constraint or a cap on a utility that spans parts
becomes a sum without limits in each.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from eros.equations.model import Model
from eros.flowsheet.network import SIDES, Constraint, Exchanger, Link, Network, Side, Spec, Stream
from eros.solve.windows import Streams


def stub_name(exchanger: str) -> str:
    return f"beyond.{exchanger}"  # no name of a user's has a dot


def share_name(number: int) -> str:
    return f"share.{number}"


def sums_of(network: Network) -> list[Constraint]:
    """The user's constraints and the caps on utilities, with a utility's duty written as those of its users."""
    users = defaultdict(list)
    for name, data in network.exchangers.items():
        for side in (data.hot, data.cold):
            users[side.owner.name].append(f"{name}.duty")
    caps = [Constraint({f"{name}.duty": 1.0}, u.max_duty) for name, u in network.utilities.items() if u.max_duty]
    sums = []
    for constraint in (*network.constraints, *caps):
        terms = defaultdict[str, float](float)
        for path, weight in constraint.terms.items():
            name, _, key = path.partition(".")
            for own in users[name] if name in network.utilities and key == "duty" else [path]:
                terms[own] += weight
        sums.append(replace(constraint, terms=dict(terms)))
    return sums


def torn(model: Model, parts: Sequence[Streams]) -> Iterator[Network]:
    """Each part's network. Where it has some of the terms of `sums_of(network)[n]`, their sum is `share_name(n)`."""
    network, part_of = model.network, {stream: number for number, own in enumerate(parts) for stream in own}
    home = part_of | {link.target: part_of[name] for name, own in network.streams.items() for link in own.links}
    exchangers: list[list[Exchanger]] = [[] for _ in parts]
    for data in network.exchangers.values():
        for number in {part_of[stream] for stream in data.streams}:
            exchangers[number].append(data)
    constraints: list[list[Constraint]] = [[] for _ in parts]
    for index, whole in enumerate(sums_of(network)):
        terms = defaultdict[int, dict[str, float]](dict)
        for path, weight in whole.terms.items():
            terms[home.get(_stream_or_stop(network, path), 0)][path] = weight
        unlimited = replace(whole.spec, path=share_name(index), low=-inf, high=inf)
        for number, own in terms.items():
            constraints[number].append(Constraint(own, whole.spec if len(terms) == 1 else unlimited))
    for number, names in enumerate(parts):
        streams, units = {name: network.streams[name] for name in names}, {}
        for data in exchangers[number]:
            for key in SIDES:
                side: Side = getattr(data, key)
                if part_of.get(side.owner.name, number) != number:
                    stub = streams[stub_name(data.name)] = _stub(model, data, key)
                    law = replace(data.law, factor=data.law.factor / 2)
                    data = replace(data, law=law, **{key: Side(stub, side.stop)})  # type: ignore[arg-type]
            units[data.name] = data
        yield replace(
            network,
            streams=streams,
            utilities={name: replace(utility, max_duty=None) for name, utility in network.utilities.items()},
            exchangers=units,
            splitters={name: one for name, one in network.splitters.items() if home.get(name) == number},
            mixers={name: one for name, one in network.mixers.items() if home.get(name) == number},
            constraints=tuple(constraints[number]),
        )


def _stream_or_stop(network: Network, path: str) -> str:
    """Where a quantity is at home: that of one side of an exchanger is with that side's stream."""
    name, _, key = path.partition(".")
    if (data := network.exchangers.get(name)) is None:
        return name
    return data.streams[-1 if key.startswith("cold") else 0]


def _stub(model: Model, data: Exchanger, key: str) -> Stream:
    side, port, name = getattr(data, key), getattr(model.units[data.name], key), stub_name(data.name)
    stream: Stream = side.owner

    def like(variable: int, path: str, low: float, high: float, guess: float) -> Spec:
        if variable in model.inputs and (model.start[variable] or variable != port.flow):  # a feed is never fixed at 0
            low = high = guess = model.start[variable]
        return Spec(f"{name}.{path}", stream.place, low, high, guess, (low, high), "")

    ends = (-inf, inf) if any(stream.curve.slopes) else (stream.curve.enthalpies[0], stream.curve.enthalpies[-1])
    return replace(
        stream,
        name=name,
        flow=like(port.flow, "flow", 0.0, inf, model.scales[port.flow]),
        inlet=like(port.inlet, "t_in", *ends, model.start[port.inlet]),
        outlet=replace(stream.outlet, low=-inf, high=inf, guess=None),
        flow_price=0.0,
        links=(Link("in", side.stop), Link(side.stop, "out")),
    )
