"""What a flowsheet asks of `synthesize`: a new network, or changes to the one that it has."""

from collections.abc import Iterator
from dataclasses import replace

from eros.findings import Place, invalid, listing, warning
from eros.flowsheet.cases import Case
from eros.flowsheet.network import Network
from eros.flowsheet.plain import plain_sheet
from eros.flowsheet.read import Source, from_data
from eros.flowsheet.resolve import resolve
from eros.procedure.posed import pose
from eros.synthesis.names import UNITS
from eros.synthesis.parties import evident_sides, roles_in


def check_given(cases: list[Case], max_new: int | None) -> None:
    """Specs that conflict are a fault of the file, which no new exchanger is meant to hide."""
    network = cases[0].network
    if max_new is not None and max_new < (least := 0 if network.exchangers else 1):
        raise invalid("bad-option", Place("--max-new"), f"It must be {least} or more.", "Give a number of exchangers.")
    if (network.splitters and not network.exchangers) or (network.exchangers and max_new is None):
        message = "The flowsheet has a network already, which could be changed or replaced."
        fix = "Add --max-new N for the best changes with at most N new exchangers, or --streams-only for a new network."
        raise invalid("has-network", network.place, message, fix)
    if network.exchangers and max_new == 0:
        pose(cases)


def _kinds(network: Network) -> Iterator[tuple[str, str, str]]:
    """Whether a stream or utility is hot or cold, where only its exchangers tell."""
    for name, sides in roles_in(network).items():
        owner = network.streams.get(name) or network.utilities[name]
        if len(sides) == 1 and not evident_sides(network, owner):
            yield "streams" if name in network.streams else "utilities", name, min(sides)


def without_network(source: Source) -> Source:
    """The streams and utilities, without the units and all that speaks of those."""
    if not (units := {name for section in UNITS for name in getattr(source.sheet, section)}):
        return source
    sheet = {key: value for key, value in plain_sheet(source).items() if key not in (*UNITS, "shared")}
    for stream in sheet["streams"].values():
        stream.pop("route", None)
    for section, name, kind in _kinds(network := resolve(source)):
        sheet[section][name].setdefault("kind", kind)

    def is_of_unit(path: str) -> bool:
        parts = path.split(".")
        return parts[0] in units or parts[0].lower() in UNITS or parts[-1].lower() == "route"

    lapsed = [one.spec.path for one in network.constraints if any(map(is_of_unit, one.terms))]
    sheet["constraints"] = [text for text in source.sheet.constraints if text not in lapsed]
    unsure = list(filter(is_of_unit, source.sheet.uncertainty))
    sheet["uncertainty"] = {path: entry for path, entry in sheet.get("uncertainty", {}).items() if path not in unsure}
    for name, scenario in sheet.get("scenarios", {}).items():
        scenario["without"] = [out for out in source.sheet.scenarios[name].without if out not in units]
        scenario["set"] = {path: value for path, value in scenario.get("set", {}).items() if not is_of_unit(path)}
    findings = source.findings
    for key, kind, lost in (("constraints", "constraints", lapsed), ("uncertainty", "uncertain inputs", unsure)):
        if lost:
            message = f"These {kind} speak of the old network, and are left out: {listing(lost, most=4)}."
            findings += (warning("unused", source.place(key), message, "State them anew in the written file."),)
    return replace(
        from_data({key: value for key, value in sheet.items() if value not in ([], {})}, source.file), findings=findings
    )
