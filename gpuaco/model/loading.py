"""What a route has aboard, trip by trip, and the rules on loads, shipments and reloads."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from gpuaco.model.paths import Tour
from gpuaco.model.problem import Problem, Shipment, VehicleType
from gpuaco.model.tolerance import most
from gpuaco.model.violations import Violation, overload

Load = tuple[float, ...]


class Loads(NamedTuple):
    """What is aboard as each trip sets out, and on leaving each customer."""

    setting_out: list[Load]
    leaving: list[Load]


def trips_of(tour: Tour) -> list[Sequence[int]]:
    """The customers of each trip."""
    cuts = [0, *(after for after, _ in tour.reloads), len(tour.customers)]
    return [tour.customers[start:end] for start, end in pairwise(cuts)]


def loads(problem: Problem, tour: Tour, broken: list[Violation]) -> Loads:
    """The loads along a tour. Adds to `broken` each overloaded trip, and each shipment not carried."""
    vehicle, result = problem.vehicle_types[tour.vehicle_type], Loads([], [])
    for number, trip in enumerate(trips_of(tour)):
        customers = [problem.customers[index] for index in trip]
        carried = _carried(problem, tour, trip, broken) if problem.shipments else None
        columns = []
        for k in range(problem.dimensions):
            # Deliveries are summed from the end, so that the last one leaves exactly nothing.
            aboard = list(accumulate([c.demand[k] for c in reversed(customers)], initial=0.0))[::-1]
            aboard[0] = math.fsum([c.demand[k] for c in customers])
            if "pickup" in problem.rich_rules:
                collected = accumulate([c.pickup[k] for c in customers], initial=0.0)
                aboard = [left + more for left, more in zip(aboard, collected, strict=True)]
            for position, shipments in enumerate(carried or (), 1):
                aboard[position] += math.fsum([shipment.amount[k] for shipment in shipments])
            columns.append(aboard)
            if vehicle.capacity is not None and (peak := max(aboard)) > most(vehicle.capacity[k]):
                if position := aboard.index(peak):
                    name = customers[position - 1].id
                    broken.append(overload(vehicle, k, peak, f" after customer {name!r}", name))
                else:
                    broken.append(
                        overload(vehicle, k, peak, f" on trip {number + 1}" if tour.reloads else "")
                    )
        first, *rest = zip(*columns, strict=True)
        result.setting_out.append(first)
        result.leaving.extend(rest)
    return result


def _carried(
    problem: Problem, tour: Tour, trip: Sequence[int], broken: list[Violation]
) -> list[list[Shipment]]:
    """The shipments aboard after each stop of a trip."""
    aboard: dict[str, Shipment] = {}
    carried = []
    for index in trip:
        if shipment := problem.shipment_of.get(index):
            if problem.customers[index].id == shipment.pickup:
                aboard[shipment.pickup] = shipment
            elif aboard.pop(shipment.pickup, None) is None:
                pickup = problem.customer_index[shipment.pickup]
                fault = (
                    "comes after it"
                    if pickup in trip
                    else "is on another trip"
                    if pickup in tour.customers
                    else "is not on this route"
                )
                message = (
                    f"customer {shipment.delivery!r} is a delivery whose pickup {shipment.pickup!r} {fault}"
                )
                broken.append(Violation("shipment", message, None, shipment.delivery))
        carried.append(list(aboard.values()))
    for shipment in aboard.values():
        if problem.customer_index[shipment.delivery] not in tour.customers:
            message = f"customer {shipment.pickup!r} is a pickup whose delivery {shipment.delivery!r} "
            message += "is not on this route"
            broken.append(Violation("shipment", message, None, shipment.pickup))
    return carried


def check_reloads(problem: Problem, vehicle: VehicleType, tour: Tour, broken: list[Violation]) -> None:
    before = 0
    for after, depot in tour.reloads:
        name = problem.depots[depot].id
        if name not in vehicle.reload_depots:
            message = f"reloads at {name!r}, which is not among the reload_depots of {vehicle.id!r}"
            broken.append(Violation("reload", message))
        if not before < after < len(tour.customers):
            message = (
                f"the reload at {name!r} after {after} stop{'s' * (after != 1)} is not between two customers"
            )
            broken.append(Violation("reload", message))
        before = after
    if vehicle.max_reloads is not None and (count := len(tour.reloads)) > vehicle.max_reloads:
        message = f"has {count} reload{'s' * (count > 1)}, but the limit is {vehicle.max_reloads}"
        broken.append(Violation("max_reloads", message, None, None, count, vehicle.max_reloads))
