"""No plane, cut or narrowing loses a point that satisfies its term. The points come from the checker's formulas."""

import random
from math import inf, log

import pytest

from eros.bounds.bands import bands_of
from eros.bounds.box import Box, Empty
from eros.bounds.means import Conductance, LogMean, ShellMean
from eros.bounds.polyhedron import Polyhedron
from eros.bounds.prices import Price, PricedRatio
from eros.bounds.propagation import Propagator
from eros.bounds.sketch import Row
from eros.bounds.terms import Clip, Exclusive, Product, Quotient
from eros.physics.cost import CostLaw
from eros.physics.curve import Curve
from tests.reference.checker import ft, log_mean


def spread(draw, low, high):
    return low * (high / low) ** draw.random()


def product(draw):
    def point():
        x, y = draw.uniform(-3, 5), draw.uniform(-4, 2)
        return [x * y / 2, x, y]

    return Product((0, 1, 2), 2.0), point


def quotient(draw):
    def point():
        duty, mean = draw.choice((0, 1, 1, 1)) * spread(draw, 0.01, 10), spread(draw, 0.01, 10)
        return [duty, 3 * duty / mean, mean]

    return Quotient((0, 1, 2), 3.0, True), point


def clip(draw):
    sign = draw.choice((-1, 1))
    return Clip((0, 1), 1.0, sign, 0.0, 2.0), lambda: [min(max(sign * ((x := draw.uniform(-4, 5)) - 1), 0), 2), x]


def exclusive(draw):
    return Exclusive((0, 1)), lambda: draw.sample([0.0, draw.uniform(0, 3)], 2)


def mean(draw):
    def point():
        a, b = spread(draw, 1e-5, 10), spread(draw, 0.1, 10)
        return [log_mean(a, b), a, b]

    return LogMean((0, 1, 2), True), point


def shell_mean(draw):
    shells, min_ft = draw.choice((1, 2, 5)), draw.choice((None, None, 0.0, 0.8))

    def point():
        while True:
            between = draw.uniform(1, 3)
            drop, rise = (between * draw.uniform(0.01, 0.95) for _ in range(2))
            counts = [shells] if min_ft is None else range(1, shells + 1)
            factors = (ft(between, between - drop, 0, rise, count) for count in counts)
            if factor := next((each for each in factors if each > (min_ft or 0)), None):
                return [factor * log_mean(between - drop, between - rise), between, drop, rise]

    return ShellMean((0, 1, 2, 3), shells, min_ft, True), point


def conductance(draw):
    slopes = draw.choice(((0.5, 2.0), (0.0, 1.0), (1.0, 0.0)))

    def point():
        flows = [spread(draw, 0.1, 10), spread(draw, 0.1, 10)]
        per_degree = draw.uniform(0, 0.9999) / max(slope / flow for slope, flow in zip(slopes, flows))
        gaps = [1 - per_degree * slope / flow for slope, flow in zip(slopes, flows)]
        return [2 * per_degree / log_mean(*gaps), per_degree, *flows]

    return Conductance((0, 1, 2, 3), 2.0, slopes), point


def some_law(draw, exponents):
    exponent, offset = draw.choice(exponents), draw.choice((0, 0, 2))
    fixed = draw.choice((0, 3)) * (exponent <= 1)
    law = CostLaw(0.5, fixed, 4, exponent, offset)
    return law, lambda area: 0.5 * (fixed + 4 * ((area + offset) ** exponent - offset**exponent)) if area > 0 else 0.0


def price(draw):
    (law, cost), owned = some_law(draw, (0.4, 0.8, 1, 1.5)), draw.choice((0, 2))

    def point():
        area = draw.choice((0, 1, 1, 1)) * spread(draw, 0.01, 20)
        return [cost(area - owned), area]

    return Price((0, 1), law, owned, owned), point


def priced_ratio(draw):
    law, cost = some_law(draw, (0.4, 0.8, 1))

    def point():
        duty, mean = draw.choice((0, 1, 1, 1)) * spread(draw, 0.01, 10), spread(draw, 0.01, 10)
        return [cost(3 * duty / mean), duty, mean]

    return PricedRatio((0, 1, 2), law, 3.0), point


KINDS = [product, quotient, clip, exclusive, mean, shell_mean, conductance, price, priced_ratio]


@pytest.mark.parametrize("kind", KINDS)
def test_no_valid_point_is_lost(kind):
    draw, checked = random.Random(kind.__name__), 0
    for _ in range(150):
        term, sample = kind(draw)
        points = [sample() for _ in range(draw.choice((1, 2, 3, 12)))]
        low, high = ([pick(column) for column in zip(*points)] for pick in (min, max))
        if draw.random() < 0.2:
            high[draw.randrange(len(high))] = inf
        box = Box(low, high, [1.0] * len(low))
        guesses = [[draw.uniform(a, min(b, a + 20)) for a, b in zip(low, high)] for _ in range(4)]
        planes = [*term.planes(box), *(cut for guess in guesses + points[:2] for cut in term.cuts(box, guess))]
        parts = [split.parts(box) for split in term.splits(box, guesses[0])]
        term.propagate(box)
        for point in points:
            assert all(a - 1e-9 <= value <= b + 1e-9 for a, value, b in zip(box.low, point, box.high))
            assert term.error(box, point) < 1e-6
            for both in parts:
                assert any(all(a <= x <= b for a, x, b in zip(part.low, point, part.high)) for part in both)
            for *weights, least in (plane for plane in planes if all(abs(entry) < inf for entry in plane)):
                terms = [weight * value for weight, value in zip(weights, point)]
                assert sum(terms) >= least - 1e-8 * (1 + max(map(abs, terms)))
                checked += 1
    assert checked > 100 or kind is clip


@pytest.mark.parametrize("kind", [mean, shell_mean, conductance])
def test_a_tangent_touches(kind):
    draw = random.Random(1)
    for _ in range(50):
        term, sample = kind(draw)
        point = sample()
        if (
            min(point[1:]) > 1e-3 * max(point[1:])
            and getattr(term, "min_ft", None) is None
            and point[0] < 10 * point[1]
        ):
            *weights, least = next(iter(term.cuts(Box(point, point, [1.0] * 4), point)))
            assert sum(weight * value for weight, value in zip(weights, point)) == pytest.approx(least, abs=1e-7)


def test_bands_enclose_their_curve():
    enthalpies = tuple(range(1, 41))
    curve = Curve(enthalpies, tuple(30 * log(h) for h in enthalpies), (1.0,) * 39)
    for low, high in ((-5, 60), (3.5, 20), (7.2, 7.4)):
        bands = bands_of(curve, low, high, 5)
        assert len(bands) <= 5
        for step in range(101):
            h = low + (high - low) * step / 100
            band = next(band for band in bands if band.start <= h <= band.end)
            miss = curve.temperature(h) - band.intercept - band.slope * h
            assert -band.below - 1e-9 <= miss <= band.above + 1e-9
    assert {len(band.pieces) for band in bands_of(curve, 0, 50, 39)} == {1}


def test_rows_narrow_a_box_and_a_cancelled_term_does_not():
    rows = [Row(((0, 1.0), (1, -2.0)), 1.0, 1.0, 1.0), Row(((2, 1e-13),), 0.0, 0.0, 1.0)]
    box = Box([-inf, 0.0, 5.0], [inf, 3.0, 6.0], [1.0] * 3, [0, 1, 2])
    Propagator(3, rows, []).narrow(box)
    assert (box.low, box.high) == (pytest.approx([1, 0, 5], abs=1e-6), pytest.approx([7, 3, 6], abs=1e-6))
    assert box.low[0] <= 1
    assert box.high[0] >= 7


def test_a_linear_bound_is_never_above_the_optimum_and_emptiness_is_checked():
    # Least x + 3y with x + y >= 4 and x <= 2.5 is 7.
    polyhedron = Polyhedron([10.0, 0.1], [Row(((0, 1.0), (1, 1.0)), 4.0, inf, 10.0)], [], lambda: False)
    polyhedron.load(Box([0.0, 0.0], [2.5, inf], [10.0, 0.1]), None)
    polyhedron.aim([(0, 1.0), (1, 3.0)])
    answer = polyhedron.solve()
    assert 7 - 1e-6 < answer.bound <= 7
    assert (answer.values, list(answer.multipliers)) == (pytest.approx([2.5, 1.5]), pytest.approx([3]))
    polyhedron.load(Box([0.0, 0.0], [2.5, 1.4], [10.0, 0.1]), None)
    polyhedron.aim([(0, 1.0)])
    with pytest.raises(Empty):
        polyhedron.solve()
