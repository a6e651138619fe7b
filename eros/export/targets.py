"""The tables of the pinch targets. With scenarios, each begins with the column `scenario`."""

from collections.abc import Callable, Iterable, Iterator

from eros.export.table import PER_YEAR, Table, findings, named, plain, summary, table_of, units_of
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    units, scenarios = units_of(data), data["scenarios"]
    heat, degrees = units.duty, units.temperature

    def by_case(name: str, columns: dict[str, str], records: Callable[[Data], Iterable[Data]]) -> Table:
        rows = (
            {"scenario": scenario, "result_status": data["status"], **row}
            for scenario, case in (scenarios or {"": data}).items()
            for row in records(case)
        )
        return table_of(name, plain("scenario") | columns if scenarios else columns, rows)

    targets = {
        **dict.fromkeys(("hot_utility", "cold_utility", "heat_recovery"), heat),
        **{"utility_cost": PER_YEAR, "min_approach": units.difference, "pinch_hot": degrees, "pinch_cold": degrees},
        **plain("pinches", "min_units_at_target", "min_units_overall"),
        "area": units.area,
        **dict.fromkeys(("network_hot_utility", "network_cold_utility", "network_excess"), heat),
    }
    (whole,), mean = _targets(data), ", yearly mean" * bool(scenarios)
    return [
        summary(data, [(key.replace("_", " ") + mean, whole.get(key), unit) for key, unit in targets.items()]),
        by_case("targets", targets | plain("result_status"), _targets),
        by_case("utilities", plain("utility", "kind") | {"duty": heat, "cost": PER_YEAR}, _utilities),
        by_case("pinches", plain("pinch") | dict.fromkeys(("hot", "cold", "shifted"), degrees), _pinches),
        by_case("cross_pinch", plain("name", "pinch") | {"heat": heat}, _crossings),
        by_case("composites", {"curve": "", "t": degrees, "heat": heat}, _composites),
        by_case("grand_composite", {"shifted": degrees, "heat": heat}, _grand_composite),
        findings(data["findings"]),
    ]


def _targets(case: Data) -> list[Data]:
    """One row, with the hottest pinch."""
    pinches = case["pinches"]
    nested = {"pinch": pinches[0] if pinches else None, "min_units": case["min_units"], "network": case["network"]}
    flat = {f"{prefix}_{key}": value for prefix, part in nested.items() for key, value in (part or {}).items()}
    return [{**case, **flat, "pinches": None if pinches is None else len(pinches)}]


def _utilities(case: Data) -> list[Data]:
    return named("utility", case["utilities"])


def _pinches(case: Data) -> list[Data]:
    return [{"pinch": number, **pinch} for number, pinch in enumerate(case["pinches"] or (), 1)]


def _crossings(case: Data) -> Iterator[Data]:
    for number, crossing in enumerate(case["network"]["cross_pinch"] if case["network"] else (), 1):
        pinch = number if case["pinches"] else None
        yield from ({"name": name, "pinch": pinch, "heat": heat} for name, heat in crossing.items())


def _composites(case: Data) -> list[Data]:
    return [{"curve": side, "t": t, "heat": heat} for side in ("hot", "cold") for t, heat in case[f"{side}_composite"]]


def _grand_composite(case: Data) -> list[Data]:
    return [{"shifted": shifted, "heat": heat} for shifted, heat in case["grand_composite"]]
