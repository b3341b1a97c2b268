"""Turns a plan from elsewhere, and the vehicles' first stops, into routes that `Descent.repair` can take."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpuaco.model.pricing import Tour
from gpuaco.packed.layout_rich import NO_PARTNER
from gpuaco.packed.packed import Packed, Routes

Stops = dict[int, int]
"""A route's customers in order, each with the depot at which the vehicle reloads after it, or -1."""


def starting_routes(packed: Packed, tours: Sequence[Tour], adds_first_stops: bool) -> Routes:
    """Each job is there once. A route with no vehicle takes another type's, or is dropped.

    First stops are put where they belong, and with `adds_first_stops` even those that the tours lack.
    """
    numbers, leaders = np.argsort(packed.members).tolist(), packed.alternatives.tolist()
    spare = packed.arrays["vehicle_types"]["count"].copy()
    locked = _first_stops(packed)
    if not adds_first_stops:
        given = {numbers[customer] for tour in tours for customer in tour.customers}
        locked = {vehicle_type: [c for c in stops if c in given] for vehicle_type, stops in locked.items()}
    seen = {customer for stops in locked.values() for customer in stops}
    routes: list[tuple[int, Stops]] = []
    without_vehicle = []
    for tour in sorted(tours, key=lambda tour: -len(tour.customers)):
        reloads = {numbers[tour.customers[after - 1]]: depot for after, depot in tour.reloads if after > 0}
        stops = {c: reloads.get(c, -1) for c in locked.pop(tour.vehicle_type, [])}
        for customer in map(numbers.__getitem__, tour.customers):
            if leaders[customer] not in seen:
                seen.add(leaders[customer])
                stops[customer] = reloads.get(customer, -1)
        if stops and spare[tour.vehicle_type] > 0:
            spare[tour.vehicle_type] -= 1
            routes.append((tour.vehicle_type, stops))
        elif stops:
            without_vehicle.append(stops)
    for vehicle_type, first in locked.items():
        if first and spare[vehicle_type] > 0:
            spare[vehicle_type] -= 1
            routes.append((vehicle_type, dict.fromkeys(first, -1)))
    routes += zip(np.repeat(np.arange(len(spare)), spare).tolist(), without_vehicle, strict=False)
    if not packed.is_rich:
        return Routes.of((vehicle_type, list(stops)) for vehicle_type, stops in routes)
    _deliver_first_pickups(packed, routes)
    return Routes.of(_with_whole_shipments(packed, *route) for route in routes)


def _first_stops(packed: Packed) -> dict[int, list[int]]:
    """By vehicle type."""
    stops: dict[int, list[int]] = {}
    if packed.is_rich:
        jobs = packed.arrays["jobs"]
        for customer in np.argsort(jobs["turn"], kind="stable")[: packed.locked.sum()].tolist():
            stops.setdefault(int(jobs["owner"][customer]), []).append(customer)
    return stops


def _deliver_first_pickups(packed: Packed, routes: list[tuple[int, Stops]]) -> None:
    """A first stop's shipment stays on its vehicle, and is delivered last unless the route says otherwise."""
    jobs = packed.arrays["jobs"]
    bound = packed.locked & (jobs["partner"] != NO_PARTNER)
    for _, stops in routes:
        for customer in [customer for customer in stops if bound[customer]]:
            stops.setdefault(int(jobs["partner"][customer]), -1)


def _with_whole_shipments(
    packed: Packed, vehicle_type: int, stops: Stops
) -> tuple[int, list[int], list[int]]:
    """Drops the shipments that are split or in the wrong order, and the reloads that are not allowed."""
    jobs, shift = packed.arrays["jobs"], packed.arrays["shifts"][vehicle_type]
    depots = packed.arrays["reloads"]["place"][shift["first_reload"] :][: shift["reload_count"]].tolist()
    turns = {customer: turn for turn, customer in enumerate(stops)}
    customers, reloads, aboard, left = [], [], 0, int(shift["max_reloads"])
    for customer, depot in stops.items():
        leader, partner = int(jobs["leader"][customer]), int(jobs["partner"][customer])
        is_pickup = leader == customer
        if partner != NO_PARTNER:
            if partner not in turns or (turns[customer] < turns[partner]) != is_pickup:
                continue
            aboard += 1 if is_pickup else -1
        allowed = depot in depots and not aboard and left > 0
        customers.append(customer)
        reloads.append(1 + depots.index(depot) if allowed else 0)
        left -= allowed
    return vehicle_type, customers, reloads


def reloads_of(packed: Packed, routes: Routes) -> list[tuple[tuple[int, int], ...]]:
    """The way back: each route's reloads, as a `Tour` has them."""
    if routes.reloads is None:
        return [()] * len(routes)
    firsts, places = packed.arrays["shifts"]["first_reload"], packed.arrays["reloads"]["place"]
    return [
        tuple(
            (k + 1, int(places[firsts[vehicle_type] + marks[k] - 1])) for k in np.flatnonzero(marks).tolist()
        )
        for vehicle_type, _, marks in routes.with_reloads()
    ]
