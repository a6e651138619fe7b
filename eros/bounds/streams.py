"""The states and balances of the streams. A balance is linear in the heat that each segment carries, band by band."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from math import inf

from eros.bounds.bands import Band, bands_of
from eros.bounds.sketch import Affine, Sketch, added, constant
from eros.equations.model import Model, Segment
from eros.solve.program import Interval


@dataclass
class States:
    """The model's variables in a sketch.

    An enthalpy is the sum of its `fills`, one for each of its stream's bands, and of the first of their `origins`.
    """

    model: Model
    ranges: list[Interval]
    sketch: Sketch = field(default_factory=Sketch)
    values: dict[int, Affine] = field(default_factory=dict)
    bands: dict[int, list[Band]] = field(default_factory=dict)
    origins: dict[int, list[float]] = field(default_factory=dict)
    fills: dict[int, list[Affine]] = field(default_factory=dict)

    def __getitem__(self, variable: int) -> Affine:
        if variable not in self.values:
            self.values[variable] = self.sketch.new(self.ranges[variable], self.model.scales[variable])
        return self.values[variable]

    def carried(self, flow: int, enthalpy: int) -> list[Affine]:
        return [self.sketch.product(self[flow], fill) for fill in self.fills[enthalpy]]

    def temperature(self, enthalpy: int) -> tuple[Affine, float, float]:
        """The temperature on the bands, and how far above and below it the true one may be."""
        if enthalpy not in self.bands:  # a utility's
            return self[enthalpy], 0.0, 0.0
        bands = self.bands[enthalpy]
        first = bands[0].intercept + bands[0].slope * self.origins[enthalpy][0]
        line = added(fill * band.slope for fill, band in zip(self.fills[enthalpy], bands)) + first
        return line, max(band.above for band in bands), max(band.below for band in bands)


def add_stream(states: States, stream: str, most_bands: int) -> None:
    model, sketch = states.model, states.sketch
    segments, inlet = model.segments[stream], model.feeds[stream].enthalpy
    enthalpies = list(dict.fromkeys(segment.enthalpy for segment in segments.values()))
    curve, ranges = model.variables[inlet].curve, [states.ranges[enthalpy] for enthalpy in enthalpies]
    assert curve is not None
    bands = bands_of(curve, min(low for low, _ in ranges), max(high for _, high in ranges), most_bands)
    origins = [bands[0].end if len(bands) > 1 else model.start[inlet], *(band.start for band in bands[1:])]
    for enthalpy in enthalpies:
        states.bands[enthalpy], states.origins[enthalpy] = bands, origins
        _add_fills(states, enthalpy)
    for segment in dict.fromkeys(segments.values()):
        if states[segment.flow].terms:  # the bands fill in turn, whatever the flow
            carried, size = states.carried(segment.flow, segment.enthalpy), model.scales[segment.flow]
            for (band, heat), (later, more) in pairwise(zip(bands[1:-1], carried[1:-1])):
                sketch.require(
                    heat * (1 / (band.end - band.start)) - more * (1 / (later.end - later.start)), 0.0, inf, size
                )
    ends: dict[str, list[tuple[Segment, float]]] = defaultdict(list)
    for link, segment in segments.items():
        ends[link.target].append((segment, 1.0))
        ends[link.source].append((segment, -1.0))
    for stop, signed in ends.items():
        if stop in model.network.splitters or stop in model.network.mixers:
            nothing = constant(0.0)
            flow = model.scales[signed[0][0].flow]
            sketch.equate(added(states[s.flow] * sign for s, sign in signed), nothing, flow)
            heats = [[heat * sign for heat in states.carried(s.flow, s.enthalpy)] for s, sign in signed]
            by_band = [added(own) for own in zip(*heats)]
            for balance in by_band if stop in model.network.splitters else [added(by_band)]:
                sketch.equate(balance, nothing, flow * model.scales[inlet])


def _add_fills(states: States, enthalpy: int) -> None:
    sketch, bands, origins = states.sketch, states.bands[enthalpy], states.origins[enthalpy]
    low, high = states.ranges[enthalpy]
    state = sketch.new((low - origins[0], high - origins[0]), states.model.scales[enthalpy])
    states.values[enthalpy] = state + origins[0]
    if len(bands) == 1:
        states.fills[enthalpy] = [state]
        return
    fills = states.fills[enthalpy] = [
        sketch.clipped(state, origin - origins[0], 1.0, band.start - origin, band.end - origin)
        for band, origin in zip(bands, origins)
    ]
    sketch.equate(added(fills), state)
    for band, origin, fill, later in zip(bands, origins, fills, fills[1:]):
        sketch.exclude(later, constant(band.end - origin) - fill)
