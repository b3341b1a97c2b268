"""Where places go on a flat picture, and in which colours."""

from __future__ import annotations

import colorsys
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem

PIVOTS = 50
SCHEMATIC = "The problem has no coordinates: places are laid out to match its travel matrix."
STREETS_CREDIT = "Streets © OpenStreetMap contributors"
"""The licence of OSRM's data asks for this wherever its streets are drawn."""

# No red and no amber: those mark lateness and waiting.
_PALETTE = (
    "#2f6fde", "#e0701a", "#1b9e6b", "#a04fd0", "#0aa5c2", "#d6479b",
    "#7f9c1a", "#96603a", "#5d5fb8", "#12807f", "#c78bd9", "#6d8196",
)  # fmt: skip


def colour(route: int) -> str:
    if route < len(_PALETTE):
        return _PALETTE[route]
    # Steps of the golden ratio keep routes with near numbers far apart in hue.
    hue = 0.17 + 0.75 * (route * 0.618034 % 1)
    channels = colorsys.hls_to_rgb(hue, (0.38, 0.46, 0.56)[route % 3], 0.6)
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def ids(problem: Problem) -> list[str]:
    return [depot.id for depot in problem.depots] + [customer.id for customer in problem.customers]


def positions(problem: Problem) -> tuple[NDArray[np.float64], float]:
    """Each place's (x, y) on a picture, and the length of a unit of x relative to a unit of y."""
    if problem.points is None:
        return _from_travel(problem), 1.0
    if not problem.geographic:
        return problem.points, 1.0
    stretch = max(float(np.cos(np.radians(problem.points[:, 1].mean()))), 0.01)
    return unwrapper(problem)(problem.points), stretch


def unwrapper(problem: Problem) -> Callable[[NDArray[np.float64]], NDArray[np.float64]]:
    """A function that keeps (lon, lat) points together on a picture if the places straddle the date line."""
    assert problem.points is not None
    lon = problem.points[:, 0]
    if np.ptp(lon % 360) < np.ptp(lon) - 1:
        return lambda points: np.column_stack([points[:, 0] % 360, points[:, 1]])
    return lambda points: points


def _from_travel(problem: Problem) -> NDArray[np.float64]:
    """Landmark multidimensional scaling (de Silva and Tenenbaum, 2004), linear in the places."""
    places = np.arange(len(problem.depots) + len(problem.customers))
    pivots = np.linspace(0, len(places) - 1, min(PIVOTS, len(places))).astype(int)
    apart = np.minimum(legs(problem, places[:, None], pivots)[0], legs(problem, pivots, places[:, None])[0])
    roads = apart[np.isfinite(apart) & (apart > 0)]
    if roads.size == 0:
        return np.zeros((len(places), 2))
    # A missing road, or a huge number standing for one, would squeeze everything else into a dot.
    longest = roads[roads <= 100 * np.quantile(roads, 0.25)].max()
    squares = np.minimum(apart / longest, 1.0) ** 2
    squares -= squares[pivots].mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    spreads, axes = np.linalg.eigh(-squares[pivots] / 2)
    spreads, axes = spreads[:-3:-1], axes[:, :-3:-1]
    return -squares @ axes / (2 * np.sqrt(np.where(spreads > 1e-9, spreads, np.inf))) * longest
