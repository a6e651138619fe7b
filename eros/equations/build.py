"""Assembling the model of a network."""

from dataclasses import replace
from math import isfinite

from eros.equations.draft import Draft
from eros.equations.exchangers import add_exchanger
from eros.equations.model import Limit, Model, Port, Unit, Variable
from eros.equations.relations import Balance, Form, form
from eros.equations.scales import estimate_scales
from eros.equations.streams import StreamGraph
from eros.findings import Finding, InvalidInput, error, invalid
from eros.flowsheet.network import SIDES, Network, Side, Spec


def build_model(network: Network) -> tuple[Model, list[Finding]]:
    """The model, and the conflicts between specs that speak of one and the same variable."""
    _require_routes(network)
    scales, units = estimate_scales(network), network.units
    draft = Draft(network, scales.hottest - scales.coldest)
    duties: dict[str, int] = {}
    heat: dict[str, dict[str, tuple[str, int, float]]] = {name: {} for name in network.streams}
    for name, data in network.exchangers.items():
        streams = data.streams
        scale, rank = min(map(scales.heat, streams)), 6 if len(streams) == 2 else 3
        duties[name] = draft.add(Variable(f"{name}.duty", "duty", scale, units.duty, streams, rank))
        for key, side, gain in zip(SIDES, (data.hot, data.cold), (-1.0, 1.0)):
            if side.owner.name in heat:
                heat[side.owner.name][side.stop] = f"{name}.{key}", duties[name], gain
    graphs = {name: StreamGraph(draft, stream, scales, heat[name]) for name, stream in network.streams.items()}

    utility_ports = {}
    for name, utility in network.utilities.items():
        ends = []
        for spec in (utility.t_in, utility.t_out):
            ends.append(
                draft.add(
                    Variable(spec.path, "enthalpy", draft.temperature_span, units.temperature, curve=utility.curve)
                )
            )
            draft.specify(ends[-1], spec)
        utility_ports[name] = Port(ends[0], ends[1], None)

    def port(side: Side) -> Port:
        if (graph := graphs.get(side.owner.name)) is None:
            return utility_ports[side.owner.name]
        before, after = (graph.segments[links[side.stop][0]] for links in (graph.into, graph.out_of))
        return Port(before.enthalpy, after.enthalpy, before.flow)

    exchangers = {
        name: add_exchanger(draft, data, duties[name], port(data.hot), port(data.cold))
        for name, data in network.exchangers.items()
    }
    for graph in graphs.values():
        _add_consequences(draft, graph, exchangers)
    _add_sums(draft, duties)
    model = Model(
        network,
        tuple(draft.variables),
        tuple(draft.equations),
        tuple(draft.limits),
        draft.switches,
        draft.prices,
        draft.constant_cost + network.junction_cost,
        exchangers,
        {name: graph.segments for name, graph in graphs.items()},
        draft.paths,
        tuple(draft.start),
    )
    return model, draft.conflicts


def _add_consequences(draft: Draft, graph: StreamGraph, units: dict[str, Unit]) -> None:
    """An exchanger on a dry branch is idle, and a stream with no feed is dry throughout."""
    switches, flows = draft.switches, list(dict.fromkeys(segment.flow for segment in graph.segments.values()))
    passed = [units[stop.partition(".")[0]] for stop in graph.heat]
    feed = graph.segments[graph.out_of["in"][0]].flow
    for flow in filter(switches.__contains__, flows):
        duties = [unit.duty for unit in passed if flow in (feed, unit.hot.flow, unit.cold.flow)]
        others = [other for other in flows if flow == feed != other]
        switches[flow] = replace(switches[flow], implies=tuple(filter(switches.__contains__, duties + others)))


def _require_routes(network: Network) -> None:
    if not network.exchangers and not network.splitters:
        message = "The file states streams, but no network: it has no `exchangers`."
        fix = "Add exchangers, and a `route` to each stream; or let `eros synthesize` find them."
        raise invalid("no-network", network.source.place("streams"), message, fix)
    if unrouted := [stream for stream in network.streams.values() if not stream.links]:
        fix = "Give it a `route` through its exchangers, or take it out."
        raise InvalidInput(*(error("route", stream.place, f"{stream.name} has no route.", fix) for stream in unrouted))


def _add_sums(draft: Draft, duties: dict[str, int]) -> None:
    """Each cap on a utility and each of the user's constraints is a limit on a variable of its own."""
    network = draft.network

    def drawn(utility: str) -> Form:
        return tuple((duties[name], 1.0) for name, data in network.exchangers.items() if utility in data.pair)

    def terms_of(path: str) -> Form:
        if path not in draft.paths:
            return drawn(path.partition(".")[0])
        variable = draft.paths[path]
        return draft.temperature(variable) if draft.variables[variable].curve else ((variable, 1.0),)

    def add(spec: Spec, terms: Form, phrase: str) -> None:
        scale = max((abs(weight) * draft.variables[variable].scale for variable, weight in terms), default=1.0)
        total = draft.add(Variable(spec.path, "sum", scale, spec.unit), spec.low if spec.fixed else 0.0)
        draft.equations.append(Balance(phrase, scale, ((total, -1.0), *terms), defines=total))
        for bound, sign in [(spec.low, 0)] if spec.fixed else [(spec.low, 1), (spec.high, -1)]:
            if isfinite(bound):
                draft.limits.append(Limit(total, bound, sign, "spec", spec.path, phrase, spec.place))

    for name, utility in network.utilities.items():
        if cap := utility.max_duty:
            add(cap, drawn(name), f"the max_duty of {name}, {cap.high:.9g} {cap.unit}")
    for constraint in network.constraints:
        terms = [(v, weight * inner) for path, weight in constraint.terms.items() for v, inner in terms_of(path)]
        add(constraint.spec, form(*terms), f"the constraint `{constraint.spec.path}`")
