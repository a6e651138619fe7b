"""The kinds of value that the keys of a flowsheet hold: how each is read, and its JSON Schema."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, PlainValidator, WithJsonSchema

from eros.findings import counted, listing, suggestion
from eros.flowsheet.document import NOTHING
from eros.flowsheet.numbers import Mistake, not_negative, number, positive, share

FORMAT_VERSION = 1
PHASES = ("liquid", "two_phase", "vapor")
_NO_BOUND = (("max", "inf"), ("max", ".inf"), ("min", "-inf"), ("min", "-.inf"))
_FLAGS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Range:
    """A spec as typed: fixed where the two ends agree, and free where both are infinite."""

    low: float = -inf
    high: float = inf
    guess: float | None = None


def _numbers(typed: dict[str, object], keys: tuple[str, ...], read: Callable[[object], float]) -> dict[str, float]:
    given = {}
    for key, value in typed.items():
        if key not in keys:
            raise Mistake(f"has the unknown key `{key[:60]}`", key_fix(key, keys))
        try:
            given[key] = read(value)
        except Mistake as mistake:
            raise Mistake(mistake.cause, mistake.fix, key) from None
    return given


def key_fix(key: str, keys: Iterable[str]) -> str:
    return "Write `key: value`, with a space after the colon." if ":" in key or "=" in key else suggestion(key, keys)


def _spec(read: Callable[[object], float]) -> Callable[[object], Range]:
    def parse(typed: object) -> Range:
        if isinstance(typed, list):
            raise Mistake("is a list", "Write a number, `free`, or {min: ..., max: ...}.")
        if not isinstance(typed, dict):
            return Range() if str(typed).lower() == "free" else Range(value := read(typed), value)
        bounded = {key: value for key, value in typed.items() if (key, str(value).lower()) not in _NO_BOUND}
        given = _numbers(bounded, ("min", "max", "guess"), read)
        spec = Range(given.get("min", -inf), given.get("max", inf), given.get("guess"))
        if spec.low > spec.high:
            raise Mistake(f"has its min, {typed['min']}, above its max, {typed['max']}", "Swap them, or correct one.")
        return spec

    return parse


def _films(typed: object) -> float | dict[str, float] | list[float]:
    if isinstance(typed, dict):
        if len(films := _numbers(typed, PHASES, positive)) < len(PHASES):
            raise Mistake("must have the keys liquid, two_phase and vapor", "Give all three, or one number.")
        return films
    return [positive(item) for item in typed] if isinstance(typed, list) else positive(typed)


def _points(typed: object) -> list[tuple[float, float]]:
    fix = "Write [[temperature, enthalpy], ...], with decimal points: a comma starts a new number."
    for count, point in enumerate(typed if isinstance(typed, list) else (), 1):
        if isinstance(point, list) and len(point) != 2:
            raise Mistake(f"has {counted(len(point), 'number')} in its point {count}", fix)
    if not isinstance(typed, list) or len(typed) < 2 or not all(isinstance(point, list) for point in typed):
        raise Mistake("must be a list of two or more pairs", fix)
    return [(number(temperature), number(enthalpy)) for temperature, enthalpy in typed]


def _text(typed: object) -> str:
    if not isinstance(typed, str):
        raise Mistake("must be one piece of text", "Put quotes around text that holds `: ` or begins with a bracket.")
    return typed


def _name(typed: object) -> str:
    if typed == "":
        raise Mistake("has no value", "Name a stream or a utility, in quotes if the name begins with `#`.")
    return _text(typed)


def one_of(*choices: str) -> BeforeValidator:
    def choose(typed: object) -> str:
        for choice in choices:
            if choice.lower() == str(typed).lower():
                return choice
        cause = "has no value" if typed in NOTHING else f"cannot be `{_text(typed)[:40]}`"
        raise Mistake(cause, f"Use {listing(choices, 'or')}.")

    return BeforeValidator(choose)


def flag(typed: object) -> bool:
    if str(typed).lower() not in _FLAGS:
        raise Mistake("is neither true nor false", "Write `true` or `false`.")
    return _FLAGS[str(typed).lower()]


def _version(typed: object) -> int:
    if typed not in ("1", "1.0"):
        raise Mistake("is not a format version", f"Write `eros: {FORMAT_VERSION}`, or leave the line out.")
    return FORMAT_VERSION


def _texts(typed: object) -> list[str]:
    items: list[Any] = typed if isinstance(typed, list) else [] if typed in NOTHING else [typed]
    if not all(isinstance(item, str) for item in items):
        raise Mistake("must be text, or a list of texts", "Put quotes around text that holds `: ` or brackets.")
    return items


def _exponent(typed: object) -> float:
    if not 0 < (value := number(typed)) <= 5:
        raise Mistake(f"is {typed}, but must be above 0 and at most 5", "Area costs usually have 0.6 to 1.")
    return value


def _shells(typed: object) -> int | str:
    if str(typed).lower() == "auto":
        return "auto"
    if not (value := positive(typed)).is_integer():
        raise Mistake(f"is {typed}, which is not a whole number", "Write a count of shells, or `auto`.")
    return int(value)


def _portion(typed: object) -> float | str:
    if typed in NOTHING or re.search("(?i)mol|wt|w/w|mass|vol|v/v", str(typed)):
        fix = "Write `name: fraction`, with quotes around a name that holds a comma. For mass, add `basis: mass`."
        raise Mistake("has no fraction" if typed in NOTHING else "must be a bare fraction or percentage", fix)
    return "rest" if str(typed).lower() in ("rest", "balance") else not_negative(typed)


def _object(*keys: str, **kind: Any) -> dict[str, Any]:
    return {"type": "object", "properties": dict.fromkeys(keys, kind), "additionalProperties": False}


def _spec_schema(**kind: Any) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [kind, {"const": "free"}, _object("min", "max", "guess", **kind)]})


_NUMBER: dict[str, Any] = {"type": ["number", "string"], "pattern": "[0-9]"}  # as text, it may have a unit
_ABOVE_ZERO = _NUMBER | {"exclusiveMinimum": 0}
_AMOUNT = _NUMBER | {"minimum": 0}
_SHARE = _AMOUNT | {"maximum": 1}
NAME_SCHEMA = {"type": ["string", "number", "boolean"]}
_PAIRS = {"type": "array", "items": {"type": "array", "items": NAME_SCHEMA, "minItems": 2, "maxItems": 2}}
SYNTHESIS = {  # only `synthesize` reads this section, so no other command refuses a file for it
    "type": "object",
    "description": "Rules for `eros synthesize`.",
    "properties": {
        "forbid": _PAIRS | {"description": "[hot, cold] pairs that must exchange no heat."},
        "require": _PAIRS | {"description": "[hot, cold] pairs that must exchange heat."},
        "max_units": {"type": "integer", "minimum": 1, "description": "The most exchangers, heaters and coolers."},
        "splits": {"type": "boolean", "default": True, "description": "Whether streams may be split."},
    },
    "additionalProperties": False,
}
may_be_empty = BeforeValidator(lambda typed: {} if typed in NOTHING else typed)

Name = Annotated[str, PlainValidator(_name), WithJsonSchema(NAME_SCHEMA)]
Title = Annotated[
    str, PlainValidator(lambda typed: "" if typed in NOTHING else _text(typed)), WithJsonSchema(NAME_SCHEMA)
]
Flag = Annotated[bool, BeforeValidator(flag)]
Version = Annotated[int, PlainValidator(_version), WithJsonSchema({"const": FORMAT_VERSION})]
Number = Annotated[float, PlainValidator(number), WithJsonSchema(_NUMBER)]
Positive = Annotated[float, PlainValidator(positive), WithJsonSchema(_ABOVE_ZERO)]
Amount = Annotated[float, PlainValidator(not_negative), WithJsonSchema(_AMOUNT)]
Share = Annotated[float, PlainValidator(share), WithJsonSchema(_SHARE)]
Exponent = Annotated[float, PlainValidator(_exponent), WithJsonSchema(_ABOVE_ZERO | {"maximum": 5})]
Spec = Annotated[Range, PlainValidator(_spec(number)), _spec_schema(**_NUMBER)]
AmountSpec = Annotated[Range, PlainValidator(_spec(not_negative)), _spec_schema(**_AMOUNT)]
ShareSpec = Annotated[Range, PlainValidator(_spec(share)), _spec_schema(**_SHARE)]
Portion = Annotated[float | str, PlainValidator(_portion), WithJsonSchema({"anyOf": [_AMOUNT, {"const": "rest"}]})]
Kind = Annotated[Literal["hot", "cold"], one_of("hot", "cold")]
Arrangement = Annotated[
    Literal["counter", "parallel", "shell_and_tube"], one_of("counter", "parallel", "shell_and_tube")
]
Texts = Annotated[
    list[str], PlainValidator(_texts), WithJsonSchema({"anyOf": [NAME_SCHEMA, {"type": "array", "items": NAME_SCHEMA}]})
]
Shells = Annotated[
    int | str, PlainValidator(_shells), WithJsonSchema({"anyOf": [{"type": "integer"}, {"const": "auto"}]})
]
Films = Annotated[
    float | dict[str, float] | list[float],
    PlainValidator(_films),
    WithJsonSchema({"anyOf": [_ABOVE_ZERO, _object(*PHASES, **_ABOVE_ZERO), {"type": "array", "items": _ABOVE_ZERO}]}),
]
Points = Annotated[
    list[tuple[float, float]],
    PlainValidator(_points),
    WithJsonSchema(
        {
            "type": "array",
            "minItems": 2,
            "items": {"type": "array", "items": _NUMBER, "minItems": 2, "maxItems": 2},
        }
    ),
]
