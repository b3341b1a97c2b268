import json

import pytest

from gpuaco.formats import read, read_plan
from gpuaco.model.evaluate import evaluate
from tests.formats.samples import VROOM, parsed, refusal

METRES = [[0, 1000, 2000], [1000, 0, 500], [3000, 500, 0]]


def edited(vehicle=(), job=(), matrices=(), **top):
    document = json.loads(VROOM) | top
    document["vehicles"][0].update(vehicle)
    document["jobs"][0].update(job)
    document["matrices"]["car"].update(matrices)
    return json.dumps(document)


@pytest.mark.parametrize("name", ["example_2", "example_2_legacy"])
def test_vrooms_own_example_costs_what_vroom_says(data, name):
    problem = read(data / f"formats/vroom/{name}.json")
    result = evaluate(problem, read_plan(data / f"formats/vroom/{name}_sol.json", problem))
    assert (result.cost, result.feasible) == (5461, True)


@pytest.mark.parametrize(
    ("vehicle", "matrices", "cost"),
    [
        ({}, {}, 10 + 5 + 21),
        ({"end_index": None}, {}, 10 + 5),
        ({"start_index": None}, {}, 5 + 21),
        ({"end_index": 1}, {}, 10 + 5 + 6),
        ({"speed_factor": 0.5}, {}, 72),
        ({"costs": {"fixed": 100, "per_hour": 7200}}, {}, 172),
        ({"costs": {"per_hour": 0, "per_km": 2}}, {"distances": METRES}, 9),
        ({"costs": {"per_km": 2}}, {"distances": METRES}, 45),
        ({}, {"costs": METRES}, 4500),
    ],
)
def test_routes_are_priced_on_travel_and_not_on_service(vehicle, matrices, cost):
    problem = parsed(edited(vehicle, {"service": 300}, matrices))
    assert evaluate(problem, [["7", "8"]]).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("vehicle", "job", "feasible"),
    [
        ({"time_window": [100, 139]}, {"service": 2, "setup": 1}, True),
        ({"time_window": [100, 138]}, {"service": 2, "setup": 1}, False),
        ({"time_window": [100, 999]}, {"time_windows": [[0, 109]]}, False),
        ({"max_travel_time": 36}, {"service": 99}, True),
        ({"max_travel_time": 35}, {}, False),
        ({"max_tasks": 2}, {}, True),
        ({"max_tasks": 1}, {}, False),
        ({}, {"delivery": None, "amount": [3]}, False),
        ({"skills": [1]}, {"skills": [1, 2]}, False),
    ],
)
def test_limits_carry_over(vehicle, job, feasible):
    assert evaluate(parsed(edited(vehicle, job)), [["7", "8"]]).feasible == feasible


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shipments": [{}]}, "shipments is not supported"),
        ({"vehicle": {"breaks": [{}]}}, "vehicles[0] (id 1): breaks is not supported"),
        ({"vehicle": {"max_stops": 2}}, "max_stops"),
        ({"vehicle": {"profile": "bike"}}, "'bike'"),
        ({"vehicle": {"max_distance": 5}}, "max_distance"),
        ({"job": {"pickup": [1]}}, "pickup"),
        ({"job": {"priority": 9}}, "priority"),
        ({"job": {"time_windows": [[0, 1], [2, 3]]}}, "several time_windows"),
        ({"job": {"servce": 1}}, "did you mean 'service'"),
        ({"job": {"location_index": 3}}, "jobs[0] (id '7'): location_index is 3"),
        ({"job": {"id": 8}}, "repeated"),
        ({"matrices": {"durations": [[0, 1], [1]]}}, "not square"),
    ],
)
def test_what_cannot_be_honoured_is_named(changes, message):
    assert message in refusal(edited(**changes))
