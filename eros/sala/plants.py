"""SALA over the parts of one network, and the way from its last round to a design that is exactly feasible.

Each part gets the first pass of `auto`, and a few rounds give the links rough prices. Each then gets the full search,
and ever stiffer rounds follow for the parts that still disagree. SQP moves the assembled whole onto its limits, and a
short search around the links ends the run.
"""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from functools import partial

import numpy as np

from eros.equations.build import build_model
from eros.equations.model import Model
from eros.equations.parts import stream_parts
from eros.equations.relations import Point
from eros.flowsheet.network import SIDES
from eros.procedure.diagnose import diagnose
from eros.sala.coordination import coordinating
from eros.sala.couplings import Coupling, Member, State, Total
from eros.sala.subproblems import Tie, augmented
from eros.sala.tearing import share_name, stub_name, sums_of, torn
from eros.search.optimise import Run
from eros.solve.effort import Design, Effort, total_cost
from eros.solve.feasible import Finder
from eros.solve.windows import Streams

Links = dict[str, tuple[int, int]]  # each exchanger between two parts, with the part of its hot and of its cold stream

_GROWTH = 1.4  # of the penalties in each late round; the paper's doubling sets the links before they have their prices
_EARLY_ROUNDS, _LATE_ROUNDS = 4, 25
_SEAM_SHARE = 0.25  # of the patience of `auto`
_FEW_LINKS = 0.01  # of the exchangers


def is_loosely_joined(model: Model) -> bool:
    """Whether a few exchangers join the parts, and no constraint or cap might."""
    if sums_of(model.network):
        return False
    parts = stream_parts(model)
    is_divided = 2 * max(map(len, parts)) <= len(model.network.streams)
    return is_divided and len(_links(model, parts)) <= _FEW_LINKS * len(model.units)


def search_plants(finder: Finder, first: Design, parts: Sequence[Streams], run: Run) -> Design:
    """If the last round cannot be mended, the network is searched whole."""
    model, links = finder.model, _links(finder.model, parts)
    design = _mended(finder, _coordinated(model, first.point, parts, links, run))
    if design is None:
        return run.improved(finder, first)
    run.stats["coordinated_cost"] = total_cost(finder.problem, design)
    seams = [stream for name in links for stream in model.network.exchangers[name].streams]
    design = run.improved(finder, design, _SEAM_SHARE, focus=seams)
    return min(design, first, key=partial(total_cost, finder.problem))


def _coordinated(model: Model, first: Point, parts: Sequence[Streams], links: Links, run: Run) -> Point:
    """The full search of each part comes once the links have rough prices, and before they are stiff."""
    models = [diagnose(build_model(network)[0]).model for network in torn(model, parts)]
    couplings, ties = list(_couplings(model, models, links)), [dict[int, Tie]() for _ in models]
    for number, variable in (member for coupling in couplings for member in coupling.members):
        ties[number][variable] = Tie(1.0)
    designs = [_part_of(model, first, own) for own in models]
    with coordinating(list(map(augmented, models, ties)), designs, run) as coordinator:
        coordinator.couple(couplings)
        coordinator.round("build", 1.0)
        for _ in range(_EARLY_ROUNDS if couplings else 0):
            coordinator.round("switch", 1.0)
        coordinator.round("search", _GROWTH)
        for number in range(_LATE_ROUNDS):
            if unsettled := coordinator.unsettled:
                coordinator.round("switch" if number % 4 == 1 else "descend", _GROWTH, unsettled)
    return _assembled(model, first, parts, models, coordinator.designs, links)


def _links(model: Model, parts: Sequence[Streams]) -> Links:
    part_of = {stream: number for number, own in enumerate(parts) for stream in own}
    ends = {name: [part_of[stream] for stream in data.streams] for name, data in model.network.exchangers.items()}
    return {name: (own[0], own[-1]) for name, own in ends.items() if own[0] != own[-1]}


def _couplings(model: Model, models: Sequence[Model], links: Links) -> Iterator[Coupling]:
    """At first, to miss by a whole scale costs half of what an exchanger and its heat are worth."""
    scales, units = model.scales, model.units.values()
    heats = [(abs(model.prices[u.duty]), scales[u.duty]) for u in units if model.prices.get(u.duty)]
    heat_price = sum(price * heat for price, heat in heats) / sum(heat for _, heat in heats) if heats else 0.0
    for name, ends in links.items():
        whole, copies = model.units[name], [models[number].units[name] for number in ends]
        worth = scales[whole.cost] + heat_price * scales[whole.duty]
        members = [Member(number, copy.duty) for number, copy in zip(ends, copies)]
        duty = Coupling(members, scales[whole.duty], np.full(2, worth / scales[whole.duty] ** 2))
        yield duty
        for key, order in zip(SIDES, (1, -1)):
            for state in ("flow", "inlet"):
                if (variable := getattr(getattr(whole, key), state)) not in model.inputs:
                    members = [Member(n, getattr(getattr(copy, key), state)) for n, copy in zip(ends, copies)][::order]
                    yield State(members, scales[variable], np.full(2, worth / scales[variable] ** 2), duty)
    typical = sum(abs(price) * scales[v] for v, price in model.prices.items()) / max(len(units), 1) or 1.0
    for index, limited in enumerate(sums_of(model.network)):
        path = share_name(index)
        if members := [Member(number, own.paths[path]) for number, own in enumerate(models) if path in own.paths]:
            sizes = np.array([models[number].scales[variable] for number, variable in members])
            weights = typical / sizes**2
            yield Total(members, float(sizes.max()), weights, limited.spec.low, limited.spec.high)


def _part_of(model: Model, point: Point, part: Model) -> Design:
    """A design of the whole, as one of the part. Variables are the same where their names are."""
    own = [point[model.paths[v.name]] if v.name in model.paths else 0.0 for v in part.variables]
    for name, unit in part.units.items():
        for key in SIDES:
            if getattr(unit.data, key).owner.name == stub_name(name):
                stub, real = getattr(unit, key), getattr(model.units[name], key)
                for copy, variable in zip(astuple(stub), astuple(real)):
                    own[copy] = point[variable]
    off = part.switched_off(own)
    for equation in part.equations:
        if equation.defines is not None:
            own[equation.defines] = 0.0 if equation.guard in off else equation.solver(equation.defines)(own)
    return Design(own, off)


def _assembled(
    model: Model,
    first: Point,
    parts: Sequence[Streams],
    models: Sequence[Model],
    designs: Sequence[Design],
    links: Links,
) -> Point:
    """Each stream as its own part has it. A link takes the smaller of its two duties, which leaves more approach."""
    point = list(first)
    for streams, part, design in zip(map(set, parts), models, designs):
        for variable, value in zip(part.variables, design.point):
            if variable.name in model.paths and streams.issuperset(variable.streams):
                point[model.paths[variable.name]] = value
    for name, ends in links.items():
        point[model.units[name].duty] = min(designs[n].point[models[n].units[name].duty] for n in ends)
    return point


def _mended(finder: Finder, point: Point) -> Design | None:
    """The nearest design, with the same exchangers idle if it can be. It is sought even if the run has been stopped."""
    finder = Finder(finder.windows, finder.procedure, Effort(), finder.draw)
    off = finder.model.switched_off(point)
    finder.procedure.solve(point)
    return finder.accepted(point) or finder.repair(point, off) or finder.repair(point, finder.blocked(point))
