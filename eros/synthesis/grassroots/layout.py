"""The arrays that the compiled search works on, and the names of their columns.

A **side** is a stream, a utility, or one of two stand-ins that take whatever heat nothing else does. A stream's state
is the heat that its whole flow would hold; a utility's runs from 0 to 1. A **unit** is a row of `units`, in use while
its duty is above zero. A row of `slots` has the count of a stream's units and then, in its order, 4 × unit + link.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

Vector = Annotated[NDArray[np.float64], 1]
Table = Annotated[NDArray[np.float64], 2]
Tensor = Annotated[NDArray[np.float64], 3]
Whole = Annotated[NDArray[np.int64], 1]
Integers = Annotated[NDArray[np.int64], 2]

# Of `sides`. `MOST` is a utility's max_duty, or the heat that a stream with an open outlet may leave unused.
# No branch may go past the `FLOOR` or the `CEILING`. `LAW` is the row of `laws` for a utility's units.
ROLE, KIND, INLET, OUTLET, SHARE, PRICE, MOST, FLOOR, CEILING, LAW = range(10)
HOT, COLD = 0, 1
STREAM, UTILITY, STAND_IN = 0, 1, 2
# Of a piece in `curves`: the state at which it ends, its line, and one over its film coefficient.
END, SLOPE, INTERCEPT, RESISTANCE = range(4)
# Of `laws`, whose rows are for matches, heaters and coolers.
CHARGE, COEFFICIENT, EXPONENT, OFFSET, PER_ZONE = range(5)
# Of `units`. The first four are pairs, for the hot side and the cold. A branch's flow is its duty × its weight.
OWNER, WEIGHT, LOW, HIGH, DUTY, COST, FAULT = 0, 2, 4, 6, 8, 9, 10
UNIT_COLUMNS = 11
# How a unit is linked to the one before it: after all its branches, on a new branch, or on the same branch.
AFTER, BESIDE, BEHIND = range(3)
# Of `settings`. A broken limit costs the `FINE`, and `FINE_RATE` for each unit of heat that it concerns.
FINE, FINE_RATE, SPAN, MOST_UNITS, MAY_SPLIT, HAS_RULES, LEAST_CHARGE = range(7)
FORBIDDEN = -1.0  # in `pairs`, whose other entries are the least duty of a pair


class Tables(NamedTuple):
    """The problem. Streams come first among the sides, and the hot and the cold stand-in last."""

    sides: Table
    curves: Tensor
    laws: Table
    pairs: Table
    settings: Vector


class State(NamedTuple):
    """A network."""

    units: Table
    slots: Integers

    def copy(self) -> "State":
        return State(self.units.copy(), self.slots.copy())
