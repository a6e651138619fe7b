"""The colours of a network's parts, and a chart of their sizes."""

from eros.figures.axes import Axis
from eros.figures.bars import Bar, bar_chart
from eros.findings import counted
from eros.studies.decomposition.results import Decomposition
from eros.studies.decomposition.text import lone_parts, main_parts

# From Paul Tol's light scheme, which is made for colour-blind readers and for black text on it.
_COLOURS = ("#77aadd", "#ee8866", "#44bb99", "#ffaabb", "#99ddff", "#bbcc33")
_GREY = "#dddddd"
_MOST = 24


def part_colours(found: Decomposition) -> dict[int, str]:
    """They repeat, so a part's number always stands beside its colour. Neighbours in number differ."""
    coloured = {part.number: _COLOURS[at % len(_COLOURS)] for at, part in enumerate(main_parts(found))}
    return coloured | {part.number: _GREY for part in lone_parts(found)}


def part_sizes(found: Decomposition) -> str:
    colours, largest = (
        part_colours(found),
        sorted(main_parts(found) or found.parts, key=lambda part: -part.size)[:_MOST],
    )
    bars = [
        Bar(f"Part {part.number}", [part.size], counted(len(part.streams), "stream"), colours[part.number])
        for part in sorted(largest)
    ]
    notes = [f"The {len(bars)} largest of {len(found.parts):,}."] * (len(bars) < len(found.parts))
    return bar_chart("Size of the parts", notes, Axis("Free variables and equations", "", ()), ["Size"], bars)
