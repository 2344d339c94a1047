import os
import socket
import time

import pytest
from distributed import LocalCluster
from threadpoolctl import threadpool_info, threadpool_limits

from dampheat import InputError, parallel
from dampheat.io.files import atomic_path
from dampheat.parallel import Workers, usable_cores


def test_results_keep_their_order_and_progress_reaches_the_total():
    seen = []
    workers = Workers(2, progress=lambda *step: seen.append(step))
    assert workers.map(lambda x: -x, range(5), "stage") == [0, -1, -2, -3, -4]
    assert seen == [("stage", done, 5) for done in range(6)]


def test_many_cores_asked_for_start_no_more_processes_than_exist():
    assert usable_cores(4096) <= os.cpu_count()
    assert len(set(Workers(4096).map(lambda _: os.getpid(), range(64), ""))) <= usable_cores()


def test_refusal_in_a_worker_arrives_without_a_traceback():
    def refuse(_):
        raise InputError("the cause")

    with pytest.raises(InputError, match=r"^the cause$"):
        Workers(2).map(refuse, [1, 2], "")


def test_absent_scheduler_is_named(monkeypatch):
    monkeypatch.setattr(parallel, "_CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        workers = Workers(scheduler=f"tcp://127.0.0.1:{unused.getsockname()[1]}")
        with pytest.raises(InputError, match="no dask scheduler answers"):
            workers.map(abs, [1], "")


def test_run_ends_when_the_last_worker_has_gone(monkeypatch):
    monkeypatch.setattr(parallel, "_NEXT_WORKER_TIMEOUT_S", 0.2)
    monkeypatch.setattr(parallel, "_POLL_S", 0.1)
    options = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **options) as cluster:

        def stop_the_worker(_stage, done, _total):
            if done == 1:
                cluster.sync(cluster.workers[0].close)

        workers = Workers(scheduler=cluster.scheduler_address, progress=stop_the_worker)
        with pytest.raises(InputError, match="has had no worker"):
            workers.map(time.sleep, [0.1] * 50, "")


def test_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    target = tmp_path / "sites.csv"
    target.write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt), atomic_path(target) as partial:
        partial.write_bytes(b"half")
        raise KeyboardInterrupt
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_tasks_have_one_blas_thread():
    def threads(_):
        return {pool["num_threads"] for pool in threadpool_info()}

    with threadpool_limits(2):
        assert threads(0) == {2}
        assert Workers().map(threads, [0, 1], "") == [{1}, {1}]
