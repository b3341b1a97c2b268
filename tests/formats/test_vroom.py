import json
import pickle

import pytest

import gpuaco
from benchmarks.vroom_files.generate import features_of, generate
from gpuaco.formats import read, read_plan
from gpuaco.model.evaluate import evaluate
from gpuaco.report import vroom
from tests.formats.samples import VROOM, parsed, refusal

METRES = [[0, 1000, 2000], [1000, 0, 500], [3000, 500, 0]]
SHIPMENT = {
    "pickup": {"id": 7, "location_index": 2},
    "delivery": {"id": 7, "location_index": 1},
    "amount": [2],
}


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
        ({"speed_factor": 0.7}, {}, 36 * 1.43),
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
        ({}, {"pickup": [2]}, True),
        ({}, {"pickup": [3]}, False),
        ({"time_window": [100, 999]}, {"time_windows": [[150, 160], [0, 109]]}, True),
        ({"time_window": [100, 115], "end_index": None}, {}, True),
        ({"time_window": [100, 114], "end_index": None}, {}, False),
        # VROOM's vehicles take every break within their hours, even one that a route could skip.
        ({"time_window": [0, 46], "breaks": [{"id": 1, "service": 10}]}, {}, True),
        ({"time_window": [0, 45], "breaks": [{"id": 1, "service": 10}]}, {}, False),
        (
            {"time_window": [50, 95], "breaks": [{"id": 1, "service": 10, "time_windows": [[0, 60]]}]},
            {},
            False,
        ),
        ({"breaks": [{"id": 1, "service": 10}]}, {}, True),
        ({"skills": [1]}, {"skills": [1, 2]}, False),
    ],
)
def test_limits_carry_over(vehicle, job, feasible):
    assert evaluate(parsed(edited(vehicle, job)), [["7", "8"]]).feasible == feasible


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"shipments": [{}]}, "shipments[0]: pickup is missing"),
        ({"shipments": [{**SHIPMENT, "delivery": {"id": 1}}]}, "shipments[0]: delivery: location_index is"),
        ({"shipments": [SHIPMENT, SHIPMENT]}, "shipments[1]: pickup: the id is repeated"),
        ({"vehicle": {"breaks": [{"id": 1, "max_load": [1]}]}}, "breaks[0] (id '1'): max_load is not"),
        ({"vehicle": {"breaks": [{"id": 1, "time_windows": [[0, 1], [2, 3]]}]}}, "several time_windows"),
        ({"vehicle": {"breaks": [{"id": 1, "service": 9}], "time_window": [0, 8]}}, "breaks do not fit"),
        ({"vehicle": {"steps": [{"type": "job", "id": 9}]}}, "the problem has no job '9'"),
        ({"vehicle": {"steps": [{"type": "job", "id": 7}] * 2}}, "job '7' is listed 2 times"),
        ({"vehicle": {"costs": {"per_task_hour": 1}}}, "per_task_hour is not supported"),
        ({"vehicle": {"max_stops": 2}}, "max_stops"),
        ({"vehicle": {"profile": "bike"}}, "'bike'"),
        ({"vehicle": {"max_distance": 5}}, "max_distance"),
        ({"job": {"priority": 101}}, "jobs[0] (id '7'): priority must be from 0 to 100"),
        ({"job": {"service_per_type": {"van": 1}}}, "service_per_type is not supported"),
        ({"job": {"servce": 1}}, "did you mean 'service'"),
        ({"job": {"location_index": 3}}, "jobs[0] (id '7'): location_index is 3"),
        ({"job": {"id": 8}}, "repeated"),
        ({"matrices": {"durations": [[0, 1], [1]]}}, "not square"),
    ],
)
def test_what_cannot_be_honoured_is_named(changes, message):
    assert message in refusal(edited(**changes))


@pytest.mark.parametrize(
    ("costs", "matrices", "cost"),
    [
        ({}, {}, 36),
        ({"per_km": 2}, {}, 45),
        ({"per_hour": 0, "per_km": 2}, {}, 9),
        ({}, {"costs": [[7] * 3] * 3}, 21),
    ],
)
@pytest.mark.parametrize(
    ("seconds", "metres", "feasible"), [(36, 4500, True), (35, 4500, False), (36, 4499, False)]
)
def test_both_limits_hold_under_any_costs(costs, matrices, cost, seconds, metres, feasible):
    vehicle = {"costs": costs, "max_travel_time": seconds, "max_distance": metres}
    result = evaluate(
        parsed(edited(vehicle, {"service": 300}, {"distances": METRES} | matrices)), [["7", "8"]]
    )
    assert (result.cost, result.feasible) == (pytest.approx(cost), feasible)


def test_priority_outranks_the_number_served_which_outranks_the_cost():
    document = json.loads(
        edited({"costs": {"fixed": 5000}}, {"priority": 3}, shipments=[SHIPMENT | {"priority": 1}])
    )
    document["jobs"].append({"id": 9, "location_index": 2})
    problem = parsed(json.dumps(document))
    best_first = [["7"], ["pickup 7", "delivery 7", "8", "9"], ["pickup 7", "delivery 7", "8"], ["9"], []]
    costs = [evaluate(problem, [stops]).cost for stops in best_first]
    assert costs == sorted(set(costs))
    assert parsed(edited()).customers[0].prize is None


def test_steps_are_kept_as_the_start():
    steps = [
        {"type": "start"},
        {"type": "pickup", "id": 7},
        {"type": "job", "id": 7},
        {"type": "delivery", "id": 7},
    ]
    problem = pickle.loads(pickle.dumps(parsed(edited({"steps": steps}, shipments=[SHIPMENT]), fixed_cost=1)))
    (route,) = evaluate(problem, problem._origin.routes).routes
    assert [stop.id for stop in route.stops] == ["pickup 7", "7", "delivery 7"]


def test_a_solve_keeps_what_vroom_would_by_priority_and_writes_it():
    problem = parsed(edited({"max_tasks": 2}, {"priority": 3}, shipments=[SHIPMENT | {"priority": 2}]))
    solution = json.loads(vroom.dumps(gpuaco.solve(problem, iterations=2, threads=1)))
    assert [step["type"] for step in solution["routes"][0]["steps"]] == ["start", "pickup", "delivery", "end"]
    assert (solution["summary"]["priority"], solution["summary"]["cost"]) == (4, 20 + 6 + 11)
    assert [(task["type"], task["id"]) for task in solution["unassigned"]] == [("job", 7), ("job", 8)]


def test_vrooms_own_solution_is_written_as_vroom_writes_it(data, tmp_path):
    problem, theirs = read(data / "formats/vroom/example_2.json"), data / "formats/vroom/example_2_sol.json"
    gpuaco.Plan.from_dict({"routes": read_plan(theirs, problem)}, problem).write(tmp_path / "plan.vroom.json")
    ours = json.loads((tmp_path / "plan.vroom.json").read_text())
    del ours["summary"]["computing_times"]
    assert ours == json.loads(theirs.read_text())


@pytest.mark.parametrize("seed", range(30))
def test_pyvroom_and_gpuaco_agree_on_a_random_file(seed):
    pytest.importorskip("vroom")
    from benchmarks.vroom_files import peer
    from benchmarks.vroom_files.__main__ import our_objections

    document = generate(seed, 24, features_of(seed))
    problem, theirs = parsed(json.dumps(document)), peer.solve(document, level=0)[0]
    assert our_objections(document, problem, theirs) == []
    plan = gpuaco.Plan.from_dict({"routes": read_plan(json.dumps(theirs).encode(), problem)}, problem)
    ours = json.loads(vroom.dumps(plan))
    assert peer.objections(document, ours) == []
    for key in ("routes", "unassigned", "delivery", "pickup", "setup", "service", "priority"):
        assert ours["summary"][key] == theirs["summary"][key]
    for route in ours["routes"]:
        first, last = route["steps"][0], route["steps"][-1]
        assert last["arrival"] - first["arrival"] == sum(
            route[k] for k in ("duration", "setup", "service", "waiting_time")
        )


def test_vehicles_that_an_option_adds_get_numbers():
    plan = gpuaco.Plan.from_dict({"routes": [["7"], ["8"]]}, parsed(edited(), vehicles=2))
    assert [route["vehicle"] for route in json.loads(vroom.dumps(plan))["routes"]] == [1, 2]


def test_a_plan_from_another_format_is_numbered_and_reads_back(tmp_path):
    text = "id,lat,lon,demand,open,close\ndepot,52,4,0,08:00,18:00\nA-1,52.1,4,3,09:00,09:00\n"
    problem = parsed(text, capacity=5)
    plan = gpuaco.Plan.from_dict({"routes": [["A-1"]]}, problem)
    plan.write(tmp_path / "plan.vroom")
    job = json.loads((tmp_path / "plan.vroom").read_text())["routes"][0]["steps"][1]
    assert (job["id"], job["description"], job["location"]) == (1, "A-1", [4, 52.1])
    assert (job["arrival"] + job["waiting_time"], job["distance"]) == (9 * 3600, 11120)
    assert evaluate(problem, read_plan(tmp_path / "plan.vroom", problem)).routes == plan.routes
    with pytest.raises(gpuaco.InputError, match="no step for a reload"):
        gpuaco.Plan.from_dict({"routes": [["A-1"]]}, parsed(text, capacity=5, reload=5)).write(
            tmp_path / "plan.vroom"
        )
