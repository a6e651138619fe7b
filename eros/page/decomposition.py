"""The parts of a network in a report: the check of stored ones, their headline and their section."""

from collections.abc import Iterator
from dataclasses import replace
from math import isclose

from eros.equations.parts import structure_of
from eros.figures.parts import part_sizes
from eros.findings import Finding, Place, warning
from eros.page.blocks import Block, Fact, Figures, Listing, Paragraph
from eros.page.stored import check_names, damaged, foreign
from eros.page.subject import Stated, Study, Subject
from eros.structure.partition import with_followers
from eros.studies.decomposition import text
from eros.studies.decomposition.naming import decomposition_of, named
from eros.studies.decomposition.results import Decomposition

LEAST_STREAMS = 12  # a smaller network is taken in at a glance, and its page has no parts unless they are asked for
_MOST_ROWS, _MOST_NAMES = 300, 60


def with_parts(subject: Subject, is_asked_for: bool) -> Subject:
    """With the parts that `decompose` finds, if none are stored and they help in reading the design."""
    stated = subject.stated
    if subject.parts or not subject.design or not (is_asked_for or len(stated.source.sheet.streams) >= LEAST_STREAMS):
        return subject
    found = replace(decomposition_of(stated.posed.whole.model), findings=[])  # the design has the same ones
    if not is_asked_for and sum(len(part.streams) > 1 for part in found.parts) < 2:
        return subject
    return replace(subject, studies=(Study("decompose", None, found, []), *subject.studies))


def check(study: Decomposition, stated: Stated, place: Place) -> Iterator[Finding]:
    """All else follows from the streams of each part, and is worked out again."""
    if not stated.has_network:
        raise foreign(place, "the flowsheet has no network")
    model = stated.posed.whole.model
    structure = structure_of(model)
    part_of = {stream: at for at, part in enumerate(study.parts) for stream in part.streams}
    check_names(part_of, structure.streams, "streams", place)
    check_names(study.scenarios, stated.source.sheet.scenarios, "scenarios", place)
    is_numbered = all(part.number == at and part.streams for at, part in enumerate(study.parts, 1))
    if not is_numbered or len(part_of) != sum(len(part.streams) for part in study.parts):
        raise damaged(place, "its parts are not numbered in order, with each stream in one of them")
    nodes = with_followers(structure.graph, [part_of[stream] for stream in structure.streams])
    ours = named(model, structure, nodes, study.method)
    stored, found = _places(study), _places(ours)
    check_names(stored, found, "units, caps and constraints", place)
    if moved := next((name for name in found if stored[name] != found[name]), None):
        raise foreign(place, f"{moved[:100]} is on other streams in it")
    if not (
        isclose(study.modularity, ours.modularity, abs_tol=1e-6)
        and isclose(study.balance, ours.balance, abs_tol=1e-6)
        and [part.size for part in study.parts] == [part.size for part in ours.parts]
        and set(map(str, study.scenario_links)) == set(map(str, ours.scenario_links))
    ):
        message = "These parts were found with other specs, so their sizes and ties may not hold for this flowsheet."
        yield warning("result-differs", place, message, "Run `eros decompose` again.")


def _places(study: Decomposition) -> dict[str, object]:
    """The part of each unit, cap and constraint, or what it links."""
    places: dict[str, object] = {link.name: (link.kind, link.parts, set(link.streams)) for link in study.links}
    for part in study.parts:
        own = (*part.exchangers, *part.splitters, *part.mixers, *part.utilities, *part.constraints)
        places |= dict.fromkeys(own, part.number)
    return places


def facts(study: Decomposition) -> Iterator[Fact]:
    yield Fact("parts", "Parts", f"{len(study.parts):,}", "", text.linked_by(study))


def blocks(study: Decomposition, _: Stated) -> Iterator[Block]:
    yield Paragraph(text.headline(study).replace("\n", " "))
    yield from map(Paragraph, text.notes(study, _MOST_ROWS, _MOST_NAMES))
    if len(study.parts) > 1:
        yield Figures([part_sizes(study)])
    yield Listing("Parts", text.parts_table(study, _MOST_ROWS, _MOST_NAMES))
    yield Listing("Links", text.links_table(study, _MOST_ROWS, _MOST_NAMES))
