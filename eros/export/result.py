"""The tables of a design. With scenarios, each table of an operating case begins with the column `scenario`."""

from collections.abc import Callable, Iterable, Iterator

from eros.export.table import (
    FRACTION,
    PER_YEAR,
    Line,
    Table,
    findings,
    named,
    plain,
    summary,
    table_of,
    unit_of_key,
    units_of,
)
from eros.flowsheet.network import SIDES
from eros.flowsheet.units import Units
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    units, scenarios = units_of(data), data.get("scenarios") or {}
    cases: Data = scenarios or {"": data}

    def measured(*keys: str) -> dict[str, str]:
        return {key: unit_of_key(key, units) for key in keys}

    def flows(*prefixes: str) -> dict[str, str]:
        """A column for each of the terms in which a stream may be stated. Few are stated by their duty alone."""
        stated = {row["flow_unit"] for case in cases.values() for row in case.get("streams", {}).values()}
        terms = {key: unit for unit, key in _flow_keys(units).items() if unit != units.duty or unit in stated}
        return {prefix + key: unit for prefix in prefixes for key, unit in terms.items()}

    def by_case(name: str, columns: dict[str, str], records: Callable[[Data, Units], Iterable[Data]]) -> Table:
        rows = (
            {"scenario": scenario, "result_status": data["status"], **record}
            for scenario, case in cases.items()
            for record in records(case, units)
        )
        return table_of(name, plain("scenario") | columns if scenarios else columns, rows, 1 + bool(scenarios))

    # With scenarios, an exchanger is paid for once, under `equipment`, and a sum down a column must not count it again.
    exchangers = measured("exchanger", "hot", "cold", "duty", "area", "existing_area", *([] if scenarios else ["cost"]))
    exchangers |= measured("hot_in", "hot_out", "cold_in", "cold_out", "approach") | flows("hot_", "cold_")
    streams = plain("stream") | flows("") | measured("t_in", "t_out") | {"heat_gained": units.duty} | measured("cost")
    weights = {"scenario": "", "weight": FRACTION, "operating_cost": PER_YEAR}
    return [
        summary(data, _headlines(data, units)),
        _equipment(data.get("equipment") or {}, units),
        table_of("scenarios", weights, named("scenario", scenarios)),
        by_case("exchangers", exchangers | plain("shells", "ft", "result_status"), _exchangers),
        by_case("zones", measured("exchanger", "zone", "duty", "area", "u", "log_mean"), _zones),
        by_case("streams", streams, _streams),
        by_case("segments", plain("stream", "from", "to") | flows("") | measured("t", "vapor_fraction"), _segments),
        by_case("utilities", measured("utility", "duty") | {"flow": units.flow} | measured("cost"), _utilities),
        by_case("binding", plain("limit", "meaning"), _binding),
        findings(data["findings"]),
    ]


def _headlines(data: Data, units: Units) -> Iterator[Line]:
    yield from ((f"{part} cost", value, PER_YEAR) for part, value in (data["cost"] or {}).items())
    yield "lower bound on the total cost", data.get("lower_bound"), PER_YEAR
    yield "gap", data.get("gap"), FRACTION
    yield "verdict", data.get("verdict"), ""
    if not data["cost"]:
        return
    if areas := [row["area"] for row in (data.get("equipment") or data.get("exchangers", {})).values()]:
        yield "exchangers", len(areas), ""
        yield "idle exchangers", areas.count(0), ""
        yield "total area", None if None in areas else sum(areas), units.area
    duty = "yearly mean duty" if data.get("scenarios") else "duty"
    yield from ((f"{duty} of {name}", row["duty"], units.duty) for name, row in data.get("utilities", {}).items())


def _equipment(equipment: Data, units: Units) -> Table:
    count = max((len(row["pieces"]) for row in equipment.values()), default=0)
    pieces = [f"piece_{number}" for number in range(1, count + 1)]
    columns = {"exchanger": "", "area": units.area, "existing_area": units.area, "cost": PER_YEAR}
    columns |= dict.fromkeys(pieces, units.area) | plain("shells", "sized_by", "bypass")
    records = ({**row, **dict(zip(pieces, row["pieces"]))} for row in named("exchanger", equipment))
    return table_of("equipment", columns, records)


def _flow_keys(units: Units) -> dict[str, str]:
    return {units.flow: "flow", units.fcp: "fcp", units.duty: "flow_as_duty"}


def _flow(row: Data, prefix: str, owner: str, case: Data, units: Units) -> Data:
    """The row's flow, moved to the column of its unit. A utility's is a mass flow."""
    key = _flow_keys(units)[case.get("streams", {}).get(owner, {}).get("flow_unit", units.flow)]
    return {f"{prefix}flow": None} | {prefix + key: row[f"{prefix}flow"]}


def _exchangers(case: Data, units: Units) -> Iterator[Data]:
    for row in named("exchanger", case["exchangers"]):
        hot, cold = (_flow(row, f"{side}_", row[side], case, units) for side in SIDES)
        yield {**row, **hot, **cold}


def _zones(case: Data, units: Units) -> Iterator[Data]:
    for name, row in case["exchangers"].items():
        yield from ({"exchanger": name, "zone": number, **zone} for number, zone in enumerate(row["zones"], 1))


def _streams(case: Data, units: Units) -> Iterator[Data]:
    for row in named("stream", case["streams"]):
        yield {**row, **_flow(row, "", row["stream"], case, units), "heat_gained": row["duty"]}


def _segments(case: Data, units: Units) -> Iterator[Data]:
    return ({**row, **_flow(row, "", row["stream"], case, units)} for row in case["segments"])


def _utilities(case: Data, units: Units) -> list[Data]:
    return named("utility", case["utilities"])


def _binding(case: Data, units: Units) -> list[Data]:
    return [{"limit": limit, "meaning": words} for limit, words in zip(case["active"], case["binding"])]
