"""Chooses the back end, and says why."""

from __future__ import annotations

import logging

from gpuaco.backends.device import Device
from gpuaco.backends.host import CpuDevice
from gpuaco.backends.probe import probe
from gpuaco.model.errors import BackendError


def choose_device(backend: str, threads: int) -> tuple[Device, str]:
    reason = "it was asked for" if backend == "cpu" else probe().message
    if backend == "cuda":
        raise BackendError(reason)
    logging.getLogger("gpuaco").info("Running on the CPU: %s", reason)
    return CpuDevice(threads), reason
