"""How the best cost fell as the search went on."""

from collections.abc import Sequence

from eros.figures.axes import Axis
from eros.figures.chart import Chart, Style
from eros.figures.svg import INK, amount

_DWARFS = 10  # a first design can be so dear that all later savings would look flat beside it


def search_history(history: Sequence[tuple[float, float]], evaluations: float) -> str:
    """`history` has the evaluations and the cost at each saving, and `evaluations` those of the whole search."""
    (_, first), (found, best) = history[0], history[-1]
    shown = list(history)
    while len(shown) > 2 and shown[0][1] - best > _DWARFS * (shown[1][1] - best):
        del shown[0]
    end = max(evaluations, found)
    notes = [
        f"The first design cost {amount(first, digits=5)} a year{', off the scale' * (len(shown) < len(history))}.",
        f"The best, {amount(best, digits=5)}, came after {found:,.0f} of {end:,.0f} evaluations.",
    ]
    costs = [cost for _, cost in shown]
    chart = Chart(
        "History of the search",
        Axis("Evaluations of the network", "", (0, end), is_count=True),
        Axis("Best cost", "per year", [*costs, best - 0.03 * (costs[0] - best)]),
        notes,
    )
    untils = [count for count, _ in shown[1:]] + [end]
    chart.line(Style(), [(x, cost) for (count, cost), until in zip(shown, untils) for x in (count, until)])
    chart.line(Style(INK, mark="circle", is_hollow=True, width=0), shown)
    return chart.svg()
