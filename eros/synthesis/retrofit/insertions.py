"""The places where a new exchanger can go, and the flowsheet with one put in."""

from collections.abc import Collection, Iterator, Sequence
from copy import deepcopy
from typing import NamedTuple

from eros.flowsheet.network import Link
from eros.flowsheet.plain import Sheet
from eros.synthesis.names import names_in, unused_name
from eros.synthesis.routes import rename_branch, set_route

BRANCH_SHARE = 0.35  # of the flow: the first guess for a new branch
BARE = Link("in", "out")  # all the route of a stream that has none yet


class Site(NamedTuple):
    """One side of a new exchanger: on the link `first` or, if `last` is another, on a branch around all between.

    A utility has no links.
    """

    owner: str
    first: Link | None = None
    last: Link | None = None


class Insertion(NamedTuple):
    hot: Site
    cold: Site
    duty: float = 0.0  # a guess

    @property
    def pair(self) -> tuple[str, str]:
        return self.hot.owner, self.cold.owner


def sites_on(owner: str, links: Collection[Link], exchangers: Collection[str], splits: bool) -> Iterator[Site]:
    """Every link, and a branch around every run of exchangers in series."""
    onward = {link.source: link for link in links}
    for first in links:
        yield Site(owner, first, last := first)
        while splits and last.target.partition(".")[0] in exchangers:
            yield Site(owner, first, last := onward[last.target])


def inserted(sheet: Sheet, routes: dict[str, list[Link]], insertions: Sequence[Insertion]) -> Sheet:
    """A copy of the sheet, which has these routes. Of those that share a link, the earlier lies further downstream."""
    sheet, routes = deepcopy(sheet), {stream: list(links) for stream, links in routes.items()}
    moved: dict[tuple[str, Link], Link] = {}

    def add(section: str, stem: str) -> str:
        sheet.setdefault(section, {})[name := unused_name(stem, names_in(sheet))] = {}
        return name

    def put(stream: str, original: Link, stop: str) -> Link:
        link, links = moved.get((stream, original), original), routes[stream]
        at, moved[stream, original] = links.index(link), Link(link.source, stop)
        links[at : at + 1] = Link(link.source, stop), Link(stop, link.target)
        rename_branch(sheet, link.source, link.target, stop)
        return links[at + 1]

    for hot, cold, duty in insertions:
        name = add("exchangers", "new")
        sheet["exchangers"][name] = {"hot": hot.owner, "cold": cold.owner, "duty": {"guess": duty}}
        for stream, first, last in (hot, cold):
            if first is None or last is None:
                continue
            if first == last:
                put(stream, first, name)
            else:
                splitter, mixer = add("splitters", "S"), add("mixers", "M")
                put(stream, first, splitter)
                put(stream, last, mixer)
                routes[stream] += Link(splitter, name), Link(name, mixer)
                sheet["splitters"][splitter] = {"fractions": {name: {"guess": BRANCH_SHARE}}}
            set_route(sheet, stream, routes[stream])
    return sheet
