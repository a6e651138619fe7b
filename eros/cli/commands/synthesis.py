"""The command that chooses a network's structure."""

from typing import Any

import click

import eros as api
from eros.cli.commands.tables import on_tables
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    force_option,
    jobs_option,
    seed_option,
    set_option,
    settings_from,
    time_limit_option,
)
from eros.cli.output import Exports, finish, reporting
from eros.cli.progress import progress_line
from eros.synthesis.outputs import output_paths


@eros.command(
    examples=(
        'streams.xlsx --min-approach 10 --set "cost={fixed: 4000, coefficient: 400, exponent: 0.8}" -o network.yaml',
        "built.yaml --max-new 2 -o retrofit.yaml",
    )
)
@click.option("-o", "--output", metavar="FLOWSHEET", help="Write the design here. Default: only show it.")
@click.option("--max-new", type=int, metavar="N", help="Retrofit: keep the exchangers, and add at most N.")
@click.option("--streams-only", is_flag=True, help="Leave the flowsheet's network out, and find a new one.")
@click.option("--top", type=int, default=1, metavar="K", help="Write K different designs: NAME.yaml, NAME-2.yaml, ...")
@seed_option
@time_limit_option("Stop then, with the best design so far.")
@jobs_option
@set_option
@on_tables
@export_options("synthesis")
@force_option
def synthesize(
    files: tuple[str, ...], sets: tuple[str, ...], json_path: str | None, exports: Exports, **options: Any
) -> None:
    """Find a network for the streams, or the best changes to a plant. Ctrl-C keeps the best so far."""
    paths = output_paths(options["output"], options["top"]) if options["output"] is not None else []
    outputs = {f"design {number} of -o," if number > 1 else "-o": path for number, path in enumerate(paths, 1)}
    with reporting(json_path, files, options["force"], outputs, exports):
        from eros.synthesis.text import synthesis_text

        with progress_line() as progress:
            found = api.synthesize(files, settings=settings_from(sets), progress=progress, **options)
        finish(found.to_dict(), json_path, lambda: synthesis_text(found), exports=exports)
