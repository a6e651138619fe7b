"""The page as Chromium shows and prints it."""

import json
from pathlib import Path

import pytest

import eros
from tests import sheets
from tests.browser import clipped, overlaps, showing
from tests.cli.running import run
from tests.flowsheet.samples import write
from tests.page.pages import OUTAGES, design_of, opened, rounds_to, store
from tests.reference.generator import generate, with_arrangements

COLUMNS = {"Duty": "duty", "Area": "area", "Approach": "approach"} | {
    f"{side.capitalize()} {end}": f"{side}_{end}" for side in ("hot", "cold") for end in ("in", "out")
}
NAMES = ["<script>alert(1)</script>", "=1+1", "[red]", "$x$", "a&amp;b \"c\" 'd' {{7*7}}", "</svg>", "W" * 300]
VISIBLE_ROWS = """() => [...document.querySelectorAll("tr[data-row]")].filter(row => row.checkVisibility()).map(row => {
    const heads = [...row.closest("table").tHead.rows[0].cells].map(head => head.firstChild.textContent.trim());
    return Object.fromEntries(heads.map((head, column) => [head, row.cells[column].innerText]));
})"""
SHOWN_SCENARIOS = """() => [...document.querySelectorAll("[data-scenario]")]
    .filter(section => section.checkVisibility()).map(section => section.dataset.scenario)"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
WIDE_FONT = "svg, svg * { font-family: 'DejaVu Sans' !important }"


@pytest.fixture(scope="module")
def tab(browser):
    """One for all tests, since each new one is a new process."""
    with showing(browser, "") as page:
        yield page


@pytest.fixture
def outages():
    """The JSON of the design in page.html."""
    assert run("report", OUTAGES, "--result", store(design_of(OUTAGES)), "-o", "page.html")[0] == 0
    return json.loads(Path("result.json").read_text())


def card_of(page):
    return dict(zip(*(page.locator(f"#card {tag}").all_inner_texts() for tag in ("dt:not(.part)", "dd"))))


def test_each_scenario_reads_back_as_its_json(tab, outages):
    with opened(tab) as page:
        assert rounds_to(outages["cost"]["total"], page.inner_text("[data-fact=cost] b"))
        assert page.locator("[data-fact=cost]").bounding_box()["y"] < 300
        for name, case in reversed(outages["scenarios"].items()):
            page.select_option("#scenario", name)
            assert set(page.evaluate(SHOWN_SCENARIOS)) == {name}
            shown = page.evaluate(VISIBLE_ROWS)
            rows, bought = ({row["Exchanger"]: row for row in shown if key in row} for key in ("Duty", "Sized by"))
            assert list(rows) == list(bought) == list(case["exchangers"])
            for unit, row in case["exchangers"].items():
                if row["duty"]:
                    assert all(rounds_to(row[key], rows[unit][head]) for head, key in COLUMNS.items())
                else:
                    assert rows[unit]["Duty"] == "idle"
                assert rounds_to(outages["equipment"][unit]["area"], bought[unit]["Area"])


def test_pointing_at_an_exchanger_shows_it_in_the_chosen_scenario(tab, outages):
    with opened(tab) as page:
        for name in ("normal", "no_H2"):
            page.select_option("#scenario", name)
            page.locator("[data-exchanger=E2]:visible circle").first.hover(force=True)
            card = card_of(page)
            assert (card["Exchanger"], card["Hot"], card["Duty"].split()[1]) == ("E2", "gas", "Btu/h")
            assert rounds_to(outages["scenarios"][name]["exchangers"]["E2"]["duty"], card["Duty"])
            assert f"E2, scenario {name}" in page.text_content("#card svg")
            page.mouse.move(0, 0)
            assert page.is_hidden("#card")


@pytest.mark.usefixtures("outages")
def test_the_keyboard_alone_will_do_in_a_narrow_window(tab):
    with opened(tab, width=360, height=640) as page:
        assert page.evaluate(OVERFLOW) == 0
        page.keyboard.press("Tab")
        page.keyboard.press("ArrowDown")
        assert set(page.evaluate(SHOWN_SCENARIOS)) == {"no_H2"}
        for _ in range(20):
            page.keyboard.press("Tab")
            if (name := page.evaluate("document.activeElement.dataset.exchanger")) == "E3":
                break
        assert name == card_of(page)["Exchanger"] == "E3"
        box = page.locator("#card").bounding_box()
        assert 0 <= box["x"] <= 360 - box["width"]
        page.keyboard.press("Escape")
        assert page.is_hidden("#card")
        page.keyboard.press("Enter")
        assert page.evaluate("document.activeElement.dataset.profile") == "E3"


def test_every_scenario_is_there_without_javascript(browser, outages):
    with showing(browser, "", java_script_enabled=False) as tab, opened(tab) as page:
        assert page.locator(".grid svg:visible").count() == len(outages["scenarios"])
        assert page.is_hidden("#scenario")


def test_print_has_every_scenario_and_cuts_nothing(tab, outages):
    with opened(tab, width=960, height=700) as page:  # landscape Letter, less its margins
        page.emulate_media(media="print")
        assert set(page.evaluate(SHOWN_SCENARIOS)) == set(outages["scenarios"])
        cut = "e => e.getBoundingClientRect().right > 961 || e.getBoundingClientRect().height > 700"
        assert page.evaluate(f"[...document.querySelectorAll('svg, table')].filter({cut}).length") == 0


def test_the_card_says_what_binds(tab):
    eros.write_report(write(), "page.html", settings={"E1.area.max": 20})
    with opened(tab) as page:
        page.focus("[data-exchanger=E1]")
        assert (card_of(page)["Area"], card_of(page)["Binds"]) == ("20.00 m²", "The maximum of E1.area, 20 m².")


def test_the_card_says_what_is_broken(tab):
    eros.write_report(write(), "page.html", settings={"E1.duty": 900, "E1.area.max": 20})
    with opened(tab) as page:
        page.focus("[data-exchanger=E1]")
        assert card_of(page)["Breaks"] == "the maximum of E1.area, 20 m²."
        assert_legible(page)


def assert_legible(page):
    page.add_style_tag(content=".unchosen { display: block !important }")
    assert (overlaps(page), clipped(page)) == ([], [])
    page.add_style_tag(content=WIDE_FONT)
    assert (overlaps(page), clipped(page)) == ([], [])


def assert_a_large_diagram_can_be_read(page):
    """It opens whole, the button gives it its own size, and print gives it a sheet of A3."""
    scrolls = "figure => figure.scrollWidth > figure.clientWidth + 1"
    width = page.eval_on_selector(".grid svg", "svg => svg.viewBox.baseVal.width")
    page.set_viewport_size({"width": round(0.85 * width), "height": 720})
    page.get_by_text("Enlarge").wait_for()
    assert not page.eval_on_selector(".grid figure", scrolls)
    page.get_by_text("Enlarge").click()
    assert page.eval_on_selector(".grid figure", scrolls)
    page.emulate_media(media="print")
    assert page.eval_on_selector("section:has(.grid)", "section => getComputedStyle(section).page") == "wide"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    views = page.eval_on_selector_all(".sheets svg", "all => all.map(svg => svg.getAttribute('viewBox').split(' '))")
    tops, ends = [float(view[1]) for view in views], [float(view[1]) + float(view[3]) for view in views]
    assert len(views) > 1
    assert [*tops, page.eval_on_selector(".grid svg", "svg => svg.viewBox.baseVal.height")] == [0, *ends]


@pytest.mark.parametrize("path", sorted(sheets.FLOWSHEETS.glob("*.yaml")), ids=lambda path: path.stem)
def test_labels_are_clear_on_the_flowsheets(tab, path):
    eros.write_report(path, "page.html", result=design_of(path))
    with opened(tab):
        assert tab.locator("svg").count() >= 5
        assert_legible(tab)


@pytest.mark.parametrize(
    "sheet", [generate(26, 14), with_arrangements(generate(5, 3, phases=True), 3)], ids=["plain-26", "shells"]
)
def test_labels_are_clear_on_generated_networks(tab, tmp_path, sheet):
    path = sheets.write(tmp_path, sheet)
    result = eros.optimize(path, method="sqp", start=eros.optimize(path, target=1e30))
    eros.write_report(path, "page.html", result=result)
    with opened(tab, width=1400):
        assert tab.locator("[data-profile]").count() == sum(row.duty > 0 for row in result.exchangers.values())
        assert_legible(tab)
        if len(result.exchangers) > 26:
            assert_a_large_diagram_can_be_read(tab)


def test_labels_are_clear_in_studies(tab):
    path = sheets.FLOWSHEETS / "four-inlets.yaml"
    Path("cases.csv").write_text("case,water.price\n" + "".join(f"{name},2\n" for name in NAMES[::3]))
    studies = [
        eros.sweep(path, vary={"water.price": [1, 2e6], "H1.t_in": [300, 620]}, method="sqp"),
        eros.sweep(path, cases="cases.csv", method="sqp"),
        eros.reliability(path, samples=300),
    ]
    eros.write_report(path, "page.html", result=studies)
    with opened(tab):
        assert NAMES[0] in tab.locator("svg text").all_text_contents()
        assert_legible(tab)


def test_users_text_stays_text(tab, tmp_path):
    streams = {name: {"fcp": 1, "t_in": 20, "t_out": 60, "route": f"E {name}"} for name in NAMES}
    sheet = {
        "title": "</title>" + NAMES[0],
        "cost": {"coefficient": 10},
        "streams": streams,
        "utilities": {"<b>steam": {"t_in": 100, "price": 1}},
        "exchangers": {f"E {name}": {"hot": "<b>steam", "cold": name, "u": 1} for name in NAMES},
        "scenarios": {name: {} for name in NAMES[3:5]},
    }
    eros.write_report(sheets.write(tmp_path, sheet), "page.html")
    with opened(tab) as page:
        assert page.title() == page.inner_text("h1") == sheet["title"]
        assert (page.locator("script").count(), page.evaluate(OVERFLOW)) == (1, 0)
        page.select_option("#scenario", NAMES[4])
        assert set(page.evaluate(SHOWN_SCENARIOS)) == {NAMES[4]}
        assert [row["Cold"] for row in page.evaluate(VISIBLE_ROWS) if "Cold" in row] == NAMES
        assert set(NAMES[:-1]) <= set(page.locator(".profiles svg text").all_text_contents())
        for mark in page.locator("[data-exchanger]:visible").all():
            mark.focus()
            assert f"E {card_of(page)['Cold']}" == mark.get_attribute("data-exchanger")
        assert_legible(page)
