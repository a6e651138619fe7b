"""A network in arrays as a flowsheet, with its duties and fractions as guesses."""

from collections.abc import Iterator
from copy import deepcopy
from itertools import count
from typing import Any

from eros.flowsheet.plain import Sheet
from eros.synthesis.grassroots import layout as at
from eros.synthesis.grassroots.layout import State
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
    for stream in range(problem.streams):
        main, others, weight = list[str](), [], at.WEIGHT + int(problem.tables.sides[stream, at.ROLE])
        for stage in _stages(state, stream, shown):
            chains = [[shown[unit] for unit in branch] for branch in stage]
            if len(stage) > 1:
                splitter, mixer = next(fresh["S"]), next(fresh["M"])
                flows = [float(units[branch, at.DUTY].sum() * units[branch[0], weight]) for branch in stage]
                shares = {chain[0]: {"guess": flow / sum(flows)} for chain, flow in zip(chains, flows)}
                sheet["splitters"][splitter] = {"fractions": shares}
                sheet["mixers"].append(mixer)
                chains = [[splitter, *chain, mixer] for chain in chains]
            main += chains[0]
            others += chains[1:]
        if main:
            sheet["streams"][names[stream]]["route"] = [" -> ".join(chain) for chain in (main, *others)]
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
