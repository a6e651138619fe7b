"""The proof peer: a flowsheet as a plain mixed-integer nonlinear program, for SCIP.

It takes one operating case with constant heat capacities, fixed feeds, counter-current exchangers and no recycle.
"""

from math import isfinite
from typing import Any

from pyscipopt import Model, log, quicksum

from benchmarks.common import Sheet
from tests.reference.network import Network, bounds


def _require(model: Model, expression: Any, spec: object) -> None:
    low, high = bounds(spec)
    if low == high:
        model.addCons(expression == low)
        return
    if isfinite(low):
        model.addCons(expression >= low)
    if isfinite(high):
        model.addCons(expression <= high)


def _add_streams(model: Model, net: Network, coldest: float, hottest: float) -> tuple[dict, dict]:
    """Each segment's share of its feed, and its temperature."""
    share, t = {}, {}
    for name, stream in net.streams.items():
        roles = {side for spec in net.exchangers.values() for side in ("hot", "cold") if spec[side] == name}
        t_in, keys = stream.spec["t_in"], [(name, *edge) for edge in stream.edges]
        low, high = t_in if roles == {"cold"} else coldest, t_in if roles == {"hot"} else hottest
        for key in keys:
            share[key], t[key] = model.addVar(lb=0, ub=1), model.addVar(lb=low, ub=high)
        for key in keys:
            feeds, siblings = ([other for other in keys if other[end] == key[1]] for end in (2, 1))
            if key[1] == "in":
                model.addCons(share[key] == 1)
                model.addCons(t[key] == t_in)
            elif key == siblings[0]:
                model.addCons(quicksum(share[k] for k in feeds) == quicksum(share[k] for k in siblings))
            if key[1] in net.splitters:
                model.addCons(t[key] == t[feeds[0]])
            if key[1] in net.mixers:
                model.addCons(quicksum(share[k] * t[k] for k in feeds) == share[key] * t[key])
            if key[2] == "out":
                _require(model, t[key], stream.spec.get("t_out"))
    return share, t


def _capital(model: Model, net: Network, name: str, ends: dict, load: Any, on: Any, unit: float, span: float) -> Any:
    """`load` is the duty over a heat capacity, and `unit` the area that passes one of it with one degree."""
    spec, law, least = net.exchangers[name], net.cost_law(name), net.min_approach(name)
    a, b, mean = (model.addVar(lb=least, ub=span) for _ in range(3))
    model.addCons(a <= ends["hot"][0] - ends["cold"][1] + (span + least) * (1 - on))
    model.addCons(b <= ends["hot"][1] - ends["cold"][0] + (span + least) * (1 - on))
    # The log-mean identity is void at a == b; there the power mean, which lies above it, holds it.
    model.addCons(mean * (log(a) - log(b)) == a - b)
    model.addCons(2 * mean ** (1 / 3) <= a ** (1 / 3) + b ** (1 / 3))
    area, bought, price = (model.addVar(lb=0, ub=most) for most in (span / least, span / least, None))
    model.addCons(area * mean >= load)
    model.addCons(bought >= area - spec.get("existing_area", 0) / unit)
    offset, buys = law["offset"] / unit, model.addVar(vtype="B") if "existing_area" in spec else on
    model.addCons(bought <= span / least * buys)
    model.addCons(price >= (bought + offset) ** law["exponent"] - offset ** law["exponent"])
    return law["factor"] * (law["fixed"] * buys + law["coefficient"] * unit ** law["exponent"] * price)


def build(sheet: Sheet) -> Model:
    net, model, costs = Network(sheet), Model(), []
    model.hideOutput()
    owners = [*sheet["streams"].values(), *net.utilities.values()]
    known = [owner[key] for owner in owners for key in ("t_in", "t_out") if isinstance(owner.get(key), int | float)]
    span, (share, t) = max(known) - min(known), _add_streams(model, net, min(known), max(known))
    fcp = {name: stream.flow[0] * stream.curve.h[1] for name, stream in net.streams.items()}
    gains: dict[str, list[Any]] = {name: [] for name in net.streams}
    for name, spec in net.exchangers.items():
        scale, ends, films = min(fcp[spec[side]] for side in ("hot", "cold") if spec[side] in fcp), {}, []
        load, on = model.addVar(lb=0, ub=span), model.addVar(vtype="B")
        model.addCons(load <= span * on)
        _require(model, scale * load, spec.get("duty"))
        for side, sign in (("hot", 1), ("cold", -1)):
            if utility := net.utilities.get(owner := spec[side]):
                ends[side] = utility["t_in"], utility.get("t_out", utility["t_in"])
                costs.append(net.duty_price(owner) * scale * load)
                films.append(utility.get("htc"))
                continue
            inlet, outlet = net.ports(name, side)
            ends[side] = t[inlet], t[outlet]
            films.append(net.streams[owner].curve.htc[0])
            gains[owner].append(-sign * scale / fcp[owner] * load)
            model.addCons(share[inlet] * (t[outlet] - t[inlet]) == gains[owner][-1])
            model.addCons(sign * (t[inlet] - t[outlet]) >= 0)
            _require(model, share[inlet] * net.streams[owner].flow[0], spec.get(f"{side}_flow"))
            _require(model, t[inlet], spec.get(f"{side}_in"))
            _require(model, t[outlet], spec.get(f"{side}_out"))
        costs.append(_capital(model, net, name, ends, load, on, scale * net.resistance(name, *films), span))
    for name, stream in net.streams.items():  # the overall balance tightens the relaxation
        _require(model, stream.spec["t_in"] + quicksum(gains[name]), stream.spec.get("t_out"))
    model.setObjective(quicksum(costs))
    return model


def bounds_at(sheet: Sheet, times: list[float], gap: float) -> tuple[list[float], float | None]:
    """SCIP's bound at each of these times, and when it closed its own gap, if it did."""
    model, found = build(sheet), []
    for seconds in times:
        if not found or model.getStatus() == "timelimit":
            model.setParams({"limits/time": seconds, "limits/gap": gap})
            model.optimize()
        found.append(model.getDualbound())
    return found, None if model.getStatus() == "timelimit" else model.getSolvingTime()
