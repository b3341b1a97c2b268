"""Solomon, Cordeau, VRPLIB and .sol, on files small enough to check by eye."""

import numpy as np
import pytest

from gpuaco.formats import read_plan, sol
from gpuaco.model.assemble import assemble
from gpuaco.model.errors import InputError
from gpuaco.model.evaluate import evaluate
from gpuaco.model.problem import Problem
from tests.formats.samples import CORDEAU, LABELS, NODES, SOLOMON, VRPLIB, parsed, refusal, workbook

ROWS = [[float(word) for word in line.split()] for line in NODES.splitlines()]
FLEET = VRPLIB.replace("CAPACITY : 10", "VEHICLES : 4").replace(
    "DEPOT_SECTION", "CAPACITY_SECTION\n1 5\n2 9\n3 5\n4 5\nDEPOT_SECTION"
)


def with_section(text):
    return VRPLIB.replace("DEPOT_SECTION", f"{text}\nDEPOT_SECTION")


@pytest.mark.parametrize(
    "content",
    [
        NODES,
        NODES.replace(" ", ","),
        NODES.replace(" ", "\t"),
        "\n".join(" ".join(f"{value:.18e}" for value in row) for row in ROWS),
        "\n".join(" ".join(f"{value:.2f}" for value in row) for row in ROWS),
        "0;35;35;0;0;1.230;0\n1;41,5;49;10;161;171;10\n2;35;17;7;50;1.060;10\n",
        LABELS + NODES,
        "id x y demand ready due service\n" + NODES,
        "CUST NO.,XCOORD.,YCOORD.,DEMAND,READY TIME,DUE DATE,SERVICE TIME\n" + NODES.replace(" ", ","),
        "CustNo,XCord,YCord,Demand,ReadyTime,DueDate,ServiceTime\n"
        + NODES.replace(" ", ".0,", 1).replace(" ", ","),
        workbook(Sheet=ROWS),
    ],
    ids=range(11),
)
def test_solomons_seven_columns_in_any_dress(content):
    found, expected = parsed(content, capacity=200, vehicles=25), parsed(SOLOMON)
    assert (found.depots, found.customers) == (expected.depots, expected.customers)
    assert found.vehicle_types == expected.vehicle_types


@pytest.mark.parametrize(
    "content",
    [
        f"tiny\n25 200\n{NODES}",
        f"25 200\n{NODES}",
        f"tiny\nVEHICLE NUMBER 25\nCAPACITY 200\n{NODES}",
        "NUMBER,CAPACITY\n25,200\nCUST NO.,X,Y,DEMAND,READY TIME,DUE DATE,SERVICE TIME\n"
        + NODES.replace(" ", ","),
        "Vehicles: 25\nCapacity: 200\nid,x,y,demand,ready,due,service\n" + NODES.replace(" ", ","),
    ],
    ids=range(5),
)
def test_the_fleet_is_found_above_the_nodes(content):
    assert parsed(content).vehicle_types == parsed(SOLOMON).vehicle_types


def test_the_depot_may_be_numbered_one():
    problem = parsed("1 35 35 0 0 230 0\n2 41 49 10 161 171 10\n")
    assert (problem.depots[0].id, [customer.id for customer in problem.customers]) == ("1", ["2"])


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, "49 10", "49 -10", "line 11: the demand of customer 1 is negative"),
        (SOLOMON, "161 171", "171 161", "line 11: the window of customer 1 opens at 171"),
        (SOLOMON, "41.5", "NaN", "line 11: the x of customer 1 must be a finite number"),
        (SOLOMON, "2 35 17", "1 35 17", "line 12: customer number 1 is repeated"),
        (SOLOMON, "1060 10", "1060", "line 12: expected 7 numbers"),
        (SOLOMON, "  25 ", "  0 ", "line 5: the fleet is empty"),
        (SOLOMON, "0 35 35", "0 #N/A 35", "line 10: the x of customer 0"),
        (SOLOMON.replace(".5", ""), "1230", "1,230", "line 10: '1,230' could be 1230 or 1.230"),
        (CORDEAU, "6 1 2 2", "6 1 2000000000 2", "line 1: the header promises"),
        (CORDEAU, "6 1 2 2", "5 1 2 2", "periodic"),
        (CORDEAU, "10 20", "20 10", "line 4: the window of node 1"),
        (VRPLIB, "3 5", "3 -5", "line 13: the demand of node 3 is negative"),
        (VRPLIB, "4.5", "nan", "line 8: a coordinate of node 2"),
        (VRPLIB, "3 6 8", "2 6 8", "line 9: node 2 is repeated"),
        (VRPLIB, "DIMENSION : 3", "DIMENSION : 4", "lists 3 nodes, but DIMENSION is 4"),
        (VRPLIB, "CAPACITY", "CAPACTY", "did you mean CAPACITY"),
        (VRPLIB, "CAPACITY : 10", "VEHICLES : 0", "line 4: the fleet is empty"),
        (VRPLIB, "CVRP", "CCVRP", "TYPE 'CCVRP' is not supported"),
        (VRPLIB, "DEPOT_SECTION\n1", "DEPOT_SECTION\n9", "line 15: DEPOT_SECTION names node 9"),
        (VRPLIB, "EOF", "COLOUR_SECTION\n1 2", "'COLOUR_SECTION' is not supported"),
        (VRPLIB, "EOF", "TIME_WINDOW_SECTION\n1 0 9\n2 5 4\n3 0 9", "line 19: the window of node 2"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_is_named_with_its_line(text, old, new, message):
    assert message in refusal(text.replace(old, new))


@pytest.mark.parametrize(
    ("layout", "weights"),
    [
        ("FULL_MATRIX", "9 1 2 3\n1 9 4 5 2 4\n9 6 3 5 6 9"),
        ("UPPER_ROW", "1 2 3 4 5 6"),
        ("LOWER_COL", "1 2 3 4 5 6"),
        ("LOWER_ROW", "1 2 4 3 5 6"),
        ("UPPER_COL", "1 2 4 3 5 6"),
        ("UPPER_DIAG_ROW", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_COL", "0 1 2 3 0 4 5 0 6 0"),
        ("LOWER_DIAG_ROW", "0 1 0 2 4 0 3 5 6 0"),
        ("UPPER_DIAG_COL", "0 1 0 2 4 0 3 5 6 0"),
    ],
)
def test_every_matrix_layout(layout, weights):
    text = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    text += f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}"
    assert parsed(text).travel.distances.tolist() == [[0, 1, 2, 3], [1, 0, 4, 5], [2, 4, 0, 6], [3, 5, 6, 0]]
    assert "numbers, but" in refusal(text + " 7")
    assert "line 5" in refusal(text.replace(" 2 ", " two ", 1))


@pytest.mark.parametrize(
    ("kind", "length"),
    [
        ("EUC_2D", 10),
        ("EXACT_2D", 2 * np.hypot(3, 4.5)),
        ("CEIL_2D", 12),
        ("MAN_2D", 16),
        ("MAX_2D", 10),
        ("ATT", 4),
    ],
)
def test_rules_for_distances(kind, length):
    assert evaluate(parsed(VRPLIB.replace("EUC_2D", kind)), [["2"]]).distance == pytest.approx(length)


def test_only_euc_2d_without_windows_rounds_unasked():
    assert parsed(VRPLIB).travel.rounding == "nearest"
    assert parsed(VRPLIB, rounding="exact").travel.rounding == "exact"
    assert parsed(with_section("TIME_WINDOW_SECTION\n1 0 99\n2 0 99\n3 0 99")).travel.rounding == "exact"


def test_a_depot_that_is_not_the_first_node_keeps_the_files_positions():
    problem = parsed("DIMENSION: 3\nEDGE_WEIGHT_SECTION\n0 1 2\n3 0 4\n5 6 0\nDEPOT_SECTION\n2\n-1")
    plan = assemble(problem, [(0, [0, 1])])
    assert sol.dumps(plan) == "Route #1: 0 2\nCost: 11\n"
    assert evaluate(problem, read_plan(sol.dumps(plan).encode(), problem)).cost == 3 + 2 + 6


def test_equal_vehicles_merge_and_keep_their_numbers_even_through_json():
    problem = Problem.from_dict(parsed(FLEET).to_dict())
    assert [(kind.count, kind.capacity) for kind in problem.vehicle_types] == [(3, (5,)), (1, (9,))]
    assert sol.dumps(assemble(problem, [(0, [0]), (0, [1])])).startswith(
        "Route #1: 1\nRoute #2:\nRoute #3: 2\nRoute #4:\n"
    )
    assert evaluate(problem, read_plan(b"Route #2: 1 2", problem)).feasible
    assert not evaluate(problem, read_plan(b"Route #4: 1 2", problem)).feasible


def test_allowed_clients_become_skills():
    problem = parsed(with_section("VEHICLES_ALLOWED_CLIENTS_SECTION\n1 2\n2 2 3"))
    assert [len(customer.skills) for customer in problem.customers] == [0, 1]
    assert evaluate(problem, read_plan(b"Route #1: 1\nRoute #2: 2", problem)).feasible
    assert not evaluate(problem, read_plan(b"Route #1: 2\nRoute #2: 1", problem)).feasible


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (b"Route #1: 1 9", "line 1: there is no node 9"),
        (b"Route #1: 1 0 2", "node 0 is a depot"),
        (b"Route #1: 1\nRoute #1: 2", "line 2: Route #1 is repeated"),
        (b"Route #5: 1", "vehicles are 1 to 4"),
        (b"Route #1: 1\nRoute 2", "line 2: expected"),
        (b"hello", "not a plan"),
        (b'{"version": 2, "routes": []}', "newer"),
        (b'{"customers": []}', "looks like a problem"),
    ],
)
def test_a_faulty_plan_is_named(plan, message):
    with pytest.raises(InputError, match=message):
        read_plan(plan, parsed(FLEET))
