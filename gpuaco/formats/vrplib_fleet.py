"""The vehicles of a VRPLIB file, where each key may also be a section with a line per vehicle."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from gpuaco.formats import fleet, limits
from gpuaco.formats.spaced import Line
from gpuaco.formats.vrplib_syntax import Document, Section
from gpuaco.model.errors import InputError
from gpuaco.model.problem import Home, VehicleType

_AMOUNTS = {
    "VEHICLES_FIXED_COST": "fixed_cost",
    "VEHICLES_UNIT_DISTANCE_COST": "distance_cost",
    "VEHICLES_MAX_DISTANCE": "max_distance",
    "VEHICLES_MAX_DURATION": "max_duration",
}
_NO_LIMIT = 999_999
"""The DISTANCE with which LKH-3's files of pickups and deliveries say that there is none."""


def vehicle_types(
    document: Document,
    loading: dict[int, float],
    customers: Collection[int],
    has_service: bool,
    has_windows: bool,
) -> tuple[tuple[VehicleType, ...], dict[int, tuple[str, ...]]]:
    """The types, and the skills that stand for allowed clients. `loading` is each depot's service time."""
    count = _count(document)
    shared = {"depot": next(iter(loading)), **_route_limit(document, has_service, has_windows)}
    each: dict[str, list[Any]] = {}
    for key, (field, convert) in _fields(loading, frozenset(customers)).items():
        if section := document.sections.get(f"{key}_SECTION"):
            if key in document.keys:
                raise section.error(f"repeats the {key} of line {document.keys[key].number}; keep one")
            each[field] = [convert(line, section.name) for line in _per_vehicle(section, count)]
            count = len(each[field])
        elif key in document.keys:
            shared[field] = convert(document.keys[key], key)
    merged = fleet.merge(zip(*each.values(), strict=True)) if each else {(): []}
    allowed = list(dict.fromkeys(each.get("allowed", ())))
    skill_of, needs = _skills(allowed, customers)
    types = []
    for values, numbers in merged.items():
        fields = shared | dict(zip(each, values, strict=True))
        depot, clients = fields.pop("depot"), fields.pop("allowed", frozenset())
        reloads = fields.pop("reload_depots", ())
        if len({loading[at] for at in reloads}) > 1:
            raise InputError("a vehicle's reload depots differ in service time; make them equal")
        if reloads:
            fields |= {"reload_depots": tuple(map(str, reloads)), "reload_service": loading[reloads[0]]}
        else:
            fields.pop("max_reloads", None)
        types.append(
            VehicleType(
                fleet.label(numbers) if len(merged) > 1 else "vehicle",
                depot=str(depot),
                end=None if document.word("TYPE").startswith(("OVRP", "COVRP")) else Home.DEPOT,
                via=str(depot) if loading[depot] else None,
                via_service=loading[depot],
                count=len(numbers) or count,
                skills=tuple(skill for skill, client in skill_of.items() if client in clients),
                **fields,
            )
        )
    return tuple(types), needs


def _count(document: Document) -> int | None:
    count = document.whole("VEHICLES")
    if count == 0:
        raise document.keys["VEHICLES"].error("the fleet is empty: VEHICLES is 0; give 1 or more")
    limits.at_most(count or 0, limits.VEHICLES, "VEHICLES")
    return count or (1 if document.word("TYPE") in ("TSP", "ATSP", "TSPTW", "GTSP", "PDTSP") else None)


def _route_limit(document: Document, has_service: bool, has_windows: bool) -> dict[str, Any]:
    """The limit that DISTANCE sets: on a route's length plus its service times, with 0 for none."""
    limit = document.amount("DISTANCE")
    if not limit or (limit == _NO_LIMIT and "PICKUP_AND_DELIVERY_SECTION" in document.sections):
        return {}
    line = document.keys["DISTANCE"]
    key = "VEHICLES_MAX_DURATION" if has_service else "VEHICLES_MAX_DISTANCE"
    if key in document.keys or f"{key}_SECTION" in document.sections:
        raise line.error(f"DISTANCE and {key} both limit a route; keep one")
    if has_service and has_windows:
        raise line.error(
            "DISTANCE is ambiguous with service times and windows; "
            "write VEHICLES_MAX_DISTANCE or VEHICLES_MAX_DURATION"
        )
    return {_AMOUNTS[key]: limit}


def _fields(
    depots: Collection[int], customers: frozenset[int]
) -> dict[str, tuple[str, Callable[[Line, str], Any]]]:
    def amounts(line: Line, key: str) -> tuple[float, ...]:
        if not line.words:
            raise line.error(f"{key} gives no value for this vehicle; add one")
        return tuple(line.amount(position, key) for position in range(len(line.words)))

    def amount(line: Line, key: str) -> float:
        if len(line.words) != 1:
            raise line.error(f"{key} takes one value for each vehicle, not {len(line.words)}")
        return line.amount(0, key)

    def count(line: Line, key: str) -> int:
        amount(line, key)
        return line.whole(0, key)

    def any_depots(line: Line, key: str) -> tuple[int, ...]:
        named = [line.amount(position, key) for position in range(len(line.words))]
        for number in named:
            if number not in depots:
                raise line.error(f"{key} names node {number:g}, which is not in DEPOT_SECTION; add it there")
        return tuple(sorted(set(map(int, named))))

    def depot(line: Line, key: str) -> int:
        amount(line, key)
        return any_depots(line, key)[0]

    def clients(line: Line, key: str) -> frozenset[int]:
        named = frozenset(line.whole(position, key) for position in range(len(line.words)))
        if strangers := named.difference(customers, depots):
            raise line.error(
                f"{key} names node {min(strangers)}, which the file does not have; correct the number"
            )
        return named & customers

    return {
        "CAPACITY": ("capacity", amounts),
        "VEHICLES_DEPOT": ("depot", depot),
        "VEHICLES_RELOAD_DEPOT": ("reload_depots", any_depots),
        "VEHICLES_MAX_RELOADS": ("max_reloads", count),
        "VEHICLES_ALLOWED_CLIENTS": ("allowed", clients),
        **{key: (field, amount) for key, field in _AMOUNTS.items()},
    }


def _per_vehicle(section: Section, count: int | None) -> list[Line]:
    """The section's lines in the order of the vehicles, without the vehicle's number."""
    rows: dict[int, Line] = {}
    for line in section.rows():
        number = line.whole(0, "the vehicle number")
        if number in rows:
            raise line.error(f"vehicle {number} is repeated in {section.name}; keep one")
        rows[number] = Line(line.number, line.words[1:])
        limits.at_most(len(rows), limits.VEHICLES, "vehicles")
    if not rows or len(rows) != (count or len(rows)):
        raise section.error(
            f"lists {len(rows)} vehicles, but the fleet has {count or 'at least one'}; make them agree"
        )
    if min(rows) > 1 or max(rows) - min(rows) >= len(rows):
        raise InputError(f"line {section.line}: {section.name} must number its vehicles 1 to {len(rows)}")
    return [rows[number] for number in sorted(rows)]


def _skills(
    allowed: list[frozenset[int]], customers: Collection[int]
) -> tuple[dict[str, int], dict[int, tuple[str, ...]]]:
    """Turn allowed clients into skills, one for each set of vehicles that some customer is limited to.

    Returns an example customer for each skill, and the skills that each customer needs.
    """
    names: dict[tuple[bool, ...], str] = {}
    example: dict[str, int] = {}
    needs: dict[int, tuple[str, ...]] = {}
    for customer in customers if allowed else ():
        admits = tuple(customer in clients for clients in allowed)
        if not all(admits):
            skill = names.setdefault(admits, f"site group {len(names) + 1}")
            example[skill], needs[customer] = customer, (skill,)
    return example, needs
