"""Plans small enough to work out on paper."""

from dataclasses import replace

from gpuaco.model.assemble import assemble
from gpuaco.model.plan import Progress, Run
from gpuaco.model.problem import Problem
from gpuaco.plan import Plan

AWKWARD_IDS = [
    "=1+1",
    "</script><script>hit()</script>",
    "$\\frac$",
    "<!--<script>",
    "@SUM(A1)",
    "#N/A",
    "007",
]


def build(customers, tours, depots=({"id": "depot", "x": 0, "y": 0},), vehicle=None, **rest):
    fleet = [{"id": "van", **(vehicle or {})}]
    problem = Problem.from_dict({"depots": depots, "vehicle_types": fleet, "customers": customers, **rest})
    return Plan(**vars(assemble(problem, [(0, tour) for tour in tours])))


def morning():
    """Both vans leave at 08:00. One waits 20 minutes at a and is 15 late at b; no van can carry "heavy"."""
    customers = [
        {"id": "a", "x": 10, "y": 0, "demand": 3, "service": 5, "window": ["08:30", "09:00"]},
        {"id": "b", "x": 10, "y": 10, "demand": 4, "service": 10, "preferred": ["08:00", "08:30"]},
        {"id": "c", "x": -20, "y": 0, "demand": 9},
        {"id": "heavy", "x": 0, "y": -10, "demand": 60},
    ]
    vehicle = {"capacity": 10, "fixed_cost": 50, "departure": ["08:00", "08:00"]}
    plan = build(customers, [[0, 1], [2]], vehicle=vehicle, name="morning")
    history = (Progress(0, 0.1, 90, 1, 2), Progress(1, 0.2, 250, 2, 1), Progress(2, 0.5, plan.cost, 2, 1))
    return replace(plan, run=Run("colony", "cpu", 0, 1.0, "exact", history=history))


def courier(**rest):
    """Leaves at 08:00 with 6, carries a parcel from p to q, reloads at the tip, rests, and is back at 10:35.

    It waits for b's second window, passes over the locker's twin, and works 35 minutes of overtime.
    """
    customers = [
        {"id": "a", "x": 10, "y": 0, "demand": 6, "pickup": 1, "service": 5},
        {"id": "p", "x": 20, "y": 0},
        {"id": "q", "x": 20, "y": 10},
        {
            "id": "b",
            "x": 0,
            "y": 20,
            "demand": 7,
            "windows": [["08:00", "08:30"], ["10:15", "11:00"]],
            "release": "09:00",
        },
        {"id": "locker", "x": 0, "y": 10, "group": "c"},
        {"id": "home", "x": -30, "y": 10, "group": "c"},
    ]
    vehicle = {
        "id": "van",
        "capacity": 8,
        "departure": ["08:00", "08:00"],
        "overtime_after": 120,
        "overtime_cost": 2,
    }
    vehicle |= {"reload_depots": ["tip"], "reload_service": 10}
    vehicle |= {"breaks": [{"id": "tea", "window": ["09:20", "09:30"], "duration": 15}]}
    depots = [{"id": "depot", "x": 0, "y": 0}, {"id": "tip", "x": 20, "y": 20}]
    shipments = [{"pickup": "p", "delivery": "q", "amount": 4}]
    problem = Problem(depots, [vehicle], customers, shipments=shipments, **rest)
    route = {"stops": ["a", "p", "q", "b", "locker"], "reloads": [{"after": 3, "depot": "tip"}]}
    route["breaks"] = [{"after": 3, "id": "tea", "start": "09:20"}]
    return Plan.from_dict({"routes": [route]}, problem)


def awkward():
    customers = [{"id": name, "x": k, "y": k * k % 5} for k, name in enumerate(AWKWARD_IDS, 1)]
    tours = [range(len(customers) - 1)]
    return build(customers, tours, vehicle={"id": "=<b>van</b>"}, name="</title><i>$x$ $plan")


def geographic(*points):
    depot, *rest = [{"id": f"p{k}", "lat": lat, "lon": lon} for k, (lat, lon) in enumerate(points)]
    return build(rest, [range(len(rest))], depots=[depot])


def unusual():
    """Plans with nothing to scale a picture or an axis by."""
    stamp = 1_700_000_000
    matrix = {"distances": [[0, 3, None], [3, 0, 4], [5, 2**31 - 1, 0]]}
    return {
        "no customers": build([], []),
        "no routes": build([{"id": "a", "x": 1, "y": 1, "demand": 2}], [], vehicle={"capacity": 1}),
        "one spot": build([{"id": "a", "x": 0, "y": 0}], [[0]]),
        "timestamps": build([{"id": "a", "x": 0, "y": 0, "window": [stamp, stamp]}], [[0]]),
        "dates": build([{"id": "a", "x": 9, "y": 0, "window": ["2030-05-06T23:55+02:00", None]}], [[0]]),
        "no coordinates": build([{"id": "a"}, {"id": "b"}], [[0, 1]], depots=[{"id": "d"}], travel=matrix),
    }
