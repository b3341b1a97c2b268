"""The imaginary computer behind the double: its driver and devices, its faults and its counts."""

import collections
import fcntl
import os
import threading
from dataclasses import dataclass, field

from tests.emulator.cupy_double.errors import CUDADriverError, CUDARuntimeError, OutOfMemoryError
from tests.emulator.errors import Misuse

POOL_UNIT = 512
RUNTIME_VERSION = 13000


@dataclass
class Counts:
    bytes_to_device: int = 0
    bytes_to_host: int = 0
    copies: int = 0
    pageable_copies_behind_kernels: int = 0
    allocations: int = 0
    lane_switches: int = 0
    launches: collections.Counter = field(default_factory=collections.Counter)  # by kernel
    launches_by_device: collections.Counter = field(default_factory=collections.Counter)


@dataclass
class Machine:
    """Every setting may be changed while the double is installed."""

    devices: int = 1
    memory: int = 8 << 30  # bytes on each device
    architecture: int = 86
    driver: int = 13000  # the newest CUDA it supports, as 1000 major + 10 minor; 0 for no driver
    missing: str = ""  # "nvrtc" or "headers"; or "cupy", which counts only when the double is installed
    busy: tuple[int, ...] = ()  # devices that another process holds
    exclusive: str = ""  # a folder for locks: the cards are then in exclusive-process mode
    watchdog: bool = False
    fail_at_launch: int = 0  # this launch, counted from 1, leaves `fail_status` as a sticky error
    fail_status: int = 700
    mode: str = field(default_factory=lambda: os.environ.get("GPUACO_EMULATOR") or "fast")
    seed: int = field(default_factory=lambda: int(os.environ.get("GPUACO_EMULATOR_SEED", 0)))
    timeout: int = 120  # CPU seconds for one launch

    def __post_init__(self):
        self.counts = Counts()
        self.used = collections.Counter()  # bytes by device
        self.launched = 0
        self.sticky = 0
        self.programs = []
        self.pending = []  # (stream, what to do once it is synchronised)
        self.local = threading.local()
        self._contexts = {}
        self._visible = None
        self._process = None

    def reset_counts(self):
        """Start counting afresh, and return the counts so far."""
        counts, self.counts = self.counts, Counts()
        return counts

    @property
    def device(self):
        return getattr(self.local, "device", 0)

    def visible(self):
        """The devices left by CUDA_VISIBLE_DEVICES, which is read once and ends at its first bad entry."""
        if self._visible is None:
            self._visible = []
            every = [str(number) for number in range(self.devices)]
            for entry in os.environ.get("CUDA_VISIBLE_DEVICES", ",".join(every)).split(","):
                if entry.strip() not in every:
                    break
                self._visible.append(int(entry))
        return self._visible

    def initialise(self):
        self._process = self._process or os.getpid()
        if self._process != os.getpid():
            raise Misuse("CUDA is used in a process forked after it was initialised")

    def require_driver(self):
        self.initialise()
        if self.driver // 1000 < RUNTIME_VERSION // 1000:
            raise CUDARuntimeError(35)
        if not self.visible():
            raise CUDARuntimeError(100)

    def make_context(self, device):
        """In exclusive-process mode, the process keeps the card until it ends."""
        card = self.visible()[device]
        if card in self.busy:
            raise CUDARuntimeError(46)
        if self.exclusive and card not in self._contexts:
            lock = os.open(os.path.join(self.exclusive, f"card-{card}"), os.O_CREAT | os.O_RDWR)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                os.close(lock)
                raise CUDARuntimeError(46) from None
            self._contexts[card] = lock

    def require_context(self, error=CUDARuntimeError):
        self.require_driver()
        self.make_context(self.device)
        if self.sticky:
            raise error(self.sticky)

    def reserve(self, size):
        self.require_context()
        size = -(-size // POOL_UNIT) * POOL_UNIT
        if self.used[self.device] + size > self.memory:
            raise OutOfMemoryError(size, self.used[self.device])
        self.used[self.device] += size
        self.counts.allocations += 1
        return size

    def begin_launch(self, kernel):
        """Count a launch, and say whether it runs. As on a GPU, its failure shows only at a later call."""
        self.require_context(CUDADriverError)
        self.launched += 1
        self.counts.launches[kernel] += 1
        self.counts.launches_by_device[self.device] += 1
        if self.launched == self.fail_at_launch:
            self.sticky = self.fail_status
        return not self.sticky


class Driver:
    """Stands for the driver's library as ctypes loads it."""

    def __init__(self, machine):
        self._machine = machine

    def cuDriverGetVersion(self, version):
        version.contents.value = self._machine.driver
        return 0

    def cuInit(self, flags):
        self._machine.initialise()
        return 0 if self._machine.visible() else 100


stack = []


def current():
    if not stack:
        raise Misuse("the CuPy double is used after it was uninstalled")
    return stack[-1]
