"""Writing a page and reading it back."""

import json
import re
from contextlib import contextmanager
from functools import cache
from html import unescape
from pathlib import Path

import eros
from tests.sheets import FLOWSHEETS

OUTAGES = FLOWSHEETS / "shah-outages.yaml"


@cache
def design_of(path):
    return eros.optimize(path)


def store(result, name="result.json"):
    Path(name).write_text(json.dumps(result if isinstance(result, dict) else result.to_dict()))
    return name


def words(name="page.html"):
    """The text of a page or a figure, with single spaces."""
    markup = re.sub(r"(?s)<(script|style)>.*?</\1>", "", Path(name).read_text(encoding="utf-8"))
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", markup)).split())


@contextmanager
def opened(browser, name="page.html", **options):
    """A tab with the file. At the end, it must have logged nothing and asked for nothing else."""
    page, address, faults = browser.new_page(**options), Path(name).resolve().as_uri(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", faults.append)
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url == address or faults.append(request.url))
    try:
        page.goto(address)
        yield page
    finally:
        page.close()
    assert faults == []


def rounds_to(value, shown):
    """Whether a number, rounded to the decimals that are shown, is what is shown."""
    shown = shown.split()[0].replace(",", "")
    return abs(float(shown) - value) <= 0.5000001 * 10 ** -len(shown.partition(".")[2])
