"""The options that turn one problem into a variant of it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuaco.model.balancing import suitable_weight
from gpuaco.model.checks.travel import own_keys
from gpuaco.model.clock import Hours, TimeReader
from gpuaco.model.doubts import doubt
from gpuaco.model.errors import InputError
from gpuaco.model.problem import ALWAYS, Customer, Depot, Problem, Travel
from gpuaco.model.records import MATRICES, MEASURES, Balance
from gpuaco.model.values import amount, choice, is_list, positive, show, whole

DISTANCE_UNITS = {"km": 1.0, "m": 0.001, "mi": 1.609344}
DURATION_UNITS = {"min": 1.0, "s": 1 / 60, "h": 60.0}


def adjust(
    problem: Problem,
    *,
    first: int | None = None,
    capacity: float | Sequence[float] | None = None,
    vehicles: int | None = None,
    depot: str | Sequence[float] | None = None,
    rounding: str | None = None,
    objective: str | None = None,
    speed: float | None = None,
    detour: float | None = None,
    soft_windows: bool | None = None,
    hard_margin: float | None = None,
    early_cost: float | None = None,
    late_cost: float | None = None,
    fixed_cost: float | None = None,
    distance_cost: float | None = None,
    duration_cost: float | None = None,
    early: str | None = None,
    late_at: str | None = None,
    travel_variance: float | None = None,
    service_variance: float | None = None,
    distance_unit: str | None = None,
    duration_unit: str | None = None,
    balance: str | None = None,
    balance_cost: float | None = None,
) -> Problem:
    """A variant of the problem. An option left at None changes nothing.

    `first` keeps the first customers, less any half of a shipment. `capacity`, `vehicles` (the count) and the
    three vehicle costs apply to every vehicle type, but one with first stops stays a single vehicle.
    `depot`, a pair or "A,B", moves the only depot to x, y or lat, lon.
    `speed` is in km/h for lat and lon or a distance matrix with clock times; else per unit of time.
    `soft_windows` makes customers' windows preferred ones, with no hard limit; `hard_margin` does the same
    and keeps a hard limit that far outside each. A customer's own preferred window and costs are kept.
    `distance_unit` and `duration_unit` say what the matrices are in, which turns them into km and minutes.
    `balance` evens out the routes' "duration", "distance" or "stops". Its weight is `balance_cost`, or else
    the problem's own for that measure, or else one that suits the problem's scale.
    """
    changes = _given(objective=objective)
    customers, travel = problem.customers, problem.travel
    types = problem.vehicle_types
    if first is not None:
        changes |= only(problem, range(min(whole(first, "first"), len(customers))))
        customers, types = changes["customers"], changes["vehicle_types"]
    if soft_windows or hard_margin is not None:
        margin = (
            None if hard_margin is None else TimeReader(problem.clock).duration(hard_margin, "hard_margin")
        )
        changes["customers"] = [_soften(customer, margin) for customer in customers]
    if rounding is not None and rounding != travel.rounding:
        changes["travel"] = replace(changes.get("travel", travel), rounding=rounding)
    for key, unit, sizes in (
        ("distance", distance_unit, DISTANCE_UNITS),
        ("duration", duration_unit, DURATION_UNITS),
    ):
        if unit is not None:
            size = sizes[choice(unit, f"{key}_unit", sizes)]
            changes["travel"] = _scaled(changes.get("travel", travel), key, size)
    if speed is not None or detour is not None:
        changes["travel"] = _paced(problem, changes.get("travel", travel), speed, detour)
    if depot is not None:
        changes["depots"] = [_moved_depot(problem, depot)]
    if fleet := _given(
        capacity=capacity,
        count=None if vehicles is None else whole(vehicles, "vehicles", least=1),
        fixed_cost=fixed_cost,
        distance_cost=distance_cost,
        duration_cost=duration_cost,
    ):
        changes["vehicle_types"] = [
            replace(vehicle, **(fleet | {"count": 1} if vehicle.first_stops else fleet)) for vehicle in types
        ]
    if timing := _given(
        early_cost=early_cost,
        late_cost=late_cost,
        early=early,
        late_at=late_at,
        travel_variance=travel_variance,
        service_variance=service_variance,
    ):
        changes["timing"] = replace(problem.timing, **timing)
    problem = replace(problem, **changes) if changes else problem
    return problem if balance is None and balance_cost is None else _balanced(problem, balance, balance_cost)


def _balanced(problem: Problem, by: Any, cost: float | None) -> Problem:
    own = problem.balance
    if by is None and own is None:
        raise InputError(
            "balance_cost needs a measure to balance; give --balance duration, distance or stops"
        )
    by = own.by if by is None and own is not None else choice(by, "balance", MEASURES)
    if cost is None:
        cost = own.cost if own is not None and own.by == by and own.cost else suitable_weight(problem, by)
    if own is None and problem.objective == "cost" and any(v.count is None for v in problem.vehicle_types):
        doubt(
            "balancing also favours more and shorter routes, and the fleet is unlimited; "
            "give --vehicles N or --objective vehicles"
        )
    return replace(problem, balance=Balance(by, amount(cost, "balance_cost")))


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def only(problem: Problem, kept: Sequence[int]) -> dict[str, Any]:
    """The fields that change if only these customers are kept. A shipment is kept whole or not at all."""
    ids = {problem.customers[index].id for index in kept}
    shipments = [s for s in problem.shipments if s.pickup in ids and s.delivery in ids]
    ids -= {
        end for s in problem.shipments if not {s.pickup, s.delivery} <= ids for end in (s.pickup, s.delivery)
    }
    kept = [index for index in kept if problem.customers[index].id in ids]
    depots = len(problem.depots)
    return {
        "customers": tuple(problem.customers[index] for index in kept),
        "shipments": shipments,
        "vehicle_types": tuple(
            replace(v, first_stops=tuple(stop for stop in v.first_stops if stop in ids))
            for v in problem.vehicle_types
        ),
        "travel": between(problem.travel, [*range(depots), *(depots + index for index in kept)]),
    }


def between(travel: Travel, places: Sequence[int]) -> Travel:
    """Travel between these places, in this order. A place may be repeated."""
    rows = np.ix_(places, places)
    return with_matrices(travel, MATRICES, lambda _, __, matrix: matrix[rows])


def with_matrices(
    travel: Travel, keys: Sequence[str], change: Callable[[str | None, str, Any], Any]
) -> Travel:
    """Change the matrices of these names, also profiles' own, to `change(profile, key, matrix)`."""

    def changed(name: str | None, roads: Travel, stated: Collection[str]) -> dict[str, Any]:
        return {
            key: change(name, key, m)
            for key in keys
            if key in stated and (m := getattr(roads, key)) is not None
        }

    profiles = {
        name: replace(roads, **changed(name, roads, own_keys(roads)))
        for name, roads in travel.profiles.items()
    }
    return replace(travel, **changed(None, travel, keys), profiles=profiles)


def _scaled(travel: Travel, key: str, size: float) -> Travel:
    if all(getattr(roads, f"{key}s") is None for roads in (travel, *travel.profiles.values())):
        raise InputError(f"{key}_unit is for a matrix of {key}s, and there is none; give --{key}s FILE")
    return with_matrices(travel, [f"{key}s"], lambda _, __, m: m * size if size >= 1 else m / round(1 / size))


def _paced(problem: Problem, travel: Travel, speed: float | None, detour: float | None) -> Travel:
    from_places = travel.distances is None and travel.durations is None
    if problem.geographic and from_places:
        return replace(travel, **_given(speed_kmh=speed, detour=detour))
    if detour is not None:
        raise InputError("detour: it is only for distances computed from lat and lon; leave it out")
    if travel.durations is not None:
        raise InputError("speed: the durations come from a matrix, so there is no speed to set; leave it out")
    in_hours = not from_places and problem.clock.kind != "number"
    return replace(travel, speed=positive(speed, "speed") / (60 if in_hours else 1))


def _soften(customer: Customer, margin: float | None) -> Customer:
    if customer.windows and customer.preferred is None:
        raise InputError(
            f"customer {show(customer.id)} has several windows, which cannot be made soft, since only one "
            "can be preferred; leave out --soft-windows and --hard-margin"
        )
    if customer.preferred is not None or customer.window == ALWAYS:
        return customer
    opens, closes = customer.window
    hard: Any = (None, None) if margin is None else (opens - margin, closes + margin)
    if margin is not None and isinstance(customer.window, Hours):
        hard = Hours(hard)
        vars(hard).update(vars(customer.window))
    return replace(customer, window=hard, preferred=customer.window)


def _moved_depot(problem: Problem, place: Any) -> Depot:
    if len(problem.depots) > 1:
        raise InputError(
            f"depot: the problem has {len(problem.depots)} depots, so it is unclear which to move; "
            "edit the file instead"
        )
    everywhere = (problem.travel, *problem.travel.profiles.values())
    if any(roads.distances is not None or roads.durations is not None for roads in everywhere):
        raise InputError(
            "depot: travel comes from a matrix, so the depot cannot be moved; change the matrix instead"
        )
    try:
        first, second = place if is_list(place) else map(float, str(place).split(","))
    except ValueError:
        raise InputError(f"depot must be two numbers, x,y or lat,lon, not {show(place)}") from None
    if problem.geographic:
        return replace(problem.depots[0], lat=first, lon=second)
    return replace(problem.depots[0], x=first, y=second)
