"""Order files as people keep them are read rightly, or draw a warning or a refusal that says how to go on."""

import json
import re
from datetime import datetime, time, timedelta
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import gpuaco
from gpuaco.cli import main
from gpuaco.formats import load
from tests.formats.samples import loaded, parsed, refusal, warnings_of, workbook

INPUTS = Path(__file__).parents[1] / "cases" / "inputs"
TOWN = "id,lat,lon\na,48.21,16.36\nb,48.19,16.40\nc,48.23,16.33\n"
ORDERS = "id,lat,lon,weight (kg)\na,52.1,4.1,300\nb,52.2,4.2,400\n"
METRES = {"distances": INPUTS / "metres-matrix.csv"}


def with_column(heading, *cells):
    rows = [f"{k};52.{k};4;{cell}" for k, cell in enumerate(cells, 1)]
    return "\n".join([f"id;lat;lon;{heading}", *rows])


@pytest.mark.parametrize(
    ("name", "options", "cost", "warning"),
    [
        ("night-speeds.json", {}, 120, ""),
        ("night-speeds-refused.json", {}, 120, ""),
        ("second-day-speeds.json", {}, 60, "speed_profile_daily"),
        ("long-night.csv", {}, 40, ""),
        ("depot-capacity.xlsx", {}, 4, "'capacity' in sheet 'Depots' has no effect"),
        ("depot-swapped.csv", {"depot": "16.37,48.2"}, 9151.37, "2 km away if lat and lon were swapped"),
        ("portuguese.csv", {"depot": "-22.9,-47.0", "capacity": 1400}, 67.78, ""),
        ("refill-rows.csv", {}, 81.73, "'client', 'refill' were all taken as customers"),
        ("repeated-order.csv", {"depot": "45,7.6"}, 25.38, "'501' is repeated at one place"),
        ("priority-words.csv", {"depot": "45,7.6", "capacity": 20}, 27.77, ""),
        ("two-line-head.txt", {}, 20, "a capacity of 30"),
        ("metres.csv", METRES, 0, "are the distances metres? Then give --distance-unit m"),
        ("metres.csv", METRES | {"distance_unit": "m", "speed": 40}, 25.4, ""),
        ("vroom-options.json", {}, 1260, ""),
        ("vroom-max-distance.json", {}, 1790, ""),
    ],
)
def test_the_right_value(name, options, cost, warning):
    problem, notes = load(INPUTS / name, **options)
    warnings = " ".join(note for note in notes if note.startswith("Warning"))
    assert warning in warnings if warning else not warnings
    assert gpuaco.solve(problem, iterations=2).cost == pytest.approx(cost, abs=0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((INPUTS / "bracket-header.vrp").read_text(), "the format is not known"),
        ((INPUTS / "lost-decimal.csv").read_text(), "lost its decimal mark, as in -21.498?"),
        ("id;lat;lon\na;52.370.123;4.9", "decimal mark"),
        (with_column("priority", "high", "soonish"), "urgent, high or express, medium"),
        (
            "name,order_id,lat,lon\nx,1,51,4\nx,1,53,4",
            "another place; give each stop its own id, or give --column A=ignore --column B=ignore",
        ),
        ("id,lat,lon,close\n1,51,4,9:00\n1,51,4,17:00", "with another window"),
    ],
)
def test_a_refusal_says_how_to_go_on(content, message):
    assert message in refusal(content, depot="52,4")


@pytest.mark.parametrize(
    "headings",
    [
        "Nº do pedido;Latitude;Longitude;Peso bruto (kg);Tempo de descarga (min);"
        "Início da janela;Fim da janela",
        "Pedido;Latitud;Longitud;Peso en kg;Tiempo de servicio;Hora desde;Hora hasta",
        "N° de commande;Latitude;Longitude;Poids total;Durée d'arrêt;Heure de début;Heure de fin",
        "Auftragsnummer;Breitengrad;Längengrad;Gesamtgewicht;Standzeit in Minuten;"
        "Zeitfenster von;Zeitfenster bis",
        "Numero ordine;Latitudine;Longitudine;Peso lordo;Tempo di sosta;Dalle;Alle",
        "Ordernummer;Breedtegraad;Lengtegraad;Pakketgewicht;Lostijd;Tijdvenster van;Tijdvenster tot",
        "order_id;dest_lat;dest_lng;package_weight;estimated_service_time;"
        "customer_ready_time;delivery_deadline",
    ],
)
def test_usual_headings(headings):
    [c] = parsed(f"{headings}\nA7;52,1;4,2;12,5;10;08:00;09:30", depot="52,4").customers
    assert (c.id, c.lat, c.lon, c.demand, c.service, c.window) == ("A7", 52.1, 4.2, (12.5,), 10, (480, 570))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Aikaikkuna", ["8:00-9:00", "10:00-12:00"]),
        ("Godzina", ["8h30", "9h"]),
        ("Paino", ["12,5", "7"]),
        ("Hmotnost", ["1200", "3500"]),
        ("Hinta", ["12 €", "7 €"]),
        ("No. of crates", ["3", "5"]),
        ("num_crates", ["3", "5"]),
        ("pickup_weight", ["3", "5"]),
        ("unit weight", ["3", "5"]),
        ("gross weight;net weight", ["3;2", "5;4"]),
        ("Geschwindigkeit", ["schnell", "langsam"]),
    ],
)
def test_an_ignored_column_that_may_matter_draws_a_warning(heading, cells):
    text = with_column(heading, *cells)
    assert repr(heading.split(";")[0]) in warnings_of(text, depot="52,4")
    assert not warnings_of(text, depot="52,4", columns=dict.fromkeys(heading.split(";"), "ignore"))


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Phone", ["+31 6 5550 0100", "0655500101"]),
        ("Puhelin", ["0405550100", "0405550101"]),
        ("PLZ", ["10115", "10117"]),
        ("House number", ["3", "15"]),
        ("Delivery instructions", ["ring twice", "leave it with the neighbour after 17:00 please"]),
        ("ship_to", ["Bakery", "Hotel"]),
        ("Charge", ["A-12", "B-7"]),
    ],
)
def test_a_drivers_column_draws_none(heading, cells):
    problem, notes = loaded(with_column(heading, *cells), depot="52,4")
    assert [c.details[heading] for c in problem.customers] == cells
    assert not [note for note in notes if note.startswith("Warning")]


@pytest.mark.parametrize(
    "cell", ["de 8:00 a 12:30", "8-12.30 Uhr", "8.00-12.30", "8h à 12h30", "08:00 às 12:30"]
)
def test_windows_in_other_languages(cell):
    assert parsed(with_column("Zeitfenster", cell), depot="52,4").customers[0].window == (480, 750)


def test_capacities_are_told_apart_by_their_units():
    orders = "id,lat,lon,kg,m3,num_pallets\na,52.1,4,5,1,2"
    for fleet in (b"capacity (m3),capacity (t),max pallets\n4,0.5,6", b"max m3,max kg,max pallets\n4,500,6"):
        assert parsed(orders, depot="52,4", fleet=fleet).vehicle_types[0].capacity == (500, 4, 6)


def test_clock_cells_of_a_workbook_draw_a_warning():
    book = workbook(Orders=[["id", "lat", "lon", "Kello"], ["a", 52, 4, time(8)]])
    assert "'Kello'" in warnings_of(book, depot="52,4")


def test_lines_of_one_order_become_one_stop():
    text = "id,demand,service,item\ndepot,0,,\na,1,5,milk\nb,2,5,tea\na,4,5,eggs\n"
    problem = parsed(text, distances=b"0,1,2,1\n3,0,4,0\n5,6,0,6\n3,0,4,0")
    assert [(c.demand, c.service, c.details["item"]) for c in problem.customers] == [
        ((5,), 5, "milk; eggs"),
        ((2,), 5, "tea"),
    ]
    assert problem.travel.distances.tolist() == [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    ("content", "options", "warning"),
    [
        (TOWN, {"depot": "48.2,-16.37"}, "sign of lon"),
        (TOWN, {"depot": "40.4,-3.7"}, "depot 'depot' is 1,8"),
        (TOWN + "d,16.35,48.22", {"depot": "48.2,16.37"}, "customer 'd' .* swapped"),
        (TOWN + "d,4.822,16.35", {"depot": "48.2,16.37"}, "customer 'd' .* decimal mark"),
        ("id,lat,lon\na,48.21,16.36", {"depot": "16.37,48.2"}, "depot 'depot' .* swapped"),
        ("id,x,y\na,1.5,2\nb,3,4.5\nc,5,1\nd,2500,3", {"depot": "0,0"}, "customer 'd' .* decimal mark"),
        ("id,x,y,close\na,5000,200,9:00\nb,800,7000,9:00", {"depot": "0,0"}, "are x and y metres"),
        ("id,close\ndepot,18:00\na,9:00", {"durations": b"0,900\n800,0"}, "--duration-unit s"),
        (
            "id,close\ndepot,18:00\na,9:00",
            {"durations": b"0,9\n8,0", "distances": b"0,7000\n7100,0"},
            "--distance-unit m",
        ),
        (with_column("window", "23:00-23:30", "01:00-02:00"), {"depot": "52,4"}, "one night's work"),
        (with_column("service", 600, 300), {"depot": "52,4"}, r"\(s\)"),
        (ORDERS, {"depot": "52,4", "capacity": 1.2}, "in one unit"),
        (ORDERS, {"depot": "52,4", "late_cost": 2}, "--late-cost has no effect"),
        (with_column("late penalty", 1, 2), {"depot": "52,4"}, "late_cost has no effect"),
        (
            "Capacity: 9\n" + ORDERS,
            {"depot": "52,4", "fleet": b"id,capacity\nvan,900"},
            "above the header has no effect",
        ),
        (ORDERS, {"depot": "52,4", "fleet": b"id,capacity,nopeus\nvan,900,60"}, "'nopeus' of the fleet"),
    ],
)
def test_what_is_implausible_or_idle_draws_a_warning(content, options, warning):
    assert re.search(warning, warnings_of(content, **options))


@pytest.mark.parametrize(
    "places",
    [
        "depot,52.37,4.9\na,48.86,2.35\nb,52.52,13.4\nc,51.5,-0.12",
        "depot,48.9,16.9\na,48.21,16.36\nb,48.19,16.40\nc,48.23,16.33",
        "depot 1,48.2,16.37\ndepot 2,52.5,13.4\na,48.21,16.36\nb,48.19,16.40\nc,48.23,16.33\nd,52.51,13.41",
        "depot,-16.8,179.9\na,-16.7,-179.9\nb,-16.9,179.8\nc,-16.8,-179.8",
    ],
)
def test_wide_but_real_geography_draws_none(places):
    assert warnings_of(f"id,lat,lon\n{places}") == ""


def test_units_turn_matrices_into_km_and_minutes():
    matrices = {"distances": b"0,7000\n7100,0", "durations": b"0,900\n840,0"}
    travel = parsed("id,close\ndepot,18:00\na,9:00", **matrices, distance_unit="m", duration_unit="s").travel
    assert (travel.distances[1, 0], travel.durations[1, 0]) == (7.1, 14)
    assert "there is none" in refusal(TOWN, depot="48,16", distance_unit="m")


@pytest.mark.parametrize(
    "fleet",
    [
        b"Our vans\n\nvehicle,count,capacity (t),depot\nvan,2,0.5,Main yard\ntruck,1,3,Main yard\n",
        "Véhicule;Nombre;Charge utile (kg)\nvan;2;500\ntruck;1;3000\n".encode(),
        b"Nombre;Cantidad;Capacidad\nvan;2;500\ntruck;1;3000\n",
        workbook(Sheet=[["id", "count", "capacity"], ["van", 2, 500], ["truck", None, 3000]]),
        pd.DataFrame({"id": ["van", "truck"], "count": [2, None], "capacity": [500, 3000]}),
    ],
    ids=range(5),
)
def test_a_fleet_in_a_file_of_its_own(fleet):
    types = parsed(ORDERS, depot="52,4", fleet=fleet).vehicle_types
    assert [(v.id, v.count, v.capacity) for v in types] == [("van", 2, (500,)), ("truck", 1, (3000,))]


def test_the_fleet_option_in_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("orders.csv").write_text(ORDERS.replace("(kg)", "(kg),Notes").replace("00\n", "00,ring twice\n"))
    Path("fleet.csv").write_text("id,count,capacity\nvan,2,500\n")
    Path("bad.csv").write_text("id,count,capacity\nvan,2,500\nbus,1,heavy\n")
    assert (
        main(
            [
                "batch",
                "orders.csv",
                "--depot",
                "52,4",
                "--fleet",
                "fleet.csv",
                "-o",
                "plans",
                "--iterations",
                "1",
            ]
        )
        == 0
    )
    routes = json.loads(Path("plans/orders.json").read_text())["routes"]
    assert [(r["vehicle_type"], r["stops"][0]["details"]) for r in routes] == [
        ("van", {"Notes": "ring twice"})
    ] * 2
    for options, message in [
        ("--fleet bad.csv", "bad.csv, line 3, column C"),
        ("--vehicles fleet.csv", "give --fleet"),
        ("--fleet fleet.csv -o fleet.csv", "would overwrite"),
    ]:
        assert main(f"solve orders.csv --depot 52,4 {options}".split()) == 2
        assert message in capsys.readouterr().err


def test_night_hours_of_a_fleet_place_the_orders():
    fleet = b"id,shift start,shift end\nvan,22:00,06:00"
    problem = parsed("id,x,y,window\na,1,1,01:00-02:00", depot="0,0", fleet=fleet)
    assert problem.customers[0].window == (1500, 1560)


COLUMNS = {
    "Order ID": [11, 12],
    "Lat": [52.1, 52.2],
    "Lng": [4.1, 4.2],
    "Weight (kg)": [0.1, 7.0],
    "from": [datetime(2027, 5, 3, 8), None],
    "service": [timedelta(minutes=10), None],
    "skills": [["cold", "lift"], []],
    "Phone": ["0655500100", None],
    "Flat no": [None, 3],
}


@pytest.mark.parametrize(
    "frame",
    [
        pd.DataFrame(COLUMNS),
        pd.DataFrame(COLUMNS).astype({"Order ID": float, "Weight (kg)": "float32"}).set_index("Order ID"),
        pd.DataFrame(COLUMNS).convert_dtypes(),
        pl.DataFrame(COLUMNS).cast({"Weight (kg)": pl.Float32}),
        pl.LazyFrame(COLUMNS),
    ],
    ids=range(5),
)
@pytest.mark.filterwarnings("error")
def test_a_frame_of_orders_is_read_like_a_sheet(frame):
    first, second = gpuaco.read(frame, depot=(52, 4), capacity=9).customers
    assert (first.id, first.demand, first.window[0], first.service) == ("11", (0.1,), 480, 10)
    assert (first.skills, first.details, second.details) == (
        ("cold", "lift"),
        {"Phone": "0655500100"},
        {"Flat no": "3"},
    )


def test_a_frames_fault_is_named_by_its_own_label_and_its_matrix_matched_by_id():
    frame = pd.DataFrame({"id": ["depot", "a"], "demand": [0, -1]}, index=[70, 71])
    km = pd.DataFrame([[0, 2], [1, 0]], index=["a", "depot"], columns=["a", "depot"])
    with pytest.raises(gpuaco.InputError, match=r"the frame: row 71 \('demand'\): demand is negative"):
        gpuaco.read(frame, distances=km)
    [plan] = gpuaco.solve_batch([frame[["id"]]], distances=km, iterations=1)
    assert plan.problem.travel.distances.tolist() == [[0, 1], [2, 0]]
