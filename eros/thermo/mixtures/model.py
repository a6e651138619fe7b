"""A mixture's phases and enthalpy at one temperature, from the Gibbs minimiser."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf, log

import numpy as np
from numpy.typing import NDArray

from eros.thermo.gibbs import Array, Equilibrium, Nrtl, System, equilibrate
from eros.thermo.isobar import State
from eros.thermo.mixtures.components import GAS_CONSTANT, Component, integral
from eros.thermo.mixtures.correlations import GRID
from eros.thermo.mixtures.names import WATER
from eros.thermo.mixtures.pairs import Interactions

LIGHT = 310.0  # K; a light gas has its critical temperature below this, as have CO2 and ethane
_ROUNDED = 0.01  # K, of a melting point, so that water at 0 °C is in range


@dataclass(frozen=True)
class Point:
    """One mole of the mixture. `liquids` has the mole fractions of each.

    `is_sound` is false where the model does not hold: a liquid is past its critical point, or the flash has failed.
    """

    state: State
    liquids: tuple[Array, ...]
    has_gas: bool
    is_sound: bool
    is_too_cold: bool
    equilibrium: Equilibrium

    @property
    def temperature(self) -> float:
        return self.state.temperature

    @property
    def phases(self) -> tuple[int, bool]:
        return len(self.liquids), self.has_gas


@dataclass(frozen=True)
class Model:
    components: Sequence[Component]
    interactions: Interactions
    pressure: float

    @cached_property
    def feed(self) -> Array:
        return np.array([one.fraction for one in self.components])

    @cached_property
    def critical_temperatures(self) -> Array:
        return np.array([one.critical_temperature for one in self.components])

    @cached_property
    def insoluble(self) -> NDArray[np.bool_]:
        """Light gases over a liquid that is mostly water, in which Raoult's law would dissolve 100 times too much."""
        light = self.critical_temperatures < LIGHT
        water = next((n for n, one in enumerate(self.components) if one.chemical.cas == WATER), None)
        if water is None or self.feed[water] < self.feed[~light].sum() / 2:
            return np.zeros_like(light)
        unpaired = [{number, water} in map(set, self.interactions.missing) for number in range(len(light))]
        return np.asarray(light & np.array(unpaired))

    @cached_property
    def span(self) -> tuple[float, float]:
        """Of the data. A mixture may stay liquid below the melting points of all its components."""
        soluble = [one for one, is_gas in zip(self.components, self.insoluble) if not is_gas]
        low = min(0.7 * (one.melting_point or 0.45 * one.critical_temperature) for one in soluble)
        return max(low, float(GRID[0])), min(one.hottest for one in self.components)

    @cached_property
    def _tables(self) -> Array:
        """ln(Psat / P), and the enthalpies of the liquid and of the gas: by temperature, then these, then component.

        Each phase follows its own cp. The heat of vaporisation joins the two near where the component condenses, so
        that it is right there although the gas is ideal.
        """
        condensing = self.feed[self.critical_temperatures >= LIGHT].sum() or 1.0
        columns = []
        for one in self.components:
            liquid, gas = integral(one.cp_liquid), integral(one.cp_vapor)
            joint = max(one.boils_at(self.pressure * condensing), one.melting_point or 0.0)
            joint = min(joint, 0.95 * one.critical_temperature)
            gas += np.interp(joint, GRID, liquid + one.latent - gas)
            zero = np.interp(298.15, GRID, liquid)
            columns.append([one.log_pressure - log(self.pressure), liquid - zero, gas - zero])
        return np.ascontiguousarray(np.array(columns).transpose(2, 1, 0))

    def _at(self, temperature: float) -> Array:
        after = min(max(int(np.searchsorted(GRID, temperature)), 1), len(GRID) - 1)
        low, high = GRID[after - 1 : after + 1]
        share = (temperature - low) / (high - low)
        shares = np.array([[share * high / temperature], [share], [share]])  # the first is straight against 1/T
        return np.asarray((1 - shares) * self._tables[after - 1] + shares * self._tables[after])

    def point(self, temperature: float, near: Point | None = None) -> Point:
        volatility, liquid_enthalpy, gas_enthalpy = self._at(temperature)
        system = System(
            liquid=Nrtl(self.interactions.tau(temperature), self.interactions.alpha),
            liquid_g=np.where(self.insoluble, inf, volatility),
            gas_g=np.zeros_like(volatility),
        )
        found = equilibrate(system, self.feed, near.equilibrium if near else None)
        if near and not found.converged:
            found = equilibrate(system, self.feed)
        liquids = [np.asarray(phase.moles) for phase in found.phases if phase.kind == "liquid"]
        gas = sum((phase.moles for phase in found.phases if phase.kind == "gas"), np.zeros_like(self.feed))
        masses = np.array([one.chemical.molar_mass for one in self.components])
        enthalpy = gas @ gas_enthalpy
        enthalpy += sum(one @ liquid_enthalpy + self.interactions.excess_enthalpy(temperature, one) for one in liquids)
        mass = gas @ masses + sum(one @ masses for one in liquids)
        fractions = tuple(one / one.sum() for one in liquids)
        return Point(
            State(temperature, float(enthalpy / mass), float(gas @ masses / mass)),
            fractions,
            bool(gas.any()),
            bool(found.converged) and all(temperature < one @ self.critical_temperatures for one in fractions),
            self._is_too_cold(temperature, found.potentials - volatility),
            found,
        )

    def _is_too_cold(self, temperature: float, log_activities: Array) -> bool:
        """Whether a component would freeze out as a pure solid, or a gas that is held insoluble would condense."""
        for one, is_gas, log_activity in zip(self.components, self.insoluble, log_activities):
            if is_gas and log_activity > 0 and temperature < one.critical_temperature:
                return True
            if one.melting_point and temperature < one.melting_point - _ROUNDED:
                solid = one.heat_of_fusion / GAS_CONSTANT * (1 / one.melting_point - 1 / temperature)
                if log_activity > solid:
                    return True
        return False
