"""Which table of legs each vehicle type reads, and by what it multiplies them."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from gpuaco.model.geometry import base_speed
from gpuaco.model.problem import Problem, VehicleType


class Profile(NamedTuple):
    """`table` has the lengths that cost money, and `real_table` the distances, where those differ."""

    table: int = 0
    real_table: int = 0
    stretch: float = 1.0
    pace: float = 1.0


class Profiles:
    """Each of `tables` is a view of the problem with one way of travelling. The first is the commonest.

    A profile that only scales straight lines needs no table of its own, so a large problem needs no matrix.
    """

    def __init__(self, problem: Problem) -> None:
        self.tables: list[Problem] = []
        names = Counter(vehicle.profile for vehicle in problem.vehicle_types)
        self._named = {name: self._add(problem.with_profile(name)) for name, _ in names.most_common()}

    def of(self, vehicle: VehicleType) -> Profile:
        profile = self._named[vehicle.profile]
        if vehicle.speed_factor == 1:
            return profile
        return profile._replace(pace=profile.pace / vehicle.speed_factor)

    def _add(self, view: Problem) -> Profile:
        if self.tables and (scaled := _scaled(self.tables[0], view)):
            return scaled
        number = len(self.tables)
        self.tables += [view] if view.travel.costs is None else [_by_costs(view), view]
        return Profile(number, len(self.tables) - 1)


def has_matrices(problem: Problem) -> bool:
    return problem.travel.distances is not None or problem.travel.durations is not None


def _scaled(base: Problem, view: Problem) -> Profile | None:
    if has_matrices(base) or has_matrices(view) or base.travel.rounding != view.travel.rounding:
        return None
    stretch = view.travel.detour / base.travel.detour if base.geographic else 1.0
    if stretch != 1 and base.travel.rounding != "exact":
        return None
    return Profile(stretch=stretch, pace=stretch * base_speed(base) / base_speed(view))


def _by_costs(problem: Problem) -> Problem:
    """A view whose distances are the costs."""
    travel = problem.travel
    durations = travel.durations
    if durations is None and travel.distances is not None:
        durations = travel.distances / travel.speed
    view = object.__new__(Problem)
    vars(view).update(vars(problem), travel=replace(travel, distances=travel.costs, durations=durations))
    return view
