"""A problem from VROOM's JSON, with its own matrices or those of routing servers."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuaco.formats import fleet, limits
from gpuaco.formats.context import Context
from gpuaco.formats.files import blame
from gpuaco.formats.vroom import solutions, tasks, values, vehicles
from gpuaco.formats.vroom.origin import BreakFacts, Named, Origin, Place, TaskFacts, VehicleFacts
from gpuaco.formats.vroom.roads import add_matrices
from gpuaco.formats.vroom.tasks import Task
from gpuaco.formats.vroom.travel import Layer, Roads, Terms
from gpuaco.formats.vroom.vehicles import Vehicle
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Problem, Travel, Window
from gpuaco.model.values import show, whole

if TYPE_CHECKING:
    from gpuaco.roads.server import Server

Home = tuple[int | None, Window]
"""A row of the matrices, or None for no place, and the hours of the vehicles that start or end there."""
Locations = dict[int | None, tuple[float, float]]

_TOP = ("jobs", "shipments", "vehicles", "matrix", "matrices", "meta", "options")
_CUSTOMER = re.compile(r"customers\[(\d+)\](?: \(id .*?\))?(?=[:; ]|$)")


def looks_like(document: Any) -> bool:
    keys = set(document) if isinstance(document, dict) else set()
    return bool(keys & {"jobs", "shipments"}) and not keys & {"customers", "vehicle_types"}


def parse(document: dict[str, Any], context: Context) -> Problem:
    values.checked(document, _TOP)
    work, listed = tasks.read(document), values.objects(document, "vehicles", vehicles.KEYS)
    if not listed:
        raise InputError("vehicles: the fleet is empty; add a vehicle")
    profiles = list(dict.fromkeys(values.each(listed, "vehicles", vehicles.profile)))
    servers = {} if context.server is None else add_matrices(document, work, listed, profiles, context)
    roads = Roads(document, profiles, bool(servers), context)
    merged = fleet.merge(values.each(listed, "vehicles", lambda vehicle: vehicles.read(vehicle, roads)))
    members = {kind: [listed[number - 1] for number in numbers] for kind, numbers in merged.items()}
    only_driving = not any(kind.breaks for kind in members) and not any(
        task.step.get(key) for task in work for key in ("service", "setup", "time_windows")
    )
    terms = roads.priced([kind.rates for kind in members], only_driving)
    homes = _depot_ids(list(dict.fromkeys(home for kind in members for home in _homes(kind))))
    limits.at_most(len(homes) + len(work), limits.MATRIX_SIDE, "jobs and depots with a matrix")
    facts = {task.name: _facts(task, roads) for task in work}
    locations = _locations(facts, listed)
    names = _profile_names([layer for layer, _ in terms])
    types: list[dict[str, Any]] = [
        _vehicle_type(kind, members[kind], homes) | keys | {"profile": names[layer]}
        for kind, (layer, keys) in zip(members, terms, strict=True)
    ]
    origin = Origin(
        facts,
        {name: None if at is None else Place(at, locations.get(at)) for (at, _), name in homes.items()},
        {
            k["id"]: [_vehicle_facts(own, v) for own in members[v]]
            for k, v in zip(types, members, strict=True)
        },
        {
            k["id"]: roads.matrices[v.rates.profile].get("distances")
            for k, v in zip(types, members, strict=True)
        },
        has_rows=not servers,
    )
    origin.routes = _start(listed, origin, context)
    rows = [task.place.row for task in facts.values()]
    points = _points(document, locations, list(members))
    customers = [c | points.get(at, {}) for c, at in zip(_customers(work, rows, members), rows, strict=True)]
    priorities = [task.priority for task in facts.values()]
    if len(set(priorities)) > 1:
        dearest = _dearest(terms, [len(own) for own in members.values()], rows)
        for customer, prize in zip(customers, tasks.prizes(priorities, dearest), strict=True):
            customer["prize"] = prize
        context.note(
            "Priorities decide who is served: each became a prize, which the cost includes if it is lost"
        )
    if "options" in document:
        context.note("'options' is for VROOM's server, and was ignored")
    depots = [{"id": name, "window": hours, **points.get(at, {})} for (at, hours), name in homes.items()]
    travel = _travel(names, [at for at, _ in homes] + rows, servers)
    shipments = tasks.shipments(work)
    try:
        return Problem(
            depots, types, customers, travel, name=context.stem, shipments=shipments, _origin=origin
        )
    except InputError as error:
        message = _CUSTOMER.sub(lambda match: work[int(match[1])].label, str(error))
        raise InputError(message.replace("vehicle_types[", "vehicle type [")) from None


def _homes(vehicle: Vehicle) -> list[Home]:
    """Where it starts and ends. With no end, it still needs a depot to hold the end of its hours."""
    is_open = vehicle.end is None and vehicle.hours[1] == ALWAYS[1]
    return [(vehicle.start, vehicle.hours), (vehicle.end, vehicle.hours)][: 1 if is_open else 2]


def _vehicle_type(vehicle: Vehicle, members: list[dict[str, Any]], homes: dict[Home, str]) -> dict[str, Any]:
    start, *end = (homes[home] for home in _homes(vehicle))
    return {
        "id": _type_id([member["id"] for member in members]),
        "count": len(members),
        "depot": start,
        "end": end[0] if end else None,
        "capacity": vehicle.capacity,
        "skills": vehicle.skills,
        "max_stops": vehicle.max_stops,
        "breaks": [
            {"id": pause["id"], "window": window, "duration": duration}
            for pause, (window, duration) in zip(members[0]["breaks"], vehicle.breaks, strict=True)
            if window[1] < ALWAYS[1]
        ],
    }


def _named(item: dict[str, Any]) -> Named:
    return Named(item["id"], str(item.get("description", "")))


def _facts(task: Task, roads: Roads) -> TaskFacts:
    with blame(task.label):
        place = Place(roads.index(task.step, "location_index"), values.location(task.step, "location"))
        return TaskFacts(task.kind, _named(task.step), place, task.setup, task.priority)


def _vehicle_facts(given: dict[str, Any], vehicle: Vehicle) -> VehicleFacts:
    breaks = zip(given["breaks"], vehicle.breaks, strict=True)
    return VehicleFacts(_named(given), tuple(BreakFacts(_named(pause), *times) for pause, times in breaks))


def _customers(work: list[Task], rows: list[int], kinds: Mapping[Vehicle, Any]) -> list[dict[str, Any]]:
    uses = Counter([*rows, *{kind.start for kind in kinds}])
    customers = []
    for task, row in zip(work, rows, strict=True):
        with blame(task.label):
            customers.append(tasks.customer(task, uses[row] > 1))
    return customers


def _start(listed: list[dict[str, Any]], origin: Origin, context: Context) -> list[dict[str, Any]]:
    """The routes in the vehicles' steps."""
    if not any(vehicle.get("steps") for vehicle in listed):
        return []
    customers = solutions.customers_of(origin)
    types = {vehicle.name.id: name for name, some in origin.vehicles.items() for vehicle in some}
    stops = values.each(
        listed, "vehicles", lambda vehicle: solutions.stops(vehicle.get("steps", []), customers)
    )
    for name, times in Counter(stop["id"] for own in stops for stop in own).items():
        if times > 1:
            task = origin.tasks[name]
            raise InputError(f"steps: {task.kind} {show(task.name.id)} is listed {times} times; keep one")
    forced = {"service_at", "service_after", "service_before"}
    if any(forced & set(step) for vehicle in listed for step in vehicle.get("steps", ())):
        context.warn("service_at, service_after and service_before have no effect, as in VROOM without -c")
    routes = [
        {"vehicle_type": types[v["id"]], "stops": own} for v, own in zip(listed, stops, strict=True) if own
    ]
    if routes:
        context.note(
            "The vehicles' steps are the search's start, unless --initial gives another; they lock nothing"
        )
    return routes


def _dearest(terms: list[Terms], counts: list[int], rows: list[int]) -> float:
    """A cost that no plan exceeds: every vehicle used, and the dearest leg out of every stop."""
    fixed = sum(count * keys["fixed_cost"] for count, (_, keys) in zip(counts, terms, strict=True))
    leg = 0.0
    for layer, keys in terms:
        length, time = (
            float(matrix.max(initial=0, where=np.isfinite(matrix)))
            for matrix in (layer.distances if layer.costs is None else layer.costs, layer.durations)
        )
        leg = max(
            leg, keys["distance_cost"] * length + keys.get("duration_cost", 0) * time / keys["speed_factor"]
        )
    return fixed + leg * (len(rows) + min(sum(counts), len(rows)))


def _locations(facts: dict[str, TaskFacts], listed: list[dict[str, Any]]) -> Locations:
    found: Locations = {task.place.row: task.place.location for task in facts.values() if task.place.location}

    def add(vehicle: dict[str, Any]) -> None:
        for key in ("start", "end"):
            if pair := values.location(vehicle, key):
                found[whole(vehicle[f"{key}_index"], key)] = pair

    values.each(listed, "vehicles", add)
    return found


def _points(
    document: dict[str, Any], locations: Locations, kinds: list[Vehicle]
) -> dict[int | None, dict[str, float]]:
    """Coordinates by row, for drawing. Files converted from VRPLIB hold x and y, not degrees."""
    planar = "EDGE_WEIGHT_TYPE" in str(document.get("meta")) or any(
        abs(x) > 180 or abs(y) > 90 for x, y in locations.values()
    )
    axes = ("x", "y") if planar else ("lon", "lat")
    points = {at: dict(zip(axes, pair, strict=True)) for at, pair in locations.items()}
    if all(kind.start in locations for kind in kinds):  # one place without coordinates would cost the map
        points[None] = points[kinds[0].start]
    return points


def _profile_names(layers: list[Layer]) -> dict[Layer, str | None]:
    """The first is the problem's own travel, and has no name."""
    names: dict[Layer, str | None] = {}
    for layer in dict.fromkeys(layers):
        name = layer.profile
        while name in names.values():
            name += "'"
        names[layer] = name if names else None
    return names


def _travel(names: dict[Layer, str | None], order: list[int | None], servers: dict[str, Server]) -> Travel:
    has_costs = any(layer.costs is not None for layer in names)

    def keys(layer: Layer) -> dict[str, Any]:
        distances = _arranged(layer.distances, order)
        implied = layer.distances is layer.durations and len(names) == 1
        found = {"distances": distances, "durations": None if implied else _arranged(layer.durations, order)}
        if has_costs:
            found["costs"] = distances if layer.costs is None else _arranged(layer.costs, order)
        return found | {"_streets": servers.get(layer.profile)}

    profiles = {name: Travel(**keys(layer)) for layer, name in names.items() if name is not None}
    return Travel(**keys(next(iter(names))), profiles=profiles)


def _depot_ids(homes: list[Home]) -> dict[Home, str]:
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

    None stands for the start or end of a vehicle that has none: a depot at no distance from any job.
    """
    nowhere = [place for place, at in enumerate(order) if at is None]
    picked = [at or 0 for at in order]
    result = matrix[np.ix_(picked, picked)]
    result[nowhere, :] = result[:, nowhere] = 0
    return result
