"""Targets as text."""

from eros.findings import printable
from eros.flowsheet.units import UNIT_SYSTEMS, Units, quantity
from eros.pinch.results import CaseTargets, Targets
from eros.report.tabular import Cell, Table, numbers, page, table

_ROWS_UP_TO = 40  # of a problem table; the JSON has all of a longer one
_PINCHES_UP_TO = 6


def targets_text(targets: Targets) -> str:
    units = UNIT_SYSTEMS[targets.units]
    if not targets.scenarios:
        return page(targets.title, *_case(targets, units), _problem_table(targets, units))
    headers = ["Scenario", *(f"{name}\n{units.duty}" for name in ("Hot utility", "Cold utility", "Recovered"))]
    cases = [*targets.scenarios.items(), ("Mean of the year", targets)]
    rows = [(name, one.hot_utility, one.cold_utility, one.heat_recovery, one.utility_cost) for name, one in cases]
    parts = [table([*headers, "Utility cost\nper year"], rows)]
    for name, case in targets.scenarios.items():
        parts += [f"Scenario {printable(name)}", *_case(case, units), _problem_table(case, units)]
    return page(targets.title, *parts)


def target_lines(case: CaseTargets, units: Units) -> list[str]:
    hot, cold, recovered = numbers([case.hot_utility, case.cold_utility, case.heat_recovery], 5)
    approach = "the streams' own approach contributions"
    if case.min_approach is not None:
        approach = f"a minimum approach of {quantity(case.min_approach, units.difference)}"
    lines = [
        f"Targets at {approach}: hot utility {hot} {units.duty}, cold utility {cold} {units.duty}.",
        f"Heat recovered: {recovered} {units.duty}.",
        *_pinch_lines(case, units),
    ]
    if case.min_units:
        lines.append(f"Fewest units: {case.min_units.at_target} at these targets, {case.min_units.overall} overall.")
    if case.area is not None:
        lines.append(f"Area target: {numbers([case.area], 4)[0]} {units.area}.")
    if case.utility_cost:
        lines.append(f"Least utility cost: {numbers([case.utility_cost], 5)[0]} per year.")
    return lines


def _utility_targets(case: CaseTargets, units: Units) -> Table:
    rows = [(name, one.kind, one.duty, one.cost or None) for name, one in case.utilities.items()]
    return Table(["Utility", "Kind", f"Duty\n{units.duty}", "Cost\nper year"], rows)


def _case(case: CaseTargets, units: Units) -> list[str]:
    return ["\n".join(target_lines(case, units)), table(*_utility_targets(case, units)), *_network(case, units)]


def _pinch_lines(case: CaseTargets, units: Units) -> list[str]:
    if not (pinches := case.pinches):
        needless = " or ".join(
            kind for kind, duty in (("hot", case.hot_utility), ("cold", case.cold_utility)) if not duty
        )
        return [f"No pinch: this is a threshold problem, which needs no {needless} utility."]
    lines = [
        f"Pinch: {quantity(hot, units.temperature)} hot, {quantity(cold, units.temperature)} cold."
        for hot, cold, _ in pinches[:_PINCHES_UP_TO]
    ]
    return lines + [f"The JSON has {len(pinches) - len(lines)} more pinches."] * (len(pinches) > len(lines))


def _network(case: CaseTargets, units: Units) -> list[str]:
    if not (use := case.network):
        return []
    hot, cold, excess = numbers([use.hot_utility, use.cold_utility, abs(use.excess)], 5)
    verdict = (
        f"{excess} {units.duty} {'over' if use.excess > 0 else 'under'} each target" if use.excess else "on target"
    )
    headline = f"The network uses {hot} {units.duty} of hot and {cold} {units.duty} of cold utility: {verdict}."
    return [headline, table(*cross_pinch_heat(case, units))]


def cross_pinch_heat(case: CaseTargets, units: Units) -> Table:
    crossings = case.network.cross_pinch[:_PINCHES_UP_TO] if case.network else [{}]
    names = [name for name in crossings[0] if any(crossing[name] for crossing in crossings)]
    places = [f"Across {quantity(pinch.hot, units.temperature)}" for pinch in case.pinches or ()]
    titles = places if len(places) > 1 else ["Across the pinch" if places else "Avoidable utility"]
    headers = ["Unit", *(f"{title}\n{units.duty}" for title in titles)]
    rows: list[list[Cell]] = [[name, *(crossing[name] for crossing in crossings)] for name in names]
    return Table(headers, rows)


def _problem_table(case: CaseTargets, units: Units) -> str:
    if not 0 < len(points := case.grand_composite) <= _ROWS_UP_TO:
        return ""
    pinches, rows = {pinch.shifted for pinch in case.pinches or ()}, list[list[Cell]]()
    decimals = max(len(f"{shifted:.3f}".rstrip("0").partition(".")[2]) for shifted, _ in points)
    for at, (shifted, flow) in enumerate(points):
        surplus = float(f"{flow:.10g}") - float(f"{points[at - 1][1]:.10g}") if at else None
        rows.append([f"{shifted:.{decimals}f}", surplus, flow, "pinch" if shifted in pinches and not flow else ""])
    return table([f"Shifted\n{units.temperature}", f"Surplus\n{units.duty}", f"Heat flow\n{units.duty}", ""], rows)
