"""Why customers are left out."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from gpuaco.model.assumed_days import SAY_THE_DAY
from gpuaco.model.geometry import legs
from gpuaco.model.plan import Route, Unserved
from gpuaco.model.pricing import LOAD_RULES, Tour, paths, price
from gpuaco.model.problem import Customer, Problem
from gpuaco.model.reach import prove
from gpuaco.model.shift import DAY
from gpuaco.model.tolerance import most
from gpuaco.model.values import figure, figures

TRIAL_STOPS = 3000
"""Stops that may be priced in all to put figures beside prizes, so that explaining takes bounded time."""
TRIALS = 4
MOST_PROVEN_LATE = 500
"""When time has run out and more customers than this are left out, no proofs are looked for."""


def explain(
    problem: Problem,
    tours: Sequence[Tour],
    routes: Sequence[Route],
    left_out: Sequence[int],
    *,
    out_of_time: bool = False,
) -> tuple[Unserved, ...]:
    """A reason for each customer left out. It begins with "proven" only if no plan at all can serve it."""
    proofs = {} if out_of_time and len(left_out) > MOST_PROVEN_LATE else prove(problem, left_out)
    fleet = FleetUse(problem, tours, routes)
    placed = sum(len(tour.customers) for tour in tours)
    hurried = (
        f"out of time (not proven): the search stopped with {placed} of {len(problem.customers)} "
        "customers placed; allow a longer time limit"
    )
    if out_of_time:
        reasons = [hurried] * len(left_out)
    else:
        reasons = ["" if position in proofs else fleet.why(index) for position, index in enumerate(left_out)]
    for position, proof in proofs.items():
        reasons[position] = f"proven: {proof}"
    if doubted := _on_an_assumed_day(problem, left_out, proofs):
        timeless = prove(problem, [left_out[position] for position in doubted], timed=False)
        for k, position in enumerate(doubted):
            guess = f"not on the day assumed (not proven): {proofs[position]}; for another day, {SAY_THE_DAY}"
            reasons[position] = f"proven: {timeless[k]}" if k in timeless else guess
    everyone = problem.customers
    return _unserved([everyone[index].id for index in left_out], reasons)


def _on_an_assumed_day(problem: Problem, left_out: Sequence[int], proofs: dict[int, str]) -> list[int]:
    """The positions whose proofs may need a time that may have been meant for another day."""

    def assumed(*written: object) -> bool:
        return any(getattr(times, "day_assumed", False) for times in written)

    if problem.clock.kind == "number":
        return []
    departures = (getattr(vehicle.departure, "given", None) for vehicle in problem.vehicle_types)
    speeds = (travel.speed_profile for travel in (problem.travel, *problem.travel.profiles.values()))
    for_all = assumed(*speeds, *(depot.window for depot in problem.depots), *departures)
    night_assumed = problem.clock.shift is not None and not problem.clock.shift.stated

    def in_doubt(customer: Customer) -> bool:
        next_day = night_assumed and customer.release is not None and customer.release >= DAY
        return next_day or assumed(customer.window, customer.preferred)

    return [
        position
        for position in proofs
        if for_all
        or any(in_doubt(problem.customers[k]) for way in _ways(problem, left_out[position]) for k in way)
    ]


def _ways(problem: Problem, index: int) -> list[list[int]]:
    """The stops that would serve a customer: itself, both ends of its shipment, or any one of its group."""
    if shipment := problem.shipment_of.get(index):
        return [[problem.customer_index[shipment.pickup], problem.customer_index[shipment.delivery]]]
    return [[member] for member in problem.groups.get(problem.customers[index].group or "", [index])]


def _unserved(ids: list[str], reasons: list[str]) -> tuple[Unserved, ...]:
    """Fills the records directly, in half the constructor's time.

    A large solve that runs out of time lists every customer here, after its time limit has passed.
    """
    records = tuple(map(object.__new__, [Unserved] * len(ids)))
    for name, values in (("id", ids), ("reason", reasons)):
        list(map(vars(Unserved)[name].__set__, records, values))
    return records


class FleetUse:
    """The vehicles and capacity that a plan leaves free, from which unproven reasons are worded."""

    def __init__(self, problem: Problem, tours: Sequence[Tour], routes: Sequence[Route]) -> None:
        self.problem, self.tours, self.routes = problem, tours, routes
        used = Counter(tour.vehicle_type for tour in tours)
        self.idle = [k for k, v in enumerate(problem.vehicle_types) if v.count is None or v.count > used[k]]
        self.budget = TRIAL_STOPS
        uncertain = problem.timing.travel_variance or problem.timing.service_variance
        self.effort = 50 if uncertain else 10 if problem.travel.speed_profile else 1
        if {"breaks", "windows"} & set(problem.rich_rules):
            self.effort *= 5

    @cached_property
    def spare(self) -> list[float]:
        """In each load dimension, the most that any route could still take."""
        unlimited = (math.inf,) * self.problem.dimensions
        capacities = [
            self.problem.vehicle_types[tour.vehicle_type].capacity or unlimited for tour in self.tours
        ]
        return (np.array(capacities) - [route.load for route in self.routes]).max(axis=0).clip(0).tolist()

    @cached_property
    def vehicles(self) -> str:
        """The state of the fleet, as the end of a reason."""
        problem, used = self.problem, len(self.routes)
        if self.idle:
            words = f"no route was found for an idle vehicle ({used} in use)"
        else:
            words = "the only vehicle is in use" if used == 1 else f"all {used} vehicles are in use"
        fleet = [vehicle for vehicle in problem.vehicle_types if vehicle.count != 0]
        # Of a group, only one is required, and which one is open.
        required = [c for c in problem.customers if c.prize is None and c.group not in problem.groups]
        if all(vehicle.count and vehicle.capacity and not vehicle.reload_depots for vehicle in fleet):
            for k in range(problem.dimensions):
                room = math.fsum(v.count * v.capacity[k] for v in fleet if v.count and v.capacity)
                need = math.fsum(c.demand[k] for c in required)
                if need > most(room):
                    return words + "; required customers need {} in all, the fleet holds {}".format(
                        *figures(need, room)
                    )
        if all(vehicle.count and vehicle.max_stops is not None for vehicle in fleet):
            allowed = sum(v.count * v.max_stops for v in fleet if v.count and v.max_stops)
            if len(required) > allowed:
                return f"{words}; required customers need {len(required)} stops, the fleet may make {allowed}"
        return words

    @cached_property
    def out_of_stops(self) -> bool:
        """Whether every route has as many stops as its vehicle may make."""
        types = self.problem.vehicle_types
        return all(len(tour.customers) == types[tour.vehicle_type].max_stops for tour in self.tours)

    def why(self, index: int) -> str:
        problem, customer = self.problem, self.problem.customers[index]
        if problem.prize_of(index) is None:
            return f"no room was found (not proven): {self.ties(index)}{self.no_room(customer)}"
        ways = _ways(problem, index)
        reason = self.not_worth(ways, math.fsum(problem.prize_of(stop) or 0.0 for stop in ways[0]))
        return f"{reason}; {ties[:-2]}" if (ties := self.ties(index)) else reason

    def ties(self, index: int) -> str:
        """What binds a customer to others, to a vehicle or to a time, as the beginning of a reason."""
        problem, customer, words = self.problem, self.problem.customers[index], []
        if shipment := problem.shipment_of.get(index):
            is_pickup = customer.id == shipment.pickup
            other = f"delivery {shipment.delivery!r}" if is_pickup else f"pickup {shipment.pickup!r}"
            ride = (
                "" if shipment.max_ride is None else f", with a ride of at most {figure(shipment.max_ride)}"
            )
            words.append(f"it goes on one trip with its {other}{ride}")
        if customer.group in problem.groups:
            words.append(f"it stands for the group {customer.group!r}")
        if index in problem.first_stop_of:
            words.append(f"it is a first stop of {problem.vehicle_types[problem.first_stop_of[index]].id!r}")
        elif customer.vehicle_type is not None:
            words.append(f"only {customer.vehicle_type!r} may serve it")
        if customer.release is not None:
            words.append(f"its load is released at {problem.clock.format(customer.release)}")
        return "".join(f"{part}; " for part in words)

    def no_room(self, customer: Customer) -> str:
        if self.routes:
            if self.out_of_stops:
                return f"every route is at its limit on stops; {self.vehicles}"
            # Where the load also rises along a route, its peak does not tell what more would fit.
            falls_only = LOAD_RULES.isdisjoint(self.problem.rich_rules)
            for k, (need, room) in enumerate(zip(customer.demand, self.spare, strict=True)):
                if falls_only and need > most(room):
                    which = f" in load dimension {k + 1}" if len(self.spare) > 1 else ""
                    value, limit = figures(need, room)
                    return f"needs {value}{which}, no route has more than {limit} to spare; {self.vehicles}"
        (opens, closes), clock = customer.window, self.problem.clock
        if customer.windows:
            return f"it has {len(customer.windows)} windows; {self.vehicles}"
        if closes == math.inf:
            return self.vehicles
        since = f"from {clock.format(opens)} " if opens > -math.inf else ""
        return f"its window is open {since}until {clock.format(closes)}; {self.vehicles}"

    def not_worth(self, ways: list[list[int]], prize: float) -> str:
        options = [option for stops in ways[:TRIALS] if self.budget > 0 for option in self._insertions(stops)]
        if not options:
            return f"no room was found for less than its prize of {figures(prize, prize)[0]} (not proven)"
        new_vehicle, extra = (
            min(options) if self.problem.objective == "vehicles" else min(options, key=lambda o: o[1])
        )
        cost, worth = figures(extra, prize)
        if extra >= prize:
            return f"not worth its prize of {worth}: the cheapest place found adds {cost} (not proven)"
        if new_vehicle and self.problem.objective == "vehicles":
            return f"not worth its prize of {worth}: it would take one more vehicle (not proven)"
        return f"the search ended first: it fits for {cost}, and its prize is {worth} (not proven)"

    @cached_property
    def gaps(self) -> tuple[np.ndarray, np.ndarray]:
        """Rows (tour, position, place before, place after or -1) for every gap, and each one's distance."""
        rows, distances = [], []
        direct = [tour._replace(reloads=()) for tour in self.tours]
        for number, (tour, path) in enumerate(zip(direct, paths(self.problem, direct), strict=True)):
            vehicle = self.problem.vehicle_types[tour.vehicle_type]
            skip, count = int(vehicle.via is not None), len(tour.customers) + 1
            chain = [self.problem.depot_index[str(vehicle.depot)], *path.places, -1][skip:]
            rows += [(number, position, chain[position], chain[position + 1]) for position in range(count)]
            distances += [*path.distances, 0.0][skip : skip + count]
        return np.array(rows, dtype=np.intp).reshape(-1, 4), np.array(distances)

    def _insertions(self, stops: list[int]) -> list[tuple[bool, float]]:
        """(needs a new vehicle, added cost) for a few of the shortest ways to add these stops legally."""
        rows, distances = self.gaps
        place = len(self.problem.depots) + stops[0]
        onward = np.where(rows[:, 3] < 0, 0.0, legs(self.problem, place, rows[:, 3])[0])
        detours = legs(self.problem, rows[:, 2], place)[0] + onward - distances
        trials = [(Tour(vehicle_type, stops), 0.0) for vehicle_type in self.idle[:TRIALS]]
        for number, position, _, _ in rows[np.argsort(detours, kind="stable")[:TRIALS]].tolist():
            tour = self.tours[number]
            customers = [*tour.customers[:position], *stops, *tour.customers[position:]]
            reloads = [(after + len(stops) * (after > position), depot) for after, depot in tour.reloads]
            trials.append((Tour(tour.vehicle_type, customers, reloads=reloads), self.routes[number].cost))
        self.budget -= len(rows) // 50 + self.effort * sum(len(tour.customers) + 5 for tour, _ in trials)
        if self.budget < 0:
            return []
        priced = price(self.problem, [tour for tour, _ in trials])
        return [
            (len(route.stops) == len(stops), route.cost - before)
            for (_, before), (route, broken) in zip(trials, priced, strict=True)
            if not broken
        ]
