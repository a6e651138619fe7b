"""The tree of an equilibrium file, with its keys in lower case and its `--set` changes made."""

from collections.abc import Mapping
from typing import Any

from eros.findings import InvalidInput, Place, invalid, suggestion
from eros.flowsheet.document import Items, Table, as_seen, parse
from eros.flowsheet.settings import placed

KEYS = {
    "": ("temperature", "pressure", "feed", "liquid", "gas", "solids", "formulas", "title", "units", "eros"),
    "liquid": ("model", "tau", "alpha", "g_rt"),
    "gas": ("g_rt",),
    "solids": ("g_rt",),
}
_BY_SPECIES = ("feed", "formulas", "g_rt")


def lowered(tree: Table) -> Table:
    """Letter case counts only in the names of species."""
    result = Table()
    for typed, value in tree.items():
        key, place = typed.lower(), tree.places[typed]
        if key in result:
            raise invalid("repeated", place, f"`{key}` is given twice, in different letter case.", "Delete one.")
        result.put(key, lowered(value) if key in KEYS and isinstance(value, Table) else value, place)
    return result


def with_settings(tree: Table, settings: Mapping[str, object]) -> Table:
    for path, value in settings.items():
        place = Place(f"--set {path}")
        keys = _keys(tree, as_seen(str(path)).strip(), place)
        tree = lowered(_assigned(tree, keys, placed(_parsed(keys[0], value, place), place), place))
    return tree


def _parsed(key: str | int, value: object, place: Place) -> object:
    if not isinstance(value, str):
        return value.tolist() if hasattr(value, "tolist") else value
    if key == "title" or not value.lstrip().startswith("{" if key == "formulas" else ("{", "[")):
        return value
    try:
        return parse(value, place.source)
    except InvalidInput as problem:
        first = problem.findings[0]
        raise invalid(first.code, place, first.message, first.fix) from None


def _keys(tree: Table, path: str, place: Place) -> list[str | int]:
    """A species' name may hold dots, so it is all that follows the keys."""
    keys: list[str] = []
    rest = path
    while (holder := "".join(keys)) in KEYS and (rest or not keys):
        key, _, rest = rest.partition(".")
        if key.lower() not in KEYS[holder]:
            raise invalid("unknown-path", place, f"There is no input `{key[:60]}` here.", suggestion(key, KEYS[holder]))
        keys.append(key.lower())
    if not rest:
        return [*keys]
    feed = _names(tree, "feed")
    if keys[-1] in _BY_SPECIES:
        known = [*feed, *_names(tree, "formulas")]
        if rest in known or keys == ["formulas"]:
            return [*keys, rest]
        raise invalid("unknown-path", place, f"There is no species `{rest[:60]}`.", suggestion(rest, known))
    if keys[-1] in ("tau", "alpha"):
        rows = tree["liquid"].get(keys[-1]) if isinstance(tree.get("liquid"), Table) else None
        for i, row in enumerate(rows[: len(feed)] if isinstance(rows, Items) else ()):
            for j, name in enumerate(feed[: len(row)] if isinstance(row, Items) else ()):
                if rest == f"{feed[i]}.{name}":
                    return [*keys, i, j]
        fix = f"Name two species, as in liquid.{keys[-1]}.{'.'.join(feed[:2])}, or set the whole matrix."
        raise invalid("unknown-path", place, f"The matrix has no entry `{rest[:60]}`.", fix)
    raise invalid("unknown-path", place, f"`{keys[-1]}` is one value.", f"Set `{'.'.join(keys)}` itself.")


def _names(tree: Table, key: str) -> list[str]:
    return list(tree[key]) if isinstance(tree.get(key), Table) else []


def _assigned(node: Any, keys: list[str | int], value: Any, place: Place) -> Any:
    """A changed copy, since an alias may share the old one."""
    if not keys:
        return value
    key, *deeper = keys
    if isinstance(key, int):
        items = node.duplicate()
        items[key] = _assigned(items[key], deeper, value, place)
        items.places[key] = items.places[key] if deeper else place
        return items
    table = node.duplicate() if isinstance(node, Table) else Table()
    table.put(key, _assigned(table.get(key), deeper, value, place), table.places.get(key, place) if deeper else place)
    return table
