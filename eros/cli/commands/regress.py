"""The command that compares flowsheets with their recorded results."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    batch_options,
    export_options,
    flowsheet_options,
    settings_from,
    share,
)
from eros.cli.output import INTERRUPTED, Exports, checkpointing, finish, reporting
from eros.cli.progress import batch_progress


@eros.command(examples=("designs --update", "designs --junit regress.xml"))
@click.argument("paths", nargs=-1, required=True)
@flowsheet_options
@export_options("regression")
@click.option("--update", is_flag=True, help="Record the results that are missing or have moved.")
@click.option(
    "--tolerance", type=share, default="0.1%", metavar="SHARE", help="How far a value may move. Default 0.1%."
)
@click.option("--cost-tolerance", type=share, metavar="SHARE", help="The same for the total cost, if it differs.")
@click.option("--junit", metavar="PATH", help="Write a JUnit XML report, which CI systems read.")
@batch_options
def regress(
    paths: tuple[str, ...], sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Compare flowsheets, or folders of them, with their recorded results."""
    from eros.studies.regression.records import files_in, record_path
    from eros.studies.regression.text import regression_text

    inputs = [path for file in files_in(paths) for path in (file, record_path(file))]
    outputs = {"--junit": options["junit"], "--checkpoint": options["checkpoint"]}
    with (
        reporting(json_path, inputs, force, outputs, exports),
        checkpointing(options, json_path, options["junit"], exports.csv, exports.xlsx),
    ):
        with batch_progress() as progress:
            result = api.regress(paths, settings=settings_from(sets), progress=progress, **options)
        code = INTERRUPTED if result.status == "stopped" else None  # CI must not take half a check for a pass
        finish(result.to_dict(), json_path, lambda: regression_text(result), code, exports)
