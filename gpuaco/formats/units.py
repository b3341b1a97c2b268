"""Warnings about figures that are valid, but likely to be in another unit than they were read in."""

from __future__ import annotations

import numpy as np

from gpuaco.formats.context import Context
from gpuaco.formats.coordinates import kilometres, typical
from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem

LONG = 240.0
"""Minutes. A typical leg or stop that takes longer is doubted."""
_SAMPLE = 30


def check(problem: Problem, context: Context) -> None:
    if not problem.customers:
        return
    _check_loads(problem, context)
    travel = problem.travel
    from_places = travel.distances is None and travel.durations is None
    if not (context.in_minutes or problem.clock.kind != "number" or (problem.geographic and from_places)):
        return
    if (service := typical(np.array([c.service for c in problem.customers]))) > LONG:
        context.warn(
            f"a typical stop takes {service:g} minutes; "
            "if service times are seconds, end their heading with (s)"
        )
    if travel._streets is None and not (problem.geographic and from_places):
        _check_travel(problem, context)


def _check_travel(problem: Problem, context: Context) -> None:
    count, travel = len(problem.depots) + len(problem.customers), problem.travel
    places = np.arange(0, count, count // _SAMPLE + 1)
    origins, targets = np.repeat(places, len(places)), np.tile(places, len(places))
    distances, durations = legs(problem, origins, targets)
    roads = np.isfinite(durations) & (distances > 0) & (durations > 0)
    if not roads.any():
        return
    distance, minutes = typical(distances[roads]), typical(durations[roads])
    direct = None
    if problem.geographic and problem.points is not None:
        direct = typical(kilometres(problem.points[origins[roads]], problem.points[targets[roads]]))
    slow = f"a typical leg takes {minutes / 60:.3g} hours"
    if travel.distances is None and travel.durations is None:
        if minutes > LONG:
            context.warn(f"{slow}; are x and y metres? Then --speed is in metres a minute: 667 for 40 km/h")
        return
    if travel.durations is not None and not context.adjustments.get("duration_unit"):
        if minutes > LONG or (direct and minutes > 30 * direct + 20):
            context.warn(f"{slow}; are the durations seconds? Then give --duration-unit s")
        elif direct and direct > 10 * minutes:
            context.warn(
                f"a typical leg of {direct:.3g} km takes {minutes:.3g} minutes; "
                "for hours, give --duration-unit h"
            )
    if travel.distances is not None and not context.adjustments.get("distance_unit"):
        too_slow = travel.durations is None and minutes > LONG
        too_fast = context.in_minutes and travel.durations is not None and distance > 10 * minutes
        if too_slow or too_fast or (context.in_minutes and direct and distance > 100 * direct):
            context.warn(
                f"a typical leg is {distance:,.0f} km long; "
                "are the distances metres? Then give --distance-unit m"
            )


def _check_loads(problem: Problem, context: Context) -> None:
    capacities = [vehicle.capacity for vehicle in problem.vehicle_types]
    if None in capacities or len(problem.customers) < 2:
        return
    for k in range(problem.dimensions):
        largest = max(capacity[k] for capacity in capacities if capacity)
        loads = [max(c.demand[k], c.pickup[k]) for c in problem.customers[:1000]]
        if problem.shipments:
            loads = [load for load in loads if load] + [s.amount[k] for s in problem.shipments[:1000]]
        usual = typical(np.array(loads))
        if usual > largest > 0:
            context.warn(
                f"a typical order's load is {usual:g}, and the largest vehicle holds {largest:g}; "
                "are they in one unit, and is the decimal mark right?"
            )
