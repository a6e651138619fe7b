"""The curve of a stream that names its substance, in the flowsheet's units."""

from bisect import bisect_left
from collections.abc import Iterable
from functools import lru_cache
from itertools import pairwise

from eros.findings import Finding, invalid
from eros.flowsheet.mixture import recipe_of, rounding_note
from eros.flowsheet.network import Substance
from eros.flowsheet.read import Source
from eros.flowsheet.schema import PHASES, StreamEntry
from eros.flowsheet.units import UNIT_SYSTEMS, Units, quantity
from eros.physics.curve import Curve
from eros.thermo.isobar import Isobar, PressureOutOfRange, PropertyError, Table, tabulate
from eros.thermo.knots import knots
from eros.thermo.mixtures.mixture import Mixture

_DIGITS = 9  # of a temperature, so that one that was typed comes back from kelvins as it was


def _isobar(source: Source, name: str) -> tuple[str, float, Isobar]:
    """The key that names a stream's substance, its pressure as typed, and its isobar."""
    entry, units = source.sheet.streams[name], UNIT_SYSTEMS[source.sheet.units]
    if entry.mixture:
        return "mixture", entry.mixture.pressure, Mixture(recipe_of(source, name))
    assert entry.fluid
    from eros.thermo.fluid import Fluid

    return "fluid", entry.fluid.pressure, Fluid(entry.fluid.name, entry.fluid.pressure * units.pascals)


def substance_curve(source: Source, name: str) -> tuple[Curve, Substance]:
    entry, units = source.sheet.streams[name], UNIT_SYSTEMS[source.sheet.units]
    key, pressure, isobar = _isobar(source, name)
    place, stated = source.place("streams", name, key), quantity(pressure, units.pressure)
    try:
        table = tabulate(isobar)
    except PressureOutOfRange as problem:
        low, high = (quantity(end / units.pascals, digits=4) for end in (problem.low, problem.high))
        message = f"{name} is at {stated}, and {problem.name} has data from {low} to {high} {units.pressure}."
        fix = f"Correct the pressure, or give its unit: a bare number is in {units.pressure}."
        raise invalid(problem.code, source.place("streams", name, key, "pressure"), message, fix) from None
    except PropertyError as problem:
        where = source.place("streams", name, key, *problem.keys)
        raise invalid(problem.code, where, f"{name} {problem.message}.", problem.fix) from None
    label, htc = f"{table.name} at {stated}", entry.htc
    if isinstance(htc, list) or (isinstance(htc, dict) and any(state.vapor is None for state in table.states)):
        cause = f"an `htc` per phase, but {label} has no phases"
        if isinstance(htc, list):
            cause = f"a list of `htc`, but the pieces of a `{key}` are not fixed"
        fix = "Give one number, or `{liquid: , two_phase: , vapor: }` where it can boil."
        raise invalid("bad-value", source.place("streams", name, "htc"), f"{name} has {cause}.", fix)
    films = tuple(htc[phase] for phase in PHASES) if isinstance(htc, dict) else (htc,) * len(PHASES)
    curve = _curve(table, units, tuple(_fixed_ends(entry)), films)
    findings: tuple[Finding, ...] = tuple(
        Finding(one.code, one.severity, str(place), f"{name} {one.message}.", one.fix) for one in table.caveats
    )
    return curve, Substance(label, place, (*findings, *rounding_note(source, name)))


def _fixed_ends(entry: StreamEntry) -> Iterable[float]:
    return sorted(end.low for end in (entry.t_in, entry.t_out) if end and end.low == end.high)


@lru_cache(maxsize=256)
def _curve(table: Table, units: Units, exact_at: tuple[float, ...], films: tuple[float | None, ...]) -> Curve:
    """`films` has a coefficient for each phase."""
    typed = {(temperature - units.absolute_zero) * units.kelvins: temperature for temperature in exact_at}
    chosen = knots(table, typed)
    enthalpies = tuple(state.enthalpy / units.kilojoules for state in chosen)
    temperatures = tuple(
        typed.get(state.temperature, round(state.temperature / units.kelvins + units.absolute_zero, _DIGITS))
        for state in chosen
    )
    if table.boiling is None:
        return Curve(enthalpies, temperatures, (films[2 if table.states[0].vapor else 0],) * (len(chosen) - 1))
    boiling = table.states[table.boiling[0] : table.boiling[1] + 1]
    vapors = tuple((state.enthalpy / units.kilojoules, state.vapor or 0.0) for state in boiling)
    two_phase = vapors[0][0], vapors[-1][0]
    by_piece = tuple(films[bisect_left(two_phase, (first + last) / 2)] for first, last in pairwise(enthalpies))
    return Curve(enthalpies, temperatures, by_piece, two_phase, vapors)
