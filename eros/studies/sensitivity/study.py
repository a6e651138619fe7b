"""One study, from a design that a search has found to its `Sensitivity`."""

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Finding
from eros.flowsheet.cases import by_scenario, operating_cases
from eros.flowsheet.network import Link
from eros.flowsheet.read import Source
from eros.procedure.posed import pose
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.report.design import design_result, optimum_warnings
from eros.report.results import Result, ScenarioResult, Status
from eros.report.scenarios import scenarios_result
from eros.solve.purchases import Equipped, checked
from eros.solve.start import read_starts
from eros.solve.verify import Verified
from eros.studies.sensitivity.analysis import analyse
from eros.studies.sensitivity.changes import built, shape
from eros.studies.sensitivity.conditions import caveats, conditions_of
from eros.studies.sensitivity.inputs import Input, Inputs
from eros.studies.sensitivity.optimum import Models, Optimum, piece_at
from eros.studies.sensitivity.quantities import Quantities, cases_of
from eros.studies.sensitivity.regime import parts_of
from eros.studies.sensitivity.results import Sensitivity


def models_of(source: Source) -> Models:
    diagnosed = pose(operating_cases(source)).whole.model
    has_repeats = diagnosed.repeats or any(part.model.repeats for part in diagnosed.parts)
    return Models(built(source) if has_repeats else diagnosed, diagnosed)


def _point(model: Model, design: Result | ScenarioResult) -> Point:
    """The design's duties, flows, splits and inlets, from which the final check finds the rest."""
    values = {unit.duty: design.exchangers[name].duty for name, unit in model.units.items()}
    rows = [row for row in design.segments if row.stream not in model.network.absent]
    feeds = {row.to: row.flow for row in rows}
    for row in rows:
        segment, curve = model.segments[row.stream][Link(row.from_, row.to)], model.network.streams[row.stream].curve
        values[segment.flow] = row.flow
        if row.from_ == "in":
            low, high = curve.enthalpy_range(row.t)
            values[segment.enthalpy] = low if low == high else _on_step(model, design, row.stream)
        elif feeds[row.from_] and (fraction := model.paths.get(f"{row.from_}.fractions.{row.to}")) is not None:
            values[fraction] = row.flow / feeds[row.from_]
    return [value if v in model.inputs else values.get(v, value) for v, value in enumerate(model.start)]


def _on_step(model: Model, design: Result | ScenarioResult, stream: str) -> float:
    """An inlet whose temperature does not tell its state: by its vapour fraction, or else back from the outlet."""
    curve, own = model.network.streams[stream].curve, design.streams[stream]
    vapor = next(row.vapor_fraction for row in design.segments if (row.stream, row.from_) == (stream, "in"))
    if curve.two_phase and vapor is not None:
        return curve.two_phase[0] + vapor * (curve.two_phase[1] - curve.two_phase[0])
    return curve.enthalpy_range(own.t_out)[0] - own.duty / (own.flow or 1.0)


class Study:
    """`design` is the one at the `points` of the operating cases, after polishing. `found` is the search that gave
    them, if there was one."""

    def __init__(self, source: Source, models: Models, points: Sequence[Point], found: Result | None = None) -> None:
        model, point = models.diagnosed, [value for own in points for value in own]
        self.source, self.optimum = source, Optimum(models, [*point, *model.start[len(point) :]])
        design, status, stats = self.optimum.design, found.status if found else "solved", found.stats if found else {}
        cases = zip(parts_of(model), [design] if isinstance(design, Verified) else design.cases)
        warnings = [list(optimum_warnings(part.model, case, has_freedom=False)) for part, case in cases]
        findings = by_scenario([part.name for part in model.parts] or [None], warnings)
        result = _result(model, design, status, findings, stats)
        self.design = replace(result, findings=found.findings) if found else result

    def sensitivity(self, inputs: Inputs, wanted: Sequence[Input], tick: Callable[[], None]) -> Sensitivity:
        design, conditions = self.design, conditions_of(self.optimum)
        findings = [*caveats(self.optimum, conditions), *design.findings]
        status = "failed" if conditions.second_order in ("fails", "unknown") else design.status
        quantities = Quantities(self.optimum.first.model, self.optimum.design.point)
        now = quantities.figures(design.cost and design.cost.total, quantities.values)
        result = Sensitivity(status, design.units, design.title, {}, {}, now, conditions, None, design, findings)
        if conditions.second_order == "unknown":
            return result
        parameters, limits, builds = analyse(self.source, self.optimum, quantities, inputs, wanted, tick)
        stats = {"models_built": builds, "pieces": len(self.optimum.pieces)}
        return replace(result, parameters=parameters, limits=limits, stats=stats)

    def followed(self, changed: Source) -> Result:
        """A start for a search of a changed flowsheet: the design as Newton's method carries it there, if that is
        valid. The design itself may break a limit there, and a search would then begin somewhere else."""
        models, first = models_of(changed), self.optimum.first
        if shape(models.built) == shape(first.model):
            with suppress(*NUMERICAL_FAILURES, RuntimeError):
                design = checked(models.diagnosed, piece_at(models.built, first.regime, first.point).polished)
                if design.is_valid:
                    return _result(models.diagnosed, design, "solved", [], {})
        return self.design


def _result(
    model: Model, design: Verified | Equipped, status: Status, findings: list[Finding], stats: dict[str, Any]
) -> Result:
    if isinstance(design, Verified):
        return design_result(model, design, status, findings, stats)
    return scenarios_result(model, design, status, findings, stats)


def study_of(source: Source, models: Models, found: Result) -> Study:
    cases = zip(parts_of(models.diagnosed), cases_of(found).values())
    return Study(source, models, [_point(part.model, case) for part, case in cases], found)


def study_from(source: Source, models: Models, start: str | os.PathLike[str] | Mapping[str, Any]) -> Study | None:
    """The study of a stored design, if that is valid as it stands, and Newton's method alone settles it."""
    model = models.diagnosed
    points, findings = read_starts({part.name: part.model for part in model.parts} or {None: model}, start)
    point = [value for own in points for value in own]
    with suppress(*NUMERICAL_FAILURES):
        if not findings and checked(model, [*point, *model.start[len(point) :]]).is_valid:
            study = Study(source, models, points)
            return study if study.optimum.is_settled else None
    return None


def polished(source: Source, found: Result) -> Result:
    """A search leaves the duties less exact than the cost, and differences of them need more."""
    return study_of(source, models_of(source), found).design
