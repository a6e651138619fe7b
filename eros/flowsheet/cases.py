"""Operating cases: the flowsheet with some inputs changed, and some streams or units out of service."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

from eros.findings import Finding, InvalidInput, invalid, suggestion, warning
from eros.flowsheet.constraints import known_path
from eros.flowsheet.network import SIDES, Constraint, Exchanger, Link, Network, Side, Spec, Stream
from eros.flowsheet.paths import label, locate
from eros.flowsheet.read import Source, changed
from eros.flowsheet.resolve import quantities, resolve

OUTAGE = "the outage of "  # before an exchanger: the name of the spec that keeps it idle
SHARED = "shared "  # before a path: the name of the quantity that scenarios compare
_SIZES = ("duty", "area")
_WEIGHT_ROUNDING = 1.5e-3  # three thirds may be typed as 0.333


class Case(NamedTuple):
    """`name` is None for the only case of a flowsheet without scenarios. `weight` is its share of the year."""

    name: str | None
    weight: float
    network: Network

    @property
    def without(self) -> Sequence[str]:
        """What is out of service."""
        return () if self.name is None else self.network.source.sheet.scenarios[self.name].without


def operating_cases(source: Source) -> list[Case]:
    stated = resolve(source)
    if not source.sheet.scenarios:
        return [Case(None, 1.0, stated)]
    overruled = tuple(_overruled(source))
    cases = ((name, weight, _scenario(stated, name)) for name, weight in _weights(source).items())
    return [Case(name, weight, replace(own, findings=(*own.findings, *overruled))) for name, weight, own in cases]


def in_scenario(name: str | None, finding: Finding) -> Finding:
    return finding if name is None else replace(finding, message=f"In scenario {name}: {finding.message}")


def by_scenario(names: Sequence[str | None], findings: Sequence[Sequence[Finding]]) -> list[Finding]:
    """Each case's findings under its name, but for those that all cases have, which are said once."""
    common = [finding for finding in findings[0] if all(finding in own for own in findings)]
    return common + [in_scenario(name, one) for name, own in zip(names, findings) for one in own if one not in common]


@contextmanager
def naming(name: str | None) -> Iterator[None]:
    """Say which scenario a fault in the input belongs to."""
    try:
        yield
    except InvalidInput as problem:
        raise InvalidInput(*(in_scenario(name, finding) for finding in problem.findings)) from None


def _overruled(source: Source) -> Iterator[Finding]:
    """An input that the call changes to no effect, since every scenario has its own value for it."""
    sets = [{locate(source.tree, path) or () for path in entry.set} for entry in source.sheet.scenarios.values()]
    for keys in sorted(set.intersection(*sets) - {()}):
        if (place := source.place(*keys)).source != source.file:
            path, first = label(keys), next(iter(source.sheet.scenarios))
            message = f"Every scenario sets its own {path}, so this value has no effect."
            yield warning("unused", place, message, f"Change it in a scenario, as scenarios.{first}.set.{path}.")


def _weights(source: Source) -> dict[str, float]:
    """Scenarios without a weight share equally what the others leave."""
    typed = {name: entry.weight for name, entry in source.sheet.scenarios.items()}
    total, unstated = sum(weight or 0.0 for weight in typed.values()), list(typed.values()).count(None)
    if total > 1 + _WEIGHT_ROUNDING or (not unstated and total < 1 - _WEIGHT_ROUNDING):
        message = f"The weights of the scenarios add up to {total:g}, and must add up to 1."
        raise invalid("bad-value", source.place("scenarios"), message, "Correct them, or leave one out.")
    return {name: max(1 - total, 0.0) / unstated if weight is None else weight for name, weight in typed.items()}


def _scenario(stated: Network, name: str) -> Network:
    source, network = stated.source, stated
    entry = source.sheet.scenarios[name]
    with naming(name):
        if entry.set:
            places = {path: source.place("scenarios", name, "set", path) for path in entry.set}
            network = resolve(changed(source, entry.set, places))
            if fixed := next(_unchangeable(stated, network), None):
                message = f"{fixed} would change, but it is the same in every scenario."
                raise invalid("bad-value", source.place("scenarios", name, "set"), message, "Take it out of `set`.")
        known = [*network.streams, *network.utilities, *network.exchangers]
        for number, out in enumerate(entry.without):
            if out not in known:
                message = f"`without` names `{out}`, which is no stream, utility or exchanger."
                place = source.place("scenarios", name, "without", number)
                raise invalid("unknown-name", place, message, suggestion(out, known))
    return without(replace(network, constraints=(*network.constraints, *_shared(network))), entry.without)


def _shared(network: Network) -> Iterator[Constraint]:
    """Each shared value as a relation with no bounds, which gives it a variable and lapses as constraints do."""
    source, known = network.source, list(quantities(network))
    for number, typed in enumerate(source.sheet.shared):
        place = source.place("shared", number)
        if not (path := known_path(typed, known)):
            message = f"`shared` names `{typed[:60]}`, which is no quantity of this network."
            raise invalid("unknown-path", place, message, suggestion(typed, known))
        yield Constraint({path: 1.0}, Spec(SHARED + typed, place, -inf, inf, None, (-inf, inf), ""))


def _unchangeable(stated: Network, network: Network) -> Iterator[str]:
    """What a scenario has changed of the equipment, which is bought once, or of the study itself."""
    before, after = stated.source.sheet, network.source.sheet
    for key in ("units", "scenarios", "sizing", "shared"):
        if getattr(before, key) != getattr(after, key):
            yield f"`{key}`"
    for key in ("streams", "utilities", "exchangers", "splitters", "mixers"):
        if getattr(before, key).keys() != getattr(after, key).keys():
            yield f"The list of {key}"
    for name, data in stated.exchangers.items():
        if data.law != network.exchangers[name].law:
            yield f"The cost law of {name}"
        if data.existing_area != network.exchangers[name].existing_area:
            yield f"{name}.existing_area"
        # Other piping turns counter-current into parallel flow, but neither into shells with several tube passes.
        if [sheet.exchangers[name].arrangement for sheet in (before, after)].count("shell_and_tube") == 1:
            yield f"Whether {name} is `shell_and_tube`"
    for name, junction in (network.splitters | network.mixers).items():
        if junction.cost != (stated.splitters | stated.mixers)[name].cost:
            yield f"{name}.cost"


def without(network: Network, names: Collection[str]) -> Network:
    """The network with these streams, utilities and exchangers out of service.

    An exchanger that is out is idle, and its specs lapse. A stream that is out leaves a stand-in, which runs
    straight through its idle exchangers and has no freedom; `Network.absent` keeps the real one, for reports.
    """
    if not names:
        return network
    absent = {name: stream for name, stream in network.streams.items() if name in names}
    streams = network.streams | {name: _stand_in(network, stream) for name, stream in absent.items()}
    out = {
        name: _idle(data, streams)
        for name, data in network.exchangers.items()
        if any(own in names for own in (name, *data.pair))
    }
    gone = {link.target for stream in absent.values() for link in stream.links}
    stopped = {*out, *network.utilities.keys() & names}
    constraints = (_remaining(network, constraint, absent, gone, stopped) for constraint in network.constraints)
    return replace(
        network,
        streams=streams,
        exchangers=network.exchangers | out,
        constraints=tuple(filter(None, constraints)),
        absent=network.absent | absent,
    )


def _fixed(spec: Spec, preferred: float) -> Spec:
    value = min(max(preferred if spec.guess is None else spec.guess, spec.low), spec.high)
    return replace(spec, low=value, high=value)


def _stand_in(network: Network, stream: Stream) -> Stream:
    stops = dict.fromkeys(link.target for link in stream.links)
    exchangers = [stop for stop in stops if stop.partition(".")[0] in network.exchangers]
    return replace(
        stream,
        flow=_fixed(replace(stream.flow, guess=stream.flow.guess or None), 1.0),
        inlet=_fixed(stream.inlet, stream.curve.enthalpies[0]),
        outlet=replace(stream.outlet, low=-inf, high=inf),
        flow_price=0.0,
        links=tuple(Link(*pair) for pair in pairwise(["in", *exchangers, "out"])),
    )


def _idle(data: Exchanger, streams: dict[str, Stream]) -> Exchanger:
    hot, cold = (Side(streams.get(side.owner.name, side.owner), side.stop) for side in (data.hot, data.cold))
    no_duty = Spec(OUTAGE + data.name, data.place, 0.0, 0.0, None, (0.0, 0.0), "")
    return replace(data, hot=hot, cold=cold, specs={"duty": no_duty})


def _remaining(
    network: Network, constraint: Constraint, absent: Collection[str], gone: Collection[str], out: Collection[str]
) -> Constraint | None:
    """What is out of service has no duty, area or flow. A relation lapses if it needs a state that does not exist,
    or if it speaks of nothing but what is out."""
    terms, is_needed = {}, False
    for path, weight in constraint.terms.items():
        name, key = path.split(".")[:2]
        side = key.partition("_")[0]
        owner = getattr(network.exchangers[name], side).owner.name if name in out and side in SIDES else name
        if owner in absent or (name in gone and name not in out):
            if not key.endswith(("flow", "flows", "fcp")):
                return None
        elif not (name in out and key in _SIZES):
            terms[path], is_needed = weight, is_needed or name not in out
    return replace(constraint, terms=terms) if is_needed else None
