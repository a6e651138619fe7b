import numpy as np
import pytest

from eros.findings import InvalidInput
from eros.flowsheet.read import changed, read
from eros.flowsheet.resolve import resolve
from eros.studies.operation.figures import Tabulator, figures_of
from eros.studies.operation.operated import operated
from eros.studies.operation.uncertainty import read_uncertainty
from tests.sheets import small, write

PLANT = """\
min_approach: 10
streams:
  H1: {flow: 2, cp: 2, t_in: 150, t_out: {min: 40, max: 90}, htc: 1, route: [S1 -> E1 -> M1, S1 -> cooler -> M1]}
  C1: {duty: 100, t_in: 30, t_out: 80, htc: 1, route: E1 -> E2}
  V1: {flow: 1, t_in: 105, route: E2, htc: {liquid: 1, two_phase: 3, vapor: 0.3},
       phases: {bubble: 100, latent: 900, cp_liquid: 4, cp_vapor: 2}}
utilities:
  water: {t_in: 15, t_out: 25, cp: 4.2, flow_price: 3, htc: 2, max_duty: 400}
exchangers:
  E1: {hot: H1, cold: C1, fouling: 0.2, existing_area: 8}
  E2: {hot: V1, cold: C1, u: 0.7}
  cooler: {hot: H1, cold: water}
splitters: {S1: {fractions: {E1: {max: 0.7}}}}
mixers: [M1]
uncertainty:
"""


def source_with(folder, *entries):
    return read(write(folder, PLANT + "".join(f"  {entry}\n" for entry in entries)), {})


@pytest.mark.parametrize(
    ("entry", "message", "fix"),
    [
        ("H1.tin: {plus: 1}", "The flowsheet has no input `H1.tin`.", "Did you mean `t_in`?"),
        ("h1.t_in: {plus: 1}", "The flowsheet has no input `h1.t_in`.", "Did you mean `H1`?"),
        ("H1.t_in.max: {plus: 1}", "The flowsheet has no input `H1.t_in.max`.", "Leave `.max` out."),
        ("H1.t_out: {plus: 1}", "H1.t_out is not fixed", "make H1.t_out.min or H1.t_out.max uncertain"),
        ("H1.fcp: {plus: 1}", "gives it no value to vary about", "State its value"),
        ("S1.fractions.E1.min: {plus: 1}", "gives it no value to vary about", "State its value"),
        ("V1.htc: {plus: 1}", "V1.htc is not one number.", "such as V1.htc.liquid"),
        ("H1.route: {plus: 1}", "H1.route is not one number.", "Only a number"),
        ("H1.t_in: {}", "The uncertainty of H1.t_in is empty.", "Add `minus` and `plus`, or `sd`."),
        ("H1.t_in: {availability: 0.9}", "is no stream, utility or exchanger", ""),
        ("S1: {availability: 0.9}", "is no stream, utility or exchanger", ""),
        ("H1: {availability: 0.9, sd: 1}", "can only be an `availability`", "H1.KEY"),
        ("streams.C1.T_in: {sd: 1}", "is the same input as `C1.t_in` (line 16)", "Delete one"),
    ],
)
def test_a_wrong_entry_is_named_with_its_line(tmp_path, entry, message, fix):
    with pytest.raises(InvalidInput) as raised:
        read_uncertainty(source_with(tmp_path, "C1.t_in: {sd: 1}", entry))
    (finding,) = raised.value.findings
    assert finding.where.endswith("plant.yaml:17")
    assert message in finding.message
    assert fix in finding.fix


@pytest.mark.parametrize(
    "spreads",
    [
        {"H1.t_in": 5, "H1.flow": 0.1, "H1.t_out.max": 5, "E1.fouling": 0.02, "E2.u": 0.05, "min_approach": 1},
        {"V1.t_in": 8, "V1.htc.vapor": 0.02, "water.max_duty": 9, "E1.existing_area": 1, "S1.fractions.E1.max": 0.05},
        {"V1.phases.bubble": 6, "V1.phases.latent": 20},
        {"H1.cp": 0.1, "H1.t_in": 5},
        {"C1.duty": 5, "C1.t_in": 5},
        {"water.t_in": 2, "water.flow_price": 1},
    ],
    ids=lambda spreads: "+".join(spreads),
)
def test_the_figures_of_a_sample_are_those_of_the_file_with_its_values(tmp_path, spreads):
    source = source_with(tmp_path, *(f"{path}: {{sd: {sd}}}" for path, sd in spreads.items()))
    uncertainty = read_uncertainty(source)
    values, _ = uncertainty.sample(0, 0, 12)
    figures, impossible = Tabulator(source, uncertainty.parameters)(values)
    assert not impossible
    for case, row in enumerate(values.tolist()):
        expected = figures_of(operated(resolve(changed(source, dict(zip(spreads, row))))))
        found = {key: np.broadcast_to(value, len(values))[case] for key, value in figures.items()}
        assert found == pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_samples_have_their_distributions_whatever_else_is_uncertain(tmp_path):
    entries = "H1.t_in: {minus: 1, plus: 1, sd: 4}", "H1.flow: {plus: 1}", "E2: {availability: 0.8}"
    values, out = read_uncertainty(source_with(tmp_path, *entries)).sample(3, 0, 2500)
    assert (values[:, 0].mean(), values[:, 0].std()) == pytest.approx((150, 4), abs=0.25)
    assert np.quantile(values[:, 1], [0, 0.5, 1]) == pytest.approx([2, 2.5, 3], abs=0.03)
    assert out.mean() == pytest.approx(0.2, abs=0.025)
    assert abs(np.corrcoef(values.T)[0, 1]) < 0.06
    alone, _ = read_uncertainty(source_with(tmp_path, entries[1])).sample(3, 100, 50)
    assert alone[:, 0].tolist() == values[100:150, 1].tolist()


def test_a_path_leads_to_one_input_in_a_setting_and_in_an_uncertainty(tmp_path):
    streams = {"A": "fcp: 5, t_in: 50, route: [S -> E.cold -> M -> heater -> E.hot, S -> M]"}
    exchangers = {"E": "hot: A, cold: A", "heater": "hot: steam, cold: A"}
    path = "Splitters . S.Fractions.E.COLD"
    rest = f"splitters: {{S: {{fractions: {{E.cold: 0.5}}}}}}\nmixers: [M]\nuncertainty: {{{path}: {{sd: 0.1}}}}"
    (parameter,) = read_uncertainty(read(write(tmp_path, small(streams, exchangers, rest)), {path: 0.25})).parameters
    assert (parameter.keys, parameter.nominal) == (("splitters", "S", "fractions", "E.cold"), 0.25)
