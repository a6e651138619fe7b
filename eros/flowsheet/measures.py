"""What each number of a flowsheet measures, so that one typed with its own unit can be put in the file's units."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from eros.findings import invalid
from eros.flowsheet.constraints import in_plain_numbers
from eros.flowsheet.document import Items, Table, place_of
from eros.flowsheet.numbers import LARGEST, PLAIN, Measured, Mistake, number, split_unit
from eros.flowsheet.paths import LAWS, SECTIONS, Location, label, locate, names_in, node_at, section_of, stops_of
from eros.flowsheet.units import HOURS_PER_YEAR, UNIT_SYSTEMS

_KEYS = {
    "temperature": "t_in t_out hot_in hot_out cold_in cold_out bubble dew boiling_point melting_point",
    "difference": "min_approach dt_contribution",
    "duty": "duty max_duty",
    "flow": "flow",
    "fcp": "fcp",
    "cp": "cp cp_liquid cp_vapor",
    "enthalpy": "latent",
    "area": "area existing_area offset",
    "htc": "u htc",
    "fouling": "fouling",
    "hours": "hours_per_year",
    "fraction": "vapor_in vapor_out fractions min_ft factor exponent weight",
    "money": "fixed cost",
    "price": "price",
    "area_price": "coefficient",
}
_KINDS = {key: kind for kind, keys in _KEYS.items() for key in keys.split()}
_PRICES = {"flow": "flow_price", "fcp": "fcp_price", "duty": "price"}
_SPREADS = {"temperature": "difference", "pressure": "pressure_difference"}
_TEXTS = ("route", "hot", "cold", "without", "set")


def in_own_units(tree: Table, file: str) -> Table:
    """The tree with each number that has a unit as a `Measured`. What has none is shared with the original."""
    measures = _Measures(tree)
    converted: Table = measures.converted(tree, ())
    if typed := tree.get("constraints"):
        converted = converted.duplicate()
        converted["constraints"] = measures.constraints(typed, ("constraints",), file)
    return converted


def input_units(tree: Table, paths: Iterable[str]) -> dict[str, str]:
    """The unit of a bare number at each path: none for a pure number, for text, or for a path that leads nowhere."""
    from eros.flowsheet.quantities import own_unit

    measures = _Measures(tree)

    def unit(path: str, is_spread: bool = False) -> str:
        match keys := locate(tree, path):
            case ("scenarios", _, "set", inner):
                return unit(inner)
            case ("uncertainty", inner, "minus" | "plus" | "sd"):
                return unit(inner, is_spread=True)
        kind = measures.kind(keys) if keys else None
        if kind is None or (kind == "area_price" and measures.has_exponent):
            return ""
        return own_unit(_SPREADS.get(kind, kind) if is_spread else kind, measures.system)

    return {path: unit(path) for path in paths}


def kind_of(tree: Table, path: Location) -> str | None:
    """What the number at a path measures: one of `quantities.KINDS`."""
    return _Measures(tree).kind(path)


class _Measures:
    def __init__(self, tree: Table) -> None:
        self.tree = tree
        self.system = system if (system := str(tree.get("units")).upper()) in UNIT_SYSTEMS else "SI"
        self.currencies: dict[frozenset[str], str] = {}  # where each was first met

    def converted(self, node: Any, path: Location) -> Any:
        result = node
        for key, item in node.items() if isinstance(node, Table) else enumerate(node):
            if key in _TEXTS and len(path) == 2:
                continue
            if not isinstance(item, str):
                new = self.converted(item, (*path, key))
            elif PLAIN.fullmatch(item):
                continue
            else:
                new = self.measured(item, (*path, key))
            if new is not item:
                result = node.duplicate() if result is node else result
                result[key] = new
        return result

    def constraints(self, typed: Any, path: Location, file: str) -> Any:
        if isinstance(typed, Items):
            return [self.constraints(item, (*path, count), file) for count, item in enumerate(typed)]
        try:
            return in_plain_numbers(typed, self.kind_of_path, self.convert) if isinstance(typed, str) else typed
        except Mistake as mistake:
            message = f"The constraint `{typed[:200]}` {mistake.cause}."
            raise invalid("constraint", place_of(self.tree, path, file), message, mistake.fix) from None

    def measured(self, typed: str, path: Location) -> str:
        kind = "spread" if path[0] == "uncertainty" and path[-1] != "availability" else self.kind(path)
        if kind == "fraction" and (ratio := re.fullmatch(r"(\d{1,9}) ?/ ?([1-9]\d{0,8})", typed)):
            return Measured.of(typed, int(ratio[1]) / int(ratio[2]))
        if not (kind and (parts := split_unit(typed)) and parts[1]):
            return typed
        value, unit = parts
        if abs(value) > LARGEST:
            return Measured.of(typed, value)
        try:
            if kind == "spread":
                value = self.spread(value, unit, str(path[1]))
            else:
                value = self.convert(value, unit, self.area_price(unit) if kind == "area_price" else kind)
            self.check_currency(unit, path, typed)
        except Mistake as mistake:
            return Measured.of(typed, mistake)
        return Measured.of(typed, value)

    def convert(self, value: float, unit: str, kind: str) -> float:
        from eros.flowsheet.quantities import convert

        return convert(value, unit, kind, self.system, HOURS_PER_YEAR if kind == "hours" else self.hours)

    def value(self, *path: str | int) -> float | None:
        """The fixed number at a path, if there is a sound one. Its faults are reported where it stands."""
        with suppress(Mistake):
            typed = node_at(self.tree, path)
            return number(self.measured(typed, path) if isinstance(typed, str) else typed)
        return None

    @cached_property
    def hours(self) -> float:
        return self.value("hours_per_year") or HOURS_PER_YEAR

    def kind(self, path: Location) -> str | None:
        if path[0] == "uncertainty":
            return "fraction" if path[-1] == "availability" else None
        is_named = path[0] in (*SECTIONS, "scenarios")
        match path[2:] if is_named else path:
            case ("curve", _, 0 | 1 as column):
                return "enthalpy" if column else "temperature"
            case ("flows", *_) if is_named:
                return self.flow_kind(self.carriers.get(path[1]))
            case ("hot_flow" | "cold_flow" as key, *_):
                return self.flow_kind(node_at(self.tree, (*path[:2], key.removesuffix("_flow"))))
            case ("flow_price",) if is_named:
                return _PRICES[self.flow_kind(path[1])]
            case ("fluid" | "mixture", "pressure"):
                return "pressure"
            case ("mixture", "components", _):
                return "fraction"
            case ("mixture", "data", _, key):
                return _KINDS.get(str(key))
            case ("phases" | "cost" | "heater_cost" | "cooler_cost", key) | (key, *_):
                return _KINDS.get(str(key))
        return None

    def kind_of_path(self, path: str) -> str | None:
        """For a constraint, which must find where a path ends: a branch counts only if there is such a unit."""
        name, key, *rest = path.split(".")
        if not (section := section_of(self.tree, name)):
            return None
        is_branch = key in ("fractions", "flows") and rest[1:] in ([], ["hot"], ["cold"])
        if rest and not (is_branch and rest[0] in self.carriers):
            return None
        return self.kind((section, name, key))

    def flow_kind(self, owner: object) -> str:
        """A stream's flows are in the terms in which its size is stated."""
        keys = node_at(self.tree, ("streams", owner)) if isinstance(owner, str) else None
        if not isinstance(keys, Table) or keys.keys().isdisjoint(("fcp", "duty")):
            return "flow"
        ends = {self.value("streams", str(owner), key) for key in ("t_in", "t_out")}
        return "duty" if "duty" in keys and len(ends) == 1 else "fcp"

    def entries(self, section: str) -> Iterator[tuple[str, Table]]:
        if isinstance(named := self.tree.get(section), Table):
            yield from ((name, entry) for name, entry in named.items() if isinstance(entry, Table))

    @cached_property
    def carriers(self) -> dict[str | int, str]:
        """A stream on whose route each unit lies."""
        units = set(names_in(self.tree, ("exchangers", "splitters", "mixers")))
        carriers: dict[str | int, str] = {}
        for name, entry in self.entries("streams"):
            route = entry.get("route", "")
            for chain in route if isinstance(route, Items) else [route]:
                carriers |= {stop.partition(".")[0]: name for stop in stops_of(str(chain), units.__contains__)}
        return carriers

    def spread(self, value: float, unit: str, varied: str) -> float:
        """`minus`, `plus` and `sd` measure what their input does; as a percentage, they are a share of it."""
        if not ((path := locate(self.tree, varied)) and (kind := self.kind(path))):
            raise Mistake(f"has a unit, but `{varied[:60]}` is no input that has one", "Correct the path.")
        if unit != "%":
            return self.convert(value, unit, (_SPREADS | {"area_price": "money"}).get(kind, kind))
        if kind in ("temperature", "fraction") or (stated := self.value(*path)) is None:
            fix = "Write the amount itself."
            raise Mistake(f"is a percentage, which has no one meaning for {varied}", fix)
        return abs(stated) * value / 100

    @cached_property
    def has_exponent(self) -> bool:
        laws = [*((law,) for law in LAWS), *(("exchangers", name, "cost") for name, _ in self.entries("exchangers"))]
        return any(self.value(*law, "exponent") not in (None, 1) for law in laws)

    def area_price(self, unit: str) -> str:
        """The kind of a cost law's coefficient, which is per area to the power of the exponent."""
        from eros.flowsheet.quantities import kinds_of
        from eros.flowsheet.spelling import spelt

        if "money" in (kinds := kinds_of(unit)):
            return "money"
        own = UNIT_SYSTEMS[self.system].area
        if "area_price" in kinds and spelt(f"/{own}").powers[0] not in spelt(unit).powers and self.has_exponent:
            cause = f"has the unit `{unit}`, whose area may or may not be raised to the `exponent`"
            raise Mistake(cause, f"Give the coefficient for areas in {own}.")
        return "area_price"

    def check_currency(self, unit: str, path: Location, typed: str) -> None:
        from eros.flowsheet.pressures import in_pascals
        from eros.flowsheet.spelling import spelt

        if not in_pascals(unit) and (currencies := spelt(unit).currencies):
            for others, first in self.currencies.items():
                if currencies.isdisjoint(others):
                    fix = "Give all costs in one currency."
                    raise Mistake(f"has the unit `{unit}`, but {first}, in another currency", fix)
            self.currencies.setdefault(currencies, f"{label(path)} is `{typed[:40]}`")
