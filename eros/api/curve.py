"""The temperature–enthalpy curve of one stream."""

import os

from eros.api import FilePath, Settings
from eros.files import write_bytes
from eros.findings import Place, invalid, suggestion
from eros.flowsheet.cases import operating_cases
from eros.flowsheet.document import as_seen
from eros.flowsheet.read import read
from eros.flowsheet.resolve import resolve
from eros.report.stream_curve import StreamCurve, stream_curve


def curve(
    flowsheet: FilePath,
    stream: str,
    *,
    settings: Settings = None,
    scenario: str | None = None,
    whole: bool = False,
    output: FilePath | None = None,
) -> StreamCurve:
    """The part of a stream's curve that it passes, or the `whole` of it. `output` is an SVG file to draw it in."""
    if output is not None and not os.fspath(output).lower().endswith(".svg"):
        fix = "End the name in .svg. For the numbers, use --json."
        raise invalid("bad-option", Place(f"-o {os.fspath(output)}"), "A curve is drawn as SVG.", fix)
    source = read(flowsheet, settings or {})
    if scenario is None:
        network = resolve(source)
    elif scenario in source.sheet.scenarios:
        network = next(case.network for case in operating_cases(source) if case.name == scenario)
    else:
        fix = suggestion(scenario, source.sheet.scenarios) if source.sheet.scenarios else "Leave the option out."
        raise invalid("bad-option", Place("--scenario"), f"There is no scenario `{scenario[:60]}`.", fix)
    streams = network.streams | network.absent
    if (name := as_seen(stream).strip()) not in streams:
        cause = "is a utility, which has no curve" if name in network.utilities else "is no stream of this flowsheet"
        raise invalid("unknown-name", Place(source.file), f"`{name[:60]}` {cause}.", suggestion(name, streams))
    found = stream_curve(network, streams[name], whole)
    if output is not None:
        from eros.figures.stream_curve import curve_figure

        write_bytes(output, f"{curve_figure(found).rstrip()}\n".encode())
    return found
