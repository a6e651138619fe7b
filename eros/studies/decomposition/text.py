"""A decomposition in words and tables, for a terminal and for the page."""

from collections import Counter
from collections.abc import Iterator, Sequence
from textwrap import fill

from eros.findings import counted, listing, plural, printable
from eros.report.tabular import Cell, Table, page, table
from eros.studies.decomposition.results import Decomposition, Subsystem

_MOST_ROWS, _MOST_NAMES, _WIDTH = 40, 8, 100
_KINDS = {
    "exchanger": ("exchanger", "exchangers"),
    "constraint": ("constraint", "constraints"),
    "utility": ("capped utility", "capped utilities"),
}


def linked_by(found: Decomposition) -> str:
    if len(found.parts) == 1:
        return "the whole network" if found.method == "metis" else "no division into looser parts was found"
    counts = Counter[str](link.kind for link in found.links)
    kinds = [counted(counts[kind], *words) for kind, words in _KINDS.items() if kind in counts]
    return f"linked by {listing(kinds)}" if kinds else "with no link between them"


def headline(found: Decomposition) -> str:
    count = len(found.parts)
    parts = f"{count:,} parts, {linked_by(found)}." if count > 1 else f"One part: {linked_by(found)}."
    balance = f", balance {found.balance:.2f} (the largest part over the mean)" * (count > 1)
    return f"{parts}\nModularity {found.modularity:z.3f}{balance}."


def lone_parts(found: Decomposition) -> list[Subsystem]:
    """Single streams that nothing links. A site can have dozens, so several are spoken of together."""
    linked = {number for link in found.links for number in link.parts}
    lone = [part for part in found.parts if len(part.streams) == 1 and part.number not in linked]
    return lone if len(lone) > 2 else []


def main_parts(found: Decomposition) -> list[Subsystem]:
    lone = {part.number for part in lone_parts(found)}
    return [part for part in found.parts if part.number not in lone]


def _names(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + f" and {len(names) - most:,} more" * (len(names) > most)


def parts_table(found: Decomposition, most_rows: int, most_names: int) -> Table:
    links, parts = Counter(number for link in found.links for number in link.parts), main_parts(found)[:most_rows]
    rows: list[list[Cell]] = [
        [
            str(part.number),
            *(f"{count:,}" for count in (len(part.exchangers), links[part.number], part.variables, part.equations)),
            _names(part.streams, most_names),
        ]
        for part in parts
    ]
    counts = ["Exchangers\nwithin", "Links\nto others", "Variables\nnot fixed", "Equations\nin all"]
    return Table(["Part", *counts, "Streams"], rows)


def links_table(found: Decomposition, most_rows: int, most_names: int) -> Table:
    """Caps and constraints come first: they are few, and easily overlooked."""
    number_of = {stream: part.number for part in found.parts for stream in part.streams}
    rows = [
        (
            link.name,
            _KINDS[link.kind][0],
            _names(list(map(str, link.parts)), most_names),
            _names([f"{stream} ({number_of[stream]})" for stream in link.streams], most_names // 2),
        )
        for link in sorted(found.links, key=lambda link: link.kind == "exchanger")[:most_rows]
    ]
    return Table(["Link", "Kind", "Parts", "Streams (part)"], rows)


def notes(found: Decomposition, most_rows: int, most_names: int) -> Iterator[str]:
    if lone := [part.streams[0] for part in lone_parts(found)]:
        yield f"{len(lone):,} streams trade heat with no other, and are a part each: {listing(lone, most=most_names)}."
    rest = {"part": len(main_parts(found)) - most_rows, "link": len(found.links) - most_rows}
    if left_out := [counted(count, noun) for noun, count in rest.items() if count > 0]:
        yield f"The tables leave out {listing(left_out)}. --json and --xlsx have them all."
    if len(found.scenarios) > 1:
        areas, shared = ([one.name for one in found.scenario_links if one.kind == kind] for kind in ("area", "shared"))
        ties = [f"the {plural('area', len(areas))} bought for {listing(areas, most=most_names)}"] * bool(areas)
        ties += [f"the shared {plural('value', len(shared))} {listing(shared, most=most_names)}"] * bool(shared)
        spans = f"Each part spans the {len(found.scenarios):,} scenarios."
        yield f"{spans} They are tied by {', and by '.join(ties)}." if ties else f"{spans} Nothing ties them."


def decomposition_text(found: Decomposition) -> str:
    tables = (make(found, _MOST_ROWS, _MOST_NAMES) for make in (parts_table, links_table))
    return page(
        found.title,
        headline(found),
        *(table(*one) for one in tables if one.rows),
        *(fill(printable(note), _WIDTH, break_on_hyphens=False) for note in notes(found, _MOST_ROWS, 3 * _MOST_NAMES)),
    )
