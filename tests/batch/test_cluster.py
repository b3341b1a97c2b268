"""A real Dask scheduler with two worker processes, on loopback."""

import os
import socket
import subprocess
import sys
from importlib import import_module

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
    problems, results = mixed(6), {}
    for number, result in gpuaco.iter_batch(
        [*problems, {"depots": 1}], iterations=1, backend="cpu", client=client
    ):
        if not results:
            until(lambda: all(map(workers_of, processes)), 60)
            ours = [worker for process in processes for worker in workers_of(process)]
            assert not [c for w in ours for c in w.net_connections() if c.status == psutil.CONN_LISTEN]
        results[number] = result
    assert isinstance(results.pop(6), gpuaco.InputError)
    assert [essence(results[k]) for k in range(6)] == alone(problems, iterations=1)
    assert client.status == "running"
    until(lambda: all(map(has_ended, ours)), 10)


def test_the_command_sends_the_files_content(cluster, tmp_path, monkeypatch):
    problems = mixed(2)
    monkeypatch.chdir(write(tmp_path, problems))  # the workers could not find these relative paths
    line = f"batch p*.json --out out --iterations 1 --backend cpu --scheduler {cluster[0].scheduler.address}"
    assert main(line.split()) == 0
    assert [essence(tmp_path / "out" / f"p00{k}.json") for k in range(2)] == alone(problems, iterations=1)


def test_workers_that_cannot_take_part_leave_the_batch_to_the_others_or_end_it(cluster, caplog):
    client, problems = cluster[0], mixed(2)
    first, second = client.nthreads()

    def claim_version(version, workers):
        client.run(
            lambda: setattr(import_module("gpuaco.batch.dask_worker"), "__version__", version),
            workers=workers,
        )

    try:
        claim_version("0.0.1", [first])
        plans = gpuaco.solve_batch(problems, iterations=1, backend="cpu", client=client)
        assert list(map(essence, plans)) == alone(problems, iterations=1)
        assert f"{first} cannot take part: it has gpuaco 0.0.1" in caplog.text
        claim_version("0.0.1", [second])
        with pytest.raises(gpuaco.BackendError, match="no Dask worker can do the batch"):
            gpuaco.solve_batch(problems, iterations=1, backend="cpu", client=client)
    finally:
        claim_version(gpuaco.__version__, [first, second])


def test_a_worker_killed_mid_batch_loses_nothing(cluster):
    client, [victim, _] = cluster
    address = next(address for address, pid in client.run(os.getpid).items() if pid == victim.pid)
    problems, sent, results, orphans = mixed(3), [], [], []

    def until_killed():
        while victim.returncode is None:
            sent.append(len(sent))
            yield problems[sent[-1] % 3]

    for number, plan in gpuaco.iter_batch(until_killed(), iterations=1, backend="cpu", scheduler=client):
        results.append((number, essence(plan)))
        if victim.returncode is None and client.processing()[address] and (orphans := workers_of(victim)):
            victim.kill()
            victim.wait()
    expected = alone(problems, iterations=1)
    assert sorted(results) == [(number, expected[number % 3]) for number in sent]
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
