"""From what the user wrote, as records or mappings, to the normal form that `Problem` promises."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from gpuaco.model import assumed_days
from gpuaco.model.checks import fleet, links, places
from gpuaco.model.checks.entries import check_ids, place_name, read_records, read_section, rows
from gpuaco.model.checks.fleet import Departure as Departure  # release 0.1's pickles look for it here
from gpuaco.model.checks.loads import match_dimensions
from gpuaco.model.checks.travel import read_travel
from gpuaco.model.clock import Clock, TimeReader, midnight
from gpuaco.model.doubts import doubt, doubts_to
from gpuaco.model.errors import InputError
from gpuaco.model.records import MEASURES, Balance, Customer, Depot, Timing, VehicleType
from gpuaco.model.shift import Shift
from gpuaco.model.values import amount, choice, show, text


def normalise(
    depots: Any,
    vehicle_types: Any,
    customers: Any,
    travel: Any,
    timing: Any,
    objective: Any,
    name: Any,
    clock: Any,
    shipments: Any,
    balance: Any,
) -> dict[str, Any]:
    """The fields of a `Problem`, checked and in normal form."""
    if not isinstance(clock, Clock):
        raise InputError(f"clock must be a Clock, not {show(clock)}")
    lists = (
        rows(depots, "depots"),
        rows(vehicle_types, "vehicle_types"),
        rows(customers, "customers"),
        [] if shipments is None else rows(shipments, "shipments"),
    )
    times = TimeReader(clock)
    doubts: list[str] = []
    with doubts_to(doubts.append):
        parts = _read_parts(*lists, travel, times)
        origin = times.clock.origin
        if clock.origin is None and times.first_moment is not None:
            if times.saw_number:
                raise InputError("some times are dates and some are plain numbers; write them all one way")
            origin = midnight(times.first_moment)
        # Only now is it known which day comes first, and whether the dates have several offsets.
        if origin != times.clock.origin or times.mixes_offsets:
            mixes_offsets, times = times.mixes_offsets, TimeReader(Clock("iso", origin))
            times.keeps_offsets = mixes_offsets
            doubts.clear()
            parts = _read_parts(*lists, travel, times)
    if (
        times.saw_timedelta
        and times.saw_number
        and times.clock.kind == "number"
        and parts["depots"][0].lat is None
    ):
        doubts.append(
            "a timedelta was read as minutes, so the times given as plain numbers must be minutes too"
        )
    for message in dict.fromkeys(doubts):
        doubt(message)
    timing = read_section(Timing, timing, "timing", _timing)
    if timing.travel_variance or timing.service_variance:
        _check_variances(parts["vehicle_types"], parts["customers"])
    return parts | {
        "timing": timing,
        "balance": None if balance is None else read_section(Balance, balance, "balance", _balance),
        "objective": "cost" if objective is None else choice(objective, "objective", ("cost", "vehicles")),
        "name": "" if name is None or (isinstance(name, str) and not name) else text(name, "name"),
        "clock": times.learnt_clock(),
    }


def _read_parts(
    raw_depots: list[Any],
    raw_types: list[Any],
    raw_customers: list[Any],
    raw_shipments: list[Any],
    raw_travel: Any,
    times: TimeReader,
) -> dict[str, Any]:
    if not raw_depots:
        raise InputError("depots is empty: a problem needs at least one depot")
    depots = read_records(Depot, raw_depots, "depots", places.read_depot, times)
    check_ids(depots, "depots")
    homes = {depot.id: depot for depot in depots}
    types = read_records(VehicleType, raw_types, "vehicle_types", fleet.read_vehicle_type, (times, homes))
    check_ids(types, "vehicle_types")
    if all(vehicle.count == 0 for vehicle in types):
        raise InputError("vehicle_types: the fleet is empty; give a vehicle type whose count is 1 or more")
    fleet.place_later_depots(homes, types, times)
    depots = list(homes.values())
    in_use = [vehicle for vehicle in types if vehicle.count != 0]
    deadlines = [fleet.deadline(vehicle, homes) for vehicle in in_use]
    times.shift = Shift.spanning(
        [Shift.of(fleet.leaving(v, homes), back_by) for v, back_by in zip(in_use, deadlines, strict=True)]
    )
    customers = read_records(Customer, raw_customers, "customers", places.read_customer, times)
    check_ids(customers, "customers")
    shipments = links.read_shipments(raw_shipments, customers, times)
    links.check_links(types, customers, shipments)
    assumed_days.mark_fleet(depots, types, customers, times)
    assumed_days.mark_customers(customers, times, math.inf in deadlines)
    customers, shipments = match_dimensions(types, customers, shipments)
    fleet.cut_departures(types, homes, customers, times.clock)
    travel = read_travel(raw_travel, depots, types, customers, times, max(deadlines))
    if times.keeps_offsets:
        daily = any(roads.speed_profile_daily for roads in (travel, *travel.profiles.values()))
        assumed_days.check_clock_change(times, customers, daily)
    return {
        "depots": tuple(depots),
        "vehicle_types": tuple(types),
        "customers": tuple(customers),
        "shipments": tuple(shipments),
        "travel": travel,
    }


def _timing(
    early_cost: Any = 0.0,
    late_cost: Any = 1.0,
    early: Any = "wait",
    late_at: Any = "start",
    travel_variance: Any = 0.0,
    service_variance: Any = 0.0,
) -> Timing:
    return Timing(
        amount(early_cost, "early_cost"),
        amount(late_cost, "late_cost"),
        choice(early, "early", ("wait", "serve")),
        choice(late_at, "late_at", ("start", "end")),
        amount(travel_variance, "travel_variance"),
        amount(service_variance, "service_variance"),
    )


def _balance(by: Any = None, cost: Any = None) -> Balance:
    return Balance(choice(by, "by", MEASURES), amount(cost, "cost"))


def _check_variances(types: Sequence[VehicleType], customers: Sequence[Customer]) -> None:
    """The closed form for uncertain times has no place for a break, or for a choice among windows."""
    clashes = [("vehicle_types", k, v.id, "breaks") for k, v in enumerate(types) if v.breaks]
    clashes += [("customers", k, c.id, "several windows") for k, c in enumerate(customers) if c.windows]
    if clashes:
        group, index, identity, rule = clashes[0]
        raise InputError(
            f"{place_name(group, index, identity)}: {rule} cannot be mixed with travel_variance or "
            "service_variance; leave out one or the other"
        )
