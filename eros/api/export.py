"""Writing an outcome's tables."""

import os
from importlib import import_module

from eros.api import FilePath
from eros.export import KINDS
from eros.export.csv_file import write_csv
from eros.export.table import Table, findings, summary
from eros.findings import Place, invalid, suggestion
from eros.report.results import Data, Report


def write_tables(
    outcome: Report | Data, *, xlsx: FilePath | None = None, csv: FilePath | None = None, csv_table: str | None = None
) -> None:
    """Write a result or a study, or its JSON, as the options `--xlsx`, `--csv` and `--csv-table` do."""
    tables, main = _tables(outcome.to_dict() if isinstance(outcome, Report) else outcome)
    if (chosen := csv_table or main) not in tables:
        raise invalid("bad-option", Place("csv_table"), f"There is no table `{chosen}`.", suggestion(chosen, tables))
    if xlsx is not None and csv is not None and os.path.realpath(xlsx) == os.path.realpath(csv):
        raise invalid("overwrite", Place(os.fspath(csv)), "Two outputs would go to this one file.", "Choose another.")
    if csv is not None:
        write_csv(csv, tables[chosen])
    if xlsx is not None:
        from eros.export.workbook import write_workbook

        write_workbook(xlsx, tables.values())


def _tables(data: Data) -> tuple[dict[str, Table], str]:
    """The tables by name, and the name of the main one."""
    for name, kind in KINDS.items():
        if kind.key in data and "status" in data:
            tables = {table.name: table for table in import_module(f"eros.export.{name}").tables(data)}
            return tables, next(one for one in kind.tables if one in tables)
    if set(data) != {"eros", "status", "findings"}:
        message, fix = "This is not a result or a study.", "Give what `optimize`, `sweep` or the like returned."
        raise invalid("bad-option", Place("write_tables"), message, fix)
    return {"summary": summary(data), "findings": findings(data["findings"])}, "findings"
