"""`compare`, which makes the runs, and the `Comparison` that it returns."""

from __future__ import annotations

import itertools
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import gpuaco.algorithms as solver
from gpuaco.algorithms.params import number
from gpuaco.algorithms.registry import find
from gpuaco.algorithms.settings import Settings
from gpuaco.comparison import outputs
from gpuaco.comparison.entries import Entry, expand
from gpuaco.comparison.results import Results, run_of, tabulate
from gpuaco.model.errors import InputError
from gpuaco.model.plan import Progress
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan

MOST_SEEDS = 10_000

_WARM_UP = {"iterations": 1, "time_limit": 0.1}


@dataclass(frozen=True)
class Comparison(Results):
    """A row for each algorithm and each combination of its parameters' values."""

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the comparison in the format that the extension names."""
        outputs.write(self, path)


@dataclass(frozen=True)
class RunProgress:
    """Where a comparison stands: in run `number` of `total`, whose best plan so far is `best`."""

    label: str
    seed: int
    number: int
    total: int
    best: Progress
    finished: bool


def compare(
    problem: Problem,
    algorithms: str | Iterable[str] = "colony",
    *,
    seeds: int | Iterable[int] = 5,
    params: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    threads: int | None = None,
    backend: str = "auto",
    on_progress: Callable[[RunProgress], object] | None = None,
) -> Comparison:
    """Solves the problem with each algorithm and each seed, one run at a time.

    `seeds` is how many, from 0, or the seeds themselves. A key of `params` goes to every algorithm that has
    it, or as "haco.beta" to one; a list of values gives a row for each. The limits are for each run. Ctrl-C
    drops the run under way and returns the finished ones, or is raised if there are none.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}; gpuaco.read reads a file")
    if on_progress is not None and not callable(on_progress):
        raise InputError(f"on_progress must be a function, not {on_progress!r}")
    entries, chosen = expand(algorithms, params), _seeds(seeds)
    limits = Settings.checked(time_limit=time_limit, iterations=iterations, threads=threads, backend=backend)
    options = {"time_limit": time_limit, "iterations": iterations, "threads": threads, "backend": backend}
    one_of_each = {entry.algorithm: entry for entry in entries}
    for algorithm in one_of_each:
        find(algorithm).check(problem)

    plans: dict[int, list[Plan]] = defaultdict(list)
    total, interrupted = len(entries) * len(chosen), False
    try:
        # An algorithm's first run in a process also loads its code, which would count against it.
        for entry in one_of_each.values():
            _solve(problem, entry, 0, options | _WARM_UP, None)
        # Seed by seed, so that a busy spell or an interruption falls on all entries alike.
        for count, (seed, (position, entry)) in enumerate(itertools.product(chosen, enumerate(entries)), 1):
            report = _reporter(on_progress, entry.label, seed, count, total)
            plan = _solve(problem, entry, seed, options, report)
            plans[position].append(plan)
            run = run_of(plan)
            report(Progress(run.iterations, run.seconds, plan.cost, plan.vehicles, len(plan.unserved)), True)
    except KeyboardInterrupt:
        if not any(plans.values()):
            raise
        interrupted = True
    rows = tabulate(entries, plans)
    return Comparison(problem, rows, chosen, limits.time_limit, limits.iterations, interrupted)


def seed_count(count: object) -> int:
    checked: int = number("the number of seeds", count, whole=True, least=1, most=MOST_SEEDS)
    return checked


def _seeds(seeds: int | Iterable[int]) -> tuple[int, ...]:
    if isinstance(seeds, str) or not isinstance(seeds, Iterable):
        return tuple(range(seed_count(seeds)))
    chosen = [number("a seed", seed, whole=True, least=0) for seed in itertools.islice(seeds, MOST_SEEDS + 1)]
    seed_count(len(chosen))
    if len(set(chosen)) < len(chosen):
        raise InputError("a seed is listed twice, which would count one run twice")
    return tuple(chosen)


def _reporter(
    on_progress: Callable[[RunProgress], object] | None, label: str, seed: int, count: int, total: int
) -> Callable[..., None]:
    def report(best: Progress, finished: bool = False) -> None:
        if on_progress is not None:
            on_progress(RunProgress(label, seed, count, total, best, finished))

    return report


def _solve(
    problem: Problem, entry: Entry, seed: int, options: Mapping[str, Any], report: Callable[..., None] | None
) -> Plan:
    """One run. `solve` turns Ctrl-C into a plan, but one that was cut short is not comparable."""
    plan = solver.solve(
        problem, algorithm=entry.algorithm, params=entry.params, seed=seed, on_progress=report, **options
    )
    if run_of(plan).stopped == "interrupted":
        raise KeyboardInterrupt
    return plan
