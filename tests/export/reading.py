"""Running a command with every output, and reading the files back as other programs would."""

import csv
import json
from pathlib import Path
from typing import NamedTuple

import openpyxl

from tests.cli.running import run


class Written(NamedTuple):
    code: int
    terminal: str
    data: dict
    sheets: dict
    csv: list

    @property
    def summary(self):
        return {row["quantity"]: row["value"] for row in self.sheets["summary"]}


def sheets_of(path="out.xlsx"):
    """Each sheet as a list of rows by header. No cell may be anything but a number or text."""
    found = {}
    for sheet in openpyxl.load_workbook(path):
        assert {cell.data_type for row in sheet.iter_rows() for cell in row} <= {"n", "s"}
        headers, *rows = sheet.values
        assert len(set(headers)) == len(headers)
        found[sheet.title] = [dict(zip(headers, row)) for row in rows]
    return found


def rows_of(path="out.csv"):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, strict=True))


def written(command, *arguments):
    jobs = () if command == "simulate" else ("--jobs", 1)
    code, out, err = run(command, *arguments, *jobs, "--json", "out.json", "--xlsx", "out.xlsx", "--csv", "out.csv")
    return Written(code, out + err, json.loads(Path("out.json").read_text()), sheets_of(), rows_of())


def assert_same(csv_rows, sheet_rows):
    """To the last bit, with the same headers in the same order."""
    assert [list(row) for row in csv_rows] == [list(row) for row in sheet_rows]
    for texts, cells in zip(csv_rows, sheet_rows):
        for text, cell in zip(texts.values(), cells.values()):
            assert float(text) == cell if isinstance(cell, int | float) else text == (cell or "")
