import pytest

import eros
from tests import crossing
from tests.crossing import having
from tests.sheets import write


@pytest.mark.parametrize(
    ("features", "command"),
    [
        (("scenarios", "shells"), crossing.saving),
        (("scenarios", "auto shells"), crossing.passing_on),
        (("scenarios", "fluid"), crossing.sensitivity),
        (("fluid",), crossing.certify),
        (("fluid", "bypass"), crossing.targets),
        (("retrofit",), crossing.sensitivity),
        (("retrofit", "outage"), crossing.sweep),
        (("shells", "constraint"), crossing.methods),
        (("parallel", "bypass"), crossing.operation),
    ],
)
def test_the_commands_agree(tmp_path, features, command):
    path = write(tmp_path, having(*features))
    command(path, eros.optimize(path))


def messages(outcome, code):
    return " ".join(finding.message for finding in outcome.findings if finding.code == code)


def test_a_setting_that_every_scenario_overrules_is_named(tmp_path):
    scenarios = {"cool": {"set": {"product.t_in": 150}}, "hot": {"set": {"product.t_in": 180, "feed.t_in": 30}}}
    path = write(tmp_path, having() | {"scenarios": scenarios})
    assert messages(eros.check(path), "unused") == ""
    said = messages(eros.check(path, settings={"product.t_in": 160, "feed.t_in": 35}), "unused")
    assert said == "Every scenario sets its own product.t_in, so this value has no effect."


@pytest.mark.parametrize("keys", [{"sizing": "stepped"}, {"shared": ["E1.duty"]}])
def test_the_keys_of_scenarios_need_scenarios(tmp_path, keys):
    assert "There are no `scenarios`" in messages(eros.check(write(tmp_path, having() | keys)), "unused")


def test_a_scenario_cannot_rebuild_the_shells(tmp_path):
    path = write(tmp_path, having("scenarios", "shells"))
    with pytest.raises(eros.InvalidInput, match="Whether E1 is `shell_and_tube`"):
        eros.check(path, settings={"scenarios.cool.set.E1.arrangement": "counter", "E1.shells": 1})


def test_a_saved_price_of_energy_still_follows_each_scenario_s_hours(tmp_path):
    sheet = having() | {"scenarios": {"long": {}, "short": {"set": {"hours_per_year": 2000}}}}
    sheet["utilities"]["steam"]["price"], sheet["utilities"]["water"]["price"] = "30 /MWh", 0
    eros.optimize(write(tmp_path, sheet), save=tmp_path / "built.yaml")
    short = eros.optimize(tmp_path / "built.yaml").scenarios["short"]
    assert short.operating_cost == pytest.approx(short.utilities["steam"].duty / 1000 * 2000 * 30)


def test_operation_says_which_areas_it_takes_as_unlimited(tmp_path):
    path = write(tmp_path, having("retrofit"))
    assert messages(eros.reliability(path, samples=4), "any-area").startswith("No area is stated for cooler,")
    eros.optimize(path, save=tmp_path / "built.yaml")
    assert messages(eros.reliability(tmp_path / "built.yaml", samples=4), "any-area") == ""


def test_operation_says_that_shared_values_adapt(tmp_path):
    path = write(tmp_path, having("scenarios") | {"shared": ["E1.duty"]})
    assert "E1.duty under `shared`" in messages(eros.reliability(path, samples=4), "unused")


def test_a_count_of_shells_is_not_uncertain(tmp_path):
    with pytest.raises(eros.InvalidInput, match="is a count"):
        eros.flexibility(write(tmp_path, having("shells") | {"uncertainty": {"E1.shells": {"plus": 1}}}))


def test_the_units_are_not_swept(tmp_path):
    with pytest.raises(eros.InvalidInput, match="`units` cannot be varied"):
        eros.sweep(write(tmp_path, having()), vary={"units": ["SI", "US"]})


def test_a_new_network_names_the_uncertain_inputs_that_it_drops(tmp_path):
    sheet = having("retrofit")
    sheet["uncertainty"]["E1.existing_area"] = {"minus": 2}
    found = eros.synthesize(write(tmp_path, sheet), streams_only=True, time_limit=1)
    assert messages(found, "unused").endswith("left out: E1.existing_area.")
    assert "product.t_in" in found.designs[0].flowsheet
