"""The customers in internal units, numbered in a given `order`."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from gpuaco.native.library import load
from gpuaco.native.structs import dtype
from gpuaco.packed.columns import Customers, Vehicle
from gpuaco.packed.layout import NEVER, NO_PRIORITY, REQUIRED, Customer, Preference
from gpuaco.packed.rounding import all_rounded_up
from gpuaco.packed.travel_data import LOOPS
from gpuaco.packed.units import Units

Records = NDArray[np.void]
Order = NDArray[np.intp]


def customers_of(
    customers: Customers, fleet: list[Vehicle], units: Units, order: Order, first_place: int
) -> tuple[Records, NDArray[np.uint8]]:
    """The `Customer` records, whose `solo_cost` is still infinite, and `Instance.allowed`."""
    records = np.empty(customers.count, dtype(Customer))
    clock = units.origin, units.first, units.end, units.time, units.horizon
    load(LOOPS).fill_customers(
        records, order, len(records), first_place, customers.columns, *clock, units.heaviest[0], units.load[0]
    )
    if customers.prize is not None and units.prizes is not None:
        prizes = np.where(np.isnan(customers.prize), REQUIRED, np.rint(units.prizes * units.cost))
        records["prize"] = prizes[order]
    if customers.priority is not None:
        ranks = np.unique(customers.priority, return_inverse=True)[1]
        records["priority"] = np.where(np.isnan(customers.priority), NO_PRIORITY, ranks)[order]
    groups = {skills: number for number, skills in enumerate(dict.fromkeys(customers.skills))}
    if len(groups) > 1:
        records["skill_group"] = np.array([groups[skills] for skills in customers.skills])[order]
    abilities = [{*v.given.skills, number} for number, v in enumerate(fleet)]
    return records, np.array([[has.issuperset(needs) for has in abilities] for needs in groups], np.uint8)


def extra_demands(customers: Customers, units: Units, order: Order) -> NDArray[np.int64]:
    """A row for each customer, of the load dimensions after the first."""
    if len(units.load) == 1:
        return np.empty((customers.count, 0), np.int64)
    demands = np.minimum(customers.columns[4:].T[order], units.heaviest[1:])
    return np.ascontiguousarray(all_rounded_up(demands * units.load[1:], NEVER))


def preferences_of(customers: Customers, units: Units, order: Order) -> Records:
    records, preferences = np.zeros(customers.count, dtype(Preference)), customers.preferences
    if preferences is None:
        records["open"], records["close"] = -units.horizon, units.horizon
        return records
    for name, times in (("open", preferences.open), ("close", preferences.due)):
        records[name] = np.rint(((times - units.origin) * units.time).clip(-units.horizon, units.horizon))
    records["early_rate"] = preferences.early_cost * (units.cost / units.time)
    records["late_rate"] = preferences.late_cost * (units.cost / units.time)
    return records.take(order)
