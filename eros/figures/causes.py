"""Why the samples of a reliability study could not be operated."""

from eros.figures.axes import Axis
from eros.figures.bars import Bar, bar_chart
from eros.studies.operation.results import Reliability
from eros.studies.operation.text import cause_name, percent

_MOST = 15
_KINDS, _OTHER = ("A limit or an input", "An outage", "Other"), 2


def causes(study: Reliability) -> str:
    rows = [(cause_name(one), int(one.kind == "outage"), one.samples) for one in study.causes]
    if len(rows) > _MOST + 1:
        rows[_MOST:] = [(f"{len(rows) - _MOST} rarer causes", _OTHER, sum(count for *_, count in rows[_MOST:]))]
    rows += [("undecided", _OTHER, study.counts.undecided)] * bool(study.counts.undecided)
    bars = [
        Bar(
            name,
            [100 * count / study.samples * (own == kind) for kind in range(len(_KINDS))],
            f"{percent(count / study.samples, study.samples)} % ({count:,})",
        )
        for name, own, count in rows
    ]
    notes = [
        f"Of {study.samples:,} samples, {study.counts.inoperable:,} cannot be operated.",
        "Each counts under its main cause.",
    ]
    measure = Axis("Share of all samples", "%", ())
    return bar_chart("Causes of failure", notes, measure, _KINDS, bars)
