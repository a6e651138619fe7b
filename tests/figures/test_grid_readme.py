"""The README's picture is what the command beside it makes."""

import re
import shlex
from xml.etree import ElementTree

import pytest

from tests.cli.running import run
from tests.sheets import FLOWSHEETS

ROOT = FLOWSHEETS.parent
NUMBER = r"\d+(?:\.\d+)?"


def parts(path):
    """The elements without their numbers, the numbers in their texts, and the picture's size.

    A flat optimum moves a little from one machine to another, and the labels' widths and places with it.
    """
    root = ElementTree.parse(path).getroot()
    elements = [
        (each.tag, {key: re.sub(NUMBER, "", value) for key, value in each.attrib.items()}) for each in root.iter()
    ]
    words = " ".join(root.itertext()).replace(",", "")
    size = [float(root.get(key)) for key in ("width", "height")]
    return elements, re.sub(NUMBER, "", words), [*map(float, re.findall(NUMBER, words)), *size]


def test_the_picture_is_up_to_date(tmp_path):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    command, picture = re.search(r"(?m)^eros (report .*)\n```\n\n!\[.*\]\((.*)\)", readme).groups()
    arguments = shlex.split(command)
    arguments[1] = str(ROOT / arguments[1])
    arguments[arguments.index("-o") + 1] = str(made := tmp_path / "made.svg")
    assert run(*arguments)[0] == 0

    *fresh, fresh_numbers = parts(made)
    *stored, stored_numbers = parts(ROOT / picture)
    fix = f"Run the README's command, and move its file to {picture}."
    assert fresh == stored, fix
    assert fresh_numbers == pytest.approx(stored_numbers, rel=0.03), fix
