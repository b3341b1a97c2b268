"""`max_stops` is kept inside the search, by every algorithm."""

import math
from dataclasses import replace

import numpy as np
import pytest

import gpuaco
from gpuaco.algorithms import NAMES
from gpuaco.packed.pack import pack
from gpuaco.packed.packed import Routes
from gpuaco.search.coarse import coarsen
from gpuaco.search.descent import Descent
from gpuaco.search.savings import savings_plan
from tests.model.lines import line
from tests.oracle import assert_optimal
from tests.strategies import mix, tiny_problem


def limited(customers, **terms):
    problem = gpuaco.generate(customers, seed=1)
    return replace(problem, vehicle_types=[replace(problem.vehicle_types[0], **terms)])


def solve(problem, **options):
    return gpuaco.solve(problem, iterations=4, threads=1, backend="cpu", **options)


@pytest.mark.parametrize("value", [-1, 2.5, "two", True, math.nan, [2]])
def test_a_bad_limit_is_refused_by_name(value):
    with pytest.raises(gpuaco.InputError, match=r"van.*max_stops"):
        line({}, vehicle={"max_stops": value})


@pytest.mark.parametrize(("value", "written"), [(None, None), (math.inf, None), (0, 0), (2.0, 2)])
def test_only_a_limit_is_written(value, written):
    vehicle = line({}, vehicle={"max_stops": value}).to_dict()["vehicle_types"][0]
    assert ("max_stops" in vehicle, vehicle.get("max_stops")) == (written is not None, written)


@pytest.mark.parametrize("algorithm", NAMES)
def test_every_algorithm_serves_everyone_within_the_limit(algorithm):
    plan = solve(limited(24, max_stops=3), algorithm=algorithm)
    assert plan.status == "complete"
    assert max(len(route.stops) for route in plan.routes) == 3
    assert plan.run.history[-1].cost == pytest.approx(plan.cost)


@pytest.mark.parametrize("algorithm", NAMES)
def test_a_fleet_short_of_stops_leaves_the_rest_out(algorithm):
    problem = line(*({"x": x} for x in range(1, 7)), vehicle={"count": 2, "max_stops": 2})
    assert [len(route.stops) for route in solve(problem, algorithm=algorithm).routes] == [2, 2]


@pytest.mark.parametrize("algorithm", NAMES)
def test_a_warm_start_over_the_limit_is_repaired(algorithm):
    start = solve(limited(12))
    plan = solve(limited(12, max_stops=2), algorithm=algorithm, initial=start)
    assert (plan.status, max(len(route.stops) for route in plan.routes)) == ("complete", 2)


@pytest.mark.parametrize("seed", range(30))
def test_tiny_problems_reach_the_exhaustive_optimum(seed):
    problem = gpuaco.Problem.from_dict(tiny_problem(seed, 5, mix(seed, 0.15) | {"max_stops"}))
    assert_optimal(solve(problem, params={"ants": 1}), 1e-4)


def test_a_limit_of_zero_serves_nobody():
    assert solve(line({"x": 1}, vehicle={"max_stops": 0})).unserved[0].reason.startswith("proven")


def test_a_limit_that_cannot_bind_changes_nothing():
    free, huge = (solve(limited(30, max_stops=limit)).to_dict()["routes"] for limit in (None, 10**30))
    assert free == huge


def test_a_coarse_problem_counts_the_stops_inside_its_segments():
    packed = pack(line(*({"x": x} for x in range(1, 9)), vehicle={"max_stops": 4}))
    routes = savings_plan(packed, lambda: True)
    assert routes.sizes.tolist() == [4, 4]
    coarse = coarsen(packed, routes, Routes.of([]), 2, False, np.random.default_rng(0))
    alone, together = Descent(coarse.packed).route_costs(Routes.of([(0, [0]), (0, [0, 1])]))
    assert together < 0 < alone
