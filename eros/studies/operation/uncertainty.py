"""A flowsheet's `uncertainty`: the inputs that vary, what may be out of service, and samples of both."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import inf, isfinite
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eros.findings import Finding, InvalidInput, Place, invalid, suggestion
from eros.flowsheet.paths import ENDS, children, locate, no_such_path
from eros.flowsheet.read import MAX_FINDINGS, Source, changed
from eros.flowsheet.schema import PHASES, Flowsheet, Range, UncertaintyEntry
from eros.procedure.pivoting import Array

Flags = NDArray[np.bool_]

BLOCK = 2500  # samples that are drawn together

_IN_SERVICE = ("streams", "utilities", "exchangers")
_NO_INPUTS = ("eros", "shells", "scenarios", "uncertainty", "synthesis")
_SIGNED = ("t_in", "t_out", "hot_in", "hot_out", "cold_in", "cold_out", "bubble", "dew", "price", "flow_price")
_SIGNED_OF_MIXTURE = ("a12", "a21", "b12", "b21", "c", "boiling_point", "melting_point")
_POSITIVE = ("cp", "cp_liquid", "cp_vapor", "latent", "pressure", "u", "htc", *PHASES, "hours_per_year")
_SHARES = ("fractions", "vapor_in", "vapor_out", "min_ft")


@dataclass(frozen=True)
class Parameter:
    """An uncertain input, which `keys` lead to in the sheet.

    A value beyond `least` or `most` is taken as that bound. If it `must_be_positive`, one of 0 or less is impossible.
    """

    path: str
    place: Place
    keys: tuple[str, ...]
    nominal: float
    minus: float
    plus: float
    sd: float | None
    least: float
    most: float
    must_be_positive: bool


@dataclass(frozen=True)
class Outage:
    name: str
    place: Place
    availability: float


@dataclass(frozen=True)
class Uncertainty:
    parameters: tuple[Parameter, ...]
    outages: tuple[Outage, ...]

    @property
    def nominal(self) -> Array:
        return np.array([parameter.nominal for parameter in self.parameters])

    def clipped(self, values: Array) -> Array:
        return np.clip(values, [one.least for one in self.parameters], [one.most for one in self.parameters])

    def sample(self, seed: int, first: int, count: int) -> tuple[Array, Flags]:
        """A row of values and a row of outages for each of these samples, which lie in one block.

        Each entry draws from its own stream of numbers, so two variants of a plant meet the same cases.
        """
        block, first = divmod(first, BLOCK)

        def draw(name: str) -> np.random.Generator:
            return np.random.default_rng([seed % 2**64, block, *name.encode()])

        values, out = np.empty((BLOCK, len(self.parameters))), np.empty((BLOCK, len(self.outages)), dtype=bool)
        for column, one in enumerate(self.parameters):
            own = draw(".".join(one.keys))
            shift = own.uniform(-one.minus, one.plus, BLOCK) if one.sd is None else own.normal(0, one.sd, BLOCK)
            values[:, column] = one.nominal + shift
        for column, outage in enumerate(self.outages):
            out[:, column] = draw(outage.name).random(BLOCK) >= outage.availability
        return values[first : first + count], out[first : first + count]


def read_uncertainty(source: Source) -> Uncertainty:
    parameters: dict[tuple[str, ...], Parameter] = {}
    outages, faults = [], list[Finding]()
    for path, entry in source.sheet.uncertainty.items():
        place = source.place("uncertainty", path)
        try:
            if entry.availability is not None or any(path in getattr(source.sheet, part) for part in _IN_SERVICE):
                outages.append(_outage(source.sheet, path, entry, place))
                continue
            parameter = _parameter(source, path, entry, place)
            if (first := parameters.setdefault(parameter.keys, parameter)) is not parameter:
                message = f"`{path}` is the same input as `{first.path}` ({first.place.brief})."
                raise invalid("repeated", place, message, "Delete one of them.")
        except InvalidInput as problem:
            faults += problem.findings
    if faults:
        raise InvalidInput(*faults[:MAX_FINDINGS])
    return Uncertainty(tuple(parameters.values()), tuple(outages))


def _outage(sheet: Flowsheet, name: str, entry: UncertaintyEntry, place: Place) -> Outage:
    names = [name for part in _IN_SERVICE for name in getattr(sheet, part)]
    if name not in names:
        message = f"`{name[:60]}` has an `availability`, but is no stream, utility or exchanger."
        raise invalid("unknown-name", place, message, suggestion(name, names))
    if entry.availability is None or (entry.minus, entry.plus, entry.sd) != (None, None, None):
        message = f"The uncertainty of {name} as a whole can only be an `availability`."
        fix = f"Give `minus`, `plus` and `sd` to one of its inputs, as {name}.KEY."
        raise invalid("bad-value", place, message, fix)
    return Outage(name, place, entry.availability)


def _parameter(source: Source, path: str, entry: UncertaintyEntry, place: Place) -> Parameter:
    sheet, (keys, nominal) = source.sheet, _find(source, path, place)
    if (entry.minus, entry.plus, entry.sd) == (None, None, None):
        raise invalid("missing-key", place, f"The uncertainty of {path} is empty.", "Add `minus` and `plus`, or `sd`.")
    key = keys[2] if keys[0] == "splitters" else keys[-2] if keys[-1] in ENDS else keys[-1]
    stream = sheet.streams[keys[1]] if keys[0] == "streams" else None
    if stream and stream.duty and key in ("t_in", "t_out") and stream.t_in == stream.t_out:
        message = f"{keys[1]} keeps one temperature, so {path} cannot vary alone."
        raise invalid("bad-value", place, message, "Describe the stream with `phases`, and vary its `phases.bubble`.")
    is_feed = stream is not None and key in ("flow", "fcp", "duty") and keys[-1] != "min"
    must_be_positive = is_feed or key in _POSITIVE
    least, most = -inf if key in _SIGNED or must_be_positive else 0.0, 1.0 if key in _SHARES else inf
    if stream and stream.mixture and keys[2:4] == ("mixture", "components"):
        if "rest" not in stream.mixture.components.values():
            fix = "Write `rest` for the fraction of the component that makes up for it."
            raise invalid("bad-value", place, f"{path} cannot vary alone, since the fractions add up to 1.", fix)
        least, most = 0.0, 1.0
    elif keys[2:3] == ("mixture",) and key in _SIGNED_OF_MIXTURE:
        least = -inf
    minus, plus = entry.minus or 0.0, entry.plus or 0.0
    return Parameter(path, place, keys, nominal, minus, plus, entry.sd, least, most, must_be_positive)


def _find(source: Source, path: str, place: Place) -> tuple[tuple[str, ...], float]:
    """The keys that lead to an input, and its stated value."""
    if not (parts := locate(source.tree, path)):
        raise no_such_path(source.tree, path, place)
    if parts[0] == "exchangers" and parts[2:] == ("shells",):
        message = f"{path} is a count, and cannot be uncertain."
        raise invalid("bad-value", place, message, f"Compare counts with --set {path}=N.")
    node: Any = source.sheet
    keys: list[str] = []
    for part in parts:
        if node is None:
            break
        inner = children(node, _NO_INPUTS)
        if (key := part if part in inner else part.lower()) not in inner:
            fix = suggestion(part, inner) if inner else f"Leave `.{part[:60]}` out."
            raise invalid("unknown-path", place, f"The flowsheet has no input `{path[:100]}`.", fix)
        node = inner[key]
        keys.append(key)
    if isinstance(node, Range) and node.low != node.high:
        message = f"{path} is not fixed: it is chosen anew in each case, so it cannot be uncertain."
        raise invalid("bad-value", place, message, f"Fix its value, or make {path}.min or {path}.max uncertain.")
    value = node.low if isinstance(node, Range) else node
    if value is None or (isinstance(value, float) and not isfinite(value)):
        message = f"{path} is uncertain, but the flowsheet gives it no value to vary about."
        raise invalid("missing-key", place, message, "State its value, or name an input that is stated.")
    if isinstance(value, bool) or not isinstance(value, int | float):
        fix = "Only a number can be uncertain."
        if inner := children(value, _NO_INPUTS):
            fix = f"Name one number in it, such as {path}.{next(iter(inner))}."
        raise invalid("bad-value", place, f"{path} is not one number.", fix)
    return tuple(keys), float(value)


def with_values(source: Source, parameters: Sequence[Parameter], values: Iterable[float]) -> Source:
    """What `changed` gives, without the time that it takes to read every number again."""
    settings = dict(zip((parameter.keys for parameter in parameters), values))
    if hours := settings.get(("hours_per_year",)):  # prices per unit of energy are converted as they are read
        source = changed(source, {"hours_per_year": hours})
    sheet = source.sheet
    for keys, value in settings.items():
        sheet = _put(sheet, keys, value)
    return replace(source, sheet=sheet)


def _put(node: Any, keys: Sequence[str], value: float) -> Any:
    if isinstance(node, Range):
        return replace(node, **{ENDS[keys[0]]: value}) if keys else Range(value, value)
    if not keys:
        return value
    if isinstance(node, dict):
        return node | {keys[0]: _put(node[keys[0]], keys[1:], value)}
    return node.model_copy(update={keys[0]: _put(getattr(node, keys[0]), keys[1:], value)})
