"""The tables of a synthesis: those of its cheapest design, and its targets, designs and changes."""

from eros.export import result
from eros.export.table import PER_YEAR, Table, plain, table_of, units_of
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    units, (first, *others) = units_of(data), result.tables(data)
    heats = dict.fromkeys(("hot_utility", "cold_utility"), units.duty)
    money = {"investment": "", "saving": PER_YEAR, "payback": "years"}
    targets = heats | {"utility_cost": PER_YEAR} | plain("units", "units_at_target") | {"area": units.area}
    designs = plain("design", "file") | dict.fromkeys(("total", "capital", "operating"), PER_YEAR) | heats
    designs |= plain("units", "splits") | {"area": units.area}
    rows = [
        {"design": number, **row, **row["cost"], **(row["retrofit"] or {})}
        for number, row in enumerate(data["designs"], 1)
    ]
    if data["retrofit"]:
        designs |= plain("baseline") | money | {"net_saving": PER_YEAR}
    changes = plain("design", "exchanger", "kind", "hot", "cold") | {"area": units.area} | money | plain("needed")
    records = ({"design": row["design"], **change} for row in rows for change in row.get("changes", ()))
    return [
        first,
        table_of("targets", targets, filter(None, [data["targets"]]), 0),
        table_of("designs", designs, rows),
        table_of("changes", changes, records, 2),
        *others,
    ]
