"""Changing a flowsheet's inputs by path, as `--set H1.t_in=150` does."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from eros.findings import InvalidInput, Place, invalid
from eros.flowsheet.document import NOTHING, Items, Table, as_seen, parse
from eros.flowsheet.limits import MAX_DEPTH, MAX_TEXT, too_large
from eros.flowsheet.paths import HOLD_NAMES, SECTIONS, locate, no_such_path

_BY_PATH = ("set", "uncertainty")
_SPEC_KEYS = {"min", "max", "guess"}
# Names and text may both hold `=`. It can only stand in the value where that is text or has brackets.
_TEXT_SETTING = (
    r"(\s*+(?:title|constraints|(?:scenarios\.[^.]*+\.set\.)?(?:\w++\.)?[^.]*+\.(?:route|hot|cold))\s*+)=(.*)"
)
_BRACKETED_SETTING = r"(.*?)=(\s*+[\[{].*)"


def normalise(tree: Table, holder: str = "") -> Table:
    """The tree with its keys in lower case, with junctions as mappings, and with nested paths written out.

    `holder` is the key above a mapping of names, whose letter case counts.
    """
    result = Table()
    for typed, value, place in _by_path(tree, holder) if holder in _BY_PATH else _placed_items(tree):
        key = typed if holder else typed.lower()
        if key in result:
            how = f"here and on {result.places[key].brief}" if holder else "in different letter case"
            raise invalid("repeated", place, f"`{key}` is given twice, {how}.", "Delete one of them.")
        if not holder and key in ("splitters", "mixers"):
            value = _junctions(value, place)
        if isinstance(value, Table) and holder != "set":  # those values are normalised when they are set
            value = normalise(value, key if not holder and key in HOLD_NAMES else "")
        result.put(key, value, place)
    return result


def _placed_items(tree: Table) -> Iterator[tuple[str, Any, Place]]:
    return ((key, value, tree.places[key]) for key, value in tree.items())


def _by_path(tree: Table, holder: str, above: str = "") -> Iterator[tuple[str, Any, Place]]:
    """`water: {t_in: 28}` is `water.t_in: 28`, and `H1: {t_in: {sd: 2}}` is `H1.t_in: {sd: 2}`."""
    for key, value, place in _placed_items(tree):
        own, deeper = Table(), Table()
        if isinstance(value, Table):
            first, *rest = key.lower().split(".")
            # In a `set`, a spec is one value, and so is a mapping at a path that was written out.
            is_whole = set(map(str.lower, value)) <= _SPEC_KEYS or len(rest) > (first in SECTIONS)
            for inner, item, where in _placed_items(value):
                goes_on = not is_whole if holder == "set" else isinstance(item, Table)
                (deeper if goes_on else own).put(inner, item, where)
        if own or not deeper:
            yield above + key, own if deeper else value, place
        yield from _by_path(deeper, holder, f"{above}{key}.")


def _junctions(value: Any, place: Place) -> Any:
    if isinstance(value, str) and value not in NOTHING:
        if "," in value:
            message = f"`{value[:60]}` could be one name or several."
            raise invalid("comma", place, message, "Put the names in brackets, as in [S1, S2].")
        entries = [(value, place)]
    elif isinstance(value, Items):
        entries = list(zip(value, value.places))
    else:
        return value
    table = Table()
    for entry, where in entries:
        if isinstance(entry, Items):
            return value
        for name, body in entry.items() if isinstance(entry, Table) else [(entry, Table())]:
            if name in table:
                raise invalid("repeated", where, f"`{name}` is listed twice.", "Delete or rename one of them.")
            table.put(name, body, where)
    return table


def split_setting(typed: str) -> tuple[str, str]:
    """The path and the value of `PATH=VALUE`."""
    bracketed = [_BRACKETED_SETTING] * typed.rstrip().endswith(("]", "}"))
    for pattern in (_TEXT_SETTING, *bracketed, "(.*)=(.*)"):
        if found := re.fullmatch(pattern, typed, re.IGNORECASE | re.DOTALL):
            return found[1], found[2]
    fix = "Write PATH=VALUE, as in H1.t_in=150, and put it in quotes if it holds a space."
    raise invalid("bad-option", Place(f"--set {typed}"), "It has no `=`.", fix)


def with_settings(tree: Table, settings: Mapping[str, object], places: Mapping[str, Place]) -> Table:
    """A normalised tree with each path set. It shares with the old tree all that stays the same."""
    tree, copies = tree.duplicate(), set[tuple[str, ...]]()
    for path, value in settings.items():
        place = places.get(path) or Place(f"--set {path}")
        if not (keys := locate(tree, _text(path, place))):
            raise no_such_path(tree, path, place)
        _assign(tree, keys, placed(_parsed(keys[-1].rpartition(".")[2].lower(), value, place), place), place, copies)
    return tree


def _parsed(key: str, value: object, place: Place) -> object:
    """A value in brackets is YAML, unless its key holds text that merely begins with one."""
    if not isinstance(value, str) or key in ("title", "hot", "cold"):
        return value
    if value.lstrip().startswith(("{", "[")) and (key not in ("route", "constraints") or value.rstrip()[-1] == "]"):
        try:
            return parse(value, place.source)
        except InvalidInput as problem:
            first = problem.findings[0]
            raise invalid(first.code, place, first.message, first.fix) from None
    return value


def placed(value: object, place: Place, depth: int = 0) -> Any:
    if depth > MAX_DEPTH:
        raise too_large(place, "The value", MAX_DEPTH, "levels of nesting", "Check its brackets.")
    if isinstance(value, Mapping):
        table = Table()
        for key, item in value.items():
            table.put(_text(key, place), placed(item, place, depth + 1), place)
        return table
    if isinstance(value, list | tuple):
        items = Items()
        items.extend(placed(item, place, depth + 1) for item in value)
        items.places = [place] * len(items)
        return items
    return _text("" if value is None else value, place)


def _text(value: object, place: Place) -> str:
    if re.search("[\ud800-\udfff]", text := str(value)):
        raise invalid("encoding", place, "The value is not text in this terminal's encoding.", "Put it in the file.")
    if len(text) > MAX_TEXT:
        raise too_large(place, "The value", MAX_TEXT, "characters", "Shorten it.")
    return as_seen(text).strip()


def _assign(tree: Table, keys: tuple[str, ...], value: Any, place: Place, copies: set[tuple[str, ...]]) -> None:
    """`copies` has the mappings that are this tree's own already, so that many settings copy a section once."""
    node, holder, above = tree, "", tuple[str, ...]()
    for key in keys[:-1]:
        key = _as_in(node, key, tree) if holder in _BY_PATH else key
        above += (key,)
        if not isinstance(before := node.get(key, ""), Table):
            if keys[-1] == "guess" and str(before).lower() not in ("", "free"):
                message = f"`{key}` is fixed, and a guess would set it free."
                raise invalid("bad-value", place, message, "Set its value, or set it to `{guess: ...}` as a whole.")
            node.put(key, Table(), place)
        elif above not in copies:
            node[key] = before.duplicate()
        copies.add(above)
        node, holder = node[key], key if not holder and key in HOLD_NAMES else ""
    leaf = Table()
    leaf.put(keys[-1], value, place)
    for key, item in normalise(leaf, holder).items():
        key = _as_in(node, key, tree) if holder in _BY_PATH else key
        if holder == "set":
            node.pop(key, None)  # its paths are set in order, and this one must have the last word
        node.put(key, item, place)


def _as_in(node: Table, path: str, tree: Table) -> str:
    """The path as a mapping of paths spells it already."""
    if path in node or not (keys := locate(tree, path)):
        return path
    return next((other for other in node if locate(tree, other) == keys), path)
