"""A pure chemical's properties from chemicals and thermo, as tables over one grid of temperatures.

Units are K, Pa and J/mol. A table is NaN where no correlation holds.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from math import nan
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

GRID: Array = np.geomspace(2.0, 2000.0, 2800)  # a straight line between two moves a boiling point by under 0.001 K
_AT_ROOM_TEMPERATURE = ("POLING_CONST", "CRCSTD")
# From the critical point or the formula, and not from measurements on the chemical itself.
_ESTIMATES = ("AMBROSE_WALTON", "ROWLINSON_POLING", "MORGAN_KOBAYASHI", "JOBACK")
_UNUSED = (
    *("LEE_KESLER_PSAT", "EDALAT", "BOILING_CRITICAL", "EOS", "SANJARI", "ROWLINSON_BONDI", "COOLPROP"),
    *("SIVARAMAN_MAGEE_KOBAYASHI", "VELASCO", "PITZER", "ALIBAKHSHI", "GHARAGHEIZI_HVAP_298", "CLAPEYRON"),
    *("RIEDEL", "CHEN", "VETERE", "LIU"),
)


class Correlation(NamedTuple):
    low: float
    high: float
    value: Callable[[float], float]
    is_estimate: bool = False


@dataclass(frozen=True)
class Pure:
    """`estimated` names the tables that rest on no measurement."""

    vapor_pressure: Array
    latent: Array
    cp_liquid: Array
    cp_vapor: Array
    critical_temperature: float | None = None
    critical_pressure: float | None = None
    acentric_factor: float | None = None
    melting_point: float | None = None
    heat_of_fusion: float | None = None
    estimated: tuple[str, ...] = ()


def unknown() -> Pure:
    empty = np.full_like(GRID, nan)
    return Pure(empty, empty, empty, empty)


@cache
def pure(cas: str) -> Pure:
    import chemicals
    import thermo

    critical, melting = chemicals.Tc(cas), chemicals.Tm(cas)
    constants = {"Tc": critical, "Pc": chemicals.Pc(cas), "omega": chemicals.omega(cas)}
    with _without_coolprop():
        gas = thermo.HeatCapacityGas(CASRN=cas)
        liquid = thermo.HeatCapacityLiquid(CASRN=cas, Tc=critical, omega=constants["omega"], Cpgm=gas)
        pressure = thermo.VaporPressure(CASRN=cas, **constants)
        latent = thermo.EnthalpyVaporization(CASRN=cas, **constants)
    top = critical or GRID[-1]
    bottom = min(0.7 * (melting or top), 0.3 * top)
    # Nearer its critical point, a pure liquid's cp soars, which it does not do in a mixture.
    sources = {
        "vapor_pressure": (_ranked(pressure), top),
        "latent": (_ranked(latent), top),
        "cp_liquid": (_ranked(liquid, *_perry_liquid_cp(cas)), 0.9 * top),
        "cp_vapor": (_ranked(gas), GRID[-1]),
    }
    tables = {key: _spliced(ranked, bottom, high) for key, (ranked, high) in sources.items()}
    return Pure(
        **{key: table for key, (table, _) in tables.items()},
        critical_temperature=critical,
        critical_pressure=constants["Pc"],
        acentric_factor=constants["omega"],
        melting_point=melting,
        heat_of_fusion=chemicals.Hfus(cas),
        estimated=tuple(key for key, (_, is_estimate) in tables.items() if is_estimate),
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


def _ranked(known: Any, *others: Correlation) -> list[Correlation]:
    """In thermo's own order, but with single measurements after correlations, and estimates last."""

    def correlation(method: str) -> Correlation:
        low, high = (298.15, 298.15) if method in _AT_ROOM_TEMPERATURE else known.T_limits[method]
        return Correlation(low, high, lambda temperature: known.calculate(temperature, method), method in _ESTIMATES)

    methods = dict.fromkeys([known.method, *known.ranked_methods])
    found = [correlation(method) for method in methods if method in known.all_methods and method not in _UNUSED]
    return sorted([*found, *others], key=lambda one: (one.is_estimate, one.low == one.high))


def _perry_liquid_cp(cas: str) -> Iterator[Correlation]:
    """Table 2-153 of Perry's Handbook, which chemicals ships and thermo does not use."""
    from chemicals.heat_capacity import Cp_data_Perry_Table_153_100 as table

    for *terms, low, high in table.loc[table.index == cas, [*"ABCDE", "Tmin", "Tmax"]].to_numpy()[:1]:
        yield Correlation(low, high, np.polynomial.Polynomial(np.array(terms) / 1000))


def _spliced(ranked: list[Correlation], low: float, high: float) -> tuple[Array, bool]:
    """The best correlation over its own range, carried on by the next best, each scaled to join it without a jump.

    Also tells whether the best is itself an estimate.
    """
    table, is_estimate, left = np.full_like(GRID, nan), False, list(ranked)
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
                table[middle], first, last, is_estimate = value, middle, middle, one.is_estimate
            else:
                continue
        first = _carry(table, one, first, range(first - 1, own.start - 1, -1))
        last = _carry(table, one, last, range(last + 1, own.stop))
    return table, is_estimate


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
