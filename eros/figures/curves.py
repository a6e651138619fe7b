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


def _range(points: Sequence[Point]) -> tuple[float, float]:
    """Of the temperatures, with room for a dimension and its label above and below."""
    low, *_, high = sorted(temperature for _, temperature in points)
    return low - 0.14 * (high - low), high + 0.14 * (high - low)


def _utilities(targets: CaseTargets, units: Units) -> str:
    hot, cold = (amount(duty, units.duty) for duty in (targets.hot_utility, targets.cold_utility))
    return f"Targets: hot utility {hot}, cold utility {cold}."


def composite_curves(targets: CaseTargets, units: Units, scenario: str | None = None) -> str:
    """The curves overlap by the heat that can be recovered, and what stands out at each end is a utility's."""
    hot, cold = _turned(targets.hot_composite), _turned(targets.cold_composite)
    recovered = f"The shaded overlap recovers {amount(targets.heat_recovery, units.duty)}."
    chart = Chart(
        titled("Composite curves", scenario),
        Axis("Heat flow", units.duty, [0.0, *(heat for heat, _ in hot + cold)]),
        Axis("Temperature", units.temperature, _range(hot + cold), is_tight=True),
        [_utilities(targets, units), recovered if targets.heat_recovery else "No heat can be recovered."],
        [entry for entry, curve in ((("Hot streams", HOT_LINE), hot), (("Cold streams", COLD_LINE), cold)) if curve],
    )
    low, high = chart.up.low, chart.up.high
    start, end = targets.cold_utility, targets.cold_utility + targets.heat_recovery
    if targets.heat_recovery:
        chart.shade(SHADE, [(start, low), (end, low), (end, high), (start, high)])
    chart.line(HOT_LINE, hot)
    chart.line(COLD_LINE, cold)
    pinches = [(_heat_at(pinch, hot, cold), pinch) for pinch in targets.pinches or ()]
    chart.line(_PINCH, *([(heat, pinch.cold), (heat, pinch.hot)] for heat, pinch in pinches))
    coldest, *_, hottest = sorted(temperature for _, temperature in hot + cold)
    _mark_utilities(chart, targets, units, (end, hottest), coldest)
    for heat, pinch in pinches[:_LABELLED]:
        words = f"Pinch {quantity(pinch.hot, digits=5)} / {quantity(pinch.cold, units.temperature, 5)}"
        chart.label((heat, pinch.hot), words)
    return chart.svg()


def _mark_utilities(chart: Chart, targets: CaseTargets, units: Units, hot_from: Point, coldest: float) -> None:
    """As dimensions clear of the curves, which cannot be taken for the utilities' own temperatures."""
    (start, hottest), clear = hot_from, 0.03 * (chart.up.high - chart.up.low)
    spans = [("Hot", HOT, start, targets.hot_utility, hottest + clear)] * bool(targets.hot_utility)
    spans += [("Cold", COLD, 0.0, targets.cold_utility, coldest - clear)] * bool(targets.cold_utility)
    for _, colour, start, duty, level in spans:
        ticks = ([(heat, level - clear / 2), (heat, level + clear / 2)] for heat in (start, start + duty))
        chart.line(Style(colour, width=1), [(start, level), (start + duty, level)], *ticks)
    for kind, colour, start, duty, level in spans:
        is_cramped = not start and chart.across.share(duty) < 0.3  # against the axis, so the label goes after it
        place = start + duty * (1 if is_cramped else 0.5), level + (clear if kind == "Hot" else -clear) / 4
        chart.label(place, f"{kind} utility {amount(duty, units.duty)}", colour, is_below=kind == "Cold")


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
    chart = Chart(
        titled("Grand composite curve", scenario),
        Axis("Net heat flow", units.duty, [0.0, *(heat for heat, _ in curve)]),
        Axis("Shifted temperature", units.temperature, _range(curve), is_tight=True),
        [_utilities(targets, units), "Hot streams are shifted down and cold ones up, by their shares of the approach."],
    )
    chart.line(Style(), curve)
    pinches = [(0.0, pinch.shifted) for pinch in targets.pinches or ()]
    chart.line(_PINCH._replace(width=0), pinches)
    _mark_utilities(chart, targets, units, (0.0, curve[0][1]), curve[-1][1])
    for point in pinches[:_LABELLED]:
        chart.label(point, f"Pinch {quantity(point[1], units.temperature, 5)}")
    return chart.svg()
