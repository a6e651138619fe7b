"""The commands that read stream tables."""

import shlex
from collections.abc import Callable
from importlib import import_module
from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    force_option,
    jobs_option,
    json_option,
    seed_option,
    set_option,
    settings_from,
    time_limit_option,
)
from eros.cli.output import Exports, finish, reporting, say
from eros.cli.progress import progress_line
from eros.findings import printable


def on_tables(command: Callable[..., None]) -> Callable[..., None]:
    approach = click.option("--min-approach", metavar="DEGREES", help="The minimum approach, such as 10 or '18 degF'.")
    units = click.option(
        "--units", metavar="SI|SI-K|US", help="The units of the results, and of a table's bare numbers. Default SI."
    )
    return click.argument("files", nargs=-1, required=True)(approach(units(json_option(command))))


@eros.command("import", examples=("streams.xlsx --min-approach 10 -o plant.yaml",))
@on_tables
@click.option("-o", "--output", metavar="FLOWSHEET", help="Write the flowsheet here. Default: standard output.")
@click.option("--force", is_flag=True, help="Write over the file if it exists.")
def import_(files: tuple[str, ...], json_path: str | None, output: str | None, force: bool, **options: Any) -> None:
    """Turn stream tables (CSV, TSV, XLSX, JSON) into a flowsheet."""
    with reporting(json_path, files, force, {"-o": output}):
        imported = api.import_tables(files, output=output, force=force, **options)
        for finding in imported.findings:
            say(f"{finding}\n", err=True)

        def text() -> str:
            if output is None:
                return str(import_module("eros.tables.flowsheet").as_yaml(imported.flowsheet)).rstrip()
            counts = (f"{key}: {len(imported.flowsheet.get(key, ()))}" for key in ("streams", "utilities"))
            return printable(f"Wrote {output} ({', '.join(counts)}). Next: eros targets {shlex.quote(output)}")

        finish(imported.to_dict(), json_path, text)


@eros.command(examples=("streams.xlsx --min-approach 10", "plant.yaml --result design.json"))
@on_tables
@export_options("targets")
@set_option
@click.option("--result", metavar="RESULT", help="Compare this JSON result with the targets, and do not optimise.")
@click.option("--streams-only", is_flag=True, help="Leave the flowsheet's network out.")
@time_limit_option("Stop optimising the network then.")
@seed_option
@jobs_option
@force_option
def targets(
    files: tuple[str, ...], sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the pinch and the least utility, units and area, for a flowsheet or stream tables."""
    with reporting(json_path, [*files, options["result"]], force, exports=exports):
        with progress_line() as progress:
            report = api.targets(files, settings=settings_from(sets), progress=progress, **options)
        from eros.pinch.text import targets_text

        finish(report.to_dict(), json_path, lambda: targets_text(report), exports=exports)
