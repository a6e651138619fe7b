"""The model's limits as ranges and rows. An exchanger's approaches are left to its zones."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from eros.bounds.sketch import added
from eros.bounds.streams import States
from eros.equations.model import Limit, Model
from eros.equations.relations import Balance
from eros.solve.program import Interval
from eros.solve.verify import TOLERANCE


def loosened(model: Model, limit: Limit) -> Limit:
    """A design is valid if it keeps a limit to within a tolerance, so the relaxation must allow that much too."""
    if limit.kind == "physical" or not limit.sign or (limit.sign > 0 and limit.bound == 0):
        return limit
    bound = limit.bound - limit.sign * TOLERANCE * model.scales[limit.variable]
    return replace(limit, bound=max(bound, limit.bound / 2) if limit.bound > 0 else bound)


def sure_range(model: Model, variable: int, ends: Interval, limits: list[Limit]) -> Interval:
    """A duty that the balances alone hold barely above zero is one that the final check takes for none."""
    low, high = sorted(ends)
    if model.variables[variable].kind == "duty" and 0 < low < 1e-6 * model.scales[variable]:
        low = max((limit.bound for limit in limits if limit.sign >= 0), default=0.0)
    return low, high


def add_limits(states: States, limits: list[Limit]) -> set[int]:
    """The limits that lapse, the fractions and the constraints. Returns the variables that those last tie."""
    model, tied = states.model, set[int]()
    for limit in limits:
        if limit.guard is not None and limit.guard in model.switches and model.variables[limit.variable].kind != "gap":
            _add_lapsing(states, limit, limit.guard)
    for equation in _ties(model, {limit.variable for limit in limits}):
        tied.update(equation.variables)
        _add_balance(states, equation)
    for variable in sorted(tied):
        if model.variables[variable].kind == "temperature":
            _add_temperature(states, variable)
    return tied


def _add_lapsing(states: States, limit: Limit, guard: int) -> None:
    """Times its guard, which is a flow or a duty, the limit holds whether or not that is zero."""
    variable, amount, scales = limit.variable, states[guard], states.model.scales
    if variable in states.fills:
        weighted = added(states.carried(guard, variable)) + amount * states.origins[variable][0]
    else:  # a utility's temperature, which is fixed
        weighted = amount * states[variable].constant
    low, high = 0.0 if limit.sign >= 0 else -inf, 0.0 if limit.sign <= 0 else inf
    states.sketch.require(weighted - amount * limit.bound, low, high, scales[guard] * scales[variable])


def _add_balance(states: States, equation: Balance) -> None:
    parts = [states[variable] * weight for variable, weight in equation.linear]
    for product in equation.products:
        flows, shares = (added(states[v] * w for v, w in terms) for terms in (product.flows, product.states))
        parts.append(states.sketch.product(flows, shares))
    states.sketch.require(added(parts), 0.0, 0.0, equation.scale)


def _add_temperature(states: States, variable: int) -> None:
    """It follows the bands of the enthalpy that defines it."""
    model = states.model
    curve = next(model.equations[n] for n in model.uses[variable] if model.equations[n].defines == variable)
    _, enthalpy = curve.variables
    line, above, below = states.temperature(enthalpy)
    states.sketch.require(states[variable] - line, -below, above, model.scales[variable])


def _ties(model: Model, limited: set[int]) -> Iterator[Balance]:
    """The equations of the fractions, and of the sums on which a limit rests."""
    needed = set(limited)
    for equation in reversed(model.equations):
        if not isinstance(equation, Balance):
            continue
        kinds = {model.variables[variable].kind for variable in equation.variables}
        if equation.defines is None:
            if "fraction" in kinds:
                yield equation
        elif model.variables[equation.defines].kind == "sum" and equation.defines in needed:
            needed.update(equation.variables)
            yield equation
