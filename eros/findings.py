"""What eros has to say about a flowsheet, in the user's own names."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple


class Place(NamedTuple):
    """Where something was typed: a file and its line, or a command-line option."""

    source: str
    line: int | None = None

    def __str__(self) -> str:
        return self.source if self.line is None else f"{self.source}:{self.line}"

    @property
    def brief(self) -> str:
        return self.source if self.line is None else f"line {self.line}"


@dataclass(frozen=True)
class Finding:
    """One message: `where` is `file:line`, `message` is the cause, and `fix` is the next step."""

    code: str
    severity: Literal["error", "warning", "note"]
    where: str
    message: str
    fix: str

    def __str__(self) -> str:
        label = "" if self.severity == "error" else f"{self.severity}: "
        return f"{printable(self.where)}: {label}{printable(self.message)}\n  {printable(self.fix)}"


class InvalidInput(Exception):
    """The input or the call is wrong; `findings` says where, why and how to mend it."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(*findings)
        self.findings = findings

    def __str__(self) -> str:
        return "\n".join(map(str, self.findings))


def error(code: str, place: Place, message: str, fix: str) -> Finding:
    return Finding(code, "error", str(place), message, fix)


def warning(code: str, place: Place, message: str, fix: str) -> Finding:
    return Finding(code, "warning", str(place), message, fix)


def invalid(code: str, place: Place, message: str, fix: str) -> InvalidInput:
    return InvalidInput(error(code, place, message, fix))


def log_note(code: str, where: str, message: str, fix: str) -> None:
    """Say how work is being done. It goes to the log, at once, and not into the result, which it does not change."""
    import logging

    logging.getLogger("eros").warning("%s", Finding(code, "note", where, message, fix))


def listing(words: Iterable[str], last: str = "and", most: int = 12) -> str:
    """`a, b and c`, without repeats, and cut short when it grows long."""
    items = list(dict.fromkeys(words))
    if len(items) > most:
        items = [*items[:most], f"{len(items) - most} more"]
    return f"{', '.join(items[:-1])} {last} {items[-1]}" if len(items) > 1 else "".join(items)


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else f"{noun}s"


def counted(count: int, noun: str, several: str = "") -> str:
    """`1 case` or `1,200 cases`. `several` is for a plural that takes more than an s."""
    return f"{count:,} {several if several and count != 1 else plural(noun, count)}"


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest of the choices, or all of them."""
    from difflib import get_close_matches

    by_folded = {choice.casefold(): choice for choice in choices}
    if nearest := get_close_matches(word.casefold()[:100], by_folded, n=1):
        return f"Did you mean `{by_folded[nearest[0]]}`?"
    return f"Use {listing(by_folded.values(), 'or', most=24)}." if by_folded else "Define it, or take it out."


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that a name cannot drive a terminal."""
    if text.isprintable():
        return text
    spelling = " \u00a0\u3000\u200c\u200d"  # spaces and joiners, which some scripts need
    return "".join(c if c.isprintable() or c in spelling else c.encode("unicode_escape").decode() for c in text)
