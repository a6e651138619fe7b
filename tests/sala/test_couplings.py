"""The updates, on subproblems so simple that the optimum has a closed form."""

import numpy as np
import pytest

from eros.physics.cost import CostLaw
from eros.sala.couplings import Coupling, Member, Size, Total

WISHES, STIFFNESSES = np.array([3.0, 10.0, 6.0]), np.array([1.0, 4.0, 0.5])
MEMBERS = [Member(number, 0) for number in range(3)]


def settled(coupling, is_ceiling=False):
    """Each subproblem minimises stiffness / 2 × (x − wish)² and its penalty."""
    coupling.begin(values := WISHES)
    for _ in range(400):
        aims, weights = coupling.pulls()
        values = (STIFFNESSES * WISHES + weights * aims) / (STIFFNESSES + weights)
        coupling.update(values := np.minimum(values, WISHES) if is_ceiling else values, 1.0)
    assert coupling.miss < 1e-6
    return values


def test_copies_meet_at_the_weighted_mean():
    mean = STIFFNESSES @ WISHES / STIFFNESSES.sum()
    assert settled(Coupling(MEMBERS, 1.0, np.array([1.0, 2.0, 3.0]))) == pytest.approx([mean] * 3)


@pytest.mark.parametrize(("low", "high", "cut"), [(-np.inf, 12, 7), (25, 25, -6), (0, 30, 0)])
def test_a_sum_is_cut_where_that_is_cheapest(low, high, cut):
    expected = WISHES - cut / STIFFNESSES / (1 / STIFFNESSES).sum()
    assert settled(Total(MEMBERS, 1.0, np.ones(3), low, high)) == pytest.approx(expected)


@pytest.mark.parametrize(("existing", "size"), [(0, (4 * 10 + 0.5 * 6 - 20) / 4.5), (8, 8)])
def test_area_is_bought_until_its_worth_to_all_cases_equals_its_price(existing, size):
    coupling = Size(MEMBERS, 1.0, np.ones(3), CostLaw(coefficient=20), existing, existing, np.ones(3))
    assert settled(coupling, is_ceiling=True) == pytest.approx(np.minimum(WISHES, size))
    assert coupling.size == pytest.approx(size)
