"""The default algorithm reaches the optimum wherever that can be known."""

import csv
import math
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, given, settings

import gpuaco
from tests.oracle import assert_optimal, plan_rank
from tests.strategies import mix, tiny_problem, tiny_problems

CASES = Path(__file__).parents[1] / "cases"


def solve(customers, vehicles=({},), depots=({"x": 0, "y": 0},), iterations=4, **rest):
    def named(prefix, entries):
        return [{"id": f"{prefix}{k}", **entry} for k, entry in enumerate(entries)]

    data = {
        "depots": named("d", depots),
        "vehicle_types": named("v", vehicles),
        "customers": named("c", customers),
    }
    return gpuaco.solve(gpuaco.Problem.from_dict(data | rest), iterations=iterations, params={"ants": 1})


def on_line(*positions, **rest):
    return [{"x": x, "y": 0, **rest} for x in positions]


@pytest.mark.parametrize(
    "case", list(csv.DictReader((CASES / "expected.csv").open())), ids=lambda case: case["file"]
)
def test_each_case_reaches_its_value(case):
    plan = gpuaco.solve(gpuaco.read(CASES / case["file"]), iterations=2)
    assert plan_rank(plan)[0] == int(case["unserved"])
    assert plan.cost == pytest.approx(float(case["cost"]))


@settings(
    max_examples=100,
    derandomize=True,
    deadline=None,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],  # shrinking takes an exhaustive search for each try
)
@given(tiny_problems(max_customers=5))
def test_tiny_problems_reach_the_exhaustive_optimum(data):
    assert_optimal(gpuaco.solve(gpuaco.Problem.from_dict(data), iterations=4, params={"ants": 1}), 1e-4)


@pytest.mark.parametrize("seed", [46, 109, 121, 158, 171, 264, 494])
def test_optima_that_only_a_diversification_step_reaches(seed):
    """Two customers must enter at once, a route must leave much later, or a prize outbids a broken rule."""
    data = tiny_problem(seed, 4, mix(seed, [0.1, 0.25, 0.4, 0.6][seed % 4]) - {"max_stops"})
    assert_optimal(gpuaco.solve(gpuaco.Problem.from_dict(data), iterations=4, params={"ants": 1}), 1e-4)


@pytest.mark.parametrize("parts", [3, 7, 10])
def test_fractions_fill_a_vehicle_exactly(parts):
    plan = solve(on_line(*[1] * parts, demand=1 / parts), [{"capacity": 1, "count": 1}])
    assert (plan.status, plan.cost) == ("complete", 2)


def test_a_load_just_over_capacity_is_refused():
    assert solve(on_line(1, 1, demand=0.50000001), [{"capacity": 1}]).vehicles == 2


def test_thirds_of_a_time_unit_meet_a_window_exactly():
    customers = [*on_line(10, 20), {"x": 30, "y": 0, "window": [10, 10]}]
    assert solve(customers, [{"count": 1}], travel={"speed": 3}).status == "complete"


@pytest.mark.parametrize("depot", [{}, {"window": [1_700_000_000, None]}])
def test_timestamps_keep_their_seconds(depot):
    start = 1_700_000_100
    customers = [{"x": 5, "y": 0, "window": [start, start]}, {"x": 6, "y": 0, "window": [start, start + 0.9]}]
    customers[0]["service"] = customers[1]["service"] = 0.5
    assert solve(customers, depots=[{"x": 0, "y": 0, **depot}]).vehicles == 2


@pytest.mark.parametrize("far", [1e9, 2**31 - 1, None])
def test_huge_values_for_no_road_leave_small_ones_their_digits(far):
    distances = [[0, 0.11, 0.12, far], [0.12, 0, 0.11, far], [far, 0.12, 0, 0.11], [0.11, 0.12, far, 0]]
    assert solve([{}, {}, {}], depots=[{}], travel={"distances": distances}).cost == pytest.approx(0.44)


def test_a_chain_of_roads_is_found_where_no_customer_can_be_served_alone():
    distances = [[0, 1, None, None], [None, 0, 1, None], [None, None, 0, 1], [1, None, None, 0]]
    plan = solve([{}, {}, {}], depots=[{}], travel={"distances": distances})
    assert (plan.status, plan.cost) == ("complete", 4)


def test_a_stop_that_a_later_one_needs_is_never_dropped_from_its_route():
    durations = [[0, 1, 50], [1, 0, 1], [1, 1, 0]]
    plan = solve([{"prize": 0}, {"window": [0, 5]}], depots=[{}], travel={"durations": durations})
    assert [stop.id for stop in plan.routes[0].stops] == ["c0", "c1"]


@pytest.mark.parametrize("prize", [1e12, 1e18, 1e30])
def test_prizes_far_above_all_distances_leave_the_route_shortest(prize):
    customers = [{"x": x, "y": y, "prize": prize} for x, y in [(1, 0), (0, 1), (2, 0), (2, 1), (1, 1)]]
    assert solve(customers).cost == pytest.approx(6)


def test_customers_worth_serving_only_together_are_served():
    assert solve(on_line(50, 50, 50, prize=40)).cost == 100


@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_the_units_do_not_change_the_plan(scale):
    def scaled(by):
        return [
            {"x": x * by, "y": y * by, "demand": 3 * by, "service": by, "window": [0, close * by]}
            for x, y, close in [(3, 4, 5), (6, 8, 11), (-3, 4, 30), (0, 9, 30), (5, -12, 13)]
        ]

    small, large = (solve(scaled(by), [{"capacity": 9 * by}]) for by in (1, scale))
    assert large.status == "complete"
    assert large.cost == pytest.approx(small.cost * scale)


def test_a_vehicle_that_cannot_reach_its_end_is_left_unused():
    depots = [{"x": 0, "y": 0}, {"x": 100, "y": 0, "window": [0, 50]}]
    plan = solve(on_line(1), [{"end": "d1"}, {"fixed_cost": 500}], depots)
    assert ([route.vehicle_type for route in plan.routes], plan.cost) == (["v1"], 502)


def test_thousands_of_vehicles_each_take_one_customer():
    plan = solve(on_line(*range(1, 2501), demand=1), [{"capacity": 1, "count": 5000}], iterations=2)
    assert (plan.vehicles, plan.cost) == (2500, 2500 * 2501)


def test_thousands_of_vehicle_types_give_the_cheapest():
    plan = solve(on_line(1, 2), [{"count": 1, "fixed_cost": 3000 - k} for k in range(2000)], iterations=1)
    assert plan.cost == 1001 + 4


def test_one_route_takes_thousands_of_stops():
    turns = [2 * math.pi * k / 3000 for k in range(1, 3000)]
    customers = [{"x": 1000 * math.cos(turn) - 1000, "y": 1000 * math.sin(turn)} for turn in turns]
    plan = solve(customers, [{"count": 1}], iterations=300)
    assert plan.status == "complete"
    assert plan.cost < 1.3 * 2000 * math.pi


def test_hundreds_of_customers_at_one_spot_fill_their_vehicles():
    plan = solve(on_line(*[7] * 300, demand=1), [{"capacity": 100}], iterations=30)
    assert (plan.vehicles, plan.cost) == (3, 42)


def test_a_mean_start_less_than_one_internal_unit_past_a_closing_is_late():
    """The huge road makes the unit of time coarse. Waiting for 31.3 gives a mean start of 31.3000004."""
    customers = [{"id": "a", "window": [22, 31.3], "preferred": [31.3, 67.2]}, {"id": "b"}]
    durations = [[0, 13.5, 1e9], [4.3, 0, 2147483647], [2.7, 23.6, 0]]
    timing = {"early": "wait", "travel_variance": 1}
    vehicles = [{"id": "v", "end": None}]
    problem = gpuaco.Problem([{"id": "d"}], vehicles, customers, {"durations": durations}, timing)
    assert [customer.id for customer in gpuaco.solve(problem, iterations=2).unserved] == ["a"]
