from functools import cache

from eros.thermo.mixtures.mixture import Mixture
from eros.thermo.mixtures.recipe import Ingredient, OwnData, Recipe

ATM = 101325.0


@cache
def _kept(recipe):
    return Mixture(recipe)


def mixture(fractions, pressure=ATM, pairs=(), data=None, by_mass=False):
    """Tests share the search for each mixture's boundaries."""
    own = data or {}
    ingredients = tuple(Ingredient(name, share, own.get(name, OwnData())) for name, share in fractions.items())
    return _kept(Recipe(ingredients, pressure, by_mass, tuple(pairs)))


def codes(one):
    return [caveat.code for caveat in one.caveats()]
