"""A network as it is operated, and one case of it solved by the machinery of `optimize`."""

import random
from collections.abc import Iterator
from dataclasses import replace
from math import inf, nan

from eros.equations.build import build_model
from eros.equations.model import Limit
from eros.findings import Finding, listing, warning
from eros.flowsheet.network import EXISTING_MARGIN, RANGE_ENDS, Exchanger, Network, Spec
from eros.flowsheet.read import Source
from eros.flowsheet.resolve import cost_law
from eros.physics.cost import CostLaw
from eros.procedure.diagnose import Diagnosis, diagnose
from eros.search.restarts import descend
from eros.solve.branching import Brancher
from eros.solve.effort import Design, Effort
from eros.solve.feasible import Finder, NotFound
from eros.solve.proof import Proof
from eros.solve.verify import verify
from eros.solve.windows import Windows
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, UNDECIDED, Cause, Reason, cause_of

_NODES = 50


def operated(network: Network) -> Network:
    """Nothing is bought, and each exchanger may use up to the area that it has.

    A constraint on nothing but such areas spoke of the purchase, and lapses.
    """
    exchangers = {name: _as_it_stands(network, data) for name, data in network.exchangers.items()}
    bought = {
        f"{name}.area"
        for name, data in network.exchangers.items()
        if network.source.sheet.exchangers[name].existing_area is not None
        or ("area" in data.specs and data.specs["area"].fixed)
    }
    constraints = tuple(one for one in network.constraints if not bought.issuperset(one.terms))
    return replace(network, exchangers=exchangers, constraints=constraints)


def _as_it_stands(network: Network, data: Exchanger) -> Exchanger:
    specs, existing = dict(data.specs), network.source.sheet.exchangers[data.name].existing_area
    stated = specs.pop("area", None)
    area, key = stated.high if stated else inf, "area"
    if existing is not None and not (stated and stated.fixed) and existing < area:
        area, key = existing, "existing_area"
    if area < inf:
        place, most = network.source.place("exchangers", data.name, key), area * (1 + EXISTING_MARGIN)
        least = -inf if area else 0.0
        specs["area"] = Spec(f"{data.name}.area", place, least, most, None, (least, area), network.units.area)
    return replace(data, specs=specs, existing_area=0.0, law=CostLaw())


def assumptions(source: Source) -> Iterator[Finding]:
    """Where operation is granted more than the flowsheet's design would have, or leaves a part of the file aside."""
    sheet = source.sheet
    unbuilt = [
        name
        for name, entry in sheet.exchangers.items()
        if entry.existing_area is None and (entry.area is None or entry.area.high == inf)
        if entry.duty is None or entry.duty.high > 0
        if cost_law(sheet, entry.hot, entry.cold, entry.cost).is_priced
    ]
    if unbuilt:
        message = f"No area is stated for {listing(unbuilt, most=6)}, so each case may use as much as it needs."
        if any(entry.existing_area for entry in sheet.exchangers.values()):
            message += " No `existing_area` is enlarged."
        fix = "To test a design, run this on the flowsheet that `eros optimize --save` writes."
        yield warning("any-area", source.place("exchangers", unbuilt[0]), message, fix)
    if sheet.scenarios:
        message = "The network is operated about its stated inputs; its `scenarios` play no part."
        fix = "Give a scenario's inputs with --set, and its outages as an `availability`."
        yield Finding("unused", "note", str(source.place("scenarios")), message, fix)
    if sheet.scenarios and sheet.shared:
        message = (
            f"In operation every free value adapts to each case, also {listing(sheet.shared, most=6)} under `shared`."
        )
        yield warning("unused", source.place("shared"), message, "Fix what cannot be adjusted at its design value.")


def reason_for(name: str) -> Reason:
    """A limit in words. They leave its value out, which may differ from case to case."""
    path, _, end = name.rpartition(".")
    owner, _, key = name.partition(".")
    if key in ("area", "area.max"):
        return Reason("limit", f"{owner}.area", f"the area limit of {owner}")
    if key in ("shells", "min_ft", "max_duty"):
        return Reason("limit", name, f"the {'reach of the shells' if key == 'shells' else key} of {owner}")
    if name.endswith(RANGE_ENDS):
        return Reason("limit", name, f"the {'lower' if end == 'min' else 'upper'} end of the data of {owner}")
    if key == "approach.inside":
        return Reason("limit", name, f"the approach of {owner} between its ends")
    if key.startswith("approach"):
        where = key.partition(".")[2].replace("_", " ")
        return Reason("limit", name, f"the approach of {owner}" + f" at its {where}" * bool(where))
    words = {"min": f"the minimum of {path}", "max": f"the maximum of {path}"}
    return Reason("limit", name, words.get(end, f"the stated {name}"))


def first_design(diagnosis: Diagnosis, explains: bool) -> tuple[Finder, Design | Proof | NotFound]:
    finder = Finder(Windows(diagnosis.model), diagnosis.procedure, Effort(), random.Random(0), explains)
    return finder, finder.find(list(diagnosis.model.start), by_holding=False)


def solve_alone(network: Network, saves: bool) -> tuple[int, float, Cause]:
    """The state, the operating cost and the cause, for an operated network of any kind."""
    model, conflicts = build_model(network)
    diagnosis = diagnose(model)
    if conflicts:
        phrase = "two specs on one quantity disagree"
        return INOPERABLE, nan, (Reason("impossible", conflicts[0].where, f"{phrase} ({conflicts[0].where})"),)
    if diagnosis.conflicts:  # the other specs may have another solution, so a conflict is not yet a proof
        brancher = Brancher(model, Effort())
        if brancher.refutes(brancher.limits, _NODES):
            return INOPERABLE, nan, _cause(network, brancher.conflict().limits)
        return UNDECIDED, nan, ()
    finder, found = first_design(diagnosis, explains=True)
    if isinstance(found, Proof):
        return INOPERABLE, nan, _cause(network, found.limits)
    if isinstance(found, Design):
        for design in (descend(finder, found, "sqp") if saves and diagnosis.decisions else found, found):
            if (verified := verify(diagnosis.model, design.point)).is_valid:
                return OPERABLE, verified.operating, ()
    return UNDECIDED, nan, ()


def constraint_reason(spec: Spec) -> Reason:
    return Reason("limit", spec.path, f"the constraint `{spec.path}`")


def _cause(network: Network, limits: list[Limit]) -> Cause:
    known = {one.spec.path: constraint_reason(one.spec) for one in network.constraints}
    # The zero duty of an exchanger that is out is no limit of the user's; the caller names the outage.
    stated = (limit.name for limit in limits if not limit.name.startswith("the outage of "))
    return cause_of(known.get(name) or reason_for(name) for name in stated)
