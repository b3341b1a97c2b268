"""Many problems of 50 customers through the command: memory as it goes, and the cost outside the search.

That cost is all the CPU time of the command and its workers, less that of the algorithm in the same run. So
it includes starting, reading, checking, packing, pricing and writing.
"""

from __future__ import annotations

import argparse
import os
import resource
import struct
import tempfile
from pathlib import Path
from unittest import mock

import gpuaco
from benchmarks.batch.commands import CUSTOMERS, run_batch, write_problems


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--iterations", type=int, default=0, help="0 builds a plan and descends from it")
    parser.add_argument("--threads", type=int, help="by default all cores")
    options = parser.parse_args()
    gpuaco.solve(gpuaco.generate(CUSTOMERS), iterations=0, backend="cpu")  # compiles
    settings = [
        "--iterations",
        options.iterations,
        *(["--threads", options.threads] if options.threads else []),
    ]
    with tempfile.TemporaryDirectory() as scratch:
        problems, out = write_problems(Path(scratch, "in"), options.problems), Path(scratch, "out")
        stopwatch, times = str(Path(__file__).with_name("stopwatch")), Path(scratch, "times")
        times.mkdir()
        before = children_seconds()
        with mock.patch.dict(os.environ, PYTHONPATH=stopwatch, STOPWATCH_FOLDER=str(times)):
            seconds, samples = run_batch(problems, out, *settings, interval=2.0)
        each = (children_seconds() - before) / options.problems
        readings = [struct.unpack("dd", file.read_bytes()) for file in times.iterdir()]
        search, workers = (sum(column) / options.problems for column in zip(*readings, strict=True))
        again, _ = run_batch(problems, out, *settings)
    print(
        f"{options.problems:,} problems in {seconds:.1f} s; the rerun, with nothing to do, took {again:.1f} s"
    )
    print(f"CPU time for a problem, over all processes and with their start-up: {1000 * each:.2f} ms")
    print(f"in the search {1000 * search:.2f} ms, outside it {1000 * (each - search):.2f} ms")
    print(f"of which {1000 * (workers - search):.2f} ms in the workers, and the rest in the command")
    print("results  command MB  largest worker MB")
    working = [sample for sample in samples if sample.results and sample.worker_bytes]
    for sample in [*working[:-1][:: max(len(working) // 6, 1)], *working[-1:]]:
        print(f"{sample.results:7,}  {sample.command_bytes / 1e6:10.1f}  {sample.worker_bytes / 1e6:17.1f}")


if __name__ == "__main__":
    main()
