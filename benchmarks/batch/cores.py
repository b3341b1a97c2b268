"""The same batch of 50-customer problems on one core and on all, by an outside clock, start-up included."""

from __future__ import annotations

import argparse
import statistics
import tempfile
import time
from pathlib import Path

import gpuaco
from benchmarks.batch.commands import CUSTOMERS, run_batch, write_problems
from benchmarks.runners import allowed_cores


def problems_in(seconds: float, iterations: int) -> int:
    """How many one core solves in that time. This also fills the cache of compiled code."""
    problems = [gpuaco.generate(CUSTOMERS, seed) for seed in range(11)]
    for problem in problems:
        gpuaco.solve(problem, iterations=iterations, threads=1, backend="cpu")
        if problem is problems[0]:
            started = time.process_time()
    return max(round(seconds * (len(problems) - 1) / (time.process_time() - started)), 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=25, help="about how long a run on one core takes")
    parser.add_argument("--iterations", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    cores, count, ratios = allowed_cores(), problems_in(options.seconds, options.iterations), []
    print(f"{count:,} problems at {options.iterations} iterations")
    with tempfile.TemporaryDirectory() as scratch:
        problems = write_problems(Path(scratch, "in"), count)
        for turn in range(options.rounds):
            one, every = (
                run_batch(
                    problems, Path(scratch, f"{turn}-{k}"), "--iterations", options.iterations, cores=used
                )[0]
                for k, used in enumerate(([cores[turn % len(cores)]], cores))
            )
            ratios.append(one / every)
            print(f"1 core {one:.1f} s, {len(cores)} cores {every:.1f} s: {ratios[-1]:.2f} times", flush=True)
    print(f"median {statistics.median(ratios):.2f} times")


if __name__ == "__main__":
    main()
