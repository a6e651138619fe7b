"""Names for new units, which never clash with the user's."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from itertools import count

from eros.flowsheet.network import Link
from eros.flowsheet.paths import SECTIONS
from eros.flowsheet.plain import Sheet
from eros.synthesis.routes import Flows, rename_branch, set_route

UNITS = ("exchangers", "splitters", "mixers")


def names_in(sheet: Sheet) -> list[str]:
    return [name for section in SECTIONS for name in sheet.get(section, ())]


def unused_name(stem: str, taken: Collection[str]) -> str:
    """Names that differ only in letter case would be valid, but easy to confuse."""
    folded = {name.casefold() for name in taken}
    return next(name for number in count(1) if (name := f"{stem}{number}").casefold() not in folded)


def with_tidy_names(sheet: Sheet, routes: dict[str, Flows], kept: Collection[str]) -> Sheet:
    """The new units are numbered in the order in which the routes meet them: matches, heaters and then coolers."""
    stops = dict.fromkeys(link.target for flows in routes.values() for link in flows)
    new = {name for section in UNITS for name in sheet.get(section, ()) if name not in kept}
    taken, names = [name for name in names_in(sheet) if name not in new], dict[str, str]()
    for stem, name in sorted(_stems(sheet, [stop for stop in stops if stop in new], bool(kept)), key=_rank):
        taken.append(names.setdefault(name, unused_name(stem, taken)))
    # In two steps, since a unit may get the name that another is about to give up.
    between = {name: f"\0{number}\0" for number, name in enumerate(names)}
    sheet = deepcopy(sheet)
    for step in (between, {between[name]: names[name] for name in names}):
        routes = _rename(sheet, routes, step)
    return sheet


def _stems(sheet: Sheet, units: list[str], is_retrofit: bool) -> Iterator[tuple[str, str]]:
    for name in units:
        if (entry := sheet["exchangers"].get(name)) is None:
            yield "S" if name in sheet["splitters"] else "M", name
        elif is_retrofit:
            yield "new", name
        else:
            utilities = sheet.get("utilities", ())
            yield "heater" if entry["hot"] in utilities else "cooler" if entry["cold"] in utilities else "E", name


def _rank(unit: tuple[str, str]) -> int:
    return {"heater": 1, "cooler": 2}.get(unit[0], 0)


def _rename(sheet: Sheet, routes: dict[str, Flows], names: dict[str, str]) -> dict[str, Flows]:
    for link in (link for flows in routes.values() for link in flows if link.target in names):
        rename_branch(sheet, link.source, link.target, names[link.target])
    for section in sheet.keys() & UNITS:
        entries = sheet[section]
        sheet[section] = {name: entry for name, entry in entries.items() if name not in names}
        sheet[section] |= {new: entries[old] for old, new in names.items() if old in entries}
    for scenario in sheet.get("scenarios", {}).values():
        if "set" in scenario:
            paths = ((*path.partition("."), value) for path, value in scenario["set"].items())
            scenario["set"] = {names.get(unit, unit) + dot + rest: value for unit, dot, rest, value in paths}
    renamed = {}
    for stream, flows in routes.items():
        renamed[stream] = {Link(*(names.get(stop, stop) for stop in link)): flow for link, flow in flows.items()}
        if renamed[stream].keys() != flows.keys():
            set_route(sheet, stream, renamed[stream])
    return renamed
