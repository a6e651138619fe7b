"""A flowsheet as plain data in plain numbers, to be changed and written out again."""

import re
from dataclasses import asdict
from math import inf
from typing import Any

import yaml

from eros.flowsheet.numbers import SMALLEST
from eros.flowsheet.read import Source
from eros.flowsheet.schema import FORMAT_VERSION, Entry, PairEntry, Range

Sheet = dict[str, Any]

_PRICES = {"price", "flow_price"}


def plain_sheet(source: Source) -> Sheet:
    sheet: Sheet = {"eros": FORMAT_VERSION} | _plain(source.sheet, source.tree)
    sheet |= {"synthesis": _unread(sheet["synthesis"])} if "synthesis" in sheet else {}
    for scenario in sheet.get("scenarios", {}).values():
        scenario |= {"set": _unread(scenario["set"])} if "set" in scenario else {}
    if _varies_hours(source):  # a price per unit of energy or mass must go on following them
        for section in sheet.keys() & {"streams", "utilities"}:
            for name, entry in sheet[section].items():
                entry |= {key: _unread(source.tree[section][name][key]) for key in entry.keys() & _PRICES}
    return sheet


def _varies_hours(source: Source) -> bool:
    paths = (*source.sheet.uncertainty, *(path for entry in source.sheet.scenarios.values() for path in entry.set))
    return any(path.strip().lower() == "hours_per_year" for path in paths)


def _plain(value: Any, typed: Any) -> Any:
    """What eros understood, in the order in which it was typed, so that any YAML reader finds the same in it."""
    if isinstance(value, PairEntry) and isinstance(typed, str):
        return value.model
    if isinstance(value, Entry):
        return {key: _plain(getattr(value, key), typed[key]) for key in typed if key in value.model_fields_set}
    if isinstance(value, Range):
        if value.low == value.high:
            return _plain(value.low, typed)
        given = zip(("min", "max", "guess"), asdict(value).values())
        return {key: _plain(number, "") for key, number in given if number not in (None, inf, -inf)} or "free"
    if isinstance(value, dict):
        return {key: _plain(item, typed[key]) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [_plain(item, item) for item in value]
        return items[0] if items and isinstance(typed, str) else items
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _unread(typed: Any) -> Any:
    """A section that is kept for other commands: text becomes a number only where that changes no character."""
    if isinstance(typed, dict):
        return {key: _unread(value) for key, value in typed.items()}
    if isinstance(typed, list):
        return [_unread(item) for item in typed]
    return (
        yaml.safe_load(typed)
        if re.fullmatch(r"true|false|[1-9]\d{0,8}|(0|[1-9]\d{0,5})\.\d{0,3}[1-9]", typed)
        else typed
    )


def rounded(value: float, digits: int = 12) -> Any:
    return _plain(float(f"{value:.{digits}g}"), "") if abs(value) > SMALLEST else 0


def set_guess(owner: dict[str, Any], key: str, value: float, digits: int = 12) -> None:
    """A spec that is fixed stays as it is."""
    spec = owner.get(key, "free")
    if isinstance(spec, dict) or spec == "free":
        owner[key] = (spec if isinstance(spec, dict) else {}) | {"guess": rounded(value, digits)}
