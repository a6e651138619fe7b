"""The numbers of an operated network, for many cases at once.

Nearly all of them are linear in the uncertain inputs. Where a few probes confirm that, they are found by one product
of matrices. Every other case, and every case that may be impossible, is resolved on its own.
"""

from collections.abc import Iterator
from itertools import pairwise
from math import isfinite
from typing import Any

import numpy as np

from eros.findings import InvalidInput, listing
from eros.flowsheet.network import Network, Spec, Stream, Utility
from eros.flowsheet.read import Source
from eros.flowsheet.resolve import resolve
from eros.flowsheet.schema import SUBSTANCES
from eros.procedure.pivoting import Array
from eros.studies.operation.operated import operated
from eros.studies.operation.trimming import padded, trimmed, with_curves
from eros.studies.operation.uncertainty import Flags, Parameter, with_values
from eros.studies.operation.verdicts import Cause, Reason, cause_of

Values = Any  # an array with a number for each case, or one number for all
Key = tuple[str, str | int]
Figures = dict[Key, Values]

_PROBE = 1e-3  # of an input's size
# The keys of the inputs that may move a curve from property data, or what a stream can reach of it.
_TEMPERED = {"t_in", "t_out", "vapor_in", "vapor_out", "phases", *SUBSTANCES}
TOO_MANY_KNOTS: Cause = (Reason("impossible", "", "it has more knots than the others, and must be solved alone"),)
_CROSSED = (("low", "high"), ("high", "low"))


def some(figures: Figures, cases: Any) -> Figures:
    return {key: value[cases] if isinstance(value, np.ndarray) else value for key, value in figures.items()}


def specs_of(network: Network) -> Iterator[tuple[Spec, Stream | Utility | None]]:
    """Every spec, with the owner of its curve if it is on a state."""
    for stream in network.streams.values():
        yield from ((stream.flow, None), (stream.inlet, stream), (stream.outlet, stream))
        if stream.substance:
            yield stream.substance.span, None
        for stop in dict.fromkeys(link.target for link in stream.links):
            if splitter := network.splitters.get(stop):
                yield from ((spec, None) for spec in (*splitter.fractions.values(), *splitter.flows.values()))
            elif (mixer := network.mixers.get(stop)) and mixer.t_out:
                yield mixer.t_out, stream
    for utility in network.utilities.values():
        yield from ((utility.t_in, utility), (utility.t_out, utility))
        if utility.max_duty:
            yield utility.max_duty, None
    for data in network.exchangers.values():
        for key, spec in data.specs.items():
            yield spec, getattr(data, key.partition("_")[0]).owner if key.endswith(("_in", "_out")) else None


def figures_of(network: Network) -> dict[Key, float]:
    found: dict[Key, float] = {}
    for spec, _ in specs_of(network):
        found[spec.path, "low"], found[spec.path, "high"] = spec.low, spec.high
    owners: dict[str, Stream | Utility] = {**network.streams, **network.utilities}
    for name, owner in owners.items():
        curve = owner.curve
        for key, column in (("h", curve.enthalpies), ("t", curve.temperatures), ("htc", curve.films)):
            found.update(((f"{name}.{key}", number), value or 0.0) for number, value in enumerate(column))
        found[name, "price"] = owner.flow_price if isinstance(owner, Stream) else owner.price
        if isinstance(owner, Utility):
            found[name, "heat"] = owner.heat or 0.0
    for name, data in network.exchangers.items():
        found[name, "u"], found[name, "fouling"] = data.u or 0.0, data.fouling
        found[name, "approach"], found[name, "min_ft"] = data.min_approach, data.min_ft or 0.0
    return found


class Tabulator:
    def __init__(self, source: Source, parameters: tuple[Parameter, ...]) -> None:
        self.source, self.parameters = source, parameters
        self.centre = np.array([parameter.nominal for parameter in parameters])
        stated = operated(resolve(source))
        self.points = {name: len(curve.enthalpies) for name, curve in trimmed(stated).items()}
        self.moves_curves = bool(self.points) and any(_TEMPERED.intersection(one.keys[2:]) for one in parameters)
        if self.moves_curves:
            self._make_room()
        self.network = self._fitted(stated) or stated
        self.nominal = figures_of(self.network)
        self.keys = [key for key, value in self.nominal.items() if isfinite(value)]
        self.base = np.array([self.nominal[key] for key in self.keys])
        self.slopes = self._slopes()

    def _make_room(self) -> None:
        """Give each curve from property data the points that it needs well beyond the stated ranges."""
        ranges = [(max(one.minus, one.sd or 0.0), max(one.plus, one.sd or 0.0)) for one in self.parameters]
        down, up = np.array(ranges).T
        for shift in (*np.diag(-down), *np.diag(up), -down, up):
            for network in filter(None, (self._if_possible(self.centre + times * shift) for times in (1, 2, 4))):
                for name, curve in trimmed(network).items():
                    self.points[name] = max(self.points[name], len(curve.enthalpies))
        self.points = {name: count + 1 for name, count in self.points.items()}

    def _fitted(self, network: Network) -> Network | None:
        """With curves of the sizes that all cases share, if those are enough."""
        curves = trimmed(network)
        if any(len(curve.enthalpies) > self.points[name] for name, curve in curves.items()):
            return None
        return with_curves(network, {name: padded(curve, self.points[name]) for name, curve in curves.items()})

    def network_at(self, values: Array) -> Network | Cause:
        """The operated network with these values, or why they are impossible."""
        pairs = list(zip(self.parameters, values.tolist()))
        if spent := [one.path for one, value in pairs if one.must_be_positive and value <= 0]:
            return cause_of(Reason("impossible", path, f"{path} is not above 0") for path in spent)
        if network := self._if_possible(values):
            return network
        # What still fails when every input that can be has been put back is to blame.
        blamed = values.copy()
        for column in np.flatnonzero(values != self.centre):
            blamed[column] = self.centre[column]
            if self._if_possible(blamed):
                blamed[column] = values[column]
        paths = [one.path for one, value in zip(self.parameters, blamed) if value != one.nominal]
        phrase = f"no flowsheet can have such a value of {listing(paths)}"
        return cause_of(Reason("impossible", path, phrase) for path in paths)

    def _if_possible(self, values: Array) -> Network | None:
        try:
            network = operated(resolve(with_values(self.source, self.parameters, values.tolist())))
        except InvalidInput:
            return None
        return network if all(spec.low <= spec.high for spec, _ in specs_of(network)) else None

    def _resolved(self, values: Array) -> Array | Cause:
        if isinstance(network := self.network_at(values), tuple):
            return network
        if (fitted := self._fitted(network)) is None:
            return TOO_MANY_KNOTS
        figures = figures_of(fitted)
        return np.nan_to_num([figures.get(key, 0.0) for key in self.keys], posinf=1e30, neginf=-1e30)

    def _slopes(self) -> Array | None:
        """Of each figure by each input, if they are constant around the nominal point."""
        if self.moves_curves or any(one.keys[-1] in ("vapor_in", "vapor_out") for one in self.parameters):
            return None
        sizes = [max(abs(one.nominal), one.minus, one.plus, one.sd or 0.0) or 1.0 for one in self.parameters]
        steps = _PROBE * np.array(
            [-size if one.nominal == one.most else size for one, size in zip(self.parameters, sizes)]
        )
        mixes = np.random.default_rng(0).uniform(0.2, 0.8, (2, len(steps)))
        mixes[1] *= [-1 if one.least < one.nominal < one.most else 1 for one in self.parameters]
        probes = [self._resolved(self.centre + shift) for shift in (*np.diag(steps), *(mixes * steps))]
        if any(isinstance(probe, tuple) for probe in probes):
            return None
        changes = np.array(probes) - self.base
        rounding = 1e-13 * len(probes) * (np.abs(self.base) + np.abs(changes).max(axis=0))
        is_linear = (np.abs(mixes @ changes[:-2] - changes[-2:]) <= rounding).all()
        return changes[:-2] / steps[:, None] if is_linear else None

    def __call__(self, values: Array) -> tuple[Figures, dict[int, Cause]]:
        """The figures of each row of values, and the rows that are impossible, which get the nominal ones."""
        table, is_plain = np.tile(self.base, (len(values), 1)), np.zeros(len(values), dtype=bool)
        if self.slopes is not None:
            for shift, slopes in zip((values - self.centre).T, self.slopes):
                moved = np.flatnonzero(slopes)
                table[:, moved] += shift[:, None] * slopes[moved]
            is_plain = self._keeps_order(values, self.nominal | dict(zip(self.keys, table.T)))
        impossible = {}
        for case in np.flatnonzero(~is_plain).tolist():
            if isinstance(row := self._resolved(values[case]), tuple):
                impossible[case], row = row, self.base
            table[case] = row
        varying = np.flatnonzero((table != self.base).any(axis=0))
        return self.nominal | {self.keys[column]: table[:, column].copy() for column in varying}, impossible

    def _keeps_order(self, values: Array, figures: Figures) -> Flags:
        """Whether nothing has passed a point at which reading the flowsheet takes another turn."""
        network, keeps = self.network, np.ones(len(values), dtype=bool)
        pairs: list[tuple[Key, Key]] = []
        for parameter, column in zip(self.parameters, values.T):
            keeps &= (column > 0) | (not parameter.must_be_positive)
        for spec, owner in specs_of(network):
            ends = (spec.path, "low"), (spec.path, "high")
            pairs.append(ends)
            if owner:
                curve, points = owner.curve, range(len(owner.curve.enthalpies))
                corners = points[1:-1] if curve.slopes[0] and curve.slopes[-1] else points
                pairs += [(end, (f"{owner.name}.h", point)) for end in ends for point in corners]
                keeps &= figures[ends[1]] > curve.enthalpy_range(network.units.absolute_zero + 1)[0]
        for name, stream in network.streams.items():
            pairs += pairwise((f"{name}.t", point) for point in range(len(stream.curve.enthalpies)))
            pairs += [((stream.inlet.path, one), (stream.outlet.path, other)) for one, other in _CROSSED]
        pairs += [((one.t_in.path, "low"), (one.t_out.path, "low")) for one in network.utilities.values()]
        for first, second in pairs:
            if isfinite(stated := self.nominal[first] - self.nominal[second]):
                keeps &= np.sign(figures[first] - figures[second]) == np.sign(stated)
        return keeps
