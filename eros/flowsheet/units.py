"""The three unit systems. Each is consistent in itself, so the equations need no conversion factors."""

from dataclasses import dataclass

HOURS_PER_YEAR = 8000.0


@dataclass(frozen=True)
class Units:
    """The last three are the sizes of a degree in K, of a specific enthalpy in kJ/kg, and of a pressure in Pa."""

    name: str
    temperature: str
    difference: str
    duty: str
    flow: str
    fcp: str
    area: str
    u: str
    absolute_zero: float
    enthalpy: str = "kJ/kg"
    pressure: str = "bar"
    kelvins: float = 1.0
    kilojoules: float = 1.0
    pascals: float = 1e5


UNIT_SYSTEMS = {
    units.name: units
    for units in (
        Units("SI", "°C", "K", "kW", "kg/s", "kW/K", "m²", "kW/(m² K)", -273.15),
        Units("SI-K", "K", "K", "kW", "kg/s", "kW/K", "m²", "kW/(m² K)", 0.0),
        Units(
            "US", "°F", "°F", "Btu/h", "lb/h", "Btu/(h °F)", "ft²", "Btu/(h ft² °F)", -459.67,
            "Btu/lb", "psia", 5 / 9, 2.326, 6894.757293168362,
        ),
    )
}  # fmt: skip


def quantity(value: float, unit: str = "", digits: int = 6) -> str:
    """A number for a message, with its unit and without an exponent where it can do without."""
    text = f"{value + 0.0:.0f}" if 10**digits <= abs(value) < 1e15 else f"{value + 0.0:.{digits}g}"
    return f"{text} {unit}".rstrip()
