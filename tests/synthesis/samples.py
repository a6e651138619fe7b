import copy
import itertools
import random

import yaml

# Yee and Grossmann's four streams, with the prices of the GAMS model `synheat`.
FOUR = yaml.safe_load("""
units: SI-K
min_approach: 10
cost: {fixed: 5500, coefficient: 150}
streams:
  H1: {fcp: 10, t_in: 650, t_out: 370, htc: 1}
  H2: {fcp: 20, t_in: 590, t_out: 370, htc: 1}
  C1: {fcp: 15, t_in: 410, t_out: 650, htc: 1}
  C2: {fcp: 13, t_in: 350, t_out: 500, htc: 1}
utilities:
  HU: {kind: hot, t_in: 680, htc: 5, price: 80}
  CU: {t_in: 300, t_out: 320, htc: 1, price: 15}
""")


def network(problem, routes, exchangers, **more):
    """`exchangers` has the hot side, the cold side and the guess of the duty of each."""
    sheet = copy.deepcopy(problem) | more
    for stream, route in routes.items():
        sheet["streams"][stream]["route"] = route
    sheet["exchangers"] = {
        name: {"hot": hot, "cold": cold, "duty": {"guess": duty}} for name, (hot, cold, duty) in exchangers.items()
    }
    return sheet


def saved(folder, sheet, name="plant.yaml"):
    (folder / name).write_text(yaml.safe_dump(sheet, sort_keys=False), encoding="utf-8")
    return folder / name


def random_plant(seed, hot=2, cold=2, matches=2):
    """A built plant with a few matches in series, and a heater or cooler at the end of most streams."""
    draw = random.Random(seed)
    sheet = {
        "min_approach": 10,
        "cost": {"fixed": 12000, "coefficient": 1200, "exponent": 0.8, "factor": 0.25},
        "streams": {},
        "utilities": {
            "steam": {"t_in": 320, "htc": 4, "price": 110},
            "water": {"t_in": 10, "t_out": 20, "htc": 1, "price": 12},
        },
        "exchangers": {},
    }
    names = [f"H{n}" for n in range(1, hot + 1)], [f"C{n}" for n in range(1, cold + 1)]
    for name in names[0] + names[1]:
        low, high = draw.randint(40, 120), draw.randint(170, 290)
        t_in, t_out = (high, low) if name in names[0] else (low - 10, high - 10)
        sheet["streams"][name] = {"fcp": draw.randint(5, 25), "t_in": t_in, "t_out": t_out, "htc": 0.8, "route": []}
    pairs = [(draw.choice(names[0]), draw.choice(names[1])) for _ in range(matches)]
    pairs += [(name, "water") for name in names[0]] + [("steam", name) for name in names[1]]
    for number, pair in enumerate(pairs, 1):
        area = draw.randint(20, 80) if number <= matches else 300
        sheet["exchangers"][f"E{number}"] = {"hot": pair[0], "cold": pair[1], "existing_area": area}
        for name in sheet["streams"].keys() & pair:
            sheet["streams"][name]["route"].append(f"E{number}")
    for stream in sheet["streams"].values():
        stream["route"] = " -> ".join(stream["route"])
    return sheet


def each_insertion(sheet, name):
    """The plant, which has no splits, with one more match in series in each possible place."""
    stops = {stream: entry["route"].split(" -> ") for stream, entry in sheet["streams"].items()}
    for hot, cold in itertools.product(*([stream for stream in stops if stream[0] == kind] for kind in "HC")):
        for places in itertools.product(range(len(stops[hot]) + 1), range(len(stops[cold]) + 1)):
            larger = copy.deepcopy(sheet)
            larger["exchangers"][name] = {"hot": hot, "cold": cold}
            for stream, at in zip((hot, cold), places):
                larger["streams"][stream]["route"] = " -> ".join([*stops[stream][:at], name, *stops[stream][at:]])
            yield larger
