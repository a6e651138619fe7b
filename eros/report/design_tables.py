"""The tables of a result, for the terminal and for the page."""

from eros.findings import printable
from eros.flowsheet.units import Units
from eros.physics.exchanger import Zone
from eros.report.results import CaseResult, Cost, Result
from eros.report.tabular import Cell, Table, numbers

_SCENARIOS_ABREAST = 12
_COST = "Cost\nper year"
_PHASES: dict[str | None, str] = {"liquid": "liquid", "two_phase": "two-phase", "vapor": "vapour"}


def cost_line(cost: Cost) -> str:
    total, capital, operating = numbers(cost, 5)
    return f"Yearly cost {total} = capital {capital} + operating {operating}."


def equipment(result: Result, units: Units) -> Table:
    rows: list[list[Cell]] = []
    for name, row in result.equipment.items():
        bought = " + ".join(numbers(row.pieces, 4)) if len(row.pieces) > (not row.existing_area) else None
        is_everywhere = len(row.sized_by) == len(result.scenarios) > 1
        sized_by = "all" if is_everywhere else ", ".join(row.sized_by) or "never runs"
        sizes: list[Cell] = [row.area or None, row.existing_area or None, bought, row.shells and str(row.shells)]
        rows.append([name, *sizes, row.cost or None, sized_by, ", ".join(row.bypass) or "-"])
    areas = (f"{header}\n{units.area}" for header in ("Area", "Existing", "Pieces to buy"))
    return Table(["Exchanger", *areas, "Shells", _COST, "Sized by", "Bypass needed in"], rows)


def areas_in_use(result: Result, units: Units) -> Table:
    cases = result.scenarios.values()
    rows: list[list[Cell]] = [
        [name, *(case.exchangers[name].area or "idle" for case in cases)] for name in result.equipment
    ]
    headers = (f"{printable(name)}\n{units.area}" for name in result.scenarios)
    return Table(["Area in use", *headers], rows if len(cases) <= _SCENARIOS_ABREAST else [])


def exchangers(result: CaseResult, units: Units) -> Table:
    headers = ["Exchanger", "Hot", "Cold", f"Duty\n{units.duty}", f"Area\n{units.area}", f"Existing\n{units.area}"]
    headers += [f"{port}\n{units.temperature}" for port in ("Hot in", "Hot out", "Cold in", "Cold out")]
    rows: list[list[Cell]] = []
    for name, row in result.exchangers.items():
        ports = [port if row.duty else None for port in (row.hot_in, row.hot_out, row.cold_in, row.cold_out)]
        sizes: list[Cell] = [row.duty or "idle", row.area or None, row.existing_area or None]
        cost = row.cost if isinstance(result, Result) else None  # with scenarios, the table of equipment has it
        shells = str(row.shells) if row.shells else None
        rows.append([name, row.hot, row.cold, *sizes, *ports, row.approach, shells, row.ft, cost or None])
    return Table([*headers, f"Approach\n{units.difference}", "Shells", "Ft", _COST], rows)


def zones(result: CaseResult, units: Units) -> Table:
    headers = ["Zones, from the hot end", f"Duty\n{units.duty}", f"U\n{units.u}", f"Log mean\n{units.difference}"]
    rows: list[list[Cell]] = []
    for name, row in result.exchangers.items():
        groups = _by_phase(row.zones)
        for first, group in groups if len(groups) > 1 else ():
            duty, area, zone = sum(one.duty for one in group), sum(one.area for one in group), group[0]
            mean = zone.log_mean if len(group) == 1 else duty / (zone.u * area)
            label = f"{name}, {first}{f'-{first + len(group) - 1}' * (len(group) > 1)} of {len(row.zones)}"
            phases = (_PHASES.get(phase) for phase in (zone.hot_phase, zone.cold_phase))
            rows.append([label, *phases, duty, zone.u, mean or None, area])
    for column in (1, 2):
        for cells in rows if any(cells[column] for cells in rows) else ():
            cells[column] = cells[column] or "-"
    return Table([headers[0], "Hot", "Cold", *headers[1:], f"Area\n{units.area}"], rows)


def _by_phase(zones: list[Zone]) -> list[tuple[int, list[Zone]]]:
    """Property data give many zones to a phase, and these share a row. Each row comes with its first zone's number."""
    groups: list[tuple[int, list[Zone]]] = []
    before = None
    for number, zone in enumerate(zones, 1):
        kind = (zone.hot_phase, zone.cold_phase, zone.u) if zone.hot_phase or zone.cold_phase else number
        if kind != before:
            groups.append((number, []))
        groups[-1][1].append(zone)
        before = kind
    return groups


def _flow_headers(units: Units) -> list[str]:
    return [f"Flow\n{units.flow}", f"Flow × cp\n{units.fcp}"]


def _flow(flow: float, unit: str, units: Units) -> list[Cell]:
    """A column for each unit. A stream that is known only by its duty at one temperature has neither."""
    return [flow if unit == column else None for column in (units.flow, units.fcp)]


def streams(result: CaseResult, units: Units) -> Table:
    headers = ["Stream", *_flow_headers(units), f"In\n{units.temperature}", f"Out\n{units.temperature}"]
    headers += ["Vapour in\n%", "Vapour out\n%", f"Heat gained\n{units.duty}", _COST]
    vapor = {
        (segment.stream, end): 100 * segment.vapor_fraction
        for segment in result.segments
        if segment.vapor_fraction is not None
        for end in (segment.from_, segment.to)
    }
    rows: list[list[Cell]] = []
    for name, row in result.streams.items():
        ends = row.t_in, row.t_out, vapor.get((name, "in")), vapor.get((name, "out"))
        rows.append([name, *_flow(row.flow, row.flow_unit, units), *ends, row.duty, row.cost or None])
    return Table(headers, rows)


def splits(result: CaseResult, units: Units) -> Table:
    leaving: dict[tuple[str, str], list[tuple[str, float]]] = {}
    for segment in result.segments:
        leaving.setdefault((segment.stream, segment.from_), []).append((segment.to, segment.flow))
    rows: list[list[Cell]] = []
    for (stream, splitter), branches in leaving.items():
        total, unit = sum(flow for _, flow in branches), result.streams[stream].flow_unit
        for to, flow in branches if len(branches) > 1 else ():
            rows.append([splitter, stream, to, *_flow(flow, unit, units), 100 * flow / total if total else None])
    return Table(["Splitter", "Stream", "Branch to", *_flow_headers(units), "Share\n%"], rows)


def utilities(result: CaseResult, units: Units) -> Table:
    rows = [(name, row.duty, row.flow, row.cost or None) for name, row in result.utilities.items()]
    return Table(["Utility", f"Duty\n{units.duty}", f"Flow\n{units.flow}", _COST], rows)


def binding_limits(result: CaseResult) -> list[str]:
    """In words, but for the idle exchangers, which the table of exchangers shows."""
    idle = {f"{name} is idle." for name in result.exchangers}
    return [text for text in result.binding if text not in idle]
