"""Pickups, shipments, several windows and the working day, as planners write them in tables."""

import pandas
import pytest

from gpuaco.formats import load
from gpuaco.model.errors import InputError
from gpuaco.model.records import Break, Shipment
from tests.formats.samples import loaded, parsed, refusal, warnings_of, workbook

DAY = "id,lat,lon,demand,open,close\ndepot,52,4,0,08:00,18:00\na,52.1,4,3,,\nb,52,4.1,2,,\n"


def table(headings, *rows, **options):
    """A problem with a depot, and a customer at a place of its own for each row of further cells."""
    lines = [f"id,lat,lon,{headings}", "depot,52,4" + "," * len(headings.split(","))]
    lines += [f"{'abcdef'[k]},52.{k + 1},4,{row}" for k, row in enumerate(rows)]
    return "\n".join(lines)


def loads(problem):
    return [(c.demand, c.pickup) for c in problem.customers]


def vehicle(headings, cells, **options):
    return parsed(DAY, fleet=f"id,capacity,{headings}\nvan,9,{cells}\n".encode(), **options).vehicle_types[0]


@pytest.mark.parametrize(
    "headings",
    [
        "demand,pickup",
        "delivery,pickup",
        "Delivery amount,Pick-up amount",
        "delivery_qty,pickup_qty",
        "demand,pickup_kg",
        "weight,pickup",
        "Weight (kg),Collection weight (kg)",
        "weight,returns",
        "Peso entrega,Peso coleta",
        "Cantidad,Cantidad de recogida",
        "Poids,Poids enlèvement",
        "Menge,Abholmenge",
        "Peso,Peso ritiro",
        "Gewicht,Ophaalgewicht",
        "送货量,取货量",
    ],
)
def test_amounts_to_pick_up_share_the_dimension_of_the_deliveries(headings):
    text = table(headings, "5,2", ",7")
    assert loads(parsed(text, capacity=9)) == [((5,), (2,)), ((0,), (7,))]
    assert not warnings_of(text, capacity=9)


def test_each_load_has_its_own_pickups_in_its_own_unit():
    text = table("weight (kg),volume,pickup volume,pickup weight (t)", "5,1,2,0.5")
    assert loads(parsed(text)) == [((5, 1), (500, 2))]
    assert loads(parsed(table("pickup_kg", "5"), capacity=9)) == [((0,), (5,))]
    assert "read as the weight picked up" in warnings_of(table("weight,volume,pickup", "5,1,2"))


@pytest.mark.parametrize("cell", ["yes", "09:30", "Main St 4"])
def test_a_pickup_column_that_holds_no_amounts_draws_a_warning(cell):
    assert "'pickup' may matter" in warnings_of(table("demand,pickup", f"1,{cell}"))


@pytest.mark.parametrize(
    "word", ["pickup", "Pick-up", "collection", "Coleta", "Enlèvement", "Abholung", "取货"]
)
def test_a_row_whose_type_is_pickup_hands_over_its_load(word):
    problem = parsed(table("type,demand", "delivery,5", f"{word},4"))
    assert (loads(problem), problem.shipments) == ([((5,), (0,)), ((0,), (4,))], ())


@pytest.mark.parametrize("heading", ["shipment", "pair", "Shipment ID", "order_id", "Pedido", "Sendung"])
def test_two_rows_that_share_a_number_are_a_shipment(heading):
    text = table(f"type,{heading},demand,max ride (h)", "delivery,S1,,", "pickup,S1,4,1.5", "delivery,S2,1,")
    problem = parsed(text, capacity=9)
    assert problem.shipments == (Shipment("b", "a", (4,), 90),)
    assert loads(problem) == [((0,), (0,)), ((0,), (0,)), ((1,), (0,))]
    assert not warnings_of(text, capacity=9)


def test_one_id_is_a_shipment_at_two_places_and_one_stop_at_one():
    text = "id,x,y,type,demand\nd,0,0,depot,\n7,1,1,pickup,4\n7,2,2,dropoff,4\n"
    text += "8,3,3,pickup,1\n8,3,3,delivery,2\n"
    problem = parsed(text)
    assert problem.shipments == (Shipment("7 pickup", "7 delivery", (4,)),)
    assert (problem.customers[2].id, loads(problem)[2]) == ("8", ((2,), (1,)))


def test_a_customers_name_pairs_nothing():
    assert not parsed(table("type,customer,demand", "pickup,Ltd,4", "delivery,Ltd,4")).shipments


TWO_PLACES = """Job,{},{},Pickup window,Pickup address,{},{},Delivery window,Address,Kg,Service,Max ride,Notes
depot,,,,,52,4,08:00-18:00,,,,,
A,52.1,4.1,09:00-10:00,Mill 1,52.2,4.2,09:30-12:00,Quay 2,4,5,45,fragile
B,,,,,52.3,4.3,,Lane 3,2,5,,
C,52.4,4.4,13:00-14:00,Yard 4,,,,,1,5,,
""".replace("Job", "Job no")


@pytest.mark.parametrize(
    "headings",
    [
        "pickup_lat,pickup_lon,delivery_lat,delivery_lon",
        "PickupLatitude,PickupLongitude,DropoffLatitude,DropoffLongitude",
        "from_lat,from_lng,to_lat,to_lng",
        "origin lat,origin lon,destination lat,destination lon",
        "Latitude coleta,Longitude coleta,Latitude,Longitude",
    ],
)
def test_a_row_with_two_places_is_a_shipment(headings):
    text = TWO_PLACES.format(*headings.split(","))
    problem = parsed(text, capacity=9)
    assert problem.shipments == (Shipment("A pickup", "A delivery", (4,), 45),)
    assert [(c.id, c.lat, c.window[1], c.service, dict(c.details)) for c in problem.customers] == [
        ("A pickup", 52.1, 600, 5, {"Pickup address": "Mill 1", "Notes": "fragile"}),
        ("A delivery", 52.2, 720, 5, {"Address": "Quay 2", "Notes": "fragile"}),
        ("B", 52.3, float("inf"), 5, {"Address": "Lane 3"}),
        ("C", 52.4, 840, 5, {"Pickup address": "Yard 4"}),
    ]
    assert loads(problem) == [((0,), (0,)), ((0,), (0,)), ((2,), (0,)), ((0,), (1,))]
    assert not warnings_of(text, capacity=9)


def test_a_frame_of_shipments_with_a_day_for_each_end():
    frame = pandas.DataFrame(
        {
            "pickup_x": [1],
            "pickup_y": [2],
            "x": [3],
            "y": [4],
            "pickup_date": ["2025-03-01"],
            "pickup_from": ["09:00"],
            "pickup_to": ["10:00"],
            "date": ["2025-03-02"],
            "prize": [50],
        }
    )
    pickup, delivery = load(frame, depot="0,0")[0].customers
    assert (pickup.window, delivery.window[0], pickup.prize + delivery.prize) == ((540, 600), 1440, 50)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            table("type,pair,demand", "pickup,1,4", "delivery,1,5"),
            "line 4: the shipment '1' has another load",
        ),
        (table("type,pair", "pickup,1", "delivery,1", "delivery,1"), "line 5: the shipment '1' has 3 stops"),
        (table("pickup_lat", "52"), "needs pickup_lat and pickup_lon"),
        (
            table("pickup_lat,pickup_lon", "52,4", "52,"),
            "line 4, column E ('pickup_lon'): the lon coordinate",
        ),
        (
            table("type,demand,pickup", "pickup,1,2"),
            "line 3: this row picks up one load and delivers another",
        ),
        (table("preferred", "8:00-9:00; 14:00-15:00"), "only a customer's hard window can be several"),
        ("id,x,y,window\ndepot,0,0,8:00-9:00; 14:00-15:00\na,1,1,\n", "line 2, column D"),
    ],
    ids=range(7),
)
def test_a_fault_names_its_row(text, message):
    assert message in refusal(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (table("type,pair,demand", "pickup,1,4", "delivery,2,4"), "line 3: the pickup has no delivery row"),
        (table("pair,demand", "1,4", "1,4"), "pairs rows, but none is a pickup"),
        (table("demand,pickup", "5,1", "6,0"), "holds only 0 and 1"),
        (table("Amount collected", "12.50"), "'Amount collected' may matter"),
        (table("type", "P", "D"), "write pickup and delivery"),
        (table("max_ride", "30"), "max_ride has no effect"),
        (table("pickup_open", "09:00"), "'pickup_open' may matter"),
        (table("vehicle_type", "van"), "names none of the vehicles"),
    ],
    ids=range(8),
)
def test_what_cannot_take_effect_draws_a_warning(text, message):
    assert message in warnings_of(text)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("window", "9:00-12:00; 14:00-17:00"),
        ("windows", '"14:00-17:00, 9:00-12:00"'),
        ("window", '"9:00-12:00,14:00-17:00"'),
        ("window", "9:00-12:00 14:00-17:00"),
        ("window", "9:00 - 12:00 / 14:00 - 17:00"),
        ("opening hours", "9-12 Uhr und 14-17 Uhr"),
        ("Horaires", "9h-12h et 14h-17h"),
        ("window", "9am-12pm or 2-5 PM"),
        ("window", '"[[540, 720], [840, 1020]]"'),
        ("window 1,window 2", "9:00-12:00,14:00-17:00"),
        ("open,close,open2,close2", "9:00,12:00,14:00,17:00"),
        ("tw1_start,tw1_end,tw2_start,tw2_end", "9:00,12:00,14:00,17:00"),
        ("Time window start,Time window end,Time window start 2,Time window end 2", "9:00,12:00,14:00,17:00"),
        ("Von 1,Bis 1,Von 2,Bis 2", "9:00,12:00,14:00,17:00"),
    ],
)
def test_several_windows(headings, cells):
    assert parsed(table(headings, cells)).customers[0].windows == ((540, 720), (840, 1020))
    assert not warnings_of(table(headings, cells))


@pytest.mark.parametrize(
    "cell",
    [
        "2025-03-01 09:00/2025-03-01 12:00",
        "2025-03-01 09:00; 2025-03-01 12:00",
        '"9:00, 12:00"',
        "das 9h às 12h",
    ],
)
def test_one_window_with_separators_of_its_own_stays_one(cell):
    (customer,) = parsed(table("window", cell)).customers
    assert (customer.window, customer.windows) == ((540, 720), ())


def test_release_and_several_windows_fall_on_the_rows_day():
    text = table("date,release,window", "2025-03-01,,", "2025-03-02,10:30,9:00-12:00; 14:00-17:00")
    late = parsed(text).customers[1]
    assert (late.release, late.windows) == (1440 + 630, ((1980, 2160), (2280, 2460)))


def test_a_group_is_read_as_alternatives_only_if_it_says_so_or_looks_so():
    def groups(*table_of, **options):
        return [customer.group for customer in parsed(table(*table_of), **options).customers]

    retail = "group,demand", "retail,1", "retail,2"
    assert groups("one of,demand", "x,1", "x,2", ",3") == ["x", "x", None]
    assert groups("group,demand", "x,1", "x,1") == ["x", "x"]
    assert "only one of them is served" in warnings_of(table("group,demand", "x,1", "x,1"))
    assert groups(*retail) == [None, None] and "every row is served" in warnings_of(table(*retail))
    assert parsed(table(*retail)).customers[0].details == {"group": "retail"}
    assert groups(*retail, columns={"group": "group"}) == ["retail", "retail"]


def test_an_order_names_its_vehicle():
    fleet = b"id,count\nvan,2\ntruck,1\n"
    problem = parsed(table("Vehicle type", "truck", ""), fleet=fleet)
    assert [customer.vehicle_type for customer in problem.customers] == ["truck", None]
    assert "line 4" in refusal(table("Vehicle type", "truck", "trukc"), fleet=fleet)


@pytest.mark.parametrize(
    ("headings", "cells", "window"),
    [
        ("break window,break duration", "12:00-13:30,30", (720, 810)),
        ("Lunch from,Lunch to,Lunch (min)", "12:00,13:30,30", (720, 810)),
        ("break_earliest,break_latest,break_duration (h)", "12:00,13:30,0.5", (720, 810)),
        ("Pause von,Pause bis,Pausendauer", "12:00,13:30,0:30", (720, 810)),
        ("Início pausa,Fim pausa,Duração pausa", "12:00,13:30,30", (720, 810)),
        ("lunch", "12:00-12:30", (720, 720)),
        ("Break start,Break end", "12:00,12:30", (720, 720)),
        ("Lunch,Break length", "12:00,30", (720, 720)),
    ],
)
def test_a_break(headings, cells, window):
    assert vehicle(headings, cells).breaks == (Break("break", window, 30),)


def test_two_breaks():
    found = vehicle("break 1,break 2 window,break 2 duration", "10:00-10:15,12:00-13:00,45").breaks
    assert found == (Break("break 1", (600, 600), 15), Break("break 2", (720, 780), 45))


@pytest.mark.parametrize(
    ("headings", "cells", "wanted"),
    [
        ("reload", "yes", (("depot",), 0, None)),
        ("reload,reload time", "no,20", ((), 0, None)),
        ("Reload depots,Reload time (h),Max reloads", "depot,0.5,2", (("depot",), 30, 2)),
        ("reloads", "2", (("depot",), 0, 2)),
        ("reloads", "yes", (("depot",), 0, None)),
        ("Max trips,Loading time", "3,15", (("depot",), 15, 2)),
        ("Max trips", "1", ((), 0, None)),
        ("Nachladen,Nachladezeit", "ja,20", (("depot",), 20, None)),
    ],
)
def test_reloads(headings, cells, wanted):
    found = vehicle(headings, cells)
    assert (found.reload_depots, found.reload_service, found.max_reloads) == wanted


@pytest.mark.parametrize(
    ("headings", "cells", "wanted"),
    [
        ("Max stops", "12", {"max_stops": 12}),
        ("Máximo de paradas", "12", {"max_stops": 12}),
        ("overtime_after,overtime_cost", "480,2", {"overtime_after": 480, "overtime_cost": 2}),
        ("Overtime after (h),Overtime per hour", "8,30", {"overtime_after": 480, "overtime_cost": 0.5}),
        ("Overtime after,Overtime cost per hour", "8:00,30", {"overtime_after": 480, "overtime_cost": 0.5}),
        ("Überstunden ab,Kosten Überstunden (h)", "8:00,30", {"overtime_after": 480, "overtime_cost": 0.5}),
        ("speed_factor", "0.8", {"speed_factor": 0.8}),
        ("Speed (km/h)", "20", {"speed_factor": 0.5}),
        ("Speed km/h", "20", {"speed_factor": 0.5}),
        ("Average speed (mph)", "40", {"speed_factor": 1.609344}),
        ("First stops", "b; a", {"first_stops": ("b", "a")}),
    ],
)
def test_the_rest_of_a_vehicles_day(headings, cells, wanted):
    found = vehicle(headings, cells)
    assert {name: getattr(found, name) for name in wanted} == wanted


@pytest.mark.parametrize(
    ("headings", "cells", "message"),
    [
        ("break", "30", "no time is given for the break"),
        ("profile", "bike", "give --osrm bike=URL"),
        ("overtime after", "480", "no effect without a cost"),
    ],
)
def test_half_a_rule_draws_a_warning(headings, cells, message):
    assert message in warnings_of(DAY, fleet=f"id,capacity,{headings}\nvan,9,{cells}\n".encode())


def test_a_depot_for_reloading_alone_is_in_use():
    book = workbook(
        Orders=[["id", "x", "y", "demand"], ["a", 1, 1, 2]],
        Depots=[["id", "x", "y"], ["north", 0, 0], ["tip", 5, 5]],
        Vehicles=[["id", "depot", "capacity", "reload at"], ["van", "north", 5, "tip"]],
    )
    assert parsed(book).vehicle_types[0].reload_depots == ("tip",) and not warnings_of(book)


def test_options_give_a_working_day_to_a_table_with_no_fleet():
    text = "id,lat,lon,demand\na,52.1,4,3\n"
    day = {
        "breaks": ["30@12:00-13:30"],
        "reload": 15,
        "max_stops": 9,
        "overtime_after": 480,
        "overtime_cost": 1,
    }
    problem = parsed(text, depot="52,4", capacity=5, hours="08:00-17:00", **day)
    (van,) = problem.vehicle_types
    assert (van.departure, van.breaks) == ((480, 1020), (Break("break", (720, 810), 30),))
    assert (van.reload_depots, van.reload_service, van.max_stops, van.overtime_after) == (
        ("depot",),
        15,
        9,
        480,
    )
    assert "--hours 08:00-17:00" in warnings_of(text, depot="52,4", **day)


def test_hours_put_a_nights_windows_on_the_right_day():
    problem = parsed("id,lat,lon,window\na,52.1,4,01:00-02:00\n", depot="52,4", hours="22:00-06:00")
    assert (problem.depots[0].window, problem.customers[0].window) == ((1320, 1800), (1500, 1560))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"breaks": ["12:00-13:00"]}, "--break takes a duration and when it may start"),
        ({"breaks": ["30@12-13"]}, "write times like 12:00"),
        ({"hours": "all day"}, "--hours takes FROM-TO"),
        ({"overtime_after": 480}, "needs --overtime-cost"),
    ],
)
def test_a_faulty_option_says_how_to_write_it(options, message):
    with pytest.raises(InputError, match=message):
        loaded(DAY, **options)
