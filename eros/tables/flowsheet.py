"""From stream tables to one flowsheet: its names, its periods, its approach and its cost laws."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from eros.findings import Place, invalid, listing, printable
from eros.flowsheet.document import NOTHING, as_seen
from eros.flowsheet.limits import MAX_ENTRIES, MAX_SCENARIOS
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.paths import ARROW
from eros.flowsheet.schema import FORMAT_VERSION
from eros.flowsheet.units import quantity
from eros.tables.blocks import Layout, is_number, lay_out
from eros.tables.cells import Sheet, read_sheets
from eros.tables.columns import SIZES, is_shifted
from eros.tables.entries import Entry, stream_entries, streams_of, utilities_of
from eros.tables.openpinch import read_json
from eros.tables.records import Record, period_heading, read_records
from eros.tables.values import Reading, amount
from eros.tables.words import folded, kind_of, names_a_period
from eros.tables.workbook import past_limit

_MAX_ROWS = MAX_ENTRIES + 1_000  # with room for titles and headers
_RESERVED = ("in", "out", "<<", *NOTHING)
_LAW_KEYS = ("fixed", "coefficient", "exponent")
_FIX_HEADER = "Put a row such as `Name, Supply temperature, Target temperature, CP` above the numbers."


def tables_as_flowsheet(files: Sequence[str], min_approach: float | None, reading: Reading) -> dict[str, Any]:
    """The flowsheet as plain data. `min_approach` beats one that the tables state."""
    records: list[Record] = []
    approaches: dict[float, Place] = {}
    title = ""
    for file in files:
        layouts = _layouts(file, reading)
        if len(records) + sum(len(block.rows) for _, layout in layouts for block in layout.blocks) > MAX_ENTRIES:
            raise past_limit(file, MAX_ENTRIES, "rows")
        layouts, by_sheet = _without_shifted(layouts, reading), {}
        for sheet, layout in layouts:
            approaches |= _stated_approaches(sheet, layout, reading)
            has_periods = len(set(filter(None, map(period_heading, sheet.rows)))) > 1
            by_sheet[sheet.name] = [one for block in layout.blocks for one in read_records(block, has_periods, reading)]
            heading = _above(sheet, layout, reading)
            title = title or heading
        added = _with_periods(file, by_sheet, reading)
        if {record.name for record in added} & {record.name for record in records if record.name}:
            message = "It has names that an earlier file has too, and the files are joined into one plant"
            reading.warn("sheets", Place(file), message, "If they are periods, make them the sheets of one workbook.")
        records += added
    approaches |= {record.values["min_approach"]: record.place for record in records if "min_approach" in record.values}
    problem = _problem(records, reading)
    if not problem["streams"]:
        fix = "Add rows with temperatures and a CP, or name the file of the streams too."
        if not problem["utilities"]:
            raise invalid("empty", Place(files[0]), "The table has no streams.", fix)
        reading.warn("empty", Place(files[0]), "The table has utilities alone, and a flowsheet needs streams too", fix)
    approach = _approach(min_approach, approaches, problem, Place(files[0]), reading)
    head = {"eros": FORMAT_VERSION, "title": title or _cleaned(Path(files[0]).stem), "units": reading.system}
    head |= {} if approach is None else {"min_approach": approach}
    return dict(_rounded(head | _cost_laws(records, reading) | {key: part for key, part in problem.items() if part}))


def as_yaml(flowsheet: dict[str, Any]) -> str:
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(
        yaml.dump(flowsheet, None, dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=400)
    )


def is_json(file: str) -> bool:
    return os.path.splitext(file)[1].lower() == ".json"


def _rounded(value: Any) -> Any:
    """Without the noise in the last digits that conversions and spreadsheets leave."""
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_rounded, value))
    if isinstance(value, float):
        value = float(f"{value:.12g}")
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value


def _layouts(file: str, reading: Reading) -> list[tuple[Sheet, Layout]]:
    layouts = []
    for sheet in read_json(file) if is_json(file) else read_sheets(file, _MAX_ROWS):
        if sheet.is_hidden and sheet.rows:
            reading.warn("skipped", Place(file), "Skipped as hidden", "Unhide a sheet to have it read.", sheet.name)
        elif sheet.rows:
            layouts.append((sheet, lay_out(sheet)))
    if not layouts:
        raise invalid("empty", Place(file, 1), "The table is empty.", "Check that it is the right file.")
    if not any(layout.blocks for _, layout in layouts):
        sheet = layouts[0][0]
        row = max(sheet.rows[:20], key=lambda row: sum(bool(cell) and not is_number(cell) for cell in row.cells))
        cells = listing(f"`{cell[:40]}`" for cell in row.cells if cell)
        message = f"No header with a supply and a target temperature stands above numbers. This row has {cells}."
        raise invalid("no-header", sheet.place(row), message, _FIX_HEADER)
    return layouts


def _without_shifted(layouts: list[tuple[Sheet, Layout]], reading: Reading) -> list[tuple[Sheet, Layout]]:
    """A table of shifted temperatures repeats the streams of another, or else has its approach built in."""
    blocks = [block for _, layout in layouts for block in layout.blocks if block.having("t_in")]
    shifted = [
        block
        for block in blocks
        if all(map(is_shifted, block.having("t_in"))) or folded(block.heading or block.sheet.name).startswith("shifted")
    ]
    skipped = set(map(id, shifted))
    has_actual = any(id(block) not in skipped and block.having(*SIZES) for block in blocks)
    for block in shifted:
        message = "Skipped a table of shifted temperatures" if has_actual else "The temperatures seem to be shifted"
        fix = "If they are the streams' own, head them `Tin` and `Tout`." if has_actual else "Give the actual ones."
        reading.warn("skipped" if has_actual else "approach", block.sheet.place(block.header), message, fix)
    return [
        (sheet, replace(layout, blocks=[one for one in layout.blocks if not has_actual or id(one) not in skipped]))
        for sheet, layout in layouts
    ]


def _above(sheet: Sheet, layout: Layout, reading: Reading) -> str:
    """Report what stands above the first header, or in a sheet without one, and return the title that it holds."""
    with_numbers = [row for row in layout.above if sum(map(is_number, row.cells)) > 2]
    if with_numbers:
        message = "Rows of numbers were skipped, since no header above them names a supply and a target temperature"
        reading.warn("skipped", sheet.place(with_numbers[0]), message, f"If they are streams: {_FIX_HEADER}")
    elif layout.above and not layout.blocks:
        reading.note("skipped", Place(sheet.file), "Sheets without a stream table", "They were not read.", sheet.name)
    if sheet.is_encoding_guessed and (odd := next((c for r in sheet.rows for c in r.cells if _has_accent(c)), "")):
        message = f"The file is not UTF-8, so it was read as Windows-1252, which gives `{odd[:60]}`"
        reading.warn("encoding", sheet.place(), message, "If that is misspelt, save the file as UTF-8.")
    cells = [cell for cell in layout.above[0].cells if cell] if layout.above and layout.blocks else []
    return _cleaned(cells[0]) if len(cells) == 1 and not kind_of(cells[0]) else ""


def _has_accent(cell: str) -> bool:
    return not cell.isascii() and any(letter.isalpha() and not letter.isascii() for letter in cell)


def _with_periods(file: str, by_sheet: dict[str, list[Record]], reading: Reading) -> list[Record]:
    """Sheets that list the same streams are periods. Sheets that list different ones are parts of one plant."""
    names = {
        sheet: {record.name for record in records if record.section == "streams"} for sheet, records in by_sheet.items()
    }
    names = {sheet: own for sheet, own in names.items() if own}
    every = [record for records in by_sheet.values() for record in records]
    if len(names) < 2 or any(record.period for record in every):
        return every
    counts = Counter(name for own in names.values() for name in own if name and not is_number(name))
    is_named_so = all(map(names_a_period, names))
    is_shared = all(2 * sum(counts[name] > 1 for name in own) >= len(own) for own in names.values())
    is_by_kind = all(kind_of(sheet) & {"hot", "cold"} for sheet in names)
    if not is_named_so and (is_by_kind or not (is_shared or _are_alike([by_sheet[sheet] for sheet in names]))):
        message = f"The sheets {listing(names)} were joined into one plant"
        reading.warn("sheets", Place(file), message, "If they are periods, give a stream the same name in each.")
        return every
    message = f"The sheets {listing(names)} were read as periods, each a scenario with an equal share of the year"
    fix = "Set the shares as `weight`. If they are parts of one plant, put them in one sheet."
    (reading.note if is_named_so else reading.warn)("sheets", Place(file), message, fix)
    with_utilities = {sheet for sheet in names if any(record.section == "utilities" for record in by_sheet[sheet])}
    own_sections = ("streams", "utilities") if len(with_utilities) > 1 else ("streams",)
    return [
        replace(record, period=sheet) if sheet in names and record.section in own_sections else record
        for sheet, records in by_sheet.items()
        for record in records
    ]


def _are_alike(sheets: list[list[Record]]) -> bool:
    """Whether streams that have only numbers, or no names, are the same in each sheet: most keep one of their ends."""
    first, *others = ([record for record in records if record.section == "streams"] for records in sheets)

    def is_kept(one: Record, other: Record) -> bool:
        return one.name == other.name and any(one.values.get(end) == other.values.get(end) for end in ("t_in", "t_out"))

    return all(len(rows) == len(first) < 2 * sum(map(is_kept, first, rows)) for rows in others)


def _cleaned(text: str) -> str:
    return " ".join("".join(c if printable(c) == c else " " for c in as_seen(text[:200])).split())


def _namer(records: Iterable[Record], reading: Reading) -> Callable[[Record, str, int], str]:
    """A function that gives the nth row of a name in a period the same valid and unique name in every period."""
    typed, taken, counts = {record.name for record in records}, set[str](), Counter[str]()
    given: dict[tuple[str, str, str, int], str] = {}

    def name_for(record: Record, prefix: str, repeat: int) -> str:
        if (key := (record.section, record.name, prefix, repeat)) in given:
            return given[key]
        base = ARROW.sub("to", _cleaned(record.name).replace(". ", " ").replace(".", "_"))
        name = base
        while name in taken or name in _RESERVED or (name != record.name and name in typed):
            counts[base or prefix] += 1
            name = f"{base}_{counts[base] + 1}" if base else f"{prefix}{counts[prefix]}"
        if not record.name:
            reading.note("renamed", record.place, "Rows without a name became", "Name them in a column `Name`.", name)
        elif name != record.name:
            fix = "A name is unique, holds no `.` or arrow, and is not `in` or `out`."
            reading.note("renamed", record.place, "Renamed", fix, f"`{record.name[:60]}` to `{name}`")
        taken.add(name)
        return given.setdefault(key, name)

    return name_for


def _problem(records: list[Record], reading: Reading) -> dict[str, Any]:
    """The streams and utilities as the first period that has each states them, and the periods as changes to that."""
    by_period: dict[str, list[Record]] = defaultdict(list)
    for record in records:
        by_period[record.period].append(record)
    common = by_period.pop("", [])
    periods = list(by_period) or [""]
    if len(periods) > MAX_SCENARIOS:
        raise past_limit(records[0].place.source, MAX_SCENARIOS, "periods")
    if len(periods) * max(len(common), len({record.name for record in records})) > 5 * MAX_ENTRIES:
        raise past_limit(records[0].place.source, 5 * MAX_ENTRIES, "streams × periods")
    name_for = _namer(records, reading)
    versions: dict[str, dict[str, dict[str, Any]]] = {"streams": defaultdict(dict), "utilities": defaultdict(dict)}
    for period in periods:
        rows, seen = [*by_period.get(period, ()), *common], Counter[tuple[str, str, str]]()
        streams = streams_of([row for row in rows if row.section == "streams"], reading)
        found: list[tuple[Record, Any]] = [(replace(one[0].record, kind=one[0].kind), one) for one in streams]
        for record, version in [*found, *utilities_of([row for row in rows if row.section == "utilities"], reading)]:
            prefix = "" if record.name else record.kind[:1].upper() + "U" * (record.section == "utilities")
            seen[key := (record.section, record.name, prefix)] += 1
            versions[record.section][name_for(record, prefix or "S", seen[key])][period] = version
    for name, by in versions["streams"].items():
        versions["streams"][name] = dict(zip(by, stream_entries(list(by.values()))))
    problem = {key: {name: next(iter(by.values())) for name, by in named.items()} for key, named in versions.items()}
    if len(periods) == 1:
        return problem
    weights = [next((one.values["weight"] for one in by_period[key] if "weight" in one.values), -1) for key in periods]
    names = [_cleaned(period).replace(".", "_") for period in periods]
    if len(set(names) - set(_RESERVED)) < len(names):
        names = [f"{number} {name}".strip() for number, name in enumerate(names, 1)]
    return problem | {
        "scenarios": {
            name: ({"weight": weight / sum(weights)} if min(weights) >= 0 and any(weights) else {})
            | _scenario(period, versions["streams"] | versions["utilities"])
            for name, period, weight in zip(names, periods, weights)
        }
    }


def _scenario(period: str, versions: dict[str, dict[str, Entry]]) -> dict[str, Any]:
    changes = {
        f"{name}.{key}": value
        for name, by in versions.items()
        for key, value in by.get(period, {}).items()
        if next(iter(by.values())).get(key) != value
    }
    scenario = {"without": [name for name, by in versions.items() if period not in by], "set": changes}
    return {key: part for key, part in scenario.items() if part}


def _stated_approaches(sheet: Sheet, layout: Layout, reading: Reading) -> dict[float, Place]:
    """A bare one is in the degrees of the temperatures beside it."""
    scale = next((column.unit for block in layout.blocks for column in block.having("t_in")), "")
    approaches = {}
    for row, text in layout.approaches:
        try:
            approaches[amount(sheet, text, scale * (" or " not in scale.lower()), "min_approach", reading)] = (
                sheet.place(row)
            )
        except Mistake as mistake:
            raise invalid("bad-value", sheet.place(row), f"The approach {mistake.cause}.", mistake.fix) from None
    return approaches


def _approach(
    option: float | None, stated: dict[float, Place], problem: dict[str, Any], file: Place, reading: Reading
) -> float | None:
    unit = reading.own_unit("min_approach")
    values, place = listing(quantity(value, unit) for value in stated), next(iter(stated.values()), file)
    has_own = ["dt_contribution" in entry for entry in problem["streams"].values()]
    if option is not None:
        if stated.keys() - {option}:
            message = f"--min-approach replaces the table's own, {values}"
            reading.note("approach", place, message, "Leave the option out to use the table's.")
        if any(has_own):
            message = f"The table's own approach contributions beat --min-approach for {sum(has_own)} of the streams"
            reading.note("approach", file, message, "Delete that column to have the option apply to all.")
        if reading.has_fahrenheit and not reading.is_stated:
            message = (
                f"The table is in °F, but the results are in SI units and the approach is {quantity(option, unit)}"
            )
            reading.warn("assumed-unit", file, message, "Add --units US to work in °F throughout.")
        return option
    if len(stated) > 1 or min(stated, default=0) < 0:
        message = f"The minimum approach is given as {values}, but it must be one number and not negative."
        raise invalid("ambiguous", place, message, "Correct it, or choose with --min-approach.")
    if stated:
        reading.note("approach", place, f"Read a minimum approach of {values}", "--min-approach replaces it.")
    elif not all(has_own):
        message = "No minimum approach is given, so it is 0"
        reading.warn("approach", file, message, "Give one with --min-approach; 10 to 20 K is usual.")
    return next(iter(stated), None)


def _cost_laws(records: list[Record], reading: Reading) -> dict[str, Any]:
    """From a table of their own, or from the rows of the utilities that heaters and coolers use."""
    laws: dict[str, Any] = {}
    for record in records:
        if law := {key: record.values[key] for key in _LAW_KEYS if key in record.values}:
            by_kind = {"hot": "heater_cost", "cold": "cooler_cost"}.get(record.kind, "cost")
            key = {"streams": "cost", "utilities": by_kind}.get(record.section, record.section)
            if any(law.values()) and laws.setdefault(key, law) != law:
                message = f"This row and an earlier one give different values for `{key}`, and a flowsheet has one."
                raise invalid("conflict", record.place, message, "Clear one, and put it on its exchanger later.")
    if laws and "cost" not in laws:
        message = "The cost laws are for heaters and coolers alone, so other exchangers would be free"
        reading.note(
            "cost", Place(records[-1].place.source), message, "Add `cost` to the flowsheet before you optimise."
        )
    return {key: law for key, law in sorted(laws.items()) if key == "cost" or law != laws.get("cost")}
