"""The benchmark formats of pickups, shipments, reloads, groups and several windows, on tiny files."""

import math

import pytest

from gpuaco.formats import read_plan, sol
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import evaluate
from gpuaco.model.records import Shipment
from gpuaco.plan import Plan
from tests.formats.samples import BELHAIZA, LI_LIM, SARTORI, VRPLIB, parsed, refusal, warnings_of

DEMANDS = "DEMAND_SECTION\n1 0\n2 4\n3 5\n"


def vrplib(kind, sections, demands=DEMANDS):
    return VRPLIB.replace("CVRP", kind).replace(DEMANDS, demands + sections + "\n")


PAIRS = vrplib("PDPTW", "PICKUP_AND_DELIVERY_SECTION\n1 0 0 99 0 0 0\n2 -7 20 60 2 3 0\n3 7 5 50 1 0 2", "")
AMOUNTS = vrplib(
    "VRPSPD",
    "PICKUP_AND_DELIVERY_SECTION\n1 0 0 10000000 0 0 0\n2 0 0 10000000 0 3 8\n3 0 0 10000000 0 6 2",
    "",
).replace("CAPACITY", "DISTANCE : 999999\nCAPACITY")
TRIPS = vrplib(
    "MTVRP",
    "RELEASE_TIME_SECTION\n1 0\n2 0\n3 40\nVEHICLES_RELOAD_DEPOT_SECTION\n1 1\nVEHICLES_MAX_RELOADS : 2",
).replace("CAPACITY : 10", "CAPACITY : 5")
GROUPS = vrplib("GVRP", "MUTUALLY_EXCLUSIVE_GROUP_SECTION\n1 2 3")
BACKHAULS = [
    vrplib("VRPB", "BACKHAUL_SECTION\n1 0\n2 4\n3 0", DEMANDS.replace("2 4", "2 0")),
    vrplib("VRPB", "BACKHAUL_SECTION\n2 -1"),
    VRPLIB.replace("1 0 0\n2 3 4.5\n3 6 8", "1 -1 0 0\n2 1 3 4.5\n3 0 6 8"),
]


@pytest.mark.parametrize(("text", "first"), [(LI_LIM, 1), (SARTORI, 1), (PAIRS, 2)], ids=range(3))
def test_nodes_that_name_each_other_are_a_shipment(text, first):
    problem = parsed(text)
    assert problem.shipments == (Shipment(str(first + 1), str(first), (7,)),)
    assert [(c.demand, c.window, c.service) for c in problem.customers] == [
        ((0,), (20, 60), 2),
        ((0,), (5, 50), 1),
    ]
    assert (problem.depots[0].window, problem.vehicle_types[0].capacity) == ((0, 99), (10,))


def test_sartoris_rows_are_origins():
    problem = parsed(SARTORI)
    assert problem.geographic and problem.vehicle_types[0].count is None
    assert evaluate(problem, read_plan(b"Solution\nRoute 1 : 2 1", problem)).cost == 5 + 7 + 4


def test_lkhs_amounts_are_pickup_then_delivery_and_its_fillers_are_no_limits():
    problem = parsed(AMOUNTS)
    assert [(c.pickup, c.demand, c.window[1]) for c in problem.customers] == [
        ((3,), (8,), math.inf),
        ((6,), (2,), math.inf),
    ]
    assert problem.vehicle_types[0].max_distance is None


@pytest.mark.parametrize("text", BACKHAULS, ids=range(3))
def test_backhauls_come_last_and_never_alone(text):
    problem = parsed(text)
    assert [(c.demand, c.pickup) for c in problem.customers] == [((0,), (4,)), ((5,), (0,))]
    assert [
        evaluate(problem, routes).feasible for routes in ([["3", "2"]], [["2", "3"]], [["2"], ["3"]])
    ] == [True, False, False]
    assert evaluate(problem, [["3", "2"]]).cost == 10 + 5 + 5
    assert evaluate(parsed(text, rounding="dimacs"), [["3", "2"]]).cost == pytest.approx(10 + 4.6 + 5.4)


def test_pickups_under_another_type_may_come_in_any_order():
    problem = parsed(BACKHAULS[0].replace("VRPB", "VRPSPD"))
    assert evaluate(problem, [["2", "3"]]).feasible


def test_groups_and_releases():
    assert [customer.group for customer in parsed(GROUPS).customers] == ["1", "1"]
    assert [customer.release for customer in parsed(TRIPS).customers] == [None, 40]
    (vehicle,) = parsed(TRIPS).vehicle_types
    assert (vehicle.count, vehicle.reload_depots, vehicle.max_reloads) == (1, ("1",), 2)


def test_a_reload_is_its_depots_number_in_a_sol_file():
    problem = parsed(TRIPS)
    routes = read_plan(b"Route #1: 1 0 2", problem)
    assert routes[0]["reloads"] == [{"after": 1, "depot": "1"}]
    assert sol.dumps(Plan.from_dict({"routes": routes}, problem)) == "Route #1: 1 0 2\nCost: 30\n"
    for line in (b"0 1 2", b"1 2 0", b"1 0 0 2"):
        with pytest.raises(InputError, match="between two customers"):
            read_plan(b"Route #1: " + line, problem)


def test_belhaizas_windows_even_with_a_column_too_many():
    problem = parsed(BELHAIZA)
    assert [(c.window, c.windows) for c in problem.customers] == [
        ((10, 80), ((10, 20), (70, 80))),
        ((5, 50), ()),
    ]
    slipped = BELHAIZA.replace("1 1 2 10", "1 1 1 2 10")
    assert parsed(slipped).customers == problem.customers
    assert "line 4 has a 1 too many" in warnings_of(slipped)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LI_LIM, "2 2 0", "2 3 0", "line 3: node 1 names node 3, which is not a customer"),
        (LI_LIM, "1 0 1", "1 1 0", "line 3: node 1 names node 2, which does not name it back"),
        (LI_LIM, "-7", "-6", "line 4: pickup 2 has a demand of 7 and its delivery one of -6"),
        (LI_LIM, "2 2 0", "2 0 0", "line 3: node 1 must name its pickup or its delivery"),
        (LI_LIM, "1 0 1", "1 0", "line 4: expected 9 numbers"),
        (SARTORI, "SIZE: 3", "SIZE: 4", "lists 3 nodes, but SIZE is 4"),
        (SARTORI, "6 7 0", "6 7", "EDGES holds 8 numbers"),
        (SARTORI, "6 7 0", "6 -7 0", "line 13: an edge weight must be 0 or more"),
        (SARTORI, "ROUTE-TIME", "BREAK", "line 4: 'BREAK' is not supported"),
        (PAIRS, "PDPTW", "CVRP", "two amounts under TYPE VRPSPD, and two nodes under PDPTW"),
        (VRPLIB, "CVRP", "VRPB", "there is no BACKHAUL_SECTION"),
        (BACKHAULS[0], "2 4\n3 0", "2 4\n3 1", "node 3, which has a demand too"),
        (BACKHAULS[1], "2 -1", "9 -1", "names node 9"),
        (BACKHAULS[2], "2 1 3", "2 2 3", "line 8: a node's kind must be 0"),
        (GROUPS, "1 2 3", "1 2 3\n2 3", "node 3 is in group 1 already"),
        (GROUPS, "1 2 3", "1 1 3", "names node 1, which is not a customer"),
        (TRIPS, "SECTION\n1 1", "SECTION\n1 2", "names node 2, which is not in DEPOT_SECTION"),
        (BELHAIZA, "1 1 2 10", "1 1 3 10", "line 4: expected the number of windows"),
        (BELHAIZA, "70 80", "80 70", "line 4: the window of node 1 opens at 80"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_is_named_with_its_line(text, old, new, message):
    assert old in text and message in refusal(text.replace(old, new))
