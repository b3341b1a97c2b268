"""Loads, costs and violations under the keys for loads and for the working day."""

import json
import pickle

import pytest

from gpuaco import InputError, Plan, Problem, evaluate, simulate
from gpuaco.model.assemble import assemble
from gpuaco.model.calls import calls
from gpuaco.model.plan import Reload
from gpuaco.model.pricing import Tour
from gpuaco.model.tours import read_tours
from tests.model.lines import line
from tests.oracle import optimum, plan_rank, rank
from tests.strategies import rich_problem

RELOADS = {"capacity": 5, "reload_depots": ["home"], "reload_service": 2}
SHIPMENT = [{"pickup": "a", "delivery": "b", "amount": 3}]


def trips(*stops):
    """A route's dict, with "|" for a reload."""
    served = [stop for stop in stops if stop != "|"]
    afters = [sum(other != "|" for other in stops[:k]) for k, stop in enumerate(stops) if stop == "|"]
    return {"stops": served, "reloads": [{"after": after, "depot": "home"} for after in afters]}


def test_loads_and_times_over_two_trips():
    stops = {"x": 1}, {"x": 2, "pickup": 1}, {"x": 3, "demand": 2}, {"x": 4, "demand": 4, "release": 9}
    problem = line(*stops, vehicle=RELOADS | {"departure": [0, 0]}, shipments=SHIPMENT)
    result = evaluate(problem, [trips(*"abc|d")])
    [route] = result.routes
    assert result.feasible and [stop.load for stop in route.stops] == [(5,), (3,), (1,), (0,)]
    assert (route.reloads, route.load, route.duration) == ((Reload(3, "home", 6, 9),), (5,), 19)
    assert route.to_dict()["reloads"] == [{"after": 3, "depot": "home", "arrival": 6, "start": 9}]
    assert [(call.kind, call.leave, *call.load) for call in calls(problem, route)][3:] == [
        ("customer", 3, 1),
        ("reload", 11, 4),
        ("customer", 15, 0),
        ("end", 19, 0),
    ]
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_plan_without_the_keys_has_no_trace_of_them():
    written = json.dumps(evaluate(line({"x": 1}), [["a"]]).to_dict())
    assert not any(key in written for key in ("reloads", "breaks", "overtime", "balance"))
    assert written.count('"load"') == 1


def test_a_vehicle_drives_its_own_roads_at_its_own_speed_and_pays_their_costs():
    roads = {"distances": [[0, 6], [6, 0]], "costs": [[0, 1], [2, 0]]}
    vehicle = {"profile": "toll", "speed_factor": 2, "overtime_after": 4, "overtime_cost": 10}
    problem = line(
        {"x": 1},
        vehicle=vehicle,
        travel={"profiles": {"toll": roads}},
        balance={"by": "distance", "cost": 0.5},
    )
    result = evaluate(problem, [["a"]])
    parts = result.breakdown
    assert (result.distance, result.routes[0].duration) == (12, 6)
    assert (parts.distance, parts.overtime, parts.balance, result.cost) == (3, 20, 72, 95)


def test_via_waits_for_the_release_in_place_of_the_departure():
    problem = line({"x": 1, "release": 7}, vehicle={"via": "home", "departure": [0, 0]})
    assert evaluate(problem, [["a"]]).routes[0].stops[0].start == 8


@pytest.mark.parametrize(
    ("first", "rest", "route", "kind", "message"),
    [
        ({"pickup": 6}, {}, "ab", "capacity", "carries 6 after customer 'a', but 'van' holds 5"),
        ({"demand": 6}, {}, "b|a", "capacity", "carries 6 on trip 2"),
        ({}, {"shipments": SHIPMENT}, "ba", "shipment", "whose pickup 'a' comes after it"),
        ({}, {"shipments": SHIPMENT}, "a|b", "shipment", "is on another trip"),
        ({}, {"shipments": SHIPMENT}, "a", "shipment", "whose delivery 'b' is not on this route"),
        ({}, {"shipments": [SHIPMENT[0] | {"max_ride": 1}]}, "ab", "max_ride", "takes 2, but the limit is 1"),
        ({"release": 9}, {"vehicle": {"departure": [0, 5]}}, "ab", "release", "leaves at 5, but the load of"),
        ({"release": 99}, {"hours": [0, 50]}, "b|a", "window", "ready to load at 99"),
        ({}, {"vehicle": {}}, "a|b", "reload", "not among the reload_depots"),
        ({}, {}, "ab|", "reload", "after 2 stops is not between two customers"),
        ({}, {"vehicle": RELOADS | {"max_reloads": 0}}, "a|b", "max_reloads", "has 1 reload, but"),
        ({"group": "g"}, {}, "ab", "group", "'a', 'b' are all served"),
        ({}, {"vehicle": {"count": 1, "first_stops": "b"}}, "ab", "first_stops", "'a' is served before 'b'"),
        ({}, {"vehicle": {"max_driving": 3}}, "ab", "max_driving", "drives for 4, but the limit is 3"),
    ],
)
def test_each_rule_has_its_violation(first, rest, route, kind, message):
    second = {"x": 2, "group": first.get("group")}
    [violation, *others] = evaluate(
        line(first, second, **{"vehicle": RELOADS} | rest), [trips(*route)]
    ).violations
    assert violation.kind == kind and message in violation.message
    assert {other.kind for other in others} <= {"missing", "window"}


def test_customers_keep_to_their_vehicles():
    fleet = [{"id": "van", "count": 1, "first_stops": ["a", "c"]}, {"id": "bike"}]
    problem = line({"prize": 1}, {"vehicle_type": "van"}, {}, vehicle_types=fleet)
    assert [v.kind for v in evaluate(problem, [("bike", ["a", "b"]), ("van", ["c"])]).violations] == [
        "first_stops",
        "vehicle_type",
    ]
    assert [(v.kind, v.customer) for v in evaluate(problem, [["c", "b"]]).violations] == [("missing", "a")]


def test_a_group_counts_once_and_a_shipment_is_optional_only_with_two_prizes():
    stops = {"prize": 1}, {"prize": 2}, {"prize": 4}, {}, *[{"group": "g", "prize": 8}] * 2
    problem = line(*stops, shipments=[*SHIPMENT, {"pickup": "c", "delivery": "d"}])
    nobody = evaluate(problem, [])
    assert (nobody.cost, nobody.unserved) == (11, tuple("abcde"))
    assert [violation.customer for violation in nobody.violations] == ["c", "d"]
    assert evaluate(problem, [["c", "d", "f"]]).unserved == ("a", "b")


def test_a_warm_start_keeps_the_reloads_that_still_make_sense():
    problem = line({}, {}, vehicle=RELOADS)
    route = trips("gone", "|", "a", "|", "lost", "|", "b") | {"breaks": [{"after": 1, "id": "tea"}]}
    assert read_tours(problem, [route], lenient=True) == [Tour(0, [0, 1], reloads=((1, 0),))]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"reloads": [{"after": 3}]}, r"reloads\[0\]: after is 3, but the route has only 2 stops"),
        ({"reloads": [{"after": 1, "depot": "hme"}]}, "did you mean 'home'"),
        ({"reloads": [1]}, "must be an object"),
        ({"breaks": [{"after": 1, "id": "tea"}]}, "not a break of this vehicle"),
    ],
)
def test_malformed_reloads_and_breaks_are_named(keys, message):
    with pytest.raises(InputError, match=f"route 1: .*{message}"):
        evaluate(line({}, {}, vehicle=RELOADS), [{"stops": ["a", "b"], **keys}])


def test_the_optimum_of_any_mix_is_stored_checked_and_replayed_alike(seeds=range(60)):
    for seed in seeds:
        problem = Problem.from_dict(Problem.from_dict(rich_problem(seed, customers=3)).to_dict())
        best = optimum(problem)
        plan = assemble(problem, best.tours)
        assert plan_rank(plan) == pytest.approx(rank(problem, *best[:3])), seed
        again = Plan.from_dict(json.loads(json.dumps(plan.to_dict())), problem)
        assert again.cost == pytest.approx(plan.cost, rel=1e-6) and again.unserved == plan.unserved, seed
        assert sum(again.breakdown.to_dict().values()) == pytest.approx(again.cost), seed
        if not (problem.timing.travel_variance or problem.timing.service_variance):
            assert simulate(problem, plan, samples=2).cost.mean == pytest.approx(plan.cost, rel=1e-6), seed


def test_simulated_times_pass_through_a_reload():
    stops = {"x": 5, "demand": 5}, {"x": 5, "demand": 5, "preferred": [0, 17]}
    timing = {"travel_variance": 0.2, "service_variance": 0.5}
    problem = line(*stops, vehicle=RELOADS | {"departure": [0, 0]}, timing=timing)
    last = simulate(problem, [trips(*"a|b")], samples=4000).stops[-1]
    assert last.arrival.closed_form == pytest.approx(17) and last.late.closed_form == pytest.approx(
        0.798, abs=1e-3
    )
    assert last.late.mean == pytest.approx(0.798, abs=4 * last.late.error)
