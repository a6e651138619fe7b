"""The keys of a flowsheet file, and what each may hold."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainValidator, WithJsonSchema

from eros.findings import listing, suggestion
from eros.flowsheet.document import NOTHING
from eros.flowsheet.numbers import Mistake, not_negative, number, positive, share
from eros.flowsheet.units import HOURS_PER_YEAR

FORMAT_VERSION = 1
PHASES = ("liquid", "two_phase", "vapor")
SUBSTANCES = ("fluid",)  # the keys of a stream that name what it is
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
            raise Mistake(f"has {len(point)} number{'s' * (len(point) != 1)} in its point {count}", fix)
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


def _one_of(*choices: str) -> BeforeValidator:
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


def _object(*keys: str, **kind: Any) -> dict[str, Any]:
    return {"type": "object", "properties": dict.fromkeys(keys, kind), "additionalProperties": False}


def _spec_schema(**kind: Any) -> WithJsonSchema:
    return WithJsonSchema({"anyOf": [kind, {"const": "free"}, _object("min", "max", "guess", **kind)]})


_NUMBER: dict[str, Any] = {"type": ["number", "string"], "pattern": "[0-9]"}  # as text, it may have a unit
_ABOVE_ZERO = _NUMBER | {"exclusiveMinimum": 0}
_AMOUNT = _NUMBER | {"minimum": 0}
_SHARE = _AMOUNT | {"maximum": 1}
_NAME = {"type": ["string", "number", "boolean"]}
_PAIRS = {"type": "array", "items": {"type": "array", "items": _NAME, "minItems": 2, "maxItems": 2}}
_SYNTHESIS = {  # only `synthesize` reads this section, so no other command refuses a file for it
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
_may_be_empty = BeforeValidator(lambda typed: {} if typed in NOTHING else typed)

Name = Annotated[str, PlainValidator(_name), WithJsonSchema(_NAME)]
Title = Annotated[str, PlainValidator(lambda typed: "" if typed in NOTHING else _text(typed)), WithJsonSchema(_NAME)]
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
Kind = Annotated[Literal["hot", "cold"], _one_of("hot", "cold")]
Arrangement = Annotated[
    Literal["counter", "parallel", "shell_and_tube"], _one_of("counter", "parallel", "shell_and_tube")
]
Texts = Annotated[
    list[str], PlainValidator(_texts), WithJsonSchema({"anyOf": [_NAME, {"type": "array", "items": _NAME}]})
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


class Entry(BaseModel):
    # Only the outermost model validates, so building a validator for each part would be wasted start-up time.
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class CostEntry(Entry):
    """Yearly cost of area A: factor × (fixed + coefficient × ((A + offset)^exponent − offset^exponent))."""

    factor: Amount = 1
    fixed: Amount = 0
    coefficient: Amount = 0
    exponent: Exponent = 1
    offset: Amount = 0
    per_zone: Flag = Field(False, description="Price each zone as its own piece, with one fixed charge.")


Cost = Annotated[CostEntry | None, _may_be_empty]


class PhasesEntry(Entry):
    """A liquid, a boiling range and a vapour."""

    bubble: Number
    dew: Number | None = Field(None, description="Defaults to `bubble`.")
    latent: Positive = Field(description="The whole enthalpy rise from the bubble point to the dew point.")
    cp_liquid: Positive
    cp_vapor: Positive


class FluidEntry(Entry):
    """A fluid that CoolProp knows, at one pressure."""

    name: Title = Field(description="Such as Water, CO2, R134a or INCOMP::MEG-30%.")
    pressure: Positive = Field(description="Absolute, in bar or psia, unless it has a unit.")


class StreamEntry(Entry):
    """A process stream: its inlet, one of `flow`, `fcp` and `duty`, and its route."""

    flow: AmountSpec | None = Field(None, description="Mass flow; needs `cp`, `phases`, `curve`, `fluid` or `mixture`.")
    fcp: AmountSpec | None = Field(None, description="Flow × specific heat, the textbooks' CP.")
    duty: Positive | None = Field(None, description="Total heat between a fixed `t_in` and `t_out`.")
    t_in: Spec | None = None
    t_out: Spec | None = None
    cp: Positive | None = Field(None, description="Constant specific heat.")
    phases: PhasesEntry | None = None
    curve: Points | None = Field(None, description="[[temperature, specific enthalpy], ...], enthalpy rising.")
    fluid: FluidEntry | None = None
    kind: Kind | None = None
    vapor_in: Share | None = None
    vapor_out: Share | None = None
    htc: Films | None = Field(None, description="Film coefficient: one, one per phase, or one per curve piece.")
    flow_price: Number = Field(0, description="Yearly cost per unit of flow.")
    dt_contribution: Amount | None = Field(None, description="Share of an approach; default min_approach / 2.")
    route: Texts = Field([], description="`E1 -> E2`, or a list: the main chain, then each splitter-to-mixer chain.")


class UtilityEntry(Entry):
    """A utility. Each heater or cooler draws its own flow of it."""

    t_in: Number
    t_out: Number | None = Field(None, description="Defaults to `t_in`.")
    htc: Positive | None = None
    kind: Kind | None = None
    dt_contribution: Amount | None = None
    max_duty: Amount | None = Field(None, description="The most that all its users may draw together.")
    price: Number | None = Field(None, description="Yearly cost per unit of duty.")
    flow_price: Number | None = Field(None, description="Yearly cost per unit of flow; needs `cp` or `latent`.")
    cp: Positive | None = None
    latent: Positive | None = None


class ExchangerEntry(Entry):
    """An exchanger, heater or cooler."""

    hot: Name
    cold: Name
    duty: AmountSpec | None = None
    area: AmountSpec | None = Field(None, description="A fixed area rates the exchanger as it stands.")
    hot_in: Spec | None = None
    hot_out: Spec | None = None
    cold_in: Spec | None = None
    cold_out: Spec | None = None
    hot_flow: AmountSpec | None = None
    cold_flow: AmountSpec | None = None
    u: Positive | None = Field(None, description="Overall coefficient, in place of the two film coefficients.")
    fouling: Amount = Field(0, description="Added to 1/U.")
    min_approach: Amount | None = None
    existing_area: Amount | None = Field(None, description="Area already owned, which costs nothing.")
    cost: Cost = None
    arrangement: Arrangement = "counter"
    shells: Shells = 1
    min_ft: Share | None = None


class SplitterEntry(Entry):
    """A splitter. A branch is named by the unit that it leads to."""

    fractions: dict[str, ShareSpec] = {}
    flows: dict[str, AmountSpec] = {}
    cost: Amount = 0


class MixerEntry(Entry):
    """A mixer."""

    t_out: Spec | None = None
    cost: Amount = 0


class ScenarioEntry(Entry):
    """An operating case."""

    weight: Share | None = Field(None, description="Its share of the year; default equal shares.")
    without: Texts = Field([], description="Streams, utilities or exchangers that are out of service.")
    set: Annotated[dict[str, Any], _may_be_empty] = Field({}, description="Changed inputs, as PATH: VALUE.")


class UncertaintyEntry(Entry):
    """How an input varies, or how often a stream, a utility or an exchanger is in service."""

    minus: Amount | None = Field(None, description="How far it may fall below its stated value.")
    plus: Amount | None = Field(None, description="How far it may rise above its stated value.")
    sd: Amount | None = Field(None, description="Samples are normal, with this standard deviation.")
    availability: Share | None = Field(None, description="The share of the time in service.")


class Flowsheet(Entry):
    """An eros flowsheet."""

    eros: Version = Field(FORMAT_VERSION, description="The format version.")
    title: Title = ""
    units: Annotated[Literal["SI", "SI-K", "US"], _one_of("SI", "SI-K", "US")] = "SI"
    min_approach: Amount = Field(0, description="The smallest temperature difference allowed in an exchanger.")
    hours_per_year: Positive = HOURS_PER_YEAR
    cost: Cost = None
    heater_cost: Cost = None
    cooler_cost: Cost = None
    streams: Annotated[dict[str, StreamEntry], _may_be_empty] = Field(min_length=1)
    utilities: Annotated[dict[str, UtilityEntry], _may_be_empty] = {}
    exchangers: Annotated[dict[str, ExchangerEntry], _may_be_empty] = {}
    splitters: Annotated[dict[str, Annotated[SplitterEntry, _may_be_empty]], _may_be_empty] = {}
    mixers: Annotated[dict[str, Annotated[MixerEntry, _may_be_empty]], _may_be_empty] = {}
    constraints: Texts = Field([], description="Linear relations, such as `E1.area + E2.area <= 500`.")
    scenarios: Annotated[dict[str, Annotated[ScenarioEntry, _may_be_empty]], _may_be_empty] = {}
    sizing: Annotated[Literal["largest", "stepped"], _one_of("largest", "stepped")] = "largest"
    shared: Texts = []
    uncertainty: Annotated[dict[str, UncertaintyEntry], _may_be_empty] = {}
    synthesis: Annotated[dict[str, Any], _may_be_empty, WithJsonSchema(_SYNTHESIS)] = {}


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a flowsheet, for editors."""
    schema = Flowsheet.model_json_schema()
    for section in ("splitters", "mixers"):
        named = schema["properties"][section]
        named["additionalProperties"] = {"anyOf": [named["additionalProperties"], {"type": "null"}]}
        schema["properties"][section] = {"anyOf": [{"type": "array", "items": _NAME}, named]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
