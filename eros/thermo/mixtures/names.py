"""From a name, a formula or a CAS number to a chemical.

The library's own search guesses: to it `flue gas` is carbon monoxide, and `DEA` a herbicide. Ours says when it does.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from typing import Any, NamedTuple

from eros.findings import listing
from eros.thermo.isobar import PropertyError
from eros.thermo.mixtures import databank

WATER = "7732-18-5"
# Nitrogen, oxygen and argon, as in CoolProp's Air.
_AIR = {"7727-37-9": 0.7812, "7782-44-7": 0.2096, "7440-37-1": 0.0092}
_USUAL_NAMES = {
    WATER: "steam, water vapor, water vapour",
    "64-17-5": "etoh, c2h5oh, ethyl alcohol",
    "67-56-1": "meoh, ch3oh, methyl alcohol",
    "67-63-0": "ipa, 2-propanol, isopropyl alcohol",
    "71-23-8": "n-propanol",
    "71-36-3": "n-butanol",
    "78-83-1": "isobutanol",
    "75-65-0": "tert-butanol",
    "75-28-5": "i-butane, iso-butane",
    "78-78-4": "i-pentane, iso-pentane",
    "540-84-1": "isooctane",
    "107-21-1": "meg, monoethylene glycol",
    "111-46-6": "deg",
    "112-27-6": "teg",
    "57-55-6": "propylene glycol",
    "141-43-5": "mea",
    "111-42-2": "dea",
    "105-59-9": "mdea",
    "78-93-3": "mek",
    "108-10-1": "mibk",
    "1634-04-4": "mtbe",
    "109-99-9": "thf",
    "68-12-2": "dmf",
    "67-68-5": "dmso",
    "872-50-4": "nmp",
    "75-09-2": "dcm, methylene chloride",
    "64-19-7": "ch3cooh",
    "75-10-5": "r32, r-32",
    "811-97-2": "r134a, r-134a",
    "7783-06-4": "hydrogen sulphide",
    "7446-09-5": "sulphur dioxide",
}
_BLENDS = re.compile(
    r"(natural|flue|fuel|town|coal|marsh|exhaust|synthesis|syn|bio) ?gas|(petrol|gasol|keros|benzin|naphtha$|diesel)\w*"
    r"|lpg|lng|brine|(\w+ )?oil|(xyl|hex|hept|pent|but)[ae]nes"
)


class Chemical(NamedTuple):
    """`cas` is empty for one that only the user knows."""

    name: str
    cas: str = ""
    formula: str = ""
    molar_mass: float = 0.0

    @property
    def label(self) -> str:
        return f"{self.name} ({self.cas or 'own data'})"


class Match(NamedTuple):
    """`parts` has the mole fraction of each chemical: only air has several. `is_plain` is false for a guess."""

    parts: dict[Chemical, float]
    is_plain: bool = True


def identify(typed: str) -> Match:
    name = _folded(typed)
    if name in ("air", "dry air"):
        return Match({_chemical(_index().search_CAS(cas)): share for cas, share in _AIR.items()})
    if _BLENDS.fullmatch(name):
        fix = "List its components, or describe it under `data`."
        raise PropertyError("unknown-chemical", f"has `{typed}`, which is no single chemical", fix, "components", typed)
    cas = name if re.fullmatch(r"\d{2,7}-\d\d-\d", name) else _common().get(name)
    if cas and (found := _index().search_CAS(cas) or _full_index().search_CAS(cas)):
        return Match({_chemical(found): 1.0})
    if match := _by_formula(typed):
        return match
    if name and (found := _index().search_name(name) or _full_index().search_name(name)):
        return Match({_chemical(found): 1.0}, name in (_folded(found.common_name), _folded(found.iupac_name)))
    nearest = get_close_matches(name[:100], [*_common(), "air"], 3, 0.7)
    nearest = nearest or get_close_matches(name[:100], [one.common_name for one in _well_known()], 3, 0.75)
    fix = f"Did you mean {listing((f'`{one}`' for one in nearest), 'or')}? If not, give" if nearest else "Give"
    message = f"has the unknown component `{typed[:60]}`"
    raise PropertyError(
        "unknown-chemical", message, f"{fix} its CAS number, or describe it under `data`.", "components", typed
    )


def elements(formula: str) -> set[str]:
    return set(re.findall("[A-Z][a-z]?", formula))


def _folded(name: str) -> str:
    return " ".join(re.sub("[‐‑–−]", "-", name).replace("_", " ").lower().split())


def _chemical(found: Any) -> Chemical:
    return Chemical(databank.names().get(found.CASs, found.common_name), found.CASs, found.formula, found.MW)


def _by_formula(typed: str) -> Match | None:
    from chemicals.elements import serialize_formula

    text = typed.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))
    if not re.fullmatch(r"[A-Za-z\d()]{1,40}", text) or re.fullmatch(r"[Cc]\d*", text):  # C3 is propane
        return None
    isomers = []
    for spelling in (text, text.upper().replace("CL", "Cl"), text.capitalize()):
        if re.fullmatch(r"(?:[A-Z][a-z]?|[\d()])+", spelling):
            with suppress(ValueError, IndexError, KeyError):
                formula = serialize_formula(spelling)
                isomers = [one for one in _well_known() if one.formula == formula]
        if common := [one for one in isomers if one.CASs in databank.names()]:
            isomers = common
            break
    if not isomers or not (common or re.search(r"\d", text)):  # without a digit, it may be an abbreviation
        return None
    if len(isomers) > 1:
        message = f"has `{typed}`, which could be {listing((_chemical(one).name for one in isomers), 'or', 6)}"
        raise PropertyError("unknown-chemical", message, "Give its name or its CAS number.", "components", typed)
    has_isomers = re.match(r"C\d", isomers[0].formula) and not re.fullmatch(r"C[23]H\d", isomers[0].formula)
    return Match({_chemical(isomers[0]): 1.0}, not has_isomers)


@cache
def _index() -> Any:
    """Ours alone, so that what other code has searched for changes no answer."""
    from chemicals.identifiers import ChemicalMetadataDB

    return ChemicalMetadataDB(main_db=None)


@cache
def _full_index() -> Any:
    """With 70,000 rare chemicals more, which take a second to load."""
    from chemicals.identifiers import ChemicalMetadataDB

    return ChemicalMetadataDB()


def _well_known() -> Iterable[Any]:
    chemicals: dict[int, Any] = _index().CAS_index
    return chemicals.values()


@cache
def _common() -> dict[str, str]:
    """CAS numbers by the names that leave no doubt."""
    listed = {name: cas for cas, name in databank.names().items()}
    unbranched = {name[2:]: cas for name, cas in listed.items() if re.match("n-(?!amino)", name)}
    return unbranched | listed | {name: cas for cas, names in _USUAL_NAMES.items() for name in names.split(", ")}
