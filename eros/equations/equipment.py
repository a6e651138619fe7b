"""What is bought so that one set of exchangers serves every operating case.

With `largest` sizing, the area to buy is a decision, and each case's area must fit in it. With `stepped` sizing,
the steps between the cases' areas are bought, which is smooth only while those areas keep their order. A model
therefore holds one order for each exchanger, and a search changes the order where two areas meet.

The limits here are of the kind `search`: they define the cost, and have no say in what is feasible.
"""

import random
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from eros.equations.draft import Draft
from eros.equations.exchangers import SMALL_AREA
from eros.equations.model import Equipment, Limit, Model, Piece, Switch, Unit, Variable
from eros.equations.relations import Balance, Function, Point, form

_TIE = 1e-6  # of an area's scale


def equip(joint: Model, point: Point, steps_by: random.Random | None = None) -> tuple[Model, Point]:
    """The model with its equipment, and the point extended to it.

    With `steps_by`, sizing is stepped, in the order that the areas have at the point; it draws the order of ties.
    """
    draft, equipment = Draft(joint.network, 0.0), []
    draft.variables, draft.start = list(joint.variables), list(point[: len(joint.variables)])
    for name in joint.parts[0].model.units:
        copies = (joint.units[f"{part.name}/{name}"] for part in joint.parts)
        if units := tuple(unit for unit in copies if unit.duty not in joint.inputs or joint.start[unit.duty]):
            first = len(draft.variables)
            law, pieces = units[0].data.law, tuple[Piece, ...]()
            if law.is_priced:  # area that costs nothing needs no limit, which is steep at a small gap
                pieces = _steps(draft, joint, units, steps_by) if steps_by else _largest(draft, joint, units)
            equipment.append(Equipment(units, pieces, tuple(range(first, len(draft.variables)))))
    extended = draft.start
    for equation in draft.equations:
        assert equation.defines is not None
        extended[equation.defines] = equation.solver(equation.defines)(extended)
    model = replace(
        joint,
        variables=tuple(draft.variables),
        equations=(*joint.equations, *draft.equations),
        limits=(*joint.limits, *draft.limits),
        switches=joint.switches | draft.switches,
        prices=joint.prices | draft.prices,
        constant_cost=joint.constant_cost + draft.constant_cost,
        start=(*joint.start, *extended[len(joint.start) :]),
        bought=tuple(equipment),
    )
    return model, extended


def _area(draft: Draft, units: Sequence[Unit], name: str, guess: float = 0.0) -> int:
    like = max((draft.variables[unit.area] for unit in units), key=lambda variable: variable.scale)
    return draft.add(Variable(f"{name} of {units[0].data.name}", "area", like.scale, like.unit, rank=9), guess)


def _limit(draft: Draft, unit: Unit, variable: int, bound: float, sign: int) -> None:
    name = draft.variables[variable].name
    draft.limits.append(Limit(variable, bound, sign, "search", name, f"the {name}", unit.data.place))


def _difference(draft: Draft, units: Sequence[Unit], name: str, larger: int, smaller: int) -> int:
    variable = _area(draft, units, name)
    terms = form((variable, -1.0), (larger, 1.0), (smaller, -1.0))
    own = draft.variables[variable] = replace(draft.variables[variable], rank=0)
    draft.equations.append(Balance(own.name, own.scale, terms, defines=variable))
    return variable


def _piece(draft: Draft, unit: Unit, area: int, switch: Switch | None) -> Piece:
    """Without a switch, the piece is bought whatever the design."""
    law, sized = unit.data.law, draft.variables[area]
    cost = draft.add(Variable(f"cost of the {sized.name}", "cost", law.of_area(sized.scale) or 1.0, ""))
    price = partial(law.rounded, small=SMALL_AREA * sized.scale)
    name, scale = draft.variables[cost].name, draft.variables[cost].scale
    draft.equations.append(Function(name, scale, cost, (area,), price, cost, area))
    draft.prices[cost] = 1.0
    _limit(draft, unit, area, 0.0, 1)
    if switch:
        draft.switches[area] = switch
    else:
        draft.constant_cost += law.charge
    return Piece(area, cost)


def _largest(draft: Draft, joint: Model, units: tuple[Unit, ...]) -> tuple[Piece, ...]:
    data, needs = units[0].data, [draft.start[unit.area] for unit in units]
    existing = data.existing_area
    # A fixed area that is within the margin of the existing one has no way to get any closer.
    outgrown = [unit for unit in units if draft.start[unit.area] > data.free_area]
    extra = _area(draft, units, "new area", max(needs) - existing if outgrown else 0.0)
    for unit in units:
        if not unit.is_rated or unit in outgrown:
            _limit(draft, unit, _difference(draft, units, "spare area", extra, unit.area), -existing, 1)
    duties = tuple(unit.duty for unit in units if unit.duty in joint.switches)
    if any(unit.is_rated for unit in outgrown) or (not existing and len(duties) < len(units)):
        return (_piece(draft, units[0], extra, None),)
    return (_piece(draft, units[0], extra, Switch(0.0, data.law.charge, () if existing else duties, is_size=True)),)


def _steps(draft: Draft, joint: Model, units: tuple[Unit, ...], draw: random.Random) -> tuple[Piece, ...]:
    data = units[0].data
    owned = _area(draft, units, "existing area", data.existing_area)
    _limit(draft, units[0], owned, data.existing_area, 0)
    tie = _TIE * draft.variables[owned].scale
    # No area is below zero, so with nothing existing, every case is on a step.
    levels = {unit.area: draft.start[unit.area] + tie * draw.random() for unit in units}
    floor = data.existing_area + tie * draw.random() if data.existing_area else -tie
    pieces, below = [], owned
    for unit in sorted(units, key=lambda unit: levels[unit.area]):
        if unit.is_rated and 0 < draft.start[unit.area] <= data.free_area:
            continue
        step = _difference(draft, units, "step", unit.area, owned if levels[unit.area] < floor else below)
        if levels[unit.area] < floor:
            _limit(draft, unit, step, 0.0, -1)
        else:
            is_first = below == owned and not data.existing_area and unit.duty in joint.switches
            pieces.append(_piece(draft, unit, step, Switch(0.0, data.law.charge, (unit.duty,) * is_first, True)))
            below = unit.area
    return tuple(pieces)
