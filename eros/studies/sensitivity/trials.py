"""Optimising again, to set the truth beside a prediction."""

from collections.abc import Callable, Iterator
from typing import Literal

from eros.findings import InvalidInput
from eros.flowsheet.read import Source
from eros.report.results import Result
from eros.studies.sensitivity.inputs import Input, shifted
from eros.studies.sensitivity.quantities import Quantity, cases_of, figures, flattened, read_off
from eros.studies.sensitivity.results import Figures, Parameter, Trial

Search = Literal["local", "full"]
Optimiser = Callable[[Source, Search], Result]  # from the design

_SMALL = 0.01  # of an input's typical change, or of its size if it has none


def trial(
    design: Result,
    make: Callable[[], Result],
    value: float | None,
    search: Search,
    predicted: Figures | None,
    like: Figures | None,
) -> Trial:
    try:
        found = make()
    except InvalidInput:
        return Trial(value, search, "invalid", predicted, None, [], [])
    if found.cost is None:
        return Trial(value, search, found.status, predicted, None, [], [])
    entered = [name for name in found.active if name not in design.active]
    left = [name for name in design.active if name not in found.active]
    return Trial(value, search, found.status, predicted, read_off(found, like or _sizes(design)), entered, left)


def _sizes(design: Result) -> Figures:
    """The duties and areas, for where there is no prediction to say which figures are wanted."""
    cases = cases_of(design).items()
    kinds: tuple[Literal["duty", "area"], ...] = ("duty", "area")
    names = [Quantity(scenario, kind, name) for scenario, case in cases for name in case.exchangers for kind in kinds]
    return figures(None, dict.fromkeys(names))


def trials(source: Source, design: Result, one: Input, parameter: Parameter, optimiser: Optimiser) -> Iterator[Trial]:
    """A small change each way tests the derivatives. The typical change each way tests how far they carry."""
    for amount, search in _amounts(one, parameter):

        def make(amount: float = amount, search: Search = search) -> Result:
            return optimiser(shifted(source, [(one, amount)]), search)

        slopes = parameter.side(amount)
        yield trial(design, make, one.value + amount, search, slopes and _moved(design, slopes, amount), parameter)


def _amounts(one: Input, parameter: Parameter) -> Iterator[tuple[float, Search]]:
    small = float(f"{_SMALL * (max(one.minus, one.plus) or one.size / 10):.1g}")
    for sign, end, last in ((-1, parameter.range.low, one.least), (1, parameter.range.high, one.most)):
        room = abs(end.value - one.value) / 2 if end.value is not None and end.event != "blocked" else small
        if last != one.value:
            yield sign * min(small, max(room, small / 100), abs(last - one.value)), "local"
    yield from ((amount, "full") for amount in (-one.minus, one.plus) if amount)


def _moved(design: Result, slopes: Figures, amount: float) -> Figures:
    def moved(value: float | None, slope: float | None) -> float | None:
        return None if value is None or slope is None else value + slope * amount

    now = read_off(design, slopes)
    values = flattened(now)
    return figures(moved(now.cost, slopes.cost), {one: moved(values[one], by) for one, by in flattened(slopes).items()})
