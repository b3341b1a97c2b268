"""Devices, streams, events and the memory pool.

Kernels run at once, when launched, so a missing dependency between two streams goes unnoticed. Copies to the
host that do not block are held back until their stream is synchronised.
"""

import time

from tests.emulator import memory
from tests.emulator.cupy_double.errors import CUDARuntimeError
from tests.emulator.cupy_double.machine import RUNTIME_VERSION, current
from tests.emulator.errors import Misuse
from tests.emulator.nvidia import ARCHITECTURES

MULTIPROCESSORS = 2
DEFAULT_SHARED = 48 << 10


def _limits():
    return ARCHITECTURES.get(current().architecture, ARCHITECTURES[75])


def most_shared():
    limits = _limits()
    return limits.shared_kb * 1024 - limits.reserved_shared


def driverGetVersion():
    return current().driver


def runtimeGetVersion():
    return RUNTIME_VERSION


def getDeviceCount():
    current().require_driver()
    return len(current().visible())


def getDevice():
    current().require_driver()
    return current().device


def setDevice(device):
    if not 0 <= device < getDeviceCount():
        raise CUDARuntimeError(101)
    current().make_context(device)  # since CUDA 12 this call does
    current().local.device = device


def getDeviceProperties(device):
    if not 0 <= device < getDeviceCount():
        raise CUDARuntimeError(101)
    machine = current()
    return {
        "name": f"Emulated GPU {machine.visible()[device]}".encode(),
        "totalGlobalMem": machine.memory,
        "major": machine.architecture // 10,
        "minor": machine.architecture % 10,
        "multiProcessorCount": MULTIPROCESSORS,
        "warpSize": 32,
        "sharedMemPerBlock": DEFAULT_SHARED,
        "sharedMemPerBlockOptin": most_shared(),
    }


def memGetInfo():
    machine = current()
    machine.require_context()
    return max(machine.memory - machine.used[machine.device], 0), machine.memory


def deviceSynchronize():
    _finish(lambda stream: stream._home == current().device)


def is_available():
    return current().driver // 1000 >= RUNTIME_VERSION // 1000 and bool(current().visible())


def getVersion():
    if current().missing == "nvrtc":
        raise RuntimeError("CuPy failed to load libnvrtc.so.13: OSError: cannot open shared object file")
    return 13, 0


def getSupportedArchs():
    getVersion()
    return tuple(ARCHITECTURES)


def _finish(chosen, among=None):
    machine = current()
    machine.require_context()
    with memory.LOCK:
        due = [p for p in machine.pending if chosen(p[0]) and (among is None or p in among)]
        machine.pending = [p for p in machine.pending if p not in due]
        for _, action in due:
            action()


class Device:
    def __init__(self, device=None):
        self.id = getDevice() if device is None else int(device)

    def __int__(self):
        return self.id

    def __eq__(self, other):
        return isinstance(other, Device) and other.id == self.id

    def __enter__(self):
        vars(current().local).setdefault("outer_devices", []).append(current().device)
        return self.use()

    def __exit__(self, *args):
        setDevice(current().local.outer_devices.pop())

    def use(self):
        setDevice(self.id)
        return self

    def synchronize(self):
        with self:
            deviceSynchronize()

    @property
    def compute_capability(self):
        return str(current().architecture)

    @property
    def mem_info(self):
        with self:
            return memGetInfo()

    @property
    def attributes(self):
        current().require_driver()
        limits = _limits()
        return {
            "KernelExecTimeout": int(current().watchdog),
            "MultiProcessorCount": MULTIPROCESSORS,
            "WarpSize": 32,
            "MaxThreadsPerBlock": 1024,
            "MaxThreadsPerMultiProcessor": 32 * limits.warps,
            "MaxBlocksPerMultiprocessor": limits.blocks,
            "MaxRegistersPerMultiprocessor": 65536,
            "MaxSharedMemoryPerBlock": DEFAULT_SHARED,
            "MaxSharedMemoryPerBlockOptin": most_shared(),
            "MaxSharedMemoryPerMultiprocessor": limits.shared_kb * 1024,
        }


def _streams():
    """This thread's stack of current streams on the current device."""
    return vars(current().local).setdefault("streams", {}).setdefault(current().device, [Stream.null])


def get_current_stream():
    return _streams()[-1]


class Stream:
    def __init__(self, null=False, non_blocking=False):
        self._device = None if null else getDevice()
        self._has_kernel = False  # launched, and not yet waited for

    @property
    def _home(self):
        return current().device if self._device is None else self._device

    def _require_current_device(self):
        if self._home != current().device:
            raise Misuse(f"a stream of device {self._home} is used on device {current().device}")

    def __enter__(self):
        self._require_current_device()
        _streams().append(self)
        return self

    def __exit__(self, *args):
        _streams().pop()

    def use(self):
        self._require_current_device()
        _streams()[-1] = self
        return self

    def synchronize(self):
        self._has_kernel = False
        _finish(lambda stream: stream is self)

    @property
    def done(self):
        self.synchronize()
        return True

    def record(self, event=None):
        event = event or Event()
        event.record(self)
        return event

    def wait_event(self, event):
        current().require_context()


Stream.null = Stream(null=True)


class Event:
    def __init__(self, block=False, disable_timing=False):
        current().require_context()
        self._timed, self._time, self._earlier, self._stream, self._reached = (
            not disable_timing,
            None,
            [],
            None,
            False,
        )

    def record(self, stream=None):
        self._stream, self._earlier = stream or get_current_stream(), list(current().pending)
        self._time, self._reached = time.perf_counter(), False

    def synchronize(self):
        _finish(lambda stream: stream is self._stream, self._earlier)
        self._reached = True

    @property
    def done(self):
        self.synchronize()
        return True


def get_elapsed_time(start_event, end_event):
    if not (all(event._timed and event._time for event in (start_event, end_event)) and end_event._reached):
        raise Misuse("elapsed time needs two recorded events with timing, the later one synchronised")
    return 1000 * (end_event._time - start_event._time)


class MemoryPool:
    """Keeps no freed blocks, so that a stale address faults."""

    def used_bytes(self):
        return current().used[current().device]

    def total_bytes(self):
        return self.used_bytes()

    def free_bytes(self):
        return 0

    def get_limit(self):
        return 0

    def free_all_blocks(self):
        current().require_driver()


def get_default_memory_pool():
    return MemoryPool()
