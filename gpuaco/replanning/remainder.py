"""What is left of the day, as an ordinary problem."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

from gpuaco.model.adjust import between
from gpuaco.model.doubts import doubts_to
from gpuaco.model.problem import ALWAYS, Customer, Problem, Shipment, VehicleType
from gpuaco.replanning.day import Day
from gpuaco.replanning.stand_ins import StandIn, stand_in


@dataclass(frozen=True)
class Remainder:
    """`problem` is None if no vehicle can do any more. `stand_ins` are by the id of their vehicle type."""

    problem: Problem | None
    stand_ins: dict[str, StandIn]
    aboard: frozenset[str]
    """The customers whose goods are on a vehicle."""


def remainder(day: Day, frozen: Collection[int] = ()) -> Remainder:
    """The routes numbered in `frozen` keep to their plan, so neither they nor their stops are in it."""
    problem = day.problem
    names = {*problem.depot_index, *problem.customer_index, *problem.type_index}

    def unique(name: str) -> str:
        while name in names:
            name += "'"
        names.add(name)
        return name

    found = [stand_in(day, route, unique) for number, route in day.departed.items() if number not in frozen]
    stand_ins = {entry.vehicle.id: entry for entry in found if entry is not None}
    carriers = {
        stop: name
        for name, entry in stand_ins.items()
        if (cargo := day.cargo.get(entry.number))
        for stop in (*cargo.deliveries, *(shipment.delivery for shipment in cargo.shipments))
    }
    customers = _open_customers(day, frozen, carriers)
    waiting = _waiting_vehicles(day, customers)
    if not waiting and not stand_ins:
        return Remainder(None, {}, frozenset())
    places = [*range(len(problem.depots)), *(entry.place for entry in stand_ins.values())]
    places += [len(problem.depots) + problem.customer_index[name] for name in customers]
    places += [entry.place for entry in stand_ins.values() for _ in entry.markers]
    shipments = [s for s in problem.shipments if s.pickup in customers and s.delivery in customers]
    fleet = [(vehicle, vehicle.id, -math.inf) for vehicle in waiting]
    for entry in stand_ins.values():
        route = day.progress[entry.number]
        _put_aboard(day, entry, customers, shipments)
        firsts = [stop for stop in route.vehicle.first_stops if stop in customers]
        vehicle = replace(entry.vehicle, first_stops=(*entry.vehicle.first_stops, *firsts))
        levels = [problem.customers[problem.customer_index[stop]].priority for stop in route.past.stops]
        fleet.append(
            (vehicle, route.vehicle.id, max((p for p in levels if p is not None), default=-math.inf))
        )
    types, open_customers = _with_skills(problem, fleet, list(customers.values()), carriers)
    with doubts_to(lambda _: None):  # they would speak of things that the user did not write
        rest = replace(
            problem,
            depots=(*problem.depots, *(entry.depot for entry in stand_ins.values())),
            vehicle_types=tuple(types),
            customers=(
                *open_customers,
                *(marker for entry in stand_ins.values() for marker in entry.markers),
            ),
            shipments=tuple(shipments),
            travel=between(problem.travel, places),
            _origin=None,
        )
    return Remainder(rest, stand_ins, frozenset(carriers))


def _open_customers(day: Day, frozen: Collection[int], carriers: dict[str, str]) -> dict[str, Customer]:
    """Those that can still be served. Goods that are not aboard cannot be loaded before the moment."""
    problem = day.problem
    settled = {
        s for n, route in day.progress.items() for s in (route.planned if n in frozen else route.past).stops
    }
    chosen = {c.group for c in problem.customers if c.id in settled or c.id in carriers} - {None}
    for route in day.departed.values():
        if not set(route.past.stops) <= set(route.vehicle.first_stops):
            settled.update(route.vehicle.first_stops)  # it is too late to serve any of the others first
    customers = {}
    for index, customer in enumerate(problem.customers):
        if customer.id in settled:
            continue
        if customer.id in carriers:
            customers[customer.id] = replace(customer, prize=None, group=None)
        elif customer.group not in chosen:
            changes: dict[str, Any] = {"prize": problem.prize_of(index)} if customer.prize is not None else {}
            if any(customer.demand):
                changes["release"] = day.at if customer.release is None else max(day.at, customer.release)
            customers[customer.id] = replace(customer, **changes) if changes else customer
    for shipment in problem.shipments:
        if shipment.pickup not in customers and shipment.delivery not in carriers:
            customers.pop(shipment.delivery, None)
        elif shipment.delivery not in customers:
            customers.pop(shipment.pickup, None)
    return customers


def _waiting_vehicles(day: Day, customers: Collection[str]) -> list[VehicleType]:
    """The vehicles that have not left, and still may."""
    gone = Counter(route.vehicle.id for route in day.departed.values())
    waiting = []
    for vehicle in day.problem.vehicle_types:
        assert vehicle.departure is not None
        count = None if vehicle.count is None else vehicle.count - gone[vehicle.id]
        opens, closes = max(vehicle.departure[0], day.at), vehicle.departure[1]
        if (count is None or count > 0) and opens <= closes:
            firsts = tuple(stop for stop in vehicle.first_stops if stop in customers)
            waiting.append(replace(vehicle, count=count, departure=(opens, closes), first_stops=firsts))
    return waiting


def _put_aboard(day: Day, entry: StandIn, customers: dict[str, Customer], shipments: list[Shipment]) -> None:
    """Add the shipments from a vehicle's markers. A ride that has begun becomes a deadline."""
    problem, route = day.problem, day.progress[entry.number]
    for shipment in entry.shipments:
        if (customer := customers.get(shipment.delivery)) is None:
            continue
        shipments.append(shipment)
        own = problem.shipment_of.get(problem.customer_index[customer.id])
        if own is None:
            customers[customer.id] = replace(customer, demand=(0.0,))
        elif own.max_ride is not None:
            place = len(problem.depots) + problem.customer_index[own.pickup]
            left = next(call.leave for call in route.calls if call.place == place)
            customers[customer.id] = _due_by(customer, left + own.max_ride)


def _due_by(customer: Customer, deadline: float) -> Customer:
    """The customer with its windows cut off. One that cannot be on time at all is left as it is."""
    windows = [(a, min(b, deadline)) for a, b in customer.windows or [customer.window] if a <= deadline]
    if not windows:
        return customer
    if customer.preferred is not None and customer.preferred[0] > windows[-1][1]:
        # A preferred window may not open after the hard one closes, so the early fee stops at the deadline.
        customer = replace(customer, preferred=(windows[-1][1], customer.preferred[1]))
    return replace(customer, window=ALWAYS, windows=tuple(windows))


def _with_skills(
    problem: Problem,
    fleet: list[tuple[VehicleType, str, float]],
    customers: list[Customer],
    carriers: dict[str, str],
) -> tuple[list[VehicleType], list[Customer]]:
    """State by skills who may serve whom, now that one type has become several.

    `fleet` has each vehicle type, the id of the type that it came from, and the highest priority it has
    served.
    """
    highest = max(level for _, _, level in fleet)
    levels = sorted({c.priority for c in customers if c.priority is not None and c.priority < highest})
    result = []
    for customer in customers:
        owner = problem.first_stop_of.get(problem.customer_index[customer.id])
        kind = customer.vehicle_type if owner is None else problem.vehicle_types[owner].id
        needs = [] if kind is None else [f"being a {kind}"]
        if customer.priority is not None and customer.priority < highest:
            needs.append(f"going back to priority {customer.priority!r}")
        if needs or customer.id in carriers:
            customer = replace(
                customer, skills=(*customer.skills, *needs), vehicle_type=carriers.get(customer.id)
            )
        result.append(customer)
    types = [
        replace(
            vehicle,
            skills=(
                *vehicle.skills,
                f"being a {kind}",
                *(f"going back to priority {p!r}" for p in levels if p >= level),
            ),
        )
        for vehicle, kind, level in fleet
    ]
    return types, result
