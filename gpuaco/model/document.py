"""A problem as the objects of the JSON format."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields
from functools import cache
from typing import Any

import numpy as np

from gpuaco.model import speed_profiles
from gpuaco.model.checks.fleet import Departure
from gpuaco.model.checks.travel import own_keys
from gpuaco.model.clock import Clock, fixed_zone, read_moment
from gpuaco.model.errors import InputError
from gpuaco.model.records import Balance, Customer, Depot, Shipment, Timing, Travel, VehicleType
from gpuaco.model.values import known_keys, show, whole

VERSION = 1
REQUIRED = ("depots", "vehicle_types", "customers")
KEYS = (*REQUIRED, "version", "name", "travel", "timing", "objective", "time_origin", "shipments", "balance")


def check_version(data: Mapping[str, Any]) -> None:
    version = data.get("version")
    if version is not None and whole(version, "version", least=1) > VERSION:
        raise InputError(
            f"version {show(version)} is newer than version {VERSION}, which this reads; upgrade gpuaco"
        )


def arguments(data: Any) -> dict[str, Any]:
    """The arguments of `Problem` for a document."""
    if not isinstance(data, Mapping):
        raise InputError(
            f"a problem must be an object with depots, vehicle_types and customers, not {show(data)}"
        )
    check_version(data)
    known_keys(data, KEYS)
    for key in REQUIRED:
        if key not in data:
            raise InputError(
                f"the problem has no {key!r}; a problem needs depots, vehicle_types and customers"
            )
    given = {key: value for key, value in data.items() if key not in ("version", "time_origin")}
    if data.get("time_origin") is not None:
        given["clock"] = Clock("iso", fixed_zone(read_moment(data["time_origin"], "time_origin")))
    return given


def write(
    depots: Sequence[Depot],
    vehicle_types: Sequence[VehicleType],
    customers: Sequence[Customer],
    travel: Travel,
    timing: Timing,
    objective: str,
    name: str,
    clock: Clock,
    shipments: Sequence[Shipment],
    balance: Balance | None,
) -> dict[str, Any]:
    """The document for the fields of a `Problem`, leaving out what is at its default."""
    data: dict[str, Any] = {"version": VERSION, "name": name, "objective": objective}
    if clock.origin is not None:
        data["time_origin"] = clock.origin.isoformat()
    data["depots"] = [_object(depot, clock) for depot in depots]
    if clock.kind == "clock":
        # One written time is enough to keep the clock, even if every window is at its default.
        data["depots"][0].setdefault("window", ["00:00", None])
    data["vehicle_types"] = [_vehicle_type(vehicle, clock) for vehicle in vehicle_types]
    data["customers"] = [write_customer(customer, clock) for customer in customers]
    if shipments:
        data["shipments"] = [_object(shipment, clock) for shipment in shipments]
    for key, section in (("travel", travel), ("timing", timing), ("balance", balance)):
        if section is not None and (written := _object(section, clock)):
            data[key] = written
    return data


@cache
def _defaults(kind: type) -> list[tuple[str, Any]]:
    return [(f.name, f.default) for f in fields(kind) if not f.name.startswith("_")]


def _object(record: Any, clock: Clock) -> dict[str, Any]:
    written: dict[str, Any] = {}
    for key, default in _defaults(record.__class__):
        value = getattr(record, key)
        if value is default:
            continue
        if isinstance(value, Departure):
            value = value.given
        if isinstance(value, np.ndarray):
            written[key] = _rows(value)
        elif key == "details":
            written |= {key: dict(value)} if value else {}
        elif key == "profiles":
            written |= {key: {name: _profile(roads, clock) for name, roads in value.items()}} if value else {}
        elif key in ("pickup", "amount") and isinstance(value, tuple) and not any(value):
            continue
        elif value != default:
            written[key] = _sequence(key, value, clock) if isinstance(value, tuple) else value
    return written


def _rows(matrix: Any) -> list[list[float | None]]:
    if matrix.max() < math.inf:
        return matrix.tolist()
    return [[None if entry == math.inf else entry for entry in row] for row in matrix.tolist()]


def _sequence(key: str, value: tuple[Any, ...], clock: Clock) -> Any:
    if key in ("demand", "capacity", "pickup", "amount"):
        loads = [None if load == math.inf else load for load in value]
        return loads if len(loads) > 1 or loads[0] is None else loads[0]
    if key == "speed_profile":
        return speed_profiles.encode(value, clock)
    if key == "windows":
        return [clock.encode_window(window) for window in value]
    if key == "breaks":
        return [_object(rest, clock) for rest in value]
    return list(value) if key in ("skills", "reload_depots", "first_stops") else clock.encode_window(value)


def _profile(profile: Travel, clock: Clock) -> dict[str, Any]:
    """The keys that a profile states, also where they are at their defaults."""
    written = own_keys(profile)
    for key, value in written.items():
        if isinstance(value, np.ndarray):
            written[key] = _rows(value)
        elif isinstance(value, tuple):
            written[key] = _sequence(key, value, clock)
    return written


def write_customer(customer: Customer, clock: Clock) -> dict[str, Any]:
    written = _object(customer, clock)
    if customer.windows:
        written.pop("window", None)
    if customer.release is not None:
        written["release"] = clock.encode_window((customer.release, math.inf))[0]
    return written


def _vehicle_type(vehicle: VehicleType, clock: Clock) -> dict[str, Any]:
    written = _object(vehicle, clock)
    if vehicle.end == vehicle.depot:
        del written["end"]
    for rest, entry in zip(vehicle.breaks, written.get("breaks", ()), strict=True):
        if clock.kind == "clock" and vehicle.departure and rest.window[1] < vehicle.departure[0]:
            entry["window"] = list(rest.window)  # as times of day, it might be read as the next day's
    return written
