"""The legs of a packed problem: matrices where they are given or small, and otherwise coordinates."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import EARTH_RADIUS_KM, legs
from gpuaco.model.problem import Problem
from gpuaco.packed.layout import DIMACS, EXACT, NEAREST
from gpuaco.packed.units import Ints, Units

MOST_TABULATED = 2000
"""Above this many places, no matrix is made from coordinates."""

_BLOCK = 1 << 16


def spatial_order(problem: Problem) -> NDArray[np.intp]:
    """The customers along a Hilbert curve, so that those near on the map are near in memory."""
    count = len(problem.customers)
    if problem.points is None or count <= 128:
        return np.arange(count)
    points = problem.points[len(problem.depots) :]
    points = points - points.min(axis=0)
    x, y = (points * (65535 / (points.max() or 1.0))).astype(np.int64).T
    position = np.zeros(count, np.int64)
    for bit in range(15, -1, -1):
        right, up = x >> bit & 1, y >> bit & 1
        position = position << 2 | (3 * right) ^ up
        mirror = np.where(right > up, 65535, 0)
        x, y = np.where(up, x, y ^ mirror), np.where(up, y, x ^ mirror)
    return np.argsort(position, kind="stable")


class Roads:
    """Place k is the problem's place `places[k]`. One more place, the last, ends open routes."""

    def __init__(
        self, problem: Problem, places: NDArray[np.intp], units: Units, check: Callable[[], None]
    ) -> None:
        self._problem, self._places, self._units = problem, places, units
        given = problem.travel.distances is not None or problem.travel.durations is not None
        self.sparse = not given and len(places) > MOST_TABULATED
        self.arrays: dict[str, NDArray[Any]] = {}
        self.scalars: dict[str, float] = {"places": len(places) + 1}
        if self.sparse:
            self._keep_points()
        else:
            self._tabulate(given, check)

    def legs(self, origins: Any, targets: Any) -> tuple[Ints, Ints]:
        """Distances and durations in internal units, for index arrays that broadcast together."""
        if self.sparse:
            return self._computed(origins, targets)
        distances = self.arrays["distances"][origins, targets]
        return distances, self.arrays["durations"][
            origins, targets
        ] if self._units.two_matrices else distances

    def _computed(self, origins: Any, targets: Any) -> tuple[Ints, Ints]:
        distances, durations = legs(self._problem, self._places[origins], self._places[targets])
        scaled = self._units.durations(durations)
        return self._units.distances(distances) if self._units.two_matrices else scaled, scaled

    def _tabulate(self, given: bool, check: Callable[[], None]) -> None:
        size = len(self._places)
        distances = np.zeros((size + 1, size + 1), np.int64)
        durations = np.zeros_like(distances) if self._units.two_matrices else distances
        rows = max(1, _BLOCK // size)
        for start in range(0, size, rows):
            check()
            block = slice(start, min(start + rows, size))
            distances[block, :size], durations[block, :size] = self._computed((block, None), slice(None))
        distances_in = _transposed(distances, check) if given else distances
        durations_in = distances_in if durations is distances else _transposed(durations, check)
        self.arrays = {
            "distances": distances,
            "distances_in": distances_in,
            "durations": durations,
            "durations_in": durations_in,
        }

    def _keep_points(self) -> None:
        problem, travel = self._problem, self._problem.travel
        assert problem.points is not None
        x, y = problem.points[self._places].T
        if problem.geographic:
            lon, lat = np.radians(x), np.radians(y)
            columns = (np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat))
            self.scalars["diameter"] = 2 * EARTH_RADIUS_KM * travel.detour
        else:
            columns = (x, y, np.zeros_like(x))
        self.arrays["points"] = np.column_stack(columns)
        self.scalars["rounding"] = {"exact": EXACT, "dimacs": DIMACS, "nearest": NEAREST}[travel.rounding]
        self.scalars["length_scale"] = self._units.distance / (10 if travel.rounding == "dimacs" else 1)


def _transposed(matrix: Ints, check: Callable[[], None]) -> Ints:
    """The matrix itself if it is symmetric."""
    result, symmetric = np.empty_like(matrix), True
    for start in range(0, len(matrix), 64):
        check()
        block = slice(start, start + 64)
        result[block] = matrix[:, block].T
        symmetric = symmetric and np.array_equal(result[block], matrix[block])
    return matrix if symmetric else result
