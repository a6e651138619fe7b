"""The command that proves how good a design is."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import cores, export_options, on_flowsheet, settings_from
from eros.cli.output import Exports, bound_progress, finish, reporting


@eros.command()
@on_flowsheet
@export_options("result")
@click.option(
    "--method",
    type=click.Choice(["relaxation", "dual"]),
    default="relaxation",
    help="relaxation (the default) can close the gap; dual is Shah's.",
)
@click.option("--gap", type=float, default=0.001, help="The share of the cost that may stay unproved. Default 0.001.")
@click.option(
    "--time-limit", type=float, default=60.0, metavar="SECONDS", help="Stop then, with the bound so far. Default 60."
)
@click.option("--start", metavar="RESULT", help="Give the verdict on the design in this JSON result.")
@click.option("--seed", type=int, default=0, help="For the search for designs. Default 0.")
@click.option("--jobs", type=int, default=cores, help="Processes for the search for designs. Default: all cores.")
def certify(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Prove a cost that no design is below. Ctrl-C keeps the bound so far."""
    with reporting(json_path, [flowsheet, options["start"]], force, exports=exports):
        from eros.bounds.results import certificate_text

        with bound_progress() as progress:
            found = api.certify(flowsheet, settings=settings_from(sets), progress=progress, **options)
        finish(found.to_dict(), json_path, lambda: certificate_text(found), exports=exports)
