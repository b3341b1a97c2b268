"""Estimates a GPU batch's problems a second, and their gap, under the modelled clock of benchmarks/width.py.

One thread plays every process in turn, with the batch's own solver, remote device, server and launcher. A
host process's work delays only that process's solves. The card stands idle while the worker prepares a
launch. Every figure is an estimate: no GPU runs.
"""

from __future__ import annotations

import argparse
import heapq
import itertools
import math
import pickle
import statistics
import threading
import time
from collections import Counter
from pathlib import Path
from unittest import mock

import gpuaco
from benchmarks.sets import SETS, entries
from benchmarks.width import Machine, ModelledDevice
from gpuaco.algorithms.settings import Settings
from gpuaco.batch.jobs import BatchOptions, Job
from gpuaco.batch.launcher import Launcher, Request, slice_seconds
from gpuaco.batch.merging import DeviceShare, most_solves, share_of
from gpuaco.batch.remote import GATHER_SECONDS, DeviceServer, RemoteDevice
from gpuaco.batch.solver import JobSolver, preload
from gpuaco.packed.pack import pack

MESSAGE_SECONDS = 20e-6
"""At each end, besides pickling: a system call, and waking a thread."""
COPY_SECONDS = 15e-6
"""For each call that copies to or from the card, and 1 ns for each byte through the pipe."""


class Batch:
    """`now` is the clock of the worker and its card. While a host process works, the clock is its own."""

    def __init__(self, machine: Machine, hosts: int, options: BatchOptions) -> None:
        self.device, self.options = ModelledDevice(machine), options
        self.launcher = Launcher(self.device, options.settings, threading.Event())
        self.launching_seconds, self.worker_seconds, self.counts = 0.0, 0.0, Counter[str]()
        self.idle, self.host_clock = 0.0, None
        self.events: list[tuple[float, int, object]] = []
        self.order = itertools.count()
        self.hosts = [Host(self) for _ in range(hosts)]

    def now(self) -> float:
        return self.launching_seconds + self.device.kernel_seconds + self.idle

    def clock(self) -> float:
        return self.now() if self.host_clock is None else self.host_clock()

    def at(self, moment: float, action) -> None:
        heapq.heappush(self.events, (moment, next(self.order), action))

    def run(self, jobs: list[Job]) -> list[float]:
        solves = most_solves(self.options.settings, self.device.workers, len(self.hosts))
        self.waiting, self.costs, self.seconds_in_play = iter(jobs), {}, 0.0
        self.most_in_play = self.in_play = solves * len(self.hosts)
        self.share = share_of(self.device.workers, len(self.hosts), solves)
        for host in self.hosts * solves:
            self.at(0.0, host.start)
        while self.events or self.launcher.patience() < math.inf:
            self.launcher.expect(self.in_play)
            due = self.now() + self.launcher.patience()
            if self.events and self.events[0][0] <= due:
                moment, _, action = heapq.heappop(self.events)
                self.idle += max(moment - self.now(), 0.0)
                action(moment)
                continue
            self.idle += max(due - self.now(), 0.0)
            self.launcher.expect(0)  # its wait is over, and must not be a real one
            before = time.thread_time() - self.device.real_kernel_seconds
            self.launcher.launch()
            self.launching_seconds += time.thread_time() - self.device.real_kernel_seconds - before
            before = time.thread_time()
            for host in self.hosts:
                host.server.report_launches()
            self.worker_seconds += time.thread_time() - before
        return [self.costs[job.number] for job in jobs]


class Host:
    def __init__(self, batch: Batch) -> None:
        self.batch, self.free_at, self.seconds, self.served = batch, 0.0, 0.0, 0.0
        self.remote = RemoteDevice("cuda", batch.device.workers, self.to_worker)
        self.server = DeviceServer(batch.device, self, self.to_host, print)
        self.solver = JobSolver(batch.options)
        self.due = math.inf
        """When the launches that it has gathered will be sent."""

    def submit(self, request: Request) -> None:
        self.batch.at(self.batch.clock(), lambda _: self.batch.launcher.submit(request))

    def send_launches(self, due: float) -> None:
        """As the host's thread does when it wakes at that moment."""
        if due == self.due:
            self.due, own_clock, self.batch.host_clock = math.inf, self.batch.host_clock, lambda: due
            self.remote.flush()
            self.batch.host_clock = own_clock

    def to_worker(self, operations: list) -> None:
        data, before = pickle.dumps(operations, pickle.HIGHEST_PROTOCOL), time.thread_time()
        unmodelled = self.batch.device.real_kernel_seconds
        for operation in pickle.loads(data):
            if operation[0] == "prepare":
                self.remote.receive([(operation[1], self.batch.device.prepare(operation[2]))])
            else:
                self.server.serve([operation])
        took, names = time.thread_time() - before, [operation[0] for operation in operations]
        plans = sum(len(operation[-1]) for operation in operations if operation[0] == "launch")
        copies = plans + sum(name in ("read", "write") for name in names)
        self.batch.counts.update(messages=1, launches=names.count("launch"), copies=copies)
        self.served += took
        took -= self.batch.device.real_kernel_seconds - unmodelled
        self.seconds += MESSAGE_SECONDS
        self.batch.worker_seconds += took + MESSAGE_SECONDS + copies * COPY_SECONDS + 1e-9 * len(data)

    def to_host(self, answers: list) -> None:
        data, before = pickle.dumps(answers, pickle.HIGHEST_PROTOCOL), time.thread_time()
        self.remote.receive(pickle.loads(data))
        took = time.thread_time() - before  # the host's, though the worker's stopwatch is running
        self.batch.worker_seconds += MESSAGE_SECONDS - took
        self.seconds += MESSAGE_SECONDS + took

    def start(self, moment: float) -> None:
        if job := next(self.batch.waiting, None):
            trip = 2 * slice_seconds(self.batch.options.settings)
            self.batch.seconds_in_play -= moment or self.free_at  # the first ones wait for each other
            self.advance(moment, self.solver.solve(job, DeviceShare(self.remote, self.batch.share, trip)))
        else:
            self.batch.in_play -= 1

    def advance(self, moment: float, task, launch=None, records=None) -> None:
        """Does a solve's host work up to its next launch, once this process is free."""
        batch = self.batch

        def come_back(records: bytes) -> None:
            batch.at(batch.now(), lambda moment: self.advance(moment, task, wanted, records))

        started, before = max(moment, self.free_at), time.thread_time() - self.served
        batch.host_clock = lambda: started + time.thread_time() - self.served - before
        try:
            if launch:
                launch.take_records(records)
            wanted = next(task)
            if self.due <= batch.clock():
                self.send_launches(self.due)
            self.remote.submit(Request.of(wanted, 0, come_back))
            if self.due == math.inf:
                self.due = batch.clock() + GATHER_SECONDS
                batch.at(self.due, self.send_launches)
        except StopIteration as end:
            batch.costs[end.value.number] = end.value.value.totals.cost
            # The worker passes on the job and its result.
            batch.worker_seconds += 4 * MESSAGE_SECONDS + 2e-9 * len(pickle.dumps(end.value))
            self.remote.flush()
            batch.seconds_in_play += batch.clock()
            batch.at(batch.clock(), self.start)
        self.free_at, batch.host_clock = batch.clock(), None
        self.seconds += self.free_at - started


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.batch.modelled_gpu", description=__doc__)
    parser.add_argument("--set", choices=SETS, default="solomon")
    parser.add_argument("--time-limit", type=float, default=2.0)
    parser.add_argument("--problems", type=int, default=2240, help="the set's instances, in turn")
    parser.add_argument("--ants", type=int, default=1024)
    parser.add_argument("--hosts", type=int, default=14, help="cores, less the worker's and the command's")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    chosen = list(itertools.islice(itertools.cycle(entries(options.set, options.data, [])), options.problems))
    jobs = [
        Job(number, entry.instance.path.read_bytes(), entry.instance.path.name, stamp={})
        for number, entry in enumerate(chosen)
    ]
    settings = Settings.checked(time_limit=options.time_limit)
    batch = Batch(
        Machine.named(f"gpu{options.ants}"),
        options.hosts,
        BatchOptions(settings, {"rounding": chosen[0].instance.rounding}),
    )
    preload()
    gpuaco.solve(problem := chosen[0].instance.read(), time_limit=0.2, threads=1, backend="cpu")
    batch.device.prepare(pack(problem).flags)
    with mock.patch("time.perf_counter", batch.clock):
        costs = batch.run(jobs)
    worker = batch.launching_seconds + batch.worker_seconds
    seconds, count = max(batch.now(), worker, *(host.free_at for host in batch.hosts)), len(jobs)
    gap = statistics.fmean(cost / entry.best_cost - 1 for cost, entry in zip(costs, chosen, strict=True))
    print("Estimates, under a modelled clock")
    print(f"{count / seconds:.0f} problems a second, at a mean gap of {gap:.2%}")
    lasting = count / max(batch.seconds_in_play / batch.most_in_play, worker)
    print(f"{lasting:.0f} a second with {batch.most_in_play} always in play, as in a long batch")
    print(f"the card is busy for {batch.device.kernel_seconds / seconds:.0%} of {seconds:.2f} s")
    print(f"a problem takes {1000 * sum(host.seconds for host in batch.hosts) / count:.1f} ms on a host")
    print(f"and {1000 * worker / count:.2f} ms in the worker")
    print(*(f"{name}: {total / count:.1f}" for name, total in batch.counts.items()), sep=", ")


if __name__ == "__main__":
    main()
