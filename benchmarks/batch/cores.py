"""The same batch of 50-customer problems on one core and on all, by an outside clock, start-up included."""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

import gpuaco
from benchmarks.batch.commands import CUSTOMERS, run_batch, write_problems
from benchmarks.runners import allowed_cores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--iterations", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    cores, count, ratios = allowed_cores(), options.problems, []
    gpuaco.solve(gpuaco.generate(CUSTOMERS), iterations=0, backend="cpu")  # compiles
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
