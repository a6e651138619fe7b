"""From a flowsheet as typed to a network in which every name and route has been checked."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from typing import TypeVar

from eros.findings import Finding, InvalidInput, Place, invalid, listing, suggestion, warning
from eros.flowsheet.constraints import parse_relation
from eros.flowsheet.network import SIDES, Constraint, Exchanger, Junction, Network, Side, Spec, Stream, Utility
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.paths import ARROW, SECTIONS
from eros.flowsheet.read import MAX_FINDINGS, Source
from eros.flowsheet.schema import SUBSTANCES, CostEntry, Flowsheet, Range
from eros.flowsheet.streams import plain_spec, resolve_stream, resolve_utility, state_spec
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.physics.cost import CostLaw

EXCHANGER_KEYS = ("duty", "area", "hot_in", "hot_out", "cold_in", "cold_out", "hot_flow", "cold_flow")

_Name = TypeVar("_Name")
_Made = TypeVar("_Made")


def resolve(source: Source) -> Network:
    """The flowsheet as it is stated, apart from its scenarios."""
    sheet = source.sheet
    _check_names(source)
    roles: dict[str, set[str]] = defaultdict(set)
    for sides in _each(sheet.exchangers, lambda name: _sides(source, name)).values():
        for side, owner in sides.items():
            roles[owner].add(side)
    streams = _each(sheet.streams, lambda name: resolve_stream(source, name, roles[name]))
    utilities = _each(sheet.utilities, lambda name: resolve_utility(source, name, roles[name]))
    stops: dict[str, list[Stream]] = defaultdict(list)
    for stream in streams.values():
        for stop in dict.fromkeys(link.target for link in stream.links):
            stops[stop].append(stream)
    owners: dict[str, Stream | Utility] = {**streams, **utilities}
    caveats = [one for stream in streams.values() if stream.substance for one in stream.substance.findings]
    network = Network(
        source,
        sheet.title,
        UNIT_SYSTEMS[sheet.units],
        streams,
        utilities,
        _each(sheet.exchangers, lambda name: _exchanger(source, name, owners, stops)),
        _each(sheet.splitters, lambda name: _junction(source, "splitters", name, stops[name])),
        _each(sheet.mixers, lambda name: _junction(source, "mixers", name, stops[name])),
        (),
        (*source.findings, *_warnings(source), *_swapped_sides(source, streams), *caveats),
    )
    _check_ranges(network)
    if not sheet.constraints:
        return network
    paths = dict.fromkeys(quantities(network))
    relations = _each(range(len(sheet.constraints)), lambda number: _constraints(source, number, paths))
    return replace(network, constraints=tuple(one for chain in relations.values() for one in chain))


def _each(names: Iterable[_Name], make: Callable[[_Name], _Made]) -> dict[_Name, _Made]:
    """Make every item, and report the faults of all of them at once."""
    made, findings = {}, list[Finding]()
    for name in names:
        try:
            made[name] = make(name)
        except InvalidInput as problem:
            findings += problem.findings
            if len(findings) >= MAX_FINDINGS:
                break
    if findings:
        raise InvalidInput(*findings)
    return made


def _check_ranges(network: Network) -> None:
    if not (named := [name for name, stream in network.streams.items() if stream.substance]):
        return
    from eros.flowsheet.substances import check_states

    specs = {name: [network.streams[name].inlet, network.streams[name].outlet] for name in named}
    for name in named:
        mixers = (network.mixers.get(link.source) for link in network.streams[name].links)
        specs[name] += [mixer.t_out for mixer in mixers if mixer and mixer.t_out]
    for data in network.exchangers.values():
        for key, spec in data.specs.items():
            if key.endswith(("_in", "_out")):
                specs.get(getattr(data, key.partition("_")[0]).owner.name, []).append(spec)
    _each(named, lambda name: check_states(network.streams[name], specs[name]))


def _check_names(source: Source) -> None:
    seen: dict[str, Place] = {}
    for section in SECTIONS:
        for name in getattr(source.sheet, section):
            place = source.place(section, name)
            if not name or "." in name or ARROW.search(name) or name in ("in", "out"):
                fix = "Rename it: a name holds no `.` and no arrow, and is not `in` or `out`."
                raise invalid("bad-name", place, f"`{name}` cannot be a name.", fix)
            if name in seen:
                message = f"The name {name} is used twice, here and on {seen[name].brief}."
                raise invalid("repeated", place, message, "Rename one: names are unique across all sections.")
            seen[name] = place


def _sides(source: Source, name: str) -> dict[str, str]:
    sheet = source.sheet
    sides = {side: getattr(sheet.exchangers[name], side) for side in SIDES}
    for side, owner in sides.items():
        if owner not in sheet.streams and owner not in sheet.utilities:
            message = f"The {side} side of {name} is `{owner}`, which is no stream or utility."
            fix = suggestion(owner, [*sheet.streams, *sheet.utilities])
            raise invalid("unknown-name", source.place("exchangers", name, side), message, fix)
    if all(owner in sheet.utilities for owner in sides.values()):
        message = f"{name} has a utility on both sides."
        raise invalid("bad-value", source.place("exchangers", name), message, "Write one of them as a stream.")
    return sides


def _exchanger(
    source: Source, name: str, owners: dict[str, Stream | Utility], stops: dict[str, list[Stream]]
) -> Exchanger:
    sheet, units = source.sheet, UNIT_SYSTEMS[source.sheet.units]
    entry, place = sheet.exchangers[name], source.place("exchangers", name)
    hot, cold = (_side(source, name, side, owners[getattr(entry, side)], stops) for side in SIDES)
    specs = {}
    for key in EXCHANGER_KEYS:
        if (typed := getattr(entry, key)) is None:
            continue
        path, owner = ("exchangers", name, key), (hot if key.startswith("hot") else cold).owner
        if key in ("duty", "area"):
            specs[key] = plain_spec(source, path, typed, getattr(units, key))
        elif not key.endswith("flow"):
            specs[key] = state_spec(source, path, typed, owner.curve)
        elif isinstance(owner, Stream) or owner.heat:
            specs[key] = plain_spec(source, path, typed, owner.flow.unit if isinstance(owner, Stream) else units.flow)
        else:
            message = f"{name}.{key} limits the flow of {owner.name}, which has no `cp` or `latent` to give it one."
            raise invalid("bad-value", source.place(*path), message, f"Add one of them, or limit {name}.duty.")

    approach, approach_place = entry.min_approach, source.place("exchangers", name, "min_approach")
    if approach is None:
        approach = sheet.contribution(entry.hot) + sheet.contribution(entry.cold)
        approach_place = source.place("min_approach") if "min_approach" in source.tree else place
    law = cost_law(sheet, entry.hot, entry.cold, entry.cost)
    existing, shells = entry.existing_area or 0.0, entry.shells if isinstance(entry.shells, int) else None
    return Exchanger(
        name, place, hot, cold, specs, entry.u, entry.fouling, approach, approach_place, existing, law,
        entry.arrangement, shells, entry.min_ft,
    )  # fmt: skip


def law_of(*entries: CostEntry | None) -> CostLaw:
    """Each entry overrides those before it, key by key."""
    return CostLaw(**{key: getattr(cost, key) for cost in entries if cost for key in cost.model_fields_set})


def cost_law(sheet: Flowsheet, hot: str, cold: str, own: CostEntry | None = None) -> CostLaw:
    """That of an exchanger between these two."""
    by_kind = sheet.heater_cost if hot in sheet.utilities else sheet.cooler_cost if cold in sheet.utilities else None
    return law_of(sheet.cost, by_kind, own)


def _side(source: Source, name: str, side: str, owner: Stream | Utility, stops: dict[str, list[Stream]]) -> Side:
    place = source.place("exchangers", name)
    if source.sheet.exchangers[name].u is None and None in owner.curve.films:
        message = f"{name} has no `u`, and {owner.name} has no `htc`, so its area cannot be found."
        raise invalid("no-coefficient", place, message, f"Give {name} a `u`, or give both of its sides an `htc`.")
    if isinstance(owner, Utility):
        return Side(owner, name)
    passes = [stop for stop in (name, f"{name}.{side}") if any(stream is owner for stream in stops.get(stop, ()))]
    if len(passes) != 1:
        fault = "passes it twice" if passes else "does not pass it"
        message = f"{name} has {side}: {owner.name}, but the route of {owner.name} {fault}."
        route = source.place("streams", owner.name, "route")
        raise invalid("route", route, message, f"Put {name} on that route once, or correct {name} on {place.brief}.")
    return Side(owner, passes[0])


def _junction(source: Source, section: str, name: str, streams: list[Stream]) -> Junction:
    place = source.place(section, name)
    if len(streams) != 1:
        routes = f"the routes of {listing(stream.name for stream in streams)}" if streams else "no route"
        raise invalid(
            "route", place, f"{name} is on {routes}.", "Put it on the route of exactly one stream, or delete it."
        )
    stream = streams[0]
    if section == "mixers":
        mixer = source.sheet.mixers[name]
        t_out = state_spec(source, (section, name, "t_out"), mixer.t_out, stream.curve) if mixer.t_out else None
        return Junction(name, place, mixer.cost, {}, {}, t_out)

    splitter, branches = source.sheet.splitters[name], [link.target for link in stream.links if link.source == name]

    def by_branch(key: str, typed: dict[str, Range], unit: str) -> dict[str, Spec]:
        for branch in typed:
            if branch not in branches:
                message = f"{name} has no branch that leads to `{branch}`."
                fix = f"Name a branch by the next unit on it: {listing(branches, 'or')}."
                raise invalid("unknown-name", source.place(section, name, key, branch), message, fix)
        return {branch: plain_spec(source, (section, name, key, branch), typed[branch], unit) for branch in typed}

    fractions = by_branch("fractions", splitter.fractions, "")
    ranges = [splitter.fractions.get(branch, Range()) for branch in branches]
    least, most = sum(max(one.low, 0) for one in ranges), sum(min(one.high, 1) for one in ranges)
    if least > 1 + 1e-6 or most < 1 - 1e-6:
        total = f"at least {least:g}" if least > 1 else f"at most {most:g}"
        message = f"The fractions of {name} add up to {total}, and must add up to 1."
        raise invalid("conflict", source.place(section, name, "fractions"), message, "Correct them, or leave one out.")
    return Junction(name, place, splitter.cost, fractions, by_branch("flows", splitter.flows, stream.flow.unit), None)


def quantities(network: Network) -> Iterable[str]:
    """The paths that a constraint may use."""
    for name, stream in network.streams.items():
        yield from (
            f"{name}.{key}" for key in ("t_in", "t_out", "fcp" if stream.flow.path.endswith(".fcp") else "flow")
        )
        for source, target in stream.links:
            if source in network.splitters:
                yield from (f"{source}.fractions.{target}", f"{source}.flows.{target}")
    for name, exchanger in network.exchangers.items():
        owners = exchanger.hot.owner, exchanger.cold.owner
        flowless = [
            f"{side}_flow" for side, owner in zip(SIDES, owners) if isinstance(owner, Utility) and not owner.heat
        ]
        yield from (f"{name}.{key}" for key in EXCHANGER_KEYS if key not in flowless)
    yield from (f"{name}.t_out" for name in network.mixers)
    yield from (f"{name}.duty" for name in network.utilities)


def _constraints(source: Source, number: int, paths: Collection[str]) -> list[Constraint]:
    text, place = source.sheet.constraints[number], source.place("constraints", number)
    try:
        relations = parse_relation(text, paths)
    except Mistake as mistake:
        raise invalid("constraint", place, f"The constraint `{text[:200]}` {mistake.cause}.", mistake.fix) from None
    return [Constraint(terms, Spec(text, place, low, high, None, (low, high), "")) for terms, low, high in relations]


def _swapped_sides(source: Source, streams: dict[str, Stream]) -> Iterable[Finding]:
    """Such an exchanger is valid, but would be left idle without a word."""
    for name, entry in source.sheet.exchangers.items():
        hot, cold = streams.get(entry.hot), streams.get(entry.cold)
        if hot and cold and hot.outlet.low > hot.inlet.high and cold.outlet.high < cold.inlet.low:
            message = (
                f"{name} has hot: {hot.name}, which is to be heated, and cold: {cold.name}, which is to be cooled."
            )
            yield warning("swapped-sides", source.place("exchangers", name), message, "Swap them, unless you mean it.")


def _warnings(source: Source) -> Iterable[Finding]:
    for name, entry in source.sheet.exchangers.items():
        if entry.arrangement != "shell_and_tube" and (entry.shells != 1 or entry.min_ft is not None):
            flow = "counter-current" if entry.arrangement == "counter" else "in parallel flow"
            message = f"{name} is {flow}, so its `shells` and `min_ft` have no effect."
            fix = "Give it `arrangement: shell_and_tube`, or delete them."
            yield warning("unused", source.place("exchangers", name), message, fix)
        sides = (source.sheet.streams.get(owner) for owner in (entry.hot, entry.cold))
        has_data = any(getattr(stream, key) for stream in sides if stream for key in SUBSTANCES)
        if has_data and cost_law(source.sheet, entry.hot, entry.cold, entry.cost).per_zone:
            message = f"{name} is priced `per_zone`, and a curve from property data cuts it into many small zones."
            fix = "Set `per_zone: false`, and write each phase that is bought apart as an exchanger of its own."
            yield warning("many-zones", source.place("exchangers", name), message, fix)
    for key, is_stated in (("shared", bool(source.sheet.shared)), ("sizing", source.sheet.sizing == "stepped")):
        if is_stated and not source.sheet.scenarios:
            message = f"There are no `scenarios`, so `{key}` has no effect."
            yield warning("unused", source.place(key), message, "List the scenarios, or delete it.")
    for name, utility in source.sheet.utilities.items():
        if utility.latent and utility.cp:
            message = f"{name} has both `latent` and `cp`; its flow is found from `latent` alone."
            yield warning(
                "unused", source.place("utilities", name), message, "Put the whole heat in `latent`, and delete `cp`."
            )
