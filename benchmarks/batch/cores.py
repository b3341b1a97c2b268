"""The same batch of 50-customer problems on one core and on all, by an outside clock, start-up included.

A virtual machine's cores may slow each other down, whatever runs on them. So as a control, each core also
runs a separate copy of the batch at the same time: no program that shares the work could do better.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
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
    cores = allowed_cores()
    gpuaco.solve(gpuaco.generate(CUSTOMERS), iterations=0, backend="cpu")  # compiles
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(len(cores)) as pool:
        problems = write_problems(Path(scratch, "in"), options.problems)

        def seconds(used: list[int]) -> float:
            out = Path(tempfile.mkdtemp(dir=scratch))
            return run_batch(problems, out, "--iterations", options.iterations, cores=used)[0]

        for turn in range(options.rounds):
            one, every = seconds([cores[turn % len(cores)]]), seconds(cores)
            crowded = statistics.fmean(pool.map(seconds, [[core] for core in cores]))
            print(
                f"{len(cores)} cores {every:.1f} s; 1 core {one:.1f} s: {one / every:.2f} times; "
                f"1 core among busy ones {crowded:.1f} s: {crowded / every:.2f} times",
                flush=True,
            )


if __name__ == "__main__":
    main()
