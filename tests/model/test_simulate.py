import json
import math

import pytest

import gpuaco
from gpuaco import InputError, Problem, evaluate, simulate
from gpuaco.model.adjust import adjust
from tests.model.lines import line
from tests.strategies import mix, tiny_problem


def agrees(estimate):
    return abs(estimate.mean - estimate.closed_form) <= 4 * estimate.error + 1e-9


def test_arriving_just_when_due_is_late_by_sigma_over_root_two_pi():
    problem = line({"x": 10, "preferred": [0, 10]}, timing={"travel_variance": 0.4})
    [stop] = evaluate(problem, [["a"]]).routes[0].stops
    assert (stop.late, stop.on_time) == pytest.approx((2 / math.sqrt(2 * math.pi), 0.5))


def test_the_best_c101_routes_cost_what_the_its_equations_give(data):
    problem = gpuaco.read(data / "solomon" / "C101.txt")
    routes = evaluate(problem, gpuaco.read_plan(data / "solomon" / "C101.sol", problem)).routes
    routes = [{"stops": route.stops, "departure": 0} for route in routes]
    settings = {"early_cost": 0.1, "late_cost": 0.1, "travel_variance": 0.1, "service_variance": 0.1}
    problem = adjust(problem, soft_windows=True, early="serve", **settings)
    result = simulate(problem, routes, samples=10_000)
    assert evaluate(problem, routes).cost == pytest.approx(829.8140, abs=5e-5) == result.cost.closed_form
    assert (result.early.closed_form, result.late.closed_form) == pytest.approx((4.4533, 4.3177), abs=5e-5)
    assert agrees(result.cost) and agrees(result.early) and agrees(result.late)


@pytest.mark.parametrize(
    ("first", "timing"),
    [
        ({"preferred": [9, 11]}, {"early": "serve"}),
        ({"preferred": [9, 15]}, {"early": "serve", "late_at": "end"}),
        ({"preferred": [9, 11], "window": [8, 40]}, {"early": "serve"}),
        ({"preferred": [10, 11]}, {"early": "wait"}),
    ],
)
def test_the_closed_form_is_exact_up_to_and_at_the_first_wait(first, timing):
    timing |= {"early_cost": 2, "travel_variance": 0.4, "service_variance": 0.5}
    problem = line(
        {"x": 4, "window": [None, None]},
        {"x": 10, "service": 5} | first,
        vehicle={"duration_cost": 1},
        timing=timing,
    )
    result = simulate(problem, [{"stops": ["a", "b"], "departure": 0}], samples=50_000, seed=1)
    stop = result.stops[1]
    for estimate in (result.cost, stop.arrival, stop.early, stop.late, stop.on_time):
        assert estimate.error > 0 and agrees(estimate)
    assert stop.arrival.error == pytest.approx(2 / math.sqrt(50_000), rel=0.02)


def test_the_mean_and_variance_after_a_wait_are_carried_on():
    problem = line(
        {"x": 10, "window": [10, 99]}, {"x": 110, "preferred": [0, 112]}, timing={"travel_variance": 0.4}
    )
    stop = simulate(problem, [{"stops": ["a", "b"], "departure": 0}], samples=50_000).stops[1]
    assert stop.arrival.closed_form == pytest.approx(110 + 2 / math.sqrt(2 * math.pi))
    deviation = math.sqrt(40 + 4 * (0.5 - 1 / (2 * math.pi)))
    assert stop.on_time.closed_form == pytest.approx(
        0.5 * math.erfc((stop.arrival.closed_form - 112) / deviation / 2**0.5)
    )
    assert agrees(stop.arrival) and agrees(stop.late)


def test_without_variances_every_sample_is_the_plan_itself():
    for seed in range(60):
        problem = Problem.from_dict(tiny_problem(seed, 4, mix(seed) - {"variances", "missing_roads"}))
        result = simulate(problem, [("v0", ["c0", "c1", "c2"])], samples=2)
        assert result.cost.mean == pytest.approx(result.cost.closed_form, rel=1e-6, abs=1e-5), seed


def test_a_seed_fixes_the_result_and_bad_settings_are_refused():
    problem = line({"x": 10, "preferred": [0, 10]}, timing={"travel_variance": 0.4})
    first, again, other = (simulate(problem, [["a"]], samples=50, seed=seed).to_dict() for seed in (1, 1, 2))
    assert json.dumps(first) == json.dumps(again) and first["cost"] != other["cost"]
    for options in ({"samples": 1}, {"seed": -1}):
        with pytest.raises(InputError, match=next(iter(options))):
            simulate(problem, [["a"]], **options)
