"""The commands. Each imports the numerical code only when it runs."""

from eros.cli.commands import design, operation, regress, report, sensitivity, sweep, tables
from eros.cli.group import eros

__all__ = ["design", "eros", "operation", "regress", "report", "sensitivity", "sweep", "tables"]
