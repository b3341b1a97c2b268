"""The section `travel`, and its profiles for vehicles that travel differently."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from gpuaco.model import frames, speed_profiles
from gpuaco.model.checks.entries import KEYS, known_id, mapping, place_name, read_section
from gpuaco.model.clock import TimeReader
from gpuaco.model.details import FrozenDict
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.matrices import read_matrices
from gpuaco.model.records import Customer, Depot, Streets, Travel, VehicleType
from gpuaco.model.speed_profiles import Horizon, Periods
from gpuaco.model.values import choice, positive, show, text

PROFILE_KEYS = [key for key in KEYS[Travel] if key != "profiles"]
_DEFAULTS = {f.name: f.default for f in fields(Travel)}


def read_travel(
    raw: Any,
    depots: list[Depot],
    types: list[VehicleType],
    customers: list[Customer],
    times: TimeReader,
    back_by: float,
) -> Travel:
    """`back_by` is when the last route must have ended."""
    build = partial(_travel, times, depots, customers, partial(_horizon, depots, types, customers, back_by))

    def with_profiles(profiles: Any = None, **keys: Any) -> Travel:
        travel = build(getattr(raw, "_streets", None), **keys)
        if profiles is None or (isinstance(profiles, Mapping) and not profiles):
            return travel
        return replace(travel, profiles=_profiles(profiles, travel, build))

    travel = read_section(Travel, raw, "travel", with_profiles)
    _check_places(depots, customers, travel, "travel")
    for name, profile in travel.profiles.items():
        _check_places(depots, customers, profile, f"travel: profile {show(name)}")
    for index, vehicle in enumerate(types):
        if vehicle.profile is not None:
            key = f"{place_name('vehicle_types', index, vehicle.id)}: profile"
            known_id(vehicle.profile, key, travel.profiles, "name in travel.profiles")
    return travel


def own_keys(profile: Travel) -> dict[str, Any]:
    """The keys that a profile states itself. It takes the others from the problem's `travel`."""
    inherited = _DEFAULTS if profile._inherited is None else profile._inherited
    values = {key: getattr(profile, key) for key in PROFILE_KEYS}
    return {
        key: value for key, value in values.items() if key not in inherited or _differ(value, inherited[key])
    }


def _differ(value: Any, usual: Any) -> bool:
    if value is usual:
        return False
    if isinstance(usual, np.ndarray) or not isinstance(value, int | float | str | tuple):
        return True
    return bool(value != usual)


def _profiles(raw: Any, base: Travel, build: Callable[..., Travel]) -> Mapping[str, Travel]:
    if not isinstance(raw, Mapping):
        raise InputError(
            f'profiles must be an object, as in {{"bike": {{"speed_kmh": 15}}}}, not {show(raw)}'
        )
    profiles = {}
    for given, entry in raw.items():
        name = text(given, "a name in profiles")
        try:
            profiles[name] = _profile(name, entry, base, build)
        except InputError as error:
            raise InputError(f"profile {show(name)}: {error}") from None
    return FrozenDict(profiles)


def _profile(name: str, raw: Any, base: Travel, build: Callable[..., Travel]) -> Travel:
    if isinstance(raw, Travel) and raw.profiles:
        raise InputError("a profile cannot have profiles of its own")
    given = own_keys(raw) if isinstance(raw, Travel) else mapping(raw, PROFILE_KEYS)
    own = {key: value for key, value in given.items() if value is not None}
    keys = {key: getattr(base, key) for key in PROFILE_KEYS} | own
    if isinstance(own.get("speed_profile"), list | tuple) and not own["speed_profile"]:
        keys["speed_profile_daily"] = own.get("speed_profile_daily", False)
    has_matrix = "distances" in own or "durations" in own
    profile = build(getattr(raw, "_streets", None) if has_matrix else base._streets, **keys)
    idle = ["speed_kmh", "detour"] if profile.distances is not None or profile.durations is not None else []
    idle += ["speed"] if profile.durations is not None and "durations" not in own else []
    if ignored := [key for key in idle if key in own]:
        doubt(
            f"{ignored[0]} of profile {show(name)} does not change its travel times, which come from a "
            "matrix; give the profile its own durations, or its vehicles a speed_factor"
        )
    return replace(profile, _inherited={key: getattr(profile, key) for key in PROFILE_KEYS if key not in own})


def _travel(
    times: TimeReader,
    depots: list[Depot],
    customers: list[Customer],
    horizon: Callable[[], Horizon],
    streets: Streets | None,
    distances: Any = None,
    durations: Any = None,
    speed: Any = 1.0,
    speed_kmh: Any = 40.0,
    detour: Any = 1.0,
    rounding: Any = "exact",
    speed_profile: Any = (),
    speed_profile_daily: Any = False,
    costs: Any = None,
) -> Travel:
    def ids() -> list[str]:
        return [depot.id for depot in depots] + [customer.id for customer in customers]

    daily = frames.plain(speed_profile_daily)
    if not isinstance(daily, bool):
        raise InputError(f"speed_profile_daily must be true or false, not {show(daily)}")
    profile = _speed_profile(speed_profile, daily, times, horizon)
    if daily and times.clock.kind == "number" and depots[0].lat is None:
        raise InputError("speed_profile_daily needs to know how long a day is; write times as HH:MM")
    if costs is not None and distances is None and durations is None:
        raise InputError("costs needs a matrix of distances or durations beside it")
    distances, durations, costs = read_matrices(
        (distances, durations, costs), len(depots) + len(customers), ids
    )
    return Travel(
        distances,
        durations,
        positive(speed, "speed"),
        positive(speed_kmh, "speed_kmh"),
        positive(detour, "detour"),
        choice(rounding, "rounding", ("exact", "dimacs", "nearest")),
        profile,
        daily,
        costs=costs,
        _streets=streets,
    )


def _speed_profile(
    raw: Any, daily: bool, times: TimeReader, horizon: Callable[[], Horizon]
) -> tuple[tuple[float, float], ...]:
    if isinstance(raw, Periods):
        if not daily and not raw.one_day:
            return raw
        raw = raw.one_day or raw
    periods, undated = speed_profiles.read_periods(raw, times)
    if daily:
        return speed_profiles.daily(periods, times.learnt_clock(), horizon())
    return speed_profiles.once(periods, undated, times, horizon()) if periods else ()


def _horizon(
    depots: list[Depot], types: list[VehicleType], customers: list[Customer], back_by: float
) -> Horizon:
    departures = [vehicle.departure for vehicle in types if vehicle.departure]
    windows = [*departures, *(depot.window for depot in depots)]
    windows += [window for c in customers for window in (c.window, c.preferred, *c.windows) if window]
    windows += [(c.release, math.inf) for c in customers if c.release is not None]
    windows += [rest.window for vehicle in types for rest in vehicle.breaks]
    return Horizon(
        min(opens for opens, _ in departures),
        max(opens for opens, _ in windows),
        max(end for window in windows for end in window if end < math.inf),
        back_by,
    )


def _check_places(depots: list[Depot], customers: list[Customer], travel: Travel, key: str) -> None:
    """Without matrices, all places need one kind of coordinates, and the speed settings that go with it."""
    if travel.distances is not None or travel.durations is not None:
        return
    geographic = depots[0].lat is not None
    groups: dict[str, Sequence[Depot | Customer]] = {"depots": depots, "customers": customers}
    for group, places in groups.items():
        for index, place in enumerate(places):
            if (place.lat if geographic else place.x) is None:
                cause = "has no place: give x and y, or lat and lon, or matrices under travel"
                if place.x is not None or place.lat is not None:
                    cause = f"needs {'lat and lon' if geographic else 'x and y'}, as the first depot has"
                raise InputError(f"{place_name(group, index, place.id)} {cause}")
    if geographic and travel.speed != 1:
        raise InputError(f"{key}: speed is for x and y or a matrix; with lat and lon, set speed_kmh")
    if not geographic and (travel.speed_kmh != 40 or travel.detour != 1):
        raise InputError(f"{key}: speed_kmh and detour are for lat and lon; with x and y, set speed")
