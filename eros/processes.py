"""Worker processes that leave Ctrl-C to their parent, and never outlive it."""

import os
import signal
import sys
import threading
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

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


def end_pool(pool: "ProcessPoolExecutor") -> None:
    """End the processes at once: what they are still working on is not wanted."""
    for process in list(pool._processes.values()):
        process.kill()
    pool.shutdown(cancel_futures=True)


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
