"""The command that holds all the others, and the layout of every `--help`."""

import os
from itertools import pairwise
from typing import Any

import click

from eros import __version__
from eros.api.outputs import stale
from eros.cli.output import give_up
from eros.cli.wrong_calls import check_values, unknown_command, wrong_call

SECTIONS = {
    "Start": ("init", "import", "check", "targets"),
    "Design": ("synthesize", "optimize", "simulate", "certify", "report"),
    "Study a design": ("sensitivity", "sweep", "flexibility", "reliability", "regress"),
    "Look inside": ("explain", "decompose", "curve", "flash", "schema"),
}
_SPELLINGS = {"optimise": "optimize", "synthesise": "synthesize"}
# A command's help has its own options first, and then these, in this order.
_SHARED = {
    "Input": ("--set", "--min-approach", "--units"),
    "Output": ("-o", "--save", "--json", "--xlsx", "--csv", "--csv-table", "--junit", "--force"),
    "Running": ("--time-limit", "--seed", "--jobs", "--scheduler", "--checkpoint", "--resume"),
}


class Command(click.Command):
    def __init__(self, *arguments: Any, examples: tuple[str, ...] = (), **options: Any) -> None:
        """Each of the `examples` is what follows the command's name."""
        super().__init__(*arguments, **options)
        self.examples = examples

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """A script that asks for JSON on standard output gets it for a wrong call too."""
        wants_json = "--json=-" in args or ("--json", "-") in pairwise(args)
        given = [*pairwise(args), *(word.partition("=")[::2] for word in args)]
        try:
            check_values(ctx, args)
            return super().parse_args(ctx, args)
        except click.UsageError as problem:
            old = [stale(*pair) for pair in given if pair[0] in ("--xlsx", "--csv") and os.path.isfile(pair[1])]
            give_up("invalid", [wrong_call(ctx, problem, self.examples), *old], "-" if wants_json else None)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (each for each in self.params if isinstance(each, click.Option))
        rows = {each.opts[0]: row for each in options if (row := each.get_help_record(ctx))}
        shared = {title: [rows.pop(name) for name in names if name in rows] for title, names in _SHARED.items()}
        for title, section in {"Options": list(rows.values()), **shared}.items():
            if section:
                with formatter.section(title):
                    formatter.write_dl(section, col_max=22)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example" + "s" * (len(self.examples) > 1)):
            formatter.write("".join(f"  {ctx.command_path} {example}\n" for example in self.examples))


class _Group(click.Group):
    command_class = Command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, *rest = args
        if name == "help":
            if not rest:
                click.echo(ctx.get_help())
                ctx.exit()
            name, rest = rest[0], ["--help"]
        if (name := _SPELLINGS.get(name, name)) not in self.commands and not ctx.resilient_parsing:
            give_up("invalid", [unknown_command(name, self.commands)], None)
        return super().resolve_command(ctx, [name, *rest])

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for title, names in SECTIONS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), self.commands[name].get_short_help_str(200)) for name in names])


@click.group(
    cls=_Group,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="`eros COMMAND --help` has options and examples. Exit codes: 0 solved; 1 infeasible, or a limit is broken; "
    "2 wrong input; 3 nothing found and nothing proved; 130 interrupted.",
)
@click.version_option(__version__, prog_name="eros")
def eros() -> None:
    """Design and study heat-exchanger networks.

    \b
    With a spreadsheet of streams, begin with `eros import streams.xlsx -o plant.yaml`.
    With a network in mind, begin with `eros init plant.yaml`.
    """
