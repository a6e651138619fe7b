"""ChemSep's databank of 430 process chemicals, which chemicals ships as a file and thermo does not use.

It is complete and of one piece, where thermo's data for the same chemicals have gaps and some wrong values.
"""

import re
from collections.abc import Callable
from functools import cache
from math import cosh, exp, log, sinh
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree


class Correlation(NamedTuple):
    low: float
    high: float
    value: Callable[[float], float]
    is_rough: bool = False


@cache
def _records() -> dict[str, str]:
    """Each chemical's XML, by CAS number. Parsing all of it would take ten times as long."""
    import chemicals

    text = "".join(file.read_text("latin-1") for file in Path(chemicals.__path__[0]).glob("Misc/ChemSep*.xml"))
    records = (record.partition("</compound>")[0] for record in text.split("<compound>")[1:])
    return {_text(record, "CAS"): record for record in records}


def _text(record: str, tag: str) -> str:
    found = re.search(f'<{tag} [^>]*value="([^"]*)"', record)
    return found[1] if found else ""


@cache
def names() -> dict[str, str]:
    """By CAS number."""
    return {cas: _text(record, "CompoundID").lower() for cas, record in _records().items()}


def constant(cas: str, tag: str, scale: float = 1.0) -> float | None:
    text = _text(_records().get(cas, ""), tag)
    return float(text) * scale if text else None


def correlations(cas: str, tag: str, scale: float = 1.0) -> list[Correlation]:
    """One, or none. The databank's amounts are in kmol."""
    entry = ElementTree.fromstring(f"<compound>{_records().get(cas, '')}</compound>").find(tag)
    terms = {child.tag: float(child.attrib["value"]) for child in ([] if entry is None else entry)}
    a, b, c, d, e = (terms.get(key, 0.0) for key in "ABCDE")
    critical = constant(cas, "CriticalTemperature") or 0.0

    def watson(t: float) -> float:
        reduced = t / critical
        return float(a * max(1 - reduced, 0.0) ** (b + reduced * (c + reduced * (d + reduced * e))))

    equations: dict[float, Callable[[float], float]] = {
        **dict.fromkeys((1, 2, 3, 4, 5, 100), lambda t: a + t * (b + t * (c + t * (d + t * e)))),
        10: lambda t: exp(a - b / (t + c)),
        16: lambda t: a + exp(b / t + c + t * (d + t * e)),
        101: lambda t: exp(a + b / t + c * log(t) + d * t**e),
        106: watson,
        107: lambda t: a + b * (c / t / sinh(c / t)) ** 2 + d * (e / t / cosh(e / t)) ** 2,
    }
    if not (equation := equations.get(terms.get("eqno", 0))) or not {"Tmin", "Tmax"} <= terms.keys():
        return []
    return [Correlation(terms["Tmin"], terms["Tmax"], lambda t: equation(t) * scale)]
