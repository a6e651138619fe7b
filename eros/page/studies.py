"""The headline numbers, sections and figures of stored studies."""

from collections.abc import Iterator

from eros.figures.causes import causes
from eros.figures.sweep import sweep_curve
from eros.flowsheet.measures import input_units
from eros.flowsheet.units import quantity
from eros.page.blocks import Block, Bullets, Fact, Figures, Listing, Paragraph
from eros.page.drawings import nothing
from eros.page.subject import Stated
from eros.pinch.results import Targets
from eros.pinch.text import cross_pinch_heat, target_lines
from eros.report.tabular import Table, numbers
from eros.studies.operation.results import Flexibility, Reliability
from eros.studies.operation.text import cause_name, counts_in_words, index_in_words, percent
from eros.studies.sweep.results import Sweep
from eros.studies.sweep.text import cases_table, tally, with_cases

_MOST_ROWS = 300
_MOST_REASONS = 50


def targets_blocks(targets: Targets, stated: Stated) -> Iterator[Block]:
    """The section on targets has all else that is stored, so only those compared with a design are shown."""
    for name, case in (targets.scenarios or {"": targets}).items():
        if use := case.network:
            hot, cold = numbers([use.hot_utility, use.cold_utility], 5)
            line = f"Its design uses {hot} {stated.units.duty} of hot and {cold} {stated.units.duty} of cold utility."
            yield Bullets(f"Scenario {name}" if name else "Targets", [*target_lines(case, stated.units), line])
            yield Listing("Where the design misses the targets", cross_pinch_heat(case, stated.units))


def sweep_facts(sweep: Sweep) -> Iterator[Fact]:
    remark = f"{len(sweep.rows):,} cases: {tally(sweep.rows)}"
    totals = [row.cost.total for row in sweep.rows if row.cost]
    span = " to ".join(dict.fromkeys(numbers([min(totals), max(totals)], 5))) if totals else "no design"
    yield Fact("sweep", "Yearly cost over the sweep", span, "", remark)


def sweep_figure(sweep: Sweep, stated: Stated) -> str:
    if not any(row.cost for row in sweep.rows):
        raise nothing("no case of the sweep has a design", "The page of the sweep gives the reasons.")
    return sweep_curve(sweep, input_units(stated.source.tree, sweep.paths))


def sweep_blocks(sweep: Sweep, stated: Stated) -> Iterator[Block]:
    if any(row.cost for row in sweep.rows):
        yield Figures([sweep_figure(sweep, stated)])
    rows = enumerate(sweep.rows, 1)
    lines = with_cases((number, one.message) for number, row in rows for one in row.findings if one.severity != "note")
    yield Listing("Cases", cases_table(sweep, _MOST_ROWS, input_units(stated.source.tree, sweep.paths)))
    if len(sweep.rows) > _MOST_ROWS or len(lines) > _MOST_REASONS:
        yield Paragraph(f"At most {_MOST_ROWS} cases and {_MOST_REASONS} messages are listed; the JSON has them all.")
    yield Bullets("Errors and warnings", lines[:_MOST_REASONS])


def flexibility_facts(study: Flexibility) -> Iterator[Fact]:
    index, remark = index_in_words(study)
    yield Fact("index", "Flexibility index", index, "or more" * study.capped, remark)


def flexibility_blocks(study: Flexibility, stated: Stated) -> Iterator[Block]:
    if study.status in ("failed", "infeasible"):
        return
    upper = "" if study.upper_bound is None else f", and at most {study.upper_bound:.6g}"
    yield Paragraph(f"The index is proved to be at least {study.lower_bound:.6g}{upper}.")
    units = input_units(stated.source.tree, study.critical)
    rows = [
        (
            path,
            units[path] or "-",
            quantity(old := study.nominal[path]),
            quantity(new),
            f"{new - old:+.4g}" if new != old else "0",
        )
        for path, new in study.critical.items()
    ]
    yield Listing("Where operation first fails", Table(["Input", "Unit", "Stated\n", "Critical\n", "Change\n"], rows))
    yield Bullets("Limits that bind there", study.binding)


def reliability_facts(study: Reliability) -> Iterator[Fact]:
    share, low, high = (percent(value, study.samples) for value in (study.operable, *study.interval))
    remark = f"{low} to {high} % with {100 * study.confidence:g} % confidence, from {study.samples:,} samples"
    yield Fact("operable", "Operable", share, "%", remark)


def causes_figure(study: Reliability, _: Stated) -> str:
    if study.counts.operable == study.samples:
        raise nothing("every sample can be operated", "Widen the `uncertainty` to see what fails first.")
    return causes(study)


def reliability_blocks(study: Reliability, stated: Stated) -> Iterator[Block]:
    yield Paragraph(f"Of {study.samples:,} samples: {counts_in_words(study)}.")
    if study.counts.operable < study.samples:
        yield Figures([causes_figure(study, stated)])
    rows = [
        (cause_name(one), f"{one.samples:,}", percent(one.share, study.samples), one.message) for one in study.causes
    ]
    yield Listing("Causes", Table(["Main cause", "Samples\n", "Share\n%", "What conflicts"], rows))
    if (cost := study.operating_cost) and (cost.min or cost.max):
        headers = ["Mean", "Standard deviation", "Least", "5 %", "25 %", "Median", "75 %", "95 %", "Most"]
        yield Listing("Yearly operating cost where operable", Table(headers, [cost]))
