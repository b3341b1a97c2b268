"""Tours, rebuild steps and a team's rounds a second, for one problem and one number of ants."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from gpuaco.backends.ants import Ants
from gpuaco.backends.device import Device, Task, run
from gpuaco.backends.trails import Trails
from gpuaco.bench.meter import Meter
from gpuaco.bench.numpy_ants import NumpyAnts
from gpuaco.model.problem import Problem
from gpuaco.native import library
from gpuaco.packed.layout import RELAXED
from gpuaco.packed.pack import pack
from gpuaco.search.budget import Budget
from gpuaco.search.candidates import candidate_trails
from gpuaco.search.pace import Pace
from gpuaco.search.state import Search

Row = dict[str, Any]

MOST_FOR_ANT_SYSTEM = 2000
"""The most customers for the ant system, whose memory grows with a trail on every arc."""
_BETA = 2.0
_TEMPERATURE = 0.3  # of a typical leg's cost: about the middle of an anneal
_PASS_SECONDS = 0.05


def tours(problem: Problem, device: Device, count: int, seconds: float) -> Row:
    """Tours a second by the ant system's rule, which weighs every waiting customer, as `NumpyAnts` does."""

    def set_up(search: Search, ants: Ants) -> Task[Callable[[], Task[int]]]:
        trails = _ant_system_trails(search) if len(problem.customers) <= MOST_FOR_ANT_SYSTEM else None
        trails = trails or candidate_trails(search.on_device)
        yield from trails.update()

        def one_pass() -> Task[int]:
            yield from trails.construct(ants)
            return len(ants)

        return one_pass

    return _measure(problem, device, count, seconds, set_up)


def steps(problem: Problem, device: Device, count: int, seconds: float) -> Row:
    """Rebuild steps a second, in launches sized as in a solve, fetching the best plan after each pass."""

    def set_up(search: Search, ants: Ants) -> Task[Callable[[], Task[int]]]:
        yield from candidate_trails(search.on_device).construct(ants)
        ants.state["restart"], ants.state["mode"] = True, RELAXED
        ants.state["temperature"] = _TEMPERATURE * search.packed.typical_cost
        pace = Pace(search)

        def one_pass() -> Task[int]:
            before = search.steps
            yield from pace.rebuild([ants], max(int(pace.rate * min(_PASS_SECONDS, seconds) / len(ants)), 4))
            return search.steps - before

        return one_pass

    return _measure(problem, device, count, seconds, set_up)


def rounds(problem: Problem, device: Device, size: int, seconds: float) -> Row:
    """Rounds a second of one team of this size, with the steps and the merged proposals of a mean round."""
    teams: list[Ants] = []

    def set_up(search: Search, team: Ants) -> Task[Callable[[], Task[int]]]:
        yield from candidate_trails(search.on_device).construct(team)
        team.state["restart"], team.state["mode"], team.state["step"] = True, RELAXED, 0
        team.state["temperature"] = _TEMPERATURE * search.packed.typical_cost
        pace, counts = Pace(search), team.jobs["team"]["round"]
        teams.append(team)

        def one_pass() -> Task[int]:
            before = int(counts[0])
            yield from pace.rebuild([team], max(int(pace.rate * min(_PASS_SECONDS, seconds)), 4))
            return int(counts[0]) - before

        return one_pass

    row = _measure(problem, device, 1, seconds, set_up, team_size=size)
    [job] = teams[0].jobs
    return row | {
        "steps_per_round": float(job["state"]["step"] / job["team"]["round"]),
        "merged_per_round": float(job["team"]["merged"] / job["team"]["round"]),
    }


def numpy_tours(problem: Problem, count: int, seconds: float) -> Row:
    started = time.perf_counter()
    ants = NumpyAnts(problem, beta=_BETA)
    ants.construct(count)
    warm, built = time.perf_counter(), 0
    while not built or time.perf_counter() < warm + seconds:
        built += len(ants.construct(count)[0])
    took = time.perf_counter() - warm
    return {"per_second": built / took, "count": built, "seconds": took, "warm_up_seconds": warm - started}


def _measure(
    problem: Problem,
    device: Device,
    count: int,
    seconds: float,
    set_up: Callable[[Search, Ants], Task[Callable[[], Task[int]]]],
    team_size: int = 1,
) -> Row:
    """Time passes of work. The rate leaves out the warm-up: compiling, packing, uploading and one pass."""
    started, meter, packed = time.perf_counter(), Meter(device), pack(problem)
    library.prepare(device.libraries(packed.flags))
    device.prepare(packed.flags)
    search = Search(problem, packed, meter, 0, Budget(None, None, started), None)
    uploaded = meter.bytes
    ants = Ants(search.on_device, count, [0], team_size)
    own = meter.bytes - uploaded + ants.jobs.nbytes
    one_pass = run(set_up(search, ants), meter)
    shared = meter.bytes + ants.jobs.nbytes - own
    run(one_pass(), meter)
    first, warm, done = meter.take_reading(), time.perf_counter(), 0
    while not done or time.perf_counter() < warm + seconds:
        done += run(one_pass(), meter)
        ants.best()
    took, reading = time.perf_counter() - warm, meter.take_reading()
    return {
        "per_second": done / took,
        "count": done,
        "seconds": took,
        "warm_up_seconds": warm - started,
        "host_seconds": took - reading.kernel_seconds - reading.transfer_seconds,
        **asdict(reading),
        "upload_seconds": first.transfer_seconds,
        "upload_bytes": first.transfer_bytes,
        "problem_bytes": shared,
        "ant_bytes": own // (count * team_size),
    }


def _ant_system_trails(search: Search) -> Trails:
    packed = search.packed
    places, depot = packed.arrays["customers"]["place"], packed.arrays["vehicle_types"]["start"][:1]
    lengths = packed.roads.legs(places[:, None], np.concatenate([places, depot, depot]))[0]
    heuristic = -_BETA * np.log(np.maximum(lengths, 1) / max(lengths.mean(), 1))
    return Trails(
        search.on_device, None, heuristic.astype(np.float32), exponent=1.0, scan=packed.customer_count
    )
