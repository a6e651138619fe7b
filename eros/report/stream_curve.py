"""One stream's temperature–enthalpy curve, as `eros curve` gives it."""

from dataclasses import dataclass
from math import isfinite
from typing import NamedTuple

from eros.equations.reach import reaches
from eros.findings import Finding, printable
from eros.flowsheet.network import Network, Stream
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.results import Report, Status
from eros.report.tabular import Cell, page, table


class CurvePoint(NamedTuple):
    """`number` counts along the whole curve, as the names of limits do; a point inside a piece has none."""

    number: int | None
    t: float
    enthalpy: float
    vapor_fraction: float | None
    marks: list[str]


@dataclass(frozen=True)
class StreamCurve(Report):
    """The points of a stream's curve, between which it is straight. `range` is that of a substance's data."""

    status: Status
    units: str
    stream: str
    substance: str | None
    range: list[float] | None
    enthalpy_unit: str
    points: list[CurvePoint]
    findings: list[Finding]


def stream_curve(network: Network, stream: Stream, is_whole: bool) -> StreamCurve:
    curve, substance, units = stream.curve, stream.substance, network.units
    low, high = _extent(network, stream, is_whole)
    marks = {"inlet": stream.inlet.fixed and [stream.inlet.low], "outlet": stream.outlet.fixed and [stream.outlet.low]}
    for name, enthalpy, vapor in zip(("bubble point", "dew point"), curve.two_phase or (), (0, 1)):
        marks[name] = curve.vapor_fraction(enthalpy) == vapor and [enthalpy]
    inner = [h for h in (*curve.knots, *(own[0] for own in marks.values() if own)) if low < h < high]
    numbers = {h: n for n, h in enumerate(curve.enthalpies, 1) if h in curve.knots or substance or stream.is_tabulated}
    points = []
    for h in sorted({low, high, *inner}):
        t = curve.temperatures[numbers[h] - 1] if h in numbers else curve.temperature(h)
        named = [name for name, own in marks.items() if own == [h]]
        points.append(CurvePoint(numbers.get(h), t, h, curve.vapor_fraction(h), named))
    # A stream without a mass flow has its temperature for an enthalpy, or the share of its duty.
    unit = {units.flow: units.enthalpy, units.fcp: units.difference}.get(stream.flow.unit, "")
    label, span = (substance.label, list(substance.span.typed)) if substance else (None, None)
    return StreamCurve(
        "solved", units.name, stream.name, label, span, unit, points, list(substance.findings if substance else ())
    )


def _extent(network: Network, stream: Stream, is_whole: bool) -> tuple[float, float]:
    """The enthalpies that the stream is stated to have, or can reach in its exchangers; failing that, all."""
    curve, is_straight = stream.curve, not (stream.curve.knots or stream.is_tabulated or stream.substance)
    ends = [h for spec in (stream.inlet, stream.outlet) for h in (spec.low, spec.high)]
    reach = reaches(network, [stream])[stream.name]
    known = [h for h in (*ends, *(() if all(map(isfinite, ends)) else reach)) if isfinite(h)]
    if (is_whole and not is_straight) or len(set(known)) < 2:
        known += curve.enthalpies
    if stream.substance:
        return max(min(known), curve.enthalpies[0]), min(max(known), curve.enthalpies[-1])
    return min(known), max(known)


def curve_summary(curve: StreamCurve) -> str:
    if not curve.range:
        return ""
    low, high = quantity(curve.range[0]), quantity(curve.range[1], UNIT_SYSTEMS[curve.units].temperature)
    return f"Within 0.1 K of its data, which go from {low} to {high}."


def curve_title(curve: StreamCurve) -> str:
    return curve.stream + (f": {curve.substance}" if curve.substance else "")


def curve_text(curve: StreamCurve) -> str:
    units = UNIT_SYSTEMS[curve.units]
    headers = ["Point\n", f"Temperature\n{units.temperature}", f"Enthalpy\n{curve.enthalpy_unit}", "Vapour\n%", ""]
    rows: list[list[Cell]] = []
    for point in curve.points:
        vapor = None if point.vapor_fraction is None else 100 * point.vapor_fraction
        numbers = f"{point.t:.2f}", f"{point.enthalpy:,.2f}"
        rows.append([str(point.number or "-"), *numbers, vapor, ", ".join(point.marks)])
    return page(curve_title(curve), printable(curve_summary(curve)), table(headers, rows))
