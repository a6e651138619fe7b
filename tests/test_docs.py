"""The examples in README.md and docs/*.md, run page by page, from the top, in a folder with a copy of flowsheets/.

What happens to a fenced block depends on its language:

    console   Each `$ ` line is run, and must print what follows it. `...` stands for any text, or for any lines if it
              is alone on its line. A number of three or more digits may be off by one in the last. A command must
              exit with 0 unless the next one is `echo $?`.
    sh        Lines that begin with `eros ` are run, and must exit with 0. The others are not run.
    yaml      Must be valid YAML. With a first line such as `# plant.yaml`, it is saved so and must pass `eros check`,
              or `eros flash` if it has a `feed`.
    python    Is run.
    pycon     Is run as a doctest.

Other languages are left alone, and so is a block with `no-run` after its language.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from textwrap import dedent

import pytest
import yaml

import eros
from eros.cli.commands import eros as command_group
from eros.flowsheet import schema
from tests.flowsheet.samples import ROOT, in_scratch_folder, write  # noqa: F401

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?"


def blocks(page):
    for _, language, options, body in re.findall(r"^( *)```(\w*)([^\n]*)\n(.*?)^\1```$", page, re.M | re.S):
        if "no-run" not in options.split():
            yield language, dedent(body)


def shell(command):
    """The exit code, and standard output and error as a terminal would mix them, without the progress lines."""
    script = f'eros() {{ {shlex.quote(sys.executable)} -m eros "$@"; }}\n{command}'
    environment = os.environ | {"PYTHONPATH": str(ROOT), "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(
        ["bash", "-c", script], stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment, timeout=600
    )
    return done.returncode, re.sub(r"(?m)^\d+ s: .*\n", "", done.stdout.decode())


def agrees(shown, printed):
    pattern, numbers = "", []
    for place, part in enumerate(re.split(rf"(?m)(^ *\.\.\.\n|\.\.\.|{NUMBER})", shown)):
        if place % 2 == 0:
            pattern += re.escape(part)
        elif "..." in part:
            pattern += r"(?:.*\n)*?" if part.endswith("\n") else ".*?"
        elif len(re.sub(r"\D", "", part)) < 3:
            pattern += re.escape(part)
        else:
            pattern += "(" + re.sub(r"\d", r"\\d", re.escape(part)) + ")"
            numbers.append(part)
    found = re.fullmatch(pattern, printed)
    return bool(found) and all(
        abs(int(re.sub(r"\D", "", ours)) - int(re.sub(r"\D", "", theirs))) <= 1
        for ours, theirs in zip(numbers, found.groups())
    )


def run_console(body):
    steps, code = re.findall(r"(?m)^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", body), 0
    assert steps, f"A console block has no `$ ` line:\n{body}"
    for command, shown in steps:
        assert code == 0 or command == "echo $?", f"The command before `{command}` exits with {code}."
        code, printed = (0, f"{code}\n") if command == "echo $?" else shell(command)
        assert agrees(shown, printed), f"$ {command}\n{printed}\nThe page shows:\n{shown}"
    assert code == 0, f"`{steps[-1][0]}` exits with {code}."


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page):
    shutil.copytree(ROOT / "flowsheets", "flowsheets")
    names = {}
    for language, body in blocks(page.read_text(encoding="utf-8")):
        if language == "console":
            run_console(body)
        elif language == "sh":
            for command in re.findall(r"(?m)^eros (?:.*\\\n)*.*", body):
                code, printed = shell(command)
                assert code == 0, f"$ {command}\n{printed}"
        elif language == "yaml":
            assert yaml.safe_load(body)
            if name := re.match(r"# (\S+\.yaml)\n", body):
                job = eros.flash if "feed" in yaml.safe_load(body) else eros.check
                assert job(write(body, name[1])).status == "solved"
        elif language == "python":
            exec(body, names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(body, names, page.name, None, 0)
            assert not doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test, clear_globs=False).failed
            names = test.globs


def anchors(page):
    """Those that GitHub gives the page's headings."""
    prose = re.sub(r"(?ms)^```.*?^```$", "", page.read_text(encoding="utf-8"))
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in re.findall(r"(?m)^#+ (.*)", prose)}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_readme_leads_to_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name}" not in readme] == []


@pytest.mark.parametrize(
    ("shown", "verdict"),
    [
        ("E1 1,250.0\nE2 3\n", True),
        ("E1 1,249.9\n...\n", True),
        ("...\nE2 ...\n", True),
        ("E1 1,250.2\n...\n", False),
        ("E1 1,250.0\nE2 4\n", False),
        ("E1 ...\n", False),
        ("", False),
    ],
)
def test_the_comparison_itself(shown, verdict):
    assert agrees(shown, "E1 1,250.0\nE2 3\n") is verdict


def undocumented(words):
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    return sorted(word for word in set(words) if not re.search(rf"`{re.escape(word)}[` :(]", text))


def test_every_key_is_documented():
    assert undocumented(key for entry in schema.Entry.__subclasses__() for key in entry.model_fields) == []


def test_every_command_and_option_is_documented():
    commands = command_group.commands
    options = [name for command in commands.values() for each in command.params for name in each.opts if name[0] == "-"]
    assert undocumented([*commands, *options, *eros.__all__]) == []
