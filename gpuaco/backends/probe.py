"""Finds out whether a GPU can run kernels, and if not, why.

The driver is asked first, so a machine without a GPU never pays for importing CuPy. A probe that finds a
driver initialises CUDA, after which child processes must be spawned rather than forked.
"""

from __future__ import annotations

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from gpuaco.native.cache import place_cupy_cache

Status = Literal[
    "ok",
    "no driver",
    "old driver",
    "no device",
    "no cupy",
    "no nvrtc",
    "no headers",
    "old device",
    "out of memory",
    "failed",
]

OLDEST_CUDA = 12
DRIVER_RELEASES = {12: 525, 13: 580}  # the first release that runs each major version of CUDA
OUT_OF_MEMORY, STUB_LIBRARY, NO_DEVICE = 2, 34, 100  # the driver's and the runtime's codes agree
TRIAL_KERNEL = """
extern "C" __global__ void mirror(int* lanes) {
    lanes[threadIdx.x] = __shfl_xor_sync(0xffffffffu, int(threadIdx.x), 31);
}
"""


@dataclass(frozen=True, slots=True)
class Device:
    """`index` counts among the devices that CUDA_VISIBLE_DEVICES leaves; `architecture` is 86 for sm_86."""

    index: int
    name: str
    architecture: int
    memory_bytes: int
    multiprocessors: int


@dataclass(frozen=True, slots=True)
class Probe:
    """`device` is the one that ran a kernel. `devices` holds all that CuPy lists, tried or not."""

    status: Status
    message: str
    device: Device | None = None
    devices: tuple[Device, ...] = ()
    driver_cuda: str = ""

    @property
    def works(self) -> bool:
        return self.status == "ok"


class _Unusable(Exception):
    def __init__(self, status: Status, message: str) -> None:
        super().__init__(message)
        self.status = status


def probe(device: int | None = None) -> Probe:
    """Compile and run a small kernel on the given device, or on each in turn until one works."""
    version = 0
    devices: tuple[Device, ...] = ()
    try:
        driver, version = _find_driver()
        _start_driver(driver, version)
        cupy = _import_cupy(version)
        devices = _list_devices(cupy, version)
        chosen = _first_working(cupy, devices, device)
    except _Unusable as unusable:
        return Probe(unusable.status, str(unusable), None, devices, _dotted(version))
    message = f"{chosen.name} (sm_{chosen.architecture}, {chosen.memory_bytes / 2**30:.0f} GiB)"
    return Probe("ok", message, chosen, devices, _dotted(version))


def has_driver() -> bool:
    """Asks without initialising CUDA."""
    try:
        _find_driver()
    except _Unusable:
        return False
    return True


def load_driver() -> Any:
    """The NVIDIA driver's library, or None."""
    try:
        return ctypes.CDLL("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    except OSError:
        return None


@contextmanager
def on_device(cupy: Any, index: int) -> Iterator[None]:
    """Makes a GPU the calling thread's, and afterwards any other that the thread had chosen.

    It never goes back to GPU 0, where every thread starts: choosing a GPU takes memory on it, and fails if
    another process has it to itself.
    """
    before = cupy.cuda.runtime.getDevice()
    cupy.cuda.runtime.setDevice(index)
    try:
        yield
    finally:
        if before not in (0, index):
            cupy.cuda.runtime.setDevice(before)


def _dotted(version: int) -> str:
    return f"{version // 1000}.{version % 1000 // 10}" if version else ""


def _install(major: int) -> str:
    return f"install gpuaco's cuda{min(major, max(DRIVER_RELEASES))} extra"


def _find_driver() -> tuple[Any, int]:
    driver, version = load_driver(), ctypes.c_int(0)
    if driver is None or driver.cuDriverGetVersion(ctypes.pointer(version)) or not version.value:
        raise _Unusable("no driver", "no NVIDIA driver was found (a container needs --gpus all)")
    return driver, version.value


def _start_driver(driver: Any, version: int) -> None:
    if version // 1000 < OLDEST_CUDA:
        raise _Unusable(
            "old driver",
            f"the NVIDIA driver is too old: it supports CUDA {_dotted(version)}, and CUDA {OLDEST_CUDA} is "
            f"needed; update it to release {DRIVER_RELEASES[OLDEST_CUDA]} or later",
        )
    code = driver.cuInit(0)
    if code == NO_DEVICE:
        visible = os.environ.get("CUDA_VISIBLE_DEVICES")
        hint = "" if visible is None else f" (CUDA_VISIBLE_DEVICES is {visible!r})"
        raise _Unusable("no device", f"the NVIDIA driver sees no GPU{hint}")
    if code == STUB_LIBRARY:
        raise _Unusable(
            "no driver", "no NVIDIA driver was found, only the CUDA toolkit's stub of its library"
        )
    if code == OUT_OF_MEMORY:
        raise _Unusable("out of memory", "the NVIDIA driver ran out of memory while starting")
    if code:
        raise _Unusable(
            "failed", f"the NVIDIA driver did not start (CUDA error {code}); see what nvidia-smi says"
        )


def _import_cupy(version: int) -> Any:
    place_cupy_cache()
    try:
        import cupy
    except (ImportError, OSError, RuntimeError) as error:
        absent = isinstance(error, ModuleNotFoundError) and error.name == "cupy"
        cause = "is not installed" if absent else f"cannot be imported ({_brief(error)})"
        raise _Unusable(
            "no cupy", f"there is a GPU, but CuPy {cause}; {_install(version // 1000)}"
        ) from error
    return cupy


def _list_devices(cupy: Any, version: int) -> tuple[Device, ...]:
    runtime = cupy.cuda.runtime
    try:
        needed = runtime.runtimeGetVersion() // 1000
        if needed > version // 1000:
            release = f" to release {DRIVER_RELEASES[needed]} or later" if needed in DRIVER_RELEASES else ""
            raise _Unusable(
                "old driver",
                f"the NVIDIA driver is too old for this CuPy: it supports CUDA {_dotted(version)}, and CuPy "
                f"needs CUDA {needed}; update it{release}, or remove CuPy and {_install(version // 1000)}",
            )
        cards = [runtime.getDeviceProperties(index) for index in range(runtime.getDeviceCount())]
    except RuntimeError as error:
        raise _Unusable("failed", f"CuPy cannot list the GPUs: {_brief(error)}") from error
    return tuple(
        Device(
            index,
            card["name"].decode(errors="replace"),
            10 * card["major"] + card["minor"],
            card["totalGlobalMem"],
            card["multiProcessorCount"],
        )
        for index, card in enumerate(cards)
    )


def _first_working(cupy: Any, devices: tuple[Device, ...], wanted: int | None) -> Device:
    failures = []
    for device in devices:
        if wanted in (None, device.index):
            try:
                _try_device(cupy, device)
                return device
            except _Unusable as failure:
                failures.append(failure)
    if failures:
        raise failures[0]
    raise _Unusable(
        "no device", f"there is no GPU {wanted or 0}: the driver sees {len(devices)}, numbered from 0"
    )


def _try_device(cupy: Any, device: Device) -> None:
    name = f"GPU {device.index} ({device.name})"
    install = _install(cupy.cuda.runtime.runtimeGetVersion() // 1000)
    try:
        oldest = min(cupy.cuda.nvrtc.getSupportedArchs())
    except (ImportError, OSError, RuntimeError) as error:
        message = f"CUDA's compiler, NVRTC, cannot be loaded ({_brief(error)}); {install}"
        raise _Unusable("no nvrtc", message) from error
    if device.architecture < oldest:
        raise _Unusable(
            "old device",
            f"{name} is sm_{device.architecture}, and this CUDA compiles for sm_{oldest} and later; "
            "gpuaco's cuda12 extra reaches back to sm_50",
        )
    try:
        with on_device(cupy, device.index):
            lanes = cupy.empty(32, np.int32)
            _compile_trial(cupy, install)((1,), (32,), (lanes,))
            answer = lanes.get()
    except (MemoryError, OSError, RuntimeError, cupy.cuda.compiler.CompileException) as error:
        if isinstance(error, MemoryError) or getattr(error, "status", None) == OUT_OF_MEMORY:
            message = f"{name} is out of memory; nvidia-smi shows which programs hold it"
            raise _Unusable("out of memory", message) from error
        raise _Unusable("failed", f"{name} cannot run a kernel: {_brief(error)}") from error
    if answer.tolist() != list(range(31, -1, -1)):
        raise _Unusable("failed", f"{name} gave a wrong answer in a trial kernel")


def _compile_trial(cupy: Any, install: str) -> Any:
    try:
        return cupy.RawModule(code=TRIAL_KERNEL, options=("--fmad=false",)).get_function("mirror")
    except RuntimeError as error:
        # CuPy has no class for this failure, but errors from CUDA itself carry a status.
        if hasattr(error, "status"):
            raise
        raise _Unusable(
            "no headers", f"CuPy cannot find the CUDA headers ({_brief(error)}); {install}"
        ) from error


def _brief(error: BaseException) -> str:
    """One line of an error's root cause: CuPy wraps import errors in a page of advice."""
    while error.__cause__:
        error = error.__cause__
    return str(error).strip().partition("\n")[0] or type(error).__name__
