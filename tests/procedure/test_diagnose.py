import pytest

import eros
from tests.reference.checker import check
from tests.reference.odd import odd_case, put
from tests.sheets import said, small, write

MATCH = "hot: H, cold: C"
HEATERS = {"E": "hot: steam, cold: A, duty: 10", "F": "hot: steam, cold: A, duty: 20"}


def once(cold_out, more=""):
    streams = {"H": "fcp: 5, t_in: 150, t_out: 70, route: E", "C": f"fcp: 4, t_in: 30, t_out: {cold_out}, route: E"}
    return small(streams, {"E": MATCH + more})


def twice(cold_out, rest=""):
    streams = {
        "H": "fcp: 5, t_in: 150, t_out: 70, route: E -> F",
        "C": f"fcp: 4, t_in: 30, t_out: {cold_out}, route: F -> E",
    }
    return small(streams, {"E": MATCH, "F": MATCH}, rest)


def split(specs):
    streams = {"A": "fcp: 5, t_in: 50, route: [S -> E -> M, S -> F -> M, S -> M]"}
    return small(streams, HEATERS, f"splitters: {{S: {{{specs}}}}}\nmixers: [M]")


def faults(job, folder, text):
    with pytest.raises(eros.InvalidInput) as raised:
        job(write(folder, text))
    return said(raised.value.findings)


@pytest.mark.parametrize(
    ("text", "freedom", "repeats"),
    [
        pytest.param(once(130), 0, 1, id="four ends"),
        pytest.param(once(130.00005), 0, 1, id="four ends, within 1e-6"),
        pytest.param(once(130, ", duty: 400"), 0, 2, id="four ends and the duty"),
        pytest.param(once(130, ", area: 27.725887"), 0, 2, id="four ends and the area"),
        pytest.param(twice(130), 1, 1, id="two streams trade heat twice"),
        pytest.param(split("fractions: {E: 0.2, F: 0.3, M: 0.5}"), 0, 1, id="all fractions"),
        pytest.param(split("flows: {E: 1, F: 1.5, M: 2.5}"), 0, 1, id="all flows"),
        pytest.param(split("fractions: {E: 0.2, F: 0.3}, flows: {E: 1}"), 0, 1, id="a fraction and its flow"),
        pytest.param(
            twice(130, "constraints: [E.duty == 3 * F.duty, 2 * E.duty == 6 * F.duty]"), 0, 2, id="constraint"
        ),
    ],
)
def test_repeated_specs_that_agree_are_accepted(tmp_path, text, freedom, repeats):
    path = write(tmp_path, text)
    report = eros.check(path)
    assert (report.degrees_of_freedom, [f.code for f in report.findings]) == (freedom, ["repeated-spec"] * repeats)
    assert (eros.optimize if freedom else eros.simulate)(path).status == "solved"


def test_all_fractions_of_a_splitter_that_has_no_feed(tmp_path):
    text = small(
        {"A": "fcp: 5, t_in: 50, route: [S -> E -> M, S -> T -> M, T -> F -> M]"},
        {"E": "hot: steam, cold: A, duty: 10", "F": "hot: steam, cold: A, duty: 0"},
        "splitters: {S: {fractions: {T: 0}}, T: {fractions: {M: 0.4, F: 0.6}}}\nmixers: [M]",
    )
    assert eros.simulate(write(tmp_path, text)).streams["A"].t_out == pytest.approx(52)


@pytest.mark.parametrize("seed", [1103, 1918])
def test_a_repeated_spec_picks_its_own_solution_of_a_loop(tmp_path, seed):
    sheet = odd_case(seed).sheet
    assert check(sheet, eros.optimize(write(tmp_path, sheet), target=1e30).to_dict())[0] == []


def test_four_ends_that_disagree_give_the_imbalance(tmp_path):
    assert faults(eros.simulate, tmp_path, once(131)) == [
        (
            4,
            "C.t_out = 131 °C conflicts with H.t_out (line 3), H.t_in (line 3), C.t_in (line 4), H.fcp (line 3) "
            "and C.fcp (line 4): they give 130 °C, an imbalance of 4 kW.",
            "Free one of them, or set C.t_out to 130 °C.",
        )
    ]


def test_flows_that_disagree(tmp_path):
    assert faults(eros.check, tmp_path, split("flows: {E: 1, F: 1.5, M: 2}")) == [
        (
            7,
            "S.flows.E = 1 kW/K conflicts with S.flows.F (line 7), S.flows.M (line 7) and A.fcp (line 3): "
            "they give 1.5 kW/K, an imbalance of 0.5 kW/K.",
            "Free one of them, or set S.flows.E to 1.5 kW/K.",
        )
    ]


def test_constraints_that_disagree(tmp_path):
    text = twice("free", "constraints: [E.duty == 100, 2 * E.duty == 220]")
    assert faults(eros.check, tmp_path, text) == [
        (
            8,
            "The constraint `E.duty == 100` conflicts with 2 * E.duty == 220 (line 8): it is off by 10.",
            "Free one of them, or correct the constraint.",
        )
    ]


def test_a_conflict_and_a_missing_value_come_together(tmp_path):
    assert faults(eros.simulate, tmp_path, twice(131)) == [
        (
            4,
            "C.t_out = 131 °C conflicts with H.t_out (line 3), H.t_in (line 3), C.t_in (line 4), H.fcp (line 3) "
            "and C.fcp (line 4): they give 130 °C, an imbalance of 4 kW.",
            "Free one of them, or set C.t_out to 130 °C.",
        ),
        (
            6,
            "1 more value is needed to simulate this, for example E.duty.",
            "Fix 1 of E.duty, F.duty, E.area, F.area, E.hot_out and F.cold_out; or let `eros optimize` choose.",
        ),
    ]


@pytest.mark.parametrize("idle_by", ["area", "duty", "constraint"])
@pytest.mark.parametrize(("seed", "repeated"), [(991, []), (368, ["E1.hot_out", "M1.t_out"])])
def test_an_idle_exchanger_says_nothing_of_its_flow(tmp_path, seed, repeated, idle_by):
    """Its balance, flow × enthalpy change = 0, could be taken to drain a branch, or to divide 0 by 0."""
    case = odd_case(seed, fully_specified=True)
    duties = {name: case.values[f"{name}.duty"] for name in case.sheet["exchangers"]}
    for path in repeated:
        put(case.sheet, path, case.values[path])
    for name, entry in case.sheet["exchangers"].items():
        if not duties[name]:
            entry.pop("area", None), entry.pop("duty", None)
            if idle_by == "constraint":
                case.sheet.setdefault("constraints", []).append(f"2 * {name}.duty == 0")
            else:
                entry[idle_by] = 0
    result = eros.simulate(write(tmp_path, case.sheet))
    assert (result.status, check(case.sheet, result.to_dict())[0]) == ("solved", [])
    assert {name: row.duty for name, row in result.exchangers.items()} == pytest.approx(duties)


@pytest.mark.parametrize("seed", [7696, 7888])
def test_a_mixer_of_equally_warm_flows_says_nothing_of_them(tmp_path, seed):
    case = odd_case(seed)
    faults, cost = check(case.sheet, eros.optimize(write(tmp_path, case.sheet)).to_dict())
    assert (faults, cost <= case.cost * (1 + 2e-4)) == ([], True)


@pytest.mark.parametrize(("seed", "stream"), [(1381, "B"), (2614, "D")])
def test_a_repeated_spec_beside_a_loop_through_a_dry_branch(tmp_path, seed, stream):
    case = odd_case(seed, fully_specified=True)
    put(case.sheet, f"{stream}.t_out", case.values[f"{stream}.t_out"])
    assert eros.check(write(tmp_path, case.sheet)).degrees_of_freedom == 0
