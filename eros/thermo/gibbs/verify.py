"""An answer's energy and its faults, worked out from its moles alone and with none of the solver's state."""

import numpy as np

from eros.thermo.gibbs.model import Array, Equilibrium, Phase, System

_BALANCE = 1e-10  # of each element's or species' own total
_POTENTIAL = 1e-8
_UNDERFLOW = 1e-290  # moles, or a mole fraction, below which a float has lost digits


def _without_mixing(system: System, phase: Phase) -> Array:
    """Each species' chemical potential in the phase, less ln x."""
    standard = system.standard(phase.kind, len(phase.moles))
    if phase.kind == "liquid" and system.liquid is not None:
        return standard + system.liquid.ln_gamma(phase.moles / phase.moles.sum())
    return standard


def gibbs_energy(system: System, phases: tuple[Phase, ...]) -> float:
    total = 0.0
    for phase in phases:
        x = phase.moles / phase.moles.sum()
        total += float(phase.moles[x > 0] @ (_without_mixing(system, phase)[x > 0] + np.log(x[x > 0])))
    return total


def faults(system: System, feed: Array, found: Equilibrium) -> list[str]:
    """Which conditions of equilibrium the answer breaks, all but the stability to a further liquid."""
    laws = np.eye(len(feed)) if system.elements is None else system.elements
    moles = sum((phase.moles for phase in found.phases), np.zeros(len(feed)))
    potentials, live = found.potentials, np.isfinite(found.potentials)
    if not (np.isfinite(found.g_rt) and live[(feed > 0) | (moles > 0)].all()):
        return ["the energy is not a finite number"]
    tolerance = _POTENTIAL * (1 + np.abs(potentials[live]).max() / 100)
    plane = potentials[live]
    residual = 0.0
    if system.elements is not None:
        atoms = laws[:, live].T
        residual = np.abs(atoms @ np.linalg.lstsq(atoms, plane, rcond=None)[0] - plane).max()
    gas, solids = (plane - system.standard(kind, len(feed))[live] for kind in ("gas", "solid"))
    passed = {
        "the balances do not close": (np.abs(laws @ (moles - feed)) <= _BALANCE * (np.abs(laws) @ feed)).all(),
        "the potentials differ between phases": all(_is_on(system, p, potentials, tolerance) for p in found.phases),
        "a reaction has not come to rest": residual <= tolerance,
        "a gas would form": np.logaddexp.reduce(gas) <= tolerance,
        "a solid would form": solids.max() <= tolerance,
    }
    return [fault for fault, holds in passed.items() if not holds]


def _is_on(system: System, phase: Phase, potentials: Array, tolerance: float) -> bool:
    """Whether the phase has the composition that the potentials ask for."""
    total, rest = float(phase.moles.sum()), _without_mixing(system, phase)
    held = phase.moles > 0 if phase.kind == "solid" else np.isfinite(rest)
    floor = _UNDERFLOW / min(total, 1.0)
    asked = np.maximum(potentials[held] - rest[held], np.log(floor))
    return bool((np.abs(np.log(np.maximum(phase.moles[held] / total, floor)) - asked) <= tolerance).all())
