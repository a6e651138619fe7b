"""Phase and chemical equilibrium by the tangent-plane method, on arrays. Energies are over RT throughout."""

from eros.thermo.gibbs.equilibrium import equilibrate
from eros.thermo.gibbs.model import Array, Equilibrium, Nrtl, Phase, System

__all__ = ["Array", "Equilibrium", "Nrtl", "Phase", "System", "equilibrate"]
