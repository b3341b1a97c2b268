"""The search's own departure times, which the final pricing tries beside its own, or in a hurry keeps."""

from __future__ import annotations

from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.packed.packed import Routes
from gpuaco.search.descent import Descent


def departures(on_device: DeviceProblem, routes: Routes) -> list[float]:
    """Each route's departure in the user's units, as an ant chooses it when it loads the plan."""
    if on_device.packed.is_rich:  # every small problem of a batch may come here, so it spares the device
        totals = Descent(on_device.packed).totals(routes)
    else:
        ant = Ants(on_device, 1, [0])
        ant.give(0, routes)
        on_device.device.launch(ant.launch("rebuild"))
        totals = ant.totals(0)
    origin, scale = on_device.packed.clock
    return (origin + totals["departure"][: len(routes)] / scale).tolist()
