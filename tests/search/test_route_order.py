"""3-opt chains on one route."""

import itertools

import numpy as np
import pytest

import gpuaco
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.descent import Descent
from gpuaco.search.route_order import free_routes, reordered

DEPOTS = [{"id": "d", "x": 0, "y": 0}, {"id": "e", "x": 70, "y": 10}]


def problem(count, seed, end, one_way):
    random = np.random.default_rng(seed)
    points = random.uniform(0, 100, (count, 2)).tolist()
    customers = [{"id": k, "x": x, "y": y} for k, (x, y) in enumerate(points)]
    travel = {"distances": random.integers(1, 100, (count + 2, count + 2)).tolist()} if one_way else {}
    return pack(gpuaco.Problem(DEPOTS, [{"id": "v", "end": end}], customers, travel))


def cost_after(packed, routes, kicks):
    result = reordered(packed, routes, np.ones(len(routes), bool), kicks, 1, lambda: True)
    assert [sorted(stops) for _, stops in result] == [sorted(stops) for _, stops in routes]
    return Descent(packed).route_costs(result), result


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("end", ["d", "e", None])
@pytest.mark.parametrize("seed", range(4))
def test_a_short_route_reaches_its_best_order_or_nearly_on_one_way_roads(seed, end, one_way):
    packed = problem(7, seed, end, one_way)
    every_order = Routes.of((0, order) for order in itertools.permutations(range(7)))
    costs, _ = cost_after(packed, Routes.of([(0, range(7))]), 30)
    # Random one-way legs have no geometry for the chains to follow.
    assert costs[0] <= Descent(packed).route_costs(every_order).min() * (1.05 if one_way else 1)


@pytest.mark.parametrize("one_way", [False, True])
@pytest.mark.parametrize("end", ["d", "e", None])
def test_no_kick_leaves_a_route_longer(end, one_way):
    packed = problem(120, 0, end, one_way)
    routes = Routes.of([(0, range(70)), (0, range(70, 120))])
    first = costs = Descent(packed).route_costs(routes)
    for kicks in (0, 0.05, 0.1, 1, 3):
        before, (costs, routes) = costs, cost_after(packed, routes, kicks)
        assert (costs <= before).all()
    assert (costs < first / 2).all()


def test_a_shuffled_grid_is_driven_by_its_edges():
    grid = [{"id": f"{x} {y}", "x": x, "y": y} for x in range(12) for y in range(12)]
    packed = pack(gpuaco.Problem(grid[:1], [{"id": "v"}], grid[1:]))
    costs, _ = cost_after(packed, Routes.of([(0, np.random.default_rng(0).permutation(143))]), 10)
    assert costs[0] / packed.cost_scale == pytest.approx(144)


@pytest.mark.parametrize("rule", [{"window": [0, 50]}, {"preferred": [0, 50]}, {"priority": 1}])
def test_a_route_with_a_rule_on_its_order_is_left_to_the_ants(rule):
    customers = [{"id": k, "x": k, "y": 0, **(rule if k == 3 else {})} for k in range(30)]
    packed = pack(gpuaco.Problem([DEPOTS[0] | {"window": [0, 500]}], [{"id": "v"}], customers))
    assert free_routes(packed, Routes.of([(0, range(15)), (0, range(15, 30))])).tolist() == [False, True]
