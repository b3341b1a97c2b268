"""A worker process, which solves the jobs that a `Pool` sends it.

It receives (GPU or None, reason for that back end, options), and then lists of jobs, or None to interrupt
them. It sends (subject, content):

    "capacity"  how many jobs it would like to hold
    "result"    a `Result`
    "log"       (level, text)
    "error"     why it is about to exit
"""

from __future__ import annotations

import math
import queue
import sys
import threading
from collections.abc import Callable

from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Device, run
from gpuaco.batch.hosts import Hosts
from gpuaco.batch.jobs import BatchOptions, Job, Result
from gpuaco.batch.merging import OUT_OF_MEMORY, Merger, first_capacity
from gpuaco.batch.solver import Connection, JobSolver, preload
from gpuaco.model.errors import BackendError
from gpuaco.native.children import Parent

_MOST_HOSTS = 16


def _serve_cpu(parent: Parent, pool: Connection, options: BatchOptions, reason: str) -> None:
    """Solve one job at a time."""
    solver, device = JobSolver(options, reason), CpuDevice(options.settings.threads)
    waiting: queue.SimpleQueue[list[Job]] = queue.SimpleQueue()
    parent.listen(lambda jobs: solver.stop.set() if jobs is None else waiting.put(jobs))
    pool.send("capacity", 1)
    while True:
        [job] = waiting.get()
        try:
            result = run(solver.solve(job, device), device)
        except MemoryError:
            result = Result(job.number, MemoryError(OUT_OF_MEMORY))
        pool.send("result", result)


def _serve_gpu(parent: Parent, pool: Connection, options: BatchOptions, gpu: int) -> None:
    from gpuaco.backends.cuda import CudaDevice
    from gpuaco.backends.probe import probe

    found = probe(gpu)
    if not found.works:
        raise BackendError(found.message)
    # The launching thread must not wait long for the GIL while other threads do host work.
    sys.setswitchinterval(2e-4)
    serve_many(parent, pool.send, CudaDevice(gpu), options, f"GPU {gpu}: {found.message}")


def serve_many(
    parent: Parent, send: Callable[[str, object], None], device: Device, options: BatchOptions, reason: str
) -> None:
    """Solve many jobs at once, in merged launches.

    The first list of jobs shows how large the batch is. If this process cannot hold it, host processes do.
    """
    settings, stop = options.settings, threading.Event()
    most_hosts = max(min(settings.threads - 1, _MOST_HOSTS), 1)
    send("capacity", most_hosts * first_capacity(settings, device.workers, most_hosts))
    first = parent.receive()
    count = min(math.ceil(len(first) / first_capacity(settings, device.workers, 1)), most_hosts)
    service: Hosts | Merger
    if count > 1:
        service = hosts = Hosts(device, options, reason, count, stop, send)
    else:
        service = Merger(device, settings, JobSolver(options, reason, stop).solve, stop, send)

    def receive(jobs: list[Job] | None) -> None:
        if jobs is not None:
            service.add(jobs)
            return
        stop.set()
        if count > 1:
            hosts.interrupt()

    service.add(first)
    parent.listen(receive)
    service.serve()


def main(parent: Parent) -> None:
    """Serve until the pool ends this process. Only a new one recovers from an error, such as a sticky one."""
    with Connection(parent) as pool:
        preload()
        gpu, reason, options = parent.receive()
        if gpu is None:
            _serve_cpu(parent, pool, options, reason)
        else:
            _serve_gpu(parent, pool, options, gpu)
