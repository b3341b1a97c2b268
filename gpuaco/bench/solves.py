"""Whole solves: problems an hour in a batch, and the plan that a back end reaches in a given time."""

from __future__ import annotations

import itertools
import threading
import time
from collections.abc import Sequence
from contextlib import closing
from dataclasses import asdict

from gpuaco.algorithms.settings import Settings
from gpuaco.algorithms.solving import solving
from gpuaco.backends.device import Device, run
from gpuaco.batch import iter_batch
from gpuaco.bench.kernels import Row
from gpuaco.bench.meter import Meter
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan


def batch(problems: Sequence[Problem], backend: str, threads: int, iterations: int, seconds: float) -> Row:
    """Problems an hour, from repeating these for about `seconds` and letting the running ones finish.

    Iterations fix the work for a problem, so rates compare between back ends. Warm-up is the time until the
    first result, less that problem's own solve, so it covers starting the workers and compiling.
    """
    enough = threading.Event()
    stream = itertools.takewhile(lambda _: not enough.is_set(), itertools.cycle(problems))
    started, warm = time.perf_counter(), 0.0
    plans, steps, cost = 0, 0, {}
    with closing(iter_batch(stream, iterations=iterations, backend=backend, threads=threads)) as results:
        for number, plan in results:
            if not isinstance(plan, Plan):
                raise plan
            assert plan.run is not None
            now = time.perf_counter()
            warm = warm or now - plan.run.seconds
            plans, steps = plans + 1, steps + plan.run.steps
            cost[number % len(problems)] = plan.cost
            if now > warm + seconds:
                enough.set()
    took = now - warm
    return {
        "per_hour": 3600 * plans / took,
        "count": plans,
        "seconds": took,
        "warm_up_seconds": warm - started,
        "iterations": iterations,
        "steps_per_second": steps / took,
        "first_cost": cost[0],
    }


def single(problem: Problem, device: Device, seconds: float) -> Row:
    """One solve with a time limit, after a brief one that compiles."""
    started, meter = time.perf_counter(), Meter(device)
    run(solving(problem, Settings.checked(iterations=0), device), device)
    warm = time.perf_counter()
    plan = run(solving(problem, Settings.checked(time_limit=seconds), meter), meter)
    took, reading = time.perf_counter() - warm, meter.take_reading()
    assert plan.run is not None
    return {
        "cost": plan.cost,
        "time_limit": seconds,
        "status": plan.status,
        "steps": plan.run.steps,
        "seconds": took,
        "warm_up_seconds": warm - started,
        "host_seconds": took - reading.kernel_seconds - reading.transfer_seconds,
        **asdict(reading),
    }
