"""The keys that tie customers to each other or to a vehicle: shipments, groups and first stops."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from gpuaco.model.checks.entries import known_id, place_name, read_records
from gpuaco.model.checks.fleet import time_limit
from gpuaco.model.checks.loads import read_collected
from gpuaco.model.clock import TimeReader
from gpuaco.model.errors import InputError
from gpuaco.model.records import Customer, Shipment, VehicleType
from gpuaco.model.values import show


def read_shipments(raw: list[Any], customers: list[Customer], times: TimeReader) -> list[Shipment]:
    if not raw:
        return []
    by_id = {customer.id: customer for customer in customers}
    shipments = read_records(Shipment, raw, "shipments", _shipment, (times, by_id))
    seen: dict[str, int] = {}
    for index, shipment in enumerate(shipments):
        for end in (shipment.pickup, shipment.delivery):
            if (first := seen.setdefault(end, index)) != index:
                raise InputError(
                    f"shipments[{index}]: customer {show(end)} is already in shipments[{first}]; "
                    "add another customer at the same place"
                )
    return shipments


def _shipment(
    context: tuple[TimeReader, Mapping[str, Customer]],
    pickup: Any = None,
    delivery: Any = None,
    amount: Any = None,
    max_ride: Any = None,
) -> Shipment:
    times, customers = context
    first, second = (
        known_id(pickup, "pickup", customers, "customer"),
        known_id(delivery, "delivery", customers, "customer"),
    )
    if first == second:
        raise InputError(f"pickup and delivery are both {show(first)}; give each end a customer of its own")
    for end in (first, second):
        if (group := customers[end].group) is not None:
            raise InputError(
                f"customer {show(end)} is in the group {show(group)}, but the end of a shipment "
                "cannot have alternatives"
            )
    return Shipment(first, second, read_collected(amount, "amount"), time_limit(times, max_ride, "max_ride"))


def check_links(types: list[VehicleType], customers: list[Customer], shipments: list[Shipment]) -> None:
    type_ids = dict.fromkeys(vehicle.id for vehicle in types)
    first_members: dict[str, Customer] = {}
    for index, customer in enumerate(customers):
        if customer.vehicle_type is not None and customer.vehicle_type not in type_ids:
            key = f"{place_name('customers', index, customer.id)}: vehicle_type"
            known_id(customer.vehicle_type, key, type_ids, "vehicle type")
        if customer.group is not None:
            first = first_members.setdefault(customer.group, customer)
            if customer.prize != first.prize:
                raise InputError(
                    f"{place_name('customers', index, customer.id)}: prize is {show(customer.prize)}, but "
                    f"that of {show(first.id)} in the same group {show(customer.group)} is "
                    f"{show(first.prize)}; give all of a group one prize, or none"
                )
    if any(vehicle.first_stops for vehicle in types):
        by_id = {customer.id: customer for customer in customers}
        pickups = {shipment.delivery: shipment.pickup for shipment in shipments}
        owners: dict[str, str] = {}
        for index, vehicle in enumerate(types):
            try:
                _check_first_stops(vehicle, by_id, pickups, owners)
            except InputError as error:
                raise InputError(f"{place_name('vehicle_types', index, vehicle.id)}: {error}") from None


def _check_first_stops(
    vehicle: VehicleType,
    customers: Mapping[str, Customer],
    pickups: Mapping[str, str],
    owners: dict[str, str],
) -> None:
    """`pickups` has the pickup of each delivery. `owners` gathers the vehicle type of each first stop."""
    for name in vehicle.first_stops:
        customer = customers[known_id(name, "an entry of first_stops", customers, "customer")]
        stop = f"first_stops has {show(name)}"
        if name in owners:
            other = " twice" if owners[name] == vehicle.id else f", as {show(owners[name])} has too"
            raise InputError(f"{stop}{other}; a customer is served once")
        if customer.vehicle_type not in (None, vehicle.id):
            raise InputError(f"{stop}, whose vehicle_type is {show(customer.vehicle_type)}")
        if customer.group is not None:
            raise InputError(
                f"{stop}, which is in the group {show(customer.group)}; a first stop cannot have alternatives"
            )
        if name in pickups and owners.get(pickups[name]) != vehicle.id:
            raise InputError(f"{stop}, but not its pickup {show(pickups[name])} before it")
        owners[name] = vehicle.id
