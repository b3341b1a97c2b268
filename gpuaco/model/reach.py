"""Proofs that no vehicle can serve a customer, whatever else is on its route.

A detour can be quicker or shorter than the direct road, so the proofs rest on shortest paths.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.geometry import base_speed, legs, unrounded
from gpuaco.model.problem import Problem, VehicleType
from gpuaco.model.speeds import Floats
from gpuaco.model.timetable import speed_profile
from gpuaco.model.tolerance import latest, most
from gpuaco.model.values import figures
from gpuaco.model.violations import clock_figures

Indices = NDArray[np.intp]
DISTANCE, TIME = 0, 1
ROUNDING_LOSS = {"dimacs": 0.1, "nearest": 0.5}
BUDGET = 12_000_000
"""Array entries that all proofs together may touch, so that explaining takes bounded time."""
CALL = 1500
"""The overhead of a few NumPy calls, counted as array entries against `BUDGET`."""
TYPES_NAMED = 3


class Obstacle(NamedTuple):
    """A rule that some customers cannot meet.

    `stops` marks those customers, and `describe` words the reason for the one at a position.
    """

    stops: NDArray[np.bool_]
    describe: Callable[[int], str]


class Roads:
    """Lower bounds on the distance, or the base duration, between a depot and customers."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.budget = problem, BUDGET
        self.places = len(problem.depots) + len(problem.customers)
        self.matrix = problem.travel.distances is not None or problem.travel.durations is not None
        self.metric = not self.matrix and problem.travel.rounding == "exact"
        self._shortest: dict[tuple[int, int, bool], Floats] = {}

    @cached_property
    def pauses(self) -> Floats:
        """The base duration that passing through each place costs at least."""
        slowest = min([1.0, *(factor for _, factor in self.problem.travel.speed_profile)])
        return np.array(
            [math.inf] * len(self.problem.depots) + [c.service * slowest for c in self.problem.customers]
        )

    def direct(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        return (legs(self.problem, depot, places) if outward else legs(self.problem, places, depot))[measure]

    def least(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        key = depot, measure, outward or not self.matrix
        work = self.places * (self.places + CALL) * (1 if self.matrix else 3)
        if key not in self._shortest and work <= self.budget:
            self.budget -= work
            self._shortest[key] = self._dijkstra(*key)
        if key in self._shortest:
            return self._shortest[key][places]
        return self._rough(depot, places, measure, outward)

    def _dijkstra(self, depot: int, measure: int, outward: bool) -> Floats:
        everywhere = np.arange(self.places)
        pauses = self.pauses.copy() if measure == TIME else np.where(np.isinf(self.pauses), np.inf, 0.0)
        best = self.direct(depot, everywhere, measure, outward)
        while True:
            leaving = best + pauses
            place = int(leaving.argmin())
            if leaving[place] == math.inf:
                return best
            pauses[place] = math.inf
            np.minimum(best, leaving[place] + self.direct(place, everywhere, measure, outward), out=best)

    def _rough(self, depot: int, places: Indices, measure: int, outward: bool) -> Floats:
        """Weaker bounds, for when shortest paths would take too long."""
        problem = self.problem
        if not self.matrix:
            # Each stop on a detour may gain one rounding, but no time if its service takes longer than that.
            loss, speed = ROUNDING_LOSS[problem.travel.rounding], base_speed(problem)
            if measure == DISTANCE or self.pauses.min() * speed < loss:
                return np.zeros(len(places))
            return np.maximum(0.0, unrounded(problem, np.array(depot), places) - loss) / speed
        work = len(places) * self.places
        if work > self.budget:
            return np.zeros(len(places))
        self.budget -= work
        customers = np.arange(len(problem.depots), self.places)
        pair = (customers, places[:, None]) if outward else (places[:, None], customers)
        last_leg = np.where(customers == places[:, None], np.inf, legs(problem, *pair)[measure]).min(axis=1)
        first_leg = self.direct(depot, customers, measure, outward).min()
        return np.minimum(self.direct(depot, places, measure, outward), first_leg + last_leg)


Bound = Callable[[int, Indices, int, bool], Floats]


class Prover:
    """Proves customers impossible to serve. Its arrays are over those left out, and `asked` indexes them."""

    def __init__(self, problem: Problem, left_out: list[int], *, timed: bool = True) -> None:
        """Without `timed`, no proof rests on windows or durations."""
        self.timed = timed
        self.problem, self.roads, self.profile = problem, Roads(problem), speed_profile(problem)
        self.customers = customers = [problem.customers[index] for index in left_out]
        self.places = np.array(left_out, dtype=np.intp) + len(problem.depots)
        self.demand = np.array([load for c in customers for load in c.demand]).reshape(len(customers), -1)
        self.service = np.array([c.service for c in customers])
        self.ready = np.array([c.window[0] for c in customers])
        self.close = np.array([c.window[1] for c in customers])
        if problem.timing.early == "wait":
            self.ready = np.maximum(
                self.ready, [c.preferred[0] if c.preferred else -math.inf for c in customers]
            )
        groups: dict[tuple[str, ...], int] = {}
        self.skill_group = np.array([groups.setdefault(c.skills, len(groups)) for c in customers])
        self.skill_sets = [frozenset(skills) for skills in groups]
        self.fleet = [vehicle for vehicle in problem.vehicle_types if vehicle.count != 0]

    def proofs(self) -> dict[int, str]:
        """The cause, for each position whose customer is proven impossible to serve."""
        proven: dict[int, str] = {}
        for obstacle in self._fleet_obstacles():
            proven |= {k: obstacle.describe(k) for k in np.flatnonzero(obstacle.stops).tolist()}
        asked = np.delete(np.arange(len(self.customers)), list(proven))
        distinct_types = list({replace(v, id="", count=None, fixed_cost=0.0): v for v in self.fleet}.values())
        named: list[tuple[str, Indices, list[Obstacle]]] = []
        for vehicle in distinct_types:
            self.roads.budget -= 10 * (len(asked) + CALL + len(self.skill_sets))
            if not len(asked) or (named and self.roads.budget < -BUDGET):
                return proven
            obstacles = self._obstacles(vehicle, asked, self.roads.direct)
            if not self.roads.metric:
                # Shortest paths are worth finding only for those whom the direct roads fail.
                asked = asked[_any(obstacles)]
                if not len(asked):
                    return proven
                obstacles = self._obstacles(vehicle, asked, self.roads.least)
            if len(named) < TYPES_NAMED:
                named.append((f"with {vehicle.id!r}, " if len(self.fleet) > 1 else "", asked, obstacles))
            asked = asked[_any(obstacles)]
        causes = [
            _describe(prefix, obstacles, among.searchsorted(asked)) for prefix, among, obstacles in named
        ]
        rest = "; no other vehicle type can serve it either" if len(self.fleet) > len(named) else ""
        return proven | {
            k: "; ".join(parts) + rest for k, *parts in zip(asked.tolist(), *causes, strict=True)
        }

    def _fleet_obstacles(self) -> list[Obstacle]:
        unlimited = (math.inf,) * self.problem.dimensions
        largest = tuple(
            map(max, zip(*(vehicle.capacity or unlimited for vehicle in self.fleet), strict=True))
        )
        skills = frozenset().union(*(vehicle.skills for vehicle in self.fleet))
        everyone = np.arange(len(self.customers))
        return [
            self._skills(skills, everyone, "no vehicle has"),
            self._load(largest, everyone, "the largest vehicle"),
        ]

    def _skills(self, skills: frozenset[str], asked: Indices, ending: str) -> Obstacle:
        def describe(k: int) -> str:
            lacking = [skill for skill in self.customers[asked[k]].skills if skill not in skills]
            return (
                f"needs the skill{'s' * (len(lacking) > 1)} {', '.join(map(repr, lacking))}, which {ending}"
            )

        return Obstacle(
            np.array([not need <= skills for need in self.skill_sets])[self.skill_group[asked]], describe
        )

    def _load(self, capacity: tuple[float, ...], asked: Indices, holder: str) -> Obstacle:
        over = self.demand[asked] > [most(limit) for limit in capacity]
        first = over.argmax(axis=1).tolist()

        def describe(k: int) -> str:
            need, room = figures(self.customers[asked[k]].demand[first[k]], capacity[first[k]])
            which = f" in load dimension {first[k] + 1}" if len(capacity) > 1 else ""
            return f"needs {need}{which}, {holder} holds {room}"

        return Obstacle(np.asarray(over.any(axis=1)), describe)

    def _obstacles(self, vehicle: VehicleType, asked: Indices, bound: Bound) -> list[Obstacle]:
        problem, places, zero = self.problem, self.places[asked], np.zeros(len(asked))
        last_depot = vehicle.via or str(vehicle.depot)
        home, start = problem.depot_index[str(vehicle.depot)], problem.depot_index[last_depot]
        end = problem.depot_index[vehicle.end] if isinstance(vehicle.end, str) else None
        lead_distance, lead = map(float, legs(problem, home, start))
        out = bound(start, places, TIME, True)
        back = zero if end is None else bound(end, places, TIME, False)
        obstacles = [
            self._skills(frozenset(vehicle.skills), asked, "the vehicle lacks"),
            self._load(vehicle.capacity or (math.inf,) * problem.dimensions, asked, "the vehicle"),
            Obstacle(
                np.isinf(zero + lead),
                lambda _: f"no road leads from depot {vehicle.depot!r} to {last_depot!r}",
            ),
            Obstacle(np.isinf(out), lambda _: f"no road leads to it from depot {last_depot!r}"),
            Obstacle(np.isinf(back), lambda _: f"no road leads from it to depot {vehicle.end!r}"),
        ]
        if vehicle.max_stops == 0:
            obstacles.append(Obstacle(np.ones(len(asked), np.bool_), lambda _: "the limit on stops is 0"))
        if vehicle.max_distance is not None:
            there = lead_distance + bound(start, places, DISTANCE, True)
            length = there if end is None else there + bound(end, places, DISTANCE, False)
            obstacles.append(
                _over(length, vehicle.max_distance, "a route to it is at least {} long, the limit is {}")
            )
        if not self.timed:
            return obstacles
        drives = (np.where(np.isinf(base), 0.0, base) for base in (zero + lead, out, back))
        return obstacles + self._time_obstacles(vehicle, asked, *drives)

    def _time_obstacles(
        self, vehicle: VehicleType, asked: Indices, lead: Floats, out: Floats, back: Floats
    ) -> list[Obstacle]:
        """Windows and duration limits that cannot be met even from the earliest departure.

        Waiting and variances can only delay a mean time, so they need not be counted.
        """
        assert vehicle.departure is not None
        obstacles, time = [], np.full(len(asked), vehicle.departure[0])
        if vehicle.via is not None:
            opens, closes = self._hours(vehicle.via)
            time = np.maximum(self._drive(time, lead), opens)
            obstacles.append(
                self._late(
                    time, closes, "the loading depot is reached at {} at the earliest, and closes at {}"
                )
            )
            time = time + vehicle.via_service
        time = np.maximum(self._drive(time, out), self.ready[asked])
        obstacles.append(
            self._late(time, self.close[asked], "the earliest arrival is {}, its window closes at {}")
        )
        time = self._drive(time + self.service[asked], back)
        if isinstance(vehicle.end, str):
            words = "after it, the end depot is reached at {} at the earliest, and closes at {}"
            obstacles.append(self._late(time, self._hours(vehicle.end)[1], words))
        if vehicle.max_duration is not None:
            fastest = 1.0 if self.profile is None else max(self.profile.factors)
            busy = (lead + out + back) / fastest + vehicle.via_service + self.service[asked]
            forced = time - latest(vehicle.departure[1], self.problem.earliest_departure)
            words = "a route to it takes at least {}, the limit is {}"
            obstacles.append(_over(np.maximum(busy, forced), vehicle.max_duration, words))
        return obstacles

    def _hours(self, depot: str) -> tuple[float, float]:
        return self.problem.depots[self.problem.depot_index[depot]].window

    def _drive(self, time: Floats, base: Floats) -> Floats:
        return time + base if self.profile is None else self.profile.shift(time, base)

    def _late(self, times: Floats, closes: Floats | float, words: str) -> Obstacle:
        limits = np.broadcast_to(closes, times.shape)
        late = times > latest(limits, self.problem.earliest_departure)
        return Obstacle(
            late, lambda k: words.format(*clock_figures(self.problem, times.item(k), limits.item(k)))
        )


def _over(values: Floats, limit: float, words: str) -> Obstacle:
    return Obstacle(values > most(limit), lambda k: words.format(*figures(values.item(k), limit)))


def _any(obstacles: list[Obstacle]) -> NDArray[np.bool_]:
    return np.logical_or.reduce([obstacle.stops for obstacle in obstacles])


def _describe(prefix: str, obstacles: list[Obstacle], positions: Indices) -> list[str]:
    first = np.argmax([obstacle.stops[positions] for obstacle in obstacles], axis=0).tolist()
    return [prefix + obstacles[which].describe(k) for which, k in zip(first, positions.tolist(), strict=True)]
