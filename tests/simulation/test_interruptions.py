import os
import subprocess
import sys
import threading
import time
from contextlib import ExitStack
from pathlib import Path

import pytest

from itrlab import InputError
from itrlab._support import parallel
from itrlab.errors import FitError
from itrlab.simulation import load_run, run

pytestmark = pytest.mark.slow


def experiment(hook=lambda: None):
    class Seeds:  # defined here so that it travels to the workers whole
        def settings(self):
            return {}

        def cells(self):
            return [{}]

        def replicate(self, seed):
            hook()
            return [{"estimate": seed % 1000}]

    return Seeds()


def once_saved(path, action):
    """Return a hook that lets one replicate finish, and acts in the others once it is saved."""

    def hook():
        try:
            path.with_suffix(".first").touch(exist_ok=False)
        except FileExistsError:
            while not path.with_suffix(".jsonl").exists():
                time.sleep(0.01)
            action()

    return hook


def assert_resumes(path, error):
    assert not isinstance(error.value, FitError)
    assert load_run(path).failures.empty
    resumed = run(experiment(), 4, path)
    assert resumed.computed == 3
    assert resumed.table["estimate"].equals(run(experiment(), 4).table["estimate"])


@pytest.mark.parametrize(("jobs", "action"), [(2, lambda: os._exit(9)), (1, lambda: bytes(2**62))])
def test_a_run_resumes_after_a_worker_dies_or_memory_runs_out(tmp_path, jobs, action):
    path = tmp_path / "run.csv"
    with pytest.raises(InputError, match="memory.*jobs=1") as error:
        run(experiment(once_saved(path, action)), 4, path, jobs=jobs)
    assert_resumes(path, error)


CLUSTER = """
import os, sys
import itrlab.simulation  # or the first task would hold up the scheduler while this loads
from distributed import LocalCluster
local = dict(host="127.0.0.1", protocol="tcp://", dashboard_address=None, processes=False)
cluster = LocalCluster(n_workers=int(sys.argv[1]), threads_per_worker=1, **local)
with cluster.get_client() as client:  # the first client makes it load more
    client.nthreads()
print(cluster.scheduler_address, flush=True)
sys.stdin.read()
os._exit(0)
"""


class Clock:
    """Time that passes only between two looks at the cluster, however long each takes."""

    def __init__(self):
        self.now = 0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += parallel.PATIENCE / 3
        time.sleep(seconds)


@pytest.fixture
def cluster(monkeypatch):
    """Start a scheduler and its workers in one other process, and return its address once ready.

    Patience then runs out when the scheduler has four times answered that it has no worker.
    """
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "PATIENCE", 120)
    monkeypatch.setattr(parallel, "time", Clock())
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with ExitStack() as stack:

        def start(workers):
            process = subprocess.Popen([sys.executable, "-c", CLUSTER, str(workers)], **pipes)
            return stack.enter_context(process).stdout.readline().decode().strip()

        yield start


def test_a_scheduler_with_no_workers_is_not_waited_for(cluster):
    with pytest.raises(InputError, match="has no workers. Start some"):
        run(experiment(), 4, scheduler=cluster(0))
    assert parallel.PATIENCE < parallel.time.now < 2 * parallel.PATIENCE


@pytest.mark.parametrize("words", ["was lost", "has no workers"])
def test_a_run_resumes_after_its_cluster_is_lost(cluster, tmp_path, caplog, words):
    def action():
        from distributed import get_worker

        if words == "was lost":
            os._exit(9)
        get_worker().loop.add_callback(get_worker().close, executor_wait=False)
        threading.Event().wait()  # until the cluster's process ends

    path = tmp_path / "run.csv"
    with pytest.raises(InputError, match=f"{words}.*`jobs`") as error:
        run(experiment(once_saved(path, action)), 4, path, scheduler=cluster(1))
    assert "Traceback" not in caplog.text
    assert_resumes(path, error)


def test_a_cluster_keeps_the_order_of_tasks_and_their_own_errors(cluster):
    workers = parallel.Workers(scheduler=cluster(2))
    assert list(workers.map(sum, [range(n) for n in (5, 2, 2, 4)], "")) == [10, 1, 1, 6]
    with pytest.raises(FileNotFoundError):
        list(workers.map(os.stat, ["no such file"], ""))


@pytest.mark.parametrize("locked", [".csv", ".json"])
def test_a_table_and_its_record_change_together(tmp_path, monkeypatch, locked):
    def replace(draft, path):
        if path.suffix == locked:
            raise PermissionError(13, "Access is denied")
        os.replace(draft, path)

    run(experiment(), 2, path := tmp_path / "run.csv")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    with monkeypatch.context() as patch, pytest.raises(InputError, match=f"run{locked}.*close it"):
        patch.setattr(Path, "replace", replace)
        run(experiment(), 4, path)
    assert {file: file.read_bytes() for file in before} == before
    assert run(experiment(), 4, path).computed == 0
    assert load_run(path).record["replicates"] == 4
