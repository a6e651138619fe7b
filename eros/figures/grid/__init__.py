"""The grid diagram of a design: `content` says what it shows, `order` and `layout` where, and `draw` how."""

from collections.abc import Sequence

from eros.equations.model import Limit
from eros.figures.grid.content import Part, content_of
from eros.figures.grid.draw import draw
from eros.figures.grid.layout import lay_out
from eros.flowsheet.network import Network
from eros.report.results import Data


def grid_diagram(
    network: Network,
    case: Data,
    *,
    pinches: Sequence[tuple[float, float]] = (),
    scenario: str | None = None,
    parts: Sequence[Part] = (),
    broken: Sequence[Limit] = (),
) -> str:
    """A standalone `<svg>` element, from one operating case's network and its part of the result's JSON.

    `pinches` are (hot, cold) temperatures, hottest first. The key names the `scenario`. The streams of each of
    the `parts` stand together, on its colour. What the `broken` limits are on is marked.
    """
    content = content_of(network, case, pinches, parts, broken)
    return draw(content, lay_out(content), scenario)
