"""Round ticks for an axis, as many as there is room for."""

from collections.abc import Iterable
from itertools import count
from math import ceil, floor, log10
from typing import NamedTuple

from eros.figures.measure import text_width

_WORDS = {10**9: "billion", 10**6: "million"}


class Axis(NamedTuple):
    """What an axis measures, and the values that it must hold. One that `is_tight` ends at them, and not at a tick."""

    name: str
    unit: str
    values: Iterable[float]
    is_tight: bool = False
    is_count: bool = False


class Scale(NamedTuple):
    title: str
    low: float
    high: float
    ticks: dict[float, str]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def scale(axis: Axis, length: float, is_level: bool) -> Scale:
    """`length` is in pixels. The labels of a level axis stand side by side, so their widths count."""
    values = list(axis.values) or [0.0]
    low, high = min(values), max(values)
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-100):
        margin = max(0.05 * abs(low), 1.0 if axis.is_count or not low else 0.0)
        low, high = low - margin * bool(low), high + margin
    power = floor(log10((high - low) / 20))
    for step in (factor * 10.0**exponent for exponent in count(power) for factor in (1, 2, 5)):
        found = _ticked(axis, low, high, step)
        room = max(map(text_width, found.ticks.values()), default=0) + 12 if is_level else 24
        is_spaced = length * step / (found.high - found.low) >= max(room, length / 10) or step >= high - low
        if is_spaced and (step >= 1 or not axis.is_count):
            break
    return found


def _ticked(axis: Axis, low: float, high: float, step: float) -> Scale:
    if not axis.is_tight:
        low, high = step * floor(low / step + 1e-9), step * ceil(high / step - 1e-9)
    largest = max(abs(low), abs(high))
    divisor = next((size for size in _WORDS if largest >= size and step >= size / 100), 1)
    decimals = max(-floor(log10(step / divisor) + 1e-9), 0)
    style = f",.{decimals}f" if decimals <= 9 and largest < 1e15 else ".6g"
    values = (step * number for number in range(ceil(low / step - 1e-9), floor(high / step + 1e-9) + 1))
    ticks = {value: format(value / divisor + 0.0, style).replace("-", "−") if value else "0" for value in values}
    unit = f"{_WORDS.get(divisor, '')} {axis.unit}".strip()
    return Scale(f"{axis.name} ({unit})" if unit else axis.name, low, high, ticks)
