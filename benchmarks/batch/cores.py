"""The same batch of 50-customer problems on one core and on all, by an outside clock, start-up included.

A shared machine's speed drifts by more than the difference in question. So the two commands take short turns,
each frozen during the other's. In a round the one-core command has a turn on each core, so both end together.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

import gpuaco
from benchmarks.batch.commands import CUSTOMERS, start_batch, write_problems
from benchmarks.runners import allowed_cores

TURN = 0.5  # seconds


class Runner:
    """A command that runs only during its turns, which add up to its `seconds`."""

    def __init__(self, problems: Path, out: Path, iterations: int) -> None:
        self._arguments = problems, out, "--iterations", iterations
        self._process: subprocess.Popen[bytes] | None = None
        self._frozen: list[psutil.Process] = []
        self.seconds, self.done = 0.0, False

    def take_turn(self, cores: list[int]) -> None:
        for member in self._frozen:
            for thread in member.threads():
                os.sched_setaffinity(thread.id, cores)
        started = time.perf_counter()
        self._process = self._process or start_batch(*self._arguments, cores=cores)
        self._thaw()
        try:
            if status := self._process.wait(TURN):
                raise SystemExit(f"the batch ended with status {status}")
            self.done = True
        except subprocess.TimeoutExpired:
            self._freeze(psutil.Process(self._process.pid))
        self.seconds += time.perf_counter() - started

    def close(self) -> None:
        self._thaw()
        if self._process:
            self._process.kill()
            self._process.wait()

    def _freeze(self, process: psutil.Process) -> None:
        with suppress(psutil.NoSuchProcess):
            process.suspend()
            self._frozen.append(process)
            for child in process.children():
                self._freeze(child)

    def _thaw(self) -> None:
        while self._frozen:
            self._frozen.pop().resume()


def compare(problems: Path, iterations: int, cores: list[int]) -> tuple[float, float]:
    """The seconds on one core, and on all."""
    with ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        one, every = (Runner(problems, Path(scratch, name), iterations) for name in ("one", "every"))
        stack.callback(one.close)
        stack.callback(every.close)
        turns = [*((one, [core]) for core in cores), (every, cores)]
        while not (one.done and every.done):
            for runner, used in turns:
                if not runner.done:
                    runner.take_turn(used)
    return one.seconds, every.seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--problems", type=int, default=10_000)
    parser.add_argument("--iterations", type=int, default=0)
    parser.add_argument("--rounds", type=int, default=3)
    options = parser.parse_args()
    cores = allowed_cores()
    gpuaco.solve(gpuaco.generate(CUSTOMERS), iterations=0, backend="cpu")  # compiles
    with tempfile.TemporaryDirectory() as scratch:
        problems = write_problems(Path(scratch, "in"), options.problems)
        for _ in range(options.rounds):
            one, every = compare(problems, options.iterations, cores)
            print(
                f"{len(cores)} cores {every:.1f} s; 1 core {one:.1f} s: {one / every:.2f} times", flush=True
            )


if __name__ == "__main__":
    main()
