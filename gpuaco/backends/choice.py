"""Chooses the back end, and says why."""

from __future__ import annotations

import logging

from gpuaco.backends.cpu import CpuDevice
from gpuaco.backends.cuda import CudaDevice, GpuError, GpuMemoryError
from gpuaco.backends.device import Device
from gpuaco.backends.probe import probe
from gpuaco.model.errors import BackendError

_log = logging.getLogger("gpuaco")


def choose_device(backend: str, threads: int) -> tuple[Device, str]:
    """`auto` takes a working GPU, or else the CPU. `cuda` raises BackendError rather than take the CPU."""
    if backend == "cpu":
        return _cpu(threads, "it was asked for")
    found = probe()
    if found.device is None:
        return fall_back(backend, threads, found.message)
    try:
        device = CudaDevice(found.device.index)
    except (GpuError, GpuMemoryError) as error:
        return fall_back(backend, threads, str(error), logging.WARNING)
    _log.info("Running on GPU %s: %s", found.device.index, found.message)
    return device, f"GPU {found.device.index}: {found.message}"


def fall_back(backend: str, threads: int, reason: str, level: int = logging.INFO) -> tuple[Device, str]:
    """The CPU in place of a GPU that cannot be used for this reason, unless a GPU was asked for."""
    if backend == "cuda":
        raise BackendError(reason)
    return _cpu(threads, reason, level)


def _cpu(threads: int, reason: str, level: int = logging.INFO) -> tuple[Device, str]:
    _log.log(level, "Running on the CPU: %s", reason)
    return CpuDevice(threads), reason
