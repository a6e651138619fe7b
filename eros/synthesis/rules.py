"""The `synthesis` section of a flowsheet: what a new network must and must not have."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from eros.findings import Finding, InvalidInput, Place, error, invalid, suggestion
from eros.flowsheet.document import NOTHING
from eros.flowsheet.network import SIDES, Network
from eros.flowsheet.numbers import Mistake, positive
from eros.flowsheet.plain import rounded
from eros.flowsheet.read import MAX_FINDINGS
from eros.flowsheet.units import quantity
from eros.flowsheet.values import flag, key_fix
from eros.synthesis.parties import Party, parties_of

Pair = tuple[str, str]  # hot, cold

_KEYS = ("forbid", "require", "max_units", "splits")
_LEAST_MATCH = 0.01  # of the heat of the smaller stream


@dataclass(frozen=True)
class Rules:
    """Either name of a pair may be a utility. `require` has the least duty that counts as a match."""

    forbid: frozenset[Pair] = frozenset()
    require: dict[Pair, float] = field(default_factory=dict)
    max_units: int | None = None
    splits: bool = True


def rules_of(network: Network) -> Rules:
    """Raises all the mistakes of the section at once."""
    source = network.source
    typed = {key: value for key, value in source.sheet.synthesis.items() if value not in NOTHING}
    faults = [
        error("unknown-key", source.place("synthesis", key), f"`synthesis` has the unknown key `{key[:60]}`.", fix)
        for key in source.sheet.synthesis
        if key not in _KEYS and (fix := key_fix(key, _KEYS))
    ]
    settings: dict[str, Any] = {}
    for key, read in (("max_units", _count), ("splits", flag)):
        try:
            settings |= {key: read(typed[key])} if key in typed else {}
        except Mistake as mistake:
            message = f"synthesis.{key} {mistake.cause}."
            faults.append(error("bad-value", source.place("synthesis", key), message, mistake.fix))
    parties = parties_of(network) if typed.keys() & {"forbid", "require"} else {}
    forbid, require = (_pairs(network, parties, key, typed.get(key, []), faults) for key in ("forbid", "require"))
    faults += _impossible(network, parties, forbid, require, settings.get("max_units"))
    if faults:
        raise InvalidInput(*faults[:MAX_FINDINGS])
    least = {pair: rounded(_LEAST_MATCH * min(parties[name].heat for name in pair), 6) for pair in require}
    return Rules(frozenset(forbid), least, **settings)


def rule_warnings(network: Network) -> list[Finding]:
    """The mistakes of the section, for commands that do not depend on it."""
    try:
        rules_of(network)
    except InvalidInput as problem:
        return [replace(finding, severity="warning") for finding in problem.findings]
    return []


def _count(typed: object) -> int:
    if not (value := positive(typed)).is_integer():
        raise Mistake(f"is {typed}, which is not a whole number", "Write a count of exchangers, heaters and coolers.")
    return int(value)


def _pairs(
    network: Network, parties: dict[str, Party], key: str, typed: Any, faults: list[Finding]
) -> dict[Pair, Place]:
    is_list_of_pairs = isinstance(typed, list) and (not typed or not all(isinstance(item, str) for item in typed))
    pairs = {}
    for number, item in enumerate(typed if is_list_of_pairs else [typed]):
        place = network.source.place("synthesis", key, number)
        try:
            pairs[_pair(network, parties, key, item, place)] = place
        except InvalidInput as problem:
            faults += problem.findings
    return pairs


def _pair(network: Network, parties: dict[str, Party], key: str, item: Any, place: Place) -> Pair:
    if not (isinstance(item, list) and len(item) == 2 and all(isinstance(name, str) for name in item)):
        message = f"synthesis.{key} must be a list of pairs, each of a hot and a cold name."
        raise invalid("bad-value", place, message, f"Write `{key}: [[H1, C2], [H2, C1]]`.")
    hot, cold = item
    for name in item:
        if name not in parties:
            message = f"synthesis.{key} names `{name[:60]}`, which is no stream or utility."
            raise invalid("unknown-name", place, message, suggestion(name, parties))
    has = f"synthesis.{key} has [{hot}, {cold}]"
    if hot == cold or (hot in network.utilities and cold in network.utilities):
        message = f"{has}, which {'names one thing twice' if hot == cold else 'are both utilities'}."
        raise invalid("bad-value", place, message, "Pair a stream with another stream, or with a utility.")
    wrong = [(name, side) for name, side in zip(item, SIDES) if side not in parties[name].sides]
    if len(wrong) == 2:
        message = f"{has}, which is the wrong way round: {hot} is cold and {cold} is hot."
        raise invalid("swapped-sides", place, message, f"Write [{cold}, {hot}].")
    if wrong:
        message = f"{has}, but both are {'cold' if wrong[0][1] == 'hot' else 'hot'}."
        raise invalid("bad-value", place, message, "Name the hot side first and the cold side second.")
    return hot, cold


def _impossible(
    network: Network, parties: dict[str, Party], forbid: dict[Pair, Place], require: dict[Pair, Place], most: int | None
) -> Iterator[Finding]:
    units = network.units
    matched = {data.pair for data in network.exchangers.values()}
    for pair, place in require.items():
        (hot, cold), match = (parties[name] for name in pair), f"[{pair[0]}, {pair[1]}]"
        approach = hot.contribution + cold.contribution
        if pair in forbid:
            message = f"{match} is both required and forbidden ({forbid[pair].brief})."
            yield error("conflict", place, message, "Take it out of one of the two lists.")
        elif hot.hottest - cold.coldest <= approach and pair not in matched and not network.source.sheet.scenarios:
            hottest, coldest = (quantity(level, units.temperature) for level in (hot.hottest, cold.coldest))
            message = (
                f"{match} is required, but no heat can pass: {pair[0]} is never above {hottest}, {pair[1]} never "
                f"below {coldest}, and they must stay {quantity(approach, units.difference)} apart."
            )
            yield error("conflict", place, message, "Take the pair out of `require`, or ease the approach.")
    if most is not None and len(require) > most:
        message = f"{len(require)} matches are required, but max_units is {most}."
        yield error("conflict", network.source.place("synthesis", "max_units"), message, "Raise it, or require fewer.")
