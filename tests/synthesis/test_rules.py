import pytest
import yaml

import eros
from eros.flowsheet.read import read
from eros.flowsheet.resolve import resolve
from eros.synthesis.rules import Rules, rules_of
from tests.synthesis.samples import FOUR


def with_rules(folder, *lines):
    """The file, and the line of the last of these."""
    text = yaml.safe_dump(FOUR) + "synthesis:\n" + "".join(f"  {line}\n" for line in lines)
    (folder / "four.yaml").write_text(text)
    return folder / "four.yaml", text.count("\n")


def test_a_required_match_has_a_hundredth_of_its_smaller_stream(tmp_path):
    path, _ = with_rules(tmp_path, "Forbid: [H1, C2]", "require: [[H2, C2], [HU, C1]]", "max_units: 6.0", "splits: no")
    least = {("H2", "C2"): 13 * 150 / 100, ("HU", "C1"): 15 * 240 / 100}
    assert rules_of(resolve(read(path, {}))) == Rules(frozenset({("H1", "C2")}), least, 6, False)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["forbid: [[H1, C9]]"], "`C9`, which is no stream"),
        (["forbidd: []"], "Did you mean `forbid`?"),
        (["forbid: [[C1, H1]]"], "Write [H1, C1]."),
        (["require: [[H1, H2]]"], "both are hot"),
        (["require: [[HU, CU]]"], "both utilities"),
        (["forbid: [[H1, C1]]", "require: [[H1, C1]]"], "both required and forbidden"),
        (["require: {H1: C1}"], "list of pairs"),
        (["max_units: 2.5"], "not a whole number"),
        (["max_units: [3]"], "max_units"),
        (["splits: perhaps"], "neither true nor false"),
        (["require: [[H1, C1], [H2, C1]]", "max_units: 1"], "2 matches are required"),
    ],
)
def test_a_mistake_stops_only_synthesize(tmp_path, lines, words):
    path, line = with_rules(tmp_path, *lines)
    with pytest.raises(eros.InvalidInput) as caught:
        eros.synthesize(path)
    assert words in str(caught.value) and caught.value.findings[0].where == f"{path}:{line}"
    assert [one.severity for one in eros.check(path).findings if words in str(one)] == ["warning"]


def test_a_required_match_must_have_a_driving_force(tmp_path):
    path, _ = with_rules(tmp_path, "require: [[H2, C1]]")
    with pytest.raises(eros.InvalidInput, match="no heat can pass"):
        eros.synthesize(path, settings={"C1.t_in": 580})
