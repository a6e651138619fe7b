"""The command that shows a stream's curve."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    flowsheet_options,
    settings_from,
)
from eros.cli.output import finish, reporting
from eros.findings import printable


@eros.command(examples=('plant.yaml "overhead vapour" -o curve.svg',))
@click.argument("flowsheet")
@click.argument("stream")
@flowsheet_options
@click.option("-o", "--output", metavar="PATH", help="Draw it in this file, NAME.svg, and print no table.")
@click.option("--whole", is_flag=True, help="Also the part that the stream does not pass.")
@click.option("--scenario", metavar="NAME", help="The curve in this scenario. Default: as the stream is stated.")
def curve(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, output: str | None, **options: Any
) -> None:
    """Print or plot the temperature-enthalpy curve of a stream."""
    with reporting(json_path, [flowsheet], force, {"-o": output}):
        found = api.curve(flowsheet, settings=settings_from(sets), output=output, **options)
        from eros.report.stream_curve import curve_text

        finish(found.to_dict(), json_path, lambda: printable(f"Wrote {output}.") if output else curve_text(found))
