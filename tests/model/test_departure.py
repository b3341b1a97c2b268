import random

import numpy as np
import pytest

from gpuaco import Problem, evaluate
from gpuaco.model import departure
from gpuaco.model.pricing import Tour, price
from tests.model.lines import line
from tests.strategies import Draw, mix


def route_of(problem):
    result = evaluate(problem, [[customer.id for customer in problem.customers]])
    assert result.feasible
    return result.routes[0]


@pytest.mark.parametrize("travel", [{}, {"speed_profile": [[500, 2]]}])
class TestWithAndWithoutAProfile:
    def test_ties_go_to_the_shortest_route_and_then_the_earliest(self, travel):
        route = route_of(line({"x": 10, "window": [30, 90]}, travel=travel))
        assert (route.departure, route.duration) == (20, 20)

    def test_the_search_looks_past_a_rise_in_cost(self, travel):
        # Lateness at a rises by 1 from 0 on. Only after 20, when b stops waiting, does c's fee fall by 3.
        stops = {"preferred": [0, 0]}, {"window": [20, 99]}, {"preferred": [50, 99], "early_cost": 3}
        route = route_of(line(*stops, travel=travel))
        assert (route.departure, route.cost) == (50, 50)

    def test_the_duration_limit_forces_a_dearer_departure(self, travel):
        stops = {"x": 1, "preferred": [0, 1]}, {"x": 2, "window": [30, 99]}
        route = route_of(line(*stops, vehicle={"max_duration": 10}, travel=travel))
        assert (route.departure, route.duration, route.cost) == pytest.approx((22, 10, 26))


def test_a_route_waits_out_the_rush_hour():
    travel = {"speed_profile": [[5, 0.5], [25, 1]]}
    route = route_of(line({"x": 10}, vehicle={"duration_cost": 1}, travel=travel))
    assert (route.departure, route.duration) == (25, 20)


def test_uncertain_arrivals_aim_at_the_quantile_that_the_fees_set():
    timing = {"early": "serve", "early_cost": 1, "late_cost": 3, "travel_variance": 0.4}
    route = route_of(line({"x": 10, "preferred": [50, 50]}, timing=timing))
    assert route.departure == pytest.approx(40 - 2 * 0.67449, abs=1e-3)
    assert route.stops[0].on_time == pytest.approx(0.75, abs=1e-4)


@pytest.mark.parametrize(
    "features",
    [set(), {"profile"}, {"variances"}, {"profile", "variances"}],
    ids=lambda names: "+".join(sorted(names)),
)
def test_no_departure_on_a_grid_beats_the_chosen_one(features, monkeypatch):
    monkeypatch.setattr(departure, "BLOCK", 2)
    compared = 0
    for seed in range(100):
        draw = Draw(seed, mix(seed) - {"profile", "variances", "missing_roads"} | features | {"preferred"})
        problem = Problem.from_dict(draw.problem(random.Random(seed).randint(1, 5)))
        order = sorted(range(len(problem.customers)), key=lambda index: problem.customers[index].window[1])
        [(best, broken)] = price(problem, [Tour(0, order)])
        first, last = problem.vehicle_types[0].departure
        nearby = best.departure + draw.unit * np.array([-0.3, -0.01, 0.01, 0.3])
        times = np.clip([*np.linspace(first, min(last, first + 120 * draw.unit), 25), *nearby], first, last)
        for route, faults in price(problem, [Tour(0, order, time) for time in times.tolist()]):
            strictly = all(
                s.start <= problem.customers[i].window[1] for s, i in zip(route.stops, order, strict=True)
            )
            if strictly and not {fault.kind for fault in faults} & {"window", "max_duration"}:
                compared += 1
                assert not {fault.kind for fault in broken} & {"window", "max_duration", "departure"}, seed
                assert best.cost <= route.cost * (1 + 1e-7) + 1e-5 * draw.unit, seed
    assert compared > 800


def test_a_window_met_exactly_after_a_long_uncertain_wait_leaves_the_departure_free():
    customers = [
        {"id": "a", "x": 10, "y": 0, "preferred": [14, 14], "early_cost": 1, "late_cost": 0},
        {"id": "b", "x": 20, "y": 0, "window": [42, None]},
        {"id": "c", "x": 23, "y": 0, "window": [0, 45]},
    ]
    problem = Problem.from_dict(
        {
            "depots": [{"id": "d", "x": 0, "y": 0}],
            "vehicle_types": [{"id": "van"}],
            "customers": customers,
            "timing": {"travel_variance": 0.5},
        }
    )
    priced = evaluate(problem, [["a", "b", "c"]])
    assert priced.feasible
    assert priced.routes[0].departure > 1
