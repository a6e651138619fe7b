"""The one runner under every study. A study is cut into numbered chunks, whose outcomes come back in order.

An outcome must follow from the job and the chunk's number alone, never from the chunks that a process ran before it.
Then no result depends on the number of workers, on one of them dying, or on a resume.
"""

import json
import os
import signal
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager
from contextvars import copy_context
from dataclasses import dataclass
from typing import Any, Protocol

from eros.findings import Place, error, invalid, log_note
from eros.processes import WorkersLost
from eros.studies.checkpoint import Checkpoint
from eros.studies.pools import Pool, Processes, ThisProcess, Work, eros_version, meanwhile

_LEAD = 32  # times its room that a pool may run ahead of a slow chunk, which bounds the outcomes held in memory
_MOST_DEATHS = 5  # of one chunk's workers, before the chunk is taken for the cause


class Job(Protocol):
    """Picklable, and sent to each worker once, so it may keep what it has set up. It reads no files."""

    @property
    def identity(self) -> Mapping[str, str]:
        """All that the outcomes depend on, by the names under which a refused resume reports it."""

    def __call__(self, chunk: int, /) -> Any:
        """The chunk's outcome, as data that JSON can hold."""


@dataclass(frozen=True)
class Batch:
    """How a batch is run. `progress` is called often, with the chunks that are done and their count."""

    jobs: int = 1
    scheduler: str | None = None
    checkpoint: str | os.PathLike[str] | None = None
    resume: bool = False
    progress: Callable[[int, int], None] | None = None

    def __post_init__(self) -> None:
        if self.jobs < 1:
            fix = "Give a positive number, or leave it out."
            raise invalid("bad-option", Place("--jobs"), "It must be above 0.", fix)


def run_batch(job: Job, count: int, batch: Batch) -> Iterator[Any]:
    """Yield `job(0)` to `job(count - 1)`, as read back from JSON.

    Ctrl-C raises KeyboardInterrupt from here, and not while the caller takes an outcome in. So a caller that catches it
    around its loop holds whole chunks, and can report them as `stopped`.
    """
    with ExitStack() as stack:
        checkpoint = None
        if batch.checkpoint is not None:
            identity = {"the version of eros": eros_version(), **job.identity, "the number of chunks": str(count)}
            checkpoint = Checkpoint(os.fspath(batch.checkpoint), identity, batch.resume)
            stack.callback(checkpoint.close)
        elif batch.resume:
            message = "There is nothing to resume, so the batch starts from its beginning."
            log_note("fresh-start", "--resume", message, "Work is kept with --checkpoint, or beside an output file.")
        pool = stack.enter_context(closing(_pool(job, count - len(checkpoint.kept if checkpoint else ()), batch)))
        for text in _in_order(pool, range(count), checkpoint, batch.progress or (lambda done, count: None)):
            with _holding_interrupt():
                yield json.loads(text)
        if checkpoint:
            checkpoint.finish()


@contextmanager
def rounds_of(work: Work, most: int, batch: Batch) -> Iterator[Callable[[Sequence[Any]], Iterator[Any]]]:
    """For a batch whose tasks follow from earlier outcomes: a function that runs one round of at `most` so many tasks.

    The workers keep `work`, and what it has set up, from round to round. A round that is left unfinished is the last.
    """
    progress = batch.progress or (lambda done, count: None)
    with closing(_pool(work, most, batch)) as pool:
        yield lambda tasks: map(json.loads, _in_order(pool, tasks, None, progress))


def _pool(job: Work, chunks: int, batch: Batch) -> Pool:
    if batch.scheduler is not None and chunks:
        from eros.studies.cluster import Cluster

        return Cluster(job, batch.scheduler)
    jobs = min(batch.jobs, chunks)
    return Processes(job, jobs) if jobs > 1 else ThisProcess(job)


def _in_order(
    pool: Pool, tasks: Sequence[Any], checkpoint: Checkpoint | None, progress: Callable[[int, int], None]
) -> Iterator[str]:
    count, kept = len(tasks), frozenset(checkpoint.kept if checkpoint else ())
    waiting = (chunk for chunk in range(count) if chunk not in kept)
    ready: dict[int, str] = {}
    deaths = Counter[int]()
    done, running = len(kept), 0
    progress(done, count)
    context = copy_context()
    context.run(meanwhile.set, lambda: progress(done, count))
    for due in range(count):
        while due not in kept and due not in ready:
            while running < pool.room and len(ready) < _LEAD * pool.room and (new := next(waiting, None)) is not None:
                pool.submit(new, tasks[new])
                running += 1
            for chunk, text in context.run(pool.collect).items():
                if text is None:
                    deaths[chunk] += 1
                    if deaths[chunk] == _MOST_DEATHS:
                        message = f"Workers died {_MOST_DEATHS} times at the same part of the batch."
                        fix = "They may lack memory: use fewer, and go on with --resume."
                        raise WorkersLost(error("workers", Place("eros"), message, fix))
                    pool.submit(chunk, tasks[chunk])
                    continue
                if checkpoint:
                    checkpoint.add(chunk, text)
                ready[chunk], done, running = text, done + 1, running - 1
            progress(done, count)
        yield checkpoint.outcome(due) if checkpoint and due in kept else ready.pop(due)


@contextmanager
def _holding_interrupt() -> Iterator[None]:
    """Put off a first Ctrl-C until the end of the block."""
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    is_held = False

    def hold(*_: object) -> None:
        nonlocal is_held
        is_held = True
        signal.signal(signal.SIGINT, signal.default_int_handler)

    signal.signal(signal.SIGINT, hold)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    if is_held:
        raise KeyboardInterrupt
