from functools import reduce
from operator import or_

import pytest

from gpuaco import Problem
from gpuaco.model import reach
from gpuaco.model.assemble import assemble
from tests.model.lines import line
from tests.oracle import best_routes
from tests.strategies import mix, tiny_problem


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
