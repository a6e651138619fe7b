"""What joins the subproblems, and the update of its multipliers and allocations (SALA's step 4).

Each coupling has a value in several subproblems. A round moves those values, with their multipliers, to the nearest
that agree; what is left over is the new multiplier.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np

from eros.physics.cost import CostLaw
from eros.procedure.pivoting import Array

_NARROWING, _SHARPEST = 0.9, 0.01  # of a blur in each round, and the least blur, as a share of a typical area


class Member(NamedTuple):
    """A variable of one subproblem."""

    number: int
    variable: int


@dataclass(eq=False)
class Coupling:
    """Copies of one value. `weights` are the penalty parameters, and `shifts` the multipliers divided by them.

    `miss` and `drift` are how far the values are from agreeing and how far they have last moved, as shares of `scale`.
    """

    members: Sequence[Member]
    scale: float
    weights: Array
    agreed: Array = field(init=False)
    shifts: Array = field(init=False)
    miss: float = field(init=False, default=inf)
    drift: float = field(init=False, default=inf)

    def begin(self, values: Array) -> None:
        self.agreed, self.shifts = values, np.zeros(len(values))

    def nearest(self, values: Array) -> Array:
        return np.full(len(values), self.weights @ values / self.weights.sum())

    def update(self, values: Array, growth: float) -> None:
        agreed = self.nearest(values + self.shifts)
        self.miss = float(np.abs(values - agreed).max()) / self.scale
        self.drift = float(np.abs(agreed - self.agreed).max()) / self.scale
        self.agreed, self.shifts = agreed, (self.shifts + values - agreed) / growth
        self.weights = self.weights * growth

    def pulls(self) -> tuple[Array, Array]:
        """The aim and the weight of each member's penalty."""
        return self.agreed - self.shifts, self.weights


@dataclass(eq=False)
class State(Coupling):
    """A flow or an inlet of an exchanger between two parts: first in the part that has the stream, then its copy.

    While the exchanger is idle, the copy only follows, so that it holds nothing back.
    """

    duty: Coupling

    @property
    def is_idle(self) -> bool:
        return bool(self.duty.agreed[0] <= 0)

    def update(self, values: Array, growth: float) -> None:
        super().update(values, growth)
        if self.is_idle:
            self.begin(np.full(2, values[0]))
            self.miss = self.drift = 0.0

    def pulls(self) -> tuple[Array, Array]:
        aims, weights = super().pulls()
        return aims, weights * (not self.is_idle, 1)


@dataclass(eq=False)
class Total(Coupling):
    """Each part's share of a sum that has limits."""

    low: float
    high: float

    def nearest(self, values: Array) -> Array:
        total, ease = float(values.sum()), 1 / self.weights
        return values + (min(max(total, self.low), self.high) - total) * ease / float(ease.sum())


@dataclass(eq=False)
class Size(Coupling):
    """The area that each scenario needs of one exchanger. No subproblem pays for it: the size to buy is chosen here.

    Under the true cost, which is concave, the size would flip between nothing and plenty from round to round. So it is
    bought at a `price`, the slope at the largest area now in use, of a cost law whose fixed charge is spread over a
    `blur` that narrows. The weights follow price over size, so that a trickle is priced out as fast as a large area.
    """

    law: CostLaw
    existing: float
    size: float
    shares: Array
    stiffness: float = 2.0
    blur: float = 1.0
    markup: float = 1.0
    bought: float = 0.0
    price: float = field(init=False)

    def begin(self, values: Array) -> None:
        super().begin(np.full(len(values), self.size))

    def update(self, values: Array, growth: float) -> None:
        most, small = float(values.max()), self.blur * self.scale
        self.bought = max(most - self.existing, 0.0)
        reach = self.bought + small
        self.price = self.markup * (self.law.rounded(reach, small / 2)[1] + self.law.charge * small / reach**2)
        self.stiffness, self.blur = self.stiffness * growth, max(self.blur * _NARROWING, _SHARPEST)
        pressing = self.shares[values + self.shifts >= most - abs(most) / 10].sum()
        weights = self.stiffness * self.price / (reach + self.existing) * np.minimum(self.shares / pressing, 1.0)
        self.shifts, self.weights = self.shifts * self.weights / weights, weights
        super().update(values, 1.0)

    def nearest(self, values: Array) -> Array:
        """Cut to the size at which its price and the penalties on the areas that exceed it are least together."""
        order = np.argsort(-values)
        sizes = (np.cumsum((self.weights * values)[order]) - self.price) / np.cumsum(self.weights[order])
        self.size = max(float(sizes.max()), self.existing)
        return np.minimum(values, self.size)

    def pulls(self) -> tuple[Array, Array]:
        return self.size - self.shifts, self.weights
