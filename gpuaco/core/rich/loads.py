"""A trip sets out with its customers' demand, and each stop then changes the load, which must always fit."""

from __future__ import annotations

from gpuaco.core.rich.insertion import node_after, reload_after
from gpuaco.core.rules.capacity import load_row
from gpuaco.native.marks import compiled, greater, inlined, out_of_line
from gpuaco.native.structs import I32
from gpuaco.packed.layout import Instance, State
from gpuaco.packed.layout_rich import Insertion


@inlined
def goods_of(p: Instance, customer: I32, dimension: I32) -> tuple[int, int]:
    """A customer's demand, and the change in the load at its stop."""
    if dimension == 0:
        return p.customers[customer].demand, p.jobs[customer].change
    extra = dimension - 1
    return load_row(p, p.extra_demands, customer)[extra], load_row(p, p.extra_changes, customer)[extra]


@out_of_line
@compiled
def walked_overload(p: Instance, state: State, way: Insertion, vehicle_type: I32, first: I32) -> int:
    """The greatest overload on each trip, added up over the trips and over the dimensions from `first` on."""
    overload = 0
    for dimension in range(first, 1 + p.extra_dimensions):
        capacity = p.vehicle_types[vehicle_type].capacity
        if dimension > 0:
            capacity = load_row(p, p.extra_capacities, vehicle_type)[dimension - 1]
        node, loaded, gained, peak = node_after(state, way, way.head), 0, 0, 0
        while node < p.customer_count:
            demand, change = goods_of(p, node, dimension)
            loaded, gained = loaded + demand, gained + change
            peak, follower = greater(peak, gained), node_after(state, way, node)
            if follower >= p.customer_count or reload_after(state, way, node) > 0:
                overload += greater(loaded + peak - capacity, 0)
                loaded = gained = peak = 0
            node = follower
    return overload
