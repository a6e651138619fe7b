"""Paying visits here or in other processes. Where a visit is paid changes nothing in what it finds."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from eros.equations.model import Model
from eros.processes import can_fork, end_pool, start_pool
from eros.search.visits import Finds, Visit, pay_visit
from eros.solve.effort import Effort
from eros.solve.windows import Windows

if TYPE_CHECKING:
    from concurrent.futures import ProcessPoolExecutor

_WORTH_STARTING = 0.05  # seconds of search; a run that is over by then is faster without processes

_windows: Windows | None = None  # a worker's own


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
        from concurrent.futures import BrokenExecutor, wait

        try:
            self.pool = self.pool or start_pool(self.jobs, _begin, self.windows if can_fork() else self.windows.model)
            future = self.pool.submit(_pay, visit)
        except (BrokenExecutor, NotImplementedError, OSError):  # no processes to be had here
            self.jobs = 1
            return here

        def there() -> Finds:
            while not wait([future], timeout=0.1).done:
                if self.effort.is_interrupted():
                    return Finds(None, 0, 0, 0)
            return here() if isinstance(future.exception(), BrokenExecutor) else future.result()

        return there

    def close(self) -> None:
        if self.pool:
            end_pool(self.pool)


def _begin(given: Windows | Model) -> None:
    global _windows
    _windows = given if isinstance(given, Windows) else Windows(given)


def _pay(visit: Visit) -> Finds:
    assert _windows is not None
    return pay_visit(_windows, visit)
