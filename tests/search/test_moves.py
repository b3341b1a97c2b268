"""Every move's change, as the search computes it, is the one that `evaluate` finds."""

import itertools
import random

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings

import gpuaco
from gpuaco.backends.ants import Ants, DeviceProblem
from gpuaco.backends.cpu import CpuDevice
from gpuaco.model.pricing import Tour, price
from gpuaco.native.library import load
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.descent import Descent
from tests.strategies import tiny_problems

EXCHANGE, REVERSE, REMOVE, INSERT = range(4)
PROPERTY = settings(
    max_examples=150, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)


class Bench:
    """A plan held both by a compiled ant and as lists."""

    def __init__(self, problem, routes):
        self.problem, self.packed, self.routes = problem, pack(problem), routes
        self.library = load("tests.search.probes", self.packed.flags)
        self.ant = Ants(DeviceProblem(CpuDevice(), self.packed), 1, [0])

    def start(self):
        self.ant.give(0, Routes.of(self.routes))
        self.library.start(self.ant.jobs)

    def node(self, route, position):
        """The node before a position."""
        return self.routes[route][1][position - 1] if position else self.packed.customer_count + route

    def repriced(self, routes):
        """The routes' cost, or None if one breaks a rule."""
        priced = price(self.problem, [Tour(vehicle_type, stops) for vehicle_type, stops in routes if stops])
        return None if any(broken for _, broken in priced) else sum(route.cost for route, _ in priced)

    def is_ill_conditioned(self, routes):
        """Under variances a duration may only tend to its limit. The tolerance then decides the departure."""
        timing, vehicles = self.problem.timing, self.problem.vehicle_types
        used = [Tour(vehicle_type, stops) for vehicle_type, stops in routes if stops]
        return (timing.travel_variance or timing.service_variance) and any(
            route.duration == pytest.approx(vehicles[tour[0]].max_duration or -1, rel=1e-9)
            for tour, (route, _) in zip(used, price(self.problem, used), strict=True)
        )

    def computed(self, routes):
        job, prizes = self.ant.state[0], np.maximum(self.packed.arrays["customers"]["prize"], 0)
        left_out = np.delete(prizes, [stop for _, stops in routes for stop in stops])
        valid = job["overload"] == 0 and job["excess"] == 0
        return (int(job["cost"]) - int(left_out.sum())) / self.packed.cost_scale if valid else None

    def check(self, name, nodes, changes):
        """Applies a move. Returns the predicted and the re-priced change, the latter None if invalid."""
        self.start()
        predicted = np.zeros(1)
        self.library.move(self.ant.jobs, name, np.array(nodes, np.int32), predicted)
        after = [(vehicle_type, changes.get(k, stops)) for k, (vehicle_type, stops) in enumerate(self.routes)]
        cost, before = self.repriced(after), self.repriced(self.routes)
        if cost is not None and self.is_ill_conditioned(after):
            assert self.computed(after) is not None
        elif (
            cost is not None
            and self.packed.scalars["variable_times"]
            and self.packed.scalars["free_departure"]
        ):
            # The search takes the best departure on a grid, which may be a little dearer than the best.
            assert cost * (1 - 1e-4) - self.trifle <= self.computed(after) <= 1.01 * cost + self.trifle
        else:
            expected = None if cost is None else pytest.approx(cost, rel=1e-4, abs=self.trifle)
            assert self.computed(after) == expected
        change = None if cost is None or before is None else cost - before
        return predicted[0] / self.packed.cost_scale, change

    @property
    def trifle(self):
        return 1e-3 * self.packed.typical_cost / self.packed.cost_scale


def bench_for(data, spare=0):
    """Starts from a valid plan, or from any at all."""
    problem = gpuaco.Problem.from_dict(data)
    if not problem.customers:
        return None
    chance, packed = random.Random(repr(data)), pack(problem)
    vehicle_types = np.flatnonzero(packed.arrays["vehicle_types"]["count"]).tolist()
    order = chance.sample(range(packed.customer_count), packed.customer_count)[spare:]
    cut = chance.randint(0, len(order))
    routes = [
        (chance.choice(vehicle_types), stops)
        for stops in (order[:cut], order[cut:])
        if stops and vehicle_types
    ]
    routes = routes[: packed.max_routes]
    if chance.random() < 0.7:
        routes = [
            (vehicle_type, stops.tolist())
            for vehicle_type, stops in Descent(packed).repair(Routes.of(routes)).routes
        ]
    return Bench(problem, routes)


def segments(bench):
    for route, (_, stops) in enumerate(bench.routes):
        for start, stop in itertools.combinations_with_replacement(range(len(stops) + 1), 2):
            yield route, start, stop


@PROPERTY
@given(tiny_problems(max_customers=5))
def test_descent_moves_change_the_cost_as_evaluate_says_and_never_beat_their_bounds(data):
    if not (bench := bench_for(data)):
        return
    moves = []
    for (one, a, b), (other, c, d) in itertools.combinations(segments(bench), 2):
        first, second = bench.routes[one][1], bench.routes[other][1]
        nodes = [bench.node(one, a), bench.node(one, b), bench.node(other, c), bench.node(other, d)]
        if one != other and (a < b or c < d):
            moves.append(
                (
                    EXCHANGE,
                    nodes,
                    {one: first[:a] + second[c:d] + first[b:], other: second[:c] + first[a:b] + second[d:]},
                )
            )
        elif b < c and (a < b or c < d):
            moves.append(
                (EXCHANGE, nodes, {one: first[:a] + first[c:d] + first[b:c] + first[a:b] + first[d:]})
            )
    for route, a, b in segments(bench):
        stops = bench.routes[route][1]
        if b - a > 1:
            nodes = [bench.node(route, a), bench.node(route, b)]
            moves.append((REVERSE, nodes, {route: stops[:a] + stops[a:b][::-1] + stops[b:]}))
    for move in random.Random(0).sample(moves, min(len(moves), 8)):
        bound, change = bench.check(*move)
        assert change is None or bound <= change + bench.trifle + 1e-4 * abs(change)


@PROPERTY
@given(tiny_problems(max_customers=5))
def test_removals_and_insertions_change_the_cost_as_evaluate_says(data):
    if not (bench := bench_for(data, spare=1)):
        return
    served = {stop for _, stops in bench.routes for stop in stops}
    newcomer = min(set(range(bench.packed.customer_count)) - served)
    record, walks = bench.packed.arrays["customers"][newcomer], "walk" in bench.packed.flags
    for route, (vehicle_type, stops) in enumerate(bench.routes):
        for at in range(len(stops)):
            bench.check(REMOVE, [bench.node(route, at)], {route: stops[:at] + stops[at + 1 :]})
        # Skills and priorities are kept by pricing alone, so a position that breaks them is never taken.
        if record["priority"] >= 0 or not bench.packed.arrays["allowed"][record["skill_group"], vehicle_type]:
            continue
        for at in range(len(stops) + 1):
            nodes, changes = [bench.node(route, at), newcomer], {route: [*stops[:at], newcomer, *stops[at:]]}
            predicted, change = bench.check(INSERT, nodes, changes)
            if not walks and bench.repriced(bench.routes) is not None:
                assert (predicted * bench.packed.cost_scale > 1e19) == (change is None)
                if change is not None and not bench.problem.vehicle_types[vehicle_type].duration_cost:
                    assert predicted == pytest.approx(change, rel=1e-5, abs=bench.trifle)


def test_descent_ends_where_no_relocation_or_swap_gains():
    problem = gpuaco.generate(8, seed=3)
    packed = pack(problem)
    descent = Descent(packed)
    alone = descent.repair(Routes.of((0, [customer]) for customer in range(min(8, packed.max_routes))))
    result = descent.improve(alone)
    assert result.score < alone.score
    bench = Bench(problem, [(vehicle_type, stops.tolist()) for vehicle_type, stops in result.routes])
    for (one, a, b), (other, c, d) in itertools.combinations(segments(bench), 2):
        if one != other and b - a <= 1 and d - c <= 1:
            routes = dict(enumerate(stops for _, stops in bench.routes))
            first, second = routes[one], routes[other]
            routes[one], routes[other] = (
                first[:a] + second[c:d] + first[b:],
                second[:c] + first[a:b] + second[d:],
            )
            cost = bench.repriced([(0, stops) for stops in routes.values()])
            assert cost is None or cost >= packed.cost(result) - 1e-6
