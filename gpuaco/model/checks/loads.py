"""Demands, pickups, amounts and capacities, which must all have the same number of dimensions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gpuaco.model.checks.entries import place_name
from gpuaco.model.errors import InputError
from gpuaco.model.records import Customer, Shipment, VehicleType
from gpuaco.model.values import amount, is_list

NOTHING = (0.0,)


def read_loads(value: Any, key: str, check: Callable[[Any, str], float]) -> tuple[float, ...]:
    kind = type(value)
    if kind is tuple and len(value) == 1:
        return (check(value[0], key),)
    if kind is int or kind is float or not (kind is tuple or kind is list or is_list(value)):
        return (check(value, key),)
    return tuple([check(entry, key) for entry in value])


def read_collected(value: Any, key: str) -> tuple[float, ...]:
    """A pickup or a shipment's amount. Any number of zeros is nothing, in however many dimensions."""
    if value is None:
        return NOTHING
    loads = read_loads(value, key, amount)
    return loads if any(loads) else NOTHING


def match_dimensions(
    types: list[VehicleType], customers: list[Customer], shipments: list[Shipment]
) -> tuple[list[Customer], list[Shipment]]:
    """Check that all loads have one length. A load of plain 0 is nothing in every dimension."""
    sizes = {len(v.capacity) for v in types if v.capacity is not None}
    sizes |= {len(c.demand) for c in customers if c.demand != NOTHING}
    sizes |= {len(c.pickup) for c in customers if c.pickup is not NOTHING}
    sizes |= {len(s.amount) for s in shipments if s.amount is not NOTHING}
    if len(sizes) > 1:
        raise _mismatch(types, customers, shipments)
    zeros = NOTHING * max(sizes, default=1)
    if len(zeros) > 1:
        # These records were made by the checks a moment ago, and nothing else holds them yet.
        for customer in customers:
            if customer.demand == NOTHING:
                object.__setattr__(customer, "demand", zeros)
            if customer.pickup is NOTHING:
                object.__setattr__(customer, "pickup", zeros)
        shipments = [replace(s, amount=zeros) if s.amount is NOTHING else s for s in shipments]
    return customers, shipments


def _mismatch(types: list[VehicleType], customers: list[Customer], shipments: list[Shipment]) -> InputError:
    loads = [
        (place_name("vehicle_types", i, v.id), "capacity", v.capacity)
        for i, v in enumerate(types)
        if v.capacity
    ]
    loads += [
        (place_name("customers", i, c.id), key, load)
        for i, c in enumerate(customers)
        for key, load in (("demand", c.demand), ("pickup", c.pickup))
        if load != NOTHING
    ]
    loads += [(f"shipments[{i}]", "amount", s.amount) for i, s in enumerate(shipments) if s.amount != NOTHING]
    first = loads[0]
    odd = next(load for load in loads if len(load[2]) != len(first[2]))
    return InputError(
        f"{odd[0]}: {odd[1]} has {len(odd[2])} load dimension(s), "
        f"but the {first[1]} of {first[0]} has {len(first[2])}; give all the same number"
    )
