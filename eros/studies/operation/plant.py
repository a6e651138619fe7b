"""A design in operation: the verdict on each of many cases."""

import numpy as np

from eros.equations.build import build_model
from eros.findings import InvalidInput
from eros.flowsheet.cases import without
from eros.flowsheet.read import Source
from eros.procedure.diagnose import Diagnosis, diagnose
from eros.procedure.pivoting import Array
from eros.solve.effort import Design
from eros.studies.operation.adjust import Found, adjust, spare_room
from eros.studies.operation.conditions import Conditions, obstacle
from eros.studies.operation.figures import TOO_MANY_KNOTS, Figures, Tabulator, some, specs_of
from eros.studies.operation.operated import first_design, reason_for, solve_alone
from eros.studies.operation.refute import refute
from eros.studies.operation.uncertainty import BLOCK, Flags, Uncertainty
from eros.studies.operation.verdicts import INOPERABLE, OPERABLE, UNDECIDED, Cause, Reason, Verdicts, cause_of

_ENTRIES = 320_000  # rows, over all the cases that are in memory at once
_WORK = 100_000_000  # rows squared, likewise; it keeps a chunk of a large network short
_ONE_BY_ONE = 20  # cases in a chunk, where each is solved on its own
_STARTS = 24


class Plant:
    """A verdict depends on the case, and on those that are judged with it, but on no earlier call."""

    def __init__(self, source: Source, uncertainty: Uncertainty) -> None:
        self.uncertainty, self.tabulator = uncertainty, Tabulator(source, uncertainty.parameters)
        self.network = self.tabulator.network
        model, conflicts = build_model(self.network)
        diagnosis = diagnose(model)
        if faults := conflicts + diagnosis.conflicts:
            raise InvalidInput(*faults)
        self.obstacle, self.conditions, self.at_once = obstacle(model), None, _ONE_BY_ONE
        if not self.obstacle:
            # The model keeps one of two specs on the same variable, and sets aside those that follow from others.
            kept = {limit.name for limit in diagnosis.model.limits if not limit.sign}
            is_merged = any(spec.fixed and spec.path not in kept for spec, _ in specs_of(self.network))
            has_repeats = is_merged or bool(diagnosis.model.repeats)
            self.conditions = own = Conditions(model, self.tabulator.nominal, has_repeats)
            rows = len(own.balances) + len(own.guards) + 1
            room = min(_ENTRIES / rows, _WORK / rows**2)
            self.at_once = next(size for size in range(BLOCK, 0, -1) if not BLOCK % size and size <= max(room, 1))
            with np.errstate(all="ignore"):
                self.start = _cheapest(own, diagnosis, self.tabulator.nominal, min(_STARTS, self.at_once))

    def __reduce__(self) -> tuple[type["Plant"], tuple[Source, Uncertainty]]:
        return Plant, (self.network.source, self.uncertainty)

    def judge(
        self, values: Array, out: Flags | None = None, proves: bool = False, saves: bool = False, measures: bool = False
    ) -> Verdicts:
        """`values` and `out` have a row for each case.

        Unless it `proves`, a case may be left undecided as soon as the search fails. Unless it `saves`, the cost is
        that of any operating point. If it `measures`, the room that an operable case has to spare is found too.
        """
        values = self.uncertainty.clipped(values)
        out = np.zeros((len(values), len(self.uncertainty.outages)), dtype=bool) if out is None else out
        verdicts = Verdicts.open(len(values))
        if self.conditions is None:
            for case, (row, flags) in enumerate(zip(values, out)):
                verdicts.states[case], verdicts.costs[case], verdicts.causes[case] = self._alone(row, flags, saves)
            return verdicts
        for first in range(0, len(values), self.at_once):
            cases = np.arange(first, min(first + self.at_once, len(values)))
            figures, impossible = self.tabulator(values[cases])
            for case, cause in impossible.items():
                at = first + case
                verdicts.states[at], verdicts.causes[at] = INOPERABLE, cause
                if cause is TOO_MANY_KNOTS:
                    verdicts.states[at], verdicts.costs[at], verdicts.causes[at] = self._alone(
                        values[at], out[at], saves
                    )
            if len(possible := np.delete(np.arange(len(cases)), list(impossible))):
                figures = some(figures | self._outages(out[cases]), possible)
                with np.errstate(all="ignore"):
                    self._together(figures, cases[possible].tolist(), verdicts, (proves, saves, measures))
        return verdicts

    def _names(self, flags: Flags) -> list[str]:
        return [outage.name for outage, is_out in zip(self.uncertainty.outages, flags) if is_out]

    def _alone(self, values: Array, flags: Flags, saves: bool) -> tuple[int, float, Cause]:
        if isinstance(network := self.tabulator.network_at(values), tuple):
            return INOPERABLE, np.nan, network
        try:
            state, cost, cause = solve_alone(without(network, names := self._names(flags)), saves)
        except InvalidInput:  # sampled fractions that shut every way
            return INOPERABLE, np.nan, ()
        return state, cost, cause_of((*cause, *(Reason("outage", name, name) for name in names)))

    def _outages(self, out: Flags) -> Figures:
        figures: Figures = {(one.name, "out"): flags for one, flags in zip(self.uncertainty.outages, out.T)}
        if self.network.constraints and out.any():
            patterns, which = np.unique(out, axis=0, return_inverse=True)
            kept = [{one.spec for one in without(self.network, self._names(row)).constraints} for row in patterns]
            for number, constraint in enumerate(self.network.constraints):
                figures["lapsed constraint", number] = np.array([constraint.spec not in k for k in kept])[which.ravel()]
        return figures

    def _together(self, figures: Figures, cases: list[int], verdicts: Verdicts, aims: tuple[bool, bool, bool]) -> None:
        conditions, count, (proves, saves, measures) = self.conditions, len(cases), aims
        assert conditions
        (low, high), (prices, fixed) = conditions.bounds(figures, count), conditions.prices(figures, count)
        found = adjust(
            conditions, figures, np.tile(self.start.points, (count, 1)), (low, high), prices if saves else None
        )
        states = np.where(found.is_operable, OPERABLE, UNDECIDED)
        if proves and len(rest := np.flatnonzero(~found.is_operable)):
            is_refuted, is_operable, points = refute(conditions, some(figures, rest), found[rest])
            states[rest[is_refuted]] = INOPERABLE
            if len(late := rest[is_operable]):
                again = adjust(
                    conditions, some(figures, late), points[is_operable], (low[late], high[late]), prices[late]
                )
                found.points[late], found.off[late] = again.points, again.off
                states[late[again.is_operable]] = OPERABLE
        works = np.flatnonzero(states == OPERABLE)
        found.miss[works], found.multipliers[works] = 0.0, 0.0
        if measures and len(works):
            found.miss[works], found.multipliers[works] = spare_room(
                conditions, some(figures, works), found[works], high[works]
            )
        verdicts.states[cases], verdicts.excess[cases] = states, found.miss
        verdicts.costs[cases] = np.where(states == OPERABLE, fixed + (prices * found.points).sum(axis=1), np.nan)
        for case, cause, off in zip(cases, _causes(conditions, figures, found), found.off):
            verdicts.causes[case], verdicts.idle[case] = cause, off.tobytes()


def _cheapest(conditions: Conditions, diagnosis: Diagnosis, figures: Figures, count: int) -> Found:
    """The cheapest operating point of one case, from its guesses and from other starts, or else the nearest miss."""
    starts, is_flow = np.tile(conditions.start, (count, 1)), conditions.kinds == "flow"
    draws = np.random.default_rng(0).random(starts.shape)
    starts[1:] = np.where(conditions.kinds == "duty", draws / 2, starts * (1 + is_flow * (draws - 0.5)))[1:]
    prices = conditions.prices(figures, count)[0]
    found = adjust(conditions, figures, starts, conditions.bounds(figures, count), prices)
    if not found.is_operable.any():  # a proof that fails comes upon the exchangers that must idle
        is_refuted, is_operable, points = refute(conditions, figures, found[[found.miss.argmin()]])
        if not (is_refuted[0] or is_operable[0]) and isinstance(design := first_design(diagnosis, False)[1], Design):
            is_operable[0], points[0] = True, np.array(design.point)[conditions.variables] / conditions.scales
        if is_operable[0]:
            return adjust(conditions, figures, points, conditions.bounds(figures, 1), prices[:1])
    costs = np.where(found.is_operable, (prices * found.points).sum(axis=1), np.inf)
    return found[[costs.argmin() if found.is_operable.any() else found.miss.argmin()]]


def _causes(conditions: Conditions, figures: Figures, found: Found) -> list[Cause]:
    """The limits, and the bounds on duties and flows, that have multipliers.

    The main one is that whose relief would help most. A fixed spec is what the others fail to deliver, and comes after.
    """
    (count, width), model = found.points.shape, conditions.model
    weights = found.multipliers / (np.abs(found.multipliers).max(axis=1, keepdims=True) + 1e-300)
    parts, reasons = list(weights[:, width + len(conditions.balances) :].T), list(conditions.reasons)
    for variable, column in conditions.column.items():
        name, wants_more = model.variables[variable].name, weights[:, column] * found.off[:, column]
        if conditions.kinds[column] != "enthalpy":
            parts.append(-weights[:, column] * (found.points[:, column] < 1e-3))
            reasons.append(Reason("limit", f"{name}.min", f"the need for {name} to be 0 or more"))
        if conditions.kinds[column] == "duty":
            unit = model.units[name.removesuffix(".duty")]
            for is_shut, reason in (*conditions.shut(figures, unit), (True, reason_for(f"{unit.data.name}.approach"))):
                parts.append(wants_more * is_shut)
                reasons.append(reason)
                wants_more = wants_more - parts[-1]
    table = np.array(parts).reshape(-1, count).T
    takes_part = table > 1e-4
    table[:, : len(conditions.is_fixed)] *= np.where(conditions.is_fixed, 1e-6, 1.0)
    ranks = np.append(conditions.is_fixed, np.zeros(len(reasons) - len(conditions.is_fixed)))
    known: dict[tuple[int, bytes], Cause] = {}
    causes = []
    # Rounding must not choose between two limits that weigh the same.
    for main, row in zip((table >= 0.999 * table.max(axis=1, keepdims=True)).argmax(axis=1).tolist(), takes_part):
        if (key := (main, row.tobytes())) not in known:
            order = sorted(np.flatnonzero(row).tolist(), key=lambda number: (number != main, ranks[number]))
            known[key] = cause_of(reasons[number] for number in order)
        causes.append(known[key])
    return causes
