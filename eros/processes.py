"""Worker processes that leave Ctrl-C to their parent, and never outlive it."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

_TO_BREAK = 5.0  # seconds, at most, for a pool to notice that its workers are gone

_work: Callable[[Any], Any] | None = None  # a worker's own


class WorkersLost(RuntimeError):
    """Work cannot go on, through no fault in the input. The one argument is the `Finding` that says why."""


def can_fork() -> bool:
    """Forking saves each worker the imports, but is only safe on Linux and with no other thread running."""
    return sys.platform == "linux" and threading.active_count() == 1


def start_pool(jobs: int, work: Callable[[Any], Any]) -> "ProcessPoolExecutor":
    """Each process keeps `work`, which is pickled unless `can_fork()`. Submit each task with `run_task`."""
    import multiprocessing
    from concurrent.futures import ProcessPoolExecutor

    context = multiprocessing.get_context("fork" if can_fork() else "spawn")
    return ProcessPoolExecutor(jobs, context, _begin, (work,))


def run_task(task: object) -> Any:
    assert _work is not None
    return _work(task)


def finished(
    pool: "ProcessPoolExecutor | None", futures: "Collection[Future[Any]]", seconds: float
) -> "set[Future[Any]]":
    """Those that are done, waiting this long for the first. If a worker has died, they end in `BrokenExecutor`."""
    from concurrent.futures import FIRST_COMPLETED, wait
    from multiprocessing.connection import wait as ended

    if done := wait(futures, seconds, FIRST_COMPLETED).done:
        return done
    if pool and ended([process.sentinel for process in list(pool._processes.values())], 0):
        _kill(pool)
        return wait(futures, _TO_BREAK).done
    return set()


def end_pool(pool: "ProcessPoolExecutor") -> None:
    """End the processes at once: what they are still working on is not wanted."""
    _kill(pool)
    pool.shutdown(cancel_futures=True)


def _kill(pool: "ProcessPoolExecutor") -> None:
    for process in list(pool._processes.values()):
        process.kill()
    # If a worker dies halfway through a result, the pool waits for the rest until no process can write to that pipe.
    pool._result_queue._writer.close()  # type: ignore[attr-defined]


def _begin(work: Callable[[Any], Any]) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def _leave_with_parent() -> None:
    import multiprocessing

    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
