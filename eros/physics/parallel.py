"""An exchanger whose two sides enter at the same end."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from eros.physics.curve import Curve
from eros.physics.exchanger import CounterCurrent, Ports, Zone


@dataclass(frozen=True)
class _Mirrored(CounterCurrent):
    forwards: Curve

    def _phases(self, hot_piece: int, cold_piece: int) -> tuple[str | None, str | None]:
        return self.hot.phase(hot_piece), self.forwards.phase(len(self.forwards.knots) - cold_piece)


@dataclass(frozen=True)
class Parallel(CounterCurrent):
    """It is sized as a counter-current exchanger whose cold side runs backwards. Its hot end is that of the inlets."""

    @cached_property
    def mirrored(self) -> CounterCurrent:
        """Its cold side has the enthalpies with their signs turned, and so enters where this one leaves."""
        cold = self.cold
        backwards = Curve(tuple(-h for h in cold.enthalpies[::-1]), cold.temperatures[::-1], cold.films[::-1])
        return _Mirrored(self.hot, backwards, self.u, self.fouling, self.floor, cold)

    def gap(self, position: float, ports: Ports) -> float:
        return self.mirrored.gap(position, _turned(ports))

    def approach(self, ports: Ports) -> float:
        return self.mirrored.approach(_turned(ports))

    def zones(self, duty: float, ports: Ports) -> list[Zone]:
        return self.mirrored.zones(duty, _turned(ports))

    def area(
        self,
        duty: float,
        hot_in: float,
        hot_out: float,
        cold_in: float,
        cold_out: float,
        price: Callable[[float], tuple[float, float]] | None = None,
    ) -> tuple[float, float, float, float, float, float]:
        turned = self.mirrored.area(duty, hot_in, hot_out, -cold_out, -cold_in, price)
        return *turned[:4], -turned[5], -turned[4]

    def pinch_knots(self) -> list[tuple[bool, float]]:
        """None: the gap only narrows from the inlets to the outlets."""
        return []


def _turned(ports: Ports) -> Ports:
    return ports[0], ports[1], -ports[3], -ports[2]
