"""Savings and coarse problems, which both rest on segments that are summarised in constant time."""

import numpy as np
import pytest

import gpuaco
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.coarse import coarsen
from gpuaco.search.descent import Descent
from gpuaco.search.parts import extract, roomiest_routes
from gpuaco.search.savings import savings_plan, savings_routes
from tests.strategies import mix, tiny_problem

ESTIMATED = {"variances", "profile", "preferred", "serve_early", "late_at_end"}
DEPOT = [{"id": "d", "x": 0, "y": 0}]


def always():
    return True


def packed_mix(seed, without):
    return pack(gpuaco.Problem.from_dict(tiny_problem(seed, 40, mix(seed, 0.3) - without)))


def packed_points(points, **vehicle):
    customers = [{"id": k, "x": x, "y": y, "demand": 1} for k, (x, y) in enumerate(points)]
    return pack(gpuaco.Problem(DEPOT, [{"id": "v", **vehicle}], customers))


def test_the_greatest_saving_is_made_first():
    packed = packed_points([(1, 0), (5, 0), (6, 0), (-3, 0)], capacity=2)
    assert sorted(sorted(stops.tolist()) for _, stops in savings_plan(packed, always)) == [[0, 3], [1, 2]]


def test_savings_join_addresses_that_fill_each_others_neighbour_lists():
    packed = packed_points([(100, 0)] * 70 + [(100, 10)] * 70 + [(100, 20)] * 70)
    plan = Descent(packed).repair(savings_plan(packed, always))
    assert packed.cost(plan) == pytest.approx(120 + np.hypot(100, 20))


@pytest.mark.parametrize(("count", "routes"), [(2, 2), (1, 1)])
def test_a_join_that_costs_more_is_made_only_for_want_of_vehicles(count, routes):
    packed = packed_points([(5, 0), (-5, 0)], count=count, end=None)
    plan = savings_plan(packed, always)
    assert (len(plan), len(plan.stops)) == (routes, 2)


@pytest.mark.parametrize("seed", range(60))
def test_savings_routes_keep_every_rule_and_the_fleet(seed):
    packed = packed_mix(seed, ESTIMATED)
    plan, counts = savings_plan(packed, always), packed.arrays["vehicle_types"]["count"]
    assert len(set(plan.stops.tolist())) == len(plan.stops)
    assert (np.bincount(plan.vehicle_types, minlength=len(counts)) <= counts).all()
    assert (Descent(packed).route_costs(plan) >= 0).all()


@pytest.mark.parametrize("seed", range(60))
def test_a_route_of_segments_is_as_valid_and_as_dear_as_its_customers(seed):
    packed, random = packed_mix(seed, ESTIMATED | {"priorities"}), np.random.default_rng(seed)
    plan = savings_plan(packed, always)
    absent = savings_routes(packed, np.delete(np.arange(40, dtype=np.int32), plan.stops), always)
    coarse = coarsen(packed, plan, absent, len(plan) + len(absent) + 8, False, random)
    assert sorted(coarse.segments.stops.tolist()) == list(range(40))
    assert [stops.tolist() for _, stops in coarse.expand(coarse.routes)] == [s.tolist() for _, s in plan]
    vehicle_types, count = len(packed.arrays["vehicle_types"]), coarse.packed.customer_count
    others = [(random.integers(vehicle_types), random.permutation(count)[: 1 + k % 3]) for k in range(40)]
    routes = Routes.of([*coarse.routes, *others])
    wanted = Descent(packed).route_costs(coarse.expand(routes))
    assert Descent(coarse.packed).route_costs(routes).tolist() == wanted.tolist()


def test_towns_have_contrast_and_even_customers_have_none():
    random = np.random.default_rng(0)
    even = random.uniform(0, 100, (400, 2))
    towns = random.uniform(0, 100, (10, 2)).repeat(40, axis=0) + random.normal(0, 1, (400, 2))
    contrasts = []
    for points in (even, towns):
        packed = packed_points(points.tolist(), capacity=200)
        contrasts.append(
            coarsen(packed, savings_plan(packed, always), Routes.of([]), 30, False, random).contrast
        )
    assert contrasts[0] < 2 < 5 < contrasts[1]


def test_the_roomiest_routes_make_a_problem_of_their_own_with_all_spare_vehicles():
    packed = packed_points([(k, 0) for k in range(1, 11)], capacity=3, count=7)
    plan = Routes.of((0, stops) for stops in [[0, 1], [2, 3, 4], [5, 6, 7], [8, 9]])
    chosen = roomiest_routes(packed, plan, 2, np.random.default_rng(0))
    part = extract(packed, plan, chosen, packed.max_routes)
    assert (part.packed.members.tolist(), part.fleet) == ([0, 1, 8, 9], 5)
    assert packed.cost(Descent(part.packed).take(part.routes)) == 24
