"""The analytical examples of Ganesh and Biegler (1986), put to the routines that the command uses."""

from math import exp

import numpy as np
import pytest
from scipy.sparse import csc_matrix

from eros.studies.sensitivity.directions import Blocked, Changes, Derivatives
from eros.studies.sensitivity.program import Program, Row
from eros.studies.sensitivity.reduction import Reduction, polish


def program(*rows, ranks):
    return Program(rows, np.ones(len(ranks)), ranks)


def optimum_of(posed, point):
    """`polish` takes short steps, since it is meant for a point that is nearly there."""
    for _ in range(50):
        reduction = Reduction(posed, point)
        point = reduction.moved(reduction.newton(np.zeros(len(reduction.limits))).move / 2)
    found = polish(posed, point)
    assert found.is_settled
    return found


def along(optimum, changed, step=1e-7):
    """The response to the change that makes `changed(step)` of the program."""
    before, after = optimum.reduction.sample, changed(step).sample(optimum.reduction.point)
    columns = (csc_matrix((new - old)[:, None] / step) for new, old in zip(after, before))
    return Derivatives(optimum).along(Changes(*columns))[0]


def first_example(first, second):
    return program(
        Row("cost", "squares", (0, 1, 2), lambda x, y, z: (x * x + y * y + z * z, 2 * x, 2 * y, 2 * z)),
        Row("equation", "h1", (0, 1, 2), lambda x, y, z: (6 * x + 3 * y + 2 * z - first, 6, 3, 2)),
        Row("equation", "h2", (0, 1, 2), lambda x, y, z: (second * x + y - z - 1, second, 1, -1)),
        ranks=[1, 0, 0],
    )


def test_example_1_parameters():
    optimum = optimum_of(first_example(6, 1), [0.0, 0.0, 0.0])
    reduction = optimum.reduction
    assert reduction.point == pytest.approx([0.7449, 0.4082, 0.1531], abs=1e-4)
    assert reduction.weights(optimum.multipliers)[1:] == pytest.approx([-0.2245, -0.1429], abs=1e-4)

    face = Derivatives(optimum).first.face
    per_unit_of_x = (reduction.tangents @ face.modes)[0, 0]
    assert face.curvatures / per_unit_of_x**2 == pytest.approx([7.84])
    assert optimum.second_order[:2] == ("holds", 1)

    response = along(optimum, lambda step: first_example(6 + 0.1 * step, 1 + 0.05 * step))
    assert response.move[0] == pytest.approx(9.4752e-3, rel=2e-4)
    assert reduction.moved(response.move) == pytest.approx([0.7544, 0.3981, 0.1898], abs=1e-4)
    true = optimum_of(first_example(6.1, 1.05), reduction.point).reduction.point
    assert true == pytest.approx([0.7540, 0.3985, 0.1902], abs=1e-4)


def square(x, k):
    return k - 0.2 * x * x, -0.4 * x, 1


def exponential(x, k):
    return k - exp(0.3776 * x), -0.3776 * exp(0.3776 * x), 1


def second_example(model, most):
    return program(
        Row("cost", "phi", (0, 1), lambda x, k: (4 * (x - 4) ** 2 + 9 * (k - 5) ** 2, 8 * (x - 4), 18 * (k - 5))),
        Row("equation", "model", (0, 1), model),
        Row("limit", "g1", (0, 1), lambda x, k: (23.2 - k - 5 * x, -5, -1)),
        Row("limit", "g2", (1,), lambda k: (most - k, -1)),
        ranks=[1, 0],
    )


def one_step(most):
    """From the optimum of model I, with its multipliers, in the space of model II."""
    first = optimum_of(second_example(square, most), [3.0, 2.0])
    assert first.reduction.point == pytest.approx([4, 3.2])
    assert first.multipliers == pytest.approx([7.8545, 0], abs=1e-4)
    assert first.reduction.weights(first.multipliers)[1] == pytest.approx(24.5455, abs=1e-4)
    second = Reduction(second_example(exponential, most), first.reduction.point)
    assert second.hessians(first.multipliers)[0].toarray() == pytest.approx(np.diag([-7.8567, 18]), abs=1e-2)
    step = second.newton(first.multipliers)
    return second.moved(step.move), step.solution, optimum_of(second.program, second.point)


def test_example_2_another_model_with_the_same_limits():
    point, solution, true = one_step(most=5)
    assert point == pytest.approx([3.8019, 4.1906], abs=1e-3)
    assert (solution.held, solution.multipliers) == ([0], pytest.approx([3.4818, 0], abs=5e-3))
    assert true.reduction.point == pytest.approx([3.8, 4.2], abs=1e-3)
    assert true.multipliers == pytest.approx([3.7109, 0], abs=5e-3)


def test_example_3_another_model_with_other_limits():
    point, solution, true = one_step(most=3.5)
    assert point == pytest.approx([3.3982, 3.5], abs=1e-3)
    assert (solution.held, solution.multipliers) == ([1], pytest.approx([0, 24.2357], abs=5e-3))
    assert true.reduction.point == pytest.approx([3.3172, 3.5], abs=1e-3)
    assert true.multipliers == pytest.approx([0, 31.1325], abs=5e-3)


def plane(cost, *limits):
    """Two free variables, and a third that an equation gives."""
    rows = [Row("limit", f"g{number}", (0, 1), limit) for number, limit in enumerate(limits)]
    total = Row("equation", "sum", (0, 1, 2), lambda x, y, z: (x + y - z, 1, 1, -1))
    return program(Row("cost", "cost", (0, 1), cost), total, *rows, ranks=[1, 1, 0])


def test_a_limit_that_binds_for_nothing_gives_one_sided_moves():
    def posed(target):
        return plane(lambda x, y: ((x - target) ** 2 + y * y, 2 * (x - target), 2 * y), lambda x, y: (x, 1, 0))

    optimum = polish(posed(0), [0.0, 0.0, 0.0])
    assert along(optimum, posed).move == pytest.approx([1, 0, 1])
    assert along(optimum, lambda step: posed(-step)).move == pytest.approx([0, 0, 0])


def test_limits_that_repeat_each_other_give_one_sided_costs():
    def posed(least):
        return plane(lambda x, y: (3 * x + y * y, 3, 2 * y), lambda x, y: (x - least, 1, 0), lambda x, y: (x, 1, 0))

    optimum = polish(posed(0), [0.0, 0.0, 0.0])
    assert along(optimum, posed).cost == pytest.approx(3)
    assert along(optimum, lambda step: posed(-step)).cost == pytest.approx(0)


def test_limits_that_close_on_each_other_block_one_side():
    def posed(least):
        return plane(lambda x, y: (3 * x + y * y, 3, 2 * y), lambda x, y: (x - least, 1, 0), lambda x, y: (-x, -1, 0))

    optimum = polish(posed(0), [0.0, 0.0, 0.0])
    assert isinstance(along(optimum, posed), Blocked)
    assert along(optimum, lambda step: posed(-step)).cost == pytest.approx(-3)


@pytest.mark.parametrize(
    ("bend", "limits", "verdict"),
    [
        (1, [], "holds"),
        (0, [], "flat"),
        (-1, [], "fails"),
        (-1, [lambda x, y: (y, 0, 1)], "fails"),
        (-1, [lambda x, y: (y, 0, 1), lambda x, y: (-y, 0, -1)], "holds"),
    ],
)
def test_second_order_conditions(bend, limits, verdict):
    optimum = polish(plane(lambda x, y: (x * x + bend * y * y, 2 * x, 2 * bend * y), *limits), [0.0, 0.0, 0.0])
    assert (optimum.is_settled, optimum.second_order.verdict) == (True, verdict)
