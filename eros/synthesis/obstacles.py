"""What can be said before any search: data that synthesis lacks, and proofs that there is no network."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from eros.findings import Finding, InvalidInput, error, listing, warning
from eros.flowsheet.cases import Case, in_scenario
from eros.flowsheet.network import SIDES, Network
from eros.flowsheet.units import quantity
from eros.pinch.analysis import analyse
from eros.pinch.problem import Problem, contribution, problem_of
from eros.pinch.utilities import place_utilities
from eros.synthesis.parties import has_film, parties_of
from eros.synthesis.rules import Rules

UNPROVED = "no-partner"  # the code of an obstacle to the search, which a network made by hand may get around
_UNMET = 1e-5  # of all the heat of the streams; specs that differ by less may still agree
_DEGREES = 1e-4


def check_data(network: Network, rules: Rules) -> list[Finding]:
    """Raises for what no design can be chosen without, and returns warnings for the rest."""
    findings = [*_films(network), *_prices(network), *_forbidden(network, rules)]
    if faults := [finding for finding in findings if finding.severity == "error"]:
        raise InvalidInput(*faults)
    return findings


def _films(network: Network) -> Iterator[Finding]:
    """A plant's own exchangers may each have a `u` instead."""
    owners = network.streams | network.utilities
    if lacking := [name for name in owners if not has_film(network, name)]:
        say = warning if network.exchangers and len(owners) - len(lacking) > 1 else error
        has, it = ("has", "it") if len(lacking) == 1 else ("have", "them")
        message = f"{listing(lacking)} {has} no `htc`, so no new exchanger can be sized for {it}."
        fix = f"Give each its film coefficient in {network.units.u}: in the file, or as --set {lacking[0]}.htc=VALUE."
        yield say("no-coefficient", owners[lacking[0]].place, message, fix)


def _prices(network: Network) -> Iterator[Finding]:
    source, sheet = network.source, network.source.sheet
    if not sheet.cost or not sheet.cost.model_fields_set & {"fixed", "coefficient"}:
        message = "There is no `cost` for new area, so nothing weighs an exchanger against the energy that it saves."
        fix = "Add a law such as `cost: {fixed: 10000, coefficient: 800, exponent: 0.8}`, in the file or with --set."
        yield error("no-cost", source.place("cost"), message, fix)
    free = [name for name, entry in sheet.utilities.items() if not entry.model_fields_set & {"price", "flow_price"}]
    if free:
        is_all = len(free) == len(sheet.utilities) and not any(one.flow_price for one in network.streams.values())
        message = f"There is no price for {listing(free)}, so recovering heat saves nothing there."
        fix = f"Give a `price`, as in --set '{free[0]}.price=30 /MWh', or `price: 0` for a utility that is free."
        yield (error if is_all else warning)("no-price", network.utilities[free[0]].place, message, fix)


def _forbidden(network: Network, rules: Rules) -> Iterator[Finding]:
    for name, data in network.exchangers.items():
        pair, duty = data.pair, data.specs.get("duty")
        if pair in rules.forbid and not (duty and duty.high == 0):
            message = f"{name} joins {pair[0]} and {pair[1]}, a match that `synthesis.forbid` rules out."
            fix = f"Take the pair out of `forbid`, or keep {name} idle with --set {name}.duty=0."
            yield error("conflict", data.place, message, fix)


def proofs(cases: list[Case], rules: Rules) -> list[Finding]:
    """Reasons for which no network exists or, if `UNPROVED`, none can be found. They need fixed flows and ends."""
    found = []
    for name, _, network in cases:
        without = network.source.sheet.scenarios[name].without if name is not None else ()
        try:
            problem = problem_of(network, None, without)
        except InvalidInput:
            continue
        is_closer = any(
            data.min_approach < sum(contribution(network, getattr(data, side).owner.name) for side in SIDES)
            for data in network.exchangers.values()
        )
        if problem.findings or not problem.streams or is_closer:
            continue
        own = list(_shortfalls(network, problem, without)) or list(_too_few_units(network, problem, rules))
        found += [in_scenario(name, one) for one in own or _without_partner(network, problem, rules)]
    return found


def _shortfalls(network: Network, problem: Problem, without: tuple[()] | list[str]) -> Iterator[Finding]:
    unmet = place_utilities(problem.streams, problem.utilities).unmet
    if max(unmet) <= _UNMET * sum(stream.heat for stream in problem.streams):
        return
    for finding in analyse(network, None, without)[1]:
        if finding.code == "utility-short":
            message = "No network exists. " + finding.message.replace(", so there is no utility cost", "")
            yield replace(finding, severity="error", message=message)
    for kind, job, duty in zip(SIDES, ("heating", "cooling"), unmet):
        if duty and not problem.utilities:
            need = quantity(duty, network.units.duty)
            message = f"No network exists. The streams need at least {need} of {job}, and there is no utility."
            yield error("utility-short", network.source.place("utilities"), message, f"Add a {kind} utility.")


def _too_few_units(network: Network, problem: Problem, rules: Rules) -> Iterator[Finding]:
    for kind in SIDES:
        count = sum(stream.is_hot == (kind == "hot") for stream in problem.streams)
        if rules.max_units is not None and count > rules.max_units:
            message = f"No network of {rules.max_units} units exists: each of the {count} {kind} streams needs its own."
            yield error("too-few-units", network.source.place("synthesis", "max_units"), message, "Allow more units.")
            return


def _without_partner(network: Network, problem: Problem, rules: Rules) -> Iterator[Finding]:
    """The search only heats a cold stream, and only cools a hot one. By hand, another stream could relay the heat."""
    parties = parties_of(network)
    for stream in problem.streams if rules.forbid and not network.exchangers else ():
        name, side = stream.name, "cold" if stream.is_hot else "hot"
        target = stream.pieces[0].low if stream.is_hot else stream.pieces[-1].high
        able = [
            other
            for other, party in parties.items()
            if side in party.sides
            and (target - party.coldest if stream.is_hot else party.hottest - target)
            > party.contribution + stream.contribution - _DEGREES
        ]
        if able and _are_barred(rules, [name], able, stream.is_hot):
            level = quantity(target, network.units.temperature)
            message = f"Only {listing(able, 'or')} can bring {name} to {level}, which is forbidden."
            place, fix = network.source.place("synthesis", "forbid"), "Allow such a match, or add a utility."
            if _are_barred(rules, network.streams.keys() - set(able), able, stream.is_hot):
                yield error("forbidden", place, f"No network exists. {message}", fix)
            else:
                message += " The search does not pass heat on by way of a third stream."
                yield error(UNPROVED, place, message, fix)


def _are_barred(rules: Rules, names: Iterable[str], partners: list[str], are_hot: bool) -> bool:
    return all(((name, other) if are_hot else (other, name)) in rules.forbid for name in names for other in partners)
