"""The default algorithm among towns and flats, by checks that need no best known value."""

import functools
from pathlib import Path
from unittest import mock

import numpy as np
import pytest

import gpuaco
from benchmarks.geography import shapes
from benchmarks.geography.restrictions import RESTRICTIONS
from gpuaco.packed import roads
from gpuaco.search import regroup, tuning
from tests.strategies import mix, tiny_problem

DEPOT = [{"id": "d", "x": 0, "y": 0}]
SLOW = {"rush-hour", "paid-hours", "parcel-rounds", "towns-slots"}
"""Shapes whose seeds take longer to agree than a test has."""


def solve(problem, seed=0, iterations=50):
    return gpuaco.solve(problem, iterations=iterations, seed=seed, threads=1, params={"ants": 1})


@functools.cache
def solved(name, seed=0):
    return solve(shapes.problem(name, 200, seed=1), seed)


def town(x, y, count=50, **rest):
    points = np.random.default_rng(count).normal((x, y), 1, (count, 2)).tolist()
    return [{"id": f"{x} {y} {k}", "x": a, "y": b, "demand": 1, **rest} for k, (a, b) in enumerate(points)]


def test_two_towns_share_one_van():
    plan = solve(
        gpuaco.read(Path(__file__).parents[1] / "cases" / "two-towns.csv", capacity=500), iterations=10
    )
    assert (plan.vehicles, plan.cost) == (1, pytest.approx(155.9, abs=0.05))


def test_three_towns_of_two_thirds_of_a_load_share_two_vans():
    customers = town(1000, 0, 60) + town(1000, 50, 60) + town(1000, -50, 60)
    assert solve(gpuaco.Problem(DEPOT, [{"id": "v", "capacity": 90}], customers)).vehicles == 2


def test_a_town_is_served_if_its_prizes_together_pay_for_the_drive():
    customers = town(100, 0, prize=8) + town(100, 500, prize=8)
    plan = solve(gpuaco.Problem(DEPOT, [{"id": "v"}], customers))
    assert {stop.id for route in plan.routes for stop in route.stops} == {c["id"] for c in customers[:50]}


@pytest.mark.parametrize(("fixed_cost", "used"), [(500, {"truck"}), (3000, {"van"})])
def test_a_truck_takes_the_work_of_five_vans_if_that_is_cheaper(fixed_cost, used):
    fleet = [{"id": "van", "capacity": 20, "fixed_cost": 100}, {"id": "truck", "fixed_cost": fixed_cost}]
    problem = gpuaco.Problem(DEPOT, [fleet[0], fleet[1] | {"capacity": 100}], town(100, 0, 100))
    assert {route.vehicle_type for route in solve(problem).routes} == used


def test_blocks_of_flats_are_visited_once_each_in_the_shortest_order():
    corners = [(0, 30), (40, 0), (40, 30), (20, 30), (20, 0)]
    customers = [{"id": k, "x": corners[k % 5][0], "y": corners[k % 5][1]} for k in range(400)]
    assert solve(gpuaco.Problem(DEPOT, [{"id": "v"}], customers), iterations=20).cost == pytest.approx(140)


@pytest.mark.parametrize("name", [name for name in shapes.SHAPES if name not in SLOW])
def test_seeds_agree(name):
    plans = [solved(name, seed) for seed in range(3)]
    assert {plan.status for plan in plans} == {"complete"}
    assert max(plan.cost for plan in plans) < 1.015 * min(plan.cost for plan in plans)


@pytest.mark.parametrize("name", [name for name in shapes.SHAPES if name not in SLOW])
def test_fewer_choices_never_give_a_cheaper_plan(name):
    plan = solved(name)
    problems = [restrict(plan.problem, plan) for restrict in RESTRICTIONS]
    others = [solve(problem, iterations=30) for problem in problems if problem is not None]
    assert min(other.cost for other in others if other.status == "complete") > 0.99 * plan.cost


@pytest.mark.parametrize("seed", range(40))
def test_regrouping_keeps_the_score_true_under_any_mix_of_features(seed):
    plan = solve(
        gpuaco.Problem.from_dict(tiny_problem(seed, 60, mix(seed, 0.25) - {"variances"})), iterations=6
    )
    assert {violation.kind for violation in gpuaco.evaluate(plan.problem, plan).violations} <= {"missing"}
    assert plan.run.history[-1].cost == pytest.approx(plan.cost, rel=1e-3)


def test_a_region_without_matrices_is_regrouped_in_parts(monkeypatch):
    monkeypatch.setattr(tuning, "SEGMENTS", 25)
    monkeypatch.setattr(regroup, "cut", cut := mock.Mock(wraps=regroup.cut))
    plan = solve(shapes.problem("region", roads.MOST_TABULATED + 500), iterations=100)
    assert cut.called
    assert (plan.status, plan.run.history[-1].cost) == ("complete", pytest.approx(plan.cost))
