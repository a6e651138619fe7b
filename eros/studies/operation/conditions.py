"""What must hold for a network to be operated: the model's balances and the limits, for many cases at once.

The variables are the duties, the flows and the enthalpies, each divided by its scale.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

import numpy as np

from eros.equations.model import Model, Port, Unit
from eros.equations.relations import Balance, Form
from eros.equations.streams import FENCE
from eros.findings import Place, plural
from eros.flowsheet.network import SIDES, Spec, Stream, Utility
from eros.procedure.pivoting import Array
from eros.studies.operation.figures import Figures, Values
from eros.studies.operation.lines import Box, Line, share
from eros.studies.operation.operated import constraint_reason, reason_for
from eros.studies.operation.shells import shell_limits
from eros.studies.operation.slopes import Slopes
from eros.studies.operation.transfer import Curves, Passage, Profile, Sizing
from eros.studies.operation.uncertainty import Flags
from eros.studies.operation.verdicts import Reason

FAR = 100 * FENCE  # times its scale: no plant has such a value, and a proof needs some bound
_MOST_KNOTS = 20  # in a shell-and-tube exchanger, which has a limit for each pair of them
_REPEATED = 10.0  # times the usual tolerance, on each fixed spec where specs repeat each other


class Condition(NamedTuple):
    """`line` <= 0, unless it `lapses` or the variable `guard` is zero. Then it is at most `slack`, if that is given."""

    line: Line
    reason: Reason
    guard: int = -1
    lapses: Values = False
    slack: Values = None
    is_fixed: bool = False


@dataclass(frozen=True)
class Rows:
    """value + slopes × (variables − middle) ± error, by case and by row: the balances, and then the limits."""

    slopes: Slopes
    value: Array
    error: Array
    low: Array
    slack: Array
    lapses: Flags


def obstacle(model: Model) -> tuple[Place, str] | None:
    """The first thing in an operated network that the conditions cannot express, if there is one."""
    for name, unit in model.units.items():
        data, knots = unit.data, len(unit.physics.hot.knots) + len(unit.physics.cold.knots)
        if data.arrangement == "shell_and_tube" and data.shells is None:
            return data.place, f"{name} has `shells: auto`, not the number that was built"
        if data.arrangement != "counter" and knots > (0 if data.arrangement == "parallel" else _MOST_KNOTS):
            return data.place, f"{name} is not counter-current, and its curves have {knots} {plural('knot', knots)}"
    for constraint in model.network.constraints:
        if any(path.endswith(".area") for path in constraint.terms):
            return constraint.spec.place, "This constraint limits the area that is used"
    return None


class Conditions:
    """In the `figures` of its methods, (name, `out`) says where a stream, utility or exchanger is out of service."""

    def __init__(self, model: Model, figures: Figures, has_repeats: bool) -> None:
        self.model, self.network = model, model.network
        self.fixed_scale = _REPEATED if has_repeats else 1.0
        self.given: dict[int, Spec] = {}
        for name, stream in self.network.streams.items():
            feed = model.segments[name][stream.links[0]]
            self.given |= {v: s for v, s in ((feed.flow, stream.flow), (feed.enthalpy, stream.inlet)) if s.fixed}
        for unit in model.units.values():
            for side, port in ((unit.data.hot, unit.hot), (unit.data.cold, unit.cold)):
                if isinstance(side.owner, Utility):
                    self.given |= {port.inlet: side.owner.t_in, port.outlet: side.owner.t_out}
        own = {v for v, variable in enumerate(model.variables) if variable.kind in ("duty", "flow", "enthalpy")}
        self.variables = sorted(v for v in own - set(self.given) if model.variables[v].streams)
        self.column = {variable: column for column, variable in enumerate(self.variables)}
        self.scales = np.array([model.scales[variable] for variable in self.variables])
        self.kinds = np.array([model.variables[variable].kind for variable in self.variables])
        self.balances = [one for one in model.equations if isinstance(one, Balance) and own.issuperset(one.variables)]
        # The balances leave the state of a dry branch open, so a point that a constraint on it accepts must have flow.
        named = {model.paths.get(path) for one in self.network.constraints for path in one.terms}
        segments = (item for own in model.segments.values() for item in own.items())
        wet = {s.flow for link, s in segments if s.enthalpy in named and link.source not in self.network.splitters}
        self.needs_flow = np.array([variable in wet for variable in self.variables], dtype=bool)
        self.start = np.array([model.start[variable] for variable in self.variables]) / self.scales
        limits = list(_Reading(self, figures, Box(self.start[:, None])).limits(None))
        self.reasons = [limit.reason for limit in limits]
        self.guards = np.array([limit.guard for limit in limits], dtype=int)
        self.is_fixed = np.array([limit.is_fixed for limit in limits], dtype=bool)

    def rows(self, figures: Figures, point: Array, bounds: tuple[Array, Array] | None = None) -> Rows:
        """The tangents at the point, or planes that hold all through the bounds and are tightest near the point."""
        at = reading = _Reading(self, figures, Box(point.T.copy()))
        if bounds:
            reading = _Reading(self, figures, Box((bounds[1] + bounds[0]).T / 2, (bounds[1] - bounds[0]).T / 2))
        limits = list(reading.limits(at))
        lines = [*map(reading.balance, self.balances), *(limit.line for limit in limits)]
        # Each row has an entry for its guard, which a proof needs, and one without a guard has some entry.
        guards = [0] * len(self.balances) + [limit.guard for limit in limits]
        entries = [
            (row, column, slope)
            for row, (line, guard) in enumerate(zip(lines, guards))
            for column, slope in ({max(guard, 0): 0.0} | line.slopes).items()
        ]
        places, values = np.array([entry[:2] for entry in entries]).T, np.empty((len(entries), len(point)))
        for number, (_, _, slope) in enumerate(entries):
            values[number] = slope
        value, error, low = np.zeros((3, len(lines), len(point)))
        slack, lapses = np.zeros((len(limits), len(point))), np.zeros((len(limits), len(point)), dtype=bool)
        for row, line in enumerate(lines):
            value[row], error[row], low[row] = line.value, line.error, line.low
        for row, limit in enumerate(limits):
            lapses[row], slack[row] = limit.lapses, limit.line.high if limit.slack is None else limit.slack
        return Rows(
            Slopes(places[0], places[1], values, len(self.variables)), value.T, error.T, low.T, slack.T, lapses.T
        )

    def is_out(self, figures: Figures, *names: str) -> Values:
        return sum(figures.get((name, "out"), 0) for name in names) > 0

    def shut(self, figures: Figures, unit: Unit) -> Iterator[tuple[Values, Reason]]:
        """What may keep an exchanger idle, and in which cases it does."""
        for name in (unit.data.name, *unit.data.pair):
            yield self.is_out(figures, name), Reason("outage", name, name)
        if spec := unit.data.specs.get("area"):
            yield figures[spec.path, "high"] <= 0, reason_for(spec.path)

    def prices(self, figures: Figures, count: int) -> tuple[Array, Array]:
        """The operating cost of each case: its slope by each variable, and its fixed part."""
        slopes, fixed = np.zeros((count, len(self.variables))), np.zeros(count)
        for unit in self.model.units.values():
            for side in (unit.data.hot, unit.data.cold):
                if isinstance(side.owner, Utility):
                    slopes[:, self.column[unit.duty]] = figures[side.owner.name, "price"]
        for name, stream in self.network.streams.items():
            price = np.where(self.is_out(figures, name), 0.0, figures[name, "price"])
            if stream.flow.fixed:
                fixed += price * figures[stream.flow.path, "low"]
            else:
                slopes[:, self.column[self.model.segments[name][stream.links[0]].flow]] = price
        return slopes * self.scales, fixed

    def bounds(self, figures: Figures, count: int) -> tuple[Array, Array]:
        """No duty or flow is negative, and what is shut passes no heat."""
        low = np.tile(np.where(self.kinds == "enthalpy", -FAR, 0.0), (count, 1))
        high = np.full(low.shape, FAR)
        for unit in self.model.units.values():
            for is_shut, _ in self.shut(figures, unit):
                high[np.broadcast_to(is_shut, count), self.column[unit.duty]] = 0.0
        return low, high

    def second_law(self, figures: Figures, count: int) -> tuple[Array, Array]:
        """The bounds, with no state hotter than the hottest inlet or colder than the coldest."""
        low, high = self.bounds(figures, count)
        curves = _Reading(self, figures, Box(low.T)).curves
        inlets = {name: one.inlet for name, one in self.network.streams.items()}
        inlets |= {name: one.t_in for name, one in self.network.utilities.items()}
        for sign, key, bounds, further in ((-1, "low", low, np.minimum), (1, "high", high, np.maximum)):
            extreme: Values = -sign * np.inf
            for name, spec in inlets.items():
                is_bounded = isfinite(getattr(spec, key))
                extreme = further(extreme, curves[name].at(figures[spec.path, key]) if is_bounded else sign * np.inf)
            for variable, column in self.column.items():
                if self.kinds[column] == "enthalpy":
                    reach = curves[self.model.variables[variable].streams[0]].beyond(extreme + sign * 1e-3, sign)
                    bounds[:, column] = np.clip(reach / self.scales[column], -FAR, FAR)
        return low, high


class _Reading:
    """The conditions over one box."""

    def __init__(self, conditions: Conditions, figures: Figures, box: Box) -> None:
        self.of, self.figures, self.box = conditions, figures, box
        self.model, self.network = conditions.model, conditions.network
        self.lines = {v: box.variable(column, self.model.scales[v]) for v, column in conditions.column.items()}
        self.lines |= {v: box.constant(figures[spec.path, "low"]) for v, spec in conditions.given.items()}
        owners: dict[str, Stream | Utility] = {**self.network.streams, **self.network.utilities}
        self.curves = {name: Curves.of(name, len(one.curve.enthalpies), figures) for name, one in owners.items()}

    def total(self, terms: Form) -> Line:
        return sum((self.lines[variable] * weight for variable, weight in terms), self.box.constant(0.0))

    def balance(self, equation: Balance) -> Line:
        products = (self.total(product.flows) * self.total(product.states) for product in equation.products)
        return sum(products, self.total(equation.linear)) * (1 / equation.scale)

    def profile(self, unit: Unit) -> Profile:
        hot = unit.hot.outlet, unit.hot.inlet
        cold = (unit.cold.inlet, unit.cold.outlet)[:: -1 if unit.data.arrangement == "parallel" else 1]
        sides = ((unit.data.hot, hot), (unit.data.cold, cold))
        return Profile(*(Passage(self.curves[side.owner.name], self.lines[a], self.lines[b]) for side, (a, b) in sides))

    def limits(self, at: "_Reading | None") -> Iterator[Condition]:
        for stream in self.network.streams.values():
            yield from self._stream(stream)
        for unit in self.model.units.values():
            data = unit.data
            is_out = self.of.is_out(self.figures, data.name, *data.pair)
            for limit in (*self._specs(unit), *self._transfer(unit, at or self)):
                yield limit._replace(lapses=limit.lapses | is_out)
        for name, utility in self.network.utilities.items():
            if utility.max_duty:
                for limit in self._within(utility.max_duty, *self._quantity(f"{name}.duty")):
                    yield limit._replace(reason=reason_for(f"{name}.max_duty"))
        for number, constraint in enumerate(self.network.constraints):
            terms = [(*self._quantity(path), weight) for path, weight in constraint.terms.items()]
            total = sum((line * weight for line, _, weight in terms), self.box.constant(0.0))
            spec, scale = constraint.spec, max(abs(weight) * size for _, size, weight in terms)
            for bound, sign in ((spec.low, -1.0), (spec.high, 1.0)):
                if isfinite(bound):
                    line = (total - bound) * (sign / (scale * (self.of.fixed_scale if spec.fixed else 1.0)))
                    lapses = self.figures.get(("lapsed constraint", number), False)
                    yield Condition(line, constraint_reason(spec), lapses=lapses, is_fixed=spec.fixed)

    def _within(
        self, spec: Spec | None, line: Line, scale: float, guard: int | None = None, per: Line | None = None
    ) -> Iterator[Condition]:
        """The spec on line / per."""
        for end, key, sign in (("low", "min", -1.0), ("high", "max", 1.0)):
            if spec and isfinite(getattr(spec, end)):
                bound, size = self.figures[spec.path, end], scale * (self.of.fixed_scale if spec.fixed else 1.0)
                reason = reason_for(spec.path if spec.typed[0] == spec.typed[1] else f"{spec.path}.{key}")
                beyond = (line - (bound if per is None else per * bound)) * (sign / size)
                yield Condition(
                    beyond, reason, self.of.column.get(-1 if guard is None else guard, -1), is_fixed=spec.fixed
                )

    def _on(self, spec: Spec | None, variable: int, guard: int | None = None) -> Iterator[Condition]:
        if spec is not self.of.given.get(variable):
            yield from self._within(spec, self.lines[variable], self.model.scales[variable], guard)

    def _stream(self, stream: Stream) -> Iterator[Condition]:
        segments, network, curves = self.model.segments[stream.name], self.network, self.curves[stream.name]
        feed = segments[stream.links[0]]
        limits = [*self._on(stream.flow, feed.flow), *self._on(stream.inlet, feed.enthalpy)]
        scale = self.model.scales[feed.enthalpy]
        if not stream.inlet.fixed:
            line = (
                self.lines[feed.enthalpy] - curves.beyond(network.units.absolute_zero, -1).clip(-FAR * scale)
            ) * -1.0
            limits.append(Condition(line * (1 / scale), reason_for(f"{stream.name}.t_in.min")))
        into = {link.target: segment for link, segment in segments.items()}
        for link, segment in segments.items():
            if link.target == "out":
                limits += self._on(stream.outlet, segment.enthalpy, segment.flow)
            if mixer := network.mixers.get(link.source):
                limits += self._on(mixer.t_out, segment.enthalpy, segment.flow)
            if splitter := network.splitters.get(link.source):
                limits += self._on(splitter.flows.get(link.target), segment.flow)
                flow, whole = self.lines[segment.flow], self.lines[into[link.source].flow]
                limits += self._within(
                    splitter.fractions.get(link.target), flow, self.model.scales[feed.flow], per=whole
                )
        if substance := stream.substance:
            for number in dict.fromkeys(s.enthalpy for s in segments.values() if s.enthalpy not in self.of.given):
                limits += self._on(substance.span, number)
        if not any(stream.curve.slopes):
            reason = Reason("limit", f"{stream.name}.duty", f"the whole duty of {stream.name}")
            for state in (self.lines[v] for v in dict.fromkeys(s.enthalpy for s in segments.values())):
                beyond = state * -1.0 + curves.enthalpies[0], state - curves.enthalpies[-1]
                limits += [Condition(line * (1 / scale), reason, is_fixed=True) for line in beyond]
        return (limit._replace(lapses=self.of.is_out(self.figures, stream.name)) for limit in limits)

    def _specs(self, unit: Unit) -> Iterator[Condition]:
        specs = unit.data.specs
        yield from self._on(specs.get("duty"), unit.duty)
        for side, port in zip(SIDES, (unit.hot, unit.cold)):
            guard = unit.duty if port.flow is None else port.flow
            yield from self._on(specs.get(f"{side}_in"), port.inlet, guard)
            yield from self._on(specs.get(f"{side}_out"), port.outlet, guard)
            if spec := specs.get(f"{side}_flow"):
                yield from self._within(spec, *self._flow(unit, side, port))

    def _flow(self, unit: Unit, side: str, port: Port) -> tuple[Line, float]:
        if port.flow is not None:
            return self.lines[port.flow], self.model.scales[port.flow]
        utility = getattr(unit.data, side).owner
        heat = np.maximum(self.figures[utility.name, "heat"], 1e-9 * utility.heat)
        return self.lines[unit.duty] * (1 / heat), self.model.scales[unit.duty] / utility.heat

    def _transfer(self, unit: Unit, at: "_Reading") -> Iterator[Condition]:
        name, figures, profile = unit.data.name, self.figures, self.profile(unit)
        guard, per_degree = self.of.column[unit.duty], 1 / self.model.scales[unit.gaps[0]]
        approach, ports = figures[name, "approach"], (unit.hot, unit.cold)
        # While an exchanger is idle, a stream leaves it as it came, and a utility still spans its range.
        hot, cold = ([end.narrowed() for end in ends] for ends in profile.ends)
        warmest = (np.minimum if unit.hot.flow is None else np.maximum)(hot[0].low, hot[1].low)
        coolest = (np.maximum if unit.cold.flow is None else np.minimum)(cold[0].high, cold[1].high)
        crossed = (coolest - warmest) * per_degree
        cuts = [("hot_end", profile.last), ("cold_end", profile.first)]
        for side, own in zip(SIDES, profile.cuts):
            curve = getattr(unit.data, side).owner.curve
            # The knots of property data differ from case to case, so they share a name.
            keys = ("inside" if curve.unit else f"{side}_{curve.knot_name(h).replace(' ', '_')}" for h in curve.knots)
            cuts += zip(keys, own[1:])
        for number, (key, cut) in enumerate(cuts):
            line, reason = (cut.gap - approach) * -per_degree, reason_for(f"{name}.approach.{key}")
            yield Condition(line, reason, guard, number > 1 and cut.is_an_end, crossed + approach * per_degree)
        for line, key, lapses in self._sizes(unit, profile, at):
            slack = np.where(crossed > 0, line.high * per_degree, 0.0) if key == "min_ft" else crossed
            yield Condition(line * per_degree, reason_for(f"{name}.{key}"), guard, lapses, slack)
        for port, sign in zip(ports, (-1.0, 1.0)):
            if port.flow in self.of.column:  # the balances say this too, but not at a trickle or over a wide box
                line = (self.lines[port.inlet] - self.lines[port.outlet]) * (sign / self.model.scales[port.inlet])
                yield Condition(line, reason_for(f"{name}.duty.min"), is_fixed=True)

    def _sizes(self, unit: Unit, profile: Profile, at: "_Reading") -> Iterator[tuple[Line, str, Values]]:
        """The degrees that the gaps lack for the area and for the shells, each with its key and where it lapses."""
        data, figures, spec = unit.data, self.figures, unit.data.specs.get("area")
        area, has_shells = figures[spec.path, "high"] if spec else 0.0, unit.margin is not None
        known = at.profile(unit) if at is not self and (has_shells or np.any(area > 0)) else profile
        point, sizings = (at.lines[unit.duty], known), None
        if np.any(area > 0):
            rest = (
                np.where(area > 0, area, 1.0),
                figures[data.name, "u"] if data.u else None,
                figures[data.name, "fouling"],
            )
            sizing = Sizing(self.lines[unit.duty], profile, point, *rest)
            sizings = sizing, Sizing(*point, point, *rest) if has_shells and at is not self else sizing
        if spec:
            yield sizings[0].shortfall() if sizings else self.box.constant(0.0), "area", area <= 0
        if has_shells:
            min_ft = None if data.min_ft is None else figures[data.name, "min_ft"]
            for line, is_ft, lapses in shell_limits(profile, known, sizings, data.shells or 1, min_ft):
                yield line, "min_ft" if is_ft else "area" if spec else "shells", lapses

    def _quantity(self, path: str) -> tuple[Line, float]:
        """What a constraint names, and its scale."""
        model, (name, key) = self.model, path.split(".")[:2]
        if name in self.network.utilities:
            users = [u.duty for u in model.units.values() if name in u.data.pair]
            return self.total(tuple((duty, 1.0) for duty in users)), max((model.scales[v] for v in users), default=1.0)
        if key == "fractions":
            branch = model.paths[path.replace(".fractions.", ".flows.", 1)]
            segments = model.segments[model.variables[branch].streams[0]]
            others = [s.flow for link, s in segments.items() if link.source == name and s.flow != branch]
            return share(self.lines[branch], self.total(tuple((flow, 1.0) for flow in others))), 1.0
        number, side = model.paths[path], key.partition("_")[0]
        if (variable := model.variables[number]).kind == "sum":
            return self._flow(model.units[name], side, getattr(model.units[name], side))
        if variable.curve:
            owner = variable.streams[0] if variable.streams else getattr(model.units[name].data, side).owner.name
            return self.curves[owner].temperature(self.lines[number]), variable.scale * max(
                variable.curve.slopes
            ) or 1.0
        if variable.kind == "flow":
            return self.lines[number] * (1.0 - self.of.is_out(self.figures, variable.streams[0])), variable.scale
        return self.lines[number], variable.scale
