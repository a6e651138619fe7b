"""What a retrofit saves and costs: as a whole against the plant without it, and change by change."""

from collections.abc import Callable, Collection, Mapping
from copy import deepcopy
from dataclasses import replace
from math import inf
from typing import NamedTuple

from eros.flowsheet.network import Exchanger, Network
from eros.flowsheet.plain import Sheet, plain_sheet
from eros.flowsheet.read import from_data
from eros.flowsheet.resolve import resolve
from eros.report.results import Cost, Result
from eros.solve.effort import Effort
from eros.synthesis.candidates import Candidate, Search, optimised, without_units
from eros.synthesis.guesses import with_guesses
from eros.synthesis.results import Change, Retrofit

_OPERATING = Search("auto", share=0.25, is_persistent=True)
_NOTHING = 1e-7  # of a cost


class Baseline(NamedTuple):
    """`kind` is `as_it_stands`, `optimum` or, with no design, `none`. `start` is the given sheet with its guesses."""

    kind: str
    result: Result | None
    start: Sheet


def baseline_of(network: Network, effort: Callable[[], Effort]) -> Baseline:
    """The plant with no area bought, if that can be operated, and otherwise the optimum of the flowsheet."""
    sheet, file = plain_sheet(network.source), network.source.file
    exchangers = network.exchangers.values()
    tries = [("optimum", sheet)]
    if any(data.existing_area or _is_rated(data) for data in exchangers):
        owned = {data.name: data.existing_area for data in exchangers if data.law.is_priced}
        tries.insert(0, ("as_it_stands", _capped(sheet, network, owned)))
    for kind, each in tries:
        if solved := optimised(each, file, Search("auto", is_persistent=True), effort()):
            result = solved.design.result
            return Baseline(kind, result, with_guesses(sheet, solved.cases, result, 12))
    return Baseline("none", None, sheet)


def _is_rated(data: Exchanger) -> bool:
    return "area" in data.specs and data.specs["area"].fixed


def _capped(sheet: Sheet, network: Network, areas: Mapping[str, float]) -> Sheet:
    """A copy in which these areas are owned, and cannot grow."""
    sheet = deepcopy(sheet)
    for name, area in areas.items():
        if name in sheet["exchangers"] and not _is_rated(data := network.exchangers[name]):
            low, high = (spec.low, spec.high) if (spec := data.specs.get("area")) else (0.0, inf)
            sheet["exchangers"][name] |= {"existing_area": area, "area": {"max": min(area, high)}}
            sheet["exchangers"][name]["area"] |= {"min": low} if low > 0 else {}
    return sheet


def _area(result: Result, name: str) -> float:
    return (result.equipment or result.exchangers)[name].area


def _price(data: Exchanger, result: Result) -> float:
    """What is paid for the area bought: its yearly cost without the law's factor."""
    if data.law.factor:
        return (result.equipment or result.exchangers)[data.name].cost / data.law.factor
    law, area = replace(data.law, factor=1.0), _area(result, data.name)
    return law.charge + law.of_area(area - data.existing_area) if area > data.free_area else 0.0


def _payback(investment: float, saving: float | None) -> float | None:
    return max(investment, 0.0) / saving if saving is not None and saving > 0 else None


def _less(before: float, after: float, cost: Cost) -> float:
    return before - after if abs(before - after) > _NOTHING * (abs(cost.capital) + abs(cost.operating)) else 0.0


def retrofit_of(
    design: Candidate, baseline: Baseline, kept: Collection[str], file: str, effort: Callable[[], Effort]
) -> Retrofit:
    """A change saves what the operating cost would rise by without it, with the other exchangers as designed."""
    network, result = resolve(from_data(design.sheet, file)), design.result
    assert result.cost is not None
    prices = {name: _price(data, result) for name, data in network.exchangers.items()}
    areas = {name: max(_area(result, name), data.existing_area) for name, data in network.exchangers.items()}
    changed = [
        name
        for name, data in network.exchangers.items()
        if name not in kept
        or (prices[name] and not _is_rated(data) and (data.existing_area or baseline.kind == "as_it_stands"))
    ]
    built = {name: areas[name] for name, data in network.exchangers.items() if name in changed or data.existing_area}
    changes = []
    for name in changed:
        data, saving, is_needed = network.exchangers[name], None, False
        if not (own := effort()).should_stop():
            sheet = design.sheet if name in kept else without_units(design.sheet, design, [name], kept)
            lacking = optimised(_capped(sheet, network, built | {name: data.existing_area}), file, _OPERATING, own)
            if lacking and lacking.design.result.cost and not own.stopped_by:
                saving = _less(lacking.design.result.cost.operating, result.cost.operating, result.cost)
            is_needed = not lacking and not own.stopped_by
        kind = "enlarged" if name in kept else "new"
        added, payback = areas[name] - data.existing_area, _payback(prices[name], saving)
        changes.append(Change(name, kind, *data.pair, added, prices[name], saving, payback, is_needed))
    if (before := baseline.result) is None or before.cost is None:
        return Retrofit(baseline.kind, None, sum(prices[name] for name in changed), None, None, None, changes)
    paid = sum(_price(data, before) for name, data in network.exchangers.items() if name in kept)
    investment = _less(sum(prices.values()), paid, result.cost)
    saving = _less(before.cost.operating, result.cost.operating, result.cost)
    net_saving = _less(before.cost.total, result.cost.total, result.cost)
    return Retrofit(baseline.kind, before.cost, investment, saving, net_saving, _payback(investment, saving), changes)
