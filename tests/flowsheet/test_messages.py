"""A wrong file is refused with its line, the cause and a fix."""

import pytest

from tests.flowsheet.samples import MATCH, SPLIT, changed, refusal

NO_SEPARATORS = "Write numbers with a decimal point and no separators."
QUOTE_IT = "Put quotes around the whole text; or, for a comment, a space after `#`."
COMMENT = "could be part of the text before it, but YAML takes it for a comment."
STARTER = "`eros init FILE` writes a starter flowsheet."


def outlet(typed):
    return changed("t_out: 50", typed)


def route(typed):
    return changed("E1 -> cooler", typed)


# fmt: off
YAML = [
    ("# nothing\n", 1, "The file is empty.", STARTER),
    ("name,t_in\nH1,150\n", 1, "This is not a flowsheet: it has no keys such as `streams:`.", STARTER),
    (f"```yaml\n{MATCH}```\n", 1, "This line is a Markdown code fence.", "Delete the ``` lines."),
    (f"{MATCH}---\n{MATCH}", 16, "The file holds a second YAML document.",
     "Keep one flowsheet to a file; remove the `---`."),
    (changed("  C1:", "\tC1:"), 7,
     "This line is indented with a tab and others with spaces, so its depth is ambiguous.", "Indent with spaces only."),
    (MATCH + "title: \x1b[31m", 15, "The control character U+001B cannot stand in a flowsheet.",
     "Delete it, or save the file as plain UTF-8 text."),
    (MATCH + "min_approach: 2", 15, "`min_approach` is given twice, here and on line 1.",
     "Delete or rename one of them."),
    (outlet("t_out: 50, T_out: 60"), 6, "`t_out` is given twice, in different letter case.", "Delete one of them."),
    (MATCH + "title: *x", 15, "The alias `*x` has no finished `&x` before it.",
     "Define the anchor first, or quote the text."),
    (MATCH + "title: Unit #3 preheat", 15, f"`#3` {COMMENT}", QUOTE_IT),
    (changed("H1", "feed #1"), 6, f"`#1` {COMMENT}", QUOTE_IT),
    (route("E1 -> cooler #2"), 6, f"`#2` {COMMENT}", QUOTE_IT),
    (route("E1, cooler"), 6, "Inside { }, the comma after `E1` ends a value, which leaves `cooler` on its own.",
     "Join a route with `->`, quote text that holds a comma, or add `: value`."),
    (outlet("t_out:50"), 6, "`t_out:50` is read as one word, not as a key and its value.",
     "Write `key: value`, with a space after the colon."),
    (MATCH + "splitters: S1, S2", 15, "`S1, S2` could be one name or several.",
     "Put the names in brackets, as in [S1, S2]."),
]
VALUES = [
    (outlet("t_out: 50,5"), 6, "`50,5` has a comma, which could be a decimal comma or a thousands separator.",
     NO_SEPARATORS),
    (changed("min_approach: 1", "min_approach: 1,5"), 1,
     "min_approach is `1,5`, whose comma could be a decimal comma or a thousands separator.", NO_SEPARATORS),
    (changed("[50, 0]", "[20,5, 0]", SPLIT), 12, "oil.curve has 3 numbers in its point 1.",
     "Write [[temperature, enthalpy], ...], with decimal points: a comma starts a new number."),
    (outlet("t_out: "), 6, "H1.t_out has no value.", "Give it a number, or delete the key."),
    (outlet("t_out: {max: null}"), 6, "H1.t_out.max has no value.", "Give it a number, or delete the key."),
    (outlet("t_out: nan"), 6, "H1.t_out is `nan`, which is not a number.",
     "Write a plain number, such as 12.5 or 1.2e3."),
    (outlet("t_out: 1e999"), 6, "H1.t_out is 1e999, which is out of range.", "Keep its size between 1e-18 and 1e+18."),
    (outlet("t_out: 40-50"), 6, "H1.t_out is `40-50`, which is not a number.",
     "Write one number or, where a range is allowed, {min: ..., max: ...}."),
    (outlet("t_out: [40, 50]"), 6, "H1.t_out is a list.", "Write a number, `free`, or {min: ..., max: ...}."),
    (outlet("t_out: {min: 60, max: 50}"), 6, "H1.t_out has its min, 60, above its max, 50.",
     "Swap them, or correct one."),
    (outlet("t_out: -300"), 6, "H1.t_out is -300 °C, which is below absolute zero.",
     "Correct it, or the file's `units`."),
    (changed("H1: {fcp: 10", "H1: {fcp: -10"), 6, "H1.fcp is -10, but cannot be negative.",
     "Correct the number or its sign."),
    (MATCH + "units: metric", 15, "units cannot be `metric`.", "Use SI, SI-K or US."),
    (changed("1000", "1000, per_zone: maybe"), 2, "cost.per_zone is neither true nor false.",
     "Write `true` or `false`."),
    (MATCH + "title: [draft]", 15, "title must be one piece of text.",
     "Put quotes around text that holds `: ` or begins with a bracket."),
    (MATCH + "eros: one", 15, "eros is not a format version.", "Write `eros: 1`, or leave the line out."),
    (MATCH + "eros: 2.0\nnew: key", 15, "The file is in format 2.0, and this eros reads up to format 1.",
     "Upgrade eros."),
    ("streams:", 1, "`streams` is empty.", "Add at least one entry."),
]
KEYS = [
    (outlet("t_oot: 50"), 6, "H1 has the unknown key `t_oot`.", "Did you mean `t_out`?"),
    (outlet("t_out: {mx: 50}"), 6, "H1.t_out has the unknown key `mx`.", "Did you mean `max`?"),
    (changed("  water:", "water:"), 10, "The flowsheet has the unknown key `water`.",
     "If it is a stream, a utility or an exchanger, indent it like the others of its section."),
    (changed("cold: C1, u: 0.5", "u: 0.5"), 12, "E1 has no `cold`.", "Add `cold:` with its value."),
    (changed("{coefficient: 1000}", "1000"), 2, "cost must be a mapping of keys to values.",
     "Write `key: value` pairs, indented on the lines below it or inside { }."),
    (changed("H1: {fcp", "H1: {CP"), 6, "H1 has no `flow`, `fcp` or `duty`.",
     "If 10 is flow × specific heat, the textbooks' CP, write `fcp`. If not, add a `flow`."),
    (outlet("t_out: 50, cp: 2"), 6, "H1 has `fcp` and `cp`, which exclude each other.",
     "Keep `fcp` alone, `duty` alone, or `flow` with one of `cp`, `phases`, `curve`, `fluid` and `mixture`."),
    (changed("t_out: 70", "t_out: 120", SPLIT), 10,
     "vapor changes phase at 120 °C, so t_out alone does not fix its state.",
     "Add `vapor_out`: 0 for saturated liquid, 1 for saturated vapour."),
    (changed(", u: 0.5", ""), 12, "E1 has no `u`, and H1 has no `htc`, so its area cannot be found.",
     "Give E1 a `u`, or give both of its sides an `htc`."),
    (changed("price: 80", "flow_price: 80"), 9, "steam has a `flow_price`, but no heat per unit of flow.",
     "Add `latent`, or `cp` with a t_out that differs from t_in; or give a `price` per unit of duty."),
]
NAMES = [
    (changed("H1", "H.1"), 6, "`H.1` cannot be a name.",
     "Rename it: a name holds no `.` and no arrow, and is not `in` or `out`."),
    (MATCH + "mixers: [E1]", 15, "The name E1 is used twice, here and on line 12.",
     "Rename one: names are unique across all sections."),
    (changed("hot: H1, cold: C1", "hot: h1, cold: C1"), 12,
     "The hot side of E1 is `h1`, which is no stream or utility.", "Did you mean `H1`?"),
    (route("E1; cooler"), 6, "The route of H1 passes `E1; cooler`, which is no exchanger, splitter or mixer.",
     "Part the stops with `->`, as in `E1 -> E2`."),
    (route("[E1, cooler]"), 6, "In the route of H1, `cooler` does not run from a splitter to a mixer.",
     "Join the main chain with `->`, as in `E1 -> E2`; write each further one as `S1 -> E3 -> M1`."),
    (route("cooler"), 6, "E1 has hot: H1, but the route of H1 does not pass it.",
     "Put E1 on that route once, or correct E1 on line 12."),
    (route("E1 -> heater"), 6, "The route of H1 passes heater, but heater has hot: steam and cold: C1.",
     "Correct the route, or the sides of heater."),
    (changed("      - S1 -> E2 -> M1\n", "", SPLIT), 19, "On the route of feed, S1 is fed by in and leads to E1.",
     "A splitter has one feed and two or more branches. Correct the chains."),
    (changed("{E1: {min: 0.1, max: 0.9}}", "{E1: 0.5, E2: 0.6}", SPLIT), 28,
     "The fractions of S1 add up to at least 1.1, and must add up to 1.", "Correct them, or leave one out."),
]
# fmt: on
CASES = YAML + VALUES + KEYS + NAMES


@pytest.mark.parametrize(("text", "line", "cause", "fix"), CASES, ids=[case[2][:50] for case in CASES])
def test_message(text, line, cause, fix):
    assert refusal(text) == f"plant.yaml:{line}: {cause}\n  {fix}"


def test_an_open_bracket_is_reported_where_it_opens():
    first, fix = refusal(changed("E1 -> cooler}", "E1 -> cooler")).split("\n")
    assert first.startswith("plant.yaml:6: This is not valid YAML: ")  # the rest is the YAML library's
    assert (
        fix == "  Check that brackets and quotes close, that commas part the entries, and that `: ` follows each key."
    )


def test_several_faults_are_reported_at_once():
    assert refusal(changed("fcp: 10", "fpc: 10")) == (
        "plant.yaml:6: H1 has the unknown key `fpc`.\n  Did you mean `fcp`?\n"
        "plant.yaml:7: C1 has the unknown key `fpc`.\n  Did you mean `fcp`?"
    )
