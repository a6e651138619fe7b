"""A stored sensitivity in a report: its check, its headline, its section and its tornado chart."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import isclose
from typing import Any

from eros.figures.tornado import leading, tornado
from eros.findings import Finding, InvalidInput, Place
from eros.flowsheet.units import quantity
from eros.page.blocks import Block, Bullets, Fact, Figures, Listing, Paragraph
from eros.page.drawings import nothing
from eros.page.solution import read_solution
from eros.page.stored import damaged, foreign
from eros.page.study_checks import check_inputs
from eros.page.subject import Stated
from eros.report.results import Report
from eros.studies.sensitivity import tables
from eros.studies.sensitivity.inputs import Inputs
from eros.studies.sensitivity.results import Sensitivity

_MOST_ROWS = 100


@dataclass(frozen=True)
class Stored(Sensitivity):
    """The design stays JSON, for the reader of designs to check."""

    design: dict[str, Any] | None = None  # type: ignore[assignment]

    def to_dict(self) -> dict[str, Any]:
        return Report.to_dict(self)


def check(study: Stored, stated: Stated, place: Place) -> Iterator[Finding]:
    yield from check_inputs(study.inputs_digest, "sensitivity", stated, place)
    if study.optimum is None and not study.parameters:
        return
    if not (study.design and study.conditions and study.optimum) or study.optimum.cost is None:
        raise damaged(place, "it lacks its design")
    inputs = Inputs(stated.source, list(stated.cases.values()))
    inputs.design = read_solution(study.design, stated, place).result
    for path, parameter in study.parameters.items():
        try:
            ours = inputs.named(path, place).value
        except InvalidInput:
            raise foreign(place, f"the flowsheet has no input {path[:100]}") from None
        if not isclose(ours, parameter.value, rel_tol=1e-6, abs_tol=1e-12):
            raise foreign(place, f"{path} is {quantity(parameter.value)} in it, but {quantity(ours)} by the flowsheet")
    try:
        list(blocks(study, stated))
    except (KeyError, TypeError):
        raise damaged(place, "its figures do not fit its design") from None


def facts(study: Stored) -> Iterator[Fact]:
    data = study.to_dict()
    for path in leading(data)[:1]:
        remark = f"{tables.change_text(data['parameters'][path])} moves the yearly cost by about "
        yield Fact(
            "sensitivity",
            "Input that matters most",
            path,
            "",
            remark + tables.short(tables.rough(study.parameters[path].effect.size) or 0.0, 3),
        )


def figure(study: Stored, _: Stated) -> str:
    if not leading(data := study.to_dict()):
        raise nothing("no input in it moves the cost", "Run `eros sensitivity` for other inputs, or for all.")
    return tornado(data)


def blocks(study: Stored, stated: Stated) -> Iterator[Block]:
    if not (data := study.to_dict())["optimum"]:
        return
    lines = [
        f"At the design that costs {tables.short(data['optimum']['cost'], 5)} a year.",
        *tables.condition_lines(data),
    ]
    yield Paragraph(" ".join(lines), is_caution=study.status == "failed")
    if leading(data):
        yield Figures([figure(study, stated)])
    paths = list(study.parameters)
    paths = [path for path in paths if tables.has_effect(data, data["parameters"][path])] or paths
    shown = paths[:_MOST_ROWS]
    yield Listing("Inputs, by their effect on the cost", tables.ranked(data, shown))
    rest = len(study.parameters) - len(shown)
    notes = [*tables.legend(data, shown), *tables.notes(data, shown)]
    yield Bullets("Notes", notes + [f"{rest:,} more, with less effect or none, are in the JSON."] * bool(rest))
    yield Listing("What the limits cost", tables.prices(data))
    yield Listing("How far the derivatives hold, to first order", tables.ranges(data, shown[: tables.MOST_RANGES]))
    if shown or data["limits"]:
        yield Paragraph(tables.FIRST_ORDER)
    yield Listing("Predictions beside the truth", tables.trials(data))
    if data["model"]:
        yield Listing(f"Under the model in {data['model']['flowsheet']}", tables.prediction(data))
        yield Bullets("Its limits", list(tables.model_lines(data["model"])))
