"""A stream's graph as branches, each of which is drawn along one horizontal line."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from eros.figures.grid.content import Row, Stop
from eros.structure.reach import reachable


class Branch(NamedTuple):
    """`stops` lie on the branch itself, which leaves the splitter `source` and ends in the mixer `target`.

    The main branch has neither. A recycle ends upstream: if it has stops, it passes them first, and doubles back at
    `turn`.
    """

    source: Stop | None
    stops: tuple[Stop, ...]
    target: Stop | None
    is_recycle: bool = False

    @property
    def turn(self) -> Stop | None:
        return Stop(self.stops[-1].row, f"{self.stops[-1].name}.turn") if self.is_recycle and self.stops else None

    @property
    def downstream(self) -> list[Stop]:
        """The part that runs in the stream's own direction."""
        return [stop for stop in (self.source, *self.stops, self.turn if self.is_recycle else self.target) if stop]


def branches_of(row: Row) -> list[Branch]:
    """Depth first, so that a branch comes after those that it leaves and joins, and inner ones before outer ones."""
    exits = defaultdict(list)
    for link in row.steps:
        exits[link.source].append(link.target)
    onward: dict[str, list[str]] = defaultdict(list)
    branches, seen = [], set()
    waiting: list[tuple[str | None, str]] = [(None, "in")]
    while waiting:
        source, first = waiting.pop()
        names: list[str] = []
        target: str | None = first
        while target is not None and target not in seen:
            seen.add(target)
            names.append(target)
            waiting += [(target, other) for other in reversed(exits[target][1:])]
            target = next(iter(exits[target]), None)
        passed = names if source is None else [source, *names]
        for name, following in pairwise(passed):
            onward[name].append(following)
        is_recycle = target is not None and passed[-1] in reachable([target], onward)
        if target is not None and not is_recycle:
            onward[passed[-1]].append(target)
        start, end = (None if name is None else Stop(row.name, name) for name in (source, target))
        branches.append(Branch(start, tuple(Stop(row.name, name) for name in names), end, is_recycle))
    return branches
