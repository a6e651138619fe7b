"""Each feature of a flowsheet under each command, judged by what the commands must agree on.

`python -m tests.crossing` tries every pair of features, and lists what is refused or wrong.
"""

import copy
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

import pytest
import yaml

import eros
from tests.sheets import write

_BASE = yaml.safe_load("""
min_approach: 10
cost: {fixed: 2000, coefficient: 400, exponent: 0.7}
streams:
  product: {flow: 4, cp: 2.5, t_in: 170, t_out: 60, htc: 0.8, route: E1 -> cooler}
  feed: {flow: 3, cp: 4, t_in: 40, t_out: 150, htc: 1.5, route: E1 -> heater}
utilities:
  steam: {t_in: 220, htc: 5, price: 100}
  water: {t_in: 15, t_out: 25, htc: 2, price: 10}
exchangers:
  E1: {hot: product, cold: feed}
  heater: {hot: steam, cold: feed}
  cooler: {hot: product, cold: water}
uncertainty:
  product.t_in: {minus: 5, plus: 5}
""")
_MIXTURE = {"components": {"acetone": 0.5, "water": 0.5}, "pressure": 4}

# What each feature changes, by path; None takes a key out.
FEATURES = {
    "scenarios": {"scenarios": {"usual": {"weight": 0.7}, "cool": {"set": {"product.t_in": 150}}}},
    "outage": {"scenarios": {"usual": {"weight": 0.9}, "trip": {"without": ["product"]}}, "sizing": "stepped"},
    "shells": {"exchangers.E1.arrangement": "shell_and_tube", "exchangers.E1.shells": 2},
    "auto shells": {
        "exchangers.E1.arrangement": "shell_and_tube",
        "exchangers.E1.shells": "auto",
        "exchangers.E1.min_ft": 0.8,
    },
    "parallel": {"exchangers.cooler.arrangement": "parallel"},
    "fluid": {"streams.feed.cp": None, "streams.feed.fluid": {"name": "Water", "pressure": 10}},
    "mixture": {"streams.product.cp": None, "streams.product.flow": 0.8, "streams.product.mixture": _MIXTURE},
    "retrofit": {"exchangers.E1.existing_area": 30, "exchangers.heater.existing_area": 5},
    "bypass": {"streams.feed.route": ["S1 -> E1 -> M1 -> heater", "S1 -> M1"], "splitters": ["S1"], "mixers": ["M1"]},
    "constraint": {"constraints": ["E1.duty <= 3 * heater.duty", "E1.area + cooler.area <= 70"]},
}


def having(*features):
    sheet = copy.deepcopy(_BASE)
    for path, value in (item for feature in features for item in FEATURES[feature].items()):
        *keys, last = path.split(".")
        node = sheet
        for key in keys:
            node = node[key]
        node.pop(last) if value is None else node.update({last: copy.deepcopy(value)})
    return sheet


def _same(cost):
    return pytest.approx(cost, rel=2e-4)


def saving(path, best):
    built = path.with_name("built.yaml")
    eros.optimize(path, save=built)
    again = eros.optimize(built)
    assert again.status == "solved" and again.cost.total <= best.cost.operating * (1 + 1e-6)


def methods(path, best):
    for method in ("sqp", "complex"):
        assert eros.optimize(path, method=method, start=best).cost.total == _same(best.cost.total)
    in_parts = eros.optimize(path, method="sala", parts=None if best.scenarios else 2)
    assert in_parts.cost.total == pytest.approx(best.cost.total, rel=0.01)


def certify(path, best):
    proof = eros.certify(path, start=best, gap=0.05, time_limit=10)
    assert 0 < proof.lower_bound <= proof.cost.total and proof.cost.total == _same(best.cost.total)


def sensitivity(path, best):
    """By the envelope theorem, the cost rises with a price by the amount that is bought."""
    found = eros.sensitivity(path, parameters="steam.price", start=best).to_dict()["parameters"]["steam.price"]
    assert found["cost"] == pytest.approx(best.utilities["steam"].duty, rel=1e-3, abs=1e-3)


def sweep(path, best):
    cheap, stated = eros.sweep(path, vary={"steam.price": [50, 100]}).rows
    assert stated.cost.total == _same(best.cost.total)
    assert cheap.cost.total <= (best.cost.total - 50 * best.utilities["steam"].duty) * (1 + 2e-4)


def targets(path, best):
    """With scenarios, both sides are means over the year."""
    assert eros.targets(path).to_dict()["hot_utility"] <= best.utilities["steam"].duty + 1e-6


def operation(path, best):
    """Samples lie within the ranges. A heater and a cooler of any size can do all the work."""
    index, share = eros.flexibility(path).index, eros.reliability(path, samples=8).operable
    assert index >= 1 or "existing_area" in path.read_text(encoding="utf-8")
    assert share == 1 or index < 1


def retrofit(path, best):
    assert eros.synthesize(path, max_new=1, time_limit=3).cost.total <= best.cost.total * (1 + 2e-4)


def passing_on(path, best):
    page = path.with_name("page.html")
    eros.write_report(path, page, result=best)
    assert f"{best.cost.total:,.0f}" in page.read_text(encoding="utf-8")
    eros.write_tables(best, xlsx=path.with_name("tables.xlsx"))
    assert {name for part in eros.decompose(path).parts for name in part.streams} == {"product", "feed"}
    eros.regress(path, update=True)
    assert [case.verdict for case in eros.regress(path).cases] == ["same"]


COMMANDS = (saving, methods, certify, sensitivity, sweep, targets, operation, retrofit, passing_on)


def main():
    for features in [*combinations(FEATURES, 1), *combinations(FEATURES, 2)]:
        with tempfile.TemporaryDirectory() as folder:
            best = eros.optimize(path := write(Path(folder), having(*features)))
            print(" + ".join(features), best.status, file=sys.stderr, flush=True)
            for command in COMMANDS:
                began = time.monotonic()
                try:
                    command(path, best)
                except Exception as fault:
                    print(f"{' + '.join(features)}, {command.__name__}: {fault!r}", flush=True)
                if (seconds := time.monotonic() - began) > 5:
                    print(f"{' + '.join(features)}, {command.__name__}: {seconds:.0f} s", flush=True)


if __name__ == "__main__":
    main()
