"""The command that divides a network into subsystems."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    on_flowsheet,
    seed_option,
    settings_from,
)
from eros.cli.output import Exports, finish, reporting


@eros.command(examples=("site.yaml", "site.yaml --parts 4"))
@on_flowsheet
@export_options("decomposition")
@click.option("--parts", type=int, metavar="K", help="Make K parts of like size. Default: those that the network has.")
@seed_option
def decompose(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the subsystems of a network, and what links them."""
    with reporting(json_path, [flowsheet], force, exports=exports):
        from eros.studies.decomposition.text import decomposition_text

        found = api.decompose(flowsheet, settings=settings_from(sets), **options)
        finish(found.to_dict(), json_path, lambda: decomposition_text(found), exports=exports)
