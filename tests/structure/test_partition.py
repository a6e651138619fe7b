"""Partitions of weighted graphs, against NetworkX and against groups that were planted."""

import random
from collections import Counter
from itertools import combinations

import networkx
import pytest

from eros.structure.partition import Graph, balanced_parts, communities, modularity


def random_graph(seed):
    """With loops, lone nodes, very uneven sizes, and up to three nodes that are no anchors."""
    draw = random.Random(seed)
    anchors = draw.randint(1, 14)
    count = anchors + draw.randrange(4)
    pairs = (sorted((draw.randrange(anchors), draw.randrange(count))) for _ in range(draw.randint(1, 30)))
    return Graph([draw.choice((1, 5, 200)) for _ in range(count)], Counter(map(tuple, pairs)), anchors)


def as_networkx(graph):
    network = networkx.empty_graph(len(graph.sizes))
    network.add_weighted_edges_from((*pair, weight) for pair, weight in graph.edges.items())
    return network


def groups(part_of):
    return [{node for node, own in enumerate(part_of) if own == part} for part in range(max(part_of) + 1)]


@pytest.mark.parametrize("seed", range(25))
def test_every_count_of_parts_is_met_quietly(seed, capfd):
    graph = random_graph(seed)
    for count in range(1, graph.anchors + 1):
        part_of = balanced_parts(graph, count, seed)
        assert set(part_of) == set(part_of[: graph.anchors]) == set(range(count))
        expected = networkx.community.modularity(as_networkx(graph), groups(part_of))
        assert modularity(graph, part_of) == pytest.approx(expected)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(25))
def test_no_community_spans_pieces_that_nothing_joins(seed):
    graph = random_graph(seed)
    part_of, pieces = communities(graph, seed), list(networkx.connected_components(as_networkx(graph)))
    assert set(part_of) == set(part_of[: graph.anchors]) == set(range(max(part_of) + 1))
    for group in groups(part_of[: graph.anchors]):
        assert any(group <= piece for piece in pieces)


@pytest.mark.parametrize("seed", range(4))
def test_a_ring_of_cliques_is_found_in_any_order(seed):
    nodes = random.Random(seed).sample(range(30), 30)
    cliques = [nodes[at : at + 6] for at in range(0, 30, 6)]
    pairs = [pair for clique in cliques for pair in combinations(clique, 2)]
    pairs += [(cliques[at - 1][0], cliques[at][1]) for at in range(5)]
    graph = Graph([1] * 30, {tuple(sorted(pair)): 1 for pair in pairs}, 30)
    for part_of in (communities(graph, seed), balanced_parts(graph, 5, seed)):
        assert groups(part_of) == sorted(map(set, cliques), key=min)
        assert modularity(graph, part_of) == pytest.approx(75 / 80 - 1 / 5)


def test_a_graph_without_edges():
    graph = Graph([1, 1, 1], {}, 3)
    assert (communities(graph, 0), modularity(graph, [0, 1, 2])) == ([0, 1, 2], 0)
    assert set(balanced_parts(graph, 2, 0)) == {0, 1}
