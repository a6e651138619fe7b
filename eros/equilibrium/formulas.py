"""Chemical formulas as chemists type them: Ca(OH)2, K4[Fe(CN)6], CuSO4·5H2O, Fe0.947O, H₂O(g)."""

import re
import unicodedata
from fractions import Fraction

from eros.flowsheet.numbers import Mistake

MAX_LENGTH = 200
_SYMBOL = "[A-Z][a-z]{0,2}"
_COUNT = r"(?:[0-9]{1,6}(?:\.[0-9]{1,6})?)?"
_TOKEN = re.compile(rf"(?P<opening>[(\[{{])|(?:(?P<symbol>{_SYMBOL})|(?P<closing>[)\]}}]))(?P<count>{_COUNT})")
_STATE = r"\((?:s|l|g|v|c|cr|aq|liq|gas|solid|liquid)\)$"
_PAIRS = ("()", "[]", "{}")
_FIX = "Write it like CO2, Ca(OH)2 or CuSO4·5H2O, or as counts: {C: 1, O: 2}."

Atoms = dict[str, Fraction]


def atoms_of(typed: str) -> Atoms:
    """How many of each element. Any capital with up to two small letters is one, so A and B will do too."""
    shown = f"is `{typed[:40]}`"
    if len(typed) > MAX_LENGTH:
        raise Mistake(f"is longer than {MAX_LENGTH} characters", _FIX)
    text = re.sub(_STATE, "", re.sub(r"\s", "", unicodedata.normalize("NFKC", re.sub("(?<=[0-9])½", ".5", typed))))
    if re.search("[-+−]$", text):
        raise Mistake(f"{shown}, an ion, and only neutral species are modelled", "Give the salt as one species.")
    text = re.sub("[•⋅∙*]", "·", re.sub("(?<=[A-Za-z0-9)])[-=≡](?=[A-Z(])", "", text))  # bonds say nothing here
    atoms: Atoms = {}
    for part in _dots_resolved(text, shown).split("·"):
        times = re.findall(f"^[0-9][/⁄][0-9]|^{_COUNT}", part)[0]
        _add(atoms, _group(part[len(times) :], shown), _count(times, shown))
    return atoms


def _dots_resolved(text: str, shown: str) -> str:
    """A full stop may be a decimal point or join the parts of a hydrate. Those that join become `·`."""
    if "·" not in text:
        text = re.sub(rf"(?<![A-Za-z)\]]0)\.(?={_COUNT}H2O$)", "·", text, count=1)
    text = re.sub(r"\.(?=[A-Z(\[])", "·", text)
    for part in text.split("·"):
        for dot in re.finditer(r"(?<=[A-Za-z)\]])[1-9][0-9]*\.[0-9]+(?=[A-Z(\[])", part):
            if set(re.findall(_SYMBOL, part[: dot.start()])) & set(re.findall(_SYMBOL, part[dot.end() :])):
                cause = f"{shown}, in which `{dot[0]}` could be a decimal or the join of two parts"
                raise Mistake(cause, "Join parts with `·` or `*`, or give counts: {Al: 2, O: 3.2}.")
    return text


def _group(text: str, shown: str) -> Atoms:
    stack: list[tuple[str, Atoms]] = [("", {})]
    at = 0
    while at < len(text):
        if not (token := _TOKEN.match(text, at)):
            raise Mistake(f"{shown}, which is no formula from `{text[at:][:20]}` on", _FIX)
        at = token.end()
        if token["opening"]:
            stack.append((token["opening"], {}))
            continue
        opening, inner = stack.pop() if token["closing"] else ("", {token["symbol"]: Fraction(1)})
        if token["closing"] and opening + token["closing"] not in _PAIRS:
            raise Mistake(f"{shown}, whose brackets do not match", _FIX)
        _add(stack[-1][1], inner, _count(token["count"], shown))
    if len(stack) > 1:
        raise Mistake(f"{shown}, whose brackets do not match", _FIX)
    if not stack[0][1]:
        raise Mistake(f"{shown}, which has a part with no element", _FIX)
    return stack[0][1]


def _count(text: str, shown: str) -> Fraction:
    if re.search(r"^0(?!\.0*[1-9])|[/⁄]0", text):
        raise Mistake(f"{shown}, which has the count `{text}`", "If oxygen is meant, type the letter O, not a zero.")
    return Fraction(text.replace("⁄", "/") or 1)


def _add(atoms: Atoms, more: Atoms, times: Fraction) -> None:
    for symbol, count in more.items():
        atoms[symbol] = atoms.get(symbol, 0) + count * times
