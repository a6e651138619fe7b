"""Deriving a solution procedure for a problem."""

import random
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from eros.equations.model import ZERO, Model, Off
from eros.equations.problem import Problem
from eros.equations.relations import Balance, Equation, Function, Point, total
from eros.procedure.pivoting import pivots
from eros.procedure.procedure import NUMERICAL_FAILURES, Procedure, Step
from eros.structure.tearing import RISKY, order


def sequence(
    problem: Problem,
    known: Collection[int] = (),
    off: Off = frozenset(),
    point: Point | None = None,
    idle: Collection[Equation] = (),
) -> Procedure:
    """The steps and residuals for given `known` variables. Tears are not yet told from decisions.

    With a point, a step may divide by an enthalpy change that is not zero there. Without one, no step does, and
    nor does one with an equation in `idle`.
    """
    model = problem.model
    unknown = set(problem.unknowns).difference(known)
    incidence = [[variable for variable in equation.variables if variable in unknown] for equation in problem.equations]
    prices = [_prices(model, equation, unknown, None if equation in idle else point) for equation in problem.equations]
    ordering = order(incidence, prices, [variable for variable in problem.unknowns if variable in unknown])
    steps = tuple(Step(problem.equations[number], variable) for number, variable in ordering.steps)
    residuals = tuple(problem.equations[number] for number in ordering.residuals)
    return Procedure(model, steps, residuals, (*known, *ordering.free), (), off)


def derive(
    problem: Problem, point: Point, known: Sequence[int] = (), off: Off = frozenset(), generic: bool = False
) -> Procedure:
    """A procedure whose decisions begin with the `known` variables, and whose loops are regular at the point.

    A residual that depends on the others gets no tear. `generic` is as in `Procedure.derivatives`.
    """
    procedure, idle = sequence(problem, known, off, point), set[Equation]()
    while generic and (found := _idle_divisions(procedure, point)):  # at a true solution, the point itself shows them
        idle |= found
        procedure = sequence(problem, known, off, point, idle)
    if not procedure.residuals:
        return procedure
    free, at = procedure.decisions[len(known) :], list(point)
    loops = procedure.needed_for(())
    loops.run(at)
    preference = np.array([10.0 - problem.model.variables[variable].rank for variable in free])
    tears = tuple(free[column] for column in pivots(loops.derivatives(at, free, generic)[1], preference)[0].values())
    return replace(procedure, decisions=tuple(v for v in procedure.decisions if v not in tears), tears=tears)


def _idle_divisions(procedure: Procedure, point: Point) -> set[Equation]:
    """The balances from which a step takes a flow, as heat over enthalpy change, where the specs make either zero.

    An idle exchanger says nothing of its flow. Such a step would drain the branch, or divide 0 by 0.
    """
    model, at, found = procedure.model, list(point), set[Equation]()
    dividing = {
        variable: (equation, product)
        for equation, variable in procedure.steps
        if isinstance(equation, Balance) and len(equation.products) == 1
        if variable in dict((product := equation.products[0]).flows)
        if not all(state in model.specs for state, _ in product.states)
    }
    with suppress(*NUMERICAL_FAILURES):  # the point is no solution, and may lie where a function has no value
        for equation, variable in procedure.needed_for(dividing).steps if dividing else ():
            if variable in dividing:
                balance, product = dividing[variable]
                heat, change = total(balance.linear, at), total(product.states, at)
                if abs(heat) <= ZERO * balance.scale or abs(change) <= ZERO * model.scales[product.states[0][0]]:
                    found.add(balance)
                    continue
            at[variable] = equation.solver(variable)(at)
    return found


def _prices(model: Model, equation: Equation, unknown: set[int], point: Point | None) -> dict[int, float]:
    """The variables that the equation can give directly; the price is higher for one that makes a good decision."""
    variables = model.variables
    if isinstance(equation, Function):
        prices: dict[int, float] = {equation.output: variables[equation.output].rank}
        if equation.inverse and point and equation.gradient(point)[equation.arguments[0]]:
            prices[equation.arguments[0]] = RISKY
        return prices
    prices = {variable: variables[variable].rank for variable, _ in equation.linear}
    for product in equation.products:
        if len(product.flows) == 1:
            prices.update((variable, variables[variable].rank) for variable, _ in product.states)
        if point and product.states and abs(total(product.states, point)) > 1e-6 * model.scales[product.states[0][0]]:
            is_fixed = all(variable in model.specs and variable not in unknown for variable, _ in product.states)
            prices.update(
                (variable, variables[variable].rank + RISKY * (not is_fixed)) for variable, _ in product.flows
            )
    return prices


def generic_point(model: Model, seed: int = 0, spread: float = 1.0) -> Point:
    """The specs, and unremarkable values for the rest: no duty is zero and no two enthalpies are equal."""
    draw, point = random.Random(seed), list(model.start)
    for number, variable in enumerate(model.variables):
        if number in model.specs:
            continue
        if variable.kind in ("flow", "fraction"):
            point[number] = (point[number] or variable.scale / 2) * draw.uniform(0.8, 1.2) ** spread
        else:
            point[number] += variable.scale * draw.uniform(0.03, 0.2 * spread)
    return point
