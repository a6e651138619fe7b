"""The design that a verdict is asked for. It is judged as it is, so it must be valid but for rounding."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import isfinite
from typing import Any

from eros.bounds.contest import Contest, dry_rated
from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Finding, InvalidInput, Place, error, listing, warning
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.physics.curve import Curve
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.purchases import checked
from eros.solve.start import case_in, enthalpies_at, fractions_of, load_result, read_starts

_ROUNDED = 1e-4  # of its scale: a duty, flow or inlet may be this far from a valid one, as a rounded number is


def take_start(contest: Contest, start: str | Mapping[str, Any]) -> tuple[list[Point], list[Finding]]:
    """Enter the start, which is a file's name or a result. Returns it as a point for each case."""
    posed, model = contest.posed, contest.posed.whole.model
    models = dict(zip(posed.names, (case.model for case in posed.cases)))
    starts, findings = read_starts(models, start)
    place = Place(start if isinstance(start, str) else "start")
    stored = load_result(place) if isinstance(start, str) else start
    point, inlets, unknown = list[float](), [], []
    for (name, own), own_start in zip(models.items(), starts):
        case, offset = case_in(stored, name), len(point)
        _set_fractions(own, own_start)
        for stream, variable, enthalpy in _free_inlets(own, case, stored.get("units")):
            if enthalpy is None:
                unknown.append(stream)
            else:
                own_start[variable] = enthalpy
                inlets.append(variable + offset)
        point += own_start
        for exchanger in case["exchangers"].keys() & own.units:  # a search's start takes a fixed duty from the spec
            point[own.units[exchanger].duty + offset] = max(float(case["exchangers"][exchanger]["duty"]), 0.0)
    if unknown:
        message = f"The start does not give the free inlet of {listing(dict.fromkeys(unknown))}, so it was guessed."
        findings.append(warning("start-differs", place, message, "Give the `t` of that stream's first segment."))
    point += model.start[len(point) :]
    contest.offer(point)
    if not contest.best and (near := contest.repaired(point)):
        held = inlets + [v for v, variable in enumerate(model.variables) if variable.kind in ("duty", "flow")]
        if all(abs(near[v] - point[v]) <= _ROUNDED * model.scales[v] for v in held):
            contest.offer(near)
    contest.given = contest.best
    if not contest.given:
        cause = _fault(model, point)
        message = f"No verdict can be given on this start, which is not a valid design of the flowsheet: {cause}."
        fix = "Leave --start out, or first run `eros optimize --start` with it and certify that result."
        raise InvalidInput(*findings, error("bad-start", place, message, fix))
    return starts, findings


def _set_fractions(model: Model, point: Point) -> None:
    for segments in model.segments.values():
        for variable, fraction in fractions_of(model, {link: point[own.flow] for link, own in segments.items()}):
            if variable not in model.inputs:
                point[variable] = fraction


def _free_inlets(model: Model, case: Mapping[str, Any], units: object) -> Iterator[tuple[str, int, float | None]]:
    """Each stream whose inlet is free, that variable, and its value in the result if it has one."""
    rows = {row["stream"]: row for row in case.get("segments", ()) if row["from"] == "in"}
    ours = model.network.units
    shift = ours.absolute_zero - UNIT_SYSTEMS.get(str(units), ours).absolute_zero
    for name, feed in model.feeds.items():
        if feed.enthalpy not in model.inputs:
            yield name, feed.enthalpy, _enthalpy(model.network.streams[name].curve, rows.get(name, {}), shift)


def _enthalpy(curve: Curve, segment: Mapping[str, Any], shift: float) -> float | None:
    t, vapor = segment.get("t"), segment.get("vapor_fraction")
    if not isinstance(t, int | float) or not abs(t) < 1e18:
        return None
    low, high = enthalpies_at(curve, t + shift, vapor if isinstance(vapor, int | float) and 0 <= vapor <= 1 else None)
    return low if low == high and isfinite(low) else None


def _fault(model: Model, point: Point) -> str:
    with suppress(*NUMERICAL_FAILURES):
        design = checked(model, point)
        if broken := [limit.phrase for each in (*getattr(design, "cases", ()), design) for limit in each.broken]:
            return f"it breaks {listing(broken, most=4)}"
        if dry := dry_rated(model, design.point):
            return f"nothing flows through {listing(dry)}, whose fixed area is in service unless a spec shuts it"
    return "its duties and flows do not close the balances"
