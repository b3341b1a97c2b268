"""What a vehicle that is under way has aboard."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from gpuaco.model.doubts import doubt
from gpuaco.model.problem import Customer, Problem, Shipment
from gpuaco.model.speeds import Floats
from gpuaco.model.tolerance import most
from gpuaco.replanning.progress import Progress


@dataclass(frozen=True)
class Cargo:
    """The load after the stop that the vehicle is at or is driving to."""

    deliveries: list[str] = field(default_factory=list)
    """The customers whose demand is aboard."""
    shipments: list[Shipment] = field(default_factory=list)
    """Those that have been picked up and not yet delivered."""
    collected: tuple[float, ...] = ()
    """The pickups so far on this trip."""
    returning: tuple[float, ...] = ()
    """The goods of orders that were cancelled or changed, which stay aboard until the trip ends."""


def cargo_of(day: Problem, today: Problem, old: Problem | None, progress: Progress) -> Cargo:
    """`day` is today's problem with the cancelled stops of the past."""
    driven, past = progress.driven, progress.past
    trip = len(past.reloads)
    last = driven.stops.index(past.stops[-1])
    cuts = [0, *(after for after, _, _ in driven.reloads), len(driven.stops)]
    first, end = max(cut for cut in cuts if cut <= last), min(cut for cut in cuts if cut > last)
    made = past.stops[past.reloads[-1][0] if past.reloads else 0 :]
    ahead = [name for name in driven.stops[first:end] if name not in made]
    shipments = [s for name in made if (s := _shipment_from(day, name)) and s.delivery not in made]

    deliveries, returning = [], np.zeros(day.dimensions)
    if driven.returning is not None and driven.returning[0] == trip:
        returning += _sized(day, driven.returning[1])
    for name in ahead:
        now, then = _customer(today, name), _customer(old, name)
        loaded = _sized(day, then.demand) if then else _sized(day, now.demand if now else ())
        if now and loaded.any() and any(now.demand) and _is_aboard(today, progress, now, loaded):
            deliveries.append(name)
            loaded = np.maximum(0.0, loaded - now.demand)
        returning += loaded
    for name in made if old else ():
        earlier = _shipment_from(old, name)
        if earlier and earlier.delivery not in made and not _shipment_from(day, name):
            # Its pickup was taken off the list. If its delivery is still there, the goods are for that.
            returning += _sized(day, earlier.amount)
            if earlier.delivery in ahead and earlier.delivery in today.customer_index:
                deliveries.append(earlier.delivery)
    if driven.load is not None and not all(_customer(old, name) for name in ahead):
        # Without the old problem, the plan's own figure for its load is all that tells what was loaded.
        listed = sum(_sized(day, c.demand) for name in driven.stops[first:end] if (c := _customer(day, name)))
        if not all(name in today.customer_index for name in ahead):
            returning = np.maximum(returning, _sized(day, driven.load) - listed)
        if np.any(listed > np.array([most(load) for load in _sized(day, driven.load)])):
            doubt(
                f"the orders on route {driven.number + 1} have grown since it was loaded; "
                "give --old, so that those which grew are loaded again"
            )
    collected = np.sum([day.customers[day.customer_index[name]].pickup for name in made], axis=0)
    return Cargo(
        list(dict.fromkeys(deliveries)), shipments, tuple(collected.tolist()), tuple(returning.tolist())
    )


def _is_aboard(today: Problem, progress: Progress, customer: Customer, loaded: Floats) -> bool:
    """Whether the goods that were loaded still make the order as it stands today, on this vehicle."""
    vehicle = progress.vehicle.id
    owner = today.first_stop_of.get(today.customer_index[customer.id])
    return (
        all(need <= most(load) for need, load in zip(customer.demand, loaded.tolist(), strict=True))
        and customer.vehicle_type in (None, vehicle)
        and (owner is None or today.vehicle_types[owner].id == vehicle)
        and set(customer.skills) <= set(progress.vehicle.skills)
    )


def _customer(problem: Problem | None, name: str) -> Customer | None:
    if problem is None or name not in problem.customer_index:
        return None
    return problem.customers[problem.customer_index[name]]


def _shipment_from(problem: Problem | None, pickup: str) -> Shipment | None:
    shipment = problem.shipment_of.get(problem.customer_index.get(pickup, -1)) if problem else None
    return shipment if shipment and shipment.pickup == pickup else None


def _sized(problem: Problem, load: tuple[float, ...]) -> Floats:
    """A load in today's dimensions. One in any others counts as nothing."""
    return np.array(load) if len(load) == problem.dimensions else np.zeros(problem.dimensions)
