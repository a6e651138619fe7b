"""A mixture at one pressure, as an isobar."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from eros.thermo import cache
from eros.thermo.isobar import INSTALL, Caveat, PressureOutOfRange, PropertyError, State
from eros.thermo.mixtures.recipe import Recipe

if TYPE_CHECKING:
    from eros.thermo.mixtures.model import Model, Point

_LIBRARIES = ("fluids", "chemicals", "thermo")
_LOWEST, _HIGHEST = 1.0, 300e5  # Pa


@dataclass(frozen=True)
class Mixture:
    recipe: Recipe

    @property
    def key(self) -> str:
        return f"{[cache.version(library) for library in _LIBRARIES]}: {self.recipe!r}"

    @property
    def name(self) -> str:
        return " + ".join(one.chemical.label for one in self._prepared[0].components)

    @cached_property
    def _prepared(self) -> tuple["Model", list[Caveat]]:
        if not _LOWEST <= self.recipe.pressure <= _HIGHEST:
            raise PressureOutOfRange("a mixture", _LOWEST, _HIGHEST)
        try:
            for library in _LIBRARIES:
                __import__(library)
        except ImportError:
            raise PropertyError("missing-extra", "has a `mixture`, which needs chemicals and thermo", INSTALL) from None
        from eros.thermo.mixtures.components import components_of
        from eros.thermo.mixtures.model import Model
        from eros.thermo.mixtures.pairs import interactions_of

        components, caveats = components_of(self.recipe)
        return Model(components, interactions_of(self.recipe, components), self.recipe.pressure), caveats

    @cached_property
    def _points(self) -> list["Point"]:
        model = self._prepared[0]
        from eros.thermo.mixtures.boundaries import survey

        if len(points := survey(model)) < 2:
            message = f"has no curve: at no temperature within its data is {self.name} a fluid"
            raise PropertyError("no-curve", message, "Check the components, and any `data` and `pairs`.")
        for point in points:
            _check(point)
        return points

    def span(self) -> tuple[float, float]:
        return self._points[0].temperature, self._points[-1].temperature

    def boundaries(self) -> Sequence[State]:
        from eros.thermo.mixtures.boundaries import boundaries

        return boundaries(self._points)

    def state(self, temperature: float) -> State:
        after = bisect_left(self._points, temperature, key=lambda point: point.temperature)
        point = self._prepared[0].point(temperature, self._points[min(after, len(self._points) - 1)])
        _check(point)
        return point.state

    def caveats(self) -> Sequence[Caveat]:
        from eros.thermo.mixtures.caveats import caveats_of

        model, of_components = self._prepared
        return [*of_components, *caveats_of(model, self._points)]


def _check(point: "Point") -> None:
    if not point.equilibrium.converged:
        message = f"has no curve: its phase equilibrium was not found at {point.temperature:.6g} K"
        raise PropertyError("no-curve", message, "Check any `pairs`, or give the stream a `curve`.")
