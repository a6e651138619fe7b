"""The least cost against what a sweep varied: curves where its cases form a grid, or else a bar for each case."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from eros.figures.axes import Axis
from eros.figures.bars import Bar, bar_chart
from eros.figures.chart import SERIES, Chart, Point, Style
from eros.figures.svg import HOT
from eros.findings import plural
from eros.flowsheet.units import quantity
from eros.report.results import Cost
from eros.report.tabular import numbers
from eros.studies.sweep.grid import with_unit
from eros.studies.sweep.results import Row, Sweep

_MOST_BARS = 40
_NO_DESIGN = Style(HOT, mark="cross", width=0)
_SIZE = (720, 440)

Run = list[tuple[float, Row]]  # cases in the order of the input along the axis


def sweep_curve(sweep: Sweep, units: Mapping[str, str]) -> str:
    """`units` has the unit of each input's bare numbers."""
    rows = sweep.rows
    varied = [path for path in sweep.paths if len({row.inputs.get(path) for row in rows}) > 1]
    if not any(row.name for row in rows):
        for path in sorted(varied, key=lambda path: -len({row.inputs.get(path) for row in rows})):
            if found := _runs(rows, path, [other for other in varied if other != path], units):
                return _curves(sweep, path, found[0] or units.get(path, ""), found[1])
    if len(rows) > _MOST_BARS:
        return _curves(sweep, "Case", "", {"": [(float(number), row) for number, row in enumerate(rows, 1)]}, True)
    names = (row.name or _described(row, varied or sweep.paths, units) for row in rows)
    totals = numbers([row.cost and row.cost.total for row in rows], 5)
    bars = [
        Bar(name, row.cost[1:], total) if row.cost else Bar(name, (0, 0), row.status)
        for name, row, total in zip(names, rows, totals)
    ]
    return bar_chart(
        "Least cost of each case", _notes(sweep), Axis("Cost", "per year", ()), ("Capital", "Operating"), bars
    )


def _described(row: Row, paths: Sequence[str], units: Mapping[str, str]) -> str:
    values = {path: row.inputs[path] for path in paths if path in row.inputs}
    words = [f"{path} = {v if isinstance(v, str) else quantity(v, units.get(path, ''))}" for path, v in values.items()]
    return ", ".join(words) or "as stated"


def _runs(
    rows: Sequence[Row], path: str, others: Sequence[str], units: Mapping[str, str]
) -> tuple[str, dict[str, Run]] | None:
    """The unit that the input was typed in, and a run along it for each set of the others. None if it is no axis."""
    values = [with_unit(row.inputs.get(path)) for row in rows]
    if len(typed := {value and value[1] for value in values}) > 1 or None in typed:
        return None
    runs: dict[tuple[object, ...], Run] = {}
    for value, row in zip(filter(None, values), rows):
        runs.setdefault(tuple(map(row.inputs.get, others)), []).append((value[0], row))
    if 2 * len(runs) > len(rows):
        return None
    named = {_described(run[0][1], others, units) if others else "": run for run in runs.values()}
    return str(typed.pop()), {name: sorted(run, key=lambda case: case[0]) for name, run in named.items()}


def _notes(sweep: Sweep) -> list[str]:
    lacking, cut = sum(not row.cost for row in sweep.rows), sum(row.status == "stopped" for row in sweep.rows)
    note = f"{len(sweep.rows):,}{f' of {sweep.count:,}' * (len(sweep.rows) < sweep.count)} optimised "
    note += f"{plural('case', sweep.count)}{f', {lacking:,} without a design' * bool(lacking)}"
    return [note + f", {cut:,} cut short by the time limit" * bool(cut) + "."]


def _stretches(run: Run, part: int) -> list[list[Point]]:
    """A case without a design breaks the line."""
    stretches = groupby(run, key=lambda case: case[1].cost is None)
    return [[(x, row.cost[part]) for x, row in cases if row.cost] for _, cases in stretches]


def _curves(sweep: Sweep, name: str, unit: str, runs: dict[str, Run], are_apart: bool = False) -> str:
    notes = _notes(sweep)
    if len(runs) > (most := len(SERIES)):
        notes.append(f"{most} of the {len(runs):,} curves are drawn.")
        names = list(runs)
        runs = {name: runs[name] for name in (names[round(at * (len(names) - 1) / (most - 1))] for at in range(most))}
    lines = {name: _stretches(run, 0) for name, run in runs.items()}
    if len(runs) == 1:
        (run,) = runs.values()
        has_both = all(any(row.cost and row.cost[part] for _, row in run) for part in (1, 2))
        lines = {key.capitalize(): _stretches(run, at) for at, key in enumerate(Cost._fields[: 3 if has_both else 1])}
    lines = {name if any(line) else f"{name}: no design": line for name, line in lines.items()}
    lacking = [x for run in runs.values() if any(row.cost for _, row in run) for x, row in run if not row.cost]
    styles = [style._replace(width=0) if are_apart else style for style in SERIES]
    costs = [cost for line in lines.values() for stretch in line for _, cost in stretch] or [0.0]
    ceiling = max(costs) + 0.08 * (max(costs) - min(costs)) * bool(lacking)
    chart = Chart(
        "Least cost of each case" if are_apart else f"Least cost against {name}",
        Axis(name, unit, [x for run in runs.values() for x, _ in run], is_count=are_apart),
        Axis("Cost" if len(runs) == 1 else "Total cost", "per year", [*costs, ceiling]),
        notes,
        [*zip(lines, styles), *[("no design, marked at the top", _NO_DESIGN)] * bool(lacking)],
        _SIZE,
    )
    for line, style in zip(lines.values(), styles):
        chart.line(style, *line)
    chart.line(_NO_DESIGN, [(x, chart.up.high) for x in lacking])
    return chart.svg()
