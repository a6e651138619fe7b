"""Units of pressure. They stand apart from the others, since a gauge pressure has an offset, and need no pint."""

import re
import unicodedata
from fractions import Fraction

from eros.flowsheet.numbers import Mistake

_ATMOSPHERE = Fraction(101325)
_GRAVITY = Fraction("9.80665")
_PSI = Fraction("0.45359237") * _GRAVITY / Fraction("0.0254") ** 2
_SPELLINGS = {
    "pa pascal pascals n/m2": Fraction(1),
    "hpa mbar millibar": Fraction(100),
    "kpa kilopascal kn/m2": Fraction(1000),
    "mpa megapascal n/mm2": Fraction(10**6),
    "bar bars": Fraction(10**5),
    "atm atmosphere atmospheres": _ATMOSPHERE,
    "psi lbf/in2 lb/in2": _PSI,
    "kgf/cm2 kg/cm2": _GRAVITY * 10**4,
    "torr mmhg": _ATMOSPHERE / 760,
    "inhg": _ATMOSPHERE / 760 * Fraction("25.4"),
}
_PASCALS = {word: size for words, size in _SPELLINGS.items() for word in words.split()}
_ENDINGS = {"": False, "a": False, "abs": False, "absolute": False, "g": True, "gauge": True, "gage": True}


def in_pascals(unit: str) -> tuple[Fraction, Fraction] | None:
    """The size of a unit, and the pressure at its zero; None if it is no unit of pressure."""
    if re.match("mP[Aa]", unit):
        raise Mistake(f"has the unit `{unit[:40]}`, in which `m` could be milli or mega", "Write MPa.")
    text = re.sub(r"[\s()\[\]^._,-]", "", unicodedata.normalize("NFKC", unit[:80])).lower()
    for ending, is_gauge in _ENDINGS.items():
        if text.endswith(ending) and (size := _PASCALS.get(text.removesuffix(ending))):
            return size, _ATMOSPHERE * is_gauge
    return None
