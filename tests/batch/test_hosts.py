"""Host processes that share one worker's device."""

import os
import pickle
import queue
import signal
import threading
from contextlib import contextmanager
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import gpuaco
from gpuaco.algorithms.settings import Settings
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Launch
from gpuaco.batch import remote
from gpuaco.batch.hosts import Hosts
from gpuaco.batch.jobs import BatchOptions, Job
from gpuaco.batch.launcher import Request
from gpuaco.native.structs import dtype
from gpuaco.packed.layout import Ant
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from tests.batch.samples import alone, essence, mixed, until
from tests.batch.test_merging import Wide


@contextmanager
def serving(problems, device, **settings):
    """Gives the service of two processes, and a queue of its results and then of any error that ends it."""
    outcomes, stop = queue.SimpleQueue(), threading.Event()

    def send(subject, content):
        if subject == "result":
            outcomes.put(content)

    def serve():
        try:
            hosts.serve()
        except Exception as error:
            outcomes.put(error)

    hosts = Hosts(device, BatchOptions(Settings.checked(threads=3, **settings)), "", 2, stop, send)
    try:
        threading.Thread(target=serve, daemon=True).start()
        hosts.add([Job(number, pickle.dumps(problem)) for number, problem in enumerate(problems)])
        yield hosts, outcomes
    finally:
        for host in hosts.members:
            host.process.end()


def plans(problems, outcomes):
    results = sorted(outcomes.get(timeout=240)[:2] for _ in problems)
    return [replace(plan, problem=problems[number]) for number, plan in results]


def test_they_give_the_plans_of_solving_alone_and_share_launches():
    problems, device = [*mixed(9), gpuaco.generate(260)], Wide()
    with serving(problems, device, iterations=3) as (_, outcomes):
        assert list(map(essence, plans(problems, outcomes))) == alone(problems, iterations=3)
    assert max(seen.problems for seen in device.launches) > 1


def test_an_interrupt_gives_the_best_plans_and_a_death_ends_the_worker():
    problems, device = mixed(2), Wide()
    with serving(problems, device, iterations=10**6) as (hosts, outcomes):
        until(lambda: any(seen.problems == 2 for seen in device.launches[20:]))
        hosts.interrupt()
        assert [(p.status, p.run.stopped) for p in plans(problems, outcomes)] == [
            ("complete", "interrupted")
        ] * 2
        os.kill(hosts.members[1].process.pid, signal.SIGTERM)
        assert "a host process failed" in str(outcomes.get(timeout=60))


@pytest.fixture
def linked():
    """A remote device and its server in one thread, with the messages between them."""
    messages, device = [], Wide(memory=3 << 20)
    client = remote.RemoteDevice("cpu", 1, lambda sent: (messages.append(sent), server.serve(sent)))
    server = remote.DeviceServer(device, None, client.receive, None)
    return client, device, messages


def test_a_problems_arrays_travel_as_one_write_and_come_back_whole(linked):
    client, _, messages = linked
    arrays = [np.arange(count, dtype=np.int32) for count in (1, 100, 7, 30_000)]
    buffers = list(map(client.upload, arrays))
    buffers[1].write(8, np.array([-5], np.int32))
    arrays[1][2] = -5
    for buffer, array in zip(buffers, arrays, strict=True):
        assert buffer.read(0, array.nbytes).view(np.int32).tolist() == array.tolist()
    assert [operation[0] for operation in messages[1]] == ["write", "write", "read"]


def test_launches_travel_together_and_bring_their_plans_until_those_change():
    def serve_launches():
        client.flush()
        while requests:
            request = requests.pop()
            jobs = np.frombuffer(bytearray(request.records), dtype(Ant))
            device.launch(Launch(request.group.kernel, request.group.flags, [jobs]))
            request.on_done(jobs.tobytes())
        server.report_launches()

    def rebuilt(on, launch):
        groups = [Ants(DeviceProblem(on, pack(problem)), 2, [0]) for problem in mixed(2, smallest=20)]
        for ants in groups:
            ants.give_all([Routes.of([])])
            ants.orders["steps"] = 1
        for _ in range(2):
            launch([ants.launch("rebuild") for ants in groups])
            yield [ants.routes(1).stops.tolist() for ants in groups]
        groups[0].give(1, Routes.of([(0, [3])]))
        yield groups[0].routes(1).stops.tolist()

    def remotely(launches):
        messages.clear()
        for launch in launches:
            client.submit(Request.of(launch, 0, launch.take_records))
        serve_launches()

    messages, requests, device = [], [], CpuDevice()
    client = remote.RemoteDevice("cpu", 1, lambda sent: (messages.append(sent), server.serve(sent)))
    server = remote.DeviceServer(device, SimpleNamespace(submit=requests.append), client.receive, None)
    first, second, given = rebuilt(device, lambda launches: list(map(device.launch, launches)))
    assert first != second
    stages = rebuilt(client, remotely)
    assert [(next(stages), len(messages)) for _ in range(2)] == [(first, 1), (second, 1)]
    assert next(stages) == given == [3]


def test_memory_is_used_again_and_its_lack_is_a_memory_error(linked):
    client, device, _ = linked
    for size in [200_000] * 50 + [900_000] * 5:
        client.allocate(size)
    assert device.refusals == 0
    with pytest.raises(MemoryError):
        client.allocate(4 << 20)
