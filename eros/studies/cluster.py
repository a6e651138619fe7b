"""Running chunks on a Dask cluster. Its workers need eros, but none of the user's files."""

import asyncio
import logging
import pickle
import threading
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import Any
from uuid import uuid4

from eros.findings import Place, error, invalid, log_note
from eros.processes import WorkersLost
from eros.studies.pools import PATIENCE, Work, eros_version, outcome_text

_CONNECT_SECONDS = 5
_COUNT_SECONDS = 2.0  # between two counts of the workers, which may come and go
_MOST_JOBS = 8  # that a worker keeps, since several batches may share it
_INSTALL = 'In a clone of eros, run `pip install ".[cluster]"`, or else `pip install "eros-hen[cluster] @ git+URL"`.'

_jobs: dict[str, Work] = {}  # a worker's own
_one_at_a_time = threading.Lock()  # a job need not be safe in threads, which would gain nothing in Python anyway


class _OtherVersion(Exception):
    pass


def _run(token: str, version: str, job: bytes | None, task: object) -> str | None:
    """None asks for the job. So it travels only to the workers that lack it, one that has just joined included."""
    if version != eros_version():
        raise _OtherVersion(eros_version())
    with _one_at_a_time:
        if token not in _jobs:
            if job is None:
                return None
            if len(_jobs) == _MOST_JOBS:
                del _jobs[next(iter(_jobs))]
            _jobs[token] = pickle.loads(job)
        return outcome_text(_jobs[token], task)


class _Call:
    """Runs as it is unpickled. A worker that is sent a function which it cannot import drops out without a word,
    but one whose task is to unpickle this sends the ImportError back. The scheduler then needs no eros either."""

    def __init__(self, *arguments: object) -> None:
        self.arguments = arguments

    def __reduce__(self) -> tuple[object, ...]:
        return _run, self.arguments


class Cluster:
    def __init__(self, work: Work, address: str) -> None:
        self.place = Place(f"--scheduler {address}")
        self.token, self.job = uuid4().hex, pickle.dumps(work)
        self.running: dict[Any, tuple[int, object]] = {}
        self.ended: SimpleQueue[Any] = SimpleQueue()
        self.room, self.counted, self.has_said_idle = 2, -_COUNT_SECONDS, False
        self.client = _connected(address, self.place)
        # What goes wrong is said in a finding, and Dask would say it again as pages of traceback.
        self.levels = {log: log.level for log in map(logging.getLogger, ("distributed", "distributed.client"))}
        for log in self.levels:
            log.setLevel(logging.CRITICAL)

    def submit(self, chunk: int, task: object, job: bytes | None = None) -> None:
        call = pickle.dumps(_Call(self.token, eros_version(), job, task))
        with self._watching():
            future = self.client.submit(pickle.loads, call, key=f"eros-{uuid4().hex}")
        self.running[future] = chunk, task
        future.add_done_callback(self.ended.put)

    def collect(self) -> dict[int, str | None]:
        from distributed import KilledWorker

        self._count_workers()
        try:
            future = self.ended.get(timeout=PATIENCE)
        except Empty:
            return {}
        chunk, task = self.running.pop(future)
        try:
            with self._watching():
                text = self._result(future)
        except KilledWorker:
            return {chunk: None}
        if text is None:
            self.submit(chunk, task, self.job)
        return {} if text is None else {chunk: text}

    def close(self) -> None:
        with suppress(OSError):
            self.client.close(timeout=_CONNECT_SECONDS)  # the scheduler then drops what is left of this batch
        for log, level in self.levels.items():
            log.setLevel(level)

    def _result(self, future: Any) -> str | None:
        """None also if the worker died while it held the outcome. Waiting here for another would show no progress."""
        try:
            text: str | None = future.result(timeout=_CONNECT_SECONDS)
        except TimeoutError:
            return None
        except _OtherVersion as other:
            message = f"A worker has eros {other}, and this is eros {eros_version()}."
            raise invalid("scheduler", self.place, message, "Install the same version everywhere.") from None
        except ImportError as problem:
            fix = f"Install eros {eros_version()} for every worker. {_INSTALL}"
            raise invalid("scheduler", self.place, f"A worker cannot load eros: {problem}.", fix) from None
        return text

    def _count_workers(self) -> None:
        if time.monotonic() - self.counted < _COUNT_SECONDS:
            return
        with self._watching():
            workers = len(self.client.nthreads(callback_timeout=12 * _CONNECT_SECONDS))
        self.room, self.counted = 2 * max(workers, 1), time.monotonic()
        if not workers and not self.has_said_idle:
            fix = f"Start some, as with `dask worker {self.client.scheduler.address} --nworkers auto --nthreads 1`."
            log_note("no-workers", self.place.source, "The scheduler has no workers, so the batch waits.", fix)
        self.has_said_idle = not workers

    @contextmanager
    def _watching(self) -> Iterator[None]:
        try:
            yield
        except Exception as problem:
            if self.client.status == "running" and not isinstance(problem, OSError | CancelledError):
                raise
            fix = "Start it again, and go on with --resume."
            raise WorkersLost(error("scheduler", self.place, "The scheduler has stopped answering.", fix)) from None


async def _greet(address: str) -> None:
    """A client would wait for ever on a port where something else listens, such as the scheduler's dashboard."""
    from distributed import Security
    from distributed.comm import connect

    async with asyncio.timeout(_CONNECT_SECONDS):
        comm = await connect(address, **Security().get_connection_args("client"))
        await comm.close()


def _connected(address: str, place: Place) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise invalid("missing-extra", place, "A Dask cluster needs the extra `cluster`.", _INSTALL) from None
    fix = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786, and check that it runs."
    if not address.strip():  # Dask would start a cluster of its own
        raise invalid("scheduler", place, "The address is empty.", fix)
    try:
        with ThreadPoolExecutor(1) as thread:  # a notebook's own thread already has an event loop
            thread.submit(asyncio.run, _greet(address.strip())).result()
        return Client(address.strip(), timeout=_CONNECT_SECONDS, set_as_default=False, name="eros")
    except OSError:
        raise invalid("scheduler", place, f"No Dask scheduler answered within {_CONNECT_SECONDS} s.", fix) from None
    except (AssertionError, RuntimeError, TypeError, ValueError) as problem:
        raise invalid("scheduler", place, f"The address cannot be used: {problem}.", fix) from None
