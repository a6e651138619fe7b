"""The range of temperatures in which a mixture's model holds, and the phase boundaries within it."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

import numpy as np

from eros.thermo.isobar import State
from eros.thermo.mixtures.model import Model, Point

_STEP, _STEP_IN_GAS = 0.985, 0.93  # of the temperature, going down
_SHARP = 1e-6  # K; how closely a boundary is bracketed
_SHARP_END = 1e-3  # K; likewise, an end of the range
_FLAT = 1e-3  # K; boundaries closer than this make one flat step
_LEAST_STEP = 0.05  # kJ/kg
_LEAP = 0.1  # in a mole or vapour fraction; a boundary may hide between two points that differ by more
_EVERYDAY = 320.0  # K


def survey(model: Model) -> list[Point]:
    """Points by rising temperature, from end to end of the range, with one on each side of every boundary.

    Above its critical pressure, a mixture has a liquid range and a gas range. The one nearer 320 K is taken.
    """
    points = _halved(model, _cooled(model))  # a liquid past its critical point may show only beside a boundary
    runs = [list(run) for holds, run in groupby(range(len(points)), lambda n: _holds(points[n])) if holds]
    if not runs:
        return []
    run = min(
        runs, key=lambda run: max(points[run[0]].temperature - _EVERYDAY, _EVERYDAY - points[run[-1]].temperature)
    )
    kept = points[run[0] : run[-1] + 1]
    if run[0] > 0:
        kept.insert(0, _edge(model, kept[0], points[run[0] - 1]))
    if run[-1] < len(points) - 1:
        kept.append(_edge(model, kept[-1], points[run[-1] + 1]))
    return _halved(model, kept)


def _halved(model: Model, points: Sequence[Point]) -> list[Point]:
    return [points[0], *(point for low, high in pairwise(points) if low is not high for point in _up(model, low, high))]


def _holds(point: Point) -> bool:
    return point.is_sound and not point.is_too_cold


def _cooled(model: Model) -> list[Point]:
    """Coarse points, from the top of the data down to the first that freezes; the coldest comes first."""
    low, high = model.span
    points = [model.point(high)]
    while (last := points[-1]).temperature > low and not (last.is_too_cold and last.is_sound):
        point = model.point(max(last.temperature * (_STEP if last.liquids else _STEP_IN_GAS), low), last)
        if point.is_sound and last.is_sound and point.state.enthalpy >= last.state.enthalpy:
            return points[-2::-1] or points  # parameters far from where they were fitted can give a negative cp
        points.append(point)
    return points[::-1]


def _edge(model: Model, inside: Point, outside: Point) -> Point:
    while abs(inside.temperature - outside.temperature) > _SHARP_END:
        middle = model.point((inside.temperature + outside.temperature) / 2, inside)
        inside, outside = (middle, outside) if _holds(middle) else (inside, middle)
    return inside


def _up(model: Model, low: Point, high: Point) -> Iterator[Point]:
    """The points after `low`, up to `high`, halving wherever two differ."""
    if high.temperature - low.temperature <= _SHARP or not (_holds(low) and _holds(high) and _differ(low, high)):
        yield high
        return
    middle = model.point((low.temperature + high.temperature) / 2, low)
    yield from _up(model, low, middle)
    yield from _up(model, middle, high)


def _differ(low: Point, high: Point) -> bool:
    """One liquid can give way to another with no change in the count of phases."""
    if low.phases != high.phases or abs((high.state.vapor or 0) - (low.state.vapor or 0)) > _LEAP:
        return True
    return any(min(np.abs(one - other).max() for other in high.liquids) > _LEAP for one in low.liquids)


def boundaries(points: Sequence[Point]) -> list[State]:
    """One state for each kink, and two for each flat step."""
    brackets: list[tuple[Point, Point]] = []
    for low, high in pairwise(points):
        if _differ(low, high):
            is_near = brackets and high.temperature - brackets[-1][0].temperature < _FLAT
            brackets.append((brackets.pop()[0] if is_near else low, high))
    states = []
    for low, high in brackets:
        if low is points[0] or high is points[-1]:
            continue
        if high.state.enthalpy - low.state.enthalpy > _LEAST_STEP:
            middle = (low.temperature + high.temperature) / 2
            states += [low.state._replace(temperature=middle), high.state._replace(temperature=middle)]
        else:
            states.append(low.state if high.liquids else high.state)  # so that it is all liquid or all vapour
    return states
