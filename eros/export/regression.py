"""The tables of a comparison with recorded results."""

from collections import Counter
from collections.abc import Iterator

from eros.export.table import FRACTION, PER_YEAR, Table, findings, plain, summary, table_of, unit_of_key, units_of
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    cases = data["cases"]
    counts = Counter(case["verdict"] for case in cases)
    lines = [("flowsheets", len(cases), ""), *((verdict, count, "") for verdict, count in counts.items())]
    costs = {"cost": PER_YEAR, "recorded_cost": PER_YEAR}
    changes = plain("file", "path", "recorded", "now", "unit") | {"relative": FRACTION} | plain("exchangers")
    own = [{"file": case["file"], **finding} for case in cases for finding in case["findings"]]
    others = [one for one in data["findings"] if not any(one in case["findings"] for case in cases)]
    return [
        summary(data, lines, None if data["status"] == "solved" else "NOT PASSED: see the cases."),
        table_of("cases", plain("file", "verdict", "status") | costs | plain("units", "record"), cases),
        table_of("changes", changes, (change for case in cases for change in _changes(case)), labels=2),
        findings([*others, *own], "file"),
    ]


def _changes(case: Data) -> Iterator[Data]:
    for change in case["changes"]:
        is_number = not isinstance(change["now"], str)
        unit = unit_of_key(change["path"].rpartition(".")[2], units_of(case)) if is_number else ""
        yield {"file": case["file"], "unit": unit, **change}
