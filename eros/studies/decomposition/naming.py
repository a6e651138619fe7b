"""A partition of the graph as streams, units and links."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Literal

from eros.equations.model import Model
from eros.equations.parts import Structure, partition, streams_by_part, structure_of
from eros.flowsheet.cases import SHARED, by_scenario
from eros.flowsheet.network import Network
from eros.structure.partition import modularity
from eros.studies.decomposition.results import Decomposition, PartLink, ScenarioLink, Subsystem

_Concern = tuple[Literal["exchanger", "constraint", "utility"], str]


def decomposition_of(model: Model, count: int | None = None, seed: int = 0) -> Decomposition:
    structure = structure_of(model)
    return named(model, structure, partition(structure, count, seed), "louvain" if count is None else "metis")


def named(model: Model, structure: Structure, part_of: list[int], method: Literal["louvain", "metis"]) -> Decomposition:
    """`part_of` has the part of each node of the structure, counted from 0."""
    networks = [part.model.network for part in model.parts] or [model.network]
    number_of = {stream: part + 1 for stream, part in zip(structure.streams, part_of)}
    own: dict[tuple[int, str], list[str]] = defaultdict(list)
    links = []
    for (kind, name), streams in _concerns(networks, structure).items():
        if len(numbers := sorted({number_of[stream] for stream in streams})) > 1:
            links.append(PartLink(kind, name, numbers, streams))
        elif numbers:  # or it limits fixed values only
            own[numbers[0], kind].append(name)
    first = networks[0]
    stream_of = {link.target: name for name, one in (first.streams | first.absent).items() for link in one.links}
    for junction_kind, junctions in (("splitter", first.splitters), ("mixer", first.mixers)):
        for name in junctions:
            own[number_of[stream_of[name]], junction_kind].append(name)
    variables, equations = Counter[int](), Counter[int]()
    for node, part in enumerate(part_of):
        variables[part + 1] += structure.variables[node]
        equations[part + 1] += structure.equations[node]
    parts = [
        Subsystem(
            number,
            list(streams),
            own[number, "exchanger"],
            own[number, "splitter"],
            own[number, "mixer"],
            own[number, "utility"],
            own[number, "constraint"],
            variables[number],
            equations[number],
        )
        for number, streams in enumerate(streams_by_part(structure, part_of), 1)
    ]
    scenarios, sizes = [part.name for part in model.parts], [part.size for part in parts]
    return Decomposition(
        "solved",
        first.units.name,
        first.title,
        method,
        parts,
        links,
        modularity(structure.graph, part_of),
        max(sizes) * len(sizes) / sum(sizes),
        scenarios,
        [link for link in _scenario_links(model) if len(link.scenarios) > 1],
        by_scenario(scenarios or [None], [network.findings for network in networks]),
        {},
    )


def _concerns(networks: Sequence[Network], structure: Structure) -> dict[_Concern, list[str]]:
    """The process streams of each exchanger, cap and constraint, in any operating case."""
    found: dict[_Concern, dict[str, None]] = defaultdict(dict)
    for network in networks:
        for name, data in network.exchangers.items():
            owners = (side.owner.name for side in (data.hot, data.cold))
            found["exchanger", name].update(dict.fromkeys(filter(network.streams.__contains__, owners)))
    for total, streams in structure.sums.items():
        found[total.kind, total.name] = dict.fromkeys(streams)
    return {concern: list(streams) for concern, streams in found.items()}


def _scenario_links(model: Model) -> Iterator[ScenarioLink]:
    """An area ties nothing where it costs nothing, or where every scenario has it fixed."""
    for name, data in model.network.exchangers.items():
        units = {part.name: model.units[f"{part.name}/{name}"] for part in model.parts}
        running = {key: unit for key, unit in units.items() if unit.duty not in model.inputs or model.start[unit.duty]}
        if data.law.is_priced and not all(unit.is_rated for unit in running.values()):
            yield ScenarioLink("area", name, list(running))
    for path in dict.fromkeys(model.network.source.sheet.shared):
        yield ScenarioLink("shared", path, [part.name for part in model.parts if SHARED + path in part.model.paths])
