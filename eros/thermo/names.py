"""From a fluid's name as typed to CoolProp's own.

CoolProp is only ever given names from its own lists: to it, other text may name a backend, a library or a file.
"""

import re
import unicodedata
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal, NamedTuple

from eros.findings import listing
from eros.thermo.isobar import INSTALL, PropertyError

LIQUID = "INCOMP::"

_ALIASES = {
    "Water": "steam, cooling water, water vapor, water vapour, condensate",
    "INCOMP::T66": "Therminol 66",
    "INCOMP::T72": "Therminol 72",
    "INCOMP::TD12": "Therminol D-12",
    "INCOMP::TVP1": "Therminol VP-1",
    "INCOMP::DowJ": "Dowtherm J",
    "INCOMP::DowQ": "Dowtherm Q",
    "INCOMP::S800": "Syltherm 800",
    "INCOMP::XLT": "Syltherm XLT",
    "INCOMP::MEG": "ethylene glycol",
    "INCOMP::MPG": "propylene glycol",
    "INCOMP::MITSW": "seawater",
}
# To an engineer these are monoethanolamine, methyl methacrylate and chloroacetic acid.
_MISLEADING = {"mea": "ethanol", "mma": "methanol", "mca": "calcium chloride"}
_SHARE = r"(.*?)(?:[-\s]\s*+(\d++\.?\d*+)\s*+%|\[\s*+(\d*+\.?\d++)\s*+\])"


class Known(NamedTuple):
    """A `fluid` has an equation of state of its own, and a `blend` those of its parts. The others never boil."""

    kind: Literal["fluid", "blend", "liquid", "solution"]
    name: str
    share: float | None = None

    @property
    def label(self) -> str:
        prefix = LIQUID * (self.kind in ("liquid", "solution"))
        return prefix + self.name + ("" if self.share is None else f"-{100 * self.share:g}%")


def coolprop() -> Any:
    try:
        from CoolProp import CoolProp
    except ImportError:
        raise PropertyError("missing-extra", "has a `fluid`, and CoolProp is not installed", INSTALL) from None
    return CoolProp


def folded(name: str) -> str:
    """The name without what people vary: letter case, spaces, hyphens, brackets and subscripts."""
    return re.sub(r"[\s_()\-‐‑–]", "", unicodedata.normalize("NFKC", name)).casefold()


@cache
def _spellings() -> list[tuple[str, Known]]:
    """Where two fluids share a spelling, the first has it."""
    library = coolprop()

    def listed(key: str) -> list[str]:
        return sorted(name for name in library.get_global_param_string(key).split(",") if "Example" not in name)

    fluids = [Known("fluid", name) for name in listed("FluidsList")]
    blends = [Known("blend", name[:-4]) for name in listed("predefined_mixtures") if re.fullmatch(r"R\d\w+\.mix", name)]
    liquids = [Known("liquid", name) for name in listed("incompressible_list_pure")]
    liquids += [Known("solution", name) for name in listed("incompressible_list_solution")]
    spellings = [(known.label, known) for known in (*fluids, *blends, *liquids)]
    spellings += [(alias, known) for known in fluids for alias in library.get_aliases(known.name)]
    for known in (*fluids, *liquids):
        spellings += [(alias, known) for alias in _ALIASES.get(known.label, "").split(", ") if alias]
    return [*spellings, *((f"{one.name}.mix", one) for one in blends), *((one.name, one) for one in liquids)]


def identify(typed: str) -> Known:
    text = re.sub(r"(?i)^\s*HEOS::", "", typed)[:200].strip()
    name, share = text, None
    if found := re.fullmatch(_SHARE, text):
        name, share = found[1], float(found[3]) if found[3] else float(found[2]) / 100
    wanted = folded(name)
    if meant := _MISLEADING.get(wanted):
        label = Known("solution", wanted.upper(), share or 0.3).label
        fix = f"If CoolProp's solution of {meant} is meant, write `{label}`. If not, try a `mixture`."
        raise PropertyError("unknown-fluid", f"names the fluid `{typed[:60]}`, which is ambiguous", fix, "name")
    matches = [known for spelling, known in _spellings() if folded(spelling) == wanted]
    if not matches:
        raise PropertyError("unknown-fluid", f"names the fluid `{typed[:60]}`, which is unknown", _help(name), "name")
    known = next((one for one in matches if (one.kind == "solution") == (share is not None)), None)
    if known is None and share is None:
        fix = f"Write its share in water too, as in `{matches[0].label}-30%`."
        raise PropertyError("bad-value", f"names `{typed[:60]}`, which is a solution", fix, "name")
    if known is None:
        fix = "Leave the share out, or name a solution such as `INCOMP::MEG-30%`, or write a `mixture`."
        raise PropertyError("bad-value", f"gives a share of {matches[0].label}, which is no solution", fix, "name")
    return known._replace(share=share)


def _help(name: str) -> str:
    if "&" in name:
        return "Write the stream as a `mixture` of its components."
    if "::" in name and not folded(name).startswith(LIQUID.lower()):
        return f"Give the name alone: `{LIQUID}` is the only prefix that eros takes."
    spellings: dict[str, tuple[str, Known]] = {}
    for spelling, known in _spellings():
        spellings.setdefault(folded(spelling), (spelling, known))
    nearest: dict[Known, str] = {}
    for match in get_close_matches(folded(name), spellings, n=8, cutoff=0.7):
        spelling, known = spellings[match]
        nearest.setdefault(known, known.label if match == folded(known.name) else spelling)
    if not nearest:
        return "Use one of CoolProp's names, such as Water, CO2, R134a or INCOMP::T66, or try a `mixture`."
    return f"Did you mean {listing([f'`{spelling}`' for spelling in nearest.values()][:3], 'or')}?"
