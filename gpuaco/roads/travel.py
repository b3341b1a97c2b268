"""Gives a problem a server's times and distances, in minutes and km."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from gpuaco.model.checks.travel import own_keys
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.geometry import legs
from gpuaco.model.problem import Problem, Travel
from gpuaco.model.values import show
from gpuaco.roads.server import Server
from gpuaco.roads.services import Floats

_SAMPLE = 30
_UNPACED: dict[str, Any] = {"speed_kmh": Travel().speed_kmh, "detour": Travel().detour}


def on_roads(problem: Problem, server: Server) -> tuple[Problem, str]:
    """The problem with each vehicle's travel from its own server, and a note on where that came from."""
    profiles = dict(problem.travel.profiles)
    used = list(dict.fromkeys(vehicle.profile for vehicle in problem.vehicle_types if vehicle.count != 0))
    # A profile that differs only in its speeds by time of day drives on the problem's own roads.
    apart = [
        name
        for name in used
        if name is not None and (name in server.profiles or not _only_times_of_day(profiles[name]))
    ]
    wanted: list[str | None] = [*([None] if len(apart) < len(used) else []), *apart]
    notes, travel = [], None
    for name, own in server.share_out(wanted).items():
        given = problem.travel if name is None else _as_stated(problem, name)
        roads, note = road_travel(problem.with_profile(name), given, own)
        notes.append(note)
        matrices: dict[str, Any] = {
            "distances": roads.distances,
            "durations": roads.durations,
            "_streets": own,
        }
        # If every vehicle has a profile, the first also stands for the problem's own travel.
        travel = travel or replace(problem.travel, **matrices)
        if name is not None:
            profiles[name] = replace(
                profiles[name], **matrices, **_UNPACED, _inherited=_still_inherited(profiles[name])
            )
    assert travel is not None
    return replace(problem, travel=replace(travel, profiles=profiles)), "; ".join(notes)


def _only_times_of_day(profile: Travel) -> bool:
    keys = own_keys(profile).keys()
    return bool(keys) and keys <= {"speed_profile", "speed_profile_daily"}


def _as_stated(problem: Problem, name: str) -> Travel:
    """The profile's own keys, which are all that the server's figures replace."""
    return Travel(**own_keys(problem.travel.profiles[name]))


def _still_inherited(profile: Travel) -> dict[str, Any]:
    """What a profile takes from the problem's travel once its matrices come from a server."""
    inherited = dict(profile._inherited or {}) | _UNPACED
    return {key: value for key, value in inherited.items() if key not in ("distances", "durations")}


def road_travel(problem: Problem, travel: Travel, server: Server) -> tuple[Travel, str]:
    """`travel` with the server's matrices between the problem's places. Its speed profile still applies."""

    def name(place: int) -> str:
        if place < len(problem.depots):
            return f"depot {show(problem.depots[place].id)}"
        return f"customer {show(problem.customers[place - len(problem.depots)].id)}"

    if not problem.geographic or problem.points is None:
        lats = [depot.lat for depot in problem.depots] + [customer.lat for customer in problem.customers]
        raise InputError(
            f"--osrm needs lat and lon for every place, and {name(lats.index(None))} has none; "
            "if x and y are degrees, name them lon and lat (in a table: --column x=lon --column y=lat)"
        )
    minutes, km, note = server.table(problem.points, name)
    minutes /= 60
    km /= 1000
    if travel.distances is not None or travel.durations is not None:
        _compare(problem, km, minutes)
    elif (travel.speed_kmh, travel.detour) != (Travel().speed_kmh, Travel().detour):
        doubt("speed_kmh and detour have no effect, since --osrm gives the times and distances")
    if cut_off := _cut_off(minutes, len(problem.depots)):
        more = f" and {len(cut_off) - 1:,} more" if cut_off[1:] else ""
        doubt(f"the server's map has no road both ways between a depot and {name(cut_off[0])}{more}")
    return replace(travel, distances=km, durations=minutes, _streets=server), note


def _cut_off(minutes: Floats, depots: int) -> list[int]:
    reached = np.isfinite(minutes[:depots, depots:]).any(axis=0) & np.isfinite(minutes[depots:, :depots]).any(
        axis=1
    )
    return (np.flatnonzero(~reached) + depots).tolist()


def _compare(problem: Problem, km: Floats, minutes: Floats) -> None:
    """Warn that the problem's own matrices are replaced, or refuse if they show it to be in other units."""
    places = np.arange(0, len(km), len(km) // _SAMPLE + 1)
    distances, durations = legs(problem, places[:, None], places)
    same = True
    for given, own, roads, unit in (
        (problem.travel.distances, distances, km[np.ix_(places, places)], "km"),
        (problem.travel.durations, durations, minutes[np.ix_(places, places)], "minutes"),
    ):
        both = np.isfinite(own) & np.isfinite(roads) & (roads > 0)
        if given is None or not both.any():
            continue
        ratio = float(np.median(own[both] / roads[both]))
        if not 0.1 < ratio < 10:
            raise InputError(
                f"the problem's own matrix is {ratio:.3g} times the {unit} by road, so its figures seem "
                "to be in other units; use km and minutes and remove the matrix, or leave out --osrm"
            )
        same = same and np.allclose(own[both], roads[both])
    if not same:
        doubt("the problem's own matrices have no effect, since --osrm gives the times and distances")
