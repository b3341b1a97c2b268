"""The promises about waiting: first run, start-up, time limits and Ctrl-C, each by an outside clock."""

from __future__ import annotations

import argparse
import json
import os
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import gpuaco
from benchmarks.step_cost import with_rich_rule
from gpuaco.cli.status import Status
from gpuaco.model.adjust import adjust

EXAMPLES = Path(__file__).parents[1] / "examples"
SOLVE = (sys.executable, "-m", "gpuaco", "solve")
LIMITS = {100: (0.01, 0.1, 1), 1000: (0.02, 0.2, 2), 10_000: (0.05, 0.5, 3), 100_000: (0.1, 1, 3, 8)}


def command_seconds(example: str, **variables: str) -> float:
    started = time.perf_counter()
    name, *options = example.split()
    line = [*SOLVE, str(EXAMPLES / name), *options, "--iterations", "0", "--quiet"]
    done = subprocess.run(line, env=os.environ | variables, stdout=subprocess.DEVNULL)
    if done.returncode != Status.INCOMPLETE:  # a first plan need not serve everyone
        done.check_returncode()
    return time.perf_counter() - started


def start_up() -> None:
    courier = f"courier.csv --fleet {EXAMPLES / 'courier_fleet.csv'}"
    for example in ("orders.csv --depot 52.37,4.90 --capacity 800", "full_model.json", courier):
        with tempfile.TemporaryDirectory() as cache:
            first, *later = (command_seconds(example, GPUACO_CACHE=cache) for _ in range(6))
        print(f"{example}: first run {first:.1f} s, later ones {statistics.median(later):.2f} s", flush=True)


def time_limits() -> None:
    for customers, limits in LIMITS.items():
        hard = gpuaco.generate(customers)
        uncertain = adjust(hard, hard_margin=30, early_cost=0.5, travel_variance=0.2)
        kinds = (
            ("hard", hard),
            ("uncertain", uncertain),
            ("breaks", with_rich_rule(hard, "a break and overtime")),
        )
        for name, problem in kinds if customers < 100_000 else kinds[:1]:
            gpuaco.solve(adjust(problem, first=2500), iterations=0)  # compiles
            for limit in limits:
                started = time.perf_counter()
                plan = gpuaco.solve(problem, time_limit=limit)
                took = time.perf_counter() - started
                verdict = "within" if took <= 1.05 * limit + 0.1 else "OVER"
                print(
                    f"{customers:7,} {name:9} {limit:5} s: {took:5.2f} s, {verdict}, {plan.status}",
                    flush=True,
                )


def interruptions() -> None:
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job would pass on ignoring it
    for customers in (100, 2500):
        gpuaco.solve(gpuaco.generate(customers), iterations=0)  # compiles
    for customers, wait in ((100, 3), (15_000, 6), (100_000, 20)):
        with tempfile.TemporaryDirectory() as scratch:
            source, output = Path(scratch, "problem.json"), Path(scratch, "plan.json")
            source.write_text(json.dumps(gpuaco.generate(customers).to_dict()))
            line = [*SOLVE, str(source), "--time-limit", "600", "--output", str(output), "--quiet"]
            with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
                time.sleep(wait)
                started = time.perf_counter()
                process.send_signal(signal.SIGINT)
            took, status = time.perf_counter() - started, json.loads(output.read_text())["status"]
        print(f"{customers:7,}: exit {process.returncode} with a {status} plan {took:.2f} s after Ctrl-C")


def main() -> None:
    parts = {"start": start_up, "limits": time_limits, "interrupt": interruptions}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    for name in [only] if only else parts:
        parts[name]()


if __name__ == "__main__":
    main()
