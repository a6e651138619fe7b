"""The options that several commands have."""

import os
import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from eros.cli.output import Exports
from eros.export import KINDS

Decorator = Callable[[Callable[..., None]], Callable[..., None]]
_SECONDS = {"s": 1, "min": 60, "m": 60, "h": 3600}


def share(typed: str) -> float:
    try:
        return float(str(typed).removesuffix("%")) / (100 if str(typed).endswith("%") else 1)
    except ValueError:
        raise click.BadParameter(f"`{typed}` is not a share such as 0.001 or 0.1%.") from None


def _seconds(typed: str) -> float:
    found = re.fullmatch(rf"(.*?)({'|'.join(_SECONDS)})", str(typed))
    try:
        return float(found[1]) * _SECONDS[found[2]] if found else float(typed)
    except ValueError:
        raise click.BadParameter(f"`{typed}` is not a time such as 90, 5min or 1.5h.") from None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def time_limit_option(meaning: str, default: float | None = None) -> Decorator:
    text = f"{meaning} Or with a unit, as in 5min. " + (f"Default {default:g}." if default else "Default: none.")
    return click.option("--time-limit", type=_seconds, default=default, metavar="SECONDS", help=text)


seed_option = click.option(
    "--seed", type=int, default=0, metavar="N", help="The same seed gives the same result. Default 0."
)
jobs_option = click.option(
    "--jobs",
    type=int,
    default=_cores,
    metavar="N",
    help="Cores to use; the result does not depend on it. Default: all.",
)
force_option = click.option("--force", is_flag=True, help="Let an output write over an input.")
json_option = click.option(
    "--json", "json_path", metavar="PATH", help="Write the outcome as JSON; `-` is standard output."
)
set_option = click.option(
    "--set",
    "sets",
    metavar="PATH=VALUE",
    multiple=True,
    help='Change an input, as in "HP steam.price=200". Repeatable.',
)


def flowsheet_options(command: Callable[..., None]) -> Callable[..., None]:
    return set_option(json_option(force_option(command)))


def on_flowsheet(command: Callable[..., None]) -> Callable[..., None]:
    return click.argument("flowsheet")(flowsheet_options(command))


def export_options(kind: str) -> Decorator:
    """The options for the tables of one of `eros.export.KINDS`. The command gets them as one argument, `exports`."""
    tables = KINDS[kind].tables
    xlsx = click.option("--xlsx", metavar="PATH", help="Write all the tables as a workbook.")
    csv = click.option("--csv", metavar="PATH", help=f"Write the table of {tables[0]} as CSV.")
    table = click.option(
        "--csv-table",
        type=click.Choice(tables, case_sensitive=False),
        metavar="NAME",
        help=f"The table for --csv, with units in its header: {', '.join(tables)}.",
    )

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @wraps(command)
        def with_exports(xlsx: str | None, csv: str | None, csv_table: str | None, **options: Any) -> None:
            command(exports=Exports(xlsx, csv, csv_table), **options)

        return xlsx(csv(table(with_exports)))

    return decorate


def workers_options(command: Callable[..., None]) -> Callable[..., None]:
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster of this scheduler.")
    return jobs_option(scheduler(command))


def batch_options(command: Callable[..., None]) -> Callable[..., None]:
    """`jobs`, `scheduler`, `checkpoint` and `resume`, which `output.checkpointing` completes."""
    checkpoint = click.option(
        "--checkpoint", metavar="PATH", help="Keep the work so far in this file. Default: beside the output file."
    )
    resume = click.option("--resume", is_flag=True, help="Go on with a batch that was stopped or killed.")
    return workers_options(checkpoint(resume(command)))


def settings_from(sets: tuple[str, ...]) -> dict[str, object]:
    from eros.flowsheet.settings import split_setting

    return dict(map(split_setting, sets))
