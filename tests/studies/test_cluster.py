"""A real Dask scheduler and two worker processes on loopback. The tests share them, and the last ones kill them."""

import json
import socket
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace

import pytest

import eros
from eros.studies import cluster as runner
from eros.studies.batch import Batch, run_batch
from tests.cli.running import run
from tests.flowsheet.samples import in_scratch_folder, write  # noqa: F401
from tests.studies.jobs import Squares, squares
from tests.studies.running import has_outcomes, started, wait_until

distributed = pytest.importorskip("distributed")

VARY = {"steam.price": "40:120:24"}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """It runs in a folder of its own, where the tests' relative paths lead nowhere."""
    folder = tmp_path_factory.mktemp("cluster")
    options = {"cwd": folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    with ExitStack() as stack:

        def start(role, *arguments):
            return stack.enter_context(started(f"distributed.cli.dask_{role}", *arguments, *local, **options))

        scheduler, file = start("scheduler", "--port", 0, "--scheduler-file", "file.json"), folder / "file.json"
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        workers = [start("worker", address, "--no-nanny", "--nthreads", n, "--local-directory", folder) for n in (1, 2)]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield SimpleNamespace(address=address, scheduler=scheduler, workers=workers)


@pytest.mark.parametrize("is_listening", [False, True])
def test_an_address_where_nothing_answers(monkeypatch, is_listening):
    monkeypatch.setattr(runner, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if is_listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        code, _, errors = run("sweep", write(), "--vary", "steam.price=1,2", "--scheduler", address, "--csv", "out.csv")
    assert (code, errors.splitlines()[0]) == (2, f"--scheduler {address}: No Dask scheduler answered within 0.3 s.")
    assert list(Path().iterdir()) == [Path("plant.yaml")]


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:1", "127.0.0.1:port"])
def test_a_malformed_address(address):
    code, _, errors = run("sweep", write(), "--vary", "steam.price=1,2", "--scheduler", address)
    assert (code, errors.partition(": The address ")[0]) == (2, f"--scheduler {address}")


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    code, _, errors = run("sweep", write(), "--vary", "steam.price=1,2", "--scheduler", "127.0.0.1:1")
    assert (code, 'pip install ".[cluster]"' in errors) == (2, True)


def test_both_workers_work_and_get_the_job_once(cluster, tmp_path):
    job = Squares(tmp_path / "log", slow=0)
    assert list(run_batch(job, 60, Batch(scheduler=cluster.address))) == squares(60)
    assert sorted(job.chunks()) == list(range(60))
    pids = sorted(worker.pid for worker in cluster.workers)
    assert sorted(job.workers()) == sorted(map(int, Path("log.arrivals").read_text().split())) == pids


def test_the_numbers_equal_the_local_ones(cluster):
    write("case,H1.t_in\nusual,150\nwrong,hot\nwarm,170\n", "cases.csv")
    options = {"cases": "cases.csv", "vary": {"C1.t_out": [120, 130, 250]}}
    assert eros.sweep(write(), scheduler=cluster.address, **options) == eros.sweep("plant.yaml", **options)
    assert eros.regress(".", update=True).status == "solved"
    assert eros.regress(".", tolerance=0, scheduler=cluster.address).cases[0].verdict == "same"


def test_sala_gives_the_local_design(cluster):
    there, here = (eros.optimize(write(), method="sala", parts=2, scheduler=at) for at in (cluster.address, None))
    assert (there.exchangers, there.stats["rounds"]) == (here.exchangers, here.stats["rounds"])


def test_another_version_on_the_workers_is_refused(cluster, monkeypatch):
    theirs = eros.__version__
    monkeypatch.setattr("eros.__version__", "99")
    with pytest.raises(eros.InvalidInput, match=f"A worker has eros {theirs}, and this is eros 99"):
        eros.sweep(write(), vary=VARY, scheduler=cluster.address)


def test_workers_without_eros_are_refused(cluster):
    hide = "import sys; sys.kept = sys.modules.get('eros.studies.cluster'); sys.modules['eros.studies.cluster'] = None"
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.run(exec, "import eros.studies.cluster; " + hide)
        with pytest.raises(eros.InvalidInput, match="A worker cannot load eros"):
            eros.sweep(write(), vary=VARY, scheduler=cluster.address)
        client.run(exec, "import sys; sys.modules['eros.studies.cluster'] = sys.kept")


def test_a_worker_killed_midway_changes_nothing(cluster):
    def kill(done, count):
        if 2 <= done < count:
            cluster.workers[0].kill()

    result = eros.sweep(write(), vary=VARY, scheduler=cluster.address, progress=kill)
    assert cluster.workers[0].wait(timeout=60) < 0
    assert result == eros.sweep("plant.yaml", vary=VARY)


def test_a_batch_outlives_its_cluster(cluster):
    sweep = ("sweep", write(), "--vary", "steam.price=40:120:32", "--json", "out.json")
    with started("eros", *sweep, "--scheduler", cluster.address) as process:
        wait_until(lambda: has_outcomes("out.json.checkpoint", 1))
        cluster.workers[1].kill()
        assert any("The scheduler has no workers" in line for line in process.stderr)
        cluster.scheduler.kill()
        _, errors = process.communicate(timeout=120)
    assert (process.returncode, "The scheduler has stopped answering." in errors) == (3, True)
    assert "Traceback" not in errors
    assert run(*sweep, "--resume", "--jobs", 1)[0] == 0
    assert [row["status"] for row in json.loads(Path("out.json").read_text())["rows"]] == ["solved"] * 32
