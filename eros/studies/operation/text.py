"""Flexibility and reliability as text for a terminal."""

from eros.findings import printable
from eros.report.tabular import numbers, page, table
from eros.studies.operation.results import CauseResult, Distribution, Flexibility, Reliability

_MOST_CAUSES = 8


def _line(phrase: str) -> str:
    """Names keep their letter case."""
    is_worded = phrase.startswith(("the ", "without ", "no flowsheet ", "two specs "))
    return f"\n  {printable(phrase[0].upper() + phrase[1:] if is_worded else phrase)}."


def index_in_words(result: Flexibility) -> tuple[str, str]:
    """The index, which is never rounded up to a pass, and what it means."""
    index, verdict = f"{result.index:,.4g}", "the stated ranges can be operated throughout"
    if result.status == "failed":
        return "unknown", "no operating point was found at the stated inputs"
    if result.status == "infeasible":
        return index, "the network cannot be operated at its stated inputs"
    if result.index < 1:
        index = f"{min(round(result.index, 4), 0.9999):g}"
        verdict = f"only {100 * float(index):g} % of {verdict}" if float(index) else "there is no room to spare"
    return index, verdict


def flexibility_text(result: Flexibility) -> str:
    if result.status == "failed":
        return ""
    index, verdict = index_in_words(result)
    headline = f"Flexibility index {index}{' or more' * result.capped}: {verdict}."
    if result.status == "infeasible" or result.capped:
        return page(result.title, headline)
    shown = [(path, result.nominal[path], value) for path, value in result.critical.items()]
    rows = [(path, f"{old:.6g}", f"{new:.6g}", f"{new - old:+.4g}" if new != old else "-") for path, old, new in shown]
    critical = table(["Input", "Stated\nvalue", "Critical\npoint", "\nChange"], rows)
    limits = "".join(map(_line, result.binding))
    return page(result.title, headline, critical, limits and f"Limits that bind there:{limits}")


def cause_name(cause: CauseResult) -> str:
    return f"{cause.cause} out of service" if cause.kind == "outage" else cause.cause


def percent(share: float, samples: int) -> str:
    """With decimals enough to tell one sample from none."""
    return f"{100 * share:.{max(len(str(samples - 1)) - 2, 1)}f}"


def counts_in_words(result: Reliability) -> str:
    return ", ".join(f"{count:,} {state}" for state, count in result.counts._asdict().items())


def reliability_text(result: Reliability) -> str:
    share, low, high = (percent(value, result.samples) for value in (result.operable, *result.interval))
    headline = (
        f"Operable in {share} % of the samples: {low} to {high} %, with {100 * result.confidence:g} % confidence."
    )
    headline = (
        "Stopped early. " * (result.status == "stopped")
        + f"{headline}\nOf {result.samples:,}: {counts_in_words(result)}."
    )
    shown, rest = result.causes[:_MOST_CAUSES], result.causes[_MOST_CAUSES:]
    rows = [(cause_name(one), one.samples) for one in shown]
    rows += [(f"{len(rest)} more", sum(one.samples for one in rest))] if rest else []
    cells = [(name, f"{count:,}", percent(count / result.samples, result.samples)) for name, count in rows]
    conflicts = "".join(_line(one.message) for one in shown)
    causes = [table(["Main cause", "\nSamples", "Share\n%"], cells), f"In the same order:{conflicts}"] if rows else []
    return page(result.title, headline, *causes, _costs(result.operating_cost))


def _costs(cost: Distribution | None) -> str:
    if not cost or not (cost.min or cost.max):
        return ""
    mean, sd = numbers(cost[:2], 4)
    spread = table(["Least", "5 %", "25 %", "Median", "75 %", "95 %", "Most"], [cost[2:]])
    return f"Yearly operating cost where operable: mean {mean}, standard deviation {sd}.\n\n{spread}"
