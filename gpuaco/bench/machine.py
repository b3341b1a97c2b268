"""The hardware and the versions that a benchmark ran on."""

from __future__ import annotations

import os
import platform
from contextlib import suppress
from dataclasses import asdict
from importlib import metadata
from pathlib import Path
from typing import Any

from gpuaco.algorithms.settings import available_cores
from gpuaco.backends.probe import Probe
from gpuaco.version import __version__


def hardware(found: Probe | None) -> dict[str, Any]:
    memory = None
    with suppress(AttributeError, OSError, ValueError):
        memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return {
        "processor": _processor(),
        "cores": available_cores(),
        "memory_bytes": memory,
        "system": platform.platform(),
        "portable_code": bool(os.environ.get("GPUACO_PORTABLE")),
        "gpus": [asdict(device) for device in found.devices] if found else [],
        "gpu_status": found.message if found else "not asked",
    }


def versions(found: Probe | None) -> dict[str, str]:
    known = {"gpuaco": __version__, "python": platform.python_version()}
    for name in ("numpy", "numba", "llvmlite"):
        with suppress(metadata.PackageNotFoundError):
            known[name] = metadata.version(name)
    if found and found.works:
        import cupy

        known["cupy"] = cupy.__version__
        known["nvrtc"] = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
        known["driver_cuda"] = found.driver_cuda
    return known


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
