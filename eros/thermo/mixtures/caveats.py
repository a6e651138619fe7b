"""Where a mixture's model is doubtful, or assumes what a user might not."""

from collections.abc import Iterator, Sequence

from eros.findings import listing
from eros.thermo.isobar import Caveat
from eros.thermo.mixtures.model import LIGHT, Model, Point
from eros.thermo.mixtures.pairs import doubtful_pairs, ideal_pairs

_MOST_PRESSURE = 10e5  # Pa
_LEAST_COMPRESSIBILITY = 0.9
# Formic, acetic, propionic, butyric and acrylic acids, hydrogen fluoride, and nitrogen dioxide.
_ASSOCIATING = ("64-18-6", "64-19-7", "79-09-4", "107-92-6", "79-10-7", "7664-39-3", "10102-44-0")
_BY_CURVE = "give the stream a `curve` from a program with an equation of state"


def caveats_of(model: Model, points: Sequence[Point]) -> Iterator[Caveat]:
    components, insoluble = model.components, model.insoluble
    if any(point.liquids for point in points):
        missing = [(i, j) for i, j in model.interactions.missing if not (insoluble[i] or insoluble[j])]
        pairs = [(components[i], components[j]) for i, j in missing]
        yield from ideal_pairs([(one, other) for one, other in pairs if one.typed != other.typed])  # air's are ideal
        yield from doubtful_pairs([(components[i], components[j]) for i, j in model.interactions.listed])
        yield from _light_gases(model)
    if split := [point.temperature for point in points if len(point.liquids) > 1]:
        message = f"has more than one liquid between {split[0]:.1f} K and {split[-1]:.1f} K"
        fix = "Check that against measurements: NRTL pairs that were fitted to boiling points place it only roughly."
        yield Caveat("two-liquids", message, fix, "note")
    yield from _dense_gas(model, points)
    if names := [one.chemical.name for one in components if one.chemical.cas in _ASSOCIATING]:
        message = f"has {listing(names)}, whose molecules pair up in the vapour. An ideal gas misses that and its heat"
        yield Caveat("ideal-gas", message, f"Where it boils or is a vapour, {_BY_CURVE}.")


def _light_gases(model: Model) -> Iterator[Caveat]:
    light = [one.chemical.name for one in model.components if one.critical_temperature < LIGHT]
    if model.insoluble.any():
        names = listing(one.chemical.name for one, is_gas in zip(model.components, model.insoluble) if is_gas)
        message = f"keeps {names} in the gas, with none dissolving or reacting, so it has no bubble point"
        yield Caveat("light-gas", message, "To let a gas dissolve, give its pair with water under `pairs`.", "note")
    elif 0 < len(light) < len(model.components):
        message = f"dissolves {listing(light)} by a vapour pressure that is extended past the critical point"
        yield Caveat("light-gas", message, "That is rough: trust its dew point more than its bubble point.", "note")


def _dense_gas(model: Model, points: Sequence[Point]) -> Iterator[Caveat]:
    """Judged at the dew point, by Pitzer's second virial coefficient in Abbott's form and Kay's rule."""
    cause = "its pressure is above 10 bar" if model.pressure > _MOST_PRESSURE * (1 + 1e-9) else ""
    dew = next((point for point in points if not point.liquids), None)
    if dew and points[0] is not dew and not cause:
        temperature, pressure, acentric = (
            sum(one.fraction * getattr(one, key) for one in model.components)
            for key in ("critical_temperature", "critical_pressure", "acentric_factor")
        )
        reduced = dew.temperature / temperature
        virial = 0.083 - 0.422 / reduced**1.6 + acentric * (0.139 - 0.172 / reduced**4.2)
        if (compressibility := 1 + virial * model.pressure / pressure / reduced) < _LEAST_COMPRESSIBILITY:
            cause = f"its compressibility factor at the dew point is about {compressibility:.2f}"
    if cause:
        message = f"takes its vapour as an ideal gas, which is doubtful: {cause}"
        yield Caveat("ideal-gas", message, f"A liquid is little affected. Otherwise check the result, or {_BY_CURVE}.")
