"""Converting a number that carries its own unit. pint is loaded only when two units differ."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from eros.findings import listing
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.pressures import in_pascals
from eros.flowsheet.spelling import MONEY, YEAR, UnknownUnit, spelt
from eros.flowsheet.units import HOURS_PER_YEAR


@dataclass(frozen=True)
class Kind:
    """A kind of quantity, and its unit in the SI and US systems. A price is per year and per that unit."""

    noun: str
    si: str
    us: str
    examples: str
    is_price: bool = False


KINDS = {
    "temperature": Kind("a temperature", "°C", "°F", "°C, K or °F"),
    "difference": Kind("a temperature difference", "K", "°F", "K or °F"),
    "duty": Kind("a duty", "kW", "Btu/h", "kW, MW, Gcal/h or MMBtu/h"),
    "flow": Kind("a mass flow", "kg/s", "lb/h", "kg/s, t/h or lb/h"),
    "fcp": Kind("a flow × cp", "kW/K", "Btu/(h °F)", "kW/K or Btu/(h °F)"),
    "cp": Kind("a specific heat", "kJ/(kg K)", "Btu/(lb °F)", "kJ/(kg K) or Btu/(lb °F)"),
    "enthalpy": Kind("a specific enthalpy", "kJ/kg", "Btu/lb", "kJ/kg or Btu/lb"),
    "area": Kind("an area", "m²", "ft²", "m² or ft²"),
    "htc": Kind("a heat-transfer coefficient", "kW/(m² K)", "Btu/(h ft² °F)", "W/(m² K) or Btu/(h ft² °F)"),
    "fouling": Kind("a fouling resistance", "m² K/kW", "h ft² °F/Btu", "m² K/W or h ft² °F/Btu"),
    "pressure": Kind("a pressure", "bar", "psia", "bar, barg, kPa, atm or psia"),
    "pressure_difference": Kind("a pressure difference", "bar", "psi", "bar, kPa or psi"),
    "hours": Kind("a time", "h", "h", "h or days"),
    "fraction": Kind("a pure number", "", "", "%"),
    "money": Kind("a sum of money", "", "", "$ or EUR/yr", is_price=True),
    "price": Kind("a price of heat", "kW", "Btu/h", "/MWh, $/MMBtu or /kW/yr", is_price=True),
    "flow_price": Kind("a price of mass", "kg/s", "lb/h", "/t, $/klb or /(kg/s)/yr", is_price=True),
    "fcp_price": Kind("a price of flow × cp", "kW/K", "Btu/(h °F)", "/(kW/K)/yr", is_price=True),
    "area_price": Kind("a price of area", "m²", "ft²", "/m² or $/ft²", is_price=True),
}

_Powers = dict[str, int]
_SCALES = ("kelvin", "degC", "degF", "degR")
_STEPS = {"degC": "kelvin", "delta_degC": "kelvin", "degF": "degR", "delta_degF": "degR"}


def convert(value: float, unit: str, kind: str, system: str = "SI", hours_per_year: float = HOURS_PER_YEAR) -> float:
    """The value in the system's unit for that kind of quantity, one of `KINDS`.

    The arithmetic is exact, so that 212 °F is 100 °C to the last bit and lies on a boiling step there.
    """
    try:
        line = _line(unit, kind, system, hours_per_year)
    except UnknownUnit:
        raise UnknownUnit(unit, KINDS[kind].examples) from None
    if line is None:
        raise _wrong_dimension(unit, kind)
    (top, bottom), (slope, intercept) = Decimal(repr(float(value))).as_integer_ratio(), line
    above = top * slope.numerator * intercept.denominator + intercept.numerator * bottom * slope.denominator
    return above / (bottom * slope.denominator * intercept.denominator)  # Fractions would take five times as long


def own_unit(kind: str, system: str) -> str:
    """The system's unit for that kind of quantity, as a header gives it."""
    unit = _base_unit(kind, system)
    if not KINDS[kind].is_price:
        return unit
    return f"per {unit} and year" if unit else "per year"


def _base_unit(kind: str, system: str) -> str:
    return "K" if (kind, system) == ("temperature", "SI-K") else KINDS[kind].us if system == "US" else KINDS[kind].si


def kinds_of(unit: str) -> tuple[str, ...]:
    """The kinds that a unit can measure: none if it is no unit, or an ambiguous one, of which `convert` says more."""
    try:
        return tuple(kind for kind in KINDS if _line(unit, kind, "SI", HOURS_PER_YEAR))
    except Mistake:
        return ()


def _wrong_dimension(unit: str, kind: str) -> Mistake:
    wanted, others = KINDS[kind], listing((KINDS[other].noun for other in kinds_of(unit)), "or")
    others = "a pressure" if in_pascals(unit) else others
    fix = f"Use a unit such as {wanted.examples}."
    if not wanted.is_price and not others and YEAR in dict(spelt(unit).powers):
        return Mistake(f"has the unit `{unit}`, whose year could be the calendar's or the hours in service", fix)
    if others:
        return Mistake(f"has the unit `{unit}`, which is for {others}, but it must be {wanted.noun}", fix)
    return Mistake(f"has the unit `{unit}`, but it must be {wanted.noun}", fix)


@lru_cache(maxsize=1024)
def _line(unit: str, kind: str, system: str, hours_per_year: float) -> tuple[Fraction, Fraction] | None:
    """The slope and the intercept of the conversion, or None if the dimension is wrong."""
    own = _base_unit(kind, system)
    if pressure := in_pascals(unit):
        if not (base := in_pascals(own)):
            return None
        return pressure[0] / base[0], pressure[1] / base[0] * (kind == "pressure")
    typed, wanted = spelt(unit), KINDS[kind]
    if in_pascals(own):
        return None
    powers, target = dict(typed.powers), dict(spelt(own).powers) if own else {}
    if kind == "temperature":
        scale = next((scale for scale in _SCALES if powers == {scale: 1} and typed.multiple == 1), None)
        return _between_scales(scale, next(iter(target))) if scale else None
    if wanted.is_price and powers == {MONEY: 1}:
        return typed.multiple, Fraction(0)  # a bare price, which only names its currency
    is_yearly = powers.get(YEAR) == -1 and (wanted.is_price or kind in ("hours", "fraction"))
    if is_yearly:
        del powers[YEAR]
    if wanted.is_price and powers.get(MONEY) == 1:
        del powers[MONEY]
    if wanted.is_price:
        target = {name: -power for name, power in target.items()}
    slope = None if "percent" in powers and kind != "fraction" else _ratio(powers, target)
    if slope is None and wanted.is_price and not is_yearly and "percent" not in powers:
        hourly = _ratio(powers, target | {"hour": target.get("hour", 0) - 1})
        slope = hourly and hourly * Fraction(repr(float(hours_per_year)))
    return None if slope is None else (slope * typed.multiple, Fraction(0))


def _between_scales(typed: str, own: str) -> tuple[Fraction, Fraction]:
    if typed == own:
        return Fraction(1), Fraction(0)
    zero, one = (Fraction(_registry().convert(Fraction(degrees), typed, own)) for degrees in (0, 1))
    return one - zero, zero


def _ratio(typed: _Powers, own: _Powers) -> Fraction | None:
    """How many of the second unit make one of the first. A degree is a step here, and no point of a scale."""
    quotient: _Powers = {}
    for powers, sign in ((typed, 1), (own, -1)):
        for name, power in powers.items():
            step = _STEPS.get(name, name)
            quotient[step] = quotient.get(step, 0) + sign * power
    if not (quotient := {name: power for name, power in quotient.items() if power}):
        return Fraction(1)
    if MONEY in quotient or YEAR in quotient:
        return None
    registry = _registry()
    ratio, rest = registry.get_root_units(registry.UnitsContainer(quotient))
    return Fraction(ratio) if rest.dimensionless else None


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)
