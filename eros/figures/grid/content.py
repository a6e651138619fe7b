"""What a grid diagram shows of a result: a row for each stream, and a unit for each exchanger."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from eros.equations.model import Limit
from eros.figures.grid.text import BINDS, BROKEN, VAPOUR, Text, amount, degrees, shortened
from eros.findings import printable
from eros.flowsheet.network import SIDES, Exchanger, Link, Network, Stream
from eros.report.results import Data

_LONGEST_STREAM, _LONGEST_UNIT = 36, 24  # characters of a name
_DRY = 1e-9  # of the stream's flow


class Stop(NamedTuple):
    """A place on a row: `in`, `out`, a splitter, a mixer or one side of an exchanger."""

    row: str
    name: str


class Step(NamedTuple):
    """A link of a route. It has a `temperature` label after a change, and a `flow` label where it begins a branch."""

    t: float | None
    is_dry: bool
    temperature: str = ""
    flow: str = ""


@dataclass(frozen=True)
class Row:
    """`inlet` and `outlet` label its ends."""

    name: str
    title: str
    details: str
    is_hot: bool
    flow: str
    inlet: str
    outlet: str
    steps: dict[Link, Step]


class Circle(NamedTuple):
    """One side of an exchanger, and the temperatures between which it works. `sign` is written in it."""

    stop: Stop
    is_hot: bool
    low: float
    high: float
    sign: str = ""


@dataclass(frozen=True)
class Unit:
    """A match has two circles. A heater or a cooler has one, and the `letter` H or C."""

    name: str
    circles: tuple[Circle, ...]
    letter: str
    state: Literal["new", "existing", "extended"]
    is_idle: bool
    is_broken: bool
    title: Text
    duty: str
    details: str


class Pinch(NamedTuple):
    hot: float
    cold: float


class Part(NamedTuple):
    """A subsystem of the network."""

    number: int
    colour: str
    streams: Sequence[str]


@dataclass(frozen=True)
class Content:
    """`rows` run from top to bottom. `parts` has that of each row, if the network is shown in parts."""

    network: Network
    rows: dict[str, Row]
    units: dict[str, Unit]
    pinches: tuple[Pinch, ...]
    flow_heading: str
    parts: dict[str, Part]

    def is_link(self, unit: Unit) -> bool:
        """Whether it joins two parts."""
        return bool(self.parts) and len({self.parts[circle.stop.row].number for circle in unit.circles}) > 1


def content_of(
    network: Network,
    case: Data,
    pinches: Sequence[tuple[float, float]],
    parts: Sequence[Part] = (),
    broken: Sequence[Limit] = (),
) -> Content:
    limits = _limits(network, case, broken)
    segments: dict[str, dict[Link, Data]] = defaultdict(dict)
    for segment in case["segments"]:
        segments[segment["stream"]][Link(segment["from"], segment["to"])] = segment
    sides = Counter((getattr(data, side).owner.name, side) for data in network.exchangers.values() for side in SIDES)
    rows = []
    for name, stream in (network.streams | network.absent).items():
        is_hot = _is_hot(network, name, sides[name, "hot"], sides[name, "cold"], case["streams"][name]["duty"])
        rows.append(_row(network, stream, is_hot, case, segments[name], limits))
    part_of = {stream: part for part in parts for stream in part.streams}
    rows.sort(key=lambda row: (part_of[row.name].number if parts else 0, not row.is_hot))
    used = Counter(side for owner, side in sides if owner in network.utilities)
    hot_rows = {row.name for row in rows if row.is_hot}
    units = {name: _unit(network, data, case, limits, used, hot_rows) for name, data in network.exchangers.items()}
    kinds = {_flow_measure(network, stream)[1] == network.units.fcp for stream in network.streams.values()}
    heading = "CP or flow" if len(kinds) > 1 else "CP" if True in kinds else "Flow"
    return Content(network, {row.name: row for row in rows}, units, tuple(map(Pinch._make, pinches)), heading, part_of)


def _is_hot(network: Network, name: str, hot_sides: int, cold_sides: int, gain: float) -> bool:
    """A stream that changes role goes by its net duty."""
    if not hot_sides and not cold_sides:
        return network.source.sheet.streams[name].kind != "cold"
    if hot_sides and cold_sides:
        return (gain or cold_sides - hot_sides) < 0
    return bool(hot_sides)


def _limits(network: Network, case: Data, broken: Sequence[Limit]) -> dict[str, list[str]]:
    """The limits that bind or are broken, in words, under the label that is marked for them.

    That an exchanger is idle or a branch is dry shows without a mark.
    """
    terms = {constraint.spec.path: constraint.terms for constraint in network.constraints}
    found = defaultdict(list)
    faults = [(limit.name, f"{BROKEN} {limit.phrase}.") for limit in broken]
    for limit, words in (*faults, *zip(case["active"], case["binding"])):
        for path in terms.get(limit, [limit]):
            owner, _, key = path.partition(".")
            key = key.removesuffix(".min").removesuffix(".max")
            if owner in network.exchangers:
                if case["exchangers"][owner]["duty"] or words.startswith(BROKEN):
                    found[owner].append(words)
            elif owner in network.utilities:
                found[owner].append(words)
            elif owner in network.splitters:
                found[f"{owner}.{key.partition('.')[2]}"].append(words)
            else:
                found[f"{owner}.{'flow' if key in ('fcp', 'duty') else key}"].append(words)
    return dict(found)


def _sign(limits: Sequence[str]) -> str:
    return BROKEN if any(words.startswith(BROKEN) for words in limits) else BINDS * bool(limits)


def _flow_measure(network: Network, stream: Stream) -> tuple[float, str]:
    """The factor and the unit that give CP where that is constant, and else the flow."""
    slopes = stream.curve.slopes
    return (1 / slopes[0], network.units.fcp) if len(slopes) == 1 and slopes[0] else (1.0, stream.flow.unit)


def _row(
    network: Network,
    stream: Stream,
    is_hot: bool,
    case: Data,
    segments: Mapping[Link, Data],
    limits: Mapping[str, list[str]],
) -> Row:
    name, result = stream.name, case["streams"][stream.name]
    title, links = shortened(name, _LONGEST_STREAM), stream.links
    if name in network.absent or not result["flow"]:
        flow = "out of service" if name in network.absent else "no flow"
        return Row(name, title, printable(name), is_hot, flow, "", "", dict.fromkeys(links, Step(None, True)))
    details = [name]

    def marked(text: str, *keys: str) -> str:
        binding = [words for key in keys for words in limits.get(key, ())]
        details.extend(binding)
        return text + _sign(binding)

    factor, unit = _flow_measure(network, stream)
    shown = {
        link: _state(network, stream, state)
        for link, state in segments.items()
        if abs(state["flow"]) > _DRY * result["flow"]
    }
    steps = {}
    for link in links:
        state, source, temperature, flow = segments[link], link.source, "", ""
        if source in network.splitters:
            flow = marked(f"[{amount(state['flow'] * factor)}]", f"{source}.{link.target}") if link in shown else "[0]"
        elif link in shown and source != "in" and link.target != "out":
            feeds = {text for feed, text in shown.items() if feed.target == source}
            is_working = source not in network.mixers and case["exchangers"][source.partition(".")[0]]["duty"]
            if is_working or feeds != {shown[link]} or f"{source}.t_out" in limits:
                temperature = marked(shown[link], f"{source}.t_out")
        steps[link] = Step(state["t"], link not in shown, temperature, flow)
    last = next(link for link in links if link.target == "out")
    inlet = marked(shown[links[0]], f"{name}.t_in", f"{name}.vapor_in")
    outlet = marked(shown[last], f"{name}.t_out", f"{name}.vapor_out", f"{last.source}.t_out")
    flow = marked(f"{amount(result['flow'] * factor)} {unit}", f"{name}.flow")
    return Row(name, title, _lines(details), is_hot, flow, inlet, outlet, steps)


def _state(network: Network, stream: Stream, segment: Data) -> str:
    """The temperature, and the vapour fraction where a pure fluid boils and the temperature does not tell it."""
    text = degrees(segment["t"]) + "°" * network.units.temperature.startswith("°")
    if segment.get("vapor_fraction") is not None and stream.curve.two_phase:
        bubble, dew = map(stream.curve.temperature, stream.curve.two_phase)
        if degrees(bubble) == degrees(dew) == degrees(segment["t"]):
            return f"{text} {VAPOUR}{round(segment['vapor_fraction'], 2) + 0.0:g}"
    return text


def _lines(lines: Iterable[str]) -> str:
    return "\n".join(map(printable, dict.fromkeys(lines)))


def _unit(
    network: Network,
    data: Exchanger,
    case: Data,
    limits: Mapping[str, list[str]],
    utilities: Mapping[str, int],
    hot_rows: Collection[str],
) -> Unit:
    """`utilities` counts those in use on each side: a heater names its own only where there is a choice."""
    name, result, sides = data.name, case["exchangers"][data.name], dict(zip(SIDES, (data.hot, data.cold)))
    stops = {side: Stop(own.owner.name, own.stop) for side, own in sides.items() if isinstance(own.owner, Stream)}
    letter, note, binding = "", "", limits.get(name, [])
    for side in set(SIDES) - set(stops):
        utility = sides[side].owner.name
        letter = "H" if side == "hot" else "C"
        note = f"({shortened(utility, _LONGEST_UNIT)})" if utilities[side] > 1 else ""
        binding = binding + limits.get(utility, []) * bool(result["duty"])
    is_usual = all((stop.row in hot_rows) == (side == "hot") for side, stop in stops.items())
    circles = []
    for side, stop in stops.items():
        low, high = sorted((result[f"{side}_in"], result[f"{side}_out"]))
        sign = letter or ("" if is_usual else "−" if side == "hot" else "+")
        circles.append(Circle(stop, side == "hot", low, high, sign))
    # With scenarios, `cost` is that of the area bought for all of them.
    is_extended = bool(result["cost"]) or (result["area"] or 0.0) > data.free_area
    return Unit(
        name,
        tuple(circles),
        letter,
        "new" if not data.existing_area else "extended" if is_extended else "existing",
        not result["duty"],
        _sign(binding) == BROKEN,
        Text(shortened(name, _LONGEST_UNIT) + _sign(binding), note),
        amount(result["duty"]) if result["duty"] else "idle",
        _lines([*_details(network, data, result), *binding]),
    )


def _details(network: Network, data: Exchanger, result: Data) -> list[str]:
    units = network.units
    existing = [f"Existing area {amount(data.existing_area)} {units.area}"] * bool(data.existing_area)
    if not result["duty"]:
        return [f"{data.name}: idle, between {result['hot']} and {result['cold']}", *existing]
    return [
        f"{data.name}: {amount(result['duty'])} {units.duty}, {amount(result['area'])} {units.area}",
        *(
            f"{result[side]}: {degrees(result[f'{side}_in'])} → {degrees(result[f'{side}_out'])} {units.temperature}"
            for side in SIDES
        ),
        *existing,
    ]
