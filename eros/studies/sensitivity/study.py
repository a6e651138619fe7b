"""One study, from a design that a search has found to its `Sensitivity`."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

from eros.equations.model import Model
from eros.equations.relations import Point
from eros.findings import Place
from eros.flowsheet.cases import by_scenario, operating_cases
from eros.flowsheet.network import Link
from eros.flowsheet.read import Source
from eros.physics.curve import Curve
from eros.procedure.posed import pose
from eros.procedure.procedure import NUMERICAL_FAILURES
from eros.report.design import optimum_warnings
from eros.report.outcome import each_case, result_of
from eros.report.results import Data, Result
from eros.solve.purchases import checked
from eros.solve.start import load_result, read_starts
from eros.studies.sensitivity.analysis import analyse
from eros.studies.sensitivity.changes import built, shape
from eros.studies.sensitivity.conditions import caveats, conditions_of
from eros.studies.sensitivity.inputs import Input, Inputs
from eros.studies.sensitivity.optimum import Models, Optimum, piece_at
from eros.studies.sensitivity.quantities import Quantities
from eros.studies.sensitivity.regime import parts_of
from eros.studies.sensitivity.results import Sensitivity


def models_of(source: Source) -> Models:
    diagnosed = pose(operating_cases(source)).whole.model
    has_repeats = diagnosed.repeats or any(part.model.repeats for part in diagnosed.parts)
    return Models(built(source) if has_repeats else diagnosed, diagnosed)


def _points(model: Model, result: Data) -> list[Point]:
    cases = [result["scenarios"][part.name] for part in model.parts] or [result]
    return [_point(part.model, case) for part, case in zip(parts_of(model), cases)]


def _point(model: Model, case: Data) -> Point:
    """A result's duties, flows, splits and inlets, from which the final check finds the rest."""
    values = {unit.duty: case["exchangers"][name]["duty"] for name, unit in model.units.items()}
    rows = [row for row in case["segments"] if row["stream"] not in model.network.absent]
    feeds = {row["to"]: row["flow"] for row in rows}
    for row in rows:
        link = Link(row["from"], row["to"])
        segment = model.segments[row["stream"]][link]
        values[segment.flow] = row["flow"]
        if link.source == "in" and segment.enthalpy not in model.inputs:
            values[segment.enthalpy] = _inlet(model.network.streams[row["stream"]].curve, row, case)
        elif (fraction := model.paths.get(f"{link.source}.fractions.{link.target}")) and feeds[link.source]:
            values[fraction] = row["flow"] / feeds[link.source]
    return [value if v in model.inputs else float(values.get(v, value)) for v, value in enumerate(model.start)]


def _inlet(curve: Curve, row: Data, case: Data) -> float:
    """On a flat step the temperature does not tell the state: the vapour fraction does, or else the outlet."""
    low, high = curve.enthalpy_range(row["t"])
    if low == high:
        return low
    if curve.two_phase and (enthalpy := curve.enthalpy_at_vapor(float(row["vapor_fraction"]))) is not None:
        return enthalpy
    stream = case["streams"][row["stream"]]
    return curve.enthalpy_range(stream["t_out"])[0] - float(stream["duty"] / (stream["flow"] or 1.0))


class Study:
    """`design` is the one at the `points` of the operating cases, after polishing. `found` is the search that gave
    them, if there was one."""

    def __init__(self, source: Source, models: Models, points: Sequence[Point], found: Result | None = None) -> None:
        model, point = models.diagnosed, [value for own in points for value in own]
        self.source, self.optimum = source, Optimum(models, [*point, *model.start[len(point) :]])
        design, status, stats = self.optimum.design, found.status if found else "solved", found.stats if found else {}
        cases = zip(parts_of(model), each_case(design))
        warnings = [list(optimum_warnings(part.model, case, has_freedom=False)) for part, case in cases]
        findings = by_scenario([part.name for part in model.parts] or [None], warnings)
        result = result_of(model, design, status, findings, stats)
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

    def again(self, changed: Source, search: Callable[[Result], Result]) -> Result:
        """The best design for a changed flowsheet, by a search from a start, and polished as this one is.

        This design may break a limit there, and a search would then begin somewhere else. So it starts from where
        Newton's method carries the design, if the final check finds that valid.
        """
        models, first, followed = models_of(changed), self.optimum.first, None
        if shape(models.built) == shape(first.model):
            with suppress(*NUMERICAL_FAILURES, RuntimeError):
                design = checked(models.diagnosed, piece_at(models.built, first.regime, first.point).polished)
                followed = result_of(models.diagnosed, design, "solved", [], {}) if design.is_valid else None
        found = search(followed or self.design)
        designs = [study_of(changed, models, found).design] if found.cost else []
        return min([*designs, *filter(None, [followed])], key=lambda one: one.cost or (), default=found)


def study_of(source: Source, models: Models, found: Result) -> Study:
    return Study(source, models, _points(models.diagnosed, found.to_dict()), found)


def study_from(source: Source, models: Models, start: str | Data) -> Study | None:
    """The study of a stored design, if that is valid as it stands, and Newton's method alone settles it.

    A start need have no more than its duties.
    """
    model = models.diagnosed
    cases: dict[str | None, Model] = {part.name: part.model for part in model.parts}
    points, findings = read_starts(cases or {None: model}, start)
    with suppress(KeyError, TypeError, *NUMERICAL_FAILURES):
        points = _points(model, load_result(Place(start)) if isinstance(start, str) else start)
    point = [value for own in points for value in own]
    with suppress(*NUMERICAL_FAILURES):
        if not findings and checked(model, [*point, *model.start[len(point) :]]).is_valid:
            study = Study(source, models, points)
            return study if study.optimum.is_lowest else None
    return None
