"""Runs many solves on one device at once, by merging their kernel launches.

One thread starts jobs, a few do the host work between launches, and one launches. The running solves have
twice the ants that fill the device, so a full launch is waiting while the others are on the host.
"""

from __future__ import annotations

import gc
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any, cast

import numpy as np

from gpuaco.algorithms.settings import Settings
from gpuaco.backends.device import Device, Launch, Task
from gpuaco.batch.jobs import Job, Result
from gpuaco.model.problem import Problem

OUT_OF_MEMORY = "out of memory, even with no other problem beside it"
_MOST_PROBLEMS = 512
_FEWEST_ANTS = 4
_HOST_SECONDS = 0.04
"""About how long one solve holds the GIL. It bounds how many solves can run within one time limit."""
_USUAL_TIME_LIMIT = 2.0
_SLICE_SHARE, _SHORTEST_SLICE, _LONGEST_SLICE = 0.005, 0.005, 0.04
"""A slice lasts this share of the time limit, within these bounds in seconds."""
_RECOVERY = 0.125
"""After a lack of memory has lowered the number of solves at once, each finished one raises it by this."""
_SIZE_CLASSES = (250, 2500)
"""Bounds in customers. Within a class, steps take about equally long."""
_FIRST_SLICE_STEPS, _FEWEST_SLICE_STEPS, _SLICE_GROWTH = 32, 4, 4

SolveJob = Callable[[Job, Device, Callable[[Problem], None]], Task[Result]]
"""Makes the task for a job. The task passes the problem to the callback before its first launch."""


class Request:
    """A launch that one solve waits for. Requests of one `group` can share a launch."""

    def __init__(self, launch: Launch, customers: int) -> None:
        self.launch, self.created = launch, time.perf_counter()
        self.group = launch.kernel, launch.flags, sum(customers > size for size in _SIZE_CLASSES)
        self.ants = launch.workers
        self.steps_done = 0
        sliced = launch.jobs if launch.kernel in ("rebuild", "cooperate") else []
        self._steps = [ants["orders"]["steps"].copy() for ants in sliced]
        self._most_steps = max((int(steps.max(initial=0)) for steps in self._steps), default=0)

    @property
    def done(self) -> bool:
        return self.steps_done >= self._most_steps

    def next_slice(self, size: int, round_up: bool) -> int:
        """Set the ants to take up to `size` of their remaining steps. Returns the most that any will take."""
        if round_up and not self.steps_done and 0 < self._most_steps < size:
            for ants in self.launch.jobs:
                ants["orders"]["cooling"] **= (
                    self._most_steps / size
                )  # so the final temperature stays the same
            self._steps, self._most_steps = [(steps > 0) * size for steps in self._steps], size
        for ants, steps in zip(self.launch.jobs, self._steps, strict=False):
            ants["orders"]["steps"] = np.clip(steps - self.steps_done, 0, size)
        return min(self._most_steps - self.steps_done, size)


class Slicer:
    """Launches requests together, and cuts rebuild requests into slices of about `seconds`.

    A launch lasts as long as its slowest ant, and a solve sizes its next request by how long the last took.
    Uncut, a small request would be timed as the largest beside it, and would never grow.

    With `round_up`, a request smaller than a slice gets a whole one, which makes the launch no longer.
    That changes the plans, so it is only for searches that end by the clock.
    """

    def __init__(self, device: Device, seconds: float, *, round_up: bool) -> None:
        self._device, self.seconds, self._round_up = device, seconds, round_up
        self._sizes: dict[object, int] = {}
        """The steps in a slice, for each group."""

    def launch(self, requests: Sequence[Request]) -> None:
        """Launch one slice of requests from one group. After a MemoryError they may be launched again."""
        kernel, flags, _ = group = requests[0].group
        size = self._sizes.get(group, _FIRST_SLICE_STEPS)
        steps = max(request.next_slice(size, self._round_up) for request in requests)
        started = time.perf_counter()
        self._device.launch(Launch(kernel, flags, [ants for r in requests for ants in r.launch.jobs]))
        took = max(time.perf_counter() - started, 1e-9)
        for request in requests:
            request.steps_done += size
        # A launch of few steps is mostly overhead, and says little about the time for a step.
        if steps == size or (steps and took > self.seconds):
            fitting = min(steps * self.seconds / took, _SLICE_GROWTH * size)
            self._sizes[group] = max(int(fitting), size // 2, _FEWEST_SLICE_STEPS)


class _DeviceShare:
    """The device as one solve sees it: `workers` is that solve's share of the ants."""

    def __init__(self, device: Device, workers: int) -> None:
        self._device, self.workers = device, workers

    def __getattr__(self, name: str) -> Any:
        return getattr(self._device, name)


class _Solve:
    """A job that has started."""

    request: Request
    """The launch that it last asked for."""

    def __init__(self, job: Job, solve_job: SolveJob, device: Device, share: int, alone: bool) -> None:
        self.job, self.share = job, share
        self.alone = alone
        """Whether it has had the device to itself from its start."""
        self.ants = 0
        """The most in any of its requests."""
        self.customers = 0
        self.task = solve_job(job, cast(Device, _DeviceShare(device, share)), self._note_size)

    def _note_size(self, problem: Problem) -> None:
        self.customers = len(problem.customers)


class Merger:
    """Solves the jobs given to `add`. It calls `send`, from any thread, with "result" and "capacity"."""

    def __init__(
        self,
        device: Device,
        settings: Settings,
        solve_job: SolveJob,
        stop: threading.Event,
        send: Callable[[str, Any], None],
    ) -> None:
        self._device, self._solve_job, self._stop, self._send = device, solve_job, stop, send
        self._width = device.workers
        self._host_threads = min(max(settings.threads, 2), 4)
        self._timed = settings.iterations is None
        self._most, seconds = _MOST_PROBLEMS, _LONGEST_SLICE
        if self._timed or settings.time_limit is not None:
            limit = _USUAL_TIME_LIMIT if settings.time_limit is None else settings.time_limit
            self._most = max(int(min(self._most, limit / _HOST_SECONDS, 2 * self._width / _FEWEST_ANTS)), 2)
            seconds = min(max(_SLICE_SHARE * limit, _SHORTEST_SLICE), _LONGEST_SLICE)
        self._slicer = Slicer(device, seconds, round_up=self._timed)
        self._changed = threading.Condition()  # guards all that follows
        self._most_in_memory = float(self._most)
        self._waiting: deque[Job] = deque()
        self._running: list[_Solve] = []
        self._for_device: deque[_Solve] = deque()
        self._for_host: deque[_Solve] = deque()
        self._reduced_shares: dict[int, int] = {}
        """Ants, by job number, for jobs that ran out of memory with the device to themselves."""
        self._ants = 0
        self._closed = False
        self._failure: BaseException | None = None

    def add(self, jobs: Iterable[Job]) -> None:
        with self._changed:
            self._waiting.extend(jobs)
            self._changed.notify_all()

    def close(self) -> None:
        """Let `serve` return once the jobs added so far are finished."""
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def serve(self) -> None:
        """Run until closed. Raises any error that leaves the device unusable, such as a sticky CUDA error."""
        self._send_capacity()
        for step in (self._start_job, *[self._resume] * self._host_threads):
            threading.Thread(target=self._repeat, args=(step,), name="gpuaco-host", daemon=True).start()
        self._repeat(self._launch)
        if self._failure is not None:
            raise self._failure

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
        wanted = self._most if self._timed else min(self._most, 8 + 2 * len(self._running))
        self._send("capacity", min(wanted, 2 * int(self._most_in_memory)))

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
            share = min(max(2 * self._width // sharers, 1), self._width) if self._timed else self._width
            share = min(share, self._reduced_shares.pop(job.number, share))
            solve = _Solve(job, self._solve_job, self._device, share, alone=not self._running)
            if self._running:
                self._running[0].alone = False
            self._running.append(solve)
        self._send_capacity()
        self._advance(solve)

    def _resume(self) -> None:
        with self._changed:
            if not self._wait_for(lambda: self._for_host):
                return
            solve = self._for_host.popleft()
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
        solve.request = Request(launch, solve.customers)
        with self._changed:
            self._ants += max(solve.request.ants - solve.ants, 0)
            solve.ants = max(solve.ants, solve.request.ants)
            self._for_device.append(solve)
            self._changed.notify_all()

    def _finish(self, solve: _Solve, result: Result) -> None:
        self._send("result", result)
        with self._changed:
            self._most_in_memory = min(self._most_in_memory + _RECOVERY, self._most)
            self._remove(solve)
        self._send_capacity()

    def _evict(self, solve: _Solve) -> None:
        """After a lack of memory, restart a job among fewer others or, if it was alone, with fewer ants."""
        solve.task.close()
        gc.collect()  # frees device memory that only a reference cycle holds
        if solve.alone and not (self._timed and solve.share > 1):
            self._finish(solve, Result(solve.job.number, MemoryError(OUT_OF_MEMORY)))
            return
        with self._changed:
            if solve.alone:
                self._reduced_shares[solve.job.number] = solve.share // 2
            self._most_in_memory = max(min(self._most_in_memory, len(self._running) - 1), 1)
            self._waiting.appendleft(solve.job)
            self._remove(solve)

    def _remove(self, solve: _Solve) -> None:
        self._running.remove(solve)
        self._ants -= solve.ants
        self._changed.notify_all()

    def _launch(self) -> None:
        """Launch once a launch is full, or its oldest request has waited for the length of a slice."""
        with self._changed:
            if not self._wait_for(lambda: self._for_device):
                return
            patience = self._for_device[0].request.created + self._slicer.seconds - time.perf_counter()
            self._changed.wait_for(self._launch_is_full, max(patience, 0))
            chosen = self._choose()
        try:
            self._slicer.launch([solve.request for solve in chosen])
        except MemoryError:
            self._evict(chosen.pop())
            with self._changed:
                self._for_device.extendleft(reversed(chosen))
            return
        with self._changed:
            for solve in chosen:
                done = solve.request.done or self._stop.is_set()
                (self._for_host if done else self._for_device).append(solve)
            self._changed.notify_all()

    def _launch_is_full(self) -> bool:
        """Whether waiting for the host could not make the next launch any fuller."""
        if len(self._for_device) == len(self._running) and not self._can_start():
            return True
        return sum(solve.request.ants for solve in self._for_device) >= self._width

    def _choose(self) -> list[_Solve]:
        """Take the oldest request, and as many of its group as the device runs side by side."""
        chosen, rest = [self._for_device.popleft()], []
        group, ants = chosen[0].request.group, chosen[0].request.ants
        for solve in self._for_device:
            if solve.request.group == group and ants + solve.request.ants <= self._width:
                chosen.append(solve)
                ants += solve.request.ants
            else:
                rest.append(solve)
        self._for_device = deque(rest)
        return chosen
