"""The inputs that a path can name: their values, stated or by default, and a typical change in each."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from math import inf, isclose, isfinite
from typing import Any

from eros.findings import InvalidInput, Place, invalid, listing, suggestion
from eros.flowsheet.cases import Case
from eros.flowsheet.measures import input_units, kind_of
from eros.flowsheet.numbers import split_unit
from eros.flowsheet.paths import LAWS, SECTIONS, children, label, locate, no_such_path, node_at
from eros.flowsheet.quantities import convert
from eros.flowsheet.read import Source, changed
from eros.flowsheet.resolve import EXCHANGER_KEYS
from eros.flowsheet.schema import CostEntry, Entry, MixtureEntry, Range
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.report.results import Result

Keys = tuple[str, ...]

SHARE = 0.1  # of an amount: its typical change, unless its kind has one here
_TYPICAL = {"temperature": (5.0, "K"), "difference": (2.0, "K")}
_TYPICAL_EXPONENT = 0.02
_NO_INPUTS = ("eros", "shells", "per_zone", "uncertainty", "synthesis", "set")
_SIGNED = ("price", "flow_price", "fcp_price")
_SIZES = {"temperature": 100.0, "difference": 10.0}  # their values say nothing of size


@dataclass(frozen=True)
class Input:
    """`keys` lead to it in the flowsheet, or in that of its `scenario`. It lies between `least` and `most`.

    `size` is what a small change is measured against. `minus` and `plus` are its typical change, which `is_stated` if
    the `uncertainty` gives it. `followers` are the settings that must move with it: each is a + b × the value.
    """

    path: str
    keys: Keys
    value: float
    unit: str
    size: float
    least: float
    most: float
    minus: float
    plus: float
    is_stated: bool = False
    scenario: str | None = None
    followers: tuple[tuple[str, float, float], ...] = ()
    among: tuple[float, ...] = ()
    note: str = ""
    typed: tuple[float, str] | None = None  # a price in a unit of its own, such as per MWh: its number, and that unit

    def settings(self, value: float) -> dict[str, object]:
        """What `--set` would be given. One of a list is `among` the others, and the list is set as a whole."""
        prefix = "" if self.scenario is None else f"scenarios.{self.scenario}.set."
        own: dict[str, object] = {label(self.keys) if self.scenario else ".".join(self.keys): value}
        if self.among:
            place = int(self.keys[-1]) - 1
            own = {".".join(self.keys[:-1]): [*self.among[:place], value, *self.among[place + 1 :]]}
        own |= {path: constant + share * value for path, constant, share in self.followers}
        return {prefix + path: setting for path, setting in own.items()}


def _children(node: object) -> dict[str, Any]:
    if isinstance(node, list) and all(isinstance(item, float) for item in node):
        return {str(number): item for number, item in enumerate(node, 1)}
    return children(node, _NO_INPUTS)


def _number(node: object) -> float | None:
    value = node.low if isinstance(node, Range) and node.low == node.high else node
    return float(value) if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value) else None


def _stated(node: object, above: Keys = ()) -> Iterator[Keys]:
    if _number(node) is not None:
        yield above
    for key, child in _children(node).items():
        if isinstance(node, MixtureEntry) and key != "pressure":
            continue  # each would take new curves, so they are varied only when named
        if not isinstance(node, Entry) or key in node.model_fields_set:
            yield from _stated(child, (*above, key))


class Inputs:
    """Some defaults, such as a U from two film coefficients, are read from the operating cases and the design."""

    def __init__(self, source: Source, cases: Sequence[Case]) -> None:
        self.source, self.cases = source, {case.name: case for case in cases}
        self.design: Result | None = None
        self.ranges = {
            locate(source.tree, path): (entry.minus or 0.0, entry.plus or 0.0)
            if entry.minus or entry.plus
            else (entry.sd or 0.0, entry.sd or 0.0)
            for path, entry in source.sheet.uncertainty.items()
            if entry.minus or entry.plus or entry.sd
        }

    def all_stated(self) -> list[Input]:
        """Each number in the file, each input that is uncertain, and `min_approach`."""
        source = self.source
        uncertain = [path for path in source.sheet.uncertainty if locate(source.tree, path) in self.ranges]
        found = [self.named(path, source.place("uncertainty", path)) for path in uncertain]
        stated = [keys for keys in _stated(source.sheet) if keys[0] != "scenarios" or len(self.cases) > 1]
        for name, entry in source.sheet.scenarios.items():
            targets = [locate(source.tree, path) or () for path in entry.set]
            inner = _stated(self.cases[name].network.source.sheet) if targets else ()
            stated += [("scenarios", name, "set", label(k)) for k in inner if any(k[: len(t)] == t for t in targets)]
        found += [self._input(keys, Place(source.file)) for keys in [*stated, ("min_approach",)]]
        return list({one.path: one for one in found}.values())

    def named(self, path: str, place: Place) -> Input:
        if not (keys := _of_scenario(self.source, path) or locate(self.source.tree, path)):
            raise no_such_path(self.source.tree, path, place)
        return self._input(keys, place)

    def _input(self, keys: Keys, place: Place) -> Input:
        source, scenario, path = self.source, None, label(keys)
        if keys[0] == "scenarios" and keys[2:3] == ("set",) and len(keys) == 4 and keys[1] in self.cases:
            source, scenario = self.cases[keys[1]].network.source, keys[1]
            if not (inner := locate(source.tree, keys[3])):
                raise no_such_path(source.tree, keys[3], place)
            keys, path = inner, f"scenarios.{scenario}.set.{label(inner)}"
        parent, node = self._find(source, keys, path, place)
        value = self._default(source, scenario, keys, node, place)
        if value is None:
            raise _no_number(path, keys, node, place)
        kind = kind_of(source.tree, keys) or "fraction"
        unit = input_units(source.tree, [".".join(keys)])[".".join(keys)]
        change = _TYPICAL_EXPONENT if keys[-1] == "exponent" else SHARE * abs(value)
        if kind in _TYPICAL:
            change = convert(*_TYPICAL[kind], "difference", source.sheet.units)
        is_share = kind == "fraction" and keys[-1] not in ("factor", "exponent")
        least, most = -inf if kind in _SIGNED else 0.0, 1.0 if is_share else inf
        least = UNIT_SYSTEMS[source.sheet.units].absolute_zero if kind == "temperature" else least
        if keys[2:3] == ("mixture",) and keys[3] != "components" and kind == "fraction" and keys[-1] != "alpha":
            least, most = -inf, inf  # a constant of a correlation, or a molar mass
        elif keys[2:4] == ("mixture", "components"):
            most = value + sum(_other_fractions(source, keys).values())
            most = 1.0 if "rest" in _components(source, keys).values() else most
        is_stated = scenario is None and keys in self.ranges
        minus, plus = self.ranges[keys] if is_stated else (change, change)
        size = _SIZES[kind] if kind in _TYPICAL else abs(value) or self._size(kind)
        found = Input(
            path, keys, value, unit, size, least, most,
            min(minus, value - least), min(plus, most - value), is_stated, scenario,
            among=tuple(parent) if isinstance(parent, list) else (),
            typed=_typed(source, keys, value) if kind in _SIGNED else None,
        )  # fmt: skip
        return self._with_followers(source, found, place)

    def _size(self, kind: str) -> float:
        """For an input that is zero: what the design has of its kind."""
        if self.design is None or self.design.cost is None:
            return 1.0
        rows = [row for case in self.design.scenarios.values() or [self.design] for row in case.exchangers.values()]
        zones = [zone for row in rows for zone in row.zones]
        flow = max((row.hot_flow or row.cold_flow or 0.0 for row in rows), default=0.0) or 1.0
        duty, area = (max((getattr(row, key) for row in rows), default=0.0) or 1.0 for key in ("duty", "area"))
        money, resistance = abs(self.design.cost.total) or 1.0, max((1 / zone.u for zone in zones), default=1.0)
        sizes = {"duty": duty, "area": area, "flow": flow, "fcp": flow, "fouling": resistance, "money": money}
        prices = {"price": duty, "area_price": area, "flow_price": flow, "fcp_price": flow}
        return money / prices[kind] if kind in prices else sizes.get(kind, 1.0)

    def _find(self, source: Source, keys: Keys, path: str, place: Place) -> tuple[Any, Any]:
        parent, node = None, source.sheet
        for depth, key in enumerate(keys):
            if node is None and keys[depth - 1] in LAWS:
                node = CostEntry()
            if node is None or (keys[depth - 1] in ("fractions", "flows") and key not in _children(node)):
                return None, None
            if key not in (inner := _children(node)):
                fix = suggestion(key, inner) if inner else f"Leave `.{key[:60]}` out."
                if keys[depth - 1] == "curve" or key in ("shells", "per_zone"):
                    fix = "Only a number that can change by a little has a derivative. Compare the two with --model."
                raise invalid("unknown-path", place, f"The flowsheet has no input `{path[:200]}` to vary.", fix)
            parent, node = node, inner[key]
        return parent, node

    def _default(self, source: Source, scenario: str | None, keys: Keys, node: object, place: Place) -> float | None:
        """The value that is stated, or the one that stands in for it."""
        sheet, key, value = source.sheet, keys[-1], _number(node)
        cases = [case for name, case in self.cases.items() if scenario in (None, name)]
        if len(keys) > 1 and keys[-2] in LAWS and keys[0] != "cost":
            if keys[0] == "exchangers":
                return float(getattr(cases[0].network.exchangers[keys[1]].law, key))
            laws = (getattr(sheet, keys[0]), sheet.cost)
            return next((float(getattr(law, key)) for law in laws if law and key in law.model_fields_set), value)
        if keys[0] == "scenarios" and key == "weight":
            return self.cases[keys[1]].weight
        if value is not None or len(keys) < 3:
            return value
        values: set[float] = set()
        match keys:
            case ("utilities", name, "t_out"):
                values = {case.network.source.sheet.utilities[name].t_in for case in cases}
            case ("utilities", name, "price") if sheet.utilities[name].flow_price is None:
                values = {0.0}
            case ("streams", name, "phases", "dew"):
                every = (case.network.source.sheet.streams[name].phases for case in cases)
                values = {phases.bubble for phases in every if phases}
            case ("streams" | "utilities", _, "dt_contribution"):
                values = {case.network.source.sheet.min_approach / 2 for case in cases}
            case ("exchangers", name, "min_approach" | "existing_area"):
                values = {getattr(case.network.exchangers[name], key) for case in cases}
            case ("exchangers", name, "u"):
                values = self._clean_u(cases, name)
        if len({f"{value:.12g}" for value in values}) > 1:
            shown = listing(f"{value:.4g}" for value in sorted(values))
            fix = (
                f"Name what it follows from, or {keys[1]}.fouling."
                if key == "u"
                else "Name it in one scenario's `set`."
            )
            message = (
                f"{label(keys)} is not stated, and has no one value: it is {shown} in different zones or scenarios."
            )
            raise invalid("bad-value", place, message, fix)
        return min(values, default=None)

    def _clean_u(self, cases: list[Case], name: str) -> set[float]:
        """What the film coefficients give, before fouling, in the zones that are in use."""
        found = set()
        for case in cases if self.design else ():
            assert self.design is not None
            row = (self.design.scenarios[case.name] if case.name is not None else self.design).exchangers[name]
            found |= {1 / (1 / zone.u - case.network.exchangers[name].fouling) for zone in row.zones}
        data = cases[0].network.exchangers[name]
        return found or {1 / sum(1 / (side.owner.curve.films[0] or 1.0) for side in (data.hot, data.cold))}

    def _with_followers(self, source: Source, one: Input, place: Place) -> Input:
        """A weight or a fraction cannot change alone, nor can one end of a stream that keeps its temperature."""
        keys = one.keys
        if keys[0] == "scenarios":
            others = {name: case.weight for name, case in self.cases.items() if name != keys[1]}
            if not others:
                raise invalid("bad-value", place, "The only scenario has the whole year.", "Name another input.")
            total = sum(others.values())
            shares = {name: weight / total if total else 1 / len(others) for name, weight in others.items()}
            whole = total + one.value
            followers = tuple((f"scenarios.{name}.weight", share * whole, -share) for name, share in shares.items())
            return replace(
                one, followers=followers, note="The other scenarios give way, in proportion to their weights."
            )
        if keys[2:4] == ("mixture", "components") and "rest" not in _components(source, keys).values():
            rest = _other_fractions(source, keys)
            if not (total := sum(rest.values())):
                raise invalid("bad-value", place, f"{one.path} is the whole mixture.", "Name another input.")
            followers = tuple(
                (label((*keys[:4], name)), share / total * one.most, -share / total) for name, share in rest.items()
            )
            return replace(one, followers=followers, note="The other components give way, in proportion.")
        stream = source.sheet.streams.get(keys[1]) if keys[0] == "streams" else None
        if stream and stream.duty and keys[2] in ("t_in", "t_out") and stream.t_in == stream.t_out:
            other = f"{keys[1]}.{'t_out' if keys[2] == 't_in' else 't_in'}"
            return replace(one, followers=((other, 0.0, 1.0),), note=f"{other} moves with it.")
        return one


def _components(source: Source, keys: Keys) -> dict[str, float | str]:
    mixture = source.sheet.streams[keys[1]].mixture
    return mixture.components if mixture else {}


def _other_fractions(source: Source, keys: Keys) -> dict[str, float]:
    given = _components(source, keys).items()
    return {name: share for name, share in given if name != keys[4] and isinstance(share, float)}


def _typed(source: Source, keys: Keys, value: float) -> tuple[float, str] | None:
    text = node_at(source.tree, keys)
    parts = split_unit(text) if isinstance(text, str) else None
    return parts if parts and parts[0] and parts[1] and not isclose(parts[0], value) else None


def _no_number(path: str, keys: Keys, node: object, place: Place) -> InvalidInput:
    inner = [label((*keys, *below)) if keys[0] in SECTIONS else ".".join((path, *below)) for below in _stated(node)]
    if isinstance(node, Range) or (node is None and keys[-1] in (*EXCHANGER_KEYS, "t_out")):
        fix = f"Name {listing(inner, 'or')}." if inner else "Fix it with --set to see what that costs."
        return invalid("bad-value", place, f"{path} is not fixed: it is chosen by the optimisation.", fix)
    if node is None or isinstance(node, float):
        fix = f"Give it one with --set {path}=VALUE, or name an input that is stated."
        return invalid("missing-key", place, f"The flowsheet gives {path} no value to vary about.", fix)
    other = "Name a number. To compare curves or arrangements, give --model a changed copy of the flowsheet."
    fix = f"Name one number in it: {listing(inner, 'or')}." if inner else other
    return invalid("bad-value", place, f"{path} is not one number.", fix)


def _of_scenario(source: Source, path: str) -> Keys | None:
    """The keys of a path into a scenario whose name has a dot, which no setting can spell."""
    for name in source.sheet.scenarios:
        if "." in name and path.startswith(prefix := f"scenarios.{name}."):
            return "scenarios", name, *path.removeprefix(prefix).split(".", 1)
    return None


def shifted(source: Source, moves: Sequence[tuple[Input, float]]) -> Source:
    """The flowsheet with each of these inputs changed by an amount."""
    settings = {path: value for one, amount in moves for path, value in one.settings(one.value + amount).items()}
    if dotted := {path: keys for path in settings if (keys := _of_scenario(source, path))}:
        scenarios = {name: dict(entry or {}) for name, entry in source.tree["scenarios"].items()}
        for path, (_, name, key, *inner) in dotted.items():
            value, entry = settings.pop(path), scenarios[name]
            entry[key] = {**(entry.get(key) or {}), inner[0]: value} if inner else value
        settings = {"scenarios": scenarios, **settings}
    return changed(source, settings)
