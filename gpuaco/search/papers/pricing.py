"""Prices a list of stops by extending a label along it, as the core does."""

from __future__ import annotations

from gpuaco.core.departure import best_departure, try_departure
from gpuaco.core.labels import end_label, extend_label, label_cost, start_label
from gpuaco.core.legs import travel_time
from gpuaco.core.rules.capacity import DIMENSIONS, add_loads, clear_loads
from gpuaco.core.rules.costs import driving_cost
from gpuaco.core.totals import cost_if_valid, route_overload
from gpuaco.core.variant import WALK
from gpuaco.native.marks import compiled, f64, inlined, local
from gpuaco.native.structs import I32, Ptr
from gpuaco.packed.layout import Instance, Label
from gpuaco.search.papers.layout import INVALID, LEFT_OUT, Workspace

_DEPARTURES_TRIED = 50


@inlined
def has_free_departure(p: Instance) -> bool:
    """Whether a route's best departure, and so its times, depend on all of its stops."""
    return WALK and p.free_departure != 0


@inlined
def route_value(workspace: Workspace, cost: int) -> float:
    """A route's value from the core's cost, which is negative for a route that breaks a rule."""
    return INVALID if cost < 0 else workspace.vehicle_price + f64(cost)


@inlined
def driving_value(p: Instance, workspace: Workspace, vehicle_type: int, length: int) -> float:
    """A route's value less all that depends on time."""
    return workspace.vehicle_price + f64(driving_cost(p.vehicle_types[vehicle_type], length))


@inlined
def start_route(p: Instance, workspace: Workspace, label: Label, vehicle_type: int, first: int) -> None:
    start_label(p, label, vehicle_type, first)
    if DIMENSIONS:
        clear_loads(p, workspace.loads)


@inlined
def add_stop(p: Instance, workspace: Workspace, label: Label, customer: int) -> None:
    extend_label(p, label, customer)
    workspace.effort -= 1
    if DIMENSIONS:
        add_loads(p, workspace.loads, customer, 1)


@inlined
def value_if_ended(p: Instance, workspace: Workspace, label: Label) -> float:
    return route_value(workspace, label_cost(p, label, workspace.loads))


@inlined
def at_best_departure(p: Instance, workspace: Workspace, label: Label, stops: Ptr[I32], count: int) -> float:
    """The value of the route that the label has just driven, had it left at the best time."""
    ant = workspace.ant
    vehicle, arcs = p.vehicle_types[label.vehicle_type], ant.state.arcs
    end_label(p, label)
    label.late = label.early = label.time_warp = 0
    if cost_if_valid(p, label, workspace.loads, 0, 0) < 0:
        return INVALID
    arc, place = arcs[p.customer_count], vehicle.start
    for k in range(count):
        target = p.customers[stops[k]].place
        arc.next, arc.duration = stops[k], travel_time(p, place, target)
        arc, place = arcs[stops[k]], target
    arc.next, arc.duration = p.customer_count, travel_time(p, place, vehicle.end)
    ant.state.routes[0].vehicle_type = label.vehicle_type
    workspace.effort -= count * (_DEPARTURES_TRIED if p.variable_times else 3)
    excess, charges = try_departure(p, ant.state, 0, best_departure(p, ant, 0))
    return route_value(workspace, cost_if_valid(p, label, workspace.loads, charges, excess))


@compiled
def price(
    p: Instance,
    workspace: Workspace,
    vehicle_type: int,
    stops: Ptr[I32],
    count: int,
    known: Ptr[Label],
    same: int,
    most: float,
) -> float:
    """A route's value: INVALID if it breaks a rule, and perhaps if its fees pass `most`.

    Its first `same` stops are those of the route whose labels are `known`.
    """
    if vehicle_type == LEFT_OUT or count == 0:
        return workspace.missing_price * f64(count)
    labels = local(Label)
    label = labels[0]
    if same > 0 and p.extra_dimensions == 0:
        labels[0] = known[same]
    else:
        same = 0
        start_route(p, workspace, label, vehicle_type, stops[0])
    for k in range(same, count):
        add_stop(p, workspace, label, stops[k])
        if label.broken > 0 or route_overload(p, label, workspace.loads) > 0:
            return INVALID
        if not has_free_departure(p) and (label.time_warp > 0 or f64(label.late + label.early) > most):
            return INVALID
    if WALK and p.free_departure:
        return at_best_departure(p, workspace, label, stops, count)
    return value_if_ended(p, workspace, label)


@inlined
def price_whole(p: Instance, workspace: Workspace, vehicle_type: int, stops: Ptr[I32], count: int) -> float:
    return price(p, workspace, vehicle_type, stops, count, workspace.labels, 0, INVALID)
