from functools import reduce
from operator import or_

import pytest

from gpuaco import Problem
from gpuaco.model import reach
from gpuaco.model.assemble import assemble
from tests.model.lines import line
from tests.oracle import best_routes
from tests.strategies import mix, rich_mix, rich_problem, tiny_problem


def reason(problem, tours=(), **options):
    return assemble(problem, tours, **options).unserved[0].reason


@pytest.mark.parametrize(
    ("customer", "rest", "words"),
    [
        ({"demand": 60}, {"vehicle": {"capacity": 30}}, "needs 60, the largest vehicle holds 30"),
        ({"skills": ["cold"]}, {}, "needs the skill 'cold', which no vehicle has"),
        ({"window": [0, 5]}, {}, "the earliest arrival is 10, its window closes at 5"),
        ({"window": ["8:00", "8:05"]}, {"hours": ["8:00", None]}, "the earliest arrival is 08:10"),
        ({"window": [0, 15]}, {"travel": {"speed_profile": [[0, 0.5]]}}, "the earliest arrival is 20"),
        ({"service": 3}, {"hours": [0, 22]}, "reached at 23 at the earliest, and closes at 22"),
        ({}, {"vehicle": {"max_distance": 19}}, "at least 20 long, the limit is 19"),
        ({}, {"vehicle": {"max_stops": 0}}, "the limit on stops is 0"),
        ({"window": [50, 60]}, {"vehicle": {"max_duration": 30, "departure": [0, 5]}}, "takes at least 55"),
        ({}, {"travel": {"distances": [[0, 1], [None, 0]]}}, "no road leads from it to depot 'home'"),
        (
            {"demand": 5, "skills": ["cold"]},
            {"vehicle_types": [{"id": "big"}, {"id": "fridge", "capacity": 4, "skills": ["cold"]}]},
            "which the vehicle lacks; with 'fridge', needs 5, the vehicle holds 4",
        ),
    ],
)
def test_a_proof_gives_its_figures(customer, rest, words):
    text = reason(line({"x": 10} | customer, **rest), out_of_time=True)
    assert text.startswith("proven: ") and words in text


@pytest.mark.parametrize("budget", [reach.BUDGET, 4000, 0])
def test_a_detour_that_beats_the_direct_road_forbids_a_proof(budget, monkeypatch):
    monkeypatch.setattr(reach, "BUDGET", budget)
    roads = line({"window": [0, 5]}, {}, travel={"distances": [[0, 9, 1], [1, 0, 1], [1, 1, 0]]})
    rounded = line({"x": 2.8, "window": [0, 2]}, {"x": 1.4}, travel={"rounding": "nearest"})
    for problem in (roads, rounded):
        assert assemble(problem, [(0, [1, 0])]).status == "complete"
        assert "(not proven)" in reason(problem)


def test_service_on_the_way_can_rule_out_the_detour():
    travel = {"distances": [[0, 9, 1], [1, 0, 1], [1, 1, 0]]}
    assert "proven: the earliest arrival is 6" in reason(
        line({"window": [0, 5]}, {"service": 4}, travel=travel)
    )


@pytest.mark.parametrize("budget", [reach.BUDGET, 4000])
def test_nobody_whom_some_route_can_serve_is_proven_impossible(budget, monkeypatch):
    monkeypatch.setattr(reach, "BUDGET", budget)
    proofs = 0
    for seed in range(80):
        problem = Problem.from_dict(tiny_problem(seed, 3, mix(seed, 0.35) | {"windows"}))
        proven = [
            k for k, entry in enumerate(assemble(problem, []).unserved) if entry.reason.startswith("proven")
        ]
        if proven:
            kinds = [kind for kind, vehicle in enumerate(problem.vehicle_types) if vehicle.count != 0]
            servable = reduce(or_, (members for kind in kinds for members in best_routes(problem, kind)), 0)
            assert not any(servable >> k & 1 for k in proven), seed
            proofs += len(proven)
    assert proofs > 20


@pytest.mark.parametrize("budget", [reach.BUDGET, 4000])
def test_no_rich_rule_makes_a_proof_false(budget, monkeypatch, seeds=range(120)):
    monkeypatch.setattr(reach, "BUDGET", budget)
    proofs = 0
    for seed in seeds:
        problem = Problem.from_dict(rich_problem(seed, rich_mix(seed) - {"variances"} | {"windows"}, 3))
        proven = [entry.id for entry in assemble(problem, []).unserved if entry.reason.startswith("proven")]
        if proven:
            kinds = [kind for kind, vehicle in enumerate(problem.vehicle_types) if vehicle.count != 0]
            servable = reduce(or_, (members for kind in kinds for members in best_routes(problem, kind)), 0)
            assert not any(servable >> problem.customer_index[name] & 1 for name in proven), seed
            proofs += len(proven)
    assert proofs > 50


def test_a_reload_can_be_the_only_way_to_a_customer():
    roads = [[0, 9, 1, None], [1, 0, 9, 1], [1, 1, 0, None], [1, 9, 9, 0]]
    rest = {"depots": [{"id": "home"}, {"id": "dock"}], "travel": {"distances": roads}}
    assert reason(line({}, {}, **rest), [(0, [0])]).startswith("proven: no road")
    assert "not proven" in reason(line({}, {}, vehicle={"reload_depots": "dock"}, **rest), [(0, [0])])


PAIR = {"shipments": [{"pickup": "a", "delivery": "b", "amount": 4}]}


@pytest.mark.parametrize(
    ("stops", "rest", "words"),
    [
        (({"x": 9}, {"window": [0, 5]}), PAIR, "'b' cannot be served: the delivery closes at 5, before the"),
        (({"x": 4}, {"window": [0, 5]}), PAIR, "after its pickup, the earliest arrival is 8"),
        (({"x": 4}, {}), {"shipments": [PAIR["shipments"][0] | {"max_ride": 3}]}, "takes at least 4, the"),
        (({"pickup": 2}, {}), PAIR | {"vehicle": {"capacity": 5}}, "needs 6, the largest vehicle holds 5"),
        (({"release": 9},), {"vehicle": {"departure": [0, 5]}}, "released at 9, and the vehicle cannot load"),
        (({"x": 3, "release": 9, "window": [0, 10]},), {}, "released, the earliest arrival is 12"),
        (({"x": 3, "window": [0, 5]},), {"vehicle": {"speed_factor": 0.5}}, "the earliest arrival is 6"),
        (({"x": 3},), {"vehicle": {"max_driving": 5}}, "drives for at least 6"),
        (({"vehicle_type": "v"},), {"vehicle_types": [{"id": "v", "count": 0}, {"id": "w"}]}, "none is"),
        (({"group": "g", "skills": "x"}, {"group": "g", "skills": "y"}), {}, "no customer of the group 'g'"),
    ],
)
def test_proofs_under_rich_rules(stops, rest, words):
    found = reason(line(*stops, **rest))
    assert found.startswith("proven: ") and words in found


def test_a_shipment_is_weighed_against_both_its_prizes():
    assert reason(line({"x": 4, "prize": 1}, {"x": 5, "prize": 2}, **PAIR)) == (
        "not worth its prize of 3: the cheapest place found adds 10 (not proven); "
        "it goes on one trip with its delivery 'b'"
    )


def test_a_full_fleet_is_described_but_not_called_a_proof():
    problem = line({"demand": 6}, {"demand": 6}, vehicle={"count": 1, "capacity": 10})
    assert reason(problem, [(0, [0])]) == (
        "no room was found (not proven): needs 6, no route has more than 4 to spare; "
        "the only vehicle is in use; required customers need 12 in all, the fleet holds 10"
    )
    assert "out of time (not proven): the search stopped with 1 of 2" in reason(
        problem, [(0, [0])], out_of_time=True
    )


def test_routes_with_no_stop_to_spare_are_described():
    assert reason(line({}, {}, {}, vehicle={"count": 1, "max_stops": 2}), [(0, [0, 1])]) == (
        "no room was found (not proven): every route is at its limit on stops; "
        "the only vehicle is in use; required customers need 3 stops, the fleet may make 2"
    )


def test_a_prize_is_set_beside_the_cost_of_serving():
    plan = assemble(line({"x": 5}, {"x": 9, "prize": 3}), [(0, [0])])
    assert (plan.status, plan.cost) == ("complete", 13)
    assert plan.unserved[0].reason.startswith("not worth its prize of 3: the cheapest place found adds 8")
    assert "it fits for 8" in reason(line({"x": 5}, {"x": 9, "prize": 30}), [(0, [0])])
