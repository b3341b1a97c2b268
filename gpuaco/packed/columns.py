"""A problem's customers as columns of doubles and its fleet as plain numbers, still in the user's units.

A feature that no customer uses has no column. That matters in a batch of small problems, where each
NumPy call costs more than its arithmetic.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import legs
from gpuaco.model.problem import Customer, Problem, Timing, VehicleType
from gpuaco.packed.profiles import Profile, Profiles

Floats = NDArray[np.float64]

Needs = tuple[str | int, ...]
"""A customer's skills, among which a number is that of the one vehicle type that may serve it."""

_NO_PREFERENCE = (-math.inf, math.inf)


def rules_needing_rich(problem: Problem) -> list[str]:
    """Those that need the `rich` variant. To the search, a customer's `vehicle_type` is just a skill."""
    return [rule for rule in problem.rich_rules if rule != "vehicle_type"]


def is_rich(problem: Problem) -> bool:
    return bool(rules_needing_rich(problem))


def largest(values: NDArray[Any]) -> float:
    """The maximum of a short array, several times as quickly as `max`."""
    return values.item(values.argmax())


def smallest(values: NDArray[Any]) -> float:
    return values.item(values.argmin())


def _floats(values: Sequence[Any], default: float) -> Floats:
    """The values as doubles, with the default in place of None."""
    return np.array([default if value is None else value for value in values], np.float64)


def _optional(values: Sequence[Any]) -> Floats | None:
    """The values as doubles, with NaN in place of None; None if no customer gives one."""
    return None if values.count(None) == len(values) else _floats(values, math.nan)


def _job_prizes(problem: Problem) -> list[float | None]:
    """A shipment's are both at its pickup."""
    prizes = list(map(problem.prize_of, range(len(problem.customers))))
    for shipment in problem.shipments:
        pickup, delivery = problem.customer_index[shipment.pickup], problem.customer_index[shipment.delivery]
        if (first := prizes[pickup]) is not None and (second := prizes[delivery]) is not None:
            prizes[pickup], prizes[delivery] = first + second, 0.0
    return prizes


def _needs(problem: Problem) -> list[Needs]:
    """Both ends of a shipment need what either does. If their order is forbidden, no vehicle will do."""
    customers = problem.customers
    needs: list[Needs] = [
        c.skills if c.vehicle_type is None else (*c.skills, problem.type_index[c.vehicle_type])
        for c in customers
    ]
    for customer, vehicle_type in problem.first_stop_of.items():
        needs[customer] += (vehicle_type,)
    for shipment in problem.shipments:
        pickup, delivery = problem.customer_index[shipment.pickup], problem.customer_index[shipment.delivery]
        first, second = customers[pickup].priority, customers[delivery].priority
        forbidden = first is not None and second is not None and first > second
        needs[pickup] = needs[delivery] = (-1,) if forbidden else needs[pickup] + needs[delivery]
    return needs


class Preferences:
    """The preferred windows. `due` is when a start becomes late, and a side that is open has no cost."""

    def __init__(self, customers: Sequence[Customer], timing: Timing, service: Floats) -> None:
        times = chain.from_iterable([c.preferred or _NO_PREFERENCE for c in customers])
        self.open, self.due = np.fromiter(times, np.float64, 2 * len(customers)).reshape(-1, 2).T
        if timing.late_at == "end":
            self.due = self.due - service
        self.early_cost = _floats([c.early_cost for c in customers], timing.early_cost)
        self.late_cost = _floats([c.late_cost for c in customers], timing.late_cost)
        self.early_cost *= self.open > -math.inf
        self.late_cost *= self.due < math.inf


class Customers:
    """`columns` has the openings, the closings, the service times and each load dimension, a row each.

    An opening includes any wait for the preferred window.
    """

    def __init__(self, problem: Problem, check: Callable[[], None]) -> None:
        customers, timing = problem.customers, problem.timing
        self.count = len(customers)
        times = [c.window[0] for c in customers], [c.window[1] for c in customers]
        check()
        services = [c.service for c in customers]
        self.total_service: float = sum(services)
        self.demands = [[c.demand[k] for c in customers] for k in range(problem.dimensions)]
        check()
        self.columns = np.array([*times, services, *self.demands], np.float64)
        self.open, self.close = self.columns[0], self.columns[1]
        check()
        self.prize = _optional(_job_prizes(problem) if problem.rich_rules else [c.prize for c in customers])
        self.priority = _optional([c.priority for c in customers])
        self.skills: Sequence[Needs] = (
            _needs(problem) if problem.rich_rules else [c.skills for c in customers]
        )
        check()
        has_preferences = any(map(attrgetter("preferred"), customers))
        self.preferences = Preferences(customers, timing, self.columns[2]) if has_preferences else None
        self.early_costs = self.late_costs = 0.0
        """The fees per time unit, summed over all customers."""
        if self.preferences:
            self.early_costs, self.late_costs = (
                self.preferences.early_cost.sum(),
                self.preferences.late_cost.sum(),
            )
            if timing.early == "wait":
                np.maximum(self.open, self.preferences.open, out=self.open)


class Vehicle(NamedTuple):
    """A vehicle type with every limit a number. It sets out for its first customer from `start`."""

    given: VehicleType
    number: int
    capacity: tuple[float, ...]
    max_distance: float
    max_duration: float
    max_stops: int
    start: int
    end: int | None
    due: float
    first: float
    last: float
    """The latest departure."""
    lead_distance: float
    lead_duration: float
    via_open: float
    via_close: float
    profile: Profile
    real_lead_distance: float

    @property
    def has_costs(self) -> bool:
        """Its legs have costs, which then stand in for its distances."""
        return self.profile.table != self.profile.real_table


def fleet_of(problem: Problem, profiles: Profiles) -> list[Vehicle]:
    return [_vehicle(problem, given, profiles) for given in problem.vehicle_types]


def _vehicle(problem: Problem, given: VehicleType, profiles: Profiles) -> Vehicle:
    index, depots, most = problem.depot_index, problem.depots, len(problem.customers)
    start, lead, via_window = index[str(given.depot)], (0.0, 0.0), _NO_PREFERENCE
    profile, real_lead = profiles.of(given), 0.0
    if given.via is not None:
        distance, duration = legs(profiles.tables[profile.table], start, index[given.via])
        real_lead = float(legs(profiles.tables[profile.real_table], start, index[given.via])[0])
        start, lead = index[given.via], (profile.stretch * float(distance), profile.pace * float(duration))
        via_window = depots[start].window
    end = index[given.end] if isinstance(given.end, str) else None
    return Vehicle(
        given,
        most if given.count is None else min(given.count, most),
        given.capacity or (math.inf,) * problem.dimensions,
        math.inf if given.max_distance is None or profile.table != profile.real_table else given.max_distance,
        math.inf if given.max_duration is None else given.max_duration,
        most if given.max_stops is None else min(given.max_stops, most),
        start,
        end,
        math.inf if end is None else depots[end].window[1],
        *(given.departure or _NO_PREFERENCE),
        *lead,
        *via_window,
        profile,
        real_lead,
    )
