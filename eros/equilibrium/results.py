"""What `flash` returns, and its form for the terminal. The field names are the JSON keys."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from eros.equilibrium.read import Problem
from eros.findings import Finding, counted
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.report.results import Report, Status
from eros.report.tabular import Cell, page, table
from eros.thermo.gibbs import Equilibrium


@dataclass(frozen=True)
class PhaseResult:
    """`moles` and `fractions` have each species that the phase can hold."""

    name: str
    kind: Literal["liquid", "gas", "solid"]
    total: float
    moles: dict[str, float]
    fractions: dict[str, float]


@dataclass(frozen=True)
class Flash(Report):
    """The phases of least Gibbs energy. `g_rt` is G/RT of the whole feed, and `potentials` has each species' μ/RT.

    Only `--certify` gives a `verdict`: no phase lies further below the tangent plane than `distance_bound`, and the
    verdict is `global` if that is within `tolerance`.
    """

    status: Status
    units: str
    title: str
    temperature: float | None
    pressure: float | None
    feed: dict[str, float]
    g_rt: float | None = None
    phases: list[PhaseResult] = field(default_factory=list)
    potentials: dict[str, float | None] = field(default_factory=dict)
    verdict: Literal["global", "open"] | None = None
    distance_bound: float | None = None
    tolerance: float | None = None
    findings: list[Finding] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)


def named_phases(problem: Problem, found: Equilibrium) -> list[PhaseResult]:
    phases, liquids = [], sum(phase.kind == "liquid" for phase in found.phases)
    for place, phase in enumerate(found.phases):
        standard = problem.system.standard(phase.kind, len(phase.moles))
        held = phase.moles > 0 if phase.kind == "solid" else np.isfinite(standard)
        moles = {problem.species[i]: float(phase.moles[i]) for i in np.flatnonzero(held)}
        name, total = str(phase.kind), float(phase.moles.sum())
        if phase.kind == "solid":
            name += f" {next(iter(moles))}"
        elif phase.kind == "liquid" and liquids > 1:
            name += f" {sum(other.kind == 'liquid' for other in found.phases[: place + 1])}"
        phases.append(PhaseResult(name, phase.kind, total, moles, {one: n / total for one, n in moles.items()}))
    return phases


def flash_text(flash: Flash) -> str:
    if flash.g_rt is None:
        return ""
    units, count = UNIT_SYSTEMS[flash.units], len(flash.phases)
    conditions = ((flash.temperature, units.temperature), (flash.pressure, units.pressure))
    at = " and ".join(quantity(value, unit) for value, unit in conditions if value is not None)
    headline = f"{counted(count, 'phase')}{f' at {at}' * bool(at)}. G/RT is {flash.g_rt:.10g}."
    rows: list[list[Cell]] = [
        [phase.name * (not place), f"{phase.total:.6g}" * (not place), name, moles, phase.fractions[name]]
        for phase in flash.phases
        for place, (name, moles) in enumerate(phase.moles.items())
    ]
    shown = table(("phase", "total moles", "species", "moles", "mole fraction"), rows)
    return page(flash.title, headline, shown, _verdict(flash))


def _verdict(flash: Flash) -> str:
    if flash.verdict == "global":
        return f"Proved stable: no phase lies more than {flash.tolerance:.2g} below the tangent plane."
    return "NOT PROVED: no further phase was found, but one may exist." * (flash.verdict == "open")
