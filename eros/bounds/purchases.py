"""What an exchanger costs, from its area in each operating case."""

from dataclasses import replace
from functools import partial
from math import inf

from eros.bounds.prices import Price, PricedRatio
from eros.bounds.sketch import Affine, Sketch, added, constant
from eros.bounds.zones import Zone
from eros.flowsheet.network import Exchanger
from eros.physics.cost import CostLaw
from eros.solve.purchases import SAME_AREA

MOST_STEPS = 6  # operating cases whose areas are sorted into steps; the terms grow with the square of it


def _price(sketch: Sketch, law: CostLaw, area: Affine, owned: float = 0.0, free: float = 0.0) -> Affine:
    if law.exponent > 1 and law.charge:
        parts = replace(law, fixed=0.0), replace(law, coefficient=0.0, exponent=1.0)
        return added(_price(sketch, part, area, owned, free) for part in parts)
    if not law.is_priced:
        return constant(0.0)
    term = partial(Price, law=law, owned=owned, free=free)
    if not area.terms:
        return constant(term(()).of(area.constant))
    cost = sketch.new((0.0, inf), law.charge + law.of_area(sketch.size_of(area)))
    sketch.relate(term, cost, area)
    return cost


def _in_pieces(law: CostLaw, count: int) -> CostLaw:
    """A law for a whole area that is never dearer than buying it in up to `count` pieces."""
    if law.exponent <= 1:
        return law
    return replace(law, coefficient=law.coefficient * count ** (1 - law.exponent), offset=law.offset * count)


def _larger(sketch: Sketch, first: Affine, second: Affine) -> tuple[Affine, Affine]:
    """The larger of two areas, and the smaller."""
    below, _ = sketch.shortfall(first - second, 0.0)
    larger, smaller = (sketch.limited(area, 0.0) for area in (first + below, second - below))
    return larger, smaller


def purchase(
    sketch: Sketch, data: Exchanger, areas: list[Affine], zones: list[list[Zone]], is_true: bool, is_stepped: bool
) -> tuple[Affine, bool]:
    """A cost that the true one is no less than, and whether it is the true one. Both lists have an entry per case."""
    law, owned = data.law, data.existing_area
    free, by_zone = data.free_area, law.per_zone and not owned and len(areas) == 1
    size = areas[0]
    if len(areas) > 1:
        size = sketch.new((0.0, inf), max(map(sketch.size_of, areas)))
        for area in areas:
            sketch.require(size - area, low=0.0)
        sketch.require(added(areas) - size, low=0.0)
    is_stepped = is_stepped and len(areas) > 1
    if by_zone and (len(zones[0]) > 1 or not is_true):
        count = len(data.hot.owner.curve.slopes) + len(data.cold.owner.curve.slopes)
        each = replace(law if is_true else _in_pieces(law, count), fixed=0.0)
        cost = added(_price(sketch, each, zone.area) for zone in zones[0])
        return cost + _price(sketch, replace(law, coefficient=0.0), size), True
    if not is_stepped:
        cost = _price(sketch, law, size, owned, free)
        for own in zones if law.exponent <= 1 and not owned and cost.terms else ():
            for zone in own if len(own) == 1 else ():
                term = partial(PricedRatio, law=law, resistance=zone.resistance)
                sketch.relate(term, cost, zone.duty, zone.mean)
        return cost, True
    # Steps too small to be bought are left out of the true cost, and may be left out here.
    whole = _price(sketch, _in_pieces(law, len(areas)), size * (1 - SAME_AREA * len(areas)), owned, free)
    if len(areas) > MOST_STEPS or not is_true:
        return whole, False
    cost = _steps(sketch, law, areas, owned, size)
    sketch.require(cost - whole, low=0.0)
    return cost, True


def _steps(sketch: Sketch, law: CostLaw, areas: list[Affine], owned: float, size: Affine) -> Affine:
    """The areas are sorted by exchanging neighbours, and each step up from what is owned is bought."""
    levels = [area + sketch.shortfall(area, owned)[0] for area in areas]
    for end in range(len(levels) - 1, 0, -1):
        for at in range(end):
            levels[at + 1], levels[at] = _larger(sketch, levels[at], levels[at + 1])
    sketch.require(levels[-1] - size, low=0.0)
    sketch.require(size + owned - levels[-1], low=0.0)
    costs = []
    for lower, upper in zip([constant(owned), *levels], levels):
        paid = sketch.shortfall(upper - lower * (1 + SAME_AREA), 0.0)[1]
        costs.append(_price(sketch, law, sketch.limited(paid, 0.0)))
    return added(costs)
