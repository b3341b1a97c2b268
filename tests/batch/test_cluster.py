"""A real Dask scheduler with two worker processes, on loopback."""

import os
import socket
import subprocess
import sys

import psutil
import pytest

import gpuaco
from gpuaco.cli import main
from tests.batch.samples import ROOT, alone, essence, has_ended, mixed, until, workers_of, write

distributed = pytest.importorskip("distributed")

LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A client, and the workers' processes. They start in a folder of their own."""
    folder = tmp_path_factory.mktemp("dask")
    common = (*LOOPBACK, "--scheduler-file", str(folder / "scheduler.json"))
    worker = ("worker", *common, "--nthreads", "1", "--no-nanny", "--local-directory", str(folder))
    with open(folder / "log", "w") as log:
        processes = [
            subprocess.Popen(
                [sys.executable, "-m", "dask", *line],
                cwd=folder,
                env=os.environ | {"PYTHONPATH": str(ROOT)},
                stdout=log,
                stderr=log,
            )
            for line in (("scheduler", *common, "--port", "0"), worker, worker)
        ]
    try:
        until((folder / "scheduler.json").exists, 60)
        with distributed.Client(
            scheduler_file=str(folder / "scheduler.json"), set_as_default=False
        ) as client:
            client.wait_for_workers(2, timeout=60)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_results_equal_local_ones(cluster):
    client, processes = cluster
    problems, results = mixed(12), {}
    for number, result in gpuaco.iter_batch(
        [*problems, {"depots": 1}], iterations=1, backend="cpu", client=client
    ):
        if not results:
            ours = [worker for process in processes for worker in workers_of(process)]
            assert len(ours) == 2
            assert not [c for w in ours for c in w.net_connections() if c.status == psutil.CONN_LISTEN]
        results[number] = result
    assert isinstance(results.pop(12), gpuaco.InputError)
    assert [essence(results[k]) for k in range(12)] == alone(problems, iterations=1)
    assert client.status == "running"
    until(lambda: all(map(has_ended, ours)), 10)


def test_the_command_sends_the_files_content(cluster, tmp_path, monkeypatch):
    problems = mixed(4)
    monkeypatch.chdir(write(tmp_path, problems))  # the workers could not find these relative paths
    line = f"batch p*.json --out out --iterations 1 --backend cpu --scheduler {cluster[0].scheduler.address}"
    assert main(line.split()) == 0
    assert [essence(tmp_path / "out" / f"p00{k}.json") for k in range(4)] == alone(problems, iterations=1)


def test_a_worker_without_the_back_end_ends_the_batch(cluster):
    if cluster[0].submit(lambda: __import__("gpuaco.backends.probe").backends.probe.probe().works).result():
        pytest.skip("this machine has a GPU")
    with pytest.raises(gpuaco.BackendError, match=r"driver|GPU"):
        gpuaco.solve_batch(mixed(1), backend="cuda", client=cluster[0])


def test_a_worker_killed_mid_batch_loses_nothing(cluster):
    client, processes = cluster
    problems, results = mixed(40), {}
    for number, plan in gpuaco.iter_batch(problems, iterations=2, backend="cpu", scheduler=client):
        if len(results) == 1:
            assert all(client.processing().values())
            orphans = workers_of(processes[0])
            processes[0].kill()
        assert number not in results
        results[number] = essence(plan)
    assert [results[k] for k in range(40)] == alone(problems, iterations=2)
    until(lambda: all(map(has_ended, orphans)), 10)


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr("gpuaco.batch.cluster._CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        with pytest.raises(gpuaco.BackendError, match=f"cannot reach the Dask scheduler at {address}"):
            gpuaco.solve_batch(mixed(1), scheduler=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(gpuaco.InputError, match=r"gpuaco\[cluster\]"):
        gpuaco.solve_batch(mixed(1), scheduler="unused")
