"""A regression as text for a terminal, and as JUnit XML."""

from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from eros.findings import listing, printable
from eros.flowsheet.units import UNIT_SYSTEMS
from eros.report.tabular import numbers, page, table
from eros.studies.regression.changes import TEMPERATURES
from eros.studies.regression.results import PASSING, Change, Comparison, Regression

_MOST_CHANGES = 40
_SIZES = ("duty", "area", "cost")


def _percent(share: float) -> str:
    return f"{100 * share:+,.0f} %" if abs(share) >= 1 else f"{100 * share:+.3g} %"


def _summary(case: Comparison) -> str:
    if case.verdict == "skipped":
        return "skipped: it has no network and no record"
    if case.status is None or case.verdict == "error":
        return "NOT RUN" if case.verdict == "not-run" else f"ERROR: {printable(case.findings[0].message)}"
    word = case.verdict if case.verdict in PASSING else case.verdict.upper()
    if case.verdict == "missing":
        return f"{word}: there is no record {printable(case.record)}"
    before, now = numbers([case.recorded_cost, case.cost], 7)
    if case.cost is None:
        return f"{word}: {'infeasible' if case.status == 'infeasible' else 'no design was found'}"
    if case.verdict == "tie":
        return f"tie: yearly cost {now}, by another design; the recorded one is still as good"
    if case.recorded_cost is None or case.verdict == "same" or before == now:
        return f"{word}: yearly cost {now}"
    share = f" ({_percent((case.cost - case.recorded_cost) / abs(case.recorded_cost))})" if case.recorded_cost else ""
    return f"{word}: yearly cost {before} → {now}{share}"


def _row(change: Change, system: str) -> list[str | None]:
    key, units = change.path.rpartition(".")[2], UNIT_SYSTEMS[system]
    unnamed = [name for name in change.exchangers if f".{name}." not in f"{change.path}."]
    label = change.path + f" (in {listing(unnamed)})" * bool(unnamed and key in _SIZES)
    old, new = change.recorded, change.now
    if isinstance(old, str) or isinstance(new, str) or old is None or new is None:
        return [label, str(old), str(new), "", ""]
    if key in TEMPERATURES:
        return [label, f"{old:.2f}", f"{new:.2f}", units.temperature, f"{new - old:+.3g} {units.difference}"]
    is_switched = key == "duty" and not (old and new) and "exchangers." in change.path
    move = ("was idle" if new else "now idle") if is_switched else _percent(change.relative) if change.relative else ""
    shown = [f"{old:g}", f"{new:g}"] if key == "shells" else numbers([old, new], 6)
    return [label, *shown, {"duty": units.duty, "area": units.area}.get(key, ""), move]


def _details(case: Comparison) -> str:
    """Temperatures follow from duties and flows, so they are shown only where no duty has moved."""
    has_moved_duty = any(change.path.endswith(".duty") for change in case.changes)
    changes = [c for c in case.changes if not has_moved_duty or c.path.rpartition(".")[2] not in TEMPERATURES]
    changes = [] if case.verdict == "tie" else changes
    lines = []
    if changes and case.units:
        rows = [_row(change, case.units) for change in changes[:_MOST_CHANGES]]
        lines.append(table(["What moved", "\nRecorded", "\nNow", "", "\nChange"], rows).lstrip("\n"))
        if rest := changes[_MOST_CHANGES:]:
            names = listing((name for change in rest for name in change.exchangers), most=60)
            lines.append(printable(f"{len(rest)} more changes are in the JSON" + f", in {names}" * bool(names) + "."))
    return "\n".join([*lines, *map(str, case.findings)])


def regression_text(regression: Regression) -> str:
    lines = []
    for case in regression.cases:
        lines.append(f"{printable(case.file)}: {_summary(case)}")
        if case.verdict not in ("error", "missing") and (details := _details(case)):  # errors go to standard error
            lines += ["", *(f"  {line}".rstrip() for line in details.splitlines()), ""]
    counts = Counter(case.verdict for case in regression.cases)
    total = f"{'Passed' if regression.status == 'solved' else 'NOT PASSED'}: "
    total += listing(f"{count} {verdict}" for verdict, count in counts.items()) + "."
    if counts.keys() & {"cheaper", "dearer", "moved"}:
        total += " If that is meant, record it with --update."
    elif counts["missing"]:
        total += " Record with --update, and commit the records."
    return page("", "\n".join(lines).rstrip(), total)


def junit_xml(regression: Regression) -> str:
    kinds = {"error": "error", "not-run": "error", "skipped": "skipped"}
    root = Element("testsuites", name="eros")
    suite = SubElement(root, "testsuite", name="eros regress")
    for case in regression.cases:
        test = SubElement(
            suite, "testcase", classname="eros.regress", name=printable(case.file), file=printable(case.file)
        )
        if kind := kinds.get(case.verdict) or (None if case.verdict in PASSING else "failure"):
            names = listing(name for change in case.changes for name in change.exchangers)
            outcome = SubElement(test, kind, message=_summary(case) + printable(f"; in {names}") * bool(names))
            if kind != "skipped":
                outcome.set("type", case.verdict)
                outcome.text = _details(case)
        else:
            SubElement(test, "system-out").text = _summary(case)
    for element in (root, suite):
        element.set("tests", str(len(regression.cases)))
        for kind, key in (("failure", "failures"), ("error", "errors"), ("skipped", "skipped")):
            element.set(key, str(len(suite.findall(f"testcase/{kind}"))))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'
