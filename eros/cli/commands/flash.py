"""The command for phase and chemical equilibrium."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import export_options, flowsheet_options, settings_from
from eros.cli.output import Exports, finish, proof_progress, reporting


@eros.command()
@click.argument("problem")
@flowsheet_options
@export_options("flash")
@click.option("--certify", is_flag=True, help="Prove that no other phase can form.")
@click.option("--time-limit", type=float, default=60.0, metavar="SECONDS", help="Stop the proof then. Default 60.")
def flash(
    problem: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the phases that a feed forms, and how it reacts."""
    with reporting(json_path, [problem], force, exports=exports):
        from eros.equilibrium.results import flash_text

        with proof_progress() as progress:
            found = api.flash(problem, settings=settings_from(sets), progress=progress, **options)
        finish(found.to_dict(), json_path, lambda: flash_text(found), exports=exports)
