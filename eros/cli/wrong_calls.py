"""What to say when a command line cannot be understood."""

import os
import shlex
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from itertools import pairwise

import click

from eros.findings import Finding, Place, error, listing

# For an option that a command lacks, those that do its job, the likeliest first.
_COUNTERPARTS = {
    "-o": ("--save", "--xlsx", "--csv", "--json"),
    "--output": ("--save", "--xlsx", "--csv", "--json"),
    "--save": ("-o",),
    "--start": ("--result",),
    "--result": ("--start",),
    "--min-approach": ("--set min_approach=DEGREES",),
}


def unknown_command(name: str, commands: Iterable[str]) -> Finding:
    fix = "`eros --help` lists the commands."
    if os.path.isfile(name):
        fix = f"Put one before the file, as in `eros targets {shlex.quote(name)}`. {fix}"
    elif nearest := get_close_matches(name.lower()[:60], commands, n=1):
        fix = f"Did you mean `{nearest[0]}`?"
    return error("bad-option", Place("eros"), f"There is no command `{name[:60]}`.", fix)


def check_values(ctx: click.Context, words: Sequence[str]) -> None:
    """Without this, `--json --force` would write a file named `--force`."""
    options = _options(ctx.command)
    for word, following in pairwise(words):
        if word in options and not options[word].is_flag and following in (*options, *ctx.help_option_names):
            raise click.UsageError(f"{word} needs its {options[word].make_metavar(ctx)}, but {following} comes next.")


def wrong_call(ctx: click.Context, problem: click.UsageError, examples: Sequence[str]) -> Finding:
    fix = f"`{ctx.command_path} --help` lists the options."
    if isinstance(problem, click.NoSuchOption):
        fix = _instead_of(problem.option_name, ctx) or fix
    elif isinstance(problem, click.MissingParameter):
        fix = f"For example: {ctx.command_path} {examples[0]}"
    elif "extra argument" in problem.message:
        fix = 'Put quotes around what holds a space, as in --set "HP steam.price=200", and repeat --set for each input.'
    return error("bad-option", Place(ctx.command_path), problem.format_message(), fix)


def _options(command: click.Command) -> dict[str, click.Option]:
    return {name: each for each in command.params if isinstance(each, click.Option) for name in each.opts}


def _instead_of(option: str, ctx: click.Context) -> str | None:
    own = _options(ctx.command)
    if offered := [one for one in _COUNTERPARTS.get(option, ()) if one.split()[0] in own]:
        return f"Here, use {listing(offered, 'or')}."
    commands = getattr(ctx.find_root().command, "commands", {})
    if homes := [f"`{name}`" for name, command in sorted(commands.items()) if option in _options(command)]:
        return f"It belongs to {listing(homes)}. `{ctx.command_path} --help` lists the options here."
    return None
