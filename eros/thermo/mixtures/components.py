"""The components of a mixture, each with the library's data or the user's own. Units are K, Pa and J/mol."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import log

import numpy as np

from eros.findings import listing
from eros.thermo.gibbs import Array
from eros.thermo.isobar import Caveat, PropertyError
from eros.thermo.mixtures import correlations
from eros.thermo.mixtures.correlations import ATMOSPHERE, GRID, Pure
from eros.thermo.mixtures.names import Chemical, Match, identify
from eros.thermo.mixtures.recipe import Ingredient, OwnData, Recipe

GAS_CONSTANT = 8.314462618
_CRITICAL_OVER_BOILING = 1.5  # Guldberg's rule
_ENTROPY_OF_FUSION = 56.5  # J/(mol K), Walden's rule
_KEYS = {"vapor_pressure": "boiling_point", "latent": "latent", "cp_liquid": "cp_liquid", "cp_vapor": "cp_vapor"}


@dataclass(frozen=True)
class Component:
    """Its tables cover the whole grid. `typed` is its name in the recipe, and `hottest` the end of its data."""

    typed: str
    chemical: Chemical
    fraction: float
    log_pressure: Array
    latent: Array
    cp_liquid: Array
    cp_vapor: Array
    hottest: float
    critical_temperature: float
    critical_pressure: float
    acentric_factor: float
    melting_point: float | None
    heat_of_fusion: float

    def boils_at(self, pressure: float) -> float:
        return _boiling_point(self.log_pressure, pressure)


def components_of(recipe: Recipe) -> tuple[list[Component], list[Caveat]]:
    """Those that are present, with their mole fractions."""
    components: dict[Chemical, Component] = {}
    named: dict[Chemical, str] = {}
    caveats: list[Caveat] = []
    for ingredient in recipe.ingredients:
        name, own, match = ingredient.name, ingredient.own, _match(ingredient)
        if len(match.parts) == 1 and (first := named.setdefault(chemical := next(iter(match.parts)), name)) != name:
            message = f"has both `{first}` and `{name}`, which are {chemical.label}"
            raise PropertyError("repeated", message, "Keep one, with the sum of their fractions.", "components", name)
        if not ingredient.fraction:
            continue
        if not match.is_plain:
            fix = f"If that is meant, write `{chemical.name}` or its CAS number."
            caveats.append(Caveat("chemical-name", f"has `{name}`, which is taken as {chemical.label}", fix))
        mass = own.molar_mass or sum(share * part.molar_mass for part, share in match.parts.items())
        moles = ingredient.fraction / mass if recipe.by_mass else ingredient.fraction
        for part, share in match.parts.items():
            library = correlations.pure(part.cas) if part.cas else correlations.unknown()
            component = _component(name, part._replace(molar_mass=own.molar_mass or part.molar_mass), library, own)
            before = components.get(part)  # air, beside one of its own parts
            kept = before if before and len(match.parts) > 1 else component
            components[part] = replace(kept, fraction=moles * share + (before.fraction if before else 0.0))
            caveats += _rough_data(part, library, own)
    total = sum(one.fraction for one in components.values())
    return [replace(one, fraction=one.fraction / total) for one in components.values()], caveats


def _match(ingredient: Ingredient) -> Match:
    """A name with all its own data stands for a library's chemical only if it plainly is one."""
    name, own = ingredient.name, ingredient.own
    own_only = Match({Chemical(name): 1.0})
    try:
        match = identify(name)
    except PropertyError as problem:
        if not own.lacking:
            return own_only
        if own == OwnData():
            raise
        message = f"{problem.message}, and its `data` lack {listing(f'`{key}`' for key in own.lacking)}"
        raise PropertyError("no-data", message, "Add them, or correct the name.", "data", name) from None
    if not own.lacking and not (match.is_plain and len(match.parts) == 1):
        return own_only
    if len(match.parts) > 1 and own != OwnData():
        message = f"has some `data` for `{name}`, which stands for several chemicals"
        raise PropertyError("no-data", message, "List nitrogen, oxygen and argon instead.", "data", name)
    return match


def _rough_data(chemical: Chemical, library: Pure, own: OwnData) -> Iterator[Caveat]:
    """An ideal gas's cp is left unsaid, since its estimates are good to a few per cent."""
    keys = [_KEYS[table] for table in library.rough if table != "cp_vapor"]
    if keys := [key for key in keys if getattr(own, key) is None and not (key == "boiling_point" and own.antoine)]:
        message = f"has {chemical.name}, whose {listing(f'`{key}`' for key in keys)} the library knows only roughly"
        yield Caveat("rough-data", message, "Check them with `eros curve`, or give your own under `data`.")


def _component(typed: str, chemical: Chemical, library: Pure, own: OwnData) -> Component:
    lacking = [
        key
        for table, key in _KEYS.items()
        if np.isfinite(getattr(library, table)).sum() < 1 + (table == "vapor_pressure")
        and getattr(own, key) is None
        and not (key == "boiling_point" and own.antoine)
    ]
    if lacking:
        message = f"has {chemical.label}, for which the library has no {listing((f'`{one}`' for one in lacking), 'or')}"
        raise PropertyError("no-data", message, "Give that under `data`, or check the name.", "components", typed)
    mass = chemical.molar_mass
    cp_vapor = np.full_like(GRID, own.cp_vapor * mass) if own.cp_vapor else _held(library.cp_vapor)
    cp_liquid = np.full_like(GRID, own.cp_liquid * mass) if own.cp_liquid else _held(library.cp_liquid)
    log_pressure = _log_pressure(library, own)
    boiling = own.boiling_point or _boiling_point(log_pressure, ATMOSPHERE)
    critical = library.critical_temperature or _CRITICAL_OVER_BOILING * boiling
    if not GRID[0] < boiling < min(critical, GRID[-1]) and (own.boiling_point or own.antoine):
        message = f"has `data` by which `{typed}` boils at {boiling:.5g} K, where it cannot be liquid"
        raise PropertyError("bad-value", message, "Check them and their units.", "data", typed)
    if own.latent or np.isfinite(library.latent).sum() == 1:
        known = own.latent * mass if own.latent else float(np.nanmax(library.latent))
        at = boiling if own.latent else float(GRID[np.nanargmax(library.latent)])
        change = integral(cp_vapor - cp_liquid)
        latent = np.maximum(known + change - np.interp(at, GRID, change), 0.1 * known)
    else:
        latent = _held(library.latent)
    if np.isnan(log_pressure[0]):
        log_pressure = integral(latent / (GAS_CONSTANT * GRID**2))  # Clausius–Clapeyron
    if own.boiling_point:
        log_pressure = log_pressure + log(ATMOSPHERE) - np.interp(-1 / boiling, -1 / GRID, log_pressure)
    at_critical, at_reduced = np.interp([critical, 0.7 * critical], GRID, log_pressure)
    melting = own.melting_point or library.melting_point
    return Component(
        typed=typed,
        chemical=chemical,
        fraction=1.0,
        log_pressure=log_pressure,
        latent=latent,
        cp_liquid=np.where(critical > GRID, cp_liquid, cp_vapor),
        cp_vapor=cp_vapor,
        hottest=float(GRID[-1] if own.cp_vapor else GRID[np.isfinite(library.cp_vapor)][-1]),
        critical_temperature=critical,
        critical_pressure=library.critical_pressure or float(np.exp(min(at_critical, 25.0))),
        acentric_factor=library.acentric_factor or float(at_critical - at_reduced) / log(10) - 1,
        melting_point=melting,
        heat_of_fusion=library.heat_of_fusion or _ENTROPY_OF_FUSION * (melting or 0.0),
    )


def _log_pressure(library: Pure, own: OwnData) -> Array:
    """Straight against 1/T beyond the data, and so beyond the critical point. It is all NaN if there are none."""
    if own.antoine:
        a, b, c = own.antoine
        # Antoine's equation has a pole, and holds only well above it.
        table = log(10) * (5 + a - b / np.where(max(-2 * c, 0) < GRID, GRID + c, np.nan))
    else:
        table = np.log(library.vapor_pressure)
    if len(known := np.flatnonzero(np.isfinite(table))) < 2:
        return np.full_like(GRID, np.nan)
    first, last = known[[0, -1]]
    for end, inner, beyond in ((first, first + 1, slice(first)), (last, last - 1, slice(last + 1, None))):
        slope = (table[end] - table[inner]) / (1 / GRID[end] - 1 / GRID[inner])
        table[beyond] = table[end] + slope * (1 / GRID[beyond] - 1 / GRID[end])
    return np.asarray(table)


def _boiling_point(log_pressure: Array, pressure: float) -> float:
    return float(-1 / np.interp(log(pressure), log_pressure, -1 / GRID))


def _held(table: Array) -> Array:
    """Constant beyond the data."""
    known = np.isfinite(table)
    return np.interp(GRID, GRID[known], table[known])


def integral(table: Array) -> Array:
    return np.concatenate([[0.0], np.cumsum(np.diff(GRID) * (table[1:] + table[:-1]) / 2)])
