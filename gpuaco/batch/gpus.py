"""Finds the GPUs for a batch without taking one.

A probe runs a kernel, and its process then holds the card until it ends. A card in exclusive-process mode
would shut the workers out, so the probe runs in a process of its own: `python -m gpuaco.batch.gpus`.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
from dataclasses import asdict
from pathlib import Path

from gpuaco.backends.probe import Device, Probe, has_driver, probe
from gpuaco.model.errors import BackendError

_MARK = "gpuaco probe: "  # starts the answer's line, since a library may print too


def probe_apart() -> Probe:
    if not has_driver():
        return probe()
    command, variables = (
        [sys.executable, "-P", "-m", "gpuaco.batch.gpus"],
        os.environ | {"PYTHONPATH": search_path()},
    )
    done = subprocess.run(command, env=variables, stdin=subprocess.DEVNULL, capture_output=True)
    _, marked, rest = done.stdout.decode(errors="replace").rpartition(_MARK)
    if not marked:
        return Probe("failed", f"the test of the GPU ended with status {done.returncode} and no answer")
    found = json.loads(rest.partition("\n")[0])
    devices = tuple(Device(**device) for device in found["devices"])
    return Probe(**found | {"device": found["device"] and Device(**found["device"]), "devices": devices})


def find_gpus(backend: str) -> tuple[list[int], str]:
    """The indices of the GPUs to use, and a description of them or the reason why there are none."""
    if backend == "cpu":
        return [], "it was asked for"
    found = probe_apart()
    if not found.works and backend == "cuda":
        raise BackendError(found.message)
    return [device.index for device in found.devices if found.works], found.message


def search_path() -> str:
    """A PYTHONPATH on which a child finds this same gpuaco, even one found through the current folder."""
    root = str(Path(__file__).resolve().parents[2])
    return os.pathsep.join([*([] if root in sys.path else [root]), *filter(None, sys.path)])


if __name__ == "__main__":
    print(_MARK + json.dumps(asdict(probe())), flush=True)
    os._exit(0)  # a normal exit after a CUDA error may hang
