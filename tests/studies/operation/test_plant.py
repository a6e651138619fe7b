import pickle
import random

import numpy as np
import pytest
from scipy.optimize import linprog

import eros
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, UNDECIDED
from tests.reference.network import load
from tests.reference.odd import odd_case
from tests.sheets import FLOWSHEETS, write
from tests.studies.operation.samples import FOUR_INLETS, plant_of


def four_inlets_by_linear_program(h1, h2, c1, c2, fcp):
    """The cooler's least duty, or None. The unknowns are the duties of E1, E2, E3 and the cooler."""
    balances = [[1, 0, 0, 1], [1, 1, 0, 0], [0, 0, 1, 0]], [1.5 * (h1 - 350), 2 * (563 - c1), 3 * (393 - c2)]
    limits = [
        ([1 / 2, 0, 0, 0], h1 - c1),
        ([1 / 1.5, 0, 0, 0], h1 - c1),
        ([0, 0, 0, 0], h2 - 563),
        ([1 / 2, 1 / fcp, 0, 0], h2 - c1),
        ([0, 1 / fcp, 0, 0], h2 - 393),
        ([0, 1 / fcp, 1 / fcp, 0], h2 - c2),
        ([0, -1 / fcp, -1 / fcp, 0], 323 - h2),
    ]
    answer = linprog([0, 0, 0, 1], *zip(*limits), *balances)
    return answer.fun if answer.success else None


def test_verdicts_and_costs_are_those_of_a_linear_program(tmp_path):
    sheet = load(FOUR_INLETS)
    sheet["uncertainty"] = {path: {"sd": 6} for path in sheet["uncertainty"]} | {"H2.fcp": {"sd": 0.04}}
    plant = plant_of(tmp_path, sheet)
    values, _ = plant.uncertainty.sample(1, 0, 200)
    verdicts, costs = plant.judge(values, proves=True, saves=True), [four_inlets_by_linear_program(*v) for v in values]
    assert verdicts.states.tolist() == [INOPERABLE if cost is None else OPERABLE for cost in costs]
    assert 20 < costs.count(None) < 180
    assert verdicts.costs == pytest.approx([np.nan if cost is None else cost for cost in costs], abs=1e-4, nan_ok=True)


def uncertain_odd_sheet(seed):
    """The design that the sheet was written around still works, though some exchangers have no area to spare."""
    case, draw, uncertainty = odd_case(seed, fully_specified=seed % 5 == 0), random.Random(seed), {}
    for name, entry in case.sheet["exchangers"].items():
        entry.pop("existing_area", None)
        if (area := case.values.get(f"{name}.area")) and "area" not in entry:
            entry["existing_area"] = area * draw.choice((1, 1.2, 2))
    for name, entry in case.sheet["streams"].items():
        for key in ("t_in", "flow", "fcp"):
            if isinstance(entry.get(key), int | float) and draw.random() < 0.5:
                uncertainty[f"{name}.{key}"] = {"sd": 3 if key == "t_in" else 0.04 * entry[key]}
        uncertainty[name] = {"availability": 0.9}
    return case.sheet | {"uncertainty": uncertainty}


@pytest.mark.parametrize("seed", range(10, 22))
def test_odd_networks_agree_with_the_method_of_optimize(tmp_path, seed):
    plant = plant_of(tmp_path, uncertain_odd_sheet(seed))
    assert plant.judge(plant.uncertainty.nominal[None], proves=True).states[0] == OPERABLE
    values, out = plant.uncertainty.sample(0, 0, 2)
    together = plant.judge(values, out, proves=True).states
    plant.conditions = None
    alone = plant.judge(values, out).states
    assert [{a, b} for a, b in zip(together, alone) if a != b and UNDECIDED not in (a, b)] == []
    assert UNDECIDED not in together


@pytest.mark.parametrize("seed", range(30, 45))
def test_the_planes_of_a_box_enclose_every_point_in_it(tmp_path, seed):
    plant, draw = plant_of(tmp_path, uncertain_odd_sheet(seed)), np.random.default_rng(seed)
    conditions, figures, point = plant.conditions, plant.tabulator.nominal, np.tile(plant.start.points, (60, 1))
    assert plant.start.is_operable.all()
    down, up = draw.random((2, *point.shape)) * 10 ** draw.uniform(-4, 0, (60, 1))
    low, high = np.maximum(point - down, conditions.bounds(figures, 60)[0]), point + up
    with np.errstate(all="ignore"):
        exact, planes = conditions.rows(figures, point), conditions.rows(figures, draw.uniform(low, high), (low, high))
    least = planes.value + planes.slopes.times(point - (low + high) / 2) - planes.error
    applies = ~np.hstack((np.zeros((60, len(conditions.balances)), dtype=bool), exact.lapses))
    assert (least - exact.value)[applies].max() < 1e-7


def test_a_proof_needs_no_hint_from_the_search(tmp_path):
    """The only way to work is with E1 idle, since its approach cannot be kept; no point is refuted for that."""
    sheet = {
        "min_approach": 10,
        "streams": {
            "H1": {"fcp": 1, "t_in": 100, "route": "E1"},
            "C1": {"fcp": 1, "t_in": 60, "t_out": 120, "route": "E1 -> heater"},
        },
        "utilities": {"steam": {"t_in": 200, "price": 1, "max_duty": 50}},
        "exchangers": {"E1": {"hot": "H1", "cold": "C1", "u": 1}, "heater": {"hot": "steam", "cold": "C1", "u": 1}},
        "uncertainty": {"H1.t_in": {"sd": 1}, "C1.t_in": {"sd": 1}},
    }
    values = np.array([[100, 60], [79, 60], [81, 60], [50, 69], [50, 71], [75, 71]], dtype=float)
    verdicts = plant_of(tmp_path, sheet).judge(values, proves=True, saves=True)
    assert verdicts.costs == pytest.approx([30, np.nan, 49, np.nan, 49, 49], abs=1e-5, nan_ok=True)
    assert UNDECIDED not in verdicts.states


def test_the_crude_train_as_built_is_decided_and_costs_what_optimize_finds(tmp_path):
    design = eros.optimize(FLOWSHEETS / "crude-preheat.yaml", save=tmp_path / "built.yaml")
    plant = plant_of(tmp_path, load(tmp_path / "built.yaml"))
    values, out = plant.uncertainty.sample(0, 0, 12)
    values[0], out[0] = plant.uncertainty.nominal, False
    verdicts = plant.judge(values, out, proves=True, saves=True)
    assert set(verdicts.states) == {OPERABLE, INOPERABLE}
    assert verdicts.costs[0] == pytest.approx(design.cost.operating, rel=1e-5)

    case = 1 + int(np.argmax(verdicts.states[1:] == OPERABLE))
    sheet = load(tmp_path / "built.yaml") | {"cost": {}, "heater_cost": {}, "cooler_cost": {}}
    for entry in sheet["exchangers"].values():
        entry["area"] = {"max": entry.pop("existing_area")}
    settings = {one.path: value for one, value in zip(plant.uncertainty.parameters, values[case].tolist())}
    best = eros.optimize(write(tmp_path, sheet), settings=settings)
    assert verdicts.costs[case] == pytest.approx(best.cost.operating, rel=1e-4)


def bypassed(uncertainty, **more):
    """C1 takes 100 kW from the branch of H1 through E1."""
    return {
        "streams": {
            "H1": {"fcp": 10, "t_in": 150, "route": ["S1 -> E1 -> M1", "S1 -> M1"]},
            "C1": {"fcp": 10, "t_in": 30, "t_out": 40, "route": "E1"},
        },
        "exchangers": {"E1": {"hot": "H1", "cold": "C1", "u": 1}},
        "splitters": ["S1"],
        "mixers": ["M1"],
        "uncertainty": uncertainty,
    } | more


def test_branches_follow_a_feed_that_has_moved_far(tmp_path):
    plant = pickle.loads(pickle.dumps(plant_of(tmp_path, bypassed({"H1.fcp": {"sd": 1}}))))
    verdicts = plant.judge(np.array([[0.8], [0.9], [500.0]]))
    assert (verdicts.states == OPERABLE).tolist() == [False, True, True]


def test_a_dry_branch_cannot_meet_a_constraint_on_its_temperature(tmp_path):
    plant = plant_of(tmp_path, bypassed({"C1.t_out": {"sd": 1}}, constraints=["E1.hot_out <= 100"]))
    assert (plant.judge(np.array([[40.0], [30.0]]), proves=True).states == OPERABLE).tolist() == [True, False]


def test_a_branch_runs_dry_where_its_temperature_spec_cannot_be_met(tmp_path):
    sheet = bypassed({"H1.t_in": {"sd": 1}})
    sheet["streams"]["C1"]["t_out"], sheet["exchangers"]["E1"]["hot_in"] = {"max": 40}, {"max": 160}
    assert plant_of(tmp_path, sheet).judge(np.array([[155.0], [170.0]]), proves=True).states.tolist() == [OPERABLE] * 2
