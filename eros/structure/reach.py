"""The nodes of a directed graph that can be reached from some of them."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node")


def reachable(starts: Iterable[Node], neighbours: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """The starts count as reached."""
    seen = set(starts)
    waiting = list(seen)
    while waiting:
        fresh = set(neighbours.get(waiting.pop(), ())) - seen
        seen |= fresh
        waiting += fresh
    return seen
