"""The retrofit search: a beam of designs that grow one exchanger at a time, with exchange moves.

Each round tries the promising insertions in the best designs that have room. It also takes each new exchanger out of
the best design, for the next round to replace, and puts several in at once and cuts back, which finds those that only
pay together. Trials are planned and taken in in a fixed order, so the number of processes changes nothing.
"""

import random
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import closing

from eros.flowsheet.network import SIDES, Network
from eros.flowsheet.plain import Sheet, plain_sheet
from eros.flowsheet.read import from_data
from eros.flowsheet.resolve import resolve
from eros.solve.effort import Effort, within
from eros.synthesis.candidates import QUICK, Candidate, Search
from eros.synthesis.parties import has_film, parties_of
from eros.synthesis.retrofit.insertions import BARE, Insertion, Site, inserted
from eros.synthesis.retrofit.savings import Baseline
from eros.synthesis.retrofit.screening import ranked
from eros.synthesis.retrofit.trials import NOTABLE, Brief, Trial, Trials, removals, tried

_WIDTHS = (48, 16, 8)  # insertions tried in each design of the beam, from the best down
_EXCHANGE_WIDTH = 16
_BATCHES, _BATCH = 8, 5  # in a round, and the insertions in each
_POLISHED = 2  # designs a round, beyond those that are to be written
_PATIENCE = 2  # rounds without a saving
_THOROUGH = Search("auto", is_persistent=True)


def search(
    network: Network, brief: Brief, baseline: Baseline, *, top: int, seed: int, jobs: int, effort: Effort
) -> list[Candidate]:
    """Up to `top` structurally different designs, cheapest first."""
    with closing(Trials(brief, jobs, effort.should_stop)) as trials:
        beam = _Beam(network, brief, trials, effort, random.Random(seed))
        beam.begin(baseline)
        calm, before = 0, beam.score(top)
        while calm < _PATIENCE and beam.designs and not effort.should_stop():
            beam.advance(top)
            after = beam.score(top)
            has_gained = after[0] < before[0] or after[1] < before[1] - NOTABLE * abs(before[1])
            calm, before = 0 if has_gained else calm + 1, after
    return sorted((design for design in beam.best()[:top] if not brief.excess(design)), key=brief.rank)


class _Beam:
    """`designs` has the cheapest of each structure, and `grown` how many insertions have been tried in each."""

    def __init__(self, network: Network, brief: Brief, trials: Trials, effort: Effort, draw: random.Random) -> None:
        self.network, self.brief, self.trials, self.effort, self.draw = network, brief, trials, effort, draw
        self.parties = parties_of(network)
        self.designs: dict[Hashable, Candidate] = {}
        self.grown: dict[Hashable, set[tuple[Site, Site]]] = {}
        self.polished, self.shrunk = set[Hashable](), set[Hashable]()
        self.vacated: list[Candidate] = []

    def key(self, design: Candidate) -> Hashable:
        return design.structure_with(self.brief.kept)

    def best(self) -> list[Candidate]:
        """The best of each set of new matches, and only then those that have the same ones in other places."""
        seen, turns = Counter[Hashable](), list[tuple[int, int, int, Candidate]]()
        for design in sorted(self.designs.values(), key=self.brief.rank):
            matches = tuple(sorted(pair for name, pair in design.in_service.items() if name not in self.brief.kept))
            turns.append((self.brief.excess(design), seen[matches], len(turns), design))
            seen[matches] += 1
        return [design for *_, design in sorted(turns)]

    def score(self, top: int) -> tuple[int, float]:
        """Lower is better: the breaches of the best design less the count of good ones, and their costs."""
        best = self.best()[:top]
        good = [design for design in best if not self.brief.excess(design)] or best[:1]
        return sum(self.brief.excess(design) - 1 for design in good), sum(design.cost for design in good)

    def take_in(self, design: Candidate | None) -> None:
        self.effort.trials += 1
        if design is None:
            return
        known = self.designs.setdefault(key := self.key(design), design)
        if self.brief.rank(design) < self.brief.rank(known):
            self.designs[key] = design
        if not self.brief.excess(design):
            self.effort.found(design.cost)

    def run(self, trials: list[Trial]) -> list[Candidate]:
        found = []
        for design in self.trials.run(trials):
            self.take_in(design)
            found += [design] if design else []
        return found

    def begin(self, baseline: Baseline) -> None:
        """It is taken in even if the time is up, so that there is a design to show."""
        effort = within(self.brief.deadline, self.effort.should_stop)
        is_optimal = baseline.kind == "optimum" and not self.brief.rules.require
        self.take_in(tried(self.brief, Trial(baseline.start, QUICK if is_optimal else _THOROUGH), effort))
        self.polished.update(self.designs)
        for sheet in self._rescues():
            if self.designs or not self.brief.max_new:
                break
            self.run([Trial(sheet, QUICK._replace(is_persistent=True))])

    def _rescues(self) -> Iterator[Sheet]:
        """For a plant that has no design: heaters and coolers at the streams' ends, and then matches too."""
        network, rules = self.network, self.brief.rules
        routes = {name: list(stream.links) or [BARE] for name, stream in network.streams.items()}
        sheet = plain_sheet(network.source)
        ends = {name: next(link for link in links if link.target == "out") for name, links in routes.items()}
        for links in (ends, {name: links[0] for name, links in routes.items()}):
            hot, cold = (
                [
                    Site(name, links.get(name), links.get(name))
                    for name, party in self.parties.items()
                    if side in party.sides and has_film(network, name)
                ]
                for side in SIDES
            )
            every = [Insertion(one, other) for one in hot for other in cold if one.owner != other.owner]
            every = [insertion for insertion in every if insertion.pair not in rules.forbid]
            served = [one for one in every if bool(one.hot.first) != bool(one.cold.first)]
            matches = [one for one in every if one.hot.first and one.cold.first]
            yield inserted(sheet, routes, served)
            yield inserted(sheet, routes, served + self.draw.sample(matches, min(len(matches), 4 * _BATCH)))

    def advance(self, top: int) -> None:
        brief, best = self.brief, self.best()
        has_room = [design for design in best if len(brief.new_in(design)) < brief.max_new]
        growing = [*zip(has_room, _WIDTHS), *((design, _EXCHANGE_WIDTH) for design in self.vacated)]
        if brief.excess(best[0]):
            growing.append((best[0], _EXCHANGE_WIDTH))
        self.run([trial for design, width in growing for trial in self._insertions(design, width)])
        self._polish(1)  # at once, in case the time runs out
        if (brief.max_new > 1 or brief.excess(best[0])) and not self.effort.should_stop():
            self.run(list(self._batches()))
        self._polish(top + _POLISHED)
        self.vacated = []
        if self.key(leader := self.best()[0]) not in self.shrunk:
            self.shrunk.add(self.key(leader))
            self.vacated = self.run([Trial(sheet, QUICK) for sheet in removals(brief, leader)])
            if len(self.vacated) < len(brief.new_in(leader)):  # one cannot go until its successor is in
                self.vacated.append(leader)

    def _polish(self, count: int) -> None:
        rough = [design for design in self.best()[:count] if self.key(design) not in self.polished]
        self.polished.update(map(self.key, rough))
        self.run([Trial(design.sheet, self._seeded(_THOROUGH)) for design in rough])

    def _seeded(self, search: Search) -> Search:
        return search._replace(seed=self.draw.getrandbits(32))

    def _ranked(self, design: Candidate) -> list[Insertion]:
        leaders = self.best()[: len(_WIDTHS)]
        favoured = {leader.in_service.get(name) for leader in leaders for name in self.brief.new_in(leader)}
        network = resolve(from_data(design.sheet, self.brief.file))
        return ranked(design, network, self.parties, self.brief.rules, list(filter(None, favoured)))

    def _trial(self, design: Candidate, insertions: list[Insertion]) -> Trial:
        routes = {stream: list(flows) for stream, flows in design.flows.items()}
        return Trial(inserted(design.sheet, routes, insertions), self._seeded(QUICK))

    def _insertions(self, design: Candidate, width: int) -> list[Trial]:
        """The next few that have not been tried. Links bear the names of units, which differ between namesakes."""
        done = self.grown.setdefault(tuple(map(tuple, design.flows.values())) + tuple(design.in_service.items()), set())
        fresh = [insertion for insertion in self._ranked(design) if (insertion.hot, insertion.cold) not in done][:width]
        done.update((insertion.hot, insertion.cold) for insertion in fresh)
        return [self._trial(design, [insertion]) for insertion in fresh]

    def _batches(self) -> Iterator[Trial]:
        """Into the best design, and into the best that has room for two. They begin idle, and so in no one's way."""
        best = self.best()
        roomy = [design for design in best if len(self.brief.new_in(design)) <= self.brief.max_new - 2]
        for design in (best[0], *roomy[:1]):
            choices = self._ranked(design)
            in_series = [one for one in choices if all(site.first == site.last for site in (one.hot, one.cold))]
            for number in range(_BATCHES // 2 if len(choices) > 1 else 0):
                among = choices if number % 4 == 3 or not in_series else in_series
                picks = [among[int(len(among) * self.draw.random() ** 2)] for _ in range(_BATCH)]
                yield self._trial(design, [insertion._replace(duty=0.0) for insertion in dict.fromkeys(picks)])
