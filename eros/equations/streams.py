"""A stream's variables, and its mass and energy balances."""

from collections import defaultdict
from math import inf, isfinite

import numpy as np

from eros.equations.draft import Draft
from eros.equations.model import ZERO, Limit, Segment, Variable
from eros.equations.relations import Balance, Product, form
from eros.equations.scales import Scales
from eros.findings import invalid
from eros.flowsheet.network import RANGE_ENDS, Junction, Link, Stream
from eros.structure.reach import reachable
from eros.structure.regions import OUTSIDE, equal_flows, regions

FENCE = 1e4  # times its typical size: how far a search may take a value that nothing limits
_LEAST_FEED = 1e-3  # of the mean flow inside a stream with a recycle


class StreamGraph:
    """One stream's part of the model. Links that must have equal flows, or equal enthalpies, share a variable.

    `heat` gives each exchanger stop's name and side, and its duty with the sign of what the stream gains.
    """

    def __init__(self, draft: Draft, stream: Stream, scales: Scales, heat: dict[str, tuple[str, int, float]]) -> None:
        self.draft, self.stream, self.heat = draft, stream, heat
        self.flow_scale, self.enthalpy_scale = scales.flow[stream.name], scales.enthalpy[stream.name]
        self.into: dict[str, list[Link]] = defaultdict(list)
        self.out_of: dict[str, list[Link]] = defaultdict(list)
        for link in stream.links:
            self.into[link.target].append(link)
            self.out_of[link.source].append(link)
        self.stops = ["", *(stop for stop in self.into if stop != "out")]
        nodes = {stop: node for node, stop in enumerate(self.stops)} | {"in": OUTSIDE, "out": OUTSIDE}
        self.graph = [(nodes[link.source], nodes[link.target]) for link in stream.links]
        self.classes = equal_flows(self.graph)
        flows = self._add_flows()
        enthalpies = self._add_enthalpies(scales.inlet[stream.name], flows)
        self.segments = {link: Segment(flows[link], enthalpies[link]) for link in stream.links}
        self._find_shut()
        self._add_specs()
        self._add_balances()

    def _even_flows(self) -> list[float]:
        """Each link's share of the feed when splitters divide as guessed, or else evenly."""
        links, splitters = self.stream.links, self.draft.network.splitters
        if len(set(self.classes)) == 1:
            return [1.0] * len(links)
        index = {link: number for number, link in enumerate(links)}
        matrix = np.eye(len(links))
        for stop in self.stops[1:]:
            specs = splitters[stop].fractions if stop in splitters else {}
            given = {
                branch: spec.low if spec.fixed else spec.guess
                for branch, spec in specs.items()
                if spec.fixed or spec.guess is not None
            }
            rest = max(1 - sum(filter(None, given.values())), 0) / max(len(self.out_of[stop]) - len(given), 1)
            shares = np.array([max(given.get(link.target, rest) or 0, 1e-3) for link in self.out_of[stop]])
            for link, share in zip(self.out_of[stop], shares / shares.sum()):
                matrix[index[link], [index[feed] for feed in self.into[stop]]] -= share
        return list(map(float, np.linalg.lstsq(matrix, np.eye(len(links))[0], rcond=None)[0]))

    def _add_flows(self) -> dict[Link, int]:
        draft, stream, links = self.draft, self.stream, self.stream.links
        after = {stop: [link.target for link in leaving] for stop, leaving in self.out_of.items()}
        has_recycle = any(
            mixer in reachable(after[mixer], after) for mixer in self.stops if mixer in draft.network.mixers
        )
        shares, variables = self._even_flows(), {}
        for first in dict.fromkeys(self.classes):
            members = [link for link, own in zip(links, self.classes) if own == first]
            named = next((link for link in members if link.source in draft.network.splitters), members[0])
            name, place = f"{named.source}.flows.{named.target}", stream.place
            if first == 0:
                name = f"{stream.name}.{'fcp' if stream.flow.path.endswith('.fcp') else 'flow'}"
            elif splitter := draft.network.splitters.get(named.source):
                place = splitter.place
            else:
                name = f"flow of {stream.name} from {named.source} to {named.target}"
            variable = Variable(name, "flow", self.flow_scale, stream.flow.unit, (stream.name,), 5 if first else 7)
            flow = variables[first] = draft.add(variable, shares[first] * self.flow_scale)
            if first or stream.flow.low <= 0:
                draft.limits.append(
                    Limit(flow, 0.0, 1, "physical", f"{name}.min", f"{name}, which cannot be negative", place)
                )
            else:
                draft.always_flowing.add(flow)
            if has_recycle if first else stream.flow.high == inf:
                phrase = f"the largest {name} that the search tries"
                draft.limits.append(Limit(flow, FENCE * self.flow_scale, -1, "search", name, phrase, place))
        if has_recycle and stream.flow.low <= 0:
            self._fence_circulation(*variables.values())
        return {link: variables[first] for link, first in zip(links, self.classes)}

    def _fence_circulation(self, feed: int, *others: int) -> None:
        """A loop that circulates with no feed has no state of its own, so a search keeps some feed."""
        draft, name = self.draft, f"feed of {self.stream.name} beyond a trickle"
        spare = draft.add(Variable(name, "sum", self.flow_scale, self.stream.flow.unit))
        terms = ((spare, -1.0), (feed, 1.0), *((flow, -_LEAST_FEED / len(others)) for flow in others))
        draft.equations.append(Balance(name, self.flow_scale, terms, defines=spare))
        phrase = f"the least feed that keeps the recycle of {self.stream.name} going"
        draft.limits.append(Limit(spare, 0.0, 1, "search", name, phrase, self.stream.place))

    def _add_enthalpies(self, guess: float, flows: dict[Link, int]) -> dict[Link, int]:
        draft, stream, splitters = self.draft, self.stream, self.draft.network.splitters
        variables: dict[str, int] = {}
        for stop in ("in", *self.stops[1:]):
            if stop not in splitters:
                name = f"{self.heat[stop][0]}_out" if stop in self.heat else f"{stop}.t_out"
                name, rank = (f"{stream.name}.t_in", 8) if stop == "in" else (name, 2)
                flow = flows[self.out_of[stop][0]] if stop in self.heat else None
                unit = draft.network.units.temperature
                variable = Variable(
                    name, "enthalpy", self.enthalpy_scale, unit, (stream.name,), rank, stream.curve, flow
                )
                variables[stop] = draft.add(variable, guess)

        def origin(stop: str) -> int:
            while stop in splitters:
                stop = self.into[stop][0].source
            return variables[stop]

        return {link: origin(link.source) for link in stream.links}

    def _find_shut(self) -> None:
        """Note the flows that the specs leave no way to reach."""
        network = self.draft.network

        def is_open(link: Link) -> bool:
            if link.target in self.heat:
                name, _, side = self.heat[link.target][0].partition(".")
                if (spec := network.exchangers[name].specs.get(f"{side}_flow")) and spec.high == 0:
                    return False
            if (splitter := network.splitters.get(link.source)) is None:
                return True
            own = (splitter.fractions.get(link.target), splitter.flows.get(link.target))
            taken = sum(max(spec.low, 0.0) for branch, spec in splitter.fractions.items() if branch != link.target)
            if self.stream.flow.fixed and self.classes[self.stream.links.index(self.into[link.source][0])] == 0:
                others = (
                    spec for branch, spec in splitter.flows.items() if branch not in (link.target, *splitter.fractions)
                )
                taken += sum(max(spec.low, 0.0) for spec in others) / self.stream.flow.low
            return not abs(taken - 1) < ZERO and not any(spec and spec.high == 0 for spec in own)

        after = {stop: [link.target for link in links if is_open(link)] for stop, links in self.out_of.items()}
        fed = reachable(["in"], after)
        if "out" not in fed and self.stream.flow.low > 0:
            message = f"{self.stream.name} cannot get from its inlet to its outlet: the specs shut every way."
            raise invalid("conflict", self.stream.place, message, "Change a fraction or a flow on its route.")
        self.draft.shut.update(
            s.flow for link, s in self.segments.items() if link.source not in fed or not is_open(link)
        )

    def _add_specs(self) -> None:
        draft, stream, network = self.draft, self.stream, self.draft.network
        inlet, outlet = self.segments[self.out_of["in"][0]], self.segments[self.into["out"][0]]
        draft.paths[f"{stream.name}.t_out"] = outlet.enthalpy
        draft.specify(inlet.flow, stream.flow)
        draft.specify(inlet.enthalpy, stream.inlet)
        draft.specify_state(outlet.enthalpy, stream.outlet, outlet.flow)
        if stream.flow_price:
            draft.prices[inlet.flow] = stream.flow_price
        if not stream.inlet.fixed:
            self._fence_inlet(inlet.enthalpy)
        if not any(stream.curve.slopes):
            for enthalpy in dict.fromkeys(segment.enthalpy for segment in self.segments.values()):
                name = draft.variables[enthalpy].name
                phrase = f"the whole duty of {stream.name}"
                for bound, sign in ((stream.curve.enthalpies[0], 1), (stream.curve.enthalpies[-1], -1)):
                    if enthalpy != inlet.enthalpy and not (enthalpy == outlet.enthalpy and stream.outlet.fixed):
                        draft.limits.append(Limit(enthalpy, bound, sign, "physical", name, phrase, stream.place))
        self._keep_within_data()
        for stop in self.stops:
            if mixer := network.mixers.get(stop):
                mixed = self.segments[self.out_of[stop][0]]
                draft.specify_state(mixed.enthalpy, mixer.t_out, mixed.flow)
            if splitter := network.splitters.get(stop):
                for link in self.out_of[stop]:
                    draft.paths[f"{stop}.flows.{link.target}"] = self.segments[link].flow
                    draft.specify(self.segments[link].flow, splitter.flows.get(link.target))
                self._add_fractions(splitter)

    def _keep_within_data(self) -> None:
        """Where a stream could freeze or leave its data in another way, that is a limit on each of its states."""
        draft, stream, inlet = self.draft, self.stream, self.segments[self.out_of["in"][0]].enthalpy
        if not stream.substance:
            return
        span, data = stream.substance.span, f"{stream.substance.label}: {stream.substance.extent}"
        for bound, reach, sign, end in zip((span.low, span.high), draft.curves[stream.name].reach, (1, -1), RANGE_ENDS):
            phrase = f"the {'lower' if sign > 0 else 'upper'} end of the data of {stream.name} ({data})"
            for state in dict.fromkeys(segment.enthalpy for segment in self.segments.values()):
                if sign * (reach - bound) < 0 and not (state == inlet and stream.inlet.fixed):
                    draft.limits.append(Limit(state, bound, sign, "spec", stream.name + end, phrase, span.place))
        if not stream.inlet.fixed:
            draft.start[inlet] = min(max(draft.start[inlet], span.low), span.high)

    def _fence_inlet(self, enthalpy: int) -> None:
        draft, stream = self.draft, self.stream
        name, coldest = f"{stream.name}.t_in", stream.curve.enthalpy_range(draft.network.units.absolute_zero)[0]
        if isfinite(coldest) and coldest > stream.inlet.low:
            phrase = f"{name}, which cannot be below absolute zero"
            draft.limits.append(Limit(enthalpy, coldest, 1, "physical", f"{name}.min", phrase, stream.inlet.place))
        if stream.inlet.high == inf:
            fence = draft.start[enthalpy] + FENCE / 10 * self.enthalpy_scale
            phrase = f"the highest {name} that the search tries"
            draft.limits.append(Limit(enthalpy, fence, -1, "search", name, phrase, stream.inlet.place))

    def _add_fractions(self, splitter: Junction) -> None:
        """A fraction is a variable only where a spec or a constraint speaks of it."""
        draft, stop = self.draft, splitter.name
        feed, fractions = self.segments[self.into[stop][0]].flow, {}
        for link in self.out_of[stop]:
            name, spec = f"{stop}.fractions.{link.target}", splitter.fractions.get(link.target)
            limited = spec and (isfinite(spec.low) or isfinite(spec.high))
            if limited or any(name in constraint.terms for constraint in draft.network.constraints):
                guess = draft.start[self.segments[link].flow] / (draft.start[feed] or 1)
                fractions[link] = draft.add(Variable(name, "fraction", 1.0, "", (self.stream.name,), 4), guess)
                draft.specify(fractions[link], spec)
        if len(fractions) == len(self.out_of[stop]):
            # The mass balance implies this sum only while the splitter has a feed, so it replaces one split.
            whole = draft.add(Variable(f"sum of {stop}.fractions", "fraction", 1.0, ""), 1.0)
            phrase = f"the fractions of {stop} adding up to 1"
            draft.limits.append(Limit(whole, 1.0, 0, "physical", f"{stop}.fractions", phrase, splitter.place))
            terms = ((whole, -1.0), *((fraction, 1.0) for fraction in fractions.values()))
            draft.equations.append(Balance(f"fractions of {stop}", 1.0, terms))
            del fractions[next(reversed(fractions))]
        for link, fraction in fractions.items():
            share = Product(((feed, 1.0),), ((fraction, 1.0),), ZERO * self.flow_scale)
            terms = ((self.segments[link].flow, -1.0),)
            draft.equations.append(Balance(f"split of {stop} to {link.target}", self.flow_scale, terms, (share,)))

    def _add_balances(self) -> None:
        """In each part with one way in and one way out, the balance over the part replaces one mixer's.

        The two say the same, but only the first shows by its structure that the split has no say in it.
        That mixer's mass balance is left out too: merging equal flows has made it redundant.
        """
        mixers, links = self.draft.network.mixers, self.stream.links
        enclosed: set[int] = set()
        replaced = set()
        for region in regions(self.graph, self.classes) if len(set(self.classes)) > 1 else ():
            if own := [self.stops[node] for node in region.nodes - enclosed if self.stops[node] in mixers]:
                entry, way_out = links[region.entry], links[region.exit]
                own = [stop for stop in own if not self._is_dry(stop)] or own
                replaced.add(way_out.source if way_out.source in own else min(own))
                name = f"energy balance of {self.stream.name} from {entry.target} to {way_out.source}"
                self._add_passage(name, entry, way_out, [self.stops[node] for node in sorted(region.nodes)])
            enclosed |= region.nodes
        for stop in self.stops[1:]:
            feeds, exits = self.into[stop], self.out_of[stop]
            if stop in self.heat:
                self._add_passage(
                    f"energy balance of {self.heat[stop][0].replace('.', ', ')} side", feeds[0], exits[0], [stop]
                )
            elif stop not in replaced:
                signed = [(self.segments[link], sign) for side, sign in ((feeds, 1.0), (exits, -1.0)) for link in side]
                mass = form(*((segment.flow, sign) for segment, sign in signed))
                self.draft.equations.append(Balance(f"mass balance of {stop}", self.flow_scale, mass))
                if stop in mixers and self._is_dry(stop):
                    self._add_dry_mixer(stop)
                elif stop in mixers:
                    products = tuple(
                        Product(
                            form(*((s.flow, sign) for s, sign in signed if s.enthalpy == h)),
                            ((h, 1.0),),
                            ZERO * self.flow_scale,
                        )
                        for h in dict.fromkeys(segment.enthalpy for segment, _ in signed)
                    )
                    scale = self.flow_scale * self.enthalpy_scale
                    self.draft.equations.append(Balance(f"energy balance of {stop}", scale, (), products))

    def _is_dry(self, mixer: str) -> bool:
        return self.segments[self.out_of[mixer][0]].flow in self.draft.shut

    def _add_dry_mixer(self, mixer: str) -> None:
        """With no flow its balance says nothing, so it takes the state of the inlet, as the final check does."""
        mixed, inlet = (self.segments[self.out_of[stop][0]].enthalpy for stop in (mixer, "in"))
        terms = ((mixed, 1.0), (inlet, -1.0))
        self.draft.equations.append(Balance(f"state of the empty {mixer}", self.enthalpy_scale, terms))

    def _add_passage(self, name: str, entry: Link, way_out: Link, stops: list[str]) -> None:
        """flow × (enthalpy in − enthalpy out) + heat gained on the way = 0"""
        before, after = self.segments[entry], self.segments[way_out]
        change = Product(
            ((before.flow, 1.0),), ((before.enthalpy, 1.0), (after.enthalpy, -1.0)), ZERO * self.flow_scale
        )
        gained = form(*(self.heat[stop][1:] for stop in stops if stop in self.heat))
        self.draft.equations.append(Balance(name, self.flow_scale * self.enthalpy_scale, gained, (change,)))
