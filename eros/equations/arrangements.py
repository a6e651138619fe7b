"""What an exchanger's arrangement adds to the model: its physics, its ends, and the limit on its shells."""

from eros.equations.draft import Draft
from eros.equations.model import Limit, Port, Unit, Variable
from eros.equations.relations import Function
from eros.flowsheet.network import Exchanger
from eros.physics.curve import Curve
from eros.physics.exchanger import CounterCurrent
from eros.physics.parallel import Parallel
from eros.physics.shells import MOST_SHELLS, RAMP, ShellAndTube

SOUND_FT = 0.75  # the usual rule of thumb: below it, Ft falls steeply


def physics_of(draft: Draft, data: Exchanger, floor: float) -> CounterCurrent:
    network = draft.network
    hot, cold = (draft.curves.get(side.owner.name, side.owner.curve) for side in (data.hot, data.cold))
    common = hot, cold, data.u, data.fouling, floor
    if data.arrangement == "parallel":
        return Parallel(*common)
    if data.arrangement == "counter":
        return CounterCurrent(*common)
    if data.shells:
        return ShellAndTube(*common, data.shells, data.min_ft or 0.0)
    # A ramp overstates the area, so a point on it could seem to have a least area that it lacks.
    spec, path = data.specs.get("area"), f"{data.name}.area"
    has_least = (spec and spec.low > 0) or any(path in constraint.terms for constraint in network.constraints)
    min_ft = data.min_ft or 0.0
    return ShellAndTube(*common, MOST_SHELLS, min_ft, True, 0.0 if has_least or not min_ft else RAMP)


def ends(draft: Draft, physics: CounterCurrent, hot: Port, cold: Port) -> list[tuple[str, int, int, int | None]]:
    """Each end's name, the two enthalpies that meet there, and the flow that a duty is divided by to give its gap."""
    if not isinstance(physics, Parallel):
        return [("hot", hot.inlet, cold.outlet, cold.flow), ("cold", hot.outlet, cold.inlet, hot.flow)]
    flow = cold.flow if hot.flow is None or hot.flow in draft.always_flowing else hot.flow
    return [("inlet", hot.inlet, cold.inlet, None), ("outlet", hot.outlet, cold.outlet, flow)]


def shells_in_words(count: int) -> str:
    return f"{count} shell{'s' * (count > 1)}"


def add_shells(draft: Draft, unit: Unit, physics: ShellAndTube, least: float) -> int:
    """The margin of the shells, which is a limit's slack as a gap is. `least` keeps a search's area finite."""
    data, span = unit.data, draft.temperature_span
    name, shells = data.name, f"{'up to ' * physics.is_auto}{shells_in_words(physics.shells)}"
    margin = draft.add(Variable(f"margin of the shells of {name}", "gap", span, draft.network.units.difference))
    label = f"Ft correction of {name}"
    draft.equations.append(Function(label, span, margin, unit.ports, physics.margin, margin, unit.duty))
    if physics.min_ft:
        phrase = f"the min_ft of {name}, {physics.min_ft:g} with {shells}"
        place = draft.network.source.place("exchangers", name, "min_ft")
        draft.limits.append(Limit(margin, 0.0, 1, "spec", f"{name}.min_ft", phrase, place, unit.duty))
    else:
        phrase = f"the limit on what {name} can reach with {shells}"
        draft.limits.append(Limit(margin, 0.0, 1, "approach", f"{name}.shells", phrase, data.place, unit.duty))
        if not unit.is_rated:
            draft.limits.append(Limit(margin, least, 1, "search", f"{name}.shells", phrase, data.place, unit.duty))
    if physics.is_auto and not unit.is_rated:
        _add_count(draft, unit, physics)
    return margin


def _add_count(draft: Draft, unit: Unit, physics: ShellAndTube) -> None:
    """The shells needed, as a variable with a knot wherever the area has just fallen.

    No equation reads it. An optimum often sits on such a knot, and SQP lands on one as it does on a phase boundary.
    """
    points = tuple(count + physics.ramp for count in range(physics.shells + 1))
    steps = Curve(points, points, (None,) * physics.shells)
    name = f"shells needed by {unit.data.name}"
    count = draft.add(Variable(name, "shells", 1.0, "", curve=steps))
    draft.equations.append(Function(name, 1.0, count, unit.ports, physics.needed, count, unit.duty))
