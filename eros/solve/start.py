"""Reading a stored result back into a model. For a starting point, only its duties and flows are read."""

import json
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from math import inf
from typing import Any

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.files import read_text
from eros.findings import Finding, Place, invalid, listing, warning
from eros.flowsheet.network import Link
from eros.flowsheet.schema import FORMAT_VERSION
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.physics.curve import Curve
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.solve.verify import verify

_FIX = "Give --start the JSON that `eros optimize --json` or `eros simulate --json` wrote for this network."
_NOT_A_RESULT = "This is not a result: it lacks exchangers with duties, or segments with flows."


def read_starts(
    models: Mapping[str | None, Model], start: str | os.PathLike[str] | Mapping[str, Any]
) -> tuple[list[Point], list[Finding]]:
    """A point for each operating case, from the scenario of its name or else from the first that the result has."""
    place = Place("start" if isinstance(start, Mapping) else os.fspath(start))
    stored = start if isinstance(start, Mapping) else load_result(place)
    check_header(stored, next(iter(models.values())).network.units.name, place)
    points, findings = zip(*(_point(model, case_in(stored, name), place) for name, model in models.items()))
    return list(points), list(dict.fromkeys(finding for own in findings for finding in own))


def case_in(stored: Mapping[str, Any], scenario: str | None) -> Any:
    """The part of a result that serves as the start for this scenario."""
    cases = stored["scenarios"] if isinstance(stored.get("scenarios"), Mapping) else {}
    return cases.get(scenario, next(iter(cases.values()), stored))


def _point(model: Model, stored: Mapping[str, Any], place: Place) -> tuple[Point, list[Finding]]:
    try:
        duties = {name: row["duty"] for name, row in stored["exchangers"].items()}
        flows = {(row["stream"], row["from"], row["to"]): row["flow"] for row in stored.get("segments", ())}
    except (AttributeError, KeyError, TypeError):
        raise invalid("bad-start", place, _NOT_A_RESULT, _FIX) from None
    for name, value in (*duties.items(), *((key[0], flow) for key, flow in flows.items())):
        if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e18:
            raise invalid("bad-start", place, f"The duty or flow of {name} is not a usable number.", _FIX)
    if not any(name in model.units for name in duties):
        raise invalid("bad-start", place, "The result has none of this flowsheet's exchangers.", _FIX)

    values = {unit.duty: duties[name] for name, unit in model.units.items() if name in duties}
    for stream, segments in model.segments.items():
        values |= {segment.flow: flows[stream, *link] for link, segment in segments.items() if (stream, *link) in flows}
    point = [
        value if v in model.specs else max(float(values[v]), 0.0) if v in values else value
        for v, value in enumerate(model.start)
    ]
    # The temperatures of a valid design tell a loop with several solutions which one is meant.
    with suppress(*NUMERICAL_FAILURES):
        point = _with_inlets(model, point)
        if (design := verify(model, point)).is_valid:
            point = [point[v] if v in model.specs else value for v, value in enumerate(design.point)]
    if strangers := sorted(set(duties) ^ set(model.units)):
        message = f"The start and the flowsheet do not have the same exchangers: {listing(strangers)}."
        return point, [warning("start-differs", place, message, "Those that the start lacks begin idle.")]
    return point, []


def _with_inlets(model: Model, point: Point) -> Point:
    """Each free inlet, moved as little as the limits on its stream's states ask. All those states move with it."""
    states, point = None, list(point)
    for stream, segments in model.segments.items():
        if (inlet := model.feeds[stream].enthalpy) in model.specs:
            continue
        states = states or verify(model, point).point
        own = {segment.enthalpy for segment in segments.values()}
        limits = [one for one in model.limits if one.variable in own and (one.guard is None or states[one.guard])]
        low = max((limit.bound - states[limit.variable] for limit in limits if limit.sign >= 0), default=-inf)
        high = min((limit.bound - states[limit.variable] for limit in limits if limit.sign <= 0), default=inf)
        point[inlet] += min(max(0.0, low), high)
    return point


def enthalpies_at(curve: Curve, t: float, vapor_fraction: float | None) -> tuple[float, float]:
    """The least and the most that a stored state allows. A temperature alone does not tell how far it has boiled."""
    low, high = curve.enthalpy_range(t)
    if low < high and vapor_fraction is not None and (boiled := curve.enthalpy_at_vapor(vapor_fraction)) is not None:
        return boiled, boiled
    return low, high


def fractions_of(model: Model, flows: Mapping[Link, float]) -> Iterator[tuple[int, float]]:
    """Each fraction of one stream that is a variable, from its flows. With no feed, any that the specs allow."""
    for name in dict.fromkeys(link.source for link in flows if link.source in model.network.splitters):
        branches = {link.target: flow for link, flow in flows.items() if link.source == name}
        specs, feed = model.network.splitters[name].fractions, sum(branches.values())
        left = 1 - sum(max(spec.low, 0.0) for spec in specs.values())
        for branch, flow in branches.items():
            low, high = (max(specs[branch].low, 0.0), specs[branch].high) if branch in specs else (0.0, inf)
            left -= (extra := min(left, high - low))
            if (variable := model.paths.get(f"{name}.fractions.{branch}")) is not None:
                yield variable, flow / feed if feed else low + extra


def load_result(place: Place) -> Mapping[str, Any]:
    try:
        stored = json.loads(read_text(place.source))
    except json.JSONDecodeError as problem:
        message = f"This is not valid JSON: {problem.msg}." if problem.doc.strip() else "The file is empty."
        raise invalid("bad-start", Place(place.source, problem.lineno), message, _FIX) from None
    except (RecursionError, ValueError):
        stored = None
    if not isinstance(stored, dict):
        raise invalid("bad-start", place, _NOT_A_RESULT, _FIX)
    return stored


def check_header(stored: Mapping[str, Any], units: str, place: Place) -> None:
    if isinstance(version := stored.get("eros"), int | float) and version > FORMAT_VERSION:
        message = f"The result is in format {version}, and this eros reads up to format {FORMAT_VERSION}."
        raise invalid("newer-format", place, message, "Upgrade eros.")
    if stored.get("status") in ("infeasible", "invalid", "failed"):
        message = f"The result holds no design: its status is `{stored['status']}`."
        raise invalid("bad-start", place, message, "Start from another result, or leave --start out.")
    # SI and SI-K differ in their temperatures alone, which are not read.
    if (theirs := stored.get("units")) in tuple(UNIT_SYSTEMS) and UNIT_SYSTEMS[theirs].duty != UNIT_SYSTEMS[units].duty:
        message = f"The result is in {theirs} units, and the flowsheet in {units} units."
        raise invalid("bad-start", place, message, _FIX)
