import json
import os
import signal
from pathlib import Path

import pytest
import yaml

import eros
from eros.flowsheet.read import from_data
from eros.synthesis.stating import without_network
from tests.cli.running import run
from tests.flowsheet.samples import in_scratch_folder  # noqa: F401
from tests.reference.checker import check
from tests.synthesis.samples import FOUR, random_plant, saved
from tests.synthesis.test_retrofit import UNMATCHED


def written(name):
    return yaml.safe_load(Path(name).read_text(encoding="utf-8"))


def test_several_designs_with_their_tables_and_a_report():
    saved(Path(), UNMATCHED)
    options = "--max-new 1 --top 2 --jobs 1 -o net.yaml --json net.json --csv rows.csv --csv-table changes"
    code, text, _ = run("synthesize", "plant.yaml", *options.split())
    data = json.loads(Path("net.json").read_text())
    assert (code, data["files"]) == (0, ["net.yaml", "net-2.yaml"])
    assert "Payback: 0.273 years" in text and "Next: eros report net.yaml" in text
    assert check(written("net.yaml"), data)[0] == []
    assert [row["flowsheet"] for row in data["designs"]] == [Path(name).read_text() for name in data["files"]]
    assert (data["targets"]["hot_utility"], data["designs"][0]["units"]) == (0, 1)
    assert "new1" in Path("rows.csv").read_text(encoding="utf-8")
    assert run("report", "net.yaml", "--result", "net.json", "-o", "net.svg")[0] == 0


def test_a_new_network_in_place_of_the_old_is_shown_without_a_file():
    saved(Path(), UNMATCHED | {"constraints": ["heater.duty >= 5"], "uncertainty": {"heater": {"availability": 0.9}}})
    code, text, messages = run("synthesize", "plant.yaml", "--streams-only", "--jobs", 1, "--time-limit", 0.5)
    assert (code, os.listdir()) == (0, ["plant.yaml"])
    assert "Yearly cost 6,000" in text and "  E1: {hot: H, cold: C, duty: {guess: 1000}}" in text
    assert "heater.duty >= 5" in messages


def test_a_utility_keeps_its_side_without_the_old_network():
    sheet = random_plant(0, hot=1, cold=1, matches=0)
    sheet["streams"]["H1"] |= {"t_in": 400, "t_out": 100}
    sheet["streams"]["C1"] |= {"t_in": 100, "t_out": 350}
    source = without_network(from_data(sheet, "plant.yaml"))
    assert [entry.kind for entry in source.sheet.utilities.values()] == ["hot", None]


def test_ctrl_c_writes_the_best_so_far():
    sent = []

    def interrupt(cost):
        if cost is not None and not sent:
            sent.append(signal.raise_signal(signal.SIGINT))

    found = eros.synthesize(saved(Path(), random_plant(0)), output="net.yaml", max_new=3, progress=interrupt)
    assert (found.status, check(written("net.yaml"), found.to_dict())[0]) == ("stopped", [])


def without(key, section=None):
    if section is None:
        return {other: value for other, value in FOUR.items() if other != key}
    entries = FOUR[section].items()
    return FOUR | {section: {name: {k: v for k, v in entry.items() if k != key} for name, entry in entries}}


@pytest.mark.parametrize(
    ("sheet", "options", "code", "words"),
    [
        (without("cost"), "", 2, "no `cost`"),
        (without("htc", "streams"), "", 2, "H1, H2, C1 and C2 have no `htc`"),
        (without("price", "utilities"), "", 2, "no price for HU and CU"),
        (UNMATCHED, "", 2, "--max-new N"),
        (UNMATCHED, "--max-new -1", 2, "0 or more"),
        (UNMATCHED | {"synthesis": {"forbid": [["H", "water"]]}}, "--max-new 1", 2, "cooler joins H and water"),
        (FOUR, "--top 0", 2, "from 1 to"),
        (FOUR, "-o plant.yaml", 2, "write over an input"),
        (FOUR, "-o mine.yaml --top 2", 2, "did not write"),
        (FOUR, "--set HU.t_in=640", 1, "HU is not hot enough"),
        (without("utilities"), "", 1, "at least 450 kW of heating"),
        (FOUR, "--max-new 1", 1, "each of the 2 hot streams"),
        (FOUR | {"synthesis": {"forbid": [["HU", "C1"]]}}, "", 3, "Only HU can bring C1 to 650 K"),  # or C2, overheated
        (FOUR | {"synthesis": {"forbid": [["HU", "C1"]]}, "streams": {"C1": FOUR["streams"]["C1"]}}, "", 1, "Only HU"),
        (UNMATCHED, "--max-new 0 --set heater.duty.max=10", 3, "--max-new 0"),
    ],
)
def test_no_design(sheet, options, code, words):
    saved(Path(), sheet)
    Path("mine-2.yaml").write_text("notes")
    outcome = run("synthesize", "plant.yaml", "--jobs", 1, "-o", "net.yaml", *options.split())
    assert outcome[0] == code and words in outcome[2]
    assert sorted(os.listdir()) == ["mine-2.yaml", "plant.yaml"]
