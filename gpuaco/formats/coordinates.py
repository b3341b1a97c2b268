"""Warnings about coordinates that are valid, but unlikely to be what was meant."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats.context import Context
from gpuaco.formats.text import quoted
from gpuaco.model.geometry import EARTH_RADIUS_KM
from gpuaco.model.problem import Problem

Floats = NDArray[np.float64]

NEAR_KM = 50.0
"""No place this close to the others is doubted."""
FAR_KM = 300.0
"""Beyond this a place is doubted even if no slip of the pen explains it."""
_SAMPLE = 1000


def check(problem: Problem, context: Context) -> None:
    points, travel = problem.points, problem.travel
    if points is None or len(points) < 2 or travel.distances is not None or travel.durations is not None:
        return
    if not problem.geographic:
        _check_for_degrees(points, context)
        _check_plane(problem, points, context)
    elif (points == 0).all(axis=1).any():
        context.warn("a place lies at latitude 0, longitude 0, which is where failed geocoding puts it")
    else:
        _check_globe(problem, points, context)


def typical(values: Floats) -> float:
    """The lower median of a sample. `np.median` would import `numpy.ma`, which slows every start."""
    sample = np.sort(values[:: len(values) // _SAMPLE + 1])
    return float(sample[(len(sample) - 1) // 2])


def kilometres(points: Floats, other: Floats) -> Floats:
    """Great-circle distances between (lon, lat) points, which broadcast together."""
    (lon, lat), (other_lon, other_lat) = np.radians(points).T, np.radians(other).T
    across = np.cos(lat) * np.cos(other_lat) * np.sin((lon - other_lon) / 2) ** 2
    return (
        2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(np.sin((lat - other_lat) / 2) ** 2 + across, 1)))
    )


def _check_globe(problem: Problem, points: Floats, context: Context) -> None:
    depots = len(problem.depots)
    # The centre is a place itself, so that it stays put whatever the strays are, even across the date line.
    sample = points[:: len(points) // 15 + 1][::-1]
    centre = min(sample, key=lambda point: kilometres(sample, point).sum())
    apart = kilometres(points, centre)
    usual = typical(apart[depots:]) if len(points) - depots > 2 else typical(apart)
    suspects = np.flatnonzero(apart > max(NEAR_KM, 10 * usual))
    strays = []
    for place in suspects[np.argsort(-apart[suspects])][:_SAMPLE].tolist():
        # A second town with its own depot, or with a share of the customers, is no mistake.
        beside = kilometres(points, points[place]) < apart[place] / 4
        if beside[depots:].any() and (
            beside[:depots].any() or (beside[depots:].mean() > 0.25 and beside.sum() > 2)
        ):
            continue
        slip = next(_slips(points[place], centre, apart[place]), "")
        if slip or apart[place] > FAR_KM:
            strays.append((place, slip))
        if len(strays) > 20:
            break
    if strays:
        place, slip = strays[0]
        more = f" (and {len(strays) - 1} more places are far off)" if 1 < len(strays) <= 20 else ""
        more = " (and many more places are far off)" if len(strays) > 20 else more
        context.warn(
            f"{_name(problem, place)} is {apart[place]:,.0f} km from the other places{more}; "
            + (slip or "check its coordinates")
        )


def _slips(point: Floats, centre: Floats, apart: float) -> Iterator[str]:
    """The slips of the pen that would put a point near the centre."""
    lon, lat = point.tolist()
    candidates = [
        ("lat and lon were swapped", lat, lon),
        ("the sign of lon were changed", -lon, lat),
        ("the sign of lat were changed", lon, -lat),
        ("both signs were changed", -lon, -lat),
        *(("its decimal mark were moved", lon * by, lat) for by in (0.1, 0.01, 10)),
        *(("its decimal mark were moved", lon, lat * by) for by in (0.1, 0.01, 10)),
    ]
    for change, new_lon, new_lat in candidates:
        near = float(kilometres(np.array([new_lon, new_lat]), centre))
        if abs(new_lat) <= 90 and near < min(apart / 10, FAR_KM):
            yield f"it would be {near:,.0f} km away if {change}, as {new_lat:.8g},{new_lon:.8g}"


def _check_plane(problem: Problem, points: Floats, context: Context) -> None:
    if len(problem.customers) < 3:
        return
    customers = points[len(problem.depots) :]
    apart = np.abs(points - (typical(customers[:, 0]), typical(customers[:, 1]))).max(axis=1)
    place = int(apart.argmax())
    # Measured against the next farthest place, since towns and benchmarks have dense cores.
    if apart[place] > 50 * np.delete(apart, place).max() > 0:
        context.warn(
            f"{_name(problem, place)} is over 50 times as far out as any other place; "
            "check its coordinates for other units or a lost decimal mark"
        )


def _name(problem: Problem, place: int) -> str:
    depots = len(problem.depots)
    if place < depots:
        return f"depot {quoted(problem.depots[place].id)}"
    return f"customer {quoted(problem.customers[place - depots].id)}"


def _check_for_degrees(points: Floats, context: Context) -> None:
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
