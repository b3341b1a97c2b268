"""Problems for batches, and ways to watch a batch's processes."""

import contextlib
import json
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import psutil

import gpuaco

ROOT = Path(__file__).resolve().parents[2]


def soft(problem):
    """It needs the kernels' walk variant."""
    return replace(
        problem, customers=[replace(c, window=None, preferred=c.window) for c in problem.customers]
    )


def mixed(count, smallest=4):
    problems = [gpuaco.generate(smallest + k % 7, seed=k) for k in range(count)]
    return [soft(problem) if k % 3 == 2 else problem for k, problem in enumerate(problems)]


def alone(problems, **settings):
    return [essence(gpuaco.solve(problem, threads=1, backend="cpu", **settings)) for problem in problems]


def essence(plan):
    """A plan, its objects or its file, less how it was found."""
    document = json.loads(plan.read_text()) if isinstance(plan, Path) else plan.to_dict()
    return {key: value for key, value in document.items() if key != "run"}


def write(folder, problems):
    folder.mkdir(parents=True, exist_ok=True)
    for k, problem in enumerate(problems):
        (folder / f"p{k:03}.json").write_text(json.dumps(problem.to_dict()))
    return folder


def start(*arguments, **options):
    line = [sys.executable, "-m", "gpuaco", "batch", *map(str, arguments)]
    return subprocess.Popen(
        line, cwd=ROOT, text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options
    )


def workers_of(process=None):
    """The batch workers below a process that the test started, or below the test's own."""
    found = []
    for child in psutil.Process(process and process.pid).children(recursive=True):
        with contextlib.suppress(psutil.Error):
            if "gpuaco.batch.worker" in child.cmdline():
                found.append(child)
    return found


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def until(condition, seconds=240):
    """Long enough for a first compilation."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.005)
    return value
