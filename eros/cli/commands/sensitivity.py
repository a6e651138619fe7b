"""The command that says how an optimum moves."""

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
    time_limit_option,
)
from eros.cli.output import Exports, finish, reporting
from eros.cli.progress import progress_line


@eros.command(examples=("plant.yaml", "plant.yaml --parameter steam.price --verify"))
@on_flowsheet
@export_options("sensitivity")
@click.option(
    "--parameter",
    "parameters",
    metavar="PATH",
    multiple=True,
    help="An input, such as steam.price. Repeatable. Default: all that the file states.",
)
@click.option("--model", metavar="FLOWSHEET", help="Predict the optimum under another model of the same network.")
@click.option("--verify", is_flag=True, help="Optimise again, and show the truth beside each prediction.")
@click.option("--start", metavar="RESULT", help="Take the design from a JSON result, and spare the search.")
@seed_option
@time_limit_option("Stop each search then, with its best design so far.")
@jobs_option
def sensitivity(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find how the optimum moves with each input, and what its limits cost."""
    with reporting(json_path, [flowsheet, options["model"], options["start"]], force, None, exports):
        from eros.studies.sensitivity.text import sensitivity_text

        with progress_line() as progress:
            data = api.sensitivity(flowsheet, settings=settings_from(sets), progress=progress, **options).to_dict()
        finish(data, json_path, lambda: sensitivity_text(data, bool(options["parameters"])), exports=exports)
