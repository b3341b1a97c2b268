"""Problems an hour on Solomon's instances, at the mean gap that PyVRP reaches in 2 s each, on the same cores.

PyVRP runs in a warm process on each core, and only its searches are timed. gpuaco runs as one batch from
files, and all of it is timed, the start of its workers too.
"""

from __future__ import annotations

import argparse
import multiprocessing
import statistics
import time
from pathlib import Path

import gpuaco
from benchmarks.race import price
from benchmarks.runners import allowed_cores
from benchmarks.sets import Entry, Instance, entries
from benchmarks.solvers import pyvrp


def run_pyvrp(instance: Instance, seconds: float) -> tuple[float, float]:
    """The cost, and the seconds that the search took."""
    problem = instance.read()
    search = pyvrp.prepare(problem, 1, {})
    started = time.perf_counter()
    answer = search(seconds, 0)
    took, result = time.perf_counter() - started, price(problem, answer.tours)
    if result["status"] != "complete":
        raise RuntimeError(f"PyVRP has no complete plan for {instance.path.name}")
    return result["cost"], took


def mean_gap(costs: list[float], field: list[Entry]) -> float:
    return statistics.fmean(
        100 * (cost / entry.best_cost - 1) for cost, entry in zip(costs, field, strict=True)
    )


def run_ours(field: list[Entry], seconds: float, seed: int) -> tuple[float, float] | None:
    """The mean gap and the batch's wall time; None unless every plan is complete."""
    paths, rounding = [entry.instance.path for entry in field], field[0].instance.rounding
    started = time.perf_counter()
    results = gpuaco.solve_batch(paths, time_limit=seconds, seed=seed, backend="cpu", rounding=rounding)
    took = time.perf_counter() - started
    plans = [plan for plan in results if isinstance(plan, gpuaco.Plan) and plan.status == "complete"]
    return (mean_gap([plan.cost for plan in plans], field), took) if len(plans) == len(field) else None


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--only", nargs="*", default=[], help="instances or classes")
    parser.add_argument("--seconds", type=float, default=2.0, help="PyVRP's time for an instance")
    parser.add_argument("--limits", type=float, nargs="+", default=[0.05, 0.08, 0.11, 0.14, 0.17, 0.25, 0.4])
    parser.add_argument("--seeds", type=int, nargs="+", default=[0, 1, 2])
    options = parser.parse_args()
    field, cores = entries("solomon", options.data, options.only), len(allowed_cores())
    with multiprocessing.get_context("spawn").Pool(cores) as pool:
        runs = pool.starmap(run_pyvrp, [(entry.instance, options.seconds) for entry in field], chunksize=1)
    target = mean_gap([cost for cost, _ in runs], field)
    theirs = 3600 * cores / statistics.fmean(took for _, took in runs)
    print(
        f"PyVRP at {options.seconds:g} s on {cores} cores: gap {target:.2f}%, {theirs:,.0f} an hour",
        flush=True,
    )
    gpuaco.solve(field[0].instance.read(), iterations=1, backend="cpu")  # compiles
    for limit in sorted(options.limits):
        batches = [batch for seed in options.seeds if (batch := run_ours(field, limit, seed))]
        if len(batches) < len(options.seeds):
            print(f"gpuaco at {limit:g} s: some plans are not complete")
            continue
        gap, took = map(statistics.fmean, zip(*batches, strict=True))
        ours = 3600 * len(field) / took
        print(
            f"gpuaco at {limit:g} s: gap {gap:.2f}%, {ours:,.0f} an hour, {ours / theirs:.1f} times",
            flush=True,
        )
        if gap <= target:
            return
    raise SystemExit("no time limit reached PyVRP's gap")


if __name__ == "__main__":
    main()
