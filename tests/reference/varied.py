"""Small generated networks that between them have every feature that changes a cost."""

import random

from tests.reference.generator import generate, with_arrangements
from tests.reference.scenarios import with_upsets

KINDS = ("plain", "phases", "retrofit", "tight", "arrangements", "scenarios")


def varied(kind, seed, matches):
    draw = random.Random(seed)
    features = {key: kind == key or draw.random() < 0.1 for key in ("phases", "retrofit")}
    sheet = generate(matches, seed, tight=kind == "tight", **features)
    sheet["cost"] |= {
        "exponent": draw.choice((0.6, 0.8, 1, 1.2)),
        "offset": draw.choice((0, 0, 3)),
        "per_zone": kind != "scenarios" and draw.random() < 0.2,
    }
    if kind == "scenarios":
        return with_upsets(sheet, 2, seed) | draw.choice(({}, {}, {"sizing": "stepped"}))
    return with_arrangements(sheet, seed) if kind == "arrangements" else sheet
