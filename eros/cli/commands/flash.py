"""The command for phase and chemical equilibrium."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    flowsheet_options,
    settings_from,
    time_limit_option,
)
from eros.cli.output import Exports, finish, reporting
from eros.cli.progress import proof_progress


@eros.command(examples=("mixture.yaml --certify",))
@click.argument("problem")
@flowsheet_options
@export_options("flash")
@click.option("--certify", is_flag=True, help="Prove that no other phase can form.")
@time_limit_option("Stop the proof then.", 60.0)
def flash(
    problem: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the phases that a feed forms, and how it reacts."""
    with reporting(json_path, [problem], force, exports=exports):
        from eros.equilibrium.results import flash_text

        with proof_progress() as progress:
            found = api.flash(problem, settings=settings_from(sets), progress=progress, **options)
        finish(found.to_dict(), json_path, lambda: flash_text(found), exports=exports)
