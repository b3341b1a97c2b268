import importlib
import json
import os

import numpy as np
import pytest

import gpuaco
from benchmarks import race, standings
from benchmarks.runners import Entrant, heats
from benchmarks.sets import SETS, entries
from benchmarks.solvers import Unsupported
from benchmarks.solvers.integers import scaled
from tests.formats.samples import BELHAIZA, LI_LIM, SARTORI, VRPLIB, parsed
from tests.formats.test_pickups import AMOUNTS, BACKHAULS, GROUPS, TRIPS

CASES = {
    "shipments": (LI_LIM, 20),
    "matrix": (SARTORI, 16),
    "reloads": (TRIPS.replace("VEHICLES_MAX_RELOADS : 2", ""), 30),
    "backhauls": (BACKHAULS[0], 20),
    "simultaneous": (AMOUNTS, 20),
    "groups": (GROUPS, 10),
    "windows": (BELHAIZA, 20),
}

SOLOMON = """LINE

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0         0          0          0        100          0
    1       3         4          6          0         50          1
    2       6         8          6          0         50          1
"""


@pytest.fixture
def tiny(tmp_path):
    (tmp_path / "solomon").mkdir()
    (tmp_path / "solomon" / "R101.txt").write_text(SOLOMON)
    (tmp_path / "solomon" / "R101.sol").write_text("Cost 24\n")
    return tmp_path


@pytest.mark.parametrize(
    ("tours", "status"),
    [
        ([(0, [0]), (0, [1])], "complete"),
        ([(0, [0, 1])], "infeasible"),
        ([(0, [0])], "partial"),
        ([], "partial"),
    ],
)
def test_plans_are_judged_by_our_own_checker(tiny, tours, status):
    (entry,) = entries("solomon", tiny, [])
    assert race.price(entry.instance.read(), tours)["status"] == status


def test_solvers_never_share_a_core_and_take_turns_on_each():
    assert heats([1, 1], [4, 5], 0) == [{0: [4], 1: [5]}]
    assert heats([1, 1], [4, 5], 1) == [{0: [5], 1: [4]}]
    assert heats([1, 1], [4], 1) == [{0: [4]}, {1: [4]}]
    assert heats([2, 1, 1], [4, 5], 0) == [{0: [4, 5]}, {1: [4], 2: [5]}]


def test_a_solver_may_have_its_own_time_and_settings():
    entrant = Entrant.parse("gpuaco@6:threads=2:ants=4", 60, 1)
    assert (entrant.solver, entrant.seconds, entrant.threads, entrant.params) == (
        "gpuaco",
        6,
        2,
        {"ants": "4"},
    )


def test_an_incomplete_run_is_shown_and_left_out_of_both_means():
    def result(gap, status="complete"):
        same = {"class": "", "seconds": 1, "objective": "cost", "counts": {}}
        return same | {"status": status, "gap": gap, "cost": 100 + gap}

    rows = [{"a": result(1), "b": result(4)}, {"a": result(0, "infeasible"), "b": result(9)}]
    text = " ".join(standings.summary(rows, ["a", "b"]).split())
    assert "mean 1 1.000% 4.000% 0.25" in text
    assert "1 of 2 runs" in text and "a: 1 complete, 1 infeasible" in text
    assert "1 better, 0 equal, 1 worse" in text


def test_a_race_appends_repriced_results_with_their_traces(tiny, capsys):
    pytest.importorskip("pyvrp")
    log = tiny / "race.jsonl"
    log.write_text("{}\n")
    options = ["--seconds", "0.02", "--solvers", "pyvrp", "--data", os.fspath(tiny), "--json", os.fspath(log)]
    assert race.main(["solomon", *options]) == 0
    earlier, result = map(json.loads, log.read_text().splitlines())
    assert (earlier, result["cost"], result["gap"], result["trace"][-1][1:]) == ({}, 30, 25, [30, 2])
    assert "25.000%" in capsys.readouterr().out


@pytest.mark.parametrize("solver", ["pyvrp", "vroom"])
@pytest.mark.parametrize("kind", CASES)
def test_a_peer_is_given_the_rule_and_its_answer_is_read_back(solver, kind):
    pytest.importorskip(solver)
    prepare = importlib.import_module(f"benchmarks.solvers.{solver}").prepare
    text, cost = CASES[kind]
    problem = parsed(text)
    if (solver, kind) == ("vroom", "groups"):
        with pytest.raises(Unsupported, match="group"):
            prepare(problem, 1, {})
    else:
        result = race.price(problem, prepare(problem, 1, {})(0.02, 0).tours)
        assert (result["status"], result["cost"]) == ("complete", pytest.approx(cost))


@pytest.mark.parametrize(
    "key", [{"speed_factor": 2}, {"breaks": [{"id": "b", "window": [1, 2], "duration": 1}]}]
)
def test_no_peer_is_raced_without_a_rule(key):
    document = parsed(VRPLIB).to_dict()
    document["vehicle_types"][0] |= key
    with pytest.raises(Unsupported, match=next(iter(key))):
        scaled(gpuaco.Problem.from_dict(document), ("pickup", "shipments"))


def test_a_saved_solver_is_joined_and_sets_the_pace_where_no_best_value_is_known(tmp_path, capsys):
    pytest.importorskip("pyvrp")
    (tmp_path / "multiwindow").mkdir()
    (tmp_path / "multiwindow" / "rm101.txt").write_text(BELHAIZA)
    (entry,) = entries("multiwindow", tmp_path, [])
    saved = race.describe(entry) | {"set": "multiwindow", "solver": "vroom@inf", "seed": 5, "seconds": 0.03}
    saved |= {"status": "complete", "cost": 30, "vehicles": 2, "best_cost": None, "counts": {}}
    peers, log = tmp_path / "peers.jsonl", tmp_path / "race.jsonl"
    peers.write_text(json.dumps(saved) + "\n")
    files = ["--data", os.fspath(tmp_path), "--join", os.fspath(peers), "--json", os.fspath(log)]
    assert race.main(["multiwindow", "--seconds", "9", "--solvers", "pyvrp@vroom", *files]) == 0
    ours, theirs = map(json.loads, log.read_text().splitlines())
    assert (ours["time_limit"], ours["gap"], theirs["gap"]) == (0.03, 0, 50)
    assert "gaps are to the best plan of each run" in capsys.readouterr().out


@pytest.mark.parametrize(
    "name", [name for name, spec in SETS.items() if not (spec.table or spec.names or name == "multiwindow")]
)
def test_each_sets_convention_reproduces_its_best_known_cost(data, name):
    entry = entries(name, data, [])[0]
    problem = entry.instance.read()
    routes = gpuaco.read_plan(entry.instance.path.with_suffix(".sol"), problem)
    assert gpuaco.evaluate(problem, routes).cost == pytest.approx(entry.best_cost, rel=1e-5)


def test_the_shapes_best_plans_are_complete_without_their_optional_customers(data):
    for entry in entries("shapes", data, []):
        problem = entry.instance.read()
        kinds = [kind.id for kind in problem.vehicle_types]
        routes = json.loads(entry.instance.path.with_suffix(".plan.json").read_text())["routes"]
        tours = [
            (kinds.index(r["vehicle_type"]), [problem.customer_index[stop["id"]] for stop in r["stops"]])
            for r in routes
        ]
        result = race.price(problem, tours)
        assert (result["status"], result["cost"]) == ("complete", pytest.approx(entry.best_cost))


@pytest.mark.parametrize(("name", "rounding"), [("x", "round"), ("site_dependent", "exact")])
def test_pyvrp_gets_the_model_that_its_own_reader_builds(data, name, rounding):
    pyvrp = pytest.importorskip("pyvrp")
    from benchmarks.solvers.pyvrp import _data

    instance = entries(name, data, [])[0].instance
    ours, theirs = _data(scaled(instance.read())), pyvrp.read(instance.path, rounding)
    assert np.array_equal(ours.distance_matrices(), theirs.distance_matrices())
    assert ours.has_time_windows() == theirs.has_time_windows()
    for field in ("delivery", "service_duration", "tw_early", "tw_late"):
        assert [getattr(c, field) for c in ours.clients()] == [getattr(c, field) for c in theirs.clients()]
    for field in ("num_available", "capacity", "shift_duration", "tw_late", "profile"):
        assert [getattr(v, field) for v in ours.vehicle_types()] == [
            getattr(v, field) for v in theirs.vehicle_types()
        ]
