"""Simulate, optimise and study heat-exchanger networks."""

from typing import TYPE_CHECKING, Any

from eros.findings import Finding, InvalidInput

if TYPE_CHECKING:
    from eros.api.certify import certify
    from eros.api.curve import curve
    from eros.api.decompose import decompose
    from eros.api.design import check, explain, optimize, simulate
    from eros.api.export import write_tables
    from eros.api.flash import flash
    from eros.api.operation import flexibility, reliability
    from eros.api.regress import regress
    from eros.api.report import write_report
    from eros.api.sensitivity import sensitivity
    from eros.api.sweep import sweep
    from eros.api.synthesis import synthesize
    from eros.api.tables import import_tables, targets
    from eros.bounds.results import Certificate
    from eros.equilibrium.results import Flash
    from eros.pinch.results import Targets
    from eros.report.results import Check, Explanation, Result
    from eros.report.stream_curve import StreamCurve
    from eros.studies.decomposition.results import Decomposition
    from eros.studies.operation.results import Flexibility, Reliability
    from eros.studies.regression.results import Regression
    from eros.studies.sensitivity.results import Sensitivity
    from eros.studies.sweep.results import Sweep
    from eros.synthesis.results import Synthesis

__version__ = "0.1.0"
__all__ = [
    "Certificate",
    "Check",
    "Decomposition",
    "Explanation",
    "Finding",
    "Flash",
    "Flexibility",
    "InvalidInput",
    "Regression",
    "Reliability",
    "Result",
    "Sensitivity",
    "StreamCurve",
    "Sweep",
    "Synthesis",
    "Targets",
    "certify",
    "check",
    "curve",
    "decompose",
    "explain",
    "flash",
    "flexibility",
    "import_tables",
    "optimize",
    "regress",
    "reliability",
    "sensitivity",
    "simulate",
    "sweep",
    "synthesize",
    "targets",
    "write_report",
    "write_tables",
]

# The numerical libraries load on first use, so that `eros --help` starts at once.
_HOMES = {
    "api.certify": ("certify",),
    "api.decompose": ("decompose",),
    "api.curve": ("curve",),
    "api.design": ("check", "explain", "optimize", "simulate"),
    "api.export": ("write_tables",),
    "api.flash": ("flash",),
    "api.operation": ("flexibility", "reliability"),
    "api.regress": ("regress",),
    "api.report": ("write_report",),
    "api.sensitivity": ("sensitivity",),
    "api.sweep": ("sweep",),
    "api.synthesis": ("synthesize",),
    "api.tables": ("import_tables", "targets"),
    "bounds.results": ("Certificate",),
    "equilibrium.results": ("Flash",),
    "pinch.results": ("Targets",),
    "report.results": ("Check", "Explanation", "Result"),
    "studies.decomposition.results": ("Decomposition",),
    "report.stream_curve": ("StreamCurve",),
    "studies.operation.results": ("Flexibility", "Reliability"),
    "studies.regression.results": ("Regression",),
    "studies.sweep.results": ("Sweep",),
    "studies.sensitivity.results": ("Sensitivity",),
    "synthesis.results": ("Synthesis",),
}


def __getattr__(name: str) -> Any:
    from importlib import import_module

    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"eros.{home}"), name)
    raise AttributeError(f"module 'eros' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
