"""A verified design as a result, with the limits that bind and the warnings that it deserves."""

from collections.abc import Iterator
from typing import Any

from eros.equations.arrangements import SOUND_FT, shells_in_words
from eros.equations.model import Limit, Model, Unit
from eros.equations.relations import Point
from eros.findings import Finding, warning
from eros.flowsheet.network import EXISTING_MARGIN, SIDES
from eros.flowsheet.units import quantity
from eros.physics.shells import ShellAndTube
from eros.report.results import Cost, ExchangerResult, Result, SegmentResult, Status, StreamResult, UtilityResult
from eros.solve.verify import Verified

_BINDS = 1e-6  # of a variable's scale
_RUNAWAY = 100  # times its typical size


def design_result(
    model: Model, design: Verified, status: Status, findings: list[Finding], stats: dict[str, Any]
) -> Result:
    network, point = model.network, design.point
    exchangers = {name: _exchanger(model, unit, design) for name, unit in model.units.items()}
    segments, streams = [], {}
    for name, stream in network.streams.items():
        curve, links = stream.curve, model.segments[name]
        for link, segment in links.items():
            state = point[segment.enthalpy]
            segments.append(
                SegmentResult(name, *link, point[segment.flow], curve.temperature(state), curve.vapor_fraction(state))
            )
        flow = point[next(iter(links.values())).flow]
        inlet, outlet = (point[model.paths[f"{name}.{key}"]] for key in ("t_in", "t_out"))
        temperatures = curve.temperature(inlet), curve.temperature(outlet)
        streams[name] = StreamResult(
            flow, stream.flow.unit, *temperatures, flow * (outlet - inlet), flow * stream.flow_price
        )
    utilities = {}
    for name, utility in network.utilities.items():
        duty = sum((row.duty for row in exchangers.values() if name in (row.hot, row.cold)), 0.0)
        utilities[name] = UtilityResult(duty, duty / utility.heat if utility.heat else None, duty * utility.price)
    binding = dict(_binding(model, design))
    return Result(
        status,
        network.units.name,
        network.title,
        Cost(design.cost, design.capital + 0.0, design.operating + 0.0),
        exchangers,
        segments,
        streams,
        utilities,
        list(binding),
        list(binding.values()),
        [*findings, *network.findings, *_extended_curves(model, point), *_shell_warnings(model, design)],
        stats,
    )


def _exchanger(model: Model, unit: Unit, design: Verified) -> ExchangerResult:
    data, point, sizing = unit.data, design.point, design.sizings[unit.data.name]
    hot_in, hot_out, cold_in, cold_out = (
        curve.temperature(point[variable])
        for curve, port in ((unit.physics.hot, unit.hot), (unit.physics.cold, unit.cold))
        for variable in (port.inlet, port.outlet)
    )
    hot_flow, cold_flow = (
        point[model.paths[path]] if (path := f"{data.name}.{side}_flow") in model.paths else None for side in SIDES
    )
    return ExchangerResult(
        *data.pair, point[unit.duty], float(sizing.area), sizing.cost, sizing.approach,
        hot_in, hot_out, cold_in, cold_out, hot_flow, cold_flow, data.existing_area, sizing.zones,
        sizing.shells, sizing.ft,
    )  # fmt: skip


def unreached_knots(model: Model, point: Point) -> set[int]:
    """The gaps at knots that their exchangers do not pass. Such a gap only repeats the one at an end."""
    found = set()
    for unit in model.units.values():
        for gap, (on_hot_side, knot) in zip(unit.gaps[2:], unit.physics.pinch_knots()):
            port = unit.hot if on_hot_side else unit.cold
            low, high = sorted((point[port.inlet], point[port.outlet]))
            margin = _BINDS * model.scales[port.inlet]
            if not low + margin < knot < high - margin:
                found.add(gap)
    return found


def _binds(model: Model, limit: Limit, point: Point) -> bool:
    is_live = limit.guard is None or point[limit.guard] != 0
    return is_live and bool(limit.sign) and abs(limit.slack(point)) <= _BINDS * model.scales[limit.variable]


def _binding(model: Model, design: Verified) -> Iterator[tuple[str, str]]:
    point = design.point
    repeated = unreached_knots(model, point) | {spec.variable for spec in model.repeats}
    for name, unit in model.units.items():  # a margin also closes with the gap, where Ft may be far from its limit
        least = unit.physics.min_ft if isinstance(unit.physics, ShellAndTube) else 0.0
        if least and (design.sizings[name].ft or 0.0) > least + 1e-3:
            repeated.add(unit.gaps[-1])
    for limit in model.limits:
        kind = model.variables[limit.variable].kind
        if not _binds(model, limit, point) or limit.variable in repeated or (limit.kind == "search" and kind != "gap"):
            continue
        if limit.kind != "physical":
            yield limit.name, f"{limit.phrase[0].upper()}{limit.phrase[1:]}."
        elif kind == "duty" and point[limit.variable] == 0:
            yield limit.name, f"{limit.name.partition('.')[0]} is idle."
        elif kind == "flow" and point[limit.variable] == 0:
            yield limit.name, f"{model.variables[limit.variable].name} is zero."
    for name, unit in model.units.items():
        existing = unit.data.existing_area
        if existing and not unit.is_rated and abs(design.sizings[name].area - existing) <= EXISTING_MARGIN * existing:
            yield (
                f"{name}.existing_area",
                f"{name} uses all of its existing {quantity(existing, model.network.units.area)}.",
            )


def _extended_curves(model: Model, point: Point) -> Iterator[Finding]:
    for name, stream in model.network.streams.items():
        states = [point[s.enthalpy] for s in model.segments[name].values() if stream.is_tabulated and point[s.flow] > 0]
        curve = stream.curve
        for end, sign in ((0, -1), (-1, 1)):
            beyond = max((sign * (state - curve.enthalpies[end]) for state in states), default=0.0)
            if beyond > _BINDS * (curve.enthalpies[-1] - curve.enthalpies[0]):
                reached = quantity(
                    curve.temperature(curve.enthalpies[end] + sign * beyond), model.network.units.temperature
                )
                last = quantity(curve.temperatures[end], model.network.units.temperature)
                message = f"{name} reaches {reached}, past the end of its curve at {last}; the end piece is extended."
                yield warning(
                    "extended-curve",
                    model.network.source.place("streams", name, "curve"),
                    message,
                    "Add a point there.",
                )


def _shell_warnings(model: Model, design: Verified) -> Iterator[Finding]:
    for name, unit in model.units.items():
        data, sizing = unit.data, design.sizings[name]
        if not sizing.ft or not sizing.shells:
            continue
        if len(sizing.zones) > 1 and sizing.ft < 1 - 1e-9:
            message = (
                f"The Ft of {name}, {sizing.ft:.3f}, is an estimate: the formula holds for straight temperature "
                f"profiles, and {name} has {len(sizing.zones)} zones."
            )
            fix = "Have it rated in detail before you buy it, or write each phase as an exchanger of its own."
            yield warning("approximate-ft", data.place, message, fix)
        if sizing.ft < SOUND_FT and data.min_ft is None:
            message = (
                f"{name} has an Ft of only {sizing.ft:.3g} with {shells_in_words(sizing.shells)}, where a small "
                "change in a temperature makes a large one in the area."
            )
            yield warning("low-ft", data.place, message, "Give it more `shells`, or a `min_ft` if you accept this.")
        if not data.shells and (unit.is_rated or data.existing_area):
            message = (
                f"{name} has an area already, and `shells: auto` took it to be in {shells_in_words(sizing.shells)}."
            )
            yield warning("assumed-shells", data.place, message, "If the exchanger is built, state its `shells`.")


def optimum_warnings(model: Model, design: Verified, has_freedom: bool) -> Iterator[Finding]:
    """Signs that the flowsheet leaves out a price or a limit, so that its optimum means little."""
    point, network = design.point, model.network
    for limit in model.limits:
        variable = model.variables[limit.variable]
        if (
            limit.kind == "search"
            and limit.sign < 0
            and abs(point[limit.variable] - model.start[limit.variable]) > _RUNAWAY * variable.scale
        ):
            left = variable.shown(point[limit.variable])
            message = f"Nothing limits {variable.name}, and the cost falls as it grows; the search left it at {left}."
            yield warning("unbounded", limit.place, message, "Give it a `max`, or a price.")
    for name, unit in model.units.items():
        approach = design.sizings[name].approach
        if approach is not None and approach < 0.01 and not unit.is_rated and approach > unit.data.min_approach * 1.01:
            gap = quantity(approach, network.units.difference, 2)
            message = f"{name} has an approach of only {gap}, so its area is not realistic."
            yield warning("no-approach", unit.data.place, message, "Set a `min_approach`, or a `cost` for area.")
    has_prices = any(u.data.law.is_priced for u in model.units.values()) or any(
        price for variable, price in model.prices.items() if model.variables[variable].kind != "cost"
    )
    if has_freedom and not has_prices:
        message = "Nothing in the flowsheet has a cost, so this design is only one of many that keep the limits."
        yield warning("no-cost", network.place, message, "Add a `cost` for area, and a `price` for each utility.")
