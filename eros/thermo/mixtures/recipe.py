"""A mixture as the user states it, in kelvin, pascal, kilojoule and kilogram. No library is needed to hold one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Pair:
    """NRTL parameters: τ12 = a12 + b12 / T and τ21 = a21 + b21 / T. The defaults make an ideal pair."""

    a12: float = 0.0
    a21: float = 0.0
    b12: float = 0.0
    b21: float = 0.0
    alpha: float = 0.3


# Each liquid holds about 1e-4 of the other, at any temperature. A larger α would invent a third liquid between them.
IMMISCIBLE = Pair(a12=6.0, a21=6.0, alpha=0.1)


@dataclass(frozen=True)
class OwnData:
    """What the user knows of a component. `boiling_point` and `latent` are at 1 atm.

    `antoine` is (a, b, c) in log10(P / bar) = a − b / (T / K + c).
    """

    molar_mass: float | None = None
    boiling_point: float | None = None
    antoine: tuple[float, float, float] | None = None
    latent: float | None = None
    cp_liquid: float | None = None
    cp_vapor: float | None = None
    melting_point: float | None = None

    @property
    def lacking(self) -> list[str]:
        """The keys that a component unknown to the library still needs."""
        keys = ["molar_mass", *["boiling_point"] * (self.antoine is None), "latent", "cp_liquid", "cp_vapor"]
        return [key for key in keys if getattr(self, key) is None]


@dataclass(frozen=True)
class Ingredient:
    name: str
    fraction: float
    own: OwnData = OwnData()


@dataclass(frozen=True)
class Recipe:
    """The fractions add up to 1. `pairs` holds the names of the first and the second component, and their pair."""

    ingredients: tuple[Ingredient, ...]
    pressure: float
    by_mass: bool = False
    pairs: tuple[tuple[str, str, Pair], ...] = ()
