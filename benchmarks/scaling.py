"""Large problems, each in a fresh process: gap, peak memory, and the time to a first complete plan."""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import time
from pathlib import Path

import psutil

import gpuaco
from benchmarks.geography import shapes
from benchmarks.sets import Entry, entries


def megabytes() -> float:
    """The process's peak so far, as Linux reports it."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def public(entry: Entry, seconds: float, threads: int) -> str:
    problem = entry.instance.read()
    plan = gpuaco.solve(problem, time_limit=seconds, threads=threads, backend="cpu")
    gap = 100 * (plan.cost / entry.best_cost - 1)
    return (
        f"{entry.name}: {len(problem.customers):,} customers, {plan.status}, {gap:.2f}%, {megabytes():.0f} MB"
    )


def generated(kind: str, customers: int, seconds: float, threads: int) -> str:
    """`kind` is `windows`, for `gpuaco.generate`, or a shape."""
    idle = psutil.Process().memory_info().rss / 1e6
    problem = gpuaco.generate(customers) if kind == "windows" else shapes.problem(kind, customers)
    started = time.perf_counter()
    plan = gpuaco.solve(problem, time_limit=seconds, threads=threads, backend="cpu")
    took = time.perf_counter() - started
    assert plan.run is not None
    first = next(progress for progress in plan.run.history if not progress.unserved)
    return (
        f"{customers:,} {kind}: first complete plan after {first.seconds:.2f} s of {took:.1f}; "
        f"{plan.status}, cost {plan.cost:.6g}, {plan.vehicles:,} routes; "
        f"{megabytes():.0f} MB, {megabytes() - idle:.0f} more than before the problem was made"
    )


def warm(measure, *arguments) -> str:
    """Loads the libraries and the compiled code first."""
    gpuaco.solve(gpuaco.generate(2100), iterations=0, backend="cpu")
    return measure(*arguments)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60, help="for each problem")
    parser.add_argument("--customers", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument(
        "--kinds", nargs="+", choices=["windows", *shapes.SHAPES], default=["windows", "region"]
    )
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--only", choices=["public", "generated"])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    runs = []
    if options.only != "generated":
        runs += [(public, entry, options.seconds) for entry in entries("large", options.data, [])]
    if options.only != "public":
        runs += [
            (generated, kind, size, options.seconds) for kind in options.kinds for size in options.customers
        ]
    for run in runs:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            print(pool.apply(warm, (*run, options.threads)), flush=True)


if __name__ == "__main__":
    main()
