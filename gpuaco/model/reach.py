"""Proofs that no vehicle can serve a customer, whatever else is on its route."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpuaco.model.bounds import CALL, DISTANCE, TIME, Budget, Indices, Roads
from gpuaco.model.problem import Problem, Shipment, VehicleType
from gpuaco.model.speeds import Floats
from gpuaco.model.tolerance import RELATIVE, ULPS, latest, most
from gpuaco.model.values import figures
from gpuaco.model.violations import clock_figures

BUDGET = 12_000_000
"""Array entries that all proofs together may touch, so that explaining takes bounded time."""
TYPES_NAMED = 3


class Obstacle(NamedTuple):
    """A rule that some customers cannot meet.

    `stops` marks those customers, and `describe` words the reason for the one at a position.
    """

    stops: NDArray[np.bool_]
    describe: Callable[[int], str]


Bound = Callable[[int, Indices, int, bool], Floats]


def prove(problem: Problem, left_out: Sequence[int], *, timed: bool = True) -> dict[int, str]:
    """The cause, for each position in `left_out` whose customer no plan can serve.

    A group's first member stands for all of it. Without `timed`, no proof rests on windows or durations.
    """
    budget = Budget(BUDGET)
    roads: dict[tuple[str | None, float], Roads] = {}
    fleet = [vehicle for vehicle in problem.vehicle_types if vehicle.count != 0]
    if not problem.rich_rules:
        return Prover(problem, list(left_out), fleet, budget, roads, timed).proofs()
    by_type: dict[str | None, list[int]] = {}
    for index in left_out:
        for member in problem.groups.get(problem.customers[index].group or "", [index]):
            by_type.setdefault(_only_type(problem, member), []).append(member)
    causes: dict[int, str] = {}
    for name, members in by_type.items():
        allowed = [vehicle for vehicle in fleet if name in (None, vehicle.id)]
        if not allowed:
            causes |= dict.fromkeys(members, f"needs the vehicle type {name!r}, and none is available")
        elif budget.left > -BUDGET:
            prefix = f"only {name!r} may serve it, and " if len(allowed) < len(fleet) else ""
            found = Prover(problem, members, allowed, budget, roads, timed).proofs()
            causes |= {members[k]: prefix + cause for k, cause in found.items()}
    proofs = {position: _with_companions(problem, index, causes) for position, index in enumerate(left_out)}
    return {position: proof for position, proof in proofs.items() if proof}


def _only_type(problem: Problem, index: int) -> str | None:
    """The vehicle type that a customer is tied to, by itself or through the other end of its shipment."""
    shipment = problem.shipment_of.get(index)
    ends = [problem.customer_index[end] for end in (shipment.pickup, shipment.delivery)] if shipment else []
    for customer in (index, *ends):
        if customer in problem.first_stop_of:
            return problem.vehicle_types[problem.first_stop_of[customer]].id
        if problem.customers[customer].vehicle_type is not None:
            return problem.customers[customer].vehicle_type
    return None


def _with_companions(problem: Problem, index: int, causes: dict[int, str]) -> str | None:
    """A group needs a cause for every member. A shipment needs one for either end."""
    customer = problem.customers[index]
    if members := problem.groups.get(customer.group or ""):
        if not all(member in causes for member in members):
            return None
        named = "; ".join(f"for {problem.customers[k].id!r}, {causes[k]}" for k in members[:TYPES_NAMED])
        return f"no customer of the group {customer.group!r} can be served: {named}"
    if index not in causes and (shipment := problem.shipment_of.get(index)):
        role, other = (
            ("delivery", shipment.delivery) if customer.id == shipment.pickup else ("pickup", shipment.pickup)
        )
        if cause := causes.get(problem.customer_index[other]):
            return f"its {role} {other!r} cannot be served: {cause}"
    return causes.get(index)


class Prover:
    """Proves customers impossible for a fleet. Its arrays are over those left out; `asked` indexes them."""

    def __init__(
        self,
        problem: Problem,
        left_out: list[int],
        fleet: list[VehicleType],
        budget: Budget,
        known_roads: dict[tuple[str | None, float], Roads],
        timed: bool,
    ) -> None:
        self.problem, self.fleet, self.timed = problem, fleet, timed
        self.budget, self.known_roads = budget, known_roads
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
        self.release = np.full(len(customers), -math.inf)
        self.deliveries: dict[int, Shipment] = {}
        """The shipment that ends at each position, if one does."""
        if problem.rich_rules:
            self._add_rich_rules(left_out)

    def _add_rich_rules(self, left_out: list[int]) -> None:
        """`demand` becomes the least that is aboard at the stop, on arriving or on leaving."""
        collected = np.array([customer.pickup for customer in self.customers])
        for k, (index, customer) in enumerate(zip(left_out, self.customers, strict=True)):
            if customer.release is not None:
                self.release[k] = customer.release
            if shipment := self.problem.shipment_of.get(index):
                if customer.id == shipment.delivery:
                    self.deliveries[k] = shipment
                (self.demand if k in self.deliveries else collected)[k] += shipment.amount
        self.demand = np.maximum(self.demand, collected)

    def _take_roads_of(self, vehicle: VehicleType) -> None:
        key = vehicle.profile, vehicle.speed_factor
        if key not in self.known_roads:
            self.known_roads[key] = Roads(self.problem, vehicle, self.budget)
        self.roads = self.known_roads[key]
        self.profile = self.roads.profile

    def proofs(self) -> dict[int, str]:
        """The cause, for each position whose customer is proven impossible to serve."""
        proven: dict[int, str] = {}
        for obstacle in self._fleet_obstacles():
            proven |= {k: obstacle.describe(k) for k in np.flatnonzero(obstacle.stops).tolist()}
        asked = np.delete(np.arange(len(self.customers)), list(proven))
        distinct_types = list({replace(v, id="", count=None, fixed_cost=0.0): v for v in self.fleet}.values())
        named: list[tuple[str, Indices, list[Obstacle]]] = []
        for vehicle in distinct_types:
            self._take_roads_of(vehicle)
            self.budget.left -= 10 * (len(asked) + CALL + len(self.skill_sets))
            if not len(asked) or (named and self.budget.left < -BUDGET):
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
            need, room = figures(self.demand.item(asked[k], first[k]), capacity[first[k]])
            which = f" in load dimension {first[k] + 1}" if len(capacity) > 1 else ""
            return f"needs {need}{which}, {holder} holds {room}"

        return Obstacle(np.asarray(over.any(axis=1)), describe)

    def _obstacles(self, vehicle: VehicleType, asked: Indices, bound: Bound) -> list[Obstacle]:
        problem, places, zero = self.problem, self.places[asked], np.zeros(len(asked))
        last_depot = vehicle.via or str(vehicle.depot)
        home, start = problem.depot_index[str(vehicle.depot)], problem.depot_index[last_depot]
        end = problem.depot_index[vehicle.end] if isinstance(vehicle.end, str) else None
        lead_distance, lead = (float(self.roads.legs(home, start, measure)) for measure in (DISTANCE, TIME))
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
        if vehicle.max_driving is not None:
            words = "a route to it drives for at least {}, the limit is {}"
            obstacles.append(_over(lead + out + back, vehicle.max_driving, words))
        if not self.timed:
            return obstacles
        drives = (np.where(np.isinf(base), 0.0, base) for base in (zero + lead, out, back))
        return obstacles + self._time_obstacles(vehicle, asked, bound, *drives)

    def _time_obstacles(
        self, vehicle: VehicleType, asked: Indices, bound: Bound, lead: Floats, out: Floats, back: Floats
    ) -> list[Obstacle]:
        """Windows and duration limits that cannot be met even from the earliest departure.

        Waiting, breaks and variances can only delay a mean time, so they need not be counted.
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
        setting_out, closes_at = time, self.close[asked]
        time = np.maximum(self._drive(time, out), self.ready[asked])
        obstacles.append(self._late(time, closes_at, "the earliest arrival is {}, its window closes at {}"))
        if "release" in self.problem.rich_rules:
            time = np.maximum(time, self._after_release(vehicle, asked, bound, out, obstacles))
            words = "once its load is released, the earliest arrival is {}, and its window closes at {}"
            obstacles.append(self._late(time, closes_at, words))
        if self.deliveries:
            time = np.maximum(time, self._after_pickup(vehicle, asked, bound, setting_out, obstacles))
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

    def _after_release(
        self, vehicle: VehicleType, asked: Indices, bound: Bound, out: Floats, obstacles: list[Obstacle]
    ) -> Floats:
        """The earliest arrivals from any depot at which the vehicle loads, once the goods are released."""
        assert vehicle.departure is not None
        problem, release = self.problem, self.release[asked]
        released = np.maximum(release, vehicle.departure[0])
        last = vehicle.departure[1] if vehicle.via is None else self._hours(vehicle.via)[1]
        loadings = [(last, vehicle.via_service, out)]
        for name in vehicle.reload_depots if vehicle.max_reloads != 0 else ():
            drive = bound(problem.depot_index[name], self.places[asked], TIME, True)
            loadings.append(
                (self._hours(name)[1], vehicle.reload_service, np.where(np.isinf(drive), 0.0, drive))
            )
        words = "its load is released at {}, and the vehicle cannot load after {}"
        obstacles.append(self._late(release, max(closes for closes, _, _ in loadings), words))
        return np.min([self._drive(released + service, drive) for _, service, drive in loadings], axis=0)

    def _after_pickup(
        self,
        vehicle: VehicleType,
        asked: Indices,
        bound: Bound,
        setting_out: Floats,
        obstacles: list[Obstacle],
    ) -> Floats:
        """The earliest arrivals of deliveries by way of their pickups. Other customers keep `setting_out`."""
        problem, count = self.problem, len(asked)
        among = [k for k, position in enumerate(asked.tolist()) if position in self.deliveries]
        if not among:
            return setting_out
        shipments = [self.deliveries[position] for position in asked[among].tolist()]
        indices = [problem.customer_index[shipment.pickup] for shipment in shipments]
        pickups, places = (
            [problem.customers[index] for index in indices],
            np.add(indices, len(problem.depots)),
        )
        out = bound(problem.depot_index[vehicle.via or str(vehicle.depot)], places, TIME, True)
        onward, reached, arrival = np.zeros(count), setting_out.copy(), setting_out.copy()
        onward[among] = self.roads.legs(places, self.places[asked[among]], TIME)
        if bound != self.roads.direct:
            for k, place in zip(among, places.tolist(), strict=True):
                onward[k] = bound(place, self.places[asked[k : k + 1]], TIME, True)[0]
        obstacles.append(Obstacle(np.isinf(onward), lambda _: "no road leads to it from its pickup"))
        out, drive = (np.where(np.isinf(base), 0.0, base) for base in (out, onward))
        reached[among] = np.maximum(
            self._drive(setting_out[among], out), [pickup.window[0] for pickup in pickups]
        )
        arrival[among] = self._drive(reached[among] + [pickup.service for pickup in pickups], drive[among])
        closes, longest = self.close[asked], np.full(count, math.inf)
        longest[among] = [math.inf if s.max_ride is None else s.max_ride for s in shipments]
        ride = drive / (1.0 if self.profile is None else max(self.profile.factors))
        # A ride is allowed the error in the last bit of a time.
        too_long = ride > longest * (1 + 2 * RELATIVE) + 2 * ULPS * np.abs(arrival)
        words = "the ride from its pickup takes at least {}, the limit is {}"
        obstacles += [
            self._late(
                reached, closes, "the delivery closes at {1}, before the pickup can be reached at {0}"
            ),
            self._late(
                arrival, closes, "after its pickup, the earliest arrival is {}, and its window closes at {}"
            ),
            Obstacle(too_long, lambda k: words.format(*figures(ride.item(k), longest.item(k)))),
        ]
        return arrival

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
