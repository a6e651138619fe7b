"""Optimising flowsheets afresh, and judging each against its recorded result."""

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

from eros.findings import Finding, InvalidInput, Place, error, invalid, listing, warning
from eros.flowsheet.read import Source, read
from eros.report.results import Status
from eros.studies.batch import Batch, run_batch
from eros.studies.digests import digest
from eros.studies.regression.changes import Tolerances, changes_between
from eros.studies.regression.records import (
    ENDING,
    as_record,
    files_in,
    is_network,
    read_record,
    record_path,
    write_record,
)
from eros.studies.regression.results import PASSING, Change, Comparison, Regression, Verdict
from eros.studies.solving import Data, Optimizer, optimised

_TIE = 1e-5  # of the total cost: about as closely as two searches agree on one optimum


class _Case(NamedTuple):
    source: Source
    record: Data | None


@dataclass(frozen=True)
class _Job:
    optimizer: Optimizer
    cases: Sequence[_Case]
    identity: Mapping[str, str]

    def __call__(self, chunk: int) -> tuple[Data, list[Data], Data | None]:
        """The best design, its findings, and the recorded design as it fares in the flowsheet of today."""
        source, record = self.cases[chunk]
        result, replayed = optimised(self.optimizer, source), None
        if result["cost"] and record and "cost" in record and as_record(result) != record:
            # Any design meets this target, so the search ends where it starts.
            replayed = as_record(optimised(self.optimizer, source, method="sqp", start=record, target=inf))
        return as_record(result), result["findings"], replayed


def run_regression(
    optimizer: Optimizer,
    paths: Sequence[str],
    settings: Mapping[str, object],
    tolerances: Tolerances,
    update: bool,
    batch: Batch,
) -> Regression:
    files = files_in(paths)
    outcomes: dict[str, Comparison] = {}
    cases: list[_Case] = []
    for file, is_named in files.items():
        if file.endswith(ENDING):
            continue
        if not (is_named or os.path.lexists(record_path(file)) or is_network(file)):
            outcomes[file] = _unsolved(file, "skipped")
            continue
        try:
            cases.append(_Case(read(file, settings), _record(file, update)))
            outcomes[file] = _unsolved(file, "not-run")
        except InvalidInput as problem:
            outcomes[file] = _unsolved(file, "error", *problem.findings)
    if all(outcome.verdict == "skipped" for outcome in outcomes.values()):
        message, fix = "There is no flowsheet here.", "Name flowsheets, or folders that hold them as .yaml or .yml."
        raise invalid("no-flowsheets", Place(listing(paths) or "regress"), message, fix)

    # An update writes records as it goes, which must not bar its own resume.
    identity = {case.source.file: digest([case.source.tree, update or case.record]) for case in cases}
    job = _Job(optimizer, cases, {"--update": str(update), "the order of the files": digest([*identity]), **identity})
    with suppress(KeyboardInterrupt):
        for chunk, (now, findings, replayed) in enumerate(run_batch(job, len(cases), batch)):
            source, record = cases[chunk]
            outcome = _compared(source.file, record, now, [Finding(**each) for each in findings], replayed, tolerances)
            outcomes[source.file] = _updated(outcome, now) if update else outcome

    findings = [finding for outcome in outcomes.values() for finding in outcome.findings if outcome.verdict == "error"]
    if update and settings:
        message, fix = "The records hold the results with these settings.", "Give the same settings to compare."
        findings.append(warning("recorded-settings", Place("--set"), message, fix))
    for orphan in sorted({file for file in files if file.endswith(ENDING)} - set(map(record_path, files))):
        message = "This record has no flowsheet, so nothing is compared with it."
        findings.append(warning("no-flowsheet", Place(orphan), message, "Delete it, or rename it with its flowsheet."))
    return Regression(_status(list(outcomes.values())), list(outcomes.values()), findings)


def _record(file: str, update: bool) -> Data | None:
    try:
        return read_record(record_path(file))
    except InvalidInput as problem:
        if update and problem.findings[0].code in ("bad-record", "encoding"):
            return None
        raise


def _unsolved(file: str, verdict: Verdict, *findings: Finding) -> Comparison:
    return Comparison(file, record_path(file), verdict, None, None, None, None, [], list(findings))


def _compared(
    file: str, record: Data | None, now: Data, findings: list[Finding], replayed: Data | None, tolerances: Tolerances
) -> Comparison:
    cost, recorded_cost = (result.get("cost", {}).get("total") for result in (now, record or {}))
    findings = [finding for finding in findings if finding.severity == "error"]
    changes: list[Change] = []
    verdict: Verdict
    if now["status"] == "invalid" or (now["status"] == "failed" and not record):
        verdict = "error"
    elif not record:
        verdict, message = "missing", f"There is no record {record_path(file)} to compare with."
        findings.append(error("no-record", Place(file), message, "Record it with --update, and commit that file."))
    elif not (changes := changes_between(record, now, tolerances)):
        verdict, findings = "same", []
    else:
        still_holds = replayed is not None and not changes_between(record, replayed, tolerances)
        if cost is None or recorded_cost is None:
            verdict = "moved"
        elif abs(cost - recorded_cost) <= min(_TIE, tolerances.cost) * abs(recorded_cost):
            verdict = "tie" if still_holds else "moved"
        else:
            verdict = "cheaper" if cost < recorded_cost else "dearer"
        if replayed and still_holds and verdict == "dearer" and cost > (1 + _TIE) * replayed["cost"]["total"]:
            message = "The recorded design is still valid, and is cheaper than the one that the search found now."
            findings.append(warning("missed", Place(file), message, "`eros optimize --start RECORD` begins from it."))
    status, units = now["status"], now.get("units")
    return Comparison(file, record_path(file), verdict, status, units, cost, recorded_cost, changes, findings)


def _updated(outcome: Comparison, now: Data) -> Comparison:
    """A record that passes is left alone, so that noise makes no diff and slow drift still adds up to a failure."""
    if outcome.verdict in (*PASSING, "error"):
        return outcome
    if outcome.status == "failed":  # nothing was found and nothing proved, which is no result to hold anyone to
        return outcome._replace(verdict="error")
    try:
        write_record(outcome.record, now)
    except InvalidInput as problem:
        return outcome._replace(verdict="error", findings=list(problem.findings))
    return outcome._replace(verdict="recorded", findings=[f for f in outcome.findings if f.code != "no-record"])


def _status(outcomes: Sequence[Comparison]) -> Status:
    failing = [outcome for outcome in outcomes if outcome.verdict not in PASSING]
    if any(outcome.verdict == "not-run" for outcome in failing):
        return "stopped"
    if any(outcome.verdict == "error" and outcome.status != "failed" for outcome in failing):
        return "invalid"
    if any(outcome.verdict != "error" for outcome in failing):
        return "violated"
    return "failed" if failing else "solved"
