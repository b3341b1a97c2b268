"""Random problems of any size."""

from __future__ import annotations

import math

import numpy as np

from gpuaco.model.errors import InputError
from gpuaco.model.problem import Depot, Problem, VehicleType
from gpuaco.model.speeds import Floats
from gpuaco.model.values import generator, whole

MOST_CUSTOMERS = 2_000_000
CAPACITY = 200
SERVICE = 10
WORKING_TIME = 600
"""Time in the day beyond the drive to the farthest corner and back."""


def generate(customers: int, seed: int = 0) -> Problem:
    """A problem with one depot, hard windows and an unlimited fleet, whose vehicles hold about 16 orders.

    Half of the customers lie in clusters. Each can be served by a trip of its own, so a complete plan exists.
    """
    count, random = whole(customers, "customers"), generator(seed)
    if count > MOST_CUSTOMERS:
        raise InputError(f"customers must be at most {MOST_CUSTOMERS:,}, not {count:,}")
    # The square grows slowly, so that the drive out never dwarfs the work between stops.
    side = round(100 * max(1.0, count / 100) ** 0.25)
    points = _scatter(count, side, random)
    drive = np.ceil(np.hypot(*(points - side / 2).T)) + 1
    day = math.ceil(side * math.sqrt(2)) + WORKING_TIME
    width = random.integers(60, 241, count)
    opens = np.floor(random.uniform(drive, day - drive - SERVICE - width))
    columns = *points.T, random.integers(1, 25, count), opens, opens + width
    rows = zip(*(column.tolist() for column in columns), strict=True)
    return Problem(
        depots=[Depot("depot", side / 2, side / 2, window=(0, day))],
        vehicle_types=[VehicleType("van", capacity=CAPACITY)],
        customers=[
            {"id": str(number), "x": x, "y": y, "demand": demand, "service": SERVICE, "window": (first, last)}
            for number, (x, y, demand, first, last) in enumerate(rows, 1)
        ],
        name=f"generated-{count}-{seed}",
    )


def _scatter(count: int, side: float, random: np.random.Generator) -> Floats:
    centres = random.uniform(0.1 * side, 0.9 * side, (3 + math.isqrt(count) // 4, 2))
    spread = 0.12 * side / math.sqrt(len(centres))
    clustered = random.normal(centres[random.integers(len(centres), size=count)], spread)
    points = np.where(random.random((count, 1)) < 0.5, clustered, random.uniform(0, side, (count, 2)))
    return np.round(np.clip(points, 0, side), 2)
