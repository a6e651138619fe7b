"""A confidence interval on a share, and a distribution that is taken in piece by piece."""

from collections import Counter
from math import frexp, inf, ldexp, sqrt

import numpy as np

from eros.procedure.pivoting import Array
from eros.studies.operation.results import Distribution

CONFIDENCE = 0.95
_Z = 1.959963984540054  # the normal deviate of that confidence
_BINS = 2**15


def wilson(count: int, total: int) -> tuple[float, float]:
    """Wilson's score interval (J. Am. Stat. Assoc. 22, 1927)."""
    if not total:
        return 0.0, 1.0
    middle, reach = count + _Z**2 / 2, _Z * sqrt(count * (total - count) / total + _Z**2 / 4)
    low, high = ((middle + sign * reach) / (total + _Z**2) for sign in (-1, 1))
    return low if count else 0.0, high if count < total else 1.0


class Histogram:
    """Bins of width 2^`power`, which merge in pairs when there are too many. Mean, spread and ends are exact."""

    def __init__(self) -> None:
        self.bins, self.power = Counter[int](), -1000
        self.count, self.mean, self.squares, self.least, self.most = 0, 0.0, 0.0, inf, -inf

    def add(self, values: Array) -> None:
        if not len(values):
            return
        mean, total = float(values.mean()), self.count + len(values)
        self.squares += float(((values - mean) ** 2).sum()) + (mean - self.mean) ** 2 * self.count * len(values) / total
        self.mean, self.count = self.mean + (mean - self.mean) * len(values) / total, total
        self.least, self.most = min(self.least, float(values.min())), max(self.most, float(values.max()))
        finest = max((self.most - self.least) / _BINS, 1e-12 * abs(self.most), 1e-300)
        if (coarser := frexp(finest)[1] - self.power) > 0:
            before, self.bins, self.power = self.bins, Counter(), self.power + coarser
            for number, count in before.items():
                self.bins[number >> coarser] += count
        self.bins.update(np.floor(np.ldexp(values, -self.power)).astype(np.int64).tolist())

    def distribution(self) -> Distribution | None:
        if not self.count:
            return None
        numbers = sorted(self.bins)
        places = np.cumsum([self.bins[number] for number in numbers]).searchsorted(
            self.count * np.array([0.05, 0.25, 0.5, 0.75, 0.95])
        )
        a, b, c, d, e = (min(max(ldexp(numbers[at] + 0.5, self.power), self.least), self.most) for at in places)
        return Distribution(
            self.mean, sqrt(self.squares / max(self.count - 1, 1)), self.least, a, b, c, d, e, self.most
        )
