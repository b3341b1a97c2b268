"""VROOM at its deepest exploration level. It takes no seed, reports no progress, and may finish early.

It has no reloads, so there each customer is a shipment from the depot, whose pickup opens at the release.
A forbidden leg is a dear one.
"""

from __future__ import annotations

import datetime
import math
import time
from typing import Any

import numpy as np
import vroom

from benchmarks.solvers import Answer, Search, Unsupported
from benchmarks.solvers.integers import Scaled, scaled
from gpuaco.model.problem import Problem

LARGEST_COST = 2**32 - 1
RULES = ("pickup", "shipments", "windows", "release", "reload_depots", "forbidden")


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    if any(customer.preferred for customer in problem.customers):
        raise Unsupported("VROOM has no soft windows")
    model = scaled(problem, RULES)
    if any(fleet.max_duration is not None for fleet in model.fleets):
        raise Unsupported("VROOM limits a route's travel time but not its duration")
    from_depot = bool({"release", "reload_depots"} & set(problem.rich_rules))
    if from_depot and (
        model.depots > 1
        or {"pickup", "shipments"} & set(problem.rich_rules)
        or not all(fleet.reload_depots and fleet.max_reloads is None for fleet in model.fleets)
    ):
        raise Unsupported(
            "VROOM is given releases and reloads only for deliveries, with free reloads at one depot"
        )
    premium = model.vehicle_premium() if problem.objective == "vehicles" else 0
    task = vroom.Input()
    # Costs are 32-bit, so large ones are given in coarser units.
    costs = model.distances
    if model.forbidden is not None:
        costs = np.where(model.forbidden, 5 * model.vehicle_premium(), costs)
    bound = (1 + from_depot) * int(costs.max(axis=1).sum()) + 2 * len(model.vehicles()) * int(costs.max())
    divisor = 1 + bound * max(fleet.distance_cost for fleet in model.fleets) // LARGEST_COST
    for rate in {fleet.distance_cost for fleet in model.fleets}:
        task.set_durations_matrix(f"rate {rate}", model.durations.astype(np.uint32))
        task.set_costs_matrix(f"rate {rate}", np.rint(costs * rate / divisor).astype(np.uint32))
    _add_vehicles(task, model, premium, divisor)
    _add_jobs(task, model, from_depot)

    def search(seconds: float, seed: int) -> Answer:
        started = time.perf_counter()
        level = int(params.get("level", 5))
        limit = None if seconds == math.inf else datetime.timedelta(seconds=seconds)
        result = task.solve(level, threads, limit)
        steps = result.routes
        kinds = model.vehicles()
        tours = [
            (kinds[vehicle], _visits(model, route["location_index"].tolist()[1:-1]))
            for vehicle, route in steps.groupby("vehicle_id")
        ]
        cost = (result.summary.cost * divisor - premium * len(tours)) / model.scale
        trace = [] if result.summary.unassigned else [(time.perf_counter() - started, cost, len(tours))]
        return Answer(tours, trace)

    return search


def _add_vehicles(task: vroom.Input, model: Scaled, premium: int, divisor: int) -> None:
    for number, kind in enumerate(model.vehicles()):
        fleet = model.fleets[kind]
        vehicle = vroom.Vehicle(
            number,
            start=fleet.depot,
            end=fleet.depot,
            profile=f"rate {fleet.distance_cost}",
            capacity=fleet.capacity,
            skills=set(model.customers) - set(fleet.barred) if _has_skills(model) else None,
            time_window=vroom.TimeWindow(*fleet.window) if model.timed else None,
            costs=vroom.VehicleCosts(fixed=(fleet.fixed_cost + premium) // divisor),
        )
        task.add_vehicle(vehicle)


def _add_jobs(task: vroom.Input, model: Scaled, from_depot: bool) -> None:
    def step(place: int) -> dict[str, Any]:
        windows = [vroom.TimeWindow(*window) for window in model.slots[place]] if model.timed else []
        return {
            "id": place,
            "location": place,
            "default_service": model.service[place],
            "time_windows": windows,
        }

    def skills(*places: int) -> set[int] | None:
        return set(places) if _has_skills(model) else None

    for place in model.singles:
        if from_depot:
            hours = [vroom.TimeWindow(model.releases[place], model.horizon)] if model.timed else []
            loading = vroom.ShipmentStep(place, 0, time_windows=hours)
            amount = vroom.Amount(model.demands[place])
            task.add_shipment(loading, vroom.ShipmentStep(**step(place)), amount, skills(place))
        else:
            loads = {"delivery": model.demands[place], "pickup": model.pickups[place]}
            task.add_job(vroom.Job(**step(place), **loads, skills=skills(place)))
    for pickup, delivery, load in model.shipments:
        ends = [vroom.ShipmentStep(**step(place)) for place in (pickup, delivery)]
        task.add_shipment(*ends, vroom.Amount(load), skills(pickup, delivery))


def _visits(model: Scaled, places: list[int]) -> list[int]:
    """The customers, with one reload for each run of pickups at the depot after the first customer."""
    visits: list[int] = []
    for place in places:
        if place >= model.depots:
            visits.append(place - model.depots)
        elif visits and visits[-1] >= 0:
            visits.append(~place)
    return visits


def _has_skills(model: Scaled) -> bool:
    return any(fleet.barred for fleet in model.fleets)
