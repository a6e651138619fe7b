"""What `synthesize` returns. The field names are the JSON keys, and all numbers are in the flowsheet's units."""

from dataclasses import dataclass, field
from typing import NamedTuple

from eros.report.results import Cost, Result


class Change(NamedTuple):
    """A `new` or `enlarged` exchanger, and the `area` bought for it.

    `saving` is what the operating cost would rise by without it. There is none where it is `needed`: no way was
    found to operate the plant without it.
    """

    exchanger: str
    kind: str
    hot: str
    cold: str
    area: float
    investment: float
    saving: float | None
    payback: float | None
    needed: bool


class Retrofit(NamedTuple):
    """The design against the `baseline`: the plant `as_it_stands`, the given flowsheet's `optimum`, or `none`.

    `saving` is in the yearly operating cost, and `net_saving` in the total. `payback` is in years.
    """

    baseline: str
    baseline_cost: Cost | None
    investment: float
    saving: float | None
    net_saving: float | None
    payback: float | None
    changes: list[Change]


class DesignRow(NamedTuple):
    """`units` are those in service. `flowsheet` is the text that `file` holds, or would hold."""

    file: str | None
    cost: Cost
    hot_utility: float | None
    cold_utility: float | None
    units: int
    splits: int
    area: float
    retrofit: Retrofit | None
    flowsheet: str


class DesignTargets(NamedTuple):
    """`units` is the fewest of any network, and `units_at_target` of one that meets the energy targets."""

    hot_utility: float
    cold_utility: float
    utility_cost: float | None
    units: int | None
    units_at_target: int | None
    area: float | None


@dataclass(frozen=True)
class Synthesis(Result):
    """The result of the cheapest design, with the `targets`, and a row for each of the `designs`, cheapest first."""

    targets: DesignTargets | None = None
    retrofit: Retrofit | None = None
    designs: list[DesignRow] = field(default_factory=list)
    files: list[str] = field(default_factory=list)
