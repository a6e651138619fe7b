"""Paying visits here or in other processes. Where a visit is paid changes nothing in what it finds."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from eros.processes import can_fork, end_pool, finished, run_task, start_pool
from eros.search.visits import Finds, Visit, pay_visit
from eros.solve.effort import Effort
from eros.solve.windows import Windows

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

_WORTH_STARTING = 0.05  # seconds of search; a run that is over by then is faster without processes


class Workers:
    def __init__(self, windows: Windows, jobs: int, effort: Effort) -> None:
        self.windows, self.jobs, self.effort = windows, jobs, effort
        self.began = effort.seconds
        self.pool: ProcessPoolExecutor | None = None

    def submit(self, visit: Visit) -> Callable[[], Finds]:
        """Begin the visit if a process can take it. The returned function waits for it, or pays it here."""

        def here() -> Finds:
            return pay_visit(self.windows, visit, self.effort.should_stop)

        if self.jobs == 1 or self.effort.seconds - self.began < _WORTH_STARTING:
            return here
        from concurrent.futures import BrokenExecutor

        try:
            if not self.pool:
                windows = self.windows if can_fork() else Windows(self.windows.model)  # compiled ones cannot be pickled
                self.pool = start_pool(self.jobs, partial(pay_visit, windows))
            future = self.pool.submit(run_task, visit)
        except (BrokenExecutor, NotImplementedError, OSError):  # no processes to be had here
            self.jobs = 1
            return here

        def there() -> Finds:
            while not finished(self.pool, [future], 0.1):
                if self.effort.is_interrupted():
                    return Finds(None, 0, 0, 0)
            return here() if isinstance(future.exception(), BrokenExecutor) else future.result()

        return there

    def close(self) -> None:
        if self.pool:
            end_pool(self.pool)
