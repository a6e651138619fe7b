"""Streams and utilities: from their keys to curves, flows and end states."""

from dataclasses import replace
from itertools import pairwise
from math import inf

from eros.findings import InvalidInput, invalid, listing, plural
from eros.flowsheet.network import Spec, Stream, Utility
from eros.flowsheet.read import Source
from eros.flowsheet.routes import read_route
from eros.flowsheet.schema import PHASES, SUBSTANCES, Range, StreamEntry
from eros.flowsheet.units import UNIT_SYSTEMS, quantity
from eros.physics.curve import Curve


def plain_spec(source: Source, path: tuple[str, ...], typed: Range, unit: str) -> Spec:
    """The spec at a path such as (`exchangers`, `E1`, `duty`)."""
    ends = typed.low, typed.high
    return Spec(".".join(path[1:]), source.place(*path), *ends, typed.guess, ends, unit)


def state_spec(source: Source, path: tuple[str, ...], typed: Range, curve: Curve) -> Spec:
    """A spec on a temperature, as a range of enthalpy. On a flat step, a fixed temperature is a range too."""
    units = UNIT_SYSTEMS[source.sheet.units]
    spec = plain_spec(source, path, typed, units.temperature)
    if typed.high < units.absolute_zero:
        message = f"{spec.path} is {quantity(typed.high, spec.unit)}, which is below absolute zero."
        raise invalid("bad-value", spec.place, message, "Correct it, or the file's `units`.")
    low, high = curve.enthalpy_range(typed.low)[0], curve.enthalpy_range(typed.high)[1]
    if low == inf or high == -inf:
        message = f"{spec.path} asks for a temperature that the stream never has: its curve is flat there."
        raise invalid("bad-value", spec.place, message, "Correct the temperature, or extend the curve.")
    guess = None if typed.guess is None else curve.enthalpy_range(typed.guess)[0]
    return replace(spec, low=low, high=high, guess=guess if guess not in (inf, -inf) else None)


def _wrong(source: Source, name: str, key: str, message: str, fix: str) -> InvalidInput:
    section = "streams" if name in source.sheet.streams else "utilities"
    return invalid("bad-value", source.place(section, name, key), f"{name} {message}.", fix)


def resolve_stream(source: Source, name: str, roles: set[str]) -> Stream:
    """`roles` holds the sides, hot or cold, that the stream takes in exchangers."""
    entry, units = source.sheet.streams[name], UNIT_SYSTEMS[source.sheet.units]
    amount = _check_keys(source, name, entry)
    if any(getattr(entry, key) for key in SUBSTANCES):
        from eros.flowsheet.substances import substance_curve

        curve, substance = substance_curve(source, name)
    else:
        curve, substance = _curve(source, name, entry), None
    if entry.duty is None:
        typed = entry.flow or entry.fcp or Range()
        flow = plain_spec(source, ("streams", name, amount), typed, units.flow if entry.flow else units.fcp)
        if flow.high == 0:
            fix = "Give it a flow, or take it out; in a scenario, list it under `without`."
            raise _wrong(source, name, amount, f"has no flow: its {amount} is 0", fix)
        inlet, outlet = (_end(source, name, entry, curve, end) for end in ("in", "out"))
    else:
        curve, flow, inlet, outlet = _by_duty(source, name, entry, curve, roles)
    if entry.kind and (outlet.low > inlet.high if entry.kind == "hot" else outlet.high < inlet.low):
        message = f"has kind: {entry.kind}, but its temperatures say the opposite"
        raise _wrong(source, name, "kind", message, "Correct the kind, or swap t_in and t_out.")
    place, links = source.place("streams", name), read_route(source, name)
    return Stream(name, place, curve, entry.curve is not None, flow, inlet, outlet, entry.flow_price, links, substance)


def _check_keys(source: Source, name: str, entry: StreamEntry) -> str:
    """Check that the keys fit together, and return the one that gives the stream's size."""
    amounts = [key for key in ("flow", "fcp", "duty") if getattr(entry, key) is not None]
    properties = [key for key in ("cp", "phases", "curve", *SUBSTANCES) if getattr(entry, key) is not None]
    if not amounts:
        fix = "Add one, if only as `free`."
        if entry.cp:
            fix = f"If {entry.cp:g} is flow × specific heat, the textbooks' CP, write `fcp`. If not, add a `flow`."
        raise _wrong(source, name, "cp", "has no `flow`, `fcp` or `duty`", fix)
    given = amounts + properties
    if len(amounts) > 1 or len(properties) > (amounts == ["flow"]):
        fix = "Keep `fcp` alone, `duty` alone, or `flow` with one of `cp`, `phases`, `curve`, `fluid` and `mixture`."
        raise _wrong(
            source, name, given[-1], f"has {listing(f'`{key}`' for key in given)}, which exclude each other", fix
        )
    if amounts == ["flow"] and not properties:
        message = "has a `flow` but no `cp`, `phases`, `curve`, `fluid` or `mixture`"
        raise _wrong(source, name, "flow", message, "Add one, or write `fcp`.")
    if entry.t_in is None and entry.vapor_in is None:
        raise _wrong(source, name, "t_in", "has no `t_in`", "State its inlet temperature, if only as `free`.")
    return amounts[0]


def _curve(source: Source, name: str, entry: StreamEntry) -> Curve:
    two_phase = None
    if phases := entry.phases:
        dew = phases.bubble if phases.dew is None else phases.dew
        if dew < phases.bubble:
            raise _wrong(source, name, "phases", "has its dew point below its bubble point", "Swap them.")
        two_phase = 0.0, phases.latent
        points = [(phases.bubble - 1, -phases.cp_liquid), (phases.bubble, 0.0)]
        points += [(dew, phases.latent), (dew + 1, phases.latent + phases.cp_vapor)]
    else:
        points = entry.curve or [(0.0, 0.0), (1.0, entry.cp or 1.0)]
    for (t0, h0), (t1, h1) in pairwise(points):
        if h1 <= h0 or t1 < t0:
            message = f"has a curve that goes from [{t0:g}, {h0:g}] to [{t1:g}, {h1:g}]"
            fix = "List [temperature, enthalpy] with the enthalpy rising and the temperature never falling."
            raise _wrong(source, name, "curve", message, fix)
    steps = [(h0, h1) for (t0, h0), (t1, h1) in pairwise(points) if t0 == t1]
    if entry.curve and len(steps) == 1:
        two_phase = steps[0]
    pieces, htc = len(points) - 1, entry.htc
    if isinstance(htc, dict) and not phases:
        raise _wrong(
            source, name, "htc", "has an `htc` per phase, but no `phases`", "Give one number, or one per piece."
        )
    films = [htc[phase] for phase in PHASES] if isinstance(htc, dict) else htc if isinstance(htc, list) else None
    if films is not None and len(films) != pieces:
        message = f"has {len(films)} values of `htc` for a curve of {pieces} {plural('piece', pieces)}"
        raise _wrong(source, name, "htc", message, "Give one number, or one per piece, with decimal points.")
    temperatures, enthalpies = zip(*points)
    return Curve(
        enthalpies, temperatures, tuple(films or [htc if isinstance(htc, float) else None] * pieces), two_phase
    )


def _end(source: Source, name: str, entry: StreamEntry, curve: Curve, end: str) -> Spec:
    """The enthalpy range of the inlet or the outlet, from its temperature and its vapour fraction."""
    key, vapor_key = f"t_{end}", f"vapor_{end}"
    typed, vapor = getattr(entry, key) or Range(), getattr(entry, vapor_key)
    spec = state_spec(source, ("streams", name, key), typed, curve)
    if typed.low == typed.high and not spec.fixed:
        if vapor is None:
            message = f"changes phase at {quantity(typed.low, spec.unit)}, so {key} alone does not fix its state"
            raise _wrong(
                source, name, key, message, f"Add `{vapor_key}`: 0 for saturated liquid, 1 for saturated vapour."
            )
        low, high = max(spec.low, curve.enthalpies[0]), min(spec.high, curve.enthalpies[-1])
        if curve.vapors:
            return _on_step(source, name, spec, curve, vapor_key, vapor)
        return replace(spec, low=low + vapor * (high - low), high=low + vapor * (high - low))
    if vapor is None:
        return spec
    if curve.two_phase is None:
        fix = "Delete it, or describe the stream with `phases`."
        if curve.unit:
            fix = f"State {key} instead. A fluid only boils between its triple-point and critical pressures."
        raise _wrong(source, name, vapor_key, f"has `{vapor_key}`, but no boiling range", fix)
    if (enthalpy := curve.enthalpy_at_vapor(vapor)) is None:
        least, most = (quantity(curve.vapors[end][1], digits=4) for end in (0, -1))
        message = f"has {vapor_key}: {vapor:g}, but within its data its vapour fraction goes from {least} to {most}"
        raise _wrong(source, name, vapor_key, message, f"Correct it, or state {key} alone.")
    if (typed.low, typed.high) == (-inf, inf):
        return replace(
            plain_spec(source, ("streams", name, vapor_key), Range(vapor, vapor), ""), low=enthalpy, high=enthalpy
        )
    # Beside a temperature, 0 means liquid and 1 means vapour, saturated or not.
    low, high = max(spec.low, enthalpy if vapor > 0 else -inf), min(spec.high, enthalpy if vapor < 1 else inf)
    if low > high + 1e-6 * (curve.two_phase[1] - curve.two_phase[0]):
        boils = quantity(curve.temperature(enthalpy), spec.unit)
        message = f"has {vapor_key}: {vapor:g}, which it reaches at {boils}, and a {key} that disagrees"
        raise _wrong(source, name, vapor_key, message, "Keep one of the two.")
    return spec if spec.fixed else replace(spec, low=min(low, high), high=high)


def _on_step(source: Source, name: str, spec: Spec, curve: Curve, key: str, vapor: float) -> Spec:
    """A mixture's flat step, where two liquids boil, may hold only a part of its boiling range."""
    enthalpy = curve.enthalpy_at_vapor(vapor)
    if enthalpy is None or not spec.low <= enthalpy <= spec.high:
        least, most = (quantity(curve.vapor_fraction(end) or 0.0, digits=4) for end in (spec.low, spec.high))
        message = f"has {key}: {vapor:g}, but at {quantity(spec.typed[0], spec.unit)} it is {least} to {most} vapour"
        raise _wrong(source, name, key, message, "Keep one of the two.")
    return replace(spec, low=enthalpy, high=enthalpy)


def _by_duty(
    source: Source, name: str, entry: StreamEntry, curve: Curve, roles: set[str]
) -> tuple[Curve, Spec, Spec, Spec]:
    t_in, t_out, units = entry.t_in, entry.t_out, UNIT_SYSTEMS[source.sheet.units]
    if not (t_in and t_out and entry.duty and t_in.low == t_in.high and t_out.low == t_out.high):
        raise _wrong(
            source, name, "duty", "has a `duty`, which needs a fixed t_in and t_out", "Fix both, or write `fcp`."
        )
    span = abs(t_in.low - t_out.low)
    size = entry.duty / (span or 1)
    flow = plain_spec(source, ("streams", name, "duty"), Range(entry.duty, entry.duty), units.duty)
    flow = replace(flow, low=size, high=size, typed=(size, size), unit=units.fcp if span else units.duty)
    if span:
        return curve, flow, _end(source, name, entry, curve, "in"), _end(source, name, entry, curve, "out")
    kinds = {entry.kind} if entry.kind else roles
    if len(kinds) != 1:
        raise _wrong(
            source, name, "duty", "keeps one temperature, so it may be hot or cold", "Add `kind: hot` or `kind: cold`."
        )
    flat = Curve((0.0, 1.0), (t_in.low, t_in.low), curve.films)
    first = float(kinds == {"hot"})
    inlet, outlet = (state_spec(source, ("streams", name, key), t_in, flat) for key in ("t_in", "t_out"))
    return flat, flow, replace(inlet, low=first, high=first), replace(outlet, low=1 - first, high=1 - first)


def resolve_utility(source: Source, name: str, roles: set[str]) -> Utility:
    entry, units = source.sheet.utilities[name], UNIT_SYSTEMS[source.sheet.units]
    t_out = entry.t_in if entry.t_out is None else entry.t_out
    claims = {role: f"it is the {role} side of an exchanger" for role in roles}
    if t_out != entry.t_in:
        claims["hot" if t_out < entry.t_in else "cold"] = (
            f"it goes from {entry.t_in:g} to {quantity(t_out, units.temperature)}"
        )
    if entry.kind:
        claims[entry.kind] = f"it has kind: {entry.kind}"
    if len(claims) > 1:
        message = f"is a hot utility, since {claims['hot']}, and a cold one, since {claims['cold']}"
        raise _wrong(source, name, "t_in", message, "Correct one of these, or define a hot and a cold utility.")
    heat = entry.latent or (entry.cp or 0) * abs(t_out - entry.t_in) or None
    price = entry.price or 0.0
    if entry.flow_price is not None:
        if entry.price is not None:
            raise _wrong(source, name, "flow_price", "has both a `price` and a `flow_price`", "Keep one of them.")
        if heat is None:
            fix = "Add `latent`, or `cp` with a t_out that differs from t_in; or give a `price` per unit of duty."
            raise _wrong(source, name, "flow_price", "has a `flow_price`, but no heat per unit of flow", fix)
        price = entry.flow_price / heat
    curve = Curve.straight(1.0, entry.htc)
    ends = [
        state_spec(source, ("utilities", name, key), Range(t, t), curve)
        for key, t in (("t_in", entry.t_in), ("t_out", t_out))
    ]
    most = None
    if entry.max_duty is not None:
        most = plain_spec(source, ("utilities", name, "max_duty"), Range(high=entry.max_duty), units.duty)
    return Utility(name, source.place("utilities", name), curve, ends[0], ends[1], price, heat, most)
