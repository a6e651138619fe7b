"""A pure chemical's properties from chemicals and thermo, as tables over one grid of temperatures.

Units are K, Pa and J/mol. A table is NaN where no correlation holds.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from math import nan
from typing import Any

import numpy as np

from eros.thermo.gibbs import Array
from eros.thermo.mixtures import databank
from eros.thermo.mixtures.databank import Correlation

GRID: Array = np.geomspace(2.0, 2000.0, 2800)  # a straight line between two moves a boiling point by under 0.001 K
ATMOSPHERE = 101325.0
_AT_ODDS = 0.08  # of the vapour pressure at the listed boiling point: about 3 K
# Fits to reference equations of state, and critically evaluated tables.
_BEST = (
    *("IAPWS", "HEOS_FIT", "WAGNER", "ANTOINE_EXTENDED_POLING", "DIPPR_PERRY_8E", "VDI_PPDS"),
    *("ZABRANSKY", "TRCIG", "WEBBOOK_SHOMATE", "JANAF", "POLING_POLY"),
)
_AT_ROOM_TEMPERATURE = ("POLING_CONST", "CRCSTD")
# From the critical point or the formula, and not from measurements on the chemical itself.
_ESTIMATES = ("AMBROSE_WALTON", "ROWLINSON_POLING", "MORGAN_KOBAYASHI", "JOBACK")
_UNUSED = (
    *("LEE_KESLER_PSAT", "EDALAT", "BOILING_CRITICAL", "EOS", "SANJARI", "ROWLINSON_BONDI", "COOLPROP"),
    *("SIVARAMAN_MAGEE_KOBAYASHI", "VELASCO", "PITZER", "ALIBAKHSHI", "GHARAGHEIZI_HVAP_298", "CLAPEYRON"),
    *("RIEDEL", "CHEN", "VETERE", "LIU"),
)


@dataclass(frozen=True)
class Pure:
    """`rough` names the tables that rest on an estimate, a single value or an unchecked fit."""

    vapor_pressure: Array
    latent: Array
    cp_liquid: Array
    cp_vapor: Array
    critical_temperature: float | None = None
    critical_pressure: float | None = None
    acentric_factor: float | None = None
    melting_point: float | None = None
    heat_of_fusion: float | None = None
    rough: tuple[str, ...] = ()


def unknown() -> Pure:
    empty = np.full_like(GRID, nan)
    return Pure(empty, empty, empty, empty)


@cache
def pure(cas: str) -> Pure:
    import chemicals
    import thermo

    critical = databank.constant(cas, "CriticalTemperature") or chemicals.Tc(cas)
    melting = databank.constant(cas, "NormalMeltingPointTemperature") or chemicals.Tm(cas)
    constants = {
        "Tc": critical,
        "Pc": databank.constant(cas, "CriticalPressure") or chemicals.Pc(cas),
        "omega": databank.constant(cas, "AcentricityFactor") or chemicals.omega(cas),
    }
    with _without_coolprop():
        gas = thermo.HeatCapacityGas(CASRN=cas)
        liquid = thermo.HeatCapacityLiquid(CASRN=cas, Tc=critical, omega=constants["omega"], Cpgm=gas)
        pressure = thermo.VaporPressure(CASRN=cas, **constants)
        latent = thermo.EnthalpyVaporization(CASRN=cas, **constants)
    top = critical or GRID[-1]
    bottom = min(0.7 * (melting or top), 0.3 * top)
    # Nearer its critical point, a pure liquid's cp soars, which it does not do in a mixture.
    sources = {
        "vapor_pressure": (_ranked(pressure, databank.correlations(cas, "VaporPressure")), top),
        "latent": (_ranked(latent, databank.correlations(cas, "HeatOfVaporization", 1e-3)), top),
        "cp_liquid": (_ranked(liquid, databank.correlations(cas, "LiquidHeatCapacityCp", 1e-3)), 0.9 * top),
        "cp_vapor": (_ranked(gas, databank.correlations(cas, "IdealGasHeatCapacityCp", 1e-3)), GRID[-1]),
    }
    tables = {key: _spliced(ranked, bottom, high) for key, (ranked, high) in sources.items()}
    rough = [key for key, (_, is_rough) in tables.items() if is_rough]
    boiling = databank.constant(cas, "NormalBoilingPointTemperature")
    if boiling and abs(np.interp(boiling, GRID, tables["vapor_pressure"][0]) / ATMOSPHERE - 1) > _AT_ODDS:
        rough.append("vapor_pressure")
    return Pure(
        **{key: table for key, (table, _) in tables.items()},
        critical_temperature=critical,
        critical_pressure=constants["Pc"],
        acentric_factor=constants["omega"],
        melting_point=melting,
        heat_of_fusion=databank.constant(cas, "HeatOfFusionAtMeltingPoint", 1e-3) or chemicals.Hfus(cas),
        rough=tuple(rough),
    )


@contextmanager
def _without_coolprop() -> Iterator[None]:
    """thermo would take seconds to import CoolProp, for data of which it has fits, and write to the user's home."""
    from thermo import coolprop

    before, coolprop._has_CoolProp = getattr(coolprop, "_has_CoolProp", None), False
    try:
        yield
    finally:
        coolprop._has_CoolProp = before


def _ranked(known: Any, listed: list[Correlation]) -> list[Correlation]:
    """thermo's best, then the databank's, then thermo's others in its own order, with single measurements last."""

    def correlation(method: str) -> Correlation:
        low, high = (298.15, 298.15) if method in _AT_ROOM_TEMPERATURE else known.T_limits[method]
        is_rough = not method.startswith(_BEST)
        return Correlation(low, high, lambda temperature: known.calculate(temperature, method), is_rough)

    methods = [one for one in dict.fromkeys([known.method, *known.ranked_methods]) if one in known.all_methods]
    measured = [correlation(one) for one in methods if one not in _ESTIMATES + _UNUSED]
    ranked = sorted([*measured, *listed], key=lambda one: (one.is_rough, one.low == one.high))
    return ranked + [correlation(one) for one in methods if one in _ESTIMATES]


def _spliced(ranked: list[Correlation], low: float, high: float) -> tuple[Array, bool]:
    """The best correlation over its own range, carried on by the next best, each scaled to join it without a jump.

    Also tells whether the best is itself rough.
    """
    table, is_rough, left = np.full_like(GRID, nan), False, list(ranked)
    first = last = -1

    def places(one: Correlation) -> range:
        start, stop = (int(np.searchsorted(GRID, end)) for end in (max(one.low, low), min(one.high, high)))
        return range(start, min(stop + (one.low == one.high), len(GRID)))

    while one := next((one for one in left if places(one) and (first < 0 or _touches(places(one), first, last))), None):
        left.remove(one)
        own = places(one)
        if first < 0:
            middle = own[len(own) // 2]
            if (value := _value(one, middle)) > 0:
                table[middle], first, last, is_rough = value, middle, middle, one.is_rough
            else:
                continue
        first = _carry(table, one, first, range(first - 1, own.start - 1, -1))
        last = _carry(table, one, last, range(last + 1, own.stop))
    return table, is_rough


def _touches(places: range, first: int, last: int) -> bool:
    return places.start <= last + 1 and places.stop >= first


def _carry(table: Array, one: Correlation, end: int, places: range) -> int:
    """Fill the table onward from its end, and return the new end."""
    if not places or not (joint := _value(one, end)) > 0:
        return end
    scale = table[end] / joint
    for place in places:
        if not (value := _value(one, place) * scale) > 0:
            break
        table[place], end = value, place
    return end


def _value(one: Correlation, place: int) -> float:
    with suppress(ArithmeticError, TypeError, ValueError):
        return float(one.value(float(GRID[place])))
    return nan
