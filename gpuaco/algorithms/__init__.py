"""The algorithms, and `solve`, which runs one."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable, Mapping
from contextlib import closing
from typing import TYPE_CHECKING, Any

from gpuaco.algorithms.registry import NAMES as NAMES
from gpuaco.model.errors import InputError

if TYPE_CHECKING:
    from gpuaco.backends.device import Device
    from gpuaco.model.plan import Progress
    from gpuaco.model.problem import Problem
    from gpuaco.plan import Plan


def solve(
    problem: Problem,
    *,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    backend: str = "auto",
    algorithm: str = "colony",
    params: Mapping[str, Any] | None = None,
    initial: Any = None,
    on_progress: Callable[[Progress], object] | None = None,
) -> Plan:
    """The best plan found, re-priced from the problem's own numbers.

    `time_limit` is wall time in seconds, one-time compilation aside. With `iterations` and no time
    limit, one seed gives one plan on any number of threads. `initial` is a plan or routes to start
    from, repaired if they no longer fit. Ctrl-C ends the search and returns the best plan so far.
    """
    # These imports take time on first use, and the time limit counts it, up to a half.
    started = time.perf_counter()
    from gpuaco.algorithms.settings import Settings
    from gpuaco.algorithms.solving import solving
    from gpuaco.backends.choice import choose_device, fall_back
    from gpuaco.backends.cuda import GpuError, GpuMemoryError
    from gpuaco.backends.device import run
    from gpuaco.model.tours import read_tours

    tours = read_tours(problem, () if initial is None else initial, lenient=True)
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {on_progress!r}")
    settings = Settings.checked(
        time_limit=time_limit,
        iterations=iterations,
        seed=seed,
        threads=threads,
        backend=backend,
        algorithm=algorithm,
        params=params,
    )
    limit = math.inf if settings.time_limit is None else settings.time_limit

    def solve_on(device: Device, reason: str) -> Plan:
        # Finding the device takes time too, and so does a start on a GPU that then fails.
        since = max(started, time.perf_counter() - limit / 2)
        with closing(device):
            task = solving(
                problem,
                settings,
                device,
                reason=reason,
                initial=tours,
                on_progress=on_progress,
                started=since,
            )
            return run(task, device)

    try:
        return solve_on(*choose_device(settings.backend, settings.threads))
    except (GpuError, GpuMemoryError) as error:
        if isinstance(error, GpuError) and settings.backend == "cuda":
            raise
        failure = str(error)
    return solve_on(*fall_back(settings.backend, settings.threads, failure, logging.WARNING))
