"""Route pools, route exchange and cutting into parts."""

import numpy as np
import pytest

import gpuaco
from gpuaco.model.adjust import adjust
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.budget import Budget
from gpuaco.search.crossover import exchange_routes
from gpuaco.search.descent import Descent
from gpuaco.search.parts import cut
from gpuaco.search.pool import RoutePool


def routes_of(plan, packed):
    numbers, index = np.argsort(packed.members), plan.problem.customer_index
    return Routes.of((0, numbers[[index[stop.id] for stop in route.stops]]) for route in plan.routes)


def test_the_pool_joins_the_good_half_of_each_of_two_plans():
    customers = [
        {"id": k, "x": x, "y": 0, "demand": 1} for k, x in enumerate([1, 2, 10, 11, -1, -2, -10, -11])
    ]
    depots, fleet = [{"id": "d", "x": 0, "y": 0}], [{"id": "v", "capacity": 2}]
    packed = pack(gpuaco.Problem(depots, fleet, customers))
    descent, pool = Descent(packed), RoutePool(packed)
    east = descent.repair(Routes.of((0, pair) for pair in [[0, 1], [2, 3], [4, 6], [5, 7]]))
    west = descent.repair(Routes.of((0, pair) for pair in [[0, 2], [1, 3], [4, 5], [6, 7]]))
    pool.add(west)
    joined = pool.recombine(east, descent, Budget(None, 1, 0.0))
    assert (packed.cost(east), packed.cost(joined)) == (68, 52)
    assert pool.recombine(joined, descent, Budget(None, 1, 0.0)) is None


@pytest.mark.parametrize("seed", range(5))
def test_a_cross_has_routes_of_the_donor_and_nobody_twice(seed):
    problem = gpuaco.generate(120, seed=4)
    packed = pack(problem)
    base, donor = (routes_of(gpuaco.solve(problem, iterations=0, seed=k), packed) for k in (1, 2))
    child = exchange_routes(packed, base, donor, np.random.default_rng(seed))
    assert len(set(child.stops.tolist())) == len(child.stops) > 60
    assert len(child) <= len(base)
    assert {stops.tobytes() for _, stops in child} & {stops.tobytes() for _, stops in donor}


@pytest.mark.parametrize("count", [2, 3, 7])
def test_parts_share_out_every_customer_route_and_vehicle(count):
    problem = adjust(gpuaco.generate(500, seed=5), vehicles=70)
    packed = pack(problem)
    routes = routes_of(gpuaco.solve(problem, iterations=2), packed)
    routes = routes.select(np.arange(len(routes)) > 1)
    parts = cut(packed, routes, count, packed.max_routes, np.random.default_rng(0))
    assert len(parts) == count
    assert sorted(np.concatenate([part.packed.members for part in parts])) == list(range(500))
    assert (
        sum(part.packed.arrays["vehicle_types"]["count"][0] for part in parts)
        == 70
        == sum(part.fleet for part in parts)
    )
    scores = [Descent(part.packed).repair(part.routes).score for part in parts]
    assert tuple(map(sum, zip(*scores, strict=True))) == Descent(packed).repair(routes).score
    assert max(part.packed.customer_count for part in parts) < 1.6 * 500 / count
