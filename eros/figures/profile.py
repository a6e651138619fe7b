"""The temperatures of an exchanger's two sides against the heat passed, with its zones and its tightest point."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from eros.equations.arrangements import shells_in_words
from eros.figures.axes import Axis
from eros.figures.chart import COLD_LINE, HOT_LINE, Chart, Style
from eros.figures.measure import text_width
from eros.figures.svg import COLD, HOT, INK, MUTED, SHADE, amount, titled
from eros.flowsheet.network import Exchanger
from eros.flowsheet.units import Units
from eros.physics.exchanger import Ports
from eros.report.results import ExchangerResult

_TIGHTEST, _SHELL = Style(INK, mark="diamond", width=1.5), Style(MUTED, "2 2", width=1)


class Station(NamedTuple):
    """`duty` is the heat passed between the hot inlet and here."""

    duty: float
    hot: float
    cold: float

    @property
    def gap(self) -> float:
        return self.hot - self.cold


def stations(data: Exchanger, row: ExchangerResult, ports: Ports) -> list[Station]:
    """The ends of the zones, from the hot inlet on. `ports` are enthalpies, which tell how far a side boils."""
    hot_in, hot_out, cold_in, cold_out = ports
    first, last = (cold_in, cold_out) if data.arrangement == "parallel" else (cold_out, cold_in)
    shares = [0.0, *accumulate(zone.duty / row.duty for zone in row.zones[:-1]), 1.0]
    return [
        Station(
            share * row.duty,
            data.hot.owner.curve.temperature(hot_in + share * (hot_out - hot_in)),
            data.cold.owner.curve.temperature(first + share * (last - first)),
        )
        for share in shares
    ]


def between_shells(start: Station, end: Station, shells: int) -> list[Station]:
    """Where straight profiles pass from one of equal shells to the next: each changes the gap by the same factor."""
    if min(start.gap, end.gap) <= 0:
        return []
    ratio = end.gap / start.gap
    shares = (
        (ratio ** (number / shells) - 1) / (ratio - 1) if abs(ratio - 1) > 1e-6 else number / shells
        for number in range(1, shells)
    )
    return [Station(*(a + share * (b - a) for a, b in zip(start, end))) for share in shares]


def _degrees(value: float, unit: str = "") -> str:
    return f"{value:.2g}\u00a0{unit}".rstrip() if 0 < abs(value) < 0.095 else f"{value:z.1f}\u00a0{unit}".rstrip()


def _notes(data: Exchanger, row: ExchangerResult, units: Units) -> list[str]:
    kind = "Parallel flow" if data.arrangement == "parallel" else "Counter-current"
    if row.shells:
        kind = f"{shells_in_words(row.shells).capitalize()}, Ft {row.ft or 0:.3f}"
    zones = f", {len(row.zones)} zones" * (len(row.zones) > 1)
    area = amount(row.area, units.area) if row.area < float("inf") else "no area is enough"
    notes = [f"{kind}{zones}: {amount(row.duty, units.duty)}, {area}."]
    return notes + ["Drawn as counter-current; Ft corrects the mean difference."] * bool(row.shells)


def profile(data: Exchanger, row: ExchangerResult, ports: Ports, units: Units, scenario: str | None = None) -> str:
    """For an exchanger in service."""
    points = stations(data, row, ports)
    tightest = min(points, key=lambda point: point.gap)
    temperatures = [temperature for point in points for temperature in point[1:]]
    margin = 0.12 * (max(temperatures) - min(temperatures))
    borders = between_shells(points[0], points[1], row.shells or 1) if len(points) == 2 else []
    gap = _degrees(tightest.gap if row.approach is None else row.approach, units.difference)
    limit = f" (limit {data.min_approach:g} {units.difference})" * bool(data.min_approach)
    legend = [
        (row.hot, HOT_LINE),
        (row.cold, COLD_LINE),
        (f"tightest point: {gap}{limit}", _TIGHTEST._replace(width=0)),
    ]
    chart = Chart(
        titled(data.name, scenario),
        Axis("Duty from the hot inlet", units.duty, (0.0, row.duty), is_tight=True),
        Axis("Temperature", units.temperature, (min(temperatures) - margin, max(temperatures) + margin), is_tight=True),
        _notes(data, row, units),
        legend + [("next shell", _SHELL)] * bool(borders),
        (400, 330),
        max(text_width(_degrees(temperature)) for temperature in temperatures) + 9,
    )
    for number, (a, b) in enumerate(pairwise(points)):
        corners = [(a.duty, a.hot), (b.duty, b.hot), (b.duty, b.cold), (a.duty, a.cold)]
        chart.shade("#dde3ea" if number % 2 else SHADE, corners)
    hot, cold = ([(point.duty, point[side]) for point in points] for side in (1, 2))
    chart.line(Style(MUTED, width=0.7), *zip(hot[1:-1], cold[1:-1]))
    chart.line(_SHELL, *([(point.duty, point.hot), (point.duty, point.cold)] for point in borders))
    for style, run in ((HOT_LINE, hot), (COLD_LINE, cold if data.arrangement == "parallel" else cold[::-1])):
        chart.line(style, run)
        chart.arrow(style.colour, *max(pairwise(run), key=lambda pair: abs(pair[1][0] - pair[0][0])))
    chart.line(_TIGHTEST, [(tightest.duty, tightest.hot), (tightest.duty, tightest.cold)])
    for right, end in ((-1, 0), (1, -1)):
        labels = [(run[end], _degrees(run[end][1]), colour) for run, colour in ((hot, HOT), (cold, COLD))]
        chart.beside(right, *sorted(labels, key=lambda label: -label[0][1]))
    for number, (a, b) in enumerate(pairwise(points) if len(points) > 2 else (), 1):
        chart.caption(((a.duty + b.duty) / 2, (a.hot + a.cold + b.hot + b.cold) / 4), str(number))
    return chart.svg()
