"""Stored results of any kind, as the subject of a report."""

from collections.abc import Iterable

from eros.findings import Place, invalid, listing
from eros.page.registry import STUDIES
from eros.page.solution import read_solution
from eros.page.stored import WRITE_AGAIN, check_numbers, check_origin, parsed
from eros.page.subject import Solution, Stated, Study, Subject
from eros.report.results import Data
from eros.studies.regression.records import ENDING


def gathered(stated: Stated, stored: Iterable[tuple[Data, Place]]) -> Subject:
    solution: Solution | None = None
    studies = []
    for data, place in stored:
        check_numbers(data, place)
        if name := next((name for name, kind in STUDIES.items() if kind.key in data), None):
            cautions, study = check_origin(data, stated, place), parsed(STUDIES[name].shape, data, place)
            studies.append(Study(name, place.source, study, [*cautions, *STUDIES[name].check(study, stated, place)]))
        elif not data.keys() & {"cost", "exchangers", "scenarios"} or "status" not in data:
            kinds = listing(["optimize", "simulate", "certify", *STUDIES], "or")
            is_refusal = data.get("status") in ("invalid", "failed")
            message = "The run that wrote this ended in an error." if is_refusal else f"This is no result of {kinds}."
            raise invalid("bad-result", place, message, WRITE_AGAIN)
        elif place.source.endswith(ENDING) and "findings" not in data:
            message = "This is a record of `eros regress`, which keeps too little of a design to show it."
            raise invalid("bad-result", place, message, WRITE_AGAIN)
        elif solution:
            message = f"A report shows one design, and {solution.file} has one already."
            raise invalid("bad-option", place, message, "Give one design, and any number of studies.")
        else:
            solution = read_solution(data, stated, place)
    for study in studies:  # a sensitivity brings the design that it is of
        if not solution and (design := getattr(study.data, "design", None)):
            solution = read_solution(design, stated, Place(str(study.file)))
    return Subject(stated, solution, tuple(studies))
