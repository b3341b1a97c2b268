"""Loads the current solution, and keeps its labels, hashes and costs up to date."""

from __future__ import annotations

from gpuaco.core.legs import distance
from gpuaco.core.random import below, step_key
from gpuaco.native.marks import compiled, greater, inlined, local, shift_right, wrapped_product
from gpuaco.native.structs import I32, I64, Ptr
from gpuaco.packed.layout import Instance, Label
from gpuaco.search.papers.layout import LEFT_OUT, Workspace
from gpuaco.search.papers.pricing import add_stop, driving_value, price_whole, start_route


@compiled
def pick(workspace: Workspace, limit: int) -> int:
    """A random number below the limit."""
    workspace.ant.state.step += 1
    return below(step_key(workspace.ant), 0, 0, limit)


@inlined
def size_of(workspace: Workspace, route: int) -> int:
    return workspace.starts[route + 1] - workspace.starts[route]


@inlined
def labels_of(workspace: Workspace, route: int) -> Ptr[Label]:
    return workspace.labels + (workspace.starts[route] + 2 * route)


@inlined
def reverse_lengths_of(workspace: Workspace, route: int) -> Ptr[I64]:
    return workspace.reverse_lengths + (workspace.starts[route] + 2 * route)


@inlined
def mixed(bits: int, more: int) -> int:
    bits = wrapped_product(bits ^ more, 0x3F58476D1CE4E5B9)
    return bits ^ shift_right(bits, 29)


@compiled
def copy(target: Ptr[I32], source: Ptr[I32], count: int) -> None:
    for k in range(count):
        target[k] = source[k]


@compiled
def refresh(p: Instance, workspace: Workspace) -> None:
    """Recomputes labels, driving costs, hashes and the value from the stops, vehicle types and costs."""
    at, workspace.value = local(Label)[0], 0.0
    for route in range(workspace.routes + 1):
        stops, labels, size = (
            workspace.stops + workspace.starts[route],
            labels_of(workspace, route),
            size_of(workspace, route),
        )
        vehicle_type = greater(workspace.vehicle_types[route], 0)
        start_route(p, workspace, at, vehicle_type, stops[0] if size > 0 else 0)
        reverse_lengths, bits = reverse_lengths_of(workspace, route), mixed(0, vehicle_type + 1)
        reverse_lengths[0] = 0
        for k in range(size):
            labels[k] = at
            reverse_lengths[k + 1] = reverse_lengths[k] + distance(p, p.customers[stops[k]].place, at.place)
            add_stop(p, workspace, at, stops[k])
            workspace.route_of[stops[k]], bits = route, mixed(bits, stops[k] + 1)
        labels[size] = at
        end = labels[size + 1]
        end.place, end.distance = (
            p.vehicle_types[vehicle_type].end,
            at.distance + distance(p, at.place, p.vehicle_types[vehicle_type].end),
        )
        workspace.driving_costs[route] = (
            driving_value(p, workspace, vehicle_type, end.distance) if size > 0 else 0.0
        )
        if route == workspace.routes:
            workspace.driving_costs[route], bits = workspace.costs[route], ~bits
        workspace.hashes[route] = bits
        workspace.value += workspace.costs[route]


@compiled
def complete(p: Instance, workspace: Workspace) -> None:
    """Lists the customers who are on no route as left out."""
    served = at = workspace.starts[workspace.routes]
    for customer in range(p.customer_count):
        workspace.scratch[customer] = 0
    for k in range(served):
        workspace.scratch[workspace.stops[k]] = 1
    for customer in range(p.customer_count):
        if workspace.scratch[customer] == 0:
            workspace.stops[at] = customer
            at += 1
    workspace.starts[workspace.routes + 1], workspace.vehicle_types[workspace.routes] = at, LEFT_OUT
    workspace.costs[workspace.routes] = workspace.missing_price * (at - served)


@compiled
def read_plan(p: Instance, workspace: Workspace, plan: Ptr[I32]) -> None:
    """Reads a plan's stops and vehicle types, laid out as in `Orders.plan`."""
    workspace.routes = plan[0]
    copy(workspace.vehicle_types, plan + 1, workspace.routes)
    copy(workspace.starts + 1, plan + (1 + p.max_routes), workspace.routes)
    copy(workspace.stops, plan + (1 + 2 * p.max_routes), workspace.starts[workspace.routes])
    complete(p, workspace)


@compiled
def price_routes(p: Instance, workspace: Workspace) -> None:
    for route in range(workspace.routes):
        stops = workspace.stops + workspace.starts[route]
        workspace.costs[route] = price_whole(
            p, workspace, workspace.vehicle_types[route], stops, size_of(workspace, route)
        )


@compiled
def free_vehicles(p: Instance, workspace: Workspace) -> None:
    for vehicle_type in range(p.type_count):
        workspace.used[vehicle_type] = 0


@compiled
def offer_vehicles(p: Instance, workspace: Workspace) -> None:
    """Leaves one empty route of each vehicle type that has a vehicle to spare, after all the others."""
    free_vehicles(p, workspace)
    kept = 0
    for route in range(workspace.routes):
        if size_of(workspace, route) > 0:
            workspace.used[workspace.vehicle_types[route]] += 1
            workspace.vehicle_types[kept], workspace.costs[kept] = (
                workspace.vehicle_types[route],
                workspace.costs[route],
            )
            kept += 1
            workspace.starts[kept] = workspace.starts[route + 1]
    for vehicle_type in range(p.type_count):
        if workspace.used[vehicle_type] < p.vehicle_types[vehicle_type].count:
            workspace.vehicle_types[kept], workspace.costs[kept], workspace.starts[kept + 1] = (
                vehicle_type,
                0.0,
                workspace.starts[kept],
            )
            kept += 1
    workspace.routes = kept
    complete(p, workspace)
    refresh(p, workspace)
