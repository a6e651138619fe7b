"""The two kinds of equation. A point is a list with a value for every variable."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import ClassVar

Point = list[float]
Form = tuple[tuple[int, float], ...]  # a weighted sum of variables


def form(*terms: tuple[int, float]) -> Form:
    """The sum of the terms, with each variable in it once."""
    weights: dict[int, float] = {}
    for variable, weight in terms:
        weights[variable] = weights.get(variable, 0.0) + weight
    return tuple(term for term in weights.items() if term[1])


def total(terms: Form, point: Point) -> float:
    value = 0.0
    for variable, weight in terms:
        value += weight * point[variable]
    return value


@dataclass(frozen=True)
class Product:
    """A sum of flows times a sum of enthalpies or fractions. No divisor is taken as smaller than `trickle`."""

    flows: Form
    states: Form
    trickle: float


@dataclass(frozen=True, eq=False)
class Balance:
    """linear + Σ products = 0, with no variable in it twice. `scale` is the size of a typical term.

    `defines` is the variable that exists only for this equation to compute, if there is one.
    """

    name: str
    scale: float
    linear: Form
    products: tuple[Product, ...] = ()
    defines: int | None = None
    guard: ClassVar[None] = None  # no switch turns a balance off
    variables: tuple[int, ...] = field(init=False)

    def __post_init__(self) -> None:
        forms = [self.linear, *(side for product in self.products for side in (product.flows, product.states))]
        object.__setattr__(self, "variables", tuple(variable for terms in forms for variable, _ in terms))

    def residual(self, point: Point) -> float:
        value = total(self.linear, point)
        for product in self.products:
            value += total(product.flows, point) * total(product.states, point)
        return value

    def gradient(self, point: Point) -> dict[int, float]:
        slopes = dict(self.linear)
        for product in self.products:
            flow, state = total(product.flows, point), total(product.states, point)
            flow = flow if abs(flow) > product.trickle else product.trickle
            slopes.update((variable, weight * state) for variable, weight in product.flows)
            slopes.update((variable, weight * flow) for variable, weight in product.states)
        return slopes

    def solver(self, target: int) -> Callable[[Point], float]:
        """The function that gives the target from the other variables."""
        own = next((product for product in self.products if target in dict(product.flows + product.states)), None)
        if own is None:
            weight = dict(self.linear)[target]
            rest = Balance("", 0, tuple((v, -w / weight) for v, w in self.linear if v != target))
            if not self.products:
                return rest.residual
            products = Balance("", 0, (), self.products).residual
            return lambda point: total(rest.linear, point) - products(point) / weight
        others = Balance("", 0, self.linear, tuple(product for product in self.products if product is not own)).residual
        is_state = target in dict(own.states)
        beside, divisor = (own.states, own.flows) if is_state else (own.flows, own.states)
        weight, trickle = dict(beside)[target], own.trickle * is_state
        beside = tuple(term for term in beside if term[0] != target)

        def solve(point: Point) -> float:
            by = total(divisor, point)
            return -(others(point) / (by if abs(by) > trickle else trickle) + total(beside, point)) / weight

        return solve


@dataclass(frozen=True, eq=False)
class Function:
    """output = function(arguments), where the function returns its value and then each derivative.

    While the switch on the variable `guard` is off, the output is 0. `inverse` gives the only argument back.
    """

    name: str
    scale: float
    output: int
    arguments: tuple[int, ...]
    function: Callable[..., tuple[float, ...]]
    defines: int | None = None
    guard: int | None = None
    inverse: Callable[[float], tuple[float, float]] | None = None
    variables: tuple[int, ...] = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "variables", tuple(dict.fromkeys((self.output, *self.arguments))))

    def value(self, point: Point) -> float:
        return self.function(*[point[variable] for variable in self.arguments])[0]

    def residual(self, point: Point) -> float:
        return point[self.output] - self.value(point)

    def gradient(self, point: Point) -> dict[int, float]:
        slopes = {self.output: 1.0}
        for variable, slope in zip(self.arguments, self.function(*[point[v] for v in self.arguments])[1:]):
            slopes[variable] = slopes.get(variable, 0.0) - slope
        return slopes

    def solver(self, target: int) -> Callable[[Point], float]:
        inverse, output = self.inverse, self.output
        return self.value if target == output or inverse is None else lambda point: inverse(point[output])[0]


Equation = Balance | Function
