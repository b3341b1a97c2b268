"""Device memory: real addresses, poisoned when fresh, between canaries and guard pages, dead once freed."""

import collections
import ctypes
import functools
import mmap
import threading
import weakref

from tests.emulator.errors import KernelFault

# Poison reads as a huge negative number in every signed type, so it wins a minimum and wrecks an index.
POISON, CANARY = 0xFA, 0xFB
ALIGNMENT = 256
GUARD = 1 << 20
QUARANTINE = 4096  # freed allocations whose addresses stay unreadable

LOCK = threading.RLock()
"""Held for every launch and copy."""

_live = weakref.WeakSet()
_freed = collections.deque()


@functools.cache
def _libc():
    libc = ctypes.CDLL(None)
    libc.mmap.restype = ctypes.c_void_p
    libc.mmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t, *[ctypes.c_int] * 3, ctypes.c_long]
    libc.mprotect.argtypes = libc.madvise.argtypes = [ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int]
    libc.munmap.argtypes = [ctypes.c_void_p, ctypes.c_size_t]
    return libc


@functools.cache
def sanitized():
    return hasattr(_libc(), "__asan_init")


def _tell_sanitizer(action, start, size):
    if sanitized():
        getattr(_libc(), f"__asan_{action}_memory_region")(ctypes.c_void_p(start), ctypes.c_size_t(size))


class Allocation:
    def __init__(self, size, device_id=0):
        self.size, self.device_id = size, device_id
        padded = -(-size // ALIGNMENT) * ALIGNMENT
        self._mapped = -(-(padded + ALIGNMENT) // mmap.PAGESIZE) * mmap.PAGESIZE
        base = _libc().mmap(None, self._mapped + 2 * GUARD, 0, mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS, -1, 0)
        if base == ctypes.c_void_p(-1).value:
            raise KernelFault(f"the emulator cannot map {size} bytes")
        self._start = base + GUARD
        self.ptr = self._start + self._mapped - padded
        self._margins = [(self._start, self.ptr - self._start), (self.ptr + size, padded - size)]
        self.expose(True)
        ctypes.memset(self._start, CANARY, self._mapped)
        ctypes.memset(self.ptr, POISON, size)
        for margin in self._margins:
            _tell_sanitizer("poison", *margin)
        with LOCK:
            _live.add(self)
        weakref.finalize(self, _free, self._start, self._mapped, self.ptr, size).atexit = False

    def expose(self, readable):
        if _libc().mprotect(self._start, self._mapped, mmap.PROT_READ | mmap.PROT_WRITE if readable else 0):
            raise KernelFault("the emulator has too many allocations for the system's limit on mappings")

    def overrun(self):
        """Says where a canary was overwritten, and mends it. The address sanitizer guards them by itself."""
        if sanitized():
            return None
        for start, size in self._margins:
            found = ctypes.string_at(start, size)
            if found != _canaries(size):
                ctypes.memset(start, CANARY, size)
                offset = start - self.ptr + size - len(found.lstrip(bytes([CANARY])))
                return f"out-of-bounds write at byte {offset} of an allocation of {self.size} bytes"
        return None


@functools.cache
def _canaries(size):
    return bytes([CANARY]) * size


def _free(start, mapped, ptr, size):
    _tell_sanitizer("unpoison", start, mapped)
    _libc().mprotect(start, mapped, 0)
    _libc().madvise(start, mapped, mmap.MADV_DONTNEED)
    _freed.append((start, mapped, ptr, size))
    if len(_freed) > QUARANTINE:
        start, mapped, _, _ = _freed.popleft()
        _libc().munmap(start - GUARD, mapped + 2 * GUARD)


def live():
    with LOCK:
        return list(_live)


def describe(address):
    """What lies at or near an address."""
    for block in live():
        if block._start - GUARD <= address < block._start + block._mapped + GUARD:
            offset = address - block.ptr
            return f"byte {offset} of an allocation of {block.size} bytes on device {block.device_id}"
    for start, mapped, ptr, size in list(_freed):
        if start <= address < start + mapped:
            return f"byte {address - ptr} of a freed allocation of {size} bytes"
    return "near no allocation"
