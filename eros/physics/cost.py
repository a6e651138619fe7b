"""The yearly cost of buying heat-transfer area."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CostLaw:
    """factor × (fixed + coefficient × ((area + offset)^exponent − offset^exponent)), for area > 0."""

    factor: float = 1.0
    fixed: float = 0.0
    coefficient: float = 0.0
    exponent: float = 1.0
    offset: float = 0.0
    per_zone: bool = False

    @property
    def charge(self) -> float:
        """What any purchase costs, whatever its size."""
        return self.factor * self.fixed

    @property
    def is_priced(self) -> bool:
        return bool(self.charge or self.of_area(1.0))

    def of_area(self, area: float) -> float:
        """The part of the cost that grows with the area."""
        grown: float = (area + self.offset) ** self.exponent - self.offset**self.exponent
        return self.factor * self.coefficient * grown

    def rounded(self, area: float, small: float) -> tuple[float, float]:
        """`of_area` and its slope, for a search.

        Below the area `small`, a parabola through the origin replaces the law, whose slope may be infinite there.
        """
        exponent, reach = self.exponent, (area if area > small else small) + self.offset
        scale, power = self.factor * self.coefficient, reach**exponent
        value, slope = scale * (power - self.offset**exponent), scale * exponent * power / reach
        if area > small:
            return value, slope
        at_zero = max(2 * value / small - slope, 0.0)
        if area <= 0:
            return 0.0, at_zero
        bend = (value / small - at_zero) / small
        return area * (at_zero + bend * area), at_zero + 2 * bend * area
