"""A few random networks of each kind. `differences.py` runs many more."""

import pytest

import eros
from tests.reference.generator import generate
from tests.sheets import write
from tests.studies.sensitivity.differences import KINDS, Comparison

SEEDS = dict.fromkeys(["largest", "stepped", "gentle steps", "shared"], 4)  # of small networks


@pytest.mark.parametrize("kind", KINDS)
def test_against_designs_optimised_again(tmp_path, kind):
    comparison = Comparison(write(tmp_path, KINDS[kind](SEEDS.get(kind, 1))), is_quick=True).run(1, seed=1)
    assert comparison.faults == []
    assert comparison.counts["figures"]


def test_inputs_changed_together_give_what_each_gives_alone(tmp_path):
    sheet = generate(5, 3, phases=True) | {"constraints": ["E1.hot_out + E2.cold_out <= 900"]}
    path = write(tmp_path, sheet)
    design = eros.optimize(path, method="sqp")
    together = eros.sensitivity(path, start=design)
    assert together.stats["models_built"] < len(together.parameters) + 10
    for name, one in list(together.parameters.items())[::4]:
        alone = eros.sensitivity(path, parameters=name, start=design).parameters[name]
        assert (alone.cost, alone.exchangers) == (one.cost, one.exchangers)
