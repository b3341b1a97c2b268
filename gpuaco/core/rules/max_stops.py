"""A route serves no more customers than its vehicle's `max_stops`.

Each stop too many is an overload of `Instance.stop_load`, so an ant prices it like one customer's goods.
"""

from __future__ import annotations

from gpuaco.core.rules.capacity import added_excess
from gpuaco.native.marks import flag, greater, i64, inlined
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, Totals

MAX_STOPS = flag("max_stops")


@inlined
def stops_overload(p: Instance, totals: Totals) -> int:
    return p.stop_load * i64(greater(totals.size - p.vehicle_types[totals.vehicle_type].max_stops, 0))


@inlined
def added_stops_overload(p: Instance, totals: Totals, stops: I32) -> int:
    return p.stop_load * added_excess(stops, p.vehicle_types[totals.vehicle_type].max_stops - totals.size)
