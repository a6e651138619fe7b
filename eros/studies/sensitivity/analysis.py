"""From an optimum to the derivatives by its inputs, the prices of its limits, and what must be said about them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from math import inf, nan
from typing import NamedTuple

import numpy as np

from eros.equations.model import Limit
from eros.findings import InvalidInput, Place
from eros.flowsheet.paths import label
from eros.flowsheet.read import Source
from eros.flowsheet.units import quantity
from eros.studies.sensitivity.changes import Column, Differences
from eros.studies.sensitivity.inputs import Input, Inputs
from eros.studies.sensitivity.optimum import Optimum, Piece
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.results import Effect, End, Ends, Figures, Parameter, Price
from eros.studies.sensitivity.rows import Meaning
from eros.studies.sensitivity.sides import Direction, Side, sides_of
from eros.studies.sensitivity.tables import signed

SIGNS = (-1, 1)
_SAME = 2e-4  # the two sides of a derivative agree
_MOST_FIGURES = 10**6  # derivatives in all; beyond it, those that are zero are left out
_OUT_OF_SIGHT = 1e4  # times an input's size

Pair = tuple[Side | str, Side | str]  # for a fall, and for a rise


class _Priced(NamedTuple):
    """Limits that one value sets. Where that is no input of the flowsheet, it is the `bound` itself that moves."""

    input: Input
    meanings: list[Meaning]
    bound: Limit | None


def analyse(
    source: Source,
    optimum: Optimum,
    quantities: Quantities,
    inputs: Inputs,
    wanted: Sequence[Input],
    tick: Callable[[], None],
) -> tuple[dict[str, Parameter], dict[str, Price], int]:
    """The parameters by falling effect, the prices, and the number of models that were built for them."""
    priced = _priced(optimum.first, inputs)
    real = {one.path: one for one in (*wanted, *(each.input for each in priced.values() if not each.bound))}
    differences = Differences(source, optimum.first, list(real.values()), tick)
    directions: dict[str, list[Direction]] = {
        path: [partial(_column, differences, one, sign) for sign in SIGNS] for path, one in real.items()
    }
    directions |= {e.input.path: [partial(_shift, e.bound, sign) for sign in SIGNS] for e in priced.values() if e.bound}
    sides = iter(sides_of(optimum, quantities, [direction for pair in directions.values() for direction in pair]))
    pairs = {path: (next(sides), next(sides)) for path in directions}
    is_brief = len(wanted) * len(quantities.names) > _MOST_FIGURES
    parameters = {one.path: _parameter(one, pairs[one.path], quantities, is_brief) for one in wanted}
    ranked = dict(sorted(parameters.items(), key=lambda item: -float(f"{item[1].effect.size:.6g}")))
    return ranked, {name: _price(each, pairs[each.input.path]) for name, each in priced.items()}, differences.builds


def _column(differences: Differences, one: Input, sign: int, piece: Piece) -> Column | str:
    if one.keys[-1] == "existing_area" and not one.value and sign > 0:
        model, name = piece.model, one.keys[1]
        if all(unit.duty in piece.regime.idle for unit in model.units.values() if unit.data.name == name):
            return f"{name} is idle, and area that is there already might start it"
    if one.keys[2:] in (("flow", "min"), ("fcp", "min")) and not one.value and sign > 0:
        # A feed that cannot stop has another model, but all that matters here is its bound.
        scenarios = [part.name for part in piece.model.parts] if one.scenario is None else [one.scenario]
        names = {f"{scenario}/{label(one.keys)}" for scenario in scenarios} or {label(one.keys)}
        limits = ((row, meaning.limit) for row, meaning in enumerate(piece.posing.meanings) if meaning)
        rows = np.array([row for row, limit in limits if limit and limit.name in names and not limit.bound], np.intp)
        scales = np.array([piece.posing.program.rows[row].scale for row in rows])
        return Column(rows, -one.size / scales, rows[:0], np.zeros(0))
    return differences.column(piece, one, sign)


def _shift(bound: Limit, sign: int, piece: Piece) -> Column:
    rows = np.array([row for row, one in enumerate(piece.posing.meanings) if one and one.limit == bound], np.intp)
    return Column(rows, np.full(len(rows), -float(sign * (bound.sign or 1))), rows[:0], np.zeros(0))


def _priced(piece: Piece, inputs: Inputs) -> dict[str, _Priced]:
    """The user's limits that bind, by the path of the value that sets them; in a scenario, after its name and a `/`."""
    found: dict[str, _Priced] = {}
    constraints = {constraint.spec.path for case in inputs.cases.values() for constraint in case.network.constraints}
    for meaning in _binding(piece):
        limit, model = meaning.limit, piece.model
        scenario, name = _in_scenario(piece, meaning)
        is_constraint = name in constraints
        if meaning.is_fence or meaning.state is not None or (limit and not limit.sign and not is_constraint):
            continue
        if limit and limit.guard is not None and limit.guard in piece.regime.ready:
            continue
        path = f"{name.partition('.')[0]}.min_approach" if ".approach." in name and not is_constraint else name
        prefix = "" if scenario is None or name.endswith(".existing_area") else f"{scenario}/"
        if prefix + path in found:
            found[prefix + path].meanings.append(meaning)
            continue
        if not is_constraint and not (limit and limit.kind == "physical"):
            with suppress(InvalidInput):
                one = inputs.named(f"scenarios.{scenario}.set.{path}" if prefix else path, Place(path))
                found[prefix + path] = _Priced(one, [meaning], None)
        elif limit and (variable := model.variables[limit.variable]).kind != "enthalpy":
            least = limit.bound if limit.kind == "physical" else -inf
            one = Input(f"bound {prefix}{path}", (), limit.bound, variable.unit, variable.scale, least, inf, 0.0, 0.0)
            found[prefix + path] = _Priced(one, [meaning], limit)
    return found


def _binding(piece: Piece) -> Iterator[Meaning]:
    """The limits that bind, and the constraints that hold as equations. A branch that is dry for want of any duty
    is left out, since its exchanger is listed as idle."""
    rows = [*map(piece.row, piece.optimum.binding), *piece.optimum.reduction.parts.solved]
    for meaning in filter(None, map(piece.posing.meanings.__getitem__, rows)):
        if not (meaning.limit and not meaning.limit.bound and meaning.limit.variable in piece.at_rest):
            yield meaning


def _in_scenario(piece: Piece, meaning: Meaning) -> tuple[str | None, str]:
    parts = [part for part in piece.model.parts if meaning.name.startswith(f"{part.name}/")]
    if meaning.limit:
        parts = [part for part in parts if part.span.start <= meaning.limit.variable < part.span.stop]
    return (parts[0].name, meaning.name.removeprefix(f"{parts[0].name}/")) if parts else (None, meaning.name)


def _slopes(one: Input, pair: Pair) -> list[float]:
    return [nan if isinstance(side, str) else sign * side.cost / one.size for sign, side in zip(SIGNS, pair)]


def _agreed(down: np.ndarray, up: np.ndarray, noise: np.ndarray | float) -> np.ndarray:
    return np.where(np.abs(up - down) <= _SAME * np.maximum(np.abs(up), np.abs(down)) + noise, (up + down) / 2, nan)


def _known(value: float) -> float | None:
    return None if np.isnan(value) else float(value) + 0.0


def _common(one: Input, pair: Pair) -> float:
    """The slope of the cost where the sides agree, or where there is only one."""
    down, up = _slopes(one, pair)
    if any(isinstance(side, str) for side in pair):
        return up if np.isnan(down) else down
    return float(_agreed(np.array(down), np.array(up), 0.0))


def _parameter(one: Input, pair: Pair, quantities: Quantities, is_brief: bool) -> Parameter:
    slopes, cost = _slopes(one, pair), _common(one, pair)
    rates = {sign: sign * side.rates / one.size for sign, side in zip(SIGNS, pair) if not isinstance(side, str)}
    common = next(iter(rates.values()), np.full(len(quantities.names), nan))
    notes, is_one_sided = [one.note] if one.note else [], len(rates) < 2
    if len(rates) == 2:
        noise = quantities.scales * (1e-7 / one.size + 1e-5 * np.nanmax(np.abs(common) / quantities.scales, initial=0))
        common = _agreed(rates[-1], rates[1], noise)
        is_one_sided = bool(np.isnan(cost) or (np.isnan(common) & ~(np.isnan(rates[-1]) & np.isnan(rates[1]))).any())
        what = "the cost" if np.isnan(cost) else "the design, though not the cost,"
        notes += [f"A rise and a fall move {what} at different rates."] * is_one_sided
    if one.typed and _known(cost):
        number, unit = one.typed
        slope = signed(cost * one.value / number)
        notes.append(f"It was typed as {quantity(number, unit)}. The yearly cost changes by {slope} for each 1 {unit}.")
    for word, side, last in zip(("fall", "rise"), pair, (one.least, one.most)):
        if isinstance(side, str):
            notes += [f"No derivative for a {word}: {side}."] * (one.value != last)
        elif not side.is_unique:
            notes.append(f"A {word} favours another design that costs no more now, so the cost may end up lower.")
        elif not side.is_complete:
            notes.append(
                f"For a {word}, not every side of the kinks here could be examined, so the cost may end up lower."
            )
    sides: list[Figures | None] = [
        quantities.figures(slope, rates[sign], is_brief) if is_one_sided and sign in rates else None
        for sign, slope in zip(SIGNS, slopes)
    ]
    effects = _known(-one.minus * slopes[0] if one.minus else 0.0), _known(one.plus * slopes[1] if one.plus else 0.0)
    return Parameter(
        **vars(quantities.figures(cost, common, is_brief)),
        value=one.value,
        unit=one.unit,
        effect=Effect(one.minus, one.plus, *effects, "uncertainty" if one.is_stated else "typical"),
        range=_range(one, pair),
        one_sided=is_one_sided,
        down=sides[0],
        up=sides[1],
        notes=notes,
    )


def _range(one: Input, pair: Pair) -> Ends:
    def end(sign: int, side: Side | str, last: float) -> End:
        if one.value == last:
            return End(last, None, None, "")
        if isinstance(side, str):
            return End(one.value, None, "blocked", side)
        value = one.value + sign * side.reach * one.size
        if side.limit is None or side.reach > _OUT_OF_SIGHT or sign * (value - last) > -1e-4 * one.size:
            return End(last if last in (0, 1) else None, None, None, "")
        if side.enters:
            return End(value, side.limit.name, "enters", side.limit.enters)
        return End(value, side.limit.name, "leaves", side.limit.leaves)

    return Ends(end(-1, pair[0], one.least), end(1, pair[1], one.most))


def _price(priced: _Priced, pair: Pair) -> Price:
    one = priced.input
    if one.value == one.least:
        pair = "", pair[1]
    down, up = map(_known, _slopes(one, pair))
    names, phrase = [meaning.name for meaning in priced.meanings], priced.meanings[0].phrase
    return Price(one.value, one.unit, _known(_common(one, pair)), down, up, _range(one, pair), names, phrase)
