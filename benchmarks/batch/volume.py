"""Many problems of 50 customers through the command: memory as it goes, and the cost outside the search."""

from __future__ import annotations

import argparse
import resource
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from unittest import mock

import gpuaco
from benchmarks.batch.commands import CUSTOMERS, run_batch, write_problems
from gpuaco.algorithms import colony
from gpuaco.backends.device import Launch

SAMPLED = 300


def search_seconds(iterations: int) -> float:
    """CPU time in the algorithm itself, its launches included, for the same first problems."""
    spent = []

    def timed(*arguments: object) -> Iterator[Launch]:
        started = time.process_time()
        yield from search(*arguments)
        spent.append(time.process_time() - started)

    search, problems = colony.ALGORITHM.run, [gpuaco.generate(CUSTOMERS, seed) for seed in range(SAMPLED)]
    with mock.patch.object(colony, "ALGORITHM", colony.ALGORITHM._replace(run=timed)):
        for problem in problems:
            gpuaco.solve(problem, iterations=iterations, threads=1, backend="cpu")
    return statistics.fmean(spent)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--iterations", type=int, default=0, help="0 builds a plan and descends from it")
    parser.add_argument("--threads", type=int, help="by default all cores")
    options = parser.parse_args()
    search = search_seconds(options.iterations)
    settings = [
        "--iterations",
        options.iterations,
        *(["--threads", options.threads] if options.threads else []),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        problems, out = write_problems(Path(scratch, "in"), options.problems, SAMPLED), Path(scratch, "out")
        before = children_seconds()
        seconds, samples = run_batch(problems, out, *settings, interval=1.0)
        each = (children_seconds() - before) / options.problems
        again, _ = run_batch(problems, out, *settings)
    print(
        f"{options.problems:,} problems in {seconds:.1f} s; the rerun, with nothing to do, took {again:.1f} s"
    )
    print(f"CPU time for a problem, over all processes and with their start-up: {1000 * each:.2f} ms")
    print(f"in the search {1000 * search:.2f} ms, outside it {1000 * (each - search):.2f} ms")
    print("results  command MB  largest worker MB")
    working = [sample for sample in samples if sample.results and sample.worker_bytes]
    for sample in [*working[:-1][:: max(len(working) // 6, 1)], *working[-1:]]:
        print(f"{sample.results:7,}  {sample.command_bytes / 1e6:10.1f}  {sample.worker_bytes / 1e6:17.1f}")


if __name__ == "__main__":
    main()
