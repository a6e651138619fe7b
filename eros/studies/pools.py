"""Where the chunks of a batch are run: in this process, or in others on this machine."""

import json
from collections.abc import Callable
from contextvars import ContextVar
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any, Protocol

from eros.processes import end_pool, finished, run_task, start_pool

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

PATIENCE = 0.2  # seconds that `collect` waits, so that progress is shown meanwhile

Work = Callable[[Any], Any]  # is given a chunk's task, which in a study is its number
# For a long chunk to call now and then. It shows the progress where the chunk runs in the batch's own process.
meanwhile: ContextVar[Callable[[], None]] = ContextVar("meanwhile", default=lambda: None)


class Pool(Protocol):
    @property
    def room(self) -> int:
        """How many chunks it should hold at a time."""

    def submit(self, chunk: int, task: object) -> None: ...

    def collect(self) -> dict[int, str | None]:
        """The chunks that have ended, each with its outcome as JSON, or with None if its worker died."""

    def close(self) -> None: ...


def eros_version() -> str:
    return str(import_module("eros").__version__)  # a plain import would point up, through the API that it offers


def outcome_text(work: Work, task: object) -> str:
    """Every outcome passes through JSON, so that one from a worker or a checkpoint is like any other."""
    return json.dumps(work(task), separators=(",", ":"))


class ThisProcess:
    room = 1

    def __init__(self, work: Work) -> None:
        self.work = work

    def submit(self, chunk: int, task: object) -> None:
        self.chunk, self.task = chunk, task

    def collect(self) -> dict[int, str | None]:
        return {self.chunk: outcome_text(self.work, self.task)}

    def close(self) -> None:
        pass


class Processes:
    def __init__(self, work: Work, jobs: int) -> None:
        self.work, self.jobs = work, jobs
        self.room = 2 * jobs  # one chunk waits behind each, so that no process idles
        self.pool: ProcessPoolExecutor | None = None
        self.running: dict[Future[str], int] = {}
        self.is_possible = True

    def submit(self, chunk: int, task: object) -> None:
        from concurrent.futures import BrokenExecutor, Future

        future: Future[str] = Future()
        try:
            if self.is_possible:
                self.pool = self.pool or start_pool(self.jobs, partial(outcome_text, self.work))
                future = self.pool.submit(run_task, task)
        except BrokenExecutor as problem:
            future.set_exception(problem)
        except (NotImplementedError, OSError):  # no processes to be had here
            self.is_possible, self.room = False, 1
        if not self.is_possible:
            future.set_result(outcome_text(self.work, task))
        self.running[future] = chunk

    def collect(self) -> dict[int, str | None]:
        from concurrent.futures import BrokenExecutor

        ended = finished(self.pool, self.running, PATIENCE)
        sound = [future for future in ended if not isinstance(future.exception(), BrokenExecutor)]
        outcomes: dict[int, str | None] = {self.running.pop(future): future.result() for future in sound}
        if len(sound) < len(ended):  # one death breaks the whole pool; the next chunk starts another
            outcomes |= dict.fromkeys(self.running.values())
            self.close()
        return outcomes

    def close(self) -> None:
        if self.pool:
            end_pool(self.pool)
        self.pool, self.running = None, {}
