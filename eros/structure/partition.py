"""Dividing a weighted graph into parts: by Louvain's method, or by METIS into a given number of them."""

import random
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

_NODES_TRIED = 2000  # in all the 4 to 16 runs of Louvain's method, whose result depends on the order of the nodes
_CUTS = 8  # that METIS tries for each bisection
_IMBALANCES = (20, 80, 250, 600)  # in thousandths: a little more room often lets a cut fall where the graph is thin


@dataclass(frozen=True)
class Graph:
    """`edges` has the weight of each pair of nodes once, and may join a node to itself.

    Only the first `anchors` nodes make up parts. Each of the others joins the part that it is tied to most.
    """

    sizes: Sequence[int]
    edges: Mapping[tuple[int, int], int]
    anchors: int

    @cached_property
    def neighbours(self) -> list[dict[int, int]]:
        found: list[dict[int, int]] = [{} for _ in self.sizes]
        for (first, second), weight in self.edges.items():
            if first != second:
                found[first][second] = found[second][first] = weight
        return found


def modularity(graph: Graph, part_of: Sequence[int]) -> float:
    """Newman's Q: the share of the edges that lie within parts, less the share expected by chance. 0 without edges."""
    inside, ends = 0, Counter[int]()
    for (first, second), weight in graph.edges.items():
        inside += weight * (part_of[first] == part_of[second])
        ends[part_of[first]] += weight
        ends[part_of[second]] += weight
    total = ends.total()
    return (2 * inside * total - sum(own**2 for own in ends.values())) / total**2 if total else 0.0


def communities(graph: Graph, seed: int) -> list[int]:
    """The part of each node, by Louvain's method. Each part is connected.

    A node's edges to itself are left out. No division can cut them, so they would only favour small parts.
    """
    import networkx

    between = Graph(graph.sizes, {pair: w for pair, w in graph.edges.items() if pair[0] != pair[1]}, graph.anchors)
    network = networkx.Graph()
    network.add_nodes_from(range(len(graph.sizes)))
    network.add_weighted_edges_from((*pair, weight) for pair, weight in between.edges.items())
    draw, found = random.Random(seed), []
    for _ in range(min(max(_NODES_TRIED // len(graph.sizes), 4), 16)):
        groups = networkx.community.louvain_communities(network, seed=draw)
        groups = _groups(_refined(between, _numbered(graph, groups)))  # it never takes an early merger back
        pieces = (piece for group in groups for piece in networkx.connected_components(network.subgraph(group)))
        found.append(_numbered(graph, pieces))
    return max(found, key=lambda part_of: modularity(between, part_of))


def balanced_parts(graph: Graph, count: int, seed: int) -> list[int]:
    """The part of each node, for exactly `count` parts of like size that each have an anchor. It needs pymetis."""
    if not 1 <= count <= graph.anchors:
        raise ValueError(f"{graph.anchors} anchors cannot make {count} parts")
    draw, nodes = random.Random(seed), list(range(len(graph.sizes)))
    found = (_numbered(graph, _divided(graph, nodes, count, imbalance, draw)) for imbalance in _IMBALANCES)
    # METIS is poor on a few heavy nodes.
    return max((_refined(graph, part_of) for part_of in found), key=lambda part_of: modularity(graph, part_of))


def _refined(graph: Graph, part_of: list[int]) -> list[int]:
    """With single anchors moved next door while that raises the modularity."""
    degrees = [sum(own.values()) + 2 * graph.edges.get((node, node), 0) for node, own in enumerate(graph.neighbours)]
    part_of, total, ends, members = list(part_of), sum(degrees), Counter[int](), Counter(part_of[: graph.anchors])
    for part, degree in zip(part_of, degrees):
        ends[part] += degree
    has_moved = True
    while has_moved:
        has_moved = False
        for node, degree in enumerate(degrees[: graph.anchors]):
            if members[own := part_of[node]] > 1:
                ends[own] -= degree
                ties = _ties(graph, node, part_of)
                best = part_of[node] = max([own, *ties], key=lambda part: total * ties[part] - degree * ends[part])
                ends[best] += degree
                members[own] -= 1
                members[best] += 1
                has_moved |= best != own
    return _numbered(graph, _groups(part_of))


def _groups(part_of: Sequence[int]) -> list[list[int]]:
    groups = defaultdict(list)
    for node, part in enumerate(part_of):
        groups[part].append(node)
    return list(groups.values())


def _divided(graph: Graph, nodes: list[int], count: int, imbalance: int, draw: random.Random) -> list[list[int]]:
    """One bisection at a time: asked for many parts at once, METIS leaves some empty and says so on standard output."""
    anchors = [node for node in nodes if node < graph.anchors]
    if count in (1, len(anchors)):
        return [nodes] if count == 1 else [[anchor] for anchor in anchors]
    counts = count // 2, count - count // 2
    sides = _bisected(graph, nodes, counts[0] / count, imbalance, draw)
    for short, other, needed in zip(sides, sides[::-1], counts):
        for _ in range(needed - len(short.intersection(anchors))):
            moved = min(sorted(other.intersection(anchors)), key=lambda node: _tie(graph, node, other))
            other.remove(moved)
            short.add(moved)
    return [part for side, own in zip(sides, counts) for part in _divided(graph, sorted(side), own, imbalance, draw)]


def _tie(graph: Graph, node: int, group: set[int]) -> int:
    return sum(weight for neighbour, weight in graph.neighbours[node].items() if neighbour in group)


def _bisected(graph: Graph, nodes: list[int], share: float, imbalance: int, draw: random.Random) -> list[set[int]]:
    import pymetis

    index = {node: number for number, node in enumerate(nodes)}
    starts, adjacent, weights = [0], [], []
    for node in nodes:
        for neighbour, weight in graph.neighbours[node].items():
            if neighbour in index:
                adjacent.append(index[neighbour])
                weights.append(weight)
        starts.append(len(adjacent))
    _, side_of = pymetis.part_graph(
        2,
        pymetis.CSRAdjacency(starts, adjacent),
        vweights=[max(graph.sizes[node], 1) for node in nodes],
        eweights=weights or None,
        tpwgts=[share, 1 - share],
        recursive=True,
        options=pymetis.Options(seed=draw.randrange(2**31), ufactor=imbalance, ncuts=_CUTS),
    )
    return [{node for node, own in zip(nodes, side_of) if own == side} for side in (0, 1)]


def _numbered(graph: Graph, groups: Iterable[Iterable[int]]) -> list[int]:
    """Parts are in the order of their first anchors, and those with a single anchor come last."""
    anchors = (sorted(node for node in group if node < graph.anchors) for group in groups)
    part_of = [0] * graph.anchors
    for number, own in enumerate(sorted(filter(None, anchors), key=lambda own: (len(own) == 1, own[0]))):
        for anchor in own:
            part_of[anchor] = number
    return with_followers(graph, part_of)


def with_followers(graph: Graph, of_anchors: Sequence[int]) -> list[int]:
    """The part of each node, from those of the anchors."""
    followers = (_ties(graph, node, of_anchors) for node in range(graph.anchors, len(graph.sizes)))
    return [*of_anchors, *(max(sorted(ties), key=ties.__getitem__, default=0) for ties in followers)]


def _ties(graph: Graph, node: int, part_of: Sequence[int]) -> Counter[int]:
    """The weight from a node to each part, through the neighbours whose parts are known."""
    ties = Counter[int]()
    for neighbour, weight in graph.neighbours[node].items():
        if neighbour < len(part_of):
            ties[part_of[neighbour]] += weight
    return ties
