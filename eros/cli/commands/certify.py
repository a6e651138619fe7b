"""The command that proves how good a design is."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    jobs_option,
    on_flowsheet,
    seed_option,
    settings_from,
    share,
    time_limit_option,
)
from eros.cli.output import Exports, finish, reporting
from eros.cli.progress import bound_progress


@eros.command(
    examples=("network.yaml --gap 1% --time-limit 5min", "network.yaml --start design.json --json proof.json")
)
@on_flowsheet
@export_options("result")
@click.option(
    "--method",
    type=click.Choice(["relaxation", "dual"]),
    default="relaxation",
    help="relaxation (the default) can close the gap; dual is Shah's.",
)
@click.option(
    "--gap",
    type=share,
    default="0.1%",
    metavar="SHARE",
    help="The share of the cost that may stay unproved. Default 0.1%.",
)
@time_limit_option("Stop then, with the bound so far.", 60.0)
@click.option("--start", metavar="RESULT", help="Give the verdict on the design in this JSON result.")
@seed_option
@jobs_option
def certify(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Prove a cost that no design is below. Ctrl-C keeps the bound so far."""
    with reporting(json_path, [flowsheet, options["start"]], force, exports=exports):
        from eros.bounds.results import certificate_text

        with bound_progress() as progress:
            found = api.certify(flowsheet, settings=settings_from(sets), progress=progress, **options)
        finish(found.to_dict(), json_path, lambda: certificate_text(found), exports=exports)
