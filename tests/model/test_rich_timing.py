"""Breaks, several windows, rides and the choice of a departure, on paper and against brute force."""

import math
import random
from itertools import combinations_with_replacement, compress, pairwise, product

import numpy as np
import pytest

from gpuaco import Problem, evaluate
from gpuaco.model import sweep
from gpuaco.model.paths import paths
from gpuaco.model.plan import TakenBreak, tour_of
from gpuaco.model.pricing import Tour, price
from gpuaco.model.timetable import full_trip, speed_profile
from tests.model.lines import line
from tests.strategies import rich_mix, rich_problem

TIMED = {"window", "max_duration", "departure", "release", "max_ride", "break"}
LUNCH = {"id": "lunch", "window": [12, 15], "duration": 5}
AT_ONCE = {"departure": [0, 0], "breaks": [LUNCH]}


def checked(problem, **route):
    return evaluate(problem, [{"stops": [customer.id for customer in problem.customers], **route}])


def route_of(problem, **route):
    result = checked(problem, **route)
    assert result.feasible, result.violations
    return result.routes[0]


def test_a_wait_absorbs_a_break():
    route = route_of(line({"x": 10, "window": [30, 40]}, vehicle=AT_ONCE))
    assert (route.duration, route.breaks) == (40, (TakenBreak(0, "lunch", 12),))


def test_a_break_waits_for_a_service_to_end_or_comes_before_it():
    after = route_of(line({"x": 10, "service": 4}, vehicle=AT_ONCE))
    before = route_of(line({"x": 10, "service": 6}, vehicle=AT_ONCE))
    assert (after.duration, after.breaks) == (29, (TakenBreak(1, "lunch", 14),))
    assert (before.duration, before.breaks, before.stops[0].start) == (33, (TakenBreak(0, "lunch", 12),), 17)


def test_a_route_may_leave_after_its_break():
    route = route_of(line({"x": 20}, vehicle={"breaks": [LUNCH]}))
    assert (route.departure, route.duration, route.breaks) == (17, 40, ())


def test_a_route_that_ends_within_a_wide_break_still_takes_a_narrow_one():
    wide = {"id": "wide", "window": [0, 100], "duration": 50}
    route = route_of(line({"x": 20}, vehicle=AT_ONCE | {"breaks": [wide, LUNCH]}))
    assert (route.duration, [rest.id for rest in route.breaks]) == (45, ["lunch"])


def test_the_drive_after_a_break_meets_the_traffic_of_its_own_time():
    route = route_of(line({"x": 14, "service": 9}, vehicle=AT_ONCE, travel={"speed_profile": [[15, 0.5]]}))
    assert route.stops[0].arrival == 12 + 5 + 2 / 0.5


@pytest.mark.parametrize(
    ("breaks", "message"),
    [
        ([{"after": 1, "id": "lunch", "start": 13}], "cannot start at 13: the vehicle is not free until 14"),
        ([{"after": 1, "id": "lunch", "start": 16}], "starts at 16, but its window closes at 15"),
        ([{"after": 0, "id": "lunch", "start": 3}], "starts at 3, but its window opens at 12"),
        ([{"after": 1, "id": "tea"}], "is not taken: it must start by 15, and the route goes on until 24"),
    ],
)
def test_given_breaks_are_checked(breaks, message):
    tea = {"id": "tea", "window": [0, 99], "duration": 0}
    problem = line({"x": 10, "service": 4}, vehicle=AT_ONCE | {"breaks": [LUNCH, tea]})
    assert [str(v) for v in checked(problem, breaks=breaks).violations] == [
        f"route 1: the break 'lunch' {message}"
    ]


def test_a_route_that_cannot_have_both_takes_its_break_and_is_late():
    result = checked(line({"x": 20, "window": [0, 22]}, vehicle=AT_ONCE))
    assert [(v.kind, v.value) for v in result.violations] == [("window", 25)]


def test_a_later_departure_shortens_a_ride_at_the_price_of_a_fee():
    stops = {"x": 1, "preferred": [0, 1]}, {"x": 2, "window": [30, 99]}
    shipments = [{"pickup": "a", "delivery": "b", "max_ride": 10}]
    assert route_of(line(*stops, shipments=shipments)).departure == pytest.approx(19)
    uncertain = route_of(line(*stops, shipments=shipments, timing={"travel_variance": 0.1}))
    assert uncertain.departure == pytest.approx(19, abs=1e-3)


def test_balance_settles_where_its_slope_meets_the_fee():
    stops = {"x": 1, "preferred": [0, 1]}, {"x": 2, "window": [30, 99]}
    assert route_of(line(*stops, balance={"by": "duration", "cost": 0.025})).duration == pytest.approx(20)
    assert route_of(
        line(*stops, vehicle={"overtime_after": 9, "overtime_cost": 2})
    ).duration == pytest.approx(9)


def test_the_hint_saves_a_route_with_too_many_pieces(monkeypatch):
    monkeypatch.setattr(sweep, "MOST_WORK", 0)
    problem = line(
        {"windows": [[0, 1], [50, 51], [90, 91]]},
        {"windows": [[55, 60], [200, 201]]},
        vehicle={"max_duration": 6},
    )
    (_, without), (route, broken) = price(problem, [Tour(0, [0, 1]), Tour(0, [0, 1], hint=50.5)])
    assert without and not broken and route.departure == 50.5


def random_tour(seed, features):
    """A problem and a route through all of it, in an order that has a fair chance of being on time."""
    extra = random.Random(seed).choice([set(), {"preferred"}, {"preferred", "duration_cost", "service"}])
    never = {"variances", "missing_roads", "huge_roads", "depot_hours", "first_stops"}
    data = rich_problem(seed, (rich_mix(seed) | extra) - never | features, 2 + seed % 3)
    problem = Problem.from_dict(data)
    order = sorted(range(len(problem.customers)), key=lambda index: problem.customers[index].window[1])
    vehicle = problem.vehicle_types[0]
    reloads = tuple((1, problem.depot_index[name]) for name in vehicle.reload_depots[:1])
    return problem, Tour(0, order, reloads=reloads)


def drive_by_hand(trip, departure, legs):
    """The cost in time and fees with each break on the leg that `legs` names, or inf if a rule is broken."""
    now, cost, starts = departure, 0.0, []
    for index, (base, ready, close, service, fees) in enumerate(trip.visits):
        for rest in (rest for rest, leg in legs.items() if leg == index):
            if now > rest.closes:
                return math.inf
            arrival = now + (trip.profile.forward(now, base) if trip.profile else base)
            if now < rest.opens:
                base = 0 if arrival <= rest.opens else left_to_drive(trip.profile, rest.opens, arrival)
            now = max(now, rest.opens) + rest.duration
        arrival = now + (trip.profile.forward(now, base) if trip.profile else base)
        windows = (trip.windows or {}).get(index, [(ready, close)])
        start = min(
            (max(arrival, ready, a) for a, b in windows if max(arrival, ready) <= b), default=math.inf
        )
        if start == math.inf:
            return math.inf
        if fees:
            cost += fees[2] * max(0, fees[0] - (arrival if trip.timing.early == "wait" else start))
            cost += fees[3] * max(0, start - fees[1])
        starts.append(start)
        now = start + service
    rides = all(starts[b] - starts[a] - trip.visits[a][3] <= limit for a, b, limit in trip.rides)
    excused = all(
        rest in legs or now <= rest.closes or departure >= rest.opens + rest.duration for rest in trip.rests
    )
    return (
        cost + trip.time_cost(now - departure)
        if rides and excused and now - departure <= trip.max_duration
        else math.inf
    )


def left_to_drive(profile, since, until):
    if profile is None:
        return until - since
    cuts = [since, *(start for start in profile.starts if since < start < until), until]
    return sum(
        (b - a) * profile.factors[sum(start <= a for start in profile.starts)] for a, b in pairwise(cuts)
    )


def test_no_placement_of_the_breaks_beats_the_chosen_one():
    compared = 0
    for seed in range(250):
        problem, tour = random_tour(seed, {"breaks", "service"})
        [path] = paths(problem, [tour])
        trip = full_trip(
            problem, tour, path, speed_profile(problem.with_profile(problem.vehicle_types[0].profile))
        )
        departure = trip.departure[0]
        [(route, broken)] = price(problem, [tour._replace(departure=departure)])
        due = [rest for rest in trip.rests if departure < rest.opens + rest.duration]
        cheapest = math.inf
        for chosen in product((False, True), repeat=len(due)):
            taken = list(compress(due, chosen))
            if all(
                rest in taken or all(rest.closes > t.closes for t in taken if due.index(t) > due.index(rest))
                for rest in due
            ):
                for legs in combinations_with_replacement(range(len(trip.visits)), len(taken)):
                    cheapest = min(
                        cheapest, drive_by_hand(trip, departure, dict(zip(taken, legs, strict=True)))
                    )
        if cheapest < math.inf:
            compared += 1
            assert not {fault.kind for fault in broken} & (TIMED - {"release"}), seed
            fees = [(problem.customers[c], stop) for c, stop in zip(tour.customers, route.stops, strict=True)]
            rates = [
                visit[4] or (0, 0, 0, 0)
                for visit, place in zip(trip.visits, path.places, strict=True)
                if place >= len(problem.depots)
            ]
            cost = sum(
                rate[2] * stop.early + rate[3] * stop.late
                for rate, (_, stop) in zip(rates, fees, strict=True)
            )
            assert cost + trip.time_cost(route.duration) == pytest.approx(
                cheapest, rel=1e-6, abs=1e-5 * route.duration
            ), seed
    assert compared > 100


MIXES = [
    {"breaks"},
    {"breaks", "profile"},
    {"several_windows"},
    {"max_ride"},
    {"overtime", "balance"},
    {"max_ride", "variances", "overtime"},
]


@pytest.mark.parametrize("features", MIXES, ids=lambda names: "+".join(sorted(names)))
def test_no_departure_on_a_grid_beats_the_chosen_one(features, seeds=range(60)):
    compared = 0
    for seed in seeds:
        problem, tour = random_tour(seed, features)
        [(best, broken)] = price(problem, [tour])
        if not {fault.kind for fault in broken} & TIMED:
            [(again, faults)] = price(problem, [tour_of(problem, best)])
            assert not {fault.kind for fault in faults} & TIMED, seed
            assert again.cost == pytest.approx(best.cost, rel=1e-6), seed
        first, last = problem.vehicle_types[0].departure
        unit = 10 ** (3 * round(math.log10(max(best.duration, 1e-3) / 30) / 3))
        nearby = best.departure + unit * np.array([-0.3, -0.01, 0.01, 0.3])
        times = np.clip([*np.linspace(first, min(last, first + 100 * unit), 21), *nearby], first, last)
        for route, faults in price(problem, [tour._replace(departure=time) for time in set(times.tolist())]):
            closes = [problem.customers[index].window[1] for index in tour.customers]
            strictly = all(stop.start <= close for stop, close in zip(route.stops, closes, strict=True))
            if strictly and not {fault.kind for fault in faults} & TIMED:
                compared += 1
                assert not {fault.kind for fault in broken} & TIMED, seed
                assert best.cost <= route.cost * (1 + 1e-6) + 1e-5 * unit, seed
    assert compared > 100
