"""The driver that shares launches, on the twins behind a device that is as wide as a small GPU."""

import pickle
import threading
import weakref
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

import gpuaco
from gpuaco.algorithms.settings import Settings
from gpuaco.algorithms.solving import solving
from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.device import Launch, run
from gpuaco.batch import launcher, merging
from gpuaco.batch.jobs import BatchOptions, Job
from gpuaco.batch.solver import JobSolver
from gpuaco.native.structs import dtype
from gpuaco.packed.layout import Ant
from gpuaco.search import pace
from tests.batch.samples import alone, essence, mixed


class Seen(NamedTuple):
    problems: int
    workers: int


class Wide(CpuDevice):
    def __init__(self, workers=64, memory=1 << 40):
        super().__init__()
        self.workers, self.memory = workers, memory
        self.launches, self.buffers, self.refusals, self.peak = [], weakref.WeakKeyDictionary(), 0, 0

    def allocate(self, size):
        used = sum(list(self.buffers.values())) + size
        if used > self.memory:
            self.refusals += 1
            raise MemoryError
        self.peak = max(self.peak, used)
        buffer = super().allocate(size)
        self.buffers[buffer] = size
        return buffer

    def launch(self, launch):
        [jobs] = launch.jobs if len(launch.jobs) == 1 else [np.concatenate(launch.jobs)]
        problems = 1 if launch.kernel == "trails" else len(set(jobs["instance"].tolist()))
        self.launches.append(Seen(problems, launch.workers))
        super().launch(launch)


def merged(problems, device, stop=None, **settings):
    messages, stop = [], stop or threading.Event()
    options = BatchOptions(Settings.checked(threads=2, **settings))
    solve = JobSolver(options, stop=stop).solve
    merger = merging.Merger(device, options.settings, solve, stop, lambda *message: messages.append(message))
    merger.add(Job(number, pickle.dumps(problem)) for number, problem in enumerate(problems))
    merger.close()
    merger.serve()
    results = sorted(content[:2] for subject, content in messages if subject == "result")
    return [
        replace(value, problem=problems[number]) if isinstance(value, gpuaco.Plan) else value
        for number, value in results
    ]


def test_a_mixed_batch_gives_the_plans_of_solving_alone_in_far_fewer_launches(monkeypatch):
    # So that the count does not depend on the clock, neither the launcher nor a solve cuts a launch short.
    monkeypatch.setattr(launcher, "_LONGEST_SLICE", 60.0)
    monkeypatch.setattr(pace, "_LONGEST_LAUNCH", 600.0)
    problems, apart, together = mixed(15), Wide(), Wide()
    expected = [essence(run(solving(p, Settings.checked(iterations=1), apart), apart)) for p in problems]
    assert list(map(essence, merged(problems, together, iterations=1))) == expected
    assert len(together.launches) < len(apart.launches) / 2  # the count varies with the threads' timing


def test_short_slices_and_a_narrow_device_change_no_plan(monkeypatch):
    monkeypatch.setattr(launcher, "_LONGEST_SLICE", 5e-4)
    problems, device = mixed(6), Wide(workers=5)
    settings = {"iterations": 1, "params": {"ants": 2}}
    assert list(map(essence, merged(problems, device, **settings))) == alone(problems, **settings)
    assert max(seen.workers for seen in device.launches if seen.problems > 1) <= 5


def test_under_a_time_limit_problems_share_the_ants():
    device = Wide(workers=16)
    plans = merged(mixed(4), device, time_limit=0.5)
    assert [plan.status for plan in plans] == ["complete"] * 4
    assert max(seen.problems for seen in device.launches) > 1
    assert max(seen.workers for seen in device.launches) <= 16


def test_out_of_memory_shrinks_the_group_and_fails_only_what_cannot_fit_alone():
    problems, measured = mixed(9), Wide()
    for problem in problems:
        merged([problem], measured, iterations=1)
    device = Wide(memory=2 * measured.peak)
    results = merged([*problems[:4], gpuaco.generate(400), *problems[4:]], device, iterations=1)
    assert isinstance(results.pop(4), MemoryError)
    assert list(map(essence, results)) == alone(problems, iterations=1)
    assert device.refusals > 1


def test_a_launch_that_runs_out_of_memory_goes_on_with_fewer():
    class Cramped(Wide):
        def launch(self, launch):
            if launch.workers > 8:
                self.refusals += 1
                raise MemoryError
            super().launch(launch)

    problems, device = mixed(8), Cramped()
    assert list(map(essence, merged(problems, device, iterations=1))) == alone(problems, iterations=1)
    assert device.refusals


def test_under_a_time_limit_a_problem_that_does_not_fit_gets_fewer_ants():
    device = Wide(workers=4096, memory=200_000)
    [plan] = merged(mixed(1), device, time_limit=0.2)
    assert (plan.status, device.refusals > 0) == ("complete", True)


def test_a_failed_launch_ends_the_service():
    class Broken(Wide):
        def launch(self, launch):
            raise gpuaco.BackendError("illegal address")

    with pytest.raises(gpuaco.BackendError, match="illegal address"):
        merged(mixed(3), Broken(), iterations=1)


def test_an_interrupt_gives_the_best_plans_so_far():
    stop = threading.Event()

    class Interrupted(Wide):
        def launch(self, launch):
            super().launch(launch)
            if launch.kernel == "rebuild" and self.launches[-1].problems == 2:
                stop.set()

    plans = merged(mixed(2), Interrupted(), stop, iterations=10**6)
    assert [(plan.status, plan.run.stopped) for plan in plans] == [("complete", "interrupted")] * 2


@pytest.mark.parametrize(("round_up", "small_steps"), [(False, 10), (True, 32)])
def test_launches_stay_short_and_a_small_request_does_not_wait_for_a_large_one(
    monkeypatch, round_up, small_steps
):
    class Clocked:
        """A step takes a millisecond, however many ants take it."""

        workers = 4

        def __init__(self):
            self.now, self.durations = 0.0, []

        def launch(self, launch):
            self.durations.append(max(int(jobs["orders"]["steps"].max()) for jobs in launch.jobs) / 1000)
            self.now += self.durations[-1]
            for jobs in launch.jobs:
                jobs["state"]["step"] += jobs["orders"]["steps"]

        def perf_counter(self):
            return self.now

    def submit(name, steps):
        jobs = np.zeros(2, dtype(Ant))
        jobs["orders"]["steps"] = steps

        def on_done(records):
            taken[name] = np.frombuffer(records, dtype(Ant))["state"]["step"].tolist()

        slicer.submit(launcher.Request.of(Launch("rebuild", (), [jobs]), 50, on_done))

    device, taken = Clocked(), {}
    monkeypatch.setattr(launcher, "time", device)
    settings = Settings.checked(time_limit=60, iterations=None if round_up else 1)
    slicer = launcher.Launcher(device, settings, threading.Event())
    submit("small", 10)
    submit("large", [5000, 0])
    slicer.launch()
    assert taken == {"small": [small_steps] * 2}
    while "large" not in taken:
        slicer.launch()
    assert taken["large"] == [5000, 0]
    assert 0.035 < max(device.durations) <= 0.04
