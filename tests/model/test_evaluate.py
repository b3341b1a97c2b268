import csv
import json
import math
import pickle
import re
from pathlib import Path

import pytest

from gpuaco import InputError, Plan, Problem, evaluate, generate
from gpuaco.model.assemble import assemble
from gpuaco.model.plan import Breakdown, Progress, Run
from gpuaco.model.pricing import Tour
from gpuaco.model.tours import read_tours
from tests.model.lines import line
from tests.oracle import optimum, plan_rank

CASES = Path(__file__).parents[1] / "cases"
EXPECTED = [
    case | {"file": folder + case["file"]}
    for folder in ("", "rules/")
    for case in csv.DictReader((CASES / folder / "expected.csv").read_text().splitlines())
]
TWO_DEPOTS = [{"id": "home", "x": 0, "y": 0}, {"id": "dock", "x": 4, "y": 0, "window": [10, 40]}]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_exhaustive_search_reaches_the_expected_value(case):
    problem = Problem.from_dict(json.loads((CASES / case["file"]).read_text()))
    best = optimum(problem)
    plan = assemble(problem, best.tours)
    assert plan_rank(plan)[0] == best.unserved == int(case["unserved"])
    assert plan.cost == pytest.approx(float(case["cost"])) == best.cost
    assert plan.status == ("partial" if best.unserved else "complete")


def test_every_part_of_the_cost_adds_up():
    problem = line(
        {"x": 10, "service": 5, "preferred": [30, 32]},
        {"x": 12, "preferred": [0, 33], "late_cost": 10},
        {"prize": 7},
        depots=TWO_DEPOTS,
        vehicle={"via": "dock", "via_service": 3, "fixed_cost": 50, "distance_cost": 2, "duration_cost": 0.5},
        timing={"early_cost": 1, "late_cost": 2, "late_at": "end"},
    )
    result = evaluate(problem, [{"stops": ["a", "b"], "departure": 0}])
    stops = [(s.arrival, s.start, s.wait, s.early, s.late) for s in result.routes[0].stops]
    assert stops == [(19, 30, 11, 11, 3), (37, 37, 0, 0, 4)]
    assert result.breakdown == Breakdown(fixed=50, distance=48, duration=24.5, early=11, late=46, prizes=7)
    assert (result.cost, result.feasible, result.unserved) == (186.5, True, ("c",))


@pytest.mark.parametrize(("end", "distance", "duration"), [("home", 4, 7), ("dock", 4, 7), (None, 2, 5)])
def test_a_route_ends_on_reaching_its_end_depot_or_after_its_last_service(end, distance, duration):
    problem = line({"x": 2, "service": 3}, depots=TWO_DEPOTS, vehicle={"end": end})
    [route] = evaluate(problem, [["a"]]).routes
    assert (route.departure, route.distance, route.duration) == (0, distance, duration)


def test_serving_early_is_charged_from_the_start_of_service():
    stop = {"x": 2, "window": [5, 50], "preferred": [9, 20]}
    problem = line(stop, timing={"early": "serve", "early_cost": 3}, vehicle={"departure": [0, 0]})
    assert evaluate(problem, [["a"]]).cost == 4 + 3 * 4


@pytest.mark.parametrize(
    ("first", "second", "rest", "routes", "kind", "message"),
    [
        (
            {},
            {"window": [0, 4]},
            {},
            None,
            "window",
            "route 1: customer 'b' is served at 5, but its window closes at 4",
        ),
        ({}, {"window": [0, "00:04"]}, {}, None, "window", "served at 00:05, but its window closes at 00:04"),
        ({}, {}, {"hours": [0, 9]}, None, "window", "depot 'home' is reached at 10"),
        (
            {"demand": [1, 3]},
            {"demand": [1, 3]},
            {"vehicle": {"capacity": [5, 5]}},
            None,
            "capacity",
            "6 in load dimension 2",
        ),
        ({"skills": ["cold"]}, {}, {}, None, "skills", "'a' needs 'cold'"),
        ({"priority": 2}, {"priority": 1}, {}, None, "priority", "'b' (priority 1) is served after 'a'"),
        ({}, {}, {"vehicle": {"max_distance": 9}}, None, "max_distance", "is 10 long, but the limit is 9"),
        ({}, {}, {"vehicle": {"max_stops": 1}}, None, "max_stops", "has 2 stops, but the limit is 1"),
        (
            {"window": [0, 3]},
            {"window": [9, 20]},
            {"vehicle": {"max_duration": 12}},
            None,
            "max_duration",
            "takes 13",
        ),
        (
            {},
            {},
            {"travel": {"durations": [[0, 1, 1], [1, 0, None], [1, 1, 0]]}},
            None,
            "no_road",
            "from customer 'a' to customer 'b'",
        ),
        (
            {},
            {},
            {"hours": [3, 99]},
            [{"stops": ["a", "b"], "departure": 1}],
            "departure",
            "not leave before 3",
        ),
        (
            {},
            {},
            {"vehicle": {"departure": [0, 2]}},
            [{"stops": ["a", "b"], "departure": 4}],
            "departure",
            "by 2",
        ),
        ({}, {}, {"vehicle": {"count": 1}}, [["a"], [], ["b"]], "fleet", "2 vehicles of type 'van' are used"),
        ({}, {}, {}, [["a", "b"], ["a"]], "repeated", "'a' is served 2 times"),
        ({}, {}, {}, [["a"]], "missing", "'b' is required"),
    ],
)
def test_each_broken_rule_is_reported_once_with_figures(first, second, rest, routes, kind, message):
    result = evaluate(line({"x": 2} | first, {"x": 5} | second, **rest), routes or [["a", "b"]])
    [violation] = result.violations
    assert violation.kind == kind and message in str(violation) and not result.feasible
    json.dumps(result.to_dict(), allow_nan=False)


def test_fractions_fill_a_vehicle_exactly():
    stops = {"x": 0.1, "demand": 0.1}, {"x": 0.1, "demand": 0.2}
    assert evaluate(line(*stops, vehicle={"capacity": 0.3}), [["a", "b"]]).feasible
    assert not evaluate(line(*stops, vehicle={"capacity": 0.3 - 1e-9}), [["a", "b"]]).feasible


def test_timestamps_get_no_slack_and_gather_no_error():
    def feasible(close):
        stops = [{"service": 0.1}] * 20 + [{"window": [0, 1.7e9 + close]}]
        problem = line(*stops, hours=[1.7e9, None], vehicle={"max_duration": 2})
        return evaluate(problem, [[customer.id for customer in problem.customers]]).feasible

    assert feasible(2) and not feasible(1.9999)


def test_routes_come_in_many_forms():
    problem = line({"id": 1, "x": 2}, {"id": 2, "x": 5, "window": [20, 30]})
    plan = assemble(problem, [(0, [0, 1]), (0, [])])
    forms = plan, plan.to_dict(), plan.routes, [[1, 2]], [("van", ["1", "2"])], [{"stops": [{"id": 1}, 2]}]
    assert all(evaluate(problem, form).routes == plan.routes for form in forms)
    assert read_tours(problem, [("gone", [2, 9])], lenient=True) == [Tour(0, [1])]


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([["a"], ["z"]], "route 2: there is no customer 'z'"),
        ([["home", "a"]], "that is a depot"),
        ([("vans", ["a"])], "did you mean 'van'?"),
        (["a"], "must be a list of customer ids"),
        ([{"stops": ["a"], "departure": math.nan}], "departure must be a number"),
        ([{"stops": ["a"], "vehicle": "van"}], "did you mean 'vehicle_type'?"),
        ({"version": 9, "routes": []}, "newer"),
        ("plan.sol", "read_plan"),
        (None, "routes must be a list"),
    ],
)
def test_unreadable_routes_are_refused(routes, message):
    with pytest.raises(InputError, match=re.escape(message)):
        evaluate(line({"x": 1}), routes)


def test_untyped_routes_are_matched_to_the_fleet_as_a_whole():
    fleet = [
        {"id": "big", "count": 1, "capacity": 9},
        {"id": "small", "count": 1, "capacity": 2, "fixed_cost": 5},
    ]
    problem = line({"demand": 1}, {"demand": 8}, {}, vehicle_types=fleet)
    result = evaluate(problem, [["a", "c"], ["b"]])
    assert result.feasible and [route.vehicle_type for route in result.routes] == ["small", "big"]
    assert [violation.kind for violation in evaluate(problem, [["a"], ["b"], ["c"]]).violations] == ["fleet"]


@pytest.mark.parametrize("tours", [[(0, [0, 1])], [(0, [0]), (0, [0])], [(0, [-1])]])
def test_a_faulty_search_result_never_becomes_a_plan(tours):
    with pytest.raises(RuntimeError):
        assemble(line({"demand": 2}, {"demand": 2}, vehicle={"capacity": 3}), tours)


def test_the_departure_of_a_search_is_kept_only_on_request_and_if_it_works():
    problem = line({"x": 2, "window": [5, 9]})
    leave = [(7, False), (7, True), (8, True)]
    plans = [assemble(problem, [(0, [0], time)], keep_departures=keep) for time, keep in leave]
    assert [plan.routes[0].departure for plan in plans] == [3, 7, 3]


def test_a_plan_survives_json_and_pickle():
    problem = line({"x": 5, "preferred": [30, 60]}, {"demand": 9}, vehicle={"capacity": 3, "fixed_cost": 50})
    run = Run("colony", "cpu", 0, 1.0, "exact", history=(Progress(1, 0.5, 60.0, 1, 1),))
    plan = Plan(**vars(assemble(problem, [(0, [0])])) | {"run": run})
    stored = json.loads(json.dumps(plan.to_dict(), allow_nan=False))
    assert [stored[key] for key in ("status", "cost", "distance", "vehicles")] == ["partial", 60, 10, 1]
    assert stored["routes"][0]["stops"] == [dict(id="a", arrival=30, start=30, wait=0, early=0, late=0)]  # noqa: C408
    assert Plan.from_dict(stored, problem) == plan == pickle.loads(pickle.dumps(plan))
    stored["routes"][0]["stops"].append({"id": "b"})
    with pytest.raises(InputError, match="carries 9"):
        Plan.from_dict(stored, problem)


def test_a_plan_pickled_by_the_first_release_loads():
    plan = pickle.loads((Path(__file__).parents[1] / "cases" / "plan-0.1.pickle").read_bytes())
    assert isinstance(plan, Plan)
    assert plan.cost == pytest.approx(evaluate(generate(5), plan).cost)
    assert plan.to_dict()["run"]["iterations"] == 1
    assert plan.problem.to_dict()["vehicle_types"] == generate(5).to_dict()["vehicle_types"]
    assert evaluate(plan.problem, plan).violations == ()
