"""Seeded small flowsheets of odd shapes, each written around a design that is known to be valid.

The design comes first: any graph of splitters and mixers, any kind of stream, some branches dry and some
exchangers idle. The specs are then read off it, so they may repeat each other but never conflict.
"""

import random
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tests.reference.checker import capital_cost, zones
from tests.reference.network import Network, read_curve

SIDES = ("hot", "cold")


@dataclass
class Case:
    """`values` has the design's quantities by path. `flows` and `enthalpies` are keyed by (stream, from, to)."""

    sheet: dict
    values: dict
    flows: dict
    enthalpies: dict
    cost: float


def odd_case(seed, fully_specified=False):
    """With `fully_specified`, the specs leave no freedom, and the flowsheet can be simulated."""
    rng = random.Random(seed)
    while (case := _design(rng)) is None:
        pass
    _add_targets(rng, case)
    (_fix_everything if fully_specified else _add_specs)(rng, case)
    return case


def _stream(rng, size):
    t_in, cp, kind = rng.randrange(30, 330) + 0.25, round(rng.uniform(1, 4), 2), rng.random()
    spec = {"flow": round(rng.uniform(1, 10), 1) * size, "t_in": t_in, "htc": round(rng.uniform(0.3, 2), 2)}
    if kind < 0.4:
        return spec | {"cp": cp}
    if kind < 0.5:
        return {"fcp": spec.pop("flow") * cp} | spec
    if kind < 0.8:
        bubble = int(t_in) + rng.randrange(-60, 40)
        phases = {"bubble": bubble, "dew": bubble + rng.choice((0, 0, 15)), "latent": rng.randrange(80, 400)}
        spec["phases"] = phases | {"cp_liquid": cp, "cp_vapor": cp / 2}
        spec["htc"] = {"liquid": spec["htc"], "two_phase": 3.0, "vapor": 0.3}
        if rng.random() < 0.25:
            del spec["t_in"]
            spec["vapor_in"] = rng.choice((0, 0.5, 1))
        return spec
    pieces = rng.choice((2, 3, 5, 5, 49))
    points = [[int(t_in) - 100, rng.choice((0, -500, 2000))]]
    for piece in range(pieces):
        rise = 0 if 0 < piece < pieces - 1 and piece % 2 and rng.random() < 0.3 else rng.randint(1, 400 // pieces)
        points.append([points[-1][0] + rise, points[-1][1] + round((rise or 200 / pieces) * rng.uniform(1, 4), 1)])
    return spec | {"curve": points}


def _route(rng, sheet, stops):
    """The chains of a random graph through the stops. A mixer that lands upstream of its splitter makes a recycle."""
    rng.shuffle(stops)
    chains, own = [["in", stops.pop(), "out"]], {"splitters": [], "mixers": []}
    for _ in range(rng.choice((0, 0, 0, 1, 1, 2, 3))):
        ends = []
        for section, names in own.items():
            if names and rng.random() < 0.3:
                ends.append(rng.choice(names))
                continue
            ends.append(f"{section[0].upper()}{len(sheet[section]) + 1}")
            sheet[section][ends[-1]] = {}
            names.append(ends[-1])
            chain = rng.choice(chains)
            places = [rng.randrange(1, len(chain)) for _ in range(2)]
            chain.insert(min(places) if section == "splitters" else max(places), ends[-1])
        chains.append([ends[0], *([stops.pop()] if stops and rng.random() < 0.7 else []), ends[1]])
    for stop in stops:
        chain = rng.choice(chains)
        chain.insert(rng.randrange(1, len(chain)), stop)
    links = [link for chain in chains for link in pairwise(chain)]
    if len(set(links)) < len(links):
        return None
    return [" -> ".join(chain) for chain in (chains[0][1:-1], *chains[1:])]


def _structure(rng):
    size = rng.choice((1, 1, 1, 1, 1e-4, 1e5))
    streams = {name: _stream(rng, size) for name in "ABCD"[: rng.randint(1, 4)]}
    warmth = {name: spec.get("t_in") or spec["phases"]["bubble"] for name, spec in streams.items()}
    exchangers = {}
    for number in range(rng.randint(len(streams), 7)):
        pair = sorted(rng.choices(list(streams), k=2), key=warmth.get, reverse=rng.random() < 0.9)
        if rng.random() < (0.75 if pair[0] == pair[1] else 0.1):
            pair = rng.choice((["steam", pair[0]], [pair[0], "water"]))
        exchangers[f"E{number + 1}"] = dict(zip(SIDES, pair))
    law = {"fixed": rng.choice((0, 0, 2000)) * size, "coefficient": 600, "exponent": rng.choice((0.6, 0.8, 1))}
    sheet = {"min_approach": rng.choice((0, 5, 10, 10)), "cost": law | {"per_zone": rng.random() < 0.15}}
    sheet |= {"streams": {}, "exchangers": exchangers, "splitters": {}, "mixers": {}}
    sheet["utilities"] = {
        "steam": {"t_in": rng.choice((250, 400)), "htc": 4.0, "price": 100},
        "water": {"t_in": 10, "t_out": 20, "htc": 1.5, "price": 10},
    }
    for name, spec in streams.items():
        stops = [
            f"{unit}.{side}" if sides["hot"] == sides["cold"] else unit
            for unit, sides in exchangers.items()
            for side in SIDES
            if sides[side] == name
        ]
        if stops:
            sheet["streams"][name] = spec | {"route": _route(rng, sheet, stops)}
    return (sheet, size) if all(spec["route"] for spec in sheet["streams"].values()) else (None, size)


def _flows(rng, net):
    """Each segment's flow and each splitter's fractions; None if a stream cannot get out of a recycle."""
    flows, values = {}, {}
    for name, stream in net.streams.items():
        edges, matrix = stream.edges, np.eye(len(stream.edges))
        for stop in dict.fromkeys(source for source, _ in edges[1:]):
            exits = [row for row, edge in enumerate(edges) if edge[0] == stop]
            weights = [rng.uniform(0.2, 1) * (row == exits[0] or rng.random() < 0.9) for row in exits]
            for row, weight in zip(exits, weights):
                matrix[row, [i for i, edge in enumerate(edges) if edge[1] == stop]] -= weight / sum(weights)
                if len(exits) > 1:
                    values[f"{stop}.fractions.{edges[row][1]}"] = weight / sum(weights)
        if np.linalg.cond(matrix) > 200:
            return None, None
        shares = np.linalg.inv(matrix)[:, 0]
        flows |= {(name, *edge): float(s > 1e-12 and s) * stream.flow[0] for edge, s in zip(edges, shares)}
    return flows, values


def _enthalpies(net, flows, duties):
    gains = {
        net.ports(name, side)[1]: sign * duties[name]
        for name, spec in net.exchangers.items()
        for side, sign in zip(SIDES, (-1, 1))
        if spec[side] in net.streams
    }
    keys = list(flows)
    matrix, known = np.eye(len(keys)), np.zeros(len(keys))
    for row, key in enumerate(keys):
        feeds = [i for i, other in enumerate(keys) if (other[0], other[2]) == key[:2]]
        total = sum(flows[keys[i]] for i in feeds)
        if total:
            matrix[row, feeds] -= [flows[keys[i]] / total for i in feeds]
            known[row] = gains.get(key, 0) / total
        elif feeds:
            matrix[row, feeds[0]] -= 1
        else:
            known[row] = net.streams[key[0]].h_in[0]
    return dict(zip(keys, np.linalg.lstsq(matrix, known, rcond=None)[0].tolist()))


def _sized(net, name, duty, enthalpies):
    sides = [
        net.utility_line(owner, side)
        if (owner := net.exchangers[name][side]) in net.utilities
        else (net.streams[owner].curve, *sorted(enthalpies[port] for port in net.ports(name, side)))
        for side in SIDES
    ]
    return zones(net, name, duty, *sides)


def _design(rng):
    sheet, size = _structure(rng)
    if sheet is None:
        return None
    net = Network(sheet)
    flows, values = _flows(rng, net)
    if flows is None:
        return None
    ports = {
        name: {side: net.ports(name, side) for side in SIDES if spec[side] in net.streams}
        for name, spec in net.exchangers.items()
    }
    duties = dict.fromkeys(net.exchangers, 0.0)
    for name in rng.choices(list(duties), k=4 * len(duties)):
        least_flow = min(flows[inlet] for inlet, _ in ports[name].values())
        trial = duties | {name: duties[name] + least_flow * rng.uniform(10, 120)}
        states = _enthalpies(net, flows, trial)
        if all(_sized(net, e, duty, states)[1] > net.min_approach(e) + 1 for e, duty in trial.items() if duty):
            duties = trial
    enthalpies = _enthalpies(net, flows, duties)

    def record(path, key):
        curve = net.streams[key[0]].curve
        if flows[key] and all(curve.slope(curve.piece(enthalpies[key] + shift)) for shift in (-1e-6, 1e-6)):
            values[path] = curve.temperature(enthalpies[key])

    cost = 0.0
    for name, duty in duties.items():
        areas = _sized(net, name, duty, enthalpies)[0] if duty else []
        if rng.random() < 0.15:
            net.exchangers[name]["existing_area"] = (sum(areas) or size) * rng.choice((0.5, 1, 2))
        values |= {f"{name}.duty": duty, f"{name}.area": sum(areas)}
        cost += capital_cost(net, name, areas)
        cost += sum(duty * net.duty_price(net.exchangers[name][side]) for side in SIDES if side not in ports[name])
        for side, (inlet, outlet) in ports[name].items():
            values[f"{name}.{side}_flow"] = flows[inlet]
            record(f"{name}.{side}_in", inlet)
            record(f"{name}.{side}_out", outlet)
    for key in flows:
        if key[2] == "out":
            record(f"{key[0]}.t_out", key)
        if key[1] in net.mixers:
            record(f"{key[1]}.t_out", key)
        if key[1] in net.splitters:
            values[f"{key[1]}.flows.{key[2]}"] = flows[key]
    return Case(sheet, values, flows, enthalpies, cost) if any(duties.values()) else None


def put(sheet, path, spec):
    name, *keys = path.split(".", 2)
    node = next(sheet[s][name] for s in ("streams", "exchangers", "splitters", "mixers") if name in sheet[s])
    (node.setdefault(keys[0], {}) if len(keys) > 1 else node)[keys[-1]] = spec


def _around(rng, path, value):
    """A range that holds the value, often at its very end."""
    reach = 20 if path.endswith(("_in", "_out")) else 0.5 * value
    low, high = (value + sign * reach * rng.choice((0, 0.1, 1)) for sign in (-1, 1))
    high = min(high, 1) if ".fractions." in path else high
    return rng.choice(({"min": low}, {"max": high}, {"min": low, "max": high}))


def _add_targets(rng, case):
    for name, spec in case.sheet["streams"].items():
        path = f"{name}.t_out"
        outlet = next(h for key, h in case.enthalpies.items() if (key[0], key[2]) == (name, "out"))
        if rng.random() < 0.25:
            continue
        if path in case.values:
            spec["t_out"] = case.values[path] if rng.random() < 0.8 else _around(rng, path, case.values[path])
        elif "phases" in spec:
            spec["vapor_out"] = min(max(outlet / spec["phases"]["latent"], 0), 1)


def _fix_everything(rng, case):
    for path, value in case.values.items():
        if ".fractions." in path:
            put(case.sheet, path, value)
    for name in case.sheet["exchangers"]:
        key = "area" if rng.random() < 0.6 else "duty"
        put(case.sheet, f"{name}.{key}", case.values[f"{name}.{key}"])
    if rng.random() < 0.8:
        for spec in case.sheet["streams"].values():
            spec.pop("t_out", None)
            spec.pop("vapor_out", None)


def _add_specs(rng, case):
    sheet, values = case.sheet, case.values
    for path in rng.sample(list(values), min(rng.choice((0, 1, 2, 4, 6)), len(values))):
        put(sheet, path, values[path] if rng.random() < 0.5 else _around(rng, path, values[path]))
    for spec in sheet["streams"].values():
        key = "flow" if "flow" in spec else "fcp"
        if rng.random() < 0.15:
            spec["flow_price"] = rng.choice((0, 2000))
            case.cost += spec["flow_price"] * spec[key]
            spec[key] = rng.choice(("free", {"min": 0}, {"min": 0, "max": 2 * spec[key]}, {"min": spec[key] / 2}))
        if "t_in" in spec and all(read_curve(spec).slope(i) for i in range(len(read_curve(spec).h) - 1)):
            spec["t_in"] = rng.choices((spec["t_in"], "free", _around(rng, "t_in", spec["t_in"])), (18, 1, 1))[0]
    for name, spec in sheet["utilities"].items():
        used = sum(values[f"{e}.duty"] for e, sides in sheet["exchangers"].items() if name in sides.values())
        if rng.random() < 0.1:
            spec["max_duty"] = used * rng.choice((1, 1.2))
    if rng.random() < 0.25:
        ending = rng.choice((".duty", ".area", "_flow", "_out"))
        paths = [path for path in values if path.endswith(ending)]
        if terms := {path: rng.choice((1, 1, -1, 2)) for path in rng.sample(paths, min(len(paths), 2))}:
            left = " + ".join(f"{weight} * {path}" for path, weight in terms.items())
            total = sum(weight * values[path] for path, weight in terms.items())
            sheet["constraints"] = [f"{left} {rng.choice(('==', '<=', '>='))} {total!r}"]
