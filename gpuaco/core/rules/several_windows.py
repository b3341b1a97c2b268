"""A customer may have several hard windows. `Customer.open` and `close` are then the first and the last."""

from __future__ import annotations

from gpuaco.native.marks import flag, greater, inlined, lesser
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance

SEVERAL_WINDOWS = flag("several_windows")


@inlined
def first_allowed(p: Instance, customer: I32, arrival: int) -> tuple[int, int]:
    """When service can start, and when that window closes. After the last window, the first is the later."""
    stop = p.customers[customer]
    start = greater(arrival, stop.open)
    if SEVERAL_WINDOWS:
        for k in range(p.jobs[customer].first_window, p.jobs[customer].window_end):
            if start <= p.windows[k].close:
                return greater(start, p.windows[k].open), p.windows[k].close
    return start, stop.close


@inlined
def last_allowed(p: Instance, customer: I32, time: int) -> int:
    """The latest start up to this time, or else the opening."""
    stop = p.customers[customer]
    latest = lesser(time, stop.close)
    if SEVERAL_WINDOWS:
        for k in range(p.jobs[customer].first_window, p.jobs[customer].window_end - 1):
            if time < p.windows[k + 1].open:
                latest = lesser(time, p.windows[k].close)
                break
    return greater(latest, stop.open)


@inlined
def pass_stop(p: Instance, customer: I32, arrival: int) -> tuple[int, int]:
    """When the vehicle leaves, and the time warp that it takes to be in time."""
    start, close = first_allowed(p, customer, arrival)
    return lesser(start, close) + p.customers[customer].service, greater(start - close, 0)
