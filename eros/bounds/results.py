"""What `certify` returns, and its text."""

from dataclasses import dataclass
from math import floor, log10
from typing import Literal

from eros.report.results import Result
from eros.report.tabular import numbers
from eros.report.terminal import result_text

Verdict = Literal["global", "local", "open"]


@dataclass(frozen=True)
class Certificate(Result):
    """The cheapest design known, and a `lower_bound` that no design is below; `gap` is the difference over the cost.

    The `verdict` speaks of the start, which costs `start_cost`, or else of this design. A `local` one that is not
    `proved` is only an indication: the cost is far above `dual_ceiling`, which the dual bound cannot pass.
    """

    lower_bound: float | None = None
    gap: float | None = None
    verdict: Verdict = "open"
    proved: bool = False
    start_cost: float | None = None
    dual_ceiling: float | None = None
    inputs_digest: str | None = None


def _money(cost: float) -> str:
    return numbers([cost], 6)[0]


def _floored(bound: float) -> str:
    """Rounding must not raise a bound."""
    step = 10.0 ** min(floor(log10(abs(bound))) - 5, 0) if bound else 1.0
    return _money(floor(bound / step) * step)


def verdict_text(found: Certificate) -> str:
    lines = []
    subject = "this design" if found.start_cost is None else f"the start, at {_money(found.start_cost)} a year,"
    if found.verdict == "global":
        lines.append(f"Verdict: global. No design is cheaper than {subject} by more than the gap asked for.")
    elif found.verdict == "local" and found.proved:
        saving = ""
        if found.cost and found.start_cost:
            saving = f"{100 * (found.start_cost - found.cost.total) / abs(found.start_cost):.3g} % "
        lines.append(f"Verdict: local. The design above is {saving}cheaper than {subject.rstrip(',')}.")
    elif found.verdict == "local":
        lines.append(
            f"Verdict: local, as an indication only: {subject} may not be the cheapest, but none cheaper is known."
        )
    elif found.cost:
        lines.append(f"Verdict: open. It is not settled whether {subject} is the cheapest.")
    if found.lower_bound is not None:
        lines.append(f"No design of this network costs less than {_floored(found.lower_bound)} a year.")
        if found.gap is not None:
            lines[-1] += f" That is {100 * found.gap:.3g} % below the design above."
    if found.dual_ceiling is not None:
        lines.append(f"No prices on the links would take the dual bound above {_money(found.dual_ceiling)}.")
    return "\n".join(lines)


def certificate_text(found: Certificate) -> str:
    return "\n\n".join(filter(None, (result_text(found), verdict_text(found))))
