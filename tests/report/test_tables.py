import csv
import datetime as dt
import io

import openpyxl

from gpuaco.report import stop_list, workbook
from tests.report import plans


def table(plan, *names):
    rows = csv.DictReader(io.StringIO(stop_list.dumps(plan).removeprefix("\ufeff")))
    return [tuple(row[name] for name in names) for row in rows]


def sheet(plan, name="Stops"):
    head, *rows = openpyxl.load_workbook(io.BytesIO(workbook.dumps(plan)))[name].iter_rows()
    return [{title.value: cell for title, cell in zip(head, row, strict=True)} for row in rows]


def test_stop_list_has_clock_times_and_the_load_on_board():
    assert table(plans.morning(), "route", "id", "arrival", "start", "departure", "wait", "late", "load") == [
        ("1", "depot", "", "", "08:00", "", "", "7"),
        ("1", "a", "08:10", "08:30", "08:35", "20", "0", "4"),
        ("1", "b", "08:45", "08:45", "08:55", "0", "15", "0"),
        ("1", "depot", "09:09", "", "", "", "", "0"),
        ("2", "depot", "", "", "08:00", "", "", "9"),
        ("2", "c", "08:20", "08:20", "08:20", "0", "0", "0"),
        ("2", "depot", "08:40", "", "", "", "", "0"),
        ("", "heavy", "", "", "", "", "", ""),
    ]


def test_unserved_customers_are_listed_with_their_reason():
    plan = plans.morning()
    assert table(plan, "kind", "reason")[-1] == ("unserved", plan.unserved[0].reason)


def test_an_open_route_loads_at_its_via_depot_and_does_not_return():
    depots = [{"id": "yard", "x": 0, "y": 0}, {"id": "store", "x": 4, "y": 0, "window": [6, 50]}]
    vehicle = {"via": "store", "via_service": 2, "end": None, "departure": [0, 0]}
    plan = plans.build([{"id": "a", "x": 4, "y": 3, "demand": [1, 2]}], [[0]], depots, vehicle)
    assert table(plan, "kind", "id", "arrival", "departure", "load_2", "distance") == [
        ("start", "yard", "", "0", "0", ""),
        ("load", "store", "4", "8", "2", "4"),
        ("customer", "a", "11", "11", "0", "3"),
    ]


def test_times_show_seconds_when_a_window_does():
    plan = plans.build([{"id": "a", "x": 1, "y": 0, "window": ["08:00:40", "08:00:50"]}], [[0]])
    assert table(plan, "window_close")[1] == ("08:00:50",)


def test_csv_holds_no_formula():
    ids = [name for kind, name in table(plans.awkward(), "kind", "id") if kind in ("customer", "unserved")]
    assert ids == ["'" + name if name[0] in "=@" else name for name in plans.AWKWARD_IDS]
    assert table(plans.awkward(), "vehicle_type")[0] == ("'=<b>van</b>",)


def test_csv_has_a_byte_order_mark_only_when_excel_needs_one():
    assert stop_list.dumps(plans.morning()).startswith("route,")
    assert stop_list.dumps(plans.build([{"id": "Zürich", "x": 1, "y": 0}], [[0]])).startswith("\ufeffroute,")


def test_workbook_ids_are_text_cells():
    cells = [row["id"] for row in sheet(plans.awkward()) if row["kind"].value in ("customer", "unserved")]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in plans.AWKWARD_IDS]


def test_workbook_spells_out_characters_that_xml_cannot_hold():
    assert sheet(plans.build([{"id": "a\x01", "x": 1, "y": 0}], [[0]]))[1]["id"].value == "a\\x01"


def test_workbook_times_are_spreadsheet_times():
    assert sheet(plans.morning())[1]["start"].value == dt.time(8, 30)
    assert sheet(plans.unusual()["dates"])[1]["start"].value == dt.datetime(2030, 5, 6, 23, 55)
    night = plans.build([{"id": "a", "x": 1, "y": 0, "window": ["25:00", "26:00"]}], [[0]])
    assert sheet(night)[1]["start"].value == dt.timedelta(hours=25)


def test_workbook_totals_each_route_and_prints_it_on_its_own_page():
    plan = plans.morning()
    assert [row["cost"].value for row in sheet(plan, "Routes")] == [99.142, 90]
    stops = openpyxl.load_workbook(io.BytesIO(workbook.dumps(plan)))["Stops"]
    assert [page_break.id for page_break in stops.row_breaks.brk] == [5, 8]
