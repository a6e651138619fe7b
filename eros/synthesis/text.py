"""A synthesis as text."""

import shlex

from eros.findings import listing, printable
from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.report.tabular import Cell, numbers, page, table
from eros.report.terminal import result_text
from eros.synthesis.results import DesignRow, DesignTargets, Retrofit, Synthesis

_BASELINES = {
    "as_it_stands": "the plant as it stands",
    "optimum": "the optimum of the given flowsheet, since no way was found to operate it without buying area",
}


def synthesis_text(found: Synthesis) -> str:
    if not found.designs:
        return ""
    units, best = UNIT_SYSTEMS[found.units], found.designs[0]
    parts = [result_text(found), _against_targets(best, found.targets, units)]
    parts += _retrofit(found.retrofit, units) if found.retrofit else []
    parts += [_designs(found.designs, units)] if len(found.designs) > 1 else []
    if best.file is None:
        return page("", *parts, best.flowsheet.rstrip(), "Nothing was written. Add -o FLOWSHEET to keep this design.")
    step = f"Wrote {listing(found.files)}. Next: eros report {shlex.quote(best.file)} -o report.html"
    return page("", *parts, printable(step))


def _against_targets(row: DesignRow, targets: DesignTargets | None, units: Units) -> str:
    if targets is None:
        return ""
    heats = (f"{kind} utility\n{units.duty}" for kind in ("Hot", "Cold"))
    fewest = targets.units_at_target and str(targets.units_at_target)
    rows: list[list[Cell]] = [
        ["This design", row.hot_utility, row.cold_utility, row.area, str(row.units)],
        ["Pinch targets", targets.hot_utility, targets.cold_utility, targets.area, fewest],
    ]
    text = table(["", *heats, f"Area\n{units.area}", "Units"], rows)
    if targets.units is not None and targets.units != targets.units_at_target:
        text += f"\nWith more utility than the targets, {targets.units} units may do."
    return text


def _money(value: float) -> str:
    return numbers([value], 5)[0]


def _retrofit(retrofit: Retrofit, units: Units) -> list[str]:
    if retrofit.baseline_cost is None or retrofit.saving is None or retrofit.net_saving is None:
        lines = ["No design was found for the plant without a change, so there is no saving to compare with."]
        lines.append(f"The changes take an investment of {_money(retrofit.investment)}.")
    elif not retrofit.changes and retrofit.net_saving == 0:
        lines = [f"No change was found that pays, against {_BASELINES[retrofit.baseline]}."]
    else:
        investment, saving, net = (_money(abs(x)) for x in (retrofit.investment, retrofit.saving, retrofit.net_saving))
        outlay = f"an investment of {investment}" if retrofit.investment >= 0 else f"investing {investment} less"
        gross, after = ("saves" if value >= 0 else "adds" for value in (retrofit.saving, retrofit.net_saving))
        lines = [
            f"The baseline, at {_money(retrofit.baseline_cost.total)} a year, is {_BASELINES[retrofit.baseline]}.",
            f"Against it, {outlay} {gross} {saving} a year in operating cost, "
            f"{'or' if gross == after else f'and {after}'} {net} after capital charges.",
        ]
        lines[-1] += f" Payback: {numbers([retrofit.payback], 3)[0]} years." if retrofit.payback else ""
    rows: list[list[Cell]] = [
        [*change[:6], "needed" if change.needed else change.saving, change.payback] for change in retrofit.changes
    ]
    headers = ["Exchanger", "Change", "Hot", "Cold", f"Area bought\n{units.area}", "Investment"]
    return ["\n".join(lines), table([*headers, "Saving\nper year", "Payback\nyears"], rows)]


def _designs(designs: list[DesignRow], units: Units) -> str:
    headers = ["Design", "File", "Cost\nper year", "Above the best\n%", f"Hot utility\n{units.duty}", "Units", "Splits"]
    headers += [f"Area\n{units.area}", "Investment", "Saving\nper year", "Payback\nyears"]
    rows, least = list[list[Cell]](), designs[0].cost.total
    for number, row in enumerate(designs, 1):
        above = 100 * (row.cost.total - least) / abs(least) if least else None
        money = (row.retrofit.investment, row.retrofit.saving, row.retrofit.payback) if row.retrofit else [None] * 3
        sizes: list[Cell] = [row.hot_utility, str(row.units), str(row.splits), row.area]
        rows.append([str(number), row.file, row.cost.total, above, *sizes, *money])
    return table(headers, rows)
