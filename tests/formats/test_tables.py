"""A planner's own spreadsheets."""

import math
from datetime import datetime, time, timedelta

import pytest

from gpuaco.model.evaluate import evaluate
from tests.formats.samples import ORDERS, loaded, parsed, refusal, warnings_of, workbook

HEAD = ["id", "lat", "lon", "weight"]
STOPS = [HEAD, ["a", 52.1, 4.1, 300], ["b", 52.2, 4.2, 400]]
DEPOTS = [["id", "lat", "lon", "open", "close"], ["north", 52.5, 4.5, "6:00", "20:00"], ["south", 52, 4]]
UNPLACED = "id,demand\nhub,0\na,1\nb,2\n"


def only_customer(headings, cells, **options):
    return parsed(f"id;lat;lon;{headings}\na;52;4;{cells}\n", depot="52,5", **options).customers[0]


def test_a_workbook_of_orders_needs_only_a_depot_and_a_capacity():
    rows = [
        ["Deliveries for Monday"],
        [],
        [
            "Order ID",
            "Customer",
            "Address",
            "Latitude",
            "Longitude",
            "Weight (kg)",
            "From",
            "To",
            "Unload time",
        ],
        [1001, "Bakery", "Dam 1", 52.379, 4.9, 120, time(9), time(12, 30), time(0, 15)],
        [],
        [1002.0, "Hotel", "Dam 2", "52,358", "4,88", "1.250,5", None, "2:30 PM", 5],
        ["Total", None, None, None, None, 1370.5],
    ]
    problem, notes = loaded(workbook(Monday=rows), depot="52.37,4.90", capacity=800)
    assert (problem.depots[0].lat, problem.depots[0].lon, problem.vehicle_types[0].capacity) == (
        52.37,
        4.9,
        (800,),
    )
    assert [(c.id, c.lat, c.demand, c.window, c.service) for c in problem.customers] == [
        ("1001", 52.379, (120,), (540, 750), 15),
        ("1002", 52.358, (1250.5,), (-math.inf, 870), 5),
    ]
    assert problem.clock.format(540) == "09:00"
    assert any("'Weight (kg)' as weight" in note for note in notes)
    assert any(note.startswith("Ignored") and "'Customer', 'Address'" in note for note in notes)


def test_chinese_headings_in_a_chinese_code_page():
    text = (
        "客户编号,经度,纬度,需求量(吨),左时间窗,右时间窗,服务时间(分钟)\n配送中心,116.4,39.9,0,8:00,18:00,0\n"
    )
    problem = parsed((text + "门店一,116.5,39.8,1.5,9:00,下午2:30,20\n").encode("gbk"))
    customer = problem.customers[0]
    assert (problem.depots[0].id, customer.id) == ("配送中心", "门店一")
    assert (customer.lat, customer.demand, customer.window, customer.service) == (
        39.8,
        (1.5,),
        (540, 870),
        20,
    )


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        ("start;end", "9:00;14:30:30", (540, 870.5)),
        ("start;end", "12:15 AM;12:15 pm", (15, 735)),
        ("start;end", "9am;14h30", (540, 870)),
        ("start;end", "22:00;02:00", (1320, 1560)),
        ("start;end", "08:00;00:00", (480, 1440)),
        ("start;end", "0;14:30", (0, 870)),
        ("start;end", "540;870", (540, 870)),
        ("start;end", "0.375;0.5", (540, 720)),
        ("start;end", "0900;1430", (540, 870)),
        ("start;end", "45717.375;45718.5", (540, 2160)),
        ("start;end", "1740819600;1740830400", (540, 720)),
        ("start (h);end (h)", "9;14,5", (540, 870)),
        ("start;end", "2025-03-01T22:00;2025-03-02 02:00", (1320, 1560)),
        ("start;end", "2025-03-01T09:00+01:00;2025-03-01T11:00Z", (540, 720)),
        ("start;end", "13/03/2025 9:00;13/03/2025 2:30 PM", (540, 870)),
        ("start;end", "1 Mar 2025 09:00;March 1, 2025 10:00", (540, 600)),
        ("time window", "9:00 - 14:30", (540, 870)),
        ("time window", "2-4 PM", (840, 960)),
        ("time window", "[540, 870]", (540, 870)),
        ("time window", "2025-03-01 09:00 - 2025-03-01 14:30", (540, 870)),
    ],
)
def test_times_as_people_write_them(headings, cells, window):
    assert only_customer(headings, cells).window == window


@pytest.mark.parametrize(
    ("cells", "window"),
    [
        ([time(22), timedelta(hours=26)], (1320, 1560)),
        ([time(22), datetime(1900, 1, 1, 2)], (1320, 1560)),
        ([datetime(2025, 3, 1, 9), datetime(2025, 3, 1, 12)], (540, 720)),
    ],
)
def test_times_as_spreadsheets_store_them(cells, window):
    data = workbook(Sheet=[[*HEAD, "open", "close"], [*STOPS[1], *cells]])
    assert parsed(data, depot="52,4").customers[0].window == window


def test_a_date_column_puts_windows_on_their_days():
    text = "id,x,y,date,from,to\na,1,1,01/02/2025,9:00,10:00\nb,2,2,02/02/2025,23:00,1:00\n"
    assert "--date-order" in refusal(text, depot="0,0")
    problem = parsed(text, depot="0,0", date_order="dmy")
    assert [customer.window for customer in problem.customers] == [(540, 600), (2820, 2940)]


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        ("service", "0:15", 15),
        ("service_s", "90", 1.5),
        ("Service time (h)", "0,5", 30),
        ("service", "10 min", 10),
    ],
)
def test_durations_become_minutes(heading, cell, minutes):
    assert only_customer(heading, cell).service == minutes


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\xa0234,5", 1234.5),
        ("0,125", 0.125),
        ("12 kg", 12),
        ("1E+03", 1000),
    ],
)
def test_numbers_as_people_write_them(cell, value):
    assert only_customer("weight", cell).demand == (value,)


def test_a_number_that_could_be_either_goes_by_its_neighbours_or_is_refused():
    assert only_customer("weight;volume", "1.250;0,5").demand == (1250, 0.5)
    assert only_customer("weight;volume", "1.250;0.5").demand == (1.25, 0.5)
    text = "id;x;y;weight\na;1;1;1,250\n"
    assert "line 2, column D ('weight'): '1,250' could be 1250 or 1.250" in refusal(text, depot="0,0")
    assert parsed(text, depot="0,0", decimal=".").customers[0].demand == (1250,)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1250.5", "-3", "line 3, column E ('weight'): weight is negative"),
        ("1250.5", "NaN", "line 3, column E ('weight'): 'NaN' is not a number"),
        ("1250.5", "1250,5", "line 3: there are 9 cells under 8 headings"),
        ("13:30,15:00", "15:00,13:30", "line 4: window is reversed"),
        ("13:30", "soon", "line 4, column G ('time_window_start'): 'soon' is not a time"),
        ("13:30", "13", "13 is a plain number, but other times are on the clock"),
        ("A2", "A1", "line 4: the id 'A1' is repeated from line 3"),
        ("A2", "", "line 4, column A ('order_id'): the id is missing"),
        ("52.3584", "", "line 4, column C ('lat'): the lat coordinate is missing"),
        ("52.3584", "152.3", "are lat and lon swapped"),
        ("Hotel", '"Hotel', "line 4: a quotation mark is not closed"),
        ("name", "latitude", "both look like lat"),
        ("lat,lng", "address,zip", "Geocode"),
        ("depot,Yard,52.3702,4.8952,0", "A0,Yard,52.3702,4.8952,5", "give --depot LAT,LON"),
    ],
)
def test_a_fault_is_named_with_its_cell(old, new, message):
    assert message in refusal(ORDERS.replace(old, new))


def test_columns_can_be_named_by_heading_or_letter():
    problem = parsed(
        "Ref,Ost,Nord,Last,weight\na,1,2,3,4\n",
        depot=(0, 0),
        columns={"ost": "x", "C": "y", "Last": "demand", "weight": "ignore"},
    )
    assert [(c.id, c.x, c.y, c.demand) for c in problem.customers] == [("a", 1, 2, (3,))]
    bare = parsed("a,1,2\nb,3,4\n", depot=(0, 0), columns={"A": "id", "B": "x", "C": "y"})
    assert [(c.id, c.y) for c in bare.customers] == [("a", 2), ("b", 4)]
    assert "no such column" in refusal(ORDERS, columns={"mass": "demand"})
    assert "did you mean demand" in refusal(ORDERS, columns={"weight": "demnd"})


def test_ids_stay_as_written():
    ids = ["007", "1.10", "=1+1", "</script>", "Total"]
    text = "id,x,y\n" + "".join(f"{name},{at},1\n" for at, name in enumerate(ids))
    assert [customer.id for customer in parsed(text, depot="0,0").customers] == ids


def test_totals_and_units_are_not_customers():
    text = "id,x,y,weight,capacity\n,,,kg,t\n0,0,0,0,2\n1,1,1,5\n2,2,2,6\nTotal,3,3,11,2\n"
    problem = parsed(text)
    assert (len(problem.customers), problem.vehicle_types[0].capacity) == (2, (2000,))


def test_the_depot_option_never_swallows_an_order():
    problem = parsed("id,x,y,demand\n1,5,5,0\n2,6,6,1\n", depot="0,0")
    assert [customer.id for customer in problem.customers] == ["1", "2"]
    moved = parsed(ORDERS, depot="50,3")
    assert (moved.depots[0].lat, moved.depots[0].window, len(moved.customers)) == (50, (480, 1080), 2)


@pytest.mark.parametrize(
    "fleet", [("9,3", ",", ","), ("9,3", "9,3", "9,3"), (",", "9,3", ","), ("9,3", "0,0", "0,0")]
)
def test_capacity_and_fleet_size_filled_once_or_on_every_row(fleet):
    kind = parsed(
        "id,x,y,demand,capacity,vehicles\n0,0,0,0,{}\n1,1,1,1,{}\n2,2,2,2,{}".format(*fleet)
    ).vehicle_types[0]
    assert (kind.capacity, kind.count) == ((9,), 3)


def test_capacities_that_differ_between_orders_are_refused():
    assert "line 3" in refusal("id,x,y,demand,capacity\n0,0,0,0,9\n1,1,1,1,8\n")


def test_one_capacity_for_two_loads_limits_the_weight_and_says_so():
    text = "id,x,y,volume,weight\n0,0,0,0,0\n1,1,1,2,30\n"
    assert parsed(text, capacity=800).vehicle_types[0].capacity == (800, math.inf)
    assert "nothing limits 'volume'" in warnings_of(text, capacity=800)
    assert parsed(text, capacity=[800, 5]).customers[0].demand == (30, 2)


def test_degrees_in_x_and_y_draw_a_warning():
    assert "degrees" in warnings_of("id,x,y\ndepot,4.8952,52.3702\na,4.9003,52.3791\n")
    assert "degrees" not in warnings_of("id,x,y\ndepot,35,35\na,41,49\n")


def test_sheets_for_customers_depots_and_vehicles():
    vehicles = [
        [
            "Vehicle",
            "Depot",
            "End",
            "Count",
            "Capacity (t)",
            "Fixed cost",
            "Skills",
            "Shift start",
            "Shift end",
        ],
        ["van", "south", "open", 3, 0.8, "€50", "cold; lift"],
        ["truck", "north", None, None, 2, None, None, time(8), time(9)],
    ]
    stops = [["id", "lat", "lon", "weight (kg)"], *STOPS[1:]]
    problem, notes = loaded(
        workbook(Notes=[["call Friday"]], Vehicles=vehicles, Depots=DEPOTS, Customers=stops)
    )
    van, truck = problem.vehicle_types
    assert (van.depot, van.end, van.count, van.capacity, van.fixed_cost) == ("south", None, 3, (800,), 50)
    assert (van.skills, truck.count, truck.departure) == (("cold", "lift"), 1, (480, 540))
    assert problem.depots[problem.depot_index[truck.end]].window == (360, 540)
    assert not evaluate(problem, [{"vehicle_type": "truck", "stops": ["a", "b"]}]).feasible
    assert any("'Notes' was ignored" in note for note in notes)


def test_two_sheets_of_orders_need_a_choice():
    data = workbook(Monday=STOPS, Tuesday=STOPS[:2])
    assert "--sheet" in refusal(data, depot="52,4")
    assert len(parsed(data, depot="52,4", sheet="tuesday").customers) == 1


def test_cells_without_a_value_are_refused_and_merged_ones_spread():
    for cell, cause in (("=2*3", "a formula with no saved value"), ("#N/A", "#N/A")):
        message = refusal(workbook(Orders=[HEAD, ["a", 52, 4, cell]]), depot="52,4")
        assert "sheet 'Orders', cell D2" in message
        assert cause in message
    merged = workbook(lambda book: book["Orders"].merge_cells("D2:D3"), Orders=STOPS)
    assert [customer.demand for customer in parsed(merged, depot="52,4").customers] == [(300,), (300,)]


@pytest.mark.parametrize(
    "matrix",
    [
        "0,1.5,2\n3,0,4\n5,6,0\n",
        "0 1.5 2\n3 0 4\n5 6 0\n",
        "0 1,5 2\n3 0 4\n5 6 0\n",
        "Road km\n\n0;1,5;2\n3;0;4\n5;6;0\n",
        "hub,a,b\n0,1.5,2\n3,0,4\n5,6,0\n",
        "hub,0,1.5,2\na,3,0,4\nb,5,6,0\n",
        ",0,1,2\n0,0,1.5,2\n1,3,0,4\n2,5,6,0\n",
        "km,b,hub,a\na,4,3,\nhub,2,,1.5\nb,,5,6\n",
        "from,to,km\nhub,a,1.5\nhub,b,2\na,hub,3\na,b,4\nb,hub,5\nb,a,6\n",
        '{"distances": [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]}',
        workbook(Sheet=[[None, "hub", "a", "b"], ["hub", 0, 1.5, 2], ["a", 3, 0, 4], ["b", 5, 6]]),
    ],
    ids=range(11),
)
def test_a_matrix_file_in_any_dress(matrix):
    problem = parsed(UNPLACED, distances=matrix if isinstance(matrix, bytes) else matrix.encode())
    assert problem.travel.distances.tolist() == [[0, 1.5, 2], [3, 0, 4], [5, 6, 0]]


def test_a_bare_matrix_follows_the_rows_wherever_the_depot_is():
    matrix = b"0,1,2\n3,0,inf\n5,6,0\n"
    last = parsed("id,demand\na,1\nb,2\ndepot,0\n", durations=matrix)
    assert last.travel.durations.tolist() == [[0, 5, 6], [2, 0, 1], [math.inf, 3, 0]]
    absent = parsed("id,demand\na,1\nb,2\n", durations=matrix)
    assert (absent.depots[0].id, absent.travel.durations[0].tolist()) == ("depot", [0, 1, 2])


def test_a_triangle_is_mirrored():
    assert parsed(UNPLACED, distances=b"0\n1,0\n2,3,0\n").travel.distances.tolist() == [
        [0, 1, 2],
        [1, 0, 3],
        [2, 3, 0],
    ]


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (b"0,1\n1,0\n", "2 rows, but there are 3 places"),
        (b"0,1,2\n3,0,-4\n5,6,0\n", "line 2, column C: the entry is negative"),
        (b"0,1,2\n3,0,nan\n5,6,0\n", "line 2, column C"),
        (b"0,1,2\n3,0,4\n5,6\n", "line 3: the row has 2 entries"),
        (b"hub,a,c\n0,1,2\n3,0,4\n5,6,0\n", "no row and column for 'b'"),
    ],
)
def test_a_faulty_matrix_is_named(matrix, message):
    assert message in refusal(UNPLACED, distances=matrix)


def test_solomons_table_with_its_fleet_in_columns_and_a_moved_depot():
    text = "CUST NO.,X,Y,DEMAND,SERVICE TIME,NUMBER,CAPACITY\n1,40,50,0,0,25,200\n2,45,68,10,90,25,200\n"
    problem = parsed(text, depot="1,5")
    assert (problem.depots[0].x, len(problem.customers), problem.vehicle_types[0].count) == (1, 1, 25)


def test_without_ids_customers_are_counted_from_one():
    problem = parsed("Title\n\nx,y,demand\n0,0,0\n1,1,5\n2,2,5\n")
    assert [customer.id for customer in problem.customers] == ["1", "2"]


def test_a_capacity_with_no_loads_draws_a_warning():
    assert "--column HEADING=demand" in warnings_of("id,x,y,amount\na,1,1,5\n", depot="0,0", capacity=9)


def test_addresses_alone_are_told_what_is_needed():
    assert "Geocode" in refusal("Address\nDam 1\nDam 2\n", depot="52,4")


@pytest.mark.parametrize("heading", ["max_stops", "Stop limit", "Stops per route"])
def test_a_column_limits_stops(heading):
    assert parsed(f"id,x,y,{heading}\ndepot,0,0,\na,1,1,3\n").vehicle_types[0].max_stops == 3


def test_a_limit_on_stops_above_the_header_is_read_or_draws_a_warning():
    assert parsed("Max stops: 3,,\nid,x,y\ndepot,0,0\na,1,1\n").vehicle_types[0].max_stops == 3
    assert "limit on stops" in warnings_of("Our max stops are three,,\nid,x,y\ndepot,0,0\na,1,1\n")
