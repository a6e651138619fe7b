import json

import numpy as np
import pytest
from scipy.stats import binomtest, norm

import eros
from eros.studies.operation import plant, refute
from eros.studies.operation.statistics import Histogram, wilson
from tests.cli.running import run
from tests.export.reading import rows_of
from tests.sheets import write
from tests.studies.operation.samples import FOUR_INLETS, one_match, with_heater


def sampled(folder, sheet, samples=2500, **options):
    return eros.reliability(write(folder, sheet), samples=samples, **options)


def shares(result):
    return {cause.cause: cause.share for cause in result.causes}


def near(share):
    return pytest.approx(share, abs=0.03)


def test_a_normal_input_is_not_cut_by_its_range(tmp_path):
    result = sampled(tmp_path, one_match({"H1.t_in": {"sd": 15, "minus": 1, "plus": 1}}, area=20))
    assert result.interval[0] < norm.cdf(1) < result.interval[1]
    assert (result.undecided, result.causes[0].limits) == (0, ["E1.area", "C1.t_out"])


def test_each_row_has_the_verdict_and_the_cost_of_the_closed_form(tmp_path):
    uncertainty = {"H1.t_in": {"minus": 130, "plus": 60}, "steam.price": {"plus": 1}, "H1": {"availability": 0.8}}
    result = sampled(tmp_path, with_heater(uncertainty, max_duty=450), csv=tmp_path / "rows.csv")
    rows, costs = rows_of(tmp_path / "rows.csv"), []
    for row in rows:
        steam = max(700 - 5 * max(float(row["H1.t_in"]) - 30, 0) * int(row["H1 in service"]), 0)
        assert row["status"] == ("operable" if steam <= 450 else "inoperable")
        if steam <= 450:
            costs.append(steam * float(row["steam.price"]))
            assert float(row["operating_cost"]) == pytest.approx(costs[-1], abs=0.01)
        assert (row["cause"] == "H1") == (row["H1 in service"] == "0")
    assert (len(rows), result.counts.operable) == (2500, len(costs))
    percentiles = np.quantile(costs, [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1], method="inverted_cdf")
    expected = [np.mean(costs), np.std(costs, ddof=1), *percentiles]
    assert list(result.operating_cost) == pytest.approx(expected, abs=0.1)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["plant.yaml", "rows.csv"]


def test_outages_are_causes_only_where_they_matter(tmp_path):
    uncertainty = {"E1": {"availability": 0.5}, "steam": {"availability": 0.7}, "C1": {"availability": 0.6}}
    result = sampled(tmp_path, with_heater(uncertainty) | {"constraints": ["C1.t_out >= 50"]})
    assert result.operable == near(1 - 0.3 * 0.6)
    assert {cause.kind for cause in result.causes} == {"outage"}
    assert "C1" not in shares(result)


def test_specs_that_repeat_each_other_part_in_a_sample(tmp_path):
    sheet = one_match({"H1.t_in": {"sd": 1}})
    sheet["streams"]["H1"]["t_out"] = 80.00005
    result = sampled(tmp_path, sheet, samples=200)
    assert (result.inoperable, sorted(result.causes[0].limits)) == (1, ["C1.t_out", "H1.t_out"])
    assert result.operating_cost is None
    assert sampled(tmp_path, sheet | {"uncertainty": {"E1.u": {"plus": 1}}}, samples=200).operable == 1


def test_values_that_make_no_sense_follow_their_rules(tmp_path):
    sheet = with_heater({"H1.fcp": {"minus": 20, "plus": 20}, "E1.fouling": {"sd": 1}})
    result = sampled(tmp_path, sheet)
    assert (shares(result), result.causes[0].kind) == ({"H1.fcp": near(0.25)}, "impossible")
    assert [finding.code for finding in result.findings] == ["impossible", "clipped"]
    result = sampled(tmp_path, with_heater({"steam.t_in": {"minus": 20, "plus": 20}}, t_out=190), samples=1000)
    assert shares(result) == {"steam.t_in": near(0.25)}


def test_a_sample_without_a_proof_is_undecided_and_widens_the_interval(tmp_path, monkeypatch):
    monkeypatch.setattr(refute, "_BOXES", 0)
    result = sampled(tmp_path, one_match({"H1.t_in": {"minus": 30}}, area=20))
    assert (result.undecided, result.inoperable, result.causes) == (near(0.5), 0, [])
    assert result.interval == (near(0.48), 1)
    assert [finding.code for finding in result.findings] == ["undecided"]


def test_one_sample_at_a_time_gives_the_same_verdicts(tmp_path, monkeypatch):
    sheet = with_heater({"H1.t_in": {"sd": 30}, "E1.fouling": {"plus": 1}, "E1": {"availability": 0.8}}, max_duty=300)
    together = sampled(tmp_path, sheet, samples=30)
    monkeypatch.setattr(plant, "obstacle", lambda model: ("here", "As a test"))
    alone = sampled(tmp_path, sheet, samples=30)
    assert 0 < alone.operable < 1
    assert (alone.counts, list(alone.operating_cost)) == (
        together.counts,
        pytest.approx(together.operating_cost, abs=0.1),
    )


def test_workers_and_a_resume_change_no_digit(tmp_path):
    def interrupt(done, count):
        if done == 2:
            raise KeyboardInterrupt

    def study(**options):
        return eros.reliability(FOUR_INLETS, samples=6000, seed=4, **options).to_dict() | {"stats": 0}

    whole, stopped = study(), study(checkpoint=tmp_path / "kept", progress=interrupt)
    assert (stopped["status"], stopped["samples"]) == ("stopped", 2500)
    assert whole == study(jobs=2) == study(checkpoint=tmp_path / "kept", resume=True)
    assert whole["interval"][0] < 0.97 < whole["interval"][1]


def test_the_command_keeps_names_as_text(tmp_path):
    sheet = json.loads(json.dumps(one_match({"H1": {"availability": 0}})).replace("H1", "=H1"))
    arguments = [write(tmp_path, sheet), "--samples", 1, "--jobs", 1, "--csv", tmp_path / "rows.csv"]
    code, printed, _ = run("reliability", *arguments)
    assert (code, "Without =H1, the stated C1.t_out cannot be met." in printed) == (0, True)
    assert (
        tmp_path / "rows.csv"
    ).read_text() == "sample,'=H1 in service,status,operating_cost,cause\n1,0,inoperable,,'=H1\n"


@pytest.mark.parametrize(("uncertainty", "samples"), [({}, 10), ({"H1.t_in": {"sd": 1}}, 0)])
def test_a_study_needs_something_to_draw(tmp_path, uncertainty, samples):
    with pytest.raises(eros.InvalidInput):
        sampled(tmp_path, one_match(uncertainty), samples)


@pytest.mark.parametrize(("count", "total"), [(0, 10), (10, 10), (81, 263), (1, 100_000)])
def test_the_interval_is_wilsons(count, total):
    assert wilson(count, total) == pytest.approx(tuple(binomtest(count, total).proportion_ci(method="wilson")))


def test_a_histogram_stays_small_and_keeps_its_percentiles():
    histogram, pieces = Histogram(), np.random.default_rng(0).normal(-5, np.arange(1, 21)[:, None], (20, 10_000))
    for piece in pieces:
        histogram.add(piece)
    assert len(histogram.bins) <= 2**15
    expected = [pieces.mean(), pieces.std(ddof=1), *np.quantile(pieces, [0, 0.05, 0.25, 0.5, 0.75, 0.95, 1])]
    assert list(histogram.distribution()) == pytest.approx(expected, abs=1e-4 * np.ptp(pieces))
