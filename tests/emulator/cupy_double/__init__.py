"""A double for the part of CuPy that a back end needs, stricter than CuPy and running on the emulator."""

import contextlib
import json
import os
import sys
import types
from pathlib import Path
from unittest import mock

from tests.emulator import tools
from tests.emulator.cupy_double import arrays, errors, kernels, machine, runtime
from tests.emulator.cupy_double.machine import Driver, Machine

SETTINGS = "GPUACO_CUPY_DOUBLE"


def _take(source, names):
    return {name: getattr(source, name) for name in names.split()}


API = {
    "cupy": _take(arrays, "ndarray empty zeros full asarray asnumpy copyto")
    | _take(kernels, "RawModule RawKernel")
    | _take(runtime, "is_available get_default_memory_pool")
    | {"__version__": "14.0.0+emulated"},
    "cupy.cuda": _take(
        runtime, "Device Stream Event MemoryPool get_current_stream get_elapsed_time is_available"
    ),
    "cupy.cuda.runtime": _take(errors, "CUDARuntimeError")
    | _take(runtime, "driverGetVersion runtimeGetVersion getDeviceCount getDeviceProperties")
    | _take(runtime, "getDevice setDevice memGetInfo deviceSynchronize"),
    "cupy.cuda.driver": _take(errors, "CUDADriverError"),
    "cupy.cuda.memory": _take(errors, "OutOfMemoryError"),
    "cupy.cuda.compiler": _take(errors, "CompileException"),
    "cupy.cuda.nvrtc": _take(runtime, "getVersion getSupportedArchs"),
    "cupyx": _take(arrays, "empty_pinned"),
}


def _modules():
    modules = {}
    for name, members in API.items():
        modules[name] = types.ModuleType(name)
        vars(modules[name]).update(members, __path__=[])
        parent, _, child = name.rpartition(".")
        if parent:
            setattr(modules[parent], child, modules[name])
    return modules


MODULES = _modules()


@contextlib.contextmanager
def installed(**settings):
    """Make `import cupy` give the double and gpuaco's probe see its driver. Yields the Machine."""
    computer = Machine(**settings)
    hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] in API}
    sys.modules.update(dict.fromkeys(MODULES) if computer.missing == "cupy" else MODULES)
    machine.stack.append(computer)
    try:
        with mock.patch(
            "gpuaco.backends.probe.load_driver", lambda: Driver(computer) if computer.driver else None
        ):
            yield computer
    finally:
        machine.stack.pop()
        for name in MODULES:
            del sys.modules[name]
        sys.modules.update(hidden)


def environment(**settings):
    """Variables under which a Python process, and each one it starts, has the double installed."""
    Machine(**settings)  # a misspelt setting fails here rather than in the child
    paths = [Path(__file__).parents[1] / "startup", tools.ROOT, os.environ.get("PYTHONPATH")]
    variables = {SETTINGS: json.dumps(settings), "PYTHONPATH": os.pathsep.join(str(p) for p in paths if p)}
    if settings.get("mode") == "sanitize":
        variables |= {
            "GPUACO_EMULATOR": "sanitize",
            # The sanitizer must load first, and needs the C++ library at once to intercept exceptions.
            "LD_PRELOAD": f"{tools.library('libasan.so')} {tools.library('libstdc++.so')}",
            "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0",
        }
    return os.environ | variables
