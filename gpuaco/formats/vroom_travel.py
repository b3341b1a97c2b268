"""VROOM's matrices and prices, as one matrix of distances with a price for each vehicle."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats.context import Context
from gpuaco.model.errors import InputError
from gpuaco.model.values import known_keys, show, whole

Array = NDArray[np.float64]


class Rates(NamedTuple):
    per_second: float
    per_metre: float
    max_travel_time: float | None
    max_distance: float | None


class Roads:
    def __init__(self, document: dict[str, Any], profile: str, speed_factor: float, context: Context) -> None:
        self.context = context
        given = _matrices(document, profile, context)
        self.matrices = {key: _matrix(rows, key) for key, rows in given.items() if rows is not None}
        if "durations" not in self.matrices:
            raise InputError(f"matrices.{profile} has no durations; add that matrix")
        if len({len(matrix) for matrix in self.matrices.values()}) > 1:
            raise InputError(
                f"the matrices of profile {show(profile)} differ in size; give each the same places"
            )
        self.durations = self.matrices["durations"]
        if speed_factor != 1:
            self.durations = self.durations / speed_factor

    def index(self, item: dict[str, Any], key: str) -> int:
        if key not in item:
            raise InputError(f"{key} is missing; with a matrix, every place needs its row")
        if (index := whole(item[key], key)) >= len(self.durations):
            raise InputError(
                f"{key} is {index}, but the matrix has rows 0 to {len(self.durations) - 1}; correct the index"
            )
        return index

    def priced(self, fleet: list[Rates], only_driving: bool) -> tuple[Array, list[dict[str, Any]]]:
        """The matrix that serves as distances, and each vehicle's price and limit on it.

        `only_driving` says that no job has a service time or a window, so that routes only drive.
        """
        by_time, by_length = any(r.per_second for r in fleet), any(r.per_metre for r in fleet)
        if "costs" in self.matrices:
            if any(rates[:2] != (1, 0) for rates in fleet):
                raise InputError(
                    "a costs matrix cannot be combined with per_hour or per_km; remove one of them"
                )
            return self._serving("costs", self.matrices["costs"], fleet, [1.0] * len(fleet))
        if by_length and "distances" not in self.matrices:
            raise InputError("per_km needs a distances matrix")
        limits_length = any(rates.max_distance is not None for rates in fleet)
        limits_time = any(rates.max_travel_time is not None for rates in fleet)
        if limits_length and "distances" not in self.matrices:
            raise InputError("max_distance needs a distances matrix; add one, or remove the limit")
        base = max(fleet, key=lambda rates: rates.per_second + rates.per_metre)
        alike = all(math.isclose(r.per_second * base.per_metre, r.per_metre * base.per_second) for r in fleet)
        if (limits_length and (by_time or not by_length)) or (limits_time and by_length) or not alike:
            return self._apart(fleet, only_driving)
        if not by_length:
            return self._serving("durations", self.durations, fleet, [r.per_second for r in fleet])
        if not by_time:
            return self._serving("distances", self.matrices["distances"], fleet, [r.per_metre for r in fleet])
        blend = base.per_second * self.durations + base.per_metre * self.matrices["distances"]
        return self._serving("travel costs", blend, fleet, [r.per_second / base.per_second for r in fleet])

    def _apart(self, fleet: list[Rates], only_driving: bool) -> tuple[Array, list[dict[str, Any]]]:
        """Keep the real distances, and put the price and limit of travel time on a route's duration."""
        if not only_driving:
            if any(rates.max_travel_time is not None for rates in fleet):
                raise InputError(
                    "max_travel_time is not supported beside per_km or max_distance when jobs have "
                    "service times or windows; limit the day with the vehicle's time_window instead"
                )
            self.context.warn(
                "to honour both time and distance, per_hour is charged on a route's whole duration; "
                "VROOM leaves out service and waiting, so its cost is lower"
            )
        return self.matrices["distances"], [
            {
                "distance_cost": rates.per_metre,
                "duration_cost": rates.per_second,
                "max_distance": rates.max_distance,
                "max_duration": rates.max_travel_time,
            }
            for rates in fleet
        ]

    def _serving(
        self, what: str, matrix: Array, fleet: list[Rates], prices: list[float]
    ) -> tuple[Array, list[dict[str, Any]]]:
        for key, measure in (("max_travel_time", "durations"), ("max_distance", "distances")):
            if what != measure and any(getattr(rates, key) is not None for rates in fleet):
                raise InputError(f"{key} is not supported beside a matrix of {what}; remove one of them")
        if what != "distances":
            self.context.note(
                f"Routes are priced as VROOM prices them, so the plan's distances are its {what}"
            )
        if "distances" in self.matrices and what in ("costs", "durations") and not self.context.server:
            self.context.warn("the distances matrix has no effect, since no vehicle has a per_km cost")
        bounds = [rates.max_distance if what == "distances" else rates.max_travel_time for rates in fleet]
        return matrix, [{"distance_cost": p, "max_distance": b} for p, b in zip(prices, bounds, strict=True)]


def _matrices(document: dict[str, Any], profile: str, context: Context) -> dict[str, Any]:
    if "matrix" in document:
        if "matrices" in document:
            raise InputError("matrix is the old form of matrices; give one of them")
        return {"durations": document["matrix"]}
    if "matrices" not in document:
        raise InputError(
            "there is no matrix; give --osrm URL, or add matrices and a location_index to each job"
        )
    profiles = document["matrices"]
    if not isinstance(profiles, dict) or not isinstance(profiles.get(profile), dict):
        raise InputError(
            f"matrices has nothing for the vehicles' profile, {show(profile)}; add its durations"
        )
    known_keys(profiles[profile], ("durations", "distances", "costs"))
    for unused in sorted(set(profiles) - {profile}):
        context.note(f"No vehicle has the profile {show(unused)}, so its matrices were not used")
    return dict(profiles[profile])


def _matrix(rows: Any, key: str) -> Array:
    if isinstance(rows, np.ndarray):  # from a routing server
        return rows
    if not isinstance(rows, list) or not rows:
        raise InputError(f"the {key} matrix must be a list of rows, not {show(rows)}")
    for at, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(rows):
            raise InputError(
                f"the {key} matrix is not square: row {at} must be a list of {len(rows)} numbers"
            )
        if not set(map(type, row)) <= {int, float} or not all(0 <= entry < 1e100 for entry in row):
            column = next(
                i for i, entry in enumerate(row) if type(entry) not in (int, float) or not 0 <= entry < 1e100
            )
            raise InputError(f"{key}[{at}][{column}] must be a number, 0 or more, not {show(row[column])}")
    matrix = np.array(rows, dtype=np.float64)
    np.fill_diagonal(matrix, 0)
    return matrix
