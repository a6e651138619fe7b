"""What a design's yearly cost is made of."""

from typing import NamedTuple

from eros.figures.axes import Axis
from eros.figures.bars import Bar, bar_chart
from eros.findings import plural
from eros.report.design_tables import cost_line
from eros.report.results import Cost, Result
from eros.report.tabular import numbers

_MOST = 18  # bars with names of their own


class Item(NamedTuple):
    name: str
    is_capital: bool
    cost: float


def cost_items(result: Result) -> list[Item]:
    """Largest first. They add up to the total; with scenarios, an operating cost is the mean of the year."""
    items = [Item(name, True, row.cost) for name, row in (result.equipment or result.exchangers).items()]
    capital = result.cost.capital if result.cost else 0.0
    if abs(junctions := capital - sum(item.cost for item in items)) > 1e-9 * abs(capital):
        items.append(Item("splitters and mixers", True, junctions))
    items += [Item(name, False, row.cost) for name, row in result.utilities.items()]
    cases = [(case.weight, case.streams) for case in result.scenarios.values()] or [(1.0, result.streams)]
    items += [Item(name, False, sum(weight * own[name].cost for weight, own in cases)) for name in cases[0][1]]
    return sorted((item for item in items if item.cost), key=lambda item: -abs(item.cost))


def cost_breakdown(result: Result) -> str:
    """For a design with a finite cost."""
    items = cost_items(result)
    if len(items) > _MOST + 2:
        items, rest = items[:_MOST], items[_MOST:]
        for is_capital, kind in ((True, "capital"), (False, "operating")):
            if own := [item.cost for item in rest if item.is_capital == is_capital]:
                items.append(Item(f"{len(own)} smaller {kind} {plural('cost', len(own))}", is_capital, sum(own)))
    whole, has_credits = sum(item.cost for item in items), any(item.cost < 0 for item in items)
    bars = [
        Bar(
            name,
            (cost * is_capital, cost * (not is_capital)),
            shown + f" ({100 * cost / (whole or 1):.1f} %)" * (not has_credits),
        )
        for (name, is_capital, cost), shown in zip(items, numbers([item.cost for item in items], 4))
    ]
    notes = [cost_line(result.cost or Cost(0, 0, 0))]
    return bar_chart("Cost breakdown", notes, Axis("Cost", "per year", ()), ("Capital", "Operating"), bars)
