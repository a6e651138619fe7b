"""The graph of a model's variables and equations, and its parts.

An edge joins an equation to each free variable in it; a fixed value, such as a utility's temperature, ties nothing.
A stream is never cut, so all that is its own is merged into one node, over every operating case. An exchanger's
variables and equations go with its hot stream, or its only one. Each constraint and each cap on a utility is a node.

Unlike a graph of the variables alone, this one stays sparse under a cap with hundreds of users.
"""

from collections import Counter
from dataclasses import dataclass
from typing import Literal, NamedTuple

from eros.equations.model import Model
from eros.equations.relations import Balance, Equation
from eros.findings import Place, invalid
from eros.flowsheet.cases import SHARED
from eros.structure.partition import Graph, balanced_parts, communities


class Sum(NamedTuple):
    """A limit on quantities of any number of streams: a constraint, by its text, or the cap on a utility."""

    kind: Literal["constraint", "utility"]
    name: str


Owner = str | Sum  # a stream by its name, or a sum


@dataclass(frozen=True)
class Structure:
    """The nodes of `graph` are the `streams` and then the `sums`, each with the streams whose free values it limits.

    `variables` and `equations` count what each node stands for.
    """

    streams: tuple[str, ...]
    sums: dict[Sum, tuple[str, ...]]
    variables: tuple[int, ...]
    equations: tuple[int, ...]
    graph: Graph


def stream_parts(model: Model, count: int | None = None, seed: int = 0) -> list[tuple[str, ...]]:
    """The process streams of each part: as many parts as Louvain's method finds, or exactly `count` by METIS.

    A model of several operating cases has the same parts with its equipment as without.
    """
    structure = structure_of(model)
    return streams_by_part(structure, partition(structure, count, seed))


def streams_by_part(structure: Structure, part_of: list[int]) -> list[tuple[str, ...]]:
    parts: list[list[str]] = [[] for _ in range(max(part_of) + 1)]
    for stream, part in zip(structure.streams, part_of):
        parts[part].append(stream)
    return list(map(tuple, parts))


def partition(structure: Structure, count: int | None, seed: int) -> list[int]:
    """The part of each node, counted from 0."""
    if count is None:
        return communities(structure.graph, seed)
    place, most = Place("--parts"), len(structure.streams)
    if not 1 <= count <= most:
        message = f"There cannot be {count} parts: each needs a stream of its own, so the most is {most}."
        message = message if count > most else "It must be above 0."
        raise invalid("bad-option", place, message, f"Give a number from 1 to {most}, or leave it out.")
    try:
        return balanced_parts(structure.graph, count, seed)
    except ImportError:
        message = "A given number of parts needs the package pymetis, which is not installed."
        raise invalid("missing-extra", place, message, "Run `pip install pymetis`, or leave it out.") from None


def structure_of(model: Model) -> Structure:
    streams = tuple(model.network.streams)
    nodes: dict[Owner, int] = {stream: node for node, stream in enumerate(streams)}
    sums: dict[Sum, dict[str, None]] = {}
    variables, equations, edges = Counter[int](), Counter[int](), Counter[tuple[int, int]]()
    for case in [part.model for part in model.parts] or [model]:
        owners = owners_of(case)
        node_of = {variable: nodes.setdefault(own[0], len(nodes)) for variable, own in owners.items()}
        variables.update(node for variable, node in node_of.items() if variable not in case.inputs)
        for equation in case.equations:
            subject = _subject(case, equation, owners)
            node, free = node_of[subject], [v for v in equation.variables if v in owners and v not in case.inputs]
            equations[node] += 1
            edges.update((min(node, node_of[v]), max(node, node_of[v])) for v in free)
            if isinstance(total := owners[subject][0], Sum):
                limited = (owner for v in free for owner in owners[v] if isinstance(owner, str))
                sums.setdefault(total, {}).update(dict.fromkeys(limited))
    every = range(len(nodes))
    return Structure(
        streams,
        {owner: tuple(sums[owner]) for owner in nodes if isinstance(owner, Sum)},
        tuple(variables[node] for node in every),
        tuple(equations[node] for node in every),
        Graph([variables[node] + equations[node] for node in every], edges, len(streams)),
    )


def owners_of(case: Model) -> dict[int, tuple[Owner, ...]]:
    """What each variable belongs to, and first what it is counted with. A utility's temperatures are left out."""
    network = case.network
    sums = {own.max_duty.path: Sum("utility", name) for name, own in network.utilities.items() if own.max_duty}
    paths = (constraint.spec.path for constraint in network.constraints)
    shared = {SHARED + path for path in network.source.sheet.shared}
    sums |= {path: Sum("constraint", path) for path in paths if path not in shared}
    owners: dict[int, tuple[Owner, ...]] = {}
    for number, variable in enumerate(case.variables):
        if variable.streams:
            owners[number] = variable.streams
        elif variable.kind == "sum" and variable.name in sums:
            owners[number] = (sums[variable.name],)
    for unit in case.units.values():
        owners.update(dict.fromkeys(unit.sizing, owners[unit.duty]))
    for equation in case.equations:
        if equation.defines is not None and equation.defines not in owners:
            own = dict.fromkeys(owner for variable in equation.variables for owner in owners.get(variable, ()))
            # A shared value may be a utility's temperature, which is no stream's.
            owners[equation.defines] = tuple(own) or (next(iter(network.streams)),)
    return owners


def _subject(case: Model, equation: Equation, owners: dict[int, tuple[Owner, ...]]) -> int:
    """The variable that an equation is counted with. A balance is its stream's, whichever duties are in it."""
    if not isinstance(equation, Balance):
        return equation.output
    if equation.defines is not None:
        return equation.defines
    return next(v for v in equation.variables if v in owners and case.variables[v].kind != "duty")
