"""Writing a design into its flowsheet, as the guesses of all that is free."""

from collections import defaultdict
from collections.abc import Iterator
from copy import deepcopy

from eros.flowsheet.cases import Case
from eros.flowsheet.network import Network, Spec
from eros.flowsheet.plain import Sheet, rounded, set_guess
from eros.report.results import Result, ScenarioResult

Operation = Result | ScenarioResult
_Path = tuple[str, ...]

_LEAST_FRACTION = 1e-3  # a smaller guess is not taken at its word


def operations(result: Result) -> list[Operation]:
    """The operating cases of a design, the one that has most of the year first."""
    return [*sorted(result.scenarios.values(), key=lambda case: -case.weight)] or [result]


def with_guesses(sheet: Sheet, cases: list[Case], result: Result, digits: int) -> Sheet:
    """Each scenario sets the guesses in which it differs from the one that has most of the year."""
    sheet, stated = deepcopy(sheet), dict[_Path, float]()
    for name, _, network in sorted(cases, key=lambda case: -case.weight):
        operation = result if name is None else result.scenarios[name]
        for path, value in _free_values(network, operation):
            value = rounded(value, digits)
            if path not in stated:
                owner = sheet
                for key in path[:-1]:
                    owner = owner.setdefault(key, {})
                set_guess(owner, path[-1], value, digits)
                stated[path] = value
            if name is not None:
                scenario, key = sheet["scenarios"][name], ".".join((*path[1:], "guess"))
                own = scenario.get("set", {})
                own.pop(key, None)
                if value != stated[path] or any(f"{key}.".startswith(f"{other}.") for other in own):
                    scenario["set"] = own | {key: value}
    return sheet


def _free_values(network: Network, operation: Operation) -> Iterator[tuple[_Path, float]]:
    """The duties, fractions and feeds, which settle a design, and what else has a guess that would contradict it."""

    def is_free(spec: Spec | None) -> bool:
        return spec is None or not spec.fixed

    def is_guessed(spec: Spec | None) -> bool:
        return spec is not None and not spec.fixed and spec.guess is not None

    for name, data in network.exchangers.items():
        row = operation.exchangers[name]
        if is_free(data.specs.get("duty")):
            yield ("exchangers", name, "duty"), row.duty
        for key in ("hot_flow", "cold_flow"):
            if is_guessed(data.specs.get(key)):
                yield ("exchangers", name, key), getattr(row, key)
    for name, stream in network.streams.items():
        if name not in network.absent:
            for spec, value in ((stream.flow, "flow"), (stream.inlet, "t_in")):
                if is_free(spec):
                    yield ("streams", name, spec.path.rpartition(".")[2]), getattr(operation.streams[name], value)
    branches: dict[str, dict[str, float]] = defaultdict(dict)
    for segment in operation.segments:
        if segment.from_ in network.splitters and segment.stream not in network.absent:
            branches[segment.from_][segment.to] = max(segment.flow, 0.0)
    for name, flows in branches.items():
        splitter, feed = network.splitters[name], sum(flows.values())
        has_trickle = min(flows.values()) < _LEAST_FRACTION * feed
        for branch, flow in flows.items():
            if is_free(splitter.fractions.get(branch)):
                yield ("splitters", name, "fractions", branch), flow / feed if feed else 1 / len(flows)
            if is_guessed(own := splitter.flows.get(branch)) or (has_trickle and is_free(own)):
                yield ("splitters", name, "flows", branch), flow
