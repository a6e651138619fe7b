"""A verified design for several operating cases as a result."""

from collections.abc import Iterator
from typing import Any

from eros.equations.model import Model, Part
from eros.findings import Finding, listing, warning
from eros.flowsheet.cases import by_scenario
from eros.flowsheet.resolve import resolve
from eros.flowsheet.units import quantity
from eros.report.design import design_result
from eros.report.results import Cost, EquipmentResult, Result, ScenarioResult, SegmentResult, Status, UtilityResult
from eros.solve.purchases import SAME_AREA, Equipped, Purchase


def scenarios_result(
    model: Model, design: Equipped, status: Status, findings: list[Finding], stats: dict[str, Any]
) -> Result:
    network, parts = model.network, model.parts
    results = [design_result(part.model, case, status, [], {}) for part, case in zip(parts, design.cases)]
    scenarios = {
        part.name: _scenario(part, result, case.operating, design.purchases)
        for part, result, case in zip(parts, results, design.cases)
    }
    equipment = {name: _equipment(name, purchase, scenarios) for name, purchase in design.purchases.items()}
    own = by_scenario(list(scenarios), [result.findings for result in results])
    return Result(
        status,
        network.units.name,
        network.title,
        Cost(design.cost, design.capital + 0.0, design.operating + 0.0),
        utilities={name: _average(name, scenarios) for name in network.utilities},
        active=[f"{name}/{limit}" for name, case in scenarios.items() for limit in case.active],
        binding=[f"In scenario {name}: {text}" for name, case in scenarios.items() for text in case.binding],
        findings=[
            *findings,
            *own,
            *_warnings(model, equipment),
        ],
        stats=stats,
        scenarios=scenarios,
        equipment=equipment,
    )


def _scenario(part: Part, result: Result, operating: float, purchases: dict[str, Purchase]) -> ScenarioResult:
    """A stream that is out of service is shown on its own route, with no flow."""
    absent, streams, exchangers = part.model.network.absent, result.streams, {}
    for name, row in result.exchangers.items():
        hot_flow, cold_flow = 0.0 if row.hot in absent else row.hot_flow, 0.0 if row.cold in absent else row.cold_flow
        exchangers[name] = row._replace(cost=purchases[name].cost, hot_flow=hot_flow, cold_flow=cold_flow)
    segments = [segment for segment in result.segments if segment.stream not in absent]
    for name, stream in absent.items():
        streams[name] = streams[name]._replace(flow=0.0)
        segments += [SegmentResult(name, *link, 0.0, streams[name].t_in, None) for link in stream.links]
    return ScenarioResult(
        part.weight, operating + 0.0, exchangers, segments, streams, result.utilities, result.active, result.binding
    )


def _equipment(name: str, purchase: Purchase, scenarios: dict[str, ScenarioResult]) -> EquipmentResult:
    rows = {scenario: case.exchangers[name] for scenario, case in scenarios.items()}
    existing = next(iter(rows.values())).existing_area
    sized_by = [scenario for scenario, row in rows.items() if row.area > purchase.area * (1 - SAME_AREA)]
    installed = max(purchase.area, existing)
    bypass = [scenario for scenario, row in rows.items() if row.duty and row.area < installed * (1 - SAME_AREA)]
    shells = max((row.shells for row in rows.values() if row.shells), default=None)
    return EquipmentResult(purchase.area, purchase.cost, existing, purchase.pieces, sized_by, bypass, shells)


def _average(utility: str, scenarios: dict[str, ScenarioResult]) -> UtilityResult:
    rows = [(case.weight, case.utilities[utility]) for case in scenarios.values()]
    has_flow = all(row.flow is not None for _, row in rows)
    duty, flow, cost = (sum(weight * (row[column] or 0.0) for weight, row in rows) for column in range(3))
    return UtilityResult(duty, flow if has_flow else None, cost)


def _warnings(model: Model, equipment: dict[str, EquipmentResult]) -> Iterator[Finding]:
    """Where the file may mean the equipment, and has been read as meaning each case."""
    if len(model.parts) == 1:
        return
    network = model.network
    zoned = [
        name
        for name, unit in model.parts[0].model.units.items()
        if equipment[name].pieces and unit.data.law.per_zone and (unit.physics.hot.knots or unit.physics.cold.knots)
    ]
    if zoned:
        message = f"Zones move from one scenario to another, so `per_zone` has no effect on {listing(zoned)}."
        yield warning("unused", network.source.place("scenarios"), message, "Each is priced as a whole.")
    for constraint in resolve(network.source).constraints:
        if all(path.endswith(".area") and weight > 0 for path, weight in constraint.terms.items()):
            total = sum(weight * equipment[path.partition(".")[0]].area for path, weight in constraint.terms.items())
            if total > constraint.spec.high * (1 + SAME_AREA):
                message = (
                    f"`{constraint.spec.path}` holds for the areas in use in each scenario, but the largest ones "
                    f"give {quantity(total, network.units.area)}."
                )
                yield warning("area-per-scenario", constraint.spec.place, message, "Give each area its own `max`.")
