"""The command that writes the report page or one figure."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    jobs_option,
    on_flowsheet,
    seed_option,
    settings_from,
    time_limit_option,
)
from eros.cli.output import finish, reporting
from eros.cli.progress import progress_line
from eros.findings import printable


@eros.command(
    examples=(
        "plant.yaml -o report.html",
        "plant.yaml -o composite.svg --figure composite",
        "plant.yaml -o review.html --result design.json --result sweep.json",
    )
)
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
@seed_option
@time_limit_option("Stop optimising then, with the best design so far.")
@jobs_option
def report(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, output: str, **options: Any
) -> None:
    """Write a self-contained HTML page, or one figure as SVG."""
    with reporting(json_path, [flowsheet, *options["result"]], force, {"-o": output}):
        with progress_line() as progress:
            written = api.write_report(flowsheet, output, settings=settings_from(sets), progress=progress, **options)
        note = f"Wrote {output}." if written.file else f"There is no design to draw, so {output} was not written."
        finish(written.to_dict(), json_path, lambda: printable(note))
