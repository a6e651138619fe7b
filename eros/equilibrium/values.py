"""The single values of an equilibrium file, from the text that was typed."""

from math import inf

from eros.equilibrium.formulas import atoms_of
from eros.flowsheet import numbers
from eros.flowsheet.document import NOTHING
from eros.flowsheet.numbers import Mistake, split_unit
from eros.flowsheet.quantities import KINDS, convert
from eros.flowsheet.units import UNIT_SYSTEMS, Units

MOLES = 1e-100, 1e100
MAX_ENERGY = 1e4
MAX_TAU = 100.0
ATOMS = 1e-6, 1e6
_LEFT_OUT = ("none", "inf", ".inf", "+inf", "+.inf")


def number(typed: object) -> float:
    """Of any size: a trace may be far below what a flowsheet allows."""
    if isinstance(typed, str) and (parts := split_unit(typed)) and not parts[1]:
        return parts[0] + 0.0
    return numbers.number(typed)


def moles(typed: object) -> float:
    if (value := number(typed)) < 0:
        raise Mistake(f"is {typed}, but cannot be negative", "Correct the number or its sign.")
    if value and not MOLES[0] <= value <= MOLES[1]:
        raise Mistake(f"is {value:g}, which is out of range", f"Write 0, or moles from {MOLES[0]} to {MOLES[1]}.")
    return value


def energy(typed: object) -> float:
    """Infinite where the species is kept out of the phase."""
    if str(typed).lower() in _LEFT_OUT:
        return inf
    if abs(value := number(typed)) > MAX_ENERGY:
        raise Mistake(f"is {value:g}, past the limit of ±{MAX_ENERGY:,.0f}", "Divide the Gibbs energy by RT.")
    return value


def interaction(typed: object) -> float:
    if abs(value := number(typed)) > MAX_TAU:
        raise Mistake(f"is {value:g}, past the limit of ±{MAX_TAU:g}", "It has no unit: divide an energy by RT.")
    return value


def formula(typed: object) -> dict[str, float]:
    if typed in NOTHING or not isinstance(typed, str | dict):
        raise Mistake("is no formula", "Write one like CO2, in quotes if it begins with a bracket.")
    counts = atoms_of(typed) if isinstance(typed, str) else {key: number(count) for key, count in typed.items()}
    atoms = {symbol: float(count) for symbol, count in counts.items() if count}
    if not atoms or not all(ATOMS[0] <= count <= ATOMS[1] for count in atoms.values()):
        raise Mistake(f"must have counts from {ATOMS[0]:g} to {ATOMS[1]:g}", "Correct the formula.")
    return atoms


def text(typed: object) -> str:
    if not isinstance(typed, str):
        raise Mistake("must be one piece of text", "Put quotes around text that holds `: ` or begins with a bracket.")
    return "" if typed in NOTHING else typed


def unit_system(typed: object) -> Units:
    if (name := text(typed).upper()) not in UNIT_SYSTEMS:
        raise Mistake(f"cannot be `{text(typed)[:40]}`", "Use SI, SI-K or US.")
    return UNIT_SYSTEMS[name]


def is_bare(typed: object) -> bool:
    return not (isinstance(typed, str) and (parts := split_unit(typed)) and parts[1])


def absolute(typed: object, kind: str, units: Units) -> float:
    """A temperature in K, or a pressure in bar. A bare number is in `units`."""
    if isinstance(typed, str) and (parts := split_unit(typed)) and parts[1]:
        value, unit = numbers.number(repr(parts[0])), parts[1]
    else:
        value, unit = numbers.number(typed), getattr(units, kind)
    if (value := convert(value, unit, kind, "SI-K")) <= 0:
        raise Mistake(f"is {typed}, which is not above absolute zero", f"Correct it, in {KINDS[kind].examples}.")
    return value
