"""What a VROOM file says beyond the model's keys. It stays with the problem, to read and write solutions."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.formats import fleet
from gpuaco.model.problem import Customer, Depot, Problem, VehicleType, Window

_NUMBERED = re.compile(r"(?:pickup |delivery )?(0|[1-9][0-9]{0,17})")


class Place(NamedTuple):
    row: int
    """In the file's matrices."""
    location: tuple[float, float] | None


class Named(NamedTuple):
    id: str
    description: str = ""


class TaskFacts(NamedTuple):
    kind: str
    name: Named
    place: Place
    setup: float = 0.0
    priority: int = 0


class BreakFacts(NamedTuple):
    name: Named
    window: Window
    duration: float


class VehicleFacts(NamedTuple):
    name: Named
    breaks: tuple[BreakFacts, ...]
    """In the order of its type's breaks, followed by any that never close and so bind no route."""


@dataclass
class Origin:
    """Each mapping is by the id that the problem gives to the customer, depot or vehicle type."""

    tasks: dict[str, TaskFacts]
    depots: dict[str, Place | None]
    """None stands for the start or end of a vehicle that has none."""
    vehicles: dict[str, list[VehicleFacts]]
    metres: dict[str, NDArray[np.float64] | None] | None
    """The file's distances for each type. None if the problem is not from such a file, and has its own."""
    has_rows: bool = True
    """Whether the file gave its places' rows, so that a solution names them."""
    routes: list[dict[str, Any]] = field(default_factory=list)
    """The vehicles' `steps`, from which a solve starts."""


def origin_of(problem: Problem) -> Origin:
    """The problem's own, or for one from another format, what stands in for it.

    VROOM's ids are whole numbers. Where the problem's are not, things are numbered from 1 in their order,
    and the description holds the id.
    """
    if isinstance(problem._origin, Origin) and _still_fits(problem._origin, problem):
        return problem._origin
    kinds = {getattr(shipment, end): end for shipment in problem.shipments for end in ("pickup", "delivery")}
    names = _names([customer.id for customer in problem.customers], kinds)
    depots = len(problem.depots)
    return Origin(
        {
            customer.id: TaskFacts(kinds.get(customer.id, "job"), name, _place(customer, row))
            for row, (customer, name) in enumerate(zip(problem.customers, names, strict=True), depots)
        },
        {depot.id: _place(depot, row) for row, depot in enumerate(problem.depots)},
        _vehicles(problem),
        None,
    )


def _still_fits(origin: Origin, problem: Problem) -> bool:
    """Whether the problem has only what its file had. Options can add vehicles and breaks."""
    for vehicle in problem.vehicle_types:
        listed = origin.vehicles.get(vehicle.id, [])
        if not listed or vehicle.count is None or vehicle.count > len(listed):
            return False
        theirs = [(pause.window, pause.duration) for pause in listed[0].breaks if pause.window[1] < math.inf]
        if theirs != [(pause.window, pause.duration) for pause in vehicle.breaks]:
            return False
    return (
        problem.customer_index.keys() <= origin.tasks.keys()
        and problem.depot_index.keys() <= origin.depots.keys()
    )


def _place(site: Depot | Customer, row: int) -> Place:
    return Place(row, None if site.lon is None or site.lat is None else (site.lon, site.lat))


def _names(ids: list[str], kinds: dict[str, str]) -> list[Named]:
    numbers = [match[1] for name in ids if (match := _NUMBERED.fullmatch(name))]
    if len(numbers) == len(ids) == len(set(zip(numbers, map(kinds.get, ids), strict=True))):
        return [Named(number) for number in numbers]
    return [Named(str(number), name) for number, name in enumerate(ids, 1)]


def _vehicles(problem: Problem) -> dict[str, list[VehicleFacts]]:
    types, most = problem.vehicle_types, len(problem.customers)
    own = [_own_ids(vehicle, most) for vehicle in types]
    if all(own) and len(set(chain(*own))) == sum(map(len, own)):
        names = [[Named(number) for number in numbers] for numbers in own]
    else:
        names = [
            [Named(str(number), vehicle.id) for number in islice(chain(*spans), most)]
            for vehicle, spans in zip(types, fleet.numbering(problem), strict=True)
        ]
    return {
        vehicle.id: [VehicleFacts(name, breaks) for name in some]
        for vehicle, some in zip(types, names, strict=True)
        for breaks in [_breaks(vehicle)]
    }


def _breaks(vehicle: VehicleType) -> tuple[BreakFacts, ...]:
    names = _names([pause.id for pause in vehicle.breaks], {})
    return tuple(
        BreakFacts(name, p.window, p.duration) for name, p in zip(names, vehicle.breaks, strict=True)
    )


def _own_ids(vehicle: VehicleType, most: int) -> list[str]:
    """The vehicles' numbers, if the type's id lists them, as it does after `convert` from a VROOM file."""
    if vehicle.count == 1 and vehicle.id.isdecimal():
        return [vehicle.id]
    spans = fleet.listed_in(vehicle.id)
    return list(map(str, islice(chain(*spans), most))) if sum(map(len, spans)) == vehicle.count else []
