import json
import math
import pickle
import re
from dataclasses import FrozenInstanceError, astuple, replace
from datetime import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpuaco
from gpuaco import Customer, Depot, InputError, Problem, Travel, VehicleType
from gpuaco.model.adjust import adjust
from gpuaco.model.geometry import legs
from tests.model.lines import line
from tests.strategies import tiny_problem, tiny_problems

INF = math.inf


@pytest.mark.parametrize(
    ("customer", "rest", "message"),
    [
        ({"x": math.nan}, {}, "customers[0] (id 'a'): x must be a number, not NaN"),
        ({"x": 10**400}, {}, "x must be finite"),
        ({"y": None}, {}, "y must be a number, not null"),
        ({"x": None, "y": None}, {}, "(id 'a') has no place"),
        ({"x": None, "y": None, "lat": 5, "lon": 5}, {}, "needs x and y"),
        ({"x": None, "y": None, "lat": 95, "lon": 5}, {}, "swapped"),
        ({"service": True}, {}, "service must be a number, not True"),
        ({"demand": "3"}, {}, "demand must be a number, not '3'"),
        ({"demand": -1}, {}, "demand must not be negative"),
        ({"demand": [1, 2]}, {"vehicle": {"capacity": 5}}, "demand has 2 load dimension(s)"),
        ({"window": [9, 3]}, {}, "window is reversed: it opens at 9 and closes at 3"),
        ({"window": ["14:00", "09:00"]}, {}, "window is reversed"),
        ({"window": [1, 2, 3]}, {}, "window must be a pair"),
        ({"window": ["8:75", None]}, {}, "HH:MM"),
        ({"window": [0, 5], "preferred": [6, 9]}, {}, "preferred opens at 6, after window closes at 5"),
        ({"window": ["2026-03-01T08:00Z", "2026-03-01T09:00"]}, {}, "time zone"),
        ({"window": ["2026-03-01T08:00", 1.8e9]}, {}, "some are plain numbers"),
        ({"widnow": [0, 5]}, {}, "unknown key 'widnow'; did you mean 'window'?"),
        ({"id": None}, {}, "customers[0]: id is missing"),
        (
            {},
            {"customers": [{"id": 1}, {"id": "1"}]},
            "customers[1]: the id '1' is repeated from customers[0]",
        ),
        ({}, {"customers": {"id": 1}}, "customers must be a list"),
        ({}, {"depots": []}, "at least one depot"),
        ({}, {"vehicle_types": []}, "the fleet is empty"),
        ({}, {"vehicle": {"count": 0}}, "the fleet is empty"),
        ({}, {"vehicle": {"count": 1.5}}, "count must be a whole number"),
        ({}, {"vehicle": {"end": "hom"}}, "not a depot; did you mean 'home'?"),
        ({}, {"vehicle": {"via_service": 3}}, "via_service needs via"),
        ({}, {"vehicle": {"departure": [7, 8]}, "hours": [0, 5]}, "lies outside the window of depot 'home'"),
        ({}, {"travel": {"distances": [[0, 1]]}}, "must be 2 by 2"),
        ({}, {"travel": {"distances": np.zeros((3, 3))}}, "its shape is (3, 3)"),
        ({}, {"travel": {"distances": [[0, 1], [1]]}}, "row 1 has 1 entries"),
        ({}, {"travel": {"durations": [[0, 1], [math.nan, 0]]}}, "durations[1][0] must be a number, not NaN"),
        ({}, {"travel": {"distances": [[0, True], [1, 0]]}}, "distances[0][1] must be a number"),
        ({}, {"travel": {"distances": [[0, -2], [1, 0]]}}, "distances[0][1] must not be negative"),
        ({}, {"travel": {"speed": 0}}, "travel: speed must be above zero"),
        ({}, {"travel": {"speed_kmh": 60}}, "are for lat and lon"),
        ({}, {"travel": {"speed_profile": [[5, 1], [5, 2]]}}, "times must rise"),
        ({}, {"timing": {"early": "never"}}, "timing: early must be one of wait, serve"),
        ({}, {"version": 2, "novelty": 1}, "version 2 is newer"),
        ({}, {"vehicles": []}, "did you mean 'vehicle_types'?"),
    ],
)
def test_bad_input_is_refused_naming_the_place_and_cause(customer, rest, message):
    with pytest.raises(InputError, match=re.escape(message)):
        line({"x": 1} | customer, **rest)


JUNK = [
    None,
    True,
    "",
    "x",
    "08:00",
    -1,
    0.5,
    math.nan,
    INF,
    10**400,
    [],
    [None],
    [[1]],
    [1, "a"],
    {},
    {"a": 1},
]


@settings(max_examples=150, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.randoms(use_true_random=True))
def test_junk_anywhere_gives_a_problem_or_an_input_error(seed, random):
    holder = data = tiny_problem(seed, 2)
    while True:
        key = random.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        if not (isinstance(holder[key], dict | list) and holder[key] and random.random() < 0.85):
            break
        holder = holder[key]
    for holder[key] in JUNK:
        try:
            problem = Problem.from_dict(data)
        except InputError:
            continue
        json.dumps(problem.to_dict(), allow_nan=False)


def test_typed_constructors_take_what_users_write():
    matrix = np.array([[7, 1, 2], [1, 7, 3], [2, 3, 7]])
    problem = Problem(
        [Depot(0, window=(None, 90))],
        [VehicleType(1, capacity=[5, None], departure=[None, 100], skills="cold")],
        (c for c in [Customer(np.int64(1), demand=np.array([1, 2])), Customer(2, window=[3, None])]),
        Travel(matrix, [[None, 1, None], [1, 0, 1], [1, 1, 0]]),
    )
    van = problem.vehicle_types[0]
    assert (van.id, van.depot, van.end, van.skills) == ("1", "0", "0", ("cold",))
    assert (van.capacity, van.departure, problem.depots[0].window) == ((5, INF), (0, 90), (-INF, 90))
    assert problem.customers == (Customer("1", demand=(1, 2)), Customer("2", demand=(0, 0), window=(3, INF)))
    assert problem.travel.distances.tolist() == [[0, 1, INF], [1, 0, 3], [2, 3, 0]]
    assert matrix[0, 0] == 7 and matrix.flags.writeable and problem.points is None
    with pytest.raises(FrozenInstanceError):
        problem.customers[0].service = 1
    with pytest.raises(InputError, match=r"customers\[0\] \(id 'a'\): demand must not be negative"):
        replace(problem, customers=[Customer("a", demand=-1)])


def contents(problem):
    records = [
        astuple(r) for r in (*problem.depots, *problem.vehicle_types, *problem.customers, problem.timing)
    ]
    travel = [v.tolist() if isinstance(v, np.ndarray) else v for v in astuple(problem.travel)]
    return records, travel, problem.objective, problem.name, problem.clock


def assert_survives_copying(problem):
    stored = json.loads(json.dumps(problem.to_dict(), allow_nan=False))
    for copy in (Problem.from_dict(stored), replace(problem), pickle.loads(pickle.dumps(problem))):
        assert contents(copy) == contents(problem)
        assert copy.travel.distances is None or not copy.travel.distances.flags.writeable


@settings(max_examples=60, deadline=None, derandomize=True)
@given(tiny_problems())
def test_json_replace_and_pickle_lose_nothing(data):
    assert_survives_copying(Problem.from_dict(data))


def test_replacing_a_depot_cuts_departures_afresh():
    problem = pickle.loads(pickle.dumps(line(hours=[10, 20], vehicle={"departure": [5, 50]})))
    assert problem.vehicle_types[0].departure == (10, 20)
    assert replace(problem, depots=[Depot("home", 0, 0)]).vehicle_types[0].departure == (5, 50)


def test_a_depot_with_no_opening_lets_vehicles_leave_at_the_earliest_time_named():
    assert line({"x": 1, "window": [-30, -5]}, hours=[None, None]).vehicle_types[0].departure == (-30, INF)


def test_clock_times_are_minutes_and_are_written_back():
    problem = line({"x": 1, "window": ["8:30", "09:00:30"], "preferred": [510.001, None]})
    assert problem.customers[0].window == (510, 540.5)
    assert [problem.clock.format(t) for t in (510, 540.5, 1560)] == ["08:30", "09:00:30", "26:00"]
    assert problem.to_dict()["customers"][0]["window"] == ["08:30", "09:00:30"]
    assert_survives_copying(problem)


def test_a_night_shift_runs_into_the_next_day():
    problem = line({"x": 1, "window": ["01:00", "02:00"]}, hours=["22:00", "06:00"])
    assert (problem.depots[0].window, problem.customers[0].window) == ((1320, 1800), (1500, 1560))
    assert_survives_copying(problem)


def test_dates_count_from_the_first_midnight_across_zones():
    window = ["2026-03-01T23:00+01:00", "2026-03-02T00:00Z"]
    problem = line({"x": 1, "window": window}, hours=[None, "2026-03-02T08:00+01:00"])
    assert problem.customers[0].window == (1380, 1500)
    assert problem.clock.format(1500) == "2026-03-02T01:00+01:00"
    assert_survives_copying(adjust(problem, hard_margin=2000.0001))


def test_the_night_that_summer_time_begins_is_an_hour_short():
    hours = [datetime(2026, 3, 29, hour, tzinfo=ZoneInfo("Europe/Amsterdam")) for hour in (1, 4)]
    assert line(hours=hours).depots[0].window == (60, 180)


@pytest.mark.parametrize(
    ("rounding", "wanted"), [("exact", [0.3, 2.5, 2.49]), ("dimacs", [0.3, 2.5, 2.4]), ("nearest", [0, 3, 2])]
)
def test_rounding_is_not_moved_by_float_error(rounding, wanted):
    places = [{"x": x} for x in (0.4, 0.7, 1.6, 4.1, 2.49)]
    distances, durations = legs(
        line(*places, travel={"rounding": rounding, "speed": 2}), [1, 3, 0], [2, 4, 5]
    )
    assert distances == pytest.approx(wanted) and durations == pytest.approx(distances / 2)


def test_a_degree_of_the_equator_is_111_km_also_across_the_date_line():
    places = [Depot("d", lat=0, lon=179.5)], [VehicleType("v")], [Customer("a", lat=0, lon=-179.5)]
    distances, minutes = legs(Problem(*places, Travel(detour=2, speed_kmh=30)), [[0], [1]], [0, 1])
    assert distances == pytest.approx(np.array([[0, 222.39], [222.39, 0]]), abs=0.01)
    assert minutes == pytest.approx(2 * distances)


def test_one_matrix_serves_as_both():
    matrix = [[0, 6], [None, 0]]
    assert legs(line({}, travel={"distances": matrix, "speed": 2}), 0, 1) == (6, 3)
    assert legs(line({}, travel={"durations": matrix, "speed": 2}), 0, 1) == (12, 6)
    assert legs(line({}, travel={"durations": matrix}), 1, 0) == (INF, INF)


def test_options_make_a_variant():
    problem = line({"window": [10, 20]}, {}, travel={"distances": np.arange(9).reshape(3, 3)})
    variant = adjust(problem, first=1, hard_margin=4, capacity=7, vehicles=2, early="serve", fixed_cost=3)
    [customer], [van] = variant.customers, variant.vehicle_types
    assert (customer.window, customer.preferred, variant.timing.early) == ((6, 24), (10, 20), "serve")
    assert (van.capacity, van.count, van.fixed_cost) == ((7,), 2, 3)
    assert variant.travel.distances.tolist() == [[0, 1], [3, 0]]
    assert adjust(line({"x": 1}), depot="3,4").points.tolist() == [[3, 4], [1, 0]]
    for options in ({"depot": "1,2"}, {"vehicles": 0}, {"first": -1}, {"rounding": "up"}):
        with pytest.raises(InputError, match=next(iter(options))):
            adjust(problem, **options)


def test_speed_is_in_km_an_hour_where_times_are_minutes():
    places = {"depots": [{"id": "d", "lat": 0, "lon": 0}], "customers": [{"id": "a", "lat": 0, "lon": 1}]}
    globe = gpuaco.Problem.from_dict(places | {"vehicle_types": [{"id": "van"}]})
    assert legs(adjust(globe, speed=120, detour=2), 0, 1) == pytest.approx((222.39, 111.195), rel=1e-4)
    assert legs(adjust(line({"x": 6}), speed=3), 0, 1) == (6, 2)
    timed = line({"window": ["08:00", "09:00"]}, travel={"distances": [[0, 10], [10, 0]]})
    assert legs(adjust(timed, speed=30), 0, 1) == (10, 20)
    driven = line({}, travel={"durations": [[0, 1], [1, 0]]})
    for problem, options in ((globe, {"speed": 0}), (timed, {"detour": 2}), (driven, {"speed": 2})):
        with pytest.raises(InputError, match=next(iter(options))):
            adjust(problem, **options)


def test_generated_problems_are_seeded_and_each_customer_can_be_served():
    problem = gpuaco.generate(400, seed=3)
    assert problem.to_dict() == gpuaco.generate(400, seed=3).to_dict()
    assert problem.customers != gpuaco.generate(400, seed=4).customers
    assert gpuaco.evaluate(problem, [[customer.id] for customer in problem.customers]).feasible
    assert 10 < 200 / np.mean([customer.demand for customer in problem.customers]) < 25
