"""The command that writes the report page or one figure."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import cores, on_flowsheet, settings_from
from eros.cli.output import finish, progress_line, reporting
from eros.findings import printable


@eros.command()
@on_flowsheet
@click.option("-o", "--output", metavar="PATH", required=True, help="The page, as NAME.html, or a figure, as NAME.svg.")
@click.option(
    "--result",
    metavar="RESULT",
    multiple=True,
    help="Show this stored JSON result or study, and do not optimise. Repeatable.",
)
@click.option(
    "--figure",
    metavar="NAME",
    help="grid (the default), parts, composite, grand-composite, profile, cost, incidence, history, or that of a "
    "study, such as sweep, causes or tornado.",
)
@click.option("--exchanger", metavar="NAME", help="The exchanger of --figure profile.")
@click.option("--scenario", metavar="NAME", help="The scenario of the figure. Default: the first.")
@click.option("--seed", type=int, default=0, help="The same seed gives the same design. Default 0.")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Stop optimising then, with the best design so far.")
@click.option("--jobs", type=int, default=cores, help="Processes for optimising. Default: all cores.")
def report(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, output: str, **options: Any
) -> None:
    """Write a self-contained HTML page, or one figure as SVG."""
    with reporting(json_path, [flowsheet, *options["result"]], force, {"-o": output}):
        with progress_line() as progress:
            written = api.write_report(flowsheet, output, settings=settings_from(sets), progress=progress, **options)
        note = f"Wrote {output}." if written.file else f"There is no design to draw, so {output} was not written."
        finish(written.to_dict(), json_path, lambda: printable(note))
