"""The keys of a flowsheet file, and what each may hold."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema

from eros.flowsheet.units import HOURS_PER_YEAR
from eros.flowsheet.values import FORMAT_VERSION as FORMAT_VERSION
from eros.flowsheet.values import (
    NAME_SCHEMA,
    SYNTHESIS,
    Amount,
    AmountSpec,
    Arrangement,
    Exponent,
    Films,
    Flag,
    Kind,
    Name,
    Number,
    Points,
    Portion,
    Positive,
    Share,
    ShareSpec,
    Shells,
    Spec,
    Texts,
    Title,
    Version,
    may_be_empty,
    one_of,
)
from eros.flowsheet.values import PHASES as PHASES
from eros.flowsheet.values import Range as Range

SUBSTANCES = ("fluid", "mixture")  # the keys of a stream that name what it is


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


Cost = Annotated[CostEntry | None, may_be_empty]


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


class AntoineEntry(Entry):
    """log10(P / bar) = a − b / (T / K + c), whatever the file's units."""

    a: Number
    b: Positive
    c: Number


class ComponentEntry(Entry):
    """A component's own data, in place of the library's."""

    molar_mass: Positive | None = Field(None, description="In g/mol.")
    boiling_point: Number | None = Field(None, description="At 1 atm.")
    antoine: AntoineEntry | None = None
    latent: Positive | None = Field(None, description="The heat of vaporisation at 1 atm.")
    cp_liquid: Positive | None = None
    cp_vapor: Positive | None = None
    melting_point: Number | None = None


class PairEntry(Entry):
    """NRTL parameters of the pair `FIRST/SECOND`: τ12 = a12 + b12 / T and τ21 = a21 + b21 / T, with T in K."""

    model: Annotated[Literal["nrtl", "ideal", "immiscible"], one_of("nrtl", "ideal", "immiscible")] = "nrtl"
    a12: Number = 0
    a21: Number = 0
    b12: Number = 0
    b21: Number = 0
    alpha: Share = 0.3


_by_model = BeforeValidator(
    lambda typed: {"model": typed} if isinstance(typed, str) else typed,
    json_schema_input_type=PairEntry | Literal["ideal", "immiscible"],
)


class MixtureEntry(Entry):
    """A mixture of named chemicals, at one pressure."""

    components: Annotated[dict[str, Portion], may_be_empty] = Field(min_length=1, description="NAME: FRACTION.")
    pressure: Positive = Field(description="Absolute, in bar or psia, unless it has a unit.")
    basis: Annotated[Literal["mole", "mass"], one_of("mole", "mass")] = "mole"
    pairs: Annotated[dict[str, Annotated[PairEntry, _by_model]], may_be_empty] = {}
    data: Annotated[dict[str, ComponentEntry], may_be_empty] = {}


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
    mixture: MixtureEntry | None = None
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
    set: Annotated[dict[str, Any], may_be_empty] = Field({}, description="Changed inputs, as PATH: VALUE.")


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
    units: Annotated[Literal["SI", "SI-K", "US"], one_of("SI", "SI-K", "US")] = "SI"
    min_approach: Amount = Field(0, description="The smallest temperature difference allowed in an exchanger.")
    hours_per_year: Positive = HOURS_PER_YEAR
    cost: Cost = None
    heater_cost: Cost = None
    cooler_cost: Cost = None
    streams: Annotated[dict[str, StreamEntry], may_be_empty] = Field(min_length=1)
    utilities: Annotated[dict[str, UtilityEntry], may_be_empty] = {}
    exchangers: Annotated[dict[str, ExchangerEntry], may_be_empty] = {}
    splitters: Annotated[dict[str, Annotated[SplitterEntry, may_be_empty]], may_be_empty] = {}
    mixers: Annotated[dict[str, Annotated[MixerEntry, may_be_empty]], may_be_empty] = {}
    constraints: Texts = Field([], description="Linear relations, such as `E1.area + E2.area <= 500`.")
    scenarios: Annotated[dict[str, Annotated[ScenarioEntry, may_be_empty]], may_be_empty] = {}
    sizing: Annotated[Literal["largest", "stepped"], one_of("largest", "stepped")] = "largest"
    shared: Texts = []
    uncertainty: Annotated[dict[str, UncertaintyEntry], may_be_empty] = {}
    synthesis: Annotated[dict[str, Any], may_be_empty, WithJsonSchema(SYNTHESIS)] = {}

    def contribution(self, name: str) -> float:
        """A stream's or a utility's share of an approach."""
        own = (self.streams.get(name) or self.utilities[name]).dt_contribution
        return self.min_approach / 2 if own is None else own


def json_schema() -> dict[str, Any]:
    """The JSON Schema of a flowsheet, for editors."""
    schema = Flowsheet.model_json_schema()
    for section in ("splitters", "mixers"):
        named = schema["properties"][section]
        named["additionalProperties"] = {"anyOf": [named["additionalProperties"], {"type": "null"}]}
        schema["properties"][section] = {"anyOf": [{"type": "array", "items": NAME_SCHEMA}, named]}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema
