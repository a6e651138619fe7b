"""The commands that write, check and solve one flowsheet."""

import json
import os
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    export_options,
    json_option,
    on_flowsheet,
    seed_option,
    settings_from,
    time_limit_option,
    workers_options,
)
from eros.cli.output import Exports, finish, reporting
from eros.cli.progress import progress_line
from eros.files import write_text
from eros.findings import Place, invalid, printable


def _text(function: str, report: object) -> Callable[[], str]:
    return lambda: str(getattr(import_module("eros.report.terminal"), function)(report))


@eros.command(examples=("plant.yaml",))
@on_flowsheet
def check(flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool) -> None:
    """Validate a flowsheet, and name its degrees of freedom."""
    with reporting(json_path, [flowsheet], force):
        report = api.check(flowsheet, settings=settings_from(sets))
        finish(report.to_dict(), json_path, _text("check_text", report))


@eros.command(examples=("plant.yaml --hold E1.cold_out",))
@on_flowsheet
@click.option(
    "--hold", metavar="PATH", multiple=True, help="Make this quantity a decision, as holding a limit on it does."
)
def explain(flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, hold: tuple[str, ...]) -> None:
    """Show the equations, their order, the decisions and the tears."""
    with reporting(json_path, [flowsheet], force):
        report = api.explain(flowsheet, settings=settings_from(sets), hold=hold)
        finish(report.to_dict(), json_path, _text("explanation_text", report))


@eros.command(examples=("cooler.yaml --set E1.area=30",))
@on_flowsheet
@export_options("result")
def simulate(flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports) -> None:
    """Solve a flowsheet that has no freedom left."""
    with reporting(json_path, [flowsheet], force, exports=exports):
        result = api.simulate(flowsheet, settings=settings_from(sets))
        finish(result.to_dict(), json_path, _text("result_text", result), exports=exports)


@eros.command(
    examples=(
        "plant.yaml --save built.yaml --xlsx design.xlsx",
        "plant.yaml --set steam.price=200 --set E1.area.max=150",
    )
)
@on_flowsheet
@export_options("result")
@click.option(
    "--method",
    type=click.Choice(["auto", "complex", "sqp", "sala"]),
    default="auto",
    help="auto (the default) also searches which exchangers idle; sala solves in parts.",
)
@seed_option
@time_limit_option("Stop then, with the best design so far.")
@click.option("--target", type=float, metavar="COST", help="Stop at a design that costs this or less.")
@click.option("--start", metavar="RESULT", help="Begin from the duties and flows of a JSON result.")
@click.option("--save", metavar="FLOWSHEET", help="Write the design as built, with its areas as existing_area.")
@click.option("--parts", type=int, metavar="K", help="For sala: that many parts. 1 keeps the flowsheet whole.")
@workers_options
def optimize(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the cheapest design. Ctrl-C keeps the best one so far."""
    with reporting(json_path, [flowsheet, options["start"]], force, {"--save": options["save"]}, exports):
        with progress_line() as progress:
            result = api.optimize(flowsheet, settings=settings_from(sets), progress=progress, force=force, **options)

        def text() -> str:
            page = _text("result_text", result)()
            if options["save"] and result.cost:
                uses = "`eros flexibility`, `eros reliability` or a retrofit"
                page += "\n\n" + printable(f"Wrote {options['save']}: the design as built, for {uses}.")
            return page

        finish(result.to_dict(), json_path, text, exports=exports)


@eros.command(examples=("plant.yaml",))
@click.argument("flowsheet", default="plant.yaml")
@click.option("--force", is_flag=True, help="Write over the file if it exists.")
@json_option
def init(flowsheet: str, force: bool, json_path: str | None) -> None:
    """Write a commented starter flowsheet."""
    import shlex

    with reporting(json_path, outputs={"init": flowsheet}):
        if os.path.lexists(flowsheet) and not force:
            raise invalid(
                "overwrite", Place(flowsheet), "The file exists already.", "Choose another name, or add --force."
            )
        write_text(flowsheet, Path(__file__).parent.with_name("starter.yaml").read_text(encoding="utf-8"))
        message = printable(f"Wrote {flowsheet}. Next: eros optimize {shlex.quote(flowsheet)}")
        finish({"eros": 1, "status": "solved", "file": flowsheet, "findings": []}, json_path, lambda: message)


@eros.command(examples=("--json eros.schema.json",))
@json_option
def schema(json_path: str | None) -> None:
    """Print the JSON Schema of a flowsheet, for editors."""
    with reporting(json_path):
        from eros.flowsheet.schema import json_schema

        data = json_schema()
        finish(data, json_path, lambda: "" if json_path else json.dumps(data, indent=1))
