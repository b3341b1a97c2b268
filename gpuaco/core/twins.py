"""The twins' entry points. Each takes a launch's jobs, and does those from `start` to `stop`."""

from __future__ import annotations

from gpuaco.core import construct as construct_twin
from gpuaco.core import cooperate as cooperate_twin
from gpuaco.core import rebuild as rebuild_twin
from gpuaco.core import trails as trails_twin
from gpuaco.native.atomics import count_up, read_count
from gpuaco.native.marks import entry
from gpuaco.native.structs import I64, Ptr
from gpuaco.packed.layout import Ant, Update

SPINS = 200_000  # about 0.1 ms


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
def cooperate(ants: Ptr[Ant], arrivals: Ptr[I64], turn: int) -> int:
    """Runs one copy from this turn on. `arrivals` counts the turns that all its team's copies have done.

    Returns 0 at the end. If the others keep it waiting long, it returns the turn to resume from.
    """
    ant = ants[0]
    while True:
        spins = 0
        while read_count(arrivals) < turn * ant.team.copies:
            spins += 1
            if spins == SPINS:
                return turn
        if not cooperate_twin.cooperate(ant.instance, ant, turn):
            return 0
        count_up(arrivals)
        turn += 1


@entry
def trails(updates: Ptr[Update], start: int, stop: int) -> int:
    for k in range(start, stop):
        trails_twin.update_trails(updates[k])
    return 0
