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
from gpuaco.model.pricing import Tour, paths, price
from gpuaco.model.problem import Customer, Problem
from gpuaco.model.reach import Prover
from gpuaco.model.tolerance import most
from gpuaco.model.values import figures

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
    proofs = (
        {} if out_of_time and len(left_out) > MOST_PROVEN_LATE else Prover(problem, list(left_out)).proofs()
    )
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
        timeless = Prover(problem, [left_out[position] for position in doubted], timed=False).proofs()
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
    for_all = assumed(problem.travel.speed_profile, *(depot.window for depot in problem.depots), *departures)
    customers = {position: problem.customers[left_out[position]] for position in proofs}
    return [position for position, c in customers.items() if for_all or assumed(c.window, c.preferred)]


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
        if all(vehicle.count and vehicle.capacity for vehicle in fleet):
            for k in range(problem.dimensions):
                room = math.fsum(v.count * v.capacity[k] for v in fleet if v.count and v.capacity)
                need = math.fsum(c.demand[k] for c in problem.customers if c.prize is None)
                if need > most(room):
                    return words + "; required customers need {} in all, the fleet holds {}".format(
                        *figures(need, room)
                    )
        if all(vehicle.count and vehicle.max_stops is not None for vehicle in fleet):
            allowed = sum(v.count * v.max_stops for v in fleet if v.count and v.max_stops)
            required = sum(c.prize is None for c in problem.customers)
            if required > allowed:
                return f"{words}; required customers need {required} stops, the fleet may make {allowed}"
        return words

    @cached_property
    def out_of_stops(self) -> bool:
        """Whether every route has as many stops as its vehicle may make."""
        types = self.problem.vehicle_types
        return all(len(tour.customers) == types[tour.vehicle_type].max_stops for tour in self.tours)

    def why(self, index: int) -> str:
        customer = self.problem.customers[index]
        if customer.prize is None:
            return f"no room was found (not proven): {self.no_room(customer)}"
        return self.not_worth(index, customer.prize)

    def no_room(self, customer: Customer) -> str:
        if self.routes:
            if self.out_of_stops:
                return f"every route is at its limit on stops; {self.vehicles}"
            for k, (need, room) in enumerate(zip(customer.demand, self.spare, strict=True)):
                if need > most(room):
                    which = f" in load dimension {k + 1}" if len(self.spare) > 1 else ""
                    value, limit = figures(need, room)
                    return f"needs {value}{which}, no route has more than {limit} to spare; {self.vehicles}"
        opens, closes = customer.window
        if closes == math.inf:
            return self.vehicles
        clock = self.problem.clock
        since = f"from {clock.format(opens)} " if opens > -math.inf else ""
        return f"its window is open {since}until {clock.format(closes)}; {self.vehicles}"

    def not_worth(self, index: int, prize: float) -> str:
        options = self._insertions(index) if self.budget > 0 else []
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
        for number, (tour, path) in enumerate(zip(self.tours, paths(self.problem, self.tours), strict=True)):
            vehicle = self.problem.vehicle_types[tour.vehicle_type]
            skip, count = int(vehicle.via is not None), len(tour.customers) + 1
            chain = [self.problem.depot_index[str(vehicle.depot)], *path.places, -1][skip:]
            rows += [(number, position, chain[position], chain[position + 1]) for position in range(count)]
            distances += [*path.distances, 0.0][skip : skip + count]
        return np.array(rows, dtype=np.intp).reshape(-1, 4), np.array(distances)

    def _insertions(self, index: int) -> list[tuple[bool, float]]:
        """(needs a new vehicle, added cost) for a few of the shortest ways to add a customer legally."""
        rows, distances = self.gaps
        place = len(self.problem.depots) + index
        onward = np.where(rows[:, 3] < 0, 0.0, legs(self.problem, place, rows[:, 3])[0])
        detours = legs(self.problem, rows[:, 2], place)[0] + onward - distances
        trials = [(Tour(vehicle_type, [index]), 0.0) for vehicle_type in self.idle[:TRIALS]]
        for number, position, _, _ in rows[np.argsort(detours, kind="stable")[:TRIALS]].tolist():
            vehicle_type, customers, *_ = self.tours[number]
            trials.append(
                (
                    Tour(vehicle_type, [*customers[:position], index, *customers[position:]]),
                    self.routes[number].cost,
                )
            )
        self.budget -= len(rows) // 50 + self.effort * sum(len(tour.customers) + 5 for tour, _ in trials)
        if self.budget < 0:
            return []
        priced = price(self.problem, [tour for tour, _ in trials])
        return [
            (len(route.stops) == 1, route.cost - before)
            for (_, before), (route, broken) in zip(trials, priced, strict=True)
            if not broken
        ]
