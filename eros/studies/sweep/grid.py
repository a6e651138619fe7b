"""The cases of a sweep: the rows of a table, times the values of each varied input."""

import os
import random
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from math import prod
from numbers import Real
from typing import NamedTuple

from eros.findings import Finding, InvalidInput, Place, error, invalid
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.numbers import UNSIGNED, Mistake, number
from eros.flowsheet.paths import locate
from eros.flowsheet.read import Source, changed
from eros.procedure.posed import pose

MAX_CASES = 100_000
_SAMPLE = 300  # cases that must share a fault before it is taken to be in all of them
_ANY_VALUE = "0.4321"  # which every number of a flowsheet but a count may be
_FORMS = "Write PATH=A,B,C for a list, or PATH=A:B:N for N values from A to B."


class Point(NamedTuple):
    """One case. `places` says where each of its settings was typed."""

    name: str | None
    settings: dict[str, object]
    places: dict[str, Place]


@dataclass(frozen=True)
class Grid:
    """The last axis changes fastest. `paths` are the varied inputs, each with the place that names it."""

    axes: tuple[Sequence[Point], ...]
    paths: dict[str, Place]

    def __len__(self) -> int:
        return prod(map(len, self.axes))

    def point(self, index: int) -> Point:
        whole = Point(None, {}, {})
        for axis in reversed(self.axes):
            index, position = divmod(index, len(axis))
            name, settings, places = axis[position]
            whole = Point(name or whole.name, settings | whole.settings, places | whole.places)
        return whole


def grid_of(
    source: Source, vary: Mapping[str, object], cases: str | os.PathLike[str] | Iterable[Mapping[str, object]] | None
) -> Grid:
    axes: list[Sequence[Point]] = []
    paths: list[tuple[str, Place]] = []
    if isinstance(cases, str | os.PathLike):
        from eros.studies.sweep.case_table import read_cases

        columns, rows = read_cases(cases, lambda path: not _path_faults(source, path, Place("")))
        axes, paths = [[Point(name, row, dict.fromkeys(row, place)) for name, row, place in rows]], columns
    elif cases is not None:
        place = Place("cases")
        axes = [[Point(None, dict(row), dict.fromkeys(row, place)) for row in islice(cases, MAX_CASES + 1)]]
        paths = list({path: place for point in axes[0] for path in point.settings}.items())
    for path, typed in vary.items():
        place = Place(f"--vary {path}")
        axes.append([Point(None, {path: value}, {path: place}) for value in _values(typed, place)])
        paths.append((path, place))
    if not paths or not all(axes):
        raise invalid("bad-option", Place("sweep"), "There is nothing to vary.", f"Add --vary or --cases. {_FORMS}")
    _check_count(prod(map(len, axes)), paths[-1][1])
    refuse_repeats(paths)
    if faults := [fault for path, place in paths for fault in _path_faults(source, path, place)]:
        raise InvalidInput(*faults)
    grid = Grid(tuple(axes), dict(paths))
    _refuse_common_faults(source, grid)
    return grid


def refuse_repeats(paths: Iterable[tuple[str, Place]]) -> None:
    seen = set()
    for path, place in paths:
        if path in seen:
            raise invalid("repeated", place, f"`{path}` is varied twice.", "Give all its values in one place.")
        seen.add(path)


def with_unit(value: object) -> tuple[float, str] | None:
    """The number and its unit, which may be empty, if the value is one."""
    if isinstance(value, Real) and not isinstance(value, bool):
        value = str(value)
    if isinstance(value, str) and (parts := re.fullmatch(rf"([-+−–]?{UNSIGNED}) *([^-+\d.,:\s].*)?", value.strip())):
        with suppress(Mistake):
            return number(parts[1]), parts[2] or ""
    return None


def reported(value: object) -> float | str:
    """An input as a row shows it: a number, or else as it was typed."""
    parts = with_unit(value)
    return parts[0] if parts and not parts[1] else str(value)


def _check_count(count: int, place: Place) -> None:
    if count > MAX_CASES:
        message = f"The sweep would have over {MAX_CASES:,} cases."
        raise invalid("too-large", place, message, "Take fewer values, or split the sweep.")


def _values(typed: object, place: Place) -> Sequence[object]:
    if not isinstance(typed, str):
        return list(islice(typed, MAX_CASES + 1)) if isinstance(typed, Iterable) else [typed]
    if ":" in typed and not re.search(r"[\[{]", typed):
        return _range(typed, place)
    values, depth = [""], 0
    for character in typed.strip().removesuffix(","):
        depth += (character in "[{") - (character in "]}")
        if character == "," and not depth:
            values.append("")
        else:
            values[-1] += character
    if re.search(r"\d,0\d\d(?![\d.])", typed):
        message = "A comma here could part two values or group thousands."
        raise invalid("comma", place, message, "Write numbers with no separators and no leading zeros.")
    if not all(map(str.strip, values)) or re.search(r"\d *(;|\.\.)|\d +[-+]?\d", typed):
        raise invalid("bad-option", place, f"`{typed[:60]}` is not a list of values.", _FORMS)
    return [value.strip() for value in values]


def _range(typed: str, place: Place) -> Sequence[object]:
    parts = [part for part in map(with_unit, typed.split(":")) if part]
    if len(parts) != 3 or typed.count(":") != 2 or "," in typed:
        raise invalid("bad-option", place, f"`{typed[:60]}` is not a range.", f"{_FORMS} Use decimal points.")
    (first, unit), (last, last_unit), (count, count_unit) = parts
    if unit != last_unit:
        message = "The two ends of the range are not in the same unit."
        raise invalid("bad-option", place, message, "Write one unit on both, as in 400K:450K:6, or on neither.")
    if count_unit or not count.is_integer() or count < 1 + (first != last):
        message = f"The last part of `{typed[:60]}` is the number of values, not a step."
        raise invalid("bad-option", place, message, "Make it a whole number, 2 or more; both ends count.")
    _check_count(int(count), place)
    # Exact fractions give 0.3 between 0.2 and 0.4, and not 0.30000000000000004.
    start, step = Fraction(repr(first)), (Fraction(repr(last)) - Fraction(repr(first))) / max(int(count) - 1, 1)
    return [f"{repr(float(start + step * n)).removesuffix('.0')} {unit}".rstrip() for n in range(int(count))]


def _path_faults(source: Source, path: str, place: Place) -> list[Finding]:
    """What is wrong with the path, whatever its value."""
    if locate(source.tree, path) == ("units",):
        message = (
            "`units` cannot be varied: it would give every bare number another meaning, and mix units in a column."
        )
        return [error("bad-option", place, message, "Sweep in one system. A value may carry its own unit, as in 450K.")]
    try:
        changed(source, {path: _ANY_VALUE}, {path: place})
    except InvalidInput as problem:
        return [f for f in problem.findings if f.code in ("unknown-path", "unknown-key") or "unknown key" in f.message]
    return []


def _faults(source: Source, point: Point) -> Sequence[Finding]:
    try:
        pose(operating_cases(changed(source, point.settings, point.places)))
    except InvalidInput as problem:
        return problem.findings
    return ()


def _refuse_common_faults(source: Source, grid: Grid) -> None:
    """A fault that every case has lies in the flowsheet or in a path, if it stays with no values or with others."""
    common: list[Finding] | None = None
    for index in random.Random(0).sample(range(len(grid)), min(len(grid), _SAMPLE)):
        faults = _faults(source, grid.point(index))
        messages = {fault.message for fault in faults}
        if not (common := [fault for fault in common or faults if fault.message in messages]):
            return
    probes = Point(None, {}, {}), Point(None, dict.fromkeys(grid.paths, _ANY_VALUE), grid.paths)
    staying = {fault.message for probe in probes for fault in _faults(source, probe)}
    if refused := [fault for fault in common or () if fault.message in staying]:
        raise InvalidInput(*refused)


def input_columns(
    paths: Sequence[str], names: Sequence[str | None], inputs: Sequence[Mapping[str, float | str]]
) -> dict[str, list[str | float | None]]:
    """A unit that a whole column shares moves into its head, so that the cells are numbers."""
    columns: dict[str, list[str | float | None]] = {}
    if any(names):
        columns["case"] = [*names]
    for path in paths:
        cells: list[str | float | None] = [given.get(path) for given in inputs]
        parts = [with_unit(cell) for cell in cells]
        units = {part and part[1] for part, cell in zip(parts, cells) if cell is not None}
        if len(units) == 1 and (unit := units.pop()):
            path, cells = f"{path} [{unit}]", [part[0] if part else None for part in parts]
        columns[path] = cells
    return columns
