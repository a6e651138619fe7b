"""Derivatives, ranges and prices set against designs that are optimised again.

`python -m tests.studies.sensitivity.differences FIRST LAST` runs it at length, over the seeds of every kind.
"""

import random
import sys
from collections import Counter
from functools import partial
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import eros
from eros.api.design import optimize_source
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.read import read
from eros.studies.sensitivity.inputs import Inputs, shifted
from eros.studies.sensitivity.quantities import flattened, read_off
from eros.studies.sensitivity.study import models_of, study_of
from tests.reference.generator import generate, with_arrangements
from tests.reference.odd import odd_case
from tests.reference.scenarios import with_upsets
from tests.sheets import write

BAR = 2e-3


def _linear(sheet):
    return sheet | {"cost": {"coefficient": 250}}


def _shared(sheet):
    branches = [
        chain.split(" -> ")[:2] for s in sheet["streams"].values() for chain in s["route"][1:] if len(chain) > 1
    ]
    return sheet | {"shared": [f"{splitter}.fractions.{to}" for splitter, to in branches[:1]]}


KINDS = {
    "plain": lambda seed: generate(4 + seed % 5, seed),
    "linear": lambda seed: _linear(generate(4 + seed % 4, seed, retrofit=seed % 2, phases=seed % 3 == 0)),
    "phases": lambda seed: generate(3 + seed % 4, seed, phases=True),
    "tight": lambda seed: generate(4 + seed % 4, seed, tight=True, phases=seed % 3 == 0),
    "retrofit": lambda seed: generate(4 + seed % 4, seed, retrofit=True),
    "shells": lambda seed: with_arrangements(generate(3 + seed % 3, seed, phases=seed % 3 == 0), seed),
    "odd": lambda seed: odd_case(seed).sheet,
    "no freedom": lambda seed: odd_case(seed, fully_specified=True).sheet,
    "largest": lambda seed: with_upsets(generate(3, seed, retrofit=seed % 2, phases=seed % 3 == 0), 2 + seed % 2, seed),
    "stepped": lambda seed: with_upsets(generate(3, seed, retrofit=seed % 2), 2, seed) | {"sizing": "stepped"},
    "gentle steps": lambda seed: KINDS["stepped"](seed) | {"cost": {"coefficient": 800, "exponent": 0.6, "offset": 5}},
    "shared": lambda seed: _shared(with_upsets(generate(4, seed), 2, seed)),
}


def _descended(source, start):
    """Under stepped sizing, the search would go on to try many other orders of the steps."""
    with patch("eros.search.scenarios._STALLED", 1):
        return optimize_source(source, "sqp", start=start)


def _idle(design):
    cases = design.scenarios.values() or [design]
    return [(not row.duty, row.shells) for case in cases for row in case.exchangers.values()]


class Comparison:
    """`faults` are sentences, `counts` say what was compared, and `worst` is the largest relative error met."""

    def __init__(self, path, is_quick=False):
        """Where it `is_quick`, the design is the local optimum below the first one that is found."""
        self.source = read(path, {})
        start = _descended(self.source, eros.optimize(path, target=inf)) if is_quick else None
        self.result = eros.sensitivity(path, start=start)
        self.path, self.design = path, self.result.design
        self.inputs = Inputs(self.source, operating_cases(self.source))
        self.inputs.design = self.design
        self.study = self.design and study_of(self.source, models_of(self.source), self.design)
        self.faults, self.counts, self.worst = [], Counter(), 0.0

    def again(self, one, amount):
        """As `--verify` does it. The cost is the final check's, and no dearer than the search's own."""
        try:
            source = shifted(self.source, [(one, amount)])
            design = self.study.again(source, partial(_descended, source))
        except eros.InvalidInput:
            return None
        return design if design.cost else None

    def _step(self, one, end):
        room = abs(end.value - one.value) if end.value is not None and end.event != "blocked" else one.size
        return min(3e-4 * one.size, room / 20)

    def derivative(self, path, parameter):
        """Where the cost bends sharply the differences are at fault, so a disagreement is tried at a shorter step."""
        faults, counts, worst = list(self.faults), self.counts.copy(), self.worst
        self._derivative(path, parameter, 1.0)
        if self.faults != faults:
            self.faults, self.counts, self.worst = faults, counts, worst
            self._derivative(path, parameter, 0.1)

    def _derivative(self, path, parameter, share):
        """Each side by second-order one-sided differences, which at a regular point also bound the central one."""
        one, like = self.inputs.named(path, None), self.result.optimum
        for sign, end in zip((-1, 1), parameter.range):
            step, slopes = sign * share * self._step(one, end), parameter.side(sign)
            if abs(step) < 3e-6 * share * one.size or any("may end up lower" in note for note in parameter.notes):
                self.counts["skipped"] += 1
                continue
            designs = [self.again(one, times * step) for times in (1, 2)]
            if slopes is None:
                self._blocked(path, sign, one, designs, step)
            elif None in designs:
                self.faults.append(f"{path} {sign:+}: a derivative, but no design")
            else:
                figures = [read_off(design, like) for design in (self.design, *designs)]
                self._compare(f"{path} {sign:+}", one, slopes, figures, step, designs)
                self.counts["one-sided" if parameter.one_sided else "regular"] += 1

    def _blocked(self, path, sign, one, designs, step):
        self.counts["blocked"] += 1
        if None not in designs and _idle(designs[0]) == _idle(self.design) and one.keys[-1] != "existing_area":
            first, second = (design.cost.total - self.design.cost.total for design in designs)
            if abs(second - 2 * first) <= 1e-2 * abs(first):
                self.faults.append(f"{path} {sign:+}: no derivative, but the cost has the slope {first / step:.6g}")

    def _compare(self, label, one, slopes, figures, step, designs):
        values = [flattened(each) | {"cost": each.cost} for each in figures]
        rise = values[1]["cost"] - values[0]["cost"]
        if _idle(designs[1]) != _idle(self.design) and rise < slopes.cost * step - BAR * abs(rise):
            self.counts["another optimum"] += 1
            return
        largest = Counter()
        for key, value in values[0].items():
            largest[getattr(key, "kind", key)] = max(largest[getattr(key, "kind", key)], abs(value or 0.0))
        for key, slope in (flattened(slopes) | {"cost": slopes.cost}).items():
            if slope is None or any(each[key] is None for each in values):
                continue
            true = (4 * values[1][key] - values[2][key] - 3 * values[0][key]) / (2 * step)
            # The designs are exact to about 1e-8 of their size, and the cost to its square.
            noise = (1e-9 if key == "cost" else 1e-7) * (largest[getattr(key, "kind", key)] or 1.0) / abs(step)
            self.counts["figures"] += 1
            if abs(slope - true) > BAR * abs(true) + noise:
                self.faults.append(f"{label}: {key} has the slope {slope:.6g}, and differences give {true:.6g}")
            elif noise < 1e-4 * abs(true):
                self.worst = max(self.worst, abs(slope / true - 1))

    def range(self, path, parameter):
        """An end that is near, so that first order tells it well: the limit has not changed at half the way, and has at
        twice. At a degenerate point the range may be too short."""
        one = self.inputs.named(path, None)
        for end in parameter.range if self.result.conditions.second_order == "holds" else ():
            if end.event not in ("enters", "leaves") or not 1e-3 < abs(end.value - one.value) / one.size < 0.03:
                continue
            near, within, beyond = (self.again(one, share * (end.value - one.value)) for share in (0.05, 0.5, 2))
            if None in (near, within) or _idle(within) != _idle(near):
                self.counts["range cut short"] += 1
                continue
            self.counts["ranges"] += 1
            if set(within.active) != set(near.active):
                self.faults.append(f"{path}: {set(within.active) ^ set(near.active)} changes before {end.value:.6g}")
            elif beyond and end.limit.endswith(("_end", ".min", ".max")) and set(beyond.active) == set(near.active):
                self.counts["range too short"] += 1

    def prices(self):
        """The derivative by the input that sets a limit is its price."""
        for name, price in self.result.limits.items():
            scenario, _, path = name.rpartition("/")
            path = f"scenarios.{scenario}.set.{path}" if scenario else path
            if path.endswith((".min_approach", ".max", "existing_area", "min_ft", "max_duty")) or price.value:
                if any(sign in path for sign in "<=>"):
                    continue
                parameter = eros.sensitivity(self.path, parameters=[path], start=self.design).parameters[path]
                self.derivative(path, parameter)
                self.counts["prices"] += 1
                if parameter.cost is not None and abs(price.price - parameter.cost) > 1e-4 * abs(parameter.cost) + 1e-4:
                    self.faults.append(f"{name} has the price {price.price}, and the derivative {parameter.cost}")

    def run(self, count, seed):
        caveats = [f.code for f in self.result.findings if f.code in ("rough-derivatives", "unbounded")]
        if self.result.status != "solved" or caveats:
            self.counts[caveats[0] if caveats else f"{self.result.status} {self.result.findings[0].code}"] += 1
            return self
        self.counts["networks"] += 1
        paths = list(self.result.parameters)
        for path in random.Random(seed).sample(paths, min(count, len(paths))):
            self.derivative(path, self.result.parameters[path])
            self.range(path, self.result.parameters[path])
        return self


def main(first, last, *kinds):
    with TemporaryDirectory() as folder:
        for kind in kinds or KINDS:
            counts, worst = Counter(), 0.0
            for seed in range(int(first), int(last)):
                try:
                    comparison = Comparison(write(Path(folder), KINDS[kind](seed)), seed % 2).run(6, seed)
                    if comparison.counts["networks"]:
                        comparison.prices()
                    else:
                        print(kind, seed, *comparison.counts)
                except Exception as problem:
                    print(kind, seed, repr(problem), flush=True)
                    continue
                counts, worst = counts + comparison.counts, max(worst, comparison.worst)
                if comparison.faults:
                    print(kind, seed, len(comparison.faults), *comparison.faults[:3], sep="  ", flush=True)
            print(f"{kind}: worst {worst:.1e}", dict(counts), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
