"""Finds the GPUs for a batch without taking one.

A probe runs a kernel, and its process then holds the card until it ends. A card in exclusive-process mode
would shut the workers out, so the probe runs in a process of its own.
"""

from __future__ import annotations

from gpuaco.backends.probe import Probe, has_driver, probe
from gpuaco.model.errors import BackendError
from gpuaco.native.children import Call, Parent


def probe_apart() -> Probe:
    if not has_driver():
        return probe()
    try:
        found: Probe = Call(__name__, None).result()
    except BackendError as error:
        return Probe("failed", f"the test of the GPU gave no answer: {error}")
    return found


def find_gpus(backend: str) -> tuple[list[int], str]:
    """The indices of the GPUs to use, and a description of them or the reason why there are none."""
    if backend == "cpu":
        return [], "it was asked for"
    found = probe_apart()
    if not found.works and backend == "cuda":
        raise BackendError(found.message)
    return [device.index for device in found.devices if found.works], found.message


def main(parent: Parent) -> None:
    parent.answer(probe)
