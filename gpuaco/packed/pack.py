"""From a `Problem` to the arrays that kernels read."""

from __future__ import annotations

import math
from collections.abc import Callable
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.problem import Problem
from gpuaco.native.library import load
from gpuaco.native.structs import dtype, fields
from gpuaco.packed.columns import Customers, Vehicle, fleet_of, is_rich
from gpuaco.packed.customers import customers_of, extra_demands, preferences_of
from gpuaco.packed.features import features_of
from gpuaco.packed.jobs import job_arrays
from gpuaco.packed.layout import VehicleType
from gpuaco.packed.neighbours import Bans, Windows, neighbour_lists
from gpuaco.packed.packed import Packed
from gpuaco.packed.profiles import Profiles
from gpuaco.packed.roads import Roads, is_sparse, spatial_order, stacked
from gpuaco.packed.shifts import shift_arrays
from gpuaco.packed.tables import tables
from gpuaco.packed.traffic import periods_of
from gpuaco.packed.travel_data import LOOPS
from gpuaco.packed.typical import set_spacing, typical_leg
from gpuaco.packed.units import Units
from gpuaco.packed.variants import flags_for
from gpuaco.packed.vehicle_types import vehicle_type_of

Records = NDArray[np.void]
VehicleTypes = list[dict[str, Any]]

_TYPE_FIELDS = itemgetter(*fields(VehicleType))


def pack(
    problem: Problem,
    check: Callable[[], None] = lambda: None,
    *,
    hurried: bool = False,
    prepare: Callable[[tuple[str, ...]], object] = lambda flags: None,
) -> Packed:
    """Packs a problem that has customers. `check` is called often, and may raise to end the work.

    If `hurried`, a large problem gets rougher neighbours, in a fraction of the time. `prepare` is given the
    variant before `LOOPS` is needed, so that it can compile that and the search side by side.
    """
    customers, profiles = Customers(problem, check), Profiles(problem)
    fleet = fleet_of(problem, profiles)
    units = Units(problem, customers, fleet, profiles.tables, check)
    features = features_of(problem, customers, fleet, units)
    flags = flags_for(problem, customers, fleet, features)
    flags += ("sparse",) * is_sparse(profiles.tables[0], units)
    check()
    prepare(flags)
    order = spatial_order(problem)
    all_roads = [Roads(table, order, units, check) for table in profiles.tables]
    roads = all_roads[0]
    check()
    vehicle_types = [vehicle_type_of(problem, vehicle, units) for vehicle in fleet]
    records, allowed = customers_of(customers, fleet, units, order, len(problem.depots))
    preferences = preferences_of(customers, units, order)
    _set_solo_costs(all_roads, records, fleet, vehicle_types, check)
    if is_rich(problem):
        rest = job_arrays(problem, customers, units, order, records)
        rest |= shift_arrays(problem, fleet, vehicle_types, units)
        _set_trip_costs(roads, records, vehicle_types, rest)
    else:
        rest = {"periods": periods_of(problem.travel.speed_profile, units)}
    scalars: dict[str, Any] = features | roads.scalars
    pace = units.distance * units.speed / units.time
    rate = min(
        vehicle_type["distance_rate"] * pace + vehicle_type["duration_rate"] for vehicle_type in vehicle_types
    )
    soft = preferences if customers.preferences else None
    bans = Bans.of(records, rest.get("jobs"))
    neighbours = neighbour_lists(
        roads, Windows.of(records, soft, scalars["has_windows"], rate), check, hurried, bans
    )
    arrays = {
        "customers": records,
        "preferences": preferences,
        "vehicle_types": np.array(list(map(_TYPE_FIELDS, vehicle_types)), dtype(VehicleType)),
        "neighbours": neighbours,
        "extra_demands": extra_demands(customers, units, order),
        "extra_capacities": np.array([units.capacities(vehicle)[1:] for vehicle in fleet], np.int64),
        "allowed": allowed,
        **rest,
    }
    cost, time = typical_leg(roads, vehicle_types, preferences, neighbours)
    cost *= 2 if features.get("mostly_shipments") else 1  # a job then brings two legs
    set_spacing(roads, records, neighbours, time, check)
    scalars |= {
        "customer_count": len(records),
        "max_routes": max(1, min(len(records), sum(vehicle_type["count"] for vehicle_type in vehicle_types))),
        "type_count": len(vehicle_types),
        "width": neighbours.shape[1],
        "period_count": len(arrays["periods"]),
        "stop_load": max(int(units.mean_demand), 1),
        "typical_cost": cost,
        "typical_load_price": cost / max(units.mean_demand, 1.0),
        "typical_time_price": cost / time,
        "reach_rate": min(vehicle_type["distance_rate"] for vehicle_type in vehicle_types),
        "diversification": _diversification(
            len(records), units.gaps or (units.prizes is not None and units.prizes.any())
        ),
    }
    return Packed(
        arrays=arrays | stacked(all_roads) | tables(features["variable_times"]),
        scalars=scalars,
        flags=flags,
        members=order,
        roads=roads,
        cost_scale=units.cost,
        clock=(units.origin, units.time),
        typical_cost=cost,
        prize_cuts=_prize_cuts(customers, units, order),
    )


def _prize_cuts(customers: Customers, units: Units, order: NDArray[np.intp]) -> NDArray[np.float64] | None:
    if customers.prize is None:
        return None
    cuts = np.fmax(customers.prize, 0.0) - units.prizes
    return cuts[order] if cuts.any() else None


def _diversification(customers: int, has_prizes_or_gaps: object) -> int:
    """Diversification steps in a thousand. Tiny problems afford many; prizes and missing roads need some."""
    return min(max(2500 // customers - 20, 40 if has_prizes_or_gaps else 3), 400)


def _set_solo_costs(
    all_roads: list[Roads],
    customers: Records,
    fleet: list[Vehicle],
    vehicle_types: VehicleTypes,
    check: Callable[[], None],
) -> None:
    cheapest: dict[tuple[int, int, int], tuple[float, float]] = {}
    for vehicle, record in zip(fleet, vehicle_types, strict=True):
        way = vehicle.profile.table, record["start"], record["end"]
        fixed, rate = cheapest.get(way, (math.inf, math.inf))
        cheapest[way] = (
            min(fixed, record["fixed_cost"]),
            min(rate, record["distance_rate"] * vehicle.profile.stretch),
        )
    for (table, *depots), costs in cheapest.items():
        check()
        load(LOOPS).lower_solo_costs(all_roads[table].travel, customers, len(customers), *depots, *costs)


def _set_trip_costs(
    roads: Roads, customers: Records, vehicle_types: VehicleTypes, arrays: dict[str, NDArray[Any]]
) -> None:
    """A trip costs at least the way there and back from the nearest depot for reloading."""
    rate, costs = min(record["distance_rate"] for record in vehicle_types), arrays["jobs"]["trip_cost"]
    for depot in set(arrays["reloads"]["place"].tolist()):
        lengths = roads.legs(depot, customers["place"])[0] + roads.legs(customers["place"], depot)[0]
        np.minimum(costs, rate * lengths * (1 - 1e-6), out=costs)
