"""A result's design, recomputed from its duties, flows and inlets, so that no page shows numbers that do not close."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import isfinite
from typing import Any, Literal, NamedTuple

from pydantic import BaseModel, Field

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Finding, Place, listing, warning
from eros.flowsheet.cases import naming
from eros.flowsheet.network import Link, Network, Stream
from eros.flowsheet.units import quantity
from eros.page.proofs import check_figures, is_of_flowsheet
from eros.page.stored import FINITE, check_names, check_origin, damaged, foreign, parsed, unchecked
from eros.page.subject import Certificate, Solution, Stated
from eros.pinch.design import Design, State
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.report.outcome import each_case, result_of
from eros.report.results import Data, Result
from eros.solve.purchases import checked
from eros.solve.start import enthalpies_at, fractions_of
from eros.solve.verify import ports_of

_AGREEMENT = 1e-5  # of a number
_COMPARED = ("segments", "exchangers", "streams", "utilities", "scenarios", "equipment", "cost")
_DERIVED = ("active", "binding", "sized_by", "bypass")


class _Stored(BaseModel):
    model_config = FINITE


class _Duty(_Stored):
    duty: float


class _Segment(_Stored):
    stream: str
    source: str = Field(alias="from")
    to: str
    flow: float
    t: float
    vapor_fraction: float | None = None


class _Case(_Stored):
    exchangers: dict[str, _Duty]
    segments: list[_Segment]


class _Stats(_Stored, extra="allow"):
    evaluations: int = 0
    history: list[tuple[int, float]] = []


class _Header(_Stored):
    status: Literal["solved", "stopped", "violated", "infeasible", "failed"]
    findings: list[Finding] = []
    stats: _Stats = _Stats()
    active: list[str] | None = None
    scenarios: dict[str, object] = {}
    lower_bound: float | None = None
    gap: float | None = None
    start_cost: float | None = None
    verdict: Literal["global", "local", "open"] | None = None
    inputs_digest: str | None = None


class _Difference(NamedTuple):
    path: str
    theirs: object
    ours: object


def read_solution(data: Data, stated: Stated, place: Place, is_stored: bool = True) -> Solution:
    header, file = parsed(_Header, data, place), place.source if is_stored else None
    findings, stats = (
        [*check_origin(data, stated, place), *header.findings],
        header.stats.model_dump(exclude_unset=True),
    )
    certificate = header.verdict and Certificate(
        header.lower_bound, header.gap, header.verdict, header.start_cost, header.inputs_digest
    )
    if not stated.has_network:
        raise foreign(place, "the flowsheet has no network")
    if header.status in ("infeasible", "failed"):
        if is_stored and not (certificate and is_of_flowsheet(certificate, stated, place)):
            message = "The result holds no design, so it cannot be checked against the flowsheet as it is now."
            findings.append(warning("unchecked", place, message, "Leave out --result to solve it again."))
        result = Result(header.status, stated.units.name, stated.source.sheet.title, findings=findings, stats=stats)
        return Solution(result, file, certificate=certificate)
    check_names(header.scenarios, stated.source.sheet.scenarios, "scenarios", place)
    posed, point = stated.posed, list[float]()
    for name, case in zip(stated.cases, posed.cases):
        own, key = (data, "") if name is None else (header.scenarios[name], f"scenarios.{name}")
        with naming(name):
            point += _point(case.model, parsed(_Case, own, place, key), place)
    model = posed.whole.model
    try:
        design = checked(model, [*point, *model.start[len(point) :]])
        result, cases = result_of(model, design, header.status, [], stats), each_case(design)
    except NUMERICAL_FAILURES:
        raise foreign(place, "its duties and flows cannot be run through the network") from None
    _compare(data, result.to_dict(), place)
    broken = [limit for each in (*cases, design) for limit in each.broken]
    if not design.is_consistent:
        raise foreign(place, "its duties and flows do not close the balances")
    if header.status != "violated" and not design.is_valid:
        raise foreign(place, f"it breaks {listing((limit.phrase for limit in broken), most=3) or 'a limit'}")
    if header.status == "violated" and design.is_valid:
        raise foreign(place, "it says that a limit is broken, and the flowsheet's are all kept")
    is_proof_checked = certificate and is_of_flowsheet(certificate, stated, place)
    if header.active is not None and (moved := sorted(set(header.active) ^ set(result.active))):
        message = f"The result was made with other limits: it and the flowsheet differ on {listing(moved, most=4)}."
        fix = "Its design is still valid, but may not be the cheapest. Optimise again."
        findings.insert(0, warning("result-differs", place, message, fix))
        if not is_proof_checked:
            certificate = None  # a bound for other limits is no bound for these
    if certificate:
        check_figures(certificate, design.cost, place)
        if not is_proof_checked:
            findings.append(unchecked(place, "The bound of `certify`", "It does not record its inputs"))
    said = {(finding.code, finding.message) for finding in findings}
    findings += [finding for finding in result.findings if (finding.code, finding.message) not in said]
    solved = [(name, case.model, own.point) for name, case, own in zip(stated.cases, posed.cases, cases)]
    return Solution(
        replace(result, findings=findings),
        file,
        {name: {key: ports_of(unit, at) for key, unit in own.units.items()} for name, own, at in solved},
        {name: _states(own, at) for name, own, at in solved if design.is_valid},
        certificate,
        {name: [*own.broken, *design.broken * (own is not design)] for name, own in zip(stated.cases, cases)},
    )


def _point(model: Model, stored: _Case, place: Place) -> Point:
    """What the flowsheet fixes keeps the flowsheet's value, so a result for other inputs comes out different."""
    network = model.network
    check_names(stored.exchangers, model.units, "exchangers", place)
    rows = {(row.stream, Link(row.source, row.to)): row for row in stored.segments}
    check_names({row.stream: None for row in stored.segments}, network.streams, "streams", place)
    values = {unit.duty: stored.exchangers[name].duty for name, unit in model.units.items()}
    gains = heat_gained(network, {name: row.duty for name, row in stored.exchangers.items()})
    for name, segments in model.segments.items():
        if name in network.absent:
            continue
        if any((name, link) not in rows for link in segments):
            raise foreign(place, f"{name} takes another route in it")
        flows = {link: rows[name, link].flow for link in segments}
        values |= {segments[link].flow: flow for link, flow in flows.items()}
        values |= dict(fractions_of(model, flows))
        first, last = (next(link for link in segments if end in link) for end in ("in", "out"))
        values[segments[first].enthalpy] = _inlet(
            network.streams[name], rows[name, first], rows[name, last], gains[name]
        )
    kept = {variable for variable, spec in model.specs.items() if spec.guard is None}
    return [start if variable in kept else values.get(variable, start) for variable, start in enumerate(model.start)]


def heat_gained(network: Network, duties: Mapping[str, float]) -> dict[str, float]:
    """By each stream and utility."""
    gains = dict.fromkeys([*network.streams, *network.utilities], 0.0)
    for name, data in network.exchangers.items():
        gains[data.hot.owner.name] -= duties[name]
        gains[data.cold.owner.name] += duties[name]
    return gains


def _inlet(stream: Stream, first: _Segment, last: _Segment, gained: float) -> float:
    """Where the inlet's own row leaves it open, the outlet and the heat gained on the way settle it."""
    low, high = enthalpies_at(stream.curve, first.t, first.vapor_fraction)
    if low < high:
        outlet, _ = enthalpies_at(stream.curve, last.t, last.vapor_fraction)
        by_outlet = outlet - gained / first.flow if first.flow else low
        low = min(max(low, stream.inlet.low, by_outlet), high)
    return next(filter(isfinite, (low, high)), 0.0)


def _states(model: Model, point: Point) -> Design:
    states = {
        name: {link: State(point[segment.flow], point[segment.enthalpy]) for link, segment in segments.items()}
        for name, segments in model.segments.items()
        if name not in model.network.absent
    }
    return Design({name: point[unit.duty] for name, unit in model.units.items()}, states)


def _compare(theirs: Data, ours: Data, place: Place) -> None:
    """Every number that the result states must be the recomputed one. It need not state them all."""
    if not isinstance(theirs.get("cost"), dict):
        raise damaged(place, "`cost` is missing")
    stated = {key: theirs[key] for key in _COMPARED if key in theirs and key in ours}
    for key, part in stated.items():
        for path, stored, found in _differences(part, ours[key], key):
            if None not in (stored, found) and isinstance(stored, int | float) != isinstance(found, int | float):
                raise damaged(place, f"`{path}` has the wrong kind of value")
            said, given = (quantity(v) if isinstance(v, int | float) else _brief(v) for v in (stored, found))
            raise foreign(place, f"{path} is {said} in it, but {given} by the flowsheet")


def _brief(value: object) -> str:
    return f"a list of {len(value)}" if isinstance(value, list) else "nothing" if value is None else str(value)[:60]


def _by_link(segments: list[Any]) -> dict[str, Any]:
    return {f"{row['stream']} from {row['from']} to {row['to']}": row for row in segments}


def _differences(theirs: Any, ours: Any, path: str) -> Iterator[_Difference]:
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        is_route = any(isinstance(row, dict) and "from" in row for row in ours[:1])
        theirs, ours = (_by_link(rows) if is_route else dict(enumerate(rows)) for rows in (theirs, ours))
    if isinstance(ours, dict) and isinstance(theirs, dict):
        for key in ours:
            if key in theirs and not (key in _DERIVED and isinstance(ours[key], list)):
                yield from _differences(theirs[key], ours[key], f"{path}.{key}")
    elif isinstance(ours, int | float) and isinstance(theirs, int | float):
        if abs(theirs - ours) > _AGREEMENT * max(abs(ours), abs(theirs)) + 1e-6:
            yield _Difference(path, theirs, ours)
    elif theirs != ours:
        yield _Difference(path, theirs, ours)
