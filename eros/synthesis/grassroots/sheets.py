"""A network in arrays as a flowsheet, with its duties and fractions as guesses."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count
from math import inf
from typing import Any

import numpy as np

from eros.flowsheet.plain import Sheet, set_guess
from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.layout import State, Vector
from eros.synthesis.grassroots.problem import Problem

Stage = list[list[int]]  # parallel branches, each with its units in series


def _stages(state: State, stream: int, shown: dict[int, str]) -> list[Stage]:
    stages: list[Stage] = []
    for slot in state.slots[stream, 1 : state.slots[stream, 0] + 1].tolist():
        if not stages or slot & 3 == at.AFTER:
            stages.append([[]])
        elif slot & 3 == at.BESIDE:
            stages[-1].append([])
        stages[-1][-1] += [slot >> 2] * (slot >> 2 in shown)
    return [branches for stage in stages if (branches := list(filter(None, stage)))]


def _far_temperature(problem: Problem, state: State, unit: int, role: int) -> float:
    """That at which the side opposite to this role leaves the unit."""
    heat = state.units[unit, at.LOW if role else at.HIGH + 1]
    pieces = problem.tables.curves[int(state.units[unit, at.OWNER + 1 - role])]
    piece = pieces[np.searchsorted(pieces[:, at.END], heat)]
    return float(piece[at.SLOPE] * heat + piece[at.INTERCEPT])


def sheet_of(problem: Problem, state: State, stated: Sheet) -> tuple[Sheet, list[str]]:
    """The flowsheet, and the idle exchangers that it has only because every stream needs a route."""
    sheet, names, units = deepcopy(stated), problem.names, state.units
    taken = {*sheet["streams"], *sheet.get("utilities", ())}

    def numbered(stem: str) -> Iterator[str]:
        return (name for number in count(1) if (name := f"{stem}{number}") not in taken)

    fresh = {stem: numbered(stem) for stem in ("E", "heater", "cooler", "S", "M")}
    found: dict[str, list[tuple[int, int, int]]] = {"E": [], "heater": [], "cooler": []}
    for stream in range(problem.streams):
        for unit in (state.slots[stream, 1 : state.slots[stream, 0] + 1] >> 2).tolist():
            hot, cold = map(int, units[unit, at.OWNER : at.OWNER + 2])
            if max(hot, cold) < len(names) and stream == (hot if hot < problem.streams else cold):
                found["heater" if hot >= problem.streams else "cooler" if cold >= problem.streams else "E"].append(
                    (unit, hot, cold)
                )
    shown, exchangers = {}, dict[str, dict[str, Any]]()
    for stem, own in found.items():
        for unit, hot, cold in own:
            shown[unit] = next(fresh[stem])
            exchangers[shown[unit]] = {
                "hot": names[hot],
                "cold": names[cold],
                "duty": {"guess": float(units[unit, at.DUTY])},
            }
    sheet |= {"exchangers": exchangers, "splitters": {}, "mixers": []}

    def lay(stream: str, stages: list[Stage], weights: Vector) -> None:
        """A branch's flow is its duty × the weight of its first unit."""
        main, others = list[str](), []
        for stage in stages:
            chains = [[shown[unit] for unit in branch] for branch in stage]
            if len(stage) > 1:
                splitter, mixer = next(fresh["S"]), next(fresh["M"])
                flows = [float(units[branch, at.DUTY].sum() * weights[branch[0]]) for branch in stage]
                shares = {chain[0]: {"guess": flow / sum(flows)} for chain, flow in zip(chains, flows)}
                sheet["splitters"][splitter] = {"fractions": shares}
                sheet["mixers"].append(mixer)
                chains = [[splitter, *chain, mixer] for chain in chains]
            main += chains[0]
            others += chains[1:]
        if main:
            sheet["streams"][stream]["route"] = [" -> ".join(chain) for chain in (main, *others)]

    for stream in range(problem.streams):
        role = int(problem.tables.sides[stream, at.ROLE])
        lay(names[stream], _stages(state, stream, shown), units[:, at.WEIGHT + role])
    for name, supply in problem.supplies.items():
        role = int(problem.tables.sides[min(supply.heats), at.ROLE])
        weights = np.array([1 / supply.heats.get(int(side), inf) for side in units[:, at.OWNER + role]])
        users = [unit for unit in shown if weights[unit]]
        set_guess(sheet["streams"][name], supply.key, float(units[users, at.DUTY] @ weights[users]), 17)
        if problem.tables.settings[at.MAY_SPLIT]:
            lay(name, [[[unit] for unit in users]] if users else [], weights)
        else:  # in series, first where the stream that it serves is hardest to reach
            ends = {unit: _far_temperature(problem, state, unit, role) * (1 if role else -1) for unit in users}
            lay(name, [[[unit]] for unit in sorted(users, key=ends.__getitem__)], weights)
    return sheet, [
        _add_idle(problem, sheet, name, next(fresh["E"]))
        for name in sheet["streams"]
        if not sheet["streams"][name].get("route")
    ]


def _add_idle(problem: Problem, sheet: Sheet, stream: str, name: str) -> str:
    """On a stream that is best left alone: with a utility if there is one, or else with the first stream."""
    names, sides = problem.names, problem.tables.sides
    role = sides[names.index(stream), at.ROLE] if stream in names else 1 - sides[len(names) - 1, at.ROLE]
    partner = next(other for number, other in reversed(list(enumerate(names))) if sides[number, at.ROLE] != role)
    sheet["exchangers"][name] = dict(zip(("hot", "cold"), (partner, stream) if role else (stream, partner))) | {
        "duty": 0
    }
    for side in {stream, partner} & sheet["streams"].keys():
        route = sheet["streams"][side].get("route")
        sheet["streams"][side]["route"] = [f"{route[0]} -> {name}", *route[1:]] if route else [name]
    return name
