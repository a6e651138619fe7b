"""The final check of a design for several operating cases, and the true cost of what it must buy."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite
from typing import NamedTuple

from eros.equations.draft import AGREEMENT
from eros.equations.model import Limit, Model
from eros.equations.relations import Point
from eros.flowsheet.network import Exchanger
from eros.solve.verify import Verified, verify

SAME_AREA = 1e-5  # two cases whose areas differ by less than this share need no step between them


class Purchase(NamedTuple):
    """`area` is the most that any case needs, and `pieces` are the areas bought."""

    area: float
    pieces: list[float]
    cost: float


@dataclass(frozen=True)
class Equipped:
    """Each case checked on its own. `broken` are the shared values that differ."""

    point: Point
    cases: list[Verified]
    purchases: dict[str, Purchase]
    capital: float
    operating: float
    broken: list[Limit]

    @property
    def cost(self) -> float:
        return self.capital + self.operating

    @property
    def is_consistent(self) -> bool:
        return all(case.is_consistent for case in self.cases)

    @property
    def is_valid(self) -> bool:
        return all(case.is_valid for case in self.cases) and not self.broken and isfinite(self.capital)


def verify_cases(model: Model, solved: Point) -> Equipped:
    point, cases = list(solved), []
    for part in model.parts:
        cases.append(verify(part.model, point[part.span]))
        point[part.span] = cases[-1].point
    beyond = model.parts[-1].span.stop
    sharing = {x.variable: x for x in (*model.limits, *model.repeats) if x.variable >= beyond and x.kind == "spec"}
    differences = ((sharing[e.defines], e) for e in model.equations if e.defines in sharing)
    broken = [limit for limit, e in differences if not abs(e.solver(limit.variable)(point)) <= AGREEMENT * e.scale]
    is_stepped, purchases = model.network.source.sheet.sizing == "stepped", {}
    for name, unit in model.parts[0].model.units.items():
        purchases[name] = _purchase(unit.data, [case.sizings[name].area for case in cases], is_stepped)
        if len(cases) == 1:  # which alone can be priced zone by zone
            purchases[name] = purchases[name]._replace(cost=cases[0].sizings[name].cost)
    capital = model.network.junction_cost + sum(purchase.cost for purchase in purchases.values())
    operating = sum(part.weight * case.operating for part, case in zip(model.parts, cases))
    return Equipped(point, cases, purchases, capital, operating, broken)


def _purchase(data: Exchanger, areas: Sequence[float], is_stepped: bool) -> Purchase:
    beyond = sorted(area for area in areas if area > data.free_area)
    sizes = [data.existing_area, *(beyond if is_stepped else beyond[-1:])]
    pieces = [
        high - low for number, (low, high) in enumerate(pairwise(sizes)) if not number or high > low * (1 + SAME_AREA)
    ]
    return Purchase(max(areas), pieces, sum((data.law.charge + data.law.of_area(piece) for piece in pieces), 0.0))


def checked(model: Model, point: Point) -> Verified | Equipped:
    return verify_cases(model, point) if model.parts else verify(model, point)
