"""Which variables each equation holds, with both in the order of the solution."""

from eros.figures.axes import Axis, scale
from eros.figures.chart import level_axis
from eros.figures.measure import text_width
from eros.figures.svg import COLD, INK, MUTED, RULE, Box, document, element, heading, name_text, text, through, titled
from eros.findings import counted
from eros.report.results import Explanation

_NAMED_UP_TO = 70  # rows or columns; a larger matrix shows its pattern alone
_CELL, _SMALL, _SIDE = 14, 11, 520
_GIVEN, _LOOP = "#e6ebf1", "#f7e7c3"


def incidence_matrix(explanation: Explanation, scenario: str | None = None) -> str:
    steps, variables = explanation.steps, explanation.variables
    is_named = max(len(steps), len(variables)) <= _NAMED_UP_TO
    cell = _CELL if is_named else _SIDE / max(len(steps), len(variables))
    left, names = 80.0, 0.0
    if is_named:
        left = min(max((text_width(step.equation, _SMALL) for step in steps), default=0), 340) + 34
        names = min(max((text_width(name, _SMALL) for name in variables), default=0), 190) + 8
    width = max(left + cell * len(variables) + 32, 480)
    head, top = heading(titled("Incidence matrix in solution order", scenario), _notes(explanation, is_named), width)
    plot = Box(left, top + names + 8, left + cell * len(variables), top + names + 8 + cell * len(steps))
    axes = _names(explanation, plot, names) if is_named else _numbers(explanation, plot, width)
    frame = element(
        "rect",
        x=plot.left,
        y=plot.top,
        width=plot.right - left,
        height=plot.bottom - plot.top,
        fill="none",
        stroke=MUTED,
    )
    placed = f"translate({plot.left:g} {plot.top:g}) scale({cell:.6g})"
    shades, marks = (element("g", part, transform=placed) for part in (_shades(explanation), _marks(explanation, cell)))
    return document("Incidence matrix", width, plot.bottom + 44, [head, shades, axes, marks, frame])


def _notes(explanation: Explanation, is_named: bool) -> list[str]:
    counts = {
        "equation": len(explanation.steps),
        "decision": len(explanation.decisions),
        "tear": len(explanation.tears),
    }
    notes = [", ".join(counted(count, word) for word, count in counts.items()) + "."]
    notes[0] += " Each equation gives the variable at its square, from those at its dots." * is_named
    shaded = ["The shaded columns are the decisions."] * bool(explanation.decisions)
    shaded += ["The outlined rows are repeated until the tears close."] * bool(explanation.tears)
    return [*notes, " ".join(shaded)]


def _shades(explanation: Explanation) -> str:
    rows, columns = len(explanation.steps), len(explanation.variables)
    shades = element("rect", width=len(explanation.decisions), height=rows, fill=_GIVEN)
    if looped := [at for at, step in enumerate(explanation.steps) if step.role != "direct"]:
        outline = {"stroke": INK, "stroke_dasharray": "4 2", "vector_effect": "non-scaling-stroke"}
        shades += element("rect", "", y=looped[0], width=columns, height=len(looped), fill=_LOOP, **outline)
    return shades


def _marks(explanation: Explanation, cell: float) -> str:
    """In units of a cell. A dot is a very short line with round caps."""
    column = {name: at for at, name in enumerate(explanation.variables)}
    dot, side = (round(max(size, 2 / cell), 2) for size in (0.45, 0.7))  # large enough to be seen in any matrix
    found, used = [], []
    for row, (step, held) in enumerate(zip(explanation.steps, explanation.incidence)):
        if (own := column.get(step.variable)) is not None:
            found.append(f"M{own + (1 - side) / 2:g} {row + (1 - side) / 2:g}h{side}v{side}h-{side}z")
        used += [f"M{at}.5 {row}.5h.01" for at in held if at != own]
    dots = element("path", d="".join(used), stroke=COLD, stroke_width=str(dot), stroke_linecap="round")
    return dots + element("path", d="".join(found))


def _names(explanation: Explanation, plot: Box, room: float) -> str:
    rows = [(plot.top + _CELL * at, step.equation) for at, step in enumerate(explanation.steps)]
    columns = [(plot.left + _CELL * at, name) for at, name in enumerate(explanation.variables)]
    rules = [[(plot.left, y), (plot.right, y)] for y, _ in rows] + [
        [(x, plot.top), (x, plot.bottom)] for x, _ in columns
    ]
    labels = [name_text(plot.left - 6, y + 11, name, plot.left - 34, _SMALL, text_anchor="end") for y, name in rows]
    labels += [name_text(6 - plot.top, x + 11, name, room - 8, _SMALL, transform="rotate(-90)") for x, name in columns]
    titles = text(plot.left, plot.bottom + 20, "Variables")
    titles += text(-(plot.top + plot.bottom) / 2, 18, "Equations", transform="rotate(-90)", text_anchor="middle")
    return element("path", d=through(*rules), stroke=RULE) + element("g", "".join(labels), font_size=_SMALL) + titles


def _numbers(explanation: Explanation, plot: Box, width: float) -> str:
    columns = Axis("Variables, as they become known", "", (0, len(explanation.variables)), True, True)
    down = scale(Axis("", "", (0, len(explanation.steps)), True, True), plot.bottom - plot.top, is_level=False)
    labels = [
        text(plot.left - 6, plot.top + down.share(value) * (plot.bottom - plot.top) + 4, label, text_anchor="end")
        for value, label in down.ticks.items()
    ]
    title = text(-(plot.top + plot.bottom) / 2, 18, "Equations", transform="rotate(-90)", text_anchor="middle")
    return level_axis(scale(columns, plot.right - plot.left, is_level=True), plot, width) + "".join(labels) + title
