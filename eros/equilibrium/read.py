"""Reading an equilibrium file into arrays, with each mistake traced to its line."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import inf, log
from typing import Any, TypeVar

import numpy as np

from eros.equilibrium import values
from eros.equilibrium.settings import KEYS, lowered, with_settings
from eros.files import read_decoded
from eros.findings import Finding, InvalidInput, Place, invalid, listing, plural, suggestion, warning
from eros.flowsheet.document import NOTHING, Table, parse, place_of
from eros.flowsheet.limits import MAX_NAME, too_large
from eros.flowsheet.numbers import Mistake
from eros.flowsheet.units import UNIT_SYSTEMS, Units
from eros.thermo.gibbs import Array, Nrtl, System

MAX_SPECIES = 200
MAX_IN_NRTL = 50
MAX_EXPONENT = 50.0  # of |α τ|
_ATMOSPHERE = 1.01325  # bar
_LAYOUT = "It needs `feed:` and one of `liquid:`, `gas:` and `solids:`."

_Value = TypeVar("_Value")
_Path = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """The temperature is in K, and the pressure in bar."""

    file: str
    title: str
    temperature: float | None
    pressure: float | None
    species: list[str]
    feed: Array
    system: System
    findings: list[Finding]


@dataclass(frozen=True)
class _File:
    name: str
    tree: Table
    warnings: list[Finding] = field(default_factory=list)

    def get(self, path: _Path) -> Any:
        """What was typed there, or None."""
        node: Any = self.tree
        for key in path:
            node = node[key] if isinstance(key, int) else node.get(key) if isinstance(node, Table) else None
        return node

    def has(self, *path: str) -> bool:
        return self.get(path) not in (None, *NOTHING)

    def place(self, path: _Path) -> Place:
        return place_of(self.tree, path, self.name)

    def refusal(self, code: str, path: _Path, message: str, fix: str) -> InvalidInput:
        return invalid(code, self.place(path), message, fix)

    def warn(self, code: str, path: _Path, message: str, fix: str) -> None:
        self.warnings.append(warning(code, self.place(path), message, fix))

    def value(self, path: _Path, read: Callable[[object], _Value]) -> _Value:
        try:
            return read(self.get(path))
        except Mistake as mistake:
            label = ".".join(key for key in path if isinstance(key, str))
            if isinstance(row := path[-2:][0], int) and isinstance(column := path[-1], int):
                label += f", row {row + 1}, column {column + 1},"
            raise self.refusal("bad-value", path, f"{label} {mistake.cause}.", mistake.fix) from None

    def by_species(self, path: tuple[str, ...], read: Callable[[object], _Value]) -> dict[str, _Value]:
        if not self.has(*path):
            return {}
        if not isinstance(table := self.get(path), Table):
            message = f"{'.'.join(path)} must be a mapping of species to values."
            raise self.refusal("bad-value", path, message, "Write `name: value` pairs, on the lines below or in { }.")
        if len(table) > MAX_SPECIES:
            raise too_large(self.place(path), f"`{'.'.join(path)}`", MAX_SPECIES, "species", "Leave minor ones out.")
        for name in table:
            if not 0 < len(name) <= MAX_NAME:
                raise self.refusal("bad-name", (*path, name), f"A name has 1 to {MAX_NAME} characters.", "Rename it.")
        return {name: self.value((*path, name), read) for name in table}


def read(path: str | os.PathLike[str], settings: Mapping[str, object]) -> Problem:
    text, is_guessed = read_decoded(path)
    file = _File(name := os.fspath(path), with_settings(_tree(text, name), settings))
    _check_keys(file)
    units = file.value(("units",), values.unit_system) if file.has("units") else UNIT_SYSTEMS["SI"]
    title = file.value(("title",), values.text) if file.has("title") else ""
    temperature, pressure = (_condition(file, kind, units) for kind in ("temperature", "pressure"))
    feed = file.by_species(("feed",), values.moles)
    if not any(feed.values()):
        code = "bad-value" if "feed" in file.tree else "missing-key"
        raise file.refusal(
            code, ("feed",), "There is no feed.", "Give moles, as in `feed: {water: 0.6, ethanol: 0.4}`."
        )
    formulas = file.by_species(("formulas",), values.formula)
    species = list(feed | formulas)
    system = _system(file, species, len(feed), formulas, pressure)
    _check_homes(file, system, species, feed)
    if is_guessed and (odd := next((word for word in (title, *species) if not word.isascii()), None)):
        message = f"The file is not UTF-8, so it was read as Windows-1252, which gives `{odd[:60]}`."
        file.warn("encoding", (), message, "If that is misspelt, save the file as UTF-8.")
    if temperature is not None and file.place(("temperature",)).line is None:
        message = "The temperature changes no result: `tau` and `g_rt` are used as they stand."
        file.warn("unused", ("temperature",), message, "Give their values at the new temperature too.")
    moles = np.array([feed.get(one, 0.0) for one in species])
    return Problem(name, title, temperature, pressure, species, moles, system, file.warnings)


def _tree(text: str, name: str) -> Table:
    if (tree := parse(text, name)) is None:
        raise invalid("empty", Place(name, 1), "The file is empty.", _LAYOUT)
    if not isinstance(tree, Table):
        raise invalid("not-an-equilibrium", Place(name, 1), "This is not an equilibrium problem.", _LAYOUT)
    if "streams" in (tree := lowered(tree)):
        message = "This is a flowsheet, and `flash` reads an equilibrium problem, which has a `feed` and no `streams`."
        raise invalid("not-an-equilibrium", tree.places["streams"], message, "Use `eros simulate` or `eros optimize`.")
    return tree


def _check_keys(file: _File) -> None:
    if file.has("eros") and file.tree["eros"] not in ("1", "1.0"):
        raise file.refusal("newer-format", ("eros",), "This eros reads format 1.", "Write `eros: 1`, or upgrade eros.")
    for section, keys in KEYS.items():
        path = (section,) if section else ()
        if isinstance(table := file.get(path), Table):
            for key in table:
                if key not in keys:
                    message = f"{section or 'The file'} has the unknown key `{key[:60]}`."
                    fix = suggestion(key, keys) if len(keys) > 1 else f"Write `{section}: {{g_rt: {{NAME: VALUE}}}}`."
                    raise file.refusal("unknown-key", (*path, key), message, fix)
        elif file.has(*path):
            example = "model: nrtl, tau: ..., alpha: ..." if section == "liquid" else "g_rt: {NAME: VALUE}"
            message = f"{section} must be a mapping of keys to values."
            raise file.refusal("bad-value", path, message, f"Write `{section}: {{{example}}}`.")


def _condition(file: _File, kind: str, units: Units) -> float | None:
    if not file.has(kind):
        return None
    value = file.value((kind,), lambda typed: values.absolute(typed, kind, units))
    if values.is_bare(file.tree[kind]) and not file.has("units"):
        message = f"The {kind} has no unit, so it is read as {file.tree[kind][:40]} {getattr(units, kind)}."
        file.warn("no-unit", (kind,), message, "Write its unit, as in `298 K` or `1 atm`.")
    return value


def _system(
    file: _File, species: list[str], fed: int, formulas: dict[str, dict[str, float]], pressure: float | None
) -> System:
    """The first `fed` species are those that the feed names; the others only have a formula."""
    if len(species) > MAX_SPECIES:
        raise too_large(file.place(("formulas",)), "The file", MAX_SPECIES, "species", "Leave minor ones out.")
    liquid, gas, solids = (_energies(file, section, species) for section in ("liquid", "gas", "solids"))
    if not (gas or solids or file.has("liquid")):
        raise file.refusal("missing-key", (), "The file describes no phase.", _LAYOUT)
    if gas and pressure is None:
        raise file.refusal("missing-key", ("gas",), "A gas needs a `pressure`.", "Add one, as in `pressure: 1 atm`.")
    gas_g, solid_g = (np.array([given.get(name, inf) for name in species]) for given in (gas, solids))
    gas_g += log((pressure or _ATMOSPHERE) / _ATMOSPHERE)
    elements = _elements(file, species, formulas) if formulas else None
    if not file.has("liquid"):
        return System(None, None, gas_g, solid_g, elements)
    model = _liquid(file, species, fed)
    if model.tau.any() and (late := [name for name in species[fed:] if liquid.get(name, inf) < inf]):
        message = f"{late[0]} is in the liquid but not in `feed`, whose order indexes `tau`."
        raise file.refusal("missing-key", ("liquid", "g_rt", late[0]), message, "Add it to `feed`, with 0 moles.")
    if (liquid or formulas) and (rest := [name for name in species[:fed] if name not in liquid]):
        message = f"The liquid has no `g_rt` for {listing(rest)}, so it is taken as 0."
        fix = "Give each its value, or `none` to keep it out of the liquid."
        file.warn("no-energy", ("liquid", "g_rt"), message, fix)
    liquid_g = np.array([liquid.get(name, 0.0 if at < fed else inf) for at, name in enumerate(species)])
    return System(model, liquid_g, gas_g, solid_g, elements)


def _energies(file: _File, section: str, species: list[str]) -> dict[str, float]:
    energies = file.by_species((section, "g_rt"), values.energy)
    for name in energies:
        if name not in species:
            message = f"{section}.g_rt names `{name[:60]}`, which is not in the feed."
            fix = f"{suggestion(name, species)} If it is another species, add it to `feed` with 0 moles."
            raise file.refusal("unknown-name", (section, "g_rt", name), message, fix)
    return energies


def _elements(file: _File, species: list[str], formulas: dict[str, dict[str, float]]) -> Array:
    if missing := [name for name in species if name not in formulas]:
        fix = "Give every species one. An inert species can have a symbol of its own, such as X."
        raise file.refusal("missing-key", ("formulas",), f"There is no formula for {listing(missing)}.", fix)
    symbols = list(dict.fromkeys(symbol for atoms in formulas.values() for symbol in atoms))
    if len(symbols) > MAX_SPECIES:
        raise too_large(file.place(("formulas",)), "`formulas`", MAX_SPECIES, "elements", "Check the symbols.")
    return np.array([[formulas[name].get(symbol, 0.0) for name in species] for symbol in symbols])


def _liquid(file: _File, species: list[str], fed: int) -> Nrtl:
    """An ideal liquid is NRTL with no interactions."""
    model = file.value(("liquid", "model"), values.text).lower() if file.has("liquid", "model") else "nrtl"
    if model not in ("nrtl", "ideal"):
        raise file.refusal("bad-value", ("liquid", "model"), f"There is no model `{model[:40]}`.", "Use nrtl or ideal.")
    tau, alpha = np.zeros((2, len(species), len(species)))
    for key, matrix in (("tau", tau), ("alpha", alpha)):
        if file.has("liquid", key) and model == "ideal":
            message = f"An ideal liquid has no `{key}`."
            raise file.refusal("conflict", ("liquid", key), message, "Delete it, or write `model: nrtl`.")
        if file.has("liquid", key):
            matrix[:fed, :fed] = _matrix(file, key, species[:fed])
        elif model == "nrtl" and (tau.any() if key == "alpha" else fed > 1):
            fix = "Add it, or write `model: ideal`." if key == "tau" else "Add a matrix, or one number such as 0.3."
            raise file.refusal("missing-key", ("liquid",), f"liquid has no `{key}`.", fix)
    for i in map(int, np.flatnonzero(tau.diagonal())):
        message = f"liquid.tau has {tau[i, i]:g} on its diagonal, for {species[i]} with itself."
        raise file.refusal("bad-value", ("liquid", "tau", i), message, "The diagonal is 0; check the order of the row.")
    for i, j in np.argwhere(np.abs(alpha * tau) > MAX_EXPONENT).tolist():
        message = f"alpha × tau is {alpha[i, j] * tau[i, j]:g} for {species[i]} and {species[j]}"
        fix = "Check that the two are not swapped: alpha is usually 0.2 to 0.5."
        raise file.refusal("bad-value", ("liquid", "tau", i), f"{message}, past the limit of ±{MAX_EXPONENT:g}.", fix)
    for i, j in np.argwhere(np.abs(alpha - alpha.T) > 1e-3).tolist()[:1]:
        message = f"alpha is {alpha[i, j]:g} for {species[i]} with {species[j]}, but {alpha[j, i]:g} the other way."
        file.warn("asymmetric", ("liquid", "alpha", i), message, "Both are used as given; usually they are equal.")
    return Nrtl(tau, alpha)


def _matrix(file: _File, key: str, names: list[str]) -> Array:
    path, count = ("liquid", key), len(names)
    if count > MAX_IN_NRTL:
        raise too_large(file.place(path), "An NRTL liquid", MAX_IN_NRTL, "species", "Lump those that are alike.")
    if isinstance(rows := file.get(path), str) and key == "alpha":
        return np.full((count, count), file.value(path, values.interaction))
    fix = f"Give a row and a column for each of {listing(names)}, in that order, with decimal points."
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise file.refusal("bad-value", path, f"liquid.{key} must be a list of rows, as in [[0, 1], [2, 0]].", fix)
    if len(rows) != count:
        message = f"liquid.{key} has {len(rows)} {plural('row', len(rows))}, and the feed has {count} species."
        raise file.refusal("bad-value", path, message, fix)
    for i, row in enumerate(rows):
        if len(row) != count:
            message = f"Row {i + 1} of liquid.{key} has a length of {len(row)}, and the feed has {count} species."
            raise file.refusal("bad-value", (*path, i), message, fix)
    return np.array([[file.value((*path, i, j), values.interaction) for j in range(count)] for i in range(count)])


def _check_homes(file: _File, system: System, species: list[str], feed: dict[str, float]) -> None:
    energies = [system.standard(kind, len(species)) for kind in ("liquid", "gas", "solid")]
    for name, least in zip(species, np.min(energies, axis=0)):
        if least == inf:
            path, fix = ("feed" if name in feed else "formulas", name), "Give it a `g_rt` in a phase, or take it out."
            if feed.get(name):
                raise file.refusal("no-phase", path, f"{name} is in the feed, but no phase can hold it.", fix)
            file.warn("unused", path, f"No phase can hold {name}, so it cannot form.", fix)
