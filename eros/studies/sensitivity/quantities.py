"""The figures of a design that are reported, as one vector: duties, areas, splits, free flows and areas to buy."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from math import isfinite
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_matrix

from eros.equations.model import Model
from eros.equations.problem import FEASIBLE
from eros.equations.relations import Point
from eros.procedure.pivoting import Array
from eros.report.results import CaseResult, Result
from eros.solve.purchases import SAME_AREA
from eros.studies.sensitivity.regime import parts_of
from eros.studies.sensitivity.results import Bought, CaseFigures, Figures, Size


class Quantity(NamedTuple):
    scenario: str | None
    kind: Literal["duty", "area", "split", "flow", "bought"]
    name: str
    branch: str = ""

    def __str__(self) -> str:
        key = {"split": f"fractions.{self.branch}", "bought": "area"}.get(self.kind, self.kind)
        return f"{self.scenario}/" * (self.scenario is not None) + f"{self.name}.{key}"


class Quantities:
    """The figures at a point, with their `scales`. The areas to buy come last."""

    def __init__(self, model: Model, point: Point) -> None:
        self.names: list[Quantity] = []
        values, scales, entries = list[float](), [], []
        for name, variable, feed in _quantities(model):
            if feed is None:
                entries.append((model.scales[variable], len(values), variable))
            elif point[feed] > FEASIBLE * model.scales[feed]:
                entries.append((model.scales[variable] / point[feed], len(values), variable))
                entries.append((-model.scales[feed] * point[variable] / point[feed] ** 2, len(values), feed))
            else:
                continue
            self.names.append(name)
            values.append(point[variable] if feed is None else point[variable] / point[feed])
            scales.append(model.scales[variable] if feed is None else 1.0)
        slopes, *places = zip(*entries)
        self._slopes = csr_matrix((slopes, places), shape=(len(values), len(model.variables)))
        areas = defaultdict(list)
        for number, name in enumerate(self.names):
            if name.kind == "area" and name.scenario is not None:
                areas[name.name].append(number)
        self._largest = []
        for exchanger, own in areas.items():
            self.names.append(Quantity(None, "bought", exchanger))
            values.append(max(values[number] for number in own))
            scales.append(scales[own[0]])
            self._largest.append([number for number in own if values[number] >= values[-1] * (1 - SAME_AREA)])
        self.values, self.scales = np.array(values), np.array(scales)

    def rates(self, moves: Array) -> Array:
        """For a column of scaled moves of the variables, a column of the figures' changes."""
        rates = self._slopes @ moves[: self._slopes.shape[1]]
        return np.vstack([rates, *(rates[tied].max(axis=0) for tied in self._largest)])

    def figures(self, cost: float | None, values: Array, is_brief: bool = False) -> Figures:
        """If it `is_brief`, what is zero is left out; but an exchanger's duty and area go together."""
        if not is_brief:
            return figures(cost, dict(zip(self.names, values.tolist())))
        partners = {"duty": 1, "area": -1}
        kept = {
            at + step for at in np.flatnonzero(values).tolist() for step in (0, partners.get(self.names[at].kind, 0))
        }
        return figures(cost, {self.names[at]: float(values[at]) for at in sorted(kept)})


def _quantities(model: Model) -> Iterator[tuple[Quantity, int, int | None]]:
    """Each with its variable and, for a split, the flow that it is a share of."""
    for case, _, own, offset in parts_of(model):
        scenario = case if model.parts else None
        for name, unit in own.units.items():
            yield Quantity(scenario, "duty", name), unit.duty + offset, None
            yield Quantity(scenario, "area", name), unit.area + offset, None
        for name, segments in own.segments.items():
            feeds = {link.target: segment.flow + offset for link, segment in segments.items()}
            for link, segment in segments.items():
                if link.source == "in" and not own.network.streams[name].flow.fixed:
                    yield Quantity(scenario, "flow", name), segment.flow + offset, None
                elif link.source in own.network.splitters:
                    yield Quantity(scenario, "split", *link), segment.flow + offset, feeds[link.source]


def figures(cost: float | None, values: Mapping[Quantity, float | None]) -> Figures:
    cases: dict[str | None, CaseFigures] = defaultdict(lambda: CaseFigures({}, {}, {}))
    equipment, duty = {}, None
    for (scenario, kind, name, branch), number in values.items():
        value = number + 0.0 if number is not None and isfinite(number) else None
        if kind == "duty":
            duty = value
        elif kind == "area":
            cases[scenario].exchangers[name] = Size(duty, value)
        elif kind == "split":
            cases[scenario].splits.setdefault(name, {})[branch] = value
        elif kind == "flow":
            cases[scenario].flows[name] = value
        else:
            equipment[name] = Bought(value)
    scenarios = {name: case for name, case in cases.items() if name is not None}
    return Figures(cost + 0.0 if cost is not None and isfinite(cost) else None, *cases[None], scenarios, equipment)


def flattened(given: Figures) -> dict[Quantity, float | None]:
    """The inverse of `figures`."""
    found: dict[Quantity, float | None] = {}
    cases: dict[str | None, CaseFigures] = {None: CaseFigures(given.exchangers, given.splits, given.flows)}
    for scenario, case in (cases | dict(given.scenarios)).items():
        for name, size in case.exchangers.items():
            found |= {Quantity(scenario, "duty", name): size.duty, Quantity(scenario, "area", name): size.area}
        for name, branches in case.splits.items():
            found |= {Quantity(scenario, "split", name, branch): share for branch, share in branches.items()}
        found |= {Quantity(scenario, "flow", name): flow for name, flow in case.flows.items()}
    return found | {Quantity(None, "bought", name): bought.area for name, bought in given.equipment.items()}


def cases_of(design: Result) -> dict[str | None, CaseResult]:
    return dict(design.scenarios.items()) or {None: design}


def read_off(design: Result, like: Figures) -> Figures:
    """A design's own values of the figures that `like` has."""
    flows = {
        (scenario, segment.from_, segment.to): segment.flow
        for scenario, case in cases_of(design).items()
        for segment in case.segments
    }
    feeds = {(scenario, target): flow for (scenario, _, target), flow in flows.items()}

    def value(one: Quantity) -> float | None:
        if one.kind == "bought":
            return design.equipment[one.name].area
        case = cases_of(design)[one.scenario]
        if one.kind == "split":
            feed = feeds.get((one.scenario, one.name))
            return flows[one.scenario, one.name, one.branch] / feed if feed else None
        return case.streams[one.name].flow if one.kind == "flow" else getattr(case.exchangers[one.name], one.kind)

    return figures(design.cost and design.cost.total, {one: value(one) for one in flattened(like)})
