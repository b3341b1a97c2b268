"""The legs of a packed problem: matrices where they are given or small, and otherwise coordinates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import EARTH_RADIUS_KM, legs
from gpuaco.model.problem import Problem
from gpuaco.native.library import address, load
from gpuaco.native.structs import record
from gpuaco.packed.layout import DIMACS, EXACT, NEAREST
from gpuaco.packed.profiles import has_matrices
from gpuaco.packed.rounding import all_rounded_up
from gpuaco.packed.travel_data import LOOPS, TravelData
from gpuaco.packed.units import Units

Ints = NDArray[np.int64]

MOST_TABULATED = 2000
"""Above this many places, no matrix is made from coordinates."""

_BLOCK = 1 << 16
_ROUNDINGS = {"exact": EXACT, "dimacs": DIMACS, "nearest": NEAREST}
_MATRICES = ("distances", "distances_in", "durations", "durations_in")


def is_sparse(problem: Problem, units: Units) -> bool:
    return (
        not _needs_matrices(problem, units) and len(problem.depots) + len(problem.customers) > MOST_TABULATED
    )


def _needs_matrices(problem: Problem, units: Units) -> bool:
    return units.two_matrices or has_matrices(problem)


def stacked(tables: list[Roads]) -> dict[str, NDArray[Any]]:
    """The arrays of an `Instance`: each profile's matrices below the one's before."""
    if len(tables) == 1:
        return tables[0].arrays
    return {name: np.concatenate([roads.arrays[name] for roads in tables]) for name in _MATRICES}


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
    """The places are the depots, the customers in this `order`, and one more at which open routes end."""

    def __init__(
        self, problem: Problem, order: NDArray[np.intp], units: Units, check: Callable[[], None]
    ) -> None:
        first = len(problem.depots)
        self._problem, self._units = problem, units
        self._places = np.arange(first + len(order))
        np.add(order, first, out=self._places[first:])
        self.sparse, self.two_matrices = is_sparse(problem, units), units.two_matrices
        self.arrays: dict[str, NDArray[Any]] = {}
        self.scalars: dict[str, float] = {"places": len(self._places) + 1, "first_place": first}
        if _needs_matrices(problem, units):
            self._convert_matrices(check)
            self._points = None
        else:
            self._points = self._convert_points()
        self._travel_data = self._travel_record()
        self.travel = address(self._travel_data)
        """The address of the `TravelData` that the compiled loops take."""
        if self._points is not None and not self.sparse:
            tabulate = load(LOOPS).tabulate
            for start, stop in self._blocks(check):
                tabulate(self.travel, start, stop)

    def legs(self, origins: Any, targets: Any) -> tuple[Ints, Ints]:
        """Distances and durations in internal units, for index arrays that broadcast together."""
        if self.sparse:
            ends = [np.array(end, np.int32, order="C") for end in np.broadcast_arrays(origins, targets)]
            lengths = np.empty(ends[0].shape, np.int64)
            load(LOOPS).legs_between(self.travel, *ends, lengths.size, lengths)
            return lengths, lengths
        distances = self.arrays["distances"][origins, targets]
        return distances, self.arrays["durations"][origins, targets] if self.two_matrices else distances

    @property
    def two_way(self) -> bool:
        """Every leg between customers is as long in both directions."""
        return self.sparse or self.arrays["distances"] is self.arrays["distances_in"]

    def nearest(self, places: NDArray[np.int32], count: int) -> NDArray[np.intp]:
        """For each of these places, the indices of the `count` among them that are soonest reached."""
        count = min(count, len(places))
        if self.sparse:
            from scipy.spatial import KDTree

            points = self.arrays["points"][places]
            return KDTree(points).query(points, count)[1].reshape(len(places), count)
        blocks = np.array_split(places, 1 + len(places) ** 2 // _BLOCK)
        return np.concatenate(
            [np.argsort(self.legs(block[:, None], places)[1], kind="stable")[:, :count] for block in blocks]
        )

    def _computed(self, origins: Any, targets: Any) -> tuple[Ints, Ints]:
        units = self._units
        distances, durations = legs(self._problem, self._places[origins], self._places[targets])
        times = all_rounded_up(durations * units.time, units.horizon)
        lengths = all_rounded_up(distances * units.distance, units.farthest) if self.two_matrices else times
        return lengths, times

    def _blocks(self, check: Callable[[], None]) -> Iterator[tuple[int, int]]:
        size = len(self._places)
        rows = max(1, _BLOCK // size)
        for start in range(0, size, rows):
            check()
            yield start, min(start + rows, size)

    def _convert_matrices(self, check: Callable[[], None]) -> None:
        size = len(self._places)
        distances = np.zeros((size + 1, size + 1), np.int64)
        durations = np.zeros_like(distances) if self.two_matrices else distances
        for start, stop in self._blocks(check):
            block = slice(start, stop)
            distances[block, :size], durations[block, :size] = self._computed((block, None), slice(None))
        distances_in = _transposed(distances, check)
        durations_in = _transposed(durations, check) if self.two_matrices else distances_in
        self.arrays = dict(zip(_MATRICES, (distances, distances_in, durations, durations_in), strict=True))

    def _convert_points(self) -> NDArray[np.float64]:
        """On the globe they become points of the unit sphere."""
        problem, travel, size = self._problem, self._problem.travel, len(self._places)
        assert problem.points is not None
        points, given = np.zeros((size, 3)), problem.points.take(self._places, axis=0)
        if problem.geographic:
            lon, lat = np.radians(given.T)
            points.T[:] = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
            self.scalars["diameter"] = 2 * EARTH_RADIUS_KM * travel.detour
        else:
            points[:, :2] = given
        self.scalars["rounding"] = _ROUNDINGS[travel.rounding]
        self.scalars["length_scale"] = self._units.distance / (10 if travel.rounding == "dimacs" else 1)
        if self.sparse:
            self.arrays = {"points": points}
        else:
            self.arrays = dict.fromkeys(_MATRICES, np.zeros((size + 1, size + 1), np.int64))
        return points

    def _travel_record(self) -> NDArray[np.uint8]:
        values = self.scalars | {"horizon": self._units.horizon, "sparse": self.sparse}
        if self._points is not None:
            values["points"] = address(self._points)
        if not self.sparse:
            values |= {
                name: address(self.arrays[name]) for name in ("distances", "durations", "durations_in")
            }
        return record(TravelData, values)


def _transposed(matrix: Ints, check: Callable[[], None]) -> Ints:
    """The matrix itself if it is symmetric."""
    result, symmetric = np.empty_like(matrix), True
    for start in range(0, len(matrix), 64):
        check()
        block = slice(start, start + 64)
        result[block] = matrix[:, block].T
        symmetric = symmetric and np.array_equal(result[block], matrix[block])
    return matrix if symmetric else result
