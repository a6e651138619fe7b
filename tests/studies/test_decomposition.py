"""`decompose` finds the plants of a site, and accounts for everything in the user's names."""

import csv
import json
import sys

import networkx
import openpyxl
import pytest

import eros
from eros.equations.equipment import equip
from eros.equations.parts import stream_parts
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.procedure.posed import pose
from tests.cli.running import process, run
from tests.reference.generator import generate, with_arrangements
from tests.reference.odd import odd_case
from tests.reference.sites import planted_site
from tests.sheets import FLOWSHEETS, small, write

SITE, OUTAGES = FLOWSHEETS / "three-plants.yaml", FLOWSHEETS / "shah-outages.yaml"
HOT, COLD = "fcp: 10, t_in: 150, t_out: 60, route: ", "fcp: 10, t_in: 20, route: "


def streams_of(found):
    return {frozenset(part.streams) for part in found.parts}


def links_of(found):
    return {link.name: link.parts for link in found.links}


def model_of(path):
    return pose(operating_cases(read(path, {}))).whole.model


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("sides", [(3, 3), (2, 3, 5, 4), (3,) * 7])
def test_planted_plants_are_recovered(tmp_path, sides, seed):
    sheet, plants = planted_site(sides, seed)
    path = write(tmp_path, sheet)
    for parts in (None, len(sides)) if len(set(sides)) == 1 else (None,):
        found = eros.decompose(path, parts=parts, seed=seed)
        assert streams_of(found) == plants
        assert set(links_of(found)) == {f"X{plant}" for plant in range(len(sides))}
    assert streams_of(eros.decompose(path, settings={"oil.max_duty": 1e6, "water.max_duty": 1e6}, seed=seed)) == plants


@pytest.mark.parametrize("seed", range(10))
def test_everything_is_in_one_part_or_is_a_link(tmp_path, seed):
    sheet = odd_case(seed).sheet if seed % 2 else with_arrangements(generate(14, seed, phases=True), seed)
    path = write(tmp_path, sheet)
    for count in (None, min(3, len(sheet["streams"]))):
        found = eros.decompose(path, parts=count, seed=seed)
        number_of = {stream: part.number for part in found.parts for stream in part.streams}
        for section in ("streams", "exchangers", "splitters", "mixers"):
            names = [name for part in found.parts for name in getattr(part, section)]
            names += [link.name for link in found.links if f"{link.kind}s" == section]
            assert sorted(names) == sorted(sheet.get(section, ()))
        places = links_of(found) | {name: [part.number] for part in found.parts for name in part.exchangers}
        for name, sides in sheet["exchangers"].items():
            assert places[name] == sorted({number_of[sides[key]] for key in ("hot", "cold") if sides[key] in number_of})
        model = model_of(path)
        assert stream_parts(model, count, seed) == [tuple(part.streams) for part in found.parts]
        assert sum(part.equations for part in found.parts) == len(model.equations)
        assert sum(part.variables for part in found.parts) == len(model.variables) - len(model.inputs)


@pytest.mark.parametrize("count", [None, 2, 5])
def test_the_modularity_is_that_of_the_whole_graph_by_networkx(count):
    """Here the graph is not merged, and each node is placed by the first name in its own."""
    found, model, graph = eros.decompose(SITE, parts=count), model_of(SITE), networkx.Graph()
    number_of = {stream: part.number for part in found.parts for stream in part.streams}

    def part(words):
        name = next(word for word in words.replace(".", " ").replace(",", "").split() if word in model.units)
        data = model.units[name].data
        is_cold = "cold side" in words or ".cold_out" in words or data.hot.owner.name == "oil"
        return number_of[(data.cold if is_cold else data.hot).owner.name]

    for equation in model.equations:
        free = (model.variables[variable].name for variable in equation.variables if variable not in model.inputs)
        graph.add_edges_from((equation.name, name) for name in free)
    groups = [{node for node in graph if part(node) == own.number} for own in found.parts]
    assert found.modularity == pytest.approx(networkx.community.modularity(graph, groups), abs=1e-12)
    assert found.balance == pytest.approx(max(map(len, groups)) * len(groups) / len(graph))


def test_caps_and_constraints_link_only_the_parts_whose_free_values_they_limit():
    constraints = ["D1.area + V1.area <= 900", "R1.duty + R2.duty <= 5000", "X1.hot_out >= 100", "X2.area <= 500"]
    found = eros.decompose(SITE, settings={"constraints": [*constraints, "crude.t_in + wash.t_in <= 90"]})
    assert links_of(found) == {"X1": [1, 2], "X2": [2, 3], constraints[0]: [1, 3], constraints[3]: [2, 3]}
    assert [part.constraints for part in found.parts] == [[constraints[2]], [constraints[1]], []]
    assert links_of(eros.decompose(SITE, settings={"water.max_duty": 9000}))["water"] == [1, 2, 3]
    assert eros.decompose(SITE, settings={"water.max_duty": 9000}, parts=1).parts[0].utilities == ["water"]


def test_streams_that_share_only_a_utility_are_apart_until_it_is_capped(tmp_path):
    streams = {f"H{n}": f"{HOT}E{n}" for n in range(3)}
    path = write(tmp_path, small(streams, {f"E{n}": f"hot: H{n}, cold: water" for n in range(3)}))
    found = eros.decompose(path)
    assert (len(found.parts), found.links, found.modularity) == (3, [], pytest.approx(2 / 3))
    assert "3 streams trade heat with no other, and are a part each: H0, H1 and H2." in run("decompose", path)[1]
    assert links_of(eros.decompose(path, settings={"water.max_duty": 5000}, parts=2)) == {"water": [1, 2]}


def test_one_exchanger(tmp_path):
    path = write(tmp_path, small({"H": f"{HOT}E", "C": f"{COLD}E"}, {"E": "hot: H, cold: C"}))
    whole = eros.decompose(path)
    assert (streams_of(whole), whole.links, whole.modularity, whole.balance) == ({frozenset("HC")}, [], 0, 1)
    assert links_of(eros.decompose(path, parts=2)) == {"E": [1, 2]}
    code, _, errors = run("decompose", path, "--parts", 3)
    assert (code, errors) == (
        2,
        "--parts: There cannot be 3 parts: each needs a stream of its own, so the most is 2.\n"
        "  Give a number from 1 to 2, or leave it out.\n",
    )
    assert "It must be above 0." in run("decompose", path, "--parts", 0)[2]


def test_no_network_and_conflicting_specs_are_refused(tmp_path):
    path = write(tmp_path, small({"H": "fcp: 1, t_in: 90, t_out: 40"}, {}))
    for arguments, code in (([path], "no-network"), ([SITE, "--set", "V2.duty=1", "--set", "V4.duty=1"], "conflict")):
        status, output, _ = run("decompose", *arguments, "--json", "-")
        assert (status, json.loads(output)["findings"][0]["code"]) == (2, code)


def test_scenarios_are_tied_by_the_areas_that_they_can_use():
    found = eros.decompose(OUTAGES, settings={"shared": ["gas.flow"], "E4.cost": {"coefficient": 0}})
    assert found.scenario_links == [
        ("area", "E1", ["normal", "no_C2"]),
        ("area", "E2", ["normal", "no_H2", "no_C2"]),
        ("area", "E3", ["normal", "no_H2"]),
        ("shared", "gas.flow", ["normal", "no_H2", "no_C2"]),
    ]
    assert not any(part.constraints for part in found.parts)
    assert "They are tied by the areas bought for E1, E2, E3 and E4." in run("decompose", OUTAGES)[1]
    model = model_of(OUTAGES)
    assert stream_parts(equip(model, list(model.start))[0], 3) == stream_parts(model, 3)


def test_the_same_seed_gives_the_same_parts_in_another_process(tmp_path):
    path = write(tmp_path, generate(30, 2))
    other = json.loads(process("decompose", path, "--seed", "-7", "--parts", "4", "--json", "-").stdout)
    assert other | {"stats": {}} == eros.decompose(path, parts=4, seed=-7).to_dict() | {"stats": {}}


def test_without_pymetis_only_a_given_count_is_refused(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymetis", None)
    assert run("decompose", SITE)[0] == 0
    code, _, errors = run("decompose", SITE, "--parts", 2)
    assert (code, "pip install pymetis" in errors) == (2, True)


def test_tables(tmp_path):
    assert run("decompose", SITE, "--csv", tmp_path / "a.csv", "--xlsx", tmp_path / "a.xlsx")[0] == 0
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    assert len(rows) == 1 + 12 + 23
    assert all(row in rows for row in (["wash", "stream", "3"], ["R7", "exchanger", "2"], ["X1", "exchanger", "link"]))
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert book.sheetnames == ["summary", "members", "parts", "links"]
    assert list(book["links"].values)[1:3] == [("X1", "exchanger", "residue", 1), ("X1", "exchanger", "charge", 2)]
