"""The tables of an equilibrium."""

from eros.export.table import FRACTION, Table, findings, plain, summary, table_of, units_of
from eros.report.results import Data


def tables(data: Data) -> list[Table]:
    units = units_of(data)
    lines = [
        ("temperature", data["temperature"], units.temperature),
        ("pressure", data["pressure"], units.pressure),
        ("phases", len(data["phases"]) or None, ""),
        *((key, data[key], "") for key in ("g_rt", "verdict", "distance_bound", "tolerance")),
    ]
    held = (
        {"phase": one["name"], "species": name, "kind": one["kind"], "moles": moles, "fraction": one["fractions"][name]}
        for one in data["phases"]
        for name, moles in one["moles"].items()
    )
    species = (
        {"species": name, "feed": moles, "potential": data["potentials"].get(name)}
        for name, moles in data["feed"].items()
    )
    return [
        summary(data, lines, "NOT PROVED: the proof was stopped early." if data["verdict"] == "open" else None),
        table_of("phases", plain("phase", "species", "kind", "moles") | {"fraction": FRACTION}, held, labels=2),
        table_of("species", plain("species", "feed", "potential"), species),
        findings(data["findings"]),
    ]
