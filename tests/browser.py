"""Headless Chromium for the tests of figures and pages.

Import the fixture in a folder's conftest.py: `from tests.browser import browser`.
"""

import shutil
from contextlib import contextmanager
from typing import NamedTuple

import pytest

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_BOXES = """selector => [...document.querySelectorAll(selector)].map(svg => {
    const edges = element => {
        const box = element.getBoundingClientRect();
        return [box.left, box.top, box.right, box.bottom];
    };
    const texts = [...svg.querySelectorAll("text")].map(text => [text.textContent, ...edges(text)]);
    return [edges(svg), texts.filter(([words, left, , right]) => words.trim() && right > left)];
})"""


class Box(NamedTuple):
    """A text and the rectangle that the browser gave it, in pixels."""

    text: str
    left: float
    top: float
    right: float
    bottom: float


@pytest.fixture(scope="session")
def browser():
    """The Chromium on PATH, driven by Playwright. Each folder's session-wide copy shares one process."""
    with _shared() as chromium:
        yield chromium


_running = []


@contextmanager
def _shared():
    # A fixture that two folders import is set up twice, and Playwright cannot start twice in one thread.
    if _running:
        yield _running[0]
        return
    api = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed: pip install '.[test]'")
    program = next(filter(None, map(shutil.which, _NAMES)), None)
    if program is None:
        pytest.skip("there is no Chromium on PATH; on Debian: apt-get install chromium")
    with api.sync_playwright() as playwright:
        _running.append(playwright.chromium.launch(executable_path=program, args=_QUIET))
        try:
            yield _running[0]
        finally:
            _running.pop().close()


@contextmanager
def showing(browser, markup, **options):
    """A tab that shows an SVG or a piece of HTML. `options` are those of Playwright's `new_page`."""
    page = browser.new_page(**options)
    try:
        page.set_content(markup)
        yield page
    finally:
        page.close()


def text_boxes(page, selector="svg"):
    """For each SVG of a tab, its own box and the boxes of its visible `<text>` elements."""
    return [(Box("", *frame), [Box(*text) for text in texts]) for frame, texts in page.evaluate(_BOXES, selector)]


def overlaps(page, selector="svg", tolerance=0.5):
    """The pairs of texts of one SVG whose boxes share more than `tolerance` pixels in both directions."""
    pairs = []
    for _, boxes in text_boxes(page, selector):
        boxes.sort(key=lambda box: box.left)
        for index, first in enumerate(boxes):
            for second in boxes[index + 1 :]:
                if second.left >= first.right - tolerance:
                    break
                if min(first.bottom, second.bottom) - max(first.top, second.top) > tolerance:
                    pairs.append((first, second))
    return pairs


def clipped(page, selector="svg", tolerance=0.5):
    """The texts that reach beyond the edge of their SVG."""
    return [
        box
        for frame, boxes in text_boxes(page, selector)
        for box in boxes
        if max(frame.left - box.left, frame.top - box.top, box.right - frame.right, box.bottom - frame.bottom)
        > tolerance
    ]
