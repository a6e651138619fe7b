"""A stream's `mixture`, from its keys to a recipe. Nothing here needs a property library."""

from collections.abc import Iterator
from math import fsum

from eros.findings import Finding, InvalidInput, invalid, suggestion
from eros.flowsheet.limits import MAX_COMPONENTS, MAX_NAME, too_large
from eros.flowsheet.read import Source
from eros.flowsheet.schema import ComponentEntry, MixtureEntry, PairEntry
from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.thermo.mixtures.recipe import IMMISCIBLE, Ingredient, OwnData, Pair, Recipe

_ROUNDING = 0.01 + 1e-9  # of the sum of the fractions: three times 0.33 will do
_UNSAID = 1e-3
_NAMED_PAIRS = {"ideal": Pair(), "immiscible": IMMISCIBLE}
_MOST_TAU = 100.0  # at 300 K


def recipe_of(source: Source, name: str) -> Recipe:
    entry, units = _entry(source, name), UNIT_SYSTEMS[source.sheet.units]
    place = source.place("streams", name, "mixture", "components")
    if len(entry.components) > MAX_COMPONENTS:
        raise too_large(place, f"The mixture of {name}", MAX_COMPONENTS, "components", "Lump those that are alike.")
    if max(map(len, entry.components)) > MAX_NAME:
        raise too_large(place, f"The name of a component of {name}", MAX_NAME, "characters", "Use its CAS number.")
    data: dict[str, OwnData] = {}
    for typed, own in entry.data.items():
        if (component := _component(entry, typed)) is None:
            message = f"has `data` for `{typed[:60]}`, which is not among its components"
            raise _wrong(source, name, message, suggestion(typed, entry.components), "data", typed)
        if component in data:
            raise _wrong(source, name, f"has `data` for `{component}` twice", "Delete one of them.", "data", typed)
        data[component] = _own_data(source, name, typed, own, units)
    fractions = _fractions(source, name)
    ingredients = tuple(Ingredient(one, fractions[one], data.get(one, OwnData())) for one in entry.components)
    return Recipe(ingredients, entry.pressure * units.pascals, entry.basis == "mass", tuple(_pairs(source, name)))


def rounding_note(source: Source, name: str) -> Iterator[Finding]:
    """Of fractions that were scaled to add up to 1."""
    entry = source.sheet.streams[name].mixture
    if entry and "rest" not in entry.components.values():
        total = _total(entry)
        if abs(total / (whole := _whole(total)) - 1) > _UNSAID:
            place = source.place("streams", name, "mixture", "components")
            message = f"The fractions of {name} add up to {total:.6g}, and are scaled to {whole}."
            yield Finding("fractions", "note", str(place), message, "To keep them as typed, write `rest` for one.")


def _entry(source: Source, name: str) -> MixtureEntry:
    entry = source.sheet.streams[name].mixture
    assert entry
    return entry


def _wrong(source: Source, name: str, message: str, fix: str, *keys: str) -> InvalidInput:
    return invalid("bad-value", source.place("streams", name, "mixture", *keys), f"{name} {message}.", fix)


def _total(entry: MixtureEntry) -> float:
    return fsum(value for value in entry.components.values() if isinstance(value, float))


def _whole(total: float) -> int:
    return 100 if total > 50 else 1


def _fractions(source: Source, name: str) -> dict[str, float]:
    typed, total = _entry(source, name).components, _total(_entry(source, name))
    if rests := [one for one, value in typed.items() if value == "rest"]:
        if len(rests) > 1:
            raise _wrong(source, name, "has more than one component that is the `rest`", "Keep one.", "components")
        if total > 1 + 1e-12:
            message = f"has fractions that add up to {total:.6g}, which leaves no `rest`"
            raise _wrong(source, name, message, "Correct them, or give percentages their % sign.", "components")
        return {one: max(1 - total, 0.0) if value == "rest" else float(value) for one, value in typed.items()}
    if abs(total / _whole(total) - 1) > _ROUNDING:
        message = f"has fractions that add up to {total:.6g}: one may be wrong or missing, or they may be amounts"
        fix = "Make them add up to 1 or 100, or write `rest` for one of them."
        raise _wrong(source, name, message, fix, "components")
    return {one: float(value) / total for one, value in typed.items()}


def _component(entry: MixtureEntry, typed: str) -> str | None:
    """The component that a name under `data` or `pairs` stands for, in any letter case."""
    if (typed := typed.strip()) in entry.components:
        return typed
    return next((one for one in entry.components if one.casefold() == typed.casefold()), None)


def _own_data(source: Source, name: str, typed: str, own: ComponentEntry, units: Units) -> OwnData:
    def kelvins(key: str) -> float | None:
        value: float | None = getattr(own, key)
        if value is not None and value <= units.absolute_zero:
            message = f"has a {key} for `{typed}` that is below absolute zero"
            raise _wrong(source, name, message, "Correct it, or the file's `units`.", "data", typed, key)
        return None if value is None else (value - units.absolute_zero) * units.kelvins

    if own.antoine and own.boiling_point is not None:
        message = f"has both `antoine` and `boiling_point` for `{typed}`"
        raise _wrong(source, name, message, "Keep one of them.", "data", typed)
    if own.antoine and not (2 < own.antoine.a < 6.5 and -300 <= own.antoine.c <= 50):
        message = f"has Antoine constants for `{typed}` that do not look like those for bar and K"
        fix = "Convert them to log10(P / bar) = a - b / (T / K + c), in which `a` is near 4 and `c` near -50."
        raise _wrong(source, name, message, fix, "data", typed, "antoine")
    per_kelvin = units.kilojoules / units.kelvins
    return OwnData(
        own.molar_mass,
        kelvins("boiling_point"),
        (own.antoine.a, own.antoine.b, own.antoine.c) if own.antoine else None,
        own.latent and own.latent * units.kilojoules,
        own.cp_liquid and own.cp_liquid * per_kelvin,
        own.cp_vapor and own.cp_vapor * per_kelvin,
        kelvins("melting_point"),
    )


def _pairs(source: Source, name: str) -> Iterator[tuple[str, str, Pair]]:
    entry, seen = _entry(source, name), set()
    for typed, given in entry.pairs.items():
        slashes = [at for at, letter in enumerate(typed[: 2 * MAX_NAME]) if letter == "/"]
        halves = ((_component(entry, typed[:at]), _component(entry, typed[at + 1 :])) for at in slashes)
        first, second = next(((one, other) for one, other in halves if one and other), ("", ""))
        if first == second:
            message = f"has the pair `{typed[:60]}`, which does not name two of its components"
            choices = [f"{one}/{other}" for one in entry.components for other in entry.components if one != other]
            raise _wrong(source, name, message, suggestion(typed, choices), "pairs", typed)
        if (both := frozenset((first, second))) in seen:
            message = f"has the pair of `{first}` and `{second}` twice"
            raise _wrong(source, name, message, "Give both directions in one entry, as b12 and b21.", "pairs", typed)
        seen.add(both)
        yield first, second, _pair(source, name, typed, given)


def _pair(source: Source, name: str, typed: str, given: PairEntry) -> Pair:
    keys = given.model_fields_set - {"model"}
    if given.model != "nrtl":
        if keys:
            message = f"has parameters for `{typed}`, which is {given.model}"
            raise _wrong(source, name, message, "Keep one or the other.", "pairs", typed)
        return _NAMED_PAIRS[given.model]
    # Were one left out, `--set` of a single value would silently put zeros in place of the library's others.
    if keys.isdisjoint(("a12", "b12")) or keys.isdisjoint(("a21", "b21")):
        message = f"has only a part of the pair `{typed}`"
        fix = "Give a12 or b12, and a21 or b21, if only as 0: a pair of yours replaces the library's as a whole."
        raise _wrong(source, name, message, fix, "pairs", typed)
    if max(map(abs, (given.a12, given.a21, given.b12 / 300, given.b21 / 300))) > _MOST_TAU:
        message = f"has a τ for `{typed}` with a term beyond ±{_MOST_TAU:g} at 300 K"
        fix = "In τ = a + b / T, `a` is a pure number and `b` is in K: divide an energy by R."
        raise _wrong(source, name, message, fix, "pairs", typed)
    return Pair(given.a12, given.a21, given.b12, given.b21, given.alpha)
