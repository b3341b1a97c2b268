"""RawModule and RawKernel on the emulator, with every argument checked against the kernel's signature."""

import math
import re

import numpy as np

from tests.emulator import memory, program
from tests.emulator.cupy_double import runtime
from tests.emulator.cupy_double.arrays import ndarray
from tests.emulator.cupy_double.errors import CUDADriverError
from tests.emulator.cupy_double.machine import current
from tests.emulator.errors import Misuse

INVALID_VALUE, NOT_FOUND = 1, 500
LARGEST_GRID, LARGEST_BLOCK = (2**31 - 1, 65535, 65535), (1024, 1024, 64)
MOST_PARAMETER_BYTES = 4096
HARMLESS_OPTION = r"--?(fmad=false|std=c\+\+17|lineinfo|generate-line-info|maxrregcount=\d+|restrict)"


class RawModule:
    def __init__(self, code=None, *, options=(), name_expressions=None):
        if not isinstance(code, str) or not isinstance(options, tuple):
            raise TypeError("code must be a str, and options a tuple")
        self.code, self.options, self.name_expressions = code, options, tuple(name_expressions or ())

    def compile(self):
        machine = current()
        machine.require_context()
        runtime.getVersion()
        if machine.missing == "headers":
            raise RuntimeError("Failed to find CUDA headers. Please install CUDA toolkit headers")
        with memory.LOCK:
            self._program = program.load(
                self.code, _host_options(self.options), machine.mode, self.name_expressions
            )
            if self._program not in machine.programs:
                machine.programs.append(self._program)

    def get_function(self, name):
        self.compile()
        if name not in self._program.kernels:
            raise CUDADriverError(NOT_FOUND)
        kernel = RawKernel(self.code, name, self.options)
        kernel._module = self
        return kernel


def _host_options(options):
    if not {"--fmad=false", "-fmad=false"} & set(options):
        raise Misuse("without --fmad=false a GPU rounds differently from the emulator and the twins")
    passed = tuple(option for option in options if re.match(r"-[DIU].", option))
    for option in set(options) - set(passed):
        if not re.fullmatch(HARMLESS_OPTION, option):
            raise Misuse(f"the emulator cannot honour the compiler option {option}")
    # As CuPy compiles for the card at hand. Kernels differ only in whether they have sm_80's reductions.
    return (*passed, f"-D__CUDA_ARCH__={800 if current().architecture >= 80 else 750}")


class RawKernel:
    def __init__(self, code, name, options=()):
        self.name = name
        self._module = RawModule(code, options=options)
        self._shared_limits = {}  # by device

    def compile(self):
        self._module.get_function(self.name)

    @property
    def max_dynamic_shared_size_bytes(self):
        return self._shared_limits.get(current().device, runtime.DEFAULT_SHARED)

    @max_dynamic_shared_size_bytes.setter
    def max_dynamic_shared_size_bytes(self, size):
        if size > runtime.most_shared():
            raise CUDADriverError(INVALID_VALUE)
        self._shared_limits[current().device] = size

    @property
    def max_threads_per_block(self):
        self.compile()
        return self._module._program.bounds[self.name]

    def __call__(self, grid, block, args, *, shared_mem=0, stream=None):
        machine = current()
        grid, block = _dimensions("grid", grid, LARGEST_GRID), _dimensions("block", block, LARGEST_BLOCK)
        if math.prod(block) > self.max_threads_per_block:
            raise Misuse(
                f"{self.name}: a block of {block} is above its bound of {self.max_threads_per_block}"
            )
        if not 0 <= shared_mem <= self.max_dynamic_shared_size_bytes:
            raise Misuse(
                f"{self.name}: {shared_mem} bytes of shared memory is above max_dynamic_shared_size_bytes"
            )
        stream = stream or runtime.get_current_stream()
        stream._require_current_device()
        stream._has_kernel = True
        values = _arguments(self.name, self._module._program.parameters(self.name), args)
        with memory.LOCK:
            if machine.begin_launch(self.name):
                machine.counts.lane_switches += self._module._program.launch(
                    self.name,
                    grid,
                    block,
                    values,
                    shared_bytes=shared_mem,
                    device=machine.device,
                    seed=(machine.seed << 32) + machine.launched,
                    timeout=machine.timeout,
                )


def _dimensions(what, sizes, largest):
    if not (isinstance(sizes, tuple) and 1 <= len(sizes) <= 3):
        raise Misuse(f"the {what} must be a tuple of one to three integers, not {sizes!r}")
    if not all(
        isinstance(n, int | np.integer) and 1 <= n <= most for n, most in zip(sizes, largest, strict=False)
    ):
        raise Misuse(f"the {what} {sizes} is empty or too large; CuPy would run an empty one as size 1")
    return (*map(int, sizes), 1, 1)[:3]


def _arguments(kernel, parameters, args):
    if not isinstance(args, tuple):
        raise Misuse(f"{kernel}: the arguments must be a tuple")
    if len(args) != len(parameters):
        raise Misuse(f"{kernel} takes {len(parameters)} arguments, not {len(args)}")
    values = [
        (_pointer if parameter.pointer else _value)(f"{kernel}, argument {number}", parameter, argument)
        for number, (parameter, argument) in enumerate(zip(parameters, args, strict=True), 1)
    ]
    if sum(map(len, values)) > MOST_PARAMETER_BYTES:
        raise Misuse(f"{kernel}: the arguments are above {MOST_PARAMETER_BYTES} bytes")
    return values


def _dtype(parameter):
    return np.dtype(f"{chr(parameter.kind)}{parameter.size}")


def _value(place, parameter, argument):
    wanted = _dtype(parameter)
    if wanted.kind == "V":
        record = isinstance(argument, np.void | np.ndarray) and argument.size == 1 and argument.dtype.names
        if not record or argument.nbytes != parameter.size:
            raise Misuse(f"{place}: needs one NumPy record of {parameter.size} bytes, not {argument!r}")
    elif not isinstance(argument, np.generic) or argument.dtype != wanted:
        raise Misuse(f"{place}: needs a NumPy {wanted} scalar, not {type(argument).__name__} {argument!r}")
    return argument.tobytes()


def _pointer(place, parameter, argument):
    if argument is None:
        return bytes(8)
    if not isinstance(argument, ndarray):
        raise Misuse(f"{place}: needs a device array, not {type(argument).__name__}")
    if argument.data.device_id != current().device:
        raise Misuse(
            f"{place}: is on device {argument.data.device_id}, the launch on device {current().device}"
        )
    if not argument.flags.c_contiguous:
        raise Misuse(f"{place}: is not contiguous, and a kernel ignores strides")
    if parameter.size:
        wanted = _dtype(parameter)
        if wanted.kind == "V" and (argument.dtype != np.uint8 or argument.nbytes % parameter.size):
            raise Misuse(f"{place}: needs whole structs of {parameter.size} bytes as uint8, not {argument}")
        if wanted.kind != "V" and argument.dtype != wanted:
            raise Misuse(f"{place}: needs an array of {wanted}, not {argument.dtype}")
    if argument.data.ptr % parameter.alignment:
        raise Misuse(f"{place}: is not aligned to {parameter.alignment} bytes")
    return np.uint64(argument.data.ptr).tobytes()
