"""The model's equations and limits as rows of a program, and what each limit means to a user."""

from functools import partial
from operator import mul
from typing import Literal, NamedTuple

from eros.equations.model import Limit
from eros.equations.relations import Balance, Form, Function
from eros.studies.sensitivity.program import STEP, Row, Sloped


class Meaning(NamedTuple):
    """`enters` and `leaves` say in words that the limit starts or stops binding.

    The end of a piece of a curve has a `state`, and the piece that lies `beyond`. What `is_fence` is no user's limit.
    What `is_passable` only ends a smooth piece: there are valid designs on its other side.
    Only a row at a point of a smooth curve has a `bend`: the name of its exchanger if it is an approach, or else empty.
    """

    name: str
    phrase: str
    enters: str
    leaves: str
    limit: Limit | None = None
    state: int | None = None
    beyond: int = 0
    is_fence: bool = False
    is_passable: bool = False
    bend: str | None = None


Meant = tuple[Row, Meaning | None]


def _linear(constant: float, weights: tuple[float, ...], *values: float) -> tuple[float, ...]:
    return constant + sum(map(mul, weights, values)), *weights


def linear_row(
    kind: Literal["cost", "equation", "equality", "limit"], name: str, terms: Form, constant: float, scale: float = 1.0
) -> Row:
    weights = tuple([weight for _, weight in terms])
    return Row(kind, name, tuple([variable for variable, _ in terms]), partial(_linear, constant, weights), scale, 0.0)


def _bound(bound: float, sign: int, value: float) -> tuple[float, float]:
    return sign * (value - bound), sign


def bound_row(name: str, variable: int, bound: float, sign: int, scale: float) -> Row:
    """The sign is that of a `Limit`."""
    function = partial(_bound, bound, sign or 1)
    return Row("limit" if sign else "equality", name + " from above" * (sign < 0), (variable,), function, scale, 0.0)


def _balance(balance: Balance, *values: float) -> list[float]:
    found = [0.0]
    for (_, weight), value in zip(balance.linear, values):
        found[0] += weight * value
        found.append(weight)
    rest = iter(values[len(balance.linear) :])
    for product in balance.products:
        flow, state = (sum([weight * next(rest) for _, weight in side]) for side in (product.flows, product.states))
        found[0] += flow * state
        found += [weight * state for _, weight in product.flows] + [weight * flow for _, weight in product.states]
    return found


def balance_row(balance: Balance) -> Row:
    """A flow is never found by dividing by a change of state, which may vanish."""
    states = (state for product in balance.products for state, _ in product.states)
    gives = (*(v for v, _ in balance.linear), *states) if balance.defines is None else (balance.defines,)
    step = STEP if balance.products else 0.0
    return Row("equation", balance.name, balance.variables, partial(_balance, balance), balance.scale, step, gives)


def _function(function: Sloped, output: float, *arguments: float) -> list[float]:
    value, *slopes = function(*arguments)
    return [output - value, 1.0, *[-slope for slope in slopes]]


def function_row(equation: Function, step: float) -> Row:
    variables, function = (equation.output, *equation.arguments), partial(_function, equation.function)
    return Row("equation", equation.name, variables, function, equation.scale, step, (equation.output,))
