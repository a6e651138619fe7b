"""A sensitivity as text for a terminal."""

from collections.abc import Iterable
from textwrap import fill

from eros.findings import listing, printable
from eros.report.results import Data
from eros.report.tabular import numbers, page, table
from eros.studies.sensitivity import tables

_MOST_INPUTS = 20


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(fill(printable(line), 116, subsequent_indent="  ", break_on_hyphens=False) for line in lines)


def sensitivity_text(data: Data, are_named: bool) -> str:
    """Inputs that `are_named` are all shown, with every figure that they move; otherwise the leading ones are."""
    if not data["optimum"]:
        return ""
    headline = f"Yearly cost {numbers([data['optimum']['cost']], 5)[0]}."
    parts = [_lines([headline, *tables.condition_lines(data)])]
    if parameters := data["parameters"]:
        moving = [path for path, one in parameters.items() if are_named or tables.has_effect(data, one)]
        shown = moving if are_named else moving[:_MOST_INPUTS]
        rest, still = moving[len(shown) :], [path for path in parameters if path not in moving]
        notes = tables.notes(data, shown)
        notes += [f"With less effect, and in --json and --csv: {listing(rest, most=6)}."] * bool(rest)
        if blocked := [path for path in rest if parameters[path]["notes"]]:
            notes.append(f"Of those, with a note: {listing(blocked, most=6)}.")
        notes += [f"No effect on the cost: {listing(still, most=6)}."] * bool(still)
        parts += [table(*tables.ranked(data, shown)), _lines([*tables.legend(data, shown), *notes])]
        parts.append(table(*tables.ranges(data, shown if are_named else shown[: tables.MOST_RANGES])))
        parts += [table(*tables.derivatives(data, path)) for path in shown if are_named]
    parts += [table(*tables.prices(data)), _lines([tables.FIRST_ORDER] * bool(parameters or data["limits"]))]
    if any(one["trials"] for one in parameters.values()):
        parts.append(table(*tables.trials(data)))
    if (model := data["model"]) and (model["predicted"] or model["trials"]):
        parts += [table(*tables.prediction(data)), _lines(tables.model_lines(model))]
    return page(data["title"], *parts)
