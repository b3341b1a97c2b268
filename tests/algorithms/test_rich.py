"""The search under the rules of loads and the working day."""

import csv
import json
from pathlib import Path

import pytest

import gpuaco
from benchmarks.vroom_files.generate import features_of, generate
from gpuaco.algorithms import NAMES, colony
from gpuaco.formats import load
from gpuaco.packed import roads
from gpuaco.packed.pack import pack
from gpuaco.search import tuning
from tests.batch.samples import essence
from tests.oracle import assert_optimal, plan_rank
from tests.strategies import RICH_FEATURES, rich_mix, rich_problem

RULES = Path(__file__).parents[1] / "cases" / "rules"
BASE = {"windows", "service", "capacity", "types"}


def problem_of(seed, features=None, customers=4):
    return gpuaco.Problem.from_dict(rich_problem(seed, features, customers))


def solve(problem, iterations=2, ants=1, **rest):
    """The final pricing refuses any plan that breaks a rule."""
    return gpuaco.solve(problem, iterations=iterations, params={"ants": ants}, **rest)


def on_line(*positions, **rest):
    return [{"id": f"c{k}", "x": x, "y": 0, **rest} for k, x in enumerate(positions)]


def van_problem(customers, van, **rest):
    data = {"depots": [{"id": "d", "x": 0, "y": 0}], "vehicle_types": [{"id": "van", "count": 1, **van}]}
    return gpuaco.Problem.from_dict(data | {"customers": customers} | rest)


@pytest.mark.parametrize(
    "case", list(csv.DictReader((RULES / "expected.csv").open())), ids=lambda case: case["file"]
)
def test_each_case_reaches_its_value(case):
    plan = solve(gpuaco.read(RULES / case["file"]))
    assert (len(plan.unserved) if int(case["unserved"]) else plan_rank(plan)[0]) == int(case["unserved"])
    assert plan.cost == pytest.approx(float(case["cost"]))


@pytest.mark.parametrize("first", range(0, 120, 20))
def test_any_mix_reaches_the_exhaustive_optimum(first):
    for seed in range(first, first + 20):
        assert_optimal(solve(problem_of(seed), 6), 1e-3)


@pytest.mark.parametrize("feature", RICH_FEATURES)
def test_the_search_prices_a_larger_plan_as_evaluate_does(feature):
    for seed in range(2):
        plan = solve(problem_of(seed, BASE | {feature, "duration_cost"}, 40), 1)
        last = plan.run.history[-1]
        assert last.cost == pytest.approx(plan.cost, rel=1e-6)
        assert last.unserved == sum(plan.problem.prize_of(k) is None for k in left_out(plan))


def left_out(plan):
    return [plan.problem.customer_index[entry.id] for entry in plan.unserved]


@pytest.mark.parametrize("seed", range(6))
def test_parts_and_teams_keep_every_rule_on_any_number_of_threads(monkeypatch, seed):
    monkeypatch.setattr(tuning, "PART", 30)
    monkeypatch.setattr(tuning, "PART_ROUTES", 2)
    features = (rich_mix(seed) & set(RICH_FEATURES)) | BASE | {"shipments", "group", "reloads"}
    problem = problem_of(seed, features, 70)
    one, two = (solve(problem, 1, ants=6, threads=threads) for threads in (1, 2))
    assert essence(one) == essence(two)


@pytest.mark.parametrize("seed", range(12))
def test_a_warm_start_never_comes_back_worse(seed):
    problem = problem_of(seed, rich_mix(seed) - {"preferred", "serve_early", "variances", "profile"}, 25)
    first = solve(problem, 1)
    again = solve(problem, 0, initial=first)
    assert plan_rank(again)[:-1] <= plan_rank(first)[:-1]
    assert plan_rank(again)[:-1] < plan_rank(first)[:-1] or again.cost <= first.cost * (1 + 1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_a_warm_start_that_breaks_the_rules_is_repaired(seed):
    problem = problem_of(seed, BASE | {"shipments", "group", "reloads", "first_stops"}, 12)
    ids = [customer.id for customer in reversed(problem.customers)]
    plan = solve(problem, 0, initial=[ids[::2], ids[1::2], ids[:3]])
    assert {violation.kind for violation in gpuaco.evaluate(problem, plan).violations} <= {"missing"}


def test_a_first_stop_is_not_given_up_for_two_other_customers():
    customers = [*on_line(10, -10, -10, window=[0, 10])]
    plan = solve(van_problem(customers, {"first_stops": ["c0"]}))
    assert [stop.id for stop in plan.routes[0].stops] == ["c0"]
    assert plan.run.history[-1].unserved == 2


def test_a_route_leaves_late_enough_to_use_a_later_window_with_no_wait():
    customers = [*on_line(10, 20)]
    customers[0]["windows"], customers[1]["window"] = [[10, 20], [100, 110]], [115, 120]
    plan = solve(van_problem(customers, {"duration_cost": 1, "max_duration": 45}))
    assert (plan.status, plan.cost) == ("complete", 80)


def test_a_break_goes_into_the_wait_although_it_could_be_put_off():
    customers = [*on_line(10, 20, 30)]
    customers[0]["window"], customers[1]["window"], customers[2]["window"] = [40, 40], [50, 50], [60, 60]
    lunch = {"id": "lunch", "window": [0, 55], "duration": 30}
    plan = solve(van_problem(customers, {"breaks": [lunch], "departure": [0, 0]}))
    assert (plan.status, plan.routes[0].breaks[0].after) == ("complete", 0)


def test_a_slower_profile_of_straight_lines_needs_no_matrix(monkeypatch):
    monkeypatch.setattr(roads, "MOST_TABULATED", 0)
    travel = {"profiles": {"bike": {"speed": 0.5}}}
    data = van_problem(on_line(*range(1, 101)), {}, travel=travel).to_dict()
    data["vehicle_types"].append({"id": "bike", "profile": "bike", "speed_factor": 2})
    monkeypatch.delenv("GPUACO_BROAD_VARIANTS")
    packed = pack(gpuaco.Problem.from_dict(data))
    assert "sparse" in packed.flags
    assert packed.arrays["shifts"]["pace"].tolist() == [1, 1]


@pytest.mark.parametrize("time", [95.7118229185472, 1 / 3, 2**0.5])
def test_a_loading_call_whose_window_has_no_width_is_made(time):
    depots = [{"id": "d", "x": 0, "y": 0}, {"id": "dock", "x": 0, "y": 0, "window": [time, time]}]
    van = {"depot": "d", "via": "dock", "departure": [time, time]}
    problem = van_problem(on_line(1, pickup=1), van, depots=depots, timing={"travel_variance": 1})
    assert solve(problem).status == "complete"


def test_the_rehearsal_wins_more_of_huge_prizes(monkeypatch):
    """VROOM's priorities become prizes that dwarf all costs, and these fleets are too small for everyone."""
    files = [json.dumps(generate(seed, 60, features_of(seed))).encode() for seed in (5, 7, 8, 9, 19, 20)]
    problems = [load(file, name="priorities")[0] for file in files]
    rehearsed = sum(solve(problem, 8).cost for problem in problems)
    monkeypatch.setattr(colony, "lacks_huge_prize", lambda *_: False)
    assert rehearsed < 0.9 * sum(solve(problem, 8).cost for problem in problems)


@pytest.mark.parametrize("algorithm", NAMES[1:])
def test_the_papers_refuse_by_name(algorithm):
    with pytest.raises(gpuaco.InputError, match=f"{algorithm} cannot handle 'shipments'.*colony"):
        gpuaco.solve(gpuaco.read(RULES / "pickup-before-delivery.json"), algorithm=algorithm)
