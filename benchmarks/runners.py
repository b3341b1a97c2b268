"""Each solver in its own warm process, pinned to its own cores and timed from outside."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib
import multiprocessing
import os
import signal
import time
import traceback
from dataclasses import dataclass, field
from multiprocessing.connection import Connection, wait

import numpy as np

from benchmarks import solvers
from benchmarks.sets import Instance
from benchmarks.solvers import Answer, Unsupported
from gpuaco.model.problem import Problem

WARM_UP_SECONDS = 0.1
WARM_UP_CUSTOMERS = 30


@dataclass(frozen=True)
class Entrant:
    label: str
    solver: str
    seconds: float
    threads: int
    params: dict[str, str] = field(default_factory=dict)
    paced_by: str = ""
    """The solver whose wall time on each instance is this one's time limit."""

    @classmethod
    def parse(cls, text: str, seconds: float, threads: int) -> Entrant:
        """Read NAME[@SECONDS or @OTHER][:KEY=VALUE]..."""
        head, *settings = text.split(":")
        solver, _, limit = head.partition("@")
        if solver not in solvers.NAMES:
            raise ValueError(f"unknown solver {solver!r}; choose from {', '.join(solvers.NAMES)}")
        if not all("=" in setting for setting in settings):
            raise ValueError(f"{text}: settings are written :KEY=VALUE")
        params = dict(setting.split("=", 1) for setting in settings)
        threads = int(params.pop("threads", threads if solver in ("gpuaco", "vroom") else 1))
        if solver == "pyvrp" and params not in ({}, {"fleet": "minimise"}, {"fleet": "fixed_cost"}):
            raise ValueError(f"{text}: PyVRP runs with its default settings, but for fleet=fixed_cost")
        if limit in solvers.NAMES:
            return cls(text, solver, seconds, threads, params, limit)
        return cls(text, solver, float(limit or seconds), threads, params)


@dataclass(frozen=True)
class Failure:
    status: str
    cause: str


@dataclass(frozen=True)
class Finish:
    entrant: Entrant
    outcome: Answer | Failure
    seconds: float
    cores: list[int]


class Runner:
    def __init__(self, entrant: Entrant) -> None:
        self.entrant = entrant
        self.seconds = entrant.seconds
        self._start()

    def _start(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end, self.entrant), daemon=True)
        self.process.start()
        far_end.close()

    def receive(self) -> Answer | Failure | None:
        try:
            return self.pipe.recv()
        except (EOFError, ConnectionError):
            self.close()
            failure = Failure("failed", f"its process ended with status {self.process.exitcode}")
            self._start()
            return failure

    def close(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def allowed_cores() -> list[int]:
    if hasattr(os, "sched_getaffinity"):
        return sorted(os.sched_getaffinity(0))
    return list(range(os.cpu_count() or 1))


def heats(threads: list[int], cores: list[int], turn: int) -> list[dict[int, list[int]]]:
    """Group entrants so that none shares a core, rotating the cores with each turn."""
    cores = cores[turn % len(cores) :] + cores[: turn % len(cores)]
    groups: list[dict[int, list[int]]] = []
    free: list[int] = []
    for entrant, count in enumerate(threads):
        if len(free) < count:
            groups.append({})
            free = cores
        groups[-1][entrant], free = free[:count], free[count:]
    return groups


def run_heat(heat: dict[Runner, list[int]], instance: Instance, seed: int) -> list[Finish]:
    """Let all get ready, start them together, and note when each answer arrives."""
    for runner, cores in heat.items():
        runner.pipe.send((instance, cores))
    refusals = {runner: runner.receive() for runner in heat}
    finishes = [Finish(r.entrant, refusal, 0.0, heat[r]) for r, refusal in refusals.items() if refusal]
    running = {}
    for runner in heat:
        if refusals[runner] is None:
            running[runner.pipe] = (runner, time.perf_counter())
            runner.pipe.send((runner.seconds, seed))
    while running:
        arrived = wait(list(running))
        now = time.perf_counter()
        for pipe in [pipe for pipe in running if pipe in arrived]:
            runner, started = running.pop(pipe)
            outcome = runner.receive()
            assert outcome is not None
            finishes.append(Finish(runner.entrant, outcome, now - started, heat[runner]))
    return finishes


def _serve(pipe: Connection, entrant: Entrant) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            instance, cores = pipe.recv()
            _pin(cores)
            try:
                _run_one(pipe, entrant, instance.read())
            except Unsupported as error:
                pipe.send(Failure("unsupported", str(error)))
            except Exception:
                pipe.send(Failure("failed", traceback.format_exc()))


def _run_one(pipe: Connection, entrant: Entrant, problem: Problem) -> None:
    prepare = importlib.import_module(f"benchmarks.solvers.{entrant.solver}").prepare
    search = prepare(problem, entrant.threads, entrant.params)
    # Code is compiled lazily, by a problem's features and size, so gpuaco warms up on the problem itself.
    sample = problem if entrant.solver == "gpuaco" else _first_customers(problem)
    if entrant.solver == "gpuaco":  # a large problem could run out of time before anything is compiled
        prepare(sample, entrant.threads, entrant.params | {"iterations": "0"})(WARM_UP_SECONDS, 0)
    prepare(sample, entrant.threads, entrant.params)(WARM_UP_SECONDS, 0)
    pipe.send(None)
    pipe.send(search(*pipe.recv()))


def _first_customers(problem: Problem) -> Problem:
    shipments = problem.shipments[: WARM_UP_CUSTOMERS // 2]
    ends = [
        problem.customer_index[end] for shipment in shipments for end in (shipment.pickup, shipment.delivery)
    ]
    kept = sorted(ends) or list(range(min(WARM_UP_CUSTOMERS, len(problem.customers))))
    depots = len(problem.depots)
    places = [*range(depots), *(depots + index for index in kept)]
    matrices = {name: getattr(problem.travel, name) for name in ("distances", "durations")}
    cut = {name: matrix[np.ix_(places, places)] for name, matrix in matrices.items() if matrix is not None}
    return dataclasses.replace(
        problem,
        customers=tuple(problem.customers[index] for index in kept),
        shipments=shipments,
        travel=dataclasses.replace(problem.travel, **cut),
    )


def _pin(cores: list[int]) -> None:
    """Move every thread, since pools outlive a run. Only Linux can."""
    if hasattr(os, "sched_setaffinity"):
        for thread in os.listdir("/proc/self/task"):
            with contextlib.suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread), cores)
