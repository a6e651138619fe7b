"""The curve of a stream that names its substance, in the flowsheet's units."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import pairwise

from eros.findings import Finding, invalid, warning
from eros.flowsheet.mixture import recipe_of, rounding_note
from eros.flowsheet.network import Spec, Stream, Substance
from eros.flowsheet.read import Source
from eros.flowsheet.schema import PHASES, StreamEntry
from eros.flowsheet.units import UNIT_SYSTEMS, Units, quantity
from eros.physics.curve import Curve
from eros.thermo.isobar import Isobar, PressureOutOfRange, PropertyError, Table, tabulate
from eros.thermo.knots import knots
from eros.thermo.mixtures.mixture import Mixture

_DIGITS = 9  # of the ends of a range, so that 273.16 K is 0.01 °C as it would be typed
_NEAR = 0.5  # K from a boiling point: a rounded temperature may lie on either side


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
    ends = curve.temperatures[0], curve.temperatures[-1]
    span = Spec(f"{name}.range", place, curve.enthalpies[0], curve.enthalpies[-1], None, ends, units.temperature)
    return curve, Substance(
        label, span, (*findings, *rounding_note(source, name), *_near_boiling(source, name, curve, label))
    )


def _near_boiling(source: Source, name: str, curve: Curve, label: str) -> Iterator[Finding]:
    """Water at 1 atm and 100 °C is steam, with the whole latent heat in it."""
    entry, units = source.sheet.streams[name], UNIT_SYSTEMS[source.sheet.units]
    if not curve.two_phase:
        return
    bubble, dew = map(curve.temperature, curve.two_phase)
    for end, typed, vapor in (("in", entry.t_in, entry.vapor_in), ("out", entry.t_out, entry.vapor_out)):
        is_alone = typed and typed.low == typed.high and vapor is None and not bubble <= typed.low <= dew
        if typed and is_alone and max(typed.low - bubble, dew - typed.low) * units.kelvins < _NEAR:
            phase, boils = ("vapour", dew) if typed.low > dew else ("liquid", bubble)
            message = (
                f"{name}.t_{end} is {quantity(typed.low, units.temperature)}, and {label} boils at "
                f"{quantity(boils, units.temperature)}, so it is taken as {phase}."
            )
            fix = f"Write `vapor_{end}: 0` for saturated liquid, or 1 for vapour, in place of t_{end}."
            yield warning("near-boiling", source.place("streams", name, f"t_{end}"), message, fix)


def check_states(stream: Stream, specs: Iterable[Spec]) -> None:
    """Refuse a spec that no state within the stream's data can meet."""
    if (substance := stream.substance) is None:
        return
    for spec in specs:
        if (is_colder := spec.high < substance.span.low) or spec.low > substance.span.high:
            stated = "" if spec.fixed else "at most " if is_colder else "at least "
            stated += quantity(spec.typed[is_colder], spec.unit)
            message = f"{spec.path} is {stated}, and {substance.label} has data from {substance.extent}."
            fix = "Correct the temperature or the pressure, or describe the stream with `phases` or `curve`."
            raise invalid("out-of-range", spec.place, message, fix)


def _fixed_ends(entry: StreamEntry) -> Iterable[float]:
    return sorted(end.low for end in (entry.t_in, entry.t_out) if end and end.low == end.high)


@lru_cache(maxsize=256)
def _curve(table: Table, units: Units, exact_at: tuple[float, ...], films: tuple[float | None, ...]) -> Curve:
    """`films` has a coefficient for each phase."""
    typed = {(temperature - units.absolute_zero) * units.kelvins: temperature for temperature in exact_at}
    chosen = knots(table, typed)
    enthalpies = tuple(state.enthalpy / units.kilojoules for state in chosen)
    own = {state.temperature: state.temperature / units.kelvins + units.absolute_zero for state in chosen}
    own |= {state.temperature: round(own[state.temperature], _DIGITS) for state in (chosen[0], chosen[-1])} | typed
    temperatures = tuple(own[state.temperature] for state in chosen)
    if table.boiling is None:
        film = films[2 if table.states[0].vapor else 0]
        return Curve(enthalpies, temperatures, (film,) * (len(chosen) - 1), unit=units.temperature)
    boiling = table.states[table.boiling[0] : table.boiling[1] + 1]
    vapors = tuple((state.enthalpy / units.kilojoules, state.vapor or 0.0) for state in boiling)
    two_phase = vapors[0][0], vapors[-1][0]
    by_piece = tuple(films[bisect_left(two_phase, (first + last) / 2)] for first, last in pairwise(enthalpies))
    return Curve(enthalpies, temperatures, by_piece, two_phase, vapors, units.temperature)
