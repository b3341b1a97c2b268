"""A compiled file: its kernels' signatures, launches on the emulator, and the share of lanes active."""

import collections
import ctypes
import functools
import os
import shutil
from dataclasses import dataclass

from tests.emulator import memory, tools
from tests.emulator.build import build
from tests.emulator.errors import KernelFault, Misuse


class Parameter(ctypes.Structure):
    _fields_ = [(name, ctypes.c_int) for name in ("pointer", "kind", "size", "alignment")]


class Kernel(ctypes.Structure):
    _fields_ = [("call", ctypes.c_void_p), ("count", ctypes.c_int), ("parameters", ctypes.POINTER(Parameter))]


class Launch(ctypes.Structure):
    _fields_ = [
        ("kernel", ctypes.POINTER(Kernel)),
        ("arguments", ctypes.POINTER(ctypes.c_void_p)),
        ("grid", ctypes.c_uint * 3),
        ("block", ctypes.c_uint * 3),
        *((name, ctypes.c_uint64) for name in ("shared_bytes", "seed", "timeout", "switches", "address")),
        ("places", ctypes.c_uint64 * 2),
        ("message", ctypes.c_char * 1024),
    ]


@dataclass
class Activity:
    """By source line, how often a warp issued its basic blocks, and how many lanes ran them in all."""

    issued: collections.Counter
    active: collections.Counter

    @property
    def share(self):
        return self.active.total() / (32 * self.issued.total())

    def idlest(self, count=10):
        """The lines that waste most: (line, its part of all idle lanes, its own share of lanes active)."""
        idle = collections.Counter({line: 32 * n - self.active[line] for line, n in self.issued.items()})
        return [
            (line, wasted / idle.total(), self.active[line] / (32 * self.issued[line]))
            for line, wasted in (+idle).most_common(count)
        ]


class Program:
    def __init__(self, code, options=(), mode="fast", name_expressions=(), ucontext=False):
        if mode == "sanitize" and not memory.sanitized():
            raise Misuse("the sanitize mode needs a process started under environment(mode='sanitize')")
        self.path, names = build(code, options, mode, name_expressions, ucontext)
        self._library = ctypes.CDLL(str(self.path))
        self._library.emulator_launch.restype = ctypes.c_bool
        self.kernels = {n: Kernel.in_dll(self._library, f"emulator_kernel_{i}") for i, n in enumerate(names)}
        self.bounds = {
            n: ctypes.c_int.in_dll(self._library, f"emulator_bound_{i}").value for i, n in enumerate(names)
        }

    def parameters(self, name):
        return self.kernels[name].parameters[: self.kernels[name].count]

    def launch(self, name, grid, block, values, *, shared_bytes=0, device=0, seed=0, timeout=120):
        """Run a kernel on its arguments' bytes, and return the number of lane switches."""
        buffers = [ctypes.create_string_buffer(len(value) + memory.ALIGNMENT) for value in values]
        addresses = [-(-ctypes.addressof(b) // memory.ALIGNMENT) * memory.ALIGNMENT for b in buffers]
        for address, value in zip(addresses, values, strict=True):
            ctypes.memmove(address, value, len(value))
        arguments = (ctypes.c_void_p * len(values))(*addresses)
        launch = Launch(
            ctypes.pointer(self.kernels[name]), arguments, grid, block, shared_bytes, seed, timeout
        )
        with memory.LOCK:
            allocations = memory.live()
            foreign = [a for a in allocations if a.device_id != device]
            try:
                for allocation in foreign:
                    allocation.expose(False)
                succeeded = self._library.emulator_launch(ctypes.byref(launch))
            finally:
                for allocation in foreign:
                    allocation.expose(True)
            faults = [fault for a in allocations if a.device_id == device and (fault := a.overrun())]
        if not succeeded:
            faults.insert(0, self._explain(launch))
        if faults:
            raise KernelFault(f"{name}: " + "\n".join(faults))
        return launch.switches

    def _explain(self, launch):
        text = launch.message.decode(errors="replace")
        if launch.address:
            text += f", {memory.describe(launch.address)}"
        stacks = self._stacks([place for place in launch.places if place])
        for label, stack in zip(("at", "and earlier at"), stacks, strict=False):
            text += f"\n  {label} {', in '.join(stack)}"
        return text

    def _stacks(self, places):
        """For each instruction, its source line and those it was inlined into."""
        if not places or not shutil.which("addr2line"):
            return [[hex(place)] for place in places]
        listing = tools.run(["addr2line", "-a", "-i", "-e", self.path], "\n".join(map(hex, places)))
        stacks = []
        for line in listing.splitlines():
            if line.startswith("0x"):
                stacks.append([])
            elif "/emulator/native/" not in line:
                stacks[-1].append(os.path.basename(line.split(" (")[0]))
        return [stack or ["the emulator"] for stack in stacks]

    def take_activity(self):
        """What the activity mode has counted since the last call."""
        take = self._library.emulator_take_tally
        take.restype = ctypes.c_bool
        tally, tallies = (ctypes.c_uint64 * 3)(), []
        while take(tally):
            tallies.append(tuple(tally))
        activity = Activity(collections.Counter(), collections.Counter())
        for stack, (_, issued, active) in zip(self._stacks([t[0] for t in tallies]), tallies, strict=True):
            if stack != ["the emulator"]:
                activity.issued[stack[0]] += issued
                activity.active[stack[0]] += active
        return activity


load = functools.cache(Program)
