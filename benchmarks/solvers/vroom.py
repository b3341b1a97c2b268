"""VROOM at its deepest exploration level. It takes no seed, reports no progress, and may finish early."""

from __future__ import annotations

import datetime
import time

import numpy as np
import vroom

from benchmarks.solvers import Answer, Search, Unsupported
from benchmarks.solvers.integers import Scaled, scaled
from gpuaco.model.problem import Problem

LARGEST_COST = 2**32 - 1


def prepare(problem: Problem, threads: int, params: dict[str, str]) -> Search:
    if any(customer.preferred for customer in problem.customers):
        raise Unsupported("VROOM has no soft windows")
    model = scaled(problem)
    if any(fleet.max_duration is not None for fleet in model.fleets):
        raise Unsupported("VROOM limits a route's travel time but not its duration")
    premium = model.vehicle_premium() if problem.objective == "vehicles" else 0
    task = vroom.Input()
    # Costs are 32-bit, so large ones are given in coarser units.
    bound = int(model.distances.max(axis=1).sum()) + 2 * len(model.vehicles()) * int(model.distances.max())
    divisor = 1 + bound * max(fleet.distance_cost for fleet in model.fleets) // LARGEST_COST
    for rate in {fleet.distance_cost for fleet in model.fleets}:
        task.set_durations_matrix(f"rate {rate}", model.durations.astype(np.uint32))
        task.set_costs_matrix(f"rate {rate}", np.rint(model.distances * rate / divisor).astype(np.uint32))
    _add_vehicles(task, model, premium, divisor)
    _add_jobs(task, model)

    def search(seconds: float, seed: int) -> Answer:
        started = time.perf_counter()
        level = int(params.get("level", 5))
        result = task.solve(level, threads, datetime.timedelta(seconds=seconds))
        steps = result.routes
        kinds = model.vehicles()
        tours = [
            (kinds[vehicle], [int(place) - model.depots for place in jobs["id"]])
            for vehicle, jobs in steps[steps["type"] == "job"].groupby("vehicle_id")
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


def _add_jobs(task: vroom.Input, model: Scaled) -> None:
    for place in model.customers:
        job = vroom.Job(
            place,
            location=place,
            default_service=model.service[place],
            delivery=model.demands[place],
            skills={place} if _has_skills(model) else None,
            time_windows=[vroom.TimeWindow(*model.windows[place])] if model.timed else [],
        )
        task.add_job(job)


def _has_skills(model: Scaled) -> bool:
    return any(fleet.barred for fleet in model.fleets)
