"""A GPU as a device, through CuPy.

Every call returns only when its work on the card is done, so the order of calls is the order of work, and
memory is never freed under a kernel. Copies have a stream of their own, and do not wait for a launch that
another thread has made.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.backends import cuda_source
from gpuaco.backends.copies import copies_of, hand_back
from gpuaco.backends.cuda_shape import STATIC_SHARED, TRAIL_THREADS, Card
from gpuaco.backends.device import Jobs, Launch
from gpuaco.backends.probe import OUT_OF_MEMORY, on_device
from gpuaco.model.errors import BackendError
from gpuaco.native.library import Key, announce_compiling

KERNELS = ("construct", "rebuild", "cooperate", "trails")
_STICKY = frozenset((214, 226, 700, 702, 710, 714, 715, 716, 717, 718, 719, 721, 810, 911))
_SLOWER_THAN_THE_CACHE = 0.5
"""A load that takes more seconds than this is compiling. CuPy does not say what its cache holds."""


class GpuError(BackendError):
    """A CUDA error. After a `sticky` one, this process can no longer use the GPU."""

    def __init__(self, message: str, sticky: bool = False) -> None:
        super().__init__(message)
        self.sticky = sticky


class GpuMemoryError(MemoryError):
    """The card is full. What it holds is unharmed."""


class CudaBuffer:
    def __init__(self, device: CudaDevice, array: Any) -> None:
        self._device, self._array = device, array
        self.address = int(array.data.ptr)

    def write(self, offset: int, values: NDArray[Any]) -> None:
        if values.nbytes:
            with self._device.current():
                self._array[offset : offset + values.nbytes].set(_bytes(values), stream=self._device.copies)
                self._device.copies.synchronize()

    def read(self, offset: int, size: int) -> NDArray[np.uint8]:
        with self._device.current():
            return self._array[offset : offset + size].get(stream=self._device.copies)


class CudaDevice:
    """One GPU. Any thread may call it, and launches take turns."""

    name, trip_seconds = "cuda", 0.0

    def __init__(self, index: int = 0) -> None:
        import cupy

        self._cupy, self._index = cupy, index
        self._kernels: dict[tuple[str, tuple[str, ...]], Any] = {}
        self._compiling, self._launching = threading.Lock(), threading.Lock()
        with self.current():
            self._card = Card.of(cupy.cuda.Device(index).attributes)
            self.copies = cupy.cuda.Stream(non_blocking=True)
            self._launches = cupy.cuda.Stream(non_blocking=True)
        self.workers = self._card.ants

    @contextmanager
    def current(self) -> Iterator[None]:
        """Makes this GPU the calling thread's, and turns CuPy's errors into ours."""
        try:
            with on_device(self._cupy, self._index):
                yield
        except (MemoryError, RuntimeError, self._cupy.cuda.compiler.CompileException) as error:
            status = getattr(error, "status", None)
            if isinstance(error, MemoryError) or status == OUT_OF_MEMORY:
                raise GpuMemoryError(f"GPU {self._index} is out of memory ({error})") from error
            raise GpuError(f"GPU {self._index} failed: {error}", status in _STICKY) from error

    def libraries(self, flags: tuple[str, ...]) -> list[Key]:
        return []

    def prepare(self, flags: tuple[str, ...]) -> None:
        if all(_variant(name, flags) in self._kernels for name in KERNELS):
            return
        message = "Compiling the kernels for this GPU and this kind of problem. This happens once."
        notice = threading.Timer(_SLOWER_THAN_THE_CACHE, announce_compiling, [message])
        notice.start()
        try:
            for name in KERNELS:
                self._kernel(name, flags)
        finally:
            notice.cancel()

    def allocate(self, size: int) -> CudaBuffer:
        with self.current():
            return CudaBuffer(self, self._cupy.empty(size, np.uint8))

    def upload(self, values: NDArray[Any]) -> CudaBuffer:
        buffer = self.allocate(values.nbytes)
        buffer.write(0, values)
        return buffer

    def launch(self, launch: Launch) -> None:
        groups = [group for group in launch.jobs if len(group)]
        if not groups:
            return
        kernel = self._kernel(launch.kernel, launch.flags)
        records = np.concatenate([_bytes(group) for group in groups]).view(groups[0].dtype)
        if launch.kernel == "cooperate":
            copies = copies_of(records, launch.workers)
            self._run(kernel, launch.kernel, copies)
            hand_back(copies, records)
        else:
            self._run(kernel, launch.kernel, records)
        if launch.kernel != "trails":
            launch.take_records(_bytes(records))

    def _run(self, kernel: Any, name: str, records: Jobs) -> None:
        """Runs a block for each record, and reads back the records of ants."""
        grid, stream = (len(records),), self._launches
        with self._launching, self.current():
            jobs = self._cupy.empty(records.nbytes, np.uint8)
            try:
                jobs.set(_bytes(records), stream=stream)
                if name == "trails":
                    kernel(grid, (TRAIL_THREADS,), (jobs,), stream=stream)
                    return
                if name == "cooperate":
                    for turn in range(max(int(records["orders"]["steps"].max()), 1) + 1):
                        kernel(grid, (32,), (jobs, np.int32(turn)), stream=stream)
                else:
                    room = self._card.room(records)
                    kernel(grid, (32,), (jobs, np.int32(room)), shared_mem=room, stream=stream)
                # A copy to pageable memory that waited behind the kernel would hold up other threads' copies.
                stream.synchronize()
                jobs.get(stream=stream, out=_bytes(records))
            finally:
                stream.synchronize()

    def close(self) -> None:
        """Gives other programs the memory that CuPy's pool would keep."""
        with suppress(GpuError, GpuMemoryError), self.current():
            self._cupy.get_default_memory_pool().free_all_blocks()

    def _kernel(self, name: str, flags: tuple[str, ...]) -> Any:
        variant = _variant(name, flags)
        if variant not in self._kernels:
            with self._compiling, self.current():
                if variant not in self._kernels:
                    self._kernels[variant] = self._compile(*variant)
        return self._kernels[variant]

    def _compile(self, name: str, flags: tuple[str, ...]) -> Any:
        code = cuda_source.source(cuda_source.FOLDER / f"{name}.cu")
        module = self._cupy.RawModule(code=code, options=cuda_source.options(flags))
        kernel = module.get_function(f"{name}_kernel")
        if name in ("construct", "rebuild"):
            kernel.max_dynamic_shared_size_bytes = self._card.block_shared - STATIC_SHARED
        return kernel


def _variant(name: str, flags: tuple[str, ...]) -> tuple[str, tuple[str, ...]]:
    return name, () if name == "trails" else flags


def _bytes(values: NDArray[Any]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(values).reshape(-1).view(np.uint8)
