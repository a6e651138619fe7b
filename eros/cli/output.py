"""What every command does with its outcome: the JSON, the tables, the messages and the exit code."""

import json
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any, NamedTuple, NoReturn

from eros.api.outputs import check_name, check_outputs, is_misnamed, is_same, stale
from eros.files import Unwritten, obstacle, write_text
from eros.findings import Finding, InvalidInput, Place, error, invalid, printable
from eros.processes import WorkersLost

EXIT_CODES = {"solved": 0, "stopped": 0, "infeasible": 1, "violated": 1, "invalid": 2, "failed": 3}
INTERRUPTED = 130
_STAND_INS = {"─": "-", "²": "2", "°": " ", "×": "x", "−": "-", "→": "->", "≤": "<=", "≥": ">="}


class Exports(NamedTuple):
    """Where the tables of an outcome go."""

    xlsx: str | None = None
    csv: str | None = None
    csv_table: str | None = None


_NO_EXPORTS = Exports()


class _Unexported(InvalidInput):
    """A table could not be written, after the outcome had been reported in every other way."""


def say(text: str, err: bool = False) -> None:
    """Print on any terminal. A reader that has gone, as `head` does, must not cost the files or the exit code."""
    if (stream := sys.stderr if err else sys.stdout) is None:
        return
    encoding = stream.encoding or "utf-8"
    for symbol, stand_in in _STAND_INS.items():
        if not symbol.encode(encoding, "ignore"):
            text = text.replace(symbol, stand_in)
    try:
        stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        stream.flush()
    except OSError as problem:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())  # or Python tries the rest again at exit
        if not err and not isinstance(problem, BrokenPipeError):
            message = f"It cannot be written: {problem.strerror}."
            raise invalid("unwritable", Place("standard output"), message, "Send it somewhere else.") from None


def finish(
    data: Mapping[str, Any],
    json_path: str | None,
    text: Callable[[], str],
    code: int | None = None,
    exports: Exports = _NO_EXPORTS,
    for_tables: Mapping[str, Any] | None = None,
) -> NoReturn:
    """`text` makes the form for people, which is only made when it is wanted. `code` overrides the status's own.

    `for_tables` is what the tables show beyond the JSON.
    """
    try:
        if json_path != "-" and (page := text()):
            say(f"{page}\n")
        for finding in data.get("findings", ()):
            say(f"{Finding(**finding)}\n", err=True)
    finally:
        if json_path == "-":
            say(json.dumps(data, indent=1, allow_nan=False) + "\n")
        elif json_path:
            write_text(json_path, json.dumps(data, indent=1, allow_nan=False) + "\n")
    try:
        _export({**data, **(for_tables or {})}, exports)
    except InvalidInput as problem:
        raise _Unexported(*problem.findings) from None
    sys.exit(code or EXIT_CODES[data.get("status", "solved")])


def _export(data: Mapping[str, Any], exports: Exports) -> None:
    if exports.xlsx or exports.csv:
        from eros.api.export import write_tables

        write_tables(data, **exports._asdict())


@contextmanager
def reporting(
    json_path: str | None,
    inputs: Iterable[str | None] = (),
    force: bool = False,
    outputs: Mapping[str, str | None] | None = None,
    exports: Exports = _NO_EXPORTS,
) -> Iterator[None]:
    """Check the output paths before any work is done, and turn every fault into a message and an exit code.

    `outputs` are the files written beside the JSON and the `exports`, each by the option that names it.
    """
    read, json_file = list(filter(None, inputs)), None if json_path == "-" else json_path
    tables = {"--xlsx": exports.xlsx, "--csv": exports.csv}
    written = {**(outputs or {}), **tables, "--json": json_file}

    def is_spare(option: str) -> bool:
        """A fault is reported in a file too, but never in place of something that is worth more."""
        path, precious = written[option], [*read, *(path for one, path in written.items() if one != option and path)]
        return path is None or not (path == "-" or obstacle(path) or any(is_same(path, other) for other in precious))

    for_faults = json_path if is_spare("--json") and not is_misnamed(json_file, "JSON") else None
    before = {option: (path, _stamp(path)) for option, path in tables.items() if path and is_spare(option)}

    def left_over() -> list[Finding]:
        return [stale(option, path) for option, (path, stamp) in before.items() if stamp and stamp == _stamp(path)]

    def fail(status: str, findings: Iterable[Finding], json_path: str | None = for_faults) -> NoReturn:
        give_up(status, [*findings, *left_over()], json_path)

    try:
        check_outputs(written, read, force)
        if not force:
            check_name("--json", json_file, "JSON")
        _check_exports(exports)
        yield
    except _Unexported as problem:
        fail("invalid", problem.findings, None)
    except Unwritten as problem:
        say(f"So that it is not lost, this is what {printable(problem.findings[0].where)} was to hold:\n", err=True)
        say(problem.text, err=True)
        fail("invalid", problem.findings, None if problem.findings[0].where == json_file else for_faults)
    except InvalidInput as problem:
        fail("invalid", problem.findings, None if problem.findings[0].where == "standard output" else for_faults)
    except WorkersLost as problem:
        fail("failed", problem.args)
    except KeyboardInterrupt:
        say("".join(f"{line}\n" for line in ("Interrupted.", *left_over())), err=True)
        sys.exit(INTERRUPTED)
    except Exception as problem:
        if os.environ.get("EROS_DEBUG"):
            raise
        fix = "This is a fault in eros. Report it with the flowsheet; EROS_DEBUG=1 shows where it happened."
        fail("failed", [error("internal", Place("eros"), f"{type(problem).__name__}: {problem}", fix)])


def _stamp(path: str) -> tuple[int, int] | None:
    """What changes when a file is written, or None if there is no such file."""
    with suppress(OSError):
        if os.path.isfile(path):
            return (state := os.stat(path)).st_ino, state.st_mtime_ns
    return None


def give_up(status: str, findings: Iterable[Finding], json_path: str | None) -> NoReturn:
    try:
        finish({"eros": 1, "status": status, "findings": list(map(asdict, findings))}, json_path, str)
    except InvalidInput as problem:
        say(f"{problem}\n", err=True)
        sys.exit(EXIT_CODES["invalid"])


def _check_exports(exports: Exports) -> None:
    if exports.csv_table and not exports.csv:
        raise invalid("bad-option", Place("--csv-table"), "It names a table, but no file.", "Add --csv PATH.")
    check_name("--xlsx", exports.xlsx, "XLSX")
    check_name("--csv", exports.csv, "CSV")


@contextmanager
def checkpointing(options: dict[str, Any], *outputs: str | None) -> Iterator[None]:
    """Where a batch's `options` name no checkpoint, put one beside an output file until that has been written."""
    files = [path for path in outputs if path and path != "-" and (os.path.isfile(path) or not os.path.exists(path))]
    if options["checkpoint"] is not None or not files:
        yield
        return
    from eros.studies.checkpoint import is_finished

    paths = [f"{os.path.realpath(path) if os.path.islink(path) else path}.checkpoint" for path in files]
    options["checkpoint"] = path = next(filter(os.path.exists, paths), paths[0])
    try:
        yield
    except SystemExit:  # how `finish` ends
        if is_finished(path):
            os.remove(path)
        raise
