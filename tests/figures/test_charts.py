"""The figures put their lines where the numbers say, read back through their own axes."""

import random
import re
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from ht import effectiveness_from_NTU

import eros
from eros.figures.axes import Axis, scale
from eros.figures.cost import cost_items
from eros.figures.measure import shortened, text_width
from eros.figures.profile import Station, between_shells
from eros.figures.svg import COLD, HOT, INK, RULE
from eros.solve.effort import Effort
from tests.flowsheet.samples import SPLIT, in_scratch_folder, write  # noqa: F401
from tests.sheets import FLOWSHEETS, small

SVG = "{http://www.w3.org/2000/svg}"
CONDENSER = {
    "vapor": "flow: 1, phases: {bubble: 120, latent: 1000, cp_liquid: 4, cp_vapor: 2}, t_in: 170, t_out: 70, route: E1",
    "feed": "fcp: 13, t_in: 20, route: E1",
}


def runs_of(path):
    return [[tuple(map(float, pair.split(","))) for pair in run.split()] for run in path.get("d").split("M")[1:]]


class Figure:
    """A chart, measured as a reader would: against the rules and the numbers at their ends."""

    def __init__(self, flowsheet, **options):
        eros.write_report(write(flowsheet), "one.svg", **options)
        self.root = ElementTree.parse("one.svg").getroot()
        self.texts = [text.text.replace("\xa0", " ") for text in self.root.iter(f"{SVG}text")]
        level, upright = (runs_of(path) for path in self.root.iter(f"{SVG}path") if path.get("stroke") == RULE)
        self.x = np.polyfit([run[0][0] for run in upright], self.ticks("middle")[: len(upright)], 1)
        self.y = np.polyfit([run[0][1] for run in level], self.ticks("end"), 1)

    def ticks(self, anchor):
        texts = (text.text for text in self.root.find(f"{SVG}g[@text-anchor='{anchor}']"))
        return [float(text.replace(",", "")) for text in texts if re.fullmatch(r"[\d,.]+", text)]

    def line(self, colour, width="2"):
        """The points of each run of the last such line, which is never the one in the legend."""
        *_, path = self.root.findall(f"{SVG}path[@stroke='{colour}'][@stroke-width='{width}'][@fill='none']")
        return [[(np.polyval(self.x, x), np.polyval(self.y, y)) for x, y in run] for run in runs_of(path)]


def near(*runs, tolerance=0.6):
    return [[pytest.approx(point, abs=tolerance) for point in run] for run in runs]


def test_a_profile_bends_at_the_dew_and_bubble_points_and_marks_the_tightest():
    """100 kW of superheat, 1,000 of condensing and 200 of subcooling warm the feed by 100 K."""
    figure = Figure(small(CONDENSER, {"E1": "hot: vapor, cold: feed"}, approach=5), exchanger="E1")
    assert figure.line(HOT) == near([(0, 170), (100, 120), (1100, 120), (1300, 70)])
    at_dew = 120 - 100 / 13
    assert figure.line(COLD) == near([(1300, 20), (1100, 20 + 200 / 13), (100, at_dew), (0, 120)])
    assert figure.line(INK, "1.5") == near([(100, 120), (100, at_dew)])
    assert {"tightest point: 7.7 K (limit 5 K)", "Duty from the hot inlet (kW)", "Temperature (°C)"} <= {*figure.texts}


def test_in_parallel_flow_both_sides_enter_at_one_end():
    streams = CONDENSER | {"feed": "fcp: 52, t_in: 20, route: E1"}
    figure = Figure(small(streams, {"E1": "hot: vapor, cold: feed, arrangement: parallel"}), exchanger="E1")
    assert figure.line(COLD) == near([(duty, 20 + duty / 52) for duty in (0, 100, 1100, 1300)])
    assert figure.line(INK, "1.5") == near([(1300, 70), (1300, 45)])


@pytest.mark.parametrize("ratio", [0.4, 0.999999])
def test_each_shell_does_what_one_of_its_size_would(ratio):
    whole, each = (effectiveness_from_NTU(shells, ratio, "S&T", n_shell_tube=shells) for shells in (3, 1))
    ends = Station(0, 100, 100 * whole * ratio), Station(100 * whole, 100 - 100 * whole, 0)
    for first, second in pairwise([ends[0], *between_shells(*ends, 3), ends[1]]):
        assert (first.hot - second.hot) / (first.hot - second.cold) == pytest.approx(each, rel=1e-5)


def test_the_curves_of_the_four_stream_problem():
    streams = [("H1", 3, 170, 60), ("H2", 1.5, 150, 30), ("C1", 2, 20, 135), ("C2", 4, 80, 140)]
    sheet = small({name: f"fcp: {fcp}, t_in: {t_in}, t_out: {t_out}" for name, fcp, t_in, t_out in streams}, {})
    figure = Figure(sheet, figure="composite")
    assert figure.line(HOT) == near([(0, 30), (45, 60), (450, 150), (510, 170)])
    assert figure.line(COLD) == near([(60, 20), (180, 80), (510, 135), (530, 140)])
    assert figure.line(INK, "1") == near([(180, 80), (180, 90)])
    assert [x for x, _ in figure.line(HOT, "1")[0]] == pytest.approx([510, 530], abs=0.6)
    assert [x for x, _ in figure.line(COLD, "1")[0]] == pytest.approx([0, 60], abs=0.6)
    assert {"Hot utility 20.00 kW", "Cold utility 60.00 kW"} <= {*figure.texts}
    cascade = [(20, 165), (80, 145), (82.5, 140), (0, 85), (75, 55), (60, 25)]
    assert Figure(sheet, figure="grand-composite").line(INK) == near(cascade)


HEATER = small({"C1": "fcp: 1, t_in: 20, t_out: 100, route: E1"}, {"E1": "hot: steam, cold: C1, cost: {factor: 0}"})


def test_a_case_without_a_design_breaks_the_curve_of_a_sweep():
    sweep = eros.sweep(write(HEATER), vary={"C1.t_out": [120, 40, 80, 260]})
    figure = Figure(HEATER, result=sweep, figure="sweep")
    assert figure.line(INK) == near([(40, 2000), (80, 6000), (120, 10_000)], tolerance=5)
    assert {"C1.t_out (°C)", "Cost (per year)", "4 optimised cases, 1 without a design."} <= {*figure.texts}


def test_a_second_input_gives_a_curve_for_each_of_its_values():
    sweep = eros.sweep(write(HEATER), vary={"C1.fcp": [1, 2], "C1.t_out": ["313.15 K", "353.15 K", "393.15 K"]})
    figure = Figure(HEATER, result=sweep, figure="sweep")
    assert figure.line(COLD) == near([(313.15, 4000), (353.15, 12_000), (393.15, 20_000)], tolerance=10)
    assert {"C1.t_out (K)", "C1.fcp = 2 kW/K"} <= {*figure.texts}


def test_the_items_of_the_cost_add_up_to_it():
    for path in (write(SPLIT), FLOWSHEETS / "shah-outages.yaml"):
        items = cost_items(result := eros.optimize(path, target=1e30))
        sums = [sum(item.cost for item in items if item.is_capital == kind) for kind in (True, False)]
        assert sums == pytest.approx([result.cost.capital, result.cost.operating])


def test_the_incidence_matrix_has_a_mark_for_each_entry():
    explanation = eros.explain(write(SPLIT))
    eros.write_report("plant.yaml", "one.svg", figure="incidence")
    *_, marks = ElementTree.parse("one.svg").getroot().findall(f"{SVG}g[@transform]")
    used, found = ([tuple(map(int, cell)) for cell in re.findall(r"M(\d+)\S* (\d+)", path.get("d"))] for path in marks)
    assert sorted(used + found) == sorted((at, row) for row, held in enumerate(explanation.incidence) for at in held)
    assert [explanation.variables[at] for at, _ in found] == [step.variable for step in explanation.steps]


@pytest.mark.parametrize("method", ["auto", "sqp"])
def test_the_history_falls_to_the_reported_cost(method):
    result = eros.optimize(FLOWSHEETS / "shah-fig-2.yaml", method=method)
    counts, costs = zip(*result.stats["history"])
    assert (list(counts), list(costs)) == (sorted(counts), sorted(costs, reverse=True))
    assert costs[0] > costs[-1] == result.cost.total
    assert counts[-1] <= result.stats["evaluations"]


def test_a_long_history_keeps_its_ends_and_its_largest_savings():
    effort = Effort()
    for effort.evaluations in range(1000):
        effort.found(5000.0 - effort.evaluations - 900 * (effort.evaluations >= 700))
    history = effort.history(3101.0)
    assert (len(history), history[0], history[-1]) == (60, [0, 5000], [999, 3101])
    assert [700, 3400] in history


def test_an_axis_holds_its_values_with_labels_that_are_true_and_apart():
    draw = random.Random(1)
    for _ in range(500):
        low = draw.choice([0, 1, -1]) * 10 ** draw.uniform(-8, 14)
        high = low + draw.choice([0, 1, 1]) * 10 ** draw.uniform(-8, 14)
        axis = scale(Axis("Duty", "kW", (low, high), is_tight=draw.random() < 0.5), 400, is_level=True)
        assert -1e-5 <= axis.share(low) <= axis.share(high) <= 1 + 1e-5
        assert len(axis.ticks) >= 2
        factor = 1e9 if "billion" in axis.title else 1e6 if "million" in axis.title else 1
        for value, label in axis.ticks.items():
            read = factor * float(label.replace(",", "").replace("−", "-"))
            assert axis.share(read) == pytest.approx(axis.share(value), abs=1e-3)
        for (first, before), (second, after) in pairwise(axis.ticks.items()):
            assert 400 * (axis.share(second) - axis.share(first)) > (text_width(before) + text_width(after)) / 2


def test_a_long_name_keeps_both_of_its_ends():
    shown = shortened("residue_" + "x" * 400 + "_cooler", 150)
    assert re.fullmatch("residue_x*…x*_cooler", shown)
    assert text_width(shown) <= 150
