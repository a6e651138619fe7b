import json
import random

import pytest
import yaml

import eros
from eros.flowsheet.network import Link
from eros.flowsheet.read import from_data
from eros.flowsheet.resolve import resolve
from eros.synthesis.candidates import finished
from eros.synthesis.retrofit.insertions import Insertion, Site, inserted, sites_on
from eros.synthesis.routes import take_out
from eros.synthesis.rules import Rules
from eros.synthesis.writing import document
from tests.reference.checker import check
from tests.synthesis.samples import FOUR, network, random_plant

UNITS = {
    "A": ("H1", "C1", 680),
    "B": ("H2", "C1", 1900),
    "D": ("H2", "C2", 1950),
    "K1": ("H1", "CU", 2120),
    "K2": ("H2", "CU", 550),
    "R": ("HU", "C1", 1020),
}
ROUTES = {"H1": "A -> K1", "H2": ["S -> B -> M -> K2", "S -> D -> M"], "C1": "B -> A -> R", "C2": "D"}
SPLIT = {"splitters": {"S": {"fractions": {"B": {"guess": 0.6}, "D": {"guess": 0.4}}}}, "mixers": ["M"]}


def split_design(routes=ROUTES, units=UNITS, rules=Rules()):  # noqa: B008
    return finished(network(FOUR, routes, units, **SPLIT), rules, "four.yaml")


def test_a_structure_ignores_names_and_the_order_of_branches():
    design = split_design()
    renamed = {name.replace("A", "Z"): unit for name, unit in reversed(UNITS.items())}
    routes = ROUTES | {"H1": "Z -> K1", "C1": "B -> Z -> R", "H2": ["S -> D -> M -> K2", "S -> B -> M"]}
    assert split_design(routes, renamed).structure == design.structure
    assert split_design(ROUTES | {"C1": "B -> R -> A"}).structure != design.structure


def test_an_idle_exchanger_goes_with_its_branch():
    routes = ROUTES | {"H2": [*ROUTES["H2"], "S -> X -> M"], "C1": "B -> A -> R -> X"}  # C1 is hotter than H2 there
    sheet = network(FOUR, routes, UNITS | {"X": ("H2", "C1", 0)}, **SPLIT)
    sheet["splitters"] = {"S": {"fractions": {"B": {"guess": 0.55}, "D": {"guess": 0.42}, "X": {"guess": 0.03}}}}
    design, plain = finished(sheet, Rules(), "four.yaml"), split_design()
    assert (design.structure, design.cost) == (plain.structure, pytest.approx(plain.cost))


@pytest.mark.parametrize(
    "rules", [Rules(max_units=5), Rules(forbid=frozenset({("H2", "C2")})), Rules(require={("H1", "C2"): 19.5})]
)
def test_a_design_that_breaks_a_rule_is_none(rules):
    assert split_design(rules=rules) is None


def test_streams_that_balance_exactly_need_no_utility():
    problem = FOUR | {
        "streams": {
            "H": {"fcp": 10, "t_in": 500, "t_out": 400, "htc": 1},
            "C": {"fcp": 10, "t_in": 350, "t_out": 450, "htc": 1},
        }
    }
    design = finished(network(problem, {"H": "E", "C": "E"}, {"E": ("H", "C", 999)}), Rules(), "pair.yaml")
    assert design.cost == pytest.approx(5500 + 150 * 1000 / (0.5 * 50))


@pytest.mark.parametrize("name", ["E1", "no", "010", "1e3", "a: b", "#1 [x], {y}", "Kühler's", "null"])
def test_the_written_text_is_the_design_whatever_the_names(name, tmp_path):
    sheet = json.loads(json.dumps(network(FOUR, ROUTES, UNITS, **SPLIT)).replace('"H2"', json.dumps(name)))
    written = document(finished(sheet, Rules(), "four.yaml"), (), "net.yaml")
    stated, result = yaml.safe_load(written.text), written.design.result
    assert list(stated["streams"]) == ["H1", name, "C1", "C2"]
    assert check(stated, result.to_dict())[0] == []
    assert sum("{hot: " in line for line in written.text.splitlines()) == len(UNITS)
    (tmp_path / "net.yaml").write_text(written.text, encoding="utf-8")
    assert eros.optimize(tmp_path / "net.yaml", time_limit=1e-9).cost.total <= result.cost.total * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(20))
def test_taking_out_undoes_putting_in(seed):
    draw, sheet = random.Random(seed), random_plant(seed, matches=4)
    routes = {name: list(stream.links) for name, stream in resolve(from_data(sheet, "plant")).streams.items()}
    sites = {name: list(sites_on(name, links, sheet["exchangers"], True)) for name, links in routes.items()}
    insertions = [Insertion(draw.choice([*sites["H1"], Site("steam")]), draw.choice(sites["C1"])) for _ in range(4)]
    larger = inserted(sheet, routes, insertions)
    new = larger["exchangers"].keys() - sheet["exchangers"].keys()
    for name, stream in resolve(from_data(larger, "plant")).streams.items():
        flows = {link: float(link.source not in new and link.target not in new) for link in stream.links}
        assert take_out(larger, flows, new, (), True).keys() == set(routes[name])
    assert (len(new), larger.get("splitters", {}), larger.get("mixers", {})) == (4, {}, {})


def test_the_specs_on_a_branch_follow_it():
    sheet = network(FOUR, ROUTES, UNITS, splitters={"S": {"fractions": {"B": {"min": 0.5}}}}, mixers={"M": {}})
    sheet["constraints"] = ["S.fractions.B <= 0.9"]
    routes = {name: list(stream.links) for name, stream in resolve(from_data(sheet, "plant")).streams.items()}
    larger = inserted(sheet, routes, [Insertion(Site("H2", Link("S", "B"), Link("S", "B")), Site("CU"))])
    assert larger["streams"]["H2"]["route"] == ["S -> new1 -> B -> M -> K2", "S -> D -> M"]
    assert larger["splitters"]["S"] == {"fractions": {"new1": {"min": 0.5}}}
    assert larger["constraints"] == ["S.fractions.new1 <= 0.9"]
