"""The tables of a reliability study. Its samples are not in the JSON, and may be too many to hold."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field

from eros.export.csv_file import growing_csv
from eros.export.table import FRACTION, PER_YEAR, Cell, Column, Line, Table, findings, plain, summary, table_of
from eros.flowsheet.paths import SECTIONS, names_in
from eros.report.results import Data
from eros.studies.operation.reliability import ReliabilityJob

SAMPLES_IN_A_WORKBOOK = 100_000


def tables(data: Data) -> list[Table]:
    """`sample_table`, where the data has it, is what `Samples` kept."""
    kept: Table | None = data.get("sample_table")
    lines: list[Line] = [
        *((f"{state} share", data[state], FRACTION) for state in data["counts"]),
        *((f"operable share, {end} end", share, FRACTION) for end, share in zip(("low", "high"), data["interval"])),
        ("confidence of that interval", data["confidence"], FRACTION),
        ("samples", data["samples"], ""),
        *((f"{state} samples", count, "") for state, count in data["counts"].items()),
        *((f"operating cost, {key}", value, PER_YEAR) for key, value in (data["operating_cost"] or {}).items()),
        ("seed", str(data["stats"]["seed"]), ""),  # as text, since a spreadsheet keeps 15 digits of a number
    ]
    if kept and len(kept.rows) < data["samples"]:
        lines.append(("note", f"The sheet `samples` has the first {len(kept.rows):,}; --csv writes them all.", ""))
    columns = plain("cause", "kind", "samples") | {"share": FRACTION} | plain("limits", "message")
    causes = table_of("causes", columns, data["causes"])
    return [summary(data, lines), causes, *([kept] if kept else []), findings(data["findings"])]


@dataclass
class Samples:
    """Where the samples go as they are drawn: all of them to a CSV file, and the first ones to `table`."""

    csv: str | None = None
    with_units: bool = False
    for_workbook: bool = False
    table: Table | None = field(default=None, init=False)

    @contextmanager
    def receiving(self, job: ReliabilityJob) -> Iterator[Callable[[Sequence[Sequence[Cell]]], None]]:
        units, source = job.input_units | {"operating_cost": PER_YEAR}, job.plant.network.source
        kept: list[Sequence[Cell]] = []
        columns = [Column(name, units.get(name, "")) for name in job.header]
        self.table = Table("samples", columns, kept)
        names = " ".join([*names_in(source.tree, SECTIONS), *source.sheet.constraints])  # of which causes are made

        def receive(rows: Sequence[Sequence[Cell]]) -> None:
            if write:
                write(rows)
            if self.for_workbook:
                kept.extend(rows[: SAMPLES_IN_A_WORKBOOK - len(kept)])

        with nullcontext() if self.csv is None else growing_csv(self.csv, columns, self.with_units, names) as write:
            yield receive
