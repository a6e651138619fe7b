"""Names stay text in the workbook, the CSV and the terminal."""

import codecs
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
import yaml
from openpyxl.utils.escape import unescape

from eros.export.csv_file import write_csv
from eros.export.table import Column, Table
from eros.export.workbook import write_workbook
from tests.cli.running import run
from tests.export.reading import rows_of, sheets_of, written
from tests.flowsheet.samples import write

NAMES = ("<script>", "=1+1", "[red]", "$x$")
IN_CSV = ("<script>", "'=1+1", "[red]", "$x$")


def plant(names=NAMES, duty=None, t_out=None):
    """Each stream has a heater of its own, and the steam only just suffices."""
    heater = {"hot": "steam", "u": 1} | ({"duty": duty} if duty else {})
    stream = {"fcp": 1, "t_in": 20, "t_out": t_out or ("free" if duty else 120)}
    sheet = {
        "title": " ".join(names),
        "cost": {"coefficient": 10},
        "streams": {name: stream | {"route": f"E{number}"} for number, name in enumerate(names)},
        "utilities": {"steam": {"t_in": 200, "price": 1, "max_duty": 101 * len(names)}},
        "exchangers": {f"E{number}": heater | {"cold": name} for number, name in enumerate(names)},
        "uncertainty": {f"{name}.t_in": {"minus": 5, "plus": 5} for name in names},
    }
    return write(yaml.safe_dump(json.loads(json.dumps(sheet)), sort_keys=False))


def below_the_title(terminal):
    title, _, rest = terminal.partition("\n")
    assert title == " ".join(NAMES)
    return rest


@pytest.mark.parametrize("command", ["simulate", "optimize"])
def test_a_result(command):
    out = written(command, plant())
    assert all(f"\n{name} " in below_the_title(out.terminal) for name in NAMES)
    assert tuple(row["stream"] for row in out.sheets["streams"]) == NAMES
    assert tuple(row["cold"] for row in out.sheets["exchangers"]) == NAMES
    assert tuple(row["cold"] for row in out.csv) == IN_CSV


@pytest.mark.parametrize(("name", "in_csv"), list(zip(NAMES, IN_CSV)))
@pytest.mark.parametrize(
    ("command", "table"), [("sweep", "cases"), ("flexibility", "points"), ("reliability", "samples")]
)
def test_a_study(command, table, name, in_csv):
    options = {"sweep": ("--vary", f"{name}.t_in=21"), "reliability": ("--samples", 20)}.get(command, ())
    out = written(command, plant([name]), *options)
    assert f"{name}.t_" in out.terminal
    assert f"{name}.t_in [°C]" in out.sheets[table][0]
    assert f"{in_csv}.t_in" in {header.removesuffix(" [°C]") for header in out.csv[0]}


def test_a_regression():
    assert run("regress", plant(), "--update", "--jobs", 1)[0] == 0
    out = written("regress", "plant.yaml", *(word for name in NAMES for word in ("--set", f"{name}.flow_price=30")))
    assert {f"streams.{name}.cost" for name in NAMES} < {row["path"] for row in out.sheets["changes"]}
    assert all(f"streams.{name}." in out.terminal for name in NAMES)


def test_targets():
    utilities = {name: {"t_in": 130 + number, "price": 1} for number, name in enumerate(NAMES)}
    sheet = {"streams": {"C": {"fcp": 1, "t_in": 20, "t_out": 120}}, "utilities": utilities}
    out = written("targets", write(yaml.safe_dump(sheet, sort_keys=False)), "--csv-table", "utilities")
    assert all(f"\n{name} " in out.terminal for name in NAMES)
    assert tuple(row["utility"] for row in out.sheets["utilities"]) == NAMES
    assert tuple(row["utility"] for row in out.csv) == IN_CSV


def test_the_commands_without_tables():
    free = [word for name in NAMES for word in ("--set", f"{name}.fcp=free")]
    table = write("Name,Supply,Target,CP\n" + "".join(f"{name},20,120,1\n" for name in NAMES), "streams.csv")
    assert all(name in below_the_title(run("explain", plant())[1]) for name in NAMES)
    assert all(name in "".join(run("check", plant(duty=50, t_out=120))[1:]) for name in NAMES)
    assert all(name in run("simulate", plant(), *free)[2] for name in NAMES)
    assert tuple(yaml.safe_load(run("import", table)[1])["streams"]) == NAMES


@pytest.mark.parametrize(
    ("name", "field"),
    [
        *((name, f"'{name}") for name in ("+A", "-A", "@A", " =A", "=", "＝1+1")),
        *((name, f'"{name}"') for name in ("1E3", "007", "#N/A", "1-2", "a,b", "a;=1+1")),
        *((name, name) for name in ("TRUE", "蒸気", "بخار", "😀", "_x0041_", "'a", "a&b", "x" * 300)),
        ('=HYPERLINK("x")', '''"'=HYPERLINK(""x"")"'''),
        ("a\x1b[2J\x00", "a\\x1b[2J\\x00"),
        ("\t=a\r\nb", "\\t=a\\r\\nb"),
        ("\uffff\udc80", "\\uffff\\udc80"),
    ],
    ids=lambda text: ascii(text[:12]),
)
def test_any_name(name, field):
    table = Table("names", [Column(name), Column("n")], [[name, 0.1 + 0.2]])
    write_workbook("out.xlsx", [table])
    write_csv("out.csv", table)
    (row,) = sheets_of()["names"]
    assert [(unescape(header), unescape(cell)) for header, cell in row.items() if header != "n"] == [(name, name)]
    assert row["n"] == float(rows_of()[0]["n"]) == 0.30000000000000004
    assert b"<f>" not in zipfile.ZipFile("out.xlsx").read("xl/worksheets/sheet1.xml")
    mark = b"" if field.isascii() else codecs.BOM_UTF8
    assert Path("out.csv").read_bytes() == mark + f"{field},n\n{field},0.30000000000000004\n".encode()


def test_a_name_is_still_text_once_its_cell_is_edited():
    written("simulate", plant())
    assert openpyxl.load_workbook("out.xlsx")["streams"]["A3"].quotePrefix


@pytest.mark.parametrize("command", ["sweep", "reliability"])
def test_a_name_outside_ascii_marks_the_encoding_of_a_plain_csv(command):
    options = ("--vary", "steam.price=1") if command == "sweep" else ("--samples", 20)
    sheet = Path(plant(["C"])).read_text().replace("E0", "蒸気")
    written(command, write(sheet), *options)
    assert Path("out.csv").read_bytes().startswith(codecs.BOM_UTF8)
