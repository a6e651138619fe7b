"""The tables of a sensitivity study."""

from collections.abc import Iterator

from eros.export.table import PER_YEAR, Line, Table, findings, plain, summary, table_of
from eros.report.results import Data
from eros.studies.sensitivity.tables import flat, leaves, sides, unit_of

_PER_UNIT = "per year and unit"
_ENDS = plain("holds_from", "limit_below", "event_below", "holds_to", "limit_above", "event_above")


def tables(data: Data) -> list[Table]:
    if not data["optimum"]:
        return [summary(data), findings(data["findings"])]
    state = data["conditions"]
    lines: list[Line] = [("total cost", data["optimum"]["cost"], PER_YEAR)]
    lines += [(key.replace("_", " "), value, "") for key, value in state.items()]
    slopes = dict.fromkeys(("cost_slope", "slope_down", "slope_up"), _PER_UNIT)
    effects = plain("minus", "plus", "change_from") | dict.fromkeys(("effect_down", "effect_up"), PER_YEAR)
    prices = dict.fromkeys(("price", "down", "up"), _PER_UNIT)
    limits = [{"limit": name, **one, **_ends(one)} for name, one in data["limits"].items()]
    figure = plain("scenario", "figure", "unit", "now")
    tried = plain("input", "value", "search", "result_status") | dict.fromkeys(("predicted", "found"), PER_YEAR)
    found = [
        summary(data, lines),
        table_of(
            "parameters",
            plain("input", "value", "unit") | slopes | effects | _ENDS | plain("notes", "result_status"),
            _parameters(data),
        ),
        table_of(
            "derivatives",
            plain("input") | figure | plain("slope", "slope_down", "slope_up", "per_unit_of_input"),
            _derivatives(data),
            3,
        ),
        table_of("limits", plain("limit", "value", "unit") | prices | _ENDS | plain("active", "message"), limits),
        table_of("model", figure | plain("predicted", "local_search", "full_search"), _model(data), 2),
        table_of("trials", tried | plain("entered", "left"), _trials(data)),
        findings(data["findings"]),
    ]
    return [table for table in found if table.rows or table.name != "parameters" or not data["model"]]


def _ends(one: Data) -> Data:
    low, high = one["range"]["low"], one["range"]["high"]
    return dict(zip(_ENDS, (end[key] for end in (low, high) for key in ("value", "limit", "event"))))


def _parameters(data: Data) -> Iterator[Data]:
    for path, one in data["parameters"].items():
        effect, (down, up) = one["effect"], (side and side["cost"] for side in sides(one))
        yield {
            **{"input": path, "value": one["value"], "unit": one["unit"]},
            **{"cost_slope": one["cost"], "slope_down": down, "slope_up": up},
            **{"minus": effect["minus"], "plus": effect["plus"], "change_from": effect["source"]},
            **{"effect_down": effect["cost_down"], "effect_up": effect["cost_up"], **_ends(one)},
            **{"notes": " ".join(one["notes"]), "result_status": data["status"]},
        }


def _figures(data: Data) -> Iterator[tuple[tuple[str | None, str], Data]]:
    for scenario, path, kind, value in leaves(data["optimum"]):
        unit = unit_of(data, scenario, path, kind)
        yield (scenario, path), {"scenario": scenario, "figure": path, "unit": unit, "now": value}


def _derivatives(data: Data) -> Iterator[Data]:
    """A figure that an input does not move has no row."""
    figures = dict(_figures(data))
    for path, one in data["parameters"].items():
        columns = {name: flat(own) for name, own in zip(("slope", "slope_down", "slope_up"), (one, *sides(one))) if own}
        moved = (key for own in list(columns.values())[1:] for key, slope in own.items() if slope != 0)
        for key in dict.fromkeys(moved):
            slopes = {name: own.get(key, 0.0) for name, own in columns.items()}
            yield {"input": path, **figures[key], **slopes, "per_unit_of_input": one["unit"]}


def _model(data: Data) -> Iterator[Data]:
    if model := data["model"]:
        columns = {"predicted": model["predicted"]} | {
            f"{one['search']}_search": one["found"] for one in model["trials"]
        }
        costs = {name: figures and figures["cost"] for name, figures in columns.items()}
        yield {"figure": "cost", "unit": PER_YEAR, "now": data["optimum"]["cost"], **costs}
        values = {name: flat(figures) for name, figures in columns.items()}
        yield from (
            {**figure, **{name: own.get(key) for name, own in values.items()}} for key, figure in _figures(data)
        )


def _trials(data: Data) -> Iterator[Data]:
    for path, one in data["parameters"].items():
        for trial in one["trials"]:
            costs = {key: trial[key] and trial[key]["cost"] for key in ("predicted", "found")}
            yield {"input": path, **trial, **costs, "result_status": trial["status"]}
