"""Choosing a network's structure: for streams alone, or as changes to a plant."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields, replace
from math import inf
from time import monotonic
from typing import Any

from eros.api import FilePath, Settings
from eros.api.design import check_search
from eros.api.outcomes import stopping_on_interrupt
from eros.api.outputs import check_name, check_outputs, left_from_before
from eros.api.tables import Files, paths_of, source_of, targets_of
from eros.files import read_text, write_text
from eros.findings import Finding, InvalidInput, Place, error, invalid
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.network import Network
from eros.flowsheet.read import Source
from eros.flowsheet.resolve import resolve
from eros.report.results import Result, Status
from eros.solve.effort import Effort, within
from eros.synthesis.candidates import Candidate
from eros.synthesis.obstacles import UNPROVED, check_data, proofs
from eros.synthesis.outputs import MAX_TOP, output_paths
from eros.synthesis.results import DesignRow, DesignTargets, Retrofit, Synthesis
from eros.synthesis.retrofit import beam, savings
from eros.synthesis.retrofit.trials import Brief
from eros.synthesis.rules import Rules, rules_of
from eros.synthesis.stating import check_given, without_network
from eros.synthesis.writing import HEADER, Document, document

_GRACE = 2.0  # seconds past a time limit or Ctrl-C, in which the savings are still worked out
_SEARCH_SHARE = 0.9  # of a retrofit's time limit; the savings get the rest


def synthesize(
    files: Files,
    *,
    output: FilePath | None = None,
    settings: Settings = None,
    max_new: int | None = None,
    top: int = 1,
    streams_only: bool = False,
    min_approach: float | str | None = None,
    units: str | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int = 1,
    force: bool = False,
    progress: Callable[[float | None], None] | None = None,
) -> Synthesis:
    """Find a network for a flowsheet's streams or for stream tables; with `max_new`, the best changes to a plant.

    The arguments are the options of `eros synthesize`. Ctrl-C writes and returns the best so far as `stopped`.
    """
    check_search("auto", time_limit, jobs)
    effort, paths = Effort(time_limit or inf, progress=progress), _paths(files, output, top, force)
    source = source_of(files, settings, min_approach, units)
    source = without_network(source) if streams_only else source
    cases, network = operating_cases(source), resolve(source)
    check_given(cases, max_new)
    rules = rules_of(network)
    if max_new is not None and not network.exchangers:
        rules = replace(rules, max_units=min(max_new, rules.max_units or max_new))
    findings = [*network.findings, *check_data(network, rules)]
    if causes := proofs(cases, rules):
        status: Status = "failed" if all(cause.code == UNPROVED for cause in causes) else "infeasible"
        return _nothing(status, network, [*causes, *findings, *left_from_before("-o", paths)], effort, seed)
    kept = frozenset((*network.exchangers, *network.splitters, *network.mixers))
    with stopping_on_interrupt(effort):
        if max_new is not None and network.exchangers:
            brief = Brief(source.file, rules, kept, max_new, effort.began + effort.time_limit)
            designs, baseline = _retrofits(network, brief, top, seed, jobs, effort)
        else:
            from eros.synthesis.grassroots import search

            (designs, notes), baseline = search(network, rules, top=top, seed=seed, jobs=jobs, effort=effort), None
            findings += notes
        end = min(effort.began + (time_limit or inf), monotonic() if effort.interrupted else inf) + _GRACE
        documents = _documents(designs, kept, paths, source.file)
        if not documents:
            findings = [_not_found(network, rules, max_new, effort), *findings, *left_from_before("-o", paths)]
            return _nothing("failed", network, findings, effort, seed)
        written = [path for path, each in zip(paths, documents) if _is_written(path, each)]
        was_interrupted = effort.interrupted

        def accounting() -> Effort:
            return within(end, lambda: effort.interrupted and not was_interrupted)

        accounts = [
            baseline and savings.retrofit_of(each.design, baseline, kept, each.source.file, accounting)
            for each in documents
        ]
    rows = [_row(each, path, account) for each, path, account in zip(documents, [*written, *[None] * top], accounts)]
    result = documents[0].design.result
    own = [one for one in result.findings if (one.code, one.message) not in {(f.code, f.message) for f in findings}]
    findings += [*own, *_remarks(network, len(documents), paths, accounts[0], effort)]
    design: dict[str, Any] = {each.name: getattr(result, each.name) for each in fields(Result)}
    design |= {"status": "stopped" if effort.stopped_by else "solved", "findings": findings}
    design |= {"stats": _stats(effort, seed), "targets": rows[0][1], "retrofit": accounts[0]}
    return Synthesis(**design, designs=[row for row, _ in rows], files=list(filter(None, written)))


def _paths(files: Files, output: FilePath | None, top: int, force: bool) -> list[str | None]:
    """The further files were not named by the user, so they only replace what this command wrote."""
    if not 1 <= top <= MAX_TOP:
        raise invalid("bad-option", Place("--top"), f"It must be from 1 to {MAX_TOP}.", "Give the number of designs.")
    if output is None:
        return [None] * top
    for number, path in enumerate(paths := output_paths(os.fspath(output), top)):
        check_outputs({"-o": path}, paths_of(files), force)
        if not force:
            check_name("-o", path, "a flowsheet")
        if number and not force and os.path.isfile(path) and not read_text(path).startswith(HEADER):
            message = f"Design {number + 1} would replace this file, which `eros synthesize` did not write."
            raise invalid("overwrite", Place(path), message, "Choose another -o, or add --force.")
    return [*paths]


def _retrofits(
    network: Network, brief: Brief, top: int, seed: int, jobs: int, effort: Effort
) -> tuple[list[Candidate], savings.Baseline]:
    """A baseline that was cut short would overstate the saving, so only Ctrl-C and the limit's grace end it."""
    baseline = savings.baseline_of(network, lambda: within(brief.deadline + _GRACE / 2, effort.is_interrupted))
    effort.time_limit *= _SEARCH_SHARE
    brief = replace(brief, deadline=effort.began + effort.time_limit)
    return beam.search(network, brief, baseline, top=top, seed=seed, jobs=jobs, effort=effort), baseline


def _documents(designs: list[Candidate], kept: frozenset[str], paths: list[str | None], file: str) -> list[Document]:
    documents = list[Document]()
    for design in designs[: len(paths)]:
        if found := document(design, kept, paths[len(documents)] or f"the design for {file}"):
            documents.append(found)
    return documents


def _is_written(path: str | None, each: Document) -> bool:
    if path is not None:
        write_text(path, each.text)
    return path is not None


def _row(each: Document, path: str | None, account: Retrofit | None) -> tuple[DesignRow, DesignTargets | None]:
    design, result = each.design, each.design.result
    assert result.cost is not None
    uses, targets = _use_and_targets(each.source, result)
    area = sum(row.area for row in (result.equipment or result.exchangers).values())
    counts = len(design.in_service), len(each.source.sheet.splitters)
    return DesignRow(path, result.cost, *uses, *counts, area, account, each.text), targets


def _use_and_targets(source: Source, result: Result) -> tuple[tuple[float | None, float | None], DesignTargets | None]:
    """With scenarios, the heats are the year's means, and the counts those of the most demanding one."""
    with suppress(InvalidInput, ArithmeticError):
        whole = targets_of(source, result)
        cases = [(result.scenarios[name].weight, case) for name, case in whole.scenarios.items()] or [(1.0, whole)]
        uses = [(weight, case.network) for weight, case in cases if case.network]
        hot = sum(weight * use.hot_utility for weight, use in uses) if len(uses) == len(cases) else None
        cold = sum(weight * use.cold_utility for weight, use in uses) if len(uses) == len(cases) else None
        counts = (max((case.min_units[at] for _, case in cases if case.min_units), default=None) for at in (0, 1))
        heats = whole.hot_utility, whole.cold_utility, whole.utility_cost
        return (hot, cold), DesignTargets(*heats, next(counts), next(counts), whole.area)
    return (None, None), None


def _stats(effort: Effort, seed: int) -> dict[str, Any]:
    return {"seed": seed, "trials": effort.trials, "seconds": round(effort.seconds, 3)}


def _nothing(status: Status, network: Network, findings: list[Finding], effort: Effort, seed: int) -> Synthesis:
    return Synthesis(status, network.units.name, network.title, findings=findings, stats=_stats(effort, seed))


def _not_found(network: Network, rules: Rules, max_new: int | None, effort: Effort) -> Finding:
    kept_to = [f"--max-new {max_new}"] * (max_new is not None)
    kept_to += [
        f"synthesis.{key}" for key in network.source.sheet.synthesis if getattr(rules, key) != getattr(Rules(), key)
    ]
    if effort.stopped_by:
        message, fix = f"The search was stopped by {effort.stopped_by} before it had a design.", "Give it longer."
    else:
        message = f"No network was found{' that keeps to ' * bool(kept_to)}{' and '.join(kept_to)}, but one may exist."
        fix = "Ease that, or try another --seed." if kept_to else "Try another --seed, or ease the approach."
    return error("not-found", Place(network.source.file), message, fix)


def _remarks(
    network: Network, count: int, paths: list[str | None], account: Retrofit | None, effort: Effort
) -> list[Finding]:
    file, findings = network.source.file, []
    if effort.stopped_by:
        message = f"The search was stopped by {effort.stopped_by}; a cheaper design may exist."
        findings.append(Finding("stopped", "note", file, message, "Give it longer, or try another --seed."))
    if count < len(paths):
        message = f"Only {count} different design{'s were' if count > 1 else ' was'} found, of {len(paths)} asked for."
        findings.append(Finding("few-designs", "note", "--top", message, "The others are not written."))
    findings += left_from_before("-o", paths[count:])
    if account and account.changes and network.source.sheet.cost and network.source.sheet.cost.factor == 1:
        message = "The cost law has no `factor`, so an investment is taken to be one year's charge."
        fix = "For true paybacks, state purchase prices, and a `factor` that makes them yearly."
        findings.append(Finding("no-factor", "note", str(network.source.place("cost")), message, fix))
    if account and any(change.saving is None and not change.needed for change in account.changes):
        message = "There was no time left to work out the saving of every change."
        findings.append(Finding("no-saving", "note", file, message, "Give it longer."))
    return findings
