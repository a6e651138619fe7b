"""The command that optimises many cases of one flowsheet."""

from typing import Any

import click

import eros as api
from eros.api.outputs import is_same
from eros.cli.group import eros
from eros.cli.options import (
    batch_options,
    export_options,
    on_flowsheet,
    seed_option,
    settings_from,
    time_limit_option,
)
from eros.cli.output import Exports, checkpointing, finish, reporting
from eros.cli.progress import batch_progress
from eros.findings import Place, invalid


@eros.command(examples=("plant.yaml --vary steam.price=60:180:5 --csv prices.csv", "plant.yaml --cases seasons.xlsx"))
@on_flowsheet
@export_options("sweep")
@click.option(
    "--vary",
    metavar="PATH=VALUES",
    multiple=True,
    help="A,B,C, or A:B:N for N values from A to B. Repeat it for a grid.",
)
@click.option("--cases", metavar="TABLE", help="A CSV, TSV or XLSX table with paths as headers and a case in each row.")
@click.option("--method", default="auto", metavar="auto|complex|sqp|sala", help="As for optimize. Default auto.")
@seed_option
@time_limit_option("Stop each case then, with its best design so far.")
@click.option("--quick", is_flag=True, help="Only descend from the last case's design. It may miss a cheaper one.")
@batch_options
def sweep(
    flowsheet: str,
    sets: tuple[str, ...],
    json_path: str | None,
    force: bool,
    vary: tuple[str, ...],
    exports: Exports,
    **options: Any,
) -> None:
    """Optimise each case of a grid or a table. Ctrl-C keeps the rows so far."""
    cases = options["cases"]
    is_in_file = bool(json_path or exports.xlsx or (exports.csv and exports.csv_table in (None, "cases")))
    with (
        reporting(json_path, [flowsheet, cases], force, {"--checkpoint": options["checkpoint"]}, exports),
        checkpointing(options, json_path, exports.csv, exports.xlsx),
    ):
        from eros.studies.sweep.text import sweep_text

        if exports.csv_table is None:  # the rows are written as they come
            options["csv"], exports = exports.csv, Exports(exports.xlsx)
        with batch_progress() as progress:
            result = api.sweep(
                flowsheet, settings=settings_from(sets), vary=_varied(vary), progress=progress, **options
            )
        if result.status == "stopped" and cases:  # the table of cases must stay as it is for a resume
            xlsx, csv = (None if path and is_same(path, cases) else path for path in (exports.xlsx, exports.csv))
            exports = exports._replace(xlsx=xlsx, csv=csv)
        finish(result.to_dict(), json_path, lambda: sweep_text(result, is_in_file), exports=exports)


def _varied(vary: tuple[str, ...]) -> dict[str, str]:
    from eros.flowsheet.settings import split_setting
    from eros.studies.sweep.grid import refuse_repeats

    for typed in vary:
        if "=" not in typed:
            fix = "Write PATH=A,B,C or PATH=A:B:N, and put it in quotes if it holds a space."
            raise invalid("bad-option", Place(f"--vary {typed}"), "It has no `=`.", fix)
    pairs = [(path.strip(), values) for path, values in map(split_setting, vary)]
    refuse_repeats((path, Place(f"--vary {path}")) for path, _ in pairs)
    return dict(pairs)
