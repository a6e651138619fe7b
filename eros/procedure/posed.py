"""A flowsheet's operating cases as models, with their specs checked: each alone, and all together."""

from contextlib import suppress
from typing import NamedTuple

from eros.equations.build import build_model
from eros.findings import Finding, InvalidInput
from eros.flowsheet.cases import Case, by_scenario
from eros.procedure.diagnose import Diagnosis, diagnose, missing_values


class Posed(NamedTuple):
    """Without scenarios, the `whole` is the one case itself."""

    whole: Diagnosis
    cases: list[Diagnosis]

    @property
    def names(self) -> list[str | None]:
        """Those of the scenarios."""
        return [part.name for part in self.whole.model.parts] or [None]


def pose(cases: list[Case], missing_is: str = "") -> Posed:
    """Raise the conflicts of all cases at once.

    Values that a simulation would lack are an "error" or, beside a conflict, a "note"; by default they are no fault.
    Nor are they where `shared` takes them from the other cases.
    """
    if missing_is == "error" and cases[0].name is not None and cases[0].network.source.sheet.shared:
        with suppress(InvalidInput):  # raised again below, with the missing values
            if not (posed := pose(cases)).whole.decisions:
                return posed
    diagnoses, faults = [], []
    for case in cases:
        try:
            model, conflicts = build_model(case.network)
        except InvalidInput as problem:
            faults.append(list(problem.findings))
            continue
        diagnoses.append(diagnosis := diagnose(model))
        faults.append(own := conflicts + diagnosis.conflicts)
        if missing_is == "error" and diagnosis.decisions:
            own += missing_values(diagnosis)
        elif missing_is == "note" and own:
            own += (Finding(f.code, "note", f.where, f.message, f.fix) for f in missing_values(diagnosis))
    if any(faults):
        raise InvalidInput(*by_scenario([case.name for case in cases], faults))
    if cases[0].name is None:
        return Posed(diagnoses[0], diagnoses)
    from eros.equations.joint import join

    if (whole := diagnose(join(cases, [diagnosis.model for diagnosis in diagnoses]))).conflicts:
        raise InvalidInput(*whole.conflicts)
    return Posed(whole, diagnoses)
