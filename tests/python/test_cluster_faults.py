# SPDX-License-Identifier: GPL-3.0-or-later
"""Each way in which a Dask cluster fails gives one line, and keeps what was finished."""

import concurrent.futures
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import dask
import distributed
import pytest
from flow import command
from gnuradio.noncoherent.simulation import Point, Runner, Tally, cluster
from gnuradio.noncoherent.simulation.store import Store
from gnuradio.noncoherent.simulation.workers import workers

POINT = "sim", "eigen", "--ebn0", 7, "--frames", 4, "--results", "saved"
LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


@pytest.fixture
def scheduler():
    """With no workers yet. It gives a task up when that has killed one."""
    with dask.config.set({"distributed.scheduler.allowed-failures": 0}):
        with distributed.LocalCluster(n_workers=0, protocol="tcp", **LOOPBACK) as local:
            yield local


@pytest.fixture
def add_worker(scheduler):
    """Starts a worker process, which first runs some code."""
    processes = []

    def add(first="pass"):
        words = [scheduler.scheduler_address, "--nthreads=1", "--no-nanny", "--no-dashboard"]
        words += [f"--{key.replace('_', '-')}={value}" for key, value in LOOPBACK.items()]
        code = (f"import sys; sys.path.append({str(Path(__file__).parent)!r}); {first}\n"
                "from distributed.cli.dask_worker import main; main()")
        processes.append(
            subprocess.Popen([sys.executable, "-c", code, *words], stderr=subprocess.DEVNULL))
        with distributed.Client(scheduler) as client:
            client.wait_for_workers(1, timeout=120)
        return processes[-1]

    yield add
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.parametrize("first, words", [
    ("import gnuradio.noncoherent as nc; nc.__version__ = '0.0.7'", "has version 0.0.7"),
    ("sys.modules['gnuradio'] = None", "cannot import gnuradio.noncoherent")])
def test_a_worker_without_our_version_stores_nothing(scheduler, add_worker, first, words):
    add_worker(first)
    where = "--scheduler", scheduler.scheduler_address
    status, message = command(*POINT, *where)
    assert status == 2 and words in message and message.count("\n") == 1
    assert "the worker at tcp://127.0.0.1" in message and not Path("saved").exists()
    status, result = command("rx", "--batch", "a.cf32", "-o", "got", *where)
    assert status == 2 and words in result["recordings"][0]["error"]


def test_a_cluster_with_no_workers_says_so_and_gives_up(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    status, message = command(*POINT, "--scheduler", scheduler.scheduler_address)
    warning, error = message.splitlines()
    assert status == 2 and "no workers; waiting" in warning and "has had no workers" in error


def fatal_from(trials, first):
    """An experiment that kills its worker."""
    if trials.first >= first:
        os._exit(1)
    return [{"one": 1}]


def saved_batches():
    return [json.loads(line)["first"] for line in Path("saved").read_text().splitlines()]


def test_a_task_that_kills_its_workers(scheduler, add_worker):
    add_worker()
    with workers(1, scheduler.scheduler_address) as (executor, slots):
        runner = Runner(executor, slots, Store("saved", ""))
        with pytest.raises(ValueError, match="killed each worker"):
            runner.measure([Point(f"{__name__}:fatal_from", {"first": 2}, 5, batch=1)])
        assert saved_batches() == [0, 1]


def test_tasks_end_when_the_last_worker_has_gone(scheduler, add_worker, monkeypatch):
    worker = add_worker()
    monkeypatch.setattr(cluster, "WORKER_SECONDS", 0.2)
    with workers(1, scheduler.scheduler_address) as (executor, _):
        worker.kill()
        deadline = time.monotonic() + 120
        while scheduler.scheduler.workers and time.monotonic() < deadline:
            time.sleep(0.01)
        with pytest.raises(ValueError, match="has had no workers"):
            executor.submit(abs, -1).result(120)


def test_tasks_end_when_the_scheduler_has_gone(scheduler, add_worker):
    add_worker()
    with workers(1, scheduler.scheduler_address) as (executor, _):
        assert executor.submit(abs, -1).result(120) == 1
        under_way = executor.submit(time.sleep, 300)
        scheduler.close()
        for future in under_way, executor.submit(abs, -1):
            with pytest.raises(ValueError, match="connection to the Dask scheduler is lost"):
                future.result(120)


def test_batches_that_finish_together_with_a_failure_are_kept():
    class FailsFirst(concurrent.futures.Executor):
        def submit(self, function, experiment, settings, seed, first, count):
            future = concurrent.futures.Future()
            if first == 0:
                future.set_exception(ValueError("lost"))
            else:
                future.set_result(Tally.of([{"one": 1}]))
            return future

    with pytest.raises(ValueError, match="lost"):
        Runner(FailsFirst(), 50, Store("saved", "")).measure([Point("any", {}, 50, batch=1)])
    assert sorted(saved_batches()) == list(range(1, 50))
