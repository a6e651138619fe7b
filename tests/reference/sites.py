"""Sites whose plants are known."""

import random


def planted_site(sides, seed):
    """Plants of so many hot and as many cold streams, each matched with each, in a ring with one match to the next.

    Returns the flowsheet, in which the streams are shuffled, and the streams of each plant.
    """
    draw, exchangers, plants = random.Random(seed), {}, []
    for plant, count in enumerate(sides):
        plants.append([[f"{kind}{plant}_{number}" for number in range(count)] for kind in "HC"])
        exchangers |= {f"{hot}{cold}": {"hot": hot, "cold": cold} for hot in plants[-1][0] for cold in plants[-1][1]}
    for plant, (hots, _) in enumerate(plants):
        exchangers[f"X{plant}"] = {"hot": draw.choice(hots), "cold": draw.choice(plants[plant - 1][1])}
    names, streams = [name for plant in plants for side in plant for name in side], {}
    for name in draw.sample(names, len(names)):
        is_hot = name.startswith("H")
        exchangers[f"U{name}"] = {"hot": name, "cold": "water"} if is_hot else {"hot": "oil", "cold": name}
        route = " -> ".join(unit for unit, own in exchangers.items() if name in own.values())
        ends = {"t_in": 300, "t_out": 60} if is_hot else {"t_in": 40, "t_out": 250}
        streams[name] = {"fcp": draw.randint(5, 20), **ends, "htc": 1, "route": route}
    sheet = {
        "min_approach": 10,
        "cost": {"coefficient": 800, "exponent": 0.8},
        "streams": streams,
        "utilities": {"oil": {"t_in": 400, "htc": 1, "price": 100}, "water": {"t_in": 20, "htc": 2, "price": 10}},
        "exchangers": exchangers,
    }
    return sheet, {frozenset(hots + colds) for hots, colds in plants}
