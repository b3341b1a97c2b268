"""The search's own departure times, for a plan too large to be given them afresh in the time there is."""

from __future__ import annotations

from gpuaco.backends.ants import Ants, Resident
from gpuaco.packed.packed import Tours


def departures(resident: Resident, tours: Tours) -> list[float]:
    """In the user's units. An ant gives each route its best departure as it takes up a plan."""
    ant = Ants(resident, 1, [0])
    ant.give(0, tours)
    resident.device.launch(ant.launch("rebuild"))
    origin, scale = resident.packed.clock
    return (origin + ant.totals(0)["departure"][: len(tours)] / scale).tolist()
