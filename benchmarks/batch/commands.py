"""Runs `gpuaco batch` on generated files, and watches it from outside."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

import gpuaco
from gpuaco.report import json_text

CUSTOMERS = 50


@dataclass
class Sample:
    seconds: float
    results: int
    command_bytes: int
    worker_bytes: int
    """Resident memory of the largest worker."""


def write_problems(folder: Path, count: int, distinct: int = 500) -> Path:
    """Generating takes longer than solving briefly, so after `distinct` problems they repeat."""
    folder.mkdir()
    texts = [
        json_text.dumps(gpuaco.generate(CUSTOMERS, seed).to_dict()) for seed in range(min(count, distinct))
    ]
    for number in range(count):
        (folder / f"{number:06}.json").write_text(texts[number % len(texts)])
    return folder


def start_batch(
    problems: Path, out: Path, *options: object, cores: list[int] | None = None
) -> subprocess.Popen[bytes]:
    line = [sys.executable, "-m", "gpuaco", "batch", problems, "--out", out, "--backend", "cpu", "-q"]
    pin = None if cores is None else lambda: os.sched_setaffinity(0, cores)
    return subprocess.Popen(list(map(str, [*line, *options])), stdout=subprocess.DEVNULL, preexec_fn=pin)


def run_batch(
    problems: Path, out: Path, *options: object, interval: float | None = None
) -> tuple[float, list[Sample]]:
    """Wall seconds, start-up included, and a sample every `interval` seconds."""
    started, samples = time.perf_counter(), []
    with start_batch(problems, out, *options) as process:
        while process.returncode is None:
            try:
                process.wait(interval)
            except subprocess.TimeoutExpired:
                with suppress(psutil.Error, OSError):
                    samples.append(_sample(psutil.Process(process.pid), out, time.perf_counter() - started))
    if process.returncode:
        raise SystemExit(f"the batch ended with status {process.returncode}")
    return time.perf_counter() - started, samples


def _sample(command: psutil.Process, out: Path, seconds: float) -> Sample:
    workers = [child.memory_info().rss for child in command.children()]
    return Sample(seconds, len(os.listdir(out)), command.memory_info().rss, max(workers, default=0))
