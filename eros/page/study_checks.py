"""Whether a stored study is of this flowsheet, as far as can be told without running it again."""

from collections.abc import Iterator
from math import isclose
from typing import Any

import numpy as np

from eros.findings import Finding, InvalidInput, Place, warning
from eros.flowsheet.cases import Case, operating_cases
from eros.flowsheet.read import changed
from eros.flowsheet.units import quantity
from eros.page.solution import heat_gained
from eros.page.stored import check_names, damaged, foreign, parsed, unchecked
from eros.page.subject import Stated
from eros.pinch.results import Targets
from eros.studies.digests import inputs_digest
from eros.studies.operation.results import Flexibility, Reliability
from eros.studies.operation.uncertainty import read_uncertainty
from eros.studies.sweep.results import Row, Sweep

_ROWS_CHECKED = 5


def _check_same(path: str, theirs: float, ours: float, place: Place, scale: float = 0.0) -> None:
    if not isclose(theirs, ours, rel_tol=1e-4, abs_tol=1e-4 * scale + 1e-6):
        raise foreign(place, f"{path} is {quantity(theirs)} in it, but {quantity(ours)} by the flowsheet")


def check_inputs(stored: str | None, name: str, stated: Stated, place: Place) -> Iterator[Finding]:
    """By the `stored` digest. Other inputs are no error, since a study of the network as built is often shown beside
    its design.
    """
    ours = inputs_digest(stated.source, name in ("flexibility", "reliability"), reads_ranges=name == "sensitivity")
    if stored is None:
        yield unchecked(place, f"The result of `{name}`", "It does not record its inputs")
    elif stored != ours:
        message = f"This {name} study was made with other inputs, so its numbers may not hold for this flowsheet."
        fix = "Give the flowsheet and the --set options that it was made with, or run it again."
        yield warning("result-differs", place, message, fix)


def check_targets(targets: Targets, stated: Stated, place: Place) -> Iterator[Finding]:
    """The page draws the targets that the flowsheet gives, so stored ones must be the same."""
    check_names(targets.scenarios, stated.source.sheet.scenarios, "scenarios", place)
    is_open = False
    for name in stated.cases:
        theirs, (ours, findings) = targets if name is None else targets.scenarios[name], stated.analysis(name)
        if ours is None or any(finding.code == "open-value" for finding in findings):
            is_open = True
            continue
        for key in ("hot_utility", "cold_utility", "heat_recovery", "utility_cost"):
            _check_same(key, getattr(theirs, key) or 0.0, getattr(ours, key) or 0.0, place)
        curves = theirs.grand_composite, ours.grand_composite
        if len(curves[0]) != len(curves[1]) or not np.allclose(*curves, rtol=1e-4, atol=1e-4):
            raise foreign(place, "the flowsheet's streams give another grand composite curve")
    if is_open or any(case.network for case in (targets, *targets.scenarios.values())):
        yield unchecked(place, "The result of `targets`", "Its units fit the flowsheet")


def check_sweep(sweep: Sweep, stated: Stated, place: Place) -> Iterator[Finding]:
    for number, row in enumerate(sweep.rows):
        _check_shape(row, place, f"rows.{number}")
    designs = [(number, row) for number, row in enumerate(sweep.rows, 1) if row.cost]
    for number, row in designs[:: max(len(designs) // _ROWS_CHECKED, 1)]:
        try:
            cases = operating_cases(changed(stated.source, row.inputs))
        except InvalidInput as problem:
            cause = problem.findings[0].message.removesuffix(".")
            raise foreign(place, f"the inputs of its case {number} do not fit. {cause}") from None
        _check_row(row, cases, place, f"in case {number}, ")
    yield from check_inputs(sweep.inputs_digest, "sweep", stated, place)


def _check_shape(row: Row, place: Place, key: str) -> None:
    for part in ("exchangers", "utilities", "equipment"):
        parsed(dict[str, dict[str, float]], getattr(row, part), place, f"{key}.{part}")


def _number(rows: Any, name: str, key: str, place: Place) -> float:
    try:
        return float(rows[name][key])
    except (KeyError, TypeError, ValueError):
        raise damaged(place, f"a case lacks the {key} of {name}") from None


def _check_row(row: Row, cases: list[Case], place: Place, where: str) -> None:
    """A row keeps duties, areas and costs: enough for each stream's balance, the prices and the cost laws."""
    network, bought = cases[0].network, row.equipment or row.exchangers
    check_names(bought, network.exchangers, "exchangers", place)
    check_names(row.scenarios, network.source.sheet.scenarios, "scenarios", place)
    costs = dict.fromkeys(network.utilities, 0.0)
    for name, weight, own in cases:
        case = row._asdict() if name is None else parsed(dict[str, Any], row.scenarios[name], place, "scenarios")
        duties = {unit: _number(case.get("exchangers"), unit, "duty", place) for unit in own.exchangers}
        for owner, gained in heat_gained(own, duties).items():
            if (stream := own.streams.get(owner)) is None:
                costs[owner] += weight * abs(gained) * own.utilities[owner].price
            elif all(spec.fixed for spec in (stream.flow, stream.inlet, stream.outlet)):
                heat = stream.flow.low * (stream.outlet.low - stream.inlet.low)
                _check_same(f"{where}the heat gained by {owner}", gained, heat, place, max(duties.values()))
    for name, cost in costs.items():
        _check_same(f"{where}the cost of {name}", _number(row.utilities, name, "cost", place), cost, place)
    for name, data in network.exchangers.items():
        area, cost = (_number(bought, name, key, place) for key in ("area", "cost"))
        if cost and not data.law.per_zone and network.source.sheet.sizing != "stepped":
            by_law = data.law.charge + data.law.of_area(max(area - data.existing_area, 0.0))
            _check_same(f"{where}the cost of {name}", cost, by_law, place)


def _check_limits(limits: list[str], stated: Stated, place: Place) -> None:
    """A limit such as `E1.area` begins with the name of what it is on. A constraint is named by its own text."""
    sheet = stated.source.sheet
    names = {*sheet.streams, *sheet.utilities, *sheet.exchangers, *sheet.splitters, *sheet.mixers}
    for limit in limits:
        owner, dot, key = limit.partition(".")
        if dot and owner not in names and all(word.isidentifier() for word in key.split(".")) and " " not in owner:
            raise foreign(place, f"it speaks of {limit}, and the flowsheet has no {owner}")


def check_flexibility(study: Flexibility, stated: Stated, place: Place) -> Iterator[Finding]:
    ours = {one.path: one.nominal for one in read_uncertainty(stated.source).parameters if one.minus or one.plus}
    check_names(study.nominal, ours, "uncertain inputs", place)
    if not study.critical.keys() <= ours.keys():
        raise damaged(place, "its critical point has an input with no stated value")
    for path, value in ours.items():
        _check_same(path, study.nominal[path], value, place)
    _check_limits(study.limiting, stated, place)
    yield from check_inputs(study.inputs_digest, "flexibility", stated, place)


def check_reliability(study: Reliability, stated: Stated, place: Place) -> Iterator[Finding]:
    is_counted = study.samples == sum(study.counts) > 0 and min(study.counts) >= 0
    if not is_counted or not isclose(study.operable, study.counts.operable / study.samples):
        raise damaged(place, "its counts do not add up to its samples and shares")
    if sum(cause.samples for cause in study.causes) != study.counts.inoperable:
        raise damaged(place, "its causes do not add up to its inoperable samples")
    uncertainty = read_uncertainty(stated.source)
    if not stated.source.sheet.uncertainty:
        raise foreign(place, "the flowsheet has no `uncertainty`")
    if study.input_units:
        check_names(study.input_units, [one.path for one in uncertainty.parameters], "uncertain inputs", place)
    outages = [one.name for one in uncertainty.outages]
    for cause in study.causes:
        if cause.kind == "outage" and cause.cause not in outages:
            raise foreign(place, f"it has {cause.cause} out of service, which has no `availability` here")
        _check_limits(cause.limits, stated, place)
    yield from check_inputs(study.inputs_digest, "reliability", stated, place)
