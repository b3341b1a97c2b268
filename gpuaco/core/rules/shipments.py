"""One trip serves both ends of a shipment, the pickup first, and the ride between them may be limited."""

from __future__ import annotations

from gpuaco.native.marks import by_hand, flag, greater, i64, inlined
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import NO_PARTNER

SHIPMENTS = flag("shipments")


@inlined
def partner_of(p: Instance, customer: I32) -> I32:
    return p.jobs[customer].partner if SHIPMENTS else NO_PARTNER


@inlined
def is_delivery(p: Instance, customer: I32) -> bool:
    return SHIPMENTS and p.jobs[customer].partner == p.jobs[customer].leader


@by_hand
@inlined
def ride_lane() -> I32:
    """In a kernel, the lane that is running."""
    return 0


@inlined
def own_ride_starts(p: Instance, state: State) -> Ptr[I64]:
    return state.ride_starts + i64(ride_lane()) * p.ride_count


@inlined
def ride_overrun(p: Instance, state: State, customer: I32, start: int, leave: int) -> int:
    """At a pickup, notes when its ride begins. At a delivery, says by how much that is too long."""
    job, starts = p.jobs[customer], own_ride_starts(p, state)
    if job.leader == customer:
        starts[job.ride] = leave
        return 0
    return greater(start - starts[job.ride] - job.max_ride, 0)
