"""The composite curves and the grand composite curve."""

from collections.abc import Sequence
from itertools import pairwise

from eros.figures.axes import Axis
from eros.figures.chart import COLD_LINE, HOT_LINE, Chart, Point, Style
from eros.figures.svg import COLD, HOT, INK, SHADE, amount, titled
from eros.flowsheet.units import Units, quantity
from eros.pinch.results import CaseTargets, Pinch

_PINCH = Style(INK, mark="circle", is_hollow=True, width=1)
_LABELLED = 4  # pinches


def _turned(curve: Sequence[tuple[float, float]]) -> list[Point]:
    return [(heat, temperature) for temperature, heat in curve]


def _utilities(targets: CaseTargets, units: Units) -> str:
    hot, cold = (amount(duty, units.duty, 5) for duty in (targets.hot_utility, targets.cold_utility))
    return f"Targets: hot utility {hot}, cold utility {cold}."


def composite_curves(targets: CaseTargets, units: Units, scenario: str | None = None) -> str:
    """The curves overlap by the heat that can be recovered, and what stands out at each end is a utility's."""
    hot, cold = _turned(targets.hot_composite), _turned(targets.cold_composite)
    recovered = f"The shaded overlap recovers {amount(targets.heat_recovery, units.duty, 5)}."
    chart = Chart(
        titled("Composite curves", scenario),
        Axis("Heat flow", units.duty, [0.0, *(heat for heat, _ in hot + cold)]),
        Axis("Temperature", units.temperature, [temperature for _, temperature in hot + cold]),
        [_utilities(targets, units), recovered if targets.heat_recovery else "No heat can be recovered."],
        [entry for entry, curve in ((("Hot streams", HOT_LINE), hot), (("Cold streams", COLD_LINE), cold)) if curve],
    )
    low, high, start = chart.up.low, chart.up.high, targets.cold_utility
    if targets.heat_recovery:
        end = start + targets.heat_recovery
        chart.shade(SHADE, [(start, low), (end, low), (end, high), (start, high)])
    chart.line(HOT_LINE, hot)
    chart.line(COLD_LINE, cold)
    pinches = [(_heat_at(pinch, hot, cold), pinch) for pinch in targets.pinches or ()]
    chart.line(_PINCH, *([(heat, pinch.cold), (heat, pinch.hot)] for heat, pinch in pinches))
    for heat, pinch in pinches[:_LABELLED]:
        words = f"Pinch {quantity(pinch.hot, digits=4)} / {quantity(pinch.cold, units.temperature, 4)}"
        chart.label((heat, pinch.hot), words)
    return chart.svg()


def _heats(curve: list[Point], temperature: float) -> tuple[float, float]:
    """The least and the most heat at which a curve has this temperature, or is nearest to it."""
    temperature = min(max(temperature, curve[0][1]), curve[-1][1])
    found = [heat for heat, own in curve if abs(own - temperature) < 1e-6]
    for (before, cooler), (after, warmer) in pairwise(curve):
        if cooler < temperature < warmer:
            found.append(before + (after - before) * (temperature - cooler) / (warmer - cooler))
    return min(found), max(found)


def _heat_at(pinch: Pinch, hot: list[Point], cold: list[Point]) -> float:
    """The middle of what both curves share there. On a flat step, one curve alone would not tell."""
    spans = [_heats(curve, temperature) for curve, temperature in ((hot, pinch.hot), (cold, pinch.cold)) if curve]
    return (max(low for low, _ in spans) + min(high for _, high in spans)) / 2


def grand_composite_curve(targets: CaseTargets, units: Units, scenario: str | None = None) -> str:
    curve = _turned(targets.grand_composite)
    temperatures = [temperature for _, temperature in curve]
    margin = 0.04 * (max(temperatures, default=0) - min(temperatures, default=0))
    chart = Chart(
        titled("Grand composite curve", scenario),
        Axis("Net heat flow", units.duty, [0.0, *(heat for heat, _ in curve)]),
        Axis("Shifted temperature", units.temperature, [t + side * margin for t in temperatures for side in (-1, 1)]),
        [_utilities(targets, units), "Hot streams are shifted down and cold ones up, by their shares of the approach."],
    )
    ends = [(end, *look) for end, look in zip(curve[:1] + curve[-1:], (("Hot", HOT), ("Cold", COLD))) if end[0]]
    for (heat, temperature), _, colour in ends:
        chart.line(Style(colour, "2 3", width=1.5), [(0.0, temperature), (heat, temperature)])
    chart.line(Style(), curve)
    pinches = [(0.0, pinch.shifted) for pinch in targets.pinches or ()]
    chart.line(_PINCH._replace(width=0), pinches)
    for (heat, temperature), kind, colour in ends:
        chart.label((heat / 2, temperature), f"{kind} utility", colour)
    for point in pinches[:_LABELLED]:
        chart.label(point, f"Pinch {quantity(point[1], units.temperature, 4)}")
    return chart.svg()
