"""A proof that a flowsheet has no design, and the simplest one: the specs alone fix a value that breaks a limit."""

from dataclasses import dataclass, field

from eros.equations.model import ZERO, Limit, Model
from eros.equations.problem import whole
from eros.equations.relations import Point
from eros.procedure.derive import sequence
from eros.solve.verify import ports_of

MARGIN = 1e-6  # of a variable's scale; a limit that is missed by less proves nothing
_CLOSED = 1e-14  # of its scale: a gap that is zero but for rounding, and so needs an infinite area


@dataclass(frozen=True)
class Proof:
    """These limits have no point in common. With a `point`, the specs alone fix values that break each of them.

    `shells` has, for an exchanger whose shells are to blame, the fewest that the proof does not rule out.
    """

    limits: list[Limit]
    point: Point | None = None
    shells: dict[str, int] = field(default_factory=dict)


def determined(model: Model) -> tuple[Point, set[int]]:
    """A point, and the variables in it that follow from the inputs by explicit steps, so have no other value."""
    procedure = sequence(whole(model))
    point = list(model.start)
    procedure.run(point)
    return point, set(range(len(point))) - procedure.moved_by(procedure.decisions)


def prove_directly(model: Model) -> Proof | None:
    point, fixed = determined(model)
    for unit in model.units.values():  # the search's area is too large just past a change in the number of shells
        if unit.margin is not None and not unit.is_rated and unit.area in fixed and point[unit.duty] > 0:
            zones = unit.physics.zones(point[unit.duty], ports_of(unit, point))
            point[unit.area] = min(point[unit.area], sum(zone.area for zone in zones))
    unrated = {gap for unit in model.units.values() if not unit.is_rated for gap in unit.gaps}

    def is_missed(limit: Limit) -> bool:
        scale = model.scales[limit.variable]
        is_closed = limit.kind == "approach" and limit.variable in unrated and point[limit.variable] <= _CLOSED * scale
        return is_closed or limit.slack(point) < -MARGIN * scale

    broken = [
        limit
        for limit in model.limits
        if limit.kind != "search"
        and limit.variable in fixed
        and is_missed(limit)
        and (limit.guard is None or (limit.guard in fixed and point[limit.guard] > ZERO * model.scales[limit.guard]))
    ]
    return Proof(broken, point) if broken else None
