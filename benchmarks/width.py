"""Estimates what a wide machine would find: the real search runs on the twins, under a modelled clock.

The clock charges all host work in full. For a launch it runs the jobs one by one on this core, and charges
what the modelled workers would take, up to the slowest of them. It counts processor time, so
that other programs hardly disturb it. Every figure is an estimate: no GPU runs.
"""

from __future__ import annotations

import argparse
import ctypes
import heapq
import json
import statistics
import time
import weakref
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from numpy.typing import NDArray

import gpuaco
from benchmarks.sets import SETS, Entry, entries
from gpuaco.algorithms.settings import Settings
from gpuaco.algorithms.solving import solving
from gpuaco.backends.cpu import CpuDevice, HostBuffer
from gpuaco.backends.device import Jobs, Launch, run
from gpuaco.native.library import Key, address, load

TIMED_ROUNDS = "benchmarks.timed_rounds"
MACHINES = "8 is eight cores, gpu is 1,024 ants, gpu4096 is 4,096, and 1@60 is one core with 60 s instead"
_MANY_JOBS = 32
_ALIGNMENT = 64
_SPARE_MEMORY: defaultdict[int, list[NDArray[np.uint8]]] = defaultdict(list)  # blocks, by size


@dataclass(frozen=True)
class Machine:
    workers: int
    slowness: float = 1.0
    """How many times as long as this core one worker takes."""
    launch_seconds: float = 10e-6
    barrier_seconds: float = 2e-6
    """Between cores, which spin on a counter and then read each other's proposals."""

    @classmethod
    def named(cls, name: str) -> Machine:
        return cls(int(name[3:] or 1024), slowness=8.0) if name.startswith("gpu") else cls(int(name))

    def charge(self, durations: Sequence[float]) -> float:
        """For a launch whose jobs took this long here. Each goes to the first worker that is free."""
        busy_until = [0.0] * min(self.workers, max(len(durations), 1))
        for duration in durations:
            heapq.heapreplace(busy_until, busy_until[0] + duration)
        return self.launch_seconds + self.slowness * max(busy_until)

    def charge_turns(self, turns: NDArray[np.float64]) -> float:
        """For teams whose turns took this long here, a row for each team.

        On a GPU a turn is a launch, which waits for every team. Cores wait only for their own team.
        """
        if self.slowness > 1:
            slowest = turns.max(axis=0)
            return float((self.launch_seconds * (slowest > 0) + self.slowness * slowest).sum())
        return self.launch_seconds + float((turns + self.barrier_seconds * (turns > 0)).sum(axis=1).max())


def without_stalls(durations: Sequence[float], steps: NDArray[np.int64]) -> list[float]:
    """Limits a job's time for a step to twice that within which 95% of the launch's jobs stay.

    Even processor time has stalls of milliseconds, as when a virtual machine is paused. One of hundreds of
    jobs often meets such a stall, which the whole launch would then be charged for, many times over.
    """
    if len(durations) < _MANY_JOBS:
        return list(durations)
    counts = np.maximum(steps, 1)
    return np.minimum(durations, 2 * np.quantile(durations / counts, 0.95) * counts).tolist()


def _steps(launch: Launch) -> NDArray[np.int64]:
    """The steps that each job has taken so far."""
    if launch.kernel == "trails":
        return np.zeros(sum(map(len, launch.jobs)), np.int64)
    return np.concatenate([jobs["state"]["step"] for jobs in launch.jobs])


class ModelledDevice(CpuDevice):
    def __init__(self, machine: Machine) -> None:
        super().__init__()
        self.workers, self._machine = machine.workers, machine
        self.kernel_seconds = 0.0
        """As charged."""
        self.real_kernel_seconds = 0.0
        """What this core has spent in the device's place."""
        self._clock_gettime = ctypes.cast(ctypes.CDLL(None).clock_gettime, ctypes.c_void_p).value

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return [*super().libraries(flags), (TIMED_ROUNDS, flags)]

    def prepare(self, flags: tuple[str, ...]) -> None:
        super().prepare(flags)
        load(TIMED_ROUNDS, flags)

    def allocate(self, size: int) -> HostBuffer:
        """A card has no page faults. So a GPU's memory is touched off the clock, and then used again."""
        if self._machine.slowness == 1:
            return super().allocate(size)
        rounded = 1 << max(size - 1, 1).bit_length()
        if not (spare := _SPARE_MEMORY[rounded]):
            before = time.thread_time()
            spare.append(np.full(rounded + _ALIGNMENT, 0, np.uint8))
            self.real_kernel_seconds += time.thread_time() - before
        block = spare.pop()
        buffer = HostBuffer(block[-address(block) % _ALIGNMENT :][:size])
        weakref.finalize(buffer, spare.append, block)
        return buffer

    def now(self) -> float:
        return time.thread_time() - self.real_kernel_seconds + self.kernel_seconds

    def launch(self, launch: Launch) -> None:
        started = time.thread_time()
        jobs = [group[k : k + 1] for group in launch.jobs for k in range(len(group))]
        charge = self._charge_teams if launch.kernel == "cooperate" else self._charge_jobs
        self.kernel_seconds += charge(launch, jobs)
        self.real_kernel_seconds += time.thread_time() - started

    def _charge_jobs(self, launch: Launch, jobs: Sequence[Jobs]) -> float:
        durations, first_steps = [], _steps(launch)
        for job in jobs:
            before = time.thread_time()
            super().launch(launch._replace(jobs=[job]))
            durations.append(time.thread_time() - before)
        durations = without_stalls(durations, _steps(launch) - first_steps)
        # A GPU gives a whole block to the trails, which makes it at least as quick as a core.
        return (Machine(self.workers) if launch.kernel == "trails" else self._machine).charge(durations)

    def _charge_teams(self, launch: Launch, jobs: Sequence[Jobs]) -> float:
        """Every ant merges all its team's proposals, and then makes its own."""
        assert launch.workers <= self.workers
        turns = np.zeros((len(jobs), max(job["orders"]["steps"][0] for job in jobs) + 2))
        rounds = load(TIMED_ROUNDS, launch.flags).rounds
        for job, seconds in zip(jobs, turns, strict=True):
            merging, slowest = np.zeros((2, len(seconds)), np.int64)
            before = time.monotonic()  # which, like the cycle counter, runs on while the core is another's
            cycles = rounds(job, self._clock_gettime, merging, slowest)
            seconds[:] = 1e-9 * merging + slowest * (time.monotonic() - before) / cycles
        return self._machine.charge_turns(turns)


def modelled_solve(
    problem: gpuaco.Problem,
    machine: Machine,
    seconds: float,
    seed: int = 0,
    params: dict[str, str] | None = None,
) -> tuple[gpuaco.Plan, ModelledDevice]:
    device = ModelledDevice(machine)
    with mock.patch("time.perf_counter", device.now):
        settings = Settings.checked(time_limit=seconds, seed=seed, params=params)
        return run(solving(problem, settings, device), device), device


def _record(
    entry: Entry, problem: gpuaco.Problem, machine: str, seconds: float, seed: int, params: dict[str, str]
) -> dict[str, Any]:
    plan, device = modelled_solve(problem, Machine.named(machine), seconds, seed, params)
    return {
        "instance": entry.name,
        "machine": machine,
        "seconds": seconds,
        "seed": seed,
        **params,
        "gap": 100 * (plan.cost / entry.best_cost - 1) if plan.status == "complete" else float("inf"),
        "steps": plan.run.steps,
        "host_share": 1 - device.kernel_seconds / plan.run.seconds,
        "real_kernel_seconds": device.real_kernel_seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.width", description=__doc__)
    parser.add_argument("set", choices=SETS)
    parser.add_argument("--seconds", type=float, required=True, help="on the modelled clock")
    parser.add_argument("--machines", nargs="+", default=["1", "8", "32", "gpu"], help=MACHINES)
    parser.add_argument("--trails", default="focus", help="the parameter of `colony`")
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument("--only", nargs="+", default=[], help="names of instances or classes")
    parser.add_argument("--json", type=Path, help="a file to which a line is added for each run")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    gaps: dict[str, list[float]] = {name: [] for name in options.machines}
    print("Estimates, under a modelled clock: mean gap, and the share of the time that is host work")
    print(f"{'':16}" + "".join(f"{name:>18}" for name in gaps))
    for entry in entries(options.set, options.data, options.only):
        problem, cells = entry.instance.read(), []
        modelled_solve(problem, Machine(2), 0.2 + 1e-4 * len(problem.customers))  # loads the compiled code
        for name, found in gaps.items():
            machine, _, seconds = name.partition("@")
            limit, params = float(seconds or options.seconds), {"trails": options.trails}
            runs = [_record(entry, problem, machine, limit, seed, params) for seed in options.seeds]
            found.append(statistics.fmean(run["gap"] for run in runs))
            cells.append(f"{found[-1]:11.2f}% {statistics.fmean(run['host_share'] for run in runs):5.0%}")
            if options.json:
                with options.json.open("a", encoding="utf-8") as file:
                    file.writelines(json.dumps(run) + "\n" for run in runs)
        print(f"{entry.name:16}" + "".join(cells), flush=True)
    print(f"{'mean':16}" + "".join(f"{statistics.fmean(found):11.2f}%      " for found in gaps.values()))


if __name__ == "__main__":
    main()
