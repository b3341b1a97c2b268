"""VROOM's matrices and prices, as travel profiles with a price for each vehicle.

VROOM prices travel time by default, so a problem's `distances` are whatever VROOM would price: the `costs`
matrix, or the durations, or the distances, or a blend. Only where a limit needs the real distances beside
another price do they stay. Times stay in seconds.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats.context import Context
from gpuaco.model.errors import InputError
from gpuaco.model.values import known_keys, show, whole

Array = NDArray[np.float64]


class Rates(NamedTuple):
    profile: str
    pace: float
    """What the profile's durations are multiplied by: the inverse of the speed factor."""
    fixed: float
    per_second: float
    per_metre: float
    max_travel_time: float | None
    max_distance: float | None

    def blends_like(self, other: Rates) -> bool:
        """Whether time and distance are priced in the same proportion, so that one matrix serves both."""
        mine, theirs = self.per_second * self.pace, other.per_second * other.pace
        return math.isclose(mine * other.per_metre, self.per_metre * theirs)


@dataclass(eq=False)
class Layer:
    """The matrices of one of the problem's travel profiles, with rows as in the file."""

    profile: str
    """The file's profile that they come from."""
    distances: Array
    durations: Array
    costs: Array | None = None


Terms = tuple[Layer, dict[str, Any]]
"""What a vehicle drives on, and its keys for prices and limits."""


class Roads:
    def __init__(
        self, document: dict[str, Any], profiles: Sequence[str], served: bool, context: Context
    ) -> None:
        """`served` says that the matrices came from a routing server."""
        self.context, self.served = context, served
        self.matrices: dict[str, dict[str, Array]] = {}
        for profile, given in _matrices(document, profiles, context).items():
            own = self.matrices[profile] = {
                k: _matrix(rows, k) for k, rows in given.items() if rows is not None
            }
            if "durations" not in own:
                raise InputError(f"matrices.{profile} has no durations; add that matrix")
            if len({len(matrix) for matrix in own.values()}) > 1:
                raise InputError(
                    f"the matrices of profile {show(profile)} differ in size; give each the same places"
                )
        self.size = min(len(own["durations"]) for own in self.matrices.values())

    def index(self, item: dict[str, Any], key: str) -> int:
        if key not in item:
            raise InputError(f"{key} is missing; with a matrix, every place needs its row")
        if (index := whole(item[key], key)) >= self.size:
            raise InputError(
                f"{key} is {index}, but the matrix has rows 0 to {self.size - 1}; correct the index"
            )
        return index

    def priced(self, fleet: Sequence[Rates], only_driving: bool) -> list[Terms]:
        """Each vehicle's terms. `only_driving` says that no route serves, waits or takes a break."""
        terms: dict[Rates, Terms] = {}
        for profile, matrices in self.matrices.items():
            own = [rates for rates in fleet if rates.profile == profile]
            _check(own, matrices)
            paced = own
            if len({rates.pace for rates in own}) == 1 and own[0].pace != 1:
                matrices = matrices | {"durations": matrices["durations"] * own[0].pace}
                paced = [rates._replace(pace=1.0) for rates in own]
            found = self._of_profile(paced, matrices, only_driving)
            for rates, left in zip(own, paced, strict=True):
                layer, keys = found[left]
                terms[rates] = layer, keys | {"fixed_cost": rates.fixed, "speed_factor": 1 / left.pace}
        return [terms[rates] for rates in fleet]

    def _of_profile(
        self, fleet: list[Rates], matrices: dict[str, Array], only_driving: bool
    ) -> dict[Rates, Terms]:
        kinds: list[list[Rates]] = []
        for rates in sorted(fleet, key=lambda rates: -rates.per_second - rates.per_metre):
            alike = (kind for kind in kinds if "costs" in matrices or rates.blends_like(kind[0]))
            if (kind := next(alike, None)) is None:
                kinds.append([rates])
            else:
                kind.append(rates)
        what = _measure(kinds[0][0], matrices)
        limited = {"distances" for r in fleet if r.max_distance is not None}
        limited |= {"durations" for r in fleet if r.max_travel_time is not None}
        if only_driving and what != "costs" and (kinds[1:] or limited - {what}):
            # A route's duration is then its driving time, and the problem needs no further matrix.
            layer = Layer(fleet[0].profile, matrices["distances"], matrices["durations"])
            return {rates: (layer, _on_duration(rates)) for rates in fleet}
        if (
            "distances" in matrices
            and not self.served
            and "distances" not in limited
            and not any(r.per_metre for r in fleet)
        ):
            self.context.warn("the distances matrix has no effect, since no vehicle has a per_km cost")
        return {rates: terms for kind in kinds for rates, terms in self._of_kind(kind, matrices).items()}

    def _of_kind(self, fleet: list[Rates], matrices: dict[str, Array]) -> dict[Rates, Terms]:
        """The terms of vehicles that blend time and distance alike. The first is the dearest."""
        base, durations = fleet[0], matrices["durations"]
        what = _measure(base, matrices)
        if what in matrices:
            priced, per_second = matrices[what], 1.0
        else:
            per_second = base.per_second * base.pace
            priced = per_second * durations + base.per_metre * matrices["distances"]
        if what != "distances" and any(rates.max_distance is not None for rates in fleet):
            layer = Layer(base.profile, matrices["distances"], durations, priced)
        else:
            layer = Layer(base.profile, priced, durations)
            if what != "distances":
                self.context.note(
                    f"Routes are priced as VROOM prices them, so the plan's distances are its {what}"
                )
        terms = {}
        for rates in fleet:
            price = {"costs": 1.0, "distances": rates.per_metre}.get(
                what, rates.per_second * rates.pace / per_second
            )
            keys: dict[str, Any] = {"distance_cost": price, "max_distance": rates.max_distance}
            if rates.max_travel_time is not None and layer.distances is durations:
                keys["max_distance"] = rates.max_travel_time / rates.pace
            elif rates.max_travel_time is not None:
                keys["max_driving"] = rates.max_travel_time
            terms[rates] = layer, keys
        return terms


def _measure(rates: Rates, matrices: dict[str, Array]) -> str:
    """What a vehicle's price is on: the name of a matrix, or "travel costs" for a blend of two."""
    if "costs" in matrices:
        return "costs"
    return "durations" if not rates.per_metre else "travel costs" if rates.per_second else "distances"


def _on_duration(rates: Rates) -> dict[str, Any]:
    return {
        "distance_cost": rates.per_metre,
        "duration_cost": rates.per_second,
        "max_distance": rates.max_distance,
        "max_duration": rates.max_travel_time,
    }


def _check(fleet: list[Rates], matrices: dict[str, Array]) -> None:
    if "costs" in matrices and any((rates.per_second, rates.per_metre) != (1, 0) for rates in fleet):
        raise InputError("a costs matrix cannot be combined with per_hour or per_km; remove one of them")
    if "distances" not in matrices:
        if any(rates.per_metre for rates in fleet):
            raise InputError("per_km needs a distances matrix")
        if any(rates.max_distance is not None for rates in fleet):
            raise InputError("max_distance needs a distances matrix; add one, or remove the limit")


def _matrices(
    document: dict[str, Any], profiles: Sequence[str], context: Context
) -> dict[str, dict[str, Any]]:
    if "matrix" in document:
        if "matrices" in document:
            raise InputError("matrix is the old form of matrices; give one of them")
        if profiles[1:]:
            raise InputError("matrix serves one profile, and the vehicles have several; give matrices")
        return {profiles[0]: {"durations": document["matrix"]}}
    if "matrices" not in document:
        raise InputError(
            "there is no matrix; give --osrm URL, or add matrices and a location_index to each job"
        )
    given = document["matrices"]
    for profile in profiles:
        if not isinstance(given, dict) or not isinstance(given.get(profile), dict):
            raise InputError(
                f"matrices has nothing for the vehicles' profile, {show(profile)}; add its durations"
            )
        known_keys(given[profile], ("durations", "distances", "costs"))
    for unused in sorted(set(given) - set(profiles)):
        context.note(f"No vehicle has the profile {show(unused)}, so its matrices were not used")
    return {profile: given[profile] for profile in profiles}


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
