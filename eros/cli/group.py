"""The command that holds all the others."""

import os
from itertools import pairwise

import click

from eros import __version__
from eros.cli.output import give_up, stale
from eros.findings import Place, error


class _Command(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A script that asks for JSON on standard output gets it for a wrong call too."""
        wants_json = "--json=-" in args or ("--json", "-") in pairwise(args)
        given = [*pairwise(args), *(word.partition("=")[::2] for word in args)]
        try:
            return super().parse_args(ctx, args)
        except click.UsageError as problem:
            fix = f"`{ctx.command_path} --help` lists the options."
            fault = error("bad-option", Place(ctx.command_path), problem.format_message(), fix)
            old = [stale(*pair) for pair in given if pair[0] in ("--xlsx", "--csv") and os.path.isfile(pair[1])]
            give_up("invalid", [fault, *old], "-" if wants_json else None)


class _Group(click.Group):
    command_class = _Command


@click.group(cls=_Group, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="eros")
def eros() -> None:
    """Simulate and optimise heat-exchanger networks.

    Begin with `eros init plant.yaml`, then `eros optimize plant.yaml`.

    Exit codes: 0 solved; 1 infeasible, or a limit is broken; 2 wrong input; 3 nothing found and nothing proved.
    """
