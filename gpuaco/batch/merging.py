"""Runs many solves on one device at once, by merging their kernel launches.

One thread starts jobs, a few do the host work between launches, and a `Launcher` launches. The running solves
have twice the ants that fill the device, so a full launch is waiting while the others are on the host.
"""

from __future__ import annotations

import functools
import gc
import threading
from collections import deque
from collections.abc import Callable, Iterable
from typing import Any, cast

from gpuaco.algorithms.settings import Settings
from gpuaco.backends.device import Device, Launch, Task
from gpuaco.batch.jobs import Job, Result
from gpuaco.batch.launcher import Launcher, Launches, Request, slice_seconds, time_limit_of
from gpuaco.model.problem import Problem

OUT_OF_MEMORY = "out of memory, even with no other problem beside it"
_MOST_PROBLEMS = 512
_FEWEST_ANTS = 4
"""A smaller team loses more by waiting for all the teams of a launch than it gains."""
_SMALL = 250
"""A problem of up to this many customers may have one ant instead."""
_HOST_SECONDS = 0.025
"""About how long one solve holds the GIL. It bounds how many solves can run within one time limit."""
_FIRST_UNTIMED = 8
"""The jobs that a process asks for at first when iterations are counted, since their ants are not known."""
_RECOVERY = 0.125
"""After a lack of memory has lowered the number of solves at once, each finished one raises it by this."""

SolveJob = Callable[[Job, Device, Callable[[Problem], None]], Task[Result]]
"""Makes the task for a job. The task passes the problem to the callback before its first launch."""


def most_solves(settings: Settings, width: int, hosts: int) -> int:
    """How many run at once in each of this many processes, which share a device of this width."""
    limit = time_limit_of(settings)
    if limit is None:
        return _MOST_PROBLEMS
    return max(int(min(_MOST_PROBLEMS, limit / _HOST_SECONDS, 2 * width / hosts)), 2)


def first_capacity(settings: Settings, width: int, hosts: int) -> int:
    most = most_solves(settings, width, hosts)
    return most if settings.iterations is None else min(most, _FIRST_UNTIMED)


def share_of(width: int, hosts: int, solves: int) -> int:
    """The ants of each solve under a time limit, if each of the `hosts` runs this many."""
    share = 2 * width // (hosts * solves)
    return min(share if share >= _FEWEST_ANTS else 1, width)


class DeviceShare:
    """The device as one solve sees it: `workers` is that solve's share of the ants."""

    def __init__(self, device: Device, workers: int, trip_seconds: float) -> None:
        self._device, self.workers, self.trip_seconds = device, workers, trip_seconds

    def __getattr__(self, name: str) -> Any:
        return getattr(self._device, name)


class _Solve:
    """A job that has started."""

    launch: Launch
    """The one that it last asked for."""

    def __init__(
        self, job: Job, solve_job: SolveJob, device: DeviceShare, most_ants: int, alone: bool
    ) -> None:
        self.job, self.device, self._most_ants = job, device, most_ants
        self.alone = alone
        """Whether it has been its process's only solve from its start."""
        self.ants = 0
        """The most in any of its requests."""
        self.customers = 0
        self.task = solve_job(job, cast(Device, device), self._note_size)

    def _note_size(self, problem: Problem) -> None:
        self.customers = len(problem.customers)
        wanted = max(self.device.workers, _FEWEST_ANTS if self.customers > _SMALL else 1)
        self.device.workers = min(wanted, self._most_ants)


class Merger:
    """Solves the jobs given to `add`. It calls `send`, from any thread, with "result" and "capacity".

    If it is one of several `hosts` that share the device, it is given their `launches`.
    """

    def __init__(
        self,
        device: Device,
        settings: Settings,
        solve_job: SolveJob,
        stop: threading.Event,
        send: Callable[[str, Any], None],
        launches: Launches | None = None,
        hosts: int = 1,
    ) -> None:
        self._device, self._solve_job, self._stop, self._send = device, solve_job, stop, send
        self._launcher = None if launches else Launcher(device, settings, stop)
        self._launches, self._hosts = cast(Launches, launches or self._launcher), hosts
        self._width = max(device.workers // hosts, 1)
        self._host_threads = min(max(settings.threads // hosts, 2), 4)
        self._timed, self._slice = settings.iterations is None, slice_seconds(settings)
        self._most, self._capacity = most_solves(settings, device.workers, hosts), 0
        self._changed = threading.Condition()  # guards all that follows
        self._most_in_memory = float(self._most)
        self._waiting: deque[Job] = deque()
        self._running: list[_Solve] = []
        self._for_host: deque[tuple[_Solve, bytes | None]] = deque()
        self._reduced_shares: dict[int, int] = {}
        """Ants, by job number, for jobs that ran out of memory with the device to themselves."""
        self._ants = 0
        self._closed = False
        self._failure: BaseException | None = None

    def add(self, jobs: Iterable[Job]) -> None:
        with self._changed:
            self._waiting.extend(jobs)
            self._announce()

    def close(self) -> None:
        """Let `serve` return once the jobs added so far are finished."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def serve(self) -> None:
        """Run until closed. Raises any error that leaves the device unusable, such as a sticky CUDA error."""
        self._send_capacity()
        launching = [self._launch] if self._launcher else []
        for step in (self._start_job, *[self._resume] * self._host_threads, *launching):
            threading.Thread(target=self._repeat, args=(step,), name="gpuaco-host", daemon=True).start()
        with self._changed:
            self._changed.wait_for(self._ended)
        if self._launcher:
            self._launcher.close()
        if self._failure is not None:
            raise self._failure

    def _launch(self) -> None:
        assert self._launcher
        self._launcher.launch()

    def _announce(self) -> None:
        """After any change to what is running or waiting."""
        self._launches.expect(len(self._running) + self._can_start())
        self._changed.notify_all()

    def _repeat(self, step: Callable[[], None]) -> None:
        try:
            while not self._ended():
                step()
        except BaseException as failure:
            with self._changed:
                self._failure = self._failure or failure
                self._changed.notify_all()

    def _ended(self) -> bool:
        with self._changed:
            idle = not self._running and (self._stop.is_set() or not self._waiting)
            return self._failure is not None or (self._closed and idle)

    def _wait_for(self, ready: Callable[[], object]) -> bool:
        """Returns False if the service ends first."""
        self._changed.wait_for(lambda: self._ended() or ready())
        return not self._ended()

    def _send_capacity(self) -> None:
        wanted = self._most if self._timed else min(self._most, _FIRST_UNTIMED + 2 * len(self._running))
        if (wanted := min(wanted, 2 * int(self._most_in_memory))) != self._capacity:
            self._capacity = wanted
            self._send("capacity", wanted)

    def _can_start(self) -> bool:
        has_room = len(self._running) < int(self._most_in_memory) and self._ants < 2 * self._width
        return bool(self._waiting) and has_room and not self._stop.is_set()

    def _start_job(self) -> None:
        """Read, pack and compile the next job. It has its own thread, so that no running solve waits."""
        with self._changed:
            if not self._wait_for(lambda: self._can_start() and not self._for_host):
                return
            sharers = min(len(self._running) + len(self._waiting), self._most)
            job = self._waiting.popleft()
            # Under iterations a plan must not depend on the batch, so each solve sees the whole device.
            whole = self._device.workers
            share = share_of(whole, self._hosts, sharers) if self._timed else whole
            most = self._reduced_shares.pop(job.number, whole)
            # Among others, a solve that comes back to the host waits out their slices.
            trip = 2 * self._slice if self._timed and sharers * self._hosts > 1 else 0.0
            device = DeviceShare(self._device, share, trip)
            solve = _Solve(job, self._solve_job, device, most, alone=not self._running)
            if self._running:
                self._running[0].alone = False
            self._running.append(solve)
            self._announce()
        self._send_capacity()
        self._advance(solve)

    def _resume(self) -> None:
        with self._changed:
            if not self._wait_for(lambda: self._for_host):
                return
            solve, records = self._for_host.popleft()
        if records is None:
            self._evict(solve)
        else:
            solve.launch.take_records(records)
            self._advance(solve)

    def _advance(self, solve: _Solve) -> None:
        """Do a solve's host work, up to its next launch or its end."""
        try:
            launch = next(solve.task)
        except StopIteration as end:
            self._finish(solve, end.value)
            return
        except MemoryError:
            launch = None  # the traceback holds the solve's memory until this block ends
        if launch is None:
            self._evict(solve)
            return
        solve.launch = launch
        request = Request.of(launch, solve.customers, functools.partial(self._come_back, solve))
        if request.workers > solve.ants:
            with self._changed:
                self._ants, solve.ants = self._ants + request.workers - solve.ants, request.workers
                self._announce()
        self._launches.submit(request)

    def _come_back(self, solve: _Solve, records: bytes | None) -> None:
        with self._changed:
            self._for_host.append((solve, records))
            self._changed.notify_all()

    def _finish(self, solve: _Solve, result: Result) -> None:
        with self._changed:
            self._most_in_memory = min(self._most_in_memory + _RECOVERY, self._most)
            self._launches.expect(len(self._running) - 1 + bool(self._waiting))
        self._send("result", result)
        with self._changed:
            self._remove(solve)
        self._send_capacity()

    def _evict(self, solve: _Solve) -> None:
        """After a lack of memory, restart a job among fewer others or, if it was alone, with fewer ants."""
        solve.task.close()
        gc.collect()  # frees device memory that only a reference cycle holds
        if solve.alone and not (self._timed and solve.device.workers > 1):
            self._finish(solve, Result(solve.job.number, MemoryError(OUT_OF_MEMORY)))
            return
        with self._changed:
            if solve.alone:
                self._reduced_shares[solve.job.number] = solve.device.workers // 2
            self._most_in_memory = max(min(self._most_in_memory, len(self._running) - 1), 1)
            self._waiting.appendleft(solve.job)
            self._remove(solve)

    def _remove(self, solve: _Solve) -> None:
        self._running.remove(solve)
        self._ants -= solve.ants
        self._announce()
