"""A route's load is at most its vehicle's capacity, in the first dimension and in any extra ones."""

from __future__ import annotations

from gpuaco.native.marks import flag, greater, i64, inlined, lesser
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Instance

DIMENSIONS = flag("dimensions")


@inlined
def added_excess(amount: int, room: int) -> int:
    """How much of an amount goes over a limit under which there is this much room, perhaps less than none."""
    return greater(lesser(amount - room, amount), 0)


@inlined
def load_row(p: Instance, table: Ptr[I64], row: I32) -> Ptr[I64]:
    """One customer's, vehicle type's or route's amounts in the extra dimensions."""
    return table + i64(row) * p.extra_dimensions


@inlined
def add_loads(p: Instance, loads: Ptr[I64], customer: I32, sign: I32) -> None:
    demands = load_row(p, p.extra_demands, customer)
    for d in range(p.extra_dimensions):
        loads[d] += sign * demands[d]


@inlined
def clear_loads(p: Instance, loads: Ptr[I64]) -> None:
    for d in range(p.extra_dimensions):
        loads[d] = 0


@inlined
def copy_loads(p: Instance, target: Ptr[I64], source: Ptr[I64], route: I32) -> None:
    for at in range(route * p.extra_dimensions, (route + 1) * p.extra_dimensions):
        target[at] = source[at]


@inlined
def extra_overload(p: Instance, vehicle_type: I32, loads: Ptr[I64]) -> int:
    capacities, overload = load_row(p, p.extra_capacities, vehicle_type), 0
    for d in range(p.extra_dimensions):
        overload += greater(loads[d] - capacities[d], 0)
    return overload


@inlined
def added_extra_overload(p: Instance, vehicle_type: I32, loads: Ptr[I64], customer: I32) -> int:
    capacities, overload = load_row(p, p.extra_capacities, vehicle_type), 0
    demands = load_row(p, p.extra_demands, customer)
    for d in range(p.extra_dimensions):
        overload += added_excess(demands[d], capacities[d] - loads[d])
    return overload
