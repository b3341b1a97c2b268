"""Replaying a plan with random travel and service times."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from gpuaco.model.amendments import amended
from gpuaco.model.breaks import settle
from gpuaco.model.costs import balance_cost, overtime_cost, route_cost
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import absent
from gpuaco.model.paths import Path, paths
from gpuaco.model.plan import Route
from gpuaco.model.pricing import price
from gpuaco.model.problem import Problem
from gpuaco.model.schedule import Conditions, Times, Trip, Visit, drive
from gpuaco.model.timetable import full_trip, speed_profiles
from gpuaco.model.tolerance import latest
from gpuaco.model.tours import read_tours, route_list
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


class SampleMean:
    """A running mean and its error. Sums are of deviations from the closed form, to keep their precision."""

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
    plan = route_list(problem, plan)
    problem = amended(problem, plan)
    numbered = {number: tour for number, tour in enumerate(read_tours(problem, plan)) if tour.customers}
    tours, profiles = list(numbered.values()), speed_profiles(problem)
    prizes = math.fsum(problem.prize_of(index) or 0.0 for index in absent(problem, tours))
    totals, stops = [], []
    for number, tour, path, (route, broken) in zip(
        numbered, tours, paths(problem, tours), price(problem, tours), strict=True
    ):
        if gap := next((violation for violation in broken if violation.kind == "no_road"), None):
            raise InputError(f"route {number + 1} cannot be driven: {gap.message}")
        trip = full_trip(problem, tour, path, profiles[problem.vehicle_types[tour.vehicle_type].profile])
        # Breaks and several windows come with certain times only, so one placement serves every sample.
        sampled = RouteSamples(problem, path, settle(trip, route.departure).trip, route)
        for done in range(0, samples, CHUNK):
            sampled.draw(min(CHUNK, samples - done), random)
        totals.append([mean.estimate() for mean in sampled.totals])
        for stop, means in zip(route.stops, sampled.stops, strict=True):
            stops.append(SimulatedStop(stop.id, number, *(mean.estimate() for mean in means)))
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


class RandomConditions(Conditions):
    """`count` days at once, with each leg and service drawn from its own normal distribution."""

    def __init__(self, count: int, random: np.random.Generator) -> None:
        self._count, self._random = count, random

    def travel(self, trip: Trip, leave: Any, base: float) -> Any:
        mean = base if trip.profile is None else np.maximum(0.0, trip.profile.shift(leave, base) - leave)
        return mean + self._noise(mean, trip.timing.travel_variance)

    def overrun(self, trip: Trip, service: float) -> Any:
        return self._noise(service, trip.timing.service_variance)

    def where(self, condition: Any, if_true: Any, if_false: Any) -> Any:
        return np.where(condition, if_true, if_false)

    def _noise(self, mean: Any, variance_ratio: float) -> Any:
        if not variance_ratio:
            return 0.0
        return np.sqrt(variance_ratio * mean) * self._random.standard_normal(self._count)


class RouteSamples:
    """The sample means of one route.

    `totals` is for its cost, earliness and lateness. `stops` has arrival, earliness, lateness and being on
    time, for each stop.
    """

    def __init__(self, problem: Problem, path: Path, trip: Trip, route: Route) -> None:
        self._problem, self._path, self._trip, self._route = problem, path, trip, route
        early, late = sum(stop.early for stop in route.stops), sum(stop.late for stop in route.stops)
        self.totals = [SampleMean(route.cost), SampleMean(early), SampleMean(late)]
        self.stops = []
        self._of_visit: dict[int, list[SampleMean]] = {}
        at_customers = [k for k, place in enumerate(path.places) if place >= len(problem.depots)]
        for stop, k in zip(route.stops, at_customers, strict=True):
            visit = trip.visits[k]
            chance = (
                float(self._on_time(visit, stop.start, stop.late)) if stop.on_time is None else stop.on_time
            )
            self.stops.append([SampleMean(value) for value in (stop.arrival, stop.early, stop.late, chance)])
            self._of_visit[k] = self.stops[-1]

    def draw(self, count: int, random: np.random.Generator) -> None:
        """Drive the route `count` more times."""
        trip, route = self._trip, self._route
        visits, sums = enumerate(trip.visits), np.zeros((2, count))

        def record(times: Times) -> None:
            (index, visit), (arrival, start, early, late, _) = next(visits), times
            if index in self._of_visit:
                _add(self._of_visit[index], count, arrival, early, late, self._on_time(visit, start, late))
                sums[0] += early
                sums[1] += late

        timed = drive(trip, np.full(count, route.departure), RandomConditions(count, random), record)
        _add(self.totals, count, self._cost(*timed), *sums)

    def _cost(self, duration: Any, early_fees: Any, late_fees: Any) -> Any:
        problem, route = self._problem, self._route
        vehicle = problem.vehicle_types[problem.type_index[route.vehicle_type]]
        cost = route_cost(vehicle, math.fsum(self._path.costs), duration, early_fees, late_fees)
        balance = balance_cost(problem.balance, duration, route.distance, len(route.stops))
        return cost + overtime_cost(vehicle, duration) + balance

    def _on_time(self, visit: Visit, start: Any, late: Any) -> Any:
        """Whether a service meets both its hard and its preferred window, within the tolerance."""
        _, _, close, _, fees = visit
        due = math.inf if fees is None else fees[1]
        return (start <= latest(close, self._trip.origin)) & (due + late <= latest(due, self._trip.origin))


def _add(means: list[SampleMean], count: int, *samples: Any) -> None:
    for mean, values in zip(means, samples, strict=True):
        mean.add(np.broadcast_to(values, count))
