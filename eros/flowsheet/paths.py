"""Names joined by dots, as in `H1.t_in`, and by arrows, as in `E1 -> E2`."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any

from eros.findings import InvalidInput, Place, invalid, suggestion
from eros.flowsheet.document import Path, Table, as_seen
from eros.flowsheet.limits import MAX_DEPTH
from eros.flowsheet.schema import ComponentEntry, Entry, Flowsheet, PairEntry, Range, UncertaintyEntry

SECTIONS = ("streams", "utilities", "exchangers", "splitters", "mixers")
LAWS = ("cost", "heater_cost", "cooler_cost")
ENDS = {"min": "low", "max": "high"}  # the keys of a spec, and the fields of its `Range`
_BRANCHES = ("fractions", "flows")
HOLD_NAMES = (*SECTIONS, *_BRANCHES, "scenarios", "uncertainty", "set", "components", "pairs", "data")
ARROW = re.compile("->|→")
# What editors make of a typed arrow; the last two are Wingdings, from a word processor. A name may hold these.
_ANY_ARROW = "(?:[-‐‑–—−=]{0,3} ?>{1,2}|[→⟶➔➜➝➞➡⇒⟹⇨⇾⭢\uf0e0\uf0e8])\ufe0f?"

Location = tuple[str | int, ...]


def locate(tree: Table, path: str) -> tuple[str, ...] | None:
    """The keys that lead to a path in a normalised tree: the same for `H1.t_in` and `streams.H1.T_in`.

    A path begins with a name, or with a top-level key.
    """
    if not (parts := _parts(path)):
        return None
    if len(parts) > 1 and (section := section_of(tree, parts[0])):
        parts.insert(0, section)
    elif parts[0].lower() not in Flowsheet.model_fields:
        return None
    keys: list[str] = []
    is_name = False
    while parts:
        count = _parts_of_name(keys[-1], parts) if is_name else 1
        if is_name and count == 2 and keys[-1] in _BRANCHES:
            parts[1] = parts[1].lower()
        keys.append(".".join(parts[:count]) if is_name else parts[0].lower())
        parts, is_name = parts[count:], not is_name and keys[-1] in HOLD_NAMES
    return tuple(keys)


def no_such_path(tree: Table, path: str, place: Place) -> InvalidInput:
    if not (parts := _parts(path)):
        fix = "Write names and keys with one dot between them, as in H1.t_in."
        return invalid("unknown-path", place, f"`{path[:60]}` is not a path.", fix)
    names = names_in(tree, SECTIONS)
    fix = suggestion(parts[0], [*names, *Flowsheet.model_fields])
    if parts[0] in names:
        fix = f"Name one of its keys after a dot, as in {parts[0]}.KEY."
    return invalid("unknown-path", place, f"The flowsheet has no input `{path[:200]}`.", fix)


def names_in(tree: Table, sections: Iterable[str]) -> list[str]:
    return [name for section in sections if isinstance(tree.get(section), Table) for name in tree[section]]


def section_of(tree: Table, name: str) -> str | None:
    return next((one for one in SECTIONS if isinstance(tree.get(one), Table) and name in tree[one]), None)


def _parts(path: str) -> list[str]:
    parts = [part.strip() for part in as_seen(path).split(".")]
    return parts if all(parts) and len(parts) <= MAX_DEPTH else []


def _parts_of_name(holder: str, parts: list[str]) -> int:
    """Some names hold dots: paths, chemicals, and a branch that leads to one side of an exchanger."""
    if holder == "uncertainty" and len(parts) > 1:
        return len(parts) - (parts[-1].lower() in UncertaintyEntry.model_fields)
    if holder in _BRANCHES and len(parts) > 1 and parts[1].lower() in ("hot", "cold"):
        return 2
    if holder in ("pairs", "data"):
        fields = (PairEntry if holder == "pairs" else ComponentEntry).model_fields
        return next((count for count in range(1, len(parts)) if parts[count].lower() in fields), len(parts))
    return len(parts) if holder in ("set", "components") else 1


def node_at(tree: Table, path: Path) -> Any:
    node: Any = tree
    for key in path:
        node = node.get(str(key)) if isinstance(node, Table) else None
    return node


def children(node: object, skipped: Collection[str]) -> dict[str, Any]:
    """What each next key of a path leads to from a part of a validated sheet. A fixed spec has no ends."""
    if isinstance(node, Entry):
        return {key: getattr(node, key) for key in type(node).model_fields if key not in skipped}
    if isinstance(node, Range):
        return {key: getattr(node, end) for key, end in ENDS.items() if node.low != node.high}
    return node if isinstance(node, dict) else {}


def label(path: Path) -> str:
    """A location as the path that a user would write."""
    return ".".join(map(str, path[1:] if len(path) > 1 and path[0] in SECTIONS else path)) or "The flowsheet"


def stops_of(chain: str, is_unit: Callable[[str], bool]) -> list[str]:
    """The stops of a chain. Other spellings of an arrow count where they leave fewer names unknown."""

    def stop(text: str) -> str:
        name, dot, side = text.strip().partition(".")
        if is_unit(name):
            return name + dot + side.lower()
        return name.lower() if not dot and name.lower() in ("in", "out") else name + dot + side

    def stops(texts: list[str]) -> tuple[int, list[str]]:
        found = list(map(stop, texts))
        return sum(one not in ("in", "out") and not is_unit(one.partition(".")[0]) for one in found), found

    unknown, found = stops(ARROW.split(chain))
    if unknown:
        still_unknown, loosely = stops(re.split(_ANY_ARROW, chain))
        if still_unknown < unknown or (still_unknown == unknown and len(loosely) > len(found)):
            return loosely
    return found
