"""Routes: from chains of names to the links of a stream's graph."""

import re
from collections import defaultdict
from itertools import pairwise

from eros.findings import Place, invalid, listing, suggestion
from eros.flowsheet.network import SIDES, Link
from eros.flowsheet.paths import stops_of
from eros.flowsheet.read import Source
from eros.structure.reach import reachable


def read_route(source: Source, stream: str) -> tuple[Link, ...]:
    """The links of a stream with one inlet and one outlet, every stop of which lies on a way between them."""
    sheet = source.sheet
    places: dict[Link, Place] = {}
    for number, chain in enumerate(sheet.streams[stream].route):
        place = source.place("streams", stream, "route", number)
        stops = stops_of(
            chain, lambda name: name in sheet.exchangers or name in sheet.splitters or name in sheet.mixers
        )
        if number == 0:
            stops = stops[stops[0] == "in" : len(stops) - (stops[-1] == "out")]
        for stop in stops:
            _check_stop(source, stream, stop, place)
        if number and not (stops[0] in sheet.splitters and stops[-1] in sheet.mixers):
            message = f"In the route of {stream}, `{chain[:200]}` does not run from a splitter to a mixer."
            fix = "Join the main chain with `->`, as in `E1 -> E2`; write each further one as `S1 -> E3 -> M1`."
            raise invalid("route", place, message, fix)
        for link in map(Link._make, pairwise(stops if number else ["in", *stops, "out"])):
            if link in places:
                message = f"The route of {stream} has the step {link.source} -> {link.target} twice."
                raise invalid(
                    "route", place, message, "Write each step once; a further chain holds only its own branch."
                )
            places[link] = place
    _check_graph(source, stream, places)
    return tuple(places)


def _check_stop(source: Source, stream: str, stop: str, place: Place) -> None:
    sheet = source.sheet
    if stop in sheet.splitters or stop in sheet.mixers:
        return
    name, dot, side = stop.partition(".")
    if not stop:
        raise invalid(
            "route", place, f"The route of {stream} has an arrow with no name beside it.", "Delete the arrow."
        )
    if name not in sheet.exchangers or (dot and side not in SIDES):
        message = f"The route of {stream} passes `{stop[:200]}`, which is no exchanger, splitter or mixer."
        units = [*sheet.exchangers, *sheet.splitters, *sheet.mixers]
        if set(re.split(r"[\s,;=>–—?]+|-+(?=[\s>]|$)", stop[:2000])) <= {*units, ""}:
            raise invalid("route", place, message, "Part the stops with `->`, as in `E1 -> E2`.")
        fix = suggestion(stop, units)
        raise invalid(
            "unknown-name", place, message, f"{fix} Stops are parted by `->`, and each is listed in its section."
        )
    exchanger = sheet.exchangers[name]
    own = [side for side in SIDES if getattr(exchanger, side) == stream]
    if not own or (dot and side not in own):
        message = (
            f"The route of {stream} passes {stop}, but {name} has hot: {exchanger.hot} and cold: {exchanger.cold}."
        )
        raise invalid("route", place, message, f"Correct the route, or the sides of {name}.")
    if len(own) == 2 and not dot:
        message = f"{stream} is on both sides of {name}, so its route must say which side it passes."
        raise invalid("route", place, message, f"Write {name}.hot and {name}.cold.")


def _check_graph(source: Source, stream: str, places: dict[Link, Place]) -> None:
    sheet = source.sheet
    after: dict[str, list[str]] = defaultdict(list)
    before: dict[str, list[str]] = defaultdict(list)
    for link in places:
        after[link.source].append(link.target)
        before[link.target].append(link.source)
    connected = reachable(["in"], after) & reachable(["out"], before)
    for (_, stop), place in places.items():
        feeds, exits = before[stop], after[stop]
        if stop in sheet.splitters:
            rule, holds = "A splitter has one feed and two or more branches.", len(feeds) == 1 and len(exits) > 1
        elif stop in sheet.mixers:
            rule, holds = "A mixer has two or more feeds and one outlet.", len(feeds) > 1 and len(exits) == 1
        else:
            rule, holds = "A stream passes each side of an exchanger once.", len(feeds) == 1 and len(exits) < 2
        if not holds:
            onward = listing(exits) or "nothing"
            message = f"On the route of {stream}, {stop} is fed by {listing(feeds)} and leads to {onward}."
            raise invalid("route", place, message, f"{rule} Correct the chains.")
        if stop not in connected:
            message = f"On the route of {stream}, {stop} lies on no way from the inlet to the outlet."
            raise invalid("route", place, message, "Connect its chain to the first one.")
