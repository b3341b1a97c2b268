"""Which day a time of day means: on a night shift, and over several days."""

import pickle
from dataclasses import replace

import pytest

import gpuaco
from gpuaco.model.adjust import adjust
from gpuaco.model.assemble import assemble

pytestmark = pytest.mark.filterwarnings("error")

NIGHT = ["22:00", "06:00"]
TWO_DAYS = ["2027-03-01T18:00", "2027-03-02T18:00"]
RUSH = [["07:00", 0.5], ["10:00", 1]]


def build(hours=NIGHT, window=None, vehicle=None, depots=(), customer=None, **travel):
    """One customer, 30 minutes away. A route costs its duration."""
    return gpuaco.Problem(
        [{"id": "yard", "x": 0, "y": 0, "window": hours}, *depots],
        [{"id": "van", "distance_cost": 0, "duration_cost": 1, **(vehicle or {})}],
        [{"id": "a", "x": 30, "y": 0, "window": window, **(customer or {})}],
        travel,
    )


def copies(problem):
    again = gpuaco.Problem.from_dict(problem.to_dict())
    return problem, again, replace(problem, name="variant"), pickle.loads(pickle.dumps(problem))


def cost(problem):
    checked = gpuaco.evaluate(problem, [["a"]])
    assert checked.feasible
    return pytest.approx(checked.cost)


def reason(problem):
    return assemble(problem, []).unserved[0].reason


@pytest.mark.parametrize(
    ("hours", "window", "wanted"),
    [
        (NIGHT, ["01:00", "02:00"], ["25:00", "26:00"]),
        (["22:00", "30:00"], ["01:00", "02:00"], ["25:00", "26:00"]),
        (["17:00", "32:00"], ["00:30", "02:00"], ["24:30", "26:00"]),
        (NIGHT, ["02:00", None], ["26:00", None]),
        (NIGHT, [None, "02:00"], [None, "26:00"]),
        (NIGHT, ["20:00", None], ["20:00", None]),
        (NIGHT, ["18:00", "08:00"], ["18:00", "32:00"]),
        (NIGHT, ["00:00", "23:59"], ["00:00", "47:59"]),
        (NIGHT, ["10:00", "12:00"], ["10:00", "12:00"]),
        (NIGHT, [60, 120], [60, 120]),
        (["08:00", "18:00"], ["06:00", "07:00"], ["06:00", "07:00"]),
        (
            ["2027-03-01T22:00", "2027-03-02T06:00"],
            ["01:00", "02:00"],
            ["2027-03-02T01:00", "2027-03-02T02:00"],
        ),
        (TWO_DAYS, ["2027-03-02T09:00", "10:00"], ["2027-03-02T09:00", "2027-03-02T10:00"]),
    ],
)
def test_a_window_falls_within_the_shift(hours, window, wanted):
    for problem in copies(build(hours, window)):
        assert problem.to_dict()["customers"][0]["window"] == wanted


def test_every_other_time_of_day_falls_within_the_night_too():
    end = {"id": "garage", "x": 0, "y": 0, "window": ["03:00", "05:00"]}
    vehicle = {"departure": ["00:30", "01:30"], "end": "garage"}
    for problem in copies(build(vehicle=vehicle, depots=[end], customer={"preferred": ["01:00", "02:00"]})):
        assert problem.vehicle_types[0].departure == (1470, 1530)
        assert (problem.depots[1].window, problem.customers[0].preferred) == ((1620, 1740), (1500, 1560))
        checked = gpuaco.evaluate(problem, [{"stops": ["a"], "departure": "01:00"}])
        assert (checked.feasible, checked.routes[0].departure) == (True, 1500)


def test_a_vehicles_own_hours_make_a_night():
    assert build(None, ["01:00", "02:00"], {"departure": NIGHT}).customers[0].window == (1500, 1560)
    with pytest.warns(UserWarning, match="read as from 25:00 until 26:00"):
        assert cost(build(["22:00", None], ["01:00", "02:00"])) == 60


@pytest.mark.parametrize(
    ("profile", "wanted"),
    [
        ([["01:00", 0.5], ["04:00", 1]], 120),
        ([["23:00", 0.5], ["04:00", 1]], 120),
        ([["25:00", 0.5], ["28:00", 1]], 120),
        ([["00:00", 0.5], ["04:00", 1], ["23:00", 2]], 120),
        ([[60, 0.5], [240, 1]], 60),
    ],
)
def test_a_speed_profile_falls_within_the_night(profile, wanted):
    for problem in copies(build(NIGHT, ["02:00", "02:10"], speed_profile=profile)):
        assert cost(problem) == wanted


def test_a_profile_holds_once_unless_it_is_daily():
    window = ["2027-03-02T08:30", "2027-03-02T08:40"]
    with pytest.warns(UserWarning, match="speed_profile_daily"):
        once = build(TWO_DAYS, window, speed_profile=RUSH)
    assert cost(once) == 60
    for problem in copies(build(TWO_DAYS, window, speed_profile=RUSH, speed_profile_daily=True)):
        assert cost(problem) == 120
        assert problem.to_dict()["travel"] == {"speed_profile": RUSH, "speed_profile_daily": True}
    assert gpuaco.solve(problem, iterations=1).cost == pytest.approx(120)
    assert cost(replace(once, travel=replace(once.travel, speed_profile_daily=True))) == 120


def test_a_daily_profile_never_rewards_waiting_for_it_to_end():
    profile = [["01:00", 1], ["23:50", 4]]
    route = gpuaco.evaluate(build(["08:00", None], speed_profile=profile, speed_profile_daily=True), [["a"]])
    assert route.cost == pytest.approx(15)
    assert route.routes[0].departure == pytest.approx(1430)


def test_a_daily_profile_follows_the_clocks_when_they_change():
    hours = ["2027-03-27T18:00+01:00", "2027-03-28T18:00+02:00"]
    window = ["2027-03-28T08:00+02:00"] * 2
    assert cost(build(hours, window, speed_profile=RUSH, speed_profile_daily=True)) == 120
    with pytest.warns(UserWarning, match="on which night"):
        build(["2027-03-25T18:00+01:00", hours[1]], window, speed_profile=RUSH, speed_profile_daily=True)
    with pytest.warns(UserWarning, match="give it a date and an offset"):
        build(hours, ["05:00", "06:00"])


@pytest.mark.parametrize(
    ("hours", "travel", "message"),
    [
        ([0, 500], {"speed_profile": [[0, 1]], "speed_profile_daily": True}, "how long a day is"),
        (NIGHT, {"speed_profile_daily": True}, "needs a speed_profile"),
        (NIGHT, {"speed_profile": [["01:00", 1], ["26:00", 2]], "speed_profile_daily": True}, "24 hours"),
        (["06:00", "18:00"], {"speed_profile": RUSH[::-1]}, "times must rise"),
    ],
)
def test_a_profile_that_has_no_meaning_is_refused(hours, travel, message):
    with pytest.raises(gpuaco.InputError, match=message):
        build(hours, **travel)


@pytest.mark.parametrize(
    ("hours", "window"),
    [
        (["08:00", "56:00"], ["08:00", "08:10"]),
        (["2027-03-01T08:00", "2027-03-03T08:00"], ["08:00", "08:10"]),
        (["14:00", None], ["01:00", "02:00"]),
        (["08:00", "18:00"], ["2027-03-02T09:00", "2027-03-02T10:00"]),
    ],
)
def test_nothing_is_proven_on_an_assumed_day(hours, window):
    dated = {"id": "other", "x": 0, "y": 0, "window": ["2027-03-01T00:00", None]}
    with pytest.warns(UserWarning, match="day"):
        problem = build(hours, window, depots=[dated] if "2027" in window[0] else [])
    for variant in (problem, adjust(problem, hard_margin=1), pickle.loads(pickle.dumps(problem))):
        assert reason(variant).startswith("not on the day assumed (not proven)")
    heavy = replace(problem, customers=[replace(problem.customers[0], demand=9)])
    assert reason(adjust(heavy, capacity=1)).startswith("proven: needs 9")


def test_what_no_day_would_change_is_still_proven():
    assert reason(build(NIGHT, ["10:00", "12:00"])).startswith("proven")
    assert reason(build(["08:00", "18:00"], ["06:00", "07:00"])).startswith("proven")
