"""The figures of a flowsheet and its design. Each raises `InvalidInput` where there is nothing to draw."""

from math import isfinite
from typing import NamedTuple

from eros.figures.cost import cost_breakdown, cost_items
from eros.figures.curves import composite_curves, grand_composite_curve
from eros.figures.grid import grid_diagram
from eros.figures.grid.content import Part
from eros.figures.history import search_history
from eros.figures.incidence import incidence_matrix
from eros.figures.parts import part_colours
from eros.figures.profile import profile as exchanger_profile
from eros.findings import InvalidInput, Place, invalid
from eros.page.subject import Solution, Subject
from eros.pinch.results import CaseTargets
from eros.report.explanation import explanation
from eros.report.results import CaseResult, Result


class Choice(NamedTuple):
    """The operating case, and for a profile the exchanger."""

    scenario: str | None = None
    exchanger: str = ""


class NothingToDraw(InvalidInput):
    """The page leaves such a figure out, and a call for it alone gets the reason."""


def nothing(cause: str, fix: str) -> NothingToDraw:
    return NothingToDraw(*invalid("no-figure", Place("--figure"), f"There is nothing to draw: {cause}.", fix).findings)


def case_of(result: Result, scenario: str | None) -> CaseResult:
    return result if scenario is None else result.scenarios[scenario]


def _design(subject: Subject) -> Solution:
    if not subject.stated.has_network:
        raise nothing("the flowsheet states streams, but no network", "Ask for `composite` or `grand-composite`.")
    if not subject.design:
        raise nothing("no --result holds a design", "Add one that does, or leave --result out to find a design.")
    return subject.design


def _targets(subject: Subject, scenario: str | None) -> CaseTargets:
    targets, findings = subject.analyses[scenario]
    if targets is None:
        raise NothingToDraw(*findings)
    if not targets.grand_composite:
        raise nothing("no stream gains or loses heat", "Give the streams their outlets.")
    return targets


def grid(subject: Subject, choice: Choice) -> str:
    design, targets = _design(subject), subject.analyses[choice.scenario].targets
    pinches = [(pinch.hot, pinch.cold) for pinch in (targets and targets.pinches) or ()]
    case = design.data if choice.scenario is None else design.data["scenarios"][choice.scenario]
    parts = []
    if found := subject.parts:
        colours = part_colours(found)
        parts = [Part(part.number, colours[part.number], part.streams) for part in found.parts]
    network, broken = subject.stated.cases[choice.scenario].network, design.broken[choice.scenario]
    return grid_diagram(network, case, pinches=pinches, scenario=choice.scenario, parts=parts, broken=broken)


def composite(subject: Subject, choice: Choice) -> str:
    return composite_curves(_targets(subject, choice.scenario), subject.stated.units, choice.scenario)


def grand_composite(subject: Subject, choice: Choice) -> str:
    return grand_composite_curve(_targets(subject, choice.scenario), subject.stated.units, choice.scenario)


def profile(subject: Subject, choice: Choice) -> str:
    (scenario, name), design = choice, _design(subject)
    row = case_of(design.result, scenario).exchangers[name]
    if not row.zones:
        fix = "Choose another --exchanger" + " or --scenario" * (scenario is not None) + "."
        raise nothing(f"{name} {'runs backwards' if row.duty else 'is idle'}", fix)
    data = subject.stated.cases[scenario].network.exchangers[name]
    return exchanger_profile(data, row, design.ports[scenario][name], subject.stated.units, scenario)


def cost(subject: Subject, _: Choice) -> str:
    result = _design(subject).result
    if not (result.cost and isfinite(result.cost.total)):
        raise nothing("no area is enough for this solution, so it has no cost", "Mend the broken limit first.")
    if not cost_items(result):
        raise nothing("the design costs nothing", "Add a `cost` for area, and a `price` for each utility.")
    return cost_breakdown(result)


def incidence(subject: Subject, choice: Choice) -> str:
    stated = subject.stated
    found = explanation(stated.posed.cases[list(stated.cases).index(choice.scenario)].procedure, {}, [])
    if not found.steps:
        raise nothing("the network has no equation to solve", "Choose another figure.")
    return incidence_matrix(found, choice.scenario)


def history(subject: Subject, _: Choice) -> str:
    stats = _design(subject).result.stats
    if not stats.get("history"):
        raise nothing("the result has no history of a search", "`eros optimize` records one.")
    return search_history(stats["history"], stats.get("evaluations", 0))
