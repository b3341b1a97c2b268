"""VROOM's JSON, with its own matrices or a routing server's.

VROOM prices travel time by default, so a problem's `distances` are whatever VROOM would price: the
`costs` matrix, or the durations, or the distances, or a blend. Times stay in seconds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpuaco.formats import fleet, limits, vroom_roads
from gpuaco.formats.context import Context
from gpuaco.formats.files import blame
from gpuaco.formats.vroom_travel import Rates, Roads
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Problem, Travel
from gpuaco.model.values import amount, finite, items, known_keys, positive, show, text, whole

_TOP = ("jobs", "vehicles", "matrix", "matrices", "meta", "options")
_JOB = ("id", "description", "location", "location_index", "setup", "service", "amount", "delivery", "pickup")
_VEHICLE = ("id", "description", "type", "profile", "start", "start_index", "end", "end_index", "capacity")
_KNOWN = {
    "top": _TOP,
    "jobs": (*_JOB, "skills", "priority", "time_windows"),
    "vehicles": (
        *_VEHICLE,
        "costs",
        "skills",
        "time_window",
        "speed_factor",
        "max_travel_time",
        "max_distance",
        "max_tasks",
    ),
}
_UNSUPPORTED = {
    "shipments": "pickup and delivery; remove them",
    "breaks": "driver breaks; remove them",
    "steps": "routes fixed in the problem; give a plan with --initial",
    "setup_per_type": "times that depend on the vehicle; give one setup",
    "service_per_type": "times that depend on the vehicle; give one service",
}


class _Vehicle(NamedTuple):
    start: int | None
    end: int | None
    hours: tuple[float, float]
    capacity: tuple[float, ...] | None
    skills: tuple[str, ...]
    fixed_cost: float
    rates: Rates
    max_stops: int | None


def looks_like(document: Any) -> bool:
    keys = set(document) if isinstance(document, dict) else set()
    return bool(keys & {"jobs", "shipments"}) and not keys & {"customers", "vehicle_types"}


def parse(document: dict[str, Any], context: Context) -> Problem:
    _check_keys(document, "top")
    jobs, vehicles = _objects(document, "jobs"), _objects(document, "vehicles")
    if not vehicles:
        raise InputError("vehicles: the fleet is empty; add a vehicle")
    profile = _common(vehicles, "profile", "car", "vehicles with different profiles")
    factor = positive(_common(vehicles, "speed_factor", 1, "vehicles with different speeds"), "speed_factor")
    _common(jobs, "priority", 0, "job priorities (which jobs to drop first)")
    if context.server is not None:
        vroom_roads.add_matrices(document, jobs, vehicles, text(profile, "profile"), context)
    roads = Roads(document, text(profile, "profile"), factor, context)
    merged = fleet.merge(_each(vehicles, "vehicles", lambda vehicle: _vehicle(vehicle, roads)))
    only_driving = not any(job.get(key) for job in jobs for key in ("service", "setup", "time_windows"))
    distances, pricing = roads.priced([vehicle_type.rates for vehicle_type in merged], only_driving)
    homes = {
        (at, vehicle_type.hours): None
        for vehicle_type in merged
        for at in (vehicle_type.start, vehicle_type.end)[: 1 if vehicle_type.end is None else 2]
    }
    stops = _each(jobs, "jobs", lambda job: roads.index(job, "location_index"))
    points = _points(document, jobs, vehicles)
    depot_ids = _depot_ids(list(homes))
    depots = [{"id": name, "window": hours, **points.get(at, {})} for (at, hours), name in depot_ids.items()]
    types = [
        {
            "id": _type_id([vehicles[number - 1]["id"] for number in numbers]),
            "count": len(numbers),
            "depot": depot_ids[vehicle_type.start, vehicle_type.hours],
            "end": None if vehicle_type.end is None else depot_ids[vehicle_type.end, vehicle_type.hours],
            "capacity": vehicle_type.capacity,
            "skills": vehicle_type.skills,
            "fixed_cost": vehicle_type.fixed_cost,
            "max_stops": vehicle_type.max_stops,
            **prices,
        }
        for (vehicle_type, numbers), prices in zip(merged.items(), pricing, strict=True)
    ]
    load = _load_key(jobs, context)
    shared = Counter([*stops, *{vehicle_type.start for vehicle_type in merged}])
    customers = _each(jobs, "jobs", lambda job: _customer(job, load, shared))
    customers = [customer | points.get(at, {}) for customer, at in zip(customers, stops, strict=True)]
    order = [at for at, _ in homes] + stops
    limits.at_most(len(order), limits.MATRIX_SIDE, "jobs and depots with a matrix")
    server, context.server = context.server, None
    travel = Travel(
        _arranged(distances, order),
        None if distances is roads.durations else _arranged(roads.durations, order),
        _streets=None if server is None else replace(server, in_km=False),
    )
    if any("description" in vehicle for vehicle in vehicles):
        context.note("Vehicles' descriptions are not kept: vehicles go by their ids")
    if "options" in document:
        context.note("'options' is for VROOM's server, and was ignored")
    try:
        return Problem(depots, types, customers, travel, name=context.stem)
    except InputError as error:
        raise InputError(
            str(error).replace("customers[", "jobs[").replace("vehicle_types[", "vehicle type [")
        ) from None


def _check_keys(item: dict[str, Any], group: str) -> None:
    for key in [key for key in item if key in _UNSUPPORTED or item[key] is None]:
        if item.pop(key) not in (None, [], {}):
            raise InputError(f"{key} is not supported: {_UNSUPPORTED[key]}")
    known_keys(item, _KNOWN[group])


def _objects(document: dict[str, Any], group: str) -> list[dict[str, Any]]:
    objects = items(document.get(group, []), group)
    limits.at_most(len(objects), limits.NODES, group)
    seen = set()

    def check(item: Any) -> None:
        if not isinstance(item, dict):
            raise InputError(f"must be an object, not {show(item)}")
        _check_keys(item, group)
        item["id"] = _id(item.get("id"), "id")
        if item["id"] in seen:
            raise InputError("the id is repeated; give each its own")
        seen.add(item["id"])

    _each(objects, group, check)
    return objects


def _id(value: Any, key: str) -> str:
    """VROOM's ids are integers, which some writers spell 7.0."""
    return text(int(value) if isinstance(value, float) and value.is_integer() else value, key)


def _each(objects: list[Any], group: str, convert: Callable[[Any], Any]) -> list[Any]:
    results = []
    for index, item in enumerate(objects):
        identity = f" (id {show(item['id'])})" if isinstance(item, dict) and "id" in item else ""
        with blame(f"{group}[{index}]{identity}"):
            results.append(convert(item))
    return results


def _common(objects: list[dict[str, Any]], key: str, default: Any, feature: str) -> Any:
    """The value of a key that is supported only if it is the same everywhere."""
    first = objects[0].get(key, default) if objects else default
    for item in objects:
        if item.get(key, default) != first:
            raise InputError(
                f"the {key} of id {show(item['id'])} differs from the first; {feature} are not supported, "
                "so make them equal"
            )
    return first


def _window(value: Any, key: str) -> tuple[float, float]:
    pair = [amount(end, key) for end in items(value, key)]
    if len(pair) != 2 or pair[0] > pair[1]:
        raise InputError(f"{key} must be [start, end] with the start first, not {show(value)}")
    return pair[0], pair[1]


def _amounts(item: dict[str, Any], key: str) -> tuple[float, ...]:
    return tuple(amount(value, key) for value in items(item.get(key, []), key))


def _skills(item: dict[str, Any]) -> tuple[str, ...]:
    return tuple(sorted(_id(skill, "skills") for skill in items(item.get("skills", []), "skills")))


def _vehicle(vehicle: dict[str, Any], roads: Roads) -> _Vehicle:
    start, end = (
        roads.index(vehicle, f"{side}_index") if {side, f"{side}_index"} & set(vehicle) else None
        for side in ("start", "end")
    )
    if start is None and end is None:
        raise InputError("a vehicle needs a start_index or an end_index")
    costs = vehicle.get("costs", {})
    if not isinstance(costs, dict):
        raise InputError(f"costs must be an object, not {show(costs)}")
    known_keys(costs, ("fixed", "per_hour", "per_km", "per_task_hour"))
    if costs.get("per_task_hour"):
        raise InputError("costs.per_task_hour is not supported: a price on service time alone; remove it")
    rates = Rates(
        amount(costs.get("per_hour", 3600), "per_hour") / 3600,
        amount(costs.get("per_km", 0), "per_km") / 1000,
        *(
            amount(vehicle[key], key) if key in vehicle else None
            for key in ("max_travel_time", "max_distance")
        ),
    )
    hours = _window(vehicle["time_window"], "time_window") if "time_window" in vehicle else ALWAYS
    fixed = amount(costs.get("fixed", 0), "fixed")
    capacity = _amounts(vehicle, "capacity") or None
    max_stops = whole(vehicle["max_tasks"], "max_tasks") if "max_tasks" in vehicle else None
    return _Vehicle(start, end, hours, capacity, _skills(vehicle), fixed, rates, max_stops)


def _load_key(jobs: list[dict[str, Any]], context: Context) -> str:
    """The jobs' key to read as demand. If all jobs are pickups, they limit a route just as deliveries do."""
    if not any(_each(jobs, "jobs", lambda job: any(_amounts(job, "pickup")))):
        return "delivery"
    if any(_each(jobs, "jobs", lambda job: any(_amounts(job, "delivery") + _amounts(job, "amount")))):
        raise InputError("jobs: pickup together with delivery is not supported; plan them separately")
    context.note("All jobs are pickups, so their amounts were read as demands")
    return "pickup"


def _customer(job: dict[str, Any], load: str, shared: Counter[int | None]) -> dict[str, Any]:
    if "amount" in job and ("delivery" in job or "pickup" in job):
        raise InputError("amount is the old name of delivery; give it alone, or not at all")
    windows = items(job.get("time_windows", []), "time_windows")
    if len(windows) > 1:
        raise InputError("several time_windows for one job are not supported; keep one")
    setup = amount(job.get("setup", 0), "setup")
    if setup and shared[job["location_index"]] > 1:
        raise InputError(
            "setup is not supported at a location shared with another job or a vehicle's start; "
            "add it to service"
        )
    return {
        "id": job["id"],
        "demand": _amounts(job, "amount" if "amount" in job else load),
        "service": amount(job.get("service", 0), "service") + setup,
        "window": _window(windows[0], "time_windows") if windows else None,
        "skills": _skills(job),
        "details": {"description": job.get("description")},
    }


def _points(
    document: dict[str, Any], jobs: list[Any], vehicles: list[Any]
) -> dict[int | None, dict[str, float]]:
    """Coordinates by matrix index, for drawing. Files converted from VRPLIB hold x and y, not degrees."""
    pairs = {}
    for group, keys in ((jobs, ["location"]), (vehicles, ["start", "end"])):
        for item, key in ((item, key) for item in group for key in keys if key in item):
            pair = [finite(value, key) for value in items(item[key], key)]
            if len(pair) != 2:
                raise InputError(
                    f"the {key} of id {show(item['id'])} must be [lon, lat], not {show(item[key])}"
                )
            pairs[whole(item[f"{key}_index"], key)] = pair
    planar = "EDGE_WEIGHT_TYPE" in str(document.get("meta")) or any(
        abs(x) > 180 or abs(y) > 90 for x, y in pairs.values()
    )
    return {
        at: dict(zip(("x", "y") if planar else ("lon", "lat"), pair, strict=True))
        for at, pair in pairs.items()
    }


def _depot_ids(homes: list[tuple[int | None, tuple[float, float]]]) -> dict[Any, str]:
    """A depot id for each (location, hours). A vehicle's hours become the windows of its depots."""
    uses = Counter(at for at, _ in homes)
    return {
        (at, hours): ("anywhere" if at is None else f"location {at}")
        + (f" from {hours[0]:.15g} to {hours[1]:.15g}" if uses[at] > 1 else "")
        for at, hours in homes
    }


def _type_id(ids: list[str]) -> str:
    if len(ids) > 1 and all(name.isdecimal() and len(name) < 20 and str(int(name)) == name for name in ids):
        return fleet.label([int(name) for name in ids])
    return ",".join(ids)


def _arranged(matrix: Any, order: list[int | None]) -> Any:
    """The matrix with its places in `order`.

    None stands for the start of a vehicle that has none: a depot at no distance from any job.
    """
    nowhere = [place for place, at in enumerate(order) if at is None]
    picked = [at or 0 for at in order]
    result = matrix[np.ix_(picked, picked)]
    result[nowhere, :] = result[:, nowhere] = 0
    return result


def routes(document: dict[str, Any], problem: Problem) -> list[dict[str, Any]]:
    """The routes of VROOM's own solution to a problem read here."""

    def convert(route: Any) -> dict[str, Any]:
        if not isinstance(route, dict) or not all(
            isinstance(step, dict) for step in items(route.get("steps"), "steps")
        ):
            raise InputError("must be an object with a vehicle and its steps")
        vehicle = _id(route.get("vehicle"), "vehicle")
        vehicle_type = next((v.id for v in problem.vehicle_types if fleet.includes(v.id, vehicle)), None)
        if vehicle_type is None:
            raise InputError(
                f"the problem has no vehicle {show(vehicle)}; give the problem that the plan is for"
            )
        steps = [step for step in route["steps"] if step.get("type") not in ("start", "end")]
        if odd := [step.get("type") for step in steps if step.get("type") != "job"]:
            raise InputError(f"steps of type {show(odd[0])} are not supported; remove them")
        return {
            "vehicle_type": vehicle_type,
            "stops": [{"id": _id(step.get("id", step.get("job")), "id")} for step in steps],
        }

    return _each(items(document["routes"], "routes"), "routes", convert)
