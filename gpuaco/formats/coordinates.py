"""Warnings about coordinates that are valid, but unlikely to be what was meant."""

from __future__ import annotations

from gpuaco.formats.context import Context
from gpuaco.model.problem import Problem


def check(problem: Problem, context: Context) -> None:
    points, travel = problem.points, problem.travel
    if points is None or len(points) < 2 or travel.distances is not None or travel.durations is not None:
        return
    if problem.geographic:
        if (points == 0).all(axis=1).any():
            context.warn("a place lies at latitude 0, longitude 0, which is where failed geocoding puts it")
        return
    ranges = [(axis.item(axis.argmin()), axis.item(axis.argmax())) for axis in (points[:, 0], points[:, 1])]
    smaller, larger = sorted([max(-low, high) for low, high in ranges])
    spread = max([high - low for low, high in ranges])
    if smaller > 90 or larger > 180 or spread > larger / 2:
        return
    # In a wider region, it takes more decimals to tell degrees from a benchmark's x and y.
    decimals = 1 if spread < 10 else 2
    if 0 < spread < 1 or (points.round(decimals) != points).mean() >= 0.5:
        context.warn(
            "x and y look like degrees of longitude and latitude, but were read as points on a plane; "
            "if they are degrees, name them lon and lat (in a table: --column x=lon --column y=lat)"
        )
