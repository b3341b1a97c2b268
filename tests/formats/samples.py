"""Small files of our own, one in each format, and ways to read them from memory."""

import io
import json

import openpyxl
import pytest

from gpuaco.formats import WARNING, load
from gpuaco.model.errors import InputError

NODES = "0 35 35 0 0 1230 0\n1 41.5 49 10 161 171 10\n2 35 17 7 50 1060 10\n"
LABELS = "CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME\n"
SOLOMON = f"tiny\n\nVEHICLE\nNUMBER     CAPACITY\n  25         200\n\nCUSTOMER\n{LABELS}\n{NODES}"
VRPLIB = """NAME : tiny
TYPE : CVRP
DIMENSION : 3
CAPACITY : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4.5
3 6 8
DEMAND_SECTION
1 0
2 4
3 5
DEPOT_SECTION
1
-1
EOF
"""
CORDEAU = """6 1 2 2
500 200
0 100
1 0 1 2 12 1 2 1 2 10 20
2 5 5 7 8 1 2 1 2 30 40
3 1 1 0 0 0 0 0 1000
4 9 9 0 0 0 0 0 900
"""
LI_LIM = "2 10 1\n0 0 0 0 0 99 0 0 0\n1 3 4 -7 20 60 2 2 0\n2 6 8 7 5 50 1 0 1\n"
SARTORI = """NAME: tiny
TYPE: PDPTW
SIZE: 3
ROUTE-TIME: 99
CAPACITY: 10
NODES
0 41.39 2.12 0 0 99 0 0 0
1 41.40 2.11 -7 20 60 2 2 0
2 41.38 2.14 7 5 50 1 0 1
EDGES
0 3 5
4 0 8
6 7 0
EOF
"""
BELHAIZA = "4 2 2 1\n0 200\n0 0 0 0 0 0 0 0 99\n1 3 4 2 7 1 1 2 10 20 70 80\n2 6 8 1 5 1 1 1 5 50\n"
ORDERS = """order_id,name,lat,lng,weight,service_time,time_window_start,time_window_end
depot,Yard,52.3702,4.8952,0,0,08:00,18:00
A1,Bakery,52.3791,4.9003,1250.5,10,09:00,12:00
A2,Hotel,52.3584,4.8811,80,5,13:30,15:00
"""
OURS = json.dumps(
    {
        "depots": [{"id": "d", "x": 0, "y": 0}],
        "vehicle_types": [{"id": "van", "count": 2, "capacity": 5}],
        "customers": [{"id": "a", "x": 3, "y": 4, "demand": 2, "window": [0, 9]}],
    }
)
VROOM = json.dumps(
    {
        "vehicles": [{"id": 1, "start_index": 0, "end_index": 0, "capacity": [4]}],
        "jobs": [
            {"id": 7, "location_index": 1, "delivery": [1]},
            {"id": 8, "location_index": 2, "delivery": [2]},
        ],
        "matrices": {"car": {"durations": [[0, 10, 20], [11, 0, 5], [21, 6, 0]]}},
    }
)
TEXTS = {
    "solomon": SOLOMON,
    "vrplib": VRPLIB,
    "cordeau": CORDEAU,
    "li_lim": LI_LIM,
    "sartori": SARTORI,
    "belhaiza": BELHAIZA,
    "csv": ORDERS,
    "json": OURS,
    "vroom": VROOM,
}


def loaded(content, **options):
    return load(content.encode() if isinstance(content, str) else content, name="tiny", **options)


def parsed(content, **options):
    return loaded(content, **options)[0]


def warnings_of(content, **options):
    return " ".join(note for note in loaded(content, **options)[1] if note.startswith(WARNING))


def refusal(content, **options):
    with pytest.raises(InputError) as caught:
        loaded(content, **options)
    assert str(caught.value).startswith("tiny: ")
    return str(caught.value)


def workbook(edit=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
