"""The commands that operate a design under its `uncertainty`."""

from typing import Any

import click

import eros as api
from eros.cli.group import eros
from eros.cli.options import (
    batch_options,
    export_options,
    on_flowsheet,
    seed_option,
    settings_from,
    workers_options,
)
from eros.cli.output import Exports, checkpointing, finish, reporting, say
from eros.cli.progress import batch_progress


@eros.command(examples=('built.yaml --set "uncertainty={feed.t_in: {minus: 5, plus: 5}}"',))
@on_flowsheet
@export_options("flexibility")
@seed_option
@workers_options
def flexibility(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the multiple of the uncertain ranges that can be operated."""
    with reporting(json_path, [flowsheet], force, exports=exports):
        from eros.studies.operation.text import flexibility_text

        with batch_progress() as progress:
            result = api.flexibility(flowsheet, settings=settings_from(sets), progress=progress, **options)
        finish(result.to_dict(), json_path, lambda: flexibility_text(result), exports=exports)


@eros.command(examples=('built.yaml --set "uncertainty={feed.flow: {sd: 0.4}}" --samples 2000',))
@on_flowsheet
@export_options("reliability")
@click.option("--samples", type=int, default=10_000, metavar="N", help="Cases to draw. Default 10000.")
@seed_option
@batch_options
def reliability(
    flowsheet: str, sets: tuple[str, ...], json_path: str | None, force: bool, exports: Exports, **options: Any
) -> None:
    """Find the share of sampled cases that can be operated."""
    with (
        reporting(json_path, [flowsheet], force, {"--checkpoint": options["checkpoint"]}, exports),
        checkpointing(options, json_path, exports.csv, exports.xlsx),
    ):
        from eros.api.operation import reliability_into
        from eros.export.reliability import Samples
        from eros.studies.batch import Batch
        from eros.studies.operation.text import reliability_text

        rows = Samples(for_workbook=exports.xlsx is not None)
        if exports.csv_table in (None, "samples"):  # which are written as they come
            rows.csv, rows.with_units, exports = exports.csv, bool(exports.csv_table), Exports(exports.xlsx)
        count, seed = options.pop("samples"), options.pop("seed")
        with batch_progress() as progress:
            batch = Batch(progress=progress, **options)
            result = reliability_into(rows, flowsheet, settings_from(sets), count, seed, batch)
        if rows.table and (count := len(rows.table.rows)) > 10_000:
            say(f"Writing {count:,} samples to the workbook takes a while.\n", err=True)
        kept = {"sample_table": rows.table}
        finish(result.to_dict(), json_path, lambda: reliability_text(result), exports=exports, for_tables=kept)
