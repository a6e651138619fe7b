"""Small plants whose operation is known in closed form."""

import copy

from eros.flowsheet.read import read
from eros.studies.operation.plant import Plant
from eros.studies.operation.uncertainty import read_uncertainty
from tests.sheets import FLOWSHEETS, write

FOUR_INLETS, UNCERTAIN_FLOW = FLOWSHEETS / "four-inlets.yaml", FLOWSHEETS / "uncertain-flow.yaml"


def one_match(uncertainty, **exchanger):
    """C1 needs 700 kW. Both gaps are 50 K, so that takes 14 m², or 14 × (1 + fouling)."""
    return {
        "streams": {
            "H1": {"fcp": 10, "t_in": 150, "route": "E1"},
            "C1": {"fcp": 10, "t_in": 30, "t_out": 100, "route": "E1"},
        },
        "exchangers": {"E1": {"hot": "H1", "cold": "C1", "u": 1} | exchanger},
        "uncertainty": uncertainty,
    }


def with_heater(uncertainty, **steam):
    """E1 has one transfer unit on equal flows, so it passes 5 kW for each degree between the inlets."""
    sheet = one_match(uncertainty, existing_area=10)
    sheet["streams"]["C1"]["route"] = "E1 -> heater"
    sheet["exchangers"]["heater"] = {"hot": "steam", "cold": "C1", "u": 1}
    return sheet | {"utilities": {"steam": {"t_in": 200, "price": 2} | steam}}


def side_by_side(sheets):
    """One flowsheet of several that share nothing. The names of each get its number."""
    joined = {"units": sheets[0].get("units", "SI")}
    for number, sheet in enumerate(map(copy.deepcopy, sheets)):
        for stream in sheet["streams"].values():
            stream["route"] = " -> ".join(f"n{number}{stop}" for stop in stream["route"].split(" -> "))
        for exchanger in sheet["exchangers"].values():
            exchanger |= {side: f"n{number}{exchanger[side]}" for side in ("hot", "cold")}
        for section in ("streams", "utilities", "exchangers", "uncertainty"):
            joined.setdefault(section, {}).update((f"n{number}{k}", v) for k, v in sheet.get(section, {}).items())
    return joined


def plant_of(folder, sheet):
    source = read(write(folder, sheet), {})
    return Plant(source, read_uncertainty(source))
