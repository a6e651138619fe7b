"""The commands. Each imports the numerical code only when it runs."""

from eros.cli.commands import (
    certify,
    curve,
    decompose,
    design,
    flash,
    operation,
    regress,
    report,
    sensitivity,
    sweep,
    synthesis,
    tables,
)
from eros.cli.group import eros

__all__ = [
    "certify",
    "curve",
    "decompose",
    "design",
    "eros",
    "flash",
    "operation",
    "regress",
    "report",
    "sensitivity",
    "sweep",
    "synthesis",
    "tables",
]
