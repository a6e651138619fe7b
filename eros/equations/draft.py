"""A model while it is being written."""

from dataclasses import replace
from math import isfinite

from eros.equations.model import Limit, Switch, Variable
from eros.equations.reach import reaches
from eros.equations.relations import Equation, Form, Function
from eros.findings import Finding, error
from eros.flowsheet.network import Network, Spec
from eros.flowsheet.units import quantity

AGREEMENT = 2e-6  # of a variable's scale: two specs that differ by 1e-6 each way still repeat each other


class Draft:
    def __init__(self, network: Network, temperature_span: float) -> None:
        self.network, self.temperature_span = network, temperature_span
        self.curves = {name: replace(network.streams[name].curve, reach=own) for name, own in reaches(network).items()}
        self.variables: list[Variable] = []
        self.start: list[float] = []
        self.equations: list[Equation] = []
        self.limits: list[Limit] = []
        self.switches: dict[int, Switch] = {}
        self.prices: dict[int, float] = {}
        self.constant_cost = 0.0
        self.paths: dict[str, int] = {}
        self.conflicts: list[Finding] = []
        self.always_flowing: set[int] = set()
        self.shut: set[int] = set()
        self._fixed: dict[int, int] = {}
        self._temperatures: dict[int, int] = {}

    def add(self, variable: Variable, guess: float = 0.0) -> int:
        self.variables.append(variable)
        self.start.append(guess)
        self.paths[variable.name] = len(self.variables) - 1
        return len(self.variables) - 1

    def specify(self, variable: int, spec: Spec | None, guard: int | None = None) -> None:
        """Fix or bound a variable as the user asks, and take the guess."""
        if spec is None:
            return
        guess = self.start[variable] if spec.guess is None else spec.guess
        if spec.fixed:
            phrase = f"{spec.path} = {quantity(spec.typed[0], spec.unit, 9)}"
            self._fix(Limit(variable, spec.low, 0, "spec", spec.path, phrase, spec.place, guard))
        elif variable not in self._fixed:
            self.start[variable] = min(max(guess, spec.low), spec.high)
        for bound, typed, sign, key, word in (
            (spec.low, spec.typed[0], 1, "min", "minimum"),
            (spec.high, spec.typed[1], -1, "max", "maximum"),
        ):
            if isfinite(bound) and not spec.fixed:
                shown = quantity(typed, spec.unit, 9) if isfinite(typed) else self.variables[variable].shown(bound)
                phrase = f"the {word} of {spec.path}, {shown}"
                self.limits.append(
                    Limit(variable, bound, sign, "spec", f"{spec.path}.{key}", phrase, spec.place, guard)
                )

    def specify_state(self, enthalpy: int, spec: Spec | None, flow: int) -> None:
        """A spec on a temperature lapses if its branch has no flow, which makes that a discrete choice."""
        if spec and (isfinite(spec.low) or isfinite(spec.high)) and flow not in self.always_flowing:
            self.switches.setdefault(flow, Switch(0.0, 0.0))
        self.specify(enthalpy, spec, None if flow in self.always_flowing else flow)

    def _fix(self, spec: Limit) -> None:
        if (number := self._fixed.get(spec.variable)) is None:
            self._fixed[spec.variable] = len(self.limits)
            self.limits.append(spec)
            self.start[spec.variable] = spec.bound
            return
        first = self.limits[number]
        if abs(first.bound - spec.bound) > AGREEMENT * self.variables[spec.variable].scale:
            message = f"{spec.phrase} conflicts with {first.phrase} ({first.place.brief}): they are the same quantity."
            self.conflicts.append(error("conflict", spec.place, message, "Delete one of them, or make them equal."))
        elif first.guard is not None and spec.guard is None:
            self.limits[number] = spec
        elif first.guard not in (None, spec.guard):
            self.limits.append(spec)

    def temperature(self, enthalpy: int) -> Form:
        """A temperature as a linear form. Only a curve with knots needs a variable for it."""
        variable = self.variables[enthalpy]
        curve = variable.curve
        assert curve is not None
        if not curve.knots and not curve.intercepts[0]:
            return ((enthalpy, curve.slopes[0]),)
        if enthalpy not in self._temperatures:
            name = f"temperature at {variable.name}"
            added = self.add(Variable(name, "temperature", self.temperature_span, variable.unit))
            inverse = curve.enthalpy_and_slope if curve.slopes[0] and curve.slopes[-1] else None
            label = f"curve of {variable.streams[0]} at {variable.name}"
            self.equations.append(
                Function(
                    label, self.temperature_span, added, (enthalpy,), curve.temperature_and_slope, added, None, inverse
                )
            )
            self._temperatures[enthalpy] = added
        return ((self._temperatures[enthalpy], 1.0),)
