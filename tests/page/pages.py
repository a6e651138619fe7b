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
def opened(page, name="page.html", width=1280, height=720):
    """The tab with the file in it. At the end, it must have logged nothing and asked for nothing else."""
    address, faults = Path(name).resolve().as_uri(), []
    listeners = {
        "console": lambda message: faults.append(message.text),
        "pageerror": lambda error: faults.append(error),
        "dialog": lambda dialog: (faults.append(dialog.message), dialog.dismiss()),
        "request": lambda request: request.url == address or faults.append(request.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    try:
        page.emulate_media(media="screen")
        page.set_viewport_size({"width": width, "height": height})
        page.mouse.move(0, 0)
        page.goto(address)
        yield page
    finally:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert faults == []


def rounds_to(value, shown):
    """Whether a number, rounded to the decimals that are shown, is what is shown."""
    shown = shown.split()[0].replace(",", "")
    return abs(float(shown) - value) <= 0.5000001 * 10 ** -len(shown.partition(".")[2])
