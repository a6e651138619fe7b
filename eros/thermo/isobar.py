"""A substance at one pressure, and its table of states. Everything here is in K, kJ/kg and Pa."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import Any, Literal, NamedTuple, Protocol

from eros.thermo import cache

INSTALL = 'In a clone of eros, run `pip install ".[fluids]"`, or else `pip install "eros-hen[fluids] @ git+URL"`.'

_WIDEST = 60.0  # K; a stretch that is tested for straightness
_STRAIGHT = 0.008  # K, at the thirds of a stretch. These are kept, so a table is good to about a ninth of it.
_STRAIGHT_VAPOR = 0.002  # likewise, for the vapour fraction
_NARROWEST = 1e-5  # K


class State(NamedTuple):
    """`vapor` is the mass fraction: 0 in a liquid, 1 in a gas, and None where the substance cannot boil."""

    temperature: float
    enthalpy: float
    vapor: float | None = None


class Caveat(NamedTuple):
    """A warning or a note. `message` follows the stream's name, and has no full stop."""

    code: str
    message: str
    fix: str
    severity: Literal["warning", "note"] = "warning"


class PropertyError(Exception):
    """An unknown name, a state out of range, or a missing library.

    `message` follows the stream's name, and has no full stop. `keys` lead from `fluid` or `mixture` to what is wrong.
    """

    def __init__(self, code: str, message: str, fix: str, *keys: str) -> None:
        super().__init__(code, message, fix, *keys)
        self.code, self.message, self.fix, self.keys = code, message, fix, keys


class PressureOutOfRange(PropertyError):
    """Apart from the others, so that the range can be given in the flowsheet's units."""

    def __init__(self, name: str, low: float, high: float) -> None:
        super().__init__("out-of-range", f"has a pressure outside the range of {name}", "", "pressure")
        self.name, self.low, self.high = name, low, high


class Isobar(Protocol):
    """Making one, and reading its `key`, must import no property library: a cached table needs nothing else.

    Any other member may raise `PropertyError`.
    """

    @property
    def key(self) -> str:
        """All that the states depend on: the inputs, and the libraries' versions from `cache.version`."""

    @property
    def name(self) -> str:
        """For messages, as in `Water`."""

    def span(self) -> tuple[float, float]:
        """The lowest and the highest temperature at which the data hold."""

    def boundaries(self) -> Sequence[State]:
        """Where a phase comes or goes, strictly within the span, by rising enthalpy. A flat step has two."""

    def state(self, temperature: float) -> State:
        """Asked for at the ends of the span and between boundaries, never on one."""

    def caveats(self) -> Sequence[Caveat]:
        """Asked for last."""


@dataclass(frozen=True, eq=False)
class Table:
    """States so close that a straight line between two is good to about 0.001 K. `corners` numbers the boundaries."""

    name: str
    states: tuple[State, ...]
    corners: tuple[int, ...]
    caveats: tuple[Caveat, ...]

    @cached_property
    def temperatures(self) -> list[float]:
        return [state.temperature for state in self.states]

    @cached_property
    def boiling(self) -> tuple[int, int] | None:
        """The numbers of the bubble point and the dew point, or of the table's end where it has none."""
        vapors = [state.vapor for state in self.states]
        if None in vapors or set(vapors) in ({0.0}, {1.0}):
            return None
        dew = vapors.index(1.0) if 1.0 in vapors else len(vapors) - 1
        return max((number for number in range(dew) if vapors[number] == 0), default=0), dew

    def enthalpy(self, temperature: float) -> float:
        """Within the span, and off the flat steps."""
        after = min(bisect_right(self.temperatures, temperature), len(self.states) - 1)
        (t0, h0, _), (t1, h1, _) = self.states[after - 1 : after + 1]
        return h0 + (h1 - h0) * (temperature - t0) / (t1 - t0)


_tables: dict[str, Table] = {}
_MOST_TABLES = 256  # in memory; samples of an uncertain pressure are all different


def tabulate(isobar: Isobar) -> Table:
    """From memory, from the disk, or else from the isobar itself. All three give the same numbers."""
    key = isobar.key
    if (table := _tables.pop(key, None)) is None:
        if (data := cache.load(key)) is None:
            cache.store(key, data := _sampled(isobar))
        states, caveats = (tuple(kind(*row) for row in data[part]) for kind, part in ((State, 1), (Caveat, 3)))
        table = Table(data[0], states, tuple(data[2]), caveats)  # type: ignore[arg-type]
    _tables[key] = table
    if len(_tables) > _MOST_TABLES:
        del _tables[next(iter(_tables))]
    return table


def _sampled(isobar: Isobar) -> list[Any]:
    low, high = isobar.span()
    posts = [isobar.state(low), *isobar.boundaries(), isobar.state(high)]
    states, corners = posts[:1], []
    for start, end in pairwise(posts):
        # A fixed grid, so that a change of pressure moves no knots but those beside a boundary.
        steps = range(ceil((start.temperature + 1) / _WIDEST), ceil((end.temperature - 1) / _WIDEST))
        for first, last in pairwise([start, *(isobar.state(step * _WIDEST) for step in steps), end]):
            states += _refined(isobar, first, last)
        corners.append(len(states) - 1)
    for before, after in pairwise(states):
        if not (before.enthalpy < after.enthalpy and before.temperature <= after.temperature):
            message = f"has no curve: the enthalpy of {isobar.name} does not rise at {before.temperature:.6g} K"
            raise PropertyError("no-curve", message, "Change the pressure a little, or give the stream a `curve`.")
    rows = [[float(t), float(h), None if vapor is None else float(vapor)] for t, h, vapor in states]
    return [isobar.name, rows, corners[:-1], [list(caveat) for caveat in isobar.caveats()]]


def _refined(isobar: Isobar, start: State, end: State) -> Iterator[State]:
    """The states after `start`, up to `end`. Two are tested, since one in the middle would miss an S-bend."""
    width, rise = end.temperature - start.temperature, end.enthalpy - start.enthalpy
    if width <= _NARROWEST or rise <= 0:
        yield end
        return
    inner = [isobar.state(start.temperature + width * part / 3) for part in (1, 2)]
    points = [start, *inner, end]
    if width < _STRAIGHT and any(one.enthalpy >= other.enthalpy for one, other in pairwise(points)):
        yield end  # a library's rounding, beside a critical point
    elif all(_is_on_line(start, end, state) for state in inner):
        yield from points[1:]
    else:
        for first, last in pairwise(points):
            yield from _refined(isobar, first, last)


def _is_on_line(start: State, end: State, state: State) -> bool:
    share = (state.enthalpy - start.enthalpy) / (end.enthalpy - start.enthalpy)
    if abs(start.temperature + share * (end.temperature - start.temperature) - state.temperature) > _STRAIGHT:
        return False
    first, last, own = (one.vapor or 0.0 for one in (start, end, state))
    return abs(first + share * (last - first) - own) <= _STRAIGHT_VAPOR
