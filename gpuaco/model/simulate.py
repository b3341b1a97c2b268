"""Replaying a plan with random travel and service times."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import absent
from gpuaco.model.plan import Route
from gpuaco.model.pricing import paths, price, speed_profile, trip_of
from gpuaco.model.problem import Problem
from gpuaco.model.schedule import Trip
from gpuaco.model.speeds import Floats
from gpuaco.model.tolerance import latest
from gpuaco.model.tours import read_tours
from gpuaco.model.values import generator, whole

CHUNK = 1 << 15
"""Samples drawn at once, which bounds the memory."""


@dataclass(frozen=True, slots=True)
class Estimate:
    """A sample mean, its standard error, and the closed form's value for the same thing."""

    mean: float
    error: float
    closed_form: float


@dataclass(frozen=True, slots=True)
class SimulatedStop:
    id: str
    route: int
    arrival: Estimate
    early: Estimate
    late: Estimate
    on_time: Estimate


@dataclass(frozen=True, slots=True)
class Simulation:
    """`early` and `late` are the times summed over all stops. Routes count from 0."""

    samples: int
    seed: int
    cost: Estimate
    early: Estimate
    late: Estimate
    stops: tuple[SimulatedStop, ...]

    def to_dict(self) -> dict[str, Any]:
        data = asdict(self)
        return {"version": 1, **data, "stops": list(data["stops"])}


class Tally:
    """Sums of deviations from the closed form, which keep their precision where raw squares would not."""

    def __init__(self, closed_form: float) -> None:
        self.closed_form, self.count, self.total, self.squares = closed_form, 0, 0.0, 0.0

    def add(self, values: Any) -> None:
        deviations = values - self.closed_form
        self.count += len(deviations)
        self.total += float(deviations.sum())
        self.squares += float((deviations * deviations).sum())

    def estimate(self) -> Estimate:
        shift = self.total / self.count
        variance = max(0.0, self.squares - self.total * shift) / (self.count - 1)
        return Estimate(self.closed_form + shift, math.sqrt(variance / self.count), self.closed_form)


def simulate(problem: Problem, plan: Any, *, samples: int = 10_000, seed: int = 0) -> Simulation:
    """Drive the routes `samples` times, with each leg and service drawn from its own normal distribution.

    `plan` is anything that `evaluate` takes. A vehicle that misses a hard window still serves the stop, which
    counts as not on time. Draws are not cut off at zero, since that would change their means.
    """
    samples, random = whole(samples, "samples", least=2), generator(seed)
    numbered = {number: tour for number, tour in enumerate(read_tours(problem, plan)) if tour.customers}
    tours, profile = list(numbered.values()), speed_profile(problem)
    prizes = math.fsum(problem.customers[index].prize or 0.0 for index in absent(problem, tours))
    totals, stops = [], []
    for number, tour, path, (route, broken) in zip(
        numbered, tours, paths(problem, tours), price(problem, tours), strict=True
    ):
        if gap := next((violation for violation in broken if violation.kind == "no_road"), None):
            raise InputError(f"route {number + 1} cannot be driven: {gap.message}")
        vehicle = problem.vehicle_types[tour.vehicle_type]
        trip = trip_of(
            problem, vehicle, [problem.customers[index] for index in tour.customers], path, profile
        )
        replay = Replay(
            trip, route, vehicle.fixed_cost + vehicle.distance_cost * route.distance, vehicle.via is not None
        )
        for done in range(0, samples, CHUNK):
            replay.drive(min(CHUNK, samples - done), random)
        totals.append([tally.estimate() for tally in replay.totals])
        for stop, tallies in zip(route.stops, replay.stops, strict=True):
            stops.append(SimulatedStop(stop.id, number, *(tally.estimate() for tally in tallies)))
    cost, early, late = (
        _sum([total[k] for total in totals], extra) for k, extra in enumerate((prizes, 0.0, 0.0))
    )
    return Simulation(samples, int(seed), cost, early, late, tuple(stops))


def _sum(independent: list[Estimate], constant: float) -> Estimate:
    return Estimate(
        math.fsum(e.mean for e in independent) + constant,
        math.hypot(*(e.error for e in independent)),
        math.fsum(e.closed_form for e in independent) + constant,
    )


class Replay:
    """The tallies of one route: its cost, earliness and lateness, and the figures of each stop."""

    def __init__(self, trip: Trip, route: Route, sure_cost: float, via: bool) -> None:
        self.trip, self.departure, self.sure_cost, self.first_stop = (
            trip,
            route.departure,
            sure_cost,
            int(via),
        )
        early, late = sum(stop.early for stop in route.stops), sum(stop.late for stop in route.stops)
        self.totals = [Tally(route.cost), Tally(early), Tally(late)]
        self.stops = []
        for index, stop in enumerate(route.stops):
            chance = float(stop.start <= self._deadline(index)) if stop.on_time is None else stop.on_time
            self.stops.append([Tally(stop.arrival), Tally(stop.early), Tally(stop.late), Tally(chance)])

    def _deadline(self, index: int) -> float:
        _, _, close, _, fees = self.trip.visits[index + self.first_stop]
        return latest(close if fees is None else min(close, fees[1]), self.trip.origin)

    def drive(self, count: int, random: np.random.Generator) -> None:
        trip, timing = self.trip, self.trip.timing

        def noise(mean: Floats | float, ratio: float) -> Floats | float:
            return np.sqrt(ratio * mean) * random.standard_normal(count) if ratio else 0.0

        time, zero = np.full(count, self.departure), np.zeros(count)
        paid = all_early = all_late = zero
        for index, (base, ready, close, service, fees) in enumerate(trip.visits, -self.first_stop):
            leg = base if trip.profile is None else np.maximum(0.0, trip.profile.shift(time, base) - time)
            arrival = time + leg + noise(leg, timing.travel_variance)
            start = np.maximum(arrival, ready)
            overrun = noise(service, timing.service_variance)
            time = start + service + overrun
            if not 0 <= index < len(self.stops):
                continue
            early = late = zero
            on_time = start <= latest(close, trip.origin)
            if fees is not None:
                opens, due, early_cost, late_cost = fees
                measured = start + overrun if timing.late_at == "end" else start
                early = np.maximum(0.0, opens - (arrival if timing.early == "wait" else start))
                late = np.maximum(0.0, measured - due)
                on_time &= measured <= latest(due, trip.origin)
                paid = paid + early_cost * early + late_cost * late
                all_early, all_late = all_early + early, all_late + late
            for tally, values in zip(self.stops[index], (arrival, early, late, on_time), strict=True):
                tally.add(values)
        cost = self.sure_cost + trip.duration_cost * (time - self.departure) + paid
        for tally, values in zip(self.totals, (cost, all_early, all_late), strict=True):
            tally.add(values)
