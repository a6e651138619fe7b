"""One stream's temperature against its specific enthalpy."""

from eros.figures.axes import Axis
from eros.figures.chart import Chart, Style
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.stream_curve import StreamCurve, curve_summary, curve_title


def curve_figure(curve: StreamCurve) -> str:
    unit, points = UNIT_SYSTEMS[curve.units].temperature, [(point.enthalpy, point.t) for point in curve.points]
    enthalpies, temperatures = zip(*points)
    chart = Chart(
        curve_title(curve),
        Axis("Specific enthalpy", curve.enthalpy_unit, enthalpies),
        Axis("Temperature", unit, temperatures),
        list(filter(None, [curve_summary(curve)])),
    )
    chart.line(Style(mark="circle", is_hollow=True), points)
    for place, point in zip(points, curve.points):
        if point.marks:
            chart.label(place, f"{', '.join(point.marks).capitalize()} {quantity(point.t, unit, 5)}")
    return chart.svg()
