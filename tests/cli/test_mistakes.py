"""What a newcomer types, and what the help offers."""

import os
import shlex
from pathlib import Path

import pytest

import eros
from eros.cli.commands import eros as group
from eros.cli.group import SECTIONS
from tests.cli.running import run
from tests.flowsheet.samples import MATCH, write

TABLE = "name,t_in,t_out,fcp\nH1,150,50,10\nC1,30,130,10\n"
ON_FLOWSHEET = [name for name, command in group.commands.items() if "flowsheet" in (p.name for p in command.params)]


def parsed(name, *words):
    return group.commands[name].make_context(name, list(words)).params


def test_the_help_lists_every_command_once_and_in_full():
    assert sorted(name for names in SECTIONS.values() for name in names) == sorted(group.commands)
    code, out, _ = run("help")
    assert (code, out) == run("--help")[:2]
    assert "..." not in out.partition("Start:")[2]


@pytest.mark.parametrize("name", group.commands)
def test_a_command_shows_every_option_and_examples_that_parse(name):
    options, _, examples = run("help", name)[1].partition("\nExample")
    assert all(flag in options for each in group.commands[name].params for flag in each.opts if flag[0] == "-")
    lines = examples.splitlines()[1:]
    assert lines
    for line in lines:
        assert shlex.split(line)[:2] == ["eros", name]
        assert parsed(*shlex.split(line)[1:])


def test_british_spelling():
    assert run("optimise", write()) == run("optimize", "plant.yaml")


@pytest.mark.parametrize(
    ("words", "value"),
    [
        ("optimize a --time-limit 90", 90),
        ("sweep a --time-limit 30s", 30),
        ("flash a --time-limit 5min", 300),
        ("synthesize a --time-limit 1.5h", 5400),
        ("certify a --gap 2%", 0.02),
        ("certify a --gap 0.02", 0.02),
    ],
)
def test_a_time_or_a_share_may_have_its_unit(words, value):
    assert parsed(*words.split())[words.split()[2][2:].replace("-", "_")] == value


@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ("plant.yaml", "as in `eros targets plant.yaml`"),
        ("sensitivty plant.yaml", "Did you mean `sensitivity`?"),
        ("optimize plant.yaml -o built.yaml", "Here, use --save, --xlsx, --csv or --json."),
        ("synthesize plant.yaml --save net.yaml", "Here, use -o."),
        ("certify plant.yaml --result a.json", "Here, use --start."),
        ("optimize plant.yaml --min-approach 10", "Here, use --set min_approach=DEGREES."),
        ("optimize plant.yaml --max-new 2", "It belongs to `synthesize`."),
        ("optimize plant.yaml --set HP steam.price=3", "Put quotes around"),
        ("targets plant.yaml --set HP steam.price=3", "put it in quotes"),
        ("report plant.yaml", "For example: eros report plant.yaml -o report.html"),
        ("optimize plant.yaml --json --force", "--json needs its PATH, but --force comes next."),
        ("optimize plant.yaml --save design.json", "End it in .yaml. A .json file comes from --json."),
        ("import streams.csv -o plant.xlsx", "It writes a flowsheet, but the name ends in .xlsx."),
        ("synthesize plant.yaml -o streams.csv", "It writes a flowsheet, but the name ends in .csv."),
        ("targets --json streams.csv plant.yaml", "It writes JSON, but the name ends in .csv."),
        ("regress --json plant.yaml other.yaml", "It writes JSON, but the name ends in .yaml."),
        ("import missing.yaml", "The file cannot be read"),
    ],
)
def test_a_wrong_call_gets_advice_and_changes_no_file(words, advice):
    files = {write(): MATCH, write(TABLE, "streams.csv"): TABLE}
    code, out, err = run(*words.split())
    assert (code, out) == (2, "")
    assert advice in err
    assert {name: Path(name).read_text() for name in os.listdir()} == files


@pytest.mark.parametrize("name", sorted({*ON_FLOWSHEET} - {"init"}))
def test_a_table_in_place_of_a_flowsheet(name):
    Path("streams.xlsx").write_bytes(b"PK\x03\x04\x81\xff")
    code, _, err = run(name, "streams.xlsx", *{"curve": ["H1"], "report": ["-o", "a.html"]}.get(name, ()))
    assert (code, err.splitlines()[0]) == (2, "streams.xlsx: This is a table, and not a flowsheet.")


def test_a_result_in_place_of_a_table():
    run("check", write(), "--json", "result.json")
    assert "This is a result that eros wrote" in run("import", "result.json")[2]


def test_a_saved_design_is_named_and_an_old_one_is_not_passed_off_as_new():
    assert run("optimize", write(), "--save", "built.yaml")[1].splitlines()[-1].startswith("Wrote built.yaml")
    code, out, err = run("optimize", "plant.yaml", "--save", "built.yaml", "--set", "C1.t_out=250")
    assert (code, out) == (1, "")
    assert "--save built.yaml: warning: This run did not write the file" in err


@pytest.mark.parametrize(("job", "output"), [("optimize", "save"), ("synthesize", "output")])
def test_python_does_not_write_over_an_input_either(job, output):
    with pytest.raises(eros.InvalidInput, match="This would write over an input"):
        getattr(eros, job)(write(), **{output: Path("plant.yaml")})
    assert Path("plant.yaml").read_text() == MATCH
