"""A sensitivity's JSON as tables and sentences, for a terminal and for the page of a report."""

from collections.abc import Iterator, Mapping
from typing import Any

from eros.findings import listing, plural
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.results import Data
from eros.report.tabular import Cell, Table, numbers

MOST_RANGES = 10
FIRST_ORDER = (
    "Ranges are first-order estimates: good where an end is near, and only a hint where it is far. Slopes and prices "
    "are those at the present value, and change within a range."
)
_NO_END = "no change in sight"
_NO_EFFECT = 1e-7  # of the cost


def has_effect(data: Data, parameter: Data) -> bool:
    """An input with no typical change counts if the cost has any slope by it."""
    effects = parameter["effect"]["cost_down"], parameter["effect"]["cost_up"]
    if not parameter["effect"]["minus"] and not parameter["effect"]["plus"]:
        return bool(parameter["cost"] != 0)
    return None in effects or max(map(abs, effects)) > _NO_EFFECT * abs(data["optimum"]["cost"])


def signed(value: float | None, digits: int = 4) -> str:
    return "none" if value is None else "+" * (value > 0) + numbers([value], digits)[0]


def rough(effect: float | None) -> float | None:
    """A first-order effect is worth three figures at most."""
    return effect and float(f"{effect:.3g}")


def short(value: float, digits: int = 4) -> str:
    if 10**digits <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return f"{value:,.{digits}g}" if 1e4 <= abs(value) < 1e15 else quantity(value, "", digits)


def _unit_of_change(parameter: Data) -> str:
    return "K" if parameter["unit"] == "°C" else str(parameter["unit"])


def change_text(parameter: Data) -> str:
    """An input's typical change, with its unit."""
    minus, plus = parameter["effect"]["minus"], parameter["effect"]["plus"]
    if not minus and not plus:
        return "-"
    each = [f"{sign}{short(size, 3)}" for sign, size in (("-", minus), ("+", plus)) if size]
    amount = f"±{short(plus, 3)}" if minus == plus else "/".join(each)
    return f"{amount} {_unit_of_change(parameter)}".rstrip()


def is_beyond(parameter: Data, sign: int) -> bool:
    """Whether the typical change on that side leaves the range in which the same limits bind."""
    end, amount = (
        parameter["range"]["high" if sign > 0 else "low"],
        parameter["effect"]["plus" if sign > 0 else "minus"],
    )
    return end["event"] in ("enters", "leaves") and abs(end["value"] - parameter["value"]) < amount


def _slope(down: float | None, up: float | None, both: float | None, ends: Data) -> str:
    """A side on which the input can go no further is passed over."""
    slopes = (("down", down, ends["low"]), ("up", up, ends["high"]))
    shown = [(word, slope) for word, slope, end in slopes if slope is not None or end["event"] == "blocked"]
    if all(slope is None for _, slope in shown) or (both is not None and None not in dict(shown).values()):
        return signed(both)
    return " / ".join(f"{word} {signed(slope)}" for word, slope in shown)


def sides(parameter: Data) -> list[Data | None]:
    """The derivatives for a fall and for a rise."""
    return [parameter["down"], parameter["up"]] if parameter["one_sided"] else [parameter, parameter]


def _cost_slope(parameter: Data) -> str:
    down, up = (side["cost"] if side else None for side in sides(parameter))
    return _slope(down, up, parameter["cost"], parameter["range"])


def ranked(data: Data, paths: list[str]) -> Table:
    rows: list[list[Cell]] = []
    for path in paths:
        one = data["parameters"][path]
        effects = [
            "* " * is_beyond(one, sign) + (signed(rough(one["effect"][key]), 3) if one["effect"][amount] else "-")
            for key, amount, sign in (("cost_down", "minus", -1), ("cost_up", "plus", 1))
        ]
        change = change_text(one) + " †" * (one["effect"]["source"] == "uncertainty")
        rows.append([path, short(one["value"], 6), one["unit"], _cost_slope(one), change, *effects])
    headers = ["Input", "\nValue", "Unit", "Yearly cost\nper unit", "Typical change"]
    return Table([*headers, "Yearly cost\nif it falls", "Yearly cost\nif it rises"], rows)


def legend(data: Data, paths: list[str]) -> list[str]:
    shown = [data["parameters"][path] for path in paths]
    is_cut = any(is_beyond(one, sign) for one in shown for sign in (-1, 1))
    is_stated = any(one["effect"]["source"] == "uncertainty" for one in shown)
    has_sides = any(_cost_slope(one).startswith(("down", "up")) for one in shown)
    return [
        *["down / up: the slopes below and above the value, both per unit more."] * has_sides,
        *["* Other limits bind before the change is complete, so this is only a guide."] * is_cut,
        *["† From the flowsheet's `uncertainty`."] * is_stated,
    ]


def notes(data: Data, paths: list[str]) -> list[str]:
    """Each note once, after the inputs that have it."""
    having: dict[str, list[str]] = {}
    for path in paths:
        for note in data["parameters"][path]["notes"]:
            having.setdefault(note, []).append(path)
    return [f"{listing(own, most=len(own))}: {note}" for note, own in having.items()]


def _end(end: Data, value: float) -> tuple[str, str]:
    if end["value"] is None:
        return "-", _NO_END
    digits = next((count for count in range(4, 9) if short(end["value"], count) != short(value, count)), 4)
    return short(end["value"], digits), "no derivative" if end["event"] == "blocked" else end["message"] or _NO_END


def ranges(data: Data, paths: list[str]) -> Table:
    rows = []
    for path in paths:
        one = data["parameters"][path]
        (low, below), (high, above) = (_end(one["range"][key], one["value"]) for key in ("low", "high"))
        rows += [[path, "down to", low, below], ["", "up to", high, above]]
    return Table(["Same limits bind", " ", "Value\n", "Where"], rows)


def prices(data: Data) -> Table:
    rows: list[list[Cell]] = []
    for name, one in data["limits"].items():
        low, high = (_end(one["range"][key], one["value"])[0] for key in ("low", "high"))
        slope = _slope(one["down"], one["up"], one["price"], one["range"])
        rows.append([name, short(one["value"], 6), one["unit"], slope, low, high])
    headers = ["Limit that binds", "\nValue", "Unit", "Yearly cost\nper unit more", "Same limits\nbind from", "\nto"]
    return Table(headers, rows)


def leaves(figures: Data) -> Iterator[tuple[str | None, str, str, float | None]]:
    """Each figure but the cost, with its scenario, its path and its kind, which is a field of `Units` or "split"."""
    for name, bought in figures["equipment"].items():
        yield None, f"{name}.area", "area", bought["area"]
    for scenario, case in (figures["scenarios"] or {None: figures}).items():
        for name, size in case["exchangers"].items():
            yield from ((scenario, f"{name}.{key}", key, value) for key, value in size.items())
        for name, branches in case["splits"].items():
            yield from ((scenario, f"{name}.fractions.{to}", "split", share) for to, share in branches.items())
        yield from ((scenario, f"{name}.flow", "flow", flow) for name, flow in case["flows"].items())


def flat(figures: Data | None) -> dict[tuple[str | None, str], float | None]:
    return {(scenario, path): value for scenario, path, _, value in leaves(figures)} if figures else {}


def unit_of(data: Data, scenario: str | None, path: str, kind: str) -> str:
    if kind == "flow":
        case = data["design"] if scenario is None else data["design"]["scenarios"][scenario]
        return str(case["streams"][path.partition(".")[0]]["flow_unit"])
    return "" if kind == "split" else getattr(UNIT_SYSTEMS[data["units"]], kind)


def _compared(data: Data, heading: str, columns: Mapping[str, Data | None], is_slope: bool) -> Table:
    """The figures of the design beside their derivatives or their new values; those that stay are left out."""
    now, others = flat(data["optimum"]), [flat(figures) for figures in columns.values()]
    cells: Any = signed if is_slope else lambda value: "none" if value is None else numbers([value], 5)[0]
    costs = [cells(figures and figures["cost"]) for figures in columns.values()]
    rows = [["yearly cost", "", numbers([data["optimum"]["cost"]], 5)[0], *costs]]
    for scenario, path, kind, value in leaves(data["optimum"]):
        values = [other.get((scenario, path), 0.0 if is_slope else None) for other in others]
        level = 0.0 if is_slope else now[scenario, path] or 0.0
        if any(other and (new is None or abs(new - level) > 1e-5 * abs(level)) for new, other in zip(values, others)):
            name = path if scenario is None else f"{scenario}/{path}"
            rows.append([name, unit_of(data, scenario, path, kind), numbers([value], 5)[0], *map(cells, values)])
    return Table([heading, "Unit", "\nNow", *columns], rows)


def _negated(figures: Any) -> Any:
    """What a fall of one unit does, from the slopes."""
    if isinstance(figures, Mapping):
        return {key: _negated(value) for key, value in figures.items()}
    return 0.0 - figures if isinstance(figures, float) else figures


def derivatives(data: Data, path: str) -> Table:
    one = data["parameters"][path]
    unit = _unit_of_change(one)
    per = f"per {unit}" if unit and not unit.startswith("per ") else "per unit"
    falling, rising = sides(one)
    changes = ("falls", falling and _negated(falling)), ("rises", rising)
    columns = {f"If it {word}\n{per}": side for word, side in changes if side}
    return _compared(data, f"With {path}", columns if one["one_sided"] else {f"Change\n{per}": one}, True)


def prediction(data: Data) -> Table:
    model = data["model"]
    columns = {"One step\npredicts": model["predicted"]} if model["predicted"] else {}
    words = {"local": "Local\nsearch", "full": "Full\nsearch"}
    columns |= {words[trial["search"]]: trial["found"] for trial in model["trials"]}
    return _compared(data, "Under the other model", columns, False)


def limit_changes(changed: Data) -> str:
    parts = [
        f"{word} {listing(changed[key], most=3)}" for word, key in (("+", "entered"), ("-", "left")) if changed[key]
    ]
    return "; ".join(parts)


def trials(data: Data) -> Table:
    """Each trial's change in the cost, and in the figure that is predicted to move most."""
    total, rows = data["optimum"]["cost"], list[list[Cell]]()
    for path, one in data["parameters"].items():
        for trial in one["trials"]:
            ours, theirs = (trial[key] and trial[key]["cost"] - total for key in ("predicted", "found"))
            cells = [signed(ours), trial["status"] if theirs is None else signed(theirs)]
            change, most = signed(trial["value"] - one["value"], 3), _moving_most(data, trial)
            rows.append([path, change, trial["search"], *cells, *most, limit_changes(trial) or "the same"])
    headers = ["Optimised again", "\nChange", "Search", "Yearly cost\npredicted", "\nfound", "Moves most"]
    return Table([*headers, "By\npredicted", "\nfound", "Limits that bind"], rows)


def _moving_most(data: Data, trial: Data) -> list[str]:
    """A duty, or an area if none moves."""
    now, predicted, found = flat(data["optimum"]), flat(trial["predicted"]), flat(trial["found"])
    for kind in ("duty", "area"):
        keys = [
            key for key in predicted if key[1].endswith(f".{kind}") and None not in (predicted[key], found.get(key))
        ]
        moves = {key: [(own[key] or 0.0) - (now[key] or 0.0) for own in (predicted, found)] for key in keys}
        most = max(moves, key=lambda key: float(f"{abs(moves[key][0]):.5g}"), default=None)
        if most and abs(moves[most][0]) > 1e-9 * (now[most] or 0.0):
            name = f"{'/'.join(filter(None, most))}, {getattr(UNIT_SYSTEMS[data['units']], kind)}"
            return [name, *map(signed, moves[most])]
    return ["-"] * 3


def condition_lines(data: Data) -> list[str]:
    state = data["conditions"]
    count, freedom = state["decisions"], state["freedom"]
    lines = {
        "holds": [
            f"The second-order conditions hold: {freedom} of {count} {plural('decision', count)} "
            f"{'is' if freedom == 1 else 'are'} free of limits."
            if count
            else "The specs and the idle exchangers leave no decision open."
        ],
        "flat": ["The optimum lies in a flat valley."],
        "fails": ["THE SECOND-ORDER CONDITIONS FAIL: this design is no optimum."],
    }.get(state["second_order"], [])
    if state["degenerate"]:
        names = listing(state["degenerate"], most=6)
        lines.append(
            f"The point is degenerate, so derivatives may be one-sided. Binding at no price of their own: {names}."
        )
    if state["kinks"]:
        lines.append(f"It sits on a kink, so derivatives may be one-sided: {listing(state['kinks'], most=6)}.")
    if state["idle"]:
        lines.append(
            f"Held idle: {listing(state['idle'], most=6)}. No derivative tells when another choice of idle "
            "exchangers is cheaper; --verify searches for one."
        )
    return lines


def model_lines(model: Data) -> Iterator[str]:
    searches = {"local": "After the local search", "full": "After the full search"}
    steps = [("After the step", model)] * bool(model["predicted"])
    for lead, outcome in [*steps, *((searches[one["search"]], one) for one in model["trials"] if one["found"])]:
        words = (("entered", "start"), ("left", "stop"))
        changes = [f"these {verb} binding: {listing(outcome[key])}" for key, verb in words if outcome[key]]
        yield f"{lead}, {'; '.join(changes) or 'the same limits bind'}."
    yield from (f"The {one['search']} search ends as {one['status']}." for one in model["trials"] if not one["found"])
