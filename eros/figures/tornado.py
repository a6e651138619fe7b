"""What a typical fall and rise in each input do to the yearly cost, the largest effect on top."""

from eros.figures.axes import Axis, scale
from eros.figures.bars import DARK, LIGHT, block
from eros.figures.chart import level_axis
from eros.figures.measure import text_width
from eros.figures.svg import MUTED, Box, amount, document, element, heading, name_text, text, through
from eros.report.results import Data
from eros.studies.sensitivity.tables import change_text, has_effect, is_beyond

MOST = 15
_WIDTH, _ROW, _BAR, _NAMES, _CHANGES = 720, 22, 14, 200, 190
_SIDES = (("cost_down", -1, "The input falls", LIGHT), ("cost_up", 1, "The input rises", DARK))


def leading(data: Data) -> list[str]:
    """The inputs that have a bar."""
    return [
        path
        for path, one in data["parameters"].items()
        if has_effect(data, one) and any(one["effect"][key] for key, *_ in _SIDES)
    ]


def tornado(data: Data) -> str:
    """`data` is the JSON of `eros sensitivity`."""
    paths, title = leading(data), "Sensitivity of the yearly cost"
    rows = {path: data["parameters"][path] for path in paths[:MOST]}
    labels = {path: _label(one) for path, one in rows.items()}
    notes = [
        "NOT AN OPTIMUM: the second-order conditions fail." * (data["status"] == "failed"),
        f"First-order changes from {amount(data['optimum']['cost'], digits=5)}, where the design follows its optimum."
        + f" The {MOST} largest of {len(paths)}." * (len(paths) > MOST),
        "* Other limits bind before the change is complete." * any("*" in label for label in labels.values()),
        "‡ One-sided, or with a note in the table." * any("‡" in label for label in labels.values()),
    ]
    head, top = heading(title, notes, _WIDTH)
    parts, x = [head], 8.0
    for _, _, name, fill in _SIDES:
        parts += [block(x, x + 18, top + 1, _BAR, fill), text(x + 24, top + 12, name)]
        x += text_width(name) + 40
    left = min(max(map(text_width, rows)), _NAMES) + 18
    right = _WIDTH - min(max(map(text_width, labels.values())), _CHANGES) - 24
    reach = max(abs(one["effect"][key] or 0.0) for one in rows.values() for key, *_ in _SIDES)
    across = scale(Axis("Change in the yearly cost", "", [-reach, reach]), right - left, is_level=True)
    overhang = max(map(text_width, across.ticks.values())) / 2 + 4
    plot = Box(max(left, overhang), top + 26, min(right, _WIDTH - overhang), top + 32 + _ROW * len(rows))

    def place(value: float) -> float:
        return plot.left + across.share(value) * (plot.right - plot.left)

    parts.append(level_axis(across, plot, _WIDTH))
    for row, (path, one) in enumerate(rows.items()):
        y, effects = plot.top + 3 + _ROW * (row + 0.5), [one["effect"][key] or 0.0 for key, *_ in _SIDES]
        is_shared = effects[0] * effects[1] > 0  # at a kink, both may lie on one side
        for number, (effect, (*_, fill)) in enumerate(zip(effects, _SIDES)):
            upper, height = y - _BAR / 2 * (1 - number * is_shared), _BAR / (1 + is_shared)
            parts += [block(place(min(effect, 0)), place(max(effect, 0)), upper, height, fill)] if effect else []
        parts.append(name_text(plot.left - 8, y + 4, path, _NAMES, text_anchor="end"))
        parts.append(name_text(plot.right + 16, y + 4, labels[path], _CHANGES))
    parts.append(element("path", d=through([(place(0), plot.top), (place(0), plot.bottom)]), stroke=MUTED))
    return document(title, _WIDTH, plot.bottom + 44, parts)


def _label(one: Data) -> str:
    return change_text(one) + " *" * (is_beyond(one, -1) or is_beyond(one, 1)) + " ‡" * bool(one["notes"])
