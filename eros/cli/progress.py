"""The progress of long work, on standard error."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from eros.cli.output import say


class _StatusLine:
    """One line that is rewritten on a terminal; in a log, a new line now and then. Short runs show nothing."""

    def __init__(self) -> None:
        self.began, self.is_terminal = time.monotonic(), bool(sys.stderr and sys.stderr.isatty())
        self.due, self.shown = 1.0 if self.is_terminal else 2.0, 0

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.began

    def show(self, line: str) -> None:
        say(f"\r{line:{self.shown}}" if self.is_terminal else f"{line}\n", err=True)
        self.due, self.shown = self.seconds + (0.25 if self.is_terminal else 10.0), len(line)

    def close(self) -> None:
        if self.shown and self.is_terminal:
            say(f"\r{'':{self.shown + 2}}\r", err=True)


@contextmanager
def progress_line() -> Iterator[Callable[[float | None], None]]:
    """The progress of a search."""

    def show(cost: float | None) -> None:
        if (seconds := line.seconds) >= line.due:
            state = "looking for a first design" if cost is None else f"best cost so far {_money(cost)}"
            line.show(f"{seconds:.0f} s: {state}" + "; Ctrl-C keeps it" * (cost is not None and line.is_terminal))

    with closing(_StatusLine()) as line:
        yield show


@contextmanager
def bound_progress() -> Iterator[Callable[[float | None, float | None, float | None], None]]:
    """The progress of a proof."""

    def show(cost: float | None, bound: float | None, gap: float | None) -> None:
        if (seconds := line.seconds) >= line.due:
            parts = [
                "no bound yet" if bound is None else f"bound {_money(bound)}",
                "no design yet" if cost is None else f"best cost {_money(cost)}",
                *([] if gap is None else [f"gap {100 * gap:.3g} %"]),
            ]
            line.show(f"{seconds:.0f} s: {', '.join(parts)}" + "; Ctrl-C keeps them" * line.is_terminal)

    with closing(_StatusLine()) as line:
        yield show


@contextmanager
def proof_progress() -> Iterator[Callable[[float], None]]:
    """The progress of a proof that an equilibrium is stable."""

    def show(share: float) -> None:
        if (seconds := line.seconds) >= line.due:
            hint = "; Ctrl-C keeps the phases" * line.is_terminal
            line.show(f"{seconds:.0f} s: {int(1000 * share) / 10} % of all compositions ruled out{hint}")

    with closing(_StatusLine()) as line:
        yield show


def _money(cost: float) -> str:
    return f"{cost:,.7g}" if abs(cost) < 1e6 else f"{cost:,.0f}"


@contextmanager
def batch_progress() -> Iterator[Callable[[int, int], None]]:
    """The progress of a batch, with the time left, and the notes that the runner logs on its way."""
    import logging

    first: tuple[float, int] | None = None  # work that was resumed says nothing about the speed

    def show(done: int, count: int) -> None:
        nonlocal first
        seconds = line.seconds
        began, resumed = first = first or (seconds, done)
        if seconds >= line.due and done < count:
            text = f"{_duration(seconds)}: {100 * done // count} % done"
            if done > resumed:
                text += f", about {_duration((seconds - began) * (count - done) / (done - resumed))} left"
            line.show(text)

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            line.close()
            say(f"{record.getMessage()}\n", err=True)

    logging.getLogger("eros").addHandler(notes := Notes())
    try:
        with closing(_StatusLine()) as line:
            yield show
    finally:
        logging.getLogger("eros").removeHandler(notes)


def _duration(seconds: float) -> str:
    if seconds < 99.5:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 99.5 * 60 else f"{seconds / 3600:.1f} h"
