"""A fluid of CoolProp's at one pressure."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from eros.thermo import cache
from eros.thermo.isobar import Caveat, PressureOutOfRange, PropertyError, State
from eros.thermo.names import Known, coolprop, identify

_LEAST_PRESSURE = 1.0  # Pa
_MOST_FOR_LIQUIDS = 1e8  # Pa; CoolProp states no limit for them
_NO_GLIDE = 1e-4  # K
_CRITICAL = 1e-7  # of the critical pressure: this close below it, the two phases cannot be told apart


@dataclass(frozen=True)
class Fluid:
    """An `Isobar`."""

    typed: str
    pressure: float

    @property
    def key(self) -> str:
        return f"CoolProp {cache.version('CoolProp')}: {self.typed!r} at {self.pressure!r}"

    @property
    def name(self) -> str:
        return self._known.label

    @cached_property
    def _known(self) -> Known:
        return identify(self.typed)

    @cached_property
    def _model(self) -> "_Liquid | _Boiling":
        kind = {"fluid": _Boiling, "blend": _Blend}.get(self._known.kind, _Liquid)
        with self._answering():
            return kind(self._known, self.pressure)

    @contextmanager
    def _answering(self) -> Iterator[None]:
        try:
            yield
        except (ValueError, RuntimeError) as problem:
            cause = str(problem).strip().partition("\n")[0][:120].rstrip(". ")
            message = f"has no curve, since CoolProp fails for {self.name} at this pressure: {cause}"
            fix = "Near the critical point, try a pressure further from it. Or give the stream a `curve`."
            if self._known.kind == "blend":
                fix = "Keep this blend well below its critical pressure, or give the stream a `curve`."
            raise PropertyError("no-curve", message, fix, "pressure") from None

    def span(self) -> tuple[float, float]:
        return self._model.span

    def boundaries(self) -> Sequence[State]:
        return self._model.boundaries

    def state(self, temperature: float) -> State:
        with self._answering():
            return self._model.state(temperature)

    def caveats(self) -> Sequence[Caveat]:
        return ()


def _edge(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The last value for which a test holds, by bisection."""
    while (middle := (inside + outside) / 2) not in (inside, outside):
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


class _Liquid:
    """An oil or a brine, from where it freezes to where it boils, or to the ends of its fit."""

    boundaries: Sequence[State] = ()

    def __init__(self, known: Known, pressure: float) -> None:
        self.library, self.pressure = coolprop(), pressure
        self.fluid = fluid = self.library.AbstractState("INCOMP", known.name)
        low, high = fluid.Tmin(), fluid.Tmax()
        if known.share is not None:
            least, most = map(fluid.trivial_keyed_output, (self.library.ifraction_min, self.library.ifraction_max))
            if not least <= known.share <= most:
                message = f"is {known.label}, whose data go from {100 * least:g} to {100 * most:g} %"
                raise PropertyError("out-of-range", message, "Correct the share.", "name")
            (fluid.set_volu_fractions if fluid.using_volu_fractions() else fluid.set_mass_fractions)([known.share])
            with suppress(ValueError):  # not every solution has a freezing curve
                freezing = fluid.trivial_keyed_output(self.library.iT_freeze)
                low = freezing if low < freezing < high else low
        if not _LEAST_PRESSURE <= pressure <= _MOST_FOR_LIQUIDS or not self._is_liquid(low + 1, pressure):
            least = _edge(lambda other: self._is_liquid(low + 1, other), _MOST_FOR_LIQUIDS, _LEAST_PRESSURE)
            raise PressureOutOfRange(known.label, least, _MOST_FOR_LIQUIDS)
        if not self._is_liquid(high, pressure):
            high = _edge(lambda temperature: self._is_liquid(temperature, pressure), low + 1, high)
        self.span = low, high

    def _is_liquid(self, temperature: float, pressure: float) -> bool:
        try:
            self.fluid.update(self.library.PT_INPUTS, pressure, temperature)
        except ValueError:
            return False
        return True

    def state(self, temperature: float) -> State:
        self.fluid.update(self.library.PT_INPUTS, self.pressure, temperature)
        return State(temperature, self.fluid.hmass() / 1000)


class _Boiling:
    """A pure fluid, or a blend such as air that CoolProp treats as one, with a straight glide."""

    def __init__(self, known: Known, pressure: float) -> None:
        self.library, self.pressure = coolprop(), pressure
        self.fluid = fluid = self._made(known)
        if not _LEAST_PRESSURE <= pressure <= fluid.pmax():
            raise PressureOutOfRange(known.label, _LEAST_PRESSURE, fluid.pmax())
        low, high = self._coldest(), fluid.Tmax()
        self.densities: dict[float, float] = {}  # at each saturated state's vapour fraction
        self.saturated = self._saturation()
        if self.saturated:
            bubble, dew = self.saturated
            if dew.temperature - bubble.temperature < _NO_GLIDE:
                self.saturated = bubble, dew._replace(temperature=bubble.temperature)
            low = dew.temperature + _NO_GLIDE if bubble.temperature <= low <= dew.temperature else low
            high = bubble.temperature - _NO_GLIDE if bubble.temperature <= high <= dew.temperature else high
        if low >= high:
            raise ValueError("it is a solid at every temperature")
        self.span = low, high
        self.boundaries = [state for state in self.saturated or () if low < state.temperature < high]

    def _made(self, known: Known) -> Any:
        return self.library.AbstractState("HEOS", known.name)

    def _coldest(self) -> float:
        melting = 0.0
        with suppress(ValueError):  # there is no melting line, or none at this pressure
            melting = self.fluid.melting_line(self.library.iT, self.library.iP, self.pressure)
        return float(max(self.fluid.Tmin(), melting))

    def _is_supercritical(self) -> bool:
        return bool(self.pressure >= self.fluid.p_critical() * (1 - _CRITICAL))

    def _saturation(self) -> tuple[State, State] | None:
        if self._is_supercritical() or self.pressure <= self.fluid.trivial_keyed_output(self.library.iP_triple):
            return None
        return self._boiling(0.0), self._boiling(1.0)

    def _boiling(self, quality: float) -> State:
        self.fluid.update(self.library.PQ_INPUTS, self.pressure, quality)
        self.densities[quality] = self.fluid.rhomolar()
        return State(self.fluid.T(), self.fluid.hmass() / 1000, quality)

    def _gliding(self, temperature: float, bubble: State, dew: State) -> State:
        share = (temperature - bubble.temperature) / (dew.temperature - bubble.temperature)
        return State(temperature, bubble.enthalpy + share * (dew.enthalpy - bubble.enthalpy), share)

    def state(self, temperature: float) -> State:
        if not self.saturated:
            vapor = None if self._is_supercritical() else 1.0
        elif self.saturated[0].temperature < temperature < self.saturated[1].temperature:
            return self._gliding(temperature, *self.saturated)
        else:
            vapor = float(temperature > self.saturated[0].temperature)
        return State(temperature, self._enthalpy(temperature, vapor) / 1000, vapor)

    def _enthalpy(self, temperature: float, vapor: float | None) -> float:
        """Beside a critical point, CoolProp's search for the density may fail, or end on a false root."""
        fluid, library = self.fluid, self.library
        saturated = None if vapor is None else self.densities.get(vapor)
        with suppress(ValueError):
            if vapor is not None:
                fluid.specify_phase(library.iphase_gas if vapor else library.iphase_liquid)
            fluid.update(library.PT_INPUTS, self.pressure, temperature)
            is_stable = fluid.first_partial_deriv(library.iP, library.iDmolar, library.iT) > 0
            is_stable &= temperature < 0.98 * fluid.T_reducing() or fluid.rhomolar() < 3 * fluid.rhomolar_reducing()
            # Water shrinks as it warms to 4 °C, so its liquid may be a little lighter than where it boils.
            if is_stable and (not saturated or (fluid.rhomolar() / saturated - 0.999) * (1 - 2 * (vapor or 0)) > 0):
                return self._finished()

        def is_below(density: float) -> bool:
            fluid.update(library.DmolarT_INPUTS, density, temperature)
            return bool(fluid.p() < self.pressure)

        fluid.specify_phase(library.iphase_gas)  # whichever it is, this keeps CoolProp from splitting it in two
        step = 1.02 if is_below(density := saturated or fluid.rhomolar_reducing()) else 1 / 1.02
        while is_below(density * step) == (step > 1):
            density *= step
        is_below(_edge(is_below, *sorted((density, density * step))))
        return self._finished()

    def _finished(self) -> float:
        enthalpy = float(self.fluid.hmass())
        self.fluid.unspecify_phase()
        return enthalpy


class _Blend(_Boiling):
    """A refrigerant blend from the equations of its parts, below its critical pressure."""

    def _made(self, known: Known) -> Any:
        self.has_envelope = False
        return self.library.AbstractState("HEOS", f"{known.name}.mix")

    def _coldest(self) -> float:
        """Far below its critical temperature, the liquid's density can no longer be found."""
        parts = (self.library.PropsSI("Tmin", part) for part in self.fluid.fluid_names())
        return float(max(self.fluid.T_reducing() / 2, *parts))

    def _saturation(self) -> tuple[State, State]:
        return self._boiling(0.0), self._boiling(1.0)

    def _boiling(self, quality: float) -> State:
        """CoolProp's quality is by moles. Its phase envelope gives it better guesses, but takes time."""
        fluid, library = self.fluid, self.library
        try:
            state = super()._boiling(quality)
            liquid, gas = fluid.saturated_liquid_keyed_output, fluid.saturated_vapor_keyed_output
            if liquid(library.iDmolar) < 1.05 * gas(library.iDmolar):
                raise ValueError("it finds no two phases")
        except ValueError:
            if self.has_envelope:
                raise
            self.has_envelope = True
            fluid.build_phase_envelope("")
            return self._boiling(quality)
        by_mass = quality * gas(library.imolar_mass) / fluid.molar_mass()
        return state._replace(vapor=by_mass if 0 < quality < 1 else quality)

    def _gliding(self, temperature: float, bubble: State, dew: State) -> State:
        low, high = 0.0, 1.0
        for _ in range(14):  # then the two states are so close that the line between them is the curve
            state = self._boiling(middle := (low + high) / 2)
            if state.temperature < temperature:
                low, bubble = middle, state
            else:
                high, dew = middle, state
        share = (temperature - bubble.temperature) / (dew.temperature - bubble.temperature)
        enthalpy, vapor = ((a or 0.0) + share * ((b or 0.0) - (a or 0.0)) for a, b in zip(bubble[1:], dew[1:]))
        return State(temperature, enthalpy, vapor)
