"""The `mixture` key, from the file to a recipe and to a result."""

import subprocess
import sys

import pytest
import yaml

import eros
from eros.findings import InvalidInput
from eros.flowsheet.mixture import recipe_of, rounding_note
from eros.flowsheet.plain import plain_sheet
from eros.flowsheet.read import from_data, read
from eros.thermo.mixtures.recipe import IMMISCIBLE, Pair
from tests.sheets import FLOWSHEETS, write

OIL = "oil 2.5: {molar_mass: 200, boiling_point: 530 degF, latent: 100 Btu/lb, cp_liquid: 0.5 Btu/(lb F), cp_vapor: 2}"


def sheet(components="benzene: 0.5, toluene: 0.5", rest="", ends="vapor_in: 1, vapor_out: 0"):
    return f"""streams:
  V: {{flow: 1, {ends}, route: E1,
      mixture: {{components: {{{components}}}, pressure: 1 atm, {rest}}}}}
  W: {{fcp: 40, t_in: 20, route: E1}}
exchangers:
  E1: {{hot: V, cold: W, u: 0.8}}
"""


@pytest.fixture
def recipe(tmp_path):
    return lambda *parts, settings=None: recipe_of(read(write(tmp_path, sheet(*parts)), settings or {}), "V")


@pytest.mark.parametrize(
    "components",
    [
        "a: 0.25, b: 0.75",
        "a: 25, b: 75",
        "a: 25 %, b: 75%",
        "a: 1/4, b: 3/4",
        "a: 0.25, b: rest",
        "a: 0.249, b: 0.747",
    ],
)
def test_plain_ways_to_give_fractions(recipe, components):
    assert [one.fraction for one in recipe(components).ingredients] == pytest.approx([0.25, 0.75])


def test_scaled_fractions_are_noted(tmp_path):
    (note,) = rounding_note(read(write(tmp_path, sheet("a: 0.33, b: 0.33, c: 0.33")), {}), "V")
    assert note.message == "The fractions of V add up to 0.99, and are scaled to 1."


def test_names_may_hold_commas_and_dots(recipe):
    parts = "1,4-dioxane: 0.2, N,N-dimethylformamide: 0.3, propane-1,2-diol: 0.1, oil 2.5: rest"
    rest = f"data: {{{OIL}}}, pairs: {{oil 2.5/1,4-dioxane: {{b12: 1, a21: 2}}}}"
    settings = {"components.1,4-dioxane": 0.1, "data.oil 2.5.cp_vapor": 3, "pairs.oil 2.5/1,4-dioxane.b12": -5}
    settings |= {"pressure": "2 barg"}
    found = recipe(parts, rest, settings={f"V.mixture.{path}": value for path, value in settings.items()})
    assert {one.name: one.fraction for one in found.ingredients} == pytest.approx(
        {"1,4-dioxane": 0.1, "N,N-dimethylformamide": 0.3, "propane-1,2-diol": 0.1, "oil 2.5": 0.5}
    )
    assert (found.pressure, found.pairs) == (pytest.approx(301325), (("oil 2.5", "1,4-dioxane", Pair(0, 2, -5)),))
    assert found.ingredients[3].own.cp_vapor == 3


@pytest.mark.parametrize("units", ["SI", "SI-K", "US"])
def test_own_data_take_units(recipe, units):
    own = recipe("oil 2.5: 1", f"data: {{{OIL}}}", settings={"units": units}).ingredients[0].own
    assert (own.boiling_point, own.latent, own.cp_liquid) == pytest.approx((549.8167, 232.6, 2.0934))


def test_a_mixture_is_saved_as_it_was_understood(tmp_path):
    source = read(write(tmp_path, sheet("a: 40 %, b: rest", "basis: mass, pairs: {B/a: Immiscible}")), {})
    again = recipe_of(from_data(yaml.safe_load(yaml.safe_dump(plain_sheet(source), sort_keys=False)), "saved"), "V")
    assert again == recipe_of(source, "V")
    assert (again.by_mass, again.pairs) == (True, (("b", "a", IMMISCIBLE),))


@pytest.mark.parametrize(
    ("components", "rest", "words"),
    [
        ("a: 0.5, b: 0.4", "", "add up to 0.9: one may be wrong or missing, or they may be amounts"),
        ("a: 0, b: 0", "", "add up to 0:"),
        ("a: 40, b: rest", "", "leaves no `rest`"),
        ("a: rest, b: rest", "", "more than one"),
        ("a: -0.5, b: 1.5", "", "cannot be negative"),
        ("a: 0,5, b: 0,5", "", "decimal comma"),
        ("a: 40 wt%, b: 60 wt%", "", "`basis: mass`"),
        ("a, b", "", "has no fraction"),
        ("", "", "is empty"),
        (", ".join(f"c{number}: 1" for number in range(21)), "", "past the limit of 20 components"),
        ("a: 1", "pair: {}", "Did you mean `pairs`?"),
        ("a: 1", "data: {a: {latnt: 1}}", "Did you mean `latent`?"),
        ("a: 1", "data: {c: {latent: 1}}", "not among its components"),
        ("a: 1", "data: {a: {antoine: {a: 8.07, b: 1730, c: 233}}}", "do not look like those for bar and K"),
        ("a: 1", "data: {a: {boiling_point: -300}}", "below absolute zero"),
        ("a: 1, b: 0", "pairs: {a-b: ideal}", "Did you mean `a/b`?"),
        ("a: 1, b: 0", "pairs: {a/b: ideal, b/a: ideal}", "twice"),
        ("a: 1, b: 0", "pairs: {a/b: {b12: 5}}", "only a part of the pair"),
        ("a: 1, b: 0", "pairs: {a/b: {a12: 500, a21: 800}}", "divide an energy by R"),
        ("a: 1, b: 0", "pairs: {a/b: wilson}", "Use nrtl, ideal or immiscible."),
    ],
)
def test_mistakes(recipe, components, rest, words):
    with pytest.raises(InvalidInput) as raised:
        recipe(components, rest)
    assert words in str(raised.value)
    assert raised.value.findings[0].where.endswith("plant.yaml:3")


def test_a_vapour_fraction_is_by_mass_and_a_cached_curve_needs_no_library(tmp_path):
    """At 95 °C, thermo's flash leaves 40.4 % of the mass as vapour."""
    path = write(tmp_path, sheet(ends="vapor_in: 1, vapor_out: 0.404"))
    result = eros.simulate(path)
    assert (result.exchangers["E1"].hot_out, result.findings) == (pytest.approx(95.0, abs=0.1), [])
    script = f"import eros, sys; eros.check({str(path)!r}); print({{'thermo', 'chemicals'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


def test_a_missing_extra_gets_its_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "thermo", None)
    with pytest.raises(InvalidInput, match=r'needs chemicals and thermo.\n.*pip install ".\[fluids\]"'):
        eros.simulate(write(tmp_path, sheet("benzene: 0.123, toluene: rest")))


def test_the_pinch_of_the_condensing_mixture_lies_inside_the_bend():
    result = eros.optimize(FLOWSHEETS / "condensing-mixture.yaml")
    row = result.exchangers["recovery"]
    assert row.approach == pytest.approx(5)
    assert min(row.hot_in - row.cold_out, row.hot_out - row.cold_in) > 9
    assert row.zones[1].log_mean > 9  # just below the dew point
    assert 0 < next(one.vapor_fraction for one in result.segments if one.stream == "vapor" and one.to == "cooler") < 1
