"""Reading, checking, copying and writing the keys for loads and for the working day."""

import json
import pickle
from dataclasses import replace
from datetime import timedelta

import pytest

from gpuaco import (
    Balance,
    Break,
    Customer,
    Depot,
    InputError,
    Problem,
    Shipment,
    Travel,
    VehicleType,
    evaluate,
)
from gpuaco.model.adjust import adjust
from tests.model.lines import line

LUNCH = {"id": "lunch", "window": [12, 15], "duration": 5}


def everything():
    roads = [[abs(i - j) for j in range(6)] for i in range(6)]
    return Problem(
        [Depot("home", window=("20:00", "08:00"))],
        [
            VehicleType(
                "van",
                count=1,
                capacity=[5, 5],
                reload_depots=["home"],
                reload_service=timedelta(hours=0.5),
                breaks=[Break("late", ("02:00", "03:00"), 20), Break("early", ("22:00", "23:00"), 10)],
                overtime_after=timedelta(hours=8),
                overtime_cost=2,
                first_stops=[1],
            ),
            VehicleType("bike", speed_factor=0.5, profile="paths"),
        ],
        [
            Customer(1, release="01:00"),
            Customer(2, windows=[("01:00", "02:00"), ("21:00", "22:00"), ("01:30", "03:00")]),
            Customer(3, pickup=[1, 2], vehicle_type="van"),
            Customer(4, group="locker"),
            Customer(5, group="locker"),
        ],
        Travel(roads, speed=2, profiles={"paths": {"speed": 1}, "own": Travel(durations=roads)}),
        shipments=[Shipment(1, 2, max_ride=timedelta(hours=1))],
        balance=Balance("stops", 3),
    )


def test_every_key_is_checked_and_survives_every_copy():
    problem = everything()
    stored = json.loads(json.dumps(problem.to_dict(), allow_nan=False))
    for copy in (problem, Problem.from_dict(stored), replace(problem), pickle.loads(pickle.dumps(problem))):
        (van, bike), (first, second, third, *_) = copy.vehicle_types, copy.customers
        assert copy.to_dict() == stored and len(copy.rich_rules) == 14
        assert van.breaks == (Break("early", (1320, 1380), 10), Break("late", (1560, 1620), 20))
        assert (van.reload_service, van.overtime_after, van.first_stops) == (30, 480, ("1",))
        assert (first.release, first.pickup, third.pickup) == (1500, (0, 0), (1, 2))
        assert (second.windows, second.window) == (((1260, 1320), (1500, 1620)), (1260, 1620))
        assert copy.shipments == (Shipment("1", "2", (0, 0), 60),)
        assert copy.travel_of(bike).speed == 1 and copy.travel_of(bike).distances is copy.travel.distances
        assert copy.with_profile("paths").travel is copy.travel_of(bike)
    assert stored["travel"]["profiles"]["paths"] == {"speed": 1}


def test_keys_without_effect_are_not_rich_rules():
    vehicle = {"reload_depots": ["home"], "max_reloads": 0, "overtime_after": 5, "speed_factor": 1}
    stop = {"pickup": 0, "windows": [[0, 5], [5, 9]], "group": "alone"}
    problem = line(stop, vehicle=vehicle, balance={"by": "stops", "cost": 0}, shipments=[])
    assert problem.rich_rules == () and problem.customers[0].window == (0, 9)
    assert "pickup" not in problem.to_dict()["customers"][0]


def test_a_profile_follows_the_keys_that_it_does_not_state():
    problem = line({"x": 1.26}, travel={"profiles": {"slow": {"speed": 0.5}, "usual": {"speed": 1}}})
    profiles = adjust(problem, rounding="dimacs", speed=3).travel.profiles
    assert [(p.speed, p.rounding) for p in profiles.values()] == [(0.5, "dimacs"), (1, "dimacs")]


def test_options_carry_the_keys():
    few = adjust(everything(), first=3, vehicles=4, distance_unit="m", duration_unit="h")
    assert [vehicle.count for vehicle in few.vehicle_types] == [1, 4] and len(few.shipments) == 1
    own = few.travel.profiles["own"]
    assert own.durations[0].tolist() == [0, 60, 120, 180] and own.distances[0, 3] == 0.003
    half = adjust(everything(), first=1)
    assert (half.customers, half.shipments, half.vehicle_types[0].first_stops) == ((), (), ())
    with pytest.raises(InputError, match="'2' has several windows"):
        adjust(everything(), soft_windows=True)


def test_a_checked_customer_takes_other_windows_and_other_dimensions():
    problem = line({"windows": [[0, 1], [4, 5]], "demand": [1, 2]})
    changed = replace(problem.customers[0], windows=[[7, 8], [2, 3]], demand=1)
    assert replace(problem, customers=[changed]).customers[0].window == (2, 8)


def test_an_undated_break_falls_on_the_day_of_its_vehicle():
    lunch = LUNCH | {"window": ["12:00", "13:00"]}
    vehicle = {"departure": ["2026-03-02T08:00", None], "breaks": [lunch]}
    problem = line({}, vehicle=vehicle, time_origin="2026-03-01T00:00")
    assert problem.vehicle_types[0].breaks[0].window == (1440 + 720, 1440 + 780)
    with pytest.warns(UserWarning, match="holds once"):
        line({}, vehicle={"breaks": [lunch]}, hours=["08:00", "60:00"])


def pair(**more):
    return {"shipments": [{"pickup": "a", "delivery": "b", **more}]}


@pytest.mark.parametrize(
    ("stop", "rest", "message"),
    [
        ({"pickup": -1}, {}, "pickup must not be negative"),
        ({"pickup": [1, 2], "demand": 1}, {}, "pickup has 2 load dimension"),
        ({"demand": 1}, pair(amount=[1, 2]), r"shipments\[0\]: amount has 2"),
        ({"windows": [0, 5]}, {}, "windows must be a list of pairs"),
        ({"windows": [[0, 5], [9, 7]]}, {}, r"windows\[1\] is reversed"),
        ({"windows": [[0, 5]], "window": [1, 2]}, {}, "window or windows, but not both"),
        ({"release": "soon"}, {}, "release must be a number"),
        ({"vehicle_type": "vann"}, {}, "not a vehicle type; did you mean 'van'"),
        ({"group": "g", "prize": 1}, {}, "give all of a group one prize"),
        ({"group": "h"}, pair(), "cannot have alternatives"),
        ({}, pair(delivery="a"), "are both 'a'"),
        ({}, pair(delivery="home"), "delivery is 'home', which is not a customer"),
        ({}, {"shipments": pair()["shipments"] * 2}, r"already in shipments\[0\]"),
        ({}, {"vehicle": {"first_stops": ["a"]}}, "need count 1"),
        ({}, {"vehicle": {"first_stops": ["a", "a"], "count": 1}}, "'a' twice"),
        ({}, {"vehicle": {"first_stops": ["c"], "count": 1}}, "in the group 'g'"),
        ({}, {"vehicle": {"first_stops": ["b", "a"], "count": 1}, **pair()}, "not its pickup 'a' before"),
        ({}, {"vehicle": {"reload_depots": ["a"]}}, "which is not a depot"),
        ({}, {"vehicle": {"breaks": [LUNCH, LUNCH]}}, "'lunch' is repeated"),
        ({}, {"vehicle": {"breaks": [LUNCH | {"window": [1, None]}]}}, r"breaks\[0\].*a closing"),
        ({}, {"vehicle": {"speed_factor": 0}}, "speed_factor must be above zero"),
        ({}, {"vehicle": {"profile": "bike"}}, "not a name in travel.profiles"),
        ({}, {"travel": {"profiles": {"bike": {"sped": 1}}}}, "profile 'bike': unknown key 'sped'"),
        ({}, {"travel": {"profiles": {"bike": {"speed_kmh": 9}}}}, "profile 'bike': speed_kmh and detour"),
        ({}, {"balance": {"by": "load", "cost": 1}}, "balance: by must be one of"),
        ({}, {"vehicle": {"breaks": [LUNCH]}, "timing": {"travel_variance": 1}}, "breaks cannot be mixed"),
        ({"windows": [[0, 1], [2, 3]]}, {"timing": {"service_variance": 1}}, "several windows cannot"),
    ],
)
def test_bad_input_is_named(stop, rest, message):
    with pytest.raises(InputError, match=message):
        line(stop, {}, {"group": "g"}, **rest)


@pytest.mark.parametrize("by", ["duration", "distance", "stops"])
def test_the_chosen_balance_costs_the_same_share_in_any_unit(by):
    def share(unit):
        problem = adjust(
            line(*({"x": unit * k, "y": unit * (k % 3)} for k in range(8)), vehicle={"count": 2}), balance=by
        )
        parts = evaluate(problem, [list("abcd"), list("efgh")]).breakdown
        return parts.balance / parts.distance

    assert 1 < share(1) < 6 and share(1000) == pytest.approx(share(1))


def test_balancing_an_unlimited_fleet_draws_a_warning():
    with pytest.warns(UserWarning, match="give --vehicles N"):
        adjust(line({"x": 1}), balance="stops")


def test_a_stated_weight_is_kept():
    problem = line({"x": 1}, balance={"by": "stops", "cost": 7})
    assert adjust(problem, balance="stops").balance.cost == 7
    assert adjust(problem, balance_cost=2).balance == Balance("stops", 2)
    with pytest.raises(InputError, match="needs a measure"):
        adjust(line({}), balance_cost=2)
