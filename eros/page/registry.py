"""Every figure that has a name, and every kind of stored study that a report can show.

To add a kind of study, add a `StudyKind` to `STUDIES`. Its figures, its headline numbers and its section follow.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

from eros.findings import Finding, Place
from eros.page import decomposition, drawings, sensitivity, studies, study_checks
from eros.page.blocks import Block, Fact
from eros.page.drawings import Choice
from eros.page.subject import Stated, Subject
from eros.pinch.results import Targets
from eros.studies.decomposition.results import Decomposition
from eros.studies.operation.results import Flexibility, Reliability
from eros.studies.sweep.results import Sweep


class Figure(NamedTuple):
    """It `needs` a `design`, the `targets` or only the `flowsheet`."""

    draw: Callable[[Subject, Choice], str]
    needs: str
    is_by_scenario: bool = True


class StudyKind(NamedTuple):
    """JSON that has the `key` is read as the dataclass `shape`, which must have a `status` and `findings`.

    Each function is given that object. `check` raises `stored.foreign` if it is not of this flowsheet, and returns
    warnings where that cannot be told. `facts` go to the top of the page, and `blocks` make its section. `figures`
    are for `--figure`, and raise `drawings.nothing` if they have nothing to draw.
    """

    title: str
    key: str
    shape: type[Any]
    check: Callable[[Any, Stated, Place], Iterable[Finding]]
    facts: Callable[[Any], Iterable[Fact]]
    blocks: Callable[[Any, Stated], Iterable[Block]]
    figures: Mapping[str, Callable[[Any, Stated], str]] = {}


FIGURES = {
    "grid": Figure(drawings.grid, "design"),
    "composite": Figure(drawings.composite, "targets"),
    "grand-composite": Figure(drawings.grand_composite, "targets"),
    "profile": Figure(drawings.profile, "design"),
    "cost": Figure(drawings.cost, "design", is_by_scenario=False),
    "incidence": Figure(drawings.incidence, "flowsheet"),
    "history": Figure(drawings.history, "design", is_by_scenario=False),
    "parts": Figure(drawings.grid, "design"),
}

# Each under the name of the command that writes it.
STUDIES = {
    "targets": StudyKind(
        "Stored targets", "hot_utility", Targets, study_checks.check_targets, lambda _: (), studies.targets_blocks
    ),
    "decompose": StudyKind(
        "Parts", "modularity", Decomposition, decomposition.check, decomposition.facts, decomposition.blocks
    ),
    "sweep": StudyKind(
        "Sweep",
        "rows",
        Sweep,
        study_checks.check_sweep,
        studies.sweep_facts,
        studies.sweep_blocks,
        {"sweep": studies.sweep_figure},
    ),
    "flexibility": StudyKind(
        "Flexibility",
        "critical",
        Flexibility,
        study_checks.check_flexibility,
        studies.flexibility_facts,
        studies.flexibility_blocks,
    ),
    "reliability": StudyKind(
        "Reliability",
        "causes",
        Reliability,
        study_checks.check_reliability,
        studies.reliability_facts,
        studies.reliability_blocks,
        {"causes": studies.causes_figure},
    ),
    "sensitivity": StudyKind(
        "Sensitivity",
        "parameters",
        sensitivity.Stored,
        sensitivity.check,
        sensitivity.facts,
        sensitivity.blocks,
        {"tornado": sensitivity.figure},
    ),
}
