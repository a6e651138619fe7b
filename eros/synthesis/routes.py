"""A stream's route as a graph that can be changed, and written as chains again."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import pairwise
from typing import Any

from eros.flowsheet.network import Link
from eros.flowsheet.plain import Sheet

Flows = dict[Link, float]  # the links of one stream, each with its flow


def chains(links: Iterable[Link]) -> list[str]:
    """The way from the inlet to the outlet, and then each further branch from its splitter to its mixer."""
    after: dict[str, list[str]] = defaultdict(list)
    for source, target in links:
        after[source].append(target)
    main, seen, ways = ["in"], {"in"}, [iter(after["in"])]
    while main[-1] != "out":
        if (stop := next((stop for stop in ways[-1] if stop not in seen), None)) is None:
            del main[-1], ways[-1]
        else:
            main.append(stop)
            seen.add(stop)
            ways.append(iter(after[stop]))
    for source, target in pairwise(main):
        after[source].remove(target)
    found, written = [main[1:-1]], list(main)
    for stop in written:
        while after[stop]:
            chain = [stop, after[stop].pop(0)]
            while chain[-1] not in written:
                written.append(chain[-1])
                chain.append(after[chain[-1]].pop(0))
            found.append(chain)
    return [" -> ".join(chain) for chain in found]


def set_route(sheet: Sheet, stream: str, links: Iterable[Link]) -> None:
    route = chains(links)
    sheet["streams"][stream]["route"] = route if len(route) > 1 else route[0]


def rename_branch(sheet: Sheet, splitter: str, old: str, new: str) -> None:
    """A branch is named by the unit that it leads to, in the splitter's specs and in every path to them."""
    if splitter not in sheet.get("splitters", {}):
        return
    entry = sheet["splitters"][splitter]
    for key in entry.keys() & {"fractions", "flows"}:
        entry[key] = {new if branch == old else branch: spec for branch, spec in entry[key].items()}
    path = re.compile(rf"(?<!\w)({re.escape(splitter)}\.(?i:fractions|flows)\.){re.escape(old)}(?!\w)")

    def renamed(value: Any) -> Any:
        if isinstance(value, dict):
            return {renamed(key): renamed(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(renamed, value))
        return path.sub(lambda found: found[1] + new, value) if isinstance(value, str) else value

    for section in sheet.keys() & {"constraints", "shared", "uncertainty", "scenarios"}:
        sheet[section] = renamed(sheet[section])


def take_out(sheet: Sheet, flows: Flows, stops: Collection[str], kept: Collection[str], keeps_bypasses: bool) -> Flows:
    """The route without these stops, and without the branches and junctions that are then of no use.

    The junctions leave the sheet too, but for those that are `kept`. A branch that has lost its exchangers stays
    only if it `keeps_bypasses`, and carries some flow.
    """
    edges = [_Edge(*link, flow) for link, flow in flows.items()]
    for stop in [link.target for link in flows if link.target in stops]:
        _pass_over(sheet, edges, stop)
    trickle = 1e-6 * max(flows.values())

    def is_useless(edge: _Edge) -> bool:
        if edge.source not in sheet.get("splitters", ()) or edge.target not in sheet.get("mixers", ()):
            return False
        is_bare = edge.flow <= trickle or (edge.was_longer and not keeps_bypasses) or _twin(edges, edge) is not None
        return is_bare and edge.source not in kept and edge.target not in kept

    while edge := next(filter(is_useless, edges), None):
        if twin := _twin(edges, edge):
            twin.flow += edge.flow
        edges.remove(edge)
        for section, stop in (("splitters", edge.source), ("mixers", edge.target)):
            if sum(stop in (other.source, other.target) for other in edges) == 2:
                del sheet[section][stop]
                _pass_over(sheet, edges, stop)
    return {Link(edge.source, edge.target): edge.flow for edge in edges}


class _Edge:
    """Unlike links, two of these may join the same two stops."""

    def __init__(self, source: str, target: str, flow: float) -> None:
        self.source, self.target, self.flow, self.was_longer = source, target, flow, False


def _twin(edges: list[_Edge], edge: _Edge) -> _Edge | None:
    same = (other for other in edges if (other.source, other.target) == (edge.source, edge.target))
    return next((other for other in same if other is not edge), None)


def _pass_over(sheet: Sheet, edges: list[_Edge], stop: str) -> None:
    before = next(edge for edge in edges if edge.target == stop)
    after = next(edge for edge in edges if edge.source == stop)
    rename_branch(sheet, before.source, stop, after.target)
    before.target, before.was_longer = after.target, True
    edges.remove(after)
