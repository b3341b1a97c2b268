"""A library that compiles in a second, and a way to run a script beside it."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]

ADDING = """
from gpuaco.native.marks import entry
from gpuaco.native.structs import I32, Ptr

@entry
def total(values: Ptr[I32], count: int) -> int:
    result = 0
    for k in range(count):
        result += values[k]
    return result
"""


def run(script, *paths, **options):
    """Runs Python code in a new process, with these folders and then gpuaco on its path."""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, [*paths, ROOT]))}
    line = [sys.executable, "-P", "-c", script]
    return subprocess.run(line, env=environment, capture_output=True, text=True, timeout=600, **options)
