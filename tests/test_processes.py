"""A worker that dies halfway through sending its result must not hang the command."""

import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor
from multiprocessing.connection import Connection

import pytest

from eros import processes
from eros.processes import end_pool, finished, run_task, start_pool
from tests.studies.running import wait_until


def stalling(marker):
    def send_half(connection, message):
        os.write(connection.fileno(), message[: len(message) // 2])
        time.sleep(0.1)  # for the pool to begin reading it
        marker.with_suffix(".new").write_text(str(os.getpid()))
        marker.with_suffix(".new").rename(marker)
        time.sleep(600)

    Connection._send = send_half
    return "x" * 1000


@pytest.fixture(params=["forked", "spawned"])
def stalled(request, tmp_path, monkeypatch):
    if request.param == "spawned":
        monkeypatch.setattr(processes, "can_fork", lambda: False)
    pool, marker = start_pool(2, stalling), tmp_path / "marker"
    future = pool.submit(run_task, marker)
    wait_until(marker.exists)
    return pool, future, int(marker.read_text())


def test_the_pool_ends(stalled):
    ending = threading.Thread(target=end_pool, args=stalled[:1], daemon=True)
    ending.start()
    ending.join(60)
    assert not ending.is_alive()


def test_the_task_is_reported_lost(stalled):
    pool, future, worker = stalled
    assert not finished(pool, [future], 0.01)
    os.kill(worker, signal.SIGKILL)
    wait_until(lambda: finished(pool, [future], 0.01))
    assert isinstance(future.exception(), BrokenExecutor)
    end_pool(pool)
