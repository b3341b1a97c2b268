"""The twins' entry points. Each takes a launch's jobs, and does those from `start` to `stop`."""

from __future__ import annotations

from gpuaco.core import construct as construct_twin
from gpuaco.core import rebuild as rebuild_twin
from gpuaco.core import trails as trails_twin
from gpuaco.native.marks import entry
from gpuaco.native.structs import Ptr
from gpuaco.packed.layout import Ant, Update


@entry
def construct(ants: Ptr[Ant], start: int, stop: int) -> int:
    for k in range(start, stop):
        construct_twin.construct(ants[k].instance, ants[k])
    return 0


@entry
def rebuild(ants: Ptr[Ant], start: int, stop: int) -> int:
    for k in range(start, stop):
        rebuild_twin.rebuild(ants[k].instance, ants[k])
    return 0


@entry
def trails(updates: Ptr[Update], start: int, stop: int) -> int:
    for k in range(start, stop):
        trails_twin.update_trails(updates[k])
    return 0
