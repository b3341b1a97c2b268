"""The `Job` records of a rich problem, and its customers' several windows."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.problem import Problem
from gpuaco.native.structs import dtype
from gpuaco.packed.columns import Customers
from gpuaco.packed.layout import NEVER, NO_PLAN
from gpuaco.packed.layout_rich import NO_PARTNER, NO_RIDE, UNLOCKED, Job, Window
from gpuaco.packed.rounding import all_rounded_up, limit
from gpuaco.packed.units import Units

Records = NDArray[np.void]
Order = NDArray[np.intp]


def lone_jobs(count: int) -> Records:
    """Customers who have nothing to do with each other."""
    jobs = np.zeros(count, dtype(Job))
    jobs["leader"] = jobs["next_member"] = np.arange(count)
    jobs["partner"], jobs["ride"], jobs["turn"], jobs["weight"] = NO_PARTNER, NO_RIDE, UNLOCKED, 1
    jobs["trip_cost"] = np.inf
    return jobs


def job_arrays(
    problem: Problem, customers: Customers, units: Units, order: Order, records: Records
) -> dict[str, NDArray[Any]]:
    """By `Instance` field. It also completes the `Customer` records, which are in this `order`."""
    numbers, jobs = np.argsort(order), lone_jobs(len(order))
    changes = _load_changes(problem, customers, units)[order]
    jobs["change"] = changes[:, 0]
    if "release" in problem.rich_rules:
        releases = [customer.release for customer in problem.customers]
        jobs["release"][numbers] = [0 if release is None else units.opening(release) for release in releases]
    for members in problem.groups.values():
        ring = np.sort(numbers[list(members)])
        jobs["leader"][ring], jobs["next_member"][ring] = ring[0], np.roll(ring, -1)
    _lock_first_stops(problem, numbers, jobs)
    _pair_shipments(problem, units, numbers, jobs, records)
    return {
        "jobs": jobs,
        "extra_changes": np.ascontiguousarray(changes[:, 1:]),
        "windows": _windows(problem, units, numbers, jobs, records),
    }


def _load_changes(problem: Problem, customers: Customers, units: Units) -> NDArray[np.int64]:
    """A row for each customer, in the problem's order."""

    def scaled(amounts: Any) -> NDArray[np.int64]:
        return all_rounded_up(np.minimum(amounts, units.heaviest) * units.load, NEVER)

    changes = scaled([customer.pickup for customer in problem.customers]) - scaled(customers.columns[3:].T)
    if problem.shipments:
        pickups, deliveries = _ends(problem)
        amounts = scaled([shipment.amount for shipment in problem.shipments])
        changes[pickups] += amounts
        changes[deliveries] -= amounts
    return changes


def _ends(problem: Problem) -> NDArray[np.intp]:
    index = problem.customer_index
    return np.array([(index[s.pickup], index[s.delivery]) for s in problem.shipments], np.intp).T


def _lock_first_stops(problem: Problem, numbers: Order, jobs: Records) -> None:
    """A first stop outweighs all other customers together, as far as the weights' range allows."""
    weight = min(len(jobs) + 1, NO_PLAN // 2 // max(len(problem.first_stop_of), 1))
    for vehicle_type, vehicle in enumerate(problem.vehicle_types):
        stops = numbers[[problem.customer_index[stop] for stop in vehicle.first_stops]]
        jobs["turn"][stops], jobs["owner"][stops] = np.arange(len(stops)), vehicle_type
        jobs["weight"][stops] = weight


def _pair_shipments(problem: Problem, units: Units, numbers: Order, jobs: Records, records: Records) -> None:
    if not problem.shipments:
        return
    pickups, deliveries = ends = numbers[_ends(problem)]
    jobs["partner"][ends], jobs["leader"][deliveries] = ends[::-1], pickups
    jobs["release"][ends] = jobs["release"][ends].max(axis=0)
    jobs["weight"][pickups] += jobs["weight"][deliveries]
    records["prize"][deliveries] = 0
    rides = {k: s.max_ride for k, s in enumerate(problem.shipments) if s.max_ride is not None}
    limited = ends[:, list(rides)]
    jobs["ride"][limited] = np.arange(len(rides))
    jobs["max_ride"][limited] = [limit(ride * units.time) for ride in rides.values()]


def _windows(problem: Problem, units: Units, numbers: Order, jobs: Records, records: Records) -> Records:
    """Those within the working day."""
    rows: list[tuple[int, int]] = []
    for number, customer in zip(numbers.tolist(), problem.customers, strict=True):
        if customer.windows:
            scaled = [(units.opening(a), units.closing(b)) for a, b in customer.windows if a <= units.end]
            own = [(min(opening, close), close) for opening, close in scaled if close >= 0]
            job, record = jobs[number], records[number]
            job["first_window"], job["window_end"] = len(rows), len(rows) + len(own)
            rows += own
            if own:
                record["open"], record["close"] = min(max(record["open"], own[0][0]), own[-1][1]), own[-1][1]
            else:
                record["service"] = units.horizon  # which no route survives
    return np.array(rows, dtype(Window))
