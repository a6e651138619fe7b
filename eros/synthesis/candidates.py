"""Finishing a structure: optimised at exact log means, rid of what is idle, and verified as it will be written."""

import random
from collections import Counter
from collections.abc import Collection, Hashable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, NamedTuple

from eros.findings import InvalidInput
from eros.flowsheet.cases import Case, operating_cases
from eros.flowsheet.network import Link
from eros.flowsheet.plain import Sheet
from eros.flowsheet.read import Source, from_data
from eros.procedure.posed import pose
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.report.outcome import result_of, warnings_of
from eros.report.results import Result
from eros.search.guesses import near_guesses
from eros.search.optimise import NoDesign, Run
from eros.search.scenarios import optimise_cases
from eros.solve.effort import Effort
from eros.solve.purchases import checked
from eros.synthesis.guesses import operations, with_guesses
from eros.synthesis.routes import Flows, set_route, take_out
from eros.synthesis.rules import Pair, Rules

_DIGITS = (7, 9, 12, 17)  # of the guesses; the fewest that give the design back are written
_SAME_COST = 5e-7
_TROUBLE = (InvalidInput, *NUMERICAL_FAILURES)


@dataclass(frozen=True)
class Candidate:
    """A flowsheet, and its verified design."""

    sheet: Sheet
    result: Result

    @property
    def cost(self) -> float:
        assert self.result.cost is not None
        return self.result.cost.total

    @cached_property
    def in_service(self) -> dict[str, Pair]:
        rows = (row for operation in operations(self.result) for row in operation.exchangers.items())
        return {name: (row.hot, row.cold) for name, row in rows if row.duty > 0}

    @cached_property
    def flows(self) -> dict[str, Flows]:
        """Each link of each stream, with the most that it carries."""
        flows: dict[str, Flows] = {name: {} for name in self.sheet["streams"]}
        for row in (row for operation in operations(self.result) for row in operation.segments):
            link = Link(row.from_, row.to)
            flows[row.stream][link] = max(flows[row.stream].get(link, 0.0), row.flow)
        return flows

    @cached_property
    def structure(self) -> Hashable:
        """Equal for networks that differ only in the names of units, the order of branches, and duties."""
        return self.structure_with(())

    def structure_with(self, named: Collection[str]) -> Hashable:
        """The `named` units are not interchangeable. Stops are told apart by their neighbours, round after round."""
        links = [
            (stream, *(f"{stream}.{stop}" if stop in ("in", "out") else stop.partition(".")[0] for stop in link))
            for stream, flows in self.flows.items()
            for link in flows
        ]
        sides = {name: (entry["hot"], entry["cold"]) for name, entry in self.sheet["exchangers"].items()}
        stops = (stop for link in links for stop in link[1:])
        marks = {stop: repr(stop if "." in stop or stop in named else sides.get(stop)) for stop in stops}
        rounds: list[Hashable] = []
        while True:
            around = {stop: [mark] for stop, mark in marks.items()}
            for stream, source, target in links:
                around[source].append(f"{stream}>{marks[target]}")
                around[target].append(f"{stream}<{marks[source]}")
            seen = {stop: (own, *sorted(others)) for stop, (own, *others) in around.items()}
            kinds = sorted(Counter(seen.values()).items())
            rounds.append(tuple(kinds))
            if len(rounds) > 1 and len(kinds) == len(set(marks.values())):
                return tuple(rounds)
            numbers = {kind: str(number) for number, (kind, _) in enumerate(kinds)}
            marks = {stop: numbers[kind] for stop, kind in seen.items()}


class Solved(NamedTuple):
    """A design whose flowsheet does not hold it as guesses yet."""

    design: Candidate
    cases: list[Case]

    def guessed(self, digits: int = 12) -> Sheet:
        return with_guesses(self.design.sheet, self.cases, self.design.result, digits)


class Search(NamedTuple):
    """A method of `optimize`, and the share of its usual length.

    Unless it `is_persistent`, it gives up where no design lies near the guesses.
    """

    method: str
    share: float = 1.0
    is_persistent: bool = False
    seed: int = 0


DESCENT = Search("sqp")
QUICK = Search("auto", share=0.0)  # a descent that also tries leaving exchangers idle


def finished(
    sheet: Sheet,
    rules: Rules,
    file: str,
    search: Search = DESCENT,
    effort: Effort | None = None,
    kept: Collection[str] = (),
) -> Candidate | None:
    """The optimum that the search reaches from the sheet's guesses. The units that are `kept` stay even if idle."""
    effort = effort or Effort()
    if (solved := optimised(with_required(sheet, rules), file, search, effort)) is None:
        return None
    design = as_written(without_idle(solved, file, kept, DESCENT, effort), file)
    return design if design and not breaches(design, rules) else None


def breaches(design: Candidate, rules: Rules) -> int:
    """How many units are too many or forbidden, and how many required matches are missing."""
    pairs = list(design.in_service.values())
    excess = max(len(pairs) - rules.max_units, 0) if rules.max_units else 0
    return excess + sum(pair in rules.forbid for pair in pairs) + sum(pair not in pairs for pair in rules.require)


def with_required(sheet: Sheet, rules: Rules) -> Sheet:
    """A copy in which the largest exchanger of each required match cannot be idle."""
    sheet = deepcopy(sheet)
    for section in sheet.keys() & {"splitters", "mixers"}:
        sheet[section] = sheet[section] if isinstance(sheet[section], dict) else {name: {} for name in sheet[section]}
    for pair, least in rules.require.items():
        entries = [entry for entry in sheet["exchangers"].values() if (entry["hot"], entry["cold"]) == pair]
        duties: list[Any] = [{} if (duty := entry.get("duty", "free")) == "free" else duty for entry in entries]
        is_held = any((duty.get("min", 0) if isinstance(duty, dict) else duty) > 0 for duty in duties)
        if not is_held and (free := [(entry, duty) for entry, duty in zip(entries, duties) if isinstance(duty, dict)]):
            entry, duty = max(free, key=lambda each: each[1].get("guess", 0))
            entry["duty"] = {"min": 0} | duty | {"min": min(least, duty.get("max", inf))}
    return sheet


def optimised(
    sheet: Sheet, file: str, search: Search | None, effort: Effort | None = None, source: Source | None = None
) -> Solved | None:
    """With no search, the design that the guesses describe. `source` is the sheet, if that has been read."""
    with suppress(*_TROUBLE):
        cases = operating_cases(source or from_data(sheet, file))
        posed = pose(cases)
        model = posed.whole.model
        points = [start] if (start := near_guesses(posed)) else []
        if search and (start or search.is_persistent):
            draw = random.Random(search.seed)
            run = Run(search.method, search.method != "auto", 1, effort or Effort(), draw, share=search.share)
            starts = model.by_case(start) if start else [None] * len(cases)
            with suppress(*NUMERICAL_FAILURES):
                if not isinstance(found := optimise_cases(posed, starts, run), NoDesign):
                    points.insert(0, found)
        if designs := [design for point in points if (design := checked(model, point)).is_valid]:
            best = min(designs, key=lambda design: design.cost)
            return Solved(Candidate(sheet, result_of(model, best, "solved", warnings_of(posed, best), {})), cases)
    return None


def _is_no_dearer(found: Solved, than: Solved) -> bool:
    return found.design.cost <= than.design.cost + _SAME_COST * abs(than.design.cost)


def without_idle(solved: Solved, file: str, kept: Collection[str], search: Search | None, effort: Effort) -> Solved:
    """A bypass that an idle exchanger leaves behind goes too, unless that costs something."""
    design, guessed = solved.design, solved.guessed()
    idle = design.sheet["exchangers"].keys() - design.in_service.keys() - set(kept)
    for keeps_bypasses in (False, True):
        if (sheet := without_units(guessed, design, idle, kept, keeps_bypasses)) == guessed:
            break
        if (found := optimised(sheet, file, search, effort)) and _is_no_dearer(found, solved):
            return without_idle(found, file, kept, search, effort)
    return solved


def without_units(
    sheet: Sheet, design: Candidate, names: Collection[str], kept: Collection[str], keeps_bypasses: bool = False
) -> Sheet:
    """A copy of the sheet, which has the design's routes, without these exchangers."""
    sheet, stale = deepcopy(sheet), set(names)
    for stream, flows in design.flows.items():
        if (left := take_out(sheet, flows, names, kept, keeps_bypasses)).keys() == flows.keys():
            continue
        set_route(sheet, stream, left)
        stale |= {link.source for link in flows} & design.sheet.get("splitters", {}).keys() - set(kept)
        for splitter in {link.source for link in left} & sheet.get("splitters", {}).keys() - set(kept):
            branches = {link.target: flow for link, flow in left.items() if link.source == splitter}
            feed = sum(branches.values()) or 1.0
            sheet["splitters"][splitter] = {"fractions": {to: {"guess": flow / feed} for to, flow in branches.items()}}
    sheet["exchangers"] = {name: entry for name, entry in sheet["exchangers"].items() if name not in names}
    for scenario in sheet.get("scenarios", {}).values():
        if "set" in scenario:
            scenario["set"] = {path: to for path, to in scenario["set"].items() if path.partition(".")[0] not in stale}
    return sheet


def as_written(solved: Solved, file: str) -> Candidate | None:
    """The design that the rounded guesses give. `optimize` finds it too, and never reports a dearer one."""
    found = []
    for digits in _DIGITS:
        if again := optimised(solved.guessed(digits), file, None):
            found.append(again.design)
            if _is_no_dearer(again, solved):
                break
    return min(found, key=lambda design: design.cost, default=None)
