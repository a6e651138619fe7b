"""The parts of a network on the page and in the grid diagram."""

import random
from functools import cache
from pathlib import Path

import eros
from tests.page.pages import OUTAGES, design_of, store, words
from tests.page.test_stored import damage, refusal
from tests.sheets import FLOWSHEETS

SITE = FLOWSHEETS / "three-plants.yaml"


@cache
def design():
    return eros.optimize(SITE, target=1e30)


def frames(name="page.html"):
    return Path(name).read_text(encoding="utf-8").count("data-part=")


def test_a_site_is_shown_in_its_parts_unless_others_are_stored():
    eros.write_report(SITE, "page.html", result=design())
    assert (frames(), "3 parts, linked by 2 exchangers." in words()) == (3, True)
    written = eros.write_report(SITE, "page.html", result=[design(), store(eros.decompose(SITE, parts=7))])
    assert (frames(), "7 parts, linked by" in words(), "3 parts" in words()) == (7, True, False)
    assert not {"result-differs", "unchecked"} & {finding.code for finding in written.findings}


def test_a_small_network_has_parts_only_on_request():
    eros.write_report(OUTAGES, "page.html", result=design_of(OUTAGES))
    eros.write_report(OUTAGES, "one.svg", result=design_of(OUTAGES), figure="parts", scenario="no_H2")
    assert (frames(), frames("one.svg")) == (0, 2)


def test_stored_parts_alone_get_a_design_to_be_seen_in():
    path = FLOWSHEETS / "shah-fig-11.yaml"
    eros.write_report(path, "page.html", result=eros.decompose(path, parts=3))
    assert (frames(), "Yearly cost" in words()) == (3, True)


def test_parts_of_another_network_are_refused_and_those_for_other_specs_are_flagged():
    parts = eros.decompose(SITE)
    assert "streams do not include naphtha" in refusal(parts, FLOWSHEETS / "crude-preheat.yaml")
    assert "do not include oil" in refusal(parts, SITE, settings={"oil.max_duty": 9000})
    data = parts.to_dict()
    data["parts"][0]["streams"].append(data["parts"][2]["streams"].pop())
    assert "is on other streams in it" in refusal(store(data), SITE)
    written = eros.write_report(SITE, "one.svg", result=parts, figure="incidence", settings={"D1.area": 10})
    assert "result-differs" in [finding.code for finding in written.findings]


def test_damage_anywhere_never_crashes():
    data, draw, refused = eros.decompose(OUTAGES, parts=3).to_dict(), random.Random(1), 0
    for _ in range(25):
        try:
            eros.write_report(OUTAGES, "one.svg", result=[design_of(OUTAGES), store(damage(data, draw))])
        except eros.InvalidInput:
            refused += 1
    assert refused > 10
