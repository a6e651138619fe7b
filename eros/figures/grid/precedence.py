"""A partial order that grows one wish at a time, and refuses each wish that would close a cycle."""

from collections.abc import Callable, Iterable
from heapq import heapify, heappop, heappush
from typing import Any, Generic, TypeVar

from eros.structure.reach import reachable

Node = TypeVar("Node")


class Precedence(Generic[Node]):
    """Nodes that are joined share one place, which goes by the name of their `leader`."""

    def __init__(self, nodes: Iterable[Node]) -> None:
        self.leader = {node: node for node in nodes}
        self.after: dict[Node, set[Node]] = {node: set() for node in self.leader}
        self.before: dict[Node, set[Node]] = {node: set() for node in self.leader}

    def add(self, first: Node, second: Node) -> None:
        """The caller knows that this closes no cycle."""
        first, second = self.leader[first], self.leader[second]
        self.after[first].add(second)
        self.before[second].add(first)

    def reach(self, node: Node, is_forward: bool = True) -> set[Node]:
        """The places that must come after the node's, or before it, and its own."""
        return reachable([self.leader[node]], self.after if is_forward else self.before)

    def try_add(self, first: Node, second: Node) -> bool:
        if self.leader[first] in self.reach(second):
            return False
        self.add(first, second)
        return True

    def try_beside(self, nodes: Iterable[Node], mark: Node, is_before: bool) -> list[Node]:
        """Put the nodes before the mark, or after it. Returns those that cannot go there."""
        beyond, refused = self.reach(mark, is_before), []
        for node in nodes:
            if self.leader[node] in beyond:
                refused.append(node)
            else:
                self.add(*((node, mark) if is_before else (mark, node)))
        return refused

    def try_join(self, kept: Node, other: Node) -> None:
        """Neither may have been joined before."""
        if other in self.reach(kept) or kept in self.reach(other):
            return
        self.leader[other] = kept
        for own, theirs in ((self.after, self.before), (self.before, self.after)):
            for neighbour in own.pop(other):
                theirs[neighbour].remove(other)
                theirs[neighbour].add(kept)
                own[kept].add(neighbour)

    def sequence(self, key: Callable[[Node], Any]) -> list[Node]:
        """The places in order. Where there is a choice, the least key goes first, and then the least node."""
        waiting = {node: len(before) for node, before in self.before.items()}
        ready = [(key(node), node) for node, count in waiting.items() if not count]
        heapify(ready)
        done = []
        while ready:
            done.append(heappop(ready)[1])
            for node in self.after[done[-1]]:
                waiting[node] -= 1
                if not waiting[node]:
                    heappush(ready, (key(node), node))
        return done
