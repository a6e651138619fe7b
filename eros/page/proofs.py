"""Whether what `certify` stored is a proof for this flowsheet, as far as can be told without making it again."""

from eros.findings import Place
from eros.page.stored import damaged, foreign
from eros.page.subject import Certificate, Stated
from eros.studies.digests import inputs_digest

_ROUNDING = 1e-4  # of the cost, which is recomputed


def is_of_flowsheet(certificate: Certificate, stated: Stated, place: Place) -> bool:
    """False if it does not record its inputs. Any other input voids a bound, even one that leaves the design alone."""
    if certificate.inputs_digest not in (None, inputs_digest(stated.source, is_operated=False)):
        raise foreign(place, "its proof was made with other inputs, and says nothing about these")
    return certificate.inputs_digest is not None


def check_figures(certificate: Certificate, cost: float, place: Place) -> None:
    bound, gap, slack = certificate.lower_bound, certificate.gap, _ROUNDING * abs(cost) + 1e-9
    if bound is None:
        if gap is not None or certificate.verdict == "global":
            raise damaged(place, "it has no `lower_bound` for its gap or verdict to rest on")
    elif bound > cost + slack:
        raise damaged(place, "its `lower_bound` is above the cost of its own design")
    elif gap is not None and abs(gap * abs(cost) - (cost - bound)) > slack * max(gap, 1.0):
        raise damaged(place, "its `gap` is not that between its cost and its `lower_bound`")
