"""Device arrays. The host can make, slice, view and copy them, but neither read nor compute on them."""

import ctypes
import math
import weakref
from dataclasses import dataclass

import numpy as np

from tests.emulator import memory
from tests.emulator.cupy_double.machine import current
from tests.emulator.cupy_double.runtime import Device, get_current_stream
from tests.emulator.errors import Misuse

_pinned = weakref.WeakValueDictionary()


@dataclass(frozen=True)
class MemoryPointer:
    ptr: int
    device_id: int
    mem: memory.Allocation


class ndarray:
    __array_ufunc__ = None

    def __init__(self, values, allocation):
        self._values, self._allocation = values, allocation

    shape = property(lambda self: self._values.shape)
    dtype = property(lambda self: self._values.dtype)
    size = property(lambda self: self._values.size)
    ndim = property(lambda self: self._values.ndim)
    nbytes = property(lambda self: self._values.nbytes)
    itemsize = property(lambda self: self._values.itemsize)
    strides = property(lambda self: self._values.strides)
    flags = property(lambda self: self._values.flags)
    device = property(lambda self: Device(self._allocation.device_id))
    T = property(lambda self: ndarray(self._values.T, self._allocation))

    @property
    def data(self):
        address = self._values.ctypes.data if self._allocation.size else 0
        return MemoryPointer(address, self._allocation.device_id, self._allocation)

    def __len__(self):
        return len(self._values)

    def __repr__(self):
        return f"<device array {self.dtype}{list(self.shape)}>"

    def _refuse(self, *args, **kwargs):
        raise Misuse("host access to a device array: copy it with get() or set()")

    __array__ = __bool__ = __int__ = __float__ = __index__ = __iter__ = __eq__ = __reduce__ = _refuse

    def __getitem__(self, key):
        keys = key if isinstance(key, tuple) else (key,)
        if not all(isinstance(k, int | np.integer | slice) for k in keys):
            raise Misuse("the double indexes by integers and slices only")
        return ndarray(self._values[(*keys, ...)], self._allocation)

    def __setitem__(self, key, value):
        if not isinstance(value, ndarray):
            self._refuse()
        copyto(self[key], value)

    def view(self, dtype=None):
        return ndarray(self._values.view(_numeric(self.dtype if dtype is None else dtype)), self._allocation)

    def reshape(self, *shape):
        self._require_contiguous("reshape")
        return ndarray(self._values.reshape(*shape), self._allocation)

    def ravel(self):
        return self.reshape(-1)

    def copy(self):
        twin = empty(self.shape, self.dtype)
        copyto(twin, self)
        return twin

    def fill(self, value):
        self._require_current_device()
        with memory.LOCK:
            self._values.fill(value)

    def get(self, stream=None, order="C", out=None, blocking=True):
        self._require_contiguous("get")
        if not (blocking or _is_pinned(out)):
            raise Misuse("a copy that does not block needs pinned memory as `out`")
        out = np.empty(self.shape, self.dtype, order) if out is None else out
        self._require_match(out)
        if not out.flags.c_contiguous:
            raise Misuse("`out` is not contiguous")
        stream = stream or get_current_stream()
        with memory.LOCK:
            current().counts.pageable_copies_behind_kernels += stream._has_kernel and not _is_pinned(out)
            values = self._values.copy()
            current().counts.bytes_to_host += self.nbytes
            current().counts.copies += 1
            ctypes.memset(out.ctypes.data, memory.POISON, out.nbytes)
            current().pending.append((stream, lambda: np.copyto(out, values)))
        if blocking:
            stream.synchronize()
        return out

    def set(self, arr, stream=None):
        self._require_contiguous("set")
        self._require_match(arr)
        with memory.LOCK:
            self._values[...] = arr
            current().counts.bytes_to_device += self.nbytes
            current().counts.copies += 1
            if _is_pinned(arr):
                sent = arr.tobytes()
                current().pending.append(
                    (stream or get_current_stream(), lambda: _require_untouched(arr, sent))
                )

    def _require_match(self, host):
        self._require_current_device()
        if not isinstance(host, np.ndarray):
            raise TypeError("only a numpy.ndarray can be copied to or from a device array")
        if host.dtype != self.dtype:
            raise TypeError(f"a host array of {host.dtype} does not match a device array of {self.dtype}")
        if host.shape != self.shape:
            raise ValueError(f"shape mismatch: {host.shape} on the host, {self.shape} on the device")

    def _require_contiguous(self, action):
        if not self.flags.c_contiguous:
            raise Misuse(f"{action} on a device array that is not contiguous")

    def _require_current_device(self):
        current().require_context()
        if self._allocation.device_id != current().device:
            raise Misuse(
                f"an array on device {self._allocation.device_id} is used on device {current().device}"
            )


def _require_untouched(source, sent):
    if source.tobytes() != sent:
        raise Misuse("pinned memory was changed before its copy to the device was synchronised")


def _is_pinned(host):
    return host is not None and id(host if host.base is None else host.base) in _pinned


def _numeric(dtype):
    if np.dtype(dtype).kind not in "biuf" or not np.dtype(dtype).isnative:
        raise Misuse(f"device arrays hold plain numbers, not {np.dtype(dtype)}; upload records as uint8")
    return np.dtype(dtype)


def empty(shape, dtype=float):
    shape, dtype = tuple(shape) if np.iterable(shape) else (shape,), _numeric(dtype)
    if min(shape, default=0) < 0:
        raise ValueError("negative dimensions are not allowed")
    size, machine = math.prod(map(int, shape)) * dtype.itemsize, current()
    with memory.LOCK:
        reserved = machine.reserve(size)
        allocation = memory.Allocation(size, machine.device)
    weakref.finalize(allocation, machine.used.subtract, {machine.device: reserved})
    interface = {"version": 3, "shape": shape, "typestr": dtype.str, "data": (allocation.ptr, False)}
    return ndarray(np.asarray(_Exposed(interface)), allocation)


@dataclass
class _Exposed:
    __array_interface__: dict


def full(shape, fill_value, dtype=None):
    result = empty(shape, np.asarray(fill_value).dtype if dtype is None else dtype)
    result.fill(fill_value)
    return result


def zeros(shape, dtype=float):
    return full(shape, 0, dtype)


def asarray(a, dtype=None):
    if isinstance(a, ndarray):
        a._require_current_device()
        if dtype is not None and np.dtype(dtype) != a.dtype:
            raise Misuse("the double converts no types on the device")
        return a
    host = np.asarray(a, dtype)
    if not host.flags.c_contiguous:
        raise Misuse("a host array that is not C-contiguous may keep its order on the device")
    result = empty(host.shape, host.dtype)
    result.set(host)
    return result


def asnumpy(a, stream=None, order="C", out=None, *, blocking=True):
    return a.get(stream, order, out, blocking) if isinstance(a, ndarray) else np.asarray(a, order=order)


def copyto(dst, src):
    if not (isinstance(dst, ndarray) and isinstance(src, ndarray)):
        raise Misuse("copyto is for two device arrays")
    if (dst.dtype, dst.shape) != (src.dtype, src.shape):
        raise Misuse(f"copyto from {src} to {dst}")
    dst._require_current_device()
    src._require_current_device()
    with memory.LOCK:
        np.copyto(dst._values, src._values)


def empty_pinned(shape, dtype=float):
    current().require_context()
    host = np.empty(shape, dtype)
    ctypes.memset(host.ctypes.data, memory.POISON, host.nbytes)
    _pinned[id(host)] = host
    return host
