"""Whether the theory holds at an optimum, and what the user is told where it does not."""

from collections.abc import Iterator
from dataclasses import replace

from eros.findings import Finding, error, listing, warning
from eros.studies.sensitivity.optimum import Optimum, Piece
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.results import Conditions
from eros.studies.sensitivity.sides import loose_figures

_CHECK = "Check the inputs that matter with --verify, or with `eros sweep`."
_CLOSED = 0.01  # degrees


def conditions_of(optimum: Optimum) -> Conditions:
    piece = optimum.first
    model, stationary, second = piece.model, piece.optimum, piece.optimum.second_order
    quantities, count = Quantities(model, optimum.design.point), stationary.reduction.parts.equalities
    loose = [str(name) for name, is_loose in zip(quantities.names, loose_figures(piece, quantities)) if is_loose]
    verdict = "holds" if second.verdict == "flat" and not loose else second.verdict
    prices = stationary.priced(stationary.multipliers)
    spare = [row for row in stationary.binding if row >= count and not prices[row] and not piece.holds_rest(row)]
    idle = [
        unit.data.name if not model.parts else name
        for name, unit in model.units.items()
        if unit.duty in piece.regime.idle and unit.duty not in model.specs and not unit.is_shut
    ]
    return Conditions(
        verdict if optimum.is_settled else "unknown",
        len(stationary.reduction.gradient) - sum(row < count for row in stationary.held),
        second.freedom,
        loose,
        list(dict.fromkeys(piece.meaning(row).name for row in spare if row not in piece.knots)),
        [meaning.phrase for row, meaning in piece.knots.items() if not piece.is_pinned(row)],
        idle,
    )


def caveats(optimum: Optimum, conditions: Conditions) -> Iterator[Finding]:
    place = optimum.first.model.network.place
    if conditions.second_order == "unknown":
        message = "The design does not meet the first-order conditions of a smooth optimum, so it has no derivatives."
        fix = "If the search was stopped, let it end. If not, the cost may have a cusp here: use `eros sweep`."
        yield error("not-stationary", place, message, fix)
        return
    if conditions.second_order == "fails":
        message = (
            f"The second-order conditions fail: the design is a saddle, and a move in "
            f"{listing(conditions.not_unique, most=6)} lowers its cost. The slopes are not those of an optimum."
        )
        yield error("second-order", place, message, "Optimise it further: leave --start out, or try another --seed.")
    if conditions.second_order == "flat":
        message = (
            f"The optimum is not unique: {listing(conditions.not_unique, most=6)} can move at no cost, and have no "
            "derivatives. Those of the cost hold, but where an input's note says otherwise."
        )
        finding = warning("flat-optimum", place, message, "To single one design out, add a cost or fix one of them.")
        only_splits = all(".fractions." in name for name in conditions.not_unique)
        yield replace(finding, severity="note") if only_splits else finding
    across = ["Across a kink, the cost may go on falling from this design"] * (not optimum.is_lowest)
    for doubt in (*across, *_doubts(optimum.first)):
        yield warning("rough-derivatives", place, f"{doubt}, so the derivatives near it may be far off.", _CHECK)


def _doubts(piece: Piece) -> Iterator[str]:
    model, regime, reduction = piece.model, piece.regime, piece.optimum.reduction
    if kinked := [reduction.program.rows[row].name for row in reduction.curvature.kinked]:
        yield f"The design sits on a kink in the {listing(kinked, most=4)}"
    working = {name: unit for name, unit in model.units.items() if unit.duty not in regime.idle | regime.ready}
    sized = {name: unit for name, unit in working.items() if not unit.is_rated}
    if closed := [name for name, unit in sized.items() if min(piece.point[gap] for gap in unit.gaps[:2]) < _CLOSED]:
        yield f"The approach of {listing(closed)} is all but closed"
    zoned = [
        name
        for name, unit in working.items()
        if unit.data.law.per_zone and unit.data.law.exponent < 1 and not regime.on_knots.isdisjoint(unit.ports)
    ]
    if zoned:
        yield f"{listing(zoned)} is priced by zone and ends on a knot, where a new zone costs out of all proportion"
    fences = [meaning for row in piece.optimum.binding if (meaning := piece.meaning(row)).is_fence and meaning.limit]
    if met := [meaning.phrase for meaning in fences if meaning.limit and meaning.limit.sign]:
        yield f"The design rests on {listing(met, most=4)}"
