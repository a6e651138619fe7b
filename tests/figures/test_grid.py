"""The grid diagram is true to its network, keeps the conventions, and can be read."""

import random
import re
from functools import cache
from itertools import combinations, pairwise
from pathlib import Path
from tempfile import TemporaryDirectory
from xml.etree import ElementTree

import pytest

import eros
from eros.figures.grid import grid_diagram
from eros.figures.grid.content import Part, Stop, content_of
from eros.figures.grid.layout import RADIUS, lay_out
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from tests.browser import browser, clipped, overlaps, showing, text_boxes  # noqa: F401
from tests.page.pages import design_of
from tests.reference.generator import generate
from tests.reference.odd import odd_case
from tests.sheets import FLOWSHEETS, small, write

SVG = "{http://www.w3.org/2000/svg}"
ODD_SEEDS = range(40)
NAMES = [
    "<script>",
    "=1+1",
    "[red]",
    "$x$",
    "a&b \"c\" 'd'",
    "原油予熱器の入口",
    "מחליף",
    "WM@%" * 6,
    "bell\a",
    "Ünï 🔥",
]


def cases_of(path, solve=design_of):
    """The network and the result of each operating case."""
    result = solve(path).to_dict()
    cases = operating_cases(read(path, {}))
    return [(case.network, result["scenarios"][case.name] if case.name else result) for case in cases]


def solved(sheet, solve=eros.optimize):
    with TemporaryDirectory() as folder:
        return cases_of(write(Path(folder), sheet), solve)[0]


@cache
def odd(seed):
    return solved(odd_case(seed, fully_specified=True).sheet, eros.simulate)


@cache
def generated(matches):
    return solved(generate(matches, seed=1), lambda path: eros.optimize(path, target=1e30))


def some_pinches(case, rng):
    """Up to three, most of them at temperatures that the network has."""
    known = [segment["t"] for segment in case["segments"]]
    hot = {rng.choice(known) + rng.choice((0, 0, 10, 3.3)) for _ in range(rng.randint(1, 3))}
    return [(t, t - 10) for t in sorted(hot, reverse=True)]


def layout_of(network, case, pinches=(), parts=()):
    return lay_out(content_of(network, case, pinches, parts))


def x_of(layout, stream, stop):
    return layout.points[Stop(stream, stop)][0]


def texts(element):
    return ["".join(text.itertext()) for text in element.iter(f"{SVG}text")]


def groups(svg, kind="exchanger"):
    return {g.get(f"data-{kind}"): g for g in ElementTree.fromstring(svg).iter(f"{SVG}g") if g.get(f"data-{kind}")}


def pieces(paths):
    """Each straight piece as the rectangle that it spans."""
    for path in paths:
        for (x0, y0), (x1, y1) in pairwise(path):
            assert x0 == x1 or y0 == y1
            yield min(x0, x1), min(y0, y1), max(x0, x1), max(y0, y1)


def meets(one, other, room=0.0):
    return max(one[0] - other[2], other[0] - one[2], one[1] - other[3], other[1] - one[3]) <= room


def check_routes(network, layout):
    """Each link is drawn from its source to its target, and no line touches a stop that is not its own."""
    lines = []
    for name, stream in (network.streams | network.absent).items():
        assert set(layout.paths[name]) == set(stream.links)
        onward = x_of(layout, name, "out") - x_of(layout, name, "in")
        for link, path in layout.paths[name].items():
            ends = [Stop(name, stop) for stop in link]
            assert [path[0], path[-1]] == [layout.points[end] for end in ends]
            if (path[-1][0] - path[0][0]) * onward <= 0:
                assert link in layout.arrows[name]
                assert link.source in downstream(stream, link.target)
            lines.append((path, [*ends, Stop(name, f"{link.source}.turn")]))
    for name, path in layout.links.items():
        ends = [
            Stop(side.owner.name, side.stop) for side in (network.exchangers[name].hot, network.exchangers[name].cold)
        ]
        assert [path[0], path[-1]] == [layout.points[end] for end in ends]
        lines.append((path, ends))
    for path, ends in lines:
        for piece in pieces([path]):
            assert [
                stop for stop, point in layout.points.items() if meets(piece, point * 2, RADIUS) and stop not in ends
            ] == []
    level = [piece for piece in pieces(path for path, _ in lines) if piece[1] == piece[3]]
    assert not [(a, b) for a, b in combinations(level, 2) if a[1] == b[1] and min(a[2], b[2]) > max(a[0], b[0])]


def downstream(stream, stop):
    seen = {stop}
    while fresh := {target for source, target in stream.links if source in seen} - seen:
        seen |= fresh
    return seen


def check_pinches(network, case, layout):
    """Whatever works left of a pinch is hotter than it, and right of it colder."""
    for band in layout.bands:
        for name, row in case["exchangers"].items():
            for index, side in enumerate(("hot", "cold")):
                if row["duty"] and row[side] in network.streams:
                    x = x_of(layout, row[side], getattr(network.exchangers[name], side).stop)
                    ends = row[f"{side}_in"], row[f"{side}_out"]
                    for pinch in band.divide.pinches:
                        assert x > band.left or min(ends) > pinch[index] - 0.06
                        assert x < band.right or max(ends) < pinch[index] + 0.06
    assert all(hotter.right < colder.left for hotter, colder in pairwise(layout.bands))


@pytest.mark.parametrize("seed", ODD_SEEDS)
def test_odd_networks_are_drawn_as_they_are(seed):
    network, case = odd(seed)
    rng = random.Random(seed)
    for pinches in [[], *(some_pinches(case, rng) for _ in range(8))]:
        layout = layout_of(network, case, pinches)
        check_routes(network, layout)
        check_pinches(network, case, layout)
        assert [pinch for band in layout.bands for pinch in band.divide.pinches] == pinches


def test_a_network_in_stages_has_upright_matches_and_fits_a_landscape_page():
    network, case = generated(26)
    layout = layout_of(network, case)
    check_routes(network, layout)
    assert [len(path) for path in layout.links.values()] == [2] * 26
    assert all(hot[1] < cold[1] for hot, cold in layout.links.values())
    for name in network.streams:
        assert (x_of(layout, name, "in") < x_of(layout, name, "out")) == name.startswith("H")
    assert layout.bottom < layout.width < 1900
    for seed in range(5):
        layout = layout_of(network, case, some_pinches(case, random.Random(seed)))
        check_routes(network, layout)
        check_pinches(network, case, layout)


def four_streams():
    """The design for the least energy, with the pinch at 90 and 80 °C. Each duty follows from ticking off a stream."""
    streams = {
        "H2": "fcp: 3, t_in: 170, t_out: 60, route: E1 -> E3",
        "H4": "fcp: 1.5, t_in: 150, t_out: 30, route: E2 -> E4 -> cooler",
        "C1": "fcp: 2, t_in: 20, t_out: 135, route: E4 -> E3 -> E2 -> heater",
        "C3": "fcp: 4, t_in: 80, t_out: 140, route: E1",
    }
    exchangers = {
        "E1": "hot: H2, cold: C3",
        "E2": "hot: H4, cold: C1, duty: 90",
        "E3": "hot: H2, cold: C1",
        "E4": "hot: H4, cold: C1, duty: 30",
        "heater": "hot: steam, cold: C1",
        "cooler": "hot: H4, cold: water",
    }
    return solved(small(streams, exchangers), eros.simulate)


def test_a_design_for_the_least_energy_is_parted_by_one_line():
    network, case = four_streams()
    layout = layout_of(network, case, [(90, 80)])
    (band,) = layout.bands
    assert band.left == band.right
    left = {stop.name for stop, (x, _) in layout.points.items() if x < band.left}
    assert left == {"E1", "E2", "heater", "in", "out"}
    assert x_of(layout, "C3", "in") < band.left < x_of(layout, "C1", "in")

    svg = grid_diagram(network, case, pinches=[(90, 80)])
    assert {name: sorted(texts(group), key=str.isdigit) for name, group in groups(svg).items()} == {
        "E1": ["E1▲", "240"],
        "E2": ["E2▲", "90"],
        "E3": ["E3▲", "90"],
        "E4": ["E4", "30"],
        "heater": ["H", "heater 20"],
        "cooler": ["C", "cooler 60"],
    }
    assert set(texts(groups(svg, "stream")["C1"])) == {"20°", "35°", "80°", "125°", "135°"}
    assert {"Pinch 90 °C", "80 °C", "1.5 kW/K"} <= set(texts(ElementTree.fromstring(svg)))
    assert "approach" in groups(svg)["E1"].find(f"{SVG}title").text


def test_only_the_matches_that_reach_across_the_pinch_are_in_its_band():
    network, case = four_streams()
    layout = layout_of(network, case, [(80, 70)])
    (band,) = layout.bands
    assert {stop.name for stop, (x, _) in layout.points.items() if band.left < x < band.right} == {"E3", "E4"}


def test_a_stream_that_condenses_at_the_pinch_needs_no_band():
    streams = {
        "vapor": "duty: 100, t_in: 90, t_out: 90, kind: hot, route: E1 -> cooler",
        "feed": "fcp: 1, t_in: 20, t_out: 120, route: E1 -> heater",
    }
    exchangers = {"E1": "hot: vapor, cold: feed, duty: 60", "heater": "hot: steam, cold: feed"}
    exchangers["cooler"] = "hot: vapor, cold: water"
    layout = layout_of(*solved(small(streams, exchangers), eros.simulate), [(90, 80)])
    (band,) = layout.bands
    assert x_of(layout, "feed", "heater") < band.left == band.right < x_of(layout, "vapor", "in")


def test_a_crossed_order_bends_one_link():
    streams = {"H": "fcp: 1, t_in: 300, route: E1 -> E2", "C": "fcp: 1, t_in: 20, route: E1 -> E2"}
    network, case = solved(small(streams, dict.fromkeys(("E1", "E2"), "hot: H, cold: C, duty: 30")), eros.simulate)
    layout = layout_of(network, case)
    check_routes(network, layout)
    assert sorted(map(len, layout.links.values())) == [2, 4]


def test_a_stream_without_exchangers_has_its_row():
    streams = {
        "H": "fcp: 1, t_in: 90, t_out: 50, route: cooler",
        "spare": "fcp: 2, t_in: 70, kind: cold, route: in -> out",
    }
    svg = grid_diagram(*solved(small(streams, {"cooler": "hot: H, cold: water"}), eros.simulate))
    assert texts(groups(svg, "stream")["spare"]) == ["70°", "70°"]


def test_a_stream_that_is_out_of_service_shows_no_temperatures():
    network, case = next(each for each in cases_of(FLOWSHEETS / "shah-outages.yaml") if "H2" in each[0].absent)
    svg = grid_diagram(network, case)
    assert texts(groups(svg, "stream")["H2"]) == []
    assert texts(groups(svg)["E1"]) == ["E1", "idle"]
    assert "out of service" in texts(ElementTree.fromstring(svg))


def test_the_states_of_exchangers_differ_without_colour():
    states = {
        "new": "duty: 10",
        "owned": "duty: 10, existing_area: 50",
        "grown": "duty: 10, existing_area: 0.001",
        "unused": "duty: 0",
        "spare": "duty: 0, existing_area: 50",
    }
    streams = {"H": f"fcp: 1, t_in: 300, route: {' -> '.join(states)}"}
    exchangers = {name: f"hot: H, cold: water, {keys}" for name, keys in states.items()}
    svg = grid_diagram(*solved(small(streams, exchangers), eros.simulate))
    looks = {
        name: tuple((each.get("fill") != "#fff", "stroke-dasharray" in each.attrib) for each in g.iter(f"{SVG}circle"))
        for name, g in groups(svg).items()
    }
    assert len(set(looks.values())) == len(states)
    assert {"new", "existing", "existing, with area added", "idle"} <= set(texts(ElementTree.fromstring(svg)))
    assert "heater" not in texts(ElementTree.fromstring(svg))


@cache
def oddly_named():
    """Each name is that of a cold stream and, with a suffix, of its match and its heater."""
    names = [*NAMES, "long " * 40 + "end"]
    streams = {"H": {"fcp": 50, "t_in": 200, "htc": 1, "route": " -> ".join(f"{name}!" for name in names)}}
    exchangers = {}
    for name in names:
        streams[name] = {"fcp": 1, "t_in": 20, "t_out": 99, "htc": 1, "route": f"{name}! -> {name}?"}
        exchangers[f"{name}!"] = {"hot": "H", "cold": name, "duty": 30}
        exchangers[f"{name}?"] = {"hot": "steam", "cold": name}
    sheet = {"title": "</desc><script>", "streams": streams, "exchangers": exchangers}
    return solved(sheet | {"utilities": {"steam": {"t_in": 250, "htc": 1, "price": 1}}}, eros.simulate)


def test_names_stay_text():
    svg = grid_diagram(*oddly_named(), scenario='"><script>')
    root = ElementTree.fromstring(svg)
    shown = [name.replace("\a", "\\x07") for name in NAMES]
    assert {*shown, 'Scenario "><script>'} <= set(texts(root))
    assert {f"{name}!" for name in shown} <= set(groups(svg))
    assert any(re.fullmatch("long .{10,30}….*end", text) for text in texts(root))
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags <= {"svg", "title", "g", "rect", "path", "circle", "text", "tspan"}


def check_legible(browser, drawings):  # noqa: F811
    """In the font that is asked for, and in a wide one that stands in for it."""
    drawings = [(*drawing, ())[:4] for drawing in drawings]
    svgs = [grid_diagram(network, case, pinches=pinches, parts=parts) for network, case, pinches, parts in drawings]
    layouts = [layout_of(*drawing) for drawing in drawings]
    with showing(browser, "".join(f"<div>{svg}</div>" for svg in svgs)) as page:
        for style in ("svg {}", "svg {font-family: 'DejaVu Sans'}"):
            page.add_style_tag(content=style)
            assert overlaps(page) == []
            assert clipped(page) == []
            for layout, (frame, boxes) in zip(layouts, text_boxes(page), strict=True):
                assert struck_through(layout, frame, boxes) == []


def struck_through(layout, frame, boxes):
    paths = [*(path for own in layout.paths.values() for path in own.values()), *layout.links.values()]
    paths += [[(x, layout.top), (x, layout.bottom)] for band in layout.bands for x in (band.left, band.right)]
    drawn = list(pieces(paths))
    for stop, (x, y) in layout.points.items():
        if stop.name.partition(".")[0] in layout.links:
            drawn.append((x - RADIUS, y - RADIUS, x + RADIUS, y + RADIUS))
    centres = [point * 2 for point in layout.points.values()]
    found = []
    for box in boxes:
        edges = box.left - frame.left, box.top - frame.top, box.right - frame.left, box.bottom - frame.top
        is_in_circle = box.text in "HC+−" and any(meets(edges, centre) for centre in centres)
        abreast = (piece for piece in drawn if piece[0] - 1 < edges[2] and edges[0] < piece[2] + 1)
        if not is_in_circle and any(meets(edges, piece, 0.5) for piece in abreast):
            found.append(box)
    return found


def test_the_labels_of_the_examples_are_clear(browser):  # noqa: F811
    drawings = []
    for path in sorted(FLOWSHEETS.glob("*.yaml")):
        pinches = [(pinch.hot, pinch.cold) for pinch in eros.targets(path).pinches or ()]
        drawings += [(network, case, pinches) for network, case in cases_of(path)]
    check_legible(browser, drawings)


def test_the_labels_of_large_and_odd_networks_are_clear(browser):  # noqa: F811
    rng = random.Random(0)
    cases = [generated(26), oddly_named(), *map(odd, ODD_SEEDS)]
    check_legible(browser, [(*each, pinches) for each in cases for pinches in ([], some_pinches(each[1], rng))])


def test_any_parts_stand_together_in_their_frames_and_stay_legible(browser):  # noqa: F811
    drawings = []
    for seed in range(12):
        network, case = odd(seed) if seed else generated(26)
        rng, names = random.Random(seed), list(network.streams)
        rng.shuffle(names)
        count = min(3, len(names))
        parts = [Part(98 + at, "#77aadd", names[at::count]) for at in range(count)]
        drawings.append((network, case, some_pinches(case, rng), parts))
        layout = layout_of(*drawings[-1])
        check_routes(network, layout)
        assert [part for part, _, _ in layout.blocks] == parts
        for part, top, bottom in layout.blocks:
            assert {stop.row for stop, (_, y) in layout.points.items() if top < y < bottom} == set(part.streams)
    check_legible(browser, drawings)
