"""What a page is made of. All text is plain, and the template escapes it; only a `Figures` holds markup."""

from collections.abc import Sequence
from typing import NamedTuple

from eros.findings import Finding
from eros.report.tabular import Table


class Paragraph(NamedTuple):
    text: str
    is_caution: bool = False


class Fact(NamedTuple):
    """A headline number. `key` lets a script find it."""

    key: str
    label: str
    value: str
    unit: str = ""
    remark: str = ""


class Facts(NamedTuple):
    facts: Sequence[Fact]


class Bullets(NamedTuple):
    title: str
    lines: Sequence[str]


class Messages(NamedTuple):
    title: str
    findings: Sequence[Finding]


class Listing(NamedTuple):
    """One with no rows is left out. Pointing at an exchanger shows its row in each that `has_exchangers`."""

    title: str
    table: Table
    has_exchangers: bool = False


class Figures(NamedTuple):
    """SVG, side by side as far as there is room. `layout` is `charts`, `grid` or `profiles`.

    `exchangers` has the one that each figure is of.
    """

    drawings: Sequence[str]
    layout: str = "charts"
    exchangers: Sequence[str] = ()


Block = Paragraph | Facts | Bullets | Messages | Listing | Figures


class Section(NamedTuple):
    """One with a `scenario` is shown while that is chosen, and always in print."""

    title: str
    blocks: Sequence[Block]
    scenario: str | None = None
