"""Replanning on a line, where each answer can be worked out on paper."""

import json
import pickle
from dataclasses import replace

import pytest

from gpuaco import InputError, Plan, Problem, evaluate, replan, simulate
from tests.model.lines import line

pytestmark = pytest.mark.usefixtures("exhaustive")

A, B = {"id": "a", "x": 10, "demand": 1}, {"id": "b", "x": 20, "demand": 1}
NEW = {"id": "new", "x": 15, "demand": 1}
ONE = {"count": 1, "capacity": 5}
RELOADS = ONE | {"reload_depots": ["home"], "reload_service": 2}


def planned(problem, *routes):
    return Plan.from_dict(
        {
            "routes": [
                {"departure": 0, **r} if isinstance(r, dict) else {"departure": 0, "stops": list(r)}
                for r in routes
            ]
        },
        problem,
    )


def stored(plan):
    return json.loads(json.dumps(plan.to_dict()))


def starts(plan):
    return [{stop.id: stop.start for stop in route.stops} for route in plan.routes]


def with_new(*new, vehicle, at, **rest):
    """The van leaves at 0 for a and b, and is back at 40."""
    return replan(
        line(A, B, *new, vehicle=vehicle, **rest), planned(line(A, B, vehicle=vehicle), "ab"), at=at
    )


def test_an_unchanged_plan_is_kept():
    plan = planned(line(A, B, vehicle=ONE), "ba")
    new = replan(plan.problem, plan, at=5)
    assert new.routes == plan.routes and [str(c) for c in new.changes] == ["route 1, van: no change"]
    assert pickle.loads(pickle.dumps(new)).changes == new.changes


def test_a_cheaper_order_is_taken_but_the_stop_being_driven_to_stays():
    problem = line({"x": 20}, {"x": 5}, {"x": 15}, vehicle=ONE)
    new = replan(problem, planned(problem, "abc"), at=1)
    assert starts(new) == [{"a": 20, "c": 25, "b": 35}] and new.cost == 40
    assert new.changes[0].fixed == 1 and "in a new order" in new.changes[0].message


def test_a_new_delivery_needs_a_vehicle_that_has_not_left():
    assert with_new(NEW, vehicle=ONE, at=5).unserved[0].reason == (
        "proven: its goods are not aboard, and no vehicle can still leave or reload"
    )
    new = with_new(NEW, vehicle=ONE | {"count": 2}, at=5)
    assert starts(new) == [{"a": 10, "b": 20}, {"new": 20}]
    assert str(new.changes[1]) == "route 2, van: a new route, leaving at 5; gains new (new)"
    assert list(starts(with_new(NEW, vehicle=ONE, at=0))[0]) in (["a", "new", "b"], ["a", "b", "new"])


def test_a_new_pickup_joins_a_vehicle_that_is_out():
    assert starts(with_new({"id": "new", "x": 15, "pickup": 5}, vehicle=ONE, at=5)) == [
        {"a": 10, "b": 20, "new": 25}
    ]


@pytest.mark.parametrize(("at", "served"), [(15, 57), (30, 57), (100, 117)])
def test_a_new_delivery_is_fetched_by_a_reload_and_never_before_its_time(at, served):
    new = with_new(NEW, vehicle=RELOADS, at=at)
    assert (
        starts(new) == [{"a": 10, "b": 20, "new": served}]
        and "reloads at home after b" in new.changes[0].message
    )
    today = line(A, B, NEW, vehicle=RELOADS)
    assert evaluate(today, stored(new)).routes == new.routes
    assert simulate(today, stored(new), samples=2).stops[-1].arrival.mean == served


def test_goods_aboard_stay_on_their_vehicle_and_a_visit_does_not():
    def after(demand):
        problem = line({"x": 10}, {"x": -11, "demand": demand}, {"x": -10}, vehicle={"count": 2})
        return [list(route) for route in starts(replan(problem, planned(problem, "ab", "c"), at=1))]

    assert after(1) == [["a", "b"], ["c"]] and after(0) == [["a"], ["c", "b"]]


def test_goods_aboard_come_before_more_new_orders():
    far = [{"id": name, "x": -10, "pickup": 1} for name in ("p", "q")]
    new = with_new(*far, vehicle=ONE, at=5, hours=[0, 45])
    assert starts(new) == [{"a": 10, "b": 20}] and [entry.id for entry in new.unserved] == ["p", "q"]


@pytest.mark.parametrize("knows_old", [False, True])
def test_the_goods_of_a_cancelled_order_still_take_room(knows_old):
    plan = planned(line(A, B | {"demand": 4}, vehicle=ONE), "ab")
    today = line(A, {"id": "p", "x": 9, "pickup": 1}, {"id": "q", "x": 8, "pickup": 3}, vehicle=ONE)
    new = replan(today, plan if knows_old else stored(plan), at=5)
    assert starts(new) == [{"a": 10, "p": 11}] and "loses b (cancelled)" in new.changes[0].message
    assert starts(replan(today, stored(new), at=6)) == starts(new)


def test_an_order_that_has_grown_is_loaded_again():
    plan = planned(line(A, B, vehicle=RELOADS), "ab")
    today = line(A, B | {"demand": 2}, vehicle=RELOADS)
    assert starts(replan(today, plan, at=5)) == [{"a": 10, "b": 42}]
    with pytest.warns(UserWarning, match="have grown"):
        replan(today, stored(plan), at=5)


def test_a_stop_cancelled_too_late_needs_the_old_problem_once():
    old, today = line(A, B, vehicle=ONE), line(B, vehicle=ONE)
    plan = stored(planned(old, "ab"))
    with pytest.raises(InputError, match=r"route 1: customer 'a' is done or being driven to.*--old"):
        replan(today, plan, at=5)
    new = stored(replan(today, plan, at=5, old=old))
    assert evaluate(today, new).feasible and starts(replan(today, new, at=15)) == [{"a": 10, "b": 20}]


def test_from_a_cancelled_stop_a_new_customer_is_reached_by_way_of_a_known_place():
    def on_matrix(*stops):
        xs = [0, *(stop["x"] for stop in stops)]
        return line(*stops, vehicle=ONE, travel={"distances": [[abs(x - y) for y in xs] for x in xs]})

    today = on_matrix(B, {"id": "new", "x": -1, "window": [0, 25]})
    new = replan(today, planned(on_matrix(A, B), "ab"), at=5)
    assert starts(new) == [{"a": 10, "new": 21, "b": 42}] and evaluate(today, stored(new)).cost == 62


def test_a_vehicle_keeps_to_a_cancelled_stop_that_is_its_only_way_home():
    roads = [[0, 1, 1], [None, 0, 1], [1, 1, 0]]
    plan = planned(line(A, B, travel={"distances": roads}), "ab")
    with pytest.warns(UserWarning, match="keeps to its old route"):
        new = replan(line(A, travel={"distances": [[0, 1], [None, 0]]}), plan, at=0.5)
    assert starts(new) == [{"a": 1, "b": 2}]


def test_a_ride_that_has_begun_keeps_its_limit():
    stops = {"x": 10}, {"x": 20}, {"x": 30}
    rest = {"vehicle": ONE, "shipments": [{"pickup": "a", "delivery": "c", "amount": 1, "max_ride": 22}]}
    plan = planned(line(*stops, **rest), "abc")
    new = replan(line(*stops, {"id": "new", "x": 25, "service": 3, "window": [0, 30]}, **rest), plan, at=15)
    assert starts(new) == starts(plan) and new.status == "partial"


def test_a_break_that_is_taken_stays_and_one_that_is_due_is_placed():
    breaks = [
        {"id": "tea", "window": [2, 4], "duration": 1},
        {"id": "lunch", "window": [45, 50], "duration": 5},
    ]
    new = with_new({"id": "new", "x": 40}, vehicle=ONE | {"breaks": breaks}, at=5)
    assert [(rest.id, rest.start) for rest in new.routes[0].breaks] == [("tea", 2), ("lunch", 45)]


def test_limits_count_what_has_been_used():
    visit = {"id": "new", "x": 21}
    for limit in ({"max_distance": 41}, {"max_duration": 41}, {"max_driving": 41}, {"max_stops": 2}):
        assert with_new(visit, vehicle=ONE | limit, at=15).status == "partial"
        assert (
            with_new(visit, vehicle=ONE | {key: value + 1 for key, value in limit.items()}, at=15).status
            == "complete"
        )


def test_times_count_from_the_plans_own_origin():
    def dated(*stops):
        return line(*stops, vehicle=ONE | {"departure": ["2026-03-02T08:00", None]}, hours=[None, None])

    eve = {"window": ["2026-03-01T20:00", None]}
    old = dated(A | eve, B)
    plan = Plan.from_dict({"routes": [["a", "b"]]}, old)
    new = replan(dated(B), stored(plan), at="08:05", old=old)
    assert starts(new) == [{"a": 490, "b": 500}]


def test_what_cannot_have_been_driven_is_refused():
    plan = planned(line(A, B, vehicle=ONE), "ab")
    with pytest.raises(InputError, match="route 1: customer 'a' is served at 10, but its window closes at 5"):
        replan(line(A | {"window": [0, 5]}, B, vehicle=ONE), plan, at=15)
    with pytest.raises(InputError, match="today's fleet has no 'van'"):
        replan(replace(plan.problem, vehicle_types=[{"id": "bike"}]), plan, at=15)
    with pytest.raises(InputError, match="at must be"):
        replan(plan.problem, plan, at="noon")
    with pytest.raises(InputError, match="must be a Problem"):
        replan(Problem.to_dict(plan.problem), plan, at=1)


def test_a_corrected_service_moves_what_follows():
    with pytest.warns(UserWarning, match="serves 'b' at 24, and not at 20"):
        new = replan(line(A | {"service": 4}, B, vehicle=ONE), planned(line(A, B, vehicle=ONE), "ab"), at=15)
    assert starts(new) == [{"a": 10, "b": 24}]
